// A table that numbers tuples of words, densely and in order of first appearance. Whole tuples are compared,
// so a collision of hashes never merges two of them. A zeroed table is empty.
#pragma once

#include "search/growable.h"

#include <stdint.h>

typedef VECTOR(uint32_t) WordVector;

typedef struct {
  const uint32_t *words;
  size_t count;
} Tuple;

typedef struct {
  WordVector words;
  WordVector ends; // Where each tuple ends in `words`.
  struct TupleSlot *slots;
  size_t slot_count;
} Tuples;

#define NO_TUPLE UINT32_MAX
#define TUPLE(...) ((Tuple){(uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)})

// A tuple that is new gets the number that `tuples_count` gave before. It must not lie in the table itself.
uint32_t tuples_intern(Tuples *tuples, Tuple tuple);
uint32_t tuples_find(const Tuples *tuples, Tuple tuple); // Or NO_TUPLE.

void tuples_clear(Tuples *tuples);
void tuples_free(Tuples *tuples);
size_t tuples_bytes(const Tuples *tuples);

static inline size_t tuples_count(const Tuples *tuples) {
  return tuples->ends.count;
}

// Valid until the next tuple is added.
static inline Tuple tuples_get(const Tuples *tuples, uint32_t number) {
  uint32_t start = number == 0 ? 0 : tuples->ends.items[number - 1];
  return (Tuple){tuples->words.items + start, tuples->ends.items[number] - start};
}

static inline Tuple words_tuple(WordVector words) {
  return (Tuple){words.items, words.count};
}

// A 64-bit number takes two words.
static inline void words_push_wide(WordVector *words, uint64_t wide) {
  GROWABLE_RESERVE(*words, words->count + 2);
  words->items[words->count++] = (uint32_t)wide;
  words->items[words->count++] = (uint32_t)(wide >> 32);
}

static inline uint64_t tuple_wide(Tuple tuple, size_t index) {
  return tuple.words[index] | (uint64_t)tuple.words[index + 1] << 32;
}

// Appends the length, and then the bytes padded to whole words.
void words_push_bytes(WordVector *words, const char *bytes, size_t length);

// Orders words for `qsort`.
int words_order(const void *left, const void *right);
