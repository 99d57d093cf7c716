// The paper's memory, `{heap, ctr, istore}`. An address is a pointer to its Cell, so it is never reused while
// anything can name it. An `iname` is a cell too, whose value is the claim that the invariant holds.
//
// Under the monitor a cell also keeps a ledger of the claims on it that are outstanding, dropped ones
// included. Fractional claims all agree with the cell between steps, so their total share says it all.
#pragma once

#include "memory/value.h"

typedef enum {
  CELL_REF,
  CELL_MONOTONIC,
  CELL_PCM,
  CELL_ARRAY, // The block that slices point into.
  CELL_INVARIANT,
} CellKind;

// What a cell needs to know of its type, which is otherwise erased. Made once for each place that allocates.
typedef struct {
  CellKind kind;
  bool is_ghost;
  Span span;
  const char *name; // Of the variable that it was first bound to, or NULL.
  struct Code *preorder;
  struct Code *one;
  struct Code *composable;
  struct Code *op;
} CellClass;

// Its state is `is_freed` and its `identity.object.count` values: the named ones, then `elements`.
typedef struct {
  Identity identity;
  const CellClass *class;
  bool is_freed;
  Value value; // Of an array, its length. Of an invariant that is open, VALUE_FALSE.

  // CELL_REF, CELL_MONOTONIC: the total share. CELL_PCM: a map from each part to the number of claims that
  // know it. CELL_ARRAY: the number of `allocated` claims. CELL_INVARIANT: its slprop, if those are kept.
  Value ledger;

  // CELL_PCM: the composition of the parts that were dropped. CELL_ARRAY: a sequence with the total share of
  // each element, or unknown while all of those are 1.
  Value ledger_rest;
  Value elements[];
} Cell;

enum {
  CELL_NAMED_VALUES = 3
};

// Ghost cells are numbered apart, so that erasing them renames no other cell.
typedef struct {
  uint64_t concrete_count;
  uint64_t ghost_count;
} Heap;

// A cell whose values are all unknown. `length` is 0 except for an array.
Cell *heap_allocate(Heap *heap, const CellClass *class, size_t length);

// The `identity.object.count` values of a cell, for code that copies or walks states.
static inline Value *cell_values(Cell *cell) {
  return (Value *)((char *)cell + offsetof(Cell, value));
}

// The cell of an address, the block of an array, or NULL for `null` and the unknown value.
static inline Cell *cell_of(Value address) {
  ObjectKind kind = value_kind(address);
  if (kind == OBJECT_IDENTITY)
    return value_object(address);
  return kind == OBJECT_SLICE ? (Cell *)((const Slice *)value_object(address))->block : NULL;
}

// What is at the address of a cell: for an array, a copy of its elements as a sequence.
Value address_contents(Value address);

// How much of an array's element all the claims on it add up to.
Value cell_element_share(const Cell *block, size_t index);
void cell_set_element_share(Cell *block, size_t index, Value share);

// For messages: "`r` (cell #2)".
const char *cell_show(Arena *arena, const Cell *cell);
