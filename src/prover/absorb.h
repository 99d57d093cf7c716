// Taking assertions apart into the prover's normal form.
#pragma once

#include "prover/expansion.h"

typedef struct {
  StepKind kind;
  Term *guard;   // The case to make it in, or NULL for wherever the holding is held.
  Term *witness; // For STEP_FORALL_ELIM.
  unsigned side; // For STEP_AND_ELIM.
} Elimination;

// Uses a `forall` at one value or a `&&` as one side, and absorbs the parts.
void make_choice(Prover *prover, Elimination choice, Holding *holding);

// For an application or `payload` that is stuck on a variable: a value of its first operand, known from the
// facts, with which it computes. Otherwise NULL.
Term *computing_head(Prover *prover, Term *assertion, Term *guard);
bool absorb_computed(Prover *prover, Owned *owned);

// Learns more than absorbing did: what lies deeper in folded predicates, and how their cells, and those that
// `question` is about, compare with the others. Returns whether there was anything to learn.
bool learn_deeply(Prover *prover, Term *question);
