// Run-time values: one tagged word each, immutable, and garbage-collected (see collector.h).
//
// Every operation is total. Where an operand is UNKNOWN, or term.h leaves the result unspecified (a zero
// divisor, an index out of bounds, a field of another constructor), the result is UNKNOWN. So a boolean
// result has three values. Data, sequences and the values of a map may have unknown parts.
// No operation recurses on the depth of a value. Sequences are in sequence.h, sets and maps in table.h.
#pragma once

#include "base/text.h"
#include "logic/declaration.h"
#include "memory/collector.h"

#include <gmp.h>

// The low bits say what the word is:
//     1  an integer of 63 bits
//   000  a pointer to an Object, or UNKNOWN if it is all zero, so zeroed memory holds unknown values
//   010  one of the constants below
//   100  a pointer to a Constructor that has no fields
//   110  a fraction, with a signed numerator in bits 32 to 63 and the denominator in bits 3 to 31
// A number has one representation only, the smallest, and a whole `perm` is an integer.
typedef struct {
  uint64_t bits;
} Value;

enum {
  TAG_OBJECT = 0,
  TAG_CONSTANT = 2,
  TAG_CONSTRUCTOR = 4,
  TAG_FRACTION = 6,
  TAG_MASK = 7,
};

#define VALUE_UNKNOWN ((Value){0})
#define VALUE_FALSE ((Value){0 << 3 | TAG_CONSTANT})
#define VALUE_TRUE ((Value){1 << 3 | TAG_CONSTANT})
#define VALUE_UNIT ((Value){2 << 3 | TAG_CONSTANT})
#define VALUE_NULL ((Value){3 << 3 | TAG_CONSTANT})
#define VALUE_FINISHED ((Value){4 << 3 | TAG_CONSTANT}) // The protocol that is done.
#define VALUE_EMPTY_SET ((Value){5 << 3 | TAG_CONSTANT})
#define VALUE_EMPTY_MAP ((Value){6 << 3 | TAG_CONSTANT})
#define VALUE_ZERO ((Value){1})
#define VALUE_ONE ((Value){3})
#define VALUE_HALF ((Value){(uint64_t)1 << 32 | 2 << 3 | TAG_FRACTION})

typedef enum {
  OBJECT_NONE, // What `value_kind` gives for a value that is not an object.
  OBJECT_INTEGER,
  OBJECT_RATIONAL,
  OBJECT_STRING,
  OBJECT_DATA,
  OBJECT_PROTOCOL,
  OBJECT_SLICE,
  OBJECT_SEQUENCE,
  OBJECT_SET,
  OBJECT_MAP,
  // The machine defines these, and allocates them with `collector_allocate`.
  OBJECT_IDENTITY, // Starts with an Identity: a cell, an array's block, an iname. Equal only to itself.
  OBJECT_OPAQUE,   // Starts with an Object: a function, closure or slprop. Equality with another is unknown.
} ObjectKind;

typedef struct {
  uint8_t kind;    // An ObjectKind.
  uint8_t variant; // For a protocol, whether it is dual. The machine uses it to tell its own objects apart.
  uint16_t flags;  // Free for the machine, in its own objects.
  uint32_t count;  // The number of `fields`. Free for the machine, in its own objects.
} Object;

typedef struct {
  Object object;
  uint64_t serial; // Unique in a run. It orders sets and names the object in messages.
} Identity;

// The serials of ghost cells start here, so that they can be counted apart.
#define FIRST_GHOST_SERIAL ((uint64_t)1 << 62)

// OBJECT_DATA with at least one field, or OBJECT_PROTOCOL with the arguments of its state.
typedef struct {
  Object object;
  union {
    const Constructor *constructor;
    const ProtocolState *state;
  };
  Value fields[];
} Record;

typedef struct {
  Object object;
  size_t length;
  char bytes[]; // NUL-terminated.
} String;

// An `array<T>`. Two are equal when all three parts are.
typedef struct {
  Object object;
  Identity *block;
  size_t offset;
  size_t length;
} Slice;

// The same word. That implies equality unless it is UNKNOWN, and is equality if either is not an object.
static inline bool value_same(Value left, Value right) {
  return left.bits == right.bits;
}

static inline bool value_is_unknown(Value value) {
  return value.bits == 0;
}

static inline bool value_is_object(Value value) {
  return (value.bits & TAG_MASK) == TAG_OBJECT && value.bits != 0;
}

// `object` starts with an Object.
static inline Value value_of_object(const void *object) {
  return (Value){(uintptr_t)object};
}

static inline void *value_object(Value value) {
  return (void *)(uintptr_t)value.bits;
}

static inline ObjectKind value_kind(Value value) {
  return value_is_object(value) ? ((const Object *)value_object(value))->kind : OBJECT_NONE;
}

// Booleans, in Kleene's logic: `false && unknown` is false.

static inline Value value_boolean(bool truth) {
  return (Value){(uint64_t)truth << 3 | TAG_CONSTANT};
}

static inline bool value_is_true(Value value) {
  return value_same(value, VALUE_TRUE);
}

static inline bool value_is_false(Value value) {
  return value_same(value, VALUE_FALSE);
}

static inline Value value_not(Value value) {
  return value_is_unknown(value) ? value : value_boolean(value_is_false(value));
}

static inline Value value_and(Value left, Value right) {
  return value_is_true(left) || value_is_false(right) ? right : left;
}

static inline Value value_or(Value left, Value right) {
  return value_is_false(left) || value_is_true(right) ? right : left;
}

// Equality and order.

Value value_equal_objects(Value left, Value right);

static inline Value value_equal(Value left, Value right) {
  if (value_is_unknown(left) || value_is_unknown(right))
    return VALUE_UNKNOWN;
  if (value_same(left, right) || ((left.bits | right.bits) & TAG_MASK) != TAG_OBJECT)
    return value_boolean(value_same(left, right));
  return value_equal_objects(left, right);
}

typedef enum {
  ORDER_LESS,
  ORDER_EQUAL,
  ORDER_GREATER,
  ORDER_UNKNOWN, // It depends on an unknown or opaque part.
} Order;

// A total order on the values of one type, the same on every machine. Numbers and strings have their usual
// one.
Order value_order(Value left, Value right);

// Numbers. Except where noted, the operations work on `int` and `perm` alike, and TERM_TO_PERM does nothing.

#define SMALL_MAX (INT64_MAX / 2)
#define SMALL_MIN (INT64_MIN / 2)

static inline bool value_is_small(Value value) {
  return value.bits & 1;
}

static inline bool values_are_small(Value left, Value right) {
  return left.bits & right.bits & 1;
}

// `number` is between SMALL_MIN and SMALL_MAX.
static inline Value value_small(int64_t number) {
  return (Value){(uint64_t)number << 1 | 1};
}

static inline int64_t value_as_small(Value value) {
  return (int64_t)value.bits >> 1;
}

bool value_is_number(Value value);
Value value_of_int64(int64_t number);
Value value_of_uint64(uint64_t number);
Value value_of_number(mpq_srcptr number);

// False when the value is not an integer in the range of the type.
bool value_to_int64(Value value, int64_t *number);
bool value_to_uint64(Value value, uint64_t *number);

// Sets the initialised `number` to a value that is a number.
void value_to_number(Value value, mpq_ptr number);

typedef enum {
  ARITHMETIC_ADD,
  ARITHMETIC_SUBTRACT,
  ARITHMETIC_MULTIPLY,
  ARITHMETIC_DIVIDE,    // Of integers, Euclidean.
  ARITHMETIC_REMAINDER, // Likewise.
  ARITHMETIC_RATIO,     // Exact division, of `perm`s.
} Arithmetic;

// The general case of the inline functions below.
Value value_arithmetic(Arithmetic operation, Value left, Value right);
Value value_less_general(Value left, Value right);

static inline Value value_add(Value left, Value right) {
  int64_t sum;
  if (values_are_small(left, right) &&
      !__builtin_add_overflow((int64_t)left.bits - 1, (int64_t)right.bits, &sum))
    return (Value){(uint64_t)sum};
  return value_arithmetic(ARITHMETIC_ADD, left, right);
}

static inline Value value_subtract(Value left, Value right) {
  int64_t difference;
  if (values_are_small(left, right) &&
      !__builtin_sub_overflow((int64_t)left.bits, (int64_t)right.bits - 1, &difference))
    return (Value){(uint64_t)difference};
  return value_arithmetic(ARITHMETIC_SUBTRACT, left, right);
}

static inline Value value_multiply(Value left, Value right) {
  int64_t product;
  if (values_are_small(left, right) &&
      !__builtin_mul_overflow((int64_t)left.bits - 1, value_as_small(right), &product))
    return (Value){(uint64_t)product | 1};
  return value_arithmetic(ARITHMETIC_MULTIPLY, left, right);
}

static inline Value value_divide(Value left, Value right) {
  if (values_are_small(left, right) && value_as_small(left) >= 0 && value_as_small(right) > 0)
    return value_small(value_as_small(left) / value_as_small(right));
  return value_arithmetic(ARITHMETIC_DIVIDE, left, right);
}

static inline Value value_remainder(Value left, Value right) {
  if (values_are_small(left, right) && value_as_small(left) >= 0 && value_as_small(right) > 0)
    return value_small(value_as_small(left) % value_as_small(right));
  return value_arithmetic(ARITHMETIC_REMAINDER, left, right);
}

// TERM_DIVIDE at `perm`.
static inline Value value_ratio(Value left, Value right) {
  return value_arithmetic(ARITHMETIC_RATIO, left, right);
}

static inline Value value_less(Value left, Value right) {
  if (values_are_small(left, right))
    return value_boolean((int64_t)left.bits < (int64_t)right.bits);
  return value_less_general(left, right);
}

static inline Value value_less_equal(Value left, Value right) {
  if (values_are_small(left, right))
    return value_boolean((int64_t)left.bits <= (int64_t)right.bits);
  return value_not(value_less_general(right, left));
}

// Strings.

Value value_string(const char *bytes, size_t length);

// Datatypes.

// Copies one value for each field of the constructor. The empty tuple is VALUE_UNIT.
Value value_construct(const Constructor *constructor, const Value *fields);

// For a constructor with fields: a record for the caller to fill in before anything else sees it.
Record *record_create(const Constructor *constructor);

// NULL for VALUE_UNIT, and for whatever is not data.
static inline const Constructor *value_constructor(Value value) {
  if ((value.bits & TAG_MASK) == TAG_CONSTRUCTOR)
    return (const Constructor *)(uintptr_t)(value.bits - TAG_CONSTRUCTOR);
  return value_kind(value) == OBJECT_DATA ? ((const Record *)value_object(value))->constructor : NULL;
}

static inline Value value_is(const Constructor *constructor, Value value) {
  if (value_is_unknown(value))
    return value;
  return value_boolean(value_same(value, VALUE_UNIT) || value_constructor(value) == constructor);
}

static inline Value value_field(const Constructor *constructor, size_t index, Value value) {
  const Record *record = value_object(value);
  return value_is_object(value) && record->constructor == constructor ? record->fields[index] : VALUE_UNKNOWN;
}

// TERM_RANK: the height of the value, counting only datatypes. It walks the value.
Value value_rank(Value value);

// Protocols. One that is not VALUE_FINISHED is a Record, from which the machine computes `accepts`, `step`
// and `payload`; where `object.variant` is set, the state that it steps to must be made dual again.

Value value_protocol(const ProtocolState *state, const Value *arguments, size_t count);
Value value_dual(Value protocol);
Value value_done(Value protocol);
Value value_sending(Value protocol);
Value value_receiving(Value protocol);

// Arrays.

Value value_array(Identity *block, size_t offset, size_t length);

// The operations that term.h allows on several types. Each takes every type that is listed there.

Value value_length(Value value);
Value value_index(Value collection, Value index);
Value value_slice(Value value, Value from, Value to);
Value value_concat(Value left, Value right);
Value value_update(Value collection, Value index, Value element);

// The values that a value is made of, for walks that treat all kinds alike: the fields of data, the arguments
// of a protocol, the elements of a sequence or set, and the keys and values of a map in turn. Others have
// none.
size_t value_part_count(Value value);
Value value_part(Value value, size_t index);

// Printing.

// Appends the value as `print` shows it: in source syntax, with a string quoted only when it is nested.
void value_print(Text *text, Value value);

// For messages: strings are always quoted, and a long value is cut short with an ellipsis. An identity shows
// as `#3` or `ghost#3`, and an unknown part as `?`.
const char *value_show(Arena *arena, Value value);
