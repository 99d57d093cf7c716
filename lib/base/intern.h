// Interned strings: equal contents give the same pointer, so names compare with `==`.
// Start a table as `Interner names = {.arena = arena};`.
#pragma once

#include "base/map.h"

typedef struct {
  Arena *arena;
  Map buckets;
} Interner;

// The result is NUL-terminated and lives as long as the arena. The bytes may include NUL.
const char *intern_bytes(Interner *interner, const char *bytes, size_t length);
const char *intern(Interner *interner, const char *string);
