// A loop becomes Block(Frame(Loop)). The Frame leaves the body only its invariant; the Loop tests the
// condition and ends each round with a Continue; the Block joins the ways out.
#include "elab/body.h"

typedef VECTOR(Trie *) LocalsList;

struct Loop {
  Statement *statement;
  Ctree *block;
  Ctree *node;
  Enclosure *outside; // Around the loop's frame.
  Locals carried;     // The locals that have a new value each round, parallel to the node's variables.
  Term *limit;        // Of a `for`.
  Stated invariant;
  Contexts exits;
  LocalsList exit_locals;
};

static Enclosure *innermost_loop(Body *body) {
  Enclosure *enclosure = body->routine->enclosure;
  while (!enclosure->loop)
    enclosure = enclosure->outer;
  return enclosure;
}

static bool is_counted(const Loop *loop) {
  return loop->statement->kind == STATEMENT_FOR;
}

// Proves the invariant for the values in `node`, and makes that the node's input.
static Terms establish_invariant(Body *body, const Loop *loop, Ctree *node, Need need) {
  Variables variables = loop->node->variables;
  Terms values = resolve_all(&body->kernel, node->terms);
  Goal goal = loop->invariant.goal;
  goal.assertion = term_replace(body->logic, goal.assertion, variables, values);
  Substitution arguments = {0};
  FOR_EACH (variable, variables)
    substitution_add(body->logic, &arguments, variable, values.items[variable_index]);
  need.source = "the loop's invariant";
  need.written = loop->invariant.goal.assertion;
  need.arguments = &arguments;
  Proof proof = need_goal(body, goal, need);
  if (!is_stopped(body))
    VECTOR_PUSH(body->arena, node->inputs,
                prover_pack(&body->prover, proof,
                            instantiate(&body->kernel, loop->node->assertion, variables, values)));
  return proof.witnesses;
}

static void need_smaller_measure(Body *body, const Loop *loop, Terms values, Terms witnesses, Span span) {
  Substitution next = {0};
  FOR_EACH (variable, loop->node->variables)
    substitution_add(body->logic, &next, variable, resolve(&body->kernel, values.items[variable_index]));
  FOR_EACH (variable, loop->invariant.goal.variables)
    substitution_add(body->logic, &next, variable, witnesses.items[variable_index]);
  Term *after = term_substitute(body->logic, loop->invariant.measure, &next);
  need_to_fall(body, loop->invariant.measure, after, span, "this round of the loop");
}

void elaborate_continue(Body *body, Span span) {
  Enclosure *enclosure = innermost_loop(body);
  const Loop *loop = enclosure->loop;
  Jump jump = begin_jump(body, enclosure, span);
  Ctree *node = new_node(body, CTREE_CONTINUE, span);
  node->target = loop->node;
  FOR_EACH (local, loop->carried) {
    Term *value = scope_lookup(&body->scope, local);
    bool is_counter = is_counted(loop) && local_index == 0;
    VECTOR_PUSH(body->arena, node->terms,
                is_counter ? term_binary(body->logic, TERM_ADD, value, term_integer(body->logic, 1)) : value);
  }
  Terms witnesses = establish_invariant(
      body, loop, node,
      (Need){.kind = NEED_NEXT_ROUND, .span = span, .subject = "the next round of the loop"});
  if (loop->invariant.measure && !is_stopped(body))
    need_smaller_measure(body, loop, node->terms, witnesses, span);
  if (!is_stopped(body))
    drop_rest(body, node->inputs.items[0], span, "the end of the round");
  append_leaf(body, node);
  end_jump(body, jump);
}

void elaborate_break(Body *body, Span span) {
  Loop *loop = innermost_loop(body)->loop;
  Jump jump = begin_jump(body, loop->outside, span);
  if (!is_stopped(body)) {
    Ctree *node = new_node(body, CTREE_BREAK, span);
    node->target = loop->block;
    node->exit = (uint32_t)loop->exits.count;
    append_node(body, node);
    VECTOR_PUSH(body->arena, loop->exits, *context_of(body));
    VECTOR_PUSH(body->arena, loop->exit_locals, body->scope.locals);
    context_of(body)->is_dead = true;
  }
  end_jump(body, jump);
}

static void carry(Body *body, Loop *loop, Local *local, Term *first_value) {
  Variable *variable = new_variable(body, local->name, first_value->type, local->is_ghost);
  variable->span = local->span;
  variable->origin = local->is_mutable ? ORIGIN_ROUND : ORIGIN_DECLARED;
  VECTOR_PUSH(body->arena, loop->carried, local);
  VECTOR_PUSH(body->arena, loop->node->variables, variable);
  VECTOR_PUSH(body->arena, loop->node->terms, first_value);
  map_put(body->arena, &body->mutable_locals, local->id, local);
  scope_bind(&body->scope, local, variable->term);
}

static Term *at_most(Body *body, Term *low, Term *high) {
  return resolve(&body->kernel, term_binary(body->logic, TERM_LESS_EQUAL, low, high));
}

static void begin_counting(Body *body, Loop *loop) {
  Statement *statement = loop->statement;
  Span range = span_join(statement->value->span, statement->target->span);
  Term *first = name_value(body, NULL, elaborate_expr(body, statement->value, NULL), false, range);
  loop->limit = name_value(body, NULL, elaborate_expr(body, statement->target, NULL), false, range);
  need_fact(body, at_most(body, first, loop->limit),
            (Need){.span = range, .subject = "this `for`", .property = "its range not to run backwards"});
  carry(body, loop, statement->local, first);
}

static Term *counter_bounds(Body *body, const Loop *loop) {
  if (!is_counted(loop))
    return term_boolean(body->logic, true);
  Term *counter = loop->node->variables.items[0]->term;
  return term_and(body->logic, at_most(body, loop->node->terms.items[0], counter),
                  at_most(body, counter, loop->limit));
}

static void add_counter_bounds(Body *body, Loop *loop) {
  Term *bounds = counter_bounds(body, loop);
  Goal *goal = &loop->invariant.goal;
  Outline *outline = ARENA_NEW(body->arena, Outline);
  Terms conjuncts = {0};
  VECTOR_PUSH(body->arena, conjuncts, term_unary(body->logic, TERM_PURE, bounds));
  VECTOR_PUSH(body->arena, outline->children, NULL);
  bool is_star = goal->assertion->kind == TERM_STAR;
  bool has_outlines =
      is_star && goal->outline && goal->outline->children.count == goal->assertion->operands.count;
  Terms written =
      is_star ? goal->assertion->operands : (Terms){&goal->assertion, !term_is_emp(goal->assertion), 0};
  FOR_EACH (conjunct, written) {
    VECTOR_PUSH(body->arena, conjuncts, conjunct);
    VECTOR_PUSH(body->arena, outline->children,
                has_outlines ? goal->outline->children.items[conjunct_index] : goal->outline);
  }
  goal->assertion = term_star(body->logic, conjuncts);
  goal->outline = outline;
}

static void state_invariant(Body *body, Loop *loop) {
  loop->invariant = state_loop_contract(body, loop->statement->clauses);
  if (is_counted(loop))
    add_counter_bounds(body, loop);
  Goal goal = loop->invariant.goal;
  loop->node->assertion = term_quantify(body->logic, TERM_EXISTS, goal.variables, goal.assertion);
}

static void assume_invariant(Body *body, Loop *loop, Holding *head) {
  FOR_EACH (variable, loop->invariant.goal.variables) {
    variable->origin = ORIGIN_ROUND;
    prover_open_as(&body->prover, &head, variable);
  }
  Term *bounds = counter_bounds(body, loop);
  for (size_t index = 0; index < loop->invariant.obligations.count; index++) {
    Obligation *obligation = &loop->invariant.obligations.items[index];
    obligation->hypothesis = term_and(body->logic, bounds, obligation->hypothesis);
  }
  need_obligations(body, loop->invariant.obligations, NULL);
  prover_absorb(&body->prover, head);
}

typedef struct {
  Arms arms;
  const Loop *loop;
} Round;

static Term *elaborate_round(Body *body, const Arms *arms, bool goes_on) {
  const Statement *statement = ((const Round *)arms)->loop->statement;
  if (goes_on)
    return elaborate_expr(body, statement->body, &(Finish){.kind = FINISH_CONTINUE, .discards_value = true});
  elaborate_break(body, statement->value->span);
  return term_unit(body->logic);
}

static void elaborate_rounds(Body *body, Loop *loop) {
  Holding *head = prover_new_holding(&body->prover);
  VECTOR_PUSH(body->arena, loop->node->outputs, head);
  append_node(body, loop->node);
  if (!enter_loop(&body->kernel, context_of(body), loop->node))
    return;
  Ctree *outer = begin_child(body, loop->node);
  Enclosure enclosure = {.outer = body->routine->enclosure, .loop = loop};
  body->routine->enclosure = &enclosure;
  assume_invariant(body, loop, head);
  Statement *statement = loop->statement;
  Term *condition = is_counted(loop) ? term_binary(body->logic, TERM_LESS,
                                                   loop->node->variables.items[0]->term, loop->limit)
                                     : elaborate_expr(body, statement->value, NULL);
  Round round = {{elaborate_round}, loop};
  if (term_is_true(condition))
    elaborate_round(body, &round.arms, true);
  else
    elaborate_branch(body, condition, &round.arms, statement->value->span);
  body->routine->enclosure = enclosure.outer;
  end_child(body, outer);
}

static void join_loop_exits(Body *body, Loop *loop, Outcome before) {
  body->prover.path = before.path;
  if (is_stopped(body))
    return;
  bind_variable(&body->kernel, loop->block->result);
  join_exits(&body->kernel, loop->block, loop->exits, context_of(body));
  if (loop->exits.count == 0)
    return;
  if (loop->exits.count > 1)
    prover_tidy(&body->prover, &before.path.context);
  Trie *locals = VECTOR_LAST(loop->exit_locals);
  for (size_t exit = loop->exits.count - 1; exit-- > 0;)
    locals = join_locals(body, took_exit(body->logic, loop->block, exit), before.locals,
                         loop->exit_locals.items[exit], locals, loop->statement->span);
  body->scope.locals = locals;
}

void elaborate_loop(Body *body, Statement *statement) {
  Span head = {statement->span.file, statement->span.start,
               (statement->target ? statement->target : statement->value)->span.end};
  Loop loop = {
      .statement = statement, .node = new_node(body, CTREE_LOOP, head), .outside = body->routine->enclosure};
  if (is_counted(&loop))
    begin_counting(body, &loop);
  Trie *locals = body->scope.locals;
  FOR_EACH (local, statement->assigned)
    carry(body, &loop, local, scope_lookup(&body->scope, local));
  state_invariant(body, &loop);
  establish_invariant(body, &loop, loop.node,
                      (Need){.kind = NEED_LOOP_START, .span = head, .subject = "the start of this loop"});
  if (is_stopped(body))
    return;
  loop.block = new_node(body, CTREE_BLOCK, statement->span);
  loop.block->result = new_variable(body, NULL, type_basic(body->logic, TYPE_INT), false);
  loop.block->result->span = head;
  loop.block->result->origin = ORIGIN_LOOP_EXIT;
  append_node(body, loop.block);
  Outcome before = {body->prover.path, locals, NULL};
  Ctree *outside_block = begin_child(body, loop.block);
  Enclosure frame;
  Ctree *outside_frame = begin_frame(body, loop.node->inputs, &frame, statement->span);
  elaborate_rounds(body, &loop);
  end_region(body, outside_frame);
  end_child(body, outside_block);
  join_loop_exits(body, &loop, before);
}
