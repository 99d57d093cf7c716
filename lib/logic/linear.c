// Equations are solved first, exactly also over the integers, and then variables are eliminated from the
// inequalities, with each integer bound rounded as it is made.
#include "logic/linear.h"

#include <stdlib.h>

enum {
  MAX_CONSTRAINTS = 300,
  MAX_DERIVED_AT_ONCE = 200,
};

bool checked_multiply(int64_t left, int64_t right, int64_t *product) {
  return !__builtin_mul_overflow(left, right, product) && *product != INT64_MIN;
}

static bool checked_combine(int64_t left_factor, int64_t left, int64_t right_factor, int64_t right,
                            int64_t *sum) {
  return checked_multiply(left_factor, left, &left) && checked_multiply(right_factor, right, &right) &&
         !__builtin_add_overflow(left, right, sum) && *sum != INT64_MIN;
}

int64_t greatest_common_divisor(int64_t left, int64_t right) {
  while (right != 0 && llabs(left) != 1) {
    int64_t remainder = left % right;
    left = right;
    right = remainder;
  }
  return llabs(left);
}

bool linear_combine(LinearSum *sum, int64_t left_factor, const LinearSum *left, int64_t right_factor,
                    const LinearSum *right) {
  LinearSum result;
  result.count = 0;
  if (!checked_combine(left_factor, left->constant, right_factor, right->constant, &result.constant))
    return false;
  for (size_t at_left = 0, at_right = 0; at_left < left->count || at_right < right->count;) {
    uint32_t left_variable = at_left < left->count ? left->items[at_left].variable : UINT32_MAX;
    uint32_t right_variable = at_right < right->count ? right->items[at_right].variable : UINT32_MAX;
    Monomial next = left_variable <= right_variable ? left->items[at_left] : right->items[at_right];
    int64_t from_left = left_variable == next.variable ? left->items[at_left++].coefficient : 0;
    int64_t from_right = right_variable == next.variable ? right->items[at_right++].coefficient : 0;
    if (!checked_combine(left_factor, from_left, right_factor, from_right, &next.coefficient))
      return false;
    if (next.coefficient == 0)
      continue;
    if (result.count == MAX_MONOMIALS)
      return false;
    result.items[result.count++] = next;
  }
  *sum = result;
  return true;
}

static int64_t coefficient_of(const LinearSum *sum, uint32_t variable) {
  FOR_EACH (monomial, *sum)
    if (monomial.variable == variable)
      return monomial.coefficient;
  return 0;
}

static void refute(LinearSystem *system, Reasons reasons) {
  if (!system->is_refuted)
    system->reasons = reasons;
  system->is_refuted = true;
}

static bool holds(Relation relation, int64_t value) {
  return relation == RELATION_ZERO ? value == 0 : relation == RELATION_NEGATIVE ? value < 0 : value <= 0;
}

// Divides out the common factor of a constraint that has variables. False if it has no solution.
static bool normalize(Constraint *constraint) {
  LinearSum *sum = &constraint->sum;
  int64_t divisor = 0;
  bool is_integer = true;
  FOR_EACH (monomial, *sum) {
    divisor = greatest_common_divisor(monomial.coefficient, divisor);
    is_integer &= monomial.is_integer;
  }
  if (!is_integer) {
    divisor = greatest_common_divisor(divisor, sum->constant);
  } else if (constraint->relation == RELATION_NEGATIVE && sum->constant < INT64_MAX) {
    constraint->relation = RELATION_NOT_POSITIVE;
    sum->constant++;
  }
  if (divisor == 1)
    return true;
  int64_t remainder = sum->constant % divisor;
  if (remainder != 0 && constraint->relation == RELATION_ZERO)
    return false;
  if (remainder != 0)
    constraint->relation = RELATION_NOT_POSITIVE;
  sum->constant = sum->constant / divisor + (remainder > 0);
  for (size_t index = 0; index < sum->count; index++)
    sum->items[index].coefficient /= divisor;
  return true;
}

static bool are_parallel(const LinearSum *left, const LinearSum *right) {
  if (left->count != right->count)
    return false;
  FOR_EACH (monomial, *left)
    if (monomial.variable != right->items[monomial_index].variable ||
        monomial.coefficient != right->items[monomial_index].coefficient)
      return false;
  return true;
}

// Of two bounds on the same sum only the tighter is kept. False if there is no other.
static bool tighten_parallel_bound(LinearSystem *system, const Constraint *bound) {
  for (size_t index = 0; index < system->constraints.count; index++) {
    Constraint *other = &system->constraints.items[index];
    if (other->relation == RELATION_ZERO || !are_parallel(&other->sum, &bound->sum))
      continue;
    if (bound->sum.constant > other->sum.constant ||
        (bound->sum.constant == other->sum.constant && bound->relation > other->relation))
      *other = *bound;
    return true;
  }
  return false;
}

void linear_reset(LinearSystem *system) {
  system->constraints.count = 0;
  system->is_refuted = false;
  system->is_inexact = false;
}

void linear_add(LinearSystem *system, const LinearSum *sum, Relation relation, Reasons reasons) {
  Constraint constraint = {relation, reasons, *sum};
  system->steps += 1 + system->constraints.count / 16;
  if (sum->count == 0 ? !holds(relation, sum->constant) : !normalize(&constraint)) {
    refute(system, reasons);
    return;
  }
  if (sum->count == 0 || (relation != RELATION_ZERO && tighten_parallel_bound(system, &constraint)))
    return;
  if (system->constraints.count < MAX_CONSTRAINTS)
    VECTOR_PUSH(system->arena, system->constraints, constraint);
  else
    system->is_inexact = true;
}

// `left_factor` is positive, and so is `right_factor` unless `right` is an equation.
static void add_combination(LinearSystem *system, int64_t left_factor, const Constraint *left,
                            int64_t right_factor, const Constraint *right) {
  LinearSum sum;
  Relation relation = left->relation > right->relation ? left->relation : right->relation;
  if (linear_combine(&sum, left_factor, &left->sum, right_factor, &right->sum))
    linear_add(system, &sum, relation, left->reasons | right->reasons);
  else
    system->is_inexact = true;
}

static void remove_at(LinearSystem *system, size_t index) {
  system->constraints.items[index] = VECTOR_LAST(system->constraints);
  system->constraints.count--;
}

// Moves the constraints that mention `variable` to `removed`.
static void remove_uses(LinearSystem *system, uint32_t variable) {
  system->removed.count = 0;
  system->steps += 1 + system->constraints.count / 16;
  for (size_t index = system->constraints.count; index-- > 0;) {
    if (coefficient_of(&system->constraints.items[index].sum, variable) == 0)
      continue;
    VECTOR_PUSH(system->arena, system->removed, system->constraints.items[index]);
    remove_at(system, index);
  }
}

// A rational variable if there is one, and otherwise the smallest coefficient.
static Monomial choose_pivot(const LinearSum *sum) {
  Monomial pivot = sum->items[0];
  FOR_EACH (monomial, *sum)
    if (pivot.is_integer && (!monomial.is_integer || llabs(monomial.coefficient) < llabs(pivot.coefficient)))
      pivot = monomial;
  return pivot;
}

// A step of Euclid's algorithm on an integer equation: the pivot `x` is renamed to `x - q y - ...`
// everywhere, which keeps the set of integer solutions and leaves only remainders as the other coefficients.
static void shrink_coefficients(LinearSystem *system, const LinearSum *equation, Monomial pivot) {
  Constraint change = {.relation = RELATION_ZERO};
  FOR_EACH (monomial, *equation) {
    int64_t quotient = monomial.coefficient / pivot.coefficient;
    if (monomial.variable != pivot.variable)
      change.sum.items[change.sum.count++] = (Monomial){-quotient, monomial.variable, true};
  }
  remove_uses(system, pivot.variable);
  FOR_EACH (use, system->removed)
    add_combination(system, 1, &use, coefficient_of(&use.sum, pivot.variable), &change);
}

static void solve_equation(LinearSystem *system, size_t index) {
  Constraint equation = system->constraints.items[index];
  Monomial pivot = choose_pivot(&equation.sum);
  if (pivot.is_integer && llabs(pivot.coefficient) != 1) {
    shrink_coefficients(system, &equation.sum, pivot);
    return;
  }
  remove_at(system, index);
  remove_uses(system, pivot.variable);
  FOR_EACH (use, system->removed) {
    int64_t coefficient = coefficient_of(&use.sum, pivot.variable);
    add_combination(system, llabs(pivot.coefficient), &use,
                    pivot.coefficient > 0 ? -coefficient : coefficient, &equation);
  }
}

// Gives the count of the constraints if there is none. Taking the smallest pivot first makes Euclid's
// algorithm end, and taking short equations first keeps the others short.
static size_t choose_equation(const LinearSystem *system) {
  size_t best = system->constraints.count;
  int64_t best_pivot = INT64_MAX;
  for (size_t index = 0; index < system->constraints.count; index++) {
    const Constraint *constraint = &system->constraints.items[index];
    if (constraint->relation != RELATION_ZERO)
      continue;
    Monomial pivot = choose_pivot(&constraint->sum);
    int64_t size = pivot.is_integer ? llabs(pivot.coefficient) : 1;
    if (best == system->constraints.count || size < best_pivot ||
        (size == best_pivot && constraint->sum.count < system->constraints.items[best].sum.count)) {
      best = index;
      best_pivot = size;
    }
  }
  return best;
}

static void count_bounds(LinearSystem *system) {
  system->bounds.count = 0;
  system->steps += 1 + system->constraints.count / 4;
  for (size_t index = 0; index < system->constraints.count; index++)
    FOR_EACH (monomial, system->constraints.items[index].sum) {
      while (system->bounds.count <= monomial.variable)
        VECTOR_PUSH(system->arena, system->bounds, (Bounds){0});
      Bounds *bounds = &system->bounds.items[monomial.variable];
      bounds->count[monomial.coefficient > 0]++;
      bounds->is_scaled[monomial.coefficient > 0] |= monomial.is_integer && llabs(monomial.coefficient) != 1;
    }
}

static uint64_t pair_count(Bounds bounds) {
  return (uint64_t)bounds.count[0] * bounds.count[1];
}

// Whether elimination may let in a rational solution that has no integer one near it.
static bool is_lossy(Bounds bounds) {
  return bounds.is_scaled[0] && bounds.is_scaled[1];
}

// A variable that is bounded on one side only can satisfy all its constraints. False if there is none.
static bool drop_one_sided(LinearSystem *system) {
  size_t count = system->constraints.count;
  for (size_t index = count; index-- > 0;) {
    bool is_one_sided = false;
    FOR_EACH (monomial, system->constraints.items[index].sum)
      is_one_sided |= pair_count(system->bounds.items[monomial.variable]) == 0;
    if (is_one_sided)
      remove_at(system, index);
  }
  return system->constraints.count < count;
}

static uint32_t choose_variable(const LinearSystem *system) {
  uint32_t best = 0;
  uint64_t best_cost = UINT64_MAX;
  FOR_EACH (bounds, system->bounds) {
    uint64_t cost = pair_count(bounds) + (is_lossy(bounds) ? MAX_DERIVED_AT_ONCE : 0);
    if (pair_count(bounds) > 0 && cost < best_cost) {
      best = (uint32_t)bounds_index;
      best_cost = cost;
    }
  }
  return best;
}

static void eliminate_variable(LinearSystem *system) {
  uint32_t variable = choose_variable(system);
  Bounds bounds = system->bounds.items[variable];
  remove_uses(system, variable);
  system->is_inexact |= is_lossy(bounds) || pair_count(bounds) > MAX_DERIVED_AT_ONCE;
  if (pair_count(bounds) > MAX_DERIVED_AT_ONCE)
    return;
  for (size_t lower = 0; lower < system->removed.count; lower++) {
    int64_t below = coefficient_of(&system->removed.items[lower].sum, variable);
    for (size_t upper = 0; below < 0 && upper < system->removed.count; upper++) {
      int64_t above = coefficient_of(&system->removed.items[upper].sum, variable);
      if (above > 0)
        add_combination(system, above, &system->removed.items[lower], -below, &system->removed.items[upper]);
    }
  }
}

bool linear_refute(LinearSystem *system) {
  while (!system->is_refuted) {
    size_t equation = choose_equation(system);
    if (equation == system->constraints.count)
      break;
    solve_equation(system, equation);
  }
  while (!system->is_refuted && system->constraints.count > 0) {
    count_bounds(system);
    if (!drop_one_sided(system))
      eliminate_variable(system);
  }
  return system->is_refuted;
}
