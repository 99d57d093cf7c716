// Sets of slots. A large procedure has many slots and many places, but few slots matter at each, so a set
// that is kept has only its words that are not zero.
#pragma once

#include "base/vector.h"

#include <stdint.h>

typedef uint64_t SlotWord;
enum {
  SLOT_WORD_BITS = 64
};

// One bit for every slot. Negative numbers, which are constants, are never members.
typedef struct {
  SlotWord *words;
  size_t count;
} SlotSet;

// A zeroed one is empty.
typedef struct {
  const SlotWord *words;
  const uint32_t *positions;
  size_t count;
} PackedSlots;

typedef VECTOR(int32_t) SlotList;

SlotSet slot_set_create(Arena *arena, size_t slot_count);
void slot_set_clear(SlotSet set);
void slot_set_add_packed(SlotSet set, PackedSlots more);

// Makes `part` the members of `set` from `first` up to `end` that are not in `except`.
void slot_set_select(SlotSet part, SlotSet set, int32_t first, int32_t end, SlotSet except);
void slot_set_subtract(SlotSet set, SlotSet other);

static inline bool slot_set_has(SlotSet set, int32_t slot) {
  return slot >= 0 && (set.words[slot / SLOT_WORD_BITS] >> slot % SLOT_WORD_BITS & 1);
}

static inline void slot_set_add(SlotSet set, int32_t slot) {
  if (slot >= 0)
    set.words[slot / SLOT_WORD_BITS] |= (SlotWord)1 << slot % SLOT_WORD_BITS;
}

static inline void slot_set_remove(SlotSet set, int32_t slot) {
  if (slot >= 0)
    set.words[slot / SLOT_WORD_BITS] &= ~((SlotWord)1 << slot % SLOT_WORD_BITS);
}

// Makes `*packed` equal to `set`, and returns whether that changed it.
bool slots_repack(Arena *arena, PackedSlots *packed, SlotSet set);
bool packed_slots_has(PackedSlots packed, int32_t slot);

// In increasing order.
SlotList packed_slots_list(Arena *arena, PackedSlots packed);
