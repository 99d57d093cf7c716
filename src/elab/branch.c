// `if`, `match` and the short-circuit operators, which all become Branch nodes. The kernel's rule joins what
// the arms know and own; this file joins their values and the variables that they assign.
#include "elab/body.h"

enum {
  LARGEST_REPEATED_CONDITION = 4
};

static Outcome follow_arm(Body *body, Ctree *branch, const Arms *arms, Outcome start, Term *fact,
                          bool is_then) {
  body->prover.path = start.path;
  body->scope.locals = start.locals;
  if (!body->is_trusted)
    context_of(body)->facts = facts_add(body->logic, context_of(body)->facts, fact);
  Ctree *outer = begin_child(body, branch);
  Term *outer_condition = body->prover.branch_condition;
  body->prover.branch_condition = outer_condition ? term_and(body->logic, outer_condition, fact) : NULL;
  Term *value = arms->elaborate_arm(body, arms, is_then);
  body->prover.branch_condition = outer_condition;
  end_child(body, outer);
  return (Outcome){body->prover.path, body->scope.locals, value};
}

static void mark_elsewhere(Body *body, size_t first, size_t end) {
  for (size_t index = first; index < end; index++)
    body->prover.uses.items[index].is_elsewhere = true;
}

Trie *join_locals(Body *body, Term *condition, Trie *before, Trie *then, Trie *otherwise, Span span) {
  TrieEntries changed = trie_difference(body->arena, then, otherwise);
  Trie *joined = otherwise;
  FOR_EACH (entry, changed) {
    if (!trie_get(before, entry.key))
      continue;
    Term *left = entry.value;
    Term *right = trie_get(otherwise, entry.key);
    const Local *local = map_get(&body->mutable_locals, entry.key);
    Term *value = term_if(body->logic, condition, left, right);
    joined =
        trie_put(body->arena, joined, entry.key, name_value(body, local->name, value, local->is_ghost, span));
  }
  return joined;
}

static Term *join_outcomes(Body *body, Term *condition, Outcome start, Outcome then, Outcome otherwise,
                           Span span) {
  if (then.path.context.is_dead || otherwise.path.context.is_dead) {
    Outcome only = then.path.context.is_dead ? otherwise : then;
    body->prover.path = only.path;
    body->scope.locals = only.locals;
    return only.value;
  }
  body->prover.path = start.path;
  if (is_stopped(body))
    return then.value;
  context_join(&body->kernel, resolve(&body->kernel, condition), &then.path.context, &otherwise.path.context,
               context_of(body));
  body->prover.span = span;
  prover_tidy(&body->prover, &start.path.context);
  body->scope.locals = join_locals(body, condition, start.locals, then.locals, otherwise.locals, span);
  // Arms whose values are ignored need not agree on a type.
  return then.value->type == otherwise.value->type
             ? term_if(body->logic, condition, then.value, otherwise.value)
             : term_unit(body->logic);
}

Term *elaborate_branch(Body *body, Term *condition, const Arms *arms, Span span) {
  if (condition->size > LARGEST_REPEATED_CONDITION || condition->kind == TERM_CALL)
    condition = name_value(body, NULL, condition, false, span);
  if (is_stopped(body))
    return term_unit(body->logic);
  Ctree *branch = new_node(body, CTREE_BRANCH, span);
  VECTOR_PUSH(body->arena, branch->terms, condition);
  append_node(body, branch);
  Term *fact = resolve(&body->kernel, condition);
  Outcome start = {body->prover.path, body->scope.locals, NULL};
  size_t first_use = body->prover.uses.count;
  Outcome then = follow_arm(body, branch, arms, start, fact, true);
  size_t middle_use = body->prover.uses.count;
  if (then.path.context.is_dead)
    mark_elsewhere(body, first_use, middle_use);
  Outcome otherwise = follow_arm(body, branch, arms, start, term_not(body->logic, fact), false);
  if (otherwise.path.context.is_dead)
    mark_elsewhere(body, middle_use, body->prover.uses.count);
  return join_outcomes(body, condition, start, then, otherwise, span);
}

// Each arm is an expression, or where that is NULL a value.
typedef struct {
  Arms arms;
  Expr *exprs[2];
  Term *value;
  Span span;
  const Finish *finish;
} PlainArms;

static Term *elaborate_plain_arm(Body *body, const Arms *arms, bool is_then) {
  const PlainArms *plain = (const PlainArms *)arms;
  Expr *arm = plain->exprs[!is_then];
  return arm ? elaborate_expr(body, arm, plain->finish)
             : apply_finish(body, plain->finish, plain->value, plain->span);
}

Term *elaborate_if(Body *body, Expr *expr, const Finish *finish) {
  Expr **operands = expr->operands.items;
  bool has_else = expr->operands.count > 2;
  Finish discarding = finish ? *finish : (Finish){0};
  discarding.discards_value = true;
  PlainArms arms = {.arms = {elaborate_plain_arm},
                    .exprs = {operands[1], has_else ? operands[2] : NULL},
                    .value = term_unit(body->logic),
                    .span = closing_brace(operands[1]),
                    .finish = finish && !has_else ? &discarding : finish};
  return elaborate_branch(body, elaborate_expr(body, operands[0], NULL), &arms.arms, expr->span);
}

Term *elaborate_short_circuit(Body *body, Expr *expr) {
  bool goes_on_if_true = expr->operation != OPERATOR_OR;
  PlainArms arms = {.arms = {elaborate_plain_arm},
                    .value = term_boolean(body->logic, expr->operation != OPERATOR_AND)};
  arms.exprs[!goes_on_if_true] = expr->operands.items[1];
  Expr *left = expr->operands.items[0];
  return elaborate_branch(body, elaborate_expr(body, left, NULL), &arms.arms, expr->span);
}

typedef struct {
  Arms arms;
  Expr *match;
  Term *subject;
  size_t position;
  const Finish *finish;
} MatchArms;

static Term *elaborate_arms_from(Body *body, MatchArms arms) {
  Patterns patterns = arms.match->patterns;
  Term *matches = lower_pattern(&body->scope, patterns.items[arms.position], arms.subject);
  if (arms.position + 1 < patterns.count && !term_is_true(matches))
    return elaborate_branch(body, matches, &arms.arms, patterns.items[arms.position]->span);
  if (!patterns_are_exhaustive(body->arena, patterns))
    need_fact(body, resolve(&body->kernel, matches),
              (Need){.span = arms.match->operands.items[0]->span,
                     .subject = "this `match`",
                     .property = "an arm for every value that can arise"});
  return elaborate_expr(body, arms.match->operands.items[1 + arms.position], arms.finish);
}

static Term *elaborate_match_arm(Body *body, const Arms *arms, bool is_then) {
  MatchArms match = *(const MatchArms *)arms;
  if (is_then)
    return elaborate_expr(body, match.match->operands.items[1 + match.position], match.finish);
  match.position++;
  return elaborate_arms_from(body, match);
}

Term *elaborate_match(Body *body, Expr *expr, const Finish *finish) {
  Expr *subject = expr->operands.items[0];
  Term *value = name_value(body, NULL, elaborate_expr(body, subject, NULL), false, subject->span);
  if (expr->patterns.count == 0) {
    need_fact(
        body, term_boolean(body->logic, false),
        (Need){.span = expr->span, .subject = "a `match` without arms", .property = "to be unreachable"});
    append_leaf(body, new_node(body, CTREE_UNREACHABLE, expr->span));
  }
  if (is_stopped(body))
    return no_value(body, expr);
  return elaborate_arms_from(body, (MatchArms){{elaborate_match_arm}, expr, value, 0, finish});
}
