// Bit sets of slots, at the edges of their words.
#include "run/slot_set.h"

#include <criterion/criterion.h>

Test(slot_set, packing_keeps_the_members_and_notices_changes) {
  Arena *arena = arena_create();
  SlotSet set = slot_set_create(arena, 1000);
  const int32_t members[] = {0, 63, 64, 999};
  for (size_t index = 0; index < ARRAY_LENGTH(members); index++)
    slot_set_add(set, members[index]);
  slot_set_add(set, -1);
  PackedSlots packed = {0};
  cr_assert(slots_repack(arena, &packed, set));
  cr_assert_not(slots_repack(arena, &packed, set));
  cr_assert_eq(packed.count, 3);
  SlotList list = packed_slots_list(arena, packed);
  cr_assert_eq(list.count, ARRAY_LENGTH(members));
  cr_assert_arr_eq(list.items, members, sizeof members);
  slot_set_remove(set, 999);
  cr_assert(slots_repack(arena, &packed, set));
  cr_assert(packed_slots_has(packed, 64));
  cr_assert_not(packed_slots_has(packed, 999));
  arena_destroy(arena);
}

Test(slot_set, a_selection_is_half_open) {
  Arena *arena = arena_create();
  SlotSet all = slot_set_create(arena, 192);
  SlotSet except = slot_set_create(arena, 192);
  SlotSet part = slot_set_create(arena, 192);
  for (int32_t slot = 0; slot < 192; slot++)
    slot_set_add(all, slot);
  slot_set_add(except, 100);
  for (int32_t first = 0; first <= 192; first += 16) {
    for (int32_t end = first; end <= 192; end += 8) {
      slot_set_select(part, all, first, end, except);
      for (int32_t slot = 0; slot < 192; slot++)
        cr_assert_eq(slot_set_has(part, slot), first <= slot && slot < end && slot != 100);
    }
  }
  arena_destroy(arena);
}
