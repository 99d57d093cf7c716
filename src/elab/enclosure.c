// The constructs that surround a block and have something to undo at its end (`with_invariant`, `frame` and
// `do`), and the jumps that leave them early.
#include "elab/body.h"

Ctree *begin_region(Body *body, Ctree *node, Enclosure *enclosure) {
  enclosure->outer = body->routine->enclosure;
  body->routine->enclosure = enclosure;
  return begin_child(body, node);
}

Ctree *begin_frame(Body *body, Holdings footprint, Enclosure *enclosure, Span span) {
  Ctree *frame = new_node(body, CTREE_FRAME, span);
  FOR_EACH (holding, footprint)
    if (context_find(context_of(body), holding) && !holding->is_persistent)
      VECTOR_PUSH(body->arena, frame->inputs, holding);
  append_node(body, frame);
  *enclosure = (Enclosure){0};
  enter_frame(&body->kernel, context_of(body), frame->inputs, &enclosure->region);
  return begin_region(body, frame, enclosure);
}

static void leave(Body *body, const Enclosure *enclosure) {
  if (is_stopped(body))
    return;
  leave_region(&body->kernel, context_of(body), &enclosure->region);
  if (enclosure->region.kind == CTREE_ATOMIC)
    return;
  prover_tidy(&body->prover, &enclosure->region.outer);
  if (enclosure->set_aside)
    prover_absorb(&body->prover, enclosure->set_aside);
}

void end_region(Body *body, Ctree *outer) {
  const Enclosure *enclosure = body->routine->enclosure;
  end_child(body, outer);
  body->routine->enclosure = enclosure->outer;
  leave(body, enclosure);
}

Jump begin_jump(Body *body, const Enclosure *target, Span span) {
  Jump jump = {body->sequence, body->routine->enclosure};
  for (Enclosure *enclosure = jump.enclosure; enclosure != target && !is_stopped(body);
       enclosure = enclosure->outer) {
    if (enclosure->loop)
      continue;
    if (enclosure->region.kind == CTREE_ATOMIC)
      close_invariant(body, span);
    Ctree *node = new_node(body, CTREE_LEAVE, span);
    append_node(body, node);
    begin_child(body, node);
    body->routine->enclosure = enclosure->outer;
    body->prover.span = span;
    leave(body, enclosure);
  }
  return jump;
}

void end_jump(Body *body, Jump jump) {
  end_child(body, jump.sequence);
  body->routine->enclosure = jump.enclosure;
}

static Holding *need_postcondition(Body *body, const Contract *contract, Term *value, Need need) {
  Variable *result = contract->result;
  Substitution arguments = {0};
  substitution_add(body->logic, &arguments, result, resolve(&body->kernel, value));
  need.written = resolve(&body->kernel, contract->postcondition);
  need.arguments = &arguments;
  Goal goal = {.assertion = term_substitute(body->logic, need.written, &arguments),
               .outline = contract->postcondition_outline};
  return need_goal(body, goal, need).holding;
}

// A block whose value is ignored may end in an expression of any type.
static Term *as_result(Body *body, const Contract *contract, Term *value) {
  return value->type == contract->result->type ? value : term_unit(body->logic);
}

void elaborate_return(Body *body, Term *value, Span span) {
  const Contract *contract = &body->routine->activation.procedure->contract;
  value = as_result(body, contract, value);
  Jump jump = begin_jump(body, NULL, span);
  Ctree *node = new_node(body, CTREE_RETURN, span);
  VECTOR_PUSH(body->arena, node->terms, value);
  if (!body->is_trusted && !is_stopped(body)) {
    Need need = {.kind = NEED_EXIT,
                 .span = span,
                 .subject = body->routine->exit_subject,
                 .source = body->routine->exit_source};
    Holding *postcondition = need_postcondition(body, contract, value, need);
    VECTOR_PUSH(body->arena, node->inputs, postcondition);
    drop_rest(body, postcondition, span, body->routine->may_leak ? NULL : "this exit");
  }
  append_leaf(body, node);
  end_jump(body, jump);
}

void leave_with_postcondition(Body *body, const Contract *contract, Term *value, Span span) {
  Need need = {.span = span, .subject = "the end of this `do` block", .source = "promised here"};
  Holding *postcondition = need_postcondition(body, contract, as_result(body, contract, value), need);
  drop_rest(body, postcondition, span, "the end of this `do` block");
  flush_steps(body);
  if (!is_stopped(body))
    prover_absorb(&body->prover, postcondition);
}

void need_to_open(Body *body, Term *name, Span span, const char *subject) {
  Need need = {
      .kind = NEED_NOT_OPEN, .invariant = name, .span = span, .subject = subject, .code = CODE_INVARIANT};
  need.property = "the invariant not to be open already";
  need_fact(body, is_closed(&body->kernel, context_of(body), name), need);
  need.kind = NEED_MAY_OPEN;
  need.property = "an `opens` clause that lists the invariant";
  need_fact(body, is_listed(&body->kernel, &body->routine->activation, name), need);
}

void close_invariant(Body *body, Span span) {
  if (is_stopped(body))
    return;
  OpenInvariant *open = context_of(body)->open;
  Need need = {
      .span = span,
      .subject = arena_format(body->arena, "closing the invariant `%s`", term_show(body->arena, open->name))};
  Ctree *node = new_action(body, ACTION_CLOSE, TERMS(open->name), span);
  node->is_ghost = true;
  need.kind = NEED_CLOSE;
  need.may_keep_share = true;
  VECTOR_PUSH(body->arena, node->inputs, need_goal(body, (Goal){.assertion = open->assertion}, need).holding);
  append_framed(body, node);
}

static void open_invariant(Body *body, Term *name, Span span) {
  Variable *contents = new_variable(body, NULL, type_basic(body->logic, TYPE_SLPROP), true);
  Goal goal = {.assertion = term_binary(body->logic, TERM_INVARIANT, name, contents->term),
               .variables = {&contents, 1, 0}};
  Ctree *node = new_action(body, ACTION_OPEN, TERMS(name), span);
  VECTOR_PUSH(
      body->arena, node->inputs,
      need_goal(body, goal, (Need){.kind = NEED_OPEN, .span = span, .subject = "this `with_invariant`"})
          .holding);
  need_to_open(body, name, span, "this `with_invariant`");
  perform_action(body, node, NULL);
}

Term *elaborate_with_invariant(Body *body, Expr *expr) {
  Expr *name = expr->operands.items[0];
  Term *resolved = resolve(&body->kernel, elaborate_expr(body, name, NULL));
  if (is_stopped(body))
    return no_value(body, expr);
  Ctree *node = new_node(body, CTREE_ATOMIC, expr->span);
  append_node(body, node);
  Enclosure enclosure = {.region = enter_atomic(context_of(body))};
  Span head = {expr->span.file, expr->span.start, name->span.end + 1};
  Ctree *outer = begin_region(body, node, &enclosure);
  open_invariant(body, resolved, head);
  enclosure.opening = head;
  Term *value = elaborate_expr(body, expr->operands.items[1], &(Finish){.kind = FINISH_CLOSE});
  end_region(body, outer);
  return value;
}

static Holdings all_but(Body *body, const Holding *excluded) {
  Holdings rest = {0};
  OwnedList owned_here = context_linear(body->arena, context_of(body));
  FOR_EACH (owned, owned_here)
    if (owned->holding != excluded)
      VECTOR_PUSH(body->arena, rest, owned->holding);
  return rest;
}

Term *elaborate_frame(Body *body, Expr *expr) {
  Expr *assertion = expr->operands.items[0];
  Stated stated = state_assertion(body, (Exprs){&assertion, 1, 0}, false);
  if (body->is_trusted)
    return elaborate_expr(body, expr->operands.items[1], NULL);
  Proof proof = need_goal(body, prover_hoist(&body->prover, stated.goal),
                          (Need){.span = assertion->span, .subject = "this `frame`"});
  bind_witnesses(body, &stated, proof, assertion->span);
  if (is_stopped(body))
    return no_value(body, expr);
  Enclosure enclosure;
  Ctree *outer = begin_frame(body, all_but(body, proof.holding), &enclosure, expr->span);
  VECTOR_PUSH(body->arena, body->open_frames, VECTOR_LAST(outer->children));
  enclosure.set_aside = proof.holding;
  Term *value = elaborate_expr(body, expr->operands.items[1], NULL);
  end_region(body, outer);
  return value;
}

Term *elaborate_do(Body *body, Expr *expr) {
  Stated stated = {0};
  Scope scope = body->scope;
  scope.obligations = &stated.obligations;
  size_t reported = scope.diagnostics->list.count;
  Contract contract = lower_contract(&scope, expr->signature);
  body->scope.locals = scope.locals;
  if (scope.diagnostics->list.count > reported)
    abandon(body);
  if (body->is_trusted)
    return elaborate_expr(body, expr->operands.items[0], NULL);
  stated.goal = (Goal){.assertion = resolve(&body->kernel, contract.precondition),
                       .variables = contract.parameters,
                       .outline = contract.precondition_outline};
  Span head = {expr->span.file, expr->span.start, expr->signature->clauses.items[0].span.end};
  Proof proof = need_goal(body, stated.goal,
                          (Need){.span = head, .subject = "this `do` block", .source = "required here"});
  bind_witnesses(body, &stated, proof, head);
  if (is_stopped(body))
    return no_value(body, expr);
  Enclosure enclosure;
  Ctree *outer = begin_frame(body, (Holdings){&proof.holding, 1, 0}, &enclosure, expr->span);
  size_t first_demand = body->prover.demands.count;
  prover_absorb(&body->prover, proof.holding);
  Term *value =
      elaborate_expr(body, expr->operands.items[0], &(Finish){.kind = FINISH_LEAVE, .contract = &contract});
  // Whatever shares the block asks for inside, from outside it wants what its contract says.
  body->prover.demands.count = first_demand;
  end_region(body, outer);
  return value;
}
