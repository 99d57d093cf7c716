// Diagnostics as a SARIF 2.1.0 log, for code scanning services.
#include "report/explanation.h"
#include "report/json.h"
#include "report/render.h"
#include "report/version.h"

#include <ctype.h>
#include <string.h>

#define SARIF_SCHEMA                                                                                         \
  "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// In the order of the codes, so that a code is its rule's index.
static json_t *make_rules(void) {
  Arena *arena = arena_create();
  json_t *rules = json_array();
  for (DiagnosticCode code = 0; code <= CODE_INTERNAL; code++)
    json_array_append_new(rules, json_pack("{ss s{ss} s{ss}}", "id", diagnostic_code_name(code),
                                           "shortDescription", "text", explanation_summary(arena, code),
                                           "help", "text", explanation_text(code)));
  arena_destroy(arena);
  return rules;
}

json_t *sarif_create(void) {
  json_t *driver =
      json_pack("{ss ss so}", "name", "steelc", "version", STEELC_VERSION, "rules", make_rules());
  json_t *invocation = json_pack("{sb s[]}", "executionSuccessful", true, "toolExecutionNotifications");
  json_t *run = json_pack("{s{so} s[o] ss s[]}", "tool", "driver", driver, "invocations", invocation,
                          "columnKind", "unicodeCodePoints", "results");
  return json_pack("{ss ss s[o]}", "$schema", SARIF_SCHEMA, "version", "2.1.0", "runs", run);
}

static json_t *part_of_run(json_t *log, const char *key) {
  return json_object_get(json_array_get(json_object_get(log, "runs"), 0), key);
}

static const char *path_as_uri(Arena *arena, const char *path) {
  Text uri = {.arena = arena};
  while (strncmp(path, "./", 2) == 0)
    path += 1 + strspn(path + 1, "/");
  text_append(&uri, path[0] == '/' ? "file://" : "");
  for (const char *at = path; *at; at++) {
    if (isalnum((unsigned char)*at) || strchr("/-._~", *at))
      text_append_bytes(&uri, at, 1);
    else
      text_format(&uri, "%%%02X", (unsigned char)*at);
  }
  return text_string(&uri);
}

// In a SARIF message, `[text](target)` is a link unless its brackets are escaped.
static json_t *make_message(Arena *arena, const char *string) {
  Text text = {.arena = arena};
  bool has_link = strstr(string, "](") != NULL;
  for (const char *at = string; *at; at++) {
    if (has_link && strchr("[]\\", *at))
      text_append(&text, "\\");
    text_append_bytes(&text, at, 1);
  }
  return json_pack("{so}", "text", json_from_text(text_string(&text)));
}

static json_t *make_location(Arena *arena, const Source *source, Span span) {
  Position start = source_position(source, span.start);
  Position end = source_position(source, span.end < span.start ? span.start : span.end);
  json_t *region = json_pack("{si si si si}", "startLine", (int)start.line, "startColumn", (int)start.column,
                             "endLine", (int)end.line, "endColumn", (int)end.column);
  return json_pack("{s{s{ss} so}}", "physicalLocation", "artifactLocation", "uri",
                   path_as_uri(arena, source->path), "region", region);
}

void sarif_add_result(json_t *log, const Sources *sources, const Diagnostic *diagnostic) {
  Arena *arena = arena_create();
  Text message = {.arena = arena};
  text_append(&message, diagnostic->message);
  json_t *locations = json_array();
  const Source *home = sources_get(sources, diagnostic->span.file);
  if (home)
    json_array_append_new(locations, make_location(arena, home, diagnostic->span));
  json_t *related = json_array();
  FOR_EACH (label, diagnostic->labels) {
    const Source *source = sources_get(sources, label.span.file);
    if (!source || source->is_embedded) {
      text_format(&message, "\nnote: %s", label.text);
      continue;
    }
    json_t *location = make_location(arena, source, label.span);
    json_object_set_new(location, "id", json_integer((json_int_t)label_index));
    json_object_set_new(location, "message", make_message(arena, label.text));
    json_array_append_new(related, location);
  }
  FOR_EACH (remark, diagnostic->remarks)
    text_format(&message, "\n%s: %s", remark.heading, remark.text);
  json_array_append_new(part_of_run(log, "results"),
                        json_pack("{ss si ss so so so}", "ruleId", diagnostic_code_name(diagnostic->code),
                                  "ruleIndex", (int)diagnostic->code, "level",
                                  severity_name(diagnostic->severity), "message",
                                  make_message(arena, text_string(&message)), "locations", locations,
                                  "relatedLocations", related));
  arena_destroy(arena);
}

void sarif_add_failure(json_t *log, const char *message) {
  Arena *arena = arena_create();
  json_t *invocation = json_array_get(part_of_run(log, "invocations"), 0);
  json_object_set_new(invocation, "executionSuccessful", json_false());
  json_array_append_new(json_object_get(invocation, "toolExecutionNotifications"),
                        json_pack("{ss so}", "level", "error", "message", make_message(arena, message)));
  arena_destroy(arena);
}
