// Rules for the connectives and the conditional. A guarded operand is simplified under what its guard says,
// looking only a few nodes deep, so that each constructor takes constant time.
#include "logic/simplify.h"

enum {
  MAX_ASSUMED = 12, // Nodes of a guard that are remembered.
  MAX_VISITED = 12, // Connectives of a guarded operand that are looked into.
};

// Booleans, none of them a negation, with the values that a guard gives them.
typedef struct {
  Term *terms[MAX_ASSUMED];
  bool values[MAX_ASSUMED];
  int count;
  int visits_left;
} Assumptions;

static bool are_opposite_comparisons(Term *less, Term *less_equal) {
  return less->kind == TERM_LESS && less_equal->kind == TERM_LESS_EQUAL &&
         term_operand(less, 0) == term_operand(less_equal, 1) &&
         term_operand(less, 1) == term_operand(less_equal, 0);
}

static bool are_exclusive_tests(Term *left, Term *right) {
  return left->kind == TERM_IS && right->kind == TERM_IS && left->constructor != right->constructor &&
         term_operand(left, 0) == term_operand(right, 0);
}

bool are_complementary(Term *left, Term *right) {
  if (left->kind == TERM_NOT)
    return term_operand(left, 0) == right;
  if (right->kind == TERM_NOT)
    return term_operand(right, 0) == left;
  return are_opposite_comparisons(left, right) || are_opposite_comparisons(right, left) ||
         (are_exclusive_tests(left, right) && left->constructor->datatype->constructors.count == 2);
}

static void assume(Assumptions *assumptions, Term *term, bool value) {
  if (term->kind == TERM_NOT) {
    assume(assumptions, term_operand(term, 0), !value);
    return;
  }
  if (assumptions->count == MAX_ASSUMED)
    return;
  assumptions->terms[assumptions->count] = term;
  assumptions->values[assumptions->count++] = value;
  if (value ? term->kind == TERM_AND : term->kind == TERM_OR || term->kind == TERM_IMPLIES) {
    // Chains grow on the left, so the right operand goes first, while there is room.
    assume(assumptions, term_operand(term, 1), value);
    assume(assumptions, term_operand(term, 0), term->kind != TERM_OR);
  }
}

static Term *reduce(Logic *logic, Assumptions *assumptions, Term *term) {
  for (int index = 0; index < assumptions->count; index++) {
    Term *assumed = assumptions->terms[index];
    bool value = assumptions->values[index];
    if (assumed == term)
      return term_boolean(logic, value);
    if (are_complementary(assumed, term) || (value && are_exclusive_tests(assumed, term)))
      return term_boolean(logic, !value);
  }
  if (term->kind < TERM_NOT || term->kind > TERM_IMPLIES || assumptions->visits_left-- <= 0)
    return term;
  Term *left = reduce(logic, assumptions, term_operand(term, 0));
  if (term->kind == TERM_NOT)
    return left == term_operand(term, 0) ? term : term_not(logic, left);
  Term *right = reduce(logic, assumptions, term_operand(term, 1));
  if (left == term_operand(term, 0) && right == term_operand(term, 1))
    return term;
  return term_binary(logic, term->kind, left, right);
}

// A boolean that equals `term` wherever `guard` has `value`, and is `term` itself or smaller.
static Term *reduce_under(Logic *logic, Term *guard, bool value, Term *term) {
  Assumptions assumptions;
  assumptions.count = 0;
  assumptions.visits_left = MAX_VISITED;
  assume(&assumptions, guard, value);
  return reduce(logic, &assumptions, term);
}

// `(c && g) || (not c && g)` and `(g && c) || (g && not c)` are `g`, and so are their duals.
static Term *merge_cases(TermKind inner, Term *left, Term *right) {
  if (left->kind != inner || right->kind != inner)
    return NULL;
  for (size_t side = 0; side < 2; side++)
    if (term_operand(left, side) == term_operand(right, side) &&
        are_complementary(term_operand(left, 1 - side), term_operand(right, 1 - side)))
      return term_operand(left, side);
  return NULL;
}

// For AND and OR. `unit` is the value of the left operand at which the right one is looked at.
static Term *simplify_junction(Logic *logic, TermKind kind, Term *left, Term *right) {
  bool unit = kind == TERM_AND;
  TermKind dual = unit ? TERM_OR : TERM_AND;
  if (left->kind == TERM_BOOLEAN)
    return left->boolean == unit ? right : left;
  if (right->kind == TERM_BOOLEAN)
    return right->boolean == unit ? left : right;
  Term *reduced = reduce_under(logic, left, unit, right);
  if (reduced != right)
    return term_binary(logic, kind, left, reduced);
  if (left->kind == dual && term_operand(left, 0) == right)
    return right;
  return merge_cases(dual, left, right);
}

static Term *simplify_implies(Logic *logic, Term *left, Term *right) {
  if (left->kind == TERM_BOOLEAN)
    return left->boolean ? right : term_boolean(logic, true);
  if (right->kind == TERM_BOOLEAN)
    return right->boolean ? right : term_not(logic, left);
  Term *reduced = reduce_under(logic, left, true, right);
  return reduced == right ? NULL : term_implies(logic, left, reduced);
}

Term *simplify_connective(Logic *logic, Term *shape) {
  Term *left = term_operand(shape, 0);
  if (shape->kind == TERM_IMPLIES)
    return simplify_implies(logic, left, term_operand(shape, 1));
  if (shape->kind != TERM_NOT)
    return simplify_junction(logic, shape->kind, left, term_operand(shape, 1));
  if (left->kind == TERM_BOOLEAN)
    return term_boolean(logic, !left->boolean);
  return left->kind == TERM_NOT ? term_operand(left, 0) : NULL;
}

static Term *reduce_arm(Logic *logic, Term *condition, bool value, Term *arm) {
  if (arm->kind != TERM_IF)
    return arm->type->kind == TYPE_BOOL ? reduce_under(logic, condition, value, arm) : arm;
  Term *inner = reduce_under(logic, condition, value, term_operand(arm, 0));
  return inner->kind == TERM_BOOLEAN ? term_operand(arm, inner->boolean ? 1 : 2) : arm;
}

Term *simplify_if(Logic *logic, Term *shape) {
  Term *condition = term_operand(shape, 0);
  Term *then = term_operand(shape, 1);
  Term *otherwise = term_operand(shape, 2);
  if (condition->kind == TERM_BOOLEAN)
    return condition->boolean ? then : otherwise;
  if (then == otherwise)
    return then;
  if (then->kind == TERM_BOOLEAN)
    return then->boolean ? term_or(logic, condition, otherwise)
                         : term_and(logic, term_not(logic, condition), otherwise);
  if (otherwise->kind == TERM_BOOLEAN)
    return otherwise->boolean ? term_implies(logic, condition, then) : term_and(logic, condition, then);
  // The arms of an assertion stay in the order of its outline.
  if (condition->kind == TERM_NOT && shape->type->kind != TYPE_SLPROP)
    return term_if(logic, term_operand(condition, 0), otherwise, then);
  Term *reduced_then = reduce_arm(logic, condition, true, then);
  Term *reduced_otherwise = reduce_arm(logic, condition, false, otherwise);
  if (reduced_then == then && reduced_otherwise == otherwise)
    return NULL;
  return term_if(logic, condition, reduced_then, reduced_otherwise);
}
