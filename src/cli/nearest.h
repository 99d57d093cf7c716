// The word that a mistyped one was probably meant to be.
#pragma once

#include "base/arena.h"

// Start a search as `Nearest nearest = {.typed = word};`.
typedef struct {
  const char *typed;
  const char *best; // NULL while nothing is close enough.
  size_t distance;
} Nearest;

void nearest_consider(Nearest *nearest, const char *candidate);

// "; did you mean ...?" to end a message with, or "".
const char *nearest_hint(Arena *arena, const Nearest *nearest);
