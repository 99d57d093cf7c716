// The ledger of a PCM cell. A PCM cannot subtract, so the cell keeps each outstanding part, and the frame of
// a step is the composition of the others. The functions that take a Runner need a budget to have been begun.
#pragma once

#include "run/runner.h"

// A ledger that cannot be kept, say because a part is unknown, becomes unknown for good.
void pcm_add_part(Cell *cell, Value part);
void pcm_remove_part(Cell *cell, Value part);

// Merges the part into those that were dropped, so that the ledger does not grow.
void pcm_drop_part(Runner *runner, Cell *cell, Value part);

// A composition in progress. Start it as `{VALUE_TRUE, pcm_one(...)}`.
typedef struct {
  Value is_valid;
  Value value; // Unknown if it is not valid.
} Composition;

Value pcm_one(Runner *runner, const Cell *cell);
Composition pcm_compose(Runner *runner, const Cell *cell, Composition so_far, Value part);
Composition pcm_outstanding(Runner *runner, const Cell *cell);

// Whether the outstanding parts compose, and to what the cell holds: true, false or unknown.
Value pcm_is_coherent(Runner *runner, const Cell *cell);

// Looks for a `*rest` that composes with `part` to give `whole`. That cannot be decided, so it tries a few
// likely ones, such as the difference field by field. False if none fits, or unknown if they also fail on an
// example that has a rest, and so do not suit this PCM.
Value pcm_subtract(Runner *runner, const Cell *cell, Value whole, Value part, Value *rest);

// Like `pcm_is_coherent`, but what nobody claims of the cell is first counted as dropped.
Value pcm_settle(Runner *runner, Cell *cell);
