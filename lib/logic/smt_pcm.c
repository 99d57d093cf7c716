// The laws of partial commutative monoids. They are known of a type parameter that is declared to be one, and
// of a datatype whose instance has been checked but is hidden. Any other instance is just its three
// functions.
#include "logic/smt_context.h"

#include <string.h>

// `lawful` has no meaning. Its being in use at a type is what says that the laws are known there.
static const Operation operations[] = {
    {"one", "", 's'},
    {"composable", "st", 'B'},
    {"op", "st", 's'},
    {"lawful", "", 'B'},
};

static const Axiom axioms[] = {
    {.triggers = "(composable s t)",
     .body = "(and (= (composable s t) (composable t s)) (=> (composable s t) (composable s one)))",
     .needs = "lawful"},
    {.triggers = "(op s t)",
     .body = "(=> (composable s t) (and (= (op s t) (op t s)) (=> (= t one) (= (op s t) s))))",
     .needs = "lawful"},
    // Regrouping around the unit teaches nothing, and would feed itself.
    {.triggers = "(composable s (op t u))",
     .body = "(or (not (composable t u)) (not (composable s (op t u))) (= s one) (= t one) (= u one)"
             " (and (composable s t) (composable (op s t) u) (= (op (op s t) u) (op s (op t u)))))",
     .weight = WEIGHT_HEAVY,
     .needs = "lawful"},
    {.triggers = "(op s t)", .body = "(=> (composable s t) (composable (op s t) one))", .needs = "lawful"},
};

const Theory pcm_theory = THEORY(operations, axioms);

Function *smt_instance_function(const Pcm *pcm, const char *name) {
  if (strcmp(name, "one") == 0)
    return pcm->one;
  if (strcmp(name, "composable") == 0)
    return pcm->composable;
  return strcmp(name, "op") == 0 ? pcm->op : NULL;
}

static void assert_laws(Smt *smt, Type *type) {
  smt_operation(smt, type, "lawful", (Formulas){0});
}

Z3_ast smt_pcm_operation(Smt *smt, const char *name, Term *term) {
  Type *type = term->operands.count ? term_operand(term, 0)->type : term->type;
  if (type->kind == TYPE_PARAMETER && type->parameter->is_pcm)
    assert_laws(smt, type);
  return smt_operation(smt, type, name, smt_translate_all(smt, term->operands));
}

static bool is_checked(const Smt *smt, const Function *function) {
  return function->component < smt->viewpoint.horizon;
}

void smt_reveal_laws(Smt *smt, Term *call) {
  Type *type = call->operands.count ? term_operand(call, 0)->type : call->type;
  const Pcm *pcm = type->kind == TYPE_DATA ? type->datatype->pcm : NULL;
  Function *function = call->function;
  if (!pcm || (function != pcm->one && function != pcm->composable && function != pcm->op))
    return;
  if (!is_checked(smt, pcm->one) || !is_checked(smt, pcm->composable) || !is_checked(smt, pcm->op) ||
      viewpoint_sees_body(smt->viewpoint, function))
    return;
  assert_laws(smt, type);
  smt_operation(smt, type,
                function == pcm->one  ? "one"
                : function == pcm->op ? "op"
                                      : "composable",
                smt_translate_all(smt, call->operands));
}

static Term *completes(Logic *logic, Term *part, Term *rest, Term *whole) {
  return term_and(logic, term_binary(logic, TERM_COMPOSABLE, part, rest),
                  term_equal(logic, term_binary(logic, TERM_OP, part, rest), whole));
}

// The unit and the whole are the commonest witnesses, and no pattern would suggest them.
Z3_ast smt_included(Smt *smt, Term *included) {
  Logic *logic = smt->logic;
  Term *part = term_operand(included, 0);
  Term *whole = term_operand(included, 1);
  Variable *rest = variable_create(logic, NULL, part->type, VARIABLE_GHOST);
  Term *some = term_quantify(logic, TERM_EXISTS, (Variables){.items = &rest, .count = 1},
                             completes(logic, part, rest->term, whole));
  Term *by_unit = completes(logic, part, term_constant(logic, TERM_ONE, part->type), whole);
  Term *by_whole = completes(logic, part, whole, whole);
  Formulas ways = smt_translate_all(smt, TERMS(some, by_unit, by_whole));
  if (smt_is_open(smt, included))
    return smt_operate(smt, OPERATOR_OR, ways);
  smt_assert(smt, SMT(IMPLIES, SMT(OR, ways.items[1], ways.items[2]), ways.items[0]));
  return ways.items[0];
}
