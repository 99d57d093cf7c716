// A growing string in an arena. Start one as `Text text = {.arena = arena};`.
#pragma once

#include "base/arena.h"

typedef struct {
  Arena *arena;
  char *bytes;
  size_t length;
  size_t capacity;
} Text;

void text_append(Text *text, const char *string);
void text_append_bytes(Text *text, const char *bytes, size_t length);
void text_format(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

// The contents so far, NUL-terminated. Never NULL; valid until the next append.
const char *text_string(const Text *text);
