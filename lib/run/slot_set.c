// Bit sets, and their packed form.
#include "run/slot_set.h"

#include <string.h>

SlotSet slot_set_create(Arena *arena, size_t slot_count) {
  size_t count = slot_count / SLOT_WORD_BITS + 1;
  return (SlotSet){ARENA_ARRAY(arena, SlotWord, count), count};
}

void slot_set_clear(SlotSet set) {
  memset(set.words, 0, set.count * sizeof(SlotWord));
}

void slot_set_add_packed(SlotSet set, PackedSlots more) {
  for (size_t index = 0; index < more.count; index++)
    set.words[more.positions[index]] |= more.words[index];
}

// The bits of one word for the slots below `end`.
static SlotWord bits_below(size_t word, int32_t end) {
  size_t start = word * SLOT_WORD_BITS;
  if ((size_t)end <= start)
    return 0;
  return (size_t)end - start >= SLOT_WORD_BITS ? ~(SlotWord)0 : ((SlotWord)1 << (end - start)) - 1;
}

void slot_set_select(SlotSet part, SlotSet set, int32_t first, int32_t end, SlotSet except) {
  slot_set_clear(part);
  for (size_t word = first / SLOT_WORD_BITS; word <= (size_t)end / SLOT_WORD_BITS; word++)
    part.words[word] =
        set.words[word] & ~except.words[word] & bits_below(word, end) & ~bits_below(word, first);
}

void slot_set_subtract(SlotSet set, SlotSet other) {
  for (size_t word = 0; word < set.count; word++)
    set.words[word] &= ~other.words[word];
}

bool slots_repack(Arena *arena, PackedSlots *packed, SlotSet set) {
  size_t count = 0;
  bool is_same = true;
  for (size_t word = 0; word < set.count; word++) {
    if (set.words[word] == 0)
      continue;
    is_same &=
        count < packed->count && packed->positions[count] == word && packed->words[count] == set.words[word];
    count++;
  }
  if (is_same && count == packed->count)
    return false;
  SlotWord *words = ARENA_ARRAY(arena, SlotWord, count);
  uint32_t *positions = ARENA_ARRAY(arena, uint32_t, count);
  *packed = (PackedSlots){words, positions, count};
  for (size_t word = 0; word < set.count; word++) {
    if (set.words[word] != 0) {
      *words++ = set.words[word];
      *positions++ = word;
    }
  }
  return true;
}

bool packed_slots_has(PackedSlots packed, int32_t slot) {
  for (size_t index = 0; slot >= 0 && index < packed.count; index++)
    if (packed.positions[index] == (uint32_t)slot / SLOT_WORD_BITS)
      return packed.words[index] >> slot % SLOT_WORD_BITS & 1;
  return false;
}

SlotList packed_slots_list(Arena *arena, PackedSlots packed) {
  SlotList slots = {0};
  for (size_t index = 0; index < packed.count; index++)
    slots.capacity += __builtin_popcountll(packed.words[index]);
  slots.items = ARENA_ARRAY(arena, int32_t, slots.capacity);
  for (size_t index = 0; index < packed.count; index++)
    for (SlotWord bits = packed.words[index]; bits != 0; bits &= bits - 1)
      slots.items[slots.count++] =
          (int32_t)(packed.positions[index] * SLOT_WORD_BITS) + __builtin_ctzll(bits);
  return slots;
}
