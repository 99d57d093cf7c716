// Equality and order of values, by one walk over both. Values are ordered by their heads (constructor, length
// and so on) and then by their parts from left to right.
#include "memory/sequence.h"
#include "memory/walk.h"

static Order order_words(uint64_t left, uint64_t right) {
  return left < right ? ORDER_LESS : left > right ? ORDER_GREATER : ORDER_EQUAL;
}

static Order then(Order first, Order second) {
  return first == ORDER_EQUAL ? second : first;
}

static Order order_numbers(Value left, Value right) {
  if (value_is_true(value_less(left, right)))
    return ORDER_LESS;
  return value_is_true(value_less(right, left)) ? ORDER_GREATER : ORDER_EQUAL;
}

static Order order_strings(const String *left, const String *right) {
  int difference =
      memcmp(left->bytes, right->bytes, left->length < right->length ? left->length : right->length);
  if (difference != 0)
    return difference < 0 ? ORDER_LESS : ORDER_GREATER;
  return order_words(left->length, right->length);
}

static Order order_slices(const Slice *left, const Slice *right) {
  return then(order_words(left->block->serial, right->block->serial),
              then(order_words(left->offset, right->offset), order_words(left->length, right->length)));
}

static Order order_objects(Value left, Value right) {
  switch (value_kind(left)) {
  case OBJECT_STRING:
    return order_strings(value_object(left), value_object(right));
  case OBJECT_SLICE:
    return order_slices(value_object(left), value_object(right));
  case OBJECT_IDENTITY:
    return order_words(((const Identity *)value_object(left))->serial,
                       ((const Identity *)value_object(right))->serial);
  case OBJECT_PROTOCOL: {
    const Record *first = value_object(left);
    const Record *second = value_object(right);
    return then(order_words(first->state->id, second->state->id),
                order_words(first->object.variant, second->object.variant));
  }
  default:
    return order_words(value_part_count(left), value_part_count(right));
  }
}

// The two are not the same word, unless both are unknown.
static Order order_heads(Value left, Value right) {
  if (value_is_unknown(left) || value_is_unknown(right) || value_kind(left) == OBJECT_OPAQUE ||
      value_kind(right) == OBJECT_OPAQUE)
    return ORDER_UNKNOWN;
  if (value_constructor(left) && value_constructor(right))
    return order_words(value_constructor(left)->index, value_constructor(right)->index);
  if (value_is_number(left) && value_is_number(right))
    return order_numbers(left, right);
  if (value_kind(left) != value_kind(right))
    return order_words(value_kind(left), value_kind(right));
  return value_is_object(left) ? order_objects(left, right) : order_words(left.bits, right.bits);
}

// For two values with equal heads.
static bool parts_may_differ(Value left, Value right) {
  if (value_kind(left) == OBJECT_SEQUENCE && sequences_share_start(left, right))
    return false;
  return value_part_count(left) > 0;
}

// Values that share their parts can be exponentially larger as trees than in memory. So a long walk remembers
// some of the pairs that it has entered: whatever they have to tell is told the first time.
enum {
  LONG_WALK = 1 << 16,
  REMEMBERED_BITS = 12,
};

typedef struct {
  Value left;
  Value right;
} Pair;

typedef struct {
  size_t count;
  Pair *pairs; // Direct-mapped.
} Entered;

static bool is_first_entry(Entered *entered, Value left, Value right) {
  if (++entered->count < LONG_WALK)
    return true;
  if (!entered->pairs)
    entered->pairs = collector_allocate(sizeof(Pair) << REMEMBERED_BITS);
  Pair *pair = &entered->pairs[(left.bits + 3 * right.bits) * 0x9e3779b97f4a7c15 >> (64 - REMEMBERED_BITS)];
  bool is_known = value_same(pair->left, left) && value_same(pair->right, right);
  *pair = (Pair){left, right};
  return !is_known;
}

// With `seeks_difference`, an unknown pair of parts does not end the walk, since a later pair may still show
// that the values differ. Which way they differ then means nothing.
static Order compare(Value left, Value right, bool seeks_difference) {
  Walk walk;
  walk_start(&walk);
  Entered entered = {0};
  Order so_far = ORDER_EQUAL;
  for (;;) {
    if (!value_same(left, right) || value_is_unknown(left)) {
      Order order = order_heads(left, right);
      if (order == ORDER_UNKNOWN && seeks_difference)
        so_far = order;
      else if (order != ORDER_EQUAL)
        return order;
      else if (parts_may_differ(left, right) && is_first_entry(&entered, left, right))
        walk_push(&walk, left)->companion = right;
    }
    if (walk.depth == 0)
      return so_far;
    Visit *visit = walk_top(&walk);
    left = value_part(visit->value, visit->next);
    right = value_part(visit->companion, visit->next);
    // Leaving before the last part keeps the walk along a list in constant space.
    if (++visit->next == visit->count)
      walk.depth--;
  }
}

// A proof often builds a ghost list in step with the real one, and compares the two after each new element.
// Making equal records share their fields changes no value, and lets the next comparison stop there.
static void share_fields(Value left, Value right) {
  Record *record = (Record *)value_object(left);
  for (size_t index = 0; index < value_part_count(left); index++)
    if (value_kind(record->fields[index]) == OBJECT_DATA)
      record->fields[index] = value_part(right, index);
}

Value value_equal_objects(Value left, Value right) {
  Order order = compare(left, right, true);
  if (order == ORDER_EQUAL && value_kind(left) == OBJECT_DATA)
    share_fields(left, right);
  return order == ORDER_UNKNOWN ? VALUE_UNKNOWN : value_boolean(order == ORDER_EQUAL);
}

Order value_order(Value left, Value right) {
  return values_are_small(left, right) ? order_numbers(left, right) : compare(left, right, false);
}
