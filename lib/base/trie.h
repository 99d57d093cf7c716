// A persistent map from 64-bit keys to pointers. NULL is the empty trie. An update leaves the old version
// intact, which makes snapshots for branches and backtracking free.
#pragma once

#include "base/vector.h"

#include <stdint.h>

typedef const struct Trie Trie;

typedef struct {
  uint64_t key;
  const void *value;
} TrieEntry;
typedef VECTOR(TrieEntry) TrieEntries;

// NULL stands for an absent key, so storing NULL removes one.
const void *trie_get(Trie *trie, uint64_t key);
Trie *trie_put(Arena *arena, Trie *trie, uint64_t key, const void *value);

// The entries with `low <= key <= high`, in key order.
TrieEntries trie_range(Arena *arena, Trie *trie, uint64_t low, uint64_t high);
TrieEntries trie_entries(Arena *arena, Trie *trie);

// The entries of `trie` for which `other` has a different value or none, in key order. Parts that the two
// share are skipped, so comparing two versions costs about what changed between them.
TrieEntries trie_difference(Arena *arena, Trie *trie, Trie *other);
