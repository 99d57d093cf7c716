// Expressions. One without effects is a term. Otherwise its operands are elaborated from left to right, and
// what is left is either a term over their values or one of the constructs that have a file of their own.
#include "elab/body.h"

Term *apply_finish(Body *body, const Finish *finish, Term *value, Span span) {
  if (!finish || is_stopped(body))
    return value;
  if (finish->discards_value)
    value = term_unit(body->logic);
  switch (finish->kind) {
  case FINISH_RETURN:
    elaborate_return(body, value, span);
    break;
  case FINISH_CONTINUE:
    elaborate_continue(body, span);
    break;
  case FINISH_CLOSE:
    close_invariant(body, span);
    break;
  case FINISH_LEAVE:
    leave_with_postcondition(body, finish->contract, value, span);
    break;
  }
  return value;
}

static bool has_kind(const Expr *expr, SourceTypeKind kind) {
  return source_type_resolve(expr->type)->kind == kind;
}

static void evaluate_operand(Body *body, Expr *operand, Trie **evaluated) {
  Term *value = elaborate_expr(body, operand, NULL);
  *evaluated = trie_put(body->arena, *evaluated, pointer_key(operand), value);
}

// The type of a closure that is passed to a pure function may name the parameters before it, wherever their
// arguments are written. So closures are fitted last, in the order of the parameters.
static void fit_closure_arguments(Body *body, Expr *call, const Callee *closures, Trie **evaluated) {
  Scope scope = body->scope;
  FOR_EACH (parameter, call->declaration->signature->parameters)
    FOR_EACH (operand, call->operands) {
      if (call->positions.items[operand_index] != parameter_index || is_stopped(body))
        continue;
      if (operand->kind == EXPR_FIT) {
        Callee expected = callee_of_type(body, operand->type, scope.locals);
        Term *fitted = fit_closure(body, &closures[operand_index], &expected, operand->span);
        *evaluated = trie_put(body->arena, *evaluated, pointer_key(operand), fitted);
      }
      scope_bind(&scope, parameter, trie_get(*evaluated, pointer_key(operand)));
    }
}

static void evaluate_arguments(Body *body, Expr *call, Trie **evaluated) {
  Callee *closures = ARENA_ARRAY(body->arena, Callee, call->operands.count);
  FOR_EACH (operand, call->operands)
    if (operand->kind == EXPR_FIT && !is_stopped(body))
      closures[operand_index] = elaborate_closure_source(body, operand->operands.items[0]);
    else
      evaluate_operand(body, operand, evaluated);
  fit_closure_arguments(body, call, closures, evaluated);
}

static Term *elaborate_strict(Body *body, Expr *expr) {
  Trie *evaluated = NULL;
  if (expr->kind == EXPR_CALL_VALUE)
    evaluate_operand(body, expr->callee, &evaluated);
  if (expr->kind == EXPR_CALL_GLOBAL)
    evaluate_arguments(body, expr, &evaluated);
  else
    FOR_EACH (operand, expr->operands)
      evaluate_operand(body, operand, &evaluated);
  if (is_stopped(body))
    return no_value(body, expr);
  body->scope.evaluated = evaluated;
  Term *value = lower_checked(body, expr);
  body->scope.evaluated = NULL;
  return value;
}

static bool is_short_circuit(const Expr *expr) {
  return expr->operation == OPERATOR_AND || expr->operation == OPERATOR_OR ||
         expr->operation == OPERATOR_IMPLIES;
}

static bool calls_procedure(const Expr *expr) {
  if (expr->kind == EXPR_CALL_VALUE)
    return has_kind(expr->callee, SOURCE_CLOSURE);
  return expr->kind == EXPR_CALL_GLOBAL && expr->declaration->kind == DECLARATION_FUNCTION &&
         expr->declaration->signature->kind != FUNCTION_PURE;
}

// For the expressions that have one way out.
static Term *elaborate_operation(Body *body, Expr *expr) {
  if (expr->kind == EXPR_GLOBAL && has_kind(expr, SOURCE_CLOSURE))
    return elaborate_closure_value(body, expr).closure;
  if (!expr->has_effects)
    return lower_checked(body, expr);
  switch (expr->kind) {
  case EXPR_PAR:
    return elaborate_par(body, expr);
  case EXPR_READ:
    return elaborate_read(body, expr);
  case EXPR_INDEX:
    return has_kind(expr->operands.items[0], SOURCE_ARRAY) ? elaborate_read(body, expr)
                                                           : elaborate_strict(body, expr);
  case EXPR_BINARY:
    return is_short_circuit(expr) && has_kind(expr, SOURCE_BOOL) ? elaborate_short_circuit(body, expr)
                                                                 : elaborate_strict(body, expr);
  case EXPR_CALL_BUILTIN:
    return expr->builtin > BUILTIN_OLD ? elaborate_builtin_action(body, expr) : elaborate_strict(body, expr);
  case EXPR_CLOSURE:
  case EXPR_FIT:
    return elaborate_closure_value(body, expr).closure;
  case EXPR_CONSTRUCT:
    return elaborate_construct(body, expr);
  case EXPR_WITH_INVARIANT:
    return elaborate_with_invariant(body, expr);
  case EXPR_FRAME:
    return elaborate_frame(body, expr);
  case EXPR_DO:
    return elaborate_do(body, expr);
  default:
    return elaborate_strict(body, expr);
  }
}

static Term *elaborate_by_kind(Body *body, Expr *expr, const Finish *finish, bool *is_finished) {
  // A choice without effects is a term, unless each arm has its own way to finish.
  bool has_paths = expr->has_effects || (finish && !type_is_ghost(type_of(body, expr)));
  *is_finished = true;
  if (expr->kind == EXPR_BLOCK && has_paths)
    return elaborate_block(body, expr, 0, finish);
  if (expr->kind == EXPR_IF && has_paths)
    return elaborate_if(body, expr, finish);
  if (expr->kind == EXPR_MATCH && has_paths)
    return elaborate_match(body, expr, finish);
  if (calls_procedure(expr)) {
    Callee callee;
    Ctree *call = prepare_call_expr(body, expr, &callee);
    return call ? perform_call(body, &callee, call, finish) : no_value(body, expr);
  }
  *is_finished = false;
  return elaborate_operation(body, expr);
}

Term *elaborate_expr(Body *body, Expr *expr, const Finish *finish) {
  if (is_stopped(body))
    return no_value(body, expr);
  // A jump is not erased with the ghost code before it, so that code joins first.
  bool begins_ghost = expr->is_ghost && !body->is_ghost;
  bool was_ghost = body->is_ghost;
  bool is_finished = false;
  body->is_ghost |= expr->is_ghost;
  Term *value = elaborate_by_kind(body, expr, begins_ghost ? NULL : finish, &is_finished);
  body->is_ghost = was_ghost;
  if (is_stopped(body))
    return no_value(body, expr);
  Span end = expr->kind == EXPR_BLOCK ? closing_brace(expr) : expr->span;
  return is_finished && !begins_ghost ? value : apply_finish(body, finish, value, end);
}
