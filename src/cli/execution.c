// From a command line to a program that can run, and the observer of the run that the user sees.
#include "cli/execution.h"

#include "cli/process.h"

#include <inttypes.h>

static const char *link_foreign(Executable *executable, const Pipeline *pipeline) {
  FOR_EACH (procedure, executable->program->procedures) {
    if (!procedure->foreign)
      continue;
    if (!executable->linker)
      executable->linker = foreign_linker_create();
    const char *problem = foreign_link(executable->linker, procedure->foreign);
    if (problem)
      return arena_format(pipeline->arena, "%s: %s",
                          sources_locate(pipeline->arena, &pipeline->sources, procedure->span), problem);
  }
  return NULL;
}

static ExitStatus execute(Pipeline *pipeline, const Program *program,
                          ExitStatus (*action)(Execution *execution)) {
  const Options *options = pipeline->options;
  Execution execution = {.console = pipeline->console,
                         .options = options,
                         .arena = pipeline->arena,
                         .sources = &pipeline->sources,
                         .executable = {.program = program, .level = options->monitor},
                         .recording.arena = pipeline->arena};
  Executable *executable = &execution.executable;
  const char *problem =
      options->save_schedule ? check_schedule_path(&execution, options->save_schedule) : NULL;
  if (!problem)
    problem = link_foreign(executable, pipeline);
  ExitStatus status;
  if (problem) {
    status = console_refuse(pipeline->console, "%s", problem);
  } else {
    collector_start();
    executable->image = image_create(program, options->monitor);
    Executable erased = {.program = program, .level = MONITOR_OFF};
    if (options->monitor != MONITOR_OFF && ownership_is_proved(program) && !executable->linker) {
      erased.image = image_create(program, MONITOR_OFF);
      executable->erased = &erased;
    }
    status = action(&execution);
    process_set_run((RunInHand){0});
    if (erased.image)
      image_destroy(erased.image);
    image_destroy(executable->image);
  }
  if (executable->linker)
    foreign_linker_destroy(executable->linker);
  return status;
}

ExitStatus execution_command(Console *console, const Options *options,
                             ExitStatus (*action)(Execution *execution)) {
  Pipeline *pipeline = pipeline_create(console, options, options->operands.items[0]);
  Program *program = pipeline_program(pipeline);
  ExitStatus status = pipeline_report(pipeline);
  if (program)
    status = execute(pipeline, program, action);
  pipeline_destroy(pipeline);
  return status;
}

RunOptions execution_run_options(Execution *execution) {
  const Options *options = execution->options;
  return (RunOptions){.max_steps = options->max_steps ? options->max_steps : UINT64_MAX,
                      .max_states = options->max_states ? options->max_states : UINT64_MAX,
                      .recording = execution->options->save_schedule ? &execution->recording : NULL};
}

static void show_line(void *context, const char *line, size_t length) {
  Execution *execution = context;
  console_erase_progress(execution->console);
  output_line(line, length);
  // A foreign function may write to the same file, or never return.
  if (execution->executable.linker)
    output_flush();
}

static void show_progress(void *context, uint64_t steps) {
  Execution *execution = context;
  // Whoever reads the output of a long run should not have to wait for a buffer to fill.
  output_flush();
  console_progress(execution->console, "running: %" PRIu64 " steps", steps);
}

Run *execution_start_run(Execution *execution, RunOptions options, bool shows_output) {
  bool traces = execution->options->trace;
  options.observer = (RunObserver){.context = execution,
                                   .print = shows_output ? show_line : NULL,
                                   .step = traces ? trace_step : NULL,
                                   .change = traces ? trace_change : NULL,
                                   .progress = show_progress};
  return run_create(&execution->executable, options);
}

void execution_set_repeat(const Execution *execution, const char *repeat) {
  const Options *options = execution->options;
  bool has_more_schedules = options->command == COMMAND_EXPLORE || options->given[OPTION_SEEDS];
  process_set_run((RunInHand){repeat, execution->executable.linker, has_more_schedules});
}

void execution_note_foreign(const Execution *execution, const char *assumption) {
  if (execution->executable.linker)
    console_summary(execution->console, "note: %s", assumption);
}

void execution_show_statistics(const Execution *execution, MonitorStats statistics) {
  if (execution->options->monitor == MONITOR_OFF)
    return;
  Console *console = execution->console;
  console_line(console, "goals that the monitor evaluated: %" PRIu64, statistics.goals_checked);
  console_line(console, "goals that it could not evaluate: %" PRIu64, statistics.goals_unevaluated);
  console_line(console, "claims that it could not follow: %" PRIu64, statistics.claims_unknown);
}
