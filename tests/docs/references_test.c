// That what the manual points at exists, and that its lists are complete.
#include "base/text.h"
#include "support/command.h"
#include "support/fixture.h"
#include "syntax/builtin.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

SCRATCH_SUITE(references);

static Words all_pages(void) {
  Words pages = files_matching(scratch.arena, "docs/*.md");
  VECTOR_PUSH(scratch.arena, pages, "README.md");
  VECTOR_PUSH(scratch.arena, pages, "samples/README.md");
  return pages;
}

// What stands between each `opening` and the next of the `closers`.
static Words enclosed(const char *text, const char *opening, const char *closers) {
  Words found = {0};
  for (const char *at = strstr(text, opening); at; at = strstr(at, opening)) {
    at += strlen(opening);
    VECTOR_PUSH(scratch.arena, found, arena_string(scratch.arena, at, strcspn(at, closers)));
  }
  return found;
}

static const char *anchor_of(const char *heading) {
  Text anchor = {.arena = scratch.arena};
  for (const char *at = heading; *at; at++) {
    if (isalnum((unsigned char)*at) || strchr(" -_", *at))
      text_format(&anchor, "%c", *at == ' ' ? '-' : tolower((unsigned char)*at));
  }
  return text_string(&anchor);
}

static bool has_anchor(const char *page, const char *anchor) {
  Words headings = enclosed(read_whole_file(scratch.arena, page), "# ", "\n");
  FOR_EACH (heading, headings)
    if (strcmp(anchor_of(heading), anchor) == 0)
      return true;
  return false;
}

static bool leads_somewhere(const char *page, const char *link) {
  const char *slash = strrchr(page, '/');
  int folder_length = slash ? (int)(slash + 1 - page) : 0;
  int path_length = (int)strcspn(link, "#");
  const char *target = path_length > 0
                           ? arena_format(scratch.arena, "%.*s%.*s", folder_length, page, path_length, link)
                           : page;
  return access(target, R_OK) == 0 && (!link[path_length] || has_anchor(target, link + path_length + 1));
}

Test(references, links_lead_somewhere) {
  Words pages = all_pages();
  FOR_EACH (page, pages) {
    Words links = enclosed(read_whole_file(scratch.arena, page), "](", ")");
    FOR_EACH (link, links)
      cr_expect(strstr(link, "://") || leads_somewhere(page, link), "%s links to %s", page, link);
  }
}

Test(references, the_source_files_that_are_named_exist) {
  static const char *const folders[] = {"`lib/", "`src/", "`stdlib/", "`samples/", "`grammar/", "`tests/"};
  Words pages = all_pages();
  FOR_EACH (page, pages) {
    for (size_t index = 0; index < ARRAY_LENGTH(folders); index++) {
      Words names = enclosed(read_whole_file(scratch.arena, page), folders[index], "` ");
      FOR_EACH (name, names) {
        const char *path = arena_format(scratch.arena, "%s%s", folders[index] + 1, name);
        bool is_pattern = strpbrk(name, "*{<") != NULL;
        cr_expect(is_pattern || access(path, R_OK) == 0, "%s names %s", page, path);
      }
    }
  }
}

// Each file must be in the page, as `form` shows its name without folder and extension.
static void expect_listed(const char *page, const char *pattern, const char *form) {
  const char *text = read_whole_file(scratch.arena, page);
  Words paths = files_matching(scratch.arena, pattern);
  FOR_EACH (path, paths) {
    Words parts = split_words(scratch.arena, path, "/.");
    cr_expect(strstr(text, arena_format(scratch.arena, form, parts.items[1])), "%s lacks %s", page, path);
  }
}

Test(references, every_page_sample_module_and_folder_is_listed) {
  expect_listed("README.md", "docs/*.md", "(docs/%s.md)");
  expect_listed("samples/README.md", "samples/*.stl", "(%s.stl)");
  expect_listed("docs/library.md", "stdlib/*.stl", "## %s\n");
  expect_listed("docs/architecture.md", "src/*/", "| `src/%s/`");
  expect_listed("docs/architecture.md", "lib/*/", "| `lib/%s/`");
}

Test(references, every_built_in_function_is_described) {
#define SPELL_BUILTIN(name, spelling) spelling,
  static const char *const names[] = {BUILTINS(SPELL_BUILTIN)};
  const char *manual = arena_format(scratch.arena, "%s%s", read_whole_file(scratch.arena, "docs/language.md"),
                                    read_whole_file(scratch.arena, "docs/protocols.md"));
  for (size_t index = 0; index < ARRAY_LENGTH(names); index++)
    cr_expect(strstr(manual, arena_format(scratch.arena, "%s(", names[index])), "no `%s`", names[index]);
}
