// Tokens, their values, and text that is no token.
#include "base/text.h"
#include "support/fixture.h"
#include "syntax/lexer.h"

#include <string.h>

SCRATCH_SUITE(lexer);

static Lexer lexer_for(const char *text) {
  Sources sources = {.arena = scratch.arena};
  Interner *names = ARENA_NEW(scratch.arena, Interner);
  names->arena = scratch.arena;
  return (Lexer){.arena = scratch.arena,
                 .names = names,
                 .source = sources_add(&sources, "test.stl", text, strlen(text))};
}

static Token first_token(const char *text) {
  Lexer lexer = lexer_for(text);
  return lexer_next(&lexer);
}

// The tokens, separated by spaces.
static const char *spelled(const char *text) {
  Lexer lexer = lexer_for(text);
  Text all = {.arena = scratch.arena};
  for (Token token = lexer_next(&lexer); token.kind != TOKEN_END; token = lexer_next(&lexer))
    text_format(&all, "%s%s", all.length > 0 ? " " : "",
                token.lexeme.text ? token.lexeme.text : token_spelling(token.kind));
  return text_string(&all);
}

Test(lexer, every_keyword_and_sign_is_read_as_it_is_spelled) {
  for (TokenKind kind = TOKEN_ABSTRACT; kind <= TOKEN_CLOSE_BRACE; kind++) {
    bool is_contextual = kind == TOKEN_SEND || kind == TOKEN_RECV;
    cr_expect_eq(first_token(token_spelling(kind)).kind, is_contextual ? TOKEN_NAME : kind, "%s",
                 token_spelling(kind));
  }
}

Test(lexer, adjacent_tokens_are_told_apart) {
  cr_expect_str_eq(spelled("t.0.1"), "t . 0 . 1");
  cr_expect_str_eq(spelled("0..n"), "0 .. n");
  cr_expect_str_eq(spelled("a<b<c>>"), "a < b < c > >");
  cr_expect_str_eq(spelled("r:=!r"), "r := ! r");
  cr_expect_str_eq(spelled("r|->[p]x' |-> [_x]"), "r |->[ p ] x' |-> [ _x ]");
  cr_expect_str_eq(spelled("iffy if_"), "iffy if_");
}

Test(lexer, unicode_operators_are_their_ascii_forms) {
  cr_expect_str_eq(spelled("↦ ∗ −∗ ∀ ∃ ∧ ∨ ¬ ≤ ≥ ≠ ⇒ ↦[ a\u00A0b"),
                   "|-> ** -* forall exists && || not <= >= != ==> |->[ a b");
}

Test(lexer, comments_may_hold_anything_and_do_not_nest) {
  cr_expect_str_eq(spelled("a // caf\xE9 \"\nb /* \xFF /* */ c /**/ d // end"), "a b c d");
}

Test(lexer, integers_lose_their_prefix_and_separators) {
  Token token = first_token("0xFF_ff");
  cr_expect_str_eq(token.lexeme.text, "FFff");
  cr_expect_eq(token.lexeme.base, 16);
  cr_expect_str_eq(spelled("1_000_000_000_000_000_000_000"), "1000000000000000000000");
}

Test(lexer, strings_are_decoded) {
  Token token = first_token("\"a\\n\\t\\\\\\\"\\u{e9}\\u{1F600}\\u{0}é\"");
  static const char expected[] = "a\n\t\\\"é😀\0é";
  cr_assert_eq(token.lexeme.length, sizeof expected - 1);
  cr_expect_arr_eq(token.lexeme.text, expected, sizeof expected);
}

Test(lexer, text_that_is_no_token_has_its_cause_named) {
  static const char *const cases[][2] = {
      {"/* open", "comment is never closed"},
      {"/*/", "comment is never closed"},
      {"\"open\n\"", "string is never closed"},
      {"\"open\\", "string is never closed"},
      {"\"\\q\"", "unknown escape"},
      {"\"\\u{D800}\"", "names no character"},
      {"\"\\u{110000}\"", "names no character"},
      {"\"\\u{}\"", "names no character"},
      {"\"caf\xE9\"", "0xE9 in this string"},
      {"\xE9", "0xE9"},
      {"\xED\xA0\x80", "0xED"},
      {"“a”", "curly quote"},
      {"12ab", "not a number"},
      {"0x", "not a number"},
      {"é", "U+00E9"},
      {"\x1B", "invisible character U+001B"},
  };
  for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
    Token token = first_token(cases[i][0]);
    cr_assert_eq(token.kind, TOKEN_INVALID, "case %zu", i);
    cr_expect(strstr(token.problem, cases[i][1]), "case %zu: %s", i, token.problem);
  }
}
