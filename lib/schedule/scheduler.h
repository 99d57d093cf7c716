// Schedulers choose which thread moves. A choice depends only on the seed and on the steps taken so far, not
// on how those were grouped into calls, so tracing and the monitor's level do not change a schedule.
#pragma once

#include "run/state.h"
#include "schedule/random.h"

typedef enum {
  SCHEDULER_UNIFORM, // Any runnable thread, with equal chances.
  SCHEDULER_TAPE,    // The paper's: from the root, a coin at each Par whose sides can both move.
  SCHEDULER_PCT,     // The thread of highest priority, with a few changes of priority at random steps.
} SchedulerKind;

typedef struct {
  Thread *thread;
  uint64_t steps; // How many it may take, at least 1.
} Choice;

// In collected memory.
typedef struct Scheduler {
  const Machine *machine;
  Random random;
  Choice (*choose)(struct Scheduler *scheduler);

  // Called, unless it is NULL, when the chosen thread is no longer the runnable thread that it was. It has
  // given way to the runnable threads of the tree at `heir`, or to none if that is NULL.
  void (*replace)(struct Scheduler *scheduler, Thread *heir);

  Thread *chosen;
  uint64_t next_thread_id; // When it was chosen.
} Scheduler;

// For a machine that has just started, and is running.
Scheduler *scheduler_create(SchedulerKind kind, uint64_t seed, const Machine *machine);

// The caller then takes at least one of the steps, by one call of `machine_run`.
Choice scheduler_choose(Scheduler *scheduler);

// The kinds that have state of their own. They start as if a thread had been chosen, for `replace`.
Scheduler *tape_scheduler_create(Scheduler common);
Scheduler *pct_scheduler_create(Scheduler common);
