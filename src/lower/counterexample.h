// Values that break an unproved goal, in the program's names.
#pragma once

#include "lower/glossary.h"

// Adds to a diagnostic the values of `shown` in a case where the facts hold and the goal does not.
void explain_values(Glossary *glossary, Solver *solver, Facts *facts, Term *goal, Terms shown,
                    Diagnostic *diagnostic);

// The same for the variables and fields that the goal itself mentions.
void explain_counterexample(Glossary *glossary, Solver *solver, Facts *facts, Term *goal,
                            Diagnostic *diagnostic);
