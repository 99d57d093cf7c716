// A temporary folder for one test.
#define _GNU_SOURCE
#include "support/scratch.h"

#include "base/text.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

Scratch scratch_create(void) {
  Arena *arena = arena_create();
  const char *parent = getenv("TMPDIR");
  char *folder = arena_format(arena, "%s/steelc-test-XXXXXX", parent ? parent : "/tmp");
  cr_assert_not_null(mkdtemp(folder));
  return (Scratch){arena, folder};
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status;
  (void)kind;
  (void)place;
  return remove(path);
}

void scratch_destroy(Scratch scratch) {
  enum {
    OPEN_FOLDERS = 16
  };
  cr_expect_eq(nftw(scratch.folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS), 0);
  arena_destroy(scratch.arena);
}

const char *scratch_path(Scratch scratch, const char *name) {
  return arena_format(scratch.arena, "%s/%s", scratch.folder, name);
}

static void write_bytes(const char *path, const char *bytes, size_t length) {
  FILE *file = fopen(path, "wb");
  cr_assert_not_null(file, "cannot write %s", path);
  cr_assert_eq(fwrite(bytes, 1, length, file), length);
  cr_assert_eq(fclose(file), 0);
}

void write_whole_file(const char *path, const char *text) {
  write_bytes(path, text, strlen(text));
}

const char *scratch_write_bytes(Scratch scratch, const char *name, const char *bytes, size_t length) {
  for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/'))
    mkdir(scratch_path(scratch, arena_string(scratch.arena, name, slash - name)), S_IRWXU);
  const char *path = scratch_path(scratch, name);
  write_bytes(path, bytes, length);
  return path;
}

const char *scratch_write(Scratch scratch, const char *name, const char *text) {
  return scratch_write_bytes(scratch, name, text, strlen(text));
}

const char *read_whole_file(Arena *arena, const char *path) {
  FILE *file = fopen(path, "rb");
  cr_assert_not_null(file, "cannot read %s", path);
  Text text = {.arena = arena};
  char buffer[BUFSIZ];
  for (size_t count; (count = fread(buffer, 1, sizeof buffer, file)) > 0;)
    text_append_bytes(&text, buffer, count);
  fclose(file);
  return text_string(&text);
}

const char *repeated(Arena *arena, const char *text, size_t count) {
  Text whole = {.arena = arena};
  for (size_t i = 0; i < count; i++)
    text_append(&whole, text);
  return text_string(&whole);
}

const char *after_doubling_predicates(Arena *arena, const char *code) {
  Text text = {.arena = arena};
  text_append(&text, "pred p0(r: ref<int>) = r |->[_] _;\n");
  for (int level = 1; level <= 40; level++)
    text_format(&text, "pred p%d(r: ref<int>) = p%d(r) ** p%d(r);\n", level, level - 1, level - 1);
  text_append(&text, code);
  return text_string(&text);
}
