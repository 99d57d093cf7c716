// The interning table: a map from content hash to the chain of strings with that hash.
#include "base/intern.h"

#include <string.h>
#include <xxhash.h>

typedef struct Interned {
  const struct Interned *next;
  size_t length;
  const char *bytes;
} Interned;

const char *intern_bytes(Interner *interner, const char *bytes, size_t length) {
  uint64_t hash = XXH3_64bits(bytes, length);
  const Interned *first = map_get(&interner->buckets, hash);
  for (const Interned *entry = first; entry; entry = entry->next)
    if (entry->length == length && (length == 0 || memcmp(entry->bytes, bytes, length) == 0))
      return entry->bytes;
  Interned *added = ARENA_NEW(interner->arena, Interned);
  *added = (Interned){first, length, arena_string(interner->arena, bytes, length)};
  map_put(interner->arena, &interner->buckets, hash, added);
  return added->bytes;
}

const char *intern(Interner *interner, const char *string) {
  return intern_bytes(interner, string, strlen(string));
}
