// Runs queries. Z3's assertion stack holds one level for each fact, and one more for the goal.
//
// A goal gets up to four attempts, each only if it has something new to offer: patterns alone; a little more
// fuel, with extensionality for arguments and other forms of the quantifiers; much more fuel; and instances
// drawn from models. Only the first has the whole budget, so only it can end as out of budget.
#include "logic/smt_context.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
  LATER_ATTEMPT_SHARE = 4,
  MODEL_ATTEMPT_SHARE = 16,
  MODEL_ROUNDS = 12,
  MOST_INSTANCES = 20000,
  // The wall-clock limit is there for the few loops in Z3 that do not count their steps.
  SHORTEST_TIMEOUT_MS = 2000,
  STEPS_PER_MS = 250,
  CONTEXT_HEAP_SIZE = 30 << 20,
  HUGE_PAGE_SIZE = 2 << 20,
};

// A context fills 17 MB of tables when it is made, and faulting those in page by page takes longer than
// checking most programs. So the allocator is left holding a stretch of huge pages for them.
static void prepare_heap(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  mallopt(M_MMAP_THRESHOLD, CONTEXT_HEAP_SIZE + HUGE_PAGE_SIZE);
  mallopt(M_TRIM_THRESHOLD, 4 * CONTEXT_HEAP_SIZE);
  char *volatile block = malloc(CONTEXT_HEAP_SIZE);
  if (block)
    madvise(block + (-(uintptr_t)block & (HUGE_PAGE_SIZE - 1)), CONTEXT_HEAP_SIZE - HUGE_PAGE_SIZE,
            MADV_HUGEPAGE);
  free(block);
#endif
}

static Z3_solver create_solver(Smt *smt, bool uses_models) {
  Z3_context z3 = smt->z3;
  Z3_solver solver = Z3_mk_simple_solver(z3);
  if (!solver)
    out_of_memory();
  Z3_solver_inc_ref(z3, solver);
  Z3_params options = Z3_mk_params(z3);
  if (!options)
    out_of_memory();
  Z3_params_inc_ref(z3, options);
  Z3_params_set_bool(z3, options, Z3_mk_string_symbol(z3, "ctrl_c"), false);
  Z3_params_set_bool(z3, options, Z3_mk_string_symbol(z3, "auto_config"), false);
  Z3_params_set_bool(z3, options, Z3_mk_string_symbol(z3, "mbqi"), uses_models);
  Z3_params_set_uint(z3, options, Z3_mk_string_symbol(z3, "mbqi.max_iterations"), MODEL_ROUNDS);
  Z3_params_set_uint(z3, options, Z3_mk_string_symbol(z3, "qi.max_instances"), MOST_INSTANCES);
  Z3_params_set_double(z3, options, Z3_mk_string_symbol(z3, "qi.eager_threshold"), WEIGHT_LIMIT);
  Z3_params_set_double(z3, options, Z3_mk_string_symbol(z3, "qi.lazy_threshold"), WEIGHT_LIMIT);
  Z3_solver_set_params(z3, solver, options);
  Z3_params_dec_ref(z3, options);
  return solver;
}

Smt *smt_create(Logic *logic) {
  prepare_heap();
  Arena *arena = arena_create();
  Smt *smt = ARENA_NEW(arena, Smt);
  *smt = (Smt){.logic = logic, .arena = arena, .keys = {.arena = arena}};
  Z3_config config = Z3_mk_config();
  smt->z3 = config ? Z3_mk_context(config) : NULL;
  if (!smt->z3)
    out_of_memory();
  Z3_del_config(config);
  // The default handler exits. Without one, a call that fails returns NULL and sets the error code.
  Z3_set_error_handler(smt->z3, NULL);
  smt->solver = create_solver(smt, false);
  return smt;
}

void smt_destroy(Smt *smt) {
  if (!smt)
    return;
  Z3_solver_dec_ref(smt->z3, smt->solver);
  Z3_del_context(smt->z3);
  arena_destroy(smt->arena);
}

// After an error or an interrupted search, the solver's stack cannot be relied on.
static void start_afresh(Smt *smt) {
  Z3_solver_dec_ref(smt->z3, smt->solver);
  smt->solver = create_solver(smt, false);
  smt->scope = (Scope){0};
  smt->saved.count = 0;
  smt->has_failed = false;
}

static void push(Smt *smt) {
  VECTOR_PUSH(smt->arena, smt->saved, smt->scope);
  if (smt->has_failed)
    return;
  Z3_solver_push(smt->z3, smt->solver);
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
static void assume(Smt *smt, Term *fact) {
  if (fact->kind == TERM_EQUAL)
    smt_assert(smt, smt_operate(smt, OPERATOR_EQUAL, smt_translate_all(smt, fact->operands)));
  else
    smt_assert(smt, smt_translate(smt, fact));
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

static void set_limit(Smt *smt, const char *name, uint64_t value) {
  unsigned clamped = value < 1 ? 1 : value > INT32_MAX ? INT32_MAX : (unsigned)value;
  Z3_update_param_value(smt->z3, name, arena_format(smt->arena, "%u", clamped));
}

static Verdict check(Smt *smt, Z3_solver solver, uint64_t budget) {
  if (smt->has_failed)
    return VERDICT_UNPROVED;
  set_limit(smt, "rlimit", budget);
  set_limit(smt, "timeout", SHORTEST_TIMEOUT_MS + budget / STEPS_PER_MS);
  Z3_lbool answer = Z3_solver_check(smt->z3, solver);
  smt->has_failed = Z3_get_error_code(smt->z3) != Z3_OK;
  if (smt->has_failed || answer == Z3_L_TRUE)
    return VERDICT_UNPROVED;
  if (answer == Z3_L_FALSE)
    return VERDICT_PROVED;
  const char *reason = Z3_solver_get_reason_unknown(smt->z3, solver);
  bool is_exhausted = strstr(reason, "resource") || strstr(reason, "canceled") || strstr(reason, "timeout");
  return is_exhausted ? VERDICT_OUT_OF_BUDGET : VERDICT_UNPROVED;
}

// Instantiation from models cannot be switched on in a running solver, so this takes a new one.
static bool is_proved_from_models(Smt *smt, uint64_t budget) {
  Z3_ast_vector assertions = smt->has_failed ? NULL : Z3_solver_get_assertions(smt->z3, smt->solver);
  if (!assertions)
    return false;
  Z3_ast_vector_inc_ref(smt->z3, assertions);
  // This option is a string, which can only be set for the whole process.
  Z3_global_param_set("smt.mbqi.id", PROGRAM_QUANTIFIER);
  Z3_solver solver = create_solver(smt, true);
  for (unsigned index = 0; index < Z3_ast_vector_size(smt->z3, assertions); index++)
    Z3_solver_assert(smt->z3, solver, Z3_ast_vector_get(smt->z3, assertions, index));
  Z3_ast_vector_dec_ref(smt->z3, assertions);
  Verdict verdict = check(smt, solver, budget);
  Z3_solver_dec_ref(smt->z3, solver);
  return verdict == VERDICT_PROVED;
}

static Verdict try_harder(Smt *smt, uint64_t budget) {
  Verdict verdict = VERDICT_UNPROVED;
  bool has_more = smt_unfold_further(smt, 2);
  has_more |= smt_compare_arguments(smt);
  has_more |= smt_restate_quantifiers(smt);
  if (has_more)
    verdict = check(smt, smt->solver, budget / LATER_ATTEMPT_SHARE);
  if (verdict == VERDICT_UNPROVED && smt_unfold_further(smt, 16))
    verdict = check(smt, smt->solver, budget / LATER_ATTEMPT_SHARE);
  if (verdict != VERDICT_PROVED && smt->scope.wants_witnesses &&
      is_proved_from_models(smt, budget / MODEL_ATTEMPT_SHARE))
    return VERDICT_PROVED;
  return verdict;
}

static size_t begin_query(Smt *smt, Viewpoint viewpoint, Facts *facts, Term *goal) {
  synchronize(smt, viewpoint, facts);
  size_t level = smt->saved.count;
  push(smt);
  deny(smt, goal);
  return level;
}

static void end_query(Smt *smt, size_t level, Verdict last) {
  if (smt->has_failed || last == VERDICT_OUT_OF_BUDGET)
    start_afresh(smt);
  else
    pop_to(smt, level);
}

Verdict smt_prove(Smt *smt, Viewpoint viewpoint, Facts *facts, Term *goal, uint64_t budget) {
  size_t level = begin_query(smt, viewpoint, facts, goal);
  Verdict first = check(smt, smt->solver, budget);
  Verdict last = first == VERDICT_UNPROVED ? try_harder(smt, budget) : first;
  end_query(smt, level, last);
  if (logic_is_exhausted(smt->logic))
    return VERDICT_UNPROVED;
  return last == VERDICT_PROVED ? last : first;
}

// Keeps the bounds on `shown` if they leave the goal unproved.
static bool try_bounds(Smt *smt, Terms shown, long limit, uint64_t budget) {
  size_t level = smt->saved.count;
  push(smt);
  FOR_EACH (term, shown)
    smt_assert(smt, smt_smallness(smt, term, limit));
  smt_describe_pending(smt);
  if (check(smt, smt->solver, budget) == VERDICT_UNPROVED)
    return true;
  pop_to(smt, level);
  return false;
}

const char **smt_counterexample(Smt *smt, Arena *arena, Viewpoint viewpoint, Facts *facts, Term *goal,
                                Terms shown, uint64_t budget) {
  const char **values = ARENA_ARRAY(arena, const char *, shown.count);
  begin_query(smt, viewpoint, facts, goal);
  Formulas formulas = smt_translate_all(smt, shown);
  smt_describe_pending(smt);
  smt_unfold_further(smt, 4);
  uint64_t share = budget / MODEL_ATTEMPT_SHARE;
  bool has_model = try_bounds(smt, shown, 2, share) || try_bounds(smt, shown, 100, share) ||
                   check(smt, smt->solver, budget) == VERDICT_UNPROVED;
  Z3_model model = has_model && !smt->has_failed ? Z3_solver_get_model(smt->z3, smt->solver) : NULL;
  if (model) {
    Z3_model_inc_ref(smt->z3, model);
    FOR_EACH (term, shown)
      values[term_index] = smt_show_value(smt, arena, model, term->type, formulas.items[term_index]);
    Z3_model_dec_ref(smt->z3, model);
  }
  start_afresh(smt);
  return values;
}
