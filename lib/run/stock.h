// What a search may take: the claims of a bag, or whatever nobody claims of the heap. Taking can be undone,
// and changes no ledger until it is committed. All of this is in collected memory, and needs a budget.
#pragma once

#include "run/runner.h"

// Changes to Values, in order, so that they can be undone.
typedef struct {
  Value *place;
  Value before;
} Change;
typedef VECTOR(Change) Trail;

void trail_set(Trail *trail, Value *place, Value value);
void trail_undo(Trail *trail, size_t count);

// What is left of one cell.
typedef struct {
  Cell *cell;
  Value left;      // A share; for an array, the number of `allocated` claims; for a PCM cell, a part.
  Value *elements; // The shares of an array's elements.
  Value is_taken;  // VALUE_TRUE once the search has taken a share of it.
  bool is_held;    // The bag has a claim on it.
} Stock;

typedef struct {
  Runner *runner;
  Arena *arena;
  Trail *trail;
  bool is_heap;
  Values bag;    // The points-to and `allocated` claims in it.
  Values proofs; // Its wands and `forall`s, which are left as they are.
  Map by_cell;
  VECTOR(Stock *) stocks;
} Supply;

// Returns false if the bag has unknown claims, which might have been anything.
bool supply_add_bag(Supply *supply, Values claims);
Stock *supply_stock(Supply *supply, Cell *cell);

// The largest share of the address that is left.
Value supply_share(Supply *supply, Value address);
void supply_take(Supply *supply, Value address, Value share);

// Claims for all that is left of a bag.
Value supply_rest(Supply *supply);

// Brings the ledgers up to date with the claims that replace the bag, or were made from the heap. Returns a
// PCM cell whose parts then no longer compose, or NULL.
const Cell *supply_commit(Supply *supply, Value found, Value rest);
