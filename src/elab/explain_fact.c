// Explains a boolean that does not follow, and a cell that is owned but holds another value.
#include "elab/explain.h"

#include "lower/counterexample.h"
#include "lower/protocol_report.h"
#include "prover/derivation.h"

#include <string.h>

static Solver *solver_of(const Report *report) {
  return report->body->elaborator->solver;
}

static bool is_refuted(const Report *report, Term *fact) {
  return holds_in_case(report, term_not(report->body->logic, fact), EFFORT_SEARCH);
}

bool is_about_parameters(const Report *report, Term *term) {
  const Routine *routine = report->body->routine;
  Variables variables = term_variables(report->body->arena, term);
  size_t parameters = 0;
  FOR_EACH (variable, variables)
    FOR_EACH (parameter, routine->activation.procedure->contract.parameters)
      parameters += variable == parameter && variable->origin == ORIGIN_DECLARED && !variable->source &&
                    variable->name &&
                    strcmp(say_aside(report->glossary, variable->term), variable->name) == 0;
  return routine->kind == ROUTINE_FUNCTION && variables.count > 0 && parameters == variables.count;
}

static bool gives_back_to_others(const Need *need) {
  return need->kind == NEED_CLOSE || calls_library(need, "release");
}

// Returns whether there is something to say about where this variable got its value.
static bool suggest_source(Report *report, const Variable *variable) {
  bool is_gained = variable->origin == ORIGIN_RESULT || variable->origin == ORIGIN_WITNESS;
  const Need *source = is_gained ? need_met_at(report->body, variable->span) : NULL;
  const char *name = say_aside(report->glossary, variable->term);
  if (variable->origin == ORIGIN_ROUND || (source && source->kind == NEED_LOOP_START))
    set_help(report,
             "of a value that a loop changes, only what its `invariant` says is known: strengthen that");
  else if (!source)
    return false;
  else if (source->callee && !source->callee->module->is_library)
    set_help(report, "all that is known of `%s` is what the `ensures` of `%s` says", name,
             source->callee->name);
  else if ((source->kind == NEED_OPEN || calls_library(source, "acquire")) &&
           !gives_back_to_others(&report->need))
    set_help(report, "other threads have had their turn, so all that is known of `%s` is what the %s", name,
             source->kind == NEED_OPEN ? "invariant says" : "lock protects");
  else
    return false;
  return true;
}

static const Function *find_recursive_function(Body *body, Term *term, Map *is_visited) {
  if (term->kind == TERM_CALL && term->function->is_recursive && term->has_variables)
    return term->function;
  if (map_get(is_visited, term->id))
    return NULL;
  map_put(body->arena, is_visited, term->id, term);
  FOR_EACH (operand, term->operands) {
    const Function *function = find_recursive_function(body, operand, is_visited);
    if (function)
      return function;
  }
  return NULL;
}

void suggest_knowledge(Report *report, Term *goal) {
  Body *body = report->body;
  if (report->need.kind == NEED_LOOP_START) {
    set_help(report, "a loop's invariant has to hold before the first round too");
    return;
  }
  if (report->need.kind == NEED_NEXT_ROUND) {
    set_help(report, "each round has to restore the invariant, knowing no more than the invariant and the "
                     "loop's condition");
    return;
  }
  if (is_refuted(report, goal))
    return;
  const Function *recursive = find_recursive_function(body, goal, &(Map){0});
  if (recursive) {
    set_help(report,
             "`%s` is recursive, so if this is true it may need induction: a `ghost fn` that calls itself",
             recursive->name);
    return;
  }
  Variables variables = term_variables(body->arena, goal);
  FOR_EACH (variable, variables)
    if (suggest_source(report, variable))
      return;
  if (report->need.kind != NEED_EXIT && is_about_parameters(report, goal))
    set_help(report, "if callers are to see to this, add `requires %s` to `%s`", say(report->glossary, goal),
             body->declaration->name);
}

static Terms instances_of(const Report *report, WrittenList expressions) {
  Terms instances = {0};
  FOR_EACH (written, expressions)
    VECTOR_PUSH(report->body->arena, instances, instance_of(report, written->term));
  return instances;
}

static TermKind protocol_question(const Expr *expr) {
  switch (expr->kind == EXPR_CALL_BUILTIN ? expr->builtin : BUILTIN_LEN) {
  case BUILTIN_DONE:
    return TERM_DONE;
  case BUILTIN_SENDING:
    return TERM_SENDING;
  case BUILTIN_RECEIVING:
    return TERM_RECEIVING;
  case BUILTIN_ACCEPTS:
    return TERM_ACCEPTS;
  default:
    return TERM_BOOLEAN;
  }
}

static bool explain_by_protocol(Report *report) {
  TermKind kind = report->conjunct ? protocol_question(report->conjunct->expr) : TERM_BOOLEAN;
  if (kind == TERM_BOOLEAN)
    return false;
  Terms operands =
      instances_of(report, written_operands(report->body->scope.lowering, report->conjunct->expr));
  if (operands.count != report->conjunct->expr->operands.count || !operands.items[0] ||
      !VECTOR_LAST(operands))
    return false;
  report->speaks_of_protocol = explain_protocol_goal(report->glossary, solver_of(report),
                                                     facts_of_case(report), kind, operands, report->error);
  return report->speaks_of_protocol;
}

// A fact that has simplified to `false` shows no values, so they are given for the names in its source.
static const char *values_in_conjunct(const Report *report) {
  const Lowering *lowering = report->body->scope.lowering;
  WrittenList parts = written_inputs(lowering, report->conjunct->expr);
  const char *values = say_values(report->glossary, parts, instances_of(report, parts));
  parts = written_operands(lowering, report->conjunct->expr);
  return values ? values : say_values(report->glossary, parts, instances_of(report, parts));
}

// The conjunct of the whole goal that the failure is in, for when the source of that is not known.
static Term *enclosing_conjunct(const Report *report) {
  Term *assertion = innermost_predicate(report);
  if (assertion)
    return assertion;
  assertion = report->goal.assertion;
  if (report->goal.variables.count == report->failure.witnesses.count)
    assertion =
        term_replace(report->body->logic, assertion, report->goal.variables, report->failure.witnesses);
  if (assertion->kind == TERM_STAR && report->failure.position < assertion->operands.count)
    return term_operand(assertion, report->failure.position);
  return assertion;
}

// The ranges of an `extern`'s integers are conjuncts that have no source.
static Term *unwritten_requirement(const Report *report) {
  Term *conjunct = declared_conjunct(report);
  if (!conjunct || conjunct->kind != TERM_PURE || innermost_predicate(report))
    return NULL;
  Term *fact = term_operand(conjunct, 0);
  while (fact->kind == TERM_AND) {
    Term *left = instance_of(report, term_operand(fact, 0));
    fact = term_operand(fact, left && !term_is_false(left));
  }
  return term_is_false(fact) ? NULL : fact;
}

static const char *say_claim(const Report *report, Term *fact) {
  if (report->conjunct)
    return say_written(report->glossary, report->conjunct);
  if (!term_is_false(fact))
    return say(report->glossary, fact);
  Term *requirement = unwritten_requirement(report);
  return requirement ? term_show(report->body->arena, requirement)
                     : say(report->glossary, enclosing_conjunct(report));
}

static void state_claim(Report *report, Term *fact) {
  Diagnostic *error = report->error;
  const char *claim = say_claim(report, fact);
  if (strcmp(claim, "false") == 0) {
    error->message = arena_format(
        error->arena, "%s needs `false`, but nothing shows that it cannot be reached", report->need.subject);
    return;
  }
  error->message = arena_format(error->arena, "%s needs `%s`, which %s", report->need.subject, claim,
                                is_refuted(report, fact) ? "is false here" : "does not follow");
  const char *values = term_is_false(fact) && report->conjunct ? values_in_conjunct(report) : NULL;
  if (values)
    diagnostic_caret(error, "here %s", values);
}

static void explain_opening(Report *report) {
  Body *body = report->body;
  const char *name = say(report->glossary, report->need.invariant);
  bool is_listing = report->need.kind == NEED_MAY_OPEN;
  report->error->message =
      arena_format(body->arena, "%s opens the invariant `%s`, which %s", report->need.subject, name,
                   is_listing                              ? "no `opens` clause allows here"
                   : term_is_false(report->failure.needed) ? "is open already"
                                                           : "may be open already");
  if (is_listing) {
    bool is_declared = body->routine->kind == ROUTINE_FUNCTION;
    if (body->routine->kind == ROUTINE_PROOF)
      set_help(report, "a `prove` block cannot open an invariant");
    else
      set_help(report, "add `opens %s` to the contract of %s", name,
               is_declared ? arena_format(body->arena, "`%s`", body->declaration->name) : "the closure");
    return;
  }
  for (const Enclosure *enclosure = body->routine->enclosure; enclosure; enclosure = enclosure->outer)
    if (enclosure->opening.file)
      diagnostic_label(report->error, enclosure->opening, "this one is still open");
  if (term_is_false(report->failure.needed))
    set_help(report, "what an open invariant holds is owned here already; it cannot be lent twice");
  else
    set_help(report, "if they are different invariants, say so with `requires %s`",
             say(report->glossary, report->failure.needed));
}

static void explain_obligation(Report *report) {
  Body *body = report->body;
  Obligation obligation = *report->need.obligation;
  obligation.hypothesis = resolve(&body->kernel, obligation.hypothesis);
  obligation.goal = resolve(&body->kernel, obligation.goal);
  // Proving it again, conjunct by conjunct, finds the one that fails under the hypothesis.
  Unproved unproved;
  if (prove_obligations(body->logic, solver_of(report), report->failure.facts,
                        (Obligations){&obligation, 1, 0}, &unproved))
    unproved = (Unproved){&obligation, report->failure.needed, report->failure.facts, VERDICT_UNPROVED};
  report->error = report_obligation(report->glossary, solver_of(report), unproved, body->diagnostics);
  if (!obligation.measure_before)
    suggest_knowledge(report, unproved.goal);
}

void explain_fact(Report *report) {
  const Failure *failure = &report->failure;
  Body *body = report->body;
  Need need = report->need;
  Term *fact = simplify_in_case(&body->prover, failure->guard, failure->needed);
  if (need.obligation) {
    explain_obligation(report);
    return;
  }
  report->error =
      report_error(body->diagnostics, need.code == CODE_SYNTAX ? CODE_UNPROVED : need.code, need.span,
                   "%s needs %s", need.subject, need.property ? need.property : "a fact");
  if (need.invariant) {
    explain_opening(report);
    return;
  }
  if (explain_by_protocol(report))
    return;
  if (!need.property)
    state_claim(report, fact);
  // What an action demands of all frames or all later values is better said in words alone.
  if (!term_is_false(fact) && !(need.property && fact->has_quantifiers))
    diagnostic_caret(report->error, "cannot prove `%s`", say(report->glossary, fact));
  if (need.code == CODE_LAW)
    set_help(report,
             "only what no later write can undo may be witnessed, such as a lower bound of a rising value");
  if (need.property && fact->has_quantifiers)
    return;
  explain_counterexample(report->glossary, solver_of(report), facts_of_case(report), failure->needed,
                         report->error);
  suggest_knowledge(report, fact);
}

// Whether they are one recursive predicate at different addresses, like two segments of a list.
static bool has_other_ends(Term *needed, Term *held) {
  if (needed->kind != TERM_CALL || held->kind != TERM_CALL || needed->function != held->function ||
      !needed->function->is_recursive)
    return false;
  FOR_EACH (operand, needed->operands)
    if (type_is_address(operand->type) && operand != term_operand(held, operand_index))
      return true;
  return false;
}

// Whether the goal itself names the value, rather than leaving it to an existential.
static bool is_fixed_value(const Report *report) {
  const Failure *failure = &report->failure;
  if (failure->needed->kind != TERM_POINTS_TO || value_of(failure->needed)->kind != TERM_VARIABLE)
    return false;
  const Variable *value = value_of(failure->needed)->variable;
  bool is_mentioned = term_mentions(report->goal.assertion, value);
  FOR_EACH (witness, failure->witnesses)
    is_mentioned |= term_mentions(witness, value);
  return is_mentioned && value->kind == VARIABLE_GHOST;
}

void explain_value(Report *report) {
  const Failure *failure = &report->failure;
  Prover *prover = &report->body->prover;
  const char *needed = say(report->glossary, simplify_in_case(prover, failure->guard, failure->needed));
  report->error =
      report_error(report->body->diagnostics, CODE_UNPROVED, report->need.span, "%s needs `%s`, but %s `%s`",
                   report->need.subject, needed,
                   report->body->routine->kind == ROUTINE_FIT ? "is given" : "what is owned is",
                   say(report->glossary, simplify_in_case(prover, failure->guard, failure->held)));
  diagnostic_caret(report->error, "needs `%s`", needed);
  Term *same = term_congruence(report->body->logic, failure->held, failure->needed, NULL);
  explain_counterexample(report->glossary, solver_of(report), facts_of_case(report), same, report->error);
  if (has_other_ends(failure->needed, failure->held))
    set_help(report, INDUCTION_HELP);
  else if (gives_back_to_others(&report->need) && is_fixed_value(report))
    set_help(report, OUTWARD_BINDING_HELP);
  else
    suggest_knowledge(report, same);
}
