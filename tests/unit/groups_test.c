// Searching threads apart must not take for a deadlock what only they together can get out of.
#include "search/groups.h"

#include "support/runnable.h"

#include <criterion/criterion.h>

// The first thread sets `x` to 1 for a moment, for as long as `y` is 0. The second answers with `y` when it
// sees what it looks for, and each is stuck if the other stands still.
static const char handshake[] =
    "fn blink(x: ref<int>, y: ref<int>, i: iname) requires inv(i, x |-> _ ** y |-> _) {\n"
    "  while with_invariant(i) { !y } == 0 invariant emp {\n"
    "    with_invariant(i) { x := 1; }\n"
    "    with_invariant(i) { x := 0; }\n"
    "  }\n"
    "}\n"
    "fn watch(x: ref<int>, y: ref<int>, i: iname) requires inv(i, x |-> _ ** y |-> _) {\n"
    "  while with_invariant(i) { !x } != %d invariant emp { par(sample(), sample()); }\n"
    "  %s\n"
    "}\n"
    "fn main() {\n"
    "  let (x, y) = (alloc(0), alloc(0));\n"
    "  let i = new_invariant(x |-> _ ** y |-> _);\n"
    "  par(blink(x, y, i), watch(x, y, i));\n"
    "}\n";

static bool finds_deadlock(const char *text, uint64_t steps, MonitorLevel level) {
  Runnable *runnable = runnable_create(text, level);
  Run *run =
      run_create(&runnable->executable, (RunOptions){.max_steps = UINT64_MAX, .max_states = UINT64_MAX});
  Schedule start = {.turns = {&(Turn){0, steps}, 1, 0}};
  cr_assert_eq(run_replay(run, &start), RUN_PAST_SCHEDULE);
  cr_assert_eq(run_machine(run)->runnable.count, 2);
  GroupSearch *search = group_search_create(&runnable->executable);
  SearchOptions options = {.max_states = UINT64_MAX, .max_steps = UINT64_MAX, .stops_at_progress = true};
  Moves path;
  bool is_found = group_search_finds_deadlock(search, run_machine(run), options, UINT64_MAX, &path);
  group_search_destroy(search);
  run_destroy(run);
  runnable_destroy(runnable);
  return is_found;
}

Test(groups, threads_that_share_a_cell_are_searched_together) {
  Arena *arena = arena_create();
  const char *answer = "with_invariant(i) { y := 1; } while true invariant emp {}";
  for (MonitorLevel level = MONITOR_OFF; level <= MONITOR_FULL; level++) {
    cr_expect_not(finds_deadlock(arena_format(arena, handshake, 1, answer), 2, level));
    cr_expect(finds_deadlock(arena_format(arena, handshake, 2, answer), 2, level));
  }
  arena_destroy(arena);
}

Test(groups, threads_that_each_finish_alone_wake_their_parent_together) {
  cr_expect_not(
      finds_deadlock("fn main() { let r = alloc(0); par(sample(), sample()); free(r); }", 1, MONITOR_FRAME));
}
