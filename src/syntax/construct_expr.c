// The constructors of patterns, statements and expressions.
#include "syntax/construct.h"

#include <stdlib.h>

static Pattern *make_pattern(Builder *builder, Pattern fields) {
  uint32_t depth = 0;
  FOR_EACH (part, fields.parts)
    depth = deeper(depth, part->depth);
  fields.depth = depth_above(builder, fields.span, depth);
  return arena_copy(builder->arena, &fields, sizeof fields);
}

Pattern *make_wildcard_pattern(Builder *builder, Span span) {
  return make_pattern(builder, (Pattern){.kind = PATTERN_WILDCARD, .span = span});
}

Pattern *make_literal_pattern(Builder *builder, Expr *literal) {
  return make_pattern(builder, (Pattern){.kind = PATTERN_LITERAL, .span = literal->span, .literal = literal});
}

Pattern *make_negative_pattern(Builder *builder, Span span, Expr *integer) {
  return make_literal_pattern(builder, make_expr(builder, span, EXPR_NEGATE, integer, NULL, NULL));
}

Pattern *make_constructor_pattern(Builder *builder, Span span, Path path, Patterns parts) {
  Pattern fields = {.kind = PATTERN_CONSTRUCTOR, .span = span, .path = path, .parts = parts};
  fields.has_parentheses = parts.count > 0;
  return make_pattern(builder, fields);
}

Pattern *make_tuple_pattern(Builder *builder, Span span, Patterns parts) {
  if (parts.count != 1)
    return make_pattern(builder, (Pattern){.kind = PATTERN_TUPLE, .span = span, .parts = parts});
  Pattern *inner = parts.items[0];
  inner->depth = depth_above(builder, span, inner->depth);
  return inner;
}

Statement *make_statement(Builder *builder, Span span, StatementKind kind, Expr *target, Expr *value) {
  Statement *statement = ARENA_NEW(builder->arena, Statement);
  *statement = (Statement){.kind = kind, .span = span, .target = target, .value = value};
  return statement;
}

Statement *make_let(Builder *builder, bool is_ghost, bool is_mutable) {
  Statement *let = ARENA_NEW(builder->arena, Statement);
  let->is_ghost = is_ghost;
  let->is_mutable = is_mutable;
  return let;
}

Statement *finish_let(Statement *let, Span span, StatementKind kind, Pattern *pattern, TypeSyntax *annotation,
                      Expr *value) {
  let->kind = kind;
  let->span = span;
  let->pattern = pattern;
  let->annotation = annotation;
  let->value = value;
  return let;
}

Statement *make_while(Builder *builder, Span span, Expr *condition, Clauses clauses, Expr *body) {
  Statement *loop = make_statement(builder, span, STATEMENT_WHILE, NULL, condition);
  loop->clauses = clauses;
  loop->body = body;
  return loop;
}

Statement *make_for(Builder *builder, Span span, Local *counter, Expr *from, Expr *to, Clauses clauses,
                    Expr *body) {
  Statement *loop = make_statement(builder, span, STATEMENT_FOR, to, from);
  loop->local = counter;
  loop->clauses = clauses;
  loop->body = body;
  return loop;
}

Statement *make_prove(Builder *builder, Span span, Expr *goal, Expr *footprint, Expr *body) {
  Statement *prove = make_statement(builder, span, STATEMENT_PROVE, footprint, goal);
  prove->body = body;
  return prove;
}

Expr *add_statement(Builder *builder, Expr *block, Statement *statement) {
  if (block->operands.count > 0) {
    Expr *value = block->operands.items[--block->operands.count];
    VECTOR_PUSH(builder->arena, block->statements,
                make_statement(builder, value->span, STATEMENT_EXPR, NULL, value));
  }
  if (statement)
    VECTOR_PUSH(builder->arena, block->statements, statement);
  return block;
}

Expr *add_value(Builder *builder, Expr *block, Expr *value) {
  add_statement(builder, block, NULL);
  VECTOR_PUSH(builder->arena, block->operands, value);
  return block;
}

static uint32_t statement_depth(const Statement *statement) {
  uint32_t depth = deeper(pattern_depth(statement->pattern), type_syntax_depth(statement->annotation));
  depth = deeper(depth, deeper(expr_depth(statement->target), expr_depth(statement->value)));
  return deeper(depth, deeper(expr_depth(statement->body), clauses_depth(statement->clauses)));
}

Expr *finish_expr(Builder *builder, Span span, Expr *expr) {
  uint32_t depth = deeper(locals_depth(expr->binders), signature_depth(expr->signature));
  depth = deeper(depth, expr_depth(expr->callee));
  FOR_EACH (operand, expr->operands)
    depth = deeper(depth, operand->depth);
  FOR_EACH (pattern, expr->patterns)
    depth = deeper(depth, pattern->depth);
  FOR_EACH (statement, expr->statements)
    depth = deeper(depth, statement_depth(statement));
  expr->span = span;
  expr->depth = depth_above(builder, span, depth);
  return expr;
}

Expr *make_list(Builder *builder, Span span, ExprKind kind, Exprs operands) {
  if (kind == EXPR_TUPLE && operands.count == 1) {
    Expr *inner = operands.items[0];
    inner->depth = depth_above(builder, span, inner->depth);
    return inner;
  }
  Expr *expr = ARENA_NEW(builder->arena, Expr);
  expr->kind = kind;
  expr->operands = operands;
  return finish_expr(builder, span, expr);
}

Expr *make_expr(Builder *builder, Span span, ExprKind kind, Expr *first, Expr *second, Expr *third) {
  Expr *given[] = {first, second, third};
  Exprs operands = {0};
  for (size_t i = 0; i < ARRAY_LENGTH(given) && given[i]; i++)
    VECTOR_PUSH(builder->arena, operands, given[i]);
  return make_list(builder, span, kind, operands);
}

static Expr *make_literal(Builder *builder, Span span, ExprKind kind, Lexeme lexeme) {
  Expr *expr = make_list(builder, span, kind, (Exprs){0});
  expr->text = lexeme.text;
  expr->text_length = lexeme.length;
  expr->base = lexeme.base;
  return expr;
}

Expr *make_integer(Builder *builder, Span span, Lexeme digits) {
  return make_literal(builder, span, EXPR_INTEGER, digits);
}

Expr *make_string(Builder *builder, Span span, Lexeme string) {
  return make_literal(builder, span, EXPR_STRING, string);
}

Expr *make_boolean(Builder *builder, Span span, bool value) {
  Expr *expr = make_list(builder, span, EXPR_BOOLEAN, (Exprs){0});
  expr->boolean = value;
  return expr;
}

Expr *make_name(Builder *builder, Span span, ExprKind kind, const char *name) {
  Expr *expr = make_list(builder, span, kind, (Exprs){0});
  expr->name = name;
  return expr;
}

Expr *make_binary(Builder *builder, Span span, Operator operation, Expr *left, Expr *right) {
  Expr *expr = make_expr(builder, span, EXPR_BINARY, left, right, NULL);
  expr->operation = operation;
  return expr;
}

Expr *make_binding(Builder *builder, Span span, ExprKind kind, Locals binders, Expr *body) {
  Expr *expr = make_expr(builder, span, kind, body, NULL, NULL);
  expr->binders = binders;
  return finish_expr(builder, span, expr);
}

Expr *make_closure(Builder *builder, Span span, Signature *signature, Expr *body) {
  Expr *expr = make_expr(builder, span, EXPR_CLOSURE, body, NULL, NULL);
  expr->signature = signature;
  return finish_expr(builder, span, expr);
}

Expr *make_do(Builder *builder, Span span, Clauses clauses, Expr *body) {
  Signature *signature = make_signature(builder, span_join(span, VECTOR_LAST(clauses).span), (Locals){0});
  signature->kind = FUNCTION_PLAIN;
  signature->clauses = clauses;
  Expr *expr = make_closure(builder, span, signature, body);
  expr->kind = EXPR_DO;
  return expr;
}

Expr *make_field(Builder *builder, Span span, Expr *value, const char *name) {
  Expr *expr = make_expr(builder, span, EXPR_FIELD, value, NULL, NULL);
  expr->name = name;
  return expr;
}

Expr *make_component(Builder *builder, Span span, Expr *tuple, Lexeme index) {
  if (tuple->kind == EXPR_INTEGER)
    diagnostic_remark(report_error(builder->diagnostics, CODE_SYNTAX, span, "there are no decimal fractions"),
                      "help", "numbers are integers, and a share is written as a quotient such as `1/2`");
  Expr *expr = make_field(builder, span, tuple, NULL);
  // A huge index must not wrap round to one that the tuple has.
  unsigned long long number = strtoull(index.text, NULL, index.base);
  expr->index = number > UINT32_MAX ? UINT32_MAX : (uint32_t)number;
  return expr;
}

Expr *make_call(Builder *builder, Span span, Expr *callee, Arguments arguments) {
  Expr *expr = make_list(builder, span, EXPR_CALL, arguments.values);
  expr->callee = callee;
  expr->labels = arguments.labels;
  return finish_expr(builder, span, expr);
}

Expr *make_update(Builder *builder, Span span, Expr *value, Arguments fields) {
  Arguments all = add_argument(builder, (Arguments){0}, NULL, value);
  FOR_EACH (field, fields.values)
    all = add_argument(builder, all, fields.labels.items[field_index], field);
  Expr *expr = make_list(builder, span, EXPR_UPDATE, all.values);
  expr->labels = all.labels;
  return expr;
}

Arguments add_argument(Builder *builder, Arguments arguments, const char *label, Expr *value) {
  VECTOR_PUSH(builder->arena, arguments.values, value);
  VECTOR_PUSH(builder->arena, arguments.labels, label);
  return arguments;
}

// The arms are reduced before the whole, so the first operand is left open for the subject.
Expr *make_match(Builder *builder) {
  Expr *match = ARENA_NEW(builder->arena, Expr);
  match->kind = EXPR_MATCH;
  VECTOR_PUSH(builder->arena, match->operands, NULL);
  return match;
}

Expr *add_arm(Builder *builder, Expr *match, Pattern *pattern, Expr *body) {
  VECTOR_PUSH(builder->arena, match->patterns, pattern);
  VECTOR_PUSH(builder->arena, match->operands, body);
  return match;
}

Expr *finish_match(Builder *builder, Span span, Expr *match, Expr *subject) {
  match->operands.items[0] = subject;
  return finish_expr(builder, span, match);
}
