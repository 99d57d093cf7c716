// Taking assertions apart into the prover's normal form.
#pragma once

#include "prover/expansion.h"

// Applies an elimination to a holding wherever it is held, and absorbs the parts.
// `witness` is for STEP_FORALL_ELIM and `side` for STEP_AND_ELIM.
void eliminate(Prover *prover, StepKind kind, Holding *holding, Term *witness, unsigned side);

// For an application or `payload` that is stuck on a variable: a value of its first operand, known from the
// facts, with which it computes. Otherwise NULL.
Term *computing_head(Prover *prover, Term *assertion, Term *guard);
bool absorb_computed(Prover *prover, Owned *owned);

// Learns more than absorbing did: what lies deeper in folded predicates, and how their cells, and those that
// `question` is about, compare with the others. Returns whether there was anything to learn.
bool learn_deeply(Prover *prover, Term *question);
