// `steelc explain [CODE]`: one error code at length, or all of them in brief.
#include "cli/commands.h"
#include "cli/nearest.h"
#include "report/explanation.h"

#include <ctype.h>
#include <string.h>

// People paste `error[type]` as well as `type`.
static const char *bare_code(Arena *arena, const char *typed) {
  const char *bracket = strchr(typed, '[');
  const char *start = bracket ? bracket + 1 : typed;
  char *code = arena_string(arena, start, strcspn(start, "]"));
  for (char *at = code; *at; at++)
    *at = (char)tolower((unsigned char)*at);
  return code;
}

static ExitStatus explain_code(Console *console, Text *text, const char *name) {
  Nearest nearest = {.typed = name};
  for (DiagnosticCode code = 0; code <= CODE_INTERNAL; code++) {
    if (strcmp(diagnostic_code_name(code), name) == 0) {
      text_format(text, "%s: %s", name, explanation_text(code));
      return STATUS_SUCCESS;
    }
    nearest_consider(&nearest, diagnostic_code_name(code));
  }
  if (nearest.best)
    return console_refuse(console, "unknown error code `%s`; did you mean `%s`?", name, nearest.best);
  return console_refuse(console, "unknown error code `%s`; `steelc explain` lists them", name);
}

ExitStatus explain_command(Console *console, const Options *options) {
  Text text = {.arena = arena_create()};
  ExitStatus status = STATUS_SUCCESS;
  if (options->operands.count > 0)
    status = explain_code(console, &text, bare_code(text.arena, options->operands.items[0]));
  else
    for (DiagnosticCode code = 0; code <= CODE_INTERNAL; code++)
      text_format(&text, "%-13s%s\n", diagnostic_code_name(code), explanation_summary(text.arena, code));
  output_write(text.bytes, text.length);
  arena_destroy(text.arena);
  return status;
}
