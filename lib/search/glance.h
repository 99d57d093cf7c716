// A cheap guess at whether a run is getting anywhere, for deciding how much a real search is worth.
#pragma once

#include "run/machine.h"
#include "search/tuples.h"

typedef enum {
  GLANCE_ALL_MOVED, // No runnable thread is where an earlier glance saw one.
  GLANCE_MIXED,
  GLANCE_NONE_MOVED,
} Glance;

// Looks at the top of each runnable thread's stack, and at the cell that it is about to use. `seen` starts
// zeroed, and remembers a fingerprint of each. The answer does not depend on addresses, so runs repeat.
Glance glance_at(Tuples *seen, const Machine *machine);
