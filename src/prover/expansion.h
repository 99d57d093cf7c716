// Which predicates the prover takes apart as soon as it holds them.
#pragma once

#include "prover/derivation.h"

// Whether the assertion is a visible predicate whose expansion ends, and is not huge. Recursion inside an
// invariant, as through `protects`, does not count, since expansion stops there.
bool opens_eagerly(Prover *prover, Term *assertion);
