// The tokens of Steel, for re2c. The text ends with its only NUL, so no rule has to check for the end.
#include "syntax/lexer.h"

#include <string.h>

typedef const unsigned char *Cursor;

// Moves the lexer to `cursor`, and gives the span of what it passed since `start`.
static Span take(Lexer *lexer, Cursor start, Cursor cursor) {
  Cursor text = (Cursor)lexer->source->text;
  lexer->offset = (uint32_t)(cursor - text);
  return (Span){lexer->source->file, (uint32_t)(start - text), lexer->offset};
}

static Token plain(Lexer *lexer, Cursor start, Cursor cursor, TokenKind kind) {
  return (Token){.kind = kind, .span = take(lexer, start, cursor)};
}

static Token unterminated_comment(Lexer *lexer, Cursor start, Cursor cursor) {
  Span opening = take(lexer, start, cursor);
  lexer->offset = lexer->source->length;
  return lex_invalid(opening, "this comment is never closed", "end it with `*/`");
}

// Strings and comments are scanned as bytes, since invalid UTF-8 must not end them.
static Token string(Lexer *lexer, Cursor start, Cursor cursor) {
  while (*cursor != '"') {
    if (*cursor == '\n' || *cursor == '\0')
      return lex_invalid(take(lexer, start, cursor), "this string is never closed",
                         "end it with a straight `\"` on the same line; a line break inside it is `\\n`");
    cursor += cursor[0] == '\\' && (cursor[1] == '"' || cursor[1] == '\\') ? 2 : 1;
  }
  return lex_string(lexer, take(lexer, start, cursor + 1));
}

Token lexer_next(Lexer *lexer) {
  Cursor cursor = (Cursor)lexer->source->text + lexer->offset;
  Cursor marker = cursor;
  for (;;) {
    Cursor start = cursor;
    /*!re2c
      re2c:define:YYCTYPE = "unsigned char";
      re2c:define:YYCURSOR = cursor;
      re2c:define:YYMARKER = marker;
      re2c:yyfill:enable = 0;

      name = [A-Za-z_] [A-Za-z0-9_']*;
      space = [ \t\n\f\v\u00A0\u2000-\u200A\u202F\u3000\uFEFF];

      "\x00" { return plain(lexer, start, start, TOKEN_END); }
      space+ { continue; }
      "//" {
        cursor += strcspn((const char *)cursor, "\n");
        continue;
      }
      "/*" {
        const char *end = strstr((const char *)cursor, "*" "/");
        if (!end)
          return unterminated_comment(lexer, start, cursor);
        cursor = (Cursor)end + 2;
        continue;
      }

      "abstract"                   { return plain(lexer, start, cursor, TOKEN_ABSTRACT); }
      "action"                     { return plain(lexer, start, cursor, TOKEN_ACTION); }
      "apply"                      { return plain(lexer, start, cursor, TOKEN_APPLY); }
      "as"                         { return plain(lexer, start, cursor, TOKEN_AS); }
      "assert"                     { return plain(lexer, start, cursor, TOKEN_ASSERT); }
      "assume"                     { return plain(lexer, start, cursor, TOKEN_ASSUME); }
      "atomic"                     { return plain(lexer, start, cursor, TOKEN_ATOMIC); }
      "break"                      { return plain(lexer, start, cursor, TOKEN_BREAK); }
      "const"                      { return plain(lexer, start, cursor, TOKEN_CONST); }
      "continue"                   { return plain(lexer, start, cursor, TOKEN_CONTINUE); }
      "decreases"                  { return plain(lexer, start, cursor, TOKEN_DECREASES); }
      "do"                         { return plain(lexer, start, cursor, TOKEN_DO); }
      "drop"                       { return plain(lexer, start, cursor, TOKEN_DROP); }
      "else"                       { return plain(lexer, start, cursor, TOKEN_ELSE); }
      "emp"                        { return plain(lexer, start, cursor, TOKEN_EMP); }
      "ensures"                    { return plain(lexer, start, cursor, TOKEN_ENSURES); }
      "enum"                       { return plain(lexer, start, cursor, TOKEN_ENUM); }
      "exists" | "∃"               { return plain(lexer, start, cursor, TOKEN_EXISTS); }
      "extern"                     { return plain(lexer, start, cursor, TOKEN_EXTERN); }
      "false"                      { return plain(lexer, start, cursor, TOKEN_FALSE); }
      "fn"                         { return plain(lexer, start, cursor, TOKEN_FN); }
      "fold"                       { return plain(lexer, start, cursor, TOKEN_FOLD); }
      "for"                        { return plain(lexer, start, cursor, TOKEN_FOR); }
      "forall" | "∀"               { return plain(lexer, start, cursor, TOKEN_FORALL); }
      "frame"                      { return plain(lexer, start, cursor, TOKEN_FRAME); }
      "fun"                        { return plain(lexer, start, cursor, TOKEN_FUN); }
      "ghost"                      { return plain(lexer, start, cursor, TOKEN_GHOST); }
      "if"                         { return plain(lexer, start, cursor, TOKEN_IF); }
      "import"                     { return plain(lexer, start, cursor, TOKEN_IMPORT); }
      "in"                         { return plain(lexer, start, cursor, TOKEN_IN); }
      "invariant"                  { return plain(lexer, start, cursor, TOKEN_INVARIANT); }
      "let"                        { return plain(lexer, start, cursor, TOKEN_LET); }
      "match"                      { return plain(lexer, start, cursor, TOKEN_MATCH); }
      "mut"                        { return plain(lexer, start, cursor, TOKEN_MUT); }
      "not" | "¬"                  { return plain(lexer, start, cursor, TOKEN_NOT); }
      "null"                       { return plain(lexer, start, cursor, TOKEN_NULL); }
      "of"                         { return plain(lexer, start, cursor, TOKEN_OF); }
      "opens"                      { return plain(lexer, start, cursor, TOKEN_OPENS); }
      "par"                        { return plain(lexer, start, cursor, TOKEN_PAR); }
      "pcm"                        { return plain(lexer, start, cursor, TOKEN_PCM); }
      "persistent"                 { return plain(lexer, start, cursor, TOKEN_PERSISTENT); }
      "pred"                       { return plain(lexer, start, cursor, TOKEN_PRED); }
      "preorder"                   { return plain(lexer, start, cursor, TOKEN_PREORDER); }
      "preserves"                  { return plain(lexer, start, cursor, TOKEN_PRESERVES); }
      "private"                    { return plain(lexer, start, cursor, TOKEN_PRIVATE); }
      "protocol"                   { return plain(lexer, start, cursor, TOKEN_PROTOCOL); }
      "prove"                      { return plain(lexer, start, cursor, TOKEN_PROVE); }
      "pure"                       { return plain(lexer, start, cursor, TOKEN_PURE); }
      "requires"                   { return plain(lexer, start, cursor, TOKEN_REQUIRES); }
      "return"                     { return plain(lexer, start, cursor, TOKEN_RETURN); }
      "spawn"                      { return plain(lexer, start, cursor, TOKEN_SPAWN); }
      "struct"                     { return plain(lexer, start, cursor, TOKEN_STRUCT); }
      "true"                       { return plain(lexer, start, cursor, TOKEN_TRUE); }
      "trusted"                    { return plain(lexer, start, cursor, TOKEN_TRUSTED); }
      "type"                       { return plain(lexer, start, cursor, TOKEN_TYPE); }
      "unfold"                     { return plain(lexer, start, cursor, TOKEN_UNFOLD); }
      "where"                      { return plain(lexer, start, cursor, TOKEN_WHERE); }
      "while"                      { return plain(lexer, start, cursor, TOKEN_WHILE); }
      "with"                       { return plain(lexer, start, cursor, TOKEN_WITH); }
      "with_invariant"             { return plain(lexer, start, cursor, TOKEN_WITH_INVARIANT); }

      "-*" | "−∗" | "-∗" | "−*"    { return plain(lexer, start, cursor, TOKEN_WAND); }
      "**" | "∗"                   { return plain(lexer, start, cursor, TOKEN_STAR); }
      "==>" | "⇒"                  { return plain(lexer, start, cursor, TOKEN_IMPLIES); }
      "||" | "∨"                   { return plain(lexer, start, cursor, TOKEN_OR); }
      "&&" | "∧"                   { return plain(lexer, start, cursor, TOKEN_AND); }
      "=="                         { return plain(lexer, start, cursor, TOKEN_EQUAL); }
      "!=" | "≠"                   { return plain(lexer, start, cursor, TOKEN_NOT_EQUAL); }
      "<"                          { return plain(lexer, start, cursor, TOKEN_LESS); }
      "<=" | "≤"                   { return plain(lexer, start, cursor, TOKEN_LESS_EQUAL); }
      ">"                          { return plain(lexer, start, cursor, TOKEN_GREATER); }
      ">=" | "≥"                   { return plain(lexer, start, cursor, TOKEN_GREATER_EQUAL); }
      "|->" | "↦"                  { return plain(lexer, start, cursor, TOKEN_POINTS_TO); }
      "|->[" | "↦["                { return plain(lexer, start, cursor, TOKEN_POINTS_TO_SHARE); }
      "++"                         { return plain(lexer, start, cursor, TOKEN_CONCAT); }
      "+"                          { return plain(lexer, start, cursor, TOKEN_PLUS); }
      "-"                          { return plain(lexer, start, cursor, TOKEN_MINUS); }
      "*"                          { return plain(lexer, start, cursor, TOKEN_TIMES); }
      "/"                          { return plain(lexer, start, cursor, TOKEN_DIVIDE); }
      "%"                          { return plain(lexer, start, cursor, TOKEN_REMAINDER); }
      "!"                          { return plain(lexer, start, cursor, TOKEN_BANG); }
      "="                          { return plain(lexer, start, cursor, TOKEN_ASSIGN); }
      ":="                         { return plain(lexer, start, cursor, TOKEN_STORE); }
      "->"                         { return plain(lexer, start, cursor, TOKEN_ARROW); }
      "=>"                         { return plain(lexer, start, cursor, TOKEN_FAT_ARROW); }
      "::"                         { return plain(lexer, start, cursor, TOKEN_SUCH_THAT); }
      ".."                         { return plain(lexer, start, cursor, TOKEN_RANGE); }
      "."                          { return plain(lexer, start, cursor, TOKEN_DOT); }
      ":"                          { return plain(lexer, start, cursor, TOKEN_COLON); }
      ","                          { return plain(lexer, start, cursor, TOKEN_COMMA); }
      ";"                          { return plain(lexer, start, cursor, TOKEN_SEMICOLON); }
      "_"                          { return plain(lexer, start, cursor, TOKEN_UNDERSCORE); }
      "("                          { return plain(lexer, start, cursor, TOKEN_OPEN_PARENTHESIS); }
      ")"                          { return plain(lexer, start, cursor, TOKEN_CLOSE_PARENTHESIS); }
      "["                          { return plain(lexer, start, cursor, TOKEN_OPEN_BRACKET); }
      "]"                          { return plain(lexer, start, cursor, TOKEN_CLOSE_BRACKET); }
      "{"                          { return plain(lexer, start, cursor, TOKEN_OPEN_BRACE); }
      "}"                          { return plain(lexer, start, cursor, TOKEN_CLOSE_BRACE); }

      name                             { return lex_name(lexer, TOKEN_NAME, take(lexer, start, cursor)); }
      "?" name                         { return lex_name(lexer, TOKEN_BINDER, take(lexer, start, cursor)); }
      [0-9] [0-9_]*                    { return lex_integer(lexer, take(lexer, start, cursor), 10); }
      '0x' "_"* [0-9a-fA-F] [0-9a-fA-F_]* { return lex_integer(lexer, take(lexer, start, cursor), 16); }
      ["]                              { return string(lexer, start, cursor); }

      [0-9] [0-9A-Za-z_]* {
        return lex_invalid(take(lexer, start, cursor), "this is not a number",
                           "integers are decimal, or hexadecimal after `0x`, and take no suffix");
      }
      [\u2018-\u201F] {
        return lex_invalid(take(lexer, start, cursor), "this is a curly quote",
                           "strings are written in straight double quotes: `\"...\"`");
      }
      [^] { return lex_stray_character(lexer, take(lexer, start, cursor)); }
      *   { return lex_stray_character(lexer, take(lexer, start, cursor)); }
    */
  }
}
