// Open addressing with linear probing, at most half full.
#include "base/map.h"

#include <stdbool.h>

typedef struct MapEntry {
  uint64_t key;
  const void *value;
  bool is_used;
} MapEntry;

static MapEntry *find_entry(const Map *map, uint64_t key) {
  // Multiplying by the golden ratio spreads both consecutive numbers and aligned pointers.
  size_t index = (size_t)(((key ^ key >> 32) * UINT64_C(0x9e3779b97f4a7c15)) >> 32);
  for (;; index++) {
    MapEntry *entry = &map->entries[index & (map->capacity - 1)];
    if (!entry->is_used || entry->key == key)
      return entry;
  }
}

void map_reserve(Arena *arena, Map *map, size_t count) {
  if (2 * count <= map->capacity)
    return;
  Map grown = {.count = map->count, .capacity = 8};
  while (grown.capacity < 2 * count)
    grown.capacity *= 2;
  grown.entries = ARENA_ARRAY(arena, MapEntry, grown.capacity);
  for (size_t index = 0; index < map->capacity; index++)
    if (map->entries[index].is_used)
      *find_entry(&grown, map->entries[index].key) = map->entries[index];
  *map = grown;
}

void *map_get(const Map *map, uint64_t key) {
  return map->count ? (void *)find_entry(map, key)->value : NULL;
}

void map_put(Arena *arena, Map *map, uint64_t key, const void *value) {
  if (2 * (map->count + 1) > map->capacity)
    map_reserve(arena, map, map->count + 1);
  MapEntry *entry = find_entry(map, key);
  if (!entry->is_used)
    map->count++;
  *entry = (MapEntry){key, value, true};
}
