// A big-endian Patricia tree: each branch tests the highest bit in which its keys differ.
#include "base/trie.h"

struct Trie {
  uint64_t low;  // A leaf's key, or the least key that a branch could hold.
  uint64_t high; // The greatest; equal to `low` exactly in a leaf.
  union {
    const void *value;
    Trie *children[2];
  };
};

static bool is_leaf(Trie *trie) {
  return trie->low == trie->high;
}

static bool covers(Trie *trie, uint64_t key) {
  return trie->low <= key && key <= trie->high;
}

static int side_of(Trie *branch, uint64_t key) {
  return key > branch->low + (branch->high - branch->low) / 2;
}

// Joins two tries whose ranges are disjoint.
static Trie *make_branch(Arena *arena, Trie *first, Trie *second) {
  if (!first || !second)
    return first ? first : second;
  uint64_t mask = UINT64_MAX >> __builtin_clzll(first->low ^ second->low);
  struct Trie *branch = ARENA_NEW(arena, struct Trie);
  branch->low = first->low & ~mask;
  branch->high = first->low | mask;
  branch->children[first->low > second->low] = first;
  branch->children[first->low < second->low] = second;
  return branch;
}

static Trie *make_leaf(Arena *arena, uint64_t key, const void *value) {
  if (!value)
    return NULL;
  struct Trie *leaf = ARENA_NEW(arena, struct Trie);
  *leaf = (struct Trie){.low = key, .high = key, .value = value};
  return leaf;
}

const void *trie_get(Trie *trie, uint64_t key) {
  while (trie && covers(trie, key)) {
    if (is_leaf(trie))
      return trie->value;
    trie = trie->children[side_of(trie, key)];
  }
  return NULL;
}

Trie *trie_put(Arena *arena, Trie *trie, uint64_t key, const void *value) {
  if (!trie || !covers(trie, key))
    return make_branch(arena, trie, make_leaf(arena, key, value));
  if (is_leaf(trie))
    return trie->value == value ? trie : make_leaf(arena, key, value);
  int side = side_of(trie, key);
  Trie *changed = trie_put(arena, trie->children[side], key, value);
  return changed == trie->children[side] ? trie : make_branch(arena, changed, trie->children[!side]);
}

static void collect_range(Arena *arena, Trie *trie, uint64_t low, uint64_t high, TrieEntries *entries) {
  if (!trie || trie->high < low || high < trie->low)
    return;
  if (is_leaf(trie)) {
    VECTOR_PUSH(arena, *entries, ((TrieEntry){trie->low, trie->value}));
    return;
  }
  collect_range(arena, trie->children[0], low, high, entries);
  collect_range(arena, trie->children[1], low, high, entries);
}

TrieEntries trie_range(Arena *arena, Trie *trie, uint64_t low, uint64_t high) {
  TrieEntries entries = {0};
  collect_range(arena, trie, low, high, &entries);
  return entries;
}

TrieEntries trie_entries(Arena *arena, Trie *trie) {
  return trie_range(arena, trie, 0, UINT64_MAX);
}

static void collect_difference(Arena *arena, Trie *trie, Trie *other, TrieEntries *entries) {
  if (!trie)
    return;
  while (other && covers(other, trie->low) && other->high - other->low > trie->high - trie->low)
    other = other->children[side_of(other, trie->low)];
  if (trie == other)
    return;
  if (!is_leaf(trie)) {
    collect_difference(arena, trie->children[0], other, entries);
    collect_difference(arena, trie->children[1], other, entries);
  } else if (trie_get(other, trie->low) != trie->value) {
    VECTOR_PUSH(arena, *entries, ((TrieEntry){trie->low, trie->value}));
  }
}

TrieEntries trie_difference(Arena *arena, Trie *trie, Trie *other) {
  TrieEntries entries = {0};
  collect_difference(arena, trie, other, &entries);
  return entries;
}
