// The string builder.
#include "base/text.h"

#include <stdio.h>
#include <string.h>

static char *reserve(Text *text, size_t extra) {
  if (text->length + extra >= text->capacity) {
    text->capacity = 2 * (text->length + extra) + 16;
    char *grown = arena_allocate(text->arena, text->capacity);
    if (text->length > 0)
      memcpy(grown, text->bytes, text->length);
    text->bytes = grown;
  }
  return text->bytes + text->length;
}

void text_append_bytes(Text *text, const char *bytes, size_t length) {
  char *end = reserve(text, length);
  if (length > 0)
    memcpy(end, bytes, length);
  end[length] = '\0';
  text->length += length;
}

void text_append(Text *text, const char *string) {
  text_append_bytes(text, string, strlen(string));
}

void text_format(Text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  if (length <= 0)
    return;
  char *end = reserve(text, (size_t)length);
  va_start(arguments, format);
  vsnprintf(end, (size_t)length + 1, format, arguments);
  va_end(arguments);
  text->length += (size_t)length;
}

const char *text_string(const Text *text) {
  return text->bytes ? text->bytes : "";
}
