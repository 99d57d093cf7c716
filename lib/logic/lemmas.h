// What the quick procedure knows beyond equality and linear arithmetic: for a term, a boolean that is true
// whatever the values of its variables. Private to lib/logic.
#pragma once

#include "logic/solver.h"

enum {
  MAX_SPLIT_CONSTRUCTORS = 16 // An enum with more has no lemma that one of them applies.
};

// Start one as `Lemmas lemmas = {.logic = logic};`.
typedef struct {
  Logic *logic;
  Map known; // By term id. The lemma of a quantifier has a witness of its own, which nothing else mentions.
} Lemmas;

// For a closed term. It is `true` where there is nothing to say, and for calls.
Term *lemma_for(Lemmas *lemmas, Term *term);

// What the viewpoint shows of the `ensures` of a call and, with `unfolds`, of its body.
Term *lemma_for_call(Logic *logic, Viewpoint viewpoint, Term *call, bool unfolds);

// The term of a node's companion (see egraph.h), or NULL.
Term *companion_for(Logic *logic, Term *term);
