// Sets against bit masks, and maps.
#include "memory/table.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(table, .init = collector_start);

static Value set_of(unsigned mask) {
  Value set = VALUE_EMPTY_SET;
  for (int turn = 0, start = rand(); turn < 31; turn++) {
    int element = (start % 31 + turn * 7) % 31;
    if (mask >> element & 1)
      set = value_insert(set, value_small(element));
  }
  return set;
}

static bool holds(Value set, unsigned mask) {
  return value_is_true(value_equal(set, set_of(mask))) && table_size(set) == (size_t)__builtin_popcount(mask);
}

Test(table, set_operations_agree_with_bit_masks) {
  for (int round = 0; round < 1000; round++) {
    unsigned left = (unsigned)(rand() & rand() >> 1), right = (unsigned)rand() >> rand() % 31;
    cr_assert(holds(value_union(set_of(left), set_of(right)), left | right));
    cr_assert(holds(value_intersection(set_of(left), set_of(right)), left & right));
    cr_assert(holds(value_difference(set_of(left), set_of(right)), left & ~right));
    cr_assert_eq(value_is_true(value_is_subset(set_of(right), set_of(left))), (right & ~left) == 0);
    cr_assert_eq(value_is_true(value_equal(set_of(right), set_of(left))), right == left);
  }
}

Test(table, a_map_filled_in_order_stays_usable) {
  Value map = VALUE_EMPTY_MAP;
  for (int64_t key = 0; key < 100000; key++)
    map = value_update(map, value_small(key), value_small(-key));
  Value changed = value_update(map, value_small(5), VALUE_ONE);
  cr_assert_eq(value_as_small(value_index(map, value_small(5))), -5);
  cr_assert_eq(value_as_small(value_index(changed, value_small(5))), 1);
  cr_assert(value_is_true(value_equal(value_keys(map), value_keys(changed))));
  for (int64_t key = 0; key < 100000; key++)
    map = value_remove(map, value_small(key));
  cr_assert(value_same(map, VALUE_EMPTY_MAP));
  cr_assert(value_is_unknown(value_index(map, VALUE_ONE)));
}

Test(table, an_unknown_key_makes_the_result_unknown) {
  cr_assert(value_is_unknown(value_insert(set_of(3), VALUE_UNKNOWN)));
  cr_assert(value_is_unknown(value_contains(set_of(3), VALUE_UNKNOWN)));
  cr_assert(value_is_unknown(value_union(VALUE_UNKNOWN, set_of(3))));
}
