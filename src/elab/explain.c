// Turns a failed proof into a diagnostic. The message says what was needed and by whom; labels point at where
// that is written; remarks give the case, values that break it, what is owned, and last of all a repair.
#include "elab/explain.h"

#include "lower/protocol_report.h"
#include "prover/derivation.h"

#include <string.h>

enum {
  LARGEST_SHOWN_CASE = 24
};

Glossary *glossary_here(Body *body) {
  Terms cells = {0};
  OwnedList owned_cells = context_cells(body->arena, context_of(body));
  FOR_EACH (owned, owned_cells)
    VECTOR_PUSH(body->arena, cells, owned->holding->assertion);
  return glossary_create(&body->scope, &body->kernel.definitions, cells);
}

void set_help(Report *report, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report->help = arena_format_list(report->body->arena, format, arguments);
  va_end(arguments);
}

Facts *facts_of_case(const Report *report) {
  return facts_add(report->body->logic, report->failure.facts, report->failure.guard);
}

bool holds_in_case(const Report *report, Term *fact, Effort effort) {
  return solver_prove(report->body->elaborator->solver, facts_of_case(report), fact, effort) ==
         VERDICT_PROVED;
}

const Need *need_met_at(const Body *body, Span span) {
  FOR_EACH (need, body->needs_met)
    if (span_equal(need.span, span))
      return &body->needs_met.items[need_index];
  return NULL;
}

bool calls_library(const Need *need, const char *function) {
  return need->callee && need->callee->module->is_library && strcmp(need->callee->name, function) == 0;
}

static void explain_exhaustion(Report *report) {
  const Failure *failure = &report->failure;
  Diagnostics *diagnostics = report->body->diagnostics;
  Need need = report->need;
  if (failure->kind == FAILURE_LIMIT) {
    report->error = report_error(
        diagnostics, CODE_LIMIT, need.span, "%s needs an assertion that is too large to prove: `%s`",
        need.subject, say(report->glossary, failure->predicate ? failure->predicate : failure->needed));
    return;
  }
  // With the values put in, the goal may have grown past reading.
  const char *goal = report->conjunct && failure->needed->size > LARGEST_SHOWN_CASE
                         ? say_written(report->glossary, report->conjunct)
                         : say(report->glossary, failure->needed);
  report->error = report_error(diagnostics, CODE_BUDGET, need.span,
                               "the solver ran out of budget on `%s`, which %s needs", goal, need.subject);
  set_help(report,
           "it may be false; if it is true, assert smaller steps towards it, or raise `--solver-budget`");
}

static void explain_endless_fold(Report *report) {
  DiagnosticCode code = report->failure.kind == FAILURE_MISSING ? CODE_RESOURCE : CODE_UNPROVED;
  report->error = report_error(report->body->diagnostics, code, report->need.span,
                               "%s needs `%s`, which no fixed number of folds makes out of what is owned",
                               report->need.subject, say(report->glossary, report->failure.needed));
  set_help(report, INDUCTION_HELP);
}

static void explain_by_kind(Report *report) {
  switch (report->failure.kind) {
  case FAILURE_MISSING:
  case FAILURE_SHARE:
    explain_resource(report);
    break;
  case FAILURE_VALUE:
    explain_value(report);
    break;
  case FAILURE_FACT:
    explain_fact(report);
    break;
  case FAILURE_BUDGET:
  case FAILURE_LIMIT:
    explain_exhaustion(report);
    break;
  }
}

// The call and the exit of a wrapper are nowhere in the source.
static void speak_of_fit(Report *report) {
  Need *need = &report->need;
  const char *name = report->body->routine->activation.procedure->name;
  Arena *arena = report->body->arena;
  const char *who = strcmp(name, "closure") == 0 ? "this closure" : arena_format(arena, "`%s`", name);
  need->subject = arena_format(arena, "%s does not fit the type that is expected: %s", who,
                               need->kind == NEED_EXIT ? "the type" : "it");
  need->source = need->kind == NEED_EXIT ? "promised by the type" : "required here";
}

static void suggest_fit(Report *report) {
  if (report->need.kind == NEED_EXIT)
    set_help(report, "the function's own `ensures` has to give all that the type's `ensures` promises");
  else if (report->need.kind == NEED_CALL)
    set_help(report, "the function may require no more than the type's `requires` gives it");
  else
    set_help(report, "the function may open no more than the type's `opens` lists");
}

// A conjunct within the statement itself is marked instead of the statement, if that keeps the line.
static void mark_conjunct(Report *report) {
  Diagnostic *error = report->error;
  Span span = report->conjunct_span;
  const Lowering *lowering = report->body->scope.lowering;
  Term *predicate = innermost_predicate(report);
  if (!span.file || span_equal(span, error->span))
    return;
  if (predicate)
    diagnostic_label(
        error, span, "needed to make `%s`",
        say(report->glossary, simplify_in_case(&report->body->prover, report->failure.guard, predicate)));
  else if (!report->need.source && span_contains(error->span, span) &&
           line_of(lowering, span) == line_of(lowering, error->span))
    error->span = span;
  else
    diagnostic_label(error, span, "%s", report->need.source ? report->need.source : "this part");
}

static void point_at_payload(Report *report) {
  Term *written = declared_conjunct(report);
  if (!written || written->kind != TERM_PAYLOAD)
    return;
  Report outermost = *report;
  outermost.failure.nesting = NULL;
  Term *protocol = instance_of(&outermost, term_operand(written, 0));
  size_t labels = report->error->labels.count;
  if (protocol)
    explain_payload(report->glossary, report->body->elaborator->solver, facts_of_case(report), protocol,
                    report->error);
  report->speaks_of_protocol |= report->error->labels.count > labels && !innermost_predicate(report);
}

static void explain_case(Report *report) {
  const Failure *failure = &report->failure;
  if (failure->predicate && failure->predicate != innermost_predicate(report))
    diagnostic_remark(report->error, "as part of", "%s", say(report->glossary, failure->predicate));
  if (failure->disjunction)
    diagnostic_remark(report->error, "note", "neither side of `%s` can be shown",
                      say(report->glossary, failure->disjunction));
  else if (!term_is_true(failure->guard) && failure->guard->size <= LARGEST_SHOWN_CASE)
    diagnostic_remark(report->error, "when", "%s", say(report->glossary, failure->guard));
}

void finish_report(Report *report) {
  if (report->help)
    diagnostic_remark(report->error, "help", "%s", report->help);
  explain_names(report->glossary, report->error);
}

void report_failure(Body *body, Goal goal, Need need) {
  Report report = {.body = body,
                   .failure = body->prover.failure,
                   .goal = goal,
                   .need = need,
                   .glossary = glossary_here(body)};
  bool is_fit = body->routine->kind == ROUTINE_FIT;
  if (is_fit)
    speak_of_fit(&report);
  blame_predicate(&report);
  find_conjunct(&report);
  if (report.needs_induction)
    explain_endless_fold(&report);
  else
    explain_by_kind(&report);
  point_at_payload(&report);
  if (!report.speaks_of_protocol || !need.callee || !need.callee->module->is_library)
    mark_conjunct(&report);
  explain_case(&report);
  if (is_fit)
    suggest_fit(&report);
  else
    explain_owned(&report);
  finish_report(&report);
}

void report_unproved(Body *body, Unproved unproved) {
  Report report = {.body = body, .glossary = glossary_here(body)};
  report.error = report_obligation(report.glossary, body->elaborator->solver, unproved, body->diagnostics);
  finish_report(&report);
}
