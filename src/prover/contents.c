// Looks one level into a closed assertion. This is what makes unfolding directed: the prover opens a
// predicate only when it can see something in there that the goal needs.
#include "prover/contents.h"

#include "prover/absorb.h"
#include "prover/unify.h"

enum {
  DEEPEST_CONTAINMENT = 4
};

static void collect(Prover *prover, Term *assertion, Content at, Contents *contents) {
  Logic *logic = prover->logic;
  switch (assertion->kind) {
  case TERM_PURE:
    return;
  case TERM_STAR:
  case TERM_DISJUNCTION:
  case TERM_CONJUNCTION:
    FOR_EACH (operand, assertion->operands)
      collect(prover, operand, at, contents);
    return;
  case TERM_EXISTS:
  case TERM_FORALL:
    collect(prover, term_open(logic, assertion, new_unknown(prover, NULL, assertion->bound_type)), at,
            contents);
    return;
  case TERM_IF:
    for (size_t arm = 1; arm <= 2; arm++) {
      Term *condition = term_operand(assertion, 0);
      Content inner = at;
      if (!condition->has_unknowns)
        inner.condition = term_and(logic, at.condition, arm == 1 ? condition : term_not(logic, condition));
      collect(prover, term_operand(assertion, arm), inner, contents);
    }
    return;
  default:
    at.atom = assertion;
    VECTOR_PUSH(prover->arena, contents->atoms, at);
    if (opens_eagerly(prover, assertion))
      collect(prover, visible_body(prover, assertion), at, contents);
  }
}

Contents contents_of(Prover *prover, Term *assertion) {
  Contents contents = {0};
  Content at = {.condition = truth(prover)};
  Term *body = visible_body(prover, assertion);
  if (assertion->kind == TERM_FORALL) {
    contents.instance = new_unknown(prover, NULL, assertion->bound_type);
    body = term_open(prover->logic, assertion, contents.instance);
  }
  if (body)
    collect(prover, body, at, &contents);
  for (at.side = 0; at.side < 2 && assertion->kind == TERM_CONJUNCTION; at.side++)
    collect(prover, term_operand(assertion, at.side), at, &contents);
  return contents;
}

static bool contains_within(Prover *prover, Term *assertion, Term *atom, Map *visited, unsigned depth) {
  if (assertion->kind == TERM_CALL) {
    if (depth == 0 || map_get(visited, pointer_key(assertion->function)))
      return false;
    map_put(prover->arena, visited, pointer_key(assertion->function), assertion);
  }
  Contents contents = contents_of(prover, assertion);
  FOR_EACH (content, contents.atoms)
    if (have_same_head(content.atom, atom) || contains_within(prover, content.atom, atom, visited, depth - 1))
      return true;
  return false;
}

bool may_contain(Prover *prover, Term *assertion, Term *atom) {
  Map visited = {0};
  return contains_within(prover, assertion, atom, &visited, DEEPEST_CONTAINMENT);
}
