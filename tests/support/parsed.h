// A program parsed from a string, with the prelude and whatever it imports, for unit tests.
#pragma once

#include "syntax/loader.h"

typedef struct {
  Arena *arena;
  Interner names;
  Sources sources;
  Diagnostics diagnostics;
  Modules modules;
  bool is_loaded; // There were no errors.
} Parsed;

// The file is shown as "test.stl".
Parsed *parse_text(const char *text);
Parsed *parse_bytes(const char *path, const char *bytes, size_t length);
void parsed_destroy(Parsed *parsed);

// A declaration of the text itself, or NULL.
Declaration *parsed_declaration(const Parsed *parsed, const char *name);

// All of `diagnostics`, as the command line shows them.
const char *parsed_report(Parsed *parsed);
