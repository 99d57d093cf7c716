// Traversal of typed syntax.
#include "types/walk.h"

void walk_expr(Walker *walker, Expr *expr) {
  if (expr)
    (walker->expr ? walker->expr : walk_expr_parts)(walker, expr);
}

void walk_statement(Walker *walker, Statement *statement) {
  (walker->statement ? walker->statement : walk_statement_parts)(walker, statement);
}

void walk_signature(Walker *walker, Signature *signature) {
  (walker->signature ? walker->signature : walk_signature_parts)(walker, signature);
}

void walk_steps(Walker *walker, ProtocolSteps steps) {
  FOR_EACH (step, steps)
    (walker->step ? walker->step : walk_step_parts)(walker, step);
}

void walk_annotation(Walker *walker, TypeSyntax *annotation) {
  // A signature has no result when it is nested too deeply to have been resolved.
  if (annotation && annotation->kind == TYPE_SYNTAX_CLOSURE && annotation->signature->result)
    walk_signature(walker, annotation->signature);
}

static void walk_local(Walker *walker, Local *local, LocalRole role) {
  if (walker->local)
    walker->local(walker, local, role);
  walk_annotation(walker, local->annotation);
}

void walk_pattern(Walker *walker, Pattern *pattern) {
  if (!pattern)
    return;
  if (pattern->kind == PATTERN_VARIABLE)
    walk_local(walker, pattern->local, ROLE_VARIABLE);
  walk_expr(walker, pattern->literal);
  FOR_EACH (part, pattern->parts)
    walk_pattern(walker, part);
}

void walk_expr_parts(Walker *walker, Expr *expr) {
  if (expr->kind == EXPR_BINDER)
    walk_local(walker, expr->local, ROLE_BINDER);
  FOR_EACH (binder, expr->binders)
    walk_local(walker, binder, ROLE_BINDER);
  if (expr->signature)
    walk_signature(walker, expr->signature);
  walk_expr(walker, expr->callee);
  FOR_EACH (statement, expr->statements)
    walk_statement(walker, statement);
  FOR_EACH (operand, expr->operands) {
    if (expr->kind == EXPR_MATCH && operand_index > 0)
      walk_pattern(walker, expr->patterns.items[operand_index - 1]);
    walk_expr(walker, operand);
  }
}

void walk_statement_parts(Walker *walker, Statement *statement) {
  bool target_is_first = statement->kind == STATEMENT_ASSIGN || statement->kind == STATEMENT_STORE;
  walk_annotation(walker, statement->annotation);
  walk_expr(walker, target_is_first ? statement->target : statement->value);
  walk_expr(walker, target_is_first ? statement->value : statement->target);
  walk_pattern(walker, statement->pattern);
  if (statement->local)
    walk_local(walker, statement->local, ROLE_VARIABLE);
  FOR_EACH (clause, statement->clauses)
    walk_expr(walker, clause.expr);
  walk_expr(walker, statement->body);
}

void walk_signature_parts(Walker *walker, Signature *signature) {
  Declaration *home = walker->checker->current->declaration;
  bool is_logical = signature == home->signature && home->kind != DECLARATION_FUNCTION;
  FOR_EACH (parameter, signature->parameters)
    walk_local(walker, parameter, is_logical || parameter->is_implicit ? ROLE_LOGICAL : ROLE_PARAMETER);
  walk_local(walker, signature->result, ROLE_RESULT);
  FOR_EACH (clause, signature->clauses)
    walk_expr(walker, clause.expr);
}

void walk_step_parts(Walker *walker, ProtocolStep *step) {
  walk_pattern(walker, step->pattern);
  if (step->kind != PROTOCOL_DO)
    walk_expr(walker, step->value);
  walk_expr(walker, step->payload);
  FOR_EACH (block, step->blocks) {
    if (step->kind == PROTOCOL_MATCH)
      walk_pattern(walker, step->patterns.items[block_index]);
    walk_steps(walker, block);
  }
  if (step->kind == PROTOCOL_DO)
    walk_expr(walker, step->value);
}

void walk_heading(Walker *walker, Declaration *declaration) {
  walk_annotation(walker, declaration->annotation);
  FOR_EACH (field, declaration->fields)
    walk_local(walker, field, ROLE_FIELD);
  if (declaration->signature)
    walk_signature(walker, declaration->signature);
}

void walk_declaration(Walker *walker, Declaration *declaration) {
  walk_heading(walker, declaration);
  walk_expr(walker, declaration->body);
  walk_steps(walker, declaration->steps);
}

static void collect_variables(Arena *arena, Pattern *pattern, Locals *variables) {
  if (pattern->kind == PATTERN_VARIABLE)
    VECTOR_PUSH(arena, *variables, pattern->local);
  FOR_EACH (part, pattern->parts)
    collect_variables(arena, part, variables);
}

Locals pattern_variables(Checker *checker, Pattern *pattern) {
  Locals variables = {0};
  collect_variables(checker->arena, pattern, &variables);
  return variables;
}
