// Chooses triggers for the program's quantifiers. No choice can make a proof wrong.
//
// The candidates are the smallest applications of uninterpreted symbols in which bound variables stand under
// no arithmetic or logic: `s[i]`, `contains(s, x)`, calls. Each one that has all the variables is a trigger;
// failing that, several make one up together. Fields and equalities serve only when nothing else does.
#include "logic/smt_survey.h"

enum {
  MOST_TRIGGERS = 6,
};

// Z3 simplifies formulas but not patterns, so a compound closed part goes by a name.
static Z3_ast pattern_for(Survey *survey, Z3_ast formula) {
  Smt *smt = survey->smt;
  Formulas arguments = formula_arguments(smt, formula);
  if (smt->has_failed || arguments.count == 0)
    return formula;
  if (is_closed(survey_visit(survey, formula))) {
    Z3_ast name = map_get(&smt->names, pointer_key(formula));
    if (!name) {
      name = smt_checked(smt, Z3_mk_const(smt->z3, smt_fresh_name(smt), Z3_get_sort(smt->z3, formula)));
      map_put(smt->arena, &smt->names, pointer_key(formula), name);
    }
    smt_assert(smt, SMT(EQUAL, name, formula));
    return name;
  }
  FOR_EACH (argument, arguments)
    arguments.items[argument_index] = pattern_for(survey, argument);
  return smt_apply(smt, formula_symbol(smt, formula), arguments);
}

// A trigger that starts from one candidate, and takes what it still needs from the later ones.
static Formulas complete_trigger(Survey *survey, Nodes candidates, size_t first, VariableSet all) {
  Nodes chosen = {0};
  VariableSet covered = 0;
  for (size_t index = first; index < candidates.count; index++)
    if (candidates.items[index]->variables & ~covered) {
      covered |= candidates.items[index]->variables;
      VECTOR_PUSH(survey->smt->arena, chosen, candidates.items[index]);
    }
  Formulas trigger = {0};
  if (covered == all)
    FOR_EACH (node, chosen)
      VECTOR_PUSH(survey->smt->arena, trigger, pattern_for(survey, node->formula));
  return trigger;
}

static Triggers triggers_from(Survey *survey, Nodes candidates) {
  VariableSet all = ~(VariableSet)0 >> (MOST_VARIABLES - survey->variables.count);
  bool has_single = false;
  FOR_EACH (candidate, candidates)
    has_single |= candidate->variables == all;
  Triggers triggers = {0};
  FOR_EACH (candidate, candidates) {
    if (triggers.count == MOST_TRIGGERS || (has_single && candidate->variables != all))
      continue;
    Formulas trigger = complete_trigger(survey, candidates, candidate_index, all);
    if (trigger.count > 0)
      VECTOR_PUSH(survey->smt->arena, triggers, trigger);
  }
  return triggers;
}

static bool may_match(Survey *survey, const Node *candidate, const Node *other) {
  Smt *smt = survey->smt;
  if (formula_symbol(smt, candidate->formula) != formula_symbol(smt, other->formula))
    return false;
  Formulas expected = formula_arguments(smt, candidate->formula);
  Formulas found = formula_arguments(smt, other->formula);
  FOR_EACH (argument, expected)
    if (!survey_visit(survey, argument)->variables && argument != found.items[argument_index])
      return false;
  return true;
}

// With `s[i]` for a trigger, each term such as `s[2 * i]` in the body makes one instance lead to another.
static unsigned weight_for(Survey *survey) {
  size_t loops = 0;
  FOR_EACH (other, survey->others) {
    bool is_loop = false;
    FOR_EACH (candidate, survey->candidates)
      is_loop = is_loop || may_match(survey, candidate, other);
    loops += is_loop;
  }
  return loops == 0 ? WEIGHT_MEDIUM : loops == 1 ? (WEIGHT_MEDIUM + WEIGHT_HEAVY) / 2 : WEIGHT_HEAVY;
}

void smt_choose_triggers(Smt *smt, Universal *universal, Formulas hints) {
  if (!survey_is_possible(smt, universal))
    return;
  Survey survey = {.smt = smt, .variables = universal->variables};
  // Z3 drops a variable that the body lacks, and with it every pattern that has the variable.
  VariableSet used = survey_visit(&survey, universal->body)->variables;
  Formulas variables = {0};
  FOR_EACH (variable, universal->variables)
    if (used >> variable_index & 1)
      VECTOR_PUSH(smt->arena, variables, variable);
  if (variables.count < universal->variables.count) {
    universal->variables = variables;
    smt_choose_triggers(smt, universal, (Formulas){0});
    return;
  }
  FOR_EACH (hint, hints)
    survey_visit(&survey, hint);
  if (universal->weight == WEIGHT_MEDIUM)
    universal->weight = weight_for(&survey);
  universal->triggers = triggers_from(&survey, survey.candidates);
  if (universal->triggers.count > 0)
    return;
  FOR_EACH (fallback, survey.fallbacks)
    VECTOR_PUSH(smt->arena, survey.candidates, fallback);
  universal->triggers = triggers_from(&survey, survey.candidates);
}
