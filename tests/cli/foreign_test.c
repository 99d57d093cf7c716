// `extern`, against libc and against tests/foreign/library.c.
#include "support/command.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static Scratch scratch;

static void build_library(void) {
  scratch = scratch_create();
  const char *command = arena_format(scratch.arena, "cc -shared -fPIC -o '%s' tests/foreign/library.c",
                                     scratch_path(scratch, "library.so"));
  cr_assert_eq(system(command), 0); // NOLINT(cert-env33-c): the command is our own.
}

static void clean_up(void) {
  scratch_destroy(scratch);
}

TestSuite(foreign, .init = build_library, .fini = clean_up);

static Ending run(const char *text) {
  return STEELC(scratch, "run", "--allow-ffi", "--unchecked", scratch_write(scratch, "test.stl", text));
}

Test(foreign, every_integer_type_passes_its_extremes_by_value_reference_and_array) {
  static const char *const types[][3] = {{"i8", "-128", "127"},
                                         {"i16", "-32768", "32767"},
                                         {"i32", "-2147483648", "2147483647"},
                                         {"i64", "-9223372036854775808", "9223372036854775807"},
                                         {"u8", "0", "255"},
                                         {"u16", "0", "65535"},
                                         {"u32", "0", "4294967295"},
                                         {"u64", "0", "18446744073709551615"}};
  for (size_t index = 0; index < ARRAY_LENGTH(types); index++) {
    const char *type = types[index][0], *least = types[index][1], *most = types[index][2];
    Ending ending = run(arena_format(
        scratch.arena,
        "extern \"./library.so\" action complement_%1$s(x: %1$s): %1$s;\n"
        "extern \"./library.so\" action rotate_%1$s(first: ref<%1$s>, rest: array<%1$s>, count: u64)\n"
        "  preserves first |-> _ ** rest |-> _ requires count == len(rest) ** count > 0;\n"
        "fn main() {\n"
        "  let r = alloc(%2$s);\n"
        "  let a = alloc_array(2, %3$s);\n"
        "  a[0] := 7;\n"
        "  rotate_%1$s(r, a, 2);\n"
        "  print(complement_%1$s(%2$s), complement_%1$s(%3$s), !r, a[0], a[1]);\n"
        "}\n",
        type, least, most));
    cr_expect_str_eq(ending.err, "");
    cr_expect_str_eq(ending.out, arena_format(scratch.arena, "%2$s %1$s %2$s %1$s 7\n", least, most));
  }
}

#define FROM_SPACE "extern \"./library.so\" action from_first_space(text: string): string;\n"

Test(foreign, booleans_and_strings_go_both_ways) {
  Ending ending =
      run(FROM_SPACE
          "extern \"./library.so\" action negate(x: bool): bool;\n"
          "extern \"libc.so.6\" action atoi(text: string): i32;\n"
          "fn main() { print(negate(true), negate(false), from_first_space(\"a é\"), atoi(\"-12\")); }");
  cr_expect_str_eq(ending.out, "false true  é -12\n");
}

Test(foreign, a_null_result_fails_the_run) {
  expect_ending(run(FROM_SPACE "fn main() { print(from_first_space(\"none\")); }"), 3,
                "returned a null pointer");
}

Test(foreign, an_argument_that_does_not_fit_never_reaches_c_even_without_the_monitor) {
  static const char *const programs[][2] = {
      {"extern \"./library.so\" action complement_u8(x: u8): u8; fn main() { complement_u8(256); }",
       "range of `u8`"},
      {"extern \"./library.so\" action complement_u64(x: u64): u64; fn main() { complement_u64(-1); }",
       "range of `u64`"},
      {FROM_SPACE "fn main() { from_first_space(\"a \\u{0}\"); }", "has a NUL"}};
  for (size_t index = 0; index < ARRAY_LENGTH(programs); index++) {
    const char *path = scratch_write(scratch, "test.stl", programs[index][0]);
    expect_ending(STEELC(scratch, "run", "--allow-ffi", "--unchecked", "--monitor", "off", path), 3,
                  programs[index][1]);
  }
}

Test(foreign, a_missing_library_or_function_is_refused_before_the_run) {
  Ending ending = run("extern \"./absent.so\" action f(); fn main() { print(1); f(); }");
  expect_ending(ending, 2, "cannot load the library");
  cr_expect_str_eq(ending.out, "");
  expect_ending(run("extern \"./library.so\" action absent(); fn main() { absent(); }"), 2,
                "has no function `absent`");
}

#define TICKETS "extern \"./library.so\" action next_ticket(): i32 ensures result == 0;\n"

Test(foreign, each_seed_starts_with_a_fresh_library) {
  const char *path = scratch_write(scratch, "test.stl", TICKETS "fn main() { next_ticket(); }");
  expect_ending(STEELC(scratch, "run", "--allow-ffi", "--seeds", "0..9", path), 0, "none fails");
  expect_ending(STEELC(scratch, "run", path), 2, "--allow-ffi");
}

Test(foreign, search_and_replay_say_what_they_assume) {
  const char *path =
      scratch_write(scratch, "test.stl", TICKETS "fn main() { next_ticket(); next_ticket(); }");
  const char *saved = scratch_path(scratch, "saved");
  expect_ending(STEELC(scratch, "explore", "--allow-ffi", path), 3, "depend only on their arguments");
  expect_ending(STEELC(scratch, "run", "--allow-ffi", "--save-schedule", saved, path), 3, "error[assertion]");
  expect_ending(STEELC(scratch, "run", "--allow-ffi", "--replay", saved, path), 3, "as they did before");
}

Test(foreign, polling_a_foreign_function_is_no_deadlock) {
  Ending ending = run("extern \"./library.so\" action next_ticket(): i32;\n"
                      "fn main() { while next_ticket() < 20000 invariant emp {} print(next_ticket()); }");
  cr_expect_str_eq(ending.out, "20001\n");
}

Test(foreign, a_function_that_crashes_is_named_and_fails_the_run) {
  const char *path =
      scratch_write(scratch, "test.stl", "extern \"libc.so.6\" action abort(); fn main() { abort(); }");
  Ending endings[] = {STEELC(scratch, "run", "--allow-ffi", path),
                      STEELC(scratch, "explore", "--allow-ffi", path),
                      STEELC(scratch, "run", "--allow-ffi", "--seeds", "0..3", path)};
  for (size_t index = 0; index < ARRAY_LENGTH(endings); index++) {
    expect_ending(endings[index], 3, "error[assertion]: the foreign function `abort` crashed");
    expect_ending(endings[index], 3, "\n  repeat: ");
  }
}

Test(foreign, a_function_that_exits_ends_a_run_but_gives_no_verdict_on_other_schedules) {
  // The run is cut off with its memory in use, and LeakSanitizer cannot see what only collected memory holds.
  setenv("LSAN_OPTIONS", "detect_leaks=0", 1);
  const char *path = scratch_write(scratch, "test.stl",
                                   "extern \"libc.so.6\" action exit(status: i32); fn main() { exit(0); }");
  cr_expect_eq(STEELC(scratch, "run", "--allow-ffi", path).status, 0);
  expect_ending(STEELC(scratch, "explore", "--allow-ffi", path), 4, "`exit` ended the process");
  expect_ending(STEELC(scratch, "run", "--allow-ffi", "--seeds", "0..3", path), 4,
                "`exit` ended the process");
}

Test(foreign, what_c_prints_in_a_search_is_not_among_the_outcomes) {
  const char *path = scratch_write(
      scratch, "test.stl",
      "extern \"libc.so.6\" action puts(text: string): i32; fn main() { puts(\"C\"); print(1); }");
  cr_expect_str_eq(STEELC(scratch, "run", "--allow-ffi", path).out, "C\n1\n");
  cr_expect_str_eq(STEELC(scratch, "explore", "--allow-ffi", "--outcomes", path).out, "1\n");
}
