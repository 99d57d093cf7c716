// Products and quotients, which are where Z3's arithmetic stops being a decision procedure.
#include "logic/smt_context.h"

static bool is_number(Term *term) {
  return term->kind == TERM_NUMBER;
}

Z3_ast smt_product(Smt *smt, Term *product) {
  if (!is_number(term_operand(product, 0)) && !is_number(term_operand(product, 1)))
    smt->scope.is_nonlinear = true;
  return smt_operate(smt, OPERATOR_MULTIPLY, smt_translate_all(smt, product->operands));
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
  Term *zero = term->type->kind == TYPE_INT ? term_integer(smt->logic, 0) : term_fraction(smt->logic, 0, 1);
  Z3_ast unspecified = smt_opaque(smt, NULL, term->kind, (Types){0}, term->operands, term->type);
  return SMT(IF, SMT(EQUAL, operands.items[1], smt_translate(smt, zero)), unspecified, result);
}
