// `steelc check` and what all subcommands share: streams, exit statuses, policies and formats.
#include "support/command.h"
#include "support/fixture.h"

#include <jansson.h>
#include <signal.h>
#include <string.h>

SCRATCH_SUITE(check);

#define GOOD "fn main() { print(1); }\n"
#define UNPROVED "fn main() { let r = alloc(1); assert r |-> 2; }\n"
#define TRUSTING "fn main() { assume 1 < 2; }\n"
#define LEAKING "fn f() { alloc(1); }\n"

#define ON_INPUT(text, ...)                                                                                  \
  steelc_invoke(scratch, (Invocation){.arguments = WORDS(__VA_ARGS__, "-"), .input = (text)})

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

Test(check, success_is_reported_on_standard_error_unless_quiet) {
  Ending ending = ON_INPUT(GOOD, "check");
  expect_ending(ending, 0, "<stdin>: verified");
  cr_expect_str_empty(ending.out);
  cr_expect_str_empty(ON_INPUT(GOOD, "check", "--quiet").err);
  expect_ending(ON_INPUT("", "check"), 0, "verified");
}

Test(check, wrong_usage_is_status_2) {
  expect_ending(STEELC(scratch, "check", "--stat"), 2, "did you mean `--stats`?");
  expect_ending(steelc_invoke(scratch, (Invocation){0}), 2, "steelc --help");
  cr_expect(starts_with(STEELC(scratch, "--version").out, "steelc 1."));
}

Test(check, what_is_no_program_gets_one_line) {
  const char *binary = scratch_write_bytes(scratch, "a.out", "\177ELF\0\0\n\1", 8);
  const struct {
    Ending ending;
    int status;
    const char *message;
  } cases[] = {
      {STEELC(scratch, "check", scratch.folder), 2, "Is a directory"},
      {STEELC(scratch, "check", scratch_path(scratch, "missing.stl")), 2, "No such file"},
      {STEELC(scratch, "check", binary), 1, "binary file"},
      {ON_INPUT("", "run"), 1, "has no `fn main()`"},
  };
  for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
    expect_ending(cases[i].ending, cases[i].status, cases[i].message);
    cr_expect_eq(split_words(scratch.arena, cases[i].ending.err, "\n").count, 1, "%s", cases[i].ending.err);
  }
}

Test(check, every_file_is_checked_and_the_gravest_status_wins) {
  const char *good = scratch_write(scratch, "good.stl", GOOD);
  const char *bad = scratch_write(scratch, "bad.stl", UNPROVED);
  expect_ending(STEELC(scratch, "check", bad, good), 1, "good.stl: verified");
  expect_ending(STEELC(scratch, "check", scratch.folder, bad), 2, "error[unproved]");
}

Test(check, errors_come_first_and_in_source_order_whichever_pass_found_them) {
  Ending ending = ON_INPUT(LEAKING UNPROVED "fn g() { print(nothing); }\n", "check");
  cr_expect(starts_with(ending.err, "<stdin>:2:"), "%s", ending.err);
  const char *second = strstr(ending.err, "<stdin>:3:16: error[name]");
  cr_expect(second && strstr(second, "warning[leak]"), "%s", ending.err);
}

Test(check, imported_files_are_verified_too) {
  scratch_write(scratch, "part.stl", UNPROVED);
  expect_ending(STEELC(scratch, "check", scratch_write(scratch, "a.stl", "import \"part.stl\";")), 1,
                "part.stl:1:");
}

Test(check, trust_and_warnings_can_be_denied) {
  expect_ending(ON_INPUT(TRUSTING, "check", "--deny-warnings"), 0, "note[trusted]");
  expect_ending(ON_INPUT(TRUSTING, "check", "--deny-trusted"), 1, "error[trusted]");
  expect_ending(ON_INPUT(TRUSTING, "run", "--deny-trusted", "--unchecked"), 1, "error[trusted]");
  expect_ending(ON_INPUT(LEAKING, "check", "--deny-trusted"), 0, "warning[leak]");
  expect_ending(ON_INPUT(LEAKING, "check", "--deny-warnings"), 1, "error[leak]");
}

Test(check, unchecked_is_suggested_and_excuses_only_proofs) {
  static const char mistyped[] = "fn main() { print(1 + true); }";
  expect_ending(ON_INPUT(UNPROVED, "check"), 1, "--unchecked");
  expect_ending(ON_INPUT(UNPROVED, "run", "--unchecked"), 3, "warning[unproved]");
  cr_expect_null(strstr(ON_INPUT(mistyped, "check").err, "--unchecked"));
  expect_ending(ON_INPUT(mistyped, "run", "--unchecked"), 1, "error[type]");
}

Test(check, main_cannot_assume_anything) {
  expect_ending(ON_INPUT("fn main() requires false { print(1 / 0); }", "run"), 1, "precondition");
  expect_ending(ON_INPUT("fn main(n: int) {}", "run"), 1, "parameters");
  expect_ending(ON_INPUT("ghost fn main() {}", "explore"), 1, "plain `fn`");
}

Test(check, foreign_code_runs_only_when_allowed) {
  static const char foreign[] = "extern \"no such library\" action f();\n" GOOD;
  expect_ending(ON_INPUT(foreign, "check"), 0, "note[trusted]");
  expect_ending(ON_INPUT(foreign, "run"), 2, "--allow-ffi");
}

Test(check, statistics_show_that_the_spin_lock_needs_no_z3) {
  expect_ending(STEELC(scratch, "check", "--stats", "stdlib/lock.stl"), 0, "Z3 queries: 0 (not started)");
}

Test(check, json_goes_to_standard_output_one_object_a_line) {
  Ending ending = ON_INPUT(LEAKING UNPROVED, "check", "--format", "json");
  cr_expect(ending.status == 1 && !strstr(ending.err, "error["));
  Words lines = split_words(scratch.arena, ending.out, "\n");
  cr_assert_eq(lines.count, 2);
  FOR_EACH (line, lines) {
    json_t *object = json_loads(line, 0, NULL);
    cr_expect_str_eq(json_string_value(json_object_get(object, "code")),
                     line_index == 0 ? "unproved" : "leak");
    json_decref(object);
  }
}

Test(check, sarif_is_one_log_for_all_files) {
  const char *bad = scratch_write(scratch, "bad.stl", UNPROVED);
  json_t *log = json_loads(ON_INPUT(LEAKING, "check", "--format", "sarif", bad, scratch.folder).out, 0, NULL);
  json_t *results = NULL;
  int is_successful = true;
  cr_assert_eq(json_unpack(log, "{s[{so s[{sb}]}!]}", "runs", "results", &results, "invocations",
                           "executionSuccessful", &is_successful),
               0);
  cr_expect(json_array_size(results) == 2 && !is_successful);
  json_decref(log);
}

Test(check, watching_notices_an_import_that_appears_and_changes) {
  const char *path = scratch_write(scratch, "a.stl", "import \"part.stl\";");
  pid_t process = steelc_start(scratch, (Invocation){.arguments = WORDS("check", "--watch", path)});
  await_text(scratch, "stderr", "error[import]");
  scratch_write(scratch, "part.stl", UNPROVED);
  await_text(scratch, "stderr", "error[unproved]");
  scratch_write(scratch, "part.stl", GOOD);
  await_text(scratch, "stderr", "verified (1 declaration)");
  kill(process, SIGINT);
  cr_expect_eq(steelc_finish(scratch, process).status, -SIGINT);
}
