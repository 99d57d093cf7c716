// Builds and asserts Z3 formulas. Z3 answers an error with NULL and cannot be handed one, so everything here
// stops at the first failure.
#include "logic/smt_context.h"

Z3_ast smt_checked(Smt *smt, Z3_ast formula) {
  if (!formula)
    smt->has_failed = true;
  return formula;
}

static Z3_ast build(Z3_context z3, Operator operation, unsigned count, const Z3_ast *operands) {
  switch (operation) {
  case OPERATOR_NOT:
    return Z3_mk_not(z3, operands[0]);
  case OPERATOR_AND:
    return count ? Z3_mk_and(z3, count, operands) : Z3_mk_true(z3);
  case OPERATOR_OR:
    return count ? Z3_mk_or(z3, count, operands) : Z3_mk_false(z3);
  case OPERATOR_IMPLIES:
    return Z3_mk_implies(z3, operands[0], operands[1]);
  case OPERATOR_IF:
    return Z3_mk_ite(z3, operands[0], operands[1], operands[2]);
  case OPERATOR_EQUAL:
    return Z3_mk_eq(z3, operands[0], operands[1]);
  case OPERATOR_LESS:
    return Z3_mk_lt(z3, operands[0], operands[1]);
  case OPERATOR_LESS_EQUAL:
    return Z3_mk_le(z3, operands[0], operands[1]);
  case OPERATOR_ADD:
    return Z3_mk_add(z3, count, operands);
  case OPERATOR_SUBTRACT:
    return Z3_mk_sub(z3, count, operands);
  case OPERATOR_MULTIPLY:
    return Z3_mk_mul(z3, count, operands);
  case OPERATOR_DIVIDE:
    return Z3_mk_div(z3, operands[0], operands[1]);
  case OPERATOR_REMAINDER:
    return Z3_mk_mod(z3, operands[0], operands[1]);
  case OPERATOR_TO_REAL:
    return Z3_mk_int2real(z3, operands[0]);
  }
  return NULL;
}

Z3_ast smt_operate(Smt *smt, Operator operation, Formulas operands) {
  if (smt->has_failed)
    return NULL;
  return smt_checked(smt, build(smt->z3, operation, (unsigned)operands.count, operands.items));
}

Z3_ast smt_apply(Smt *smt, Z3_func_decl symbol, Formulas arguments) {
  if (smt->has_failed || !symbol)
    return smt_checked(smt, NULL);
  return smt_checked(smt, Z3_mk_app(smt->z3, symbol, (unsigned)arguments.count, arguments.items));
}

Z3_ast smt_integer(Smt *smt, long value) {
  Z3_sort sort = smt_sort(smt, type_basic(smt->logic, TYPE_INT));
  return smt->has_failed ? NULL : smt_checked(smt, Z3_mk_int64(smt->z3, value, sort));
}

// Z3 identifies declarations by name, so no name from the program ever reaches it.
Z3_symbol smt_fresh_name(Smt *smt) {
  return Z3_mk_string_symbol(smt->z3, arena_format(smt->arena, "s%d", smt->name_count++));
}

Z3_ast smt_fresh_constant(Smt *smt, Type *type) {
  Z3_sort sort = smt_sort(smt, type);
  return smt->has_failed ? NULL : smt_checked(smt, Z3_mk_const(smt->z3, smt_fresh_name(smt), sort));
}

static Z3_func_decl declare_symbol(Smt *smt, Types parameters, Type *result) {
  Z3_sort *domain = ARENA_ARRAY(smt->arena, Z3_sort, parameters.count);
  FOR_EACH (parameter, parameters)
    domain[parameter_index] = smt_sort(smt, parameter);
  Z3_sort range = smt_sort(smt, result);
  if (smt->has_failed)
    return NULL;
  return Z3_mk_func_decl(smt->z3, smt_fresh_name(smt), (unsigned)parameters.count, domain, range);
}

static const char *intern_words(Smt *smt, const uint64_t *words, size_t count) {
  return intern_bytes(&smt->keys, (const char *)words, count * sizeof *words);
}

Z3_func_decl smt_symbol(Smt *smt, const void *owner, size_t number, Types type_arguments, Types parameters,
                        Type *result) {
  VECTOR(uint64_t) words = {0};
  VECTOR_PUSH(smt->arena, words, pointer_key(owner));
  VECTOR_PUSH(smt->arena, words, number);
  VECTOR_PUSH(smt->arena, words, pair_key(result->id, (uint32_t)type_arguments.count));
  FOR_EACH (argument, type_arguments)
    VECTOR_PUSH(smt->arena, words, argument->id);
  FOR_EACH (parameter, parameters)
    VECTOR_PUSH(smt->arena, words, parameter->id);
  uint64_t key = pointer_key(intern_words(smt, words.items, words.count));
  Z3_func_decl symbol = map_get(&smt->symbols, key);
  if (!symbol) {
    symbol = declare_symbol(smt, parameters, result);
    map_put(smt->arena, &smt->symbols, key, symbol);
  }
  return symbol;
}

Z3_ast smt_universal(Smt *smt, Universal universal) {
  if (smt->has_failed || universal.variables.count == 0)
    return universal.body;
  Z3_app *variables = ARENA_ARRAY(smt->arena, Z3_app, universal.variables.count);
  FOR_EACH (variable, universal.variables)
    variables[variable_index] = Z3_to_app(smt->z3, variable);
  Z3_pattern *patterns = ARENA_ARRAY(smt->arena, Z3_pattern, universal.triggers.count);
  FOR_EACH (trigger, universal.triggers) {
    patterns[trigger_index] = Z3_mk_pattern(smt->z3, (unsigned)trigger.count, trigger.items);
    if (!patterns[trigger_index])
      return smt_checked(smt, NULL);
  }
  Z3_symbol name = Z3_mk_string_symbol(smt->z3, universal.name ? universal.name : "axiom");
  return smt_checked(smt, Z3_mk_quantifier_const_ex(smt->z3, true, universal.weight, name, name,
                                                    (unsigned)universal.variables.count, variables,
                                                    (unsigned)universal.triggers.count, patterns, 0, NULL,
                                                    universal.body));
}

void smt_assert(Smt *smt, Z3_ast formula) {
  if (smt->has_failed)
    return;
  watchdog_arm(smt->watchdog, smt->solver, SHORTEST_TIMEOUT_MS);
  Z3_solver_assert(smt->z3, smt->solver, formula);
  watchdog_disarm(smt->watchdog);
  smt->has_failed = Z3_get_error_code(smt->z3) != Z3_OK;
}

void smt_assert_for_all(Smt *smt, Formulas variables, Z3_ast trigger, unsigned weight, Z3_ast body) {
  Triggers triggers = {.items = &FORMULAS(trigger), .count = 1};
  Universal universal = {.variables = variables, .triggers = triggers, .body = body, .weight = weight};
  smt_assert(smt, smt_universal(smt, universal));
}

static uint64_t mark_key(Smt *smt, const void *owner, size_t number) {
  return pointer_key(intern_words(smt, (uint64_t[]){pointer_key(owner), number}, 2));
}

bool smt_is_marked(Smt *smt, const void *owner, size_t number) {
  return trie_get(smt->scope.marks, mark_key(smt, owner, number)) != NULL;
}

bool smt_mark(Smt *smt, const void *owner, size_t number) {
  uint64_t key = mark_key(smt, owner, number);
  if (trie_get(smt->scope.marks, key))
    return false;
  smt->scope.marks = trie_put(smt->arena, smt->scope.marks, key, smt);
  return true;
}

void smt_defer(Smt *smt, Deferred **list, struct Deferred item) {
  item.earlier = *list;
  *list = arena_copy(smt->arena, &item, sizeof item);
}
