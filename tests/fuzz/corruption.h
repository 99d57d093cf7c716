// The kernel refuses a valid tree once one step or node of it is changed so that it no longer follows.
#pragma once

#include "ctree/kernel.h"
#include "fuzz/trial.h"

// The program was accepted. Its trees are as they were afterwards.
void try_corruptions(Trial *trial, uint64_t seed, const Program *program, Solver *solver);
