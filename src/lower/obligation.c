// Proving obligations, and saying why one fails.
#include "base/text.h"
#include "lower/lowering.h"

#include <string.h>

enum {
  SHOWN_VARIABLES = 8
};

// The variables of the goal that a person can recognise. Of two with one name, only the later is shown.
static Terms named_variables(Arena *arena, Term *goal) {
  Variables variables = term_variables(arena, goal);
  Terms shown = {0};
  FOR_EACH (variable, variables) {
    bool is_shown = variable->name && variable->kind != VARIABLE_UNKNOWN && shown.count < SHOWN_VARIABLES;
    for (size_t index = 0; is_shown && index < variables.count; index++) {
      const Variable *other = variables.items[index];
      is_shown = other->id <= variable->id || !other->name || strcmp(other->name, variable->name) != 0;
    }
    if (is_shown)
      VECTOR_PUSH(arena, shown, variable->term);
  }
  return shown;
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
  explain_values(solver, facts, goal, named_variables(diagnostic->arena, goal), diagnostic);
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
    diagnostic =
        report_error(diagnostics, code, span, "nothing to its left is known to own the cell for %s", purpose);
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
