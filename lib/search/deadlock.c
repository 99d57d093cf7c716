// A probe is due each time that the run has been quiet for twice as long. A healthy run is nearly always in a
// state with some stack or cell that the last probe did not meet, and then gets a search that grows only with
// the square root of its length, in time and in memory. A run that shows nothing new gets a search in
// proportion to it.
#include "search/deadlock.h"

#include <math.h>

#define FIRST_PROBE 512

// Enough work for a few threads that wait for each other.
#define LEAST_WORK 4096

// The share of the run's steps that copying its state may take.
#define STEPS_PER_COPY_WORK 16
#define STEPS_PER_THREAD 16
#define COPY_WORK_PER_THREAD 64

#define WORK_PER_ROOT_OF_STEPS 8
#define WORK_PER_STEP_WHEN_STUCK 16

DeadlockWatch deadlock_watch(const Executable *executable, uint64_t max_states) {
  return (DeadlockWatch){.executable = executable, .max_states = max_states, .next_probe = FIRST_PROBE};
}

void deadlock_watch_free(DeadlockWatch *watch) {
  if (watch->stepper) {
    stepper_destroy(watch->stepper);
    arena_destroy(watch->arena);
  }
  watch->stepper = NULL;
}

void deadlock_note_progress(DeadlockWatch *watch, uint64_t step) {
  deadlock_watch_free(watch);
  watch->quiet_since = step;
  // A long run that prints often would otherwise pay the least work over and over.
  watch->next_probe = step + FIRST_PROBE + step / 4;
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

static bool search_from(DeadlockWatch *watch, Snapshot start) {
  SearchOptions options = {
      .max_states = watch->max_states, .max_steps = UINT64_MAX, .stops_at_progress = true};
  SearchResult result = explore(watch->arena, watch->stepper, start, options);
  watch->path = result.path;
  return result.verdict == SEARCH_DEADLOCK;
}

// With many threads both the state and each step are dearer, so once they have all had some turns, more is
// allowed.
static uint64_t work_for_threads(const Machine *machine, uint64_t quiet) {
  return quiet >= STEPS_PER_THREAD * machine->thread_count ? COPY_WORK_PER_THREAD * machine->thread_count : 0;
}

bool deadlock_probe(DeadlockWatch *watch, const Machine *machine) {
  uint64_t quiet = machine->steps - watch->quiet_since;
  watch->next_probe = machine->steps + quiet;
  ValueStore *values =
      allow_work(watch, LEAST_WORK + quiet / STEPS_PER_COPY_WORK + work_for_threads(machine, quiet));
  SnapshotStore *store = stepper_store(watch->stepper);
  size_t variety = snapshot_store_variety(store);
  Snapshot start = snapshot_of_run(store, machine);
  if (value_store_is_exhausted(values)) {
    deadlock_watch_free(watch);
    return false;
  }
  bool looks_stuck = snapshot_store_variety(store) == variety;
  uint64_t work =
      looks_stuck ? quiet * WORK_PER_STEP_WHEN_STUCK : (uint64_t)sqrt((double)quiet) * WORK_PER_ROOT_OF_STEPS;
  allow_work(watch, LEAST_WORK + work);
  return search_from(watch, start);
}

bool deadlock_search(DeadlockWatch *watch, const Machine *machine, uint64_t work) {
  ValueStore *values = allow_work(watch, work);
  Snapshot start = snapshot_of_run(stepper_store(watch->stepper), machine);
  return !value_store_is_exhausted(values) && search_from(watch, start);
}
