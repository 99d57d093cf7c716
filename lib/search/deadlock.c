// A probe is due each time that the run has been quiet for twice as long. A healthy run is nearly always in a
// state with some stack or cell that the last probe did not meet, and then gets a search that grows only with
// the square root of its length, in time and in memory. A run that shows nothing new gets a search in
// proportion to it.
#include "search/deadlock.h"

#include "base/least.h"
#include "search/glance.h"

#include <math.h>

#define FIRST_PROBE 512

// Enough work for a few threads that wait for each other.
#define LEAST_WORK 4096

// The share of the run's steps that copying its state may take. It is smaller while the run has made so many
// cells that the copy would probably be given up. It is far smaller if all threads have moved on since the
// last probe, and larger if none has.
#define STEPS_PER_COPY_WORK 16
#define STEPS_PER_DOUBTFUL_COPY_WORK 64
#define STEPS_PER_MOVING_COPY_WORK 1024
#define STEPS_PER_STUCK_COPY_WORK 4
#define COPY_WORK_PER_CELL 8
#define LEAST_COPY_WORK (1 << 15)
#define STEPS_PER_THREAD 16
#define COPY_WORK_PER_THREAD 256

#define WORK_PER_ROOT_OF_STEPS 8
#define STEPS_PER_TURN_WORK 2
#define STEPS_PER_LATE_TURN_WORK 64
#define EARLY_TURN_WORK (1 << 18)
#define WORK_PER_STEP_WHEN_STUCK 16

DeadlockWatch deadlock_watch(const Executable *executable, uint64_t max_states) {
  return (DeadlockWatch){.executable = executable, .max_states = max_states, .next_probe = FIRST_PROBE};
}

static void forget_groups(DeadlockWatch *watch) {
  if (watch->groups)
    group_search_destroy(watch->groups);
  watch->groups = NULL;
}

static void forget_searches(DeadlockWatch *watch) {
  forget_groups(watch);
  if (watch->stepper) {
    stepper_destroy(watch->stepper);
    arena_destroy(watch->arena);
  }
  watch->stepper = NULL;
}

void deadlock_watch_free(DeadlockWatch *watch) {
  forget_searches(watch);
  tuples_free(&watch->glances);
}

void deadlock_note_progress(DeadlockWatch *watch, uint64_t step) {
  deadlock_watch_free(watch);
  watch->quiet_since = step;
  // A long run that prints often would otherwise pay the least work over and over.
  watch->next_probe = step + FIRST_PROBE + step / 4;
}

void deadlock_skip_probe(DeadlockWatch *watch, uint64_t step) {
  watch->next_probe = step + (step - watch->quiet_since);
}

static ValueStore *allow_work(DeadlockWatch *watch, uint64_t work) {
  if (!watch->stepper) {
    StepperOptions options = {.reduces = ownership_is_proved(watch->executable->program), .remembers = true};
    watch->stepper = stepper_create(watch->executable, options);
    watch->arena = arena_create();
  }
  ValueStore *values = snapshot_store_values(stepper_store(watch->stepper));
  values->work = 0;
  values->work_limit = work;
  return values;
}

typedef enum {
  FINDING_DEADLOCK,
  FINDING_NONE,
  FINDING_NEEDS_WORK,
} Finding;

static SearchOptions search_options(const DeadlockWatch *watch) {
  return (SearchOptions){.max_states = watch->max_states, .max_steps = UINT64_MAX, .stops_at_progress = true};
}

static Finding search_together(DeadlockWatch *watch, Snapshot start, uint64_t work) {
  const ValueStore *values = allow_work(watch, work);
  SearchResult result = explore(watch->arena, watch->stepper, start, search_options(watch));
  watch->path = result.path;
  if (result.verdict == SEARCH_DEADLOCK)
    return FINDING_DEADLOCK;
  return value_store_is_exhausted(values) ? FINDING_NEEDS_WORK : FINDING_NONE;
}

// Spends `work` on all threads together and, if that is too little, as much again on groups of them.
static Finding search_both_ways(DeadlockWatch *watch, const Machine *machine, Snapshot start, uint64_t work) {
  Finding finding = search_together(watch, start, work);
  if (finding != FINDING_NEEDS_WORK || machine->runnable.count == 1 ||
      !ownership_is_proved(watch->executable->program))
    return finding;
  forget_groups(watch);
  watch->groups = group_search_create(watch->executable);
  return group_search_finds_deadlock(watch->groups, machine, search_options(watch), work, &watch->path)
             ? FINDING_DEADLOCK
             : finding;
}

// With many threads both the state and each step are dearer, so once they have all had some turns, more is
// allowed.
static uint64_t work_for_threads(const Machine *machine, uint64_t quiet) {
  return quiet >= STEPS_PER_THREAD * machine->thread_count ? COPY_WORK_PER_THREAD * machine->thread_count : 0;
}

static uint64_t work_for_cells(const Machine *machine, uint64_t quiet) {
  uint64_t work = quiet / STEPS_PER_COPY_WORK;
  return work >= COPY_WORK_PER_CELL * machine->heap.concrete_count ? work
                                                                   : quiet / STEPS_PER_DOUBTFUL_COPY_WORK;
}

static uint64_t work_for_copy(DeadlockWatch *watch, const Machine *machine, uint64_t quiet) {
  Glance glance = quiet >= machine->runnable.count ? glance_at(&watch->glances, machine) : GLANCE_ALL_MOVED;
  if (glance == GLANCE_ALL_MOVED)
    return quiet / STEPS_PER_MOVING_COPY_WORK;
  uint64_t work =
      glance == GLANCE_NONE_MOVED ? quiet / STEPS_PER_STUCK_COPY_WORK : work_for_cells(machine, quiet);
  return work + work_for_threads(machine, quiet);
}

// A search never stops among private steps, so those are taken first, for as long as they show nothing new.
static bool looks_stuck(DeadlockWatch *watch, Snapshot state, Variety before, size_t thread_count) {
  SnapshotStore *store = stepper_store(watch->stepper);
  Variety copied = snapshot_store_variety(store);
  for (size_t turn = 0; turn < thread_count; turn++) {
    Transitions steps = stepper_private(watch->stepper, state);
    if (steps.count == 0)
      break;
    Variety now = snapshot_store_variety(store);
    if (steps.items[0].kind != TRANSITION_MOVES || now.stacks > copied.stacks ||
        now.contents > copied.contents)
      return false;
    state = steps.items[0].target;
  }
  return snapshot_is_familiar(store, state, before);
}

bool deadlock_probe(DeadlockWatch *watch, const Machine *machine) {
  uint64_t quiet = machine->steps - watch->quiet_since;
  deadlock_skip_probe(watch, machine->steps);
  ValueStore *values = allow_work(watch, LEAST_COPY_WORK + work_for_copy(watch, machine, quiet));
  SnapshotStore *store = stepper_store(watch->stepper);
  Variety variety = snapshot_store_variety(store);
  Snapshot start = snapshot_of_run(store, machine);
  if (value_store_is_exhausted(values)) {
    forget_searches(watch);
    return false;
  }
  uint64_t copy_work = values->work;
  allow_work(watch, LEAST_WORK + quiet);
  if (looks_stuck(watch, start, variety, machine->runnable.count))
    return search_both_ways(watch, machine, start, LEAST_WORK + quiet * WORK_PER_STEP_WHEN_STUCK) ==
           FINDING_DEADLOCK;
  uint64_t work = LEAST_WORK + (uint64_t)sqrt((double)quiet) * WORK_PER_ROOT_OF_STEPS;
  // The next probe can only find the run stuck if this one has seen where each thread goes.
  work += least(copy_work * (machine->runnable.count - 1),
                least(quiet / STEPS_PER_TURN_WORK, EARLY_TURN_WORK + quiet / STEPS_PER_LATE_TURN_WORK));
  return search_together(watch, start, work) == FINDING_DEADLOCK;
}

bool deadlock_search(DeadlockWatch *watch, const Machine *machine, uint64_t work) {
  ValueStore *values = allow_work(watch, work);
  Snapshot start = snapshot_of_run(stepper_store(watch->stepper), machine);
  Finding finding = value_store_is_exhausted(values) ? FINDING_NONE : FINDING_NEEDS_WORK;
  // Either way of searching may be far quicker than the other, so they take turns.
  for (uint64_t share = LEAST_WORK; share <= work && finding == FINDING_NEEDS_WORK; share *= 2)
    finding = search_both_ways(watch, machine, start, share);
  return finding == FINDING_DEADLOCK;
}
