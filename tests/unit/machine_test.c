// The machine, stepped by hand: scheduling points, stacks, and what each monitor level notices.
#include "run/machine.h"
#include "support/runnable.h"

#include <criterion/criterion.h>
#include <string.h>

static const MonitorLevel LEVELS[] = {MONITOR_OFF, MONITOR_FRAME, MONITOR_FULL};

static Runnable *runnable;
static Machine *machine;
static Text output;

static void keep_line(void *context, const char *line, size_t length) {
  text_append_bytes(context, line, length);
  text_append(context, ";");
}

static void stop(void) {
  if (!machine)
    return;
  machine_destroy(machine);
  runnable_destroy(runnable);
  machine = NULL;
}

TestSuite(machine, .fini = stop);

static void start(const char *text, MonitorLevel level) {
  stop();
  runnable = runnable_create(text, level);
  output = (Text){.arena = runnable->scratch.arena};
  machine =
      machine_create(runnable->executable.image, (MachineHooks){.context = &output, .print = keep_line});
  machine_start(machine);
}

static MachineStatus step(void) {
  return machine_run(machine, machine->runnable.items[0], 1);
}

static MachineStatus finish(void) {
  while (machine->status == MACHINE_RUNNING)
    machine_run(machine, machine->runnable.items[0], UINT64_MAX);
  return machine->status;
}

static void expect_output(const char *text, MonitorLevel level, const char *expected) {
  start(text, level);
  cr_assert_eq(finish(), MACHINE_FINISHED, "%s", machine->failure.message);
  cr_assert_str_eq(text_string(&output), expected);
}

static bool has_note(const char *words) {
  FOR_EACH (note, machine->failure.notes)
    if (strstr(note.text, words))
      return true;
  return false;
}

Test(machine, only_concrete_actions_are_scheduling_points) {
  const char *text = "atomic fn bump(r: ref<int>) preserves r |-> _ { faa(r, 1); }"
                     "fn main() { let g = ghost_alloc(0); let r = alloc(0); g := 1; bump(r); r := 5;"
                     "  let i = new_invariant(r |-> _); with_invariant(i) { g := 2; }"
                     "  print(with_invariant(i) { !r }); }";
  for (size_t level = 0; level < ARRAY_LENGTH(LEVELS); level++) {
    start(text, LEVELS[level]);
    Text steps = {.arena = output.arena};
    for (; machine->status == MACHINE_RUNNING; step()) {
      NextStep next = thread_next_step(machine->root);
      text_format(&steps, "%s%s%s ", next.name, next.is_shared ? "*" : "", next.cell ? "@" : "");
    }
    cr_assert_str_eq(text_string(&steps), "alloc bump* write@ with_invariant* print* ");
    cr_assert_eq(machine->steps, 5);
  }
}

Test(machine, a_par_is_a_tree_of_threads) {
  start("fn main() { let (a, b, c) = par(!alloc(1), 2, !alloc(3)); print(a, b, c); }", MONITOR_FULL);
  cr_assert_eq(machine->root->status, THREAD_WAITING);
  cr_assert_eq(machine->root->child_count, 3);
  cr_assert_eq(machine->root->children[1]->status, THREAD_FINISHED);
  cr_assert_eq(machine->runnable.count, 2);
  cr_assert_eq(finish(), MACHINE_FINISHED);
  cr_assert_str_eq(text_string(&output), "1 2 3;");
}

Test(machine, a_tail_call_takes_no_space) {
  start("fn spin(r: ref<int>) preserves r |-> _ { faa(r, 1); spin(r); } fn main() { spin(alloc(0)); }",
        MONITOR_FRAME);
  cr_assert_eq(machine_run(machine, machine->root, 10000), MACHINE_RUNNING);
  cr_assert_eq(machine->steps, 10000);
  cr_assert_leq(machine->root->depth, 2);
}

Test(machine, a_loop_without_actions_takes_silent_steps) {
  start("fn main() { while true invariant emp {} }", MONITOR_OFF);
  cr_assert_eq(thread_next_step(machine->root).kind, NEXT_SILENT);
  cr_assert_eq(machine_run(machine, machine->root, 3), MACHINE_RUNNING);
  cr_assert_eq(machine->steps, 3);
}

Test(machine, a_pure_computation_counts_towards_the_limit) {
  start("pure fn wide(n: int): int decreases n { if n <= 0 { 1 } else { wide(n - 1) + wide(n - 2 + n % 2) } }"
        "fn main() { print(wide(!alloc(200))); }",
        MONITOR_OFF);
  machine->step_limit = 50;
  cr_assert_eq(finish(), MACHINE_FAILED);
  cr_assert_eq(machine->failure.kind, FAILURE_LIMIT);
}

Test(machine, recursion_may_be_a_million_deep) {
  expect_output("struct node { next: ref<node> }"
                "pred nodes(p: ref<node>) = p != null ==> (p |-> ?n ** nodes(n.next));"
                "fn build(n: int): ref<node> ensures nodes(result) {"
                "  if n <= 0 { null } else { alloc(node(next: build(n - 1))) } }"
                "pure fn height(n: int): int decreases n { if n <= 0 { 0 } else { 1 + height(n - 1) } }"
                "fn main() { let p = build(1000000); drop nodes(p); print(height(1000000)); }",
                MONITOR_FRAME, "1000000;");
}

Test(machine, a_value_from_an_earlier_round_is_forgotten) {
  start("fn main() { let r = alloc(0); while true invariant r |-> _ {"
        "  let x = if !r == 0 { !r + 7 } else { 0 }; r := x; } }",
        MONITOR_OFF);
  for (int round = 0; round < 4; round++)
    step();
  const Activation *top = machine->root->top;
  const LiveSlots *live = instruction_live_slots(top->at);
  size_t known_count = 0;
  for (size_t index = 0; index < live->count; index++)
    known_count += !value_is_unknown(top->slots[live->slots[index]]);
  cr_assert_eq(known_count, 1);
}

static const char *const TWO_CELLS =
    "fn main() { let a = alloc(1); let b = alloc(2); a := 3; b := 4; b := 5; print(!a); }";

// Changes `a` behind the program's back, and returns how many more steps it takes.
static uint64_t steps_after_tampering(MonitorLevel level) {
  start(TWO_CELLS, level);
  step();
  step();
  Cell *cell = (Cell *)thread_next_step(machine->root).cell;
  step();
  cell->value = value_small(9);
  finish();
  return machine->steps - 3;
}

Test(machine, each_level_notices_a_corrupted_heap_when_it_should) {
  cr_assert_eq(steps_after_tampering(MONITOR_FULL), 1);
  cr_assert_eq(machine->failure.kind, FAILURE_FRAME);
  cr_assert_eq(steps_after_tampering(MONITOR_FRAME), 3);
  cr_assert_eq(machine->status, MACHINE_FAILED);
  cr_assert_eq(machine->failure.kind, FAILURE_FRAME);
  steps_after_tampering(MONITOR_OFF);
  cr_assert_str_eq(text_string(&output), "9;");
}

Test(machine, a_broken_frame_names_its_owner) {
  for (MonitorLevel level = MONITOR_FRAME; level <= MONITOR_FULL; level++) {
    start("trusted action scribble(r: ref<int>) { r := -1; }"
          "fn main() { let r = alloc(0); new_invariant(r |-> _); scribble(r); }",
          level);
    cr_assert_eq(finish(), MACHINE_FAILED);
    cr_assert_str_eq(machine->failure.cell->class->name, "r");
    cr_assert(has_note("the invariant made here owns it"));
  }
}

Test(machine, a_thread_waits_at_the_users_own_call) {
  const char *text = "import lock; fn main() { let l = new_lock(emp); acquire(l); acquire(l); }";
  start(text, MONITOR_FRAME);
  machine_run(machine, machine->root, 100);
  Span place = thread_user_span(machine->root);
  cr_assert_neq(thread_next_step(machine->root).span.file, place.file);
  cr_assert_str_eq(text + place.start, "acquire(l); }");
}

Test(machine, what_cannot_be_evaluated_is_counted) {
  expect_output("fn main() { assume forall n: int :: n * n >= n; assume exists n: int :: 0 <= n && n < 9 && "
                "n * n == 49; }",
                MONITOR_FRAME, "");
  cr_assert_eq(machine->stats.goals_unevaluated, 1);
  cr_assert_eq(machine->stats.goals_checked, 1);
}

Test(machine, a_costly_goal_is_evaluated_in_short_runs_only) {
  const char *format =
      "fn main() { let a = alloc_array(%d, 0);"
      "  for i in 0..len(a) invariant a |-> ?s ** forall k: int :: 0 <= k && k < i ==> s[k] == 1"
      "  { a[i] := 1; } }";
  Arena *arena = arena_create();
  expect_output(arena_format(arena, format, 20), MONITOR_FRAME, "");
  cr_assert_eq(machine->stats.goals_unevaluated, 0);
  cr_assert_geq(machine->stats.goals_checked, 20);
  expect_output(arena_format(arena, format, 20000), MONITOR_FRAME, "");
  cr_assert_gt(machine->stats.goals_unevaluated, 19000);
  cr_assert_eq(machine->stats.claims_unknown, 0);
  arena_destroy(arena);
}
