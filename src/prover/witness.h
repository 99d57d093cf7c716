// Finds values for the unknowns of a goal, and the side of a disjunction to prove, by a dry run of matching
// the goal against what is owned. It takes nothing, though it may unfold and gather.
#pragma once

#include "prover/derivation.h"

// Where several holdings match, which to take. Counting through these is how a failed goal backtracks.
typedef struct {
  VECTOR(struct Choice) made;
  size_t next;
} Choices;

struct Choice {
  size_t taken;
  size_t options;
};

// Moves to the next combination, if there is one.
bool next_choices(Choices *choices);

typedef struct {
  Terms values; // One for each unknown. Those that nothing determines get a default.
  Term *split;  // The first condition on which it depended what is owned, or NULL.
} Witnesses;

Witnesses find_witnesses(Prover *prover, Term *assertion, Terms unknowns, Term *guard, Choices *choices);

// The condition under which to prove the left side of a disjunction that has no unknowns.
Term *find_selector(Prover *prover, Term *disjunction, Term *guard);
