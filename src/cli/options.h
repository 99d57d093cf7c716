// The command line. One table of commands and one of options drive parsing, `--help` and suggestions.
#pragma once

#include "schedule/scheduler.h"
#include "syntax/loader.h"

// clang-format off

// X(NAME, word, operands, the fewest of them, the most, summary)
#define COMMANDS(X) \
  X(CHECK, "check", "FILE...", 1, SIZE_MAX, "Verify each file and the files that it imports") \
  X(RUN, "run", "FILE", 1, 1, "Check a program, then run its `fn main()` under the monitor") \
  X(EXPLORE, "explore", "FILE", 1, 1, "Check a program, then try every schedule of it") \
  X(TREE, "tree", "FILE", 1, 1, "Print the elaborated trees, with pre- and postconditions") \
  X(PROTOCOL, "protocol", "NAME FILE", 2, 2, "Draw the state machine of a protocol") \
  X(EXPLAIN, "explain", "[CODE]", 0, 1, "Explain an error code, with a failing and a repaired example")

#define IN(command) (1U << COMMAND_##command)
#define IN_RUNS (IN(RUN) | IN(EXPLORE))
#define IN_VERDICTS (IN(CHECK) | IN_RUNS)
#define IN_PROOFS (IN_VERDICTS | IN(TREE) | IN(PROTOCOL))
#define IN_ALL (IN_PROOFS | IN(EXPLAIN) | IN(NONE))

// X(NAME, field of Options, flag, kind of value, how the value is shown, commands, help)
#define OPTIONS(X) \
  X(CHECK_FORMAT, format, "--format", CHOICE, "text|json|sarif", IN(CHECK), \
    "How to write diagnostics; json and sarif go to stdout") \
  X(TREE_FORMAT, format, "--format", CHOICE, "text|json|dot", IN(TREE), \
    "How to write the trees") \
  X(PROTOCOL_FORMAT, format, "--format", CHOICE, "text|dot", IN(PROTOCOL), \
    "How to write the state machine") \
  X(WATCH, watch, "--watch", SWITCH, "", IN(CHECK), \
    "Check again whenever a file changes") \
  X(FUNCTION, function, "--fn", TEXT, "NAME", IN(TREE), \
    "Only this function; MODULE.NAME if it is imported") \
  X(SEED, seed, "--seed", NUMBER, "N", IN(RUN), \
    "The seed that gives the schedule (default 0)") \
  X(SEEDS, seeds, "--seeds", RANGE, "A..B", IN(RUN), \
    "Try seeds A to B, and report the lowest that fails") \
  X(JOBS, jobs, "--jobs", POSITIVE, "N", IN(RUN), \
    "How many cores --seeds uses (default all)") \
  X(SCHEDULER, scheduler, "--scheduler", CHOICE, "uniform|tape|pct", IN(RUN), \
    "How the next thread is picked (default uniform)") \
  X(REPLAY, replay, "--replay", TEXT, "SCHEDULE", IN(RUN), \
    "Run a saved schedule") \
  X(TRACE, trace, "--trace", SWITCH, "", IN_RUNS, \
    "Show each step: thread, line, action, cells changed") \
  X(OUTCOMES, outcomes, "--outcomes", SWITCH, "", IN(EXPLORE), \
    "List the distinct outputs") \
  X(MONITOR, monitor, "--monitor", CHOICE, "frame|full|off", IN_RUNS, \
    "How much each step is checked (default frame)") \
  X(UNCHECKED, unchecked, "--unchecked", SWITCH, "", IN_RUNS, \
    "Go on when only proofs fail; the monitor tests them") \
  X(SAVE_SCHEDULE, save_schedule, "--save-schedule", TEXT, "FILE", IN_RUNS, \
    "Where to save the failing schedule") \
  X(MAX_STEPS, max_steps, "--max-steps", POSITIVE, "N", IN_RUNS, \
    "Stop without a verdict after this many steps") \
  X(MAX_STATES, max_states, "--max-states", POSITIVE, "N", IN_RUNS, \
    "Stop a search after this many states") \
  X(ALLOW_FFI, allow_ffi, "--allow-ffi", SWITCH, "", IN_RUNS, \
    "Let the program call C through `extern`") \
  X(SOLVER_BUDGET, solver_budget, "--solver-budget", POSITIVE, "N", IN_PROOFS, \
    "Z3's resource limit for one goal") \
  X(DENY_TRUSTED, deny_trusted, "--deny-trusted", SWITCH, "", IN_VERDICTS, \
    "Reject `assume`, `trusted action` and `extern`") \
  X(DENY_WARNINGS, deny_warnings, "--deny-warnings", SWITCH, "", IN_VERDICTS, \
    "Make warnings errors") \
  X(STATS, stats, "--stats", SWITCH, "", IN_PROOFS, \
    "Report how much work was done") \
  X(COLOR, color, "--color", CHOICE, "auto|always|never", IN_ALL, \
    "When to use colour; auto honours NO_COLOR") \
  X(QUIET, quiet, "--quiet", SWITCH, "", IN_ALL, \
    "Leave out summaries, notes and progress") \
  X(HELP, help, "--help", SWITCH, "", IN_ALL, \
    "Show this help") \
  X(VERSION, version, "--version", SWITCH, "", IN_ALL, \
    "Show the version")

// clang-format on

typedef enum {
#define DECLARE_COMMAND(name, ...) COMMAND_##name,
  COMMANDS(DECLARE_COMMAND)
#undef DECLARE_COMMAND
  COMMAND_NONE
} Command;

typedef enum {
#define DECLARE_OPTION(name, ...) OPTION_##name,
  OPTIONS(DECLARE_OPTION)
#undef DECLARE_OPTION
  OPTION_COUNT
} Option;

typedef enum {
  FORMAT_TEXT,
  FORMAT_JSON,
  FORMAT_SARIF,
  FORMAT_DOT
} Format;

typedef enum {
  COLOR_AUTO,
  COLOR_ALWAYS,
  COLOR_NEVER
} ColorChoice;

// Inclusive, and never empty.
typedef struct {
  uint64_t first;
  uint64_t last;
} SeedRange;

// What was not given is zero, but for `monitor`. So a limit of 0 means the default.
typedef struct {
  const char *program; // How steelc was called.
  Command command;
  FilePaths operands; // As many as the command takes, unless `help` or `version` is set.
  bool given[OPTION_COUNT];

  Format format;
  ColorChoice color;
  SchedulerKind scheduler;
  MonitorLevel monitor;
  SeedRange seeds;
  uint64_t seed;
  uint64_t jobs;
  uint64_t max_steps;
  uint64_t max_states;
  uint64_t solver_budget;
  const char *function;
  const char *replay;
  const char *save_schedule;
  bool watch;
  bool trace;
  bool outcomes;
  bool unchecked;
  bool allow_ffi;
  bool deny_trusted;
  bool deny_warnings;
  bool stats;
  bool quiet;
  bool help;
  bool version;
} Options;

// Returns NULL, or what is wrong with the command line. The first argument is the program.
const char *parse_options(Arena *arena, size_t count, const char *const *arguments, Options *options);

// The help for a command, or for the whole program.
void append_help(Text *text, Command command);

// "" for COMMAND_NONE.
const char *command_word(Command command);
