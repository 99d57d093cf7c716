// The rules that are checked on typed syntax, in the order in which they run. Each takes the current
// declaration, which has no errors so far, and reports to it.
//
// Those that return a `bool` also infer something that the declaration's users depend on, and say whether it
// changed. It only ever grows, so they are repeated until nothing does.
#pragma once

#include "types/checker.h"

// placement.c: what may stand in an assertion, in pure code, in a closure and in a proof block; where jumps
// and assignments may reach. Sets `has_effects` and `assigned`.
void check_placement(Checker *checker);

// Whether it is a lemma: a `ghost fn` whose contract owns and opens nothing.
bool has_pure_contract(const Signature *signature);

// Whether a `prove` statement builds a wand, perhaps under `forall`.
bool proves_wand(const Statement *prove);

// closure_rules.c: a closure type does not outlive what it names, and fitting one leaks nothing ghost.
void check_closures(Checker *checker);

// datatypes.c, for the whole module: positivity, base cases and size.
void check_datatypes(Checker *checker);

// polarity.c: recursive predicates, quantified assertions and payloads occur only positively.
bool check_polarity(Checker *checker);

// storability.c: types are well formed, PCMs are PCMs, and `ghost fn` and `atomic fn` types stay second
// class.
bool check_storability(Checker *checker);

// computability.c: code that runs has no unbounded quantifier.
bool check_computability(Checker *checker);

// ghost_flow.c: sets `is_ghost`, and infers ghost results.
bool check_ghost_flow(Checker *checker);

// concrete_use.c: what concrete code compares, prints and swaps.
bool check_concrete_uses(Checker *checker);

// atomicity.c: atomic blocks and actions.
void check_atomicity(Checker *checker);

// termination.c: recursion, for the cycle that starts with the current declaration.
void check_termination(Checker *checker);

// protocol_rules.c
void check_protocol(Checker *checker);

// persistence.c
void check_persistence(Checker *checker);
