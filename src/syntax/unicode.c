// UTF-8, and how characters look on a terminal.
#include "syntax/unicode.h"

#include "base/vector.h"

typedef struct {
  uint32_t first;
  uint32_t last;
} Range;

static bool is_in(uint32_t code, const Range *ranges, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (ranges[i].first <= code && code <= ranges[i].last)
      return true;
  return false;
}

static uint32_t encoded_length(uint32_t code) {
  return 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
}

Character unicode_decode(const char *bytes, size_t available) {
  uint32_t lead = (unsigned char)bytes[0];
  Character invalid = {.code = lead, .length = 1};
  if (lead < 0x80)
    return (Character){.code = lead, .length = 1, .is_valid = true};
  uint32_t length = 2 + (lead >= 0xE0) + (lead >= 0xF0);
  if (lead < 0xC0 || lead >= 0xF8 || length > available)
    return invalid;
  uint32_t code = lead & (0x7FU >> length);
  for (uint32_t i = 1; i < length; i++) {
    uint32_t byte = (unsigned char)bytes[i];
    if ((byte & 0xC0) != 0x80)
      return invalid;
    code = code << 6 | (byte & 0x3F);
  }
  if (encoded_length(code) != length || !unicode_is_scalar(code))
    return invalid;
  return (Character){.code = code, .length = length, .is_valid = true};
}

void unicode_append(Text *text, uint32_t code) {
  static const uint32_t lead_marks[] = {0, 0, 0xC0, 0xE0, 0xF0};
  uint32_t length = encoded_length(code);
  char bytes[4];
  for (uint32_t i = length - 1; i > 0; i--) {
    bytes[i] = (char)(0x80 | (code & 0x3F));
    code >>= 6;
  }
  bytes[0] = (char)(lead_marks[length] | code);
  text_append_bytes(text, bytes, length);
}

bool unicode_is_scalar(uint32_t code) {
  return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

bool unicode_is_control(uint32_t code) {
  static const Range controls[] = {{0, 0x1F},        {0x7F, 0x9F},     {0x61C, 0x61C},   {0x200B, 0x200B},
                                   {0x200E, 0x200F}, {0x2028, 0x202E}, {0x2060, 0x2069}, {0xFEFF, 0xFEFF}};
  return is_in(code, controls, ARRAY_LENGTH(controls));
}

unsigned unicode_width(uint32_t code) {
  static const Range combining[] = {{0x300, 0x36F},   {0x483, 0x489},   {0x591, 0x5BD},   {0x64B, 0x65F},
                                    {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x200C, 0x200D}, {0x20D0, 0x20FF},
                                    {0x3099, 0x309A}, {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}};
  static const Range wide[] = {{0x1100, 0x115F},   {0x2705, 0x2705},  {0x274C, 0x274C},   {0x2E80, 0x303E},
                               {0x3041, 0xA4CF},   {0xAC00, 0xD7A3},  {0xF900, 0xFAFF},   {0xFE30, 0xFE6F},
                               {0xFF00, 0xFF60},   {0xFFE0, 0xFFE6},  {0x1F300, 0x1F64F}, {0x1F680, 0x1F6FF},
                               {0x1F900, 0x1FAFF}, {0x20000, 0x3FFFD}};
  if (is_in(code, combining, ARRAY_LENGTH(combining)))
    return 0;
  return is_in(code, wide, ARRAY_LENGTH(wide)) ? 2 : 1;
}
