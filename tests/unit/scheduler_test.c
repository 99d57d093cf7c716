// What each scheduler promises.
#include "support/runnable.h"

#include <criterion/criterion.h>
#include <string.h>

Test(scheduler, the_generator_is_splitmix64) {
  Random random = {0};
  cr_expect_eq(random_next(&random), 0xe220a8397b1dcdaf);
  cr_expect_eq(random_next(&random), 0x6e789e6aa1b965f4);
}

static const char forks[] =
    "import lock;\n"
    "fn tree(l: lock, r: ref<int>, depth: int) requires protects(l, r |-> _) {\n"
    "  let g = ghost_alloc(depth);\n"
    "  acquire(l); r := !r + 1; print(depth, !r, sample()); release(l);\n"
    "  if depth > 0 { par(tree(l, r, depth - 1), (), tree(l, r, depth - 2), print(depth)); }\n"
    "  if depth > 1 { par(print(\"a\"), print(\"b\")); }\n"
    "}\n"
    "fn main() { let r = alloc(0); tree(new_lock(r |-> _), r, 4); }\n";

static const char *spelled(Runnable *runnable, Observed observed) {
  Text text = {.arena = runnable->scratch.arena};
  schedule_write(&observed.schedule, &text);
  text_append(&text, observed.output);
  return text_string(&text);
}

Test(scheduler, a_seed_gives_one_schedule_at_every_monitor_level) {
  Runnable *levels[] = {runnable_create(forks, MONITOR_OFF), runnable_create(forks, MONITOR_FRAME),
                        runnable_create(forks, MONITOR_FULL)};
  const char *previous = "";
  for (uint64_t seed = 0; seed < 30; seed++) {
    Observed observed = runnable_run(levels[0], (SchedulerKind)(seed / 10), seed, UINT64_MAX);
    cr_assert_eq(observed.end, RUN_FINISHED);
    const char *expected = spelled(levels[0], observed);
    cr_expect_str_neq(expected, previous);
    previous = expected;
    for (size_t level = 1; level < ARRAY_LENGTH(levels); level++)
      cr_expect_str_eq(
          spelled(levels[level], runnable_run(levels[level], (SchedulerKind)(seed / 10), seed, UINT64_MAX)),
          expected);
  }
  for (size_t level = 0; level < ARRAY_LENGTH(levels); level++)
    runnable_destroy(levels[level]);
}

static int count_outputs(Runnable *runnable, SchedulerKind scheduler, const char *start) {
  int count = 0;
  for (uint64_t seed = 0; seed < 600; seed++)
    count += strncmp(runnable_run(runnable, scheduler, seed, UINT64_MAX).output, start, strlen(start)) == 0;
  return count;
}

Test(scheduler, uniform_weighs_threads_and_tape_weighs_branches) {
  Runnable *runnable =
      runnable_create("fn main() { par(print(1), par(print(2), par(print(3), print(4)))); }", MONITOR_OFF);
  cr_expect_lt(abs(count_outputs(runnable, SCHEDULER_UNIFORM, "1") - 150), 50);
  cr_expect_lt(abs(count_outputs(runnable, SCHEDULER_TAPE, "1") - 300), 50);
  runnable_destroy(runnable);
}

Test(scheduler, pct_holds_a_thread_back_for_long) {
  const char *source = "fn main() {\n"
                       "  let r = alloc(0);\n"
                       "  let i = new_invariant(r |-> _);\n"
                       "  par(do requires emp {\n"
                       "        for k in 0..100 invariant emp { with_invariant(i) { r := k; } }\n"
                       "      },\n"
                       "      print(with_invariant(i) { !r } / 50));\n"
                       "}\n";
  Runnable *runnable = runnable_create(source, MONITOR_OFF);
  cr_expect_eq(count_outputs(runnable, SCHEDULER_UNIFORM, "1"), 0);
  cr_expect_gt(count_outputs(runnable, SCHEDULER_PCT, "1"), 60);
  runnable_destroy(runnable);
}

Test(scheduler, a_thread_that_spins_or_forks_for_ever_starves_nobody) {
  const char *source = "fn main() {\n"
                       "  let r = alloc(false);\n"
                       "  let i = new_invariant(r |-> _);\n"
                       "  par(do requires emp { while not with_invariant(i) { !r } invariant emp {} },\n"
                       "      do requires emp {\n"
                       "        while not with_invariant(i) { !r } invariant emp {\n"
                       "          par(sample(), sample());\n"
                       "        }\n"
                       "      },\n"
                       "      with_invariant(i) { r := true; });\n"
                       "}\n";
  Runnable *runnable = runnable_create(source, MONITOR_FRAME);
  for (uint64_t seed = 0; seed < 150; seed++)
    cr_assert_eq(runnable_run(runnable, (SchedulerKind)(seed % 3), seed, 200000).end, RUN_FINISHED);
  runnable_destroy(runnable);
}
