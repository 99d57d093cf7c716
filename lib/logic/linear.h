// Linear constraints over integers and rationals, refuted by Fourier-Motzkin elimination. Arithmetic is
// checked: a constraint that outgrows its representation is left out, which can only lose a refutation.
// Private to lib/logic.
#pragma once

#include "logic/egraph.h"

enum {
  MAX_MONOMIALS = 10
};

typedef struct {
  int64_t coefficient; // Never zero.
  uint32_t variable;
  bool is_integer;
} Monomial;

// Ordered by variable.
typedef struct {
  int64_t constant;
  size_t count;
  Monomial items[MAX_MONOMIALS];
} LinearSum;

// `*sum = left_factor * left + right_factor * right`, where `sum` may be an operand. False, with `*sum`
// unchanged, if that does not fit. No number in a sum is ever INT64_MIN.
bool linear_combine(LinearSum *sum, int64_t left_factor, const LinearSum *left, int64_t right_factor,
                    const LinearSum *right);

// `*product = left * right`; false if that overflows or is INT64_MIN.
bool checked_multiply(int64_t left, int64_t right, int64_t *product);
int64_t greatest_common_divisor(int64_t left, int64_t right);

typedef enum {
  RELATION_ZERO,
  RELATION_NOT_POSITIVE,
  RELATION_NEGATIVE
} Relation;

typedef struct {
  Relation relation;
  Reasons reasons;
  LinearSum sum;
} Constraint;

typedef struct {
  uint32_t count[2]; // Of lower and of upper bounds.
  bool is_scaled[2]; // Whether one of them has an integer variable with a coefficient other than 1 or -1.
} Bounds;

// Start one as `LinearSystem system = {.arena = arena};`.
typedef struct {
  Arena *arena;
  VECTOR(Constraint) constraints;
  VECTOR(Constraint) removed;
  VECTOR(Bounds) bounds; // By variable.
  bool is_refuted;
  Reasons reasons; // Of the refutation.
  bool is_inexact; // Failing to refute it does not show that it has a solution.
  uint64_t steps;  // The work done so far.
} LinearSystem;

// Removes every constraint, and keeps the memory and the count of steps.
void linear_reset(LinearSystem *system);
void linear_add(LinearSystem *system, const LinearSum *sum, Relation relation, Reasons reasons);

// Uses up the constraints. True only if they have no solution.
bool linear_refute(LinearSystem *system);
