// The kernel: checks a procedure's tree against the rules of the logic, whoever built it.
#pragma once

#include "ctree/ctree.h"
#include "logic/solver.h"

// Told the indices of each node, for printing: `enter` before its children and `leave` after them.
// A postcondition is NULL where the node does not fall off its end.
typedef struct KernelObserver {
  void (*enter)(struct KernelObserver *observer, const Ctree *node, Term *precondition);
  void (*leave)(struct KernelObserver *observer, const Ctree *node, Term *postcondition);
} KernelObserver;

typedef struct {
  const char *reason; // NULL when the tree is valid.
  Span span;
} Refusal;

// The procedure has a body and is not trusted. `observer` may be NULL.
Refusal kernel_validate(Logic *logic, Solver *solver, const Procedure *procedure, KernelObserver *observer);
