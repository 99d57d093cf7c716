// Values in source syntax.
#include "memory/walk.h"

#include <inttypes.h>

// How much of a value a message shows, in bytes.
#define SHOWN_LENGTH 120

static void print_number(Text *text, Value value) {
  if (value_is_small(value)) {
    text_format(text, "%" PRId64, value_as_small(value));
    return;
  }
  mpq_t number;
  mpq_init(number);
  value_to_number(value, number);
  size_t size = mpz_sizeinbase(mpq_numref(number), 10) + mpz_sizeinbase(mpq_denref(number), 10) + sizeof "-/";
  text_append(text, mpq_get_str(collector_allocate_bytes(size), 10, number));
  mpq_clear(number);
}

static void print_quoted(Text *text, const String *string) {
  text_append(text, "\"");
  for (size_t index = 0; index < string->length; index++) {
    unsigned char byte = (unsigned char)string->bytes[index];
    if (byte == '"' || byte == '\\')
      text_format(text, "\\%c", byte);
    else if (byte == '\n' || byte == '\t')
      text_append(text, byte == '\n' ? "\\n" : "\\t");
    else if (byte < ' ' || byte == 0x7f)
      text_format(text, "\\u{%x}", byte);
    else
      text_append_bytes(text, &string->bytes[index], 1);
  }
  text_append(text, "\"");
}

static const char *constant_name(Value value) {
  if (value_is_true(value) || value_is_false(value))
    return value_is_true(value) ? "true" : "false";
  if (value_same(value, VALUE_UNIT))
    return "()";
  if (value_same(value, VALUE_NULL))
    return "null";
  if (value_same(value, VALUE_FINISHED))
    return "done";
  return value_is_unknown(value) ? "?" : "{}";
}

static const char *print_data_head(Text *text, const Constructor *constructor) {
  DatatypeKind kind = constructor->datatype->kind;
  if (kind != DATATYPE_TUPLE)
    text_append(text, kind == DATATYPE_STRUCT ? constructor->datatype->name : constructor->name);
  if (kind == DATATYPE_ENUM && constructor->fields.count == 0)
    return "";
  text_append(text, "(");
  return ")";
}

static const char *print_protocol_head(Text *text, const Record *record) {
  const char *start_of = record->state->start_of;
  text_format(text, "%s%s%s(", record->object.variant ? "dual(" : "",
              start_of ? start_of : record->state->protocol, start_of ? "" : "'");
  return record->object.variant ? "))" : ")";
}

static void print_identity(Text *text, const Identity *identity) {
  text_format(text, "%s#%" PRIu64, identity->serial >= FIRST_GHOST_SERIAL ? "ghost" : "",
              identity->serial % FIRST_GHOST_SERIAL);
}

static const char *print_object_head(Text *text, Value value) {
  switch (value_kind(value)) {
  case OBJECT_STRING:
    print_quoted(text, value_object(value));
    return "";
  case OBJECT_PROTOCOL:
    return print_protocol_head(text, value_object(value));
  case OBJECT_SLICE: {
    const Slice *slice = value_object(value);
    print_identity(text, slice->block);
    text_format(text, "[%zu..%zu]", slice->offset, slice->offset + slice->length);
    return "";
  }
  case OBJECT_SEQUENCE:
    text_append(text, "[");
    return "]";
  case OBJECT_SET:
  case OBJECT_MAP:
    text_append(text, "{");
    return "}";
  case OBJECT_IDENTITY:
    print_identity(text, value_object(value));
    return "";
  default:
    text_append(text, "_");
    return "";
  }
}

// Prints what comes before the parts, and returns what comes after them.
static const char *print_head(Text *text, Value value) {
  if (value_constructor(value))
    return print_data_head(text, value_constructor(value));
  if (value_is_number(value))
    print_number(text, value);
  else if (value_is_object(value))
    return print_object_head(text, value);
  else
    text_append(text, constant_name(value));
  return "";
}

static void print_before_part(Text *text, Value whole, size_t index) {
  if (index > 0)
    text_append(text, value_kind(whole) == OBJECT_MAP && index % 2 == 1 ? ": " : ", ");
  const Constructor *constructor = value_constructor(whole);
  if (constructor && constructor->datatype->kind == DATATYPE_STRUCT)
    text_format(text, "%s: ", constructor->fields.items[index].name);
}

static void enter(Walk *walk, Text *text, Value value) {
  walk_push(walk, value)->closing = print_head(text, value);
}

// Stops once the text is longer than `limit`.
static void print_nested(Text *text, Value value, size_t limit) {
  Walk walk;
  walk_start(&walk);
  enter(&walk, text, value);
  while (walk.depth > 0 && text->length <= limit) {
    Visit *visit = walk_top(&walk);
    if (visit->next < visit->count) {
      print_before_part(text, visit->value, visit->next);
      enter(&walk, text, value_part(visit->value, visit->next++));
    } else {
      text_append(text, visit->closing);
      walk.depth--;
    }
  }
}

void value_print(Text *text, Value value) {
  if (value_kind(value) == OBJECT_STRING) {
    const String *string = value_object(value);
    text_append_bytes(text, string->bytes, string->length);
    return;
  }
  // A value that shares its parts can be small in memory and endless in print.
  size_t limit = COLLECTOR_LIMIT / 16;
  print_nested(text, value, limit);
  if (text->length > limit)
    out_of_memory();
}

const char *value_show(Arena *arena, Value value) {
  Text text = {.arena = arena};
  print_nested(&text, value, SHOWN_LENGTH);
  if (text.length <= SHOWN_LENGTH)
    return text_string(&text);
  int length = SHOWN_LENGTH;
  while ((text.bytes[length] & 0xc0) == 0x80) // Inside a UTF-8 character.
    length--;
  return arena_format(arena, "%.*s...", length, text.bytes);
}
