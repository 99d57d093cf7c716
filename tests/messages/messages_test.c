// Compares what steelc says about each program here with the text beside it. See README.md.
#include "base/text.h"
#include "report/diagnostic.h"
#include "support/command.h"
#include "support/fixture.h"

#include <stdlib.h>
#include <string.h>

#define FOLDER "tests/messages/"
#define COMMAND_MARK "// steelc "

SCRATCH_SUITE(messages);

static Words command_for(const char *path) {
  const char *source = read_whole_file(scratch.arena, path);
  const char *command = "check";
  if (strncmp(source, COMMAND_MARK, strlen(COMMAND_MARK)) == 0) {
    source += strlen(COMMAND_MARK);
    command = arena_string(scratch.arena, source, strcspn(source, "\n"));
  }
  Words arguments = split_words(scratch.arena, command, " ");
  VECTOR_PUSH(scratch.arena, arguments, path);
  return arguments;
}

static const char *replaced(const char *original, const char *part, const char *replacement) {
  Text text = {.arena = scratch.arena};
  for (const char *found; (found = strstr(original, part)); original = found + strlen(part))
    text_format(&text, "%.*s%s", (int)(found - original), original, replacement);
  text_append(&text, original);
  return text_string(&text);
}

// Without folders, so that the text reads as it would beside the program.
static const char *transcript_of(const char *path) {
  Ending ending = steelc_invoke(scratch, (Invocation){.arguments = command_for(path)});
  const char *binary = getenv("STEELC");
  const char *text = replaced(replaced(ending.err, binary ? binary : "build/steelc", "steelc"), FOLDER, "");
  return arena_format(scratch.arena, "%s[exit %d]\n", text, ending.status);
}

Test(messages, are_as_recorded_and_cover_every_code) {
  Words programs = files_matching(scratch.arena, FOLDER "*.stl");
  Text all = {.arena = scratch.arena};
  FOR_EACH (path, programs) {
    const char *golden = arena_format(scratch.arena, "%.*s.txt", (int)(strlen(path) - strlen(".stl")), path);
    const char *actual = transcript_of(path);
    text_append(&all, actual);
    if (getenv("RECORD_MESSAGES"))
      write_whole_file(golden, actual);
    cr_expect(strcmp(actual, read_whole_file(scratch.arena, golden)) == 0,
              "%s no longer prints %s; `make golden` records what it prints now:\n%s", path, golden, actual);
  }
  for (DiagnosticCode code = 0; code < CODE_INTERNAL; code++) {
    const char *heading = arena_format(scratch.arena, "error[%s]", diagnostic_code_name(code));
    cr_expect_not_null(strstr(text_string(&all), heading), "no program gives %s", heading);
  }
}
