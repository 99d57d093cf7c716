// The containers of lib/base.
#include "base/intern.h"
#include "base/text.h"
#include "base/trie.h"
#include "support/fixture.h"

#include <stdalign.h>
#include <string.h>

SCRATCH_SUITE(base);

Test(base, arena_memory_is_zeroed_and_aligned_at_any_size) {
  for (size_t size = 1; size < (size_t)16 << 20; size = size * 5 + 1) {
    unsigned char *bytes = arena_allocate(scratch.arena, size);
    cr_assert((uintptr_t)bytes % alignof(max_align_t) == 0 && bytes[0] == 0 && bytes[size - 1] == 0);
    memset(bytes, 0xFF, size);
  }
}

Test(base, cleared_arena_gives_zeroed_memory_again) {
  Arena *arena = arena_create();
  for (size_t size = 1; size < (size_t)16 << 20; size = size * 5 + 1)
    for (int round = 0; round < 2; round++) {
      unsigned char *bytes = arena_allocate(arena, size);
      cr_assert(bytes[0] == 0 && bytes[size - 1] == 0);
      memset(bytes, 0xFF, size);
      arena_clear(arena);
    }
  arena_destroy(arena);
}

Test(base, loops_over_vectors_break_and_continue) {
  VECTOR(int) numbers = {0};
  for (int i = 0; i < 1000; i++)
    VECTOR_PUSH(scratch.arena, numbers, i);
  int sum = 0;
  FOR_EACH (number, numbers) {
    if (number % 2 == 0)
      continue;
    if (number_index > 100)
      break;
    sum += number;
  }
  cr_expect(sum == 50 * 50 && VECTOR_LAST(numbers) == 999);
}

Test(base, text_grows) {
  Text text = {.arena = scratch.arena};
  cr_expect_str_empty(text_string(&text));
  for (int i = 0; i < 1000; i++)
    text_format(&text, "%s%d", "n", 7);
  cr_expect_str_eq(text_string(&text), repeated(scratch.arena, "n7", 1000));
}

Test(base, interning_looks_at_every_byte) {
  Interner names = {.arena = scratch.arena};
  cr_expect_eq(intern(&names, "a"), intern_bytes(&names, "ab", 1));
  cr_expect_neq(intern_bytes(&names, "a\0b", 3), intern_bytes(&names, "a\0c", 3));
}

enum {
  KEYS = 500
};

// Spread over all 64 bits, in the order of the numbers.
static uint64_t key_of(size_t number) {
  return number * (UINT64_MAX / KEYS);
}

Test(base, maps_and_tries_agree_with_an_array) {
  static const char values[KEYS];
  const char *model[KEYS] = {0};
  Map map = {0};
  Trie *trie = NULL;
  for (size_t step = 0; step < 20 * KEYS; step++) {
    size_t number = (step * step + step / 7) % KEYS;
    model[number] = step % 3 == 0 ? NULL : &values[step % KEYS];
    map_put(scratch.arena, &map, key_of(number), model[number]);
    trie = trie_put(scratch.arena, trie, key_of(number), model[number]);
  }
  TrieEntries entries = trie_entries(scratch.arena, trie);
  size_t present = 0;
  for (size_t number = 0; number < KEYS; number++) {
    cr_assert(map_get(&map, key_of(number)) == model[number] &&
              trie_get(trie, key_of(number)) == model[number]);
    if (model[number])
      cr_assert_eq(entries.items[present++].key, key_of(number));
  }
  cr_expect(present > 0 && present == entries.count);
}

Test(base, old_tries_stay_intact_and_can_be_compared) {
  static const char first[] = "first";
  Trie *old = NULL;
  for (size_t number = 0; number < KEYS; number++)
    old = trie_put(scratch.arena, old, key_of(number), first);
  Trie *changed = trie_put(scratch.arena, trie_put(scratch.arena, old, key_of(7), "second"), key_of(9), NULL);
  cr_expect_eq(trie_get(old, key_of(9)), first);
  cr_expect_eq(trie_difference(scratch.arena, changed, old).count, 1);
  cr_expect_eq(trie_difference(scratch.arena, old, changed).count, 2);
  cr_expect_eq(trie_range(scratch.arena, changed, key_of(7), key_of(10)).count, 3);
}
