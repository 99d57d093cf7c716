// A bump allocator over a chain of blocks that double in size.
#include "base/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Most arenas hold one line of text or one search, and `malloc` is quickest below a kilobyte.
enum {
  FIRST_BLOCK_SIZE = 960,
  LARGEST_BLOCK_SIZE = 4 * 1024 * 1024
};

typedef struct ArenaBlock {
  struct ArenaBlock *previous;
  size_t capacity;
  size_t used;
  alignas(max_align_t) unsigned char bytes[];
} ArenaBlock;

struct Arena {
  ArenaBlock *block;
  size_t size;
};

_Noreturn void out_of_memory(void) {
  raise(SIGNAL_OUT_OF_MEMORY);
  abort();
}

static void *allocate_zeroed(size_t size) {
  void *memory = calloc(1, size);
  if (!memory)
    out_of_memory();
  return memory;
}

Arena *arena_create(void) {
  return allocate_zeroed(sizeof(Arena));
}

static void free_blocks(ArenaBlock *block) {
  while (block) {
    ArenaBlock *previous = block->previous;
    free(block);
    block = previous;
  }
}

void arena_destroy(Arena *arena) {
  if (!arena)
    return;
  free_blocks(arena->block);
  free(arena);
}

void arena_clear(Arena *arena) {
  ArenaBlock *newest = arena->block;
  if (!newest)
    return;
  free_blocks(newest->previous);
  memset(newest->bytes, 0, newest->used);
  newest->previous = NULL;
  newest->used = 0;
}

static void add_block(Arena *arena, size_t needed) {
  size_t capacity = arena->size < FIRST_BLOCK_SIZE ? FIRST_BLOCK_SIZE : arena->size;
  if (capacity > LARGEST_BLOCK_SIZE)
    capacity = LARGEST_BLOCK_SIZE;
  if (capacity < needed)
    capacity = needed;
  ArenaBlock *block = allocate_zeroed(sizeof(ArenaBlock) + capacity);
  block->previous = arena->block;
  block->capacity = capacity;
  arena->block = block;
  arena->size += capacity;
}

void *arena_allocate(Arena *arena, size_t size) {
  size_t rounded = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
  if (!arena->block || arena->block->capacity - arena->block->used < rounded)
    add_block(arena, rounded);
  void *memory = arena->block->bytes + arena->block->used;
  arena->block->used += rounded;
  return memory;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
  void *copy = arena_allocate(arena, size);
  if (size > 0)
    memcpy(copy, bytes, size);
  return copy;
}

char *arena_string(Arena *arena, const char *bytes, size_t length) {
  char *copy = arena_allocate(arena, length + 1);
  if (length > 0)
    memcpy(copy, bytes, length);
  return copy;
}

char *arena_format_list(Arena *arena, const char *format, va_list arguments) {
  va_list measured;
  va_copy(measured, arguments);
  int length = vsnprintf(NULL, 0, format, measured);
  va_end(measured);
  size_t size = length < 0 ? 1 : (size_t)length + 1;
  char *text = arena_allocate(arena, size);
  vsnprintf(text, size, format, arguments);
  return text;
}

char *arena_format(Arena *arena, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = arena_format_list(arena, format, arguments);
  va_end(arguments);
  return text;
}
