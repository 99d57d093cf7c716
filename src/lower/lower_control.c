// Branches, blocks and the statements of pure code, as terms.
//
// Variables are substituted away. After a branch, one that either arm assigned stands for a conditional. Each
// `return` is recorded with the conditions around it, and a function's body tests them in order.
#include "lower/context.h"

// The state where a branch starts.
typedef struct {
  Trie *locals;
  Trie *frozen;
  Known *known;
  size_t assignments;
  bool has_returned;
} Fork;

// The state at the end of one side of a branch.
typedef struct {
  Term *value;
  const Outline *outline;
  Trie *locals;
  Term *learned; // Beyond the arm's own condition.
  bool has_returned;
} Arm;

static Fork fork_here(const Context *context) {
  return (Fork){context->scope.locals, context->reach.frozen, context->known, context->assigned.count,
                context->has_returned};
}

// `body` may be NULL, for an arm that does nothing and has no value. Leaves the context as it found it.
static Arm lower_arm(Context *context, Term *condition, Expr *body) {
  Fork fork = fork_here(context);
  Arm arm = {0};
  know_condition(context, condition);
  Known *start = context->known;
  if (body)
    arm.value = is_assertion(body) ? lower_enclosed(context, body, &arm.outline) : lower_expr(context, body);
  arm.locals = context->scope.locals;
  arm.has_returned = context->has_returned;
  arm.learned = arm.has_returned ? term_boolean(context->logic, false) : known_since(context, start);
  context->scope.locals = fork.locals;
  context->known = fork.known;
  context->has_returned = fork.has_returned;
  return arm;
}

static Term *choose(Logic *logic, Term *condition, const Arm *then, Term *first, const Arm *otherwise,
                    Term *second) {
  if (then->has_returned || otherwise->has_returned)
    return then->has_returned ? second : first;
  return first == second ? first : term_if(logic, condition, first, second);
}

// Everything about the two arms as one, but for their values.
static Arm merge_states(Context *context, Fork fork, Term *condition, const Arm *then, const Arm *otherwise) {
  Logic *logic = context->logic;
  Arm merged = {.locals = then->locals, .has_returned = then->has_returned && otherwise->has_returned};
  Term *if_so = term_implies(logic, condition, then->learned);
  merged.learned =
      term_and(logic, if_so, term_implies(logic, term_not(logic, condition), otherwise->learned));
  for (size_t index = fork.assignments; index < context->assigned.count; index++) {
    uint32_t id = context->assigned.items[index]->id;
    if (!trie_get(fork.locals, id) || trie_get(fork.frozen, id))
      continue;
    Term *value = choose(logic, condition, then, trie_get(then->locals, id), otherwise,
                         trie_get(otherwise->locals, id));
    merged.locals = trie_put(context->arena, merged.locals, id, value);
  }
  return merged;
}

static Arm merge_arms(Context *context, Fork fork, Span span, Term *condition, Arm then, Arm otherwise) {
  Arm merged = merge_states(context, fork, condition, &then, &otherwise);
  merged.value = choose(context->logic, condition, &then, then.value, &otherwise, otherwise.value);
  if (merged.value == then.value || merged.value == otherwise.value)
    merged.outline = merged.value == then.value ? then.outline : otherwise.outline;
  else if (then.outline && otherwise.outline)
    merged.outline = outline_pair(context, span, then.outline, otherwise.outline);
  return merged;
}

static Term *resume(Context *context, Fork fork, Arm merged, const Outline **outline) {
  context->scope.locals = merged.locals;
  context->known = fork.known;
  context->has_returned = merged.has_returned;
  know(context, merged.learned);
  if (outline && merged.outline)
    *outline = merged.outline;
  return merged.value;
}

// What a block without a value, or a missing arm, stands for.
static Term *no_value(Context *context, const Expr *expr) {
  Type *type = lower_type(&context->scope, expr->type);
  if (type->kind == TYPE_SLPROP)
    return term_emp(context->logic);
  return type == type_unit(context->logic) ? term_unit(context->logic)
                                           : term_constant(context->logic, TERM_ARBITRARY, type);
}

// Also lowers `b ==> A`, whose operands are those of an `if` without `else`.
Term *lower_if(Context *context, Expr *expr, const Outline **outline) {
  Term *condition = lower_expr(context, expr->operands.items[0]);
  Fork fork = fork_here(context);
  Expr *second = expr->operands.count > 2 ? expr->operands.items[2] : NULL;
  Arm then = lower_arm(context, condition, expr->operands.items[1]);
  Arm otherwise = lower_arm(context, term_not(context->logic, condition), second);
  if (!second) {
    otherwise.value = no_value(context, expr);
    otherwise.outline = then.outline ? outline_leaf(context, expr->span) : NULL;
    if (then.value->type != otherwise.value->type)
      then.value = otherwise.value;
  }
  return resume(context, fork, merge_arms(context, fork, expr->span, condition, then, otherwise), outline);
}

Term *lower_short_circuit(Context *context, Expr *expr) {
  Logic *logic = context->logic;
  Term *left = lower_expr(context, expr->operands.items[0]);
  Term *goes_on = expr->operation == OPERATOR_OR ? term_not(logic, left) : left;
  Fork fork = fork_here(context);
  Arm right = lower_arm(context, goes_on, expr->operands.items[1]);
  Arm skipped = {
      .locals = fork.locals, .learned = term_boolean(logic, true), .has_returned = fork.has_returned};
  resume(context, fork, merge_states(context, fork, goes_on, &right, &skipped), NULL);
  if (expr->operation == OPERATOR_OR)
    return term_or(logic, left, right.value);
  if (expr->operation == OPERATOR_IMPLIES)
    return term_implies(logic, left, right.value);
  return term_and(logic, left, right.value);
}

Terms lower_arm_conditions(Context *context, Patterns patterns, Term *subject, Span span) {
  Terms conditions = {0};
  FOR_EACH (pattern, patterns)
    VECTOR_PUSH(context->arena, conditions, lower_pattern(&context->scope, pattern, subject));
  if (context->scope.obligations && !patterns_are_exhaustive(context->arena, patterns)) {
    Term *some_arm = term_boolean(context->logic, false);
    FOR_EACH (condition, conditions)
      some_arm = term_or(context->logic, some_arm, condition);
    oblige_in_words(context, some_arm, span, "this `match`", "an arm for every value that can arise");
  }
  return conditions;
}

Term *lower_match(Context *context, Expr *expr, const Outline **outline) {
  Term *subject = lower_expr(context, expr->operands.items[0]);
  Terms conditions = lower_arm_conditions(context, expr->patterns, subject, expr->span);
  if (conditions.count == 0)
    return no_value(context, expr);
  Fork fork = fork_here(context);
  VECTOR(Arm) arms = {0};
  FOR_EACH (condition, conditions) {
    VECTOR_PUSH(context->arena, arms,
                lower_arm(context, condition, expr->operands.items[condition_index + 1]));
    know_condition(context, term_not(context->logic, condition));
  }
  // The last arm's condition is not tested, but what the arm learned depends on it.
  Arm merged = VECTOR_LAST(arms);
  if (!term_is_true(merged.learned) && !patterns_are_exhaustive(context->arena, expr->patterns))
    merged.learned = term_implies(context->logic, VECTOR_LAST(conditions), merged.learned);
  for (size_t index = arms.count - 1; index-- > 0;)
    merged = merge_arms(context, fork, expr->span, conditions.items[index], arms.items[index], merged);
  return resume(context, fork, merged, outline);
}

void lower_let(Context *context, Pattern *pattern, Term *value) {
  Term *matches = lower_pattern(&context->scope, pattern, value);
  oblige_in_words(context, matches, pattern->span, "this `let`", "its pattern to match");
  know(context, matches);
}

static void add_exit(Context *context, Term *value) {
  Term *condition = term_boolean(context->logic, true);
  for (Known *known = context->known; known; known = known->earlier)
    if (known->is_condition)
      condition = term_and(context->logic, known->fact, condition);
  if (!context->has_returned)
    VECTOR_PUSH(context->arena, context->exits, ((Exit){condition, value, context->known}));
  context->has_returned = true;
}

// An expression can be lowered twice in one scope, and then finds its own variables from the first time.
static void thaw(Context *context, const Pattern *pattern) {
  if (pattern->kind == PATTERN_VARIABLE)
    context->reach.frozen = trie_put(context->arena, context->reach.frozen, pattern->local->id, NULL);
  FOR_EACH (part, pattern->parts)
    thaw(context, part);
}

static void lower_statement(Context *context, const Statement *statement) {
  switch (statement->kind) {
  case STATEMENT_LET:
    lower_let(context, statement->pattern, lower_expr(context, statement->value));
    if (statement->is_mutable)
      thaw(context, statement->pattern);
    return;
  case STATEMENT_EXPR:
    lower_expr(context, statement->value);
    return;
  case STATEMENT_ASSIGN: {
    Term *value = lower_expr(context, statement->value);
    if (trie_get(context->reach.frozen, statement->target->local->id))
      break;
    scope_bind(&context->scope, statement->target->local, value);
    VECTOR_PUSH(context->arena, context->assigned, statement->target->local);
    return;
  }
  case STATEMENT_ASSERT: {
    Term *claim = lower_condition(context, statement->value);
    oblige(context, (Obligation){.goal = claim,
                                 .span = statement->value->span,
                                 .code = CODE_UNPROVED,
                                 .purpose = "this assertion"});
    know(context, claim);
    return;
  }
  case STATEMENT_RETURN: {
    Term *value = statement->value ? lower_expr(context, statement->value) : term_unit(context->logic);
    if (!context->reach.may_return)
      break;
    add_exit(context, value);
    return;
  }
  default:
    break;
  }
  report_once(&context->scope, CODE_TYPE, statement->span,
              "this statement cannot stand in an assertion or a pure expression");
}

void lower_statements(Context *context, Expr *block) {
  FOR_EACH (statement, block->statements)
    if (!context->has_returned)
      lower_statement(context, statement);
}

Term *lower_block(Context *context, Expr *block) {
  lower_statements(context, block);
  if (block->operands.count == 0 || context->has_returned)
    return no_value(context, block);
  return lower_expr(context, block->operands.items[0]);
}

Term *lower_function_body(Context *context, Expr *body) {
  context->reach.may_return = true;
  add_exit(context, lower_expr(context, body));
  context->reach.may_return = false;
  context->has_returned = false;
  Term *value = VECTOR_LAST(context->exits).value;
  for (size_t index = context->exits.count - 1; index-- > 0;) {
    Exit exit = context->exits.items[index];
    value = term_if(context->logic, exit.condition, exit.value, value);
  }
  return value;
}
