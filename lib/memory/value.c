// Strings, data, protocols and array slices, and the operations that apply to several types.
#include "memory/sequence.h"
#include "memory/table.h"
#include "memory/walk.h"

static String *string_create(size_t length) {
  String *string = collector_allocate_bytes(sizeof *string + length + 1);
  string->object = (Object){.kind = OBJECT_STRING};
  string->length = length;
  string->bytes[length] = '\0';
  return string;
}

Value value_string(const char *bytes, size_t length) {
  String *string = string_create(length);
  if (length > 0)
    memcpy(string->bytes, bytes, length);
  return value_of_object(string);
}

static Value string_concat(const String *left, const String *right) {
  String *string = string_create(left->length + right->length);
  memcpy(string->bytes, left->bytes, left->length);
  memcpy(string->bytes + left->length, right->bytes, right->length);
  return value_of_object(string);
}

static Record *record_allocate(ObjectKind kind, size_t count) {
  Record *record = collector_allocate(sizeof *record + count * sizeof(Value));
  record->object = (Object){.kind = kind, .count = (uint32_t)count};
  return record;
}

static Value record_fill(Record *record, const Value *fields) {
  for (size_t index = 0; index < record->object.count; index++)
    record->fields[index] = fields[index];
  return value_of_object(record);
}

Record *record_create(const Constructor *constructor) {
  Record *record = record_allocate(OBJECT_DATA, constructor->fields.count);
  record->constructor = constructor;
  return record;
}

Value value_construct(const Constructor *constructor, const Value *fields) {
  if (constructor->fields.count > 0)
    return record_fill(record_create(constructor), fields);
  if (constructor->datatype->kind == DATATYPE_TUPLE)
    return VALUE_UNIT;
  return (Value){(uintptr_t)constructor | TAG_CONSTRUCTOR};
}

Value value_rank(Value value) {
  if (value_kind(value) != OBJECT_DATA)
    return value_is_unknown(value) ? value : VALUE_ZERO;
  Walk walk;
  walk_start(&walk);
  walk_push(&walk, value);
  size_t height = 1;
  while (walk.depth > 0) {
    Visit *visit = walk_top(&walk);
    if (visit->next == visit->count) {
      walk.depth--;
      continue;
    }
    Value field = value_part(visit->value, visit->next++);
    if (value_is_unknown(field))
      return field;
    if (value_kind(field) == OBJECT_DATA)
      walk_push(&walk, field);
    height = walk.depth > height ? walk.depth : height;
  }
  return value_small((int64_t)height);
}

Value value_protocol(const ProtocolState *state, const Value *arguments, size_t count) {
  Record *record = record_allocate(OBJECT_PROTOCOL, count);
  record->state = state;
  return record_fill(record, arguments);
}

Value value_dual(Value protocol) {
  if (!value_is_object(protocol))
    return protocol;
  const Record *record = value_object(protocol);
  Record *dual = value_object(value_protocol(record->state, record->fields, record->object.count));
  dual->object.variant = !record->object.variant;
  return value_of_object(dual);
}

Value value_done(Value protocol) {
  return value_equal(protocol, VALUE_FINISHED);
}

Value value_sending(Value protocol) {
  if (!value_is_object(protocol))
    return value_not(value_done(protocol));
  const Record *record = value_object(protocol);
  return value_boolean(record->state->is_send != record->object.variant);
}

Value value_receiving(Value protocol) {
  return value_not(value_or(value_done(protocol), value_sending(protocol)));
}

Value value_array(Identity *block, size_t offset, size_t length) {
  Slice *slice = collector_allocate(sizeof *slice);
  *slice = (Slice){{.kind = OBJECT_SLICE}, block, offset, length};
  return value_of_object(slice);
}

Value value_length(Value value) {
  switch (value_kind(value)) {
  case OBJECT_SEQUENCE:
    return value_small((int64_t)sequence_length(value));
  case OBJECT_SLICE:
    return value_small((int64_t)((const Slice *)value_object(value))->length);
  default:
    return value_is_unknown(value) ? value : value_small((int64_t)table_size(value));
  }
}

static bool is_below(Value index, size_t bound) {
  return value_is_small(index) && (size_t)value_as_small(index) < bound;
}

Value value_index(Value collection, Value index) {
  if (value_kind(collection) != OBJECT_SEQUENCE)
    return table_get(collection, index);
  if (!is_below(index, sequence_length(collection)))
    return VALUE_UNKNOWN;
  return sequence_get(collection, (size_t)value_as_small(index));
}

Value value_slice(Value value, Value from, Value to) {
  if (value_is_unknown(value) || !is_below(to, (size_t)value_as_small(value_length(value)) + 1))
    return VALUE_UNKNOWN;
  size_t end = (size_t)value_as_small(to);
  if (!is_below(from, end + 1))
    return VALUE_UNKNOWN;
  size_t start = (size_t)value_as_small(from);
  if (value_kind(value) == OBJECT_SEQUENCE)
    return sequence_slice(value, start, end);
  const Slice *slice = value_object(value);
  return value_array(slice->block, slice->offset + start, end - start);
}

Value value_concat(Value left, Value right) {
  if (value_is_unknown(left) || value_is_unknown(right))
    return VALUE_UNKNOWN;
  if (value_kind(left) == OBJECT_STRING)
    return string_concat(value_object(left), value_object(right));
  return sequence_concat(left, right);
}

Value value_update(Value collection, Value index, Value element) {
  if (value_kind(collection) != OBJECT_SEQUENCE)
    return table_put(collection, index, element);
  if (!is_below(index, sequence_length(collection)))
    return VALUE_UNKNOWN;
  return sequence_update(collection, (size_t)value_as_small(index), element);
}

size_t value_part_count(Value value) {
  switch (value_kind(value)) {
  case OBJECT_DATA:
  case OBJECT_PROTOCOL:
    return ((const Object *)value_object(value))->count;
  case OBJECT_SEQUENCE:
    return sequence_length(value);
  case OBJECT_SET:
    return table_size(value);
  case OBJECT_MAP:
    return 2 * table_size(value);
  default:
    return 0;
  }
}

Value value_part(Value value, size_t index) {
  switch (value_kind(value)) {
  case OBJECT_SEQUENCE:
    return sequence_get(value, index);
  case OBJECT_SET:
    return table_entry(value, index).key;
  case OBJECT_MAP:
    return index % 2 == 0 ? table_entry(value, index / 2).key : table_entry(value, index / 2).value;
  default:
    return ((const Record *)value_object(value))->fields[index];
  }
}
