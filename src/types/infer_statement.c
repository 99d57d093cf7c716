// Inference for statements.
#include "types/inference.h"
#include "types/shapes.h"
#include "types/shorthand.h"
#include "types/walk.h"

static SourceType *annotated_type(Inference *inference, const Statement *let) {
  if (!let->annotation)
    return NULL;
  SourceType *type = resolve_annotation(inference->checker, let->annotation);
  infer_annotation_contract(inference, let->annotation);
  return type;
}

static void bind_pattern(Inference *inference, Statement *let, SourceType *type) {
  check_let_pattern(inference, let->pattern, type);
  FOR_EACH (variable, pattern_variables(inference->checker, let->pattern)) {
    variable->is_mutable = let->is_mutable;
    variable->is_ghost = let->is_ghost;
  }
}

static void infer_let(Inference *inference, Statement *let) {
  SourceType *type = annotated_type(inference, let);
  if (type)
    check_expr(inference, let->value, type);
  else
    type = infer_expr(inference, let->value, NULL);
  bind_pattern(inference, let, type);
}

static SourceType *thread_type(Inference *inference, Span span) {
  Checker *checker = inference->checker;
  const char *name = intern(checker->names, "thread");
  FOR_EACH (import, checker->module->imports)
    if (import->name == name && own_type(checker, import->module, name))
      return declared_type(checker, SOURCE_DATA, own_type(checker, import->module, name), (SourceTypes){0});
  Diagnostic *error = REJECT(checker, CODE_IMPORT, span, "`spawn` needs the standard module `thread`");
  diagnostic_remark(error, "help", "add `import thread;`");
  set_cause(checker, error, name);
  return basic_type(checker, SOURCE_ERROR);
}

static void infer_spawn(Inference *inference, Statement *spawn) {
  Checker *checker = inference->checker;
  Expr *call = spawn->value;
  SourceType *annotated = annotated_type(inference, spawn);
  SourceType *result = infer_expr(inference, call, NULL);
  if (call->kind == EXPR_CALL_BUILTIN && !is_rejected(checker->current))
    rewrite_spawned_action(checker, call);
  bool is_call = call->kind == EXPR_CALL_GLOBAL ? is_procedure(call->declaration)
                                                : call->kind == EXPR_CALL_VALUE &&
                                                      has_kind(inference, call->callee->type, SOURCE_CLOSURE);
  if (!is_call && !has_kind(inference, result, SOURCE_ERROR)) {
    REJECT(checker, CODE_TYPE, call->span, "`spawn` needs a call of a `fn` or a closure");
  } else if (!unify_types(inference, result, checker->unit, call->span)) {
    Diagnostic *error =
        REJECT(checker, CODE_TYPE, call->span, "a spawned call must return `()`, but this returns `%s`",
               show_type(checker, result));
    diagnostic_remark(error, "help", "have it write its answer to a reference, or use `par`");
  }
  SourceType *thread = thread_type(inference, spawn->span);
  if (annotated)
    expect_type(inference, spawn->annotation->span, thread, annotated);
  bind_pattern(inference, spawn, thread);
}

static void reject_assignment(Inference *inference, const Statement *statement) {
  Checker *checker = inference->checker;
  Expr *target = statement->target;
  bool holds_address = is_address_type(target->type) && is_address_type(statement->value->type);
  if (is_address_type(target->type) && !holds_address && target->kind == EXPR_LOCAL) {
    diagnostic_remark(REJECT(checker, CODE_TYPE, target->span,
                             "`%s` is a reference, which `=` does not write to", target->name),
                      "help", "write `%s := ...`", target->name);
    return;
  }
  Diagnostic *error;
  if (target->kind == EXPR_LOCAL) {
    error = REJECT(checker, CODE_TYPE, target->span, "`%s` cannot be assigned, as it is not `let mut`",
                   target->name);
    diagnostic_label(error, target->local->span, "declared here");
  } else {
    error = REJECT(checker, CODE_TYPE, target->span, "only a `let mut` variable can be assigned with `=`");
  }
  if (target->kind == EXPR_READ)
    diagnostic_remark(error, "help", "write to a reference with `r := v`");
  else if (target->kind == EXPR_INDEX && has_kind(inference, operand_of(target, 0)->type, SOURCE_ARRAY))
    diagnostic_remark(error, "help", "write to an array with `a[i] := v`");
  else if (is_address_type(target->type) && !holds_address)
    diagnostic_remark(error, "help", "write to a reference with `:=`");
  else if (target->kind == EXPR_INDEX)
    diagnostic_remark(error, "help", "`update(s, i, v)` is a copy with one element changed");
  else if (target->kind == EXPR_FIELD && target->name)
    diagnostic_remark(error, "help", "`p.(%s: v)` is a copy with that field changed", target->name);
}

static void infer_assignment(Inference *inference, Statement *statement) {
  Expr *target = statement->target;
  SourceType *type = infer_expr(inference, target, NULL);
  if (target->kind != EXPR_LOCAL || !target->local->is_mutable) {
    infer_expr(inference, statement->value, NULL);
    if (!has_kind(inference, type, SOURCE_ERROR))
      reject_assignment(inference, statement);
    return;
  }
  Diagnostic *error = check_expr(inference, statement->value, type);
  if (error && is_address_type(type) && !is_address_type(statement->value->type))
    diagnostic_remark(error, "help", "`=` changes the variable; write to the reference with `:=`");
}

static void advise_on_store(Diagnostic *error, const Expr *target) {
  if (target->kind == EXPR_LOCAL)
    diagnostic_remark(error, "help", "a `let mut` variable is assigned with `=`");
  else if (target->kind == EXPR_READ)
    diagnostic_remark(error, "help", "write `r := v`, without the `!`");
  else if (target->kind == EXPR_FIELD && target->name)
    diagnostic_remark(error, "help", "a struct is written as a whole: `r := (!r).(%s: v)`", target->name);
}

static void infer_store(Inference *inference, Statement *statement) {
  Checker *checker = inference->checker;
  Expr *target = statement->target;
  SourceType *contents = infer_expr(inference, target, NULL);
  SourceType *indexed = target->kind == EXPR_INDEX ? operand_of(target, 0)->type : NULL;
  if (indexed && is_unsolved(inference, indexed))
    assume_usual_kind(inference, OVERLOAD_ARRAY, indexed, target->span);
  if (!has_kind(inference, indexed, SOURCE_ARRAY)) {
    size_t error_count = checker->current->errors.list.count;
    contents = fresh_unknown(inference);
    require_overload(inference, (Constraint){.overload = OVERLOAD_READ,
                                             .operation = "`:=`",
                                             .span = target->span,
                                             .subject = target->type,
                                             .element = contents});
    if (checker->current->errors.list.count > error_count && !is_address_type(target->type))
      advise_on_store(VECTOR_LAST(checker->current->errors.list), target);
  }
  check_expr(inference, statement->value, contents);
}

static void infer_loop(Inference *inference, Statement *loop) {
  Checker *checker = inference->checker;
  SourceType *integer = basic_type(checker, SOURCE_INT);
  size_t scope = open_scope(inference);
  if (loop->kind == STATEMENT_WHILE) {
    check_expr(inference, loop->value, basic_type(checker, SOURCE_BOOL));
  } else {
    check_expr(inference, loop->value, integer);
    check_expr(inference, loop->target, integer);
    declare_local(checker, loop->local, integer);
    bind_local(inference, loop->local);
  }
  FOR_EACH (clause, loop->clauses)
    if (clause.kind == CLAUSE_INVARIANT)
      check_assertion(inference, clause.expr);
  check_measure(inference, loop->clauses);
  bool had_break = inference->has_break;
  inference->has_break = false;
  infer_discarded(inference, loop->body);
  if (loop->value->kind == EXPR_BOOLEAN && loop->value->boolean && !inference->has_break)
    map_put(inference->arena, &inference->endless_loops, pointer_key(loop), loop);
  inference->has_break = had_break;
  close_scope(inference, scope, loop->span);
}

static void infer_return(Inference *inference, Statement *statement) {
  Checker *checker = inference->checker;
  // A `return` with nothing to leave is reported with the other misplaced jumps.
  SourceType *expected = inference->return_type ? inference->return_type : fresh_unknown(inference);
  if (statement->value)
    check_expr(inference, statement->value, expected);
  else if (!unify_types(inference, checker->unit, expected, statement->span))
    REJECT(checker, CODE_TYPE, statement->span, "this `return` needs a value of type `%s`",
           show_type(checker, expected));
}

static void check_closed_assertion(Inference *inference, Expr *assertion) {
  size_t scope = open_scope(inference);
  check_assertion(inference, assertion);
  close_scope(inference, scope, assertion->span);
}

static bool is_wand(const Expr *expr) {
  return expr->kind == EXPR_BINARY && expr->operation == OPERATOR_WAND;
}

static void infer_proof_step(Inference *inference, Statement *statement) {
  Checker *checker = inference->checker;
  Expr *value = statement->value;
  size_t error_count = checker->current->errors.list.count;
  check_closed_assertion(inference, value);
  if (checker->current->errors.list.count > error_count || has_kind(inference, value->type, SOURCE_ERROR))
    return;
  bool is_predicate = value->kind == EXPR_CALL_GLOBAL && value->declaration->kind == DECLARATION_PREDICATE;
  if (statement->kind == STATEMENT_APPLY) {
    if (!is_wand(value) && !is_predicate)
      REJECT(checker, CODE_TYPE, value->span, "`apply` needs a wand, `A -* B`");
  } else if (!is_predicate) {
    REJECT(checker, CODE_TYPE, value->span, "only a call of a `pred` can be folded or unfolded");
  } else if (!sees_definition(checker, value->declaration)) {
    REJECT(checker, CODE_NAME, value->span, "`%s` is abstract, so its definition is hidden outside `%s`",
           value->declaration->name, value->declaration->module->name);
  }
}

static void infer_prove(Inference *inference, Statement *prove) {
  if (!is_wand(prove->value) && prove->value->kind != EXPR_FORALL)
    REJECT(inference->checker, CODE_TYPE, prove->value->span,
           "`prove` needs a wand or a `forall`; use `assert` for the rest");
  check_closed_assertion(inference, prove->value);
  if (prove->target)
    check_closed_assertion(inference, prove->target);
  size_t scope = open_scope(inference);
  for (Expr *goal = prove->value; goal->kind == EXPR_FORALL || goal->kind == EXPR_PURE;
       goal = operand_of(goal, 0))
    FOR_EACH (binder, goal->binders) {
      binder->is_ghost = true;
      bind_local(inference, binder);
    }
  infer_discarded(inference, prove->body);
  close_scope(inference, scope, prove->span);
}

void infer_statement(Inference *inference, Statement *statement) {
  switch (statement->kind) {
  case STATEMENT_LET:
    infer_let(inference, statement);
    break;
  case STATEMENT_SPAWN:
    infer_spawn(inference, statement);
    break;
  case STATEMENT_EXPR:
    infer_discarded(inference, statement->value);
    break;
  case STATEMENT_ASSIGN:
    infer_assignment(inference, statement);
    break;
  case STATEMENT_STORE:
    infer_store(inference, statement);
    break;
  case STATEMENT_WHILE:
  case STATEMENT_FOR:
    infer_loop(inference, statement);
    break;
  case STATEMENT_RETURN:
    infer_return(inference, statement);
    break;
  case STATEMENT_BREAK:
    inference->has_break = true;
    break;
  case STATEMENT_CONTINUE:
    break;
  case STATEMENT_ASSERT:
    check_assertion(inference, statement->value);
    break;
  case STATEMENT_ASSUME:
  case STATEMENT_DROP:
    check_closed_assertion(inference, statement->value);
    break;
  case STATEMENT_FOLD:
  case STATEMENT_UNFOLD:
  case STATEMENT_APPLY:
    infer_proof_step(inference, statement);
    break;
  case STATEMENT_PROVE:
    infer_prove(inference, statement);
    break;
  }
}
