// Rules for integers and shares: constant folding, units and cancellation. Sums keep their order.
#include "logic/simplify.h"

// Repeated squaring makes a constant exponentially long, so very long ones are left unfolded.
enum {
  MAX_FOLDED_LIMBS = 4096
};

static bool is_number(Term *term) {
  return term->kind == TERM_NUMBER;
}

static size_t limb_count(Term *number) {
  return mpz_size(mpq_numref(number->number)) + mpz_size(mpq_denref(number->number));
}

static Term *zero(Logic *logic, Type *type) {
  return type->kind == TYPE_INT ? term_integer(logic, 0) : term_fraction(logic, 0, 1);
}

static void divide_integers(mpz_ptr quotient, mpz_srcptr dividend, mpz_srcptr divisor) {
  if (mpz_sgn(divisor) > 0)
    mpz_fdiv_q(quotient, dividend, divisor);
  else
    mpz_cdiv_q(quotient, dividend, divisor);
}

static Term *fold(Logic *logic, TermKind kind, Term *left, Term *right) {
  bool is_division = kind == TERM_DIVIDE || kind == TERM_REMAINDER;
  bool is_integer = left->type->kind == TYPE_INT;
  if ((is_division && mpq_sgn(right->number) == 0) || (kind == TERM_REMAINDER && !is_integer) ||
      limb_count(left) + limb_count(right) > MAX_FOLDED_LIMBS)
    return NULL;
  mpq_t value;
  mpq_init(value);
  if (kind == TERM_ADD)
    mpq_add(value, left->number, right->number);
  else if (kind == TERM_SUBTRACT)
    mpq_sub(value, left->number, right->number);
  else if (kind == TERM_MULTIPLY)
    mpq_mul(value, left->number, right->number);
  else if (kind == TERM_REMAINDER)
    mpz_mod(mpq_numref(value), mpq_numref(left->number), mpq_numref(right->number));
  else if (is_integer)
    divide_integers(mpq_numref(value), mpq_numref(left->number), mpq_numref(right->number));
  else
    mpq_div(value, left->number, right->number);
  Term *number = term_number(logic, left->type, value);
  mpq_clear(value);
  return number;
}

static bool is_offset(Term *term) {
  return (term->kind == TERM_ADD || term->kind == TERM_SUBTRACT) && is_number(term_operand(term, 1));
}

// Of `x + c` or `x - c` gives `x`, and adds the signed constant to `offset`. Any other term is its own base.
static Term *take_offset(Term *term, mpq_ptr offset) {
  if (!is_offset(term))
    return term;
  if (term->kind == TERM_ADD)
    mpq_add(offset, offset, term_operand(term, 1)->number);
  else
    mpq_sub(offset, offset, term_operand(term, 1)->number);
  return term_operand(term, 0);
}

// Gathers the constants at the end of a sum into one that is positive.
static Term *gather_offsets(Logic *logic, Term *shape) {
  if (!is_offset(term_operand(shape, 0)) && mpq_sgn(term_operand(shape, 1)->number) > 0)
    return NULL;
  mpq_t offset;
  mpq_init(offset);
  Term *base = take_offset(take_offset(shape, offset), offset);
  int sign = mpq_sgn(offset);
  mpq_abs(offset, offset);
  Term *amount = term_number(logic, shape->type, offset);
  mpq_clear(offset);
  return sign == 0 ? base : term_binary(logic, sign > 0 ? TERM_ADD : TERM_SUBTRACT, base, amount);
}

static bool is_half_share(Term *term) {
  return term->kind == TERM_DIVIDE && term->type->kind == TYPE_PERM &&
         is_small_integer(term_operand(term, 1), 2);
}

static Term *simplify_add(Term *left, Term *right) {
  if (is_small_integer(left, 0))
    return right;
  if (left->kind == TERM_SUBTRACT && term_operand(left, 1) == right)
    return term_operand(left, 0);
  if (right->kind == TERM_SUBTRACT && term_operand(right, 1) == left)
    return term_operand(right, 0);
  return left == right && is_half_share(left) ? term_operand(left, 0) : NULL;
}

static Term *simplify_subtract(Logic *logic, Term *left, Term *right) {
  if (left == right)
    return zero(logic, left->type);
  if (left->kind == TERM_ADD && term_operand(left, 1) == right)
    return term_operand(left, 0);
  if (left->kind == TERM_ADD && term_operand(left, 0) == right)
    return term_operand(left, 1);
  if (right->kind == TERM_SUBTRACT && term_operand(right, 0) == left)
    return term_operand(right, 1);
  return is_half_share(right) && term_operand(right, 0) == left ? right : NULL;
}

static Term *simplify_multiply(Term *left, Term *right) {
  if (is_small_integer(left, 0) || is_small_integer(right, 1))
    return left;
  return is_small_integer(right, 0) || is_small_integer(left, 1) ? right : NULL;
}

static Term *comparison_result(Logic *logic, TermKind kind, int order) {
  return term_boolean(logic, kind == TERM_EQUAL ? order == 0 : kind == TERM_LESS ? order < 0 : order <= 0);
}

static Term *base_of(Term *term) {
  return is_offset(term) ? term_operand(term, 0) : term;
}

static Term *simplify_comparison(Logic *logic, TermKind kind, Term *left, Term *right) {
  if (is_number(left) && is_number(right))
    return comparison_result(logic, kind, mpq_cmp(left->number, right->number));
  if (kind == TERM_LESS_EQUAL && is_small_integer(left, 0) && right->kind == TERM_LENGTH)
    return term_boolean(logic, true);
  if (base_of(left) != base_of(right))
    return NULL;
  mpq_t left_offset;
  mpq_t right_offset;
  mpq_inits(left_offset, right_offset, NULL);
  take_offset(left, left_offset);
  take_offset(right, right_offset);
  int order = mpq_cmp(left_offset, right_offset);
  mpq_clears(left_offset, right_offset, NULL);
  return comparison_result(logic, kind, order);
}

Term *simplify_number(Logic *logic, Term *shape) {
  Term *left = term_operand(shape, 0);
  if (shape->kind == TERM_TO_PERM)
    return is_number(left) ? term_number(logic, shape->type, left->number) : NULL;
  Term *right = term_operand(shape, 1);
  if (shape->type->kind == TYPE_BOOL)
    return simplify_comparison(logic, shape->kind, left, right);
  if (is_number(left) && is_number(right))
    return fold(logic, shape->kind, left, right);
  if (is_offset(shape))
    return gather_offsets(logic, shape);
  switch (shape->kind) {
  case TERM_ADD:
    return simplify_add(left, right);
  case TERM_SUBTRACT:
    return simplify_subtract(logic, left, right);
  case TERM_MULTIPLY:
    return simplify_multiply(left, right);
  case TERM_DIVIDE:
    return is_small_integer(right, 1) ? left : NULL;
  default:
    return is_small_integer(right, 1) && shape->type->kind == TYPE_INT ? zero(logic, shape->type) : NULL;
  }
}
