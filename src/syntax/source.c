// The table of source files, and from byte offsets to lines and columns.
#include "syntax/source.h"

#include "syntax/unicode.h"

Source *sources_add(Sources *sources, const char *path, const char *text, size_t length) {
  Source *source = ARENA_NEW(sources->arena, Source);
  *source = (Source){.file = sources->list.count + 1, .path = path, .text = text, .length = length};
  VECTOR_PUSH(sources->arena, source->line_starts, 0);
  for (uint32_t offset = 0; offset < length; offset++)
    if (text[offset] == '\n')
      VECTOR_PUSH(sources->arena, source->line_starts, offset + 1);
  VECTOR_PUSH(sources->arena, sources->list, source);
  return source;
}

const Source *sources_get(const Sources *sources, uint32_t file) {
  return file == 0 || file > sources->list.count ? NULL : sources->list.items[file - 1];
}

const char *sources_locate(Arena *arena, const Sources *sources, Span span) {
  const Source *source = sources_get(sources, span.file);
  if (!source)
    return NULL;
  Position position = source_position(source, span.start);
  return arena_format(arena, "%s:%u:%u", source->path, position.line, position.column);
}

uint32_t source_line(const Source *source, uint32_t offset) {
  size_t low = 0;
  size_t high = source->line_starts.count;
  while (high - low > 1) {
    size_t middle = low + (high - low) / 2;
    if (source->line_starts.items[middle] <= offset)
      low = middle;
    else
      high = middle;
  }
  return low + 1;
}

Position source_position(const Source *source, uint32_t offset) {
  Position position = {.line = source_line(source, offset), .column = 1};
  uint32_t at = source->line_starts.items[position.line - 1];
  for (; at < offset && at < source->length; position.column++)
    at += unicode_decode(source->text + at, source->length - at).length;
  return position;
}

Span source_line_span(const Source *source, uint32_t line) {
  bool is_last = line == source->line_starts.count;
  uint32_t end = is_last ? source->length : source->line_starts.items[line] - 1;
  return (Span){source->file, source->line_starts.items[line - 1], end};
}
