// Builds an assertion without unknowns out of what is owned, by introduction steps.
#pragma once

#include "prover/derivation.h"

// Finds witnesses for the goal's variables, then builds it, trying other matches if that fails. On failure
// it sets `prover->failure`, and the caller rolls back.
bool build_goal(Prover *prover, Goal goal, Proof *proof);
