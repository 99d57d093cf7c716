// Structural termination, on call graphs that are written out.
#include "types/descent.h"

#include <criterion/criterion.h>

#define SAME(index)                                                                                          \
  { .is_known = true, .parameter = (index) }
#define SMALLER(index)                                                                                       \
  { .is_known = true, .is_smaller = true, .parameter = (index) }
#define OTHER                                                                                                \
  { .is_known = false }
#define CALL(from, to, first, second)                                                                        \
  { .caller = (from), .callee = (to), .arguments = (Origin[]){first, second}, .argument_count = 2 }

// The index of the call that is blamed, or -1.
static long blamed(size_t function_count, RecursiveCall *calls, size_t call_count) {
  Arena *arena = arena_create();
  const RecursiveCall *call =
      find_endless_call(arena, function_count, (RecursiveCalls){calls, call_count, 0});
  arena_destroy(arena);
  return call ? call - calls : -1;
}

Test(descent, accepts_a_lexicographic_order_in_either_direction) {
  RecursiveCall forward[] = {CALL(0, 0, SMALLER(0), OTHER), CALL(0, 0, SAME(0), SMALLER(1))};
  cr_expect_eq(blamed(1, forward, 2), -1);
  RecursiveCall backward[] = {CALL(0, 0, SMALLER(0), SAME(1)), CALL(0, 0, OTHER, SMALLER(1))};
  cr_expect_eq(blamed(1, backward, 2), -1);
}

Test(descent, refuses_calls_that_undo_each_other) {
  RecursiveCall calls[] = {CALL(0, 0, SMALLER(0), OTHER), CALL(0, 0, OTHER, SMALLER(1))};
  cr_expect_neq(blamed(1, calls, 2), -1);
}

Test(descent, refuses_a_smaller_value_that_moves_to_another_parameter_and_is_lost) {
  RecursiveCall calls[] = {CALL(0, 0, OTHER, SMALLER(0))};
  cr_expect_eq(blamed(1, calls, 1), 0);
}

Test(descent, follows_a_parameter_through_mutual_recursion) {
  RecursiveCall calls[] = {CALL(0, 1, OTHER, SAME(0)), CALL(1, 0, SMALLER(1), OTHER)};
  cr_expect_eq(blamed(2, calls, 2), -1);
}

Test(descent, blames_the_cycle_that_does_not_shrink) {
  RecursiveCall calls[] = {CALL(0, 1, SMALLER(0), OTHER), CALL(1, 0, SAME(0), OTHER),
                           CALL(1, 1, SAME(0), OTHER)};
  cr_expect_eq(blamed(2, calls, 3), 2);
}
