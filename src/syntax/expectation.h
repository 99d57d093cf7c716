// What the parser could have taken where it failed, and how that is put to the user.
#pragma once

#include "syntax/lexer.h"

typedef struct {
  bool has[TOKEN_PREFIX + 1];
} TokenSet;

typedef VECTOR(Token) Tokens;

typedef struct Rejection {
  TokenSet expected;
  Tokens tokens; // Those of the declaration so far. The last is the one that was refused.
  Lexer lexer;   // Just past that token.
} Rejection;

TokenSet parser_expected_tokens(yypstate *state);

void report_rejection(Diagnostics *diagnostics, const Rejection *rejection);

// The token `distance` before the refused one, or TOKEN_END if there is none.
Token rejection_token(const Rejection *rejection, size_t distance);

// Advice for a mistake that comes from another language, or NULL.
const char *habit_help(const Rejection *rejection);

static inline bool token_is_keyword(TokenKind kind) {
  return TOKEN_ABSTRACT <= kind && kind <= TOKEN_WITH_INVARIANT;
}
