// Blocks and their statements.
#include "elab/body.h"

Span closing_brace(const Expr *block) {
  return (Span){block->span.file, block->span.end > 0 ? block->span.end - 1 : 0, block->span.end};
}

static void name_parts(Body *body, const Pattern *pattern) {
  if (pattern->kind == PATTERN_VARIABLE)
    adopt_name(resolve(&body->kernel, scope_lookup(&body->scope, pattern->local)), pattern->local->name);
  FOR_EACH (part, pattern->parts)
    name_parts(body, part);
}

void bind_pattern(Body *body, Statement *let, Term *value) {
  if (is_stopped(body) || let->pattern->kind == PATTERN_WILDCARD)
    return;
  const Local *local = let->pattern->kind == PATTERN_VARIABLE ? let->pattern->local : NULL;
  value = name_value(body, local ? local->name : NULL, value, let->is_ghost || (local && local->is_ghost),
                     let->span);
  Term *matches = lower_pattern(&body->scope, let->pattern, value);
  name_parts(body, let->pattern);
  need_fact(body, resolve(&body->kernel, matches),
            (Need){.span = let->pattern->span, .subject = "this `let`", .property = "its pattern to match"});
}

// Only here is the contract in a `let`'s type written, so here it has to be shown to make sense.
static void need_annotation_defined(Body *body, const Statement *let) {
  if (!let->annotation || let->annotation->kind != TYPE_SYNTAX_CLOSURE || is_stopped(body))
    return;
  Obligations obligations = {0};
  Scope scope = body->scope;
  scope.obligations = &obligations;
  lower_contract(&scope, let->annotation->signature);
  need_obligations(body, obligations, NULL);
}

static void elaborate_let(Body *body, Statement *let) {
  bool is_closure = source_type_resolve(let->value->type)->kind == SOURCE_CLOSURE;
  if (!is_closure || let->is_mutable || let->pattern->kind != PATTERN_VARIABLE) {
    bind_pattern(body, let, elaborate_expr(body, let->value, NULL));
    return;
  }
  // The contract of a struct's closure field mentions the other fields, so the type alone will not tell it.
  Callee callee = elaborate_closure_value(body, let->value);
  bind_pattern(body, let, callee.closure);
  callee.closure = scope_lookup(&body->scope, let->pattern->local);
  map_put(body->arena, &body->closure_locals, let->pattern->local->id,
          arena_copy(body->arena, &callee, sizeof callee));
}

static void elaborate_assignment(Body *body, Statement *statement) {
  const Local *local = statement->target->local;
  Term *value = elaborate_expr(body, statement->value, NULL);
  map_put(body->arena, &body->mutable_locals, local->id, local);
  if (!is_stopped(body))
    scope_bind(&body->scope, local, name_value(body, local->name, value, local->is_ghost, statement->span));
}

static void elaborate_by_kind(Body *body, Statement *statement) {
  switch (statement->kind) {
  case STATEMENT_LET:
    elaborate_let(body, statement);
    need_annotation_defined(body, statement);
    break;
  case STATEMENT_EXPR:
    elaborate_expr(body, statement->value, NULL);
    break;
  case STATEMENT_ASSIGN:
    elaborate_assignment(body, statement);
    break;
  case STATEMENT_STORE:
    elaborate_store(body, statement);
    break;
  case STATEMENT_WHILE:
  case STATEMENT_FOR:
    elaborate_loop(body, statement);
    break;
  case STATEMENT_RETURN:
    if (statement->value)
      elaborate_expr(body, statement->value, &(Finish){.kind = FINISH_RETURN});
    else
      elaborate_return(body, term_unit(body->logic), statement->span);
    break;
  case STATEMENT_BREAK:
    elaborate_break(body, statement->span);
    break;
  case STATEMENT_CONTINUE:
    elaborate_continue(body, statement->span);
    break;
  default:
    elaborate_proof_statement(body, statement);
  }
}

static void elaborate_statement(Body *body, Statement *statement) {
  // The right side of a `ghost let` may be a concrete call, so there the expression says what is erased.
  bool is_erased = statement->is_ghost && statement->kind != STATEMENT_LET &&
                   statement->kind != STATEMENT_ASSIGN && statement->kind != STATEMENT_RETURN;
  bool was_ghost = body->is_ghost;
  body->is_ghost |= is_erased;
  body->prover.span = statement->span;
  elaborate_by_kind(body, statement);
  body->is_ghost = was_ghost;
}

// Whether a last statement is better finished from inside: it branches, or may be a tail call.
static bool finishes_itself(Body *body, const Statement *statement) {
  if (statement->kind != STATEMENT_EXPR)
    return false;
  const Expr *value = statement->value;
  bool is_recursive_call =
      value->kind == EXPR_CALL_GLOBAL && value->declaration->component == body->declaration->component;
  return value->kind == EXPR_IF || value->kind == EXPR_MATCH || value->kind == EXPR_BLOCK ||
         is_recursive_call;
}

Term *elaborate_block(Body *body, Expr *block, size_t first, const Finish *finish) {
  bool has_value = block->operands.count > 0;
  for (size_t index = first; index < block->statements.count && !is_stopped(body); index++) {
    Statement *statement = block->statements.items[index];
    if (statement->kind == STATEMENT_SPAWN)
      return apply_finish(body, finish, elaborate_spawn(body, block, index), closing_brace(block));
    if (finish && !has_value && index + 1 == block->statements.count && finishes_itself(body, statement)) {
      Finish discarding = *finish;
      discarding.discards_value = true;
      elaborate_expr(body, statement->value, &discarding);
      return term_unit(body->logic);
    }
    elaborate_statement(body, statement);
  }
  if (has_value)
    return elaborate_expr(body, block->operands.items[0], finish);
  return apply_finish(body, finish, term_unit(body->logic), closing_brace(block));
}
