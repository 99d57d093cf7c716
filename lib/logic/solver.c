// Answers a goal from the simplifier, the remembered answers, the quick procedure or Z3, in that order.
#include "logic/quick.h"
#include "logic/smt.h"

enum {
  DEFAULT_BUDGET = 5000000,
  SEARCH_BUDGET_DIVISOR = 20,
  MOST_FACTS_SINCE_FAILURE = 64,
};

// The answer at the highest effort so far, for one list of facts, goal and viewpoint.
typedef struct Answer {
  struct Answer *other_viewpoint;
  struct Answer *other_proof; // Of the same goal.
  Facts *facts;
  Viewpoint viewpoint;
  Effort effort;
  Verdict verdict;
} Answer;

struct Solver {
  Logic *logic;
  Arena *arena;
  uint64_t budget;
  Viewpoint viewpoint;
  SolverStatistics statistics;
  Map answers;  // By the ids of the facts and the goal.
  Map proofs;   // By the id of the goal, newest first.
  Map failures; // By the id of the goal, the newest.
  Quick *quick;
  Smt *smt; // Made on first need.
};

bool viewpoint_sees_body(Viewpoint viewpoint, const Function *function) {
  return function->body && function->component < viewpoint.horizon &&
         (!function->is_abstract || function->module == viewpoint.module);
}

Solver *solver_create(Logic *logic, uint64_t budget) {
  Arena *arena = arena_create();
  Solver *solver = ARENA_NEW(arena, Solver);
  solver->logic = logic;
  solver->arena = arena;
  solver->budget = budget ? budget : DEFAULT_BUDGET;
  solver->viewpoint.horizon = NO_HORIZON;
  solver->quick = quick_create(arena, logic);
  return solver;
}

void solver_destroy(Solver *solver) {
  if (!solver)
    return;
  if (solver->smt)
    smt_destroy(solver->smt);
  quick_destroy(solver->quick);
  arena_destroy(solver->arena);
}

void solver_set_viewpoint(Solver *solver, Viewpoint viewpoint) {
  solver->viewpoint = viewpoint;
}

Viewpoint solver_viewpoint(const Solver *solver) {
  return solver->viewpoint;
}

SolverStatistics solver_statistics(const Solver *solver) {
  return solver->statistics;
}

static Smt *started_smt(Solver *solver) {
  if (!solver->smt)
    solver->smt = smt_create(solver->logic);
  solver->statistics.z3_started = true;
  solver->statistics.z3_queries++;
  return solver->smt;
}

static bool has_current_viewpoint(const Solver *solver, const Answer *answer) {
  return answer->viewpoint.module == solver->viewpoint.module &&
         answer->viewpoint.horizon == solver->viewpoint.horizon;
}

static bool is_proved_from_prefix(const Solver *solver, Term *goal) {
  for (Answer *proof = map_get(&solver->proofs, goal->id); proof; proof = proof->other_proof)
    if (fact_index_has_prefix(&solver->quick->index, proof->facts) && has_current_viewpoint(solver, proof))
      return true;
  return false;
}

// A search asks the same thing at one statement after another, and mostly nothing has been learned meanwhile.
static bool has_failed_on_as_much(const Solver *solver, Facts *facts, Term *goal) {
  const Answer *failure = map_get(&solver->failures, goal->id);
  if (!failure || !has_current_viewpoint(solver, failure) || failure->verdict == VERDICT_PROVED)
    return false;
  const FactIndex *index = &solver->quick->index;
  Facts *shared = failure->facts;
  for (size_t dropped = 0; !fact_index_has_prefix(index, shared); shared = shared->earlier)
    if (dropped++ == MOST_FACTS_SINCE_FAILURE)
      return false;
  return facts_length(facts) - facts_length(shared) <= MOST_FACTS_SINCE_FAILURE &&
         fact_index_adds_only_definitions(index, shared, goal);
}

static Verdict decide(Solver *solver, Facts *facts, Term *goal, Effort effort) {
  if (effort == EFFORT_QUICK && has_failed_on_as_much(solver, facts, goal))
    return VERDICT_UNPROVED;
  QuickAnswer answer = quick_prove(solver->quick, solver->viewpoint, goal, effort);
  if (answer == QUICK_PROVED)
    return VERDICT_PROVED;
  if (answer == QUICK_INDEPENDENT || effort == EFFORT_QUICK)
    return VERDICT_UNPROVED;
  uint64_t budget = effort == EFFORT_FULL ? solver->budget : solver->budget / SEARCH_BUDGET_DIVISOR + 1;
  return smt_prove(started_smt(solver), solver->viewpoint, facts, goal, budget);
}

static Answer *find_answer(Solver *solver, uint64_t key) {
  Answer *answer = map_get(&solver->answers, key);
  while (answer && !has_current_viewpoint(solver, answer))
    answer = answer->other_viewpoint;
  return answer;
}

static Answer *add_answer(Solver *solver, uint64_t key) {
  Answer *answer = ARENA_NEW(solver->arena, Answer);
  answer->other_viewpoint = map_get(&solver->answers, key);
  answer->viewpoint = solver->viewpoint;
  map_put(solver->arena, &solver->answers, key, answer);
  return answer;
}

Verdict solver_prove(Solver *solver, Facts *facts, Term *goal, Effort effort) {
  if (logic_is_exhausted(solver->logic))
    return VERDICT_OUT_OF_BUDGET;
  if (term_is_true(goal))
    return VERDICT_PROVED;
  uint64_t key = pair_key(facts ? facts->id : 0, goal->id);
  Answer *answer = find_answer(solver, key);
  if (answer && answer->verdict == VERDICT_PROVED)
    return VERDICT_PROVED;
  fact_index_move(&solver->quick->index, facts);
  if (is_proved_from_prefix(solver, goal))
    return VERDICT_PROVED;
  if (answer && answer->effort >= effort)
    return answer->verdict;
  if (!answer) {
    answer = add_answer(solver, key);
    answer->facts = facts;
    solver->statistics.goals++;
  }
  answer->effort = effort;
  answer->verdict = decide(solver, facts, goal, effort);
  if (answer->verdict == VERDICT_PROVED) {
    answer->other_proof = map_get(&solver->proofs, goal->id);
    map_put(solver->arena, &solver->proofs, goal->id, answer);
  } else {
    map_put(solver->arena, &solver->failures, goal->id, answer);
  }
  // Terms that were made on the way may have been cut short.
  return logic_is_exhausted(solver->logic) ? VERDICT_OUT_OF_BUDGET : answer->verdict;
}

const char **solver_counterexample(Solver *solver, Arena *arena, Facts *facts, Term *goal, Terms shown) {
  if (logic_is_exhausted(solver->logic))
    return ARENA_ARRAY(arena, const char *, shown.count);
  return smt_counterexample(started_smt(solver), arena, solver->viewpoint, facts, goal, shown,
                            solver->budget);
}
