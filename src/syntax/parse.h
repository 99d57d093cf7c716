// From the text of one file to its syntax tree.
#pragma once

#include "base/intern.h"
#include "report/diagnostic.h"
#include "syntax/ast.h"
#include "syntax/source.h"

// Fills in the imports and declarations of `module`. Returns false after reporting errors, at most one for
// each declaration; the module must not be type-checked then.
bool parse_module(Arena *arena, Interner *names, const Source *source, Module *module,
                  Diagnostics *diagnostics);
