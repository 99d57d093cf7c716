// `steelc run` and `steelc explore` as a user's CI calls them: seeds, limits, traces, and saved schedules.
#include "support/command.h"
#include "support/fixture.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LOCK_ORDER "tests/programs/search/lock_order.stl"
#define WRONG "tests/programs/search/wrong_program.stl"
#define ENDLESS "tests/programs/search/endless.stl"

SCRATCH_SUITE(run);

static const char *after(const char *text, const char *start) {
  const char *found = strstr(text, start);
  cr_assert_not_null(found, "no `%s` in:\n%s", start, text);
  return found + strlen(start);
}

static const char *error_line(Ending ending) {
  const char *start = after(ending.err, "error[");
  return arena_string(scratch.arena, start, strcspn(start, "\n"));
}

// Hands the last line of a report to a shell.
static void expect_repeat(Ending ending) {
  const char *command = after(ending.err, "  repeat: ");
  cr_assert_eq(strcspn(command, "\n") + 1, strlen(command));
  const char *log = scratch_path(scratch, "log");
  // NOLINTNEXTLINE(cert-env33-c): that a shell understands the command is what is tested.
  int status = system(arena_format(scratch.arena, "exec >/dev/null 2>'%s'\n%s", log, command));
  cr_expect_eq(WEXITSTATUS(status), ending.status);
  cr_expect_str_eq(after(read_whole_file(scratch.arena, log), "error["), after(ending.err, "error["));
}

Test(run, every_failure_ends_with_a_command_that_repeats_it) {
  const char *odd = scratch_write(scratch, "it's a $file.stl", read_whole_file(scratch.arena, WRONG));
  expect_repeat(STEELC(scratch, "run", "--seeds", "5..400", "--scheduler", "tape", "--unchecked", odd));
  expect_repeat(STEELC(scratch, "explore", "--unchecked", "--monitor", "full", odd));
  expect_repeat(STEELC(scratch, "run", "--seeds", "0..499", "--scheduler", "pct", LOCK_ORDER));
  expect_repeat(STEELC(scratch, "run", "--max-steps", "77", ENDLESS));
}

Test(run, a_range_reports_its_lowest_failing_seed_on_any_number_of_cores) {
  const char *path = scratch_write(
      scratch, "test.stl",
      "fn main() { print(1); let a = sample(); let b = sample(); let c = sample(); assume a || b || c; }");
  int lowest = 20;
  while (STEELC(scratch, "run", "--seed", arena_format(scratch.arena, "%d", lowest), path).status == 0)
    lowest++;
  const char *const jobs[] = {"1", "2", "16"};
  for (size_t index = 0; index < ARRAY_LENGTH(jobs); index++) {
    Ending ending =
        STEELC(scratch, "run", "--seeds", "20..18446744073709551615", "--jobs", jobs[index], path);
    expect_ending(ending, 3, arena_format(scratch.arena, "--seed %d ", lowest));
    cr_expect_str_eq(ending.out, "");
  }
  expect_ending(
      STEELC(scratch, "run", "--seeds", arena_format(scratch.arena, "%d..%d", lowest, lowest), path), 3,
      "assertion");
}

Test(run, a_failing_seed_outranks_a_lower_one_at_a_limit_and_stops_higher_ones) {
  const char *path = scratch_write(scratch, "test.stl",
                                   "fn main() {\n"
                                   "  let r = alloc(0);\n"
                                   "  let fails = sample();\n"
                                   "  assume not fails;\n"
                                   "  while true invariant r |-> _ { r := !r + 1; }\n"
                                   "}\n");
  int statuses[2] = {0};
  int seed = -1;
  for (int first = 0; first < 2; first++) {
    const int wanted[2][2] = {{4, 3}, {3, 4}};
    while (statuses[0] != wanted[first][0] || statuses[1] != wanted[first][1]) {
      statuses[0] = statuses[1];
      statuses[1] = STEELC(scratch, "run", "--max-steps", "50", "--seed",
                           arena_format(scratch.arena, "%d", ++seed), path)
                        .status;
      cr_assert_lt(seed, 100);
    }
    const char *range = arena_format(scratch.arena, "%d..%d", seed - 1, seed);
    expect_ending(first == 0 ? STEELC(scratch, "run", "--seeds", range, "--max-steps", "50", path)
                             : STEELC(scratch, "run", "--seeds", range, "--jobs", "2", path),
                  3, "error[assertion]");
  }
}

Test(run, a_limit_is_never_success) {
  expect_ending(STEELC(scratch, "run", "--seeds", "0..3", "--max-steps", "100", ENDLESS), 4, "error[limit]");
  expect_ending(STEELC(scratch, "explore", "--max-steps", "10000", ENDLESS), 4, "10000 steps");
  expect_ending(STEELC(scratch, "explore", "--max-states", "3", "tests/programs/search/interleavings.stl"), 4,
                "not complete");
  const char *path = scratch_write(scratch, "test.stl", "fn main() { let r = alloc(0); r := 1; free(r); }");
  const char *const commands[] = {"run", "explore"};
  for (size_t index = 0; index < ARRAY_LENGTH(commands); index++) {
    cr_expect_eq(STEELC(scratch, commands[index], "--max-steps", "3", path).status, 0);
    cr_expect_eq(STEELC(scratch, commands[index], "--max-steps", "2", path).status, 4);
  }
}

Test(run, a_deadlock_is_shown_at_the_users_calls) {
  Ending endings[] = {STEELC(scratch, "explore", LOCK_ORDER),
                      STEELC(scratch, "run", "--seeds", "0..99", LOCK_ORDER)};
  for (size_t index = 0; index < ARRAY_LENGTH(endings); index++) {
    expect_ending(endings[index], 3, "lock_order.stl:11:3: error[deadlock]");
    expect_ending(endings[index], 3, "threads 1 and 2 wait here");
    cr_expect_null(strstr(endings[index].err, "<stdlib>"));
  }
}

Test(run, a_deadlock_is_found_soon_though_its_threads_allocate) {
  Ending ending = STEELC(scratch, "run", "tests/programs/search/polling_deadlock.stl");
  cr_expect_lt(strtol(after(ending.err, "error[deadlock]: after step "), NULL, 10), 100000);
}

Test(run, a_deadlock_beside_a_large_array_is_found_soon) {
  const char *path = scratch_write(scratch, "test.stl",
                                   "import lock;\n"
                                   "fn main() {\n"
                                   "  let a = alloc_array(12000, 0);\n"
                                   "  let l = new_lock(emp);\n"
                                   "  acquire(l);\n"
                                   "  acquire(l);\n"
                                   "  free(a);\n"
                                   "}\n");
  Ending ending = STEELC(scratch, "run", "--monitor", "off", path);
  cr_expect_lt(strtol(after(ending.err, "error[deadlock]: after step "), NULL, 10), 50000);
}

Test(run, a_deadlock_that_ghost_state_hides_is_the_same_at_every_level_and_replays) {
  const char *path = "tests/programs/search/halving_spin.stl";
  const char *saved = scratch_path(scratch, "saved");
  const char *erased = error_line(STEELC(scratch, "run", "--monitor", "off", path));
  cr_expect_str_eq(error_line(STEELC(scratch, "run", "--monitor", "full", path)), erased);
  cr_expect_str_eq(error_line(STEELC(scratch, "run", "--save-schedule", saved, path)), erased);
  expect_ending(STEELC(scratch, "run", "--replay", saved, path), 3, "error[deadlock]");
  expect_ending(STEELC(scratch, "run", "--max-steps", "20", path), 3, "error[deadlock]");
}

Test(run, a_search_ends_though_ghost_state_counts_the_polls) {
  const char *path = scratch_write(scratch, "test.stl",
                                   "import lock;\n"
                                   "fn main() {\n"
                                   "  let polls = ghost_alloc(0);\n"
                                   "  let flag = alloc(false);\n"
                                   "  let l = new_lock(flag |-> _ ** polls |-> _);\n"
                                   "  par(\n"
                                   "    { while true { acquire(l); polls := !polls + 1; let up = !flag; "
                                   "release(l); if up { break; } } },\n"
                                   "    { acquire(l); flag := true; release(l); });\n"
                                   "  print(1);\n"
                                   "}\n");
  expect_ending(STEELC(scratch, "explore", "--max-states", "1000", path), 4, "not complete");
  Ending ending = STEELC(scratch, "explore", "--outcomes", path);
  expect_ending(ending, 0, "finished without ghost code");
  cr_expect_str_eq(ending.out, "1\n");
}

Test(run, every_kind_of_failure_repeats_and_replays) {
  static const char *const programs[][2] = {{"frame_of_thread", "error[frame]"},
                                            {"unchecked_null", "error[ownership]"},
                                            {"postcondition", "error[assertion]"},
                                            {"unchecked_preorder", "error[evolves]"}};
  const char *saved = scratch_path(scratch, "saved");
  for (size_t index = 0; index < ARRAY_LENGTH(programs); index++) {
    const char *path = arena_format(scratch.arena, "tests/programs/monitor/%s.stl", programs[index][0]);
    expect_repeat(STEELC(scratch, "run", "--unchecked", "--seeds", "0..99", path));
    expect_ending(STEELC(scratch, "explore", "--unchecked", "--save-schedule", saved, path), 3, "saved: ");
    expect_ending(STEELC(scratch, "run", "--unchecked", "--replay", saved, path), 3, programs[index][1]);
  }
}

Test(run, a_trace_shows_steps_and_changes_and_keeps_the_schedule) {
  const char *path = scratch_write(scratch, "test.stl", "fn main() {\n  let r = alloc(1);\n  r := 2;\n}\n");
  Ending ending = STEELC(scratch, "run", "--trace", path);
  expect_ending(ending, 0, arena_format(scratch.arena, "step 2, thread 0, %s:3:3: write `r`", path));
  expect_ending(ending, 0, "goes from 1 to 2");
  path =
      scratch_write(scratch, "test.stl",
                    "fn count(who: int) { for k in 0..40 invariant emp { free(alloc(k)); print(who, k); } }\n"
                    "fn main() { par(count(1), count(2), count(3)); }\n");
  const char *const schedulers[] = {"uniform", "tape", "pct"};
  for (size_t index = 0; index < ARRAY_LENGTH(schedulers); index++)
    cr_expect_str_eq(STEELC(scratch, "run", "--trace", "--scheduler", schedulers[index], path).out,
                     STEELC(scratch, "run", "--scheduler", schedulers[index], path).out);
}

Test(run, a_saved_deadlock_is_shortened_and_replays) {
  const char *saved = scratch_path(scratch, "saved");
  Ending ending = STEELC(scratch, "run", "--seeds", "0..99", "--save-schedule", saved, LOCK_ORDER);
  cr_expect_lt(strtol(after(ending.err, "a schedule of "), NULL, 10), 10);
  expect_ending(STEELC(scratch, "run", "--replay", saved, LOCK_ORDER), 3, "threads 1 and 2 wait here");
  expect_repeat(STEELC(scratch, "run", "--replay", saved, "--monitor", "off", LOCK_ORDER));
}

Test(run, a_schedule_from_a_search_replays_with_its_samples) {
  const char *saved = scratch_path(scratch, "saved");
  const char *path =
      scratch_write(scratch, "test.stl",
                    "fn main() { let (a, b) = par(sample(), sample()); print(a, b); assume b || not a; }");
  Ending found = STEELC(scratch, "explore", "--save-schedule", saved, path);
  Ending replayed = STEELC(scratch, "run", "--replay", saved, path);
  cr_expect_str_eq(error_line(replayed), error_line(found));
  cr_expect_str_eq(replayed.out, "true false\n");
  expect_ending(STEELC(scratch, "run", "--replay", saved, LOCK_ORDER), 2, "saved from other source");
}

Test(run, a_schedule_that_ended_at_a_limit_replays_exactly) {
  const char *saved = scratch_path(scratch, "saved");
  const char *path =
      scratch_write(scratch, "test.stl",
                    "fn chat(who: int) { while true invariant emp { print(who, sample()); } }\n"
                    "fn main() { par(chat(1), chat(2)); }\n");
  Ending first = STEELC(scratch, "run", "--seed", "4", "--max-steps", "3001", "--save-schedule", saved, path);
  Ending second = STEELC(scratch, "run", "--replay", saved, path);
  expect_ending(second, 4, error_line(first));
  cr_expect_str_eq(second.out, first.out);
}

Test(run, an_edited_schedule_is_not_believed) {
  const char *saved = scratch_path(scratch, "saved");
  STEELC(scratch, "explore", "--save-schedule", saved, LOCK_ORDER);
  const char *text = read_whole_file(scratch.arena, saved);
  const char *header = arena_string(scratch.arena, text, (size_t)(strstr(text, "thread") - text));
  scratch_write(scratch, "saved", arena_format(scratch.arena, "%sthread 0 steps 1\nend deadlock\n", header));
  expect_ending(STEELC(scratch, "run", "--replay", saved, LOCK_ORDER), 4, "used up");
  scratch_write(scratch, "saved", arena_format(scratch.arena, "%sthread 9 steps 1\nend deadlock\n", header));
  expect_ending(STEELC(scratch, "run", "--replay", saved, LOCK_ORDER), 2, "does not fit");
  expect_ending(STEELC(scratch, "run", "--replay", LOCK_ORDER, LOCK_ORDER), 2, "not a schedule");
  expect_ending(STEELC(scratch, "run", "--replay", scratch.folder, LOCK_ORDER), 2, "cannot read");
}

Test(run, a_program_and_its_schedule_cannot_both_be_standard_input) {
  expect_ending(STEELC(scratch, "run", "--replay", "-", "-"), 2, "only once");
}

Test(run, saving_never_costs_a_file) {
  const char *text = read_whole_file(scratch.arena, LOCK_ORDER);
  const char *path = scratch_write(scratch, "test.stl", text);
  expect_ending(STEELC(scratch, "explore", "--save-schedule", path, path), 2, "part of the program");
  expect_ending(STEELC(scratch, "explore", "--save-schedule", scratch_path(scratch, "no/folder"), path), 2,
                "cannot save");
  cr_expect_str_eq(read_whole_file(scratch.arena, path), text);
  const char *saved = scratch_write(scratch, "saved", "earlier");
  cr_expect_eq(
      STEELC(scratch, "explore", "--save-schedule", saved, "tests/programs/search/print_order.stl").status,
      0);
  cr_expect_str_eq(read_whole_file(scratch.arena, saved), "earlier");
}

static Ending run_text(const char *text) {
  return STEELC(scratch, "run", "--unchecked", scratch_write(scratch, "test.stl", text));
}

Test(run, a_broken_promise_tells_old_contents_from_new) {
  Ending ending =
      run_text("trusted action up(r: ref<int>) preserves r |-> _ ensures !r > old(!r) { r := 1; }\n"
               "fn main() { up(alloc(2)); }");
  expect_ending(ending, 3, "here `old(!r)` is 2");
  expect_ending(ending, 3, "here `!r` is 1");
}

Test(run, the_owner_of_a_cell_is_shown_in_the_users_own_code) {
  Ending locked =
      run_text("import lock;\nfn main() {\n  let r = alloc(0);\n  new_lock(r |-> _);\n  r := 1;\n}");
  expect_ending(locked, 3, "error[ownership]: `r |-> _` is needed");
  expect_ending(locked, 3, "new_lock(r |-> _);\n      |   ----------------- the invariant made here owns it");
  expect_ending(run_text("fn main() { let r = alloc(0); par({ r := 1; }, { r := 2; }); }"), 3,
                "an earlier branch of `par`");
}

Test(run, ghost_cells_in_values_have_small_numbers) {
  const char *path = scratch_write(scratch, "test.stl", "fn main() { let r = alloc(ghost_alloc(0)); }");
  expect_ending(STEELC(scratch, "run", "--trace", path), 0, "is allocated with ghost#1\n");
}
