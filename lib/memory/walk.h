// An explicit stack for walks over values, so that their depth is bounded by memory and not by the C stack.
#pragma once

#include "memory/value.h"

#include <string.h>

// The parts of `value` from `next` up to `count` are still to be visited.
typedef struct {
  Value value;
  union {
    Value companion;     // What a comparison compares it with.
    const char *closing; // What a printer prints after its parts.
  };
  size_t next;
  size_t count;
} Visit;

// Must not be copied once it has started.
typedef struct {
  Visit *visits;
  size_t depth;
  size_t capacity;
  Visit shallow[8]; // Enough for most walks, which then allocate nothing.
} Walk;

static inline void walk_start(Walk *walk) {
  walk->visits = walk->shallow;
  walk->depth = 0;
  walk->capacity = ARRAY_LENGTH(walk->shallow);
}

// A visit is valid until the next push.
static inline Visit *walk_push(Walk *walk, Value value) {
  if (walk->depth == walk->capacity) {
    walk->capacity *= 2;
    Visit *visits = collector_allocate(walk->capacity * sizeof(Visit));
    walk->visits = memcpy(visits, walk->visits, walk->depth * sizeof(Visit));
  }
  walk->visits[walk->depth] = (Visit){.value = value, .count = value_part_count(value)};
  return &walk->visits[walk->depth++];
}

static inline Visit *walk_top(Walk *walk) {
  return &walk->visits[walk->depth - 1];
}
