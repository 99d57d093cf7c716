// The functions and actions that are part of the language. Any declaration or local shadows them.
#pragma once

// The pure ones come first, up to BUILTIN_OLD.
// clang-format off
#define BUILTINS(X) \
  X(LEN, "len") X(UPDATE, "update") X(IS_PREFIX, "is_prefix") X(REPEAT, "repeat") X(COUNT, "count") \
  X(EMPTY_SET, "empty_set") X(EMPTY_MAP, "empty_map") X(CONTAINS, "contains") X(INSERT, "insert") \
  X(REMOVE, "remove") X(UNION, "union") X(INTERSECTION, "intersection") X(DIFFERENCE, "difference") \
  X(IS_SUBSET, "is_subset") X(KEYS, "keys") X(TO_PERM, "to_perm") X(ONE, "one") X(COMPOSABLE, "composable") \
  X(OP, "op") X(INCLUDED, "included") X(DONE, "done") X(SENDING, "sending") X(RECEIVING, "receiving") \
  X(ACCEPTS, "accepts") X(STEP, "step") X(DUAL, "dual") X(PAYLOAD, "payload") X(INV, "inv") \
  X(OBSERVED, "observed") X(ALLOCATED, "allocated") X(OLD, "old") X(ALLOC, "alloc") \
  X(ALLOC_MONO, "alloc_mono") X(ALLOC_CELL, "alloc_cell") X(ALLOC_ARRAY, "alloc_array") \
  X(GHOST_ALLOC, "ghost_alloc") X(GHOST_ALLOC_MONO, "ghost_alloc_mono") \
  X(GHOST_ALLOC_CELL, "ghost_alloc_cell") X(EXCHANGE, "exchange") X(CAS, "cas") X(FAA, "faa") \
  X(FREE, "free") X(GHOST_READ, "ghost_read") X(SAMPLE, "sample") X(PRINT, "print") X(WITNESS, "witness") \
  X(RECALL, "recall") X(CELL_MODIFY, "cell_modify") X(CELL_UPDATE, "cell_update") \
  X(CELL_SPLIT, "cell_split") X(CELL_JOIN, "cell_join") X(ARRAY_SPLIT, "array_split") \
  X(ARRAY_JOIN, "array_join") X(NEW_INVARIANT, "new_invariant")
// clang-format on

// In a typed call of `alloc_mono` or `ghost_alloc_mono` the preorder is in the type, and is no operand.
typedef enum {
#define DECLARE_BUILTIN(name, spelling) BUILTIN_##name,
  BUILTINS(DECLARE_BUILTIN)
#undef DECLARE_BUILTIN
} Builtin;
