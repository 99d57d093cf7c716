// The proof statements: `assert`, `assume`, `drop`, `fold`, `unfold`, `apply` and `prove`.
#include "elab/body.h"

#include "prover/absorb.h"
#include "prover/locate.h"

typedef struct {
  HeapReader reader;
  Body *body;
} OwnedReader;

// The conjuncts of a hypothesis that do not mention the assertion's own variables.
static Term *part_in_scope(Body *body, Term *hypothesis) {
  if (variables_are_bound(&body->kernel, hypothesis))
    return hypothesis;
  if (hypothesis->kind != TERM_AND)
    return term_boolean(body->logic, true);
  return term_and(body->logic, part_in_scope(body, term_operand(hypothesis, 0)),
                  part_in_scope(body, term_operand(hypothesis, 1)));
}

static Term *read_owned(HeapReader *reader, Term *address, Term *hypothesis) {
  Body *body = ((OwnedReader *)reader)->body;
  Logic *logic = body->logic;
  Type *contents = type_contents(logic, address->type);
  address = resolve(&body->kernel, address);
  if (body->is_trusted)
    return term_constant(logic, TERM_ARBITRARY, contents);
  if (!variables_are_bound(&body->kernel, address))
    return NULL;
  Variable *variables[] = {new_variable(body, NULL, type_basic(logic, TYPE_PERM), true),
                           new_variable(body, NULL, contents, true)};
  Term *cell = term_points_to(logic, address, variables[0]->term, variables[1]->term);
  Term *cases[] = {term_boolean(logic, true), part_in_scope(body, resolve(&body->kernel, hypothesis))};
  for (size_t index = 0; index < ARRAY_LENGTH(cases); index++) {
    Goal goal = {.assertion = term_if(logic, cases[index], cell, term_emp(logic)),
                 .variables = {variables, 2, 0}};
    Proof proof;
    if (try_asserting(body, goal, &proof))
      return proof.witnesses.items[1];
  }
  if (!body->has_failed)
    return NULL;
  // After a failed proof, what is owned is for the monitor to find out.
  Goal goal = {.assertion = cell, .variables = {variables, 2, 0}};
  return need_asserted(body, goal, (Need){.span = body->prover.span, .subject = "this read"})
      .witnesses.items[1];
}

static Stated state_with_measure(Body *body, Exprs conjuncts, Expr *measure, bool reads_heap) {
  Stated stated = {0};
  OwnedReader reader = {{read_owned}, body};
  Scope scope = body->scope;
  scope.obligations = &stated.obligations;
  scope.reader = reads_heap ? &reader.reader : NULL;
  size_t reported = scope.diagnostics->list.count;
  Assertion assertion = lower_assertion(&scope, conjuncts, measure);
  if (scope.diagnostics->list.count > reported)
    abandon(body);
  body->scope.locals = scope.locals;
  stated.goal = (Goal){.assertion = resolve(&body->kernel, assertion.body),
                       .variables = assertion.variables,
                       .outline = assertion.outline};
  stated.measure = measure ? resolve(&body->kernel, assertion.measure) : NULL;
  return stated;
}

Stated state_assertion(Body *body, Exprs conjuncts, bool reads_heap) {
  return state_with_measure(body, conjuncts, NULL, reads_heap);
}

Stated state_loop_contract(Body *body, Clauses clauses) {
  Exprs conjuncts = {0};
  Expr *measure = NULL;
  FOR_EACH (clause, clauses)
    if (clause.kind == CLAUSE_DECREASES)
      measure = clause.expr;
    else
      VECTOR_PUSH(body->arena, conjuncts, clause.expr);
  return state_with_measure(body, conjuncts, measure, false);
}

void bind_witnesses(Body *body, const Stated *stated, Proof proof, Span span) {
  FOR_EACH (variable, stated->goal.variables) {
    Ctree *node = new_node(body, CTREE_RET, span);
    node->is_ghost = true;
    node->result = variable;
    Term *witness = proof.witnesses.items[variable_index];
    VECTOR_PUSH(body->arena, node->terms, witness);
    if (variable->name)
      adopt_name(witness, variable->name);
    append_leaf(body, node);
  }
  need_obligations(body, stated->obligations, NULL);
}

static Stated state_operand(Body *body, Statement *statement, bool reads_heap) {
  return state_assertion(body, (Exprs){&statement->value, 1, 0}, reads_heap);
}

static Need need_for(const Statement *statement, const Stated *stated, const char *subject) {
  static const Substitution none = {0};
  return (Need){.kind = statement->kind == STATEMENT_DROP ? NEED_DROP : NEED_ASSERTION,
                .span = statement->value->span,
                .subject = subject,
                .written = stated->goal.assertion,
                .arguments = &none};
}

static void elaborate_assert(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, true);
  // Without `?x` there is nothing to wait for, and an assertion that makes no sense is the first thing to
  // say.
  if (stated.goal.variables.count == 0) {
    need_obligations(body, stated.obligations, NULL);
    stated.obligations.count = 0;
  }
  bind_witnesses(body, &stated,
                 need_asserted(body, stated.goal, need_for(statement, &stated, "this assertion")),
                 statement->span);
}

static void elaborate_assume(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, true);
  need_obligations(body, stated.obligations, NULL);
  if (is_stopped(body))
    return;
  body->result->has_trust = true;
  body->prover.span = statement->value->span;
  body->prover.purpose = "this assumption";
  Holding *assumed = prover_assume(
      &body->prover, term_quantify(body->logic, TERM_EXISTS, stated.goal.variables, stated.goal.assertion));
  FOR_EACH (variable, stated.goal.variables)
    prover_open_as(&body->prover, &assumed, variable);
  prover_absorb(&body->prover, assumed);
}

static void elaborate_drop(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, false);
  Proof proof = need_goal(body, stated.goal, need_for(statement, &stated, "this `drop`"));
  if (proof.holding && !proof.holding->is_persistent)
    prover_drop(&body->prover, proof.holding);
  bind_witnesses(body, &stated, proof, statement->span);
}

// The goal without the existentials that its `_` arguments put around it.
static Goal with_wildcards_as_variables(Body *body, Goal goal) {
  goal.variables.capacity = 0;
  while (goal.assertion->kind == TERM_EXISTS) {
    VECTOR_PUSH(body->arena, goal.variables, new_variable(body, NULL, goal.assertion->bound_type, true));
    goal.assertion = term_open(body->logic, goal.assertion, VECTOR_LAST(goal.variables)->term);
  }
  return goal;
}

static bool names_visible_predicate(Body *body, const Statement *statement, Term *assertion,
                                    const char *keyword) {
  if (is_stopped(body) || is_foldable(&body->prover, assertion))
    return !is_stopped(body);
  if (assertion->kind == TERM_CALL)
    report_error(body->diagnostics, CODE_TYPE, statement->value->span, "cannot %s `%s`, since it is abstract",
                 keyword, assertion->function->name);
  else
    report_error(body->diagnostics, CODE_TYPE, statement->value->span,
                 "`%s` takes a predicate applied to its arguments", keyword);
  abandon(body);
  return false;
}

static void elaborate_fold(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, false);
  Goal goal = with_wildcards_as_variables(body, stated.goal);
  Term *predicate = goal.assertion;
  if (!names_visible_predicate(body, statement, predicate, "fold"))
    return;
  goal.assertion = visible_body(&body->prover, predicate);
  goal.outline = predicate->function->outline;
  const char *source = arena_format(body->arena, "part of `%s`", predicate->function->name);
  Proof proof = need_goal(body, goal,
                          (Need){.span = statement->value->span, .subject = "this `fold`", .source = source});
  if (is_stopped(body))
    return;
  predicate = term_replace(body->logic, predicate, goal.variables, proof.witnesses);
  prover_fold(&body->prover,
              prover_conform(&body->prover, proof.holding, visible_body(&body->prover, predicate)),
              predicate);
  bind_witnesses(body, &stated, proof, statement->span);
}

// The predicate may well be open already. Folding it only to unfold it would forget what is known of its
// parts.
static void elaborate_unfold(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, false);
  Goal goal = with_wildcards_as_variables(body, stated.goal);
  if (!names_visible_predicate(body, statement, goal.assertion, "unfold"))
    return;
  Proof proof = need_asserted(body, goal, need_for(statement, &stated, "this `unfold`"));
  bind_witnesses(body, &stated, proof, statement->span);
  if (is_stopped(body))
    return;
  Query query = {.atom = term_replace(body->logic, goal.assertion, goal.variables, proof.witnesses),
                 .guard = truth(&body->prover)};
  Holdings held = locate_evident(&body->prover, query);
  if (held.count > 0)
    prover_unfold(&body->prover, held.items[0]);
}

static void elaborate_apply(Body *body, Statement *statement) {
  Stated stated = state_operand(body, statement, false);
  Goal goal = with_wildcards_as_variables(body, stated.goal);
  while (opens_eagerly(&body->prover, goal.assertion))
    goal.assertion = visible_body(&body->prover, goal.assertion);
  if (goal.assertion->kind != TERM_WAND && !is_stopped(body)) {
    report_error(body->diagnostics, CODE_TYPE, statement->value->span, "`apply` takes a wand, `A -* B`");
    abandon(body);
  }
  Need need = {.span = statement->value->span, .subject = "this `apply`"};
  Proof wand = need_goal(body, goal, need);
  if (is_stopped(body))
    return;
  Ctree *node = new_action(body, ACTION_APPLY, (Terms){0}, statement->span);
  VECTOR_PUSH(body->arena, node->inputs, wand.holding);
  VECTOR_PUSH(body->arena, node->inputs,
              need_goal(body, (Goal){.assertion = term_operand(wand.holding->assertion, 0)}, need).holding);
  bind_witnesses(body, &stated, wand, statement->span);
  perform_action(body, node, NULL);
}

// The contract of a `prove` block: the variables of its `forall`, and the two sides of its wand.
static Contract contract_to_prove(Body *body, Expr *claim, bool *is_wand) {
  Contract contract = {.effect = EFFECT_GHOST, .precondition = term_emp(body->logic)};
  contract.result = new_variable(body, NULL, type_unit(body->logic), true);
  while (claim->kind == EXPR_FORALL ||
         (claim->kind == EXPR_PURE && claim->operands.items[0]->kind == EXPR_FORALL)) {
    FOR_EACH (binder, claim->binders) {
      VECTOR_PUSH(body->arena, contract.parameters,
                  new_variable(body, binder->name, lower_type(&body->scope, binder->type), true));
      scope_bind(&body->scope, binder, VECTOR_LAST(contract.parameters)->term);
    }
    claim = claim->operands.items[0];
  }
  Expr pure = {.kind = EXPR_PURE,
               .span = claim->span,
               .operands = {&claim, 1, 0},
               .type = &(SourceType){.kind = SOURCE_SLPROP}};
  Expr *assertion = source_type_resolve(claim->type)->kind == SOURCE_BOOL ? &pure : claim;
  Stated stated = state_assertion(body, (Exprs){&assertion, 1, 0}, false);
  need_obligations(body, stated.obligations, NULL);
  contract.postcondition =
      term_quantify(body->logic, TERM_EXISTS, stated.goal.variables, stated.goal.assertion);
  contract.postcondition_outline = stated.goal.outline;
  *is_wand = claim->kind == EXPR_BINARY && claim->operation == OPERATOR_WAND &&
             contract.postcondition->kind == TERM_WAND;
  if (*is_wand) {
    contract.precondition = term_operand(contract.postcondition, 0);
    contract.postcondition = term_operand(contract.postcondition, 1);
    Outline *conclusion = ARENA_NEW(body->arena, Outline);
    conclusion->span = claim->operands.items[1]->span;
    contract.postcondition_outline = conclusion;
  }
  return contract;
}

static void elaborate_prove(Body *body, Statement *statement) {
  Stated footprint = state_assertion(body, (Exprs){&statement->target, statement->target != NULL, 0}, false);
  Span span = statement->target ? statement->target->span : statement->span;
  Proof proof = need_goal(body, footprint.goal, (Need){.span = span, .subject = "this `prove`"});
  bind_witnesses(body, &footprint, proof, span);
  Ctree *node = new_node(body, CTREE_PROVE, statement->span);
  Contract contract = contract_to_prove(body, statement->value, &node->is_wand);
  if (is_stopped(body))
    return;
  node->procedure = new_nested_procedure(body, "prove", contract, statement->span);
  Holding *proved = prover_new_holding(&body->prover);
  Holding *captured = prover_new_holding(&body->prover);
  captured->assertion =
      term_replace(body->logic, footprint.goal.assertion, footprint.goal.variables, proof.witnesses);
  VECTOR_PUSH(body->arena, node->inputs, proof.holding);
  VECTOR_PUSH(body->arena, node->outputs, proved);
  VECTOR_PUSH(body->arena, node->outputs, captured);
  append_node(body, node);
  Term *always = truth(&body->prover);
  consume(&body->kernel, context_of(body), always, proof.holding, captured->assertion);
  RoutineBody source = routine_of_block(statement->body);
  Routine routine = {
      .kind = ROUTINE_PROOF, .exit_subject = "the end of this `prove` block", .exit_source = "to be proved"};
  elaborate_routine(body, node->procedure, routine, captured, &source);
  produce(&body->kernel, context_of(body), always, proved, proved_assertion(&body->kernel, node));
}

void elaborate_proof_statement(Body *body, Statement *statement) {
  static void (*const elaborators[])(Body *, Statement *) = {
      [STATEMENT_ASSERT] = elaborate_assert, [STATEMENT_ASSUME] = elaborate_assume,
      [STATEMENT_DROP] = elaborate_drop,     [STATEMENT_FOLD] = elaborate_fold,
      [STATEMENT_UNFOLD] = elaborate_unfold, [STATEMENT_APPLY] = elaborate_apply,
      [STATEMENT_PROVE] = elaborate_prove,
  };
  if (statement->kind == STATEMENT_ASSUME)
    report(body->diagnostics, SEVERITY_NOTE, CODE_TRUSTED, statement->span,
           "this `assume` is taken on trust");
  // Nothing is proved in a trusted body, but later ghost code may mention the `?x` of an assertion.
  if (body->is_trusted) {
    Stated stated = statement->kind == STATEMENT_PROVE ? (Stated){0} : state_operand(body, statement, true);
    bind_witnesses(body, &stated, need_goal(body, stated.goal, (Need){0}), statement->span);
    return;
  }
  bool was_ghost = body->is_ghost;
  body->is_ghost = true;
  elaborators[statement->kind](body, statement);
  body->is_ghost = was_ghost;
}
