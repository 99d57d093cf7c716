// The only file that knows libffi. C gets copies of strings, cells and arrays, so it never sees a value.
#include "memory/foreign.h"

#include "base/map.h"
#include "memory/sequence.h"

#include <dlfcn.h>
#include <ffi.h>
#include <string.h>

typedef struct {
  void (*function)(void);
  ffi_cif interface;
} Linked;

struct ForeignLinker {
  Arena *arena;
  Map linked; // From a Foreign.
  const char *volatile running;
};

typedef struct {
  ffi_type *type;
  const char *name;
  int64_t least;
  uint64_t greatest;
} ScalarFacts;

static const ScalarFacts scalars[] = {
    [FOREIGN_VOID] = {&ffi_type_void, "()", 0, 0},
    [FOREIGN_BOOL] = {&ffi_type_uint8, "bool", 0, 1},
    [FOREIGN_STRING] = {&ffi_type_pointer, "string", 0, 0},
    [FOREIGN_I8] = {&ffi_type_sint8, "i8", INT8_MIN, INT8_MAX},
    [FOREIGN_I16] = {&ffi_type_sint16, "i16", INT16_MIN, INT16_MAX},
    [FOREIGN_I32] = {&ffi_type_sint32, "i32", INT32_MIN, INT32_MAX},
    [FOREIGN_I64] = {&ffi_type_sint64, "i64", INT64_MIN, INT64_MAX},
    [FOREIGN_U8] = {&ffi_type_uint8, "u8", 0, UINT8_MAX},
    [FOREIGN_U16] = {&ffi_type_uint16, "u16", 0, UINT16_MAX},
    [FOREIGN_U32] = {&ffi_type_uint32, "u32", 0, UINT32_MAX},
    [FOREIGN_U64] = {&ffi_type_uint64, "u64", 0, UINT64_MAX},
};

// Room for any argument or result. libffi writes a narrow result as a whole `ffi_arg`.
typedef union {
  ffi_arg word;
  uint64_t integer;
  void *pointer;
} Argument;

ForeignLinker *foreign_linker_create(void) {
  Arena *arena = arena_create();
  ForeignLinker *linker = ARENA_NEW(arena, ForeignLinker);
  linker->arena = arena;
  return linker;
}

// Libraries stay loaded, since they may have started threads or registered handlers.
void foreign_linker_destroy(ForeignLinker *linker) {
  arena_destroy(linker->arena);
}

const char *foreign_link(ForeignLinker *linker, const Foreign *foreign) {
  if (map_get(&linker->linked, pointer_key(foreign)))
    return NULL;
  // An empty name would give the symbols of this very program.
  void *library = foreign->library[0] ? dlopen(foreign->library, RTLD_NOW | RTLD_LOCAL) : NULL;
  if (!library)
    return arena_format(linker->arena, "cannot load the library `%s`: %s", foreign->library,
                        foreign->library[0] ? dlerror() : "its name is empty");
  void *symbol = dlsym(library, foreign->symbol);
  if (!symbol)
    return arena_format(linker->arena, "the library `%s` has no function `%s`", foreign->library,
                        foreign->symbol);
  Linked *linked = ARENA_NEW(linker->arena, Linked);
  memcpy(&linked->function, &symbol, sizeof symbol);
  ffi_type **types = ARENA_ARRAY(linker->arena, ffi_type *, foreign->parameters.count + 1);
  FOR_EACH (parameter, foreign->parameters)
    types[parameter_index] =
        parameter.passing == FOREIGN_BY_VALUE ? scalars[parameter.scalar].type : &ffi_type_pointer;
  if (ffi_prep_cif(&linked->interface, FFI_DEFAULT_ABI, (unsigned)foreign->parameters.count,
                   scalars[foreign->result].type, types) != FFI_OK)
    return arena_format(linker->arena, "this system cannot call a function with the type of `%s`",
                        foreign->symbol);
  map_put(linker->arena, &linker->linked, pointer_key(foreign), linked);
  return NULL;
}

static size_t size_of(ForeignScalar scalar) {
  return scalars[scalar].type->size;
}

static void store_bits(void *place, size_t size, uint64_t bits) {
  if (size == sizeof(uint8_t))
    memcpy(place, &(uint8_t){(uint8_t)bits}, size);
  else if (size == sizeof(uint16_t))
    memcpy(place, &(uint16_t){(uint16_t)bits}, size);
  else if (size == sizeof(uint32_t))
    memcpy(place, &(uint32_t){(uint32_t)bits}, size);
  else
    memcpy(place, &bits, size);
}

static uint64_t load_bits(const void *place, size_t size) {
  if (size == sizeof(uint8_t))
    return *(const uint8_t *)place;
  if (size == sizeof(uint16_t))
    return *(const uint16_t *)place;
  return size == sizeof(uint32_t) ? *(const uint32_t *)place : *(const uint64_t *)place;
}

// Looks only at as many of the bits as the type has.
static Value value_of_bits(ForeignScalar scalar, uint64_t bits) {
  unsigned unused = 64 - 8 * (unsigned)size_of(scalar);
  if (scalar == FOREIGN_BOOL)
    return value_boolean(bits << unused != 0);
  if (scalars[scalar].least < 0)
    return value_of_int64((int64_t)(bits << unused) >> unused);
  return value_of_uint64(bits << unused >> unused);
}

static bool bits_of_value(ForeignScalar scalar, Value value, uint64_t *bits) {
  *bits = value_is_true(value);
  if (scalar == FOREIGN_BOOL)
    return true;
  int64_t negative;
  if (value_to_uint64(value, bits))
    return *bits <= scalars[scalar].greatest;
  if (!value_to_int64(value, &negative))
    return false;
  *bits = (uint64_t)negative;
  return negative >= scalars[scalar].least;
}

// These return NULL, or what is wrong with the value.

static const char *store_scalar(Arena *arena, ForeignScalar scalar, Value value, void *place) {
  uint64_t bits;
  if (!bits_of_value(scalar, value, &bits))
    return arena_format(arena, "has the value %s, which is not in the range of `%s`",
                        value_show(arena, value), scalars[scalar].name);
  store_bits(place, size_of(scalar), bits);
  return NULL;
}

static const char *store_string(const String *string, Argument *argument) {
  argument->pointer = memcpy(collector_allocate_bytes(string->length + 1), string->bytes, string->length + 1);
  return strlen(string->bytes) == string->length ? NULL : "has a NUL in it, where C would take it to end";
}

static size_t element_count(ForeignType type, Value value) {
  return type.passing == FOREIGN_BY_ARRAY ? sequence_length(value) : 1;
}

static const char *copy_in(Arena *arena, ForeignType type, Value value, Argument *argument) {
  if (type.scalar == FOREIGN_STRING)
    return store_string(value_object(value), argument);
  if (type.passing == FOREIGN_BY_VALUE)
    return store_scalar(arena, type.scalar, value, argument);
  // A zero after the last element ends an array that C reads as a string.
  size_t size = (element_count(type, value) + 1) * size_of(type.scalar);
  char *copy = argument->pointer = memset(collector_allocate_bytes(size), 0, size);
  const char *problem = NULL;
  for (size_t index = 0; index < element_count(type, value) && !problem; index++)
    problem = store_scalar(arena, type.scalar,
                           type.passing == FOREIGN_BY_ARRAY ? sequence_get(value, index) : value,
                           copy + index * size_of(type.scalar));
  return problem;
}

static Value copy_out(ForeignType type, Value before, const char *copy) {
  size_t size = size_of(type.scalar);
  size_t count = element_count(type, before);
  Value *elements = collector_allocate(count * sizeof(Value));
  for (size_t index = 0; index < count; index++)
    elements[index] = value_of_bits(type.scalar, load_bits(copy + index * size, size));
  return type.passing == FOREIGN_BY_ARRAY ? value_sequence(elements, count) : elements[0];
}

static const char *convert_result(Arena *arena, const Foreign *foreign, Argument returned, Value *result) {
  if (foreign->result == FOREIGN_VOID)
    *result = VALUE_UNIT;
  else if (foreign->result != FOREIGN_STRING)
    *result = value_of_bits(foreign->result, returned.word);
  else if (returned.pointer)
    *result = value_string(returned.pointer, strlen(returned.pointer));
  else
    return arena_format(arena, "`%s` returned a null pointer, which is not a `string`", foreign->symbol);
  return NULL;
}

const char *foreign_call(ForeignLinker *linker, const Foreign *foreign, Value *arguments, Value *result) {
  const char *problem = foreign_link(linker, foreign);
  if (problem)
    return problem;
  Argument *copies = collector_allocate(foreign->parameters.count * sizeof *copies);
  void **addresses = collector_allocate(foreign->parameters.count * sizeof *addresses);
  FOR_EACH (type, foreign->parameters) {
    addresses[type_index] = &copies[type_index];
    problem = copy_in(linker->arena, type, arguments[type_index], &copies[type_index]);
    if (problem)
      return arena_format(linker->arena, "argument %zu of `%s` %s", type_index + 1, foreign->symbol, problem);
  }
  Linked *linked = map_get(&linker->linked, pointer_key(foreign));
  Argument returned = {0};
  linker->running = foreign->symbol;
  ffi_call(&linked->interface, linked->function, &returned, addresses);
  linker->running = NULL;
  // A string result may point into one of the copies, which the loop below keeps alive until then.
  problem = convert_result(linker->arena, foreign, returned, result);
  FOR_EACH (type, foreign->parameters)
    if (type.passing != FOREIGN_BY_VALUE)
      arguments[type_index] = copy_out(type, arguments[type_index], copies[type_index].pointer);
  return problem;
}

const char *foreign_running(const ForeignLinker *linker) {
  return linker ? linker->running : NULL;
}
