// How a run that did not finish is reported: what went wrong, where its schedule is, and how to see it again.
#include "cli/execution.h"

#include "cli/quote.h"
#include "schedule/shorten.h"

#include <inttypes.h>

// How many places a deadlock shows, and how many threads it names at each.
#define PLACES_SHOWN 12
#define THREADS_NAMED 5

static void append_number_option(Text *text, const char *flag, uint64_t number) {
  if (number > 0)
    text_format(text, " %s %" PRIu64, flag, number);
}

static const char *command_line(const Execution *execution, const char *words, bool has_limits) {
  const Options *options = execution->options;
  Text text = {.arena = execution->arena};
  text_format(&text, "%s %s", shell_quote(text.arena, options->program), words);
  if (options->monitor != MONITOR_FRAME)
    text_format(&text, " --monitor %s", options->monitor == MONITOR_OFF ? "off" : "full");
  text_append(&text, options->unchecked ? " --unchecked" : "");
  text_append(&text, options->allow_ffi ? " --allow-ffi" : "");
  append_number_option(&text, "--max-steps", has_limits ? options->max_steps : 0);
  append_number_option(&text, "--max-states", has_limits ? options->max_states : 0);
  append_number_option(&text, "--solver-budget", options->solver_budget);
  text_format(&text, " %s", shell_quote_path(text.arena, options->operands.items[0]));
  return text_string(&text);
}

const char *repeat_command(const Execution *execution, const char *words) {
  return command_line(execution, words, true);
}

const char *repeat_seed_command(const Execution *execution, uint64_t seed) {
  static const char *const schedulers[] = {
      [SCHEDULER_UNIFORM] = "", [SCHEDULER_TAPE] = " --scheduler tape", [SCHEDULER_PCT] = " --scheduler pct"};
  return repeat_command(execution, arena_format(execution->arena, "run --seed %" PRIu64 "%s", seed,
                                                schedulers[execution->options->scheduler]));
}

static const char *replay_words(const Execution *execution, const char *schedule) {
  return arena_format(execution->arena, "run --replay %s", shell_quote_path(execution->arena, schedule));
}

const char *repeat_replay_command(const Execution *execution) {
  return repeat_command(execution, replay_words(execution, execution->options->replay));
}

static Diagnostic *describe_failure(Diagnostics *diagnostics, const Failure *failure) {
  static const DiagnosticCode codes[] = {[FAILURE_FRAME] = CODE_FRAME,
                                         [FAILURE_OWNERSHIP] = CODE_OWNERSHIP,
                                         [FAILURE_ASSERTION] = CODE_ASSERTION,
                                         [FAILURE_EVOLVES] = CODE_EVOLVES,
                                         [FAILURE_LIMIT] = CODE_LIMIT};
  Diagnostic *diagnostic =
      report_error(diagnostics, codes[failure->kind], failure->user_span, "%s", failure->message);
  const char *when =
      arena_format(diagnostics->arena, "step %" PRIu64 ", thread %" PRIu64, failure->step, failure->thread);
  if (failure->user_span.file != 0)
    diagnostic_caret(diagnostic, "%s", when);
  else
    diagnostic_remark(diagnostic, "at", "%s", when);
  if (failure->span.file != 0 && !span_equal(failure->span, failure->user_span))
    diagnostic_label(diagnostic, failure->span, "it fails here");
  FOR_EACH (note, failure->notes) {
    if (note.span.file != 0)
      diagnostic_label(diagnostic, note.span, "%s", note.text);
    else
      diagnostic_remark(diagnostic, "note", "%s", note.text);
  }
  return diagnostic;
}

// The threads that wait at one place.
typedef struct {
  Span span;
  size_t count;
  uint64_t ids[THREADS_NAMED];
} Waiters;

static const char *name_waiters(Arena *arena, const Waiters *waiters) {
  Text text = {.arena = arena};
  text_format(&text, "thread%s %" PRIu64, plural(waiters->count), waiters->ids[0]);
  size_t named = waiters->count > THREADS_NAMED ? THREADS_NAMED - 1 : waiters->count;
  for (size_t index = 1; index < named; index++)
    text_format(&text, "%s%" PRIu64, index + 1 == waiters->count ? " and " : ", ", waiters->ids[index]);
  if (waiters->count > named)
    text_format(&text, " and %zu more", waiters->count - named);
  text_append(&text, waiters->count == 1 ? " waits here" : " wait here");
  return text_string(&text);
}

static int order_threads(const void *left, const void *right) {
  uint64_t first = (*(Thread *const *)left)->id;
  uint64_t second = (*(Thread *const *)right)->id;
  return (first > second) - (first < second);
}

static Diagnostic *describe_deadlock(Diagnostics *diagnostics, const Machine *machine) {
  Threads threads = machine->runnable;
  threads.items = arena_copy(diagnostics->arena, threads.items, threads.count * sizeof(Thread *));
  qsort(threads.items, threads.count, sizeof(Thread *), order_threads);
  Waiters places[PLACES_SHOWN + 1] = {0}; // The last is for all the rest.
  FOR_EACH (thread, threads) {
    Span span = thread_user_span(thread);
    Waiters *place = places;
    while (place < places + PLACES_SHOWN && place->count > 0 && !span_equal(place->span, span))
      place++;
    place->span = span;
    if (place->count++ < THREADS_NAMED)
      place->ids[place->count - 1] = thread->id;
  }
  Diagnostic *diagnostic = report_error(diagnostics, CODE_DEADLOCK, places[0].span,
                                        "after step %" PRIu64 ", %s, whatever the schedule", machine->steps,
                                        threads.count == 1 ? "the only thread that can run waits for ever"
                                                           : "every thread waits for ever");
  diagnostic_caret(diagnostic, "%s", name_waiters(diagnostics->arena, &places[0]));
  for (size_t index = 1; index < PLACES_SHOWN && places[index].count > 0; index++)
    diagnostic_label(diagnostic, places[index].span, "%s", name_waiters(diagnostics->arena, &places[index]));
  if (places[PLACES_SHOWN].count > 0)
    diagnostic_remark(diagnostic, "note", "threads that wait elsewhere: %zu", places[PLACES_SHOWN].count);
  return diagnostic;
}

static Diagnostic *describe_limit(Diagnostics *diagnostics, const Machine *machine, RunEnd end) {
  const Thread *thread = machine->runnable.items[0];
  const char *cause =
      end == RUN_AT_STEP_LIMIT ? "the run reached its limit of" : "the schedule is used up after";
  Diagnostic *diagnostic = report_error(diagnostics, CODE_LIMIT, thread_user_span(thread),
                                        "%s %" PRIu64 " step%s, so there is no verdict", cause,
                                        machine->steps, plural(machine->steps));
  diagnostic_caret(diagnostic, "thread %" PRIu64 " had got this far", thread->id);
  diagnostic_remark(
      diagnostic, "help", "%s",
      end == RUN_AT_STEP_LIMIT
          ? "if the program is meant to finish, allow it more with `--max-steps`"
          : "the run that was saved ended here; replay it with the options that it had, such as `--monitor`");
  return diagnostic;
}

// Returns NULL, or why it was not saved.
static const char *save_recording(Execution *execution, const Machine *machine, Diagnostic *diagnostic) {
  Schedule *schedule = &execution->recording;
  const char *path = execution->options->save_schedule;
  if (schedule->turns.count == RECORDED_TURN_LIMIT)
    return arena_format(execution->arena, "the run changes thread more than %d times", RECORDED_TURN_LIMIT);
  console_progress(execution->console, "shortening the schedule");
  schedule_shorten(&execution->executable, schedule, machine);
  const char *problem = save_schedule(execution, path, schedule);
  if (!problem)
    diagnostic_remark(diagnostic, "saved", "a schedule of %" PRIu64 " step%s, for %s",
                      schedule_steps(schedule), plural(schedule_steps(schedule)),
                      command_line(execution, replay_words(execution, path), false));
  return problem;
}

void report_with_repeat(const Execution *execution, Diagnostic *diagnostic, const char *repeat) {
  diagnostic_remark(diagnostic, "repeat", "%s", repeat);
  console_diagnostic(execution->console, execution->sources, diagnostic);
}

ExitStatus report_run(Execution *execution, const Run *run, RunEnd end, const char *repeat) {
  const Machine *machine = run_machine(run);
  Diagnostics diagnostics = {.arena = execution->arena};
  Diagnostic *diagnostic = end == RUN_FAILED       ? describe_failure(&diagnostics, &machine->failure)
                           : end == RUN_DEADLOCKED ? describe_deadlock(&diagnostics, machine)
                                                   : describe_limit(&diagnostics, machine, end);
  // The verdict on the program matters more than the file, so it stays the exit status.
  const char *problem =
      execution->options->save_schedule ? save_recording(execution, machine, diagnostic) : NULL;
  if (problem)
    diagnostic_remark(diagnostic, "not saved", "%s", problem);
  report_with_repeat(execution, diagnostic, repeat);
  return diagnostic->code == CODE_LIMIT ? STATUS_NO_VERDICT : STATUS_RUN_FAILED;
}

ExitStatus report_unrepeated(const Execution *execution, const char *repeat) {
  bool has_foreign = execution->executable.linker;
  Diagnostics diagnostics = {.arena = execution->arena};
  Diagnostic *diagnostic =
      report_error(&diagnostics, has_foreign ? CODE_ASSERTION : CODE_INTERNAL, (Span){0},
                   "a schedule went wrong once, but not when it was run again%s",
                   has_foreign ? ": a foreign function depends on more than its arguments" : "");
  report_with_repeat(execution, diagnostic, repeat);
  return has_foreign ? STATUS_RUN_FAILED : STATUS_BUG;
}
