// Turns a failed proof into a diagnostic: what was needed and by whom, what is owned instead, where the
// missing thing went, and values that break a fact.
#include "elab/body.h"

#include "lower/protocol_report.h"
#include "prover/unify.h"

static const char *show(Body *body, Term *term) {
  return term_show(body->arena, term);
}

// The conjunct of the declared assertion that failed, with the names that its author used.
static Term *written_conjunct(const Failure *failure, Need need) {
  Term *written = need.written;
  if (!written || failure->predicate || failure->disjunction)
    return NULL;
  if (written->kind == TERM_STAR && failure->position < written->operands.count)
    written = term_operand(written, failure->position);
  return written->kind == TERM_PURE ? term_operand(written, 0) : NULL;
}

static Term *failed_part(Body *body, const Failure *failure, Need need, Term *written) {
  while (written->kind == TERM_AND) {
    Term *left = term_substitute(body->logic, term_operand(written, 0), need.arguments);
    bool holds =
        solver_prove(body->elaborator->solver, failure->facts,
                     term_implies(body->logic, failure->guard, left), EFFORT_SEARCH) == VERDICT_PROVED;
    written = term_operand(written, holds);
  }
  return written;
}

static Diagnostic *explain_fact(Body *body, const Failure *failure, Need need) {
  DiagnosticCode code = need.code == CODE_SYNTAX ? CODE_UNPROVED : need.code;
  Term *written = written_conjunct(failure, need);
  if (written)
    written = failed_part(body, failure, need, written);
  bool is_false = term_is_false(failure->needed);
  const char *fact = is_false && written ? show(body, written) : show(body, failure->needed);
  Diagnostic *error = NULL;
  if (need.property)
    error = report_error(body->diagnostics, code, need.span, "%s needs %s", need.subject, need.property);
  else if (is_false && !written)
    error = report_error(body->diagnostics, code, need.span, "%s needs something that is false here",
                         need.subject);
  else
    error = report_error(body->diagnostics, code, need.span, "%s needs `%s`, which %s", need.subject, fact,
                         is_false && !term_is_false(written) ? "is false here" : "does not follow");
  if (!is_false && !need.property)
    diagnostic_caret(error, "cannot prove `%s`", fact);
  else if (!is_false && !failure->needed->has_quantifiers)
    diagnostic_caret(error, "cannot prove `%s`", fact);
  if (written && explain_protocol_goal(body->logic, body->elaborator->solver,
                                       facts_add(body->logic, failure->facts, failure->guard), written,
                                       need.arguments, error))
    return error;
  explain_counterexample(body->elaborator->solver, failure->facts, failure->question, error);
  return error;
}

static bool is_about_same_thing(Term *needed, Term *used) {
  if (needed->operands.count == 0)
    return needed == used;
  return have_same_head(needed, used) && term_operand(needed, 0) == term_operand(used, 0);
}

// The last use, on the way here, that took something like `needed` for good.
static const Use *find_loss(Body *body, Term *needed, bool *is_by_sibling) {
  for (size_t index = body->prover.uses.count; index-- > 0;) {
    const Use *use = &body->prover.uses.items[index];
    if (use->is_elsewhere || !is_about_same_thing(needed, use->holding->assertion))
      continue;
    Owned *rest = context_find(context_of(body), use->holding);
    if (rest && term_is_true(rest->guard))
      continue;
    *is_by_sibling = body->siblings.first <= index && index < body->siblings.end;
    return use;
  }
  return NULL;
}

static bool is_framed_away(Body *body, Term *needed) {
  for (const Enclosure *enclosure = body->routine->enclosure; enclosure; enclosure = enclosure->outer) {
    if (enclosure->loop || enclosure->region.kind != CTREE_FRAME)
      continue;
    OwnedList framed = context_linear(body->arena, &enclosure->region.outer);
    FOR_EACH (owned, framed)
      if (is_about_same_thing(needed, owned->holding->assertion))
        return true;
  }
  return false;
}

static Diagnostic *explain_missing(Body *body, const Failure *failure, Need need) {
  const char *needed = show(body, failure->needed);
  bool is_by_sibling = false;
  const Use *loss = failure->held ? NULL : find_loss(body, failure->needed, &is_by_sibling);
  bool is_framed = !failure->held && !is_by_sibling && is_framed_away(body, failure->needed);
  Diagnostic *error = NULL;
  if (failure->held)
    error = report_error(body->diagnostics, CODE_RESOURCE, need.span, "%s needs `%s`, but %s`%s` is owned",
                         need.subject, needed, failure->kind == FAILURE_SHARE ? "only " : "",
                         show(body, failure->held));
  else if (is_by_sibling)
    error = report_error(body->diagnostics, CODE_RESOURCE, need.span,
                         "this branch needs `%s`, but the branch before it took `%s`", needed,
                         show(body, failure->needed->kind == TERM_POINTS_TO ? address_of(failure->needed)
                                                                            : loss->holding->assertion));
  else
    error = report_error(body->diagnostics, CODE_RESOURCE, need.span, "%s needs `%s`, which is %s",
                         need.subject, needed, loss && !is_framed ? "no longer owned" : "not owned here");
  diagnostic_caret(error, "needs `%s`", needed);
  if (loss && !is_framed)
    diagnostic_label(error, loss->span, "takes `%s`", show(body, loss->holding->assertion));
  if (is_by_sibling && failure->needed->kind == TERM_POINTS_TO)
    diagnostic_remark(error, "help",
                      "share `%s` through a lock or an invariant; `steelc explain resource` shows how",
                      show(body, address_of(failure->needed)));
  if (is_framed)
    diagnostic_remark(error, "help",
                      "it is owned outside this block, which has only what its `invariant` or `requires` "
                      "lists, and nothing that a `frame` holds back");
  return error;
}

static Diagnostic *explain_value(Body *body, const Failure *failure, Need need) {
  const char *needed = show(body, failure->needed);
  Diagnostic *error =
      report_error(body->diagnostics, CODE_UNPROVED, need.span, "%s needs `%s`, but what is owned is `%s`",
                   need.subject, needed, show(body, failure->held));
  diagnostic_caret(error, "needs `%s`", needed);
  explain_counterexample(body->elaborator->solver, failure->facts, failure->question, error);
  return error;
}

static Diagnostic *explain_exhaustion(Body *body, const Failure *failure, Need need) {
  if (failure->kind == FAILURE_LIMIT)
    return report_error(body->diagnostics, CODE_LIMIT, need.span,
                        "%s needs an assertion that is too large to prove: `%s`", need.subject,
                        show(body, failure->predicate ? failure->predicate : failure->needed));
  Diagnostic *error = report_error(body->diagnostics, CODE_BUDGET, need.span,
                                   "the solver ran out of budget on `%s`, which %s needs",
                                   show(body, failure->needed), need.subject);
  diagnostic_remark(error, "help", "assert smaller steps towards it, or raise `--solver-budget`");
  return error;
}

static Diagnostic *explain_by_kind(Body *body, const Failure *failure, Need need) {
  switch (failure->kind) {
  case FAILURE_MISSING:
  case FAILURE_SHARE:
    return explain_missing(body, failure, need);
  case FAILURE_VALUE:
    return explain_value(body, failure, need);
  case FAILURE_FACT:
    return explain_fact(body, failure, need);
  default:
    return explain_exhaustion(body, failure, need);
  }
}

static bool is_same_span(Span left, Span right) {
  return left.file == right.file && left.start == right.start && left.end == right.end;
}

void warn_of_leak(Body *body, const Holding *holding, Span span, const char *place) {
  Term *assertion = holding->assertion;
  bool is_cell = assertion->kind == TERM_POINTS_TO || assertion->kind == TERM_ALLOCATED;
  const char *shown = term_show(body->arena, assertion);
  Diagnostic *warning = report(body->diagnostics, SEVERITY_WARNING, CODE_LEAK, span,
                               "`%s` is still owned at %s, so its memory is never freed", shown, place);
  if (holding->span.file)
    diagnostic_label(warning, holding->span, "owned since here");
  if (is_cell)
    diagnostic_remark(warning, "help",
                      "free it with `free(%s)`, hand it on, or say that this is meant with `drop %s;`",
                      term_show(body->arena, term_operand(assertion, 0)), shown);
  else
    diagnostic_remark(warning, "help",
                      "free its cells, hand it on, or say that this is meant with `drop %s;`", shown);
}

// What the variables of the written assertion stood for when the proof failed.
static Substitution failed_arguments(Body *body, Need need, Variables variables) {
  Terms witnesses = body->prover.failure.witnesses;
  Substitution arguments = {.type_parameters = need.arguments->type_parameters,
                            .type_arguments = need.arguments->type_arguments};
  Variables mentioned = term_variables(body->arena, need.written);
  FOR_EACH (variable, mentioned) {
    Term *value = map_get(&need.arguments->values, variable->id);
    if (witnesses.count == variables.count)
      value = term_replace(body->logic, value ? value : variable->term, variables, witnesses);
    if (value)
      substitution_add(body->logic, &arguments, variable, value);
  }
  return arguments;
}

void report_failure(Body *body, Goal goal, Need need) {
  const Failure *failure = &body->prover.failure;
  Substitution arguments = need.written ? failed_arguments(body, need, goal.variables) : (Substitution){0};
  need.arguments = &arguments;
  Diagnostic *error = explain_by_kind(body, failure, need);
  if (failure->conjunct.file && !is_same_span(failure->conjunct, need.span)) {
    if (failure->predicate)
      diagnostic_label(error, failure->conjunct, "needed to make `%s`", show(body, failure->predicate));
    else
      diagnostic_label(error, failure->conjunct, "%s", need.source ? need.source : "this part");
  }
  if (failure->disjunction)
    diagnostic_remark(error, "note", "no side of `%s` can be shown", show(body, failure->disjunction));
  else if (!term_is_true(failure->guard))
    diagnostic_remark(error, "when", "%s", show(body, failure->guard));
  if (error->code == CODE_RESOURCE || context_of(body)->linear_count > 0)
    diagnostic_remark(error, "owned here", "%s",
                      show(body, context_assertion(body->logic, context_of(body), false)));
}
