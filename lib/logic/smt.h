// The bridge to Z3, used only by the solver. Only `unsat` proves.
#pragma once

#include "logic/solver.h"

// Parts of Z3 heed no limit and cannot be interrupted. If a call is still running half a minute after its
// time was up, this signal is raised, from another thread, so that the embedding program can say so and exit.
#define SIGNAL_SOLVER_STUCK SIGXCPU

typedef struct Smt Smt;

Smt *smt_create(Logic *logic);
void smt_destroy(Smt *smt);

// Incremental in `facts`. `budget` is an `rlimit`, backed by a wall-clock limit.
Verdict smt_prove(Smt *smt, Viewpoint viewpoint, Facts *facts, Term *goal, uint64_t budget);

// As `solver_counterexample`.
const char **smt_counterexample(Smt *smt, Arena *arena, Viewpoint viewpoint, Facts *facts, Term *goal,
                                Terms shown, uint64_t budget);
