// Seeded, well-typed, concurrent programs. About half are correct and should verify; each of the others has
// one injected fault, which nearly always makes it wrong.
#pragma once

#include "base/arena.h"

#include <stdint.h>

typedef struct {
  const char *text;
  const char *fault; // What was injected, or NULL.
} Generated;

Generated generate_program(Arena *arena, uint64_t seed);
