// Decides whether a boolean follows from a list of facts: first by the simplifier and a small decision
// procedure, then by Z3, which is started on first need. Free variables stand for arbitrary values.
// Answers are remembered, so the kernel pays nothing to ask again what the prover asked.
#pragma once

#include "logic/term.h"

// A hash-consed list of booleans, newest first. NULL is the empty list.
typedef const struct Facts Facts;
struct Facts {
  Facts *earlier;
  Term *fact;
  uint32_t length;
  uint32_t id;
};

static inline uint32_t facts_length(Facts *facts) {
  return facts ? facts->length : 0;
}

// Adds the conjuncts of `fact` one by one, leaving out `true`.
Facts *facts_add(Logic *logic, Facts *facts, Term *fact);
Facts *facts_common_prefix(Facts *left, Facts *right);

// The facts that were added after `prefix`, oldest first.
Terms facts_since(Arena *arena, Facts *facts, Facts *prefix);

// Which definitions a proof may use. Abstract bodies of other modules are hidden. Of a function whose
// component is `horizon` or later, neither the body nor `ensures` is known: it is still being checked.
typedef struct {
  ModuleId module;
  uint32_t horizon;
} Viewpoint;
#define NO_HORIZON UINT32_MAX

bool viewpoint_sees_body(Viewpoint viewpoint, const Function *function);

typedef enum {
  EFFORT_QUICK,  // Never asks Z3.
  EFFORT_SEARCH, // For a question whose answer may well be no. Asks Z3, with a small budget, unless the goal
                 // is plainly independent of the facts that bear on it.
  EFFORT_FULL,   // For a goal that has to hold.
} Effort;

typedef enum {
  VERDICT_PROVED,
  VERDICT_UNPROVED,
  VERDICT_OUT_OF_BUDGET
} Verdict;

typedef struct {
  uint64_t goals;
  uint64_t z3_queries;
  bool z3_started;
} SolverStatistics;

typedef struct Solver Solver;

// `budget` is Z3's `rlimit` for one goal; 0 picks the default.
Solver *solver_create(Logic *logic, uint64_t budget);
void solver_destroy(Solver *solver);
void solver_set_viewpoint(Solver *solver, Viewpoint viewpoint);
Viewpoint solver_viewpoint(const Solver *solver);
SolverStatistics solver_statistics(const Solver *solver);

// A goal that is proved at one effort is proved at every effort from then on, also after more facts. Work is
// proportional to how `facts` differs from that of the last question, not to its length.
Verdict solver_prove(Solver *solver, Facts *facts, Term *goal, Effort effort);

// For an unproved goal: the value of each of `shown`, in source syntax, in one case where the facts hold and
// the goal does not. An entry is NULL where there is no value that would mean anything to a person.
const char **solver_counterexample(Solver *solver, Arena *arena, Facts *facts, Term *goal, Terms shown);
