// The type checker accepts any syntax tree or says what is wrong with it.
#include "fuzz/fuzzer.h"
#include "support/parsed.h"
#include "syntax/encoding.h"
#include "syntax/lexer.h"
#include "types/check.h"

static bool imports_a_file(const char *bytes, size_t size) {
  Arena *arena = arena_create();
  Text text = {.arena = arena};
  decode_source(&text, bytes, size);
  Sources sources = {.arena = arena};
  Interner names = {.arena = arena};
  Lexer lexer = {arena, &names, sources_add(&sources, "input", text_string(&text), text.length), 0};
  bool is_found = false;
  for (TokenKind previous = TOKEN_INVALID; previous != TOKEN_END && !is_found;) {
    TokenKind kind = lexer_next(&lexer).kind;
    is_found = previous == TOKEN_IMPORT && kind == TOKEN_STRING;
    previous = kind;
  }
  arena_destroy(arena);
  return is_found;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  // An input that imports a file is passed over, so that nothing but the input is ever read.
  if (imports_a_file((const char *)data, size))
    return 0;
  Parsed *parsed = parse_bytes("input.stl", (const char *)data, size);
  if (parsed->is_loaded) {
    bool can_prove = check_types(parsed->arena, &parsed->names, parsed->modules, &parsed->diagnostics);
    bool has_errors = diagnostics_count(&parsed->diagnostics, SEVERITY_ERROR) > 0;
    REQUIRE(can_prove || has_errors);
    FOR_EACH (declaration, VECTOR_LAST(parsed->modules)->declarations)
      REQUIRE(has_errors || !declaration->has_errors);
    FOR_EACH (diagnostic, parsed->diagnostics.list)
      REQUIRE(diagnostic->span.file != 0 && diagnostic->code != CODE_INTERNAL);
    parsed_report(parsed);
  }
  parsed_destroy(parsed);
  return 0;
}
