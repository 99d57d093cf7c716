// Diagnostics as JSON objects.
#include "report/json.h"

#include "report/render.h"
#include "syntax/unicode.h"

#include <string.h>

#define REPLACEMENT_CHARACTER 0xFFFD

json_t *json_from_text(const char *string) {
  if (!string)
    return json_null();
  Text text = {.arena = arena_create()};
  size_t length = strlen(string);
  for (size_t at = 0; at < length;) {
    Character character = unicode_decode(string + at, length - at);
    unicode_append(&text, character.is_valid ? character.code : REPLACEMENT_CHARACTER);
    at += character.length;
  }
  json_t *value = json_string(text_string(&text));
  arena_destroy(text.arena);
  return value;
}

json_t *json_from_span(const Sources *sources, Span span) {
  const Source *source = sources_get(sources, span.file);
  if (!source)
    return json_pack("{sn sn sn sn sn}", "file", "line", "column", "end_line", "end_column");
  Position start = source_position(source, span.start);
  Position end = source_position(source, span.end < span.start ? span.start : span.end);
  return json_pack("{so si si si si}", "file", json_from_text(source->path), "line", (int)start.line,
                   "column", (int)start.column, "end_line", (int)end.line, "end_column", (int)end.column);
}

json_t *json_from_diagnostic(const Sources *sources, const Diagnostic *diagnostic) {
  json_t *labels = json_array();
  FOR_EACH (label, diagnostic->labels) {
    json_t *entry = json_from_span(sources, label.span);
    json_object_set_new(entry, "text", json_from_text(label.text));
    json_array_append_new(labels, entry);
  }
  json_t *remarks = json_array();
  FOR_EACH (remark, diagnostic->remarks)
    json_array_append_new(remarks, json_pack("{so so}", "heading", json_from_text(remark.heading), "text",
                                             json_from_text(remark.text)));
  json_t *object = json_pack(
      "{si ss ss so}", "version", JSON_FORMAT_VERSION, "severity", severity_name(diagnostic->severity),
      "code", diagnostic_code_name(diagnostic->code), "message", json_from_text(diagnostic->message));
  json_object_update_new(object, json_from_span(sources, diagnostic->span));
  json_object_set_new(object, "caret", json_from_text(diagnostic->caret_text));
  json_object_set_new(object, "labels", labels);
  json_object_set_new(object, "remarks", remarks);
  return object;
}

static int append_chunk(const char *bytes, size_t length, void *text) {
  text_append_bytes(text, bytes, length);
  return 0;
}

// ASCII only, so that no reader takes a character of the user's for a line end or a terminal command.
void append_json_line(Text *text, json_t *value) {
  json_dump_callback(value, append_chunk, text, JSON_COMPACT | JSON_ENSURE_ASCII);
  text_append(text, "\n");
  json_decref(value);
}
