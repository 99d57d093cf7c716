// Everything that is decided without a proof: names, types, ghost and atomic effects, storability,
// positivity, structural termination and persistence.
#pragma once

#include "base/intern.h"
#include "report/diagnostic.h"
#include "syntax/ast.h"

// Rewrites the modules in place into the typed form that syntax/ast.h describes.
//
// Returns false if anything is wrong that other declarations could rely on: a type, a signature, a contract,
// or the body of something pure. Then nothing can be proved. Otherwise the functions whose bodies were
// rejected have `has_errors`, and the rest can still be elaborated.
bool check_types(Arena *arena, Interner *names, Modules modules, Diagnostics *diagnostics);
