// Canonical values, and the names of cells.
#include "search/value_store.h"

#include "memory/sequence.h"
#include "memory/table.h"

#include <criterion/criterion.h>

static ValueStore *store;
static Heap heap;
static const CellClass class = {.kind = CELL_REF};

static void set_up(void) {
  collector_start();
  store = collector_allocate_root(sizeof *store);
  store->work_limit = UINT64_MAX;
  value_store_begin(store, 1);
}

static void clean_up(void) {
  value_store_free(store);
}

TestSuite(value_store, .init = set_up, .fini = clean_up);

static Value new_cell(void) {
  return value_of_object(heap_allocate(&heap, &class, 0));
}

static Value sample_value(int variant) {
  Value large = value_multiply(value_of_uint64(UINT64_MAX), value_small(variant == 1 ? -3 : 3));
  Value map = value_update(VALUE_EMPTY_MAP, value_string("key\0", variant == 2 ? 4 : 3), large);
  return claim_make(variant == 3 ? CLAIM_STAR : CLAIM_EXISTS,
                    (Value[]){value_repeat(value_small(2), map), VALUE_HALF}, 2);
}

Test(value_store, equal_structure_and_nothing_else_gives_the_same_word) {
  for (int left = 0; left < 4; left++)
    for (int right = 0; right < 4; right++)
      cr_expect_eq(value_same(value_store_intern(store, sample_value(left)),
                              value_store_intern(store, sample_value(right))),
                   left == right);
}

static Value intern_new_cell(uint32_t owner, Value taken) {
  value_store_begin(store, owner);
  if (!value_is_unknown(taken))
    value_store_reserve(store, value_store_number(store, taken));
  return value_store_intern(store, new_cell());
}

Test(value_store, a_name_is_used_again_only_by_its_owner_and_when_it_is_free) {
  Value first = intern_new_cell(1, VALUE_UNKNOWN);
  cr_expect(value_same(first, intern_new_cell(1, VALUE_UNKNOWN)));
  cr_expect_not(value_same(first, intern_new_cell(2, VALUE_UNKNOWN)));
  cr_expect_not(value_same(first, intern_new_cell(1, first)));
}

Test(value_store, a_set_of_addresses_is_ordered_by_their_new_names) {
  Value cells[] = {new_cell(), new_cell(), new_cell()};
  Value last = value_store_intern(store, cells[2]);
  Value set = VALUE_EMPTY_SET;
  for (size_t index = 0; index < ARRAY_LENGTH(cells); index++)
    set = value_insert(set, cells[index]);
  Value canonical = value_store_intern(store, set);
  cr_expect(value_is_true(value_contains(canonical, last)));
  WordVector mentioned = {0};
  value_store_start_visit(store);
  value_store_visit(store, canonical, &mentioned);
  cr_expect_eq(mentioned.count, 3);
  free(mentioned.items);
}

Test(value_store, deep_and_much_shared_values_cost_their_size_in_memory) {
  Value value = new_cell();
  for (int level = 0; level < 300000; level++)
    value = claim_make(CLAIM_STAR, (Value[]){value, value}, 2);
  value_store_intern(store, value);
  cr_expect_eq(store->objects.count, 300001);
  cr_expect_eq(store->newcomers.count, 2);
}
