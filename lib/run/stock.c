// Keeping count of what a search has taken from each cell.
#include "run/stock.h"

#include "run/pcm_ledger.h"

void trail_set(Trail *trail, Value *place, Value value) {
  LIST_PUSH(*trail, ((Change){place, *place}));
  *place = value;
}

void trail_undo(Trail *trail, size_t count) {
  while (trail->count > count) {
    Change change = trail->items[--trail->count];
    *change.place = change.before;
  }
}

static size_t element_count(const Cell *cell) {
  return cell->class->kind == CELL_ARRAY ? (size_t)value_as_small(cell->value) : 0;
}

static Value unclaimed(const Supply *supply, Value outstanding) {
  return supply->is_heap ? value_subtract(VALUE_ONE, outstanding) : VALUE_ZERO;
}

Stock *supply_stock(Supply *supply, Cell *cell) {
  Runner *runner = supply->runner;
  Stock *stock = map_get(&supply->by_cell, pointer_key(cell));
  if (stock)
    return stock;
  stock = collector_allocate(sizeof *stock);
  stock->cell = cell;
  if (cell->class->kind != CELL_PCM)
    stock->left = unclaimed(supply, cell->ledger);
  else if (supply->is_heap)
    pcm_subtract(runner, cell, cell->value, pcm_outstanding(runner, cell).value, &stock->left);
  else
    stock->left = pcm_one(runner, cell);
  if (cell->class->kind == CELL_ARRAY)
    stock->elements = collector_allocate((element_count(cell) + 1) * sizeof(Value));
  for (size_t index = 0; index < element_count(cell); index++)
    stock->elements[index] = unclaimed(supply, cell_element_share(cell, index));
  map_put(supply->arena, &supply->by_cell, pointer_key(cell), stock);
  LIST_PUSH(supply->stocks, stock);
  return stock;
}

typedef struct {
  Value *items;
  size_t count;
} Shares;

static Shares shares_at(Supply *supply, Value address) {
  Stock *stock = supply_stock(supply, cell_of(address));
  const Slice *slice = value_object(address);
  return stock->elements ? (Shares){stock->elements + slice->offset, slice->length}
                         : (Shares){&stock->left, 1};
}

static void add_claim(Supply *supply, const Claim *claim) {
  Value address = claim->parts[POINTS_TO_ADDRESS];
  Stock *stock = supply_stock(supply, cell_of(address));
  stock->is_held = true;
  if (claim->object.variant == CLAIM_ALLOCATED) {
    stock->left = VALUE_ONE;
  } else if (stock->cell->class->kind == CELL_PCM) {
    Composition so_far = {VALUE_TRUE, stock->left};
    stock->left = pcm_compose(supply->runner, stock->cell, so_far, claim->parts[POINTS_TO_VALUE]).value;
  } else {
    Shares shares = shares_at(supply, address);
    for (size_t index = 0; index < shares.count; index++)
      shares.items[index] = value_add(shares.items[index], claim->parts[POINTS_TO_SHARE]);
  }
}

bool supply_add_bag(Supply *supply, Values claims) {
  bool is_complete = true;
  FOR_EACH (claim, claims)
    is_complete &= claim_collect_apart(claim, &supply->bag, &supply->proofs);
  FOR_EACH (leaf, supply->bag)
    add_claim(supply, value_object(leaf));
  return is_complete;
}

Value supply_share(Supply *supply, Value address) {
  Shares shares = shares_at(supply, address);
  Value least = VALUE_ONE;
  for (size_t index = 0; index < shares.count; index++)
    if (value_is_true(value_less(shares.items[index], least)))
      least = shares.items[index];
  return least;
}

void supply_take(Supply *supply, Value address, Value share) {
  Shares shares = shares_at(supply, address);
  trail_set(supply->trail, &supply_stock(supply, cell_of(address))->is_taken, VALUE_TRUE);
  for (size_t index = 0; index < shares.count; index++)
    trail_set(supply->trail, &shares.items[index], value_subtract(shares.items[index], share));
}

static bool is_some(Value share) {
  return value_is_true(value_less(VALUE_ZERO, share));
}

// One claim for each run of elements with the same share.
static void add_slices(const Supply *supply, const Stock *stock, Values *claims) {
  Cell *block = stock->cell;
  bool keeps_contents = supply->runner->machine.image->level == MONITOR_FULL;
  for (size_t start = 0, end = 0; start < element_count(block); start = end) {
    while (end < element_count(block) &&
           (end == start || value_is_true(value_equal(stock->elements[end], stock->elements[start]))))
      end++;
    Value slice = value_array(&block->identity, start, end - start);
    if (is_some(stock->elements[start]))
      values_push(claims, claim_points_to(slice, stock->elements[start],
                                          keeps_contents ? address_contents(slice) : VALUE_UNKNOWN));
  }
  Value array = value_array(&block->identity, 0, element_count(block));
  if (is_some(stock->left))
    values_push(claims, claim_make(CLAIM_ALLOCATED, &array, 1));
}

Value supply_rest(Supply *supply) {
  Values claims = supply->proofs;
  FOR_EACH (stock, supply->stocks) {
    Value address = value_of_object(stock->cell);
    if (!stock->is_held)
      continue;
    if (stock->elements)
      add_slices(supply, stock, &claims);
    else if (stock->cell->class->kind == CELL_PCM)
      values_push(&claims, claim_points_to(address, VALUE_ONE, stock->left));
    else if (is_some(stock->left))
      values_push(&claims, claim_points_to(address, stock->left, stock->cell->value));
  }
  return claim_make(CLAIM_STAR, claims.items, claims.count);
}

static void change_parts(Values leaves, void (*change)(Cell *cell, Value part)) {
  FOR_EACH (leaf, leaves) {
    const Claim *claim = value_object(leaf);
    Cell *cell = cell_of(claim->parts[POINTS_TO_ADDRESS]);
    if (cell->class->kind == CELL_PCM)
      change(cell, claim->parts[POINTS_TO_VALUE]);
  }
}

static void commit_shares(const Stock *stock) {
  Cell *cell = stock->cell;
  bool is_all_claimed = true;
  cell->ledger = value_subtract(VALUE_ONE, stock->left);
  for (size_t index = 0; index < element_count(cell); index++)
    is_all_claimed &= value_same(stock->elements[index], VALUE_ZERO);
  cell->ledger_rest = VALUE_UNKNOWN;
  for (size_t index = 0; !is_all_claimed && index < element_count(cell); index++)
    cell_set_element_share(cell, index, value_subtract(VALUE_ONE, stock->elements[index]));
}

const Cell *supply_commit(Supply *supply, Value found, Value rest) {
  Values made = {0};
  bool is_complete = claim_collect(found, &made);
  claim_collect_apart(rest, &made, &(Values){0});
  change_parts(supply->bag, pcm_remove_part);
  change_parts(made, pcm_add_part);
  FOR_EACH (stock, supply->stocks) {
    bool is_pcm = stock->cell->class->kind == CELL_PCM;
    if (is_pcm && !is_complete)
      stock->cell->ledger = VALUE_UNKNOWN;
    if (is_pcm && supply->is_heap && value_is_false(pcm_settle(supply->runner, stock->cell)))
      return stock->cell;
    if (!is_pcm && supply->is_heap)
      commit_shares(stock);
  }
  return NULL;
}
