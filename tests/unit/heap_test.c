// Cells, their ledgers, and what claims own.
#include "memory/claim.h"
#include "memory/sequence.h"

#include <criterion/criterion.h>

TestSuite(heap, .init = collector_start);

static const CellClass REF = {.kind = CELL_REF, .name = "r"};
static const CellClass GHOST = {.kind = CELL_REF, .is_ghost = true};
static const CellClass ARRAY = {.kind = CELL_ARRAY};

static Value new_leaf(Heap *heap) {
  return claim_points_to(value_of_object(heap_allocate(heap, &REF, 0)), VALUE_ONE, VALUE_ZERO);
}

Test(heap, ghost_cells_rename_no_concrete_cell) {
  Heap heap = {0};
  Arena *arena = arena_create();
  Cell *first = heap_allocate(&heap, &REF, 0);
  Cell *ghost = heap_allocate(&heap, &GHOST, 0);
  Cell *second = heap_allocate(&heap, &REF, 0);
  cr_assert_neq(ghost->identity.serial, first->identity.serial);
  cr_assert_str_eq(cell_show(arena, ghost), "ghost cell #1");
  cr_assert_str_eq(cell_show(arena, second), "`r` (cell #2)");
  arena_destroy(arena);
}

Test(heap, a_slice_has_its_own_contents_and_shares) {
  Heap heap = {0};
  Cell *block = heap_allocate(&heap, &ARRAY, 3);
  block->value = value_small(3);
  for (int index = 0; index < 3; index++)
    block->elements[index] = value_small(10 + index);
  Value slice = value_array(&block->identity, 1, 2);
  cr_assert_eq(cell_of(slice), block);
  Value expected = value_sequence((Value[]){value_small(11), value_small(12)}, 2);
  cr_assert(value_is_true(value_equal(address_contents(slice), expected)));
  cell_set_element_share(block, 1, VALUE_HALF);
  cr_assert(value_same(cell_element_share(block, 0), VALUE_ONE));
  cr_assert(value_same(cell_element_share(block, 1), VALUE_HALF));
  cr_assert(value_same(cell_values(block)[CELL_NAMED_VALUES + 2], value_small(12)));
}

Test(heap, a_conjunction_owns_its_footprint_once) {
  Heap heap = {0};
  Value leaf = new_leaf(&heap);
  Values leaves = {0};
  cr_assert(claim_collect(claim_make(CLAIM_CONJUNCTION, (Value[]){leaf, leaf, leaf}, 3), &leaves));
  cr_assert_eq(leaves.count, 1);
}

Test(heap, an_unknown_claim_is_noticed_but_a_null_witness_is_not) {
  Heap heap = {0};
  Values leaves = {0};
  cr_assert(claim_collect(claim_make(CLAIM_EXISTS, (Value[]){VALUE_NULL, new_leaf(&heap)}, 2), &leaves));
  cr_assert_not(claim_collect(claim_make(CLAIM_STAR, (Value[]){CLAIM_UNKNOWN, new_leaf(&heap)}, 2), &leaves));
  cr_assert_eq(leaves.count, 2);
}

Test(heap, a_claim_may_be_a_million_deep) {
  Heap heap = {0};
  Value claim = CLAIM_EMPTY;
  for (int depth = 0; depth < 1000000; depth++)
    claim = claim_make(CLAIM_STAR, (Value[]){claim, new_leaf(&heap)}, 2);
  Values leaves = {0};
  cr_assert(claim_collect(claim, &leaves));
  cr_assert_eq(leaves.count, 1000000);
}
