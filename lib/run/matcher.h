// Finding an assertion in a concrete state, where no proof says how it holds.
#pragma once

#include "run/runner.h"

typedef struct {
  Value assertion;         // An slprop.
  const char *purpose;     // What needs it, or NULL.
  const char *promised_by; // Or the name of the trusted procedure whose postcondition it is.
  bool only_looks;         // No ledger changes.
  Value found;             // Its claim.
  Value rest;              // What is left of the bag.
} Search;

// Makes new claims on what nobody else claims.
bool find_in_heap(Runner *runner, Search *search);

// Regroups the claims in the bag.
bool find_in_bag(Runner *runner, Search *search, Values bag);

// The star with its parts in the order of the assertion's conjuncts, or as it is if they do not pair up.
Value arrange_star(Runner *runner, Value star, Value assertion);
