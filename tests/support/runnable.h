// A program checked from a string and ready to run, for tests of the schedulers and the search.
#pragma once

#include "cli/pipeline.h"
#include "schedule/runner.h"
#include "support/scratch.h"

typedef struct {
  Scratch scratch;
  Options options;
  Console console;
  Pipeline *pipeline;
  Executable executable;
} Runnable;

// Fails the test if the program is rejected.
Runnable *runnable_create(const char *text, MonitorLevel level);
void runnable_destroy(Runnable *runnable);

typedef struct {
  RunEnd end;
  const char *output; // Its lines joined by " / ".
  Schedule schedule;
} Observed;

Observed runnable_run(Runnable *runnable, SchedulerKind scheduler, uint64_t seed, uint64_t max_steps);
