// Rewrites a universal quantifier into one that follows from it: with a variable shifted, or with a guess in
// its place. A guess is only ever used as an instance, so it need not be right.
#include "logic/smt_survey.h"

#include <string.h>

enum {
  MOST_BOUNDS = 4
};

// 1 or -1 if `sum` is `variable` or its negation plus something without bound variables of this quantifier,
// and otherwise 0.
static int sign_in(Survey *survey, Z3_ast sum, Z3_ast variable) {
  if (sum == variable)
    return 1;
  Z3_decl_kind kind = formula_kind(survey->smt->z3, sum);
  if (kind != Z3_OP_ADD && kind != Z3_OP_SUB)
    return 0;
  int sign = 0;
  size_t occurrences = 0;
  Formulas arguments = formula_arguments(survey->smt, sum);
  FOR_EACH (argument, arguments)
    if (survey_visit(survey, argument)->variables && occurrences++ == 0)
      sign = sign_in(survey, argument, variable) * (kind == Z3_OP_SUB && argument_index > 0 ? -1 : 1);
  return occurrences == 1 ? sign : 0;
}

static Z3_ast substitute(Smt *smt, Z3_ast formula, Formulas from, Formulas to) {
  if (smt->has_failed)
    return NULL;
  return smt_checked(smt, Z3_substitute(smt->z3, formula, (unsigned)from.count, from.items, to.items));
}

// As `variable` ranges over all numbers so does `sum`, which can therefore take its place.
static Z3_ast shift(Smt *smt, Z3_ast body, Z3_ast variable, Z3_ast sum, int sign) {
  Z3_ast zero = smt_checked(smt, Z3_mk_int(smt->z3, 0, Z3_get_sort(smt->z3, variable)));
  Z3_ast offset = substitute(smt, sum, FORMULAS(variable), FORMULAS(zero));
  Z3_ast former = sign > 0 ? SMT(SUBTRACT, variable, offset) : SMT(SUBTRACT, offset, variable);
  return substitute(smt, body, FORMULAS(sum, variable), FORMULAS(variable, former));
}

bool smt_shift_variables(Smt *smt, Universal *universal) {
  bool has_shifted = false;
  FOR_EACH (variable, universal->variables) {
    if (!survey_is_possible(smt, universal))
      return false;
    Survey survey = {.smt = smt, .variables = universal->variables};
    survey_visit(&survey, universal->body);
    FOR_EACH (offset, survey.offsets) {
      int sign = sign_in(&survey, offset->formula, variable);
      if (sign == 0)
        continue;
      universal->body = shift(smt, universal->body, variable, offset->formula, sign);
      universal->triggers = (Triggers){0};
      has_shifted = true;
      break;
    }
  }
  return has_shifted;
}

static Z3_ast select_field(Smt *smt, Z3_ast construction, size_t field, Z3_ast value) {
  Z3_sort sort = Z3_get_sort(smt->z3, construction);
  Z3_func_decl constructor = formula_symbol(smt, construction);
  for (unsigned index = 0; index < Z3_get_datatype_sort_num_constructors(smt->z3, sort); index++)
    if (Z3_get_datatype_sort_constructor(smt->z3, sort, index) == constructor)
      return smt_apply(smt, Z3_get_datatype_sort_constructor_accessor(smt->z3, sort, index, (unsigned)field),
                       FORMULAS(value));
  return smt_checked(smt, NULL);
}

static Z3_ast invert_collection(Smt *smt, Z3_func_decl symbol, size_t position, Z3_ast other, Z3_ast value) {
  const TypedOperation *meaning = map_get(&smt->operations, pointer_key(symbol));
  if (meaning && strcmp(meaning->name, "union") == 0)
    return smt_operation(smt, meaning->type, "difference", FORMULAS(value, other));
  if (!meaning || strcmp(meaning->name, "concat") != 0)
    return NULL;
  Z3_ast whole = smt_operation(smt, meaning->type, "len", FORMULAS(value));
  Z3_ast part = smt_operation(smt, meaning->type, "len", FORMULAS(other));
  if (position == 1)
    return smt_operation(smt, meaning->type, "slice", FORMULAS(value, part, whole));
  return smt_operation(smt, meaning->type, "slice",
                       FORMULAS(value, smt_integer(smt, 0), SMT(SUBTRACT, whole, part)));
}

// What the argument at `position` of `formula` should be, for `formula` to be `value`. NULL if there is no
// telling.
static Z3_ast invert(Smt *smt, Z3_ast formula, size_t position, Z3_ast value) {
  Z3_decl_kind kind = formula_kind(smt->z3, formula);
  Formulas arguments = formula_arguments(smt, formula);
  if (kind == Z3_OP_DT_CONSTRUCTOR)
    return select_field(smt, formula, position, value);
  if (kind == Z3_OP_UNINTERPRETED && arguments.count == 2)
    return invert_collection(smt, formula_symbol(smt, formula), position, arguments.items[1 - position],
                             value);
  if (kind == Z3_OP_ITE)
    return position > 0 ? value : NULL;
  if (arguments.count != 2 || (kind != Z3_OP_ADD && kind != Z3_OP_SUB && kind != Z3_OP_MUL))
    return NULL;
  Z3_ast other = arguments.items[1 - position];
  if (kind == Z3_OP_MUL)
    return SMT(DIVIDE, value, other);
  if (kind == Z3_OP_ADD)
    return SMT(SUBTRACT, value, other);
  return position == 0 ? SMT(ADD, value, other) : SMT(SUBTRACT, other, value);
}

// A guess at the variable at `index` that makes `formula` equal to `value`, or NULL. It follows one path
// only.
static Z3_ast solve(Survey *survey, size_t index, Z3_ast formula, Z3_ast value) {
  if (!value || formula == survey->variables.items[index])
    return value && !(survey_visit(survey, value)->variables >> index & 1) ? value : NULL;
  Formulas arguments = formula_arguments(survey->smt, formula);
  for (size_t position = arguments.count; position-- > 0;)
    if (survey_visit(survey, arguments.items[position])->variables >> index & 1)
      return solve(survey, index, arguments.items[position], invert(survey->smt, formula, position, value));
  return NULL;
}

static Z3_ast solution_for(Smt *smt, const Universal *universal, size_t index) {
  Survey survey = {.smt = smt, .variables = universal->variables};
  survey_visit(&survey, universal->body);
  FOR_EACH (equation, survey.equations) {
    Formulas sides = formula_arguments(smt, equation->formula);
    for (size_t side = 0; side < 2; side++) {
      Z3_ast solution = solve(&survey, index, sides.items[side], sides.items[1 - side]);
      if (solution)
        return solution;
    }
  }
  return NULL;
}

bool smt_solve_variables(Smt *smt, Universal *universal) {
  bool has_solved = false;
  FOR_EACH (variable, universal->variables) {
    Z3_ast solution =
        survey_is_possible(smt, universal) ? solution_for(smt, universal, variable_index) : NULL;
    if (!solution)
      continue;
    universal->body = substitute(smt, universal->body, FORMULAS(variable), FORMULAS(solution));
    universal->triggers = (Triggers){0};
    has_solved = true;
  }
  return has_solved;
}

Formulas smt_instances_at_bounds(Smt *smt, const Universal *universal) {
  Formulas instances = {0};
  if (!survey_is_possible(smt, universal) || universal->variables.count > 1)
    return instances;
  if (Z3_get_sort_kind(smt->z3, Z3_get_sort(smt->z3, universal->variables.items[0])) == Z3_BOOL_SORT) {
    Formulas values =
        smt_translate_all(smt, TERMS(term_boolean(smt->logic, false), term_boolean(smt->logic, true)));
    FOR_EACH (value, values)
      VECTOR_PUSH(smt->arena, instances,
                  substitute(smt, universal->body, universal->variables, FORMULAS(value)));
    return instances;
  }
  Survey survey = {.smt = smt, .variables = universal->variables};
  survey_visit(&survey, universal->body);
  FOR_EACH (inequality, survey.inequalities) {
    Formulas sides = formula_arguments(smt, inequality->formula);
    if (instances.count == MOST_BOUNDS ||
        Z3_get_sort_kind(smt->z3, Z3_get_sort(smt->z3, sides.items[0])) != Z3_INT_SORT)
      continue;
    Z3_ast gap = smt_integer(smt, formula_kind(smt->z3, inequality->formula) == Z3_OP_LT);
    Z3_ast bound = solve(&survey, 0, sides.items[0], SMT(SUBTRACT, sides.items[1], gap));
    if (!bound)
      bound = solve(&survey, 0, sides.items[1], SMT(ADD, sides.items[0], gap));
    if (bound)
      VECTOR_PUSH(smt->arena, instances,
                  substitute(smt, universal->body, universal->variables, FORMULAS(bound)));
  }
  return instances;
}
