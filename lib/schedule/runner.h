// One run of a program from start to end: on a seed, on a saved schedule, or along a path that a search
// found.
#pragma once

#include "schedule/schedule.h"
#include "schedule/scheduler.h"
#include "search/deadlock.h"

// Any of the functions may be NULL.
typedef struct {
  void *context;
  void (*print)(void *context, const char *line, size_t length);
  void (*step)(void *context, const Machine *machine, const Thread *thread); // Before each one.
  void (*change)(void *context, const CellChange *change);
  void (*progress)(void *context, uint64_t steps); // Now and then.
} RunObserver;

typedef struct {
  uint64_t max_steps;  // Or UINT64_MAX.
  uint64_t max_states; // For one search for a deadlock, or UINT64_MAX.
  RunObserver observer;
  Schedule *recording; // Gets the run's choices and its end, unless it is NULL.
} RunOptions;

// A recording with this many turns has been given up.
#define RECORDED_TURN_LIMIT (1 << 24)

typedef enum {
  RUN_FINISHED,
  RUN_FAILED, // See the machine's `failure`.
  RUN_DEADLOCKED,
  RUN_AT_STEP_LIMIT,
  RUN_PAST_SCHEDULE, // The schedule is used up, and the program has not ended as it says.
  RUN_OFF_SCHEDULE,  // The schedule asks for a thread that cannot move, or has too few samples.
} RunEnd;

typedef struct Run Run;

// Brings `main` to its first scheduling point. A run then takes one of the ways below to its end.
Run *run_create(const Executable *executable, RunOptions options);
void run_destroy(Run *run);

// After a deadlock this may be a machine without ghost state, at the step where that was found in it.
const Machine *run_machine(const Run *run);

// Whether the run ended without a verdict.
bool run_is_at_limit(const Run *run, RunEnd end);

RunEnd run_seed(Run *run, SchedulerKind kind, uint64_t seed);
RunEnd run_replay(Run *run, const Schedule *schedule);

// Replays what it can of a schedule that was edited: it passes over turns that cannot be taken, answers
// `false` when the samples run out, stops after `steps`, and spends at most `work` on looking for a deadlock
// at the end.
RunEnd run_attempt(Run *run, const Schedule *schedule, uint64_t steps, uint64_t work);

// The path of a search from the run's present state, which ended with `verdict`.
RunEnd run_path(Run *run, Moves path, SearchVerdict verdict);
