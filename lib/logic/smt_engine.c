// Starts Z3, and sets up and runs its solvers.
#include "logic/smt_context.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum {
  // Z3's older arithmetic counts its steps faithfully and soon gives up on products. The newer one does more
  // with them, but its steps can take any time.
  OLDER_ARITHMETIC = 2,
  NEWER_ARITHMETIC = 6,
  // The wall-clock limit is there for the loops in Z3 that do not count their steps.
  STEPS_PER_MS = 500,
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

// Z3 reads some of these before it looks at a solver's own options, so they are set for the whole process.
static void set_common_options(void) {
  char weight_limit[sizeof "-2147483648"];
  snprintf(weight_limit, sizeof weight_limit, "%d", WEIGHT_LIMIT);
  Z3_global_param_set("warning", "false");
  Z3_global_param_set("auto_config", "false");
  Z3_global_param_set("smt.case_split", "3"); // Follow the structure of the goal.
  Z3_global_param_set("smt.qi.eager_threshold", weight_limit);
  Z3_global_param_set("smt.qi.lazy_threshold", weight_limit);
  Z3_global_param_set("smt.qi.max_instances", "20000");
  Z3_global_param_set("smt.mbqi.max_iterations", "12");
  Z3_global_param_set("smt.mbqi.id", PROGRAM_QUANTIFIER);
}

Z3_context smt_start_z3(void) {
  prepare_heap();
  set_common_options();
  Z3_config config = Z3_mk_config();
  Z3_context z3 = config ? Z3_mk_context(config) : NULL;
  if (!z3)
    out_of_memory();
  Z3_del_config(config);
  // The default handler exits. Without one, a call that fails returns NULL and sets the error code.
  Z3_set_error_handler(z3, NULL);
  return z3;
}

static void set_options(Z3_context z3, Z3_params options, Engine engine) {
  Z3_params_set_bool(z3, options, Z3_mk_string_symbol(z3, "ctrl_c"), false);
  Z3_params_set_bool(z3, options, Z3_mk_string_symbol(z3, "mbqi"), engine == ENGINE_MODELS);
  Z3_params_set_uint(z3, options, Z3_mk_string_symbol(z3, "arith.solver"),
                     engine == ENGINE_NONLINEAR ? NEWER_ARITHMETIC : OLDER_ARITHMETIC);
}

Z3_solver smt_create_solver(Smt *smt, Engine engine) {
  Z3_solver solver = Z3_mk_simple_solver(smt->z3);
  if (!solver)
    out_of_memory();
  Z3_solver_inc_ref(smt->z3, solver);
  Z3_params options = Z3_mk_params(smt->z3);
  if (!options)
    out_of_memory();
  Z3_params_inc_ref(smt->z3, options);
  set_options(smt->z3, options, engine);
  Z3_solver_set_params(smt->z3, solver, options);
  Z3_params_dec_ref(smt->z3, options);
  return solver;
}

Z3_solver smt_copy_solver(Smt *smt, Engine engine) {
  Z3_solver solver = smt_create_solver(smt, engine);
  Z3_ast_vector assertions = smt->has_failed ? NULL : Z3_solver_get_assertions(smt->z3, smt->solver);
  if (!assertions) {
    smt->has_failed = true;
    return solver;
  }
  Z3_ast_vector_inc_ref(smt->z3, assertions);
  for (unsigned index = 0; index < Z3_ast_vector_size(smt->z3, assertions); index++)
    Z3_solver_assert(smt->z3, solver, Z3_ast_vector_get(smt->z3, assertions, index));
  Z3_ast_vector_dec_ref(smt->z3, assertions);
  return solver;
}

// How many steps the context has taken, modulo 2^32.
static uint32_t steps_taken(Smt *smt, Z3_solver solver) {
  Z3_stats statistics = Z3_solver_get_statistics(smt->z3, solver);
  if (!statistics)
    return 0;
  Z3_stats_inc_ref(smt->z3, statistics);
  uint32_t steps = 0;
  for (unsigned index = 0; index < Z3_stats_size(smt->z3, statistics); index++)
    if (strcmp(Z3_stats_get_key(smt->z3, statistics, index), "rlimit count") == 0)
      steps = Z3_stats_is_uint(smt->z3, statistics, index)
                  ? Z3_stats_get_uint_value(smt->z3, statistics, index)
                  : (uint32_t)(uint64_t)Z3_stats_get_double_value(smt->z3, statistics, index);
  Z3_stats_dec_ref(smt->z3, statistics);
  return steps;
}

Answer smt_check(Smt *smt, Z3_solver solver, uint64_t budget) {
  if (smt->has_failed)
    return ANSWER_UNKNOWN;
  // To Z3, zero means no limit.
  unsigned steps = budget < 1 ? 1 : budget > INT32_MAX ? INT32_MAX : (unsigned)budget;
  Z3_update_param_value(smt->z3, "rlimit", arena_format(smt->arena, "%u", steps));
  uint32_t start = steps_taken(smt, solver);
  watchdog_arm(smt->watchdog, solver, SHORTEST_TIMEOUT_MS + steps / STEPS_PER_MS);
  Z3_lbool answer = Z3_solver_check(smt->z3, solver);
  bool is_late = watchdog_disarm(smt->watchdog);
  bool has_failed = Z3_get_error_code(smt->z3) != Z3_OK;
  if (answer == Z3_L_FALSE && !has_failed)
    return ANSWER_UNSATISFIABLE;
  // The reason that Z3 gives is no guide: whichever part is interrupted may say only that it is incomplete.
  if (is_late || steps_taken(smt, solver) - start >= steps) {
    smt->was_interrupted |= solver == smt->solver;
    return ANSWER_EXHAUSTED;
  }
  smt->has_failed = has_failed;
  return answer == Z3_L_TRUE && !has_failed ? ANSWER_SATISFIABLE : ANSWER_UNKNOWN;
}
