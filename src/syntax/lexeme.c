// The values of names, integers and strings, and what to say about text that is no token.
#include "syntax/lexer.h"
#include "syntax/unicode.h"

#include <stdlib.h>
#include <string.h>

Token lex_invalid(Span span, const char *problem, const char *help) {
  return (Token){.kind = TOKEN_INVALID, .span = span, .problem = problem, .help = help};
}

Token lex_name(const Lexer *lexer, TokenKind kind, Span span) {
  uint32_t start = span.start + (kind == TOKEN_BINDER);
  const char *name = intern_bytes(lexer->names, lexer->source->text + start, span.end - start);
  return (Token){.kind = kind, .span = span, .lexeme = {.text = name, .length = span.end - start}};
}

Token lex_integer(const Lexer *lexer, Span span, int base) {
  char *digits = arena_allocate(lexer->arena, span.end - span.start + 1);
  size_t length = 0;
  for (uint32_t at = span.start + (base == 16 ? 2 : 0); at < span.end; at++)
    if (lexer->source->text[at] != '_')
      digits[length++] = lexer->source->text[at];
  return (Token){.kind = TOKEN_INT, .span = span, .lexeme = {.text = digits, .length = length, .base = base}};
}

// Appends what the escape at `escape` stands for and returns its length, or returns 0 if it is not one.
static uint32_t decode_escape(Text *text, const char *escape) {
  static const char letters[] = "nt\\\"";
  static const char meanings[] = "\n\t\\\"";
  const char *letter = strchr(letters, escape[1]);
  if (letter) {
    text_append_bytes(text, &meanings[letter - letters], 1);
    return 2;
  }
  if (escape[1] != 'u' || escape[2] != '{')
    return 0;
  size_t digits = strspn(escape + 3, "0123456789abcdefABCDEF");
  if (digits == 0 || digits > 6 || escape[3 + digits] != '}')
    return 0;
  uint32_t code = strtoul(escape + 3, NULL, 16);
  if (!unicode_is_scalar(code))
    return 0;
  unicode_append(text, code);
  return digits + 4;
}

static Token invalid_escape(const Lexer *lexer, Span span) {
  if (lexer->source->text[span.start + 1] == 'u')
    return lex_invalid(span, "this `\\u` escape names no character",
                       "write a Unicode character in hexadecimal, as in `\\u{e9}`");
  return lex_invalid(span, "unknown escape in this string",
                     "the escapes are `\\n`, `\\t`, `\\\\`, `\\\"` and `\\u{...}`");
}

static Token invalid_byte(const Lexer *lexer, Span span, const char *place) {
  unsigned byte = (unsigned char)lexer->source->text[span.start];
  return lex_invalid(span, arena_format(lexer->arena, "the byte 0x%02X%s is not valid UTF-8", byte, place),
                     "the file may be in Latin-1 or another legacy encoding; save it as UTF-8");
}

Token lex_string(const Lexer *lexer, Span span) {
  const char *source = lexer->source->text;
  Text text = {.arena = lexer->arena};
  for (uint32_t at = span.start + 1; at < span.end - 1;) {
    Character character = unicode_decode(source + at, span.end - at);
    if (!character.is_valid)
      return invalid_byte(lexer, (Span){span.file, at, at + 1}, " in this string");
    if (character.code == '\\')
      character.length = decode_escape(&text, source + at);
    else
      text_append_bytes(&text, source + at, character.length);
    if (character.length == 0)
      return invalid_escape(lexer, (Span){span.file, at, at + 2});
    at += character.length;
  }
  return (Token){.kind = TOKEN_STRING, .span = span, .lexeme = {text_string(&text), text.length, 0}};
}

static const char *stray_character_help(uint32_t code) {
  switch (code) {
  case '#':
    return "comments start with `//`";
  case '\'':
  case '`':
    return "strings are written in double quotes";
  case '&':
    return "`&&` is conjunction; `alloc(v)` makes a reference, which is passed without `&`";
  case '|':
    return "`||` is disjunction, `|->` is points-to, and a pure function is written `fun(x) => ...`";
  case '?':
    return "`?` goes directly before a name, as in `?x`; a conditional is `if c { a } else { b }`";
  case '~':
    return "negation is `not b`";
  case 0x2010: // Hyphens and dashes, which word processors put in place of `-`.
  case 0x2011:
  case 0x2013:
  case 0x2014:
  case 0x2212:
    return "this is a typographic dash; write `-`";
  default:
    return code < 0x80 ? NULL : "names are written in ASCII; other text goes in strings and comments";
  }
}

Token lex_stray_character(const Lexer *lexer, Span span) {
  const char *at = lexer->source->text + span.start;
  Character character = unicode_decode(at, span.end - span.start);
  if (!character.is_valid)
    return invalid_byte(lexer, span, "");
  if (unicode_is_control(character.code))
    return lex_invalid(span,
                       arena_format(lexer->arena, "unexpected invisible character U+%04X", character.code),
                       "delete it");
  const char *number = character.code < 0x80 ? "" : arena_format(lexer->arena, " (U+%04X)", character.code);
  const char *problem =
      arena_format(lexer->arena, "unexpected character `%.*s`%s", (int)character.length, at, number);
  return lex_invalid(span, problem, stray_character_help(character.code));
}
