// `steelc run --seeds`. Workers are forked once the program is checked, and take seeds in order from a board
// in shared memory. When a seed fails, all lower ones have been taken, so waiting for those finds the lowest
// failure however the work was divided. That seed is then run again here, to be reported.
#define _GNU_SOURCE
#include "cli/execution.h"

#include "cli/process.h"

#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define JOB_LIMIT 1024
#define PROGRESS_POLL_MICROSECONDS 5000

// Seeds are counted from the first of the range.
#define NO_SEED UINT64_MAX

typedef struct {
  _Atomic uint64_t next;
  _Atomic uint64_t lowest_failed;  // Or crashed.
  _Atomic uint64_t lowest_limited; // A limit does not stop the others, since a failure would say more.
  _Atomic uint64_t steps;
  _Atomic uint64_t running[JOB_LIMIT]; // The seed that each job is in the middle of.
} Board;

typedef struct {
  Execution *execution;
  Board *board;
  uint64_t last;
  pid_t parent;
  size_t job_count;
  pid_t jobs[JOB_LIMIT]; // 0 for one that has no process.
  size_t job;            // In a worker, its own.
  uint64_t lowest_crashed;
  int crash_status;
} Sweep;

static void lower_to(_Atomic uint64_t *lowest, uint64_t seed) {
  uint64_t seen = *lowest;
  while (seed < seen && !atomic_compare_exchange_weak(lowest, &seen, seed))
    continue;
}

static bool is_wanted(const Sweep *sweep, uint64_t seed) {
  return seed <= sweep->last && seed < sweep->board->lowest_failed;
}

// Workers.

// Returns false if there is none left that matters.
static bool try_next_seed(const Sweep *sweep) {
  Execution *execution = sweep->execution;
  Board *board = sweep->board;
  uint64_t seed = board->next++;
  if (!is_wanted(sweep, seed))
    return false;
  board->running[sweep->job] = seed;
  RunOptions options = execution_run_options(execution);
  options.recording = NULL;
  Run *run = run_create(&execution->executable, options);
  RunEnd end = run_seed(run, execution->options->scheduler, execution->options->seeds.first + seed);
  board->steps += run_machine(run)->steps;
  if (end != RUN_FINISHED)
    lower_to(run_is_at_limit(run, end) ? &board->lowest_limited : &board->lowest_failed, seed);
  run_destroy(run);
  return true;
}

static _Noreturn void work(const Sweep *sweep) {
  process_become_worker(sweep->parent);
  // A foreign library may keep state, which must not pass from one seed to the next.
  while (try_next_seed(sweep) && !sweep->execution->executable.linker)
    continue;
  sweep->board->running[sweep->job] = NO_SEED;
  _exit(STATUS_SUCCESS);
}

// The parent.

static size_t count_jobs(const Options *options, uint64_t last) {
  cpu_set_t cores;
  uint64_t count = options->jobs;
  if (count == 0)
    count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint64_t)CPU_COUNT(&cores) : 1;
  count = count > JOB_LIMIT ? JOB_LIMIT : count;
  return count > last ? last + 1 : count;
}

// Returns whether any job has a process.
static bool start_jobs(Sweep *sweep) {
  bool is_busy = false;
  for (sweep->job = 0; sweep->job < sweep->job_count; sweep->job++) {
    pid_t *job = &sweep->jobs[sweep->job];
    if (*job == 0 && is_wanted(sweep, sweep->board->next)) {
      sweep->board->running[sweep->job] = NO_SEED;
      pid_t child = fork();
      if (child == 0)
        work(sweep);
      *job = child < 0 ? 0 : child;
    }
    is_busy = is_busy || *job != 0;
  }
  return is_busy;
}

static void await_job(Sweep *sweep) {
  Console *console = sweep->execution->console;
  int status = 0;
  pid_t child;
  while ((child = waitpid(-1, &status, console->has_progress ? WNOHANG : 0)) == 0) {
    console_progress(console, "running seed %" PRIu64,
                     sweep->execution->options->seeds.first + sweep->board->next - 1);
    usleep(PROGRESS_POLL_MICROSECONDS);
  }
  for (size_t job = 0; job < sweep->job_count; job++) {
    if (sweep->jobs[job] != child)
      continue;
    sweep->jobs[job] = 0;
    uint64_t seed = sweep->board->running[job];
    if (is_wanted(sweep, seed)) {
      lower_to(&sweep->board->lowest_failed, seed);
      sweep->lowest_crashed = seed;
      sweep->crash_status = status;
    }
  }
}

// A seed that no longer matters may be one that never ends.
static void stop_unwanted_jobs(const Sweep *sweep) {
  for (size_t job = 0; job < sweep->job_count; job++) {
    uint64_t seed = sweep->board->running[job];
    if (sweep->jobs[job] != 0 && seed != NO_SEED && !is_wanted(sweep, seed))
      kill(sweep->jobs[job], SIGKILL);
  }
}

static ExitStatus report_crash(const Sweep *sweep, uint64_t seed) {
  int status = sweep->crash_status;
  bool is_memory = WIFEXITED(status) ? WEXITSTATUS(status) == STATUS_NO_VERDICT : WTERMSIG(status) == SIGKILL;
  Diagnostics diagnostics = {.arena = sweep->execution->arena};
  Diagnostic *diagnostic =
      report_error(&diagnostics, is_memory ? CODE_LIMIT : CODE_INTERNAL, (Span){0},
                   "the process that ran seed %" PRIu64 " %s", seed,
                   is_memory ? "ran out of memory or was killed" : "ended in the middle of it");
  report_with_repeat(sweep->execution, diagnostic, repeat_seed_command(sweep->execution, seed));
  return is_memory ? STATUS_NO_VERDICT : STATUS_BUG;
}

static ExitStatus report_seed(Execution *execution, uint64_t seed) {
  const char *repeat = repeat_seed_command(execution, seed);
  execution_set_repeat(execution, repeat);
  Run *run = execution_start_run(execution, execution_run_options(execution), false);
  RunEnd end = run_seed(run, execution->options->scheduler, seed);
  ExitStatus status =
      end == RUN_FINISHED ? report_unrepeated(execution, repeat) : report_run(execution, run, end, repeat);
  run_destroy(run);
  return status;
}

static ExitStatus conclude(const Sweep *sweep) {
  Execution *execution = sweep->execution;
  Console *console = execution->console;
  SeedRange range = execution->options->seeds;
  uint64_t failed = sweep->board->lowest_failed;
  uint64_t limited = sweep->board->lowest_limited;
  if (execution->options->stats)
    console_line(console, "steps: %" PRIu64, (uint64_t)sweep->board->steps);
  if (limited < failed)
    console_summary(console, "seed %" PRIu64 " is the lowest that reaches a limit", range.first + limited);
  if (failed != NO_SEED) {
    console_summary(console, "seed %" PRIu64 " is the lowest that fails", range.first + failed);
    // Only running it again tells which foreign function brought a worker down.
    bool is_foreign = execution->executable.linker && WIFEXITED(sweep->crash_status);
    return failed == sweep->lowest_crashed && !is_foreign ? report_crash(sweep, range.first + failed)
                                                          : report_seed(execution, range.first + failed);
  }
  if (limited != NO_SEED)
    return report_seed(execution, range.first + limited);
  console_summary(console, "ran seeds %" PRIu64 " to %" PRIu64 ", and none fails", range.first, range.last);
  return STATUS_SUCCESS;
}

ExitStatus run_seeds(Execution *execution) {
  Board *board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (board == MAP_FAILED)
    out_of_memory();
  board->lowest_failed = NO_SEED;
  board->lowest_limited = NO_SEED;
  const Options *options = execution->options;
  uint64_t last = options->seeds.last - options->seeds.first;
  Sweep sweep = {.execution = execution,
                 .board = board,
                 .last = last,
                 .parent = getpid(),
                 .job_count = count_jobs(options, last),
                 .lowest_crashed = NO_SEED};
  int output = output_silence();
  // If our own parent ignored this signal, the workers could not be waited for.
  signal(SIGCHLD, SIG_DFL);
  while (start_jobs(&sweep)) {
    await_job(&sweep);
    stop_unwanted_jobs(&sweep);
  }
  ExitStatus status =
      is_wanted(&sweep, board->next)
          ? console_refuse(execution->console, "cannot start a process for the seeds: %s", strerror(errno))
          : conclude(&sweep);
  output_restore(output);
  munmap(board, sizeof *board);
  return status;
}
