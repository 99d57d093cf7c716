// What `run` and `explore` share: a program that is ready to run, and the report of how a run of it ended.
#pragma once

#include "cli/pipeline.h"
#include "schedule/runner.h"

typedef struct {
  Console *console;
  const Options *options;
  Arena *arena;
  const Sources *sources;
  Executable executable;
  Schedule recording; // Under --save-schedule, of the run that is reported.
} Execution;

// Checks the program, links its foreign functions and, if all is well, hands it to `action`.
ExitStatus execution_command(Console *console, const Options *options,
                             ExitStatus (*action)(Execution *execution));

// The limits and the recording that the command line asks for, without an observer.
RunOptions execution_run_options(Execution *execution);

// Starts the run that the user is to see, with its trace and progress.
Run *execution_start_run(Execution *execution, RunOptions options, bool shows_output);

// Gives the command that repeats what is about to be run, in case that brings the process down.
void execution_set_repeat(const Execution *execution, const char *repeat);

// Says what is taken for granted about foreign functions, if there are any.
void execution_note_foreign(const Execution *execution, const char *assumption);

void execution_show_statistics(const Execution *execution, MonitorStats statistics);

// run_report.c

// The command line that does the same again. `words` are the subcommand and its own options, quoted already.
const char *repeat_command(const Execution *execution, const char *words);
const char *repeat_seed_command(const Execution *execution, uint64_t seed);
const char *repeat_replay_command(const Execution *execution);

// Reports an end other than RUN_FINISHED, and saves the schedule if that was asked for. `repeat` ends the
// report.
ExitStatus report_run(Execution *execution, const Run *run, RunEnd end, const char *repeat);

// For a schedule that went wrong in a worker or a search, and then did not when it was run to be reported.
ExitStatus report_unrepeated(const Execution *execution, const char *repeat);

// Shows an error with the command that repeats it.
void report_with_repeat(const Execution *execution, Diagnostic *diagnostic, const char *repeat);

// trace.c: a RunObserver's functions, whose context is an Execution.

void trace_step(void *context, const Machine *machine, const Thread *thread);
void trace_change(void *context, const CellChange *change);

// schedule_file.c. These return NULL, or what went wrong.

// Refuses a schedule that was saved from other source.
const char *load_schedule(const Execution *execution, const char *path, Schedule *schedule);

// The file is replaced as a whole or not at all.
const char *save_schedule(const Execution *execution, const char *path, Schedule *schedule);

// Whether saving to the path could lose something other than a schedule, or is bound to fail.
const char *check_schedule_path(const Execution *execution, const char *path);

// seeds.c

ExitStatus run_seeds(Execution *execution);
