// Marks ghost code, and finds what cannot be in it. A node that is erased already was checked on its own,
// which is stricter, so each node is visited once.
#include "types/erasure.h"

#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  Walker walker;
  GhostReason reason;
  size_t loop_depth;
  bool has_return;
} Eraser;

static bool acts_on_ghost_address(const Expr *action) {
  return action->operands.count > 0 && source_type_resolve(operand_of(action, 0)->type)->is_ghost_address;
}

static bool is_ghost_builtin(const Expr *call) {
  switch (call->builtin) {
  case BUILTIN_EXCHANGE:
  case BUILTIN_CAS:
  case BUILTIN_FAA:
  case BUILTIN_FREE:
  case BUILTIN_CELL_MODIFY:
    return acts_on_ghost_address(call);
  case BUILTIN_ALLOC:
  case BUILTIN_ALLOC_MONO:
  case BUILTIN_ALLOC_CELL:
  case BUILTIN_ALLOC_ARRAY:
  case BUILTIN_SAMPLE:
  case BUILTIN_PRINT:
    return false;
  default:
    return is_action_builtin(call->builtin);
  }
}

bool is_ghost_step(const Expr *expr) {
  if (expr->kind == EXPR_CALL_BUILTIN)
    return is_ghost_builtin(expr);
  const Signature *callee = called_procedure(expr);
  return callee ? callee->kind == FUNCTION_GHOST : expr->kind == EXPR_READ && acts_on_ghost_address(expr);
}

bool is_concrete_step(const Expr *expr) {
  if (expr->kind == EXPR_CLOSURE || expr->kind == EXPR_GLOBAL)
    return kind_of(expr->type) == SOURCE_CLOSURE && !is_closure_of_kind(expr->type, FUNCTION_GHOST);
  bool is_step = called_procedure(expr) || (expr->kind == EXPR_CALL_BUILTIN && is_action(expr));
  return expr->kind == EXPR_PAR || (is_step && !is_ghost_step(expr));
}

bool stores_to_ghost(const Statement *store) {
  const Expr *target = store->target;
  bool is_element = target->kind == EXPR_INDEX && is_action(target);
  return !is_element && source_type_resolve(target->type)->is_ghost_address;
}

static Diagnostic *reject_in_ghost(Eraser *eraser, Span span, const char *what) {
  Diagnostic *error = REJECT(eraser->walker.checker, CODE_GHOST, span, "ghost code cannot %s", what);
  if (eraser->reason.text)
    diagnostic_label(error, eraser->reason.span, "%s", eraser->reason.text);
  return error;
}

static void reject_step(Eraser *eraser, const Expr *expr) {
  Arena *arena = eraser->walker.checker->arena;
  const char *what = expr->kind == EXPR_PAR       ? "use `par`"
                     : expr->kind == EXPR_CLOSURE ? "make a concrete closure"
                                                  : "call a concrete closure";
  if (expr->kind == EXPR_CALL_BUILTIN)
    what = arena_format(arena, "take the concrete step `%s`", builtin_spelling(expr->builtin));
  else if (expr->declaration)
    what = arena_format(arena, "%s the concrete function `%s`", expr->kind == EXPR_GLOBAL ? "name" : "call",
                        expr->declaration->name);
  Diagnostic *error = reject_in_ghost(eraser, expr->span, what);
  const Signature *callee = called_procedure(expr);
  if (!eraser->reason.may_return && !is_unit_type(expr->type))
    diagnostic_remark(error, "help", "do it first, in a `%s` of its own",
                      callee && callee->has_ghost_result ? "ghost let" : "let");
}

static void erase_closure(Eraser *eraser, Expr *closure) {
  Checker *checker = eraser->walker.checker;
  erase_signature(checker, closure->signature);
  erase_expr(checker, operand_of(closure, 0),
             (GhostReason){closure->signature->span, "this is a `ghost fn`", .may_return = true});
}

static void erase_node(Walker *walker, Expr *expr) {
  Eraser *eraser = (Eraser *)walker;
  if (expr->is_ghost)
    return;
  expr->is_ghost = true;
  if (is_concrete_step(expr))
    reject_step(eraser, expr);
  else if (expr->kind == EXPR_CLOSURE)
    erase_closure(eraser, expr);
  else
    walk_expr_parts(walker, expr);
}

static void erase_local(Walker *walker, Local *local, LocalRole role) {
  (void)walker;
  local->is_ghost |= role == ROLE_VARIABLE || role == ROLE_BINDER;
}

static void check_assignment(Eraser *eraser, const Statement *assignment) {
  Local *variable = assignment->target->local;
  variable->is_ghost |= eraser->reason.is_pure;
  if (variable->is_ghost)
    return;
  const char *what =
      arena_format(eraser->walker.checker->arena, "assign to the concrete variable `%s`", variable->name);
  diagnostic_remark(reject_in_ghost(eraser, assignment->span, what), "help",
                    "if it is only for the proof, declare it `ghost let mut`");
}

static void check_ghost_loop(Eraser *eraser, const Statement *loop) {
  FOR_EACH (clause, loop->clauses)
    if (clause.kind == CLAUSE_DECREASES)
      return;
  Span heading = {loop->span.file, loop->span.start, loop->value->span.end};
  Diagnostic *error =
      REJECT(eraser->walker.checker, CODE_TERMINATION, heading, "a loop in ghost code needs `decreases`");
  if (eraser->reason.text)
    diagnostic_label(error, eraser->reason.span, "%s", eraser->reason.text);
  diagnostic_remark(error, "note", "it is erased, so if it ran for ever it could prove anything");
}

static void check_statement(Eraser *eraser, const Statement *statement) {
  StatementKind kind = statement->kind;
  eraser->has_return |= kind == STATEMENT_RETURN;
  if (kind == STATEMENT_ASSIGN)
    check_assignment(eraser, statement);
  else if (kind == STATEMENT_STORE && !stores_to_ghost(statement))
    reject_in_ghost(eraser, statement->span, "write to concrete memory");
  else if (kind == STATEMENT_SPAWN)
    reject_in_ghost(eraser, statement->span, "use `spawn`");
  else if (kind == STATEMENT_RETURN && !eraser->reason.may_return && !eraser->reason.is_pure)
    reject_in_ghost(eraser, statement->span, "return from a concrete function");
  else if ((kind == STATEMENT_BREAK || kind == STATEMENT_CONTINUE) && eraser->loop_depth == 0)
    reject_in_ghost(eraser, statement->span, "jump in a concrete loop");
}

static void erase_step(Walker *walker, Statement *statement) {
  Eraser *eraser = (Eraser *)walker;
  if (statement->kind == STATEMENT_SPAWN) {
    check_statement(eraser, statement);
    return;
  }
  size_t error_count = walker->checker->current->errors.list.count;
  bool is_loop = statement->kind == STATEMENT_WHILE || statement->kind == STATEMENT_FOR;
  statement->is_ghost = true;
  check_statement(eraser, statement);
  Statement heading = *statement;
  heading.body = NULL;
  walk_statement_parts(walker, &heading);
  eraser->loop_depth += is_loop;
  walk_expr(walker, statement->body);
  eraser->loop_depth -= is_loop;
  // A loop with concrete steps in it was not meant to be ghost.
  if (statement->kind == STATEMENT_WHILE && walker->checker->current->errors.list.count == error_count)
    check_ghost_loop(eraser, statement);
}

static Eraser create_eraser(Checker *checker, GhostReason reason) {
  return (Eraser){
      .walker = {.checker = checker, .expr = erase_node, .statement = erase_step, .local = erase_local},
      .reason = reason};
}

bool erase_expr(Checker *checker, Expr *expr, GhostReason reason) {
  Eraser eraser = create_eraser(checker, reason);
  walk_expr(&eraser.walker, expr);
  return eraser.has_return;
}

bool erase_statement(Checker *checker, Statement *statement, GhostReason reason) {
  Eraser eraser = create_eraser(checker, reason);
  walk_statement(&eraser.walker, statement);
  return eraser.has_return;
}

void erase_signature(Checker *checker, Signature *signature) {
  Eraser eraser = create_eraser(checker, (GhostReason){.is_pure = true});
  walk_signature(&eraser.walker, signature);
}

void erase_specification(Checker *checker, Declaration *declaration) {
  Eraser eraser = create_eraser(checker, (GhostReason){.is_pure = true});
  walk_heading(&eraser.walker, declaration);
  walk_steps(&eraser.walker, declaration->steps);
}
