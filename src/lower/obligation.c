// Proving obligations, and saying why one fails.
#include "base/text.h"
#include "lower/lowering.h"

#include <string.h>

enum {
  SHOWN_VARIABLES = 8
};

static const char *name_of(Term *term) {
  if (term->kind == TERM_VARIABLE)
    return term->has_unknowns ? NULL : term->variable->name;
  return term->alias;
}

// The parts of a goal that a person knows by name. Of two with one name, the newer is taken.
static void collect_named(Arena *arena, Term *term, Map *seen, Terms *named) {
  if (!term->has_variables || map_get(seen, term->id))
    return;
  map_put(arena, seen, term->id, term);
  if (!name_of(term)) {
    FOR_EACH (operand, term->operands)
      collect_named(arena, operand, seen, named);
    return;
  }
  FOR_EACH (other, *named)
    if (strcmp(name_of(other), name_of(term)) == 0) {
      named->items[other_index] = other->id > term->id ? other : term;
      return;
    }
  if (named->count < SHOWN_VARIABLES)
    VECTOR_PUSH(arena, *named, term);
}

void explain_values(Solver *solver, Facts *facts, Term *goal, Terms shown, Diagnostic *diagnostic) {
  Arena *arena = diagnostic->arena;
  const char **values = shown.count ? solver_counterexample(solver, arena, facts, goal, shown) : NULL;
  if (!values)
    return;
  Text text = {.arena = arena};
  FOR_EACH (term, shown)
    if (values[term_index])
      text_format(&text, "%s%s = %s", text.length ? ", " : "", term_show(arena, term), values[term_index]);
  if (text.length)
    diagnostic_remark(diagnostic, "fails when", "%s", text_string(&text));
}

void explain_counterexample(Solver *solver, Facts *facts, Term *goal, Diagnostic *diagnostic) {
  Terms named = {0};
  collect_named(diagnostic->arena, goal, &(Map){0}, &named);
  explain_values(solver, facts, goal, named, diagnostic);
}

Diagnostic *report_no_verdict(Logic *logic, Verdict verdict, Span span, const char *purpose,
                              Diagnostics *diagnostics) {
  if (logic_is_exhausted(logic))
    return report_error(diagnostics, CODE_LIMIT, span, "the terms needed for %s are too large", purpose);
  if (verdict != VERDICT_OUT_OF_BUDGET)
    return NULL;
  Diagnostic *diagnostic = report_error(diagnostics, CODE_BUDGET, span,
                                        "the solver ran out of budget on what is needed for %s", purpose);
  diagnostic_remark(diagnostic, "help", "prove it in smaller steps, or raise `--solver-budget`");
  return diagnostic;
}

static void report_unproved(Solver *solver, Facts *facts, Term *goal, const Obligation *obligation,
                            Diagnostics *diagnostics) {
  DiagnosticCode code = obligation->code;
  Span span = obligation->span;
  const char *purpose = obligation->purpose;
  const char *shown = term_show(diagnostics->arena, goal);
  Diagnostic *diagnostic;
  if (code == CODE_FRAMING) {
    diagnostic = report_error(diagnostics, code, span, "%s is not known to be framed by anything to its left",
                              purpose);
    if (!term_is_false(goal))
      diagnostic_caret(diagnostic, "owned only if `%s`", shown);
    diagnostic_remark(diagnostic, "help", "put a `|->` for the cell before the read");
    return;
  }
  if (!term_is_false(goal))
    diagnostic = report_error(diagnostics, code, span, "cannot prove `%s`, needed for %s", shown, purpose);
  else if (code == CODE_TERMINATION)
    diagnostic =
        report_error(diagnostics, code, span, "the measure does not fall, as is needed for %s", purpose);
  else
    diagnostic = report_error(diagnostics, code, span, "what is needed for %s is false here", purpose);
  if (code == CODE_TERMINATION)
    diagnostic_remark(diagnostic, "note",
                      "`decreases` has to get smaller, and an `int` has to stay non-negative");
  explain_counterexample(solver, facts, goal, diagnostic);
}

// Proves a conjunction part by part, so that a report names only the part that fails.
static bool discharge(Logic *logic, Solver *solver, Facts *facts, Term *goal, const Obligation *obligation,
                      Diagnostics *diagnostics) {
  if (goal->kind == TERM_AND) {
    Term *left = term_operand(goal, 0);
    return discharge(logic, solver, facts, left, obligation, diagnostics) &&
           discharge(logic, solver, facts_add(logic, facts, left), term_operand(goal, 1), obligation,
                     diagnostics);
  }
  Verdict verdict = solver_prove(solver, facts, goal, EFFORT_FULL);
  if (verdict == VERDICT_PROVED)
    return true;
  if (!report_no_verdict(logic, verdict, obligation->span, obligation->purpose, diagnostics))
    report_unproved(solver, facts, goal, obligation, diagnostics);
  return false;
}

bool discharge_obligations(Logic *logic, Solver *solver, Facts *facts, Obligations obligations,
                           Diagnostics *diagnostics) {
  FOR_EACH (obligation, obligations) {
    Facts *known = facts_add(logic, facts, obligation.hypothesis);
    if (!discharge(logic, solver, known, obligation.goal, &obligation, diagnostics))
      return false;
  }
  return true;
}
