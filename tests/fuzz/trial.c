// Checks a program as the command line does, in a process of its own, and hands it to the properties.
#include "fuzz/trial.h"

#include "cli/pipeline.h"
#include "fuzz/closed_terms.h"
#include "fuzz/corruption.h"
#include "fuzz/execution.h"
#include "memory/collector.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
  STACK_BYTES = 512 << 20, // As much as the command line gives the checker.
  SANITIZER_SLOWDOWN = 20,
  PROCESSOR_SECONDS = 10,  // Not the clock, so that a busy machine finds no hangs.
  MUTANT_BUDGET = 1000000, // Most mutants are wrong, and Z3 would spend all that it is given on some.
};

// Defined only under AddressSanitizer.
void *__asan_get_current_fake_stack(void) __attribute__((weak));

const char *finding_name(Finding finding) {
  static const char *const names[FINDING_COUNT] = {
      [FINDING_NONE] = "nothing",
      [FINDING_UNSOUND] = "soundness: an accepted program fails",
      [FINDING_LEVELS] = "levels: the monitor levels disagree",
      [FINDING_TERMS] = "terms: the evaluators disagree",
      [FINDING_INTERNAL] = "robustness: an internal error, a crash or a hang",
      [FINDING_CORRUPTION] = "kernel: a corrupted tree is accepted",
      [FINDING_GENERATOR] = "generator: a program is not as it was built to be",
      [FINDING_INCOMPLETE] = "completeness: a correct program is rejected"};
  return names[finding];
}

const char *count_name(Count count) {
  static const char *const names[COUNT_KINDS] = {
      [COUNT_SUBJECTS] = "seeds",
      [COUNT_CORRECT] = "built to be correct",
      [COUNT_ACCEPTED] = "accepted",
      [COUNT_EXPLORED] = "accepted, and explored to the end",
      [COUNT_UNPROVED] = "rejected by a failed proof",
      [COUNT_SHOWN_WRONG] = "rejected, and failing under --unchecked",
      [COUNT_RUNS_COMPARED] = "runs compared at three levels",
      [COUNT_CORRUPTIONS] = "corrupted trees refused",
      [COUNT_TERMS] = "terms with a value",
      [COUNT_TERMS_CONFIRMED] = "terms whose value Z3 confirmed",
      [COUNT_GIVEN_UP] = "given up for time or memory while running"};
  return names[count];
}

void trial_find(Trial *trial, Finding finding, const char *format, ...) {
  // Any other finding matters more than a weak proof.
  if (trial->finding != FINDING_NONE && trial->finding != FINDING_INCOMPLETE)
    return;
  trial->finding = finding;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(trial->detail, sizeof trial->detail, format, arguments);
  va_end(arguments);
}

static _Noreturn void stop(const char *what) {
  perror(what);
  abort();
}

static Pipeline *read_pipeline(Console *console, const Options *options, const char *text) {
  FILE *file = tmpfile();
  if (!file || fputs(text, file) < 0 || fseek(file, 0, SEEK_SET) != 0 || dup2(fileno(file), STDIN_FILENO) < 0)
    stop("cannot pass on a program");
  fclose(file);
  return pipeline_create(console, options, "-");
}

static void find_diagnostic(Trial *trial, Finding finding, Pipeline *pipeline, const Diagnostic *diagnostic) {
  const char *place = sources_locate(pipeline->arena, &pipeline->sources, diagnostic->span);
  trial_find(trial, finding, "error[%s]: %s, at %s", diagnostic_code_name(diagnostic->code),
             diagnostic->message, place ? place : "no place");
}

static void judge_diagnostics(Trial *trial, Subject subject, Pipeline *pipeline) {
  FOR_EACH (diagnostic, pipeline->diagnostics.list) {
    if (diagnostic->severity != SEVERITY_ERROR)
      continue;
    if (diagnostic->code == CODE_INTERNAL)
      find_diagnostic(trial, FINDING_INTERNAL, pipeline, diagnostic);
    else if (subject.is_well_typed && !pipeline->has_only_failed_proofs)
      find_diagnostic(trial, FINDING_GENERATOR, pipeline, diagnostic);
    else if (subject.is_correct && trial->finding == FINDING_NONE)
      find_diagnostic(trial, FINDING_INCOMPLETE, pipeline, diagnostic);
  }
}

// A file without `main` gets an error for that alone.
static bool is_accepted(const Pipeline *pipeline, const Program *program) {
  return program || (pipeline->elaborator && !pipeline_find(pipeline, DECLARATION_FUNCTION, "main") &&
                     diagnostics_count(&pipeline->diagnostics, SEVERITY_ERROR) == 1 &&
                     VECTOR_LAST(pipeline->diagnostics.list)->code == CODE_NAME);
}

static void try_program(Trial *trial, Subject subject) {
  Console console = {0};
  Options options = {.command = COMMAND_EXPLORE, .solver_budget = subject.is_well_typed ? 0 : MUTANT_BUDGET};
  Pipeline *pipeline = read_pipeline(&console, &options, subject.text);
  Program *program = pipeline_program(pipeline);
  judge_diagnostics(trial, subject, pipeline);
  if (is_accepted(pipeline, program)) {
    trial->counts[COUNT_ACCEPTED]++;
  } else if (pipeline->has_only_failed_proofs) {
    trial->counts[COUNT_UNPROVED]++;
    options.unchecked = true;
    pipeline = read_pipeline(&console, &options, subject.text);
    program = pipeline_program(pipeline);
    judge_diagnostics(trial, subject, pipeline);
  }
  if (!program)
    return;
  signal(SIGNAL_OUT_OF_MEMORY, SIG_DFL);
  trial->has_begun_running = true;
  try_executions(trial, subject, program, &pipeline->sources);
  trial->has_begun_running = false;
  if (!options.unchecked)
    try_corruptions(trial, subject.seed, program, pipeline->solver);
}

typedef struct {
  Trial *trial;
  Subject subject;
} Work;

static void *do_work(void *argument) {
  Work *work = argument;
  collector_start();
  if (work->subject.kind == SUBJECT_TERMS)
    try_terms(work->trial, work->subject.text);
  else
    try_program(work->trial, work->subject);
  _exit(EXIT_SUCCESS);
}

static _Noreturn void work_in_child(Trial *trial, Subject subject) {
  long seconds = PROCESSOR_SECONDS * (__asan_get_current_fake_stack ? SANITIZER_SLOWDOWN : 1);
  // The collector has taken the signal of RLIMIT_CPU.
  setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  Work work = {trial, subject};
  pthread_attr_t attributes;
  pthread_t thread;
  if (pthread_attr_init(&attributes) != 0 || pthread_attr_setstacksize(&attributes, STACK_BYTES) != 0 ||
      pthread_create(&thread, &attributes, do_work, &work) != 0)
    stop("cannot start a thread");
  pthread_join(thread, NULL);
  abort();
}

static void judge_end(Trial *trial, Subject subject, int status) {
  int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  // A mutant may well ask for a huge array or number.
  if ((signal == SIGPROF || signal == SIGNAL_OUT_OF_MEMORY) && trial->has_begun_running &&
      !subject.is_well_typed)
    trial->counts[COUNT_GIVEN_UP]++;
  else if (signal != 0)
    trial_find(trial, FINDING_INTERNAL, "%s, while %s", signal == SIGPROF ? "a hang" : strsignal(signal),
               trial->has_begun_running ? "running" : "checking");
  else if (WEXITSTATUS(status) != EXIT_SUCCESS)
    trial_find(trial, FINDING_INTERNAL, "exit status %d", WEXITSTATUS(status));
}

Trial try_subject(Subject subject) {
  Trial *shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  fflush(NULL);
  pid_t child = shared == MAP_FAILED ? -1 : fork();
  if (child < 0)
    stop("cannot start a trial");
  if (child == 0)
    work_in_child(shared, subject);
  int status;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR)
      stop("cannot wait for a trial");
  Trial trial = *shared;
  munmap(shared, sizeof *shared);
  judge_end(&trial, subject, status);
  trial.counts[COUNT_SUBJECTS] = 1;
  trial.counts[COUNT_CORRECT] = subject.is_correct;
  return trial;
}
