// `steelc explore`: searches every schedule, and then runs the one that goes wrong, to report it as `run`
// would.
#include "cli/commands.h"
#include "cli/execution.h"

#include <inttypes.h>

#define DEFAULT_MAX_STATES (20 * 1000 * 1000)
#define DEFAULT_MAX_STEPS (100 * 1000 * 1000)

static void show_progress(void *context, uint64_t states) {
  console_progress(context, "exploring: %" PRIu64 " states", states);
}

static SearchOptions search_options(const Execution *execution) {
  const Options *options = execution->options;
  return (SearchOptions){.max_states = options->max_states ? options->max_states : DEFAULT_MAX_STATES,
                         .max_steps = options->max_steps ? options->max_steps : DEFAULT_MAX_STEPS,
                         .lists_outcomes = options->outcomes,
                         .progress = show_progress,
                         .context = execution->console};
}

static const char *conclusion(SearchVerdict verdict) {
  switch (verdict) {
  case SEARCH_COMPLETE:
    return "the search was complete, and no schedule fails or deadlocks";
  case SEARCH_FAILURE:
    return "the search stopped at the first failure";
  case SEARCH_DEADLOCK:
    return "the search stopped at the first deadlock";
  default:
    return "the search was not complete";
  }
}

static void summarise(const Execution *execution, const SearchResult *result, const Stepper *stepper) {
  FOR_EACH (outcome, result->outcomes)
    output_line(outcome.bytes, outcome.length);
  if (execution->options->stats) {
    console_line(execution->console, "transitions: %" PRIu64, result->transitions);
    console_line(execution->console, "reduction by ownership: %s",
                 ownership_is_proved(execution->executable.program)
                     ? "on"
                     : "off, since not all ownership was proved");
    execution_show_statistics(execution, stepper_statistics(stepper));
  }
  if (result->monitored_states > 0 && result->verdict == SEARCH_COMPLETE)
    console_summary(execution->console,
                    "note: ghost state multiplies the states, so the monitor stopped after %" PRIu64
                    " and the search was finished without ghost code",
                    result->monitored_states);
  console_summary(execution->console, "explored %" PRIu64 " state%s; %s", result->states,
                  plural(result->states), conclusion(result->verdict));
}

static const char *repeat_search(const Execution *execution) {
  return repeat_command(execution, execution->options->outcomes ? "explore --outcomes" : "explore");
}

static const char *describe_limit(Arena *arena, SearchVerdict verdict, SearchOptions options) {
  switch (verdict) {
  case SEARCH_STATE_LIMIT:
    return arena_format(arena, "%" PRIu64 " state%s", options.max_states, plural(options.max_states));
  case SEARCH_STEP_LIMIT:
    return arena_format(arena, "%" PRIu64 " step%s in one schedule", options.max_steps,
                        plural(options.max_steps));
  case SEARCH_TOO_DEEP:
    return arena_format(arena, "%d moves by threads that are more than %d forks deep", DEEP_TRANSITION_LIMIT,
                        DEEP_NESTING);
  default:
    return arena_format(arena, "%zu MiB of memory", SEARCH_MEMORY_LIMIT >> 20);
  }
}

static ExitStatus report_limit(const Execution *execution, SearchVerdict verdict, SearchOptions options) {
  Arena *arena = execution->arena;
  const char *limit = describe_limit(arena, verdict, options);
  Diagnostics diagnostics = {.arena = arena};
  Diagnostic *diagnostic = report_error(&diagnostics, CODE_LIMIT, (Span){0},
                                        "the search reached its limit of %s, so there is no verdict", limit);
  const char *remedy = verdict == SEARCH_STATE_LIMIT  ? "raise `--max-states`, "
                       : verdict == SEARCH_STEP_LIMIT ? "raise `--max-steps`, "
                                                      : "";
  diagnostic_remark(diagnostic, "help",
                    "%stry fewer threads or rounds, or sample schedules with `steelc run --seeds`", remedy);
  report_with_repeat(execution, diagnostic, repeat_search(execution));
  return STATUS_NO_VERDICT;
}

static ExitStatus report_path(Execution *execution, const SearchResult *result, uint64_t max_steps) {
  RunOptions options = execution_run_options(execution);
  options.max_steps = max_steps;
  int output = output_silence();
  Run *run = execution_start_run(execution, options, false);
  RunEnd end = run_path(run, result->path, result->verdict);
  output_restore(output);
  const char *repeat = repeat_search(execution);
  ExitStatus status = end == RUN_FAILED || end == RUN_DEADLOCKED ? report_run(execution, run, end, repeat)
                                                                 : report_unrepeated(execution, repeat);
  run_destroy(run);
  return status;
}

static ExitStatus explore_program(Execution *execution) {
  execution_note_foreign(execution,
                         "the search calls foreign functions many times and in any order, and assumes that "
                         "they depend only on their arguments and change nothing else");
  const Executable *executable = &execution->executable;
  SearchOptions options = search_options(execution);
  execution_set_repeat(execution, repeat_search(execution));
  StepperOptions stepping = {
      .reduces = ownership_is_proved(executable->program), .remembers = true, .calls_foreign = true};
  Stepper *stepper = stepper_create(executable, stepping);
  if (executable->erased)
    options.erased = stepper_create(executable->erased, stepping);
  // Foreign functions may print, and only the outcomes belong on standard output.
  int output = output_silence();
  SearchResult result = explore_from_start(execution->arena, stepper, options);
  output_restore(output);
  summarise(execution, &result, stepper);
  ExitStatus status = STATUS_SUCCESS;
  if (result.verdict == SEARCH_FAILURE || result.verdict == SEARCH_DEADLOCK)
    status = report_path(execution, &result, options.max_steps);
  else if (result.verdict != SEARCH_COMPLETE)
    status = report_limit(execution, result.verdict, options);
  stepper_destroy(stepper);
  if (options.erased)
    stepper_destroy(options.erased);
  return status;
}

ExitStatus explore_command(Console *console, const Options *options) {
  return execution_command(console, options, explore_program);
}
