// Reads what an egraph knows about numbers as linear constraints. Private to lib/logic.
#pragma once

#include "logic/linear.h"

// The value `sum / denominator`, with a positive denominator.
typedef struct {
  int64_t denominator;
  LinearSum sum;
} LinearForm;

// It serves for as long as no node of the graph is added or expanded.
typedef struct {
  Egraph *graph;
  LinearSystem system;
  const LinearForm **forms; // By node id, each made on first need.
  uint32_t variable_count;
  bool has_overflowed; // Some linear term had to be treated as a variable.
} Arithmetic;

Arithmetic arithmetic_create(Egraph *graph);

// True only if the graph's equalities and comparisons have no solution; `system.reasons` then says why.
bool arithmetic_refute(Arithmetic *arithmetic);

static inline bool is_numeric(Term *term) {
  return term->type->kind == TYPE_INT || term->type->kind == TYPE_PERM;
}

// Whether the term's own operation is linear: a sum, or a product, quotient or remainder with a constant.
bool is_linear_operation(Term *term);
