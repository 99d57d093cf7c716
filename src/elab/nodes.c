// Appending nodes to the tree under construction, and keeping the context in step with it.
#include "elab/body.h"

bool is_stopped(Body *body) {
  return context_of(body)->is_dead || (body->has_failed && !body->elaborator->keeps_going) ||
         body->hindsight->has_changed || body->prover.is_exhausted || body->kernel.refusal.reason ||
         logic_is_exhausted(body->logic);
}

Ctree *new_node(Body *body, CtreeKind kind, Span span) {
  Ctree *node = ARENA_NEW(body->arena, Ctree);
  *node = (Ctree){.kind = kind, .span = span, .is_ghost = body->is_ghost};
  return node;
}

void flush_steps(Body *body) {
  Steps steps = prover_flush(&body->prover);
  if (steps.count == 0)
    return;
  Ctree *sub = new_node(body, CTREE_SUB, steps.items[0]->span);
  sub->steps = steps;
  VECTOR_PUSH(body->arena, body->sequence->children, sub);
}

void append_node(Body *body, Ctree *node) {
  flush_steps(body);
  VECTOR_PUSH(body->arena, body->sequence->children, node);
}

static void apply_rule(Body *body, Ctree *leaf) {
  if (!body->is_trusted)
    apply_leaf(&body->kernel, context_of(body), &body->routine->activation, leaf);
  else if (leaf->kind == CTREE_RETURN)
    context_of(body)->is_dead = true;
}

void append_leaf(Body *body, Ctree *node) {
  if (is_stopped(body))
    return;
  append_node(body, node);
  apply_rule(body, node);
}

void append_framed(Body *body, Ctree *node) {
  if (body->is_trusted || is_stopped(body)) {
    append_leaf(body, node);
    return;
  }
  Ctree *frame = new_node(body, CTREE_FRAME, node->span);
  frame->is_ghost = node->is_ghost;
  FOR_EACH (input, node->inputs)
    if (context_find(context_of(body), input) && !input->is_persistent)
      VECTOR_PUSH(body->arena, frame->inputs, input);
  VECTOR_PUSH(body->arena, frame->children, node);
  append_node(body, frame);
  Region region;
  enter_frame(&body->kernel, context_of(body), frame->inputs, &region);
  apply_rule(body, node);
  leave_region(&body->kernel, context_of(body), &region);
}

Ctree *begin_child(Body *body, Ctree *parent) {
  Ctree *outer = body->sequence;
  body->sequence = new_node(body, CTREE_BIND, parent->span);
  VECTOR_PUSH(body->arena, parent->children, body->sequence);
  return outer;
}

void end_child(Body *body, Ctree *outer) {
  flush_steps(body);
  body->sequence = outer;
}

Variable *new_variable(Body *body, const char *name, Type *type, bool is_ghost) {
  bool is_erased = is_ghost || body->is_ghost || type_is_ghost(type);
  return prover_new_variable(&body->prover, name, type, is_erased ? VARIABLE_GHOST : VARIABLE_CONCRETE);
}

Type *type_of(Body *body, const Expr *expr) {
  return lower_type(&body->scope, expr->type);
}

Term *no_value(Body *body, const Expr *expr) {
  return term_constant(body->logic, TERM_ARBITRARY, type_of(body, expr));
}

void adopt_name(Term *value, const char *name) {
  if (value->kind == TERM_VARIABLE && (!value->variable->name || value->variable->name[0] == '!'))
    value->variable->name = name;
}

Term *name_value(Body *body, const char *name, Term *value, bool is_ghost, Span span) {
  if (name) {
    adopt_name(value, name);
    adopt_name(resolve(&body->kernel, value), name);
  }
  if (value->operands.count == 0 && value->kind != TERM_CALL)
    return value;
  Ctree *node = new_node(body, CTREE_RET, span);
  node->result = new_variable(body, name, value->type, is_ghost);
  node->result->span = span;
  node->result->origin = ORIGIN_DEFINITION;
  node->result->source = value;
  node->is_ghost = node->result->kind == VARIABLE_GHOST;
  VECTOR_PUSH(body->arena, node->terms, value);
  append_leaf(body, node);
  return node->result->term;
}

static void need_in_code(Body *body, Obligation obligation) {
  Term *fact = resolve(&body->kernel, term_implies(body->logic, obligation.hypothesis, obligation.goal));
  if (obligation.has_binders || !variables_are_bound(&body->kernel, fact)) {
    need_obligations(body, (Obligations){&obligation, 1, 0}, NULL);
    return;
  }
  need_obligation(body, &obligation);
}

Term *lower_checked(Body *body, Expr *expr) {
  Obligations obligations = {0};
  Scope scope = body->scope;
  scope.obligations = &obligations;
  size_t reported = scope.diagnostics->list.count;
  Term *term = lower_term(&scope, expr);
  if (scope.diagnostics->list.count > reported)
    abandon(body);
  FOR_EACH (obligation, obligations)
    need_in_code(body, obligation);
  return term;
}
