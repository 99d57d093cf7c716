// Finds where the variables of one quantifier occur in a Z3 formula.
#pragma once

#include "logic/smt_context.h"

enum {
  MOST_VARIABLES = 64
};

typedef uint64_t VariableSet;

typedef struct {
  Z3_ast formula;
  VariableSet variables; // Those of the quantifier at hand.
  bool has_outer;        // Mentions a variable of an enclosing quantifier.
  bool has_inner;        // Mentions a variable of a quantifier within.
  bool is_plain;         // Can be part of a pattern, once its closed parts have names.
  bool is_covered;       // It, or a part with the same variables, is a candidate.
} Node;
typedef VECTOR(const Node *) Nodes;

typedef struct {
  Smt *smt;
  Formulas variables;
  Map nodes;
  Nodes candidates;
  Nodes fallbacks;
  Nodes offsets; // Sums that are arguments of uninterpreted symbols.
  Nodes equations;
  Nodes inequalities;
  Nodes others; // Applications of uninterpreted symbols that have variables but are not candidates.
} Survey;

bool survey_is_possible(const Smt *smt, const Universal *universal);

// Adds what is in `formula` to the lists of `survey`, each part once.
const Node *survey_visit(Survey *survey, Z3_ast formula);

static inline bool is_closed(const Node *node) {
  return !node->variables && !node->has_outer && !node->has_inner;
}

// Z3_OP_INTERNAL for what is not an application.
Z3_decl_kind formula_kind(Z3_context z3, Z3_ast formula);
Z3_func_decl formula_symbol(Smt *smt, Z3_ast application);

// The argument of a quantifier is its body.
Formulas formula_arguments(Smt *smt, Z3_ast formula);
