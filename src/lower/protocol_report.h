// Explains a failed proof about a protocol in the protocol's own words. Where the facts do not say which step
// the protocol is at, these leave the diagnostic as it is, and return false.
#pragma once

#include "lower/glossary.h"

// For a goal that does not follow, whose `kind` is TERM_DONE, TERM_SENDING, TERM_RECEIVING or TERM_ACCEPTS.
// Rewrites the message to say which step was expected and which clause fails.
bool explain_protocol_goal(Glossary *glossary, Solver *solver, Facts *facts, TermKind kind, Terms operands,
                           Diagnostic *diagnostic);

// For two protocols that have to be equal. Rewrites the message if they are at different steps.
bool explain_protocol_mismatch(Glossary *glossary, Solver *solver, Facts *facts, const char *subject,
                               Term *needed, Term *held, Diagnostic *diagnostic);

// Points at the step whose `with` clause could not be proved.
void explain_payload(Glossary *glossary, Solver *solver, Facts *facts, Term *protocol,
                     Diagnostic *diagnostic);
