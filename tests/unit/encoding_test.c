// Decoding source files, and the lines and columns of what is decoded.
#include "support/fixture.h"
#include "syntax/encoding.h"
#include "syntax/source.h"
#include "syntax/unicode.h"

#include <string.h>

SCRATCH_SUITE(encoding);

// The text, or else the complaint.
static const char *decode(const char *bytes, size_t length) {
  Text text = {.arena = scratch.arena};
  const char *problem = decode_source(&text, bytes, length);
  return problem ? problem : text_string(&text);
}
#define DECODE(literal) decode(literal, sizeof(literal) - 1)

Test(encoding, line_ends_become_line_feeds) {
  cr_expect_str_eq(DECODE("a\r\nb\rc\n\r\r\nd\r"), "a\nb\nc\n\n\nd\n");
}

Test(encoding, marks_are_removed) {
  cr_expect_str_eq(DECODE("\xEF\xBB\xBFx\x1A"), "x");
  cr_expect_str_eq(DECODE("\xFF\xFE"), "");
  cr_expect_str_eq(DECODE(""), "");
}

Test(encoding, utf16_is_read_in_both_byte_orders) {
  cr_expect_str_eq(DECODE("\xFF\xFEx\0\r\0\n\0\xA6\x21\x3D\xD8\x00\xDE"), "x\n↦😀");
  cr_expect_str_eq(DECODE("\xFE\xFF\0x\0\r\0\n\x21\xA6\xD8\x3D\xDE\x00"), "x\n↦😀");
}

Test(encoding, what_is_not_text_has_its_cause_named) {
  cr_expect(strstr(DECODE("\xFF\xFEx"), "damaged"));
  cr_expect(strstr(DECODE("\xFF\xFE\x3D\xD8x\0"), "damaged"));
  cr_expect(strstr(DECODE("\xFF\xFE\0\0x\0\0\0"), "UTF-32"));
  cr_expect(strstr(DECODE("f\0n\0 \0m\0"), "without a byte-order mark"));
  cr_expect(strstr(DECODE("\177ELF\2\1\1\0\0"), "binary"));
}

Test(encoding, every_character_survives_utf8) {
  for (uint32_t code = 1; code <= 0x10FFFF; code += 1 + code / 64) {
    Text text = {.arena = scratch.arena};
    unicode_append(&text, code);
    Character character = unicode_decode(text.bytes, text.length);
    cr_assert_eq(character.is_valid, unicode_is_scalar(code));
    cr_assert(!character.is_valid || (character.code == code && character.length == text.length));
  }
  cr_expect_not(unicode_decode("\xC0\x80", 2).is_valid, "an overlong form");
  cr_expect_not(unicode_decode("\xE2\x86\xA6", 2).is_valid, "a form that is cut short");
}

Test(encoding, columns_count_characters) {
  static const char text[] = "a\n\t↦\xE9x\n";
  Sources sources = {.arena = scratch.arena};
  uint32_t file = sources_add(&sources, "a b.stl", text, strlen(text))->file;
  cr_expect_str_eq(sources_locate(scratch.arena, &sources, (Span){file, 0, 0}), "a b.stl:1:1");
  cr_expect_str_eq(sources_locate(scratch.arena, &sources, (Span){file, 7, 8}), "a b.stl:2:4");
  cr_expect_str_eq(sources_locate(scratch.arena, &sources, (Span){file, 9, 9}), "a b.stl:3:1");
  cr_expect_null(sources_locate(scratch.arena, &sources, (Span){0}));
}
