// Vectors in `malloc` memory, for the tables of a search, which are too large to leave their earlier copies
// behind in an arena. A zeroed one is empty, and its owner frees `items`.
#pragma once

#include "base/vector.h"

#include <stdlib.h>

static inline void *growable_resize(void *items, size_t *capacity, size_t needed, size_t item_size) {
  *capacity = needed + needed / 2 + 16;
  items = realloc(items, *capacity * item_size);
  if (!items)
    out_of_memory();
  return items;
}

#define GROWABLE_RESERVE(vector, needed)                                                                     \
  do {                                                                                                       \
    if ((needed) > (vector).capacity)                                                                        \
      (vector).items = growable_resize((vector).items, &(vector).capacity, needed, sizeof *(vector).items);  \
  } while (0)

#define GROWABLE_PUSH(vector, ...)                                                                           \
  do {                                                                                                       \
    __typeof__(*(vector).items) pushed_item = (__VA_ARGS__);                                                 \
    GROWABLE_RESERVE(vector, (vector).count + 1);                                                            \
    (vector).items[(vector).count++] = pushed_item;                                                          \
  } while (0)

#define GROWABLE_BYTES(vector) ((vector).capacity * sizeof *(vector).items)
