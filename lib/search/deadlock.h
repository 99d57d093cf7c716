// Deadlock detection for a run. Now and then it copies the run's state and searches from there, with work in
// proportion to that of the run. It reports only what it has shown: the search was complete, and no schedule
// finished, failed or printed.
#pragma once

#include "search/groups.h"

// Start one as `DeadlockWatch watch = deadlock_watch(executable, max_states);`.
typedef struct {
  const Executable *executable;
  uint64_t max_states;  // Of one search.
  uint64_t quiet_since; // The step at which the run last printed or called a foreign function.
  uint64_t next_probe;  // The step at which `deadlock_probe` is due.
  Stepper *stepper;     // Made on first need.
  GroupSearch *groups;  // Or NULL.
  Arena *arena;
  Tuples glances;
  Moves path; // After a deadlock is found: the way on to where each thread will stay.
} DeadlockWatch;

DeadlockWatch deadlock_watch(const Executable *executable, uint64_t max_states);
void deadlock_watch_free(DeadlockWatch *watch);

// The run did something that a deadlocked one cannot.
void deadlock_note_progress(DeadlockWatch *watch, uint64_t step);

// Sets the next probe without making this one.
void deadlock_skip_probe(DeadlockWatch *watch, uint64_t step);

// Whether the machine, which is running, was found to be in a deadlock. Sets the next probe.
bool deadlock_probe(DeadlockWatch *watch, const Machine *machine);

// The same, with at most a few times `work`. A unit of it takes about as long as a step.
bool deadlock_search(DeadlockWatch *watch, const Machine *machine, uint64_t work);
