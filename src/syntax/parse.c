// Feeds tokens to the parser. Pushing them one at a time lets two kinds depend on what the parser expects,
// and makes recovery a matter of starting a new parser at the next declaration.
#include "syntax/parse.h"

#include "syntax/expectation.h"
#include "syntax/input_limits.h"

#include <string.h>

static bool expects(yypstate *state, TokenKind kind) {
  return parser_expected_tokens(state).has[kind];
}

static Token next_token(Lexer *lexer, yypstate *state) {
  Token token = lexer_next(lexer);
  if (token.kind == TOKEN_NAME) {
    bool is_send = strcmp(token.lexeme.text, "send") == 0;
    if ((is_send || strcmp(token.lexeme.text, "recv") == 0) && expects(state, TOKEN_SEND))
      token.kind = is_send ? TOKEN_SEND : TOKEN_RECV;
  } else if (token.kind == TOKEN_GREATER_EQUAL && lexer->source->text[token.span.start] == '>') {
    // In `let s: seq<int>= [];` the `>` closes the type arguments.
    TokenSet expected = parser_expected_tokens(state);
    if (expected.has[TOKEN_GREATER] && !expected.has[TOKEN_GREATER_EQUAL]) {
      token.kind = TOKEN_GREATER;
      lexer->offset = --token.span.end;
    }
  }
  return token;
}

// Parses to the end of the file and returns true, or stops at the first token that is refused or too deep.
static bool parse_declarations(Builder *builder, Rejection *rejection) {
  yypstate *state = yypstate_new();
  if (!state)
    out_of_memory();
  rejection->tokens.count = 0;
  int status = YYPUSH_MORE;
  while (status == YYPUSH_MORE && builder->too_deep.file == 0) {
    Token token = next_token(&rejection->lexer, state);
    VECTOR_PUSH(builder->arena, rejection->tokens, token);
    uint32_t settled = builder->settled;
    YYSTYPE value = {.TOKEN_NAME = token.lexeme};
    status = yypush_parse(state, token.kind, &value, &token.span, builder, rejection);
    // The last token stays, since a complaint about the next may mention it.
    if (builder->settled != settled) {
      rejection->tokens.items[0] = token;
      rejection->tokens.count = 1;
    }
  }
  yypstate_delete(state);
  return status == 0 && builder->too_deep.file == 0;
}

static bool is_modifier(TokenKind kind) {
  return kind == TOKEN_PRIVATE || kind == TOKEN_ABSTRACT || kind == TOKEN_PERSISTENT || kind == TOKEN_PURE ||
         kind == TOKEN_GHOST || kind == TOKEN_ATOMIC || kind == TOKEN_TRUSTED;
}

static bool starts_declaration(Token token, Lexer ahead) {
  for (int modifiers = 0; modifiers < 2 && is_modifier(token.kind); modifiers++)
    token = lexer_next(&ahead);
  switch (token.kind) {
  case TOKEN_IMPORT:
  case TOKEN_CONST:
  case TOKEN_TYPE:
  case TOKEN_STRUCT:
  case TOKEN_ENUM:
  case TOKEN_PRED:
  case TOKEN_PREORDER:
  case TOKEN_PCM:
  case TOKEN_PROTOCOL:
  case TOKEN_FN:
  case TOKEN_ACTION:
  case TOKEN_EXTERN: {
    TokenKind next = lexer_next(&ahead).kind;
    return next == TOKEN_NAME || next == TOKEN_STRING;
  }
  default:
    return false;
  }
}

// Moves the lexer to the next declaration that starts at the margin. Brackets are no guide in broken text.
// That declaration may have begun before the refused token, if the one before it lacks its end.
static void skip_to_declaration(Rejection *rejection, uint32_t earliest) {
  Lexer *lexer = &rejection->lexer;
  for (size_t distance = 0; distance < 4; distance++) {
    Token token = rejection_token(rejection, distance);
    if (token.kind != TOKEN_END && token.kind != TOKEN_INVALID && token.span.start > earliest)
      lexer->offset = token.span.start;
  }
  for (Token token = lexer_next(lexer); token.kind != TOKEN_END; token = lexer_next(lexer)) {
    bool is_at_margin = token.span.start > 0 && lexer->source->text[token.span.start - 1] == '\n';
    if (is_at_margin && starts_declaration(token, *lexer)) {
      lexer->offset = token.span.start;
      return;
    }
  }
}

// Where the declaration that was refused starts.
static uint32_t failed_declaration(const Builder *builder, const Rejection *rejection) {
  FOR_EACH (token, rejection->tokens)
    if (token.span.start >= builder->settled && token.kind != TOKEN_SEMICOLON)
      return token.span.start;
  return rejection->lexer.offset;
}

static void report_nesting(Builder *builder) {
  Diagnostic *diagnostic = report_error(builder->diagnostics, CODE_LIMIT, builder->too_deep,
                                        "this is nested more than %d levels deep", MAXIMUM_NESTING);
  diagnostic_remark(diagnostic, "help",
                    "each bracket, operator and `else if` is a level; name some of the parts with `let`");
  builder->too_deep = (Span){0};
}

bool parse_module(Arena *arena, Interner *names, const Source *source, Module *module,
                  Diagnostics *diagnostics) {
  Builder builder = {.arena = arena, .module = module, .diagnostics = diagnostics};
  Rejection rejection = {.lexer = {.arena = arena, .names = names, .source = source}};
  size_t earlier = diagnostics->list.count;
  while (diagnostics->list.count - earlier < MAXIMUM_SYNTAX_ERRORS &&
         !parse_declarations(&builder, &rejection)) {
    if (builder.too_deep.file != 0)
      report_nesting(&builder);
    else
      report_rejection(diagnostics, &rejection);
    skip_to_declaration(&rejection, failed_declaration(&builder, &rejection));
  }
  return diagnostics->list.count == earlier;
}
