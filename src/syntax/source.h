// The table of source files, which gives spans their meaning. Start one as `Sources sources = {.arena =
// arena};`.
#pragma once

#include "base/span.h"
#include "base/vector.h"

typedef struct {
  uint32_t file;    // The `file` of its spans, from 1.
  const char *path; // As it is shown to the user.
  const char *text; // UTF-8 with "\n" line ends and a final NUL. It may hold invalid bytes, but no other NUL.
  uint32_t length;
  bool is_embedded; // Part of the binary, so `path` names no file.
  VECTOR(uint32_t) line_starts;
} Source;

typedef struct {
  Arena *arena;
  VECTOR(Source *) list;
} Sources;

// Both count from 1. A column is a character, whatever its width or its length in bytes.
typedef struct {
  uint32_t line;
  uint32_t column;
} Position;

// `text` is already decoded, and lives as long as the table.
Source *sources_add(Sources *sources, const char *path, const char *text, size_t length);

// NULL for file 0, which is nowhere.
const Source *sources_get(const Sources *sources, uint32_t file);

// "path:line:column" of the start of a span, or NULL if it is nowhere.
const char *sources_locate(Arena *arena, const Sources *sources, Span span);

uint32_t source_line(const Source *source, uint32_t offset);
Position source_position(const Source *source, uint32_t offset);

// A line, without its line end.
Span source_line_span(const Source *source, uint32_t line);
