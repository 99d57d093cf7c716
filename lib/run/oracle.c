// MONITOR_FULL: the paper's definition, read literally. After every step, the claims of all threads, frames
// and invariants are put together with `**` and interpreted in the heap. It relies on no ledger for what is
// held.
#include "memory/sequence.h"
#include "run/pcm_ledger.h"

#include <stdlib.h>

// What has been claimed of one cell so far.
typedef struct {
  const Cell *cell;
  Value share;     // For an array, the number of `allocated` claims.
  Value *elements; // The shares of an array's elements.
  Composition parts;
} Tally;

static Tally start_tally(Runner *runner, const Cell *cell) {
  Tally tally = {.cell = cell, .share = VALUE_ZERO};
  if (cell->class->kind == CELL_ARRAY)
    tally.elements = collector_allocate(((size_t)value_as_small(cell->value) + 1) * sizeof(Value));
  if (cell->class->kind == CELL_PCM)
    tally.parts = (Composition){pcm_is_coherent(runner, cell), pcm_one(runner, cell)};
  return tally;
}

// Adds a share, and returns what is wrong with the claim, or NULL.
static const char *add_share(Value *total, Value share, Value outstanding, Value claimed, Value actual) {
  *total = value_add(value_is_unknown(*total) ? VALUE_ZERO : *total, share);
  if (value_is_true(value_less(VALUE_ONE, *total)) || value_is_true(value_less(outstanding, *total)))
    return "is owned more than once";
  return value_is_false(value_equal(claimed, actual)) ? "does not hold what its owner was promised" : NULL;
}

static const char *interpret_slice(Tally *tally, const Claim *claim, const Cell *block) {
  const Slice *slice = value_object(claim->parts[POINTS_TO_ADDRESS]);
  const char *problem = NULL;
  for (size_t index = 0; !problem && index < slice->length; index++) {
    size_t position = slice->offset + index;
    Value claimed = value_index(claim->parts[POINTS_TO_VALUE], value_small((int64_t)index));
    problem = add_share(&tally->elements[position], claim->parts[POINTS_TO_SHARE],
                        cell_element_share(block, position), claimed, block->elements[position]);
  }
  return problem;
}

static const char *interpret_claim(Runner *runner, Tally *tally, const Claim *claim) {
  const Cell *cell = tally->cell;
  bool is_allocated = claim->object.variant == CLAIM_ALLOCATED;
  bool is_array = cell->class->kind == CELL_ARRAY;
  if (is_array && !is_allocated && value_same(value_length(claim->parts[POINTS_TO_ADDRESS]), VALUE_ZERO))
    return NULL;
  if (cell->is_freed)
    return "is still owned after `free`";
  if (is_allocated)
    return add_share(&tally->share, VALUE_ONE, cell->ledger, VALUE_UNIT, VALUE_UNIT);
  if (is_array)
    return interpret_slice(tally, claim, cell);
  if (cell->class->kind != CELL_PCM)
    return add_share(&tally->share, claim->parts[POINTS_TO_SHARE], cell->ledger,
                     claim->parts[POINTS_TO_VALUE], cell->value);
  tally->parts = pcm_compose(runner, cell, tally->parts, claim->parts[POINTS_TO_VALUE]);
  return value_is_false(tally->parts.is_valid) ? "does not include all that is known of it" : NULL;
}

static int compare_cells(const void *left, const void *right) {
  uint64_t first = claimed_cell(*(const Value *)left)->identity.serial;
  uint64_t second = claimed_cell(*(const Value *)right)->identity.serial;
  return (first > second) - (first < second);
}

bool check_whole_memory(Runner *runner) {
  if (runner->machine.is_blind)
    return true;
  Values *leaves = &runner->leaves;
  leaves->count = 0;
  Holders holders = find_holders(runner);
  FOR_EACH (holder, holders)
    claim_collect(holder.claim, leaves);
  if (leaves->count > 1)
    qsort(leaves->items, leaves->count, sizeof(Value), compare_cells);
  Tally tally = {0};
  const char *problem = NULL;
  budget_begin(runner, BUDGET_EXACT, 0);
  for (size_t index = 0; !problem && index < leaves->count; index++) {
    if (claimed_cell(leaves->items[index]) != tally.cell)
      tally = start_tally(runner, claimed_cell(leaves->items[index]));
    problem = interpret_claim(runner, &tally, value_object(leaves->items[index]));
  }
  budget_end(runner);
  return !problem || runner_fail(runner, FAILURE_FRAME, tally.cell, "after this step %s %s",
                                 show_cell(runner, tally.cell), problem);
}
