// Tries steelc on every Steel program of the project, against the expectations in its comments (see
// README.md).
#define _GNU_SOURCE
#include "base/text.h"
#include "support/command.h"

#include <criterion/criterion.h>
#include <criterion/parameterized.h>
#include <glob.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Criterion copies a parameter into the test's process, so it holds no pointer.
typedef struct {
  char path[256];
} ProgramPath;

typedef struct {
  Scratch scratch;
  const char *path;
  Words lines;
} Trial;

typedef struct {
  int status;
  const char *codes; // Separated by `|`, or NULL for a success.
  size_t line;       // Or 0 for any.
} Expectation;

static Words split_lines(Arena *arena, const char *text) {
  Words lines = {0};
  while (*text) {
    size_t length = strcspn(text, "\n");
    VECTOR_PUSH(arena, lines, arena_string(arena, text, length));
    text += length + (text[length] == '\n');
  }
  return lines;
}

static const char *join(Arena *arena, Words words, const char *separator) {
  Text text = {.arena = arena};
  FOR_EACH (word, words)
    text_format(&text, "%s%s", word_index > 0 ? separator : "", word);
  return text_string(&text);
}

static Words directives(const Trial *trial, const char *mark) {
  Words found = {0};
  FOR_EACH (line, trial->lines)
    if (strncmp(line, mark, strlen(mark)) == 0)
      VECTOR_PUSH(trial->scratch.arena, found, line + strlen(mark));
  return found;
}

static bool matches(const char *pattern, const char *text) {
  regex_t regex;
  cr_assert_eq(regcomp(&regex, pattern, REG_EXTENDED | REG_NEWLINE | REG_NOSUB), 0, "bad pattern %s",
               pattern);
  bool is_found = regexec(&regex, text, 0, NULL, 0) == 0;
  regfree(&regex);
  return is_found;
}

static bool reports(Arena *arena, Ending ending, Expectation expectation) {
  const char *place =
      expectation.line ? arena_format(arena, ".*:%zu:[0-9]+: ", expectation.line) : "(.*:[0-9]+:[0-9]+: )?";
  Words codes = split_words(arena, expectation.codes, "|");
  FOR_EACH (code, codes) {
    const char *spelled = strcmp(code, "proof") == 0 ? "resource|unproved" : code;
    if (matches(arena_format(arena, "^%serror\\[(%s)\\]", place, spelled), ending.err))
      return true;
  }
  return false;
}

static bool expect(const Trial *trial, const char *what, Ending ending, Expectation expectation) {
  bool is_met = ending.status == expectation.status &&
                (!expectation.codes || reports(trial->scratch.arena, ending, expectation));
  cr_expect(is_met, "%s: %s: wanted exit %d %s%s, got exit %d:\n%.1500s", trial->path, what,
            expectation.status, expectation.codes ? expectation.codes : "",
            expectation.line ? " on that line" : "", ending.status, ending.err);
  return is_met;
}

static Ending run_with_flags(const Trial *trial, const char *command) {
  Arena *arena = trial->scratch.arena;
  const char *flags = join(arena, directives(trial, "//@ "), " ");
  Words arguments = split_words(arena, arena_format(arena, "%s %s", command, flags), " ");
  VECTOR_PUSH(arena, arguments, trial->path);
  return steelc_invoke(trial->scratch, (Invocation){.arguments = arguments});
}

// Returns whether `check` did what was expected of it.
static bool try_endings(const Trial *trial) {
  Expectation of_check = {0};
  Words endings = directives(trial, "//! ");
  FOR_EACH (ending, endings) {
    Words words = split_words(trial->scratch.arena, ending, " ");
    cr_assert(matches("^(check|run|seeds|explore) (0|[1-9][0-9]* [a-z|]+)$", ending),
              "%s: cannot read `//! %s`", trial->path, ending);
    const char *how = words.items[0];
    Expectation expectation = {(int)strtol(words.items[1], NULL, 10), words.count > 2 ? words.items[2] : NULL,
                               0};
    if (strcmp(how, "check") == 0)
      of_check = expectation;
    else
      expect(trial, how, run_with_flags(trial, strcmp(how, "seeds") == 0 ? "run --seeds 0..499" : how),
             expectation);
  }
  return expect(trial, "check", STEELC(trial->scratch, "check", trial->path), of_check);
}

// Links to the program's neighbours let a mutant import them.
static void link_neighbours(const Trial *trial) {
  Arena *arena = trial->scratch.arena;
  const char *name = basename(trial->path);
  glob_t found;
  cr_assert_eq(glob(arena_format(arena, "%.*s*", (int)(name - trial->path), trial->path), 0, NULL, &found),
               0);
  char *top = getcwd(NULL, 0);
  for (size_t i = 0; i < found.gl_pathc; i++) {
    const char *neighbour = basename(found.gl_pathv[i]);
    if (strcmp(neighbour, name) != 0)
      cr_assert_eq(symlink(arena_format(arena, "%s/%s", top, found.gl_pathv[i]),
                           scratch_path(trial->scratch, neighbour)),
                   0);
  }
  free(top);
  globfree(&found);
}

static void try_mutant(const Trial *trial, size_t declared_at, size_t target) {
  Arena *arena = trial->scratch.arena;
  const char *line = trial->lines.items[declared_at];
  const char *what = arena_format(arena, "the mutant on line %zu", declared_at + 1);
  cr_assert(matches("^[ \t]*//~ [a-z|]+( here)?:", line), "%s: cannot read %s", trial->path, what);
  const char *codes = strstr(line, "//~ ") + strlen("//~ ");
  size_t length = strcspn(codes, " :");
  Expectation expectation = {1, arena_string(arena, codes, length), codes[length] == ' ' ? target + 1 : 0};
  const char *original = trial->lines.items[target];
  trial->lines.items[target] = strchr(codes, ':') + 1;
  const char *path = scratch_write(trial->scratch, basename(trial->path), join(arena, trial->lines, "\n"));
  trial->lines.items[target] = original;
  expect(trial, what, STEELC(trial->scratch, "check", path), expectation);
}

// Under the sanitizers a process costs several times as much, so CI has them try only one mutant in so many.
static size_t mutant_stride(void) {
  const char *setting = getenv("MUTANT_STRIDE");
  long stride = setting ? strtol(setting, NULL, 10) : 1;
  cr_assert_geq(stride, 1, "MUTANT_STRIDE has to be a positive number");
  return (size_t)stride;
}

static void try_mutants(const Trial *trial) {
  link_neighbours(trial);
  size_t target = 0;
  size_t stride = mutant_stride();
  FOR_EACH (line, trial->lines) {
    if (strncmp(line + strspn(line, " \t"), "//~", strlen("//~")) != 0)
      target = line_index;
    else if (line_index % stride == 0)
      try_mutant(trial, line_index, target);
  }
}

static int compare_words(const void *left, const void *right) {
  return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static const char *output_of(const Trial *trial, const char *command, const char *separator) {
  Ending ending = run_with_flags(trial, command);
  expect(trial, command, ending, (Expectation){0});
  return join(trial->scratch.arena, split_lines(trial->scratch.arena, ending.out), separator);
}

static void try_runs(const Trial *trial, Words outcomes) {
  static const char *const others[] = {"run --seed 0", "run --seed 2"};
  static const char *const levels[] = {"run --seed 1 --monitor full", "run --seed 1 --monitor off"};
  Words outputs = {0};
  VECTOR_PUSH(trial->scratch.arena, outputs, output_of(trial, "run --seed 1", " / "));
  for (size_t i = 0; i < ARRAY_LENGTH(levels); i++)
    cr_expect_str_eq(output_of(trial, levels[i], " / "), outputs.items[0], "%s: `%s` changes the output",
                     trial->path, levels[i]);
  for (size_t i = 0; i < ARRAY_LENGTH(others); i++)
    VECTOR_PUSH(trial->scratch.arena, outputs, output_of(trial, others[i], " / "));
  FOR_EACH (output, outputs)
    cr_expect(bsearch(&output, outcomes.items, outcomes.count, sizeof output, compare_words),
              "%s: a run printed `%s`", trial->path, output);
}

static void try_outputs(const Trial *trial) {
  Arena *arena = trial->scratch.arena;
  Words outcomes = directives(trial, "//= ");
  if (outcomes.count > 0) {
    qsort(outcomes.items, outcomes.count, sizeof *outcomes.items, compare_words);
    const char *found = output_of(trial, "explore --outcomes", "\n");
    cr_expect_str_eq(found, join(arena, outcomes, "\n"), "%s: the outcomes were:\n%s", trial->path, found);
  }
  Words lines = directives(trial, "//> ");
  if (lines.count > 0)
    try_runs(trial, WORDS(join(arena, lines, " / ")));
  else if (outcomes.count > 0)
    try_runs(trial, outcomes);
}

// A sample is something to copy from, so it has to be right on every schedule.
static void try_every_schedule(const Trial *trial) {
  static const char *const commands[] = {"run --seeds 0..199", "explore"};
  for (size_t i = 0; i < ARRAY_LENGTH(commands) && strncmp(trial->path, "samples/", strlen("samples/")) == 0;
       i++)
    expect(trial, commands[i], run_with_flags(trial, commands[i]), (Expectation){0});
}

static void free_paths(struct criterion_test_params *parameters) {
  cr_free(parameters->params);
}

ParameterizedTestParameters(programs, meet_their_expectations) {
  glob_t found = {0};
  glob("{tests/programs,samples,stdlib}/{,*/,*/*/}*.stl", GLOB_BRACE, NULL, &found);
  const char *only = getenv("ONLY");
  ProgramPath *paths = cr_calloc(found.gl_pathc + 1, sizeof *paths);
  size_t count = 0;
  for (size_t i = 0; i < found.gl_pathc; i++)
    if (!only || strstr(found.gl_pathv[i], only))
      snprintf(paths[count++].path, sizeof paths->path, "%s", found.gl_pathv[i]);
  globfree(&found);
  // With no programs there is one empty path, which fails.
  return cr_make_param_array(ProgramPath, paths, count > 0 ? count : 1, free_paths);
}

ParameterizedTest(ProgramPath *program, programs, meet_their_expectations) {
  cr_assert_str_not_empty(program->path, "no programs were found");
  Trial trial = {.scratch = scratch_create(), .path = program->path};
  trial.lines = split_lines(trial.scratch.arena, read_whole_file(trial.scratch.arena, trial.path));
  // The mutants of a program that is wrongly rejected would be rejected for no merit of the checker's.
  if (try_endings(&trial)) {
    try_mutants(&trial);
    try_outputs(&trial);
    try_every_schedule(&trial);
  }
  scratch_destroy(trial.scratch);
}
