// Each number is a linear form over the terms that are not linear. An integer quotient by a constant is such
// a variable too, held in place by two bounds on its remainder.
#include "logic/arithmetic.h"

#include <stdlib.h>

static const LinearForm zero = {.denominator = 1};

bool is_linear_operation(Term *term) {
  switch (term->kind) {
  case TERM_NUMBER:
  case TERM_ADD:
  case TERM_SUBTRACT:
  case TERM_TO_PERM:
    return true;
  case TERM_MULTIPLY:
    return term_operand(term, 0)->kind == TERM_NUMBER || term_operand(term, 1)->kind == TERM_NUMBER;
  case TERM_DIVIDE:
  case TERM_REMAINDER:
    return term_operand(term, 1)->kind == TERM_NUMBER && mpq_sgn(term_operand(term, 1)->number) != 0 &&
           (term->kind == TERM_DIVIDE || term->type->kind == TYPE_INT);
  default:
    return false;
  }
}

static bool is_integer_quotient(Node *node) {
  Term *term = node->term;
  return node->is_expanded && term->kind == TERM_DIVIDE && term->type->kind == TYPE_INT &&
         is_linear_operation(term);
}

static bool read_integer(mpz_srcptr integer, int64_t *value) {
  *value = mpz_get_si(integer);
  return mpz_fits_slong_p(integer) && *value != INT64_MIN;
}

static bool read_number(Term *number, int64_t *numerator, int64_t *denominator) {
  return read_integer(mpq_numref(number->number), numerator) &&
         read_integer(mpq_denref(number->number), denominator);
}

// `*sum = left + factor * right`
static bool add_forms(LinearForm *sum, const LinearForm *left, int64_t factor, const LinearForm *right) {
  int64_t common = greatest_common_divisor(left->denominator, right->denominator);
  int64_t left_factor = right->denominator / common;
  return checked_multiply(factor, left->denominator / common, &factor) &&
         checked_multiply(left->denominator, left_factor, &sum->denominator) &&
         linear_combine(&sum->sum, left_factor, &left->sum, factor, &right->sum);
}

// Multiplies by a constant, or divides by one that is not zero.
static bool scale_form(LinearForm *product, const LinearForm *form, Term *number, bool is_division) {
  int64_t numerator;
  int64_t denominator;
  if (!read_number(number, &numerator, &denominator))
    return false;
  int64_t above = !is_division ? numerator : numerator < 0 ? -denominator : denominator;
  int64_t below = !is_division ? denominator : llabs(numerator);
  return checked_multiply(form->denominator, below, &product->denominator) &&
         linear_combine(&product->sum, above, &form->sum, 0, &zero.sum);
}

static const LinearForm *form_of(Arithmetic *arithmetic, Node *node);

static const LinearForm *operand_form(Arithmetic *arithmetic, Node *node, size_t index) {
  return form_of(arithmetic, node->operands.items[index]);
}

// `a - k * quotient`, where `division` is `a / k` or `a % k`.
static bool remainder_form(Arithmetic *arithmetic, LinearForm *form, Node *division, Node *quotient) {
  int64_t divisor;
  return read_integer(mpq_numref(term_operand(division->term, 1)->number), &divisor) &&
         add_forms(form, operand_form(arithmetic, division, 0), -divisor, form_of(arithmetic, quotient));
}

static bool compute_form(Arithmetic *arithmetic, LinearForm *form, Node *node) {
  Term *term = node->term;
  switch (term->kind) {
  case TERM_NUMBER:
    return read_number(term, &form->sum.constant, &form->denominator);
  case TERM_TO_PERM:
    *form = *operand_form(arithmetic, node, 0);
    return true;
  case TERM_MULTIPLY: {
    size_t constant = term_operand(term, 1)->kind == TERM_NUMBER;
    return scale_form(form, operand_form(arithmetic, node, 1 - constant), term_operand(term, constant),
                      false);
  }
  case TERM_DIVIDE:
    return scale_form(form, operand_form(arithmetic, node, 0), term_operand(term, 1), true);
  case TERM_REMAINDER:
    return remainder_form(arithmetic, form, node, node->companion);
  default: {
    const LinearForm *left = operand_form(arithmetic, node, 0);
    return add_forms(form, left, term->kind == TERM_ADD ? 1 : -1, operand_form(arithmetic, node, 1));
  }
  }
}

static const LinearForm *form_of(Arithmetic *arithmetic, Node *node) {
  if (arithmetic->forms[node->id])
    return arithmetic->forms[node->id];
  LinearForm *form = ARENA_NEW(arithmetic->graph->arena, LinearForm);
  bool is_linear = node->is_expanded && is_linear_operation(node->term) && !is_integer_quotient(node);
  if (!is_linear || !compute_form(arithmetic, form, node)) {
    arithmetic->has_overflowed |= is_linear;
    Monomial variable = {1, arithmetic->variable_count++, node->term->type->kind == TYPE_INT};
    *form = (LinearForm){.denominator = 1, .sum = {.count = 1, .items = {variable}}};
  }
  arithmetic->forms[node->id] = form;
  return form;
}

// States how `left - right` compares with zero.
static void relate(Arithmetic *arithmetic, const LinearForm *left, const LinearForm *right, Relation relation,
                   Reasons reasons) {
  LinearForm difference;
  if (add_forms(&difference, left, -1, right))
    linear_add(&arithmetic->system, &difference.sum, relation, reasons);
  else
    arithmetic->system.is_inexact = true;
}

static void relate_operands(Arithmetic *arithmetic, Node *node, size_t smaller, bool is_strict,
                            Reasons reasons) {
  const LinearForm *left = operand_form(arithmetic, node, smaller);
  const LinearForm *right = operand_form(arithmetic, node, 1 - smaller);
  relate(arithmetic, left, right, is_strict ? RELATION_NEGATIVE : RELATION_NOT_POSITIVE, reasons);
}

static void add_comparison(Arithmetic *arithmetic, Node *node) {
  Reasons reasons = 0;
  Truth truth = node_truth(node, &reasons);
  bool holds = truth == TRUTH_TRUE;
  if (truth != TRUTH_UNKNOWN)
    relate_operands(arithmetic, node, !holds, holds == (node->term->kind == TERM_LESS), reasons);
}

// The companion `a < b` says which way `a != b` goes.
static void add_disequality(Arithmetic *arithmetic, Node *node) {
  Reasons reasons = 0;
  if (node_truth(node, &reasons) == TRUTH_FALSE && node_truth(node->companion, &reasons) != TRUTH_UNKNOWN)
    relate_operands(arithmetic, node, node_is(node->companion, false), true, reasons);
}

static void bound_remainder(Arithmetic *arithmetic, Node *quotient) {
  LinearForm remainder;
  LinearForm limit = zero;
  if (!remainder_form(arithmetic, &remainder, quotient, quotient)) {
    arithmetic->system.is_inexact = true;
    return;
  }
  limit.sum.constant = labs(mpz_get_si(mpq_numref(term_operand(quotient->term, 1)->number)));
  relate(arithmetic, &zero, &remainder, RELATION_NOT_POSITIVE, 0);
  relate(arithmetic, &remainder, &limit, RELATION_NEGATIVE, 0);
}

static void add_constraints(Arithmetic *arithmetic, Node *node) {
  TermKind kind = node->term->kind;
  if (node->state.link && is_numeric(node->term)) {
    const LinearForm *form = form_of(arithmetic, node);
    relate(arithmetic, form, form_of(arithmetic, node->state.link), RELATION_ZERO, node->state.link_reasons);
  }
  if (!node->is_expanded)
    return;
  if (kind == TERM_LESS || kind == TERM_LESS_EQUAL)
    add_comparison(arithmetic, node);
  else if (kind == TERM_EQUAL && node->companion)
    add_disequality(arithmetic, node);
  else if (kind == TERM_LENGTH || kind == TERM_RANK)
    relate(arithmetic, &zero, form_of(arithmetic, node), RELATION_NOT_POSITIVE, 0);
  else if (is_integer_quotient(node))
    bound_remainder(arithmetic, node);
}

Arithmetic arithmetic_create(Egraph *graph) {
  return (Arithmetic){.graph = graph,
                      .system = {.arena = graph->arena},
                      .forms = ARENA_ARRAY(graph->arena, const LinearForm *, graph->nodes.count)};
}

bool arithmetic_refute(Arithmetic *arithmetic) {
  linear_reset(&arithmetic->system);
  arithmetic->system.steps += arithmetic->graph->nodes.count / 8;
  FOR_EACH (node, arithmetic->graph->nodes)
    if (!arithmetic->system.is_refuted)
      add_constraints(arithmetic, node);
  return linear_refute(&arithmetic->system);
}
