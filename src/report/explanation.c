// What each error code means.
#include "report/explanation.h"

#include "syntax/embedded.h"

#include <string.h>

const char *explanation_text(DiagnosticCode code) {
  for (const EmbeddedFile *file = explanations; file->name; file++)
    if (strcmp(file->name, diagnostic_code_name(code)) == 0)
      return file->text;
  return "";
}

const char *explanation_summary(Arena *arena, DiagnosticCode code) {
  const char *text = explanation_text(code);
  return arena_string(arena, text, strcspn(text, "\n"));
}
