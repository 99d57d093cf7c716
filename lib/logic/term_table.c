// Hash-consing of terms: their identity, the summary that each carries of its operands, and the limits.
#include "logic/tables.h"

#include <string.h>
#include <xxhash.h>

// The member of the union, for the kinds where it is one word.
static uint64_t head_of(Term *term) {
  switch (term->kind) {
  case TERM_VARIABLE:
    return pointer_key(term->variable);
  case TERM_BOOLEAN:
    return term->boolean;
  case TERM_CONSTRUCT:
  case TERM_IS:
  case TERM_FIELD:
    return pointer_key(term->constructor);
  case TERM_CALL:
    return pointer_key(term->function);
  case TERM_STATE:
    return pointer_key(term->state);
  case TERM_FORALL:
  case TERM_EXISTS:
    return pointer_key(term->bound_type);
  default:
    return 0;
  }
}

static uint64_t hash_integer(uint64_t hash, mpz_srcptr integer) {
  for (size_t limb = 0; limb < mpz_size(integer); limb++)
    hash = hash_combine(hash, mpz_getlimbn(integer, (mp_size_t)limb));
  return hash_combine(hash, (uint64_t)mpz_sgn(integer));
}

static uint64_t hash_term(Term *term) {
  uint64_t hash = term_head_hash(term);
  switch (term->kind) {
  case TERM_NUMBER:
    return hash_integer(hash_integer(hash, mpq_numref(term->number)), mpq_denref(term->number));
  case TERM_STRING:
    return hash_combine(hash, XXH3_64bits(term->string.bytes, term->string.length));
  case TERM_EQUAL:
    return hash_combine(hash, hash_combine(1, term_operand(term, 0)->id) +
                                  hash_combine(1, term_operand(term, 1)->id));
  default:
    FOR_EACH (argument, term->type_arguments)
      hash = hash_combine(hash, argument->id);
    FOR_EACH (operand, term->operands)
      hash = hash_combine(hash, operand->id);
    return hash;
  }
}

static bool same_bytes(const void *left, const void *right, size_t size) {
  return size == 0 || memcmp(left, right, size) == 0;
}

bool term_same_head(Term *left, Term *right) {
  return left->kind == right->kind && left->type == right->type && left->index == right->index &&
         head_of(left) == head_of(right) && left->operands.count == right->operands.count &&
         left->type_arguments.count == right->type_arguments.count &&
         same_bytes(left->type_arguments.items, right->type_arguments.items,
                    left->type_arguments.count * sizeof(Type *));
}

uint64_t term_head_hash(Term *term) {
  return hash_combine(hash_combine(pair_key(term->kind, term->type->id), term->index), head_of(term));
}

static bool same_term(const void *item, const void *shape) {
  Term *left = item;
  Term *right = shape;
  if (!term_same_head(left, right))
    return false;
  if (left->kind == TERM_NUMBER)
    return mpq_equal(left->number, right->number);
  if (left->kind == TERM_STRING)
    return left->string.length == right->string.length &&
           same_bytes(left->string.bytes, right->string.bytes, left->string.length);
  if (left->kind == TERM_EQUAL && term_operand(left, 0) == term_operand(right, 1) &&
      term_operand(left, 1) == term_operand(right, 0))
    return true;
  return same_bytes(left->operands.items, right->operands.items, left->operands.count * sizeof(Term *));
}

// The limbs go in the arena, so that numbers need no clearing.
static void copy_integer(Arena *arena, mpz_ptr copy, mpz_srcptr integer) {
  size_t size = mpz_size(integer);
  mp_limb_t *limbs = ARENA_ARRAY(arena, mp_limb_t, size + 1);
  memcpy(limbs, mpz_limbs_read(integer), size * sizeof(mp_limb_t));
  mpz_roinit_n(copy, limbs, mpz_sgn(integer) * (mp_size_t)size);
}

static struct Term *copy_shape(Arena *arena, Term *shape) {
  struct Term *term = arena_copy(arena, shape, sizeof(Term));
  size_t count = shape->operands.count;
  term->operands = (Terms){arena_copy(arena, shape->operands.items, count * sizeof(Term *)), count, 0};
  count = shape->type_arguments.count;
  term->type_arguments =
      (Types){arena_copy(arena, shape->type_arguments.items, count * sizeof(Type *)), count, 0};
  if (shape->kind == TERM_STRING)
    term->string.bytes = arena_string(arena, shape->string.bytes, shape->string.length);
  if (shape->kind == TERM_NUMBER) {
    mpq_ptr number = arena_allocate(arena, sizeof(mpq_t));
    copy_integer(arena, mpq_numref(number), mpq_numref(shape->number));
    copy_integer(arena, mpq_denref(number), mpq_denref(shape->number));
    term->number = number;
  }
  return term;
}

uint32_t term_binder_count(Term *term) {
  if (term->kind == TERM_LAMBDA)
    return (uint32_t)term->type->arguments.count - 1;
  return term->kind == TERM_FORALL || term->kind == TERM_EXISTS;
}

static void summarize_loose_variables(struct Term *term) {
  enum {
    MASK_BITS = 32
  };
  uint32_t needed = term->kind == TERM_BOUND ? term->index + 1 : 0;
  uint32_t mask = needed > 0 && needed <= MASK_BITS ? UINT32_C(1) << term->index : 0;
  FOR_EACH (operand, term->operands) {
    if (operand->loose_bound > needed)
      needed = operand->loose_bound;
    mask |= operand->loose_mask;
  }
  uint32_t bound = term_binder_count(term);
  term->loose_bound = needed > bound ? needed - bound : 0;
  if (term->loose_bound == 0)
    term->loose_mask = 0;
  else
    term->loose_mask = needed > MASK_BITS ? UINT32_MAX : mask >> bound;
}

static void summarize(struct Term *term) {
  bool is_quantifier = term->kind == TERM_FORALL || term->kind == TERM_EXISTS;
  term->size = 1;
  term->depth = 1;
  term->has_variables = term->kind == TERM_VARIABLE;
  term->has_unknowns = term->has_variables && term->variable->kind == VARIABLE_UNKNOWN;
  term->has_quantifiers = term->kind == TERM_INCLUDED || (is_quantifier && term->type->kind == TYPE_BOOL);
  term->has_type_parameters =
      term->type->has_parameters || (is_quantifier && term->bound_type->has_parameters);
  FOR_EACH (argument, term->type_arguments)
    term->has_type_parameters |= argument->has_parameters;
  FOR_EACH (operand, term->operands) {
    term->size = saturating_add(term->size, operand->size);
    if (operand->depth >= term->depth)
      term->depth = operand->depth + 1;
    term->has_variables |= operand->has_variables;
    term->has_unknowns |= operand->has_unknowns;
    term->has_quantifiers |= operand->has_quantifiers;
    term->has_type_parameters |= operand->has_type_parameters;
  }
  summarize_loose_variables(term);
}

// Leaves are always made, since they are what stands in for the rest.
static bool passes_limits(Logic *logic, Term *shape) {
  FOR_EACH (operand, shape->operands)
    if (operand->depth >= MAX_TERM_DEPTH || logic->terms.count >= MAX_TERM_COUNT)
      return true;
  return false;
}

Term *term_intern(Logic *logic, Term *shape) {
  uint64_t hash = hash_term(shape);
  UniqueSlot *slot = unique_find(&logic->terms, hash, shape, same_term);
  if (slot->item)
    return slot->item;
  if (passes_limits(logic, shape)) {
    logic->is_exhausted = true;
    return term_constant(logic, TERM_ARBITRARY, shape->type);
  }
  struct Term *term = copy_shape(logic->arena, shape);
  term->id = (uint32_t)logic->terms.count;
  term->alias = NULL;
  summarize(term);
  unique_add(&logic->terms, slot, hash, term);
  return term;
}
