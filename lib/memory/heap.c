// Cells, and the shares that are outstanding on the elements of an array.
#include "memory/heap.h"

#include "memory/sequence.h"

#include <inttypes.h>

Cell *heap_allocate(Heap *heap, const CellClass *class, size_t length) {
  Cell *cell = collector_allocate(sizeof(Cell) + length * sizeof(Value));
  cell->identity.object = (Object){.kind = OBJECT_IDENTITY, .count = CELL_NAMED_VALUES + length};
  cell->identity.serial = class->is_ghost ? FIRST_GHOST_SERIAL + ++heap->ghost_count : ++heap->concrete_count;
  cell->class = class;
  return cell;
}

Value address_contents(Value address) {
  const Cell *cell = cell_of(address);
  if (cell->class->kind != CELL_ARRAY)
    return cell->value;
  const Slice *slice = value_object(address);
  return value_sequence(cell->elements + slice->offset, slice->length);
}

Value cell_element_share(const Cell *block, size_t index) {
  return value_is_unknown(block->ledger_rest) ? VALUE_ONE : sequence_get(block->ledger_rest, index);
}

void cell_set_element_share(Cell *block, size_t index, Value share) {
  if (value_is_unknown(block->ledger_rest))
    block->ledger_rest = value_repeat(block->value, VALUE_ONE);
  block->ledger_rest = sequence_update(block->ledger_rest, index, share);
}

static const char *noun_for(const CellClass *class) {
  if (class->kind == CELL_ARRAY)
    return "array";
  if (class->kind == CELL_INVARIANT)
    return "invariant";
  return class->is_ghost ? "ghost cell" : "cell";
}

const char *cell_show(Arena *arena, const Cell *cell) {
  uint64_t number = cell->identity.serial % FIRST_GHOST_SERIAL;
  const char *numbered = arena_format(arena, "%s #%" PRIu64, noun_for(cell->class), number);
  return cell->class->name ? arena_format(arena, "`%s` (%s)", cell->class->name, numbered) : numbered;
}
