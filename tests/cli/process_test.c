// How steelc ends when its surroundings give out or its input is extreme, and what it shows on a terminal.
#define _GNU_SOURCE
#include "base/text.h"
#include "support/command.h"
#include "support/fixture.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

SCRATCH_SUITE(process);

#define ENDLESS_PRINTING "fn main() { let mut n = 0; while true { print(n); n = n + 1; } }"

static Ending run_into(int output) {
  Ending ending = steelc_invoke(
      scratch, (Invocation){.arguments = WORDS("run", "-"), .input = ENDLESS_PRINTING, .output = output});
  close(output);
  return ending;
}

Test(process, a_closed_pipe_ends_it_silently) {
  int ends[2];
  cr_assert_eq(pipe(ends), 0);
  close(ends[0]);
  Ending ending = run_into(ends[1]);
  cr_expect_eq(ending.status, 141);
  cr_expect_str_empty(ending.err);
}

Test(process, a_full_disk_is_never_a_success) {
  int full = open("/dev/full", O_WRONLY);
  cr_assert_geq(full, 0);
  Invocation brief = {.arguments = WORDS("check", "--format", "sarif", "-"), .output = full};
  expect_ending(steelc_invoke(scratch, brief), 2, "No space left");
  expect_ending(run_into(full), 2, "No space left");
}

Test(process, an_interrupted_run_keeps_whole_lines) {
  pid_t process =
      steelc_start(scratch, (Invocation){.arguments = WORDS("run", "-"), .input = ENDLESS_PRINTING});
  await_text(scratch, "stdout", "\n10\n");
  kill(process, SIGINT);
  Ending ending = steelc_finish(scratch, process);
  cr_expect_eq(ending.status, -SIGINT);
  cr_expect_eq(ending.out[strlen(ending.out) - 1], '\n');
}

#define SLOW "pure fn slow(n: int): int decreases n { if n < 2 { n } else { slow(n - 1) + slow(n - 2) } }\n"

Test(process, output_is_not_held_back_by_a_long_computation) {
  Invocation invocation = {.arguments = WORDS("run", "-"),
                           .input = SLOW "fn main() { print(\"first\"); print(slow(90)); }"};
  pid_t process = steelc_start(scratch, invocation);
  await_text(scratch, "stdout", "first\n");
  kill(process, SIGTERM);
  cr_expect_eq(steelc_finish(scratch, process).status, -SIGTERM);
}

Test(process, a_seed_that_no_longer_matters_is_stopped_in_the_middle_of_a_step) {
  const char *path = scratch_write(
      scratch, "test.stl", SLOW "fn main() { if sample() { print(slow(90)); } assume slow(25) < 0; }");
  int seed = 0;
  while (STEELC(scratch, "run", "--max-steps", "500", "--seed", arena_format(scratch.arena, "%d", seed), path)
             .status != 3)
    cr_assert_lt(++seed, 100);
  const char *range = arena_format(scratch.arena, "%d..%d", seed, seed + 99);
  expect_ending(STEELC(scratch, "run", "--seeds", range, "--jobs", "8", path), 3, "error[assertion]");
}

// Each worker holds the pipe open for as long as it lives.
Test(process, workers_do_not_outlive_their_parent) {
  int ends[2];
  cr_assert_eq(pipe(ends), 0);
  Invocation invocation = {.arguments = WORDS("run", "--allow-ffi", "--seeds", "0..1", "-"),
                           .input = "extern \"libc.so.6\" action perror(text: string);\n"
                                    "extern \"libc.so.6\" action sleep(seconds: u32): u32;\n"
                                    "fn main() { perror(\"started\"); sleep(100); }"};
  pid_t process = steelc_start(scratch, invocation);
  close(ends[1]);
  await_text(scratch, "stderr", "started");
  kill(process, SIGKILL);
  steelc_finish(scratch, process);
  cr_expect_eq(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 30000), 1);
  close(ends[0]);
}

static Ending check_capped(const char *text, size_t megabytes) {
  return steelc_invoke(
      scratch, (Invocation){.arguments = WORDS("check", "-"), .input = text, .memory_megabytes = megabytes});
}

static const char *function_with(const char *before, const char *part, size_t count, const char *after) {
  return arena_format(scratch.arena, "fn f(n: int): int { %s%s%s }", before,
                      repeated(scratch.arena, part, count), after);
}

Test(process, input_past_the_limits_is_refused_in_little_memory) {
  const char *closing = arena_format(scratch.arena, "n%s", repeated(scratch.arena, ")", 100000));
  expect_ending(check_capped(function_with("", "(", 100000, closing), 256), 1,
                "error[limit]: this is nested");
  expect_ending(check_capped(function_with("n", " + n", 100000, ""), 256), 1, "error[limit]: this is nested");
  expect_ending(check_capped(function_with("", "        ", 2000000, "n"), 256), 1,
                "error[limit]: this file is larger");
}

Test(process, a_predicate_that_doubles_is_refused_in_little_memory) {
  const char *source =
      after_doubling_predicates(scratch.arena, "fn f(r: ref<int>) requires r |-> 1 ensures p40(r) {}");
  expect_ending(check_capped(source, 1024), 1, "error[limit]: this exit from `f` needs");
}

Test(process, a_type_that_doubles_is_refused_in_little_memory) {
  Text text = {.arena = scratch.arena};
  text_append(&text, "type t0 = int;\n");
  for (int level = 1; level <= 40; level++)
    text_format(&text, "type t%d = (t%d, t%d);\n", level, level - 1, level - 1);
  text_append(&text, "fn f(x: t40): bool { x == x }");
  expect_ending(check_capped(text_string(&text), 256), 1, "error[limit]");
}

Test(process, long_programs_within_the_limits_pass) {
  expect_ending(check_capped(function_with("", "if n == 1 { 1 } else ", 1000, "{ 0 }"), 2048), 0, "verified");
  expect_ending(check_capped(function_with("n", " + n", 4900, ""), 2048), 0, "verified");
  expect_ending(check_capped(function_with("let r = alloc(n);", "r := !r + 1;", 2000, "free(r); 0"), 2048), 0,
                "verified");
}

Test(process, running_out_of_memory_is_a_limit) {
  if (has_address_sanitizer())
    cr_skip_test("AddressSanitizer cannot run under a cap on address space");
  expect_ending(check_capped(function_with("", "n;", 3000000, "n"), 256), 1,
                "error[limit]: steelc ran out of memory");
  Invocation growing = {.arguments = WORDS("run", "-"),
                        .input =
                            "fn main() { let mut xs = Cons(0, Nil); while xs != Nil { xs = Cons(1, xs); } }",
                        .memory_megabytes = 256};
  expect_ending(steelc_invoke(scratch, growing), 4, "error[limit]");
}

typedef struct {
  int controller;
  int device; // Held open, so that what was written stays readable.
} Terminal;

static Terminal open_terminal(void) {
  int controller = posix_openpt(O_RDWR | O_NOCTTY);
  cr_assert(controller >= 0 && grantpt(controller) == 0 && unlockpt(controller) == 0);
  setenv("TERM", "xterm", true);
  return (Terminal){controller, open(ptsname(controller), O_RDWR | O_NOCTTY)};
}

// Waits for something to be shown, and then closes the terminal.
static const char *first_shown(Terminal terminal) {
  enum {
    MOST_BYTES = 4096,
    HANG_MILLISECONDS = 120000
  };
  char *shown = arena_allocate(scratch.arena, MOST_BYTES + 1);
  cr_assert_eq(poll(&(struct pollfd){.fd = terminal.controller, .events = POLLIN}, 1, HANG_MILLISECONDS), 1);
  cr_assert_gt(read(terminal.controller, shown, MOST_BYTES), 0);
  close(terminal.device);
  close(terminal.controller);
  return shown;
}

Test(process, long_work_shows_progress_on_a_terminal) {
  Terminal terminal = open_terminal();
  Invocation endless = {.arguments = WORDS("run", "--seeds", "0..1000000000000", "samples/counter.stl"),
                        .terminal = ptsname(terminal.controller)};
  pid_t process = steelc_start(scratch, endless);
  cr_expect(strstr(first_shown(terminal), "\r\033[K"));
  kill(process, SIGTERM);
  cr_expect_eq(steelc_finish(scratch, process).status, -SIGTERM);
}

static bool is_coloured_on_a_terminal(void) {
  Terminal terminal = open_terminal();
  steelc_invoke(
      scratch,
      (Invocation){.arguments = WORDS("check", "-"), .input = "}", .terminal = ptsname(terminal.controller)});
  return strstr(first_shown(terminal), "\033[1") != NULL;
}

Test(process, colour_is_for_terminals_unless_it_is_asked_for) {
  const char *path = scratch_write(scratch, "a.stl", "}");
  unsetenv("NO_COLOR");
  cr_expect_null(strchr(STEELC(scratch, "check", path).err, '\033'));
  cr_expect_not_null(strchr(STEELC(scratch, "check", "--color", "always", path).err, '\033'));
  cr_expect(is_coloured_on_a_terminal());
  setenv("NO_COLOR", "1", true);
  cr_expect_not(is_coloured_on_a_terminal());
}
