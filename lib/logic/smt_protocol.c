// The theory of protocols. In the intended model a protocol is finished, or is a state with its arguments and
// a flag that says whether it is seen from the other side. Nothing here makes two states differ.
#include "logic/smt_context.h"

static const Operation operations[] = {
    {"finished", "", 's'}, {"done", "s", 'B'},     {"sending", "s", 'B'}, {"receiving", "s", 'B'},
    {"dual", "s", 's'},    {"accepts", "sx", 'B'}, {"step", "sx", 's'},   {"payload", "sx", 'P'},
};

static const Axiom axioms[] = {
    {.triggers = "(done s)", .body = "(= (done s) (= s finished))"},
    {.triggers = "(receiving s)", .body = "(= (receiving s) (not (or (sending s) (= s finished))))"},
    {.triggers = "(sending finished)", .body = "(not (sending finished))"},
    {.triggers = "(accepts finished x)", .body = "(not (accepts finished x))"},
    {.triggers = "(step finished x)", .body = "(= (step finished x) finished)"},
    {.triggers = "(payload finished x)", .body = "(= (payload finished x) emp)"},
    {.triggers = "(dual s)",
     .body = "(and (= (dual (dual s)) s) (= (= (dual s) finished) (= s finished))"
             " (= (sending (dual s)) (receiving s)))"},
    {.triggers = "(accepts (dual s) x)", .body = "(= (accepts (dual s) x) (accepts s x))"},
    {.triggers = "(step (dual s) x)", .body = "(= (step (dual s) x) (dual (step s x)))"},
    {.triggers = "(payload (dual s) x)", .body = "(= (payload (dual s) x) (payload s x))"},
};

const Theory protocol_theory = THEORY(operations, axioms);

// Asserts that the operation called `name`, at `state` and any message, is `part` of the state's declaration.
static void describe_part(Smt *smt, Term *state, const char *name, Term *part) {
  const ProtocolState *declaration = state->state;
  Variable *message = smt_bound_variable(smt, state->type->arguments.items[0]);
  Substitution substitution = {.type_parameters = declaration->type_parameters,
                               .type_arguments = state->type_arguments};
  FOR_EACH (parameter, declaration->parameters)
    substitution_add(smt->logic, &substitution, parameter, term_operand(state, parameter_index));
  substitution_add(smt->logic, &substitution, declaration->message, message->term);
  Formulas arguments = smt_translate_all(smt, TERMS(state, message->term));
  Formulas variables = smt_translate_all(smt, state->operands);
  VECTOR_PUSH(smt->arena, variables, arguments.items[1]);
  Z3_ast use = smt_operation(smt, state->type, name, arguments);
  Z3_ast meaning = smt_translate(smt, term_substitute(smt->logic, part, &substitution));
  smt_assert_for_all(smt, variables, use, WEIGHT_LIGHT, SMT(EQUAL, use, meaning));
}

// The arguments of `state` are distinct bound variables.
static void describe_state(Smt *smt, Term *state) {
  if (!smt_may_unfold(smt))
    return;
  Z3_ast formula = smt_translate(smt, state);
  Z3_ast sending = smt_operation(smt, state->type, "sending", FORMULAS(formula));
  Z3_ast is_done = SMT(EQUAL, formula, smt_operation(smt, state->type, "finished", (Formulas){0}));
  smt_assert_for_all(smt, smt_translate_all(smt, state->operands), formula, WEIGHT_LIGHT,
                     SMT(AND, SMT(NOT, is_done), state->state->is_send ? sending : SMT(NOT, sending)));
  describe_part(smt, state, "accepts", state->state->accepts);
  describe_part(smt, state, "step", state->state->next);
  describe_part(smt, state, "payload", state->state->payload);
}

Z3_ast smt_state(Smt *smt, Term *state) {
  Term *general = smt_generalize(smt, state);
  if (smt_mark(smt, general, 0))
    smt_describe_later(smt, describe_state, general);
  return smt_opaque(smt, state->state, 0, state->type_arguments, state->operands, state->type);
}
