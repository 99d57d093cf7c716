// One pass over a formula, bottom up.
#include "logic/smt_survey.h"

bool survey_is_possible(const Smt *smt, const Universal *universal) {
  return !smt->has_failed && universal->variables.count > 0 && universal->variables.count <= MOST_VARIABLES;
}

Z3_decl_kind formula_kind(Z3_context z3, Z3_ast formula) {
  if (Z3_get_ast_kind(z3, formula) != Z3_APP_AST)
    return Z3_OP_INTERNAL;
  return Z3_get_decl_kind(z3, Z3_get_app_decl(z3, Z3_to_app(z3, formula)));
}

Z3_func_decl formula_symbol(Smt *smt, Z3_ast application) {
  return Z3_get_app_decl(smt->z3, Z3_to_app(smt->z3, application));
}

Formulas formula_arguments(Smt *smt, Z3_ast formula) {
  Formulas arguments = {0};
  if (Z3_get_ast_kind(smt->z3, formula) == Z3_QUANTIFIER_AST)
    VECTOR_PUSH(smt->arena, arguments, Z3_get_quantifier_body(smt->z3, formula));
  if (Z3_get_ast_kind(smt->z3, formula) != Z3_APP_AST)
    return arguments;
  Z3_app application = Z3_to_app(smt->z3, formula);
  for (unsigned index = 0; index < Z3_get_app_num_args(smt->z3, application); index++)
    VECTOR_PUSH(smt->arena, arguments, Z3_get_app_arg(smt->z3, application, index));
  return arguments;
}

static void classify_leaf(Survey *survey, Node *node) {
  FOR_EACH (variable, survey->variables)
    if (variable == node->formula)
      node->variables = (VariableSet)1 << variable_index;
  node->has_outer = !node->variables && map_get(&survey->smt->bound_formulas, pointer_key(node->formula));
  node->has_inner = Z3_get_ast_kind(survey->smt->z3, node->formula) == Z3_VAR_AST;
  node->is_plain = !node->has_inner;
}

// Puts an application that has some of the variables on the lists where it belongs.
static void file_application(Survey *survey, Node *node, Z3_decl_kind kind) {
  Smt *smt = survey->smt;
  bool is_uninterpreted = kind == Z3_OP_UNINTERPRETED;
  bool is_equation =
      kind == Z3_OP_EQ ||
      (is_uninterpreted && map_get(&smt->equalities, pointer_key(formula_symbol(smt, node->formula))));
  if (is_equation && !node->has_inner)
    VECTOR_PUSH(smt->arena, survey->equations, node);
  if ((kind == Z3_OP_LT || kind == Z3_OP_LE) && !node->has_inner)
    VECTOR_PUSH(smt->arena, survey->inequalities, node);
  if (!node->is_plain || node->is_covered) {
    if (is_uninterpreted)
      VECTOR_PUSH(smt->arena, survey->others, node);
  } else if (is_uninterpreted && !is_equation) {
    node->is_covered = true;
    VECTOR_PUSH(smt->arena, survey->candidates, node);
  } else {
    VECTOR_PUSH(smt->arena, survey->fallbacks, node);
  }
}

static bool is_sum(Z3_context z3, Z3_ast formula) {
  return formula_kind(z3, formula) == Z3_OP_ADD || formula_kind(z3, formula) == Z3_OP_SUB;
}

static void classify_application(Survey *survey, Node *node, Formulas arguments) {
  Smt *smt = survey->smt;
  Z3_decl_kind kind = formula_kind(smt->z3, node->formula);
  node->is_plain = kind == Z3_OP_UNINTERPRETED || kind == Z3_OP_DT_ACCESSOR || kind == Z3_OP_DT_CONSTRUCTOR;
  FOR_EACH (argument, arguments) {
    const Node *child = survey_visit(survey, argument);
    node->variables |= child->variables;
    node->has_outer |= child->has_outer;
    node->has_inner |= child->has_inner;
    node->is_plain &= child->is_plain || is_closed(child);
    if (kind == Z3_OP_UNINTERPRETED && child->variables && !child->has_inner && is_sum(smt->z3, argument))
      VECTOR_PUSH(smt->arena, survey->offsets, child);
  }
  FOR_EACH (argument, arguments) {
    const Node *child = survey_visit(survey, argument);
    node->is_covered |= child->is_covered && child->variables == node->variables;
  }
  if (node->variables)
    file_application(survey, node, kind);
}

const Node *survey_visit(Survey *survey, Z3_ast formula) {
  Node *node = map_get(&survey->nodes, pointer_key(formula));
  if (node)
    return node;
  node = ARENA_NEW(survey->smt->arena, Node);
  node->formula = formula;
  Formulas arguments = formula_arguments(survey->smt, formula);
  if (arguments.count == 0)
    classify_leaf(survey, node);
  else
    classify_application(survey, node, arguments);
  map_put(survey->smt->arena, &survey->nodes, pointer_key(formula), node);
  return node;
}
