// Solving for unknowns by looking at terms. Whatever this guesses is proved equal afterwards, so it may be
// bold.
#pragma once

#include "prover/derivation.h"

// From an unknown's id to its value, which may mention other unknowns.
typedef Trie Solution;

Term *new_unknown(Prover *prover, const char *name, Type *type);
Term *apply_solution(Prover *prover, Solution *solution, Term *term);
bool is_unknown(Term *term);

// Extends `*solution` towards making `pattern` equal `term`, and returns whether it grew. Without `is_bold`
// it only draws conclusions that are forced.
bool unify(Prover *prover, Solution **solution, Term *pattern, Term *term, bool is_bold);

// The same for making a boolean true.
bool satisfy(Prover *prover, Solution **solution, Term *fact, bool is_bold);

// A boolean without unknowns that says that the parts of two terms that have no unknowns are equal; false if
// no values could make the two match. `*evidence` counts the parts that it compared.
Term *agreement(Prover *prover, Term *left, Term *right, unsigned *evidence);

bool have_same_head(Term *left, Term *right);

// A value that the monitor can compute, for an unknown that nothing constrains.
Term *default_value(Prover *prover, Type *type);
