// `par`, and how each operand gets its footprint. Every operand is first tried with all that is owned. If no
// two of them touched the same holding, those trials are the answer. Otherwise what they both need is
// unfolded or split before the fork, and they are elaborated again, each without what is meant for the
// others.
#include "elab/parallel.h"

enum {
  MOST_UNFOLDING_ROUNDS = 4,
};

// A `frame` block takes whatever it finds, but what it never used is not part of the thread.
static void trim_frames(Body *body, size_t first, const Map *unused) {
  for (size_t index = first; index < body->open_frames.count; index++) {
    Holdings *inputs = &body->open_frames.items[index]->inputs;
    size_t kept = 0;
    FOR_EACH (input, *inputs)
      if (!map_get(unused, input->id))
        inputs->items[kept++] = input;
    inputs->count = kept;
  }
}

static void record_use(Par *par, Thread *thread, Use use) {
  Body *body = par->body;
  Term *earlier = map_get(&thread->touched, use.holding->id);
  Term *needed = context_find(&par->fork.context, use.holding) ? case_at_fork(par, use.guard) : use.guard;
  map_put(body->arena, &thread->touched, use.holding->id,
          earlier ? term_or(body->logic, earlier, needed) : needed);
}

static void record_logs(Par *par, const Checkpoint *start, Thread *thread) {
  Body *body = par->body;
  Prover *prover = &body->prover;
  for (size_t index = start->uses; index < prover->uses.count; index++)
    record_use(par, thread, prover->uses.items[index]);
  for (size_t index = start->demands; index < prover->demands.count; index++)
    VECTOR_PUSH(body->arena, thread->demands, prover->demands.items[index]);
  for (size_t index = start->unfolded; index < prover->unfolded.count; index++)
    VECTOR_PUSH(body->arena, thread->unfolded, prover->unfolded.items[index]);
  for (size_t index = start->opened; index < prover->opened.count; index++)
    VECTOR_PUSH(body->arena, thread->opened, prover->opened.items[index]);
  prover->opened.count = start->opened;
}

// Elaborates an operand that may take anything in `offered`; its footprint is what it did take.
static Thread run_thread(Par *par, size_t position, const Context *offered) {
  Body *body = par->body;
  Prover *prover = &body->prover;
  Expr *operand = par->expr->operands.items[position];
  prover->path = par->fork;
  prover->path.context = *offered;
  Checkpoint start = prover_checkpoint(prover);
  uint32_t first_own_holding = prover->first_own_holding;
  size_t first_frame = body->open_frames.count;
  prover->first_own_holding = prover->holding_count;
  Term *branch_condition = prover->branch_condition;
  prover->branch_condition = branch_condition ? branch_condition : term_boolean(body->logic, true);
  Thread thread = {.frame = new_node(body, CTREE_FRAME, operand->span)};
  Trie *locals = body->scope.locals;
  Ctree *outer = begin_child(body, thread.frame);
  thread.value =
      name_value(body, NULL, elaborate_expr(body, operand, NULL), operand->is_ghost, operand->span);
  end_child(body, outer);
  body->scope.locals = locals;
  prover->first_own_holding = first_own_holding;
  prover->branch_condition = branch_condition;
  record_logs(par, &start, &thread);
  Map unused = {0};
  OwnedList candidates = context_linear(body->arena, offered);
  FOR_EACH (owned, candidates) {
    // An attempt in one arm of a branch leaves a holding under a narrower guard.
    Owned *left = context_find(context_of(body), owned->holding);
    bool is_attempted = body->has_failed && (!left || left->guard != owned->guard);
    if (map_get(&thread.touched, owned->holding->id) || is_attempted) {
      VECTOR_PUSH(body->arena, thread.frame->inputs, owned->holding);
    } else {
      map_put(body->arena, &unused, owned->holding->id, owned->holding);
      context_hold(&body->kernel, context_of(body), owned->holding, term_boolean(body->logic, false));
    }
  }
  trim_frames(body, first_frame, &unused);
  thread.end = *context_of(body);
  return thread;
}

// Returns whether every operand succeeded.
static bool try_threads(Par *par) {
  Body *body = par->body;
  flush_steps(body);
  par->fork = body->prover.path;
  par->pool = context_linear(body->arena, &par->fork.context);
  par->first_inner_variable = new_variable(body, NULL, type_unit(body->logic), true)->id;
  Diagnostics *diagnostics = body->diagnostics;
  bool had_failed = body->has_failed;
  bool succeeds = !had_failed;
  for (size_t position = 0; position < par->count; position++) {
    Diagnostics aside = {.arena = diagnostics->arena};
    body->diagnostics = &aside;
    par->threads[position] = run_thread(par, position, &par->fork.context);
    par->threads[position].diagnostics = aside;
    succeeds &= !body->has_failed;
    // An error that leaves no tree at all is final.
    if (body->kernel.refusal.reason) {
      FOR_EACH (diagnostic, aside.list)
        VECTOR_PUSH(diagnostics->arena, diagnostics->list, diagnostic);
      break;
    }
    body->has_failed = had_failed;
  }
  body->diagnostics = diagnostics;
  body->prover.path = par->fork;
  return succeeds;
}

static bool has_contest(const Par *par) {
  FOR_EACH (owned, par->pool)
    if (user_count(par, owned->holding) > 1)
      return true;
  return false;
}

static bool unfold_contested(Par *par) {
  bool has_unfolded = false;
  for (size_t position = 0; position < par->count; position++)
    FOR_EACH (holding, par->threads[position].unfolded)
      if (context_find(context_of(par->body), holding) && user_count(par, holding) > 1) {
        prover_unfold(&par->body->prover, holding);
        has_unfolded = true;
      }
  return has_unfolded;
}

static Holding *rest_of_attempt(const Ctree *node) {
  if (node->kind == CTREE_SUB)
    FOR_EACH (step, node->steps)
      if (step->kind == STEP_ATTEMPT)
        return step->outputs.items[1];
  return NULL;
}

// What a step makes before the fork has to be in the thread's footprint, or the parent would keep it too.
static void hand_over_outputs(Par *par, Thread *thread, const Step *step, const Holding *rest) {
  Body *body = par->body;
  FOR_EACH (output, step->outputs) {
    if (output == rest || output->is_persistent || output->assertion->kind == TERM_PURE)
      continue;
    VECTOR_PUSH(body->arena, thread->frame->inputs, output);
    context_hold(&body->kernel, &par->fork.context, output, term_boolean(body->logic, true));
  }
}

// An operand whose precondition was not proved took everything, for the monitor to look through. If it starts
// with that, the monitor can look before the fork, and what is left over is there for the next operand.
static void attempt_before_fork(Par *par, Thread *thread, Context *pool) {
  Body *body = par->body;
  Ctrees *nodes = &thread->frame->children.items[0]->children;
  size_t count = 0;
  Holding *rest = NULL;
  while (!rest && count < nodes->count &&
         (nodes->items[count]->kind == CTREE_RET || nodes->items[count]->kind == CTREE_SUB))
    rest = rest_of_attempt(nodes->items[count++]);
  if (!context_find(&thread->end, rest))
    return;
  for (size_t index = 0; index < count; index++) {
    append_node(body, nodes->items[index]);
    if (nodes->items[index]->kind == CTREE_SUB)
      FOR_EACH (step, nodes->items[index]->steps)
        hand_over_outputs(par, thread, step, rest);
  }
  *nodes = (Ctrees){nodes->items + count, nodes->count - count, 0};
  context_hold(&body->kernel, &thread->end, rest, term_boolean(body->logic, false));
  context_hold(&body->kernel, pool, rest, term_boolean(body->logic, true));
  context_hold(&body->kernel, &par->fork.context, rest, term_boolean(body->logic, true));
}

static void run_allotted(Par *par) {
  Body *body = par->body;
  Term *never = term_boolean(body->logic, false);
  FOR_EACH (owned, par->pool) {
    Demand demand = allot(par, owned);
    if (demand.share)
      VECTOR_PUSH(body->arena, body->prover.demands, demand);
  }
  flush_steps(body);
  par->fork = body->prover.path;
  Context pool = par->fork.context;
  UseRange outer_siblings = body->siblings;
  size_t first_use = body->prover.uses.count;
  for (size_t position = 0; position < par->count; position++) {
    Context offered = pool;
    OwnedList candidates = context_linear(body->arena, &pool);
    FOR_EACH (owned, candidates) {
      const Thread *owner = map_get(&par->allotted, owned->holding->id);
      if (owner && owner > &par->threads[position])
        context_hold(&body->kernel, &offered, owned->holding, never);
    }
    body->siblings = (UseRange){first_use, body->prover.uses.count};
    par->threads[position] = run_thread(par, position, &offered);
    FOR_EACH (taken, par->threads[position].frame->inputs)
      context_hold(&body->kernel, &pool, taken, never);
    if (body->has_failed && body->elaborator->keeps_going)
      attempt_before_fork(par, &par->threads[position], &pool);
  }
  body->siblings = outer_siblings;
  body->prover.path = par->fork;
}

static void elaborate_threads(Par *par) {
  Body *body = par->body;
  for (unsigned round = 0;; round++) {
    flush_steps(body);
    Checkpoint before = prover_checkpoint(&body->prover);
    if (try_threads(par) && !has_contest(par))
      return;
    prover_rollback(&body->prover, &before);
    body->prover.span = par->expr->span;
    if (is_stopped(body))
      return;
    if (round == MOST_UNFOLDING_ROUNDS || !unfold_contested(par))
      break;
  }
  run_allotted(par);
}

Term *elaborate_par(Body *body, Expr *expr) {
  Par par = {.body = body, .expr = expr, .count = expr->operands.count};
  par.threads = ARENA_ARRAY(body->arena, Thread, par.count);
  elaborate_threads(&par);
  if (is_stopped(body))
    return no_value(body, expr);
  Ctree *node = new_node(body, CTREE_PAR, expr->span);
  Holdings footprint = {0};
  Terms values = {0};
  for (size_t position = 0; position < par.count; position++) {
    const Thread *thread = &par.threads[position];
    VECTOR_PUSH(body->arena, node->children, thread->frame);
    VECTOR_PUSH(body->arena, values, thread->value);
    FOR_EACH (holding, thread->frame->inputs)
      VECTOR_PUSH(body->arena, footprint, holding);
    FOR_EACH (predicate, thread->opened)
      VECTOR_PUSH(body->arena, body->prover.opened, predicate);
    FOR_EACH (diagnostic, thread->diagnostics.list)
      VECTOR_PUSH(body->diagnostics->arena, body->diagnostics->list, diagnostic);
  }
  Enclosure frame;
  Ctree *outer = begin_frame(body, footprint, &frame, expr->span);
  append_node(body, node);
  Context fork = *context_of(body);
  *context_of(body) = context_for_procedure(&fork, EFFECT_ANY);
  for (size_t position = 0; position < par.count; position++)
    context_join_thread(&body->kernel, context_of(body), &fork, &par.threads[position].end);
  body->prover.span = expr->span;
  end_region(body, outer);
  return par.count == 1 ? values.items[0] : term_tuple(body->logic, values);
}
