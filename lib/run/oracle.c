// MONITOR_FULL: the paper's definition, read literally. After every step, the claims of all threads, frames
// and invariants are put together with `**` and interpreted in the heap. It relies on no ledger for what is
// held.
#include "memory/sequence.h"
#include "run/pcm_ledger.h"

// What has been claimed of one cell so far.
typedef struct {
  Value share;     // For an array, the number of `allocated` claims.
  Value *elements; // The shares of an array's elements.
  Composition parts;
} Tally;

typedef struct {
  Runner *runner;
  Arena *arena;
  Map tallies;
  VECTOR(Tally *) kept; // The collector does not look in the map.
} Oracle;

static Tally *tally_of(Oracle *oracle, const Cell *cell) {
  Tally *tally = map_get(&oracle->tallies, pointer_key(cell));
  if (tally)
    return tally;
  tally = collector_allocate(sizeof *tally);
  tally->share = VALUE_ZERO;
  if (cell->class->kind == CELL_ARRAY)
    tally->elements = collector_allocate(((size_t)value_as_small(cell->value) + 1) * sizeof(Value));
  if (cell->class->kind == CELL_PCM)
    tally->parts = (Composition){pcm_is_coherent(oracle->runner, cell), pcm_one(oracle->runner, cell)};
  map_put(oracle->arena, &oracle->tallies, pointer_key(cell), tally);
  LIST_PUSH(oracle->kept, tally);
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

static const char *interpret_claim(Oracle *oracle, const Claim *claim, const Cell *cell) {
  bool is_allocated = claim->object.variant == CLAIM_ALLOCATED;
  bool is_array = cell->class->kind == CELL_ARRAY;
  if (is_array && !is_allocated && value_same(value_length(claim->parts[POINTS_TO_ADDRESS]), VALUE_ZERO))
    return NULL;
  if (cell->is_freed)
    return "is still owned after `free`";
  Tally *tally = tally_of(oracle, cell);
  if (is_allocated)
    return add_share(&tally->share, VALUE_ONE, cell->ledger, VALUE_UNIT, VALUE_UNIT);
  if (is_array)
    return interpret_slice(tally, claim, cell);
  if (cell->class->kind != CELL_PCM)
    return add_share(&tally->share, claim->parts[POINTS_TO_SHARE], cell->ledger,
                     claim->parts[POINTS_TO_VALUE], cell->value);
  tally->parts = pcm_compose(oracle->runner, cell, tally->parts, claim->parts[POINTS_TO_VALUE]);
  return value_is_false(tally->parts.is_valid) ? "does not include all that is known of it" : NULL;
}

bool check_whole_memory(Runner *runner) {
  if (runner->is_blind)
    return true;
  Values leaves = {0};
  Holders holders = find_holders(runner);
  FOR_EACH (holder, holders)
    claim_collect(holder.claim, &leaves);
  Oracle oracle = {.runner = runner, .arena = arena_create()};
  const Cell *cell = NULL;
  const char *problem = NULL;
  budget_begin(runner, BUDGET_EXACT, 0);
  for (size_t index = 0; !problem && index < leaves.count; index++) {
    const Claim *claim = value_object(leaves.items[index]);
    cell = cell_of(claim->parts[POINTS_TO_ADDRESS]);
    problem = interpret_claim(&oracle, claim, cell);
  }
  budget_end(runner);
  arena_destroy(oracle.arena);
  return !problem ||
         runner_fail(runner, FAILURE_FRAME, cell, "after this step %s %s", show_cell(runner, cell), problem);
}
