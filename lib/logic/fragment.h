// Judges whether a case that the quick procedure could not refute is likely to be real. Nothing is proved
// from this: it only saves asking Z3. Private to lib/logic.
#pragma once

#include "logic/egraph.h"
#include "logic/solver.h"

// Whether all that bears on `goal`, in the case that the graph is in, is something whose whole meaning the
// quick procedure knows. Everything bears on a goal that is a constant.
bool is_within_fragment(Egraph *graph, Viewpoint viewpoint, Node *goal);

enum {
  MAX_EXPANDED_OPERANDS = 64, // A wider term stays an arbitrary value.
  MAX_GENERATION = 12,        // A term that this many lemmas led to gets none.
};
