// "expected ..., found ...". The parser knows every token that could come next, which is too many to list, so
// they are grouped into the phrases that they start, and those that would only prolong a phrase are left out.
#include "syntax/expectation.h"

#include "base/text.h"

typedef VECTOR(const char *) Phrases;

Token rejection_token(const Rejection *rejection, size_t distance) {
  if (distance >= rejection->tokens.count)
    return (Token){.kind = TOKEN_END};
  return rejection->tokens.items[rejection->tokens.count - 1 - distance];
}

// The phrase that the expected tokens start, or NULL.
static const char *phrase_started(const TokenSet *expected) {
  const bool *has = expected->has;
  if (has[TOKEN_STRUCT])
    return "a declaration";
  if (has[TOKEN_BREAK])
    return "a statement";
  if (has[TOKEN_SEND])
    return "a protocol step";
  if (has[TOKEN_EMP])
    return "an expression";
  if (has[TOKEN_UNDERSCORE])
    return "a pattern";
  if (has[TOKEN_NAME] && has[TOKEN_OPEN_PARENTHESIS] && !has[TOKEN_INT])
    return "a type";
  return has[TOKEN_BINDER] ? "a name" : NULL;
}

static bool is_closer(TokenKind kind) {
  return kind == TOKEN_CLOSE_PARENTHESIS || kind == TOKEN_CLOSE_BRACKET || kind == TOKEN_CLOSE_BRACE;
}

static bool only_prolongs(const TokenSet *expected, TokenKind kind) {
  bool follows_expression = expected->has[TOKEN_PLUS];
  switch (kind) {
  case TOKEN_DOT:
  case TOKEN_ELSE:
  case TOKEN_OPEN_BRACKET:
  case TOKEN_LESS:
  case TOKEN_ARROW:
  case TOKEN_STORE:
    return true;
  case TOKEN_OPEN_PARENTHESIS:
    return expected->has[TOKEN_DOT] && (follows_expression || expected->has[TOKEN_SEMICOLON]);
  case TOKEN_ASSIGN:
  case TOKEN_COLON:
    return follows_expression;
  case TOKEN_CLOSE_BRACE:
    return expected->has[TOKEN_STORE];
  default:
    return follows_expression && TOKEN_WAND <= kind && kind <= TOKEN_REMAINDER;
  }
}

static bool is_clause(TokenKind kind) {
  return kind == TOKEN_REQUIRES || kind == TOKEN_ENSURES || kind == TOKEN_PRESERVES || kind == TOKEN_OPENS ||
         kind == TOKEN_DECREASES;
}

static const char *quote_kind(Arena *arena, TokenKind kind) {
  return kind < TOKEN_ABSTRACT ? token_spelling(kind) : arena_format(arena, "`%s`", token_spelling(kind));
}

static const char *describe_expected(Arena *arena, const TokenSet *expected) {
  Phrases phrases = {0};
  const char *started = phrase_started(expected);
  if (started)
    VECTOR_PUSH(arena, phrases, started);
  for (TokenKind kind = TOKEN_NAME; kind <= TOKEN_CLOSE_BRACE; kind++) {
    bool is_grouped = started ? !is_closer(kind) : expected->has[TOKEN_REQUIRES] && is_clause(kind);
    if (expected->has[kind] && !is_grouped && !only_prolongs(expected, kind))
      VECTOR_PUSH(arena, phrases, quote_kind(arena, kind));
  }
  if (expected->has[TOKEN_REQUIRES])
    VECTOR_PUSH(arena, phrases, "a contract clause");
  Text text = {.arena = arena};
  FOR_EACH (phrase, phrases) {
    if (phrase_index > 0)
      text_append(&text, phrase_index + 1 == phrases.count ? " or " : ", ");
    text_append(&text, phrase);
  }
  return text_string(&text);
}

static const char *describe_found(const Lexer *lexer, Token token) {
  enum {
    LONGEST_QUOTED = 40
  };
  int length = (int)(token.span.end - token.span.start);
  if (token.kind == TOKEN_END || token.kind == TOKEN_STRING || length > LONGEST_QUOTED)
    return token_spelling(token.kind);
  return arena_format(lexer->arena, "`%.*s`", length, lexer->source->text + token.span.start);
}

// The innermost bracket that is still open at the refused token, or TOKEN_END.
static Token open_bracket(const Rejection *rejection) {
  size_t closed = 0;
  for (size_t distance = 1; distance < rejection->tokens.count; distance++) {
    Token token = rejection_token(rejection, distance);
    bool is_opener = token.kind == TOKEN_OPEN_PARENTHESIS || token.kind == TOKEN_OPEN_BRACKET ||
                     token.kind == TOKEN_OPEN_BRACE || token.kind == TOKEN_POINTS_TO_SHARE;
    if (is_opener && closed == 0)
      return token;
    closed += is_closer(token.kind);
    closed -= is_opener;
  }
  return (Token){.kind = TOKEN_END};
}

static void label_open_bracket(Diagnostic *diagnostic, const Rejection *rejection) {
  Token found = rejection_token(rejection, 0);
  Token bracket = open_bracket(rejection);
  bool ends_statement = found.kind == TOKEN_SEMICOLON || is_closer(found.kind);
  bool could_close =
      rejection->expected.has[TOKEN_CLOSE_PARENTHESIS] || rejection->expected.has[TOKEN_CLOSE_BRACKET];
  if (bracket.kind != TOKEN_END && (found.kind == TOKEN_END || (ends_statement && could_close)))
    diagnostic_label(diagnostic, bracket.span, "this is still open");
}

// A function that lacks its `}` takes the `fn` of the next for a closure, and fails only at the name.
static bool report_unclosed_body(Diagnostics *diagnostics, const Rejection *rejection) {
  Token found = rejection_token(rejection, 0);
  Token previous = rejection_token(rejection, 1);
  Token bracket = open_bracket(rejection);
  bool follows_fn = previous.kind == TOKEN_FN && found.kind == TOKEN_NAME;
  Span start = follows_fn ? previous.span : found.span;
  bool is_at_margin = start.start > 0 && rejection->lexer.source->text[start.start - 1] == '\n';
  if (bracket.kind != TOKEN_OPEN_BRACE || !is_at_margin ||
      !(follows_fn || rejection->expected.has[TOKEN_BREAK]) || !(follows_fn || token_is_keyword(found.kind)))
    return false;
  Diagnostic *diagnostic =
      report_error(diagnostics, CODE_SYNTAX, start, "expected `}` before this declaration");
  diagnostic_label(diagnostic, bracket.span, "this is still open");
  return true;
}

static bool lacks_semicolon(const Rejection *rejection) {
  const Source *source = rejection->lexer.source;
  Token found = rejection_token(rejection, 0);
  Token previous = rejection_token(rejection, 1);
  if (!rejection->expected.has[TOKEN_SEMICOLON] || phrase_started(&rejection->expected))
    return false;
  return found.kind == TOKEN_CLOSE_BRACE ||
         source_line(source, previous.span.start) < source_line(source, found.span.start);
}

void report_rejection(Diagnostics *diagnostics, const Rejection *rejection) {
  Token found = rejection_token(rejection, 0);
  Span previous = rejection_token(rejection, 1).span;
  Span after_previous = {previous.file, previous.end, previous.end};
  if (found.kind == TOKEN_INVALID) {
    Diagnostic *diagnostic = report_error(diagnostics, CODE_SYNTAX, found.span, "%s", found.problem);
    if (found.help)
      diagnostic_remark(diagnostic, "help", "%s", found.help);
    return;
  }
  if (report_unclosed_body(diagnostics, rejection))
    return;
  const char *description = describe_found(&rejection->lexer, found);
  if (lacks_semicolon(rejection)) {
    Diagnostic *diagnostic =
        report_error(diagnostics, CODE_SYNTAX, after_previous, "expected `;` before %s", description);
    diagnostic_caret(diagnostic, "add `;` here");
    return;
  }
  const char *expected = describe_expected(diagnostics->arena, &rejection->expected);
  Diagnostic *diagnostic =
      report_error(diagnostics, CODE_SYNTAX, found.kind == TOKEN_END ? after_previous : found.span,
                   "expected %s, found %s", expected, description);
  const char *help = habit_help(rejection);
  if (help)
    diagnostic_remark(diagnostic, "help", "%s", help);
  else
    label_open_bracket(diagnostic, rejection);
}
