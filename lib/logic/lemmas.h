// What the quick procedure knows beyond equality and linear arithmetic: for a term, a boolean that is true
// whatever the values of its variables. Private to lib/logic.
#pragma once

#include "logic/solver.h"

enum {
  MAX_SPLIT_CONSTRUCTORS = 16 // An enum with more has no lemma that one of them applies.
};

typedef struct {
  Term *lemma;     // `true` where there is nothing to say, and for calls.
  Term *companion; // The term of a node's companion (see egraph.h), or NULL.
} Knowledge;

// Start one as `Lemmas lemmas = {.logic = logic};`.
typedef struct {
  Logic *logic;
  VECTOR(Knowledge) known; // By term id. The lemma of a quantifier has a witness that nothing else mentions.
  Map calls;               // By term id, and by which parts of the declaration are used.
} Lemmas;

// For a closed term.
Knowledge knowledge_of(Lemmas *lemmas, Term *term);

// What the viewpoint shows of the `ensures` of a call and, with `unfolds`, of its body.
Term *lemma_for_call(Lemmas *lemmas, Viewpoint viewpoint, Term *call, bool unfolds);
