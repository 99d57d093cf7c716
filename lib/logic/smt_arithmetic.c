// Products and quotients, which are where Z3's arithmetic stops being a decision procedure.
#include "logic/smt_context.h"

enum {
  MOST_COMPARED_PRODUCTS = 4,
  // Z3 multiplies out powers and numerals however long that takes, so a product beyond this is uninterpreted.
  HIGHEST_DEGREE = 512,
};

static bool is_number(Term *term) {
  return term->kind == TERM_NUMBER;
}

// Multiplying by an integer that is not negative keeps order, with gaps of at least that integer.
static void assert_order(Smt *smt, Z3_ast common, Formulas factors, Formulas products) {
  Z3_ast is_natural = SMT(LESS_EQUAL, smt_integer(smt, 0), common);
  for (size_t low = 0; low < 2; low++)
    smt_assert(smt, SMT(IMPLIES, SMT(AND, is_natural, SMT(LESS, factors.items[low], factors.items[1 - low])),
                        SMT(LESS_EQUAL, SMT(ADD, products.items[low], common), products.items[1 - low])));
}

static void compare_products(Smt *smt, Term *product, Z3_ast formula) {
  Deferred *other = smt->scope.products;
  for (size_t count = 0; other && count < MOST_COMPARED_PRODUCTS; count++, other = other->earlier)
    for (size_t own = 0; own < 2; own++)
      for (size_t theirs = 0; theirs < 2; theirs++)
        if (term_operand(product, own) == term_operand(other->term, theirs))
          assert_order(smt, smt_translate(smt, term_operand(product, own)),
                       smt_translate_all(
                           smt, TERMS(term_operand(product, 1 - own), term_operand(other->term, 1 - theirs))),
                       FORMULAS(formula, other->formula));
  smt_defer(smt, &smt->scope.products, (struct Deferred){.term = product, .formula = formula});
}

// As a polynomial, looking through variables that the facts define. Each word of a numeral counts as a
// factor.
static size_t degree_of(Smt *smt, Term *term) {
  if (is_number(term))
    return mpz_size(mpq_numref(term->number)) + mpz_size(mpq_denref(term->number)) - 1;
  const size_t *known = trie_get(smt->scope.degrees, term->id);
  if (known)
    return *known;
  Term *definition =
      term->kind == TERM_VARIABLE ? trie_get(smt->scope.definitions, term->variable->id) : NULL;
  size_t degree = definition ? degree_of(smt, definition) : term->kind != TERM_MULTIPLY;
  FOR_EACH (operand, term->operands) {
    size_t part = degree_of(smt, operand);
    degree = term->kind == TERM_MULTIPLY ? degree + part : part > degree ? part : degree;
  }
  degree = degree > HIGHEST_DEGREE ? HIGHEST_DEGREE + 1 : degree;
  smt->scope.degrees =
      trie_put(smt->arena, smt->scope.degrees, term->id, arena_copy(smt->arena, &degree, sizeof degree));
  return degree;
}

Z3_ast smt_product(Smt *smt, Term *product) {
  if (degree_of(smt, product) > HIGHEST_DEGREE)
    return smt_opaque(smt, NULL, TERM_MULTIPLY, (Types){0}, product->operands, product->type);
  Z3_ast formula = smt_operate(smt, OPERATOR_MULTIPLY, smt_translate_all(smt, product->operands));
  if (is_number(term_operand(product, 0)) || is_number(term_operand(product, 1)))
    return formula;
  smt->scope.is_nonlinear = true;
  if (product->type->kind == TYPE_INT && !smt_is_open(smt, product) && smt_mark(smt, product, 0))
    compare_products(smt, product, formula);
  return formula;
}

// The linear facts about a remainder that an index into a ring needs.
static void describe_remainder(Smt *smt, Term *term) {
  Term *sum = term_operand(term, 0);
  Z3_ast dividend = smt_translate(smt, sum);
  Z3_ast divisor = smt_translate(smt, term_operand(term, 1));
  Z3_ast remainder = SMT(REMAINDER, dividend, divisor);
  Z3_ast zero = smt_integer(smt, 0);
  for (long turns = -1; turns <= 1; turns++) {
    Z3_ast rest = SMT(SUBTRACT, dividend, SMT(MULTIPLY, smt_integer(smt, turns), divisor));
    Z3_ast is_rest = SMT(AND, SMT(LESS_EQUAL, zero, rest), SMT(LESS, rest, divisor));
    smt_assert(smt, SMT(IMPLIES, is_rest, SMT(EQUAL, remainder, rest)));
  }
  if (sum->kind != TERM_ADD)
    return;
  Formulas parts = smt_translate_all(smt, sum->operands);
  Z3_ast step = parts.items[1];
  Z3_ast moved = SMT(ADD, SMT(REMAINDER, parts.items[0], divisor), step);
  Z3_ast wrapped = SMT(IF, SMT(LESS, moved, divisor), moved, SMT(SUBTRACT, moved, divisor));
  Z3_ast is_short =
      SMT(AND, SMT(LESS, zero, divisor), SMT(LESS_EQUAL, zero, step), SMT(LESS_EQUAL, step, divisor));
  smt_assert(smt, SMT(IMPLIES, is_short, SMT(EQUAL, remainder, wrapped)));
}

// Puts the quotient's multiple of the divisor among the products, so that it is compared with other
// multiples.
static void describe_quotient(Smt *smt, Term *term) {
  Logic *logic = smt->logic;
  Term *divisor = term_operand(term, 1);
  Term *multiple = term_binary(logic, TERM_MULTIPLY, term_make(logic, TERM_DIVIDE, term->operands), divisor);
  Formulas operands = smt_translate_all(smt, term->operands);
  Z3_ast rest = SMT(SUBTRACT, operands.items[0], smt_translate(smt, multiple));
  Z3_ast zero = smt_integer(smt, 0);
  smt_assert(smt, SMT(IMPLIES, SMT(LESS, zero, operands.items[1]),
                      SMT(AND, SMT(EQUAL, rest, SMT(REMAINDER, operands.items[0], operands.items[1])),
                          SMT(LESS_EQUAL, zero, rest), SMT(LESS, rest, operands.items[1]))));
}

// Versions of Z3 differ on a zero divisor, so the result is then that of an uninterpreted symbol.
Z3_ast smt_division(Smt *smt, Term *term) {
  Term *divisor = term_operand(term, 1);
  Formulas operands = smt_translate_all(smt, term->operands);
  Z3_ast result =
      smt_operate(smt, term->kind == TERM_DIVIDE ? OPERATOR_DIVIDE : OPERATOR_REMAINDER, operands);
  if (is_number(divisor) && mpq_sgn(divisor->number) != 0)
    return result;
  smt->scope.is_nonlinear = true;
  if (term->kind == TERM_REMAINDER && !smt_is_open(smt, term))
    describe_remainder(smt, term);
  if (term->kind == TERM_DIVIDE && term->type->kind == TYPE_INT && !smt_is_open(smt, term) &&
      smt_mark(smt, term, 0))
    smt_describe_later(smt, describe_quotient, term);
  Term *zero = term->type->kind == TYPE_INT ? term_integer(smt->logic, 0) : term_fraction(smt->logic, 0, 1);
  Z3_ast unspecified = smt_opaque(smt, NULL, term->kind, (Types){0}, term->operands, term->type);
  return SMT(IF, SMT(EQUAL, operands.items[1], smt_translate(smt, zero)), unspecified, result);
}
