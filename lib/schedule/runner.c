// Drives a machine, and watches it for deadlock and limits.
//
// A loop that changes only ghost state never repeats a state under the monitor. So a run that has been quiet
// for a while gets a *twin*: the same run without ghost code, whose deadlock is then its own.
#include "schedule/runner.h"

#include "base/least.h"

// The observer hears of progress at least this often, in steps. Silent ones are a thousand times slower
// than the rest.
#define PROGRESS_INTERVAL (1 << 14)

// The work allowed for telling a deadlock from a long run when the steps are used up. A short run gets less.
#define LAST_SEARCH_WORK (1 << 21)
#define SHORT_RUN_SEARCH_WORK (1 << 18)
#define SHORT_RUN_STEPS 1024

// An edited schedule may lead into a pure computation that the original never met, and that may be endless in
// effect.
#define ATTEMPT_PURE_STEPS 1024

// The work allowed for confirming the deadlock at the end of a saved schedule.
#define REPLAY_SEARCH_WORK ((uint64_t)1 << 33)

// The twin keeps pace for this many steps. From then on it takes only one in so many, to cost next to
// nothing.
#define TWIN_PACED_STEPS (1 << 14)
#define TWIN_LAG 64

typedef enum {
  SAMPLES_FROM_SEED,
  SAMPLES_FROM_SCHEDULE,
  SAMPLES_FROM_MOVE,
} SampleSource;

struct Run {
  const Executable *executable;
  RunOptions options;
  Machine *machine;
  DeadlockWatch watch;
  uint64_t next_progress;
  Run *twin;               // Made on first need.
  Schedule twin_recording; // If this run is recorded.
  bool ends_as_twin;

  SchedulerKind scheduler_kind;
  uint64_t seed;
  Scheduler *scheduler;
  SampleSource source;
  Random random;
  const Schedule *schedule;
  uint32_t move_samples;
  size_t samples_taken; // Of the schedule or the move.

  Thread **threads_by_id; // A direct-mapped cache.
  size_t cache_size;
};

static void on_print(void *context, const char *line, size_t length) {
  Run *run = context;
  deadlock_note_progress(&run->watch, run->machine->steps);
  if (run->options.observer.print)
    run->options.observer.print(run->options.observer.context, line, length);
}

static bool next_sample(Run *run) {
  size_t index = run->samples_taken++;
  if (run->source == SAMPLES_FROM_SEED)
    return random_coin(&run->random);
  if (run->source == SAMPLES_FROM_SCHEDULE)
    return index < run->schedule->samples.count && run->schedule->samples.items[index];
  size_t count = (size_t)move_sample_count(run->move_samples);
  return index < count && (run->move_samples >> (count - 1 - index) & 1);
}

static bool on_sample(void *context) {
  Run *run = context;
  bool answer = next_sample(run);
  if (run->options.recording)
    VECTOR_PUSH(run->options.recording->arena, run->options.recording->samples, answer);
  return answer;
}

static void on_change(void *context, const CellChange *change) {
  Run *run = context;
  run->options.observer.change(run->options.observer.context, change);
}

static const char *on_foreign(void *context, const Foreign *foreign, Value *arguments, Value *result) {
  Run *run = context;
  deadlock_note_progress(&run->watch, run->machine->steps);
  return foreign_call(run->executable->linker, foreign, arguments, result);
}

static void on_computing(void *context) {
  const Run *run = context;
  run->options.observer.progress(run->options.observer.context, run->machine->steps);
}

Run *run_create(const Executable *executable, RunOptions options) {
  Run *run = collector_allocate_root(sizeof *run);
  *run = (Run){.executable = executable,
               .options = options,
               .watch = deadlock_watch(executable, options.max_states),
               .next_progress = PROGRESS_INTERVAL};
  MachineHooks hooks = {.context = run,
                        .print = on_print,
                        .sample = on_sample,
                        .change = options.observer.change ? on_change : NULL,
                        .foreign = on_foreign,
                        .computing = options.observer.progress ? on_computing : NULL};
  run->machine = machine_create(executable->image, hooks);
  run->machine->step_limit = options.max_steps;
  machine_start(run->machine);
  return run;
}

void run_destroy(Run *run) {
  if (run->twin)
    run_destroy(run->twin);
  deadlock_watch_free(&run->watch);
  machine_destroy(run->machine);
  collector_free_root(run);
}

const Machine *run_machine(const Run *run) {
  return run->ends_as_twin ? run->twin->machine : run->machine;
}

bool run_is_at_limit(const Run *run, RunEnd end) {
  return end == RUN_AT_STEP_LIMIT || (end == RUN_FAILED && run->machine->failure.kind == FAILURE_LIMIT);
}

static bool is_running(const Run *run) {
  return run->machine->status == MACHINE_RUNNING;
}

static bool has_steps_left(const Run *run) {
  return is_running(run) && run->machine->steps < run->options.max_steps;
}

// Returns how many steps it took: at least 1, and more than `limit` only through a long pure computation.
static uint64_t advance(Run *run, Thread *thread, uint64_t limit) {
  Machine *machine = run->machine;
  const RunObserver *observer = &run->options.observer;
  uint64_t before = machine->steps;
  if (observer->step)
    observer->step(observer->context, machine, thread);
  machine_run(machine, thread, observer->step ? 1 : least(limit, PROGRESS_INTERVAL));
  if (run->options.recording && run->options.recording->turns.count < RECORDED_TURN_LIMIT)
    schedule_add_turn(run->options.recording, (Turn){thread->id, machine->steps - before});
  if (machine->steps >= run->next_progress && observer->progress) {
    run->next_progress = machine->steps + PROGRESS_INTERVAL;
    observer->progress(observer->context, machine->steps);
  }
  return machine->steps - before;
}

// Takes as many of the steps as the thread can, and returns whether that was all of them.
static bool take_turn(Run *run, Thread *thread, uint64_t steps) {
  while (steps > 0 && is_running(run) && thread && thread->status == THREAD_RUNNABLE)
    steps -= least(steps, advance(run, thread, steps));
  return steps == 0;
}

// `otherwise` is the end of a run whose machine could go on.
static RunEnd end_run(Run *run, RunEnd otherwise) {
  RunEnd end = is_running(run)                          ? otherwise
               : run->machine->status == MACHINE_FAILED ? RUN_FAILED
                                                        : RUN_FINISHED;
  Schedule *recording = run->options.recording;
  if (recording) {
    // The way into a deadlock may go on past the limit, which matters only to a run that it stopped.
    bool is_limited = run_is_at_limit(run, end) && run->options.max_steps != UINT64_MAX;
    recording->max_steps = is_limited ? run->options.max_steps : 0;
    recording->end = end == RUN_FAILED       ? SCHEDULE_FAILS
                     : end == RUN_DEADLOCKED ? SCHEDULE_DEADLOCKS
                                             : SCHEDULE_REACHES_LIMIT;
  }
  return end;
}

// Paths.

// NULL if the machine has no thread there.
static Thread *thread_at(const Machine *machine, const ThreadPath *position) {
  WordVector indices = {0};
  for (; position->parent; position = position->parent)
    GROWABLE_PUSH(indices, position->index);
  Thread *thread = machine->root;
  while (thread && indices.count > 0) {
    uint32_t index = indices.items[--indices.count];
    thread = thread->status == THREAD_WAITING && index < thread->child_count ? thread->children[index] : NULL;
  }
  free(indices.items);
  return thread;
}

RunEnd run_path(Run *run, Moves path, SearchVerdict verdict) {
  run->source = SAMPLES_FROM_MOVE;
  FOR_EACH (move, path) {
    run->move_samples = move.samples;
    run->samples_taken = 0;
    if (!take_turn(run, thread_at(run->machine, move.position), move.steps))
      return end_run(run, RUN_OFF_SCHEDULE);
  }
  return end_run(run, verdict == SEARCH_DEADLOCK ? RUN_DEADLOCKED : RUN_PAST_SCHEDULE);
}

static RunEnd end_by_search(Run *run, uint64_t work, RunEnd otherwise) {
  if (is_running(run) && deadlock_search(&run->watch, run->machine, work))
    return run_path(run, run->watch.path, SEARCH_DEADLOCK);
  return end_run(run, otherwise);
}

// Twins.

static Run *create_twin(Run *run) {
  RunOptions options = {.max_steps = run->options.max_steps, .max_states = run->options.max_states};
  if (run->options.recording) {
    run->twin_recording.arena = run->options.recording->arena;
    options.recording = &run->twin_recording;
  }
  return run->twin = run_create(run->executable->erased, options);
}

static RunEnd end_as_twin(Run *run) {
  run->ends_as_twin = true;
  if (run->options.recording)
    *run->options.recording = run->twin_recording;
  return RUN_DEADLOCKED;
}

// Seeds.

static void start_seed(Run *run, SchedulerKind kind, uint64_t seed) {
  run->scheduler_kind = kind;
  run->seed = seed;
  run->random = random_start(seed, STREAM_SAMPLES);
  run->scheduler = is_running(run) ? scheduler_create(kind, seed, run->machine) : NULL;
}

// Goes on up to the step `pause`, and returns whether it stopped because a probe is due.
static bool reach_probe(Run *run, uint64_t pause) {
  const Machine *machine = run->machine;
  pause = least(pause, run->options.max_steps);
  while (is_running(run) && machine->steps < least(pause, run->watch.next_probe)) {
    Choice choice = scheduler_choose(run->scheduler);
    advance(run, choice.thread, least(choice.steps, least(pause, run->watch.next_probe) - machine->steps));
  }
  return has_steps_left(run) && machine->steps >= run->watch.next_probe;
}

static bool probe_finds_deadlock(Run *run) {
  return deadlock_probe(&run->watch, run->machine) &&
         run_path(run, run->watch.path, SEARCH_DEADLOCK) == RUN_DEADLOCKED;
}

static bool twin_deadlocks_by(Run *run, uint64_t step) {
  if (!run->twin)
    start_seed(create_twin(run), run->scheduler_kind, run->seed);
  while (reach_probe(run->twin, step))
    if (probe_finds_deadlock(run->twin))
      return true;
  return false;
}

// Beside the full monitor or a trace, a whole second run is cheap.
static bool twin_keeps_pace(const Run *run) {
  return run->machine->steps <= TWIN_PACED_STEPS || run->executable->level == MONITOR_FULL ||
         run->options.observer.step;
}

static RunEnd end_at_step_limit(Run *run) {
  uint64_t work = run->machine->steps < SHORT_RUN_STEPS ? SHORT_RUN_SEARCH_WORK : LAST_SEARCH_WORK;
  if (!is_running(run) || !run->executable->erased)
    return end_by_search(run, work, RUN_AT_STEP_LIMIT);
  bool is_deadlock = twin_deadlocks_by(run, UINT64_MAX) || end_at_step_limit(run->twin) == RUN_DEADLOCKED;
  return is_deadlock ? end_as_twin(run) : end_run(run, RUN_AT_STEP_LIMIT);
}

RunEnd run_seed(Run *run, SchedulerKind kind, uint64_t seed) {
  bool has_twin = run->executable->erased;
  start_seed(run, kind, seed);
  while (reach_probe(run, UINT64_MAX)) {
    uint64_t step = run->machine->steps;
    bool keeps_pace = has_twin && twin_keeps_pace(run);
    if (has_twin &&
        twin_deadlocks_by(run, keeps_pace ? step : least(step, TWIN_PACED_STEPS + step / TWIN_LAG)))
      return end_as_twin(run);
    if (keeps_pace)
      deadlock_skip_probe(&run->watch, step);
    else if (deadlock_probe(&run->watch, run->machine))
      return run_path(run, run->watch.path, SEARCH_DEADLOCK);
  }
  return end_at_step_limit(run);
}

// Schedules.

// NULL if it is not runnable.
static Thread *thread_with_id(Run *run, uint64_t id) {
  const Threads *runnable = &run->machine->runnable;
  if (run->cache_size < 2 * runnable->count) {
    run->cache_size = 4 * runnable->count;
    run->threads_by_id = collector_allocate(run->cache_size * sizeof(Thread *));
  }
  Thread **cached = &run->threads_by_id[id % run->cache_size];
  for (size_t index = runnable->count; index > 0 && !(*cached && (*cached)->id == id); index--)
    *cached = runnable->items[index - 1];
  return *cached && (*cached)->id == id && (*cached)->status == THREAD_RUNNABLE ? *cached : NULL;
}

static bool replay_turn(Run *run, Turn turn) {
  uint64_t steps = least(turn.steps, run->options.max_steps - run->machine->steps);
  return take_turn(run, thread_with_id(run, turn.thread), steps);
}

RunEnd run_replay(Run *run, const Schedule *schedule) {
  run->source = SAMPLES_FROM_SCHEDULE;
  run->schedule = schedule;
  uint64_t end = run->machine->steps + schedule_steps(schedule);
  for (size_t index = 0; index < schedule->turns.count && has_steps_left(run); index++)
    if (!replay_turn(run, schedule->turns.items[index]) || run->samples_taken > schedule->samples.count)
      return end_run(run, RUN_OFF_SCHEDULE);
  if (run->machine->steps < end || schedule->end == SCHEDULE_REACHES_LIMIT)
    return end_run(run, RUN_AT_STEP_LIMIT);
  // The file's word is not taken for a deadlock.
  if (schedule->end == SCHEDULE_DEADLOCKS && is_running(run) && run->executable->erased)
    return run_replay(create_twin(run), schedule) == RUN_DEADLOCKED ? end_as_twin(run)
                                                                    : end_run(run, RUN_PAST_SCHEDULE);
  if (schedule->end == SCHEDULE_DEADLOCKS)
    return end_by_search(run, REPLAY_SEARCH_WORK, RUN_PAST_SCHEDULE);
  return end_run(run, RUN_PAST_SCHEDULE);
}

RunEnd run_attempt(Run *run, const Schedule *schedule, uint64_t steps, uint64_t work) {
  run->options.max_steps = run->machine->steps + steps;
  run->machine->step_limit = run->options.max_steps + ATTEMPT_PURE_STEPS;
  run->source = SAMPLES_FROM_SCHEDULE;
  run->schedule = schedule;
  for (size_t index = 0; index < schedule->turns.count && has_steps_left(run); index++)
    replay_turn(run, schedule->turns.items[index]);
  if (schedule->end == SCHEDULE_DEADLOCKS)
    return end_by_search(run, work, RUN_PAST_SCHEDULE);
  return end_run(run, RUN_PAST_SCHEDULE);
}
