// Tokens. The lexer is grammar/lexer.re, and the kinds of token are declared in grammar/parser.y.
#pragma once

#include "parser.h"
#include "syntax/source.h"

typedef yytoken_kind_t TokenKind;

typedef struct {
  TokenKind kind;
  Span span;
  Lexeme lexeme;       // Of a name, binder, integer or string.
  const char *problem; // Of TOKEN_INVALID.
  const char *help;    // Of TOKEN_INVALID, or NULL.
} Token;

// The offset is the only state, so a copy looks ahead.
typedef struct {
  Arena *arena;
  Interner *names;
  const Source *source;
  uint32_t offset;
} Lexer;

// Gives TOKEN_END at the end, as often as it is asked. `send` and `recv` are names here.
Token lexer_next(Lexer *lexer);

// A keyword or sign as it is written, and a description of any other kind.
const char *token_spelling(TokenKind kind);

// The tokens that need more than recognising, each from the text that it spans.
Token lex_name(const Lexer *lexer, TokenKind kind, Span span);
Token lex_integer(const Lexer *lexer, Span span, int base);
Token lex_string(const Lexer *lexer, Span span);
Token lex_stray_character(const Lexer *lexer, Span span);
Token lex_invalid(Span span, const char *problem, const char *help);
