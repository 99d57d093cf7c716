// Builds the typed syntax that a shorthand stands for.
#include "types/shorthand.h"

#include "types/shapes.h"
#include "types/type_forms.h"

static Expr *make_expr(Checker *checker, ExprKind kind, Span span, SourceType *type) {
  Expr *expr = ARENA_NEW(checker->arena, Expr);
  *expr = (Expr){.kind = kind, .span = span, .depth = 1, .type = type};
  return expr;
}

// The pattern that is written like the expression, or NULL. Counts its wildcards.
static Pattern *shape_of(Checker *checker, const Expr *expr, size_t *wildcard_count) {
  if (expr->kind != EXPR_WILDCARD && expr->kind != EXPR_TUPLE && expr->kind != EXPR_CONSTRUCT)
    return NULL;
  *wildcard_count += expr->kind == EXPR_WILDCARD;
  size_t count = expr->operands.count;
  Pattern *pattern = ARENA_NEW(checker->arena, Pattern);
  *pattern = (Pattern){.kind = expr->kind == EXPR_WILDCARD ? PATTERN_WILDCARD
                               : expr->kind == EXPR_TUPLE  ? PATTERN_TUPLE
                                                           : PATTERN_CONSTRUCTOR,
                       .span = expr->span,
                       .parts = {ARENA_ARRAY(checker->arena, Pattern *, count + 1), count, 0},
                       .declaration = expr->declaration,
                       .variant = expr->index,
                       .type = expr->type};
  FOR_EACH (operand, expr->operands) {
    size_t position = expr->kind == EXPR_CONSTRUCT ? expr->positions.items[operand_index] : operand_index;
    pattern->parts.items[position] = shape_of(checker, operand, wildcard_count);
    if (!pattern->parts.items[position])
      return NULL;
  }
  return pattern;
}

static void add_arm(Checker *checker, Expr *match, Pattern *pattern, bool answer) {
  Expr *value = make_expr(checker, EXPR_BOOLEAN, pattern->span, match->type);
  value->boolean = answer;
  VECTOR_PUSH(checker->arena, match->patterns, pattern);
  VECTOR_PUSH(checker->arena, match->operands, value);
}

void rewrite_shape_test(Checker *checker, Expr *expr) {
  bool is_equation = expr->operation == OPERATOR_EQUAL;
  if (expr->kind != EXPR_BINARY || (!is_equation && expr->operation != OPERATOR_NOT_EQUAL))
    return;
  Expr *subject = operand_of(expr, 0);
  size_t wildcard_count = 0;
  Pattern *shape = shape_of(checker, operand_of(expr, 1), &wildcard_count);
  if (!shape || shape->kind == PATTERN_WILDCARD || wildcard_count == 0)
    return;
  Pattern *otherwise = ARENA_NEW(checker->arena, Pattern);
  *otherwise = (Pattern){.kind = PATTERN_WILDCARD, .span = shape->span, .type = shape->type};
  *expr = *make_expr(checker, EXPR_MATCH, expr->span, expr->type);
  VECTOR_PUSH(checker->arena, expr->operands, subject);
  add_arm(checker, expr, shape, is_equation);
  add_arm(checker, expr, otherwise, !is_equation);
}

static Local *make_local(Checker *checker, const char *name, Span span, SourceType *type) {
  Local *local = ARENA_NEW(checker->arena, Local);
  *local = (Local){.name = intern(checker->names, name), .span = span};
  declare_local(checker, local, type);
  return local;
}

static Expr *make_use(Checker *checker, Local *local) {
  Expr *use = make_expr(checker, EXPR_LOCAL, local->span, local->type);
  use->local = local;
  return use;
}

static void require_contents(Checker *checker, Signature *signature) {
  Local *address = signature->parameters.items[0];
  Expr *owned = make_expr(checker, EXPR_POINTS_TO, signature->span, basic_type(checker, SOURCE_SLPROP));
  VECTOR_PUSH(checker->arena, owned->operands, make_use(checker, address));
  VECTOR_PUSH(checker->arena, owned->operands,
              make_expr(checker, EXPR_WILDCARD, signature->span, contents_type(checker, address->type)));
  VECTOR_PUSH(checker->arena, signature->clauses, ((Clause){CLAUSE_REQUIRES, signature->span, owned}));
}

void rewrite_spawned_action(Checker *checker, Expr *action) {
  const SourceType *freed =
      action->builtin == BUILTIN_FREE ? source_type_resolve(operand_of(action, 0)->type) : NULL;
  if (freed ? freed->kind != SOURCE_REF || freed->is_ghost_address : action->builtin != BUILTIN_PRINT)
    return;
  Span span = action->span;
  Signature *signature = ARENA_NEW(checker->arena, Signature);
  *signature = (Signature){
      .kind = FUNCTION_PLAIN, .span = span, .result = make_local(checker, "result", span, checker->unit)};
  Expr *inner = arena_copy(checker->arena, action, sizeof *action);
  inner->operands = (Exprs){0};
  FOR_EACH (operand, action->operands) {
    Local *parameter = make_local(checker, "argument", operand->span, operand->type);
    VECTOR_PUSH(checker->arena, signature->parameters, parameter);
    VECTOR_PUSH(checker->arena, inner->operands, make_use(checker, parameter));
  }
  if (freed)
    require_contents(checker, signature);
  Declaration *home = checker->current->declaration;
  Expr *body = make_expr(checker, EXPR_BLOCK, span, checker->unit);
  VECTOR_PUSH(checker->arena, body->operands, inner);
  action->kind = EXPR_CALL_VALUE;
  action->callee = make_expr(checker, EXPR_CLOSURE, span,
                             closure_type(checker, signature, home, generic_types(checker, home)));
  action->callee->signature = signature;
  VECTOR_PUSH(checker->arena, action->callee->operands, body);
}
