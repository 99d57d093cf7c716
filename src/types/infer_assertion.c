// Inference for assertions: connectives, binders and the scopes of `?x`. A connective is a `bool` whenever it
// can be, since the solver does more with a boolean than the prover can with an slprop.
#include "types/inference.h"
#include "types/shapes.h"

static SourceType *slprop_type(Inference *inference) {
  return basic_type(inference->checker, SOURCE_SLPROP);
}

static SourceType *bool_type(Inference *inference) {
  return basic_type(inference->checker, SOURCE_BOOL);
}

Branch open_branch(Inference *inference) {
  Branch branch = {open_scope(inference), inference->binders.count, inference->branch_start};
  inference->branch_start = branch.scope;
  return branch;
}

bool close_branch(Inference *inference, Branch branch, Span extent) {
  close_scope(inference, branch.scope, extent);
  inference->branch_start = branch.outer_start;
  return inference->binders.count > branch.binder_count;
}

void check_term(Inference *inference, Expr *term, SourceType *expected) {
  bool was_logic = inference->is_logic;
  inference->is_logic = true;
  if (expected)
    check_expr(inference, term, expected);
  else
    infer_expr(inference, term, NULL);
  inference->is_logic = was_logic;
}

static void check_conjunct(Inference *inference, Expr *conjunct) {
  bool was_assertion = inference->is_assertion;
  inference->is_assertion = true;
  check_term(inference, conjunct, slprop_type(inference));
  inference->is_assertion = was_assertion;
}

Locals check_assertion(Inference *inference, Expr *assertion) {
  size_t first = inference->binders.count;
  size_t outer_start = inference->branch_start;
  inference->branch_start = open_scope(inference);
  check_conjunct(inference, assertion);
  Locals named = {0};
  for (size_t i = first; i < inference->binders.count; i++)
    if (inference->binders.items[i])
      VECTOR_PUSH(inference->arena, named, inference->binders.items[i]);
  inference->binders.count = first;
  inference->branch_start = outer_start;
  return named;
}

static void make_boolean(Inference *inference, Expr *expr) {
  if (!has_kind(inference, expr->type, SOURCE_SLPROP)) {
    coerce_expr(inference, expr, bool_type(inference));
  } else if (expr->kind == EXPR_PURE) {
    *expr = *operand_of(expr, 0);
  } else if (expr->kind == EXPR_EMP) {
    *expr = (Expr){.kind = EXPR_BOOLEAN, .span = expr->span, .boolean = true, .type = bool_type(inference)};
  } else if (expr->kind == EXPR_BINARY && expr->operation != OPERATOR_WAND) {
    expr->operation = expr->operation == OPERATOR_STAR ? OPERATOR_AND : expr->operation;
    expr->type = bool_type(inference);
    FOR_EACH (operand, expr->operands)
      make_boolean(inference, operand);
  } else if (expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL) {
    expr->type = bool_type(inference);
    make_boolean(inference, operand_of(expr, 0));
  } else {
    REJECT(inference->checker, CODE_TYPE, expr->span,
           "a `pure fn` owns nothing, so its contract must be a `bool`");
  }
}

void check_proposition(Inference *inference, Expr *expr) {
  bool was_logic = inference->is_logic;
  bool was_assertion = inference->is_assertion;
  inference->is_logic = inference->is_assertion = true;
  infer_expr(inference, expr, bool_type(inference));
  make_boolean(inference, expr);
  inference->is_logic = was_logic;
  inference->is_assertion = was_assertion;
}

SourceType *infer_binder(Inference *inference, Expr *expr) {
  if (expr->kind == EXPR_WILDCARD) {
    VECTOR_PUSH(inference->arena, inference->binders, NULL);
    return fresh_unknown(inference);
  }
  Binding *earlier = find_binding(inference, expr->name);
  if (earlier && earlier->local->is_implicit && earlier->position >= inference->branch_start &&
      inference->is_assertion) {
    Diagnostic *error = REJECT(inference->checker, CODE_NAME, expr->span, "`?%s` is bound twice", expr->name);
    diagnostic_label(error, earlier->local->span, "first bound here");
    diagnostic_remark(error, "help", "write `%s` for the same value", expr->name);
  }
  expr->local = fresh_local(inference, expr->name, expr->span, fresh_unknown(inference));
  expr->local->is_implicit = expr->local->is_ghost = true;
  bind_local(inference, expr->local);
  VECTOR_PUSH(inference->arena, inference->binders, expr->local);
  return expr->local->type;
}

// Infers an operand that may be a `bool` or an slprop. Returns whether it is an slprop.
static bool infer_truth(Inference *inference, Expr *operand) {
  if (has_kind(inference, infer_expr(inference, operand, bool_type(inference)), SOURCE_SLPROP))
    return true;
  coerce_expr(inference, operand, bool_type(inference));
  return false;
}

// The same for a branch, which is also an slprop when it has binders to keep.
static bool infer_truth_branch(Inference *inference, Expr *operand) {
  Branch branch = open_branch(inference);
  bool is_slprop = infer_truth(inference, operand);
  bool has_binders = close_branch(inference, branch, operand->span);
  inference->binders.count = branch.binder_count;
  return is_slprop || has_binders;
}

// Leaves alone an operand whose wrong type has been reported.
static SourceType *lift_truth(Inference *inference, Expr *operand) {
  if (has_kind(inference, operand->type, SOURCE_BOOL))
    coerce_expr(inference, operand, slprop_type(inference));
  return slprop_type(inference);
}

static void check_wand_side(Inference *inference, Expr *side) {
  Branch branch = open_branch(inference);
  check_conjunct(inference, side);
  close_branch(inference, branch, side->span);
  inference->binders.count = branch.binder_count;
}

SourceType *infer_connective(Inference *inference, Expr *expr) {
  Expr *left = operand_of(expr, 0);
  Expr *right = operand_of(expr, 1);
  if (expr->operation == OPERATOR_STAR || expr->operation == OPERATOR_WAND) {
    FOR_EACH (operand, expr->operands)
      (expr->operation == OPERATOR_STAR ? check_conjunct : check_wand_side)(inference, operand);
    return slprop_type(inference);
  }
  if (expr->operation == OPERATOR_IMPLIES) {
    Diagnostic *error = check_expr(inference, left, bool_type(inference));
    if (error && has_kind(inference, left->type, SOURCE_SLPROP))
      diagnostic_remark(error, "help", "the implication between assertions is the wand, `-*`");
    return infer_truth_branch(inference, right) ? lift_truth(inference, right) : bool_type(inference);
  }
  bool (*infer_side)(Inference *, Expr *) = expr->operation == OPERATOR_OR ? infer_truth_branch : infer_truth;
  bool left_is_slprop = infer_side(inference, left);
  bool right_is_slprop = infer_side(inference, right);
  if (!left_is_slprop && !right_is_slprop)
    return bool_type(inference);
  if (expr->operation == OPERATOR_AND && left_is_slprop != right_is_slprop)
    expr->operation = OPERATOR_STAR;
  lift_truth(inference, left);
  return lift_truth(inference, right);
}

SourceType *infer_points_to(Inference *inference, Expr *expr) {
  Expr *address = operand_of(expr, 0);
  bool has_share = expr->operands.count > 2;
  check_term(inference, address, NULL);
  SourceType *contents = fresh_unknown(inference);
  require_overload(inference, (Constraint){.overload = has_share ? OVERLOAD_SHARED : OVERLOAD_OWNED,
                                           .operation = has_share ? "a share" : "`|->`",
                                           .span = address->span,
                                           .subject = address->type,
                                           .element = contents});
  if (has_share)
    check_term(inference, operand_of(expr, 2), basic_type(inference->checker, SOURCE_PERM));
  check_term(inference, operand_of(expr, 1), contents);
  return slprop_type(inference);
}

static void bind_binders(Inference *inference, Locals binders) {
  Checker *checker = inference->checker;
  size_t start = open_scope(inference);
  FOR_EACH (binder, binders) {
    Binding *earlier = find_binding(inference, binder->name);
    if (earlier && earlier->position >= start)
      REJECT(checker, CODE_NAME, binder->span, "`%s` is bound twice", binder->name);
    declare_local(checker, binder,
                  binder->annotation ? resolve_annotation(checker, binder->annotation)
                                     : fresh_unknown(inference));
    bind_local(inference, binder);
  }
}

SourceType *infer_quantifier(Inference *inference, Expr *expr) {
  Expr *body = operand_of(expr, 0);
  size_t scope = open_scope(inference);
  bool was_logic = inference->is_logic;
  inference->is_logic = true;
  bind_binders(inference, expr->binders);
  SourceType *type = infer_truth_branch(inference, body) ? lift_truth(inference, body) : bool_type(inference);
  inference->is_logic = was_logic;
  close_scope(inference, scope, expr->span);
  return type;
}

// A `?x` in the body binds outward, so it stays in scope when the parameters go.
static void close_fun_scope(Inference *inference, size_t scope, Span extent) {
  Locals outward = {0};
  for (size_t i = scope; i < inference->trail.count; i++)
    if (inference->trail.items[i]->local->is_implicit)
      VECTOR_PUSH(inference->arena, outward, inference->trail.items[i]->local);
  close_scope(inference, scope, extent);
  FOR_EACH (local, outward)
    bind_local(inference, local);
}

SourceType *infer_fun(Inference *inference, Expr *expr, SourceType *hint) {
  Expr *body = operand_of(expr, 0);
  bool is_guided = has_kind(inference, hint, SOURCE_FUNCTION) &&
                   known_type(inference, hint)->arguments.count == expr->binders.count + 1;
  size_t scope = open_scope(inference);
  bind_binders(inference, expr->binders);
  SourceTypes parts = {0};
  FOR_EACH (binder, expr->binders) {
    if (is_guided && !binder->annotation)
      unify_types(inference, binder->type, argument_of(hint, binder_index), binder->span);
    else if (!binder->annotation && has_kind(inference, hint, SOURCE_ERROR))
      unify_types(inference, binder->type, hint, binder->span);
    VECTOR_PUSH(inference->arena, parts, binder->type);
  }
  SourceType *result = is_guided ? argument_of(hint, expr->binders.count) : fresh_unknown(inference);
  SourceType *outer_return = inference->return_type;
  inference->return_type = NULL;
  check_term(inference, body, result);
  inference->return_type = outer_return;
  close_fun_scope(inference, scope, expr->span);
  VECTOR_PUSH(inference->arena, parts, result);
  return compound_type(inference->checker, SOURCE_FUNCTION, parts);
}
