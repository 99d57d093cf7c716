// The table that numbers the parts of states.
#include "search/tuples.h"

#include <criterion/criterion.h>

Test(tuples, numbers_stay_distinct_past_collisions_of_the_hash) {
  // Among this many tuples, some dozens share their 32 bits of hash.
  enum {
    COUNT = 500000
  };
  Tuples tuples = {0};
  size_t mistakes = 0;
  for (int pass = 0; pass < 2; pass++)
    for (uint32_t number = 0; number < COUNT; number++)
      mistakes += tuples_intern(&tuples, TUPLE(number / 3, number % 3)) != number;
  cr_expect_eq(mistakes, 0);
  cr_expect_eq(tuples_get(&tuples, 7).words[0], 2);
  cr_expect_eq(tuples_find(&tuples, TUPLE(0)), NO_TUPLE);
  tuples_clear(&tuples);
  cr_expect_eq(tuples_find(&tuples, TUPLE(0, 0)), NO_TUPLE);
  cr_expect_eq(tuples_intern(&tuples, TUPLE(5, 1)), 0);
  tuples_free(&tuples);
}
