// Imports: order, sharing, cycles, and files that cannot be loaded.
#include "support/parsed.h"
#include "support/scratch.h"
#include "syntax/embedded.h"
#include "syntax/input_limits.h"

#include <criterion/criterion.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static Scratch scratch;
static Parsed *parsed;

static void set_up(void) {
  scratch = scratch_create();
}

static void tear_down(void) {
  if (parsed)
    parsed_destroy(parsed);
  scratch_destroy(scratch);
}

TestSuite(loader, .init = set_up, .fini = tear_down);

static const char *load(const char *text) {
  if (parsed)
    parsed_destroy(parsed);
  parsed = parse_bytes(scratch_write(scratch, "main.stl", text), text, strlen(text));
  return parsed_report(parsed);
}

static void expect_refusal(const char *text, const char *message) {
  const char *report = load(text);
  cr_expect(!parsed->is_loaded && strstr(report, message), "wanted `%s`, got:\n%s", message, report);
}

Test(loader, each_file_is_loaded_once_and_after_its_imports) {
  scratch_write(scratch, "my parts/a.stl", "import \"../shared.stl\"; import lock;");
  cr_assert_eq(symlink(scratch_write(scratch, "shared.stl", ""), scratch_path(scratch, "link.stl")), 0);
  cr_assert_str_empty(load("import \"my parts/a.stl\"; import \"link.stl\" as s; import lock;"));
  static const char *const order[] = {"prelude", "shared", "lock", "a", "main"};
  cr_assert_eq(parsed->modules.count, ARRAY_LENGTH(order));
  FOR_EACH (module, parsed->modules) {
    cr_expect_eq(module->name, intern(&parsed->names, order[module_index]));
    cr_expect_eq(module->is_prelude, module_index == 0);
    cr_expect_eq(module->is_library, module_index == 0 || module_index == 2);
  }
  cr_expect_eq(VECTOR_LAST(parsed->modules)->imports.items[1]->module, parsed->modules.items[1]);
}

Test(loader, the_embedded_modules_are_the_files_of_the_library) {
  cr_assert_not_null(standard_modules[0].name);
  for (const EmbeddedFile *file = standard_modules; file->name; file++)
    cr_expect_str_eq(
        file->text, read_whole_file(scratch.arena, arena_format(scratch.arena, "stdlib/%s.stl", file->name)));
}

Test(loader, a_cycle_is_reported_at_the_import_that_closes_it) {
  scratch_write(scratch, "other.stl", "\nimport \"./main.stl\";");
  expect_refusal("import \"other.stl\";", "other.stl:2:1: error[import]: this import makes a cycle");
  expect_refusal("import \"main.stl\";", "main.stl:1:1: error[import]: this import makes a cycle");
}

Test(loader, an_import_that_cannot_be_read_says_why) {
  cr_assert_eq(mkfifo(scratch_path(scratch, "pipe"), S_IRWXU), 0);
  scratch_write(scratch, "util.stl", "");
  expect_refusal("import \"missing.stl\";", "No such file");
  expect_refusal("import \".\";", "Is a directory");
  expect_refusal("import \"pipe\";", "Not a regular file");
  expect_refusal("import locks;", "`lock`");
  expect_refusal("import util;", "`import \"util.stl\";`");
  expect_refusal("import prelude;", "without importing it");
}

Test(loader, imports_nest_up_to_the_limit) {
  for (int depth = 0; depth < MAXIMUM_IMPORT_DEPTH; depth++)
    scratch_write(scratch, arena_format(scratch.arena, "%d.stl", depth),
                  arena_format(scratch.arena, "import \"%d.stl\";", depth + 1));
  scratch_write(scratch, arena_format(scratch.arena, "%d.stl", MAXIMUM_IMPORT_DEPTH), "");
  cr_expect_str_empty(load("import \"1.stl\";"));
  expect_refusal("import \"0.stl\";", "error[limit]: imports are nested");
}

Test(loader, files_may_be_as_large_as_the_limit) {
  const char *large =
      scratch_write(scratch, "large.stl", repeated(scratch.arena, "        ", MAXIMUM_FILE_BYTES / 8));
  cr_expect_str_empty(load("import \"large.stl\";"));
  cr_assert_eq(truncate(large, MAXIMUM_FILE_BYTES + 1), 0);
  expect_refusal("import \"large.stl\";", "error[limit]: this file is larger than 8 MiB");
}
