// Diagnostics as text, JSON and SARIF.
#include "report/json.h"
#include "report/render.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>

static Arena *arena;
static Sources sources;
static Diagnostics diagnostics;

static void set_up(void) {
  arena = arena_create();
  sources.arena = arena;
  diagnostics.arena = arena;
}

static void tear_down(void) {
  arena_destroy(arena);
}

TestSuite(render, .init = set_up, .fini = tear_down);

static const Source *add(const char *path, const char *text) {
  return sources_add(&sources, path, text, strlen(text));
}

static Span span_of(const Source *source, const char *part) {
  uint32_t start = strstr(source->text, part) - source->text;
  return (Span){source->file, start, start + strlen(part)};
}

static Diagnostic *error_at(const Source *source, const char *part) {
  return report_error(&diagnostics, CODE_RESOURCE, span_of(source, part), "trouble");
}

static const char *rendered(const Diagnostic *diagnostic, bool has_color) {
  Text text = {.arena = arena};
  render_diagnostic(&text, &sources, diagnostic, has_color);
  return text_string(&text);
}

Test(render, marks_on_one_line_share_it_and_other_files_are_named) {
  const Source *source = add("race.stl", "  requires r\n  par(one(r), two(r));\n");
  Diagnostic *diagnostic = error_at(source, "two(r)");
  diagnostic_caret(diagnostic, "needs");
  diagnostic_label(diagnostic, span_of(source, "one(r)"), "takes");
  diagnostic_label(diagnostic, span_of(source, "requires"), "required");
  diagnostic_label(diagnostic, span_of(add("other.stl", "x"), "x"), "there");
  diagnostic_remark(diagnostic, "owned here", "a\nb");
  cr_expect_str_eq(rendered(diagnostic, false), "race.stl:2:15: error[resource]: trouble\n"
                                                "    2 |   par(one(r), two(r));\n"
                                                "      |       ------  ^^^^^^ needs\n"
                                                "      |       takes\n"
                                                "    1 |   requires r\n"
                                                "      |   -------- required\n"
                                                "  in: other.stl:1:1\n"
                                                "    1 | x\n"
                                                "      | - there\n"
                                                "  owned here: a\n"
                                                "    b\n");
}

Test(render, carets_allow_for_tabs_and_for_wide_and_combining_characters) {
  cr_expect_str_eq(rendered(error_at(add("a", "\t日本e\u0301 x\ny"), "x\ny"), false),
                   "a:1:7: error[resource]: trouble\n"
                   "    1 |     日本e\u0301 x\n"
                   "      |           ^\n");
}

Test(render, the_users_text_cannot_command_the_terminal) {
  Diagnostic *diagnostic = error_at(add("a\n\033", "\033[2J\xE2\x80\xAE\xE9 x"), "x");
  diagnostic->message = "one\rtwo";
  cr_expect_str_eq(rendered(diagnostic, false), "a<U+000A><U+001B>:1:8: error[resource]: one<U+000D>two\n"
                                                "    1 | <U+001B>[2J<U+202E><E9> x\n"
                                                "      |                         ^\n");
}

Test(render, a_long_line_is_shown_only_near_the_caret) {
  const char *filler = repeated(arena, "é", 5000);
  const char *text =
      rendered(error_at(add("a", arena_format(arena, "%s here%s", filler, filler)), "here"), false);
  cr_expect(strlen(text) < 400 && strstr(text, "| ...é") && strstr(text, "é...\n") && strstr(text, " ^^^^\n"),
            "%s", text);
}

Test(render, a_diagnostic_may_be_nowhere_and_in_colour) {
  Diagnostic *diagnostic = report(&diagnostics, SEVERITY_WARNING, CODE_LEAK, (Span){0}, "lost");
  cr_expect_str_eq(rendered(diagnostic, false), "warning[leak]: lost\n");
  cr_expect(strstr(rendered(diagnostic, true), "\033[1;33mwarning[leak]\033[0m"));
}

Test(render, json_has_every_field_on_one_line) {
  const Source *source = add("caf\xE9\".stl", "↦ x\ny");
  Diagnostic *diagnostic = error_at(source, "x");
  diagnostic_label(diagnostic, span_of(source, "y"), "↦\n");
  diagnostic_remark(diagnostic, "help", "rest");
  Text text = {.arena = arena};
  append_json_line(&text, json_from_diagnostic(&sources, diagnostic));
  cr_expect_str_eq(text_string(&text),
                   "{\"version\":1,\"severity\":\"error\",\"code\":\"resource\",\"message\":\"trouble\","
                   "\"file\":\"caf\\uFFFD\\\".stl\",\"line\":1,\"column\":3,\"end_line\":1,\"end_column\":4,"
                   "\"caret\":null,\"labels\":[{\"file\":\"caf\\uFFFD\\\".stl\",\"line\":2,\"column\":1,"
                   "\"end_line\":2,\"end_column\":2,\"text\":\"\\u21A6\\n\"}],"
                   "\"remarks\":[{\"heading\":\"help\",\"text\":\"rest\"}]}\n");
}

Test(render, sarif_results_name_their_rule_and_a_proper_uri) {
  Diagnostic *diagnostic = error_at(add("./my dir/é#.stl", "\n x"), "x");
  diagnostic->message = "[a](b)";
  json_t *log = sarif_create();
  sarif_add_result(log, &sources, diagnostic);
  json_t *rules = NULL;
  const char *uri = NULL;
  const char *message = NULL;
  int rule = 0;
  int line = 0;
  cr_assert_eq(json_unpack(log, "{s[{s{s{so}} s[{si s{ss} s[{s{s{ss} s{si}}}]}]}]}", "runs", "tool", "driver",
                           "rules", &rules, "results", "ruleIndex", &rule, "message", "text", &message,
                           "locations", "physicalLocation", "artifactLocation", "uri", &uri, "region",
                           "startLine", &line),
               0);
  cr_expect_str_eq(json_string_value(json_object_get(json_array_get(rules, rule), "id")), "resource");
  cr_expect_str_eq(uri, "my%20dir/%C3%A9%23.stl");
  cr_expect_str_eq(message, "\\[a\\](b)");
  cr_expect_eq(line, 2);
  json_decref(log);
}
