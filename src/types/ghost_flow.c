// Where ghost values go. The analysis runs bottom up through concrete code, and gives each expression its
// "secret": the ghost value that it depends on, if any. An operation on a secret is erased as a whole. A
// block or a concrete branch only hands one on, until it reaches a ghost position or is an error.
//
// Pure code has no errors of this kind. A secret that reaches its result makes the result ghost.
#include "types/erasure.h"
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

typedef const Expr *Secret;

typedef struct {
  Checker *checker;
  Signature *signature; // Of the innermost function.
  bool is_pure;
  bool returns_secret; // In pure code.
  size_t step_count;   // The concrete steps, assignments and jumps so far.
} Flow;

// `is_ghost_result` says that the value is that of a function with a ghost result.
static Secret flow_expr(Flow *flow, Expr *expr, bool is_ghost_result);

static const char *describe_secret(Checker *checker, Secret secret) {
  Arena *arena = checker->arena;
  if (secret->kind == EXPR_LOCAL)
    return arena_format(arena, "`%s` is ghost", secret->local->name);
  if (secret->kind == EXPR_FIELD)
    return arena_format(arena, "the field `%s` is ghost", secret->name);
  if (secret->kind == EXPR_MATCH)
    return "this looks at a ghost field";
  if (is_ghost_step(secret))
    return "this is the result of a ghost step";
  if (application_of(secret).declaration && application_of(secret).declaration->signature->has_ghost_result)
    return arena_format(arena, "the result of `%s` is ghost", application_of(secret).declaration->name);
  if (called_procedure(secret))
    return "the result of this closure is ghost";
  SourceType *compared = type_compared_by(secret);
  if (compared)
    return arena_format(arena, "comparing `%s` is ghost, as it has %s", show_type(checker, compared),
                        parts_of(checker, compared) & PART_GHOST ? "a ghost part" : "a function in it");
  return "this looks at something ghost";
}

static GhostReason because(Flow *flow, Span span, const char *text) {
  return (GhostReason){.span = span, .text = text, .is_pure = flow->is_pure};
}

static GhostReason because_of(Flow *flow, Secret secret) {
  return because(flow, secret->span, describe_secret(flow->checker, secret));
}

static void erase(Flow *flow, Expr *expr, GhostReason reason) {
  flow->returns_secret |= erase_expr(flow->checker, expr, reason);
}

static void erase_quietly(Flow *flow, Expr *expr) {
  erase(flow, expr, because(flow, (Span){0}, NULL));
}

// `destination` completes "cannot reach ...", and `help` may be NULL.
static void reject_secret(Flow *flow, Secret secret, const char *destination, const char *help) {
  // A concrete step that was erased has been reported already.
  if (!secret || (secret->is_ghost && is_concrete_step(secret)))
    return;
  Diagnostic *error =
      REJECT(flow->checker, CODE_GHOST, secret->span, "a ghost value cannot reach %s", destination);
  diagnostic_caret(error, "%s", describe_secret(flow->checker, secret));
  if (secret->kind == EXPR_LOCAL)
    diagnostic_label(error, secret->local->span, "declared here");
  if (help)
    diagnostic_remark(error, "help", "%s", help);
}

// A ghost position takes ghost code, or one concrete call whose result is ghost.
static void flow_to_ghost(Flow *flow, Expr *expr, GhostReason reason) {
  const Signature *callee = called_procedure(expr);
  if (callee && is_concrete_step(expr) && (callee->has_ghost_result || is_ghost_type(expr->type)))
    flow_expr(flow, expr, false);
  else
    erase(flow, expr, reason);
}

static bool is_ghost_operand(const Expr *expr, size_t index) {
  if (expr->kind == EXPR_CALL_BUILTIN)
    return expr->builtin == BUILTIN_CELL_MODIFY && (index == 1 || index == 2);
  const Local *receiver = receiver_of(expr, index);
  return receiver && receiver->is_ghost;
}

// Returns the first secret among the callee and the operands that are not in ghost positions.
static Secret flow_operands(Flow *flow, Expr *expr) {
  Secret first = expr->callee ? flow_expr(flow, expr->callee, false) : NULL;
  FOR_EACH (operand, expr->operands) {
    Secret secret = NULL;
    if (is_ghost_operand(expr, operand_index))
      flow_to_ghost(flow, operand,
                    because(flow, operand->span, "this is given to a ghost parameter or field"));
    else
      secret = flow_expr(flow, operand, false);
    first = first ? first : secret;
  }
  return first;
}

static bool has_ghost_answer(Checker *checker, Application function) {
  FOR_EACH (argument, function.arguments)
    if ((summary_of(checker, function.declaration)->usages[argument_index] & USAGE_COMPARES) &&
        !is_comparable(checker, argument))
      return true;
  return function.declaration->signature->has_ghost_result;
}

// Whether the value of a pure operation is ghost even if its operands are not.
static bool looks_at_ghost(Checker *checker, const Expr *expr) {
  if (expr->kind == EXPR_LOCAL)
    return expr->local->is_ghost;
  SourceType *subject = expr->operands.count > 0 ? source_type_resolve(operand_of(expr, 0)->type) : NULL;
  if (expr->kind == EXPR_FIELD)
    return subject->kind == SOURCE_DATA && subject->declaration->fields.items[expr->index]->is_ghost;
  if ((expr->kind == EXPR_BINARY && subject->kind == SOURCE_PERM) ||
      (expr->kind == EXPR_CALL_BUILTIN && subject && subject->kind == SOURCE_PROT))
    return true;
  if (type_compared_by(expr) && !is_comparable(checker, type_compared_by(expr)))
    return true;
  Reach reach = reach_of(checker, expr, true);
  FOR_EACH (function, reach.functions)
    if (has_ghost_answer(checker, function))
      return true;
  return false;
}

static Secret flow_operation(Flow *flow, Expr *expr) {
  Secret secret = flow_operands(flow, expr);
  if (!secret && looks_at_ghost(flow->checker, expr))
    secret = expr;
  if (secret)
    erase(flow, expr, because_of(flow, secret));
  return secret;
}

static void flow_function(Checker *checker, Signature *signature, Expr *body);

static Secret flow_step(Flow *flow, Expr *step) {
  Checker *checker = flow->checker;
  flow->step_count++;
  if (step->kind == EXPR_CLOSURE) {
    erase_signature(checker, step->signature);
    flow_function(checker, step->signature, operand_of(step, 0));
    return NULL;
  }
  Secret secret = flow_operands(flow, step);
  if (secret) {
    const char *name = step->kind == EXPR_CALL_BUILTIN ? builtin_spelling(step->builtin)
                       : step->declaration             ? step->declaration->name
                                                       : NULL;
    bool is_users = step->declaration && !step->declaration->module->is_library;
    reject_secret(flow, secret,
                  name ? arena_format(checker->arena, "a concrete argument of `%s`", name)
                       : "a concrete call",
                  is_users ? "if the parameter is only for the proof, declare it `ghost`" : NULL);
  }
  const Signature *callee = called_procedure(step);
  return callee && callee->has_ghost_result ? step : NULL;
}

// Marks the variables that stand for something ghost. Returns whether the pattern tests such a thing.
static bool flow_pattern(Pattern *pattern, bool is_ghost) {
  if (pattern->kind == PATTERN_VARIABLE)
    pattern->local->is_ghost |= is_ghost || is_ghost_type(pattern->type);
  bool is_constructor = pattern->kind == PATTERN_CONSTRUCTOR;
  bool is_struct = is_constructor && pattern->declaration->kind == DECLARATION_STRUCT;
  bool tests_ghost = is_ghost && (pattern->kind == PATTERN_LITERAL || (is_constructor && !is_struct));
  FOR_EACH (part, pattern->parts)
    tests_ghost |= flow_pattern(
        part, is_ghost || (is_struct && pattern->declaration->fields.items[part_index]->is_ghost));
  return tests_ghost;
}

static Secret flow_arms(Flow *flow, Expr *expr, size_t first_arm, bool is_ghost_result) {
  Secret first = NULL;
  for (size_t i = first_arm; i < expr->operands.count; i++) {
    Secret secret = flow_expr(flow, operand_of(expr, i), is_ghost_result);
    if (!first && !is_unit_type(operand_of(expr, i)->type))
      first = secret;
  }
  return first;
}

static Secret flow_branch(Flow *flow, Expr *expr, bool is_ghost_result) {
  Secret secret = flow_expr(flow, operand_of(expr, 0), false);
  FOR_EACH (pattern, expr->patterns)
    if (flow_pattern(pattern, false) && !secret)
      secret = expr;
  if (!secret)
    return flow_arms(flow, expr, 1, is_ghost_result);
  const char *text =
      arena_format(flow->checker->arena, "%s, and so is the whole `%s`",
                   describe_secret(flow->checker, secret), expr->kind == EXPR_IF ? "if" : "match");
  erase(flow, expr, because(flow, secret == expr ? operand_of(expr, 0)->span : secret->span, text));
  return secret;
}

static bool binds_only_ghosts(Checker *checker, Pattern *pattern) {
  Locals variables = pattern_variables(checker, pattern);
  FOR_EACH (variable, variables)
    if (!variable->is_ghost)
      return false;
  return true;
}

// A `fun` with a ghost result makes its variable ghost, since its type cannot say so.
static void flow_let(Flow *flow, Statement *let) {
  Expr *value = let->value;
  flow_pattern(let->pattern, false);
  if (let->annotation && let->annotation->kind == TYPE_SYNTAX_CLOSURE)
    erase_signature(flow->checker, let->annotation->signature);
  if (let->is_ghost) {
    flow_to_ghost(flow, value, because(flow, let->pattern->span, "this is a `ghost let`"));
  } else {
    Secret secret = flow_expr(flow, value, false);
    if (secret && (flow->is_pure || value->kind == EXPR_FUN || value->kind == EXPR_GLOBAL))
      flow_pattern(let->pattern, true);
    if (secret && !binds_only_ghosts(flow->checker, let->pattern))
      reject_secret(flow, secret, "a plain `let`", "write `ghost let`");
  }
  let->is_ghost = value->is_ghost;
}

static void flow_assignment(Flow *flow, Statement *assignment) {
  Local *variable = assignment->target->local;
  if (variable->is_ghost && !is_ghost_type(variable->type)) {
    flow_to_ghost(flow, assignment->value, because(flow, assignment->target->span, "this variable is ghost"));
  } else {
    Secret secret = flow_expr(flow, assignment->value, false);
    if (flow->is_pure)
      variable->is_ghost |= secret != NULL;
    else
      reject_secret(flow, secret, "a concrete variable",
                    "if it is only for the proof, declare it `ghost let mut`");
  }
  flow->step_count += !variable->is_ghost;
  assignment->target->is_ghost = variable->is_ghost;
  assignment->is_ghost = variable->is_ghost && assignment->value->is_ghost;
}

static void flow_store(Flow *flow, Statement *store) {
  if (stores_to_ghost(store)) {
    erase_statement(flow->checker, store, because(flow, store->target->span, "this address is ghost"));
    return;
  }
  flow->step_count++;
  bool is_element = store->target->kind == EXPR_INDEX && is_action(store->target);
  Secret secret = is_element ? flow_operands(flow, store->target) : flow_expr(flow, store->target, false);
  Secret value = flow_expr(flow, store->value, false);
  reject_secret(flow, secret ? secret : value, "a write to concrete memory", NULL);
}

static void flow_loop(Flow *flow, Statement *loop) {
  Secret secret = flow_expr(flow, loop->value, false);
  Secret bound = loop->target ? flow_expr(flow, loop->target, false) : NULL;
  secret = secret ? secret : bound;
  if (secret) {
    const char *text = arena_format(flow->checker->arena, "%s, and so is the whole loop",
                                    describe_secret(flow->checker, secret));
    erase_statement(flow->checker, loop, because(flow, secret->span, text));
    return;
  }
  flow->step_count++;
  FOR_EACH (clause, loop->clauses)
    erase_quietly(flow, clause.expr);
  flow_expr(flow, loop->body, false);
}

static void flow_result(Flow *flow, Expr *value) {
  bool is_ghost = flow->signature->has_ghost_result;
  Secret secret = flow_expr(flow, value, is_ghost);
  if (!secret || is_ghost || is_unit_type(value->type))
    return;
  if (flow->is_pure)
    flow->returns_secret = true;
  else
    reject_secret(flow, secret, "a concrete result",
                  "if the result is only for the proof, write `ghost` before its type");
}

static void flow_spawn(Flow *flow, Statement *spawn) {
  flow->step_count++;
  if (spawn->is_ghost || is_ghost_step(spawn->value))
    REJECT(flow->checker, CODE_GHOST, spawn->span, "a thread cannot be ghost");
  else
    flow_expr(flow, spawn->value, false);
}

static void flow_statement(Flow *flow, Statement *statement) {
  switch (statement->kind) {
  case STATEMENT_LET:
    flow_let(flow, statement);
    break;
  case STATEMENT_SPAWN:
    flow_spawn(flow, statement);
    break;
  case STATEMENT_EXPR:
    flow_expr(flow, statement->value, false);
    statement->is_ghost = statement->value->is_ghost;
    break;
  case STATEMENT_ASSIGN:
    flow_assignment(flow, statement);
    break;
  case STATEMENT_STORE:
    flow_store(flow, statement);
    break;
  case STATEMENT_WHILE:
  case STATEMENT_FOR:
    flow_loop(flow, statement);
    break;
  case STATEMENT_RETURN:
  case STATEMENT_BREAK:
  case STATEMENT_CONTINUE:
    flow->step_count++;
    if (statement->value)
      flow_result(flow, statement->value);
    break;
  default:
    erase_statement(flow->checker, statement, because(flow, statement->value->span, "this is a proof"));
  }
}

// The forms that hand on the value of a part, and may have concrete steps beside a secret.
static Secret flow_compound(Flow *flow, Expr *expr, bool is_ghost_result) {
  if (expr->kind == EXPR_IF || expr->kind == EXPR_MATCH)
    return flow_branch(flow, expr, is_ghost_result);
  FOR_EACH (statement, expr->statements)
    flow_statement(flow, statement);
  if (expr->signature)
    erase_signature(flow->checker, expr->signature);
  bool has_heading = expr->kind == EXPR_WITH_INVARIANT || expr->kind == EXPR_FRAME;
  if (has_heading)
    flow_to_ghost(flow, operand_of(expr, 0),
                  because(flow, operand_of(expr, 0)->span, "this is only for the proof"));
  flow->step_count += expr->kind == EXPR_PAR;
  Secret secret = flow_arms(flow, expr, has_heading, is_ghost_result);
  if (expr->kind == EXPR_DO && (secret || is_ghost_result))
    expr->signature->result->is_ghost = expr->signature->has_ghost_result = true;
  return secret;
}

static Secret flow_term_body(Flow *flow, Expr *expr) {
  Flow inner = {.checker = flow->checker, .signature = flow->signature, .is_pure = true};
  return flow_operation(&inner, expr);
}

static bool is_compound(const Expr *expr) {
  return expr->kind == EXPR_BLOCK || expr->kind == EXPR_IF || expr->kind == EXPR_MATCH ||
         expr->kind == EXPR_PAR || expr->kind == EXPR_WITH_INVARIANT || expr->kind == EXPR_FRAME ||
         expr->kind == EXPR_DO;
}

static Secret flow_expr(Flow *flow, Expr *expr, bool is_ghost_result) {
  bool has_ghost_type = is_ghost_type(expr->type);
  if (is_ghost_step(expr)) {
    erase(flow, expr, because(flow, expr->span, "this is a ghost step"));
    return has_ghost_type ? NULL : expr;
  }
  if (has_ghost_type && (!expr->has_effects || expr->kind == EXPR_CLOSURE)) {
    erase_quietly(flow, expr);
    return NULL;
  }
  size_t step_count = flow->step_count;
  Secret secret;
  if (is_compound(expr))
    secret = flow_compound(flow, expr, is_ghost_result);
  else if (is_concrete_step(expr))
    secret = flow_step(flow, expr);
  else if (expr->binders.count > 0 || expr->kind == EXPR_FUN)
    secret = flow_term_body(flow, expr);
  else
    secret = flow_operation(flow, expr);
  bool is_unneeded = is_ghost_result || (has_ghost_type && !is_action(expr));
  if (is_unneeded && !is_compound(expr) && flow->step_count == step_count) {
    erase_quietly(flow, expr);
    secret = secret ? secret : expr;
  }
  return has_ghost_type ? NULL : secret;
}

static void flow_function(Checker *checker, Signature *signature, Expr *body) {
  Flow flow = {.checker = checker, .signature = signature, .is_pure = signature->kind == FUNCTION_PURE};
  if (!flow.is_pure || !signature->has_ghost_result)
    flow_result(&flow, body);
  if (flow.is_pure && (flow.returns_secret || signature->has_ghost_result)) {
    signature->result->is_ghost = signature->has_ghost_result |= !is_ghost_type(signature->result->type);
    erase_quietly(&flow, body);
  }
}

bool check_ghost_flow(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  Signature *signature = declaration->signature;
  erase_specification(checker, declaration);
  if (!declaration->body)
    return false;
  bool had_ghost_result = signature->has_ghost_result;
  if (signature->kind == FUNCTION_GHOST)
    erase_expr(checker, declaration->body,
               (GhostReason){declaration->name_span, "this is a `ghost fn`", .may_return = true});
  else
    flow_function(checker, signature, declaration->body);
  return signature->has_ghost_result != had_ghost_result;
}
