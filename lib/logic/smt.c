// Runs queries. Z3's assertion stack holds one level for each fact, and one more for the goal.
//
// The first attempt at a goal uses few patterns and little fuel. Later ones, on a share of the budget, are
// made only if they have something new to offer: guesses and a little fuel; more triggers; much fuel;
// stronger arithmetic; and instances drawn from models. A false goal is expected to exhaust some of those, so
// that does not count as running out of budget, except in arithmetic.
#include "logic/smt_context.h"

enum {
  LATER_ATTEMPT_SHARE = 4,
  OTHER_ENGINE_SHARE = 32,
  FIRST_NONLINEAR_SHARE = 16,
  A_LITTLE_FUEL = 2,
  MUCH_FUEL = 16,
};

Smt *smt_create(Logic *logic) {
  Arena *arena = arena_create();
  Smt *smt = ARENA_NEW(arena, Smt);
  *smt = (Smt){.logic = logic, .arena = arena, .keys = {.arena = arena}, .z3 = smt_start_z3()};
  smt->solver = smt_create_solver(smt, ENGINE_PATTERNS);
  smt->watchdog = watchdog_create(arena, smt->z3);
  return smt;
}

void smt_destroy(Smt *smt) {
  if (!smt)
    return;
  watchdog_destroy(smt->watchdog);
  Z3_solver_dec_ref(smt->z3, smt->solver);
  Z3_del_context(smt->z3);
  arena_destroy(smt->arena);
}

// After an error or an interrupted search, the solver's stack cannot be relied on.
static void start_afresh(Smt *smt) {
  Z3_solver_dec_ref(smt->z3, smt->solver);
  smt->solver = smt_create_solver(smt, ENGINE_PATTERNS);
  smt->scope = (Scope){0};
  smt->saved.count = 0;
  smt->has_failed = false;
  smt->was_interrupted = false;
}

static void push(Smt *smt) {
  VECTOR_PUSH(smt->arena, smt->saved, smt->scope);
  if (smt->has_failed)
    return;
  watchdog_arm(smt->watchdog, smt->solver, SHORTEST_TIMEOUT_MS);
  Z3_solver_push(smt->z3, smt->solver);
  watchdog_disarm(smt->watchdog);
  smt->has_failed = Z3_get_error_code(smt->z3) != Z3_OK;
}

static void pop_to(Smt *smt, size_t level) {
  if (level >= smt->saved.count)
    return;
  if (!smt->has_failed) {
    Z3_solver_pop(smt->z3, smt->solver, (unsigned)(smt->saved.count - level));
    smt->has_failed = Z3_get_error_code(smt->z3) != Z3_OK;
  }
  smt->scope = smt->saved.items[level];
  smt->saved.count = level;
}

// An equation that is given needs no extensionality.
static Z3_ast translate_fact(Smt *smt, Term *fact) {
  if (fact->kind == TERM_EQUAL)
    return smt_operate(smt, OPERATOR_EQUAL, smt_translate_all(smt, fact->operands));
  return smt_translate(smt, fact);
}

static void assume(Smt *smt, Term *fact) {
  smt_note_definition(smt, fact);
  smt_note_guarded_definition(smt, fact);
  smt_assert(smt, translate_fact(smt, fact));
  smt_describe_pending(smt);
}

static void synchronize(Smt *smt, Viewpoint viewpoint, Facts *facts) {
  if (viewpoint.module != smt->viewpoint.module || viewpoint.horizon != smt->viewpoint.horizon)
    pop_to(smt, 0);
  smt->viewpoint = viewpoint;
  Facts *common = facts_common_prefix(smt->scope.facts, facts);
  pop_to(smt, common ? common->length : 0);
  if (smt->has_failed) {
    start_afresh(smt);
    common = NULL;
  }
  VECTOR(Facts *) missing = {0};
  for (; facts != common; facts = facts->earlier)
    VECTOR_PUSH(smt->arena, missing, facts);
  while (missing.count > 0) {
    push(smt);
    smt->scope.facts = missing.items[--missing.count];
    assume(smt, smt->scope.facts->fact);
  }
}

// The goal's outer `forall`s become constants here, so that calls on them are closed and need no axioms.
static void deny(Smt *smt, Term *goal) {
  for (;;) {
    if (goal->kind == TERM_FORALL) {
      goal = term_open(smt->logic, goal,
                       variable_create(smt->logic, NULL, goal->bound_type, VARIABLE_GHOST)->term);
    } else if (goal->kind == TERM_IMPLIES) {
      assume(smt, term_operand(goal, 0));
      goal = term_operand(goal, 1);
    } else {
      break;
    }
  }
  smt_assert(smt, SMT(NOT, smt_translate(smt, goal)));
  smt_describe_pending(smt);
}

static Answer check_with(Smt *smt, Engine engine, uint64_t budget) {
  Z3_solver solver = smt_copy_solver(smt, engine);
  Answer answer = smt_check(smt, solver, budget / OTHER_ENGINE_SHARE);
  Z3_solver_dec_ref(smt->z3, solver);
  return answer;
}

static Answer check_nonlinear(Smt *smt, uint64_t budget) {
  Answer first = smt_check(smt, smt->solver, budget / FIRST_NONLINEAR_SHARE);
  if (first == ANSWER_UNSATISFIABLE || first == ANSWER_SATISFIABLE)
    return first;
  Answer second = check_with(smt, ENGINE_NONLINEAR, budget);
  if (first != ANSWER_EXHAUSTED || second != ANSWER_EXHAUSTED)
    return second;
  return smt_check(smt, smt->solver, budget) == ANSWER_UNSATISFIABLE ? ANSWER_UNSATISFIABLE
                                                                     : ANSWER_EXHAUSTED;
}

static Answer attempt(Smt *smt, uint64_t budget) {
  return smt->scope.is_nonlinear ? check_nonlinear(smt, budget) : smt_check(smt, smt->solver, budget);
}

static bool add_instances(Smt *smt) {
  bool has_more = smt_unfold_further(smt, A_LITTLE_FUEL);
  has_more |= smt_compare_arguments(smt);
  return smt_restate_quantifiers(smt) || has_more;
}

static bool add_much_fuel(Smt *smt) {
  return smt_unfold_further(smt, MUCH_FUEL);
}

static bool is_proved_later(Smt *smt, uint64_t budget) {
  static bool (*const additions[])(Smt * smt) = {add_instances, smt_add_later_triggers, add_much_fuel};
  Answer answer = ANSWER_UNKNOWN;
  for (size_t index = 0; index < ARRAY_LENGTH(additions); index++)
    if (answer != ANSWER_UNSATISFIABLE && answer != ANSWER_EXHAUSTED && additions[index](smt))
      answer = attempt(smt, budget / LATER_ATTEMPT_SHARE);
  if (answer != ANSWER_UNSATISFIABLE && smt->scope.wants_witnesses)
    answer = check_with(smt, ENGINE_MODELS, budget);
  return answer == ANSWER_UNSATISFIABLE;
}

// Returns the level to go back to.
static size_t begin_query(Smt *smt, Viewpoint viewpoint, Facts *facts, Term *goal) {
  synchronize(smt, viewpoint, facts);
  size_t level = smt->saved.count;
  push(smt);
  deny(smt, goal);
  return level;
}

static void end_query(Smt *smt, size_t level) {
  pop_to(smt, level);
  if (smt->has_failed || smt->was_interrupted)
    start_afresh(smt);
}

Verdict smt_prove(Smt *smt, Viewpoint viewpoint, Facts *facts, Term *goal, uint64_t budget) {
  size_t level = begin_query(smt, viewpoint, facts, goal);
  Answer first = attempt(smt, budget);
  // Adding to a search that is already too long seldom shortens it, but a fact may spare it some arithmetic.
  bool has_hope = first != ANSWER_EXHAUSTED || smt->scope.is_nonlinear;
  bool is_proved = first == ANSWER_UNSATISFIABLE || (has_hope && is_proved_later(smt, budget));
  end_query(smt, level);
  if (is_proved && !logic_is_exhausted(smt->logic))
    return VERDICT_PROVED;
  return first == ANSWER_EXHAUSTED ? VERDICT_OUT_OF_BUDGET : VERDICT_UNPROVED;
}

// When Z3 gives up, its candidate may not be a model even of the plain facts.
static bool fits_facts(Smt *smt, Z3_model model) {
  for (Facts *facts = smt->scope.facts; facts; facts = facts->earlier)
    if (smt_is_false_in(smt, model, translate_fact(smt, facts->fact)))
      return false;
  return true;
}

// Shows the values in a model in which they are at most `limit`, or in any model if that is 0.
static bool show_model(Smt *smt, Arena *arena, Terms shown, const char **values, long limit,
                       uint64_t budget) {
  size_t level = smt->saved.count;
  push(smt);
  if (limit > 0)
    FOR_EACH (term, shown)
      smt_assert(smt, smt_smallness(smt, term, limit));
  Formulas formulas = smt_translate_all(smt, shown);
  Z3_solver solver = smt->scope.is_nonlinear ? smt_copy_solver(smt, ENGINE_NONLINEAR) : smt->solver;
  Answer answer = smt_check(smt, solver, budget);
  bool has_model = !smt->has_failed && (answer == ANSWER_SATISFIABLE || answer == ANSWER_UNKNOWN);
  Z3_model model = has_model ? Z3_solver_get_model(smt->z3, solver) : NULL;
  if (model)
    Z3_model_inc_ref(smt->z3, model);
  has_model = model && fits_facts(smt, model);
  if (has_model)
    FOR_EACH (term, shown)
      values[term_index] = smt_show_value(smt, arena, model, term->type, formulas.items[term_index]);
  if (model)
    Z3_model_dec_ref(smt->z3, model);
  if (solver != smt->solver)
    Z3_solver_dec_ref(smt->z3, solver);
  pop_to(smt, level);
  return has_model;
}

const char **smt_counterexample(Smt *smt, Arena *arena, Viewpoint viewpoint, Facts *facts, Term *goal,
                                Terms shown, uint64_t budget) {
  static const long limits[] = {2, 100, 0};
  const char **values = ARENA_ARRAY(arena, const char *, shown.count);
  size_t level = begin_query(smt, viewpoint, facts, goal);
  smt_translate_all(smt, shown);
  smt_describe_pending(smt);
  smt_unfold_further(smt, 2 * A_LITTLE_FUEL);
  for (size_t index = 0; index < ARRAY_LENGTH(limits); index++)
    if (show_model(smt, arena, shown, values, limits[index], budget / OTHER_ENGINE_SHARE))
      break;
  end_query(smt, level);
  return values;
}
