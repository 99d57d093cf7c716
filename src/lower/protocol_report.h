// Explains a failed proof about a protocol in the protocol's own words.
#pragma once

#include "logic/solver.h"
#include "report/diagnostic.h"

// `unsubstituted_goal` is a boolean conjunct of a callee's precondition, such as `accepts(p, x)`, that does
// not follow from `facts` at `arguments`. If it is about a protocol, this rewrites the diagnostic's message,
// says which step was expected and which clause fails, and returns true. Otherwise it changes nothing.
bool explain_protocol_goal(Logic *logic, Solver *solver, Facts *facts, Term *unsubstituted_goal,
                           const Substitution *arguments, Diagnostic *diagnostic);
