// Bounds on an integer that a row of branches has built up. Trying its cases takes time exponential in the
// length of the row, and following its range takes linear time. Private to lib/logic.
#pragma once

#include "logic/fact_index.h"

// Start one as `Ranges ranges = {.logic = logic, .index = index};`.
typedef struct {
  Logic *logic;
  const FactIndex *index;
  Map known; // By the id of a conditional and the kind of range.
  uint32_t depth;
} Ranges;

// Whether `term` is an integer conditional with several others behind it.
bool ranges_is_long_row(Ranges *ranges, Term *term);

// For an integer conditional: bounds that follow from the facts that the index is at.
Term *ranges_lemma(Ranges *ranges, Term *conditional);
