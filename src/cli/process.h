// How the process starts and ends: a large stack, interruption, exhausted memory and crashes.
#pragma once

#include "cli/console.h"
#include "memory/foreign.h"

#include <sys/types.h>

typedef ExitStatus CommandFunction(Console *console, const Options *options);

// Runs a command on a thread whose stack suits the passes, which recurse as deep as the input is nested.
// SIGPIPE is ignored from here on, so writes have to be checked. On SIGINT, SIGTERM or SIGHUP the output is
// flushed and the process ends by that signal; a child made by `fork` just ends.
ExitStatus process_run(CommandFunction *command, Console *console, const Options *options);

// From here on, running out of memory is a run's limit (exit 4) rather than the checker's (exit 1).
void process_begin_running(void);

// What it takes to report a run that brings the process down. All of it has to last until it is replaced.
typedef struct {
  const char *repeat;          // The command that ends the report, or NULL.
  const ForeignLinker *linker; // Or NULL.
  bool has_more_schedules;     // So a foreign function that calls `exit` leaves no verdict.
} RunInHand;

void process_set_run(RunInHand run);

// For a child made by `fork`: it dies with `parent`, and leaves it to that to report how it ended.
void process_become_worker(pid_t parent);
