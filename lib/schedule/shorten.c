// Delta debugging. An edit of the best schedule so far is attempted, and what is kept is the recording of
// that attempt, so the result replays exactly however little sense the edit made.
#include "schedule/shorten.h"

#define TOTAL_STEPS ((uint64_t)1 << 23)
#define STEPS_PER_THREAD 16
#define STEPS_PER_ATTEMPT 512 // What an attempt costs besides its steps.

// For the search that shows an attempt to end in a deadlock. Most stop long before this, at some progress.
#define SEARCH_WORK (1 << 18)
#define SEARCH_WORK_PER_THREAD 1024
#define SEARCH_WORK_PER_STEP 16
#define MOST_SEARCH_WORK (1 << 24)

typedef struct {
  const Executable *executable;
  const Failure *failure;
  Schedule best; // In an arena of its own.
  uint64_t spent;
  uint64_t search_work;
} Shortener;

typedef enum {
  EDIT_REMOVE, // The turns from `start` to `end`.
  EDIT_HALVE,  // The steps of the turn at `start`.
  EDIT_JOIN,   // The turn at `start` with the next one of its thread, there.
  EDIT_DEFER,  // The same, at the later place.
} EditKind;

typedef struct {
  EditKind kind;
  size_t start;
  size_t end;
} Edit;

static Schedule edited(const Schedule *schedule, Edit edit, Arena *arena) {
  Schedule result = {.arena = arena, .samples = schedule->samples, .end = schedule->end};
  const Turn *turns = schedule->turns.items;
  FOR_EACH (turn, schedule->turns) {
    if (edit.kind == EDIT_REMOVE && turn_index >= edit.start && turn_index < edit.end)
      continue;
    if (edit.kind == EDIT_HALVE && turn_index == edit.start)
      turn.steps = (turn.steps + 1) / 2;
    if (edit.kind >= EDIT_JOIN && (turn_index == edit.start || turn_index == edit.end)) {
      if ((turn_index == edit.start) != (edit.kind == EDIT_JOIN))
        continue;
      turn.steps = turns[edit.start].steps + turns[edit.end].steps;
    }
    schedule_add_turn(&result, turn);
  }
  // The thread that failed may need to make up for steps that it lost.
  if (schedule->end == SCHEDULE_FAILS)
    schedule_add_turn(&result, (Turn){VECTOR_LAST(schedule->turns).thread, UINT64_MAX});
  return result;
}

static bool is_same_place(Span left, Span right) {
  return left.file == right.file && left.start == right.start;
}

static bool ends_alike(const Shortener *shortener, RunEnd end, const Failure *failure) {
  if (shortener->best.end == SCHEDULE_DEADLOCKS)
    return end == RUN_DEADLOCKED;
  return end == RUN_FAILED && failure->kind == shortener->failure->kind &&
         is_same_place(failure->span, shortener->failure->span) &&
         is_same_place(failure->user_span, shortener->failure->user_span);
}

static bool is_shorter(const Schedule *left, const Schedule *right) {
  if (schedule_steps(left) != schedule_steps(right))
    return schedule_steps(left) < schedule_steps(right);
  return left->turns.count < right->turns.count;
}

static bool can_go_on(const Shortener *shortener) {
  return shortener->spent < TOTAL_STEPS;
}

static bool try_edit(Shortener *shortener, Edit edit) {
  Arena *arena = arena_create();
  Schedule candidate = edited(&shortener->best, edit, arena);
  Schedule recording = {.arena = arena};
  uint64_t steps = schedule_steps(&shortener->best);
  Run *run =
      run_create(shortener->executable,
                 (RunOptions){.max_steps = UINT64_MAX, .max_states = UINT64_MAX, .recording = &recording});
  RunEnd end = run_attempt(run, &candidate, steps, shortener->search_work);
  bool is_better =
      ends_alike(shortener, end, &run_machine(run)->failure) && is_shorter(&recording, &shortener->best);
  shortener->spent += STEPS_PER_ATTEMPT + STEPS_PER_THREAD * run_machine(run)->next_thread_id +
                      candidate.turns.count + run_machine(run)->steps +
                      (candidate.end == SCHEDULE_DEADLOCKS ? shortener->search_work / 16 : 0);
  run_destroy(run);
  arena_destroy(is_better ? shortener->best.arena : arena);
  if (is_better)
    shortener->best = recording;
  return is_better;
}

// A run goes on spinning for long after it has deadlocked, so short beginnings are tried first.
static void remove_spinning(Shortener *shortener) {
  for (size_t kept = 1; kept < shortener->best.turns.count && can_go_on(shortener); kept *= 4)
    try_edit(shortener, (Edit){EDIT_REMOVE, kept, shortener->best.turns.count});
}

static bool remove_turns(Shortener *shortener) {
  bool has_improved = false;
  for (size_t size = shortener->best.turns.count; size > 0; size /= 2) {
    for (size_t end = shortener->best.turns.count; end > 0 && can_go_on(shortener);) {
      size_t start = end > size ? end - size : 0;
      has_improved |= try_edit(shortener, (Edit){EDIT_REMOVE, start, end});
      end = start < shortener->best.turns.count ? start : shortener->best.turns.count;
    }
  }
  return has_improved;
}

static bool improve_turn(Shortener *shortener, size_t index) {
  const Schedule *best = &shortener->best;
  if (best->turns.items[index].steps > 1 && try_edit(shortener, (Edit){EDIT_HALVE, index, index}))
    return true;
  size_t next = index + 1;
  while (next < best->turns.count && best->turns.items[next].thread != best->turns.items[index].thread)
    next++;
  return next < best->turns.count && (try_edit(shortener, (Edit){EDIT_JOIN, index, next}) ||
                                      try_edit(shortener, (Edit){EDIT_DEFER, index, next}));
}

static bool improve_turns(Shortener *shortener) {
  bool has_improved = false;
  for (size_t index = 0; index < shortener->best.turns.count && can_go_on(shortener);) {
    if (improve_turn(shortener, index))
      has_improved = true;
    else
      index++;
  }
  return has_improved;
}

// A deadlock that took a run long to find is a large one.
static uint64_t search_work_for(const Machine *failed) {
  uint64_t work =
      SEARCH_WORK + SEARCH_WORK_PER_THREAD * failed->thread_count + SEARCH_WORK_PER_STEP * failed->steps;
  return work < MOST_SEARCH_WORK ? work : MOST_SEARCH_WORK;
}

void schedule_shorten(const Executable *executable, Schedule *schedule, const Machine *failed) {
  bool is_limit = schedule->end == SCHEDULE_REACHES_LIMIT ||
                  (schedule->end == SCHEDULE_FAILS && failed->failure.kind == FAILURE_LIMIT);
  if (is_limit || executable->linker)
    return;
  if (schedule->end == SCHEDULE_DEADLOCKS && executable->erased)
    executable = executable->erased;
  Shortener shortener = {executable, &failed->failure, *schedule, 0, search_work_for(failed)};
  shortener.best.arena = arena_create();
  if (schedule->end == SCHEDULE_DEADLOCKS)
    remove_spinning(&shortener);
  while (can_go_on(&shortener) && (remove_turns(&shortener) || improve_turns(&shortener)))
    continue;
  Schedule best = shortener.best;
  // The best may still be the schedule itself, which is then copied onto itself.
  schedule->turns.count = 0;
  schedule->samples.count = 0;
  FOR_EACH (turn, best.turns)
    schedule_add_turn(schedule, turn);
  FOR_EACH (sample, best.samples)
    VECTOR_PUSH(schedule->arena, schedule->samples, sample);
  arena_destroy(best.arena);
}
