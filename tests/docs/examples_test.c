// Tries the examples of the manual, and compares the output that they show with the real one. See README.md.
#include "base/text.h"
#include "support/command.h"
#include "support/fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FENCE "```"
#define PROMPT "$ "

SCRATCH_SUITE(examples);

// One who follows a page from top to bottom.
typedef struct {
  const char *page;
  Scratch desk;
  const char *name;   // Of the program that was saved last, or NULL.
  const char *source; // Its text.
  bool is_untried;    // No transcript has shown this version being rejected or run.
  Text corrected;     // The page so far, with the real transcripts.
  Text faults;
} Reader;

static bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

// Returns the line at `*rest` without its end, and moves past it.
static const char *take_line(const char **rest) {
  size_t length = strcspn(*rest, "\n");
  const char *line = arena_string(scratch.arena, *rest, length);
  *rest += length + ((*rest)[length] == '\n');
  return line;
}

static void link_into(Scratch desk, const char *name, const char *target) {
  char *absolute = realpath(target, NULL);
  cr_assert_not_null(absolute, "there is no %s", target);
  cr_assert_eq(symlink(absolute, scratch_path(desk, name)), 0);
  free(absolute);
}

static Reader start_reading(const char *page) {
  Reader reader = {.page = page,
                   .desk = scratch_create(),
                   .corrected = {.arena = scratch.arena},
                   .faults = {.arena = scratch.arena}};
  const char *binary = getenv("STEELC");
  link_into(reader.desk, "steelc", binary ? binary : "build/steelc");
  link_into(reader.desk, "samples", "samples");
  link_into(reader.desk, "tests", "tests");
  return reader;
}

// Standard error is merged into `out`, as on a terminal.
static Ending type_command(Reader *reader, const char *command) {
  scratch_write(reader->desk, "command", command);
  pid_t shell = fork();
  cr_assert_geq(shell, 0);
  if (shell == 0) {
    if (chdir(reader->desk.folder) == 0)
      execlp("sh", "sh", "-c", "PATH=$PWD:$PATH timeout 120 sh command </dev/null >output 2>&1", NULL);
    _exit(EXIT_FAILURE);
  }
  int status = 0;
  cr_assert_eq(waitpid(shell, &status, 0), shell);
  cr_assert(WIFEXITED(status));
  return (Ending){.status = WEXITSTATUS(status),
                  .out = read_whole_file(scratch.arena, scratch_path(reader->desk, "output"))};
}

static void try_if_untried(Reader *reader) {
  if (!reader->is_untried)
    return;
  reader->is_untried = false;
  const char *verb = strstr(reader->source, "fn main(") ? "run" : "check";
  Ending ending =
      type_command(reader, arena_format(scratch.arena, "steelc %s --deny-warnings %s", verb, reader->name));
  if (ending.status != 0)
    text_format(&reader->faults, "this program does not pass `%s`:\n%s%s", verb, reader->source, ending.out);
}

static void save_program(Reader *reader, const char *name, const char *source) {
  try_if_untried(reader);
  reader->name = name;
  reader->source = source;
  reader->is_untried = true;
  scratch_write(reader->desk, name, source);
}

static const char *name_of_program(const char *source) {
  Words words = split_words(scratch.arena, take_line(&source), " ");
  bool is_named = words.count == 2 && strcmp(words.items[0], "//") == 0 && strstr(words.items[1], ".stl");
  return is_named ? words.items[1] : "example.stl";
}

// Applies the hunk at `*rest`, and moves past it.
static const char *apply_hunk(Reader *reader, const char *source, const char **rest) {
  Text before = {.arena = scratch.arena};
  Text after = {.arena = scratch.arena};
  while (**rest) {
    const char *line = take_line(rest);
    if (starts_with(line, "@@"))
      break;
    const char *content = *line ? line + 1 : line;
    if (*line != '+')
      text_format(&before, "%s\n", content);
    if (*line != '-')
      text_format(&after, "%s\n", content);
  }
  const char *old = text_string(&before);
  const char *at = strstr(source, old);
  if (!at || !*old || strstr(at + 1, old)) {
    text_format(&reader->faults, "these lines are not in %s exactly once:\n%s", reader->name, old);
    return source;
  }
  return arena_format(scratch.arena, "%.*s%s%s", (int)(at - source), source, text_string(&after),
                      at + strlen(old));
}

static void edit_program(Reader *reader, const char *diff) {
  cr_assert_not_null(reader->name, "%s has a diff before any program", reader->page);
  const char *source = reader->source;
  while (*diff)
    source = apply_hunk(reader, source, &diff);
  save_program(reader, reader->name, source);
}

static const char *real_transcript(Reader *reader, const char *shown) {
  Text transcript = {.arena = scratch.arena};
  while (*shown) {
    const char *line = take_line(&shown);
    if (!starts_with(line, PROMPT))
      continue;
    const char *command = line + strlen(PROMPT);
    if (!starts_with(command, "steelc ")) {
      text_format(&reader->faults, "`%s` is no steelc command, so it belongs in an `sh` block\n", command);
      continue;
    }
    Ending ending = type_command(reader, command);
    text_format(&transcript, "%s\n%s", line, ending.out);
    bool shows_error = strstr(ending.out, "error[") || strstr(ending.out, "\"error\"");
    if (ending.status != 0 && !shows_error)
      text_format(&reader->faults, "`%s` exits with %d:\n%s", command, ending.status, ending.out);
    if (reader->name && strstr(command, reader->name) && (shows_error || starts_with(command, "steelc run")))
      reader->is_untried = false;
  }
  return text_string(&transcript);
}

// Returns what the block should hold.
static const char *follow_block(Reader *reader, const char *language, const char *block) {
  if (strcmp(language, "steel") == 0)
    save_program(reader, name_of_program(block), block);
  if (strcmp(language, "diff") == 0)
    edit_program(reader, block);
  if (strcmp(language, "console") != 0)
    return block;
  const char *real = real_transcript(reader, block);
  if (strcmp(real, block) != 0 && !getenv("RECORD_MESSAGES"))
    text_format(&reader->faults, "it shows\n%sbut what happens, and `make golden` records, is\n%s", block,
                real);
  return real;
}

static void follow_page(Reader *reader, const char *rest) {
  while (*rest) {
    const char *line = take_line(&rest);
    text_format(&reader->corrected, "%s\n", line);
    if (!starts_with(line, FENCE))
      continue;
    const char *end = strstr(rest - 1, "\n" FENCE);
    cr_assert_not_null(end, "%s has a block without an end", reader->page);
    const char *block = arena_string(scratch.arena, rest, end + 1 - rest);
    text_append(&reader->corrected, follow_block(reader, line + strlen(FENCE), block));
    rest = end + 1;
    text_format(&reader->corrected, "%s\n", take_line(&rest));
  }
  try_if_untried(reader);
}

static Reader read_page(const char *page, const char *text) {
  Reader reader = start_reading(page);
  follow_page(&reader, text);
  scratch_destroy(reader.desk);
  return reader;
}

static void expect_no_faults(Reader *reader) {
  const char *faults = text_string(&reader->faults);
  cr_expect(!*faults, "%s: %s", reader->page, faults);
}

Test(examples, in_the_manual_do_what_it_shows) {
  Words pages = files_matching(scratch.arena, "docs/*.md");
  VECTOR_PUSH(scratch.arena, pages, "README.md");
  FOR_EACH (page, pages) {
    Reader reader = read_page(page, read_whole_file(scratch.arena, page));
    expect_no_faults(&reader);
    if (getenv("RECORD_MESSAGES") && !*text_string(&reader.faults))
      write_whole_file(page, text_string(&reader.corrected));
  }
}

Test(examples, in_the_man_page_of_the_language_run) {
  const char *rest = strstr(read_whole_file(scratch.arena, "man/steel.5"), ".Sh EXAMPLES");
  cr_assert_not_null(rest);
  Text page = {.arena = scratch.arena};
  while (*rest) {
    const char *line = take_line(&rest);
    text_format(&page, "%s\n",
                starts_with(line, ".Bd")   ? FENCE "steel"
                : starts_with(line, ".Ed") ? FENCE
                                           : line);
  }
  Reader reader = read_page("man/steel.5", text_string(&page));
  cr_expect_not_null(reader.name);
  expect_no_faults(&reader);
}

#define BLOCK(language, text) FENCE language "\n" text "\n" FENCE "\n"
#define PRINTS_ONE BLOCK("steel", "// one.stl\nfn main() { print(1); }")

Test(examples, that_are_wrong_are_noticed) {
  static const struct {
    const char *page;
    const char *fault;
  } cases[] = {
      {BLOCK("steel", "fn f() { assert false; }"), "does not pass `check`"},
      {BLOCK("steel", "fn main() { assume 1 == 2; }"), "does not pass `run`"},
      {PRINTS_ONE BLOCK("console", "$ steelc run one.stl\n2"), "what happens"},
      {PRINTS_ONE BLOCK("console", "$ steelc run two.stl"), "exits with 2"},
      {PRINTS_ONE BLOCK("diff", "-fn main() {}"), "exactly once"},
      {PRINTS_ONE BLOCK("diff", "-fn main() { print(1); }\n+fn main() { print(x); }"), "error[name]"},
      {BLOCK("console", "$ true"), "no steelc command"},
  };
  unsetenv("RECORD_MESSAGES");
  for (size_t index = 0; index < ARRAY_LENGTH(cases); index++) {
    Reader reader = read_page("a wrong page", cases[index].page);
    const char *faults = text_string(&reader.faults);
    cr_expect(strstr(faults, cases[index].fault), "wanted `%s`, got:\n%s", cases[index].fault, faults);
  }
}
