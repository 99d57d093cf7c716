// Any text is parsed or gets located errors, which can be shown in every format and cannot command a
// terminal.
#include "fuzz/fuzzer.h"
#include "report/json.h"
#include "report/render.h"
#include "syntax/encoding.h"
#include "syntax/parse.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Arena *arena = arena_create();
  Text text = {.arena = arena};
  decode_source(&text, (const char *)data, size);
  Sources sources = {.arena = arena};
  Interner names = {.arena = arena};
  Diagnostics diagnostics = {.arena = arena};
  const Source *source = sources_add(&sources, "input", text_string(&text), text.length);
  Module module = {.file = source->file};
  REQUIRE(parse_module(arena, &names, source, &module, &diagnostics) == (diagnostics.list.count == 0));
  Text shown = {.arena = arena};
  FOR_EACH (diagnostic, diagnostics.list) {
    Span span = diagnostic->span;
    REQUIRE(span.file == source->file && span.start <= span.end && span.end <= source->length);
    REQUIRE(!strstr(diagnostic->message, "expected ,"));
    render_diagnostic(&shown, &sources, diagnostic, false);
    json_t *object = json_from_diagnostic(&sources, diagnostic);
    REQUIRE(json_is_string(json_object_get(object, "message")));
    append_json_line(&shown, object);
  }
  REQUIRE(!strchr(text_string(&shown), '\033'));
  arena_destroy(arena);
  return 0;
}
