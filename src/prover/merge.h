// Putting holdings together: shares of one cell, and the versions of one thing that different branches left.
#pragma once

#include "prover/derivation.h"

// Merges a holding with those that are evidently about the same thing, and returns the result.
Holding *merge_with_neighbours(Prover *prover, Holding *holding);

// Gathers two shares of a cell under `guard`, where both are held and their addresses are equal.
Holding *gather(Prover *prover, Term *guard, Holding *left, Holding *right);

// Learns that a cell is compatible with the others of its type. That is quadratic, so when many cells are
// owned it waits until a failed question mentions them.
void compare_with_others(Prover *prover, Holding *cell);
void compare_mentioned(Prover *prover, Term *question);

// Learns what follows if two shares are of one cell, for a third that may be of it too.
void compare_in_threes(Prover *prover);
