// `steelc tree` in its three formats.
#include "support/command.h"
#include "support/fixture.h"

#include <jansson.h>
#include <string.h>

SCRATCH_SUITE(tree);

static const char program[] =
    "pure fn one(): int { 1 }\n"
    "fn incr(r: ref<int>) requires r |-> ?v ensures r |-> v + 1 { r := !r + 1; }\n"
    "fn both(a: ref<int>, b: ref<int>, c: ref<int>)\n"
    "  requires a |-> 1 ** b |-> 2 ** c |-> 3 ensures a |-> 2 ** b |-> 3 ** c |-> 3\n"
    "{ par(incr(a), incr(b)); }\n"
    "trusted action say() { print(\"<&\\\"\\u{1b}\"); }\n";

#define TREE(...)                                                                                            \
  steelc_invoke(scratch, (Invocation){.arguments = WORDS("tree", "-", __VA_ARGS__), .input = program})

Test(tree, text_shows_the_combinators_with_their_indices) {
  Ending ending = TREE("--fn", "both");
  static const char *const parts[] = {
      "fn both(a, b, c)", "Bind", "Par", "Frame", "Sub", "pre:", "post:", "step:", "frame: c |-> 3\n"};
  for (size_t i = 0; i < ARRAY_LENGTH(parts); i++)
    cr_expect(strstr(ending.out, parts[i]), "no `%s` in:\n%s%s", parts[i], ending.out, ending.err);
  cr_expect_null(strstr(ending.out, "fn incr"));
}

Test(tree, different_values_have_different_names) {
  const char *path =
      scratch_write(scratch, "a.stl", "fn f() { let a = sample(); let a = sample(); print(a, sample()); }");
  const char *text = STEELC(scratch, "tree", path).out;
  cr_expect(strstr(text, "print(a#2, _1)"), "%s", text);
}

static size_t count_nodes(json_t *node, const char *kind) {
  cr_expect(json_is_string(json_object_get(node, "pre")));
  size_t count = strcmp(json_string_value(json_object_get(node, "kind")), kind) == 0;
  json_t *children = json_object_get(node, "children");
  for (size_t i = 0; i < json_array_size(children); i++)
    count += count_nodes(json_array_get(children, i), kind);
  return count;
}

Test(tree, json_has_each_function_that_is_not_pure) {
  json_t *all = json_loads(TREE("--format", "json").out, 0, NULL);
  json_t *incr = NULL;
  json_t *both = NULL;
  int is_trusted = false;
  cr_assert_eq(json_unpack(all, "{s[{so} {so} {sb}!]}", "functions", "body", &incr, "body", &both, "trusted",
                           &is_trusted),
               0);
  cr_expect(count_nodes(incr, "Act") == 2 && count_nodes(both, "Par") == 1 && is_trusted);
  json_decref(all);
}

Test(tree, dot_keeps_the_users_text_as_text) {
  const char *drawing = TREE("--format", "dot", "--fn", "say").out;
  cr_expect(strstr(drawing, "digraph") && strstr(drawing, "n0 -> n1;"), "%s", drawing);
  cr_expect(strstr(drawing, "\\\"<&amp;\\\\\\\"") && !strchr(drawing, '\033'), "%s", drawing);
}

Test(tree, a_library_function_can_be_named) {
  Ending ending = STEELC(scratch, "tree", "--fn", "lock.acquire", "samples/counter.stl");
  cr_expect(ending.status == 0 && strstr(ending.out, "fn acquire("), "%s", ending.err);
  cr_expect_str_eq(STEELC(scratch, "tree", "--fn", "acquire", "samples/counter.stl").out, ending.out);
}

Test(tree, what_has_no_tree_is_refused) {
  expect_ending(TREE("--fn", "icnr"), 2, "did you mean `incr`?");
  expect_ending(TREE("--fn", "one"), 2, "pure fn");
  Ending ending = STEELC(scratch, "tree", scratch_write(scratch, "bad.stl", "fn f() { assert false; }"));
  expect_ending(ending, 1, "error[unproved]");
  cr_expect_str_empty(ending.out);
}
