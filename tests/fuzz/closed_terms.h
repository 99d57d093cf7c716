// The interpreter, the simplifier and Z3 give a closed term the same value.
#pragma once

#include "fuzz/trial.h"

// Integers and booleans in the notation of support/prefix_terms.h, one a line.
const char *generate_terms(Arena *arena, uint64_t seed);

void try_terms(Trial *trial, const char *lines);
