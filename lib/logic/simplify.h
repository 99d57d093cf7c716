// The rewrite rules behind the term constructors. Private to lib/logic.
// Each function takes a shape whose operands are simplified, and gives NULL when no rule applies.
#pragma once

#include "logic/tables.h"

// NOT, AND, OR and IMPLIES.
Term *simplify_connective(Logic *logic, Term *shape);
Term *simplify_if(Logic *logic, Term *shape);

// Arithmetic, and comparisons of numbers, EQUAL among them.
Term *simplify_number(Logic *logic, Term *shape);

// Sequences, strings, arrays, sets and maps.
Term *simplify_collection(Logic *logic, Term *shape);

// Whether one boolean is plainly the negation of the other.
bool are_complementary(Term *left, Term *right);

static inline bool is_small_integer(Term *term, long value) {
  return term->kind == TERM_NUMBER && mpq_cmp_si(term->number, value, 1) == 0;
}
