// Follows predicates through the connectives that absorbing takes apart, to see whether that comes to an end.
#include "prover/expansion.h"

enum {
  LARGEST_EAGER_EXPANSION = 256
};

typedef struct {
  size_t size;            // In atoms, up to just past the limit.
  bool expands_arguments; // An assertion that it is given may end up among its atoms.
  bool is_endless;
} Expansion;

// A `&&` stays whole, but absorbing looks inside both of its sides for facts.
static bool is_taken_apart(Term *assertion) {
  return assertion->kind == TERM_STAR || assertion->kind == TERM_EXISTS || assertion->kind == TERM_IF ||
         assertion->kind == TERM_DISJUNCTION || assertion->kind == TERM_CONJUNCTION;
}

static const Expansion *expansion_of(Prover *prover, const Function *predicate);

static bool mentions_component(Prover *prover, Term *term, uint32_t component, Map *visited) {
  if (map_get(visited, term->id))
    return false;
  map_put(prover->arena, visited, term->id, term);
  if (term->kind == TERM_CALL && term->function->component == component)
    return true;
  FOR_EACH (operand, term->operands)
    if (mentions_component(prover, operand, component, visited))
      return true;
  return false;
}

// Whether expanding `assertion` may come back to `predicate`.
static bool reaches(Prover *prover, Term *assertion, const Function *predicate, Map *visited) {
  if (is_taken_apart(assertion)) {
    FOR_EACH (operand, assertion->operands)
      if (operand->type->kind == TYPE_SLPROP && reaches(prover, operand, predicate, visited))
        return true;
    return false;
  }
  const Function *callee = assertion->kind == TERM_CALL ? assertion->function : NULL;
  if (callee == predicate)
    return true;
  bool is_inside = callee && callee->component == predicate->component;
  bool may_expand_arguments = assertion->kind == TERM_APPLY || is_inside ||
                              (callee && expansion_of(prover, callee)->expands_arguments);
  Map arguments_visited = {0};
  FOR_EACH (operand, assertion->operands)
    if (may_expand_arguments && mentions_component(prover, operand, predicate->component, &arguments_visited))
      return true;
  if (!is_inside || !callee->body || map_get(visited, pointer_key(callee)))
    return false;
  map_put(prover->arena, visited, pointer_key(callee), callee);
  return reaches(prover, callee->body, predicate, visited);
}

static void measure(Prover *prover, Term *assertion, Expansion *expansion) {
  if (expansion->size > LARGEST_EAGER_EXPANSION)
    return;
  if (is_taken_apart(assertion)) {
    FOR_EACH (operand, assertion->operands)
      if (operand->type->kind == TYPE_SLPROP)
        measure(prover, operand, expansion);
    return;
  }
  const Expansion *inner = assertion->kind == TERM_CALL ? expansion_of(prover, assertion->function) : NULL;
  expansion->size += inner && !inner->is_endless ? inner->size : 1;
  expansion->expands_arguments |= inner ? inner->expands_arguments : assertion->kind < TERM_PURE;
}

static const Expansion *expansion_of(Prover *prover, const Function *predicate) {
  Expansion *expansion = map_get(&prover->expansions, pointer_key(predicate));
  if (expansion)
    return expansion;
  expansion = ARENA_NEW(prover->arena, Expansion);
  map_put(prover->arena, &prover->expansions, pointer_key(predicate), expansion);
  Map visited = {0};
  expansion->is_endless =
      !predicate->body || (predicate->is_recursive && reaches(prover, predicate->body, predicate, &visited));
  if (!expansion->is_endless)
    measure(prover, predicate->body, expansion);
  return expansion;
}

bool opens_eagerly(Prover *prover, Term *assertion) {
  if (assertion->kind != TERM_CALL || assertion->type->kind != TYPE_SLPROP ||
      assertion->function->precondition ||
      !viewpoint_sees_body(solver_viewpoint(prover->kernel->solver), assertion->function))
    return false;
  const Expansion *expansion = expansion_of(prover, assertion->function);
  return !expansion->is_endless && expansion->size <= LARGEST_EAGER_EXPANSION;
}
