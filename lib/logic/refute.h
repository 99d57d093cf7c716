// A bounded search for a way to give the atoms of an egraph truth values. Private to lib/logic.
#pragma once

#include "logic/egraph.h"

typedef enum {
  OUTCOME_REFUTED,   // What has been assigned is contradictory.
  OUTCOME_SATISFIED, // One case is consistent as far as equality and linear arithmetic can tell.
  OUTCOME_UNKNOWN,
} Outcome;

// Each of `assertions` has been assigned and propagated. The search stops when the graph has taken
// `max_steps`. It leaves the graph in the last case that it tried, for the caller to undo.
Outcome refute_by_cases(Egraph *graph, Nodes assertions, uint64_t max_steps);
