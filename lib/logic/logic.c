// The life of a Logic, its hash-consing tables, and variables.
#include "logic/tables.h"

#include <stdlib.h>

enum {
  FIRST_TABLE_CAPACITY = 256
};

static void grow(UniqueTable *table) {
  size_t capacity = table->capacity ? 2 * table->capacity : FIRST_TABLE_CAPACITY;
  UniqueSlot *slots = calloc(capacity, sizeof(UniqueSlot));
  if (!slots)
    out_of_memory();
  for (size_t old = 0; old < table->capacity; old++) {
    if (!table->slots[old].item)
      continue;
    size_t index = table->slots[old].hash;
    while (slots[index & (capacity - 1)].item)
      index++;
    slots[index & (capacity - 1)] = table->slots[old];
  }
  free(table->slots);
  table->slots = slots;
  table->capacity = capacity;
}

UniqueSlot *unique_find(UniqueTable *table, uint64_t hash, const void *shape, SameContents *same) {
  if (2 * (table->count + 1) > table->capacity)
    grow(table);
  for (size_t index = hash;; index++) {
    UniqueSlot *slot = &table->slots[index & (table->capacity - 1)];
    if (!slot->item || (slot->hash == hash && same(slot->item, shape)))
      return slot;
  }
}

void unique_add(UniqueTable *table, UniqueSlot *slot, uint64_t hash, const void *item) {
  *slot = (UniqueSlot){hash, item};
  table->count++;
}

Logic *logic_create(void) {
  Arena *arena = arena_create();
  Logic *logic = ARENA_NEW(arena, Logic);
  logic->arena = arena;
  Type *boolean = type_basic(logic, TYPE_BOOL);
  logic->booleans[false] = term_intern(logic, &(Term){.kind = TERM_BOOLEAN, .type = boolean});
  logic->booleans[true] = term_intern(logic, &(Term){.kind = TERM_BOOLEAN, .type = boolean, .boolean = true});
  return logic;
}

void logic_destroy(Logic *logic) {
  if (!logic)
    return;
  free(logic->types.slots);
  free(logic->terms.slots);
  arena_destroy(logic->arena);
}

Arena *logic_arena(Logic *logic) {
  return logic->arena;
}

bool logic_is_exhausted(const Logic *logic) {
  return logic->is_exhausted;
}

Variable *variable_create(Logic *logic, const char *name, Type *type, VariableKind kind) {
  Variable *variable = ARENA_NEW(logic->arena, Variable);
  *variable = (Variable){.name = name, .type = type, .kind = kind, .id = logic->variable_count++};
  variable->term = term_intern(logic, &(Term){.kind = TERM_VARIABLE, .type = type, .variable = variable});
  return variable;
}
