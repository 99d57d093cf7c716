// A schedule: every choice that a run made, and its stored form. See docs/schedule-files.md.
#pragma once

#include "base/text.h"
#include "base/vector.h"

#include <stdint.h>

#define SCHEDULE_VERSION 1
#define SOURCE_HASH_DIGITS 32

// Consecutive steps of one thread.
typedef struct {
  uint64_t thread;
  uint64_t steps;
} Turn;

typedef enum {
  SCHEDULE_FAILS,
  SCHEDULE_DEADLOCKS,
  SCHEDULE_REACHES_LIMIT, // Of steps.
} ScheduleEnd;

// Start one as `Schedule schedule = {.arena = arena};`.
typedef struct {
  Arena *arena;
  char source_hash[SOURCE_HASH_DIGITS + 1];
  uint64_t max_steps; // The limit that the run had, or 0.
  VECTOR(Turn) turns;
  VECTOR(bool) samples;
  ScheduleEnd end;
} Schedule;

// Lengthens the last turn if it is the same thread's.
void schedule_add_turn(Schedule *schedule, Turn turn);

// Saturates.
uint64_t schedule_steps(const Schedule *schedule);

void schedule_write(const Schedule *schedule, Text *text);

typedef struct {
  const char *message; // NULL when the text is a schedule.
  size_t line;
} ScheduleError;

// Fills in an empty schedule from any bytes.
ScheduleError schedule_read(Schedule *schedule, const char *bytes, size_t length);
