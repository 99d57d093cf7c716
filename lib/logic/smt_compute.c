// Runs a recursive function whose arguments are known, so that Z3 is told the result and not each step.
#include "logic/smt_context.h"

enum {
  MOST_CALLS = 10000,  // For one fact or goal.
  DEEPEST_TERM = 4000, // Bounds the C stack, and the height of a value.
  LARGEST_VALUE = 50000,
  MOST_BITS = 1 << 14,
};

typedef struct {
  Smt *smt;
  Map values; // By term id.
  size_t depth;
} Computation;

bool smt_is_huge(Term *term) {
  return term->kind == TERM_NUMBER && (mpz_sizeinbase(mpq_numref(term->number), 2) > MOST_BITS ||
                                       mpz_sizeinbase(mpq_denref(term->number), 2) > MOST_BITS);
}

// These return an equal term that is made of literals and constructors, or NULL.
static Term *value_of(Computation *computation, Term *term);

static Term *value_of_call(Computation *computation, Term *call) {
  Smt *smt = computation->smt;
  Function *function = call->function;
  if (call->type->kind == TYPE_SLPROP || !viewpoint_sees_body(smt->viewpoint, function) ||
      smt->computed_calls++ >= MOST_CALLS)
    return NULL;
  if (function->precondition) {
    Term *holds = value_of(computation, term_instantiate(smt->logic, call, function->precondition));
    if (!holds || !term_is_true(holds))
      return NULL;
  }
  return value_of(computation, term_instantiate(smt->logic, call, function->body));
}

// Only the operands that are needed are computed: the others may not terminate.
static Term *value_of_choice(Computation *computation, Term *term) {
  Term *condition = value_of(computation, term_operand(term, 0));
  if (!condition || condition->kind != TERM_BOOLEAN)
    return NULL;
  if (term->kind == TERM_IF)
    return value_of(computation, term_operand(term, condition->boolean ? 1 : 2));
  if (condition->boolean == (term->kind == TERM_OR))
    return term_boolean(computation->smt->logic, term->kind != TERM_AND);
  return value_of(computation, term_operand(term, 1));
}

static Term *value_of_operation(Computation *computation, Term *term) {
  Terms operands = {0};
  FOR_EACH (operand, term->operands) {
    VECTOR_PUSH(computation->smt->arena, operands, value_of(computation, operand));
    if (!VECTOR_LAST(operands))
      return NULL;
  }
  Term *rebuilt = term_rebuild(computation->smt->logic, term, operands);
  if (rebuilt != term)
    return value_of(computation, rebuilt);
  if (term->kind == TERM_CALL)
    return value_of_call(computation, term);
  return term->kind == TERM_CONSTRUCT || term->kind == TERM_SEQUENCE ? term : NULL;
}

static Term *compute(Computation *computation, Term *term) {
  switch (term->kind) {
  case TERM_BOOLEAN:
  case TERM_NUMBER:
  case TERM_STRING:
    return term;
  case TERM_VARIABLE: {
    Term *definition = trie_get(computation->smt->scope.definitions, term->variable->id);
    return definition ? value_of(computation, definition) : NULL;
  }
  case TERM_LAMBDA:
    return term->has_variables ? NULL : term;
  case TERM_FORALL:
  case TERM_EXISTS:
    return NULL;
  case TERM_IF:
  case TERM_AND:
  case TERM_OR:
  case TERM_IMPLIES:
    return value_of_choice(computation, term);
  default:
    return value_of_operation(computation, term);
  }
}

static Term *value_of(Computation *computation, Term *term) {
  Term *value = map_get(&computation->values, term->id);
  if (value || computation->depth >= DEEPEST_TERM || logic_is_exhausted(computation->smt->logic))
    return value;
  computation->depth++;
  value = compute(computation, term);
  computation->depth--;
  if (!value || smt_is_huge(value) || value->size > LARGEST_VALUE || value->depth > DEEPEST_TERM)
    return NULL;
  map_put(computation->smt->arena, &computation->values, term->id, value);
  return value;
}

Term *smt_compute(Smt *smt, Term *term) {
  return value_of(&(Computation){.smt = smt}, term);
}

// Whether `term` mentions only variables that were made before `variable`, which rules out cycles.
static bool is_older(Smt *smt, Term *term, const Variable *variable) {
  Variables variables = term_variables(smt->arena, term);
  FOR_EACH (other, variables)
    if (other->id >= variable->id)
      return false;
  return true;
}

void smt_note_definition(Smt *smt, Term *fact) {
  for (size_t side = 0; fact->kind == TERM_EQUAL && side < 2; side++) {
    Term *name = term_operand(fact, side);
    Term *value = term_operand(fact, 1 - side);
    if (name->kind == TERM_VARIABLE && is_older(smt, value, name->variable) &&
        (!value->has_variables || !trie_get(smt->scope.definitions, name->variable->id)))
      smt->scope.definitions = trie_put(smt->arena, smt->scope.definitions, name->variable->id, value);
  }
}
