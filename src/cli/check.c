// `steelc check FILE...`: verifies each file by itself, once or whenever something changes.
#include "cli/commands.h"
#include "cli/pipeline.h"
#include "cli/watch.h"
#include "report/json.h"

#include <time.h>

static void output_json(json_t *value) {
  Text text = {.arena = arena_create()};
  append_json_line(&text, value);
  output_write(text.bytes, text.length);
  arena_destroy(text.arena);
}

// To the log if there is one, and otherwise one to a line.
static ExitStatus report_as_data(Pipeline *pipeline, json_t *log) {
  pipeline_sort_diagnostics(pipeline);
  FOR_EACH (diagnostic, pipeline->diagnostics.list) {
    if (log)
      sarif_add_result(log, &pipeline->sources, diagnostic);
    else
      output_json(json_from_diagnostic(&pipeline->sources, diagnostic));
  }
  if (log && pipeline->refusal)
    sarif_add_failure(log, pipeline->refusal);
  return pipeline_conclude(pipeline);
}

static void summarize_success(const Pipeline *pipeline) {
  size_t trusted = 0;
  FOR_EACH (diagnostic, pipeline->diagnostics.list)
    trusted += diagnostic->code == CODE_TRUSTED;
  size_t warnings = diagnostics_count(&pipeline->diagnostics, SEVERITY_WARNING);
  Text text = {.arena = pipeline->arena};
  text_format(&text, "%zu declaration%s", pipeline->declarations_checked,
              plural(pipeline->declarations_checked));
  if (trusted > 0)
    text_format(&text, ", %zu thing%s taken on trust", trusted, plural(trusted));
  if (warnings > 0)
    text_format(&text, ", %zu warning%s", warnings, plural(warnings));
  console_summary(pipeline->console, "%s: verified (%s)", pipeline->shown, text_string(&text));
}

// The statuses that `check` gives grow with their gravity. `watch` gets every file that was imported.
static ExitStatus check_files(Console *console, const Options *options, Watch *watch) {
  json_t *log = options->format == FORMAT_SARIF ? sarif_create() : NULL;
  ExitStatus gravest = STATUS_SUCCESS;
  FOR_EACH (path, options->operands) {
    Pipeline *pipeline = pipeline_create(console, options, path);
    pipeline_verify(pipeline);
    ExitStatus status =
        options->format == FORMAT_TEXT ? pipeline_report(pipeline) : report_as_data(pipeline, log);
    if (status == STATUS_SUCCESS)
      summarize_success(pipeline);
    gravest = status > gravest ? status : gravest;
    if (watch)
      FOR_EACH (imported, pipeline->imported_files)
        watch_add(watch, imported);
    pipeline_destroy(pipeline);
  }
  if (log)
    output_json(log);
  return gravest;
}

static _Noreturn void keep_checking(Console *console, const Options *options) {
  for (;;) {
    *console = console_create(options);
    Watch watch = {.arena = arena_create()};
    struct timespec start;
    clock_gettime(CLOCK_REALTIME, &start);
    FOR_EACH (path, options->operands)
      watch_add(&watch, path);
    check_files(console, options, &watch);
    watch_distrust_since(&watch, start);
    output_flush();
    console_summary(console, "Waiting for changes; Ctrl-C stops.");
    watch_wait(&watch);
    console_summary(console, "%s", "");
    arena_destroy(watch.arena);
  }
}

ExitStatus check_command(Console *console, const Options *options) {
  if (options->watch)
    keep_checking(console, options);
  return check_files(console, options, NULL);
}
