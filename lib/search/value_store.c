// Interning works from the leaves up, and stops at objects that are canonical already, so it costs about as
// much as the values that a step has made.
#include "search/value_store.h"

#include "base/map.h"
#include "memory/sequence.h"
#include "memory/table.h"
#include "memory/walk.h"

// A shape is one word of the object's header, two for its label, and two for each part.
#define FIRST_PART_WORD 3

void value_store_free(ValueStore *store) {
  tuples_free(&store->shapes);
  tuples_free(&store->addresses);
  tuples_free(&store->met);
  tuples_free(&store->classes);
  free(store->next_indices.items);
  free(store->facts.items);
  free(store->scratch.items);
}

size_t value_store_bytes(const ValueStore *store) {
  // The objects themselves are about as large as their shapes.
  return 2 * tuples_bytes(&store->shapes) + tuples_bytes(&store->addresses) + GROWABLE_BYTES(store->facts) +
         GROWABLE_BYTES(store->objects);
}

void value_store_begin(ValueStore *store, uint32_t owner) {
  tuples_clear(&store->met);
  store->replacements.count = 0;
  store->newcomers.count = 0;
  store->parts.count = 0;
  store->owner = owner;
  tuples_clear(&store->classes);
  store->next_indices.count = 0;
  store->era++;
}

void value_store_reserve(ValueStore *store, uint32_t cell) {
  store->facts.items[cell].present = store->era;
}

#define ADDRESS_OF(value) TUPLE((uint32_t)(value).bits, (uint32_t)((value).bits >> 32))

uint32_t value_store_number(const ValueStore *store, Value value) {
  return tuples_find(&store->addresses, ADDRESS_OF(value));
}

static bool is_closure(const Object *object) {
  return object->kind == OBJECT_OPAQUE && object->variant == OPAQUE_CLOSURE;
}

static Value *opaque_parts(Object *object) {
  return is_closure(object) ? ((Closure *)object)->captures : ((Claim *)object)->parts;
}

// As `value_part_count` and `value_part`, but these also look inside slices, closures and claims.

static size_t part_count(Value value) {
  const Object *object = value_object(value);
  if (object->kind == OBJECT_SLICE)
    return 1;
  return object->kind == OBJECT_OPAQUE ? object->count : value_part_count(value);
}

static Value part_of(Value value, size_t index) {
  Object *object = value_object(value);
  if (object->kind == OBJECT_SLICE)
    return value_of_object(cell_of(value));
  return object->kind == OBJECT_OPAQUE ? opaque_parts(object)[index] : value_part(value, index);
}

// What an object has besides its header and its parts.
static uint64_t label_of(const Object *object) {
  switch (object->kind) {
  case OBJECT_DATA:
    return pointer_key(((const Record *)object)->constructor);
  case OBJECT_PROTOCOL:
    return pointer_key(((const Record *)object)->state);
  case OBJECT_SLICE:
    return pair_key((uint32_t)((const Slice *)object)->offset, (uint32_t)((const Slice *)object)->length);
  case OBJECT_IDENTITY:
    return pointer_key(((const Cell *)object)->class);
  default:
    return is_closure(object) ? pointer_key(((const Closure *)object)->code) : 0;
  }
}

static void start_shape(ValueStore *store, const Object *object) {
  store->scratch.count = 0;
  GROWABLE_PUSH(store->scratch,
                object->kind | (uint32_t)object->variant << 8 | (uint32_t)object->flags << 16);
  words_push_wide(&store->scratch, label_of(object));
}

static uint32_t intern_shape(ValueStore *store) {
  store->work += store->scratch.count;
  return tuples_intern(&store->shapes, words_tuple(store->scratch));
}

static void add_object(ValueStore *store, Value object, StoredValue facts) {
  tuples_intern(&store->addresses, ADDRESS_OF(object));
  values_push(&store->objects, object);
  GROWABLE_PUSH(store->facts, facts);
}

static uint32_t name_cell(ValueStore *store, const Cell *cell, uint32_t index) {
  const Object *header = &cell->identity.object;
  start_shape(store, header);
  GROWABLE_PUSH(store->scratch, header->count);
  GROWABLE_PUSH(store->scratch, store->owner);
  GROWABLE_PUSH(store->scratch, index);
  uint32_t number = intern_shape(store);
  if (number == store->objects.count) {
    Cell *named = heap_allocate(&(Heap){0}, cell->class, header->count - CELL_NAMED_VALUES);
    named->identity = (Identity){*header, number};
    add_object(store, value_of_object(named), (StoredValue){.is_cell = true, .has_cells = true});
  }
  return number;
}

static Value intern_cell(ValueStore *store, const Cell *cell) {
  // The caller will go through the contents, which it should not even start on if it cannot finish.
  store->work += cell->identity.object.count;
  if (value_store_is_exhausted(store))
    return VALUE_UNKNOWN;
  // Each place that allocates counts for itself, so that cells which come and go rename no others.
  uint32_t class = tuples_intern(&store->classes, ADDRESS_OF(value_of_object(cell->class)));
  if (class == store->next_indices.count)
    GROWABLE_PUSH(store->next_indices, 0);
  uint32_t number;
  do
    number = name_cell(store, cell, store->next_indices.items[class]++);
  while (store->facts.items[number].present == store->era);
  values_push(&store->newcomers, value_of_object(cell));
  values_push(&store->newcomers, store->objects.items[number]);
  return store->objects.items[number];
}

static void push_number(WordVector *words, Value value) {
  mpq_t number;
  mpq_init(number);
  value_to_number(value, number);
  GROWABLE_PUSH(*words, mpq_sgn(number) < 0);
  mpz_srcptr halves[] = {mpq_numref(number), mpq_denref(number)};
  for (size_t half = 0; half < ARRAY_LENGTH(halves); half++)
    words_push_bytes(words, (const char *)mpz_limbs_read(halves[half]),
                     mpz_size(halves[half]) * sizeof(mp_limb_t));
  mpq_clear(number);
}

static Value rebuild_table(ObjectKind kind, const Value *parts, size_t count) {
  Value table = kind == OBJECT_SET ? VALUE_EMPTY_SET : VALUE_EMPTY_MAP;
  for (size_t index = 0; index < count; index += kind == OBJECT_SET ? 1 : 2)
    table = table_put(table, parts[index], kind == OBJECT_SET ? VALUE_UNIT : parts[index + 1]);
  return table;
}

// A value like `model` with other parts.
static Value rebuild(Value model, const Value *parts, size_t count) {
  const Object *object = value_object(model);
  switch (object->kind) {
  case OBJECT_SLICE:
    return value_array(value_object(parts[0]), ((const Slice *)object)->offset,
                       ((const Slice *)object)->length);
  case OBJECT_SEQUENCE:
    return value_sequence(parts, count);
  case OBJECT_SET:
  case OBJECT_MAP:
    return rebuild_table(object->kind, parts, count);
  default: {
    size_t head = object->kind != OBJECT_OPAQUE ? sizeof(Record)
                  : is_closure(object)          ? sizeof(Closure)
                                                : sizeof(Claim);
    char *copy = memcpy(collector_allocate(head + count * sizeof(Value)), object, head);
    memcpy(copy + head, parts, count * sizeof(Value));
    return value_of_object(copy);
  }
  }
}

static bool has_cells(const ValueStore *store, Value value) {
  return value_is_object(value) && store->facts.items[value_store_number(store, value)].has_cells;
}

// The canonical object like `value`, given its canonical parts.
static Value intern_object(ValueStore *store, Value value, const Value *parts, size_t count) {
  const Object *object = value_object(value);
  if (object->kind == OBJECT_IDENTITY)
    return intern_cell(store, value_object(value));
  start_shape(store, object);
  if (object->kind == OBJECT_STRING)
    words_push_bytes(&store->scratch, ((const String *)object)->bytes, ((const String *)object)->length);
  else if (value_is_number(value))
    push_number(&store->scratch, value);
  for (size_t index = 0; index < count; index++)
    words_push_wide(&store->scratch, parts[index].bits);
  uint32_t number = intern_shape(store);
  if (number == store->objects.count) {
    StoredValue facts = {0};
    bool is_unchanged = true;
    for (size_t index = 0; index < count; index++) {
      facts.has_cells = facts.has_cells || has_cells(store, parts[index]);
      is_unchanged = is_unchanged && value_same(parts[index], part_of(value, index));
    }
    add_object(store, is_unchanged ? value : rebuild(value, parts, count), facts);
  }
  return store->objects.items[number];
}

// Pushes the canonical form of `value` on the stack of parts if it is known, and otherwise starts to visit
// it.
static void meet(ValueStore *store, Walk *walk, Value value) {
  store->work++;
  if (!value_is_object(value) || value_store_number(store, value) != NO_TUPLE) {
    values_push(&store->parts, value);
    return;
  }
  uint32_t met = tuples_find(&store->met, ADDRESS_OF(value));
  if (met != NO_TUPLE)
    values_push(&store->parts, store->replacements.items[met]);
  else
    walk_push(walk, value)->count = part_count(value);
}

Value value_store_intern(ValueStore *store, Value value) {
  if (!value_is_object(value))
    return value;
  Walk walk;
  walk_start(&walk);
  meet(store, &walk, value);
  while (walk.depth > 0) {
    Visit *visit = walk_top(&walk);
    if (value_store_is_exhausted(store))
      return VALUE_UNKNOWN;
    if (visit->next < visit->count) {
      meet(store, &walk, part_of(visit->value, visit->next++));
      continue;
    }
    store->parts.count -= visit->count;
    const Value *parts = visit->count > 0 ? store->parts.items + store->parts.count : NULL;
    Value canonical = intern_object(store, visit->value, parts, visit->count);
    tuples_intern(&store->met, ADDRESS_OF(visit->value));
    values_push(&store->replacements, canonical);
    values_push(&store->parts, canonical);
    walk.depth--;
  }
  return store->parts.items[--store->parts.count];
}

void value_store_start_visit(ValueStore *store) {
  store->visit++;
}

static void reach(ValueStore *store, Value value, WordVector *cells) {
  if (!value_is_object(value))
    return;
  uint32_t number = value_store_number(store, value);
  StoredValue *facts = &store->facts.items[number];
  if (!facts->has_cells || facts->visited == store->visit)
    return;
  facts->visited = store->visit;
  WordVector *pending = facts->is_cell ? cells : &store->scratch;
  GROWABLE_PUSH(*pending, number);
}

void value_store_visit(ValueStore *store, Value value, WordVector *cells) {
  store->scratch.count = 0;
  reach(store, value, cells);
  while (store->scratch.count > 0) {
    Tuple shape = tuples_get(&store->shapes, store->scratch.items[--store->scratch.count]);
    store->work += shape.count;
    for (size_t word = FIRST_PART_WORD; word < shape.count; word += 2)
      reach(store, (Value){tuple_wide(shape, word)}, cells);
  }
}
