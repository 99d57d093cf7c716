// Explores a program under the monitor, and runs it on a seed of each scheduler at each level.
#include "fuzz/execution.h"

#include "run/machine.h"
#include "schedule/runner.h"

#include <inttypes.h>
#include <string.h>

enum {
  LEVEL_COUNT = MONITOR_FULL + 1,
  MOST_STATES = 4000,
  MOST_STEPS = 2000,
};

static const char *const level_names[LEVEL_COUNT] = {"off", "frame", "full"};

typedef struct {
  Trial *trial;
  Subject subject;
  Arena *arena;
  const Sources *sources;
  Executable levels[LEVEL_COUNT];
  bool has_failed;
} Comparison;

typedef struct {
  RunEnd end;
  bool has_failed; // Which reaching a limit is not.
  FailureKind failure;
  const char *message;
  Text output;
  Schedule schedule;
} Observation;

static void observe_end(Comparison *comparison, Observation *seen, const Run *run, RunEnd end) {
  const Failure *failure = &run_machine(run)->failure;
  seen->has_failed = end == RUN_FAILED && failure->kind != FAILURE_LIMIT;
  seen->end = end == RUN_FAILED && !seen->has_failed ? RUN_AT_STEP_LIMIT : end;
  seen->message = "no failure";
  if (!seen->has_failed)
    return;
  const char *place = sources_locate(comparison->arena, comparison->sources, failure->user_span);
  seen->failure = failure->kind;
  seen->message = arena_format(comparison->arena, "%s, at %s", failure->message, place ? place : "no place");
  comparison->has_failed = true;
  if (ownership_is_proved(comparison->levels[MONITOR_OFF].program))
    trial_find(comparison->trial, FINDING_UNSOUND, "%s", seen->message);
  // Where the prover failed, a thread may have been given the wrong footprint.
  else if (comparison->subject.is_correct && failure->kind != FAILURE_OWNERSHIP)
    trial_find(comparison->trial, FINDING_GENERATOR, "under --unchecked: %s", seen->message);
}

static void collect_line(void *context, const char *line, size_t length) {
  text_append_bytes(context, line, length);
  text_append(context, "\n");
}

static Observation observe_run(Comparison *comparison, MonitorLevel level, SchedulerKind scheduler) {
  Observation seen = {.output.arena = comparison->arena, .schedule.arena = comparison->arena};
  RunOptions options = {
      MOST_STEPS, MOST_STATES, {.context = &seen.output, .print = collect_line}, &seen.schedule};
  Run *run = run_create(&comparison->levels[level], options);
  observe_end(comparison, &seen, run, run_seed(run, scheduler, comparison->subject.seed + scheduler));
  run_destroy(run);
  return seen;
}

static bool prints_beginning(const Observation *part, const Observation *whole) {
  return part->output.length <= whole->output.length &&
         memcmp(text_string(&part->output), text_string(&whole->output), part->output.length) == 0;
}

// Whether `part` is what `whole` did, up to some point.
static bool is_beginning(const Observation *part, const Observation *whole) {
  const Schedule *first = &part->schedule;
  const Schedule *second = &whole->schedule;
  if (first->turns.count > second->turns.count || first->samples.count > second->samples.count ||
      !prints_beginning(part, whole))
    return false;
  FOR_EACH (turn, first->turns) {
    Turn other = second->turns.items[turn_index];
    bool is_last = turn_index + 1 == first->turns.count;
    if (turn.thread != other.thread || (is_last ? turn.steps > other.steps : turn.steps != other.steps))
      return false;
  }
  FOR_EACH (sample, first->samples)
    if (sample != second->samples.items[sample_index])
      return false;
  return true;
}

// A stricter level may fail sooner. A deadlock may be noticed sooner or later, and the last steps into it are
// chosen by a search and not by the scheduler.
static bool took_same_path(const Observation *lax, const Observation *strict) {
  if (lax->end == RUN_DEADLOCKED || strict->end == RUN_DEADLOCKED)
    return lax->end != RUN_FINISHED && strict->end != RUN_FINISHED && prints_beginning(strict, lax);
  if (strict->has_failed)
    return is_beginning(strict, lax);
  if (lax->end == RUN_FINISHED || strict->end == RUN_FINISHED || lax->has_failed)
    return lax->end == strict->end && is_beginning(lax, strict) && is_beginning(strict, lax);
  return is_beginning(lax, strict) || is_beginning(strict, lax);
}

static void compare_runs(Comparison *comparison, SchedulerKind scheduler) {
  static const char *const scheduler_names[] = {"uniform", "tape", "pct"};
  Observation seen[LEVEL_COUNT];
  for (MonitorLevel level = MONITOR_OFF; level <= MONITOR_FULL; level++)
    seen[level] = observe_run(comparison, level, scheduler);
  for (MonitorLevel level = MONITOR_FRAME; level <= MONITOR_FULL; level++) {
    const Observation *lax = &seen[level - 1];
    const Observation *strict = &seen[level];
    bool has_same_verdict =
        level == MONITOR_FRAME || (lax->has_failed == strict->has_failed && lax->failure == strict->failure);
    if (!has_same_verdict || !took_same_path(lax, strict))
      trial_find(comparison->trial, FINDING_LEVELS,
                 "the %s differs between %s (%s) and %s (%s), with --scheduler %s --seed %" PRIu64,
                 has_same_verdict ? "schedule or output" : "verdict", level_names[level - 1], lax->message,
                 level_names[level], strict->message, scheduler_names[scheduler],
                 comparison->subject.seed + scheduler);
  }
  comparison->trial->counts[COUNT_RUNS_COMPARED]++;
}

// The search's verdict is in `end`: finished, failed, deadlocked or at a limit.
static Observation observe_search(Comparison *comparison, MonitorLevel level) {
  const Executable *executable = &comparison->levels[level];
  Stepper *stepper = stepper_create(
      executable, (StepperOptions){.reduces = ownership_is_proved(executable->program), .remembers = true});
  SearchOptions options = {.max_states = MOST_STATES, .max_steps = MOST_STEPS};
  SearchResult result = explore_from_start(comparison->arena, stepper, options);
  Observation seen = {.end = result.verdict == SEARCH_COMPLETE ? RUN_FINISHED : RUN_AT_STEP_LIMIT,
                      .message = "no failure"};
  if (result.verdict == SEARCH_FAILURE) {
    Run *run = run_create(executable, (RunOptions){.max_steps = MOST_STEPS, .max_states = MOST_STATES});
    RunEnd end = run_path(run, result.path, result.verdict);
    if (end != RUN_FAILED)
      trial_find(comparison->trial, FINDING_INTERNAL, "a failure that the search found does not repeat");
    observe_end(comparison, &seen, run, end);
    run_destroy(run);
  }
  stepper_destroy(stepper);
  return seen;
}

static void compare_searches(Comparison *comparison) {
  Observation full = observe_search(comparison, MONITOR_FULL);
  Observation frame = observe_search(comparison, MONITOR_FRAME);
  if ((full.has_failed && frame.end == RUN_FINISHED) || (frame.has_failed && full.end == RUN_FINISHED))
    trial_find(comparison->trial, FINDING_LEVELS,
               "the verdict of a search differs between frame (%s) and full (%s)", frame.message,
               full.message);
  if (full.end == RUN_FINISHED && !comparison->levels[MONITOR_FULL].program->is_unchecked)
    comparison->trial->counts[COUNT_EXPLORED]++;
}

void try_executions(Trial *trial, Subject subject, const Program *program, const Sources *sources) {
  Comparison comparison = {.trial = trial, .subject = subject, .arena = arena_create(), .sources = sources};
  for (MonitorLevel level = MONITOR_OFF; level <= MONITOR_FULL; level++)
    comparison.levels[level] =
        (Executable){.program = program, .level = level, .image = image_create(program, level)};
  compare_searches(&comparison);
  for (SchedulerKind scheduler = SCHEDULER_UNIFORM; scheduler <= SCHEDULER_PCT; scheduler++)
    compare_runs(&comparison, scheduler);
  trial->counts[COUNT_SHOWN_WRONG] += program->is_unchecked && comparison.has_failed;
  for (MonitorLevel level = MONITOR_OFF; level <= MONITOR_FULL; level++)
    image_destroy(comparison.levels[level].image);
  arena_destroy(comparison.arena);
}
