// Finding the holding that can serve for an atom of a goal, unfolding and gathering on the way.
#pragma once

#include "prover/derivation.h"

typedef enum {
  LOCATED_NOTHING,
  LOCATED_HOLDINGS,   // Each of `holdings` is held throughout the case, and matches there.
  LOCATED_CASES,      // The answer depends on `condition`.
  LOCATED_IMPOSSIBLE, // The case cannot arise.
} LocationKind;

typedef struct {
  LocationKind kind;
  Holdings holdings;
  Term *condition;
} Location;

typedef struct {
  Term *atom; // May have unknowns, which match anything. A fractional cell is matched by its address alone.
  Term *guard;
  Term *share;         // Of a fractional cell, how much is wanted, or NULL for whatever there is.
  Trie *claimed;       // From the id of a holding to the case in which it is to be passed over.
  bool is_speculative; // Something has been unfolded for it on speculation already.
} Query;

// The shares of a fractional cell come gathered into one holding, which may still be too small.
Location locate(Prover *prover, Query query);

// Only what is held in plain sight; changes nothing, and does not start Z3.
Holdings locate_evident(Prover *prover, Query query);

// What is held with the same first operand as an atom without unknowns, whatever its others. Or NULL.
Holding *locate_same_subject(Prover *prover, Query query);

// A last try before giving up, on the few holdings that look most like an atom without unknowns.
Holding *locate_with_full_effort(Prover *prover, Query query);

// Whether the goal could be proved by folding instead.
bool is_foldable(const Prover *prover, Term *atom);
