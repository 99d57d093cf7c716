// Hash-consed values for a search: of all the values with one structure, one is *canonical*, so states can be
// compared word by word. Canonical values are ordinary ones, which a machine uses as they are.
//
// A cell is canonical when it is the store's one Cell for a *name*. The same Cell serves in every state, and
// restoring a state writes its contents. A name says which thread allocated the cell and where, so it does
// not depend on how threads were interleaved, and it is used again once its cell is garbage.
#pragma once

#include "memory/claim.h"
#include "search/tuples.h"

// Canonical objects, cells among them, are numbered.
typedef struct {
  bool is_cell;
  bool has_cells;
  uint32_t visited; // The last `visit` that reached it.
  uint32_t present; // Of a cell: the last `era` in which its name was taken.
} StoredValue;

// The owner of the cells that are copied from a run.
#define OWNER_RUN 0

typedef struct {
  // For each cell met since `value_store_begin` that was not canonical: the cell, then its canonical one.
  Values newcomers;

  // Counts words handled, here and by the store's users. Once it passes `work_limit`, results are
  // meaningless.
  uint64_t work;
  uint64_t work_limit;

  Tuples shapes;    // An object's head and canonical parts.
  Tuples addresses; // Its address, under the same number.
  Values objects;
  VECTOR(StoredValue) facts;

  Tuples met; // The addresses of other objects met since `value_store_begin`.
  Values replacements;
  uint32_t owner;
  Tuples classes;          // Of the newcomers.
  WordVector next_indices; // For each of those.
  uint32_t era;
  uint32_t visit;
  Values parts;
  WordVector scratch;
} ValueStore;

// The store must be in memory that the collector scans. A zeroed one with a `work_limit` is empty.
void value_store_free(ValueStore *store);
size_t value_store_bytes(const ValueStore *store);

static inline bool value_store_is_exhausted(const ValueStore *store) {
  return store->work > store->work_limit;
}

// Starts on the values of one state. `owner` goes into the names of new cells, which avoid the reserved ones.
void value_store_begin(ValueStore *store, uint32_t owner);
void value_store_reserve(ValueStore *store, uint32_t cell);

// Does not look inside cells.
Value value_store_intern(ValueStore *store, Value value);

// The number of a canonical object.
uint32_t value_store_number(const ValueStore *store, Value value);

// Appends the numbers of the cells that a canonical value mentions, but for those that were appended since
// the last `value_store_start_visit`.
void value_store_start_visit(ValueStore *store);
void value_store_visit(ValueStore *store, Value value, WordVector *cells);
