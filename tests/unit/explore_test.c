// The search, with its reduction and its memory of transitions, against the same search without them and
// against runs, which use no snapshots, on random small programs.
#include "support/runnable.h"

#include <criterion/criterion.h>
#include <string.h>

static const char prologue[] =
    "import lock;\n"
    "fn work(a: lock, b: lock, x: ref<int>, y: ref<int>, z: ref<int>, i: iname, who: int): int\n"
    "  requires protects(a, z |-> _) ** protects(b, emp) ** inv(i, x |-> _ ** y |-> _)\n"
    "{\n"
    "  let mine = alloc(who);\n";

static const char epilogue[] =
    "  let last = !mine;\n"
    "  free(mine);\n"
    "  last\n"
    "}\n"
    "fn main() {\n"
    "  let (x, y, z) = (alloc(0), alloc(0), alloc(0));\n"
    "  let (a, b) = (new_lock(z |-> _), new_lock(emp));\n"
    "  let i = new_invariant(x |-> _ ** y |-> _);\n"
    "  print(par(work(a, b, x, y, z, i, 1), par(work(a, b, x, y, z, i, 2), work(a, b, x, y, z, i, 3))));\n"
    "}\n";

static const char *const statements[] = {
    "mine := !mine + with_invariant(i) { !x };",
    "let v = !mine; with_invariant(i) { x := v; }",
    "mine := with_invariant(i) { exchange(y, who) };",
    "acquire(a); z := !z * 2 + who; mine := !z; release(a);",
    "acquire(a); acquire(b); release(b); release(a);",
    "acquire(b); acquire(a); release(a); release(b);",
    "if try_acquire(b) { mine := 7; release(b); }",
    "if sample() { mine := 0; }",
    "print(!mine);",
    "while with_invariant(i) { !y } == 2 invariant emp { let t = alloc(0); free(t); }",
    "if with_invariant(i) { !x } == 3 { while !mine > 0 invariant mine |-> _ { mine := 3 - !mine % 2; } }",
    "par(with_invariant(i) { faa(x, 1) }, exchange(mine, 5));",
};

static const char *random_program(Arena *arena, uint64_t seed) {
  Random random = random_start(seed, STREAM_SCHEDULE);
  Text text = {.arena = arena};
  text_append(&text, prologue);
  for (int count = 0; count < 6; count++)
    text_format(&text, "  if who == %d { %s }\n", 1 + count % 3,
                statements[random_below(&random, ARRAY_LENGTH(statements))]);
  text_append(&text, epilogue);
  return text_string(&text);
}

static SearchResult search(Runnable *runnable, bool is_clever) {
  Stepper *stepper =
      stepper_create(&runnable->executable, (StepperOptions){.reduces = is_clever, .remembers = is_clever});
  SearchOptions options = {.max_states = UINT64_MAX, .max_steps = UINT64_MAX, .lists_outcomes = true};
  SearchResult result = explore_from_start(runnable->scratch.arena, stepper, options);
  if (result.verdict == SEARCH_DEADLOCK) {
    Run *run =
        run_create(&runnable->executable, (RunOptions){.max_steps = UINT64_MAX, .max_states = UINT64_MAX});
    cr_expect_eq(run_path(run, result.path, result.verdict), RUN_DEADLOCKED);
    cr_expect_eq(run_replay(run, &(Schedule){.end = SCHEDULE_DEADLOCKS}), RUN_DEADLOCKED);
    run_destroy(run);
  }
  stepper_destroy(stepper);
  return result;
}

static bool has_outcome(SearchResult result, const char *output) {
  FOR_EACH (outcome, result.outcomes)
    if (strcmp(outcome.bytes, output) == 0)
      return true;
  return false;
}

Test(explore, the_reduction_hides_no_outcome_and_no_deadlock) {
  Arena *arena = arena_create();
  int deadlocks = 0;
  uint64_t reduced_states = 0, all_states = 0;
  for (uint64_t seed = 0; seed < 30; seed++) {
    const char *text = random_program(arena, seed);
    Runnable *runnable = runnable_create(text, (MonitorLevel)(seed % 3));
    SearchResult reduced = search(runnable, true), all = search(runnable, false);
    cr_assert_eq(reduced.verdict, all.verdict, "%s", text);
    deadlocks += all.verdict == SEARCH_DEADLOCK;
    if (all.verdict != SEARCH_DEADLOCK) {
      cr_assert_eq(all.verdict, SEARCH_COMPLETE, "%s", text);
      cr_assert_eq(reduced.outcomes.count, all.outcomes.count, "%s", text);
      FOR_EACH (outcome, all.outcomes)
        cr_assert(has_outcome(reduced, outcome.bytes), "%s", text);
      for (uint64_t run = 0; run < 60; run++) {
        Observed observed = runnable_run(runnable, (SchedulerKind)(run % 3), run, UINT64_MAX);
        cr_assert(observed.end == RUN_FINISHED && has_outcome(reduced, observed.output), "%s", text);
      }
      reduced_states += reduced.states;
      all_states += all.states;
    }
    runnable_destroy(runnable);
  }
  cr_expect(deadlocks > 0 && deadlocks < 20, "%d", deadlocks);
  cr_expect_lt(2 * reduced_states, all_states);
  arena_destroy(arena);
}
