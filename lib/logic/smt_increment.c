// Restates a conditional number as a sum. After `if c { r := !r + 1; }` a cell holds `if c { x + 1 } else { x
// }`, which is also `x + (if c { 1 } else { 0 })`. In that form linear arithmetic alone relates two values
// that change together, where Z3 would otherwise try every way through a row of branches.
#include "logic/smt_context.h"

enum {
  MOST_STEPS_BACK = 24,
  MOST_SUMMANDS = 12,
};

typedef struct {
  Term *amount;
  bool is_subtracted;
} Summand;

// A term as `base` plus the summands.
typedef struct {
  Term *base;
  VECTOR(Summand) summands;
} Sum;

// `guard ==> variable == value` is a fact.
typedef struct {
  Term *guard;
  Term *value;
} GuardedDefinition;

void smt_note_guarded_definition(Smt *smt, Term *fact) {
  Term *equation = fact->kind == TERM_IMPLIES ? term_operand(fact, 1) : fact;
  for (size_t side = 0; equation != fact && equation->kind == TERM_EQUAL && side < 2; side++) {
    Term *name = term_operand(equation, side);
    GuardedDefinition definition = {term_operand(fact, 0), term_operand(equation, 1 - side)};
    if (name->kind == TERM_VARIABLE && name->type->kind == TYPE_INT &&
        !trie_get(smt->scope.guarded_definitions, name->id))
      smt->scope.guarded_definitions = trie_put(smt->arena, smt->scope.guarded_definitions, name->id,
                                                arena_copy(smt->arena, &definition, sizeof definition));
  }
}

static Term *definition_under(Smt *smt, Term *guard, Term *variable) {
  Term *value = trie_get(smt->scope.definitions, variable->variable->id);
  const GuardedDefinition *guarded = trie_get(smt->scope.guarded_definitions, variable->id);
  return !value && guarded && guarded->guard == guard ? guarded->value : value;
}

static void add(Smt *smt, Sum *sum, Term *amount, bool is_subtracted) {
  VECTOR_PUSH(smt->arena, sum->summands, ((Summand){amount, is_subtracted}));
}

// Moves the base to a term that it was computed from, keeping the sum's value wherever `guard` holds.
static bool step_back(Smt *smt, Term *guard, Sum *sum) {
  Term *base = sum->base;
  Term *definition = base->kind == TERM_VARIABLE ? definition_under(smt, guard, base) : NULL;
  const Sum *restated = trie_get(smt->scope.increments, base->id);
  if (definition) {
    sum->base = definition;
  } else if (restated) {
    sum->base = restated->base;
    FOR_EACH (summand, restated->summands)
      add(smt, sum, summand.amount, summand.is_subtracted);
  } else if (base->kind == TERM_ADD || base->kind == TERM_SUBTRACT) {
    sum->base = term_operand(base, 0);
    add(smt, sum, term_operand(base, 1), base->kind == TERM_SUBTRACT);
  }
  return sum->base != base;
}

// The newer base moves first, since it may have been computed from the older.
static bool find_common_base(Smt *smt, Term *condition, Sum arms[2]) {
  Term *guards[] = {condition, term_not(smt->logic, condition)};
  for (int steps = 0; steps < MOST_STEPS_BACK && arms[0].base != arms[1].base; steps++) {
    size_t newer = arms[1].base->id > arms[0].base->id;
    if (!step_back(smt, guards[newer], &arms[newer]) && !step_back(smt, guards[1 - newer], &arms[1 - newer]))
      return false;
  }
  return arms[0].base == arms[1].base && arms[0].summands.count + 2 * arms[1].summands.count <= MOST_SUMMANDS;
}

// `amount` where the condition holds, and otherwise 0. All numerals share one conditional.
static Term *only_if(Logic *logic, Term *condition, Term *amount) {
  Term *zero = term_integer(logic, 0);
  if (amount->kind != TERM_NUMBER)
    return term_if(logic, condition, amount, zero);
  return term_binary(logic, TERM_MULTIPLY, amount, term_if(logic, condition, term_integer(logic, 1), zero));
}

static Z3_ast translate_sum(Smt *smt, Sum sum) {
  Z3_ast total = smt_translate(smt, sum.base);
  FOR_EACH (summand, sum.summands)
    total = smt_operate(smt, summand.is_subtracted ? OPERATOR_SUBTRACT : OPERATOR_ADD,
                        FORMULAS(total, smt_translate(smt, summand.amount)));
  return total;
}

void smt_restate_conditional(Smt *smt, Term *conditional, Z3_ast formula) {
  Term *condition = term_operand(conditional, 0);
  Sum arms[] = {{.base = term_operand(conditional, 1)}, {.base = term_operand(conditional, 2)}};
  // What `only_if` makes is as simple as it gets, and restating it would never end.
  if (conditional->type->kind != TYPE_INT || arms[1].base == term_integer(smt->logic, 0) ||
      smt_is_open(smt, conditional) || !find_common_base(smt, condition, arms))
    return;
  Sum sum = {.base = arms[0].base};
  FOR_EACH (summand, arms[0].summands)
    add(smt, &sum, only_if(smt->logic, condition, summand.amount), summand.is_subtracted);
  FOR_EACH (summand, arms[1].summands) {
    add(smt, &sum, summand.amount, summand.is_subtracted);
    add(smt, &sum, only_if(smt->logic, condition, summand.amount), !summand.is_subtracted);
  }
  smt->scope.increments =
      trie_put(smt->arena, smt->scope.increments, conditional->id, arena_copy(smt->arena, &sum, sizeof sum));
  smt_assert(smt, SMT(EQUAL, formula, translate_sum(smt, sum)));
}
