// Open addressing. A slot keeps its tuple's hash, so that probing and growing seldom touch the tuples.
#include "search/tuples.h"

#include <string.h>
#include <sys/mman.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define FIRST_SLOT_COUNT 64
#define LARGE_PAGE_SIZE ((size_t)2 << 20)

typedef struct TupleSlot {
  uint32_t hash;
  uint32_t successor; // The tuple's number plus one, or 0 in an empty slot.
} TupleSlot;

static uint32_t hash_of(Tuple tuple) {
  return (uint32_t)XXH3_64bits(tuple.words, tuple.count * sizeof(uint32_t));
}

static bool are_equal(Tuple left, Tuple right) {
  if (left.count != right.count)
    return false;
  for (size_t index = 0; index < left.count; index++)
    if (left.words[index] != right.words[index])
      return false;
  return true;
}

// The slot that holds the tuple, or the empty one where it belongs.
static TupleSlot *slot_for(const Tuples *tuples, Tuple tuple, uint32_t hash) {
  for (size_t index = hash;; index++) {
    TupleSlot *slot = &tuples->slots[index & (tuples->slot_count - 1)];
    if (slot->successor == 0 ||
        (slot->hash == hash && are_equal(tuples_get(tuples, slot->successor - 1), tuple)))
      return slot;
  }
}

// Slots are probed at random, so a large table spends much of its time on translating addresses unless its
// pages are large too.
static TupleSlot *allocate_slots(size_t count) {
  size_t size = count * sizeof(TupleSlot);
  TupleSlot *slots = size < LARGE_PAGE_SIZE ? malloc(size) : aligned_alloc(LARGE_PAGE_SIZE, size);
  if (!slots)
    out_of_memory();
#ifdef MADV_HUGEPAGE
  if (size >= LARGE_PAGE_SIZE)
    madvise(slots, size, MADV_HUGEPAGE);
#endif
  return memset(slots, 0, size);
}

static void grow(Tuples *tuples) {
  size_t count = tuples->slot_count ? 2 * tuples->slot_count : FIRST_SLOT_COUNT;
  TupleSlot *slots = allocate_slots(count);
  for (size_t old = 0; old < tuples->slot_count; old++) {
    if (tuples->slots[old].successor == 0)
      continue;
    size_t index = tuples->slots[old].hash & (count - 1);
    while (slots[index].successor != 0)
      index = (index + 1) & (count - 1);
    slots[index] = tuples->slots[old];
  }
  free(tuples->slots);
  tuples->slots = slots;
  tuples->slot_count = count;
}

uint32_t tuples_intern(Tuples *tuples, Tuple tuple) {
  if (4 * tuples_count(tuples) >= 3 * tuples->slot_count)
    grow(tuples);
  uint32_t hash = hash_of(tuple);
  TupleSlot *slot = slot_for(tuples, tuple, hash);
  if (slot->successor == 0) {
    if (tuples->words.count + tuple.count >= UINT32_MAX)
      out_of_memory();
    GROWABLE_RESERVE(tuples->words, tuples->words.count + tuple.count + 1);
    for (size_t index = 0; index < tuple.count; index++)
      tuples->words.items[tuples->words.count++] = tuple.words[index];
    GROWABLE_PUSH(tuples->ends, (uint32_t)tuples->words.count);
    *slot = (TupleSlot){hash, (uint32_t)tuples_count(tuples)};
  }
  return slot->successor - 1;
}

uint32_t tuples_find(const Tuples *tuples, Tuple tuple) {
  return tuples->slot_count == 0 ? NO_TUPLE : slot_for(tuples, tuple, hash_of(tuple))->successor - 1;
}

void tuples_clear(Tuples *tuples) {
  // A table that was once large must not make every later use of it slow.
  if (tuples->slot_count > 8 * tuples_count(tuples) + FIRST_SLOT_COUNT)
    tuples_free(tuples);
  else if (tuples_count(tuples) > 0)
    memset(tuples->slots, 0, tuples->slot_count * sizeof *tuples->slots);
  tuples->words.count = 0;
  tuples->ends.count = 0;
}

void tuples_free(Tuples *tuples) {
  free(tuples->words.items);
  free(tuples->ends.items);
  free(tuples->slots);
  *tuples = (Tuples){0};
}

size_t tuples_bytes(const Tuples *tuples) {
  return GROWABLE_BYTES(tuples->words) + GROWABLE_BYTES(tuples->ends) +
         tuples->slot_count * sizeof(TupleSlot);
}

void words_push_bytes(WordVector *words, const char *bytes, size_t length) {
  GROWABLE_PUSH(*words, (uint32_t)length);
  if (length == 0)
    return;
  size_t end = words->count + (length + sizeof(uint32_t) - 1) / sizeof(uint32_t);
  GROWABLE_RESERVE(*words, end);
  words->items[end - 1] = 0;
  memcpy(words->items + words->count, bytes, length);
  words->count = end;
}

int words_order(const void *left, const void *right) {
  uint32_t first = *(const uint32_t *)left;
  uint32_t second = *(const uint32_t *)right;
  return (first > second) - (first < second);
}
