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

static void grow(Arena *arena, Map *map) {
  Map grown = {.count = map->count, .capacity = map->capacity ? 2 * map->capacity : 8};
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
    grow(arena, map);
  MapEntry *entry = find_entry(map, key);
  if (!entry->is_used)
    map->count++;
  *entry = (MapEntry){key, value, true};
}
