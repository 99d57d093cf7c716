// Obligations are proved without steps, and reported in terms of the expression that gave rise to them.
#include "lower/obligation.h"

#include "lower/counterexample.h"
#include "lower/lowering.h"

// Proves a conjunction part by part, so that a report names only the part that fails.
// A part that is in `seen` has been proved further to the left.
static bool discharge(Logic *logic, Solver *solver, Facts *facts, Term *goal, Map *seen, Unproved *unproved) {
  if (map_get(seen, goal->id))
    return true;
  map_put(logic_arena(logic), seen, goal->id, goal);
  if (goal->kind == TERM_AND) {
    Term *left = term_operand(goal, 0);
    return discharge(logic, solver, facts, left, seen, unproved) &&
           discharge(logic, solver, facts_add(logic, facts, left), term_operand(goal, 1), seen, unproved);
  }
  *unproved = (Unproved){unproved->obligation, goal, facts, solver_prove(solver, facts, goal, EFFORT_FULL)};
  return unproved->verdict == VERDICT_PROVED;
}

bool prove_obligations(Logic *logic, Solver *solver, Facts *facts, Obligations obligations,
                       Unproved *unproved) {
  FOR_EACH (obligation, obligations) {
    unproved->obligation = &obligations.items[obligation_index];
    Facts *known = facts_add(logic, facts, obligation.hypothesis);
    if (!discharge(logic, solver, known, obligation.goal, &(Map){0}, unproved))
      return false;
  }
  return true;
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

static Diagnostic *report_unframed(Glossary *glossary, Unproved unproved, Diagnostics *diagnostics) {
  const Obligation *obligation = unproved.obligation;
  Diagnostic *error = report_error(diagnostics, CODE_FRAMING, obligation->span,
                                   "nothing to the left of %s is known to own the cell", obligation->purpose);
  if (!term_is_false(unproved.goal))
    diagnostic_caret(error, "owned only if `%s`", say(glossary, unproved.goal));
  diagnostic_remark(error, "help", "put a `|->` for the cell before the read");
  return error;
}

// The conjunct of a pure function's `requires` that comes to `goal` in a call, or NULL.
static const Written *find_requirement(Glossary *glossary, const Written *call, Term *goal) {
  Lowering *lowering = glossary_lowering(glossary);
  if (call->term->kind != TERM_CALL)
    return NULL;
  FOR_EACH (clause, call->expr->declaration->signature->clauses) {
    WrittenList conjuncts =
        clause.kind == CLAUSE_REQUIRES ? written_conjuncts(lowering, clause.expr) : (WrittenList){0};
    FOR_EACH (conjunct, conjuncts)
      if (glossary_resolve(glossary, term_instantiate(lowering->logic, call->term, conjunct->term)) == goal)
        return conjunct;
  }
  return NULL;
}

// `call` is NULL unless the expressions are in the declaration of its function.
static void show_values(Glossary *glossary, WrittenList expressions, Term *call, Diagnostic *error) {
  Logic *logic = glossary_lowering(glossary)->logic;
  Terms values = {0};
  FOR_EACH (written, expressions)
    VECTOR_PUSH(error->arena, values, call ? term_instantiate(logic, call, written->term) : written->term);
  const char *text = say_values(glossary, expressions, values);
  if (text)
    diagnostic_caret(error, "here %s", text);
}

static Diagnostic *report_claim(Glossary *glossary, Unproved unproved, const Written *written,
                                Diagnostics *diagnostics) {
  const Obligation *obligation = unproved.obligation;
  const Written *call = obligation->is_precondition ? written : NULL;
  const Written *claim = call ? find_requirement(glossary, call, unproved.goal) : written;
  bool is_false = term_is_false(unproved.goal);
  Diagnostic *error =
      report_error(diagnostics, obligation->code, obligation->span, "%s needs `%s`, which %s",
                   obligation->purpose, claim ? say_written(glossary, claim) : say(glossary, unproved.goal),
                   is_false ? "is false here" : "does not follow");
  if (!call || !claim)
    return error;
  diagnostic_label(error, claim->expr->span, "required by `%s`", call->expr->declaration->name);
  if (is_false)
    show_values(glossary, written_inputs(glossary_lowering(glossary), claim->expr), call->term, error);
  return error;
}

Diagnostic *report_obligation(Glossary *glossary, Solver *solver, Unproved unproved,
                              Diagnostics *diagnostics) {
  Lowering *lowering = glossary_lowering(glossary);
  const Obligation *obligation = unproved.obligation;
  Diagnostic *error = report_no_verdict(lowering->logic, unproved.verdict, obligation->span,
                                        obligation->purpose, diagnostics);
  if (error)
    return error;
  if (obligation->code == CODE_FRAMING)
    return report_unframed(glossary, unproved, diagnostics);
  const Written *written = written_at(lowering, obligation->span);
  if (obligation->property)
    error = report_error(diagnostics, obligation->code, obligation->span, "%s needs %s", obligation->purpose,
                         obligation->property);
  else
    error = report_claim(glossary, unproved, written, diagnostics);
  if (obligation->measure_before)
    explain_measure(glossary, obligation->measure_before, obligation->measure_after, error);
  else if (!term_is_false(unproved.goal))
    diagnostic_caret(error, "cannot prove `%s`", say(glossary, unproved.goal));
  else if (obligation->property && written)
    show_values(glossary, written_operands(lowering, written->expr), NULL, error);
  explain_counterexample(glossary, solver, unproved.facts, unproved.goal, error);
  return error;
}

void explain_measure(Glossary *glossary, Term *before, Term *after, Diagnostic *diagnostic) {
  const char *start = say(glossary, before);
  if (glossary_resolve(glossary, before) == glossary_resolve(glossary, after))
    diagnostic_caret(diagnostic, "it stays at `%s`", start);
  else
    diagnostic_caret(diagnostic, "it goes from `%s` to `%s`", start, say(glossary, after));
}
