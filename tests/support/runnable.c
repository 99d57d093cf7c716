// Checks a program as the command line does, and runs it in this process.
#include "support/runnable.h"

#include <criterion/criterion.h>

Runnable *runnable_create(const char *text, MonitorLevel level) {
  Scratch scratch = scratch_create();
  Runnable *runnable = ARENA_NEW(scratch.arena, Runnable);
  runnable->scratch = scratch;
  runnable->options = (Options){.command = COMMAND_RUN};
  runnable->pipeline =
      pipeline_create(&runnable->console, &runnable->options, scratch_write(scratch, "test.stl", text));
  Program *program = pipeline_program(runnable->pipeline);
  if (!program)
    pipeline_report(runnable->pipeline);
  cr_assert_not_null(program, "%s", text);
  collector_start();
  runnable->executable =
      (Executable){.program = program, .level = level, .image = image_create(program, level)};
  return runnable;
}

void runnable_destroy(Runnable *runnable) {
  image_destroy(runnable->executable.image);
  pipeline_destroy(runnable->pipeline);
  scratch_destroy(runnable->scratch);
}

static void join_line(void *context, const char *line, size_t length) {
  Text *output = context;
  text_append(output, output->length > 0 ? " / " : "");
  text_append_bytes(output, line, length);
}

Observed runnable_run(Runnable *runnable, SchedulerKind scheduler, uint64_t seed, uint64_t max_steps) {
  Text output = {.arena = runnable->scratch.arena};
  Observed observed = {.schedule.arena = output.arena};
  RunOptions options = {max_steps, UINT64_MAX, {.context = &output, .print = join_line}, &observed.schedule};
  Run *run = run_create(&runnable->executable, options);
  observed.end = run_seed(run, scheduler, seed);
  observed.output = text_string(&output);
  run_destroy(run);
  return observed;
}
