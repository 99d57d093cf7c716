// A temporary folder for one test.
#pragma once

#include "base/arena.h"

typedef struct {
  Arena *arena; // For anything else that the test needs, too.
  const char *folder;
} Scratch;

Scratch scratch_create(void);

// Removes the folder with all that is in it, and frees the arena.
void scratch_destroy(Scratch scratch);

// Each returns the full path of `name`. Writing makes any folders on the way.
const char *scratch_path(Scratch scratch, const char *name);
const char *scratch_write(Scratch scratch, const char *name, const char *text);
const char *scratch_write_bytes(Scratch scratch, const char *name, const char *bytes, size_t length);

const char *read_whole_file(Arena *arena, const char *path);
void write_whole_file(const char *path, const char *text);

// `count` copies of `text`.
const char *repeated(Arena *arena, const char *text, size_t count);

// `code`, after predicates `p0` to `p40` of a `ref<int>`, each of which is twice the one before.
const char *after_doubling_predicates(Arena *arena, const char *code);
