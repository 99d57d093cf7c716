// Rules for sequences, strings, arrays, sets and maps. None applies where an index may be out of bounds,
// except that `update` keeps the length wherever it writes.
#include "logic/simplify.h"

#include <string.h>

enum {
  MAX_LITERAL_LENGTH = 1024, // Longer literals are not made, since each concatenation can double one.
  MAX_MEASURED_PARTS = 32,   // `len` is spread over at most this many concatenations.
};

// Whether `term` is a constant from 0 up to, but not including, `limit`.
static bool is_position(Term *term, size_t limit, size_t *position) {
  if (term->kind != TERM_NUMBER || mpq_sgn(term->number) < 0 || mpq_cmp_ui(term->number, limit, 1) >= 0)
    return false;
  *position = mpz_get_ui(mpq_numref(term->number));
  return true;
}

static bool is_empty(Term *term) {
  return term->kind == TERM_EMPTY || (term->kind == TERM_SEQUENCE && term->operands.count == 0) ||
         (term->kind == TERM_STRING && term->string.length == 0);
}

static Term *without_updates(Term *term) {
  while (term->kind == TERM_UPDATE && term->type->kind == TYPE_SEQ)
    term = term_operand(term, 0);
  return term;
}

static bool has_few_parts(Term *sequence, int *parts_left) {
  sequence = without_updates(sequence);
  return sequence->kind != TERM_CONCAT ||
         (--*parts_left > 0 && has_few_parts(term_operand(sequence, 0), parts_left) &&
          has_few_parts(term_operand(sequence, 1), parts_left));
}

static Term *simplify_length(Logic *logic, Term *collection) {
  if (collection->kind == TERM_SEQUENCE || collection->kind == TERM_EMPTY)
    return term_integer(logic, (long)collection->operands.count);
  if (collection->type->kind != TYPE_SEQ)
    return NULL;
  if (collection->kind == TERM_UPDATE)
    return term_unary(logic, TERM_LENGTH, without_updates(collection));
  if (collection->kind == TERM_REPEAT) {
    Term *count = term_operand(collection, 0);
    return count->kind == TERM_NUMBER && mpq_sgn(count->number) >= 0 ? count : NULL;
  }
  int parts_left = MAX_MEASURED_PARTS;
  if (collection->kind != TERM_CONCAT || !has_few_parts(collection, &parts_left))
    return NULL;
  Term *front = term_unary(logic, TERM_LENGTH, term_operand(collection, 0));
  return term_binary(logic, TERM_ADD, front, term_unary(logic, TERM_LENGTH, term_operand(collection, 1)));
}

static Term *simplify_index(Term *collection, Term *key) {
  size_t position;
  if (collection->kind == TERM_SEQUENCE && is_position(key, collection->operands.count, &position))
    return term_operand(collection, position);
  if (collection->kind == TERM_UPDATE && collection->type->kind == TYPE_MAP &&
      term_operand(collection, 1) == key)
    return term_operand(collection, 2);
  return NULL;
}

static Term *simplify_slice(Logic *logic, Term *whole, Term *from, Term *to) {
  if (is_small_integer(from, 0) && to == term_unary(logic, TERM_LENGTH, whole))
    return whole;
  size_t start;
  size_t end;
  if (whole->kind == TERM_SEQUENCE && is_position(to, whole->operands.count + 1, &end) &&
      is_position(from, end + 1, &start))
    return term_rebuild(logic, whole, (Terms){whole->operands.items + start, end - start, 0});
  return NULL;
}

static Term *join_strings(Logic *logic, Term *left, Term *right) {
  size_t length = left->string.length + right->string.length;
  if (length > MAX_LITERAL_LENGTH)
    return NULL;
  char bytes[length];
  memcpy(bytes, left->string.bytes, left->string.length);
  memcpy(bytes + left->string.length, right->string.bytes, right->string.length);
  return term_string(logic, bytes, length);
}

static Term *join_sequences(Logic *logic, Term *left, Term *right) {
  size_t count = left->operands.count + right->operands.count;
  if (count > MAX_LITERAL_LENGTH)
    return NULL;
  Term *elements[count];
  memcpy(elements, left->operands.items, left->operands.count * sizeof(Term *));
  memcpy(elements + left->operands.count, right->operands.items, right->operands.count * sizeof(Term *));
  return term_rebuild(logic, left, (Terms){elements, count, 0});
}

static Term *simplify_concat(Logic *logic, Term *left, Term *right) {
  if (is_empty(left) || is_empty(right))
    return is_empty(left) ? right : left;
  if (left->kind == TERM_STRING && right->kind == TERM_STRING)
    return join_strings(logic, left, right);
  if (left->kind == TERM_SEQUENCE && right->kind == TERM_SEQUENCE)
    return join_sequences(logic, left, right);
  return NULL;
}

static Term *simplify_update(Logic *logic, Term *sequence, Term *index, Term *value) {
  size_t count = sequence->operands.count;
  size_t position;
  if (sequence->kind != TERM_SEQUENCE || count > MAX_LITERAL_LENGTH || !is_position(index, count, &position))
    return NULL;
  Term *elements[count];
  memcpy(elements, sequence->operands.items, sizeof(elements));
  elements[position] = value;
  return term_rebuild(logic, sequence, (Terms){elements, count, 0});
}

static Term *simplify_is_prefix(Logic *logic, Term *prefix, Term *whole) {
  if (prefix == whole || is_empty(prefix) || (whole->kind == TERM_CONCAT && term_operand(whole, 0) == prefix))
    return term_boolean(logic, true);
  if (prefix->kind != TERM_SEQUENCE || whole->kind != TERM_SEQUENCE)
    return NULL;
  if (prefix->operands.count > whole->operands.count)
    return term_boolean(logic, false);
  Term *start = term_rebuild(logic, whole, (Terms){whole->operands.items, prefix->operands.count, 0});
  return term_equal(logic, prefix, start);
}

static bool literal_contains(Term *string, Term *part) {
  for (size_t start = 0; start + part->string.length <= string->string.length; start++)
    if (memcmp(string->string.bytes + start, part->string.bytes, part->string.length) == 0)
      return true;
  return false;
}

// A single byte cannot lie across a concatenation, so it is looked for on each side.
static Term *simplify_has_substring(Logic *logic, Term *string, Term *part) {
  if (part->kind != TERM_STRING || part->string.length > MAX_LITERAL_LENGTH)
    return NULL;
  if (string->kind == TERM_STRING)
    return term_boolean(logic, literal_contains(string, part));
  int parts_left = MAX_MEASURED_PARTS;
  if (part->string.length != 1 || string->kind != TERM_CONCAT || !has_few_parts(string, &parts_left))
    return NULL;
  Term *is_in_front = term_binary(logic, TERM_CONTAINS, term_operand(string, 0), part);
  return term_or(logic, is_in_front, term_binary(logic, TERM_CONTAINS, term_operand(string, 1), part));
}

static Term *simplify_contains(Logic *logic, Term *collection, Term *element) {
  if (collection->type->kind == TYPE_STRING)
    return simplify_has_substring(logic, collection, element);
  if (is_empty(collection))
    return term_boolean(logic, false);
  bool adds = collection->kind == TERM_INSERT ||
              (collection->kind == TERM_UPDATE && collection->type->kind == TYPE_MAP);
  if ((adds || collection->kind == TERM_REMOVE) && term_operand(collection, 1) == element)
    return term_boolean(logic, adds);
  return NULL;
}

Term *simplify_collection(Logic *logic, Term *shape) {
  Term **operands = shape->operands.items;
  switch (shape->kind) {
  case TERM_LENGTH:
    return simplify_length(logic, operands[0]);
  case TERM_INDEX:
    return simplify_index(operands[0], operands[1]);
  case TERM_SLICE:
    return simplify_slice(logic, operands[0], operands[1], operands[2]);
  case TERM_CONCAT:
    return simplify_concat(logic, operands[0], operands[1]);
  case TERM_UPDATE:
    return simplify_update(logic, operands[0], operands[1], operands[2]);
  case TERM_IS_PREFIX:
    return simplify_is_prefix(logic, operands[0], operands[1]);
  case TERM_COUNT:
    return is_empty(operands[0]) ? term_integer(logic, 0) : NULL;
  case TERM_CONTAINS:
    return simplify_contains(logic, operands[0], operands[1]);
  case TERM_UNION:
    return is_empty(operands[0]) ? operands[1] : is_empty(operands[1]) ? operands[0] : NULL;
  case TERM_IS_SUBSET:
    return operands[0] == operands[1] || is_empty(operands[0]) ? term_boolean(logic, true) : NULL;
  case TERM_KEYS:
    return is_empty(operands[0]) ? term_constant(logic, TERM_EMPTY, shape->type) : NULL;
  default:
    return NULL;
  }
}
