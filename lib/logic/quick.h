// The decision procedure that spares most goals a trip to Z3. It knows the connectives, equality, datatypes,
// linear arithmetic, definitions and a little about sequences. It looks only at the facts nearest the goal,
// so its cost has a bound that does not depend on how many there are. Private to lib/logic.
#pragma once

#include "logic/egraph.h"
#include "logic/lemmas.h"
#include "logic/ranges.h"

// What is kept from one goal to the next.
typedef struct {
  Logic *logic;
  FactIndex index;
  Lemmas lemmas;
  Ranges ranges;
  Egraph graph;
  Egraph graph_with_ranges;
} Quick;

Quick *quick_create(Arena *arena, Logic *logic);
void quick_destroy(Quick *quick);

typedef enum {
  QUICK_PROVED,
  QUICK_INDEPENDENT, // The goal fails in some case, and a stronger prover is unlikely to rule that out.
  QUICK_UNKNOWN,
} QuickAnswer;

// Tries to prove `goal` from the facts that the index is at.
QuickAnswer quick_prove(Quick *quick, Viewpoint viewpoint, Term *goal, Effort effort);
