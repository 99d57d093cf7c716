// What a folded predicate, a `&&` or a `forall` would yield, worked out without opening it.
#pragma once

#include "prover/derivation.h"

typedef struct {
  Term *atom;      // With unknowns for what only opening would tell.
  Term *condition; // What is known to have to hold for it to be there.
  unsigned side;   // Of an outermost `&&`.
} Content;

typedef struct {
  VECTOR(Content) atoms;
  Term *instance; // The unknown that stands for the variable of an outermost `forall`.
} Contents;

// Empty for anything else. Non-recursive predicates inside are looked through.
Contents contents_of(Prover *prover, Term *assertion);

// Whether some number of unfoldings could yield an atom of the same kind and type as `atom`.
bool may_contain(Prover *prover, Term *assertion, Term *atom);
