// A mutation replaces one range of the text, which it finds through the real lexer.
#include "fuzz/mutator.h"

#include "base/text.h"
#include "schedule/random.h"
#include "syntax/lexer.h"
#include "syntax/loader.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum {
  NEARBY_TOKENS = 40,
  ATTEMPTS = 1000
};

Corpus corpus_load(Arena *arena) {
  static const char *const patterns[] = {"samples/*.stl", "samples/*/*.stl", "tests/programs/*/*.stl"};
  Corpus corpus = {0};
  for (size_t row = 0; row < ARRAY_LENGTH(patterns); row++) {
    glob_t found = {0};
    glob(patterns[row], 0, NULL, &found);
    for (size_t index = 0; index < found.gl_pathc; index++) {
      Text text = {.arena = arena};
      const char *path = arena_format(arena, "%s", found.gl_pathv[index]);
      if (read_source_file(&text, path) == 0 && !strstr(text_string(&text), "import \"") &&
          !strstr(text_string(&text), "extern"))
        VECTOR_PUSH(arena, corpus, ((Specimen){path, text_string(&text)}));
    }
    globfree(&found);
  }
  return corpus;
}

typedef struct {
  Arena *arena;
  Random random;
  const char *text;
  VECTOR(Token) tokens;
} Mutator;

static size_t draw(Mutator *mutator, size_t bound) {
  return random_below(&mutator->random, bound);
}

static const char *text_of(const Mutator *mutator, Span span) {
  return arena_string(mutator->arena, mutator->text + span.start, span.end - span.start);
}

static const char *replaced(const Mutator *mutator, Span span, const char *replacement) {
  return arena_format(mutator->arena, "%.*s%s%s", (int)span.start, mutator->text, replacement,
                      mutator->text + span.end);
}

static const char *replace_by_relative(Mutator *mutator, size_t position) {
  static const char *const families[][7] = {{"+", "-", "*", "/", "%"},
                                            {"<", "<=", ">", ">=", "==", "!="},
                                            {"&&", "||", "==>", "**"},
                                            {"true", "false"},
                                            {"requires", "ensures", "preserves"},
                                            {"break", "continue", "return"},
                                            {"fold", "unfold"},
                                            {"assert", "drop"},
                                            {"|->", "|->[1/2]"},
                                            {"forall", "exists"},
                                            {"send", "recv"},
                                            {"acquire", "release"},
                                            {"faa", "exchange"},
                                            {"not", ""},
                                            {"ghost", "atomic", ""},
                                            {"fn", "atomic fn", "ghost fn", "action"},
                                            {"pred", "persistent pred"},
                                            {"old", ""},
                                            {"par", ""},
                                            {"0", "1", "2", "-1"},
                                            {"null", "_"}};
  Span span = mutator->tokens.items[position].span;
  const char *word = text_of(mutator, span);
  for (size_t row = 0; row < ARRAY_LENGTH(families); row++) {
    size_t count = 0;
    bool is_member = false;
    for (; families[row][count]; count++)
      is_member |= strcmp(families[row][count], word) == 0;
    if (is_member)
      return replaced(mutator, span, families[row][draw(mutator, count)]);
  }
  if (mutator->tokens.items[position].kind != TOKEN_INT)
    return NULL;
  return replaced(mutator, span, arena_format(mutator->arena, "(%s %c 1)", word, "+-"[draw(mutator, 2)]));
}

// A name in the same surroundings is likely to have the same type.
static const char *replace_by_neighbour(Mutator *mutator, size_t position) {
  const Token *tokens = mutator->tokens.items;
  size_t other = position + draw(mutator, 2 * NEARBY_TOKENS) - NEARBY_TOKENS;
  if (position == 0 || other == 0 || other >= mutator->tokens.count - 1 ||
      tokens[position].kind != TOKEN_NAME || tokens[other].kind != TOKEN_NAME ||
      tokens[position + 1].kind != tokens[other + 1].kind ||
      tokens[position - 1].kind != tokens[other - 1].kind || tokens[position + 1].kind == TOKEN_COLON)
    return NULL;
  return replaced(mutator, tokens[position].span, text_of(mutator, tokens[other].span));
}

static int nesting_change(TokenKind kind) {
  return (kind == TOKEN_OPEN_BRACE || kind == TOKEN_OPEN_PARENTHESIS) -
         (kind == TOKEN_CLOSE_BRACE || kind == TOKEN_CLOSE_PARENTHESIS);
}

// Finds the `;` of the statement that starts at `position`, or returns 0 if none does.
static size_t statement_end(const Mutator *mutator, size_t position) {
  const Token *tokens = mutator->tokens.items;
  if (position == 0 ||
      (tokens[position - 1].kind != TOKEN_SEMICOLON && tokens[position - 1].kind != TOKEN_OPEN_BRACE))
    return 0;
  for (int depth = 0; position < mutator->tokens.count && depth >= 0; position++) {
    if (depth == 0 && tokens[position].kind == TOKEN_SEMICOLON)
      return position;
    depth += nesting_change(tokens[position].kind);
  }
  return 0;
}

static Span span_between(const Mutator *mutator, size_t first, size_t last) {
  Span span = mutator->tokens.items[first].span;
  span.end = mutator->tokens.items[last].span.end;
  return span;
}

static const char *change_statement(Mutator *mutator, size_t position) {
  // `@` is the statement.
  static const char *const shapes[] = {"",
                                       "@ @",
                                       "if sample() { @ }",
                                       "par({ @ }, { @ });",
                                       "par({ @ }, {});",
                                       "frame emp { @ }",
                                       "if sample() { return; } @"};
  size_t end = statement_end(mutator, position);
  if (end == 0 || mutator->tokens.items[position].kind == TOKEN_LET)
    return NULL;
  Span span = span_between(mutator, position, end);
  Text text = {.arena = mutator->arena};
  for (const char *letter = shapes[draw(mutator, ARRAY_LENGTH(shapes))]; *letter; letter++) {
    if (*letter == '@')
      text_append(&text, text_of(mutator, span));
    else
      text_append_bytes(&text, letter, 1);
  }
  return replaced(mutator, span, text_string(&text));
}

static const char *swap_statements(Mutator *mutator, size_t position) {
  size_t middle = statement_end(mutator, position);
  size_t end = middle ? statement_end(mutator, middle + 1) : 0;
  if (end == 0)
    return NULL;
  return replaced(mutator, span_between(mutator, position, end),
                  arena_format(mutator->arena, "%s %s",
                               text_of(mutator, span_between(mutator, middle + 1, end)),
                               text_of(mutator, span_between(mutator, position, middle))));
}

// From a `**` or `&&` to the next one, or to the end of its line or its brackets.
static const char *remove_conjunct(Mutator *mutator, size_t position) {
  const Token *tokens = mutator->tokens.items;
  if (tokens[position].kind != TOKEN_STAR && tokens[position].kind != TOKEN_AND)
    return NULL;
  size_t last = position + 1;
  for (int depth = nesting_change(tokens[last].kind); last + 2 < mutator->tokens.count; last++) {
    Token next = tokens[last + 1];
    bool ends_line =
        memchr(mutator->text + tokens[last].span.end, '\n', next.span.start - tokens[last].span.end);
    if (depth == 0 && (ends_line || nesting_change(next.kind) < 0 || next.kind == TOKEN_STAR ||
                       next.kind == TOKEN_AND || next.kind == TOKEN_SEMICOLON))
      break;
    depth += nesting_change(next.kind);
  }
  return replaced(mutator, span_between(mutator, position, last), "");
}

static void mutate_once(Mutator *mutator) {
  static const char *(*const mutations[])(Mutator *, size_t) = {
      replace_by_relative, replace_by_relative, replace_by_neighbour, change_statement,
      change_statement,    swap_statements,     remove_conjunct};
  Sources sources = {.arena = mutator->arena};
  Interner names = {.arena = mutator->arena};
  Lexer lexer = {mutator->arena, &names,
                 sources_add(&sources, "mutant", mutator->text, strlen(mutator->text)), 0};
  mutator->tokens.count = 0;
  do
    VECTOR_PUSH(mutator->arena, mutator->tokens, lexer_next(&lexer));
  while (VECTOR_LAST(mutator->tokens).kind != TOKEN_END);
  size_t chosen = draw(mutator, ARRAY_LENGTH(mutations));
  for (int attempt = 1; attempt <= ATTEMPTS && mutator->tokens.count > 1; attempt++) {
    // A program may have no place for the mutation that was chosen.
    size_t mutation = attempt < ATTEMPTS / 2 ? chosen : 0;
    const char *mutant = mutations[mutation](mutator, draw(mutator, mutator->tokens.count - 1));
    if (mutant && strcmp(mutant, mutator->text) != 0) {
      mutator->text = mutant;
      return;
    }
  }
}

const char *mutate_text(Arena *arena, const char *text, uint64_t seed) {
  Mutator mutator = {.arena = arena, .random = random_start(seed, STREAM_SAMPLES), .text = text};
  for (size_t count = 1 + (draw(&mutator, 4) == 0); count > 0; count--)
    mutate_once(&mutator);
  return mutator.text;
}

Specimen corpus_pick(Corpus corpus, uint64_t seed) {
  Specimen chosen = {"nothing", ""};
  uint64_t highest = 0;
  FOR_EACH (specimen, corpus) {
    uint64_t rank = XXH64(specimen.path, strlen(specimen.path), seed);
    if (rank >= highest) {
      highest = rank;
      chosen = specimen;
    }
  }
  return chosen;
}
