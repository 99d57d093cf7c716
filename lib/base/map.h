// A hash table from 64-bit keys or pointers to pointers, in an arena. A zeroed map is empty.
// It cannot be iterated, so no result can come to depend on addresses.
#pragma once

#include "base/arena.h"

#include <stdint.h>

typedef struct {
  struct MapEntry *entries;
  size_t count;
  size_t capacity;
} Map;

// NULL stands for an absent key, so storing NULL removes one.
void *map_get(const Map *map, uint64_t key);
void map_put(Arena *arena, Map *map, uint64_t key, const void *value);

// Makes room for `count` keys at once, which is cheaper than growing to that.
void map_reserve(Arena *arena, Map *map, size_t count);

static inline uint64_t pointer_key(const void *pointer) {
  return (uint64_t)(uintptr_t)pointer;
}

static inline uint64_t pair_key(uint32_t high, uint32_t low) {
  return (uint64_t)high << 32 | low;
}
