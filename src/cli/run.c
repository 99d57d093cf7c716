// `steelc run`: on one seed, on a range of them, or on a saved schedule.
#include "cli/commands.h"
#include "cli/execution.h"

#include <inttypes.h>

static ExitStatus conclude(Execution *execution, Run *run, RunEnd end, const char *repeat) {
  const Machine *machine = run_machine(run);
  if (execution->options->stats) {
    console_line(execution->console, "steps: %" PRIu64, machine->steps);
    console_line(execution->console, "threads: %" PRIu64, machine->next_thread_id);
    execution_show_statistics(execution, machine->stats);
  }
  ExitStatus status = STATUS_SUCCESS;
  if (end == RUN_OFF_SCHEDULE)
    status = console_refuse(execution->console,
                            "the schedule `%s` does not fit this run after step %" PRIu64
                            ": it was edited, or saved by another version of steelc",
                            execution->options->replay, machine->steps);
  else if (end != RUN_FINISHED)
    status = report_run(execution, run, end, repeat);
  run_destroy(run);
  return status;
}

static ExitStatus run_one_seed(Execution *execution) {
  const Options *options = execution->options;
  const char *repeat = repeat_seed_command(execution, options->seed);
  execution_set_repeat(execution, repeat);
  RunOptions run_options = execution_run_options(execution);
  // A recording grows with the run, so it waits for a failure unless running again would repeat foreign
  // calls.
  bool records_later = run_options.recording && !execution->executable.linker;
  run_options.recording = records_later ? NULL : run_options.recording;
  Run *run = execution_start_run(execution, run_options, true);
  RunEnd end = run_seed(run, options->scheduler, options->seed);
  if (records_later && end != RUN_FINISHED) {
    run_destroy(run);
    run = run_create(&execution->executable, execution_run_options(execution));
    end = run_seed(run, options->scheduler, options->seed);
  }
  return conclude(execution, run, end, repeat);
}

static ExitStatus replay(Execution *execution) {
  Schedule schedule = {.arena = execution->arena};
  const char *problem = load_schedule(execution, execution->options->replay, &schedule);
  if (problem)
    return console_refuse(execution->console, "%s", problem);
  execution_note_foreign(
      execution, "a replay calls foreign functions again, and assumes that they do as they did before");
  RunOptions options = execution_run_options(execution);
  if (schedule.max_steps > 0 && schedule.max_steps < options.max_steps)
    options.max_steps = schedule.max_steps;
  const char *repeat = repeat_replay_command(execution);
  execution_set_repeat(execution, repeat);
  Run *run = execution_start_run(execution, options, true);
  return conclude(execution, run, run_replay(run, &schedule), repeat);
}

ExitStatus run_command(Console *console, const Options *options) {
  return execution_command(console, options,
                           options->given[OPTION_SEEDS] ? run_seeds
                           : options->replay            ? replay
                                                        : run_one_seed);
}
