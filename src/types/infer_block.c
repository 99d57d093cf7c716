// Inference for the braced forms. Where their value is not wanted, each leaf becomes a statement, so the
// typed tree has `()` there and the branches need not agree.
#include "types/inference.h"

static bool diverges(Inference *inference, const Expr *expr);

static bool statement_diverges(Inference *inference, const Statement *statement) {
  switch (statement->kind) {
  case STATEMENT_RETURN:
  case STATEMENT_BREAK:
  case STATEMENT_CONTINUE:
    return true;
  case STATEMENT_EXPR:
    return diverges(inference, statement->value);
  default:
    return map_get(&inference->endless_loops, pointer_key(statement)) != NULL;
  }
}

// Whether control never reaches its end. Each block is judged once, when it is inferred.
static bool diverges(Inference *inference, const Expr *expr) {
  if (expr->kind == EXPR_BLOCK)
    return map_get(&inference->diverging_blocks, pointer_key(expr)) != NULL;
  bool has_arms = expr->kind == EXPR_MATCH || (expr->kind == EXPR_IF && expr->operands.count == 3);
  if (!has_arms && expr->kind != EXPR_WITH_INVARIANT && expr->kind != EXPR_FRAME)
    return false;
  for (size_t i = 1; i < expr->operands.count; i++)
    if (!diverges(inference, operand_of(expr, i)))
      return false;
  return expr->operands.count > 1;
}

static bool note_divergence(Inference *inference, Expr *block) {
  bool is_diverging = block->operands.count > 0 && diverges(inference, operand_of(block, 0));
  FOR_EACH (statement, block->statements)
    is_diverging |= statement_diverges(inference, statement);
  if (is_diverging)
    map_put(inference->arena, &inference->diverging_blocks, pointer_key(block), block);
  return is_diverging;
}

static bool is_braced(const Expr *expr) {
  return expr->kind == EXPR_BLOCK || expr->kind == EXPR_IF || expr->kind == EXPR_MATCH ||
         expr->kind == EXPR_WITH_INVARIANT || expr->kind == EXPR_FRAME;
}

static void add_expr_statement(Inference *inference, Expr *block, Expr *value) {
  Statement *statement = ARENA_NEW(inference->arena, Statement);
  *statement = (Statement){.kind = STATEMENT_EXPR, .span = value->span, .value = value};
  VECTOR_PUSH(inference->arena, block->statements, statement);
}

// Gives an inferred expression the type `()`.
static void drop_value(Inference *inference, Expr *expr) {
  if (is_unit_type(expr->type))
    return;
  if (expr->kind == EXPR_BLOCK && expr->operands.count > 0)
    add_expr_statement(inference, expr, expr->operands.items[--expr->operands.count]);
  else if (expr->kind != EXPR_BLOCK)
    add_expr_statement(inference, expr, displace_expr(inference, expr, EXPR_BLOCK, NULL));
  expr->type = inference->checker->unit;
}

// What is wanted of a braced form: its value, guided by `hint`; or only its steps.
typedef struct {
  SourceType *hint;
  bool is_discarded;
  bool expects_unit; // It stands where `()` is expected, so a value that takes no step is a mistake.
} Wanted;

static SourceType *infer_wanted(Inference *inference, Expr *expr, Wanted wanted);

static bool takes_step(const Expr *expr) {
  switch (expr->kind) {
  case EXPR_CALL_GLOBAL:
    return is_procedure(expr->declaration);
  case EXPR_CALL_BUILTIN:
    return is_action_builtin(expr->builtin);
  case EXPR_CALL_VALUE:
    return kind_of(expr->callee->type) == SOURCE_CLOSURE;
  default:
    return expr->kind == EXPR_READ || expr->kind == EXPR_PAR || expr->kind == EXPR_DO;
  }
}

static void infer_leaf(Inference *inference, Expr *leaf, Wanted wanted) {
  if (is_braced(leaf)) {
    leaf->type = infer_wanted(inference, leaf, wanted);
    return;
  }
  infer_expr(inference, leaf, wanted.hint);
  if (wanted.expects_unit && !takes_step(leaf))
    coerce_expr(inference, leaf, inference->checker->unit);
  else if (has_kind(inference, wanted.hint, SOURCE_CLOSURE) && coerce_expr(inference, leaf, wanted.hint))
    leaf->type = wanted.hint;
}

static SourceType *infer_block(Inference *inference, Expr *block, Wanted wanted) {
  size_t scope = open_scope(inference);
  FOR_EACH (statement, block->statements)
    infer_statement(inference, statement);
  if (block->operands.count > 0)
    infer_leaf(inference, operand_of(block, 0), wanted);
  close_scope(inference, scope, block->span);
  bool is_diverging = note_divergence(inference, block);
  if (block->operands.count > 0)
    block->type = operand_of(block, 0)->type;
  else if (is_diverging && !wanted.is_discarded)
    block->type = wanted.hint && !has_kind(inference, wanted.hint, SOURCE_BOOL) ? wanted.hint
                                                                                : fresh_unknown(inference);
  else
    block->type = inference->checker->unit;
  if (wanted.is_discarded)
    drop_value(inference, block);
  return block->type;
}

// An arm is an slprop if any is, or if it is a `bool` with binders to keep.
static SourceType *join_arms(Inference *inference, Expr *expr, Wanted wanted, size_t binder_count) {
  Checker *checker = inference->checker;
  Exprs arms = {expr->operands.items + 1, expr->operands.count - 1, 0};
  bool is_slprop = has_kind(inference, wanted.hint, SOURCE_SLPROP);
  FOR_EACH (arm, arms)
    is_slprop |= has_kind(inference, arm->type, SOURCE_SLPROP) ||
                 (has_kind(inference, arm->type, SOURCE_BOOL) && inference->binders.count > binder_count);
  if (is_slprop) {
    inference->binders.count = binder_count;
    FOR_EACH (arm, arms)
      coerce_expr(inference, arm, basic_type(checker, SOURCE_SLPROP));
    return basic_type(checker, SOURCE_SLPROP);
  }
  SourceType *joined = wanted.hint ? wanted.hint : fresh_unknown(inference);
  FOR_EACH (arm, arms) {
    Diagnostic *error = has_kind(inference, joined, SOURCE_CLOSURE)
                            ? expect_type(inference, arm->span, arm->type, joined)
                            : coerce_expr(inference, arm, joined);
    if (error && !wanted.hint)
      diagnostic_label(error, final_value(arms.items[0])->span, "the first branch is `%s`",
                       show_type(checker, joined));
    if (error)
      break;
  }
  return joined;
}

static SourceType *infer_arms(Inference *inference, Expr *expr, Wanted wanted) {
  size_t binder_count = inference->binders.count;
  for (size_t i = 1; i < expr->operands.count; i++) {
    Expr *arm = operand_of(expr, i);
    Branch branch = open_branch(inference);
    if (expr->kind == EXPR_MATCH)
      check_pattern(inference, expr->patterns.items[i - 1], operand_of(expr, 0)->type);
    infer_leaf(inference, arm, wanted);
    close_branch(inference, branch, arm->span);
    if (wanted.is_discarded)
      drop_value(inference, arm);
  }
  return wanted.is_discarded ? inference->checker->unit : join_arms(inference, expr, wanted, binder_count);
}

// A missing `else` is `emp` in an assertion, and does nothing in code.
static SourceType *infer_lone_arm(Inference *inference, Expr *expr, Wanted wanted) {
  bool is_logical =
      has_kind(inference, wanted.hint, SOURCE_SLPROP) || has_kind(inference, wanted.hint, SOURCE_BOOL);
  SourceType *type =
      infer_arms(inference, expr, is_logical || !wanted.hint ? wanted : (Wanted){.is_discarded = true});
  if (has_kind(inference, type, SOURCE_SLPROP))
    return type;
  if (has_kind(inference, type, SOURCE_BOOL) && inference->is_assertion) {
    Expr *truth = new_expr(inference, EXPR_BOOLEAN, expr->span, type);
    truth->boolean = true;
    VECTOR_PUSH(inference->arena, expr->operands, truth);
    return type;
  }
  drop_value(inference, operand_of(expr, 1));
  return inference->checker->unit;
}

static SourceType *infer_wanted(Inference *inference, Expr *expr, Wanted wanted) {
  Checker *checker = inference->checker;
  switch (expr->kind) {
  case EXPR_IF:
    check_expr(inference, operand_of(expr, 0), basic_type(checker, SOURCE_BOOL));
    return (expr->operands.count == 2 ? infer_lone_arm : infer_arms)(inference, expr, wanted);
  case EXPR_MATCH:
    infer_expr(inference, operand_of(expr, 0), NULL);
    return infer_arms(inference, expr, wanted);
  case EXPR_WITH_INVARIANT:
    check_expr(inference, operand_of(expr, 0), basic_type(checker, SOURCE_INAME));
    return infer_block(inference, operand_of(expr, 1), wanted);
  case EXPR_FRAME: {
    size_t scope = open_scope(inference);
    check_assertion(inference, operand_of(expr, 0));
    close_scope(inference, scope, operand_of(expr, 0)->span);
    return infer_block(inference, operand_of(expr, 1), wanted);
  }
  default:
    return infer_block(inference, expr, wanted);
  }
}

SourceType *infer_braced(Inference *inference, Expr *expr, SourceType *hint) {
  const Expr *value = expr->kind == EXPR_BLOCK && expr->operands.count > 0 ? operand_of(expr, 0) : NULL;
  bool ends_plainly = value && !is_braced(value) && value->kind != EXPR_DO;
  if (hint && has_kind(inference, hint, SOURCE_TUPLE) && is_unit_type(hint) && !ends_plainly)
    return infer_wanted(inference, expr, (Wanted){.is_discarded = true, .expects_unit = true});
  return infer_wanted(inference, expr, (Wanted){.hint = hint});
}

void infer_discarded(Inference *inference, Expr *expr) {
  infer_leaf(inference, expr, (Wanted){.is_discarded = true});
}
