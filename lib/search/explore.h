// Breadth-first search of every state that can be reached from one.
#pragma once

#include "search/transition.h"

// What the tables of one search may take.
#define SEARCH_MEMORY_LIMIT ((size_t)2 << 30)

// A transition costs time and memory for each Par around its thread, so runaway forking would take minutes to
// reach the other limits.
#define DEEP_TRANSITION_LIMIT 128

typedef struct {
  uint64_t max_states;
  uint64_t max_steps;     // Along one schedule.
  bool lists_outcomes;    // States that have printed different things are then different.
  bool stops_at_progress; // Asks only whether the first state is a deadlock.

  // A new stepper for the Executable's `erased`, or NULL. Only for a search from the start. That program is
  // searched on the side, and gives the result if it deadlocks, or if ghost state keeps this search from
  // ending.
  Stepper *erased;

  // Told the number of states now and then, unless it is NULL.
  void (*progress)(void *context, uint64_t states);
  void *context;
} SearchOptions;

typedef enum {
  SEARCH_COMPLETE, // No schedule fails or deadlocks.
  SEARCH_FAILURE,
  SEARCH_DEADLOCK,
  SEARCH_PROGRESS, // With `stops_at_progress`: some schedule finishes, fails or prints, or may.
  SEARCH_STATE_LIMIT,
  SEARCH_STEP_LIMIT,
  SEARCH_MEMORY_EXHAUSTED,
  SEARCH_TOO_DEEP,
} SearchVerdict;

// The output of a schedule that finishes, with its lines joined by " / ".
typedef struct {
  const char *bytes;
  size_t length;
} Outcome;

typedef struct {
  SearchVerdict verdict;
  uint64_t monitored_states; // How far the search itself came, if the result is that of `erased`; or 0.
  uint64_t states;
  uint64_t transitions;
  Moves path;               // To the failure or the deadlock. Its positions belong to the stepper.
  VECTOR(Outcome) outcomes; // Those found, distinct and sorted.
} SearchResult;

// The result is allocated in `arena`.
SearchResult explore(Arena *arena, Stepper *stepper, Snapshot start, SearchOptions options);

// From the start of the program.
SearchResult explore_from_start(Arena *arena, Stepper *stepper, SearchOptions options);
