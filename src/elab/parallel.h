// What parallel.c, which elaborates the operands of a `par`, shares with allotment.c, which divides what they
// contest.
#pragma once

#include "elab/body.h"

typedef struct {
  Ctree *frame;
  Context end;
  Term *value;
  Map touched; // From the id of a holding that it used, to the case in which it needed that.
  VECTOR(Demand) demands;
  Holdings unfolded;
  Terms opened; // Kept from its siblings, for whom its variables do not exist.
  Diagnostics diagnostics;
} Thread;

typedef struct {
  Body *body;
  Expr *expr;
  ProofPath fork;
  OwnedList pool;
  Thread *threads;
  size_t count;
  Map allotted; // From the id of a holding to the Thread that is to have it.
  uint32_t first_inner_variable;
} Par;

// The condition without those conjuncts that make no sense before the fork.
Term *case_at_fork(const Par *par, Term *condition);

size_t user_count(const Par *par, const Holding *holding);

// Splits a holding among the threads that used it in their trials, as far as it can be, and enters the parts
// in `par->allotted`. Returns what an enclosing `par` has to provide of it; the share is NULL if any will do.
Demand allot(Par *par, Owned *owned);
