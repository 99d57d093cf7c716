// Byte-order marks, UTF-16 and line ends. An encoding is used only if the file marks it, and never guessed.
#include "syntax/encoding.h"

#include "syntax/unicode.h"

#include <string.h>

typedef struct {
  const char *start;
  size_t length;
} Bytes;

// Removes `mark` from the front, if it is there.
static bool take_mark(Bytes *bytes, const char *mark, size_t length) {
  if (bytes->length < length || memcmp(bytes->start, mark, length) != 0)
    return false;
  bytes->start += length;
  bytes->length -= length;
  return true;
}

static uint32_t code_unit(const char *at, bool is_big_endian) {
  uint32_t first = (unsigned char)at[0];
  uint32_t second = (unsigned char)at[1];
  return is_big_endian ? first << 8 | second : second << 8 | first;
}

static bool convert_utf16(Arena *arena, Bytes *bytes, bool is_big_endian) {
  if (bytes->length % 2 != 0)
    return false;
  Text text = {.arena = arena};
  for (size_t at = 0; at < bytes->length; at += 2) {
    uint32_t code = code_unit(bytes->start + at, is_big_endian);
    uint32_t next = at + 2 < bytes->length ? code_unit(bytes->start + at + 2, is_big_endian) : 0;
    if ((code & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
      at += 2;
    }
    if (!unicode_is_scalar(code))
      return false;
    unicode_append(&text, code);
  }
  *bytes = (Bytes){text_string(&text), text.length};
  return true;
}

// In UTF-16, ASCII text has a zero in every other byte.
static bool looks_like_utf16(Bytes bytes) {
  enum {
    SAMPLE = 8
  };
  if (bytes.length < SAMPLE)
    return false;
  for (size_t at = 0; at + 1 < SAMPLE; at++)
    if ((bytes.start[at] == 0) == (bytes.start[at + 1] == 0))
      return false;
  return true;
}

static void append_with_line_feeds(Text *text, Bytes bytes) {
  const char *end = bytes.start + bytes.length;
  for (const char *at = bytes.start; at < end;) {
    const char *stop = memchr(at, '\r', end - at);
    text_append_bytes(text, at, (stop ? stop : end) - at);
    if (!stop)
      return;
    at = stop + 1;
    if (at == end || *at != '\n')
      text_append(text, "\n");
  }
}

const char *decode_source(Text *text, const char *bytes, size_t length) {
  Bytes rest = {bytes, length};
  if (take_mark(&rest, "\xFF\xFE\0\0", 4) || take_mark(&rest, "\0\0\xFE\xFF", 4))
    return "this file is in UTF-32; save it as UTF-8";
  bool is_big_endian = take_mark(&rest, "\xFE\xFF", 2);
  bool is_utf16 = is_big_endian || take_mark(&rest, "\xFF\xFE", 2);
  if (is_utf16 && !convert_utf16(text->arena, &rest, is_big_endian))
    return "this file is marked as UTF-16, but is cut short or damaged";
  take_mark(&rest, "\xEF\xBB\xBF", 3);
  if (looks_like_utf16(rest))
    return "this file looks like UTF-16 without a byte-order mark; save it as UTF-8";
  if (memchr(rest.start, 0, rest.length))
    return "this is a binary file, not Steel source";
  // Some DOS tools mark the end of a file with Ctrl-Z.
  if (rest.length > 0 && rest.start[rest.length - 1] == '\x1A')
    rest.length--;
  append_with_line_feeds(text, rest);
  return NULL;
}
