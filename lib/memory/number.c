// Integers and rationals past the inline cases of value.h. A large number keeps its limbs inside its own
// object, so GMP's allocator is used only for temporaries and needs no finalizers.
#include "memory/value.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(long) == sizeof(int64_t) && sizeof(mp_limb_t) == sizeof(int64_t), "a 64-bit system");

#define DENOMINATOR_MAX ((1 << 29) - 1)

// GMP aborts when it runs out of memory, so a number that doubles for ever is stopped well before that.
#define LIMB_LIMIT ((size_t)1 << 21)

typedef struct {
  Object object;
  int numerator_size; // Negative for a negative number, as in GMP.
  int denominator_size;
  mp_limb_t limbs[];
} LargeNumber;

// A read-only GMP number that stands for a value without copying it.
typedef struct {
  mpq_t number;
  mp_limb_t limbs[2];
} NumberView;

typedef struct {
  int64_t numerator;
  int64_t denominator;
} Fraction;

static bool is_packed_fraction(Value value) {
  return (value.bits & TAG_MASK) == TAG_FRACTION;
}

static Fraction unpack(Value value) {
  if (value_is_small(value))
    return (Fraction){value_as_small(value), 1};
  return (Fraction){(int64_t)value.bits >> 32, (uint32_t)value.bits >> 3};
}

static Value pack(Fraction fraction) {
  return (Value){(uint64_t)fraction.numerator << 32 | (uint64_t)fraction.denominator << 3 | TAG_FRACTION};
}

static bool fits_packed(Fraction fraction) {
  return fraction.numerator >= -INT32_MAX && fraction.numerator <= INT32_MAX &&
         fraction.denominator <= DENOMINATOR_MAX;
}

// Whether products of its parts with those of another such number fit in 63 bits.
static bool is_short(Value value) {
  return is_packed_fraction(value) || (value_is_small(value) && fits_packed(unpack(value)));
}

static mpq_srcptr view_number(NumberView *view, Value value) {
  if (value_is_object(value)) {
    const LargeNumber *large = value_object(value);
    mpz_roinit_n(mpq_numref(view->number), large->limbs, large->numerator_size);
    mpz_roinit_n(mpq_denref(view->number), large->limbs + abs(large->numerator_size),
                 large->denominator_size);
    return view->number;
  }
  Fraction fraction = unpack(value);
  view->limbs[0] = (mp_limb_t)labs(fraction.numerator);
  view->limbs[1] = (mp_limb_t)fraction.denominator;
  mpz_roinit_n(mpq_numref(view->number), &view->limbs[0], fraction.numerator < 0 ? -1 : 1);
  mpz_roinit_n(mpq_denref(view->number), &view->limbs[1], 1);
  return view->number;
}

static Value box_number(mpz_srcptr numerator, mpz_srcptr denominator) {
  size_t above = mpz_size(numerator);
  size_t below = mpz_size(denominator);
  if (above + below > LIMB_LIMIT)
    out_of_memory();
  LargeNumber *large = collector_allocate_bytes(sizeof *large + (above + below) * sizeof(mp_limb_t));
  large->object = (Object){.kind = mpz_cmp_ui(denominator, 1) == 0 ? OBJECT_INTEGER : OBJECT_RATIONAL};
  large->numerator_size = mpz_sgn(numerator) * (int)above;
  large->denominator_size = (int)below;
  memcpy(large->limbs, mpz_limbs_read(numerator), above * sizeof(mp_limb_t));
  memcpy(large->limbs + above, mpz_limbs_read(denominator), below * sizeof(mp_limb_t));
  return value_of_object(large);
}

Value value_of_number(mpq_srcptr number) {
  if (mpz_fits_slong_p(mpq_numref(number)) && mpz_fits_slong_p(mpq_denref(number))) {
    Fraction fraction = {mpz_get_si(mpq_numref(number)), mpz_get_si(mpq_denref(number))};
    if (fraction.denominator == 1 && fraction.numerator >= SMALL_MIN && fraction.numerator <= SMALL_MAX)
      return value_small(fraction.numerator);
    if (fits_packed(fraction))
      return pack(fraction);
  }
  return box_number(mpq_numref(number), mpq_denref(number));
}

static Value value_of_magnitude(bool is_negative, mp_limb_t magnitude) {
  mp_limb_t one = 1;
  mpq_t number;
  mpz_roinit_n(mpq_numref(number), &magnitude, is_negative ? -1 : 1);
  mpz_roinit_n(mpq_denref(number), &one, 1);
  return value_of_number(number);
}

Value value_of_int64(int64_t number) {
  return value_of_magnitude(number < 0, number < 0 ? -(uint64_t)number : (uint64_t)number);
}

Value value_of_uint64(uint64_t number) {
  return value_of_magnitude(false, number);
}

static bool is_integer(Value value) {
  return value_is_small(value) || value_kind(value) == OBJECT_INTEGER;
}

bool value_is_number(Value value) {
  return is_integer(value) || is_packed_fraction(value) || value_kind(value) == OBJECT_RATIONAL;
}

bool value_to_int64(Value value, int64_t *number) {
  NumberView view;
  if (!is_integer(value) || !mpz_fits_slong_p(mpq_numref(view_number(&view, value))))
    return false;
  *number = mpz_get_si(mpq_numref(view.number));
  return true;
}

bool value_to_uint64(Value value, uint64_t *number) {
  NumberView view;
  if (!is_integer(value) || !mpz_fits_ulong_p(mpq_numref(view_number(&view, value))))
    return false;
  *number = mpz_get_ui(mpq_numref(view.number));
  return true;
}

void value_to_number(Value value, mpq_ptr number) {
  NumberView view;
  mpq_set(number, view_number(&view, value));
}

static int64_t greatest_common_divisor(int64_t left, int64_t right) {
  while (right != 0) {
    int64_t remainder = left % right;
    left = right;
    right = remainder;
  }
  return left;
}

// UNKNOWN when the result needs GMP.
static Value reduce(int64_t numerator, int64_t denominator) {
  if (numerator == denominator)
    return VALUE_ONE;
  int64_t divisor = greatest_common_divisor(labs(numerator), labs(denominator)) * (denominator < 0 ? -1 : 1);
  Fraction fraction = {numerator / divisor, denominator / divisor};
  if (!fits_packed(fraction))
    return VALUE_UNKNOWN;
  return fraction.denominator == 1 ? value_small(fraction.numerator) : pack(fraction);
}

// UNKNOWN when the result needs GMP.
static Value short_arithmetic(Arithmetic operation, Fraction left, Fraction right) {
  int64_t scaled_left = left.numerator * right.denominator;
  int64_t scaled_right = right.numerator * left.denominator;
  int64_t denominator = left.denominator * right.denominator;
  switch (operation) {
  case ARITHMETIC_ADD:
    return reduce(scaled_left + scaled_right, denominator);
  case ARITHMETIC_SUBTRACT:
    return reduce(scaled_left - scaled_right, denominator);
  case ARITHMETIC_MULTIPLY:
    return reduce(left.numerator * right.numerator, denominator);
  case ARITHMETIC_RATIO:
    return reduce(scaled_left, scaled_right);
  default:
    return VALUE_UNKNOWN;
  }
}

static void large_arithmetic(Arithmetic operation, mpq_ptr result, mpq_srcptr left, mpq_srcptr right) {
  switch (operation) {
  case ARITHMETIC_ADD:
    mpq_add(result, left, right);
    break;
  case ARITHMETIC_SUBTRACT:
    mpq_sub(result, left, right);
    break;
  case ARITHMETIC_MULTIPLY:
    mpq_mul(result, left, right);
    break;
  case ARITHMETIC_DIVIDE:
    // The remainder is never negative, so the quotient is rounded against the sign of the divisor.
    if (mpq_sgn(right) > 0)
      mpz_fdiv_q(mpq_numref(result), mpq_numref(left), mpq_numref(right));
    else
      mpz_cdiv_q(mpq_numref(result), mpq_numref(left), mpq_numref(right));
    break;
  case ARITHMETIC_REMAINDER:
    mpz_mod(mpq_numref(result), mpq_numref(left), mpq_numref(right));
    break;
  case ARITHMETIC_RATIO:
    mpq_div(result, left, right);
    break;
  }
}

Value value_arithmetic(Arithmetic operation, Value left, Value right) {
  bool divides = operation >= ARITHMETIC_DIVIDE;
  if (value_is_unknown(left) || value_is_unknown(right) || (divides && value_same(right, VALUE_ZERO)))
    return VALUE_UNKNOWN;
  if (is_short(left) && is_short(right)) {
    Value result = short_arithmetic(operation, unpack(left), unpack(right));
    if (!value_is_unknown(result))
      return result;
  }
  NumberView left_view;
  NumberView right_view;
  mpq_t number;
  mpq_init(number);
  large_arithmetic(operation, number, view_number(&left_view, left), view_number(&right_view, right));
  Value result = value_of_number(number);
  mpq_clear(number);
  return result;
}

Value value_less_general(Value left, Value right) {
  if (value_is_unknown(left) || value_is_unknown(right))
    return VALUE_UNKNOWN;
  if (is_short(left) && is_short(right)) {
    Fraction first = unpack(left);
    Fraction second = unpack(right);
    return value_boolean(first.numerator * second.denominator < second.numerator * first.denominator);
  }
  NumberView left_view;
  NumberView right_view;
  return value_boolean(mpq_cmp(view_number(&left_view, left), view_number(&right_view, right)) < 0);
}
