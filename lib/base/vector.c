// The growth policy of vectors.
#include "base/vector.h"

#include <string.h>

void *vector_grow(Arena *arena, const void *items, size_t count, size_t *capacity, size_t item_size) {
  *capacity = count == 0 ? 2 : 2 * count;
  void *grown = arena_allocate(arena, *capacity * item_size);
  if (count > 0)
    memcpy(grown, items, count * item_size);
  return grown;
}
