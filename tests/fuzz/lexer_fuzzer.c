// Any bytes are decoded or refused, and the lexer moves through the text to its end, with spans inside it.
#include "fuzz/fuzzer.h"
#include "syntax/encoding.h"
#include "syntax/lexer.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Arena *arena = arena_create();
  Text text = {.arena = arena};
  decode_source(&text, (const char *)data, size);
  // A copy of exactly the right size lets AddressSanitizer see a read past the end.
  char *exact = strdup(text_string(&text));
  REQUIRE(strlen(exact) == text.length && !strchr(exact, '\r'));
  Sources sources = {.arena = arena};
  Interner names = {.arena = arena};
  Lexer lexer = {
      .arena = arena, .names = &names, .source = sources_add(&sources, "input", exact, text.length)};
  uint32_t passed = 0;
  for (Token token = lexer_next(&lexer); token.kind != TOKEN_END; token = lexer_next(&lexer)) {
    REQUIRE(passed <= token.span.start && token.span.start < token.span.end &&
            token.span.end <= lexer.offset);
    passed = lexer.offset;
  }
  REQUIRE(lexer.offset == text.length);
  free(exact);
  arena_destroy(arena);
  return 0;
}
