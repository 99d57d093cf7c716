// The implicit arguments of a call that is passed closures. A closure has to fit before the call, so these
// are read off its contract, where other calls find them while proving the precondition.
#include "elab/body.h"

#include "prover/expansion.h"
#include "prover/locate.h"
#include "prover/unify.h"

static Terms conjuncts_of(Body *body, Term *assertion) {
  Terms conjuncts = {0};
  if (assertion->kind == TERM_STAR)
    FOR_EACH (conjunct, assertion->operands)
      VECTOR_PUSH(body->arena, conjuncts, conjunct);
  else if (!term_is_emp(assertion))
    VECTOR_PUSH(body->arena, conjuncts, assertion);
  return conjuncts;
}

static bool mentions_any(Term *term, Variables variables) {
  FOR_EACH (variable, variables)
    if (term_mentions(term, variable))
      return true;
  return false;
}

static Term *unknown_for(Body *body, const Callee *callee, const Variable *parameter) {
  return new_unknown(&body->prover, parameter->name, placeholder_for(body, callee, parameter)->type);
}

static Ctree call_of(const Callee *callee, Variable *result) {
  return (Ctree){.procedure = callee->procedure,
                 .type_arguments = callee->type_arguments,
                 .contract = callee->contract,
                 .result = result};
}

// Such a conjunct, like `protects(l, ?p)`, matches in one way only, whereas a closure can fit in many.
static void match_persistent(Body *body, Solution **solution, Term *assertion) {
  Prover *prover = &body->prover;
  Terms conjuncts = conjuncts_of(body, assertion);
  FOR_EACH (conjunct, conjuncts) {
    if (!conjunct->has_unknowns || conjunct->kind == TERM_PURE || !term_is_persistent(conjunct))
      continue;
    Holdings held = locate_evident(prover, (Query){.atom = conjunct, .guard = truth(prover)});
    if (held.count == 1)
      unify(prover, solution, conjunct, held.items[0]->assertion, false);
    else if (held.count == 0 && opens_eagerly(prover, conjunct))
      match_persistent(body, solution, visible_body(prover, conjunct));
  }
}

void infer_from_persistent(Body *body, const Callee *callee, Terms arguments) {
  Terms assumed = {0};
  FOR_EACH (argument, arguments)
    VECTOR_PUSH(body->arena, assumed,
                argument ? resolve(&body->kernel, argument)
                         : unknown_for(body, callee, callee->contract->parameters.items[argument_index]));
  Ctree call = call_of(callee, callee->contract->result);
  Substitution at_call = call_substitution(&body->kernel, &call, assumed);
  Solution *solution = NULL;
  match_persistent(body, &solution,
                   instantiate_call(&body->kernel, &call, &at_call, callee->contract->precondition));
  FOR_EACH (argument, arguments) {
    Term *value = apply_solution(&body->prover, solution, assumed.items[argument_index]);
    if (!argument && !value->has_unknowns)
      arguments.items[argument_index] = value;
  }
}

// Whether the conjunct is an unknown assertion, or an unknown predicate of distinct variables of `own`, as in
// `q(result)`. Those variables become `parameters`.
static bool can_take_rest(Body *body, Term *conjunct, Variables own, Variables *parameters) {
  if (conjunct->kind != TERM_APPLY || !is_unknown(term_operand(conjunct, 0)))
    return is_unknown(conjunct);
  Variables found = {0};
  for (size_t index = 1; index < conjunct->operands.count; index++) {
    Term *operand = term_operand(conjunct, index);
    if (operand->kind != TERM_VARIABLE || !mentions_any(operand, own) || mentions_any(operand, found))
      return false;
    VECTOR_PUSH(body->arena, found, operand->variable);
  }
  *parameters = found;
  return true;
}

// Removes the first of `offered` that matches the conjunct.
static void strike_match(Body *body, Solution **solution, Term *conjunct, Terms *offered) {
  Prover *prover = &body->prover;
  FOR_EACH (candidate, *offered) {
    unsigned evidence = 0;
    if (!have_same_head(conjunct, candidate) ||
        !prover_asks(prover, truth(prover), agreement(prover, conjunct, candidate, &evidence), EFFORT_QUICK))
      continue;
    unify(prover, solution, candidate, conjunct, true);
    unify(prover, solution, conjunct, candidate, true);
    for (size_t index = candidate_index; index + 1 < offered->count; index++)
      offered->items[index] = offered->items[index + 1];
    offered->count--;
    return;
  }
}

// Matches each conjunct of `pattern` with one of `offered`; an unknown that stands alone gets the rest, with
// `own`, the variables that mean nothing outside the closure, bound inside it.
static void infer_from_clause(Body *body, Solution **solution, Term *pattern, Term *offered, Variables own) {
  Prover *prover = &body->prover;
  Terms wanted = conjuncts_of(body, apply_solution(prover, *solution, pattern));
  Terms rest = conjuncts_of(body, apply_solution(prover, *solution, offered));
  Term *remainder = NULL;
  Variables parameters = {0};
  FOR_EACH (conjunct, wanted)
    if (!remainder && can_take_rest(body, conjunct, own, &parameters))
      remainder = conjunct;
    else
      strike_match(body, solution, conjunct, &rest);
  if (!remainder)
    return;
  Term *left_over = apply_solution(prover, *solution, term_star(body->logic, rest));
  Variables bound = {0};
  FOR_EACH (variable, own)
    if (term_mentions(left_over, variable) && !mentions_any(variable->term, parameters))
      VECTOR_PUSH(body->arena, bound, variable);
  left_over = term_quantify(body->logic, TERM_EXISTS, bound, left_over);
  if (is_unknown(remainder))
    unify(prover, solution, remainder, left_over, false);
  else
    unify(prover, solution, term_operand(remainder, 0), term_lambda(body->logic, parameters, left_over),
          false);
}

void infer_from_closure(Body *body, const Callee *actual, const Callee *expected, Variables placeholders,
                        Terms values) {
  Logic *logic = body->logic;
  Substitution to_unknowns = {0};
  FOR_EACH (placeholder, placeholders)
    if (placeholder)
      substitution_add(logic, &to_unknowns, placeholder,
                       new_unknown(&body->prover, placeholder->name, placeholder->type));
  Variables own = {0};
  FOR_EACH (parameter, expected->contract->parameters)
    VECTOR_PUSH(body->arena, own, parameter);
  VECTOR_PUSH(body->arena, own, expected->contract->result);
  Terms arguments = forwarded_arguments(body, actual, expected);
  FOR_EACH (parameter, actual->contract->parameters)
    if (!arguments.items[parameter_index]) {
      arguments.items[parameter_index] = unknown_for(body, actual, parameter);
      VECTOR_PUSH(body->arena, own, arguments.items[parameter_index]->variable);
    }
  Ctree call = call_of(actual, expected->contract->result);
  Substitution at_call = call_substitution(&body->kernel, &call, arguments);
  Term *patterns[] = {expected->contract->precondition, expected->contract->postcondition};
  Term *offers[] = {actual->contract->precondition, actual->contract->postcondition};
  Solution *solution = NULL;
  for (size_t clause = 0; clause < ARRAY_LENGTH(patterns); clause++)
    infer_from_clause(body, &solution,
                      term_substitute(logic, resolve(&body->kernel, patterns[clause]), &to_unknowns),
                      instantiate_call(&body->kernel, &call, &at_call, offers[clause]), own);
  FOR_EACH (placeholder, placeholders) {
    Term *value = placeholder ? apply_solution(&body->prover, solution,
                                               term_substitute(logic, placeholder->term, &to_unknowns))
                              : NULL;
    if (value && !value->has_unknowns && !mentions_any(value, own))
      values.items[placeholder_index] = value;
  }
}
