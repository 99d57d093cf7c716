// Numbers against GMP, and equality, order and printing of values of any depth.
#include "memory/sequence.h"

#include <criterion/criterion.h>

TestSuite(value, .init = collector_start);

static Datatype list = {.name = "list", .kind = DATATYPE_ENUM};
static Datatype point = {.name = "point", .kind = DATATYPE_STRUCT};
static Field two_fields[] = {{.name = "x"}, {.name = "y"}};
static Constructor nil = {"Nil", &list, 0, {0}};
static Constructor cons = {"Cons", &list, 1, {two_fields, 2, 0}};
static Constructor make_point = {"point", &point, 0, {two_fields, 2, 0}};

static Value pair(Constructor *constructor, Value first, Value second) {
  return value_construct(constructor, (Value[]){first, second});
}

static Value parse(const char *digits) {
  mpq_t number;
  mpq_init(number);
  mpq_set_str(number, digits, 10);
  Value value = value_of_number(number);
  mpq_clear(number);
  return value;
}

static void expect_printed(Value value, const char *expected) {
  Text text = {.arena = arena_create()};
  value_print(&text, value);
  cr_expect_str_eq(text_string(&text), expected);
  arena_destroy(text.arena);
}

static const char *const numbers[] = {"0",
                                      "1",
                                      "-1",
                                      "7",
                                      "-7",
                                      "2",
                                      "-2",
                                      "2147483647",
                                      "-2147483648",
                                      "4611686018427387903",
                                      "4611686018427387904",
                                      "-4611686018427387904",
                                      "-4611686018427387905",
                                      "9223372036854775808",
                                      "-340282366920938463463374607431768211457",
                                      "1/2",
                                      "-1/2",
                                      "2/3",
                                      "1/536870911",
                                      "1/536870912",
                                      "2147483647/2",
                                      "1/18446744073709551617"};

static void expect_number(Value value, mpq_srcptr expected) {
  cr_assert(value_is_true(value_equal(value, value_of_number(expected))));
}

Test(value, arithmetic_agrees_with_gmp_across_representations) {
  mpq_t left, right, result;
  mpq_inits(left, right, result, NULL);
  for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++) {
    expect_printed(parse(numbers[i]), numbers[i]);
    for (size_t j = 0; j < ARRAY_LENGTH(numbers); j++) {
      Value a = parse(numbers[i]), b = parse(numbers[j]);
      mpq_set_str(left, numbers[i], 10);
      mpq_set_str(right, numbers[j], 10);
      mpq_add(result, left, right);
      expect_number(value_add(a, b), result);
      mpq_sub(result, left, right);
      expect_number(value_subtract(a, b), result);
      mpq_mul(result, left, right);
      expect_number(value_multiply(a, b), result);
      cr_assert_eq(value_is_true(value_less(a, b)), mpq_cmp(left, right) < 0);
      cr_assert_eq(value_is_true(value_less_equal(a, b)), mpq_cmp(left, right) <= 0);
      cr_assert_eq(value_is_true(value_equal(a, b)), i == j);
      if (j > 0) {
        mpq_div(result, left, right);
        expect_number(value_ratio(a, b), result);
      }
    }
  }
  mpq_clears(left, right, result, NULL);
}

Test(value, division_is_euclidean) {
  for (size_t i = 0; !strchr(numbers[i], '/'); i++) {
    for (size_t j = 1; !strchr(numbers[j], '/'); j++) {
      Value a = parse(numbers[i]), b = parse(numbers[j]);
      Value remainder = value_remainder(a, b);
      cr_assert(value_is_true(value_equal(a, value_add(value_multiply(value_divide(a, b), b), remainder))));
      cr_assert(value_is_true(value_less_equal(VALUE_ZERO, remainder)));
      cr_assert(value_is_true(value_less(remainder, parse(numbers[j] + (numbers[j][0] == '-')))));
    }
  }
  cr_assert(value_is_unknown(value_divide(VALUE_ONE, VALUE_ZERO)));
}

Test(value, machine_integers_convert_exactly_within_their_range) {
  int64_t with_sign;
  uint64_t without_sign;
  cr_assert(value_to_int64(value_of_int64(INT64_MIN), &with_sign) && with_sign == INT64_MIN);
  cr_assert(value_to_uint64(value_of_uint64(UINT64_MAX), &without_sign) && without_sign == UINT64_MAX);
  cr_assert_not(value_to_int64(value_of_uint64(UINT64_MAX), &with_sign));
  cr_assert_not(value_to_uint64(value_small(-1), &without_sign));
}

Test(value, an_unknown_part_hides_equality_but_not_a_difference) {
  Value partial = pair(&make_point, VALUE_UNKNOWN, VALUE_ONE);
  cr_assert(value_is_unknown(value_equal(partial, pair(&make_point, VALUE_ZERO, VALUE_ONE))));
  cr_assert(value_is_false(value_equal(partial, pair(&make_point, VALUE_ZERO, VALUE_ZERO))));
  cr_assert_eq(value_order(partial, pair(&make_point, VALUE_ZERO, VALUE_ZERO)), ORDER_UNKNOWN);
  cr_assert(value_is_false(value_and(VALUE_UNKNOWN, VALUE_FALSE)));
  cr_assert(value_is_unknown(value_or(VALUE_UNKNOWN, VALUE_FALSE)));
}

Test(value, equal_lists_come_to_share_their_tails) {
  Value end = value_construct(&nil, NULL);
  Value left = pair(&cons, VALUE_ONE, pair(&cons, VALUE_ZERO, end));
  Value right = pair(&cons, VALUE_ONE, pair(&cons, VALUE_ZERO, end));
  cr_assert(value_is_true(value_equal(left, right)));
  cr_assert(value_same(value_field(&cons, 1, left), value_field(&cons, 1, right)));
}

Test(value, prints_in_source_syntax) {
  Value string = value_string("a\"\n\1", 4);
  expect_printed(string, "a\"\n\1");
  expect_printed(pair(&cons, string, value_construct(&nil, NULL)), "Cons(\"a\\\"\\n\\u{1}\", Nil)");
  expect_printed(pair(&make_point, VALUE_UNIT, value_repeat(value_small(2), VALUE_TRUE)),
                 "point(x: (), y: [true, true])");
}

Test(value, a_protocol_is_the_dual_of_its_dual) {
  ProtocolState state = {.protocol = "shop", .is_send = true, .start_of = "shop"};
  Value shop = value_protocol(&state, &VALUE_ONE, 1);
  cr_assert(value_is_true(value_and(value_sending(shop), value_receiving(value_dual(shop)))));
  cr_assert(value_is_false(value_equal(shop, value_dual(shop))));
  cr_assert(value_is_true(value_equal(shop, value_dual(value_dual(shop)))));
  cr_assert(value_is_false(value_or(value_sending(VALUE_FINISHED), value_receiving(VALUE_FINISHED))));
  expect_printed(value_dual(shop), "dual(shop(1))");
}

static Value nest(int depth, bool on_the_left) {
  Value value = value_construct(&nil, NULL);
  for (int level = 0; level < depth; level++)
    value = on_the_left ? pair(&cons, value, VALUE_ONE) : pair(&cons, VALUE_ONE, value);
  return value;
}

Test(value, a_million_levels_need_no_stack) {
  for (int on_the_left = 0; on_the_left < 2; on_the_left++) {
    Value deep = nest(1000000, on_the_left);
    cr_assert(value_is_true(value_equal(deep, nest(1000000, on_the_left))));
    cr_assert_eq(value_order(deep, nest(999999, on_the_left)), ORDER_GREATER);
    cr_assert_eq(value_as_small(value_rank(deep)), 1000000);
    Text text = {.arena = arena_create()};
    value_print(&text, deep);
    cr_assert_eq(text.length, strlen("Cons(1, )") * 1000000 + strlen("Nil"));
    cr_assert_lt(strlen(value_show(text.arena, deep)), 200);
    arena_destroy(text.arena);
  }
}
