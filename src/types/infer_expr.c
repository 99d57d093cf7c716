// Inference for literals, operators and data, and the two coercions: from `bool` to `slprop`, and from a
// closure to a closure type.
#include "types/inference.h"

Expr *new_expr(Inference *inference, ExprKind kind, Span span, SourceType *type) {
  Expr *expr = ARENA_NEW(inference->arena, Expr);
  *expr = (Expr){.kind = kind, .span = span, .depth = 1, .type = type};
  return expr;
}

Expr *displace_expr(Inference *inference, Expr *expr, ExprKind kind, SourceType *type) {
  Expr *moved = arena_copy(inference->arena, expr, sizeof *expr);
  *expr = (Expr){.kind = kind, .span = moved->span, .depth = moved->depth + 1, .type = type};
  return moved;
}

static void wrap_expr(Inference *inference, Expr *expr, ExprKind kind, SourceType *type) {
  Expr *inner = displace_expr(inference, expr, kind, type);
  VECTOR_PUSH(inference->arena, expr->operands, inner);
}

Expr *final_value(Expr *expr) {
  while (expr->kind == EXPR_BLOCK && expr->operands.count > 0)
    expr = operand_of(expr, 0);
  return expr;
}

static SourceType *basic(Inference *inference, SourceTypeKind kind) {
  return basic_type(inference->checker, kind);
}

static void coerce_boolean(Inference *inference, Expr *expr) {
  SourceType *slprop = basic(inference, SOURCE_SLPROP);
  for (; expr->kind == EXPR_BLOCK && expr->operands.count > 0; expr = operand_of(expr, 0))
    expr->type = slprop;
  wrap_expr(inference, expr, EXPR_PURE, slprop);
}

// An action is one step, like an `atomic fn`.
static FunctionKind step_kind(const SourceType *closure) {
  return closure->signature->kind == FUNCTION_ACTION ? FUNCTION_ATOMIC : closure->signature->kind;
}

static Diagnostic *fit_closure(Inference *inference, Expr *expr, SourceType *expected) {
  Checker *checker = inference->checker;
  SourceType *found = known_type(inference, expr->type);
  SourceType *wanted = known_type(inference, expected);
  Span span = expr->kind == EXPR_CLOSURE ? expr->signature->span : expr->span;
  Diagnostic *error = NULL;
  if (found->kind != SOURCE_CLOSURE)
    error = expect_type(inference, span, expr->type, expected);
  else if (step_kind(found) > step_kind(wanted))
    error = REJECT(checker, wanted->signature->kind == FUNCTION_GHOST ? CODE_GHOST : CODE_ATOMIC, span,
                   "this is declared `%s`, which does not fit where `%s` is expected",
                   function_keyword(found->signature->kind), function_keyword(wanted->signature->kind));
  else if (!unify_closure_shapes(inference, found, wanted, span))
    error = REJECT(checker, CODE_TYPE, span, "expected `%s`, found `%s`", show_type(checker, wanted),
                   show_type(checker, found));
  wrap_expr(inference, expr, EXPR_FIT, expected);
  return error;
}

Diagnostic *coerce_expr(Inference *inference, Expr *expr, SourceType *expected) {
  if (has_kind(inference, expected, SOURCE_CLOSURE) && !inference->is_logic)
    return fit_closure(inference, expr, expected);
  if (has_kind(inference, expected, SOURCE_SLPROP) && has_kind(inference, expr->type, SOURCE_BOOL)) {
    coerce_boolean(inference, expr);
    return NULL;
  }
  Expr *value = final_value(expr);
  bool lacks_value = value->kind == EXPR_BLOCK && is_unit_type(value->type);
  Span span = lacks_value ? (Span){value->span.file, value->span.end - 1, value->span.end} : value->span;
  Diagnostic *error = expect_type(inference, span, expr->type, expected);
  if (error && lacks_value)
    diagnostic_remark(error, "help", "a block's value is its last expression, with no `;` after it");
  else if (error && value->kind == EXPR_IF && value->operands.count == 2)
    diagnostic_remark(error, "help", "an `if` without `else` has no value");
  return error;
}

Diagnostic *check_expr(Inference *inference, Expr *expr, SourceType *expected) {
  SourceType *type = infer_expr(inference, expr, expected);
  bool is_checked_inside = expr->kind == EXPR_BLOCK || expr->kind == EXPR_IF || expr->kind == EXPR_MATCH;
  return is_checked_inside && type == expected ? NULL : coerce_expr(inference, expr, expected);
}

Diagnostic *check_argument(Inference *inference, Expr *expr, SourceType *expected) {
  if (!has_kind(inference, expected, SOURCE_CLOSURE))
    return check_expr(inference, expr, expected);
  infer_expr(inference, expr, NULL);
  return coerce_expr(inference, expr, expected);
}

static SourceType *infer_null(Inference *inference, SourceType *hint) {
  if (has_kind(inference, hint, SOURCE_REF))
    return hint;
  return compound_type(inference->checker, SOURCE_REF, SOURCE_TYPES(fresh_unknown(inference)));
}

static SourceType *infer_tuple(Inference *inference, Expr *expr, SourceType *hint) {
  // No tuple has one component, so `par(e)` has the value of `e`.
  if (expr->operands.count == 1)
    return infer_expr(inference, operand_of(expr, 0), hint);
  bool is_guided = has_kind(inference, hint, SOURCE_TUPLE) &&
                   known_type(inference, hint)->arguments.count == expr->operands.count;
  SourceTypes components = {0};
  FOR_EACH (operand, expr->operands) {
    SourceType *expected = is_guided ? argument_of(hint, operand_index) : NULL;
    if (expected)
      check_expr(inference, operand, expected);
    else
      infer_expr(inference, operand, NULL);
    VECTOR_PUSH(inference->arena, components, expected ? expected : operand->type);
  }
  return compound_type(inference->checker, SOURCE_TUPLE, components);
}

static SourceType *infer_sequence(Inference *inference, Expr *expr, SourceType *hint) {
  SourceType *element =
      has_kind(inference, hint, SOURCE_SEQ) ? argument_of(hint, 0) : fresh_unknown(inference);
  FOR_EACH (operand, expr->operands)
    check_expr(inference, operand, element);
  return compound_type(inference->checker, SOURCE_SEQ, SOURCE_TYPES(element));
}

// Infers the first operand as the subject of an overload. Returns its element.
static SourceType *infer_subject(Inference *inference, Expr *expr, Constraint constraint) {
  Expr *subject = operand_of(expr, 0);
  constraint.subject = infer_expr(inference, subject, NULL);
  constraint.span = subject->span;
  constraint.element = fresh_unknown(inference);
  require_overload(inference, constraint);
  return constraint.element;
}

static SourceType *infer_index(Inference *inference, Expr *expr) {
  SourceType *key = fresh_unknown(inference);
  SourceType *element = infer_subject(
      inference, expr, (Constraint){.overload = OVERLOAD_INDEXED, .operation = "indexing", .key = key});
  check_expr(inference, operand_of(expr, 1), key);
  return element;
}

static SourceType *infer_slice(Inference *inference, Expr *expr) {
  infer_subject(inference, expr, (Constraint){.overload = OVERLOAD_SLICED, .operation = "slicing"});
  check_expr(inference, operand_of(expr, 1), basic(inference, SOURCE_INT));
  check_expr(inference, operand_of(expr, 2), basic(inference, SOURCE_INT));
  return operand_of(expr, 0)->type;
}

static SourceType *infer_field(Inference *inference, Expr *expr, SourceType *hint) {
  Path path;
  if (is_global_path(inference, expr, &path))
    return infer_name(inference, expr, path, hint);
  // The constraint keeps a copy, since a coercion may take the place of `expr` before it is settled.
  Expr *copy = arena_copy(inference->arena, expr, sizeof *expr);
  return infer_subject(inference, expr,
                       (Constraint){.overload = OVERLOAD_FIELD, .operation = "`.`", .expr = copy});
}

static const char *arithmetic_advice(Inference *inference, const Expr *expr, SourceType *found) {
  SourceTypeKind kind = known_type(inference, found)->kind;
  if (expr->kind != EXPR_BINARY)
    return NULL;
  if (expr->operation == OPERATOR_MULTIPLY && (kind == SOURCE_SLPROP || kind == SOURCE_BOOL))
    return "the separating conjunction is `**`";
  if (expr->operation == OPERATOR_ADD && (kind == SOURCE_STRING || kind == SOURCE_SEQ))
    return "strings and sequences are joined by `++`";
  return NULL;
}

// Returns the one type of all operands, which is `int` or `perm`.
static SourceType *infer_numbers(Inference *inference, Expr *expr) {
  bool is_integral = expr->kind == EXPR_BINARY && expr->operation == OPERATOR_REMAINDER;
  SourceType *number = is_integral ? basic(inference, SOURCE_INT) : fresh_number(inference);
  FOR_EACH (operand, expr->operands) {
    Diagnostic *error = expect_type(inference, operand->span, infer_expr(inference, operand, NULL), number);
    const char *advice = error ? arithmetic_advice(inference, expr, operand->type) : NULL;
    if (advice)
      diagnostic_remark(error, "help", "%s", advice);
    if (error)
      number = basic(inference, SOURCE_ERROR);
  }
  return number;
}

// No coercion applies between the two sides.
static SourceType *infer_pair(Inference *inference, Expr *expr, SourceType *hint) {
  SourceType *type = infer_expr(inference, operand_of(expr, 0), hint);
  Expr *right = operand_of(expr, 1);
  infer_expr(inference, right, has_kind(inference, type, SOURCE_CLOSURE) ? NULL : type);
  expect_type(inference, right->span, right->type, type);
  return type;
}

static SourceType *infer_binary(Inference *inference, Expr *expr, SourceType *hint) {
  switch (expr->operation) {
  case OPERATOR_WAND:
  case OPERATOR_STAR:
  case OPERATOR_IMPLIES:
  case OPERATOR_OR:
  case OPERATOR_AND:
    return infer_connective(inference, expr);
  case OPERATOR_EQUAL:
  case OPERATOR_NOT_EQUAL:
    infer_pair(inference, expr, NULL);
    return basic(inference, SOURCE_BOOL);
  case OPERATOR_LESS:
  case OPERATOR_LESS_EQUAL:
  case OPERATOR_GREATER:
  case OPERATOR_GREATER_EQUAL:
    infer_numbers(inference, expr);
    return basic(inference, SOURCE_BOOL);
  case OPERATOR_CONCAT: {
    SourceType *type = infer_pair(inference, expr, hint);
    require_overload(inference, (Constraint){.overload = OVERLOAD_JOINED,
                                             .operation = "`++`",
                                             .span = operand_of(expr, 0)->span,
                                             .subject = type});
    return type;
  }
  default:
    return infer_numbers(inference, expr);
  }
}

static SourceType *infer_form(Inference *inference, Expr *expr, SourceType *hint) {
  switch (expr->kind) {
  case EXPR_INTEGER:
    return fresh_number(inference);
  case EXPR_STRING:
    return basic(inference, SOURCE_STRING);
  case EXPR_BOOLEAN:
    return basic(inference, SOURCE_BOOL);
  case EXPR_NULL:
    return infer_null(inference, hint);
  case EXPR_EMP:
    return basic(inference, SOURCE_SLPROP);
  case EXPR_BINDER:
  case EXPR_WILDCARD:
    return infer_binder(inference, expr);
  case EXPR_TUPLE:
  case EXPR_PAR:
    return infer_tuple(inference, expr, hint);
  case EXPR_SEQUENCE:
    return infer_sequence(inference, expr, hint);
  case EXPR_PURE:
    check_term(inference, operand_of(expr, 0), basic(inference, SOURCE_BOOL));
    return basic(inference, SOURCE_SLPROP);
  case EXPR_INDEX:
    return infer_index(inference, expr);
  case EXPR_SLICE:
    return infer_slice(inference, expr);
  case EXPR_FIELD:
    return infer_field(inference, expr, hint);
  case EXPR_UPDATE:
    return infer_update(inference, expr, hint);
  case EXPR_NOT:
    check_expr(inference, operand_of(expr, 0), basic(inference, SOURCE_BOOL));
    return basic(inference, SOURCE_BOOL);
  case EXPR_NEGATE:
    return infer_numbers(inference, expr);
  case EXPR_READ:
    return infer_subject(inference, expr, (Constraint){.overload = OVERLOAD_READ, .operation = "`!`"});
  case EXPR_BINARY:
    return infer_binary(inference, expr, hint);
  case EXPR_POINTS_TO:
    return infer_points_to(inference, expr);
  case EXPR_EXISTS:
  case EXPR_FORALL:
    return infer_quantifier(inference, expr);
  case EXPR_FUN:
    return infer_fun(inference, expr, hint);
  case EXPR_CLOSURE:
    return infer_closure(inference, expr);
  case EXPR_DO:
    return infer_do(inference, expr, hint);
  case EXPR_NAME:
    return infer_name(inference, expr, (Path){.name = expr->name, .span = expr->span}, hint);
  case EXPR_CALL:
    return infer_call(inference, expr, hint);
  case EXPR_BLOCK:
  case EXPR_IF:
  case EXPR_MATCH:
  case EXPR_WITH_INVARIANT:
  case EXPR_FRAME:
    return infer_braced(inference, expr, hint);
  default:
    return expr->type; // It was made in typed form.
  }
}

SourceType *infer_expr(Inference *inference, Expr *expr, SourceType *hint) {
  SourceType *type = infer_form(inference, expr, hint && !is_unsolved(inference, hint) ? hint : NULL);
  if (!is_within_limits(known_type(inference, type))) {
    reject_large_type(inference->checker, expr->span);
    type = basic(inference, SOURCE_ERROR);
  }
  expr->type = type;
  return type;
}
