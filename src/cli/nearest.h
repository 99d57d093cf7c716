// The word that a mistyped one was probably meant to be. Start a search as `Nearest nearest = {.typed =
// word};`.
#pragma once

#include <stddef.h>

typedef struct {
  const char *typed;
  const char *best; // NULL while nothing is close enough.
  size_t distance;
} Nearest;

void nearest_consider(Nearest *nearest, const char *candidate);
