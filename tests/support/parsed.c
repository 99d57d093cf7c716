// A program parsed from a string, for unit tests.
#include "support/parsed.h"

#include "report/render.h"

#include <string.h>

Parsed *parse_bytes(const char *path, const char *bytes, size_t length) {
  Arena *arena = arena_create();
  Parsed *parsed = ARENA_NEW(arena, Parsed);
  *parsed =
      (Parsed){.arena = arena, .names.arena = arena, .sources.arena = arena, .diagnostics.arena = arena};
  Loader loader = {.arena = arena,
                   .names = &parsed->names,
                   .sources = &parsed->sources,
                   .diagnostics = &parsed->diagnostics};
  parsed->is_loaded = load_program(&loader, path, bytes, length);
  parsed->modules = loader.modules;
  return parsed;
}

Parsed *parse_text(const char *text) {
  return parse_bytes("test.stl", text, strlen(text));
}

void parsed_destroy(Parsed *parsed) {
  arena_destroy(parsed->arena);
}

Declaration *parsed_declaration(const Parsed *parsed, const char *name) {
  FOR_EACH (declaration, VECTOR_LAST(parsed->modules)->declarations)
    if (strcmp(declaration->name, name) == 0)
      return declaration;
  return NULL;
}

const char *parsed_report(Parsed *parsed) {
  Text text = {.arena = parsed->arena};
  FOR_EACH (diagnostic, parsed->diagnostics.list)
    render_diagnostic(&text, &parsed->sources, diagnostic, false);
  return text_string(&text);
}
