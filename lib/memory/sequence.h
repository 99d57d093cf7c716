// Sequence values. Length, indexing, slicing, concatenation and update are in value.h.
//
// A sequence is a window on one version of a buffer that it shares with the sequences it was made from. So
// slicing is O(1), and these are amortised O(1) on the newest version: `update`, and adding an element at
// either end. Doing one of them again to the same sequence gives the same window. Two windows that start
// at the same place compare in O(1). A version that has fallen far behind is copied once when it is next
// used.
#pragma once

#include "memory/value.h"

// Copies the elements.
Value value_sequence(const Value *elements, size_t count);
Value value_repeat(Value count, Value element);

Value value_is_prefix(Value prefix, Value whole);
Value value_count(Value sequence, Value element);

// These take a sequence that is not unknown, and positions that are in bounds.
size_t sequence_length(Value sequence);
Value sequence_get(Value sequence, size_t index);
Value sequence_update(Value sequence, size_t index, Value element);
Value sequence_slice(Value sequence, size_t from, size_t to);
Value sequence_concat(Value left, Value right);

// Whether the shorter is a prefix of the longer by the way that they were made. False says nothing.
bool sequences_share_start(Value left, Value right);
