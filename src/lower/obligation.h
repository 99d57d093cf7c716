// Proving obligations, and saying why one fails.
#pragma once

#include "lower/glossary.h"

typedef struct {
  const Obligation *obligation;
  Term *goal; // The first conjunct of it that fails.
  Facts *facts;
  Verdict verdict;
} Unproved;

// Returns whether each obligation follows from `facts`. If not, `*unproved` is about the first that fails.
bool prove_obligations(Logic *logic, Solver *solver, Facts *facts, Obligations obligations,
                       Unproved *unproved);

// The caller may add remarks, and then has to call `explain_names`.
Diagnostic *report_obligation(Glossary *glossary, Solver *solver, Unproved unproved,
                              Diagnostics *diagnostics);

// Says, beside the caret, what becomes of a measure that has to fall.
void explain_measure(Glossary *glossary, Term *before, Term *after, Diagnostic *diagnostic);
