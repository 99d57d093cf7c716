// The yardstick for `check`: a process that only starts Z3 and asks it one query.
#include <stdlib.h>
#include <z3.h>

int main(void) {
  Z3_context context = Z3_mk_context(Z3_mk_config());
  Z3_solver solver = Z3_mk_simple_solver(context);
  Z3_solver_inc_ref(context, solver);
  Z3_ast number = Z3_mk_const(context, Z3_mk_string_symbol(context, "x"), Z3_mk_int_sort(context));
  Z3_solver_assert(context, solver, Z3_mk_lt(context, number, number));
  return Z3_solver_check(context, solver) == Z3_L_FALSE ? EXIT_SUCCESS : EXIT_FAILURE;
}
