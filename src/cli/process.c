// The command runs on a second thread, while the first only waits for signals. So an interruption is handled
// by ordinary code, which may flush the output.
#define _GNU_SOURCE
#include "cli/process.h"

#include "logic/smt.h"

#include <gmp.h>
#include <jansson.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

// Only the pages that are touched cost memory.
#define STACK_SIZE ((size_t)512 << 20)
#define SIGNAL_STACK_SIZE ((size_t)64 << 10)
#define SIGNAL_FINISHED SIGUSR1

typedef struct {
  CommandFunction *command;
  Console *console;
  const Options *options;
  pthread_t waiter;
  ExitStatus status;
} Job;

// A signal handler can be told nothing in any other way.
static volatile RunInHand run_in_hand;
static volatile bool is_worker;

void process_set_run(RunInHand run) {
  run_in_hand = run;
}

void process_become_worker(pid_t parent) {
  is_worker = true;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent)
    raise(SIGKILL);
}

static void write_error(const char *text) {
  ssize_t written = is_worker ? 0 : write(STDERR_FILENO, text, strlen(text));
  (void)written;
}

static _Noreturn void leave_with(const char *message, ExitStatus status) {
  write_error(message);
  if (run_in_hand.repeat) {
    write_error("  repeat: ");
    write_error(run_in_hand.repeat);
    write_error("\n");
  }
  _exit((int)status);
}

static void checker_out_of_memory(int signal_number) {
  (void)signal_number;
  leave_with("error[limit]: steelc ran out of memory while checking this program\n", STATUS_REJECTED);
}

// The signal is raised by a failed allocation, never in the middle of a write, so flushing is safe.
static void run_out_of_memory(int signal_number) {
  (void)signal_number;
  fflush(stdout);
  leave_with("error[limit]: the run ran out of memory, or made too large a value, so there is no verdict\n",
             STATUS_NO_VERDICT);
}

static void solver_stuck(int signal_number) {
  (void)signal_number;
  leave_with("error[budget]: the solver ran far past its budget and could not be stopped\n", STATUS_REJECTED);
}

static _Noreturn void blame_foreign(const char *code, const char *function, const char *deed,
                                    ExitStatus status) {
  const char *const parts[] = {"error[", code, "]: the foreign function `", function, "` ", deed};
  for (size_t index = 0; index < ARRAY_LENGTH(parts); index++)
    write_error(parts[index]);
  leave_with("\n", status);
}

static void crashed(int signal_number) {
  (void)signal_number;
  const char *function = foreign_running(run_in_hand.linker);
  if (function)
    blame_foreign("assertion", function, "crashed", STATUS_RUN_FAILED);
  leave_with(
      run_in_hand.linker
          ? "error[internal]: steelc crashed; unless C code damaged its memory, this is a bug in steelc\n"
          : "error[internal]: steelc crashed; this is a bug in steelc\n",
      STATUS_BUG);
}

// The status that C chose would pass for a verdict on all the schedules.
static void refuse_foreign_exit(void) {
  const char *function = foreign_running(run_in_hand.linker);
  if (function && run_in_hand.has_more_schedules)
    blame_foreign("limit", function, "ended the process, so there is no verdict", STATUS_NO_VERDICT);
}

static void handle(int signal_number, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = SA_ONSTACK};
  sigaction(signal_number, &action, NULL);
}

// Not when a signal is ignored, as under `nohup`, or has a sanitizer's handler.
static bool has_default_action(int signal_number) {
  struct sigaction action;
  return sigaction(signal_number, NULL, &action) == 0 && action.sa_handler == SIG_DFL;
}

void process_begin_running(void) {
  handle(SIGNAL_OUT_OF_MEMORY, run_out_of_memory);
  atexit(refuse_foreign_exit);
}

static void *allocated(void *memory) {
  if (!memory)
    out_of_memory();
  return memory;
}

static void *allocate_or_stop(size_t size) {
  return allocated(malloc(size));
}

static void *reallocate_or_stop(void *memory, size_t old_size, size_t size) {
  (void)old_size;
  return allocated(realloc(memory, size));
}

static void prepare_failures(void) {
  static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
  for (size_t i = 0; i < ARRAY_LENGTH(crashes); i++)
    if (has_default_action(crashes[i]))
      handle(crashes[i], crashed);
  handle(SIGPIPE, SIG_IGN);
  handle(SIGXFSZ, SIG_IGN);
  handle(SIGNAL_OUT_OF_MEMORY, checker_out_of_memory);
  handle(SIGNAL_SOLVER_STUCK, solver_stuck);
  mp_set_memory_functions(allocate_or_stop, reallocate_or_stop, NULL);
  json_set_alloc_funcs(allocate_or_stop, free);
}

static sigset_t awaited_signals(void) {
  static const int interruptions[] = {SIGINT, SIGTERM, SIGHUP};
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGNAL_FINISHED);
  for (size_t i = 0; i < ARRAY_LENGTH(interruptions); i++)
    if (has_default_action(interruptions[i]))
      sigaddset(&signals, interruptions[i]);
  return signals;
}

static void unblock_signals(void) {
  sigset_t signals = awaited_signals();
  pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

static void *work(void *argument) {
  Job *job = argument;
  // The handler of a stack overflow needs a stack of its own.
  char spare[SIGNAL_STACK_SIZE];
  stack_t before;
  sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, &before);
  job->status = job->command(job->console, job->options);
  console_erase_progress(job->console);
  output_flush();
  sigaltstack(&before, NULL);
  pthread_kill(job->waiter, SIGNAL_FINISHED);
  return NULL;
}

static _Noreturn void end_by_signal(int signal_number, const Console *console) {
  enum {
    PATIENCE_SECONDS = 2
  };
  // If nobody reads the output, flushing would wait for ever.
  unblock_signals();
  alarm(PATIENCE_SECONDS);
  if (console->has_progress)
    fputs("\r\033[K", stderr);
  flockfile(stdout);
  fflush(stdout);
  raise(signal_number);
  abort();
}

// Under a cap on address space, most of it is left for the heap.
static size_t stack_size(void) {
  struct rlimit limit;
  bool is_capped = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur / 4 < STACK_SIZE;
  return is_capped ? limit.rlim_cur / 4 : STACK_SIZE;
}

static pthread_t start_worker(Job *job) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size());
  pthread_t worker;
  if (pthread_create(&worker, &attributes, work, job) != 0)
    out_of_memory();
  pthread_attr_destroy(&attributes);
  return worker;
}

ExitStatus process_run(CommandFunction *command, Console *console, const Options *options) {
#ifdef M_ARENA_MAX
  // A second thread's own heap would grow a page at a time, and reserve address space in large blocks.
  mallopt(M_ARENA_MAX, 1);
#endif
  prepare_failures();
  sigset_t signals = awaited_signals();
  pthread_sigmask(SIG_BLOCK, &signals, NULL);
  pthread_atfork(NULL, NULL, unblock_signals);
  Job job = {.command = command, .console = console, .options = options, .waiter = pthread_self()};
  pthread_t worker = start_worker(&job);
  int signal_number = SIGNAL_FINISHED;
  sigwait(&signals, &signal_number);
  if (signal_number != SIGNAL_FINISHED)
    end_by_signal(signal_number, console);
  pthread_join(worker, NULL);
  return job.status;
}
