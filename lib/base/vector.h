// Typed growable arrays in an arena. A zeroed vector is empty. Copying one shares its items, so only one
// copy may be pushed to afterwards.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

#define VECTOR(type)                                                                                         \
  struct {                                                                                                   \
    type *items;                                                                                             \
    size_t count;                                                                                            \
    size_t capacity;                                                                                         \
  }

// Returns storage with room for `count + 1` items, which starts with the `count` given ones.
void *vector_grow(Arena *arena, const void *items, size_t count, size_t *capacity, size_t item_size);

// `item` is evaluated before the vector grows, so it may itself push to the same vector.
#define VECTOR_PUSH(arena, vector, item)                                                                     \
  do {                                                                                                       \
    __typeof__(*(vector).items) pushed_item = (item);                                                        \
    if ((vector).count >= (vector).capacity)                                                                 \
      (vector).items = vector_grow(arena, (vector).items, (vector).count, &(vector).capacity,                \
                                   sizeof(__typeof__(pushed_item)));                                         \
    (vector).items[(vector).count++] = pushed_item;                                                          \
  } while (0)

#define VECTOR_LAST(vector) ((vector).items[(vector).count - 1])

// Runs the next statement with a copy of each item as `item`, and its position as `item_index`.
// `break` and `continue` work as usual.
#define FOR_EACH(item, vector)                                                                               \
  for (size_t item##_index = 0, item##_more = 1; item##_more && item##_index < (vector).count;               \
       item##_index++)                                                                                       \
    for (__typeof__(*(vector).items) item = (item##_more = 0, (vector).items[item##_index]); !item##_more;   \
         item##_more = 1)

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
