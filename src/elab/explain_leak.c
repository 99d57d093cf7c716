// Warns of a cell that is still owned where ownership ends, and guesses what was meant to become of it.
#include "elab/explain.h"

enum {
  MOST_LEAKS = 16 // That are reported in one function.
};

static Term *subject_of(Term *leaked) {
  return leaked->operands.count > 0 ? term_operand(leaked, 0) : leaked;
}

static void explain_held_lock(Report *report, Term *lock) {
  const char *name = say_aside(report->glossary, lock);
  Body *body = report->body;
  const Need *acquired = NULL;
  size_t count = 0;
  FOR_EACH (need, body->needs_met)
    if (calls_library(&need, "acquire") || calls_library(&need, "try_acquire")) {
      acquired = &body->needs_met.items[need_index];
      count++;
    }
  if (count == 1)
    diagnostic_label(report->error, acquired->span, "acquired here");
  set_help(
      report,
      "it belongs to the lock `%s`: give it back with `release(%s)`, or other threads will wait for ever",
      name, name);
}

static void suggest_disposal(Report *report, Term *leaked) {
  Term *subject = subject_of(leaked);
  const char *atom = say_aside(report->glossary, without_value(report->body, leaked));
  bool is_cell = leaked->kind == TERM_POINTS_TO || leaked->kind == TERM_ALLOCATED;
  const char *freeing =
      is_cell ? arena_format(report->body->arena, "`free(%s)`", say_aside(report->glossary, subject))
              : "free its cells";
  if (subject->kind == TERM_VARIABLE && subject->variable->origin == ORIGIN_RESULT &&
      !subject->variable->name)
    set_help(report, "keep the result with `let`, and free it or hand it on");
  else if (subject->kind == TERM_VARIABLE && subject->variable->origin == ORIGIN_ROUND &&
           subject->variable->name)
    set_help(
        report,
        "the next round gets only what the invariant lists: list this too, or free it before `%s` changes",
        subject->variable->name);
  else if (is_about_parameters(report, subject))
    set_help(report, "give it back with `ensures %s`, or %s, or say that this is meant with `drop %s;`", atom,
             freeing, atom);
  else
    set_help(report, "%s, or hand it on, or say that this is meant with `drop %s;`", freeing, atom);
}

// Where the cell was allocated, if that was in this function, or else where the holding was last gained.
static void point_at_origin(const Holding *holding, Diagnostic *warning) {
  Term *subject = subject_of(holding->assertion);
  if (subject->kind == TERM_VARIABLE && subject->variable->origin == ORIGIN_RESULT)
    diagnostic_label(warning, subject->variable->span, "it comes from here");
  else if (holding->span.file && !span_equal(holding->span, warning->span))
    diagnostic_label(warning, holding->span, "owned since here");
}

void warn_of_leak(Body *body, const Holding *holding, Span span, const char *place) {
  if (++body->leak_count > MOST_LEAKS)
    return;
  Report leak = {.body = body, .glossary = glossary_here(body)};
  Term *keeper = find_keeper(body, holding->assertion);
  bool is_shared = keeper && keeper->kind == TERM_CALL && keeper->function->is_persistent;
  bool is_locked = is_shared && is_library_predicate(body, keeper, "protects");
  leak.error =
      report(body->diagnostics, SEVERITY_WARNING, CODE_LEAK, span, "`%s` is still owned at %s, so %s",
             say_aside(leak.glossary, without_value(body, holding->assertion)), place,
             is_locked ? "its lock is never released" : "its memory is never freed");
  if (!is_locked)
    point_at_origin(holding, leak.error);
  if (is_locked)
    explain_held_lock(&leak, term_operand(keeper, 0));
  else if (is_shared)
    set_help(&leak, "it was taken from `%s`, where others may be waiting for it: give it back",
             say_aside(leak.glossary, keeper));
  else
    suggest_disposal(&leak, holding->assertion);
  finish_report(&leak);
  if (body->leak_count == MOST_LEAKS)
    diagnostic_remark(leak.error, "note", "any further leaks in this function are not shown");
}
