// Finite sets and maps, as persistent balanced trees in the order of `value_order`. They start from
// VALUE_EMPTY_SET and VALUE_EMPTY_MAP; their size, and a map's lookup and update, are in value.h.
// The result is UNKNOWN when it depends on how a key with unknown parts is ordered.
#pragma once

#include "memory/value.h"

// Of a set or a map.
Value value_contains(Value table, Value key);
Value value_remove(Value table, Value key);

Value value_insert(Value set, Value element);
Value value_union(Value left, Value right);
Value value_intersection(Value left, Value right);
Value value_difference(Value left, Value right);
Value value_is_subset(Value part, Value whole);
Value value_keys(Value map);

// These take a set or a map that is not unknown. In a set, every key has the value VALUE_UNIT.
typedef struct {
  Value key;
  Value value;
} TableEntry;

size_t table_size(Value table);
TableEntry table_entry(Value table, size_t position); // In key order.
Value table_get(Value table, Value key);              // UNKNOWN if it is absent.
Value table_put(Value table, Value key, Value value);
