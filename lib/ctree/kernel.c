// Walks a tree in the order in which it runs, with the context as the index between each node and the next.
// That the indices of a Bind chain is therefore true by construction; each other node has its rule here or
// in leaf.c. Nothing that the elaborator computed is believed.
#include "ctree/kernel.h"

#include "ctree/leaf.h"
#include "ctree/region.h"

// What the node in hand is inside of, innermost first, up to its procedure.
typedef struct Enclosure {
  const struct Enclosure *outer;
  const Ctree *node;
  const Region *region; // Of a Frame, an Atomic or the second thread of a spawning Par.
  OpenInvariant *open;  // At the head of a loop.
  Contexts *exits;      // Of a block.
  size_t first_hidden;  // Of a thread: which of the bound variables are those of the threads to its left.
  size_t end_hidden;
} Enclosure;

typedef struct {
  Kernel *kernel;
  KernelObserver *observer;
  Activation *activation;
  const Enclosure *enclosure;
  bool is_ghost;
} Walk;

static bool check_node(Walk walk, Context *context, const Ctree *node);

static Walk inside(Walk walk, Enclosure *enclosure) {
  enclosure->outer = walk.enclosure;
  walk.enclosure = enclosure;
  return walk;
}

static bool check_body(Walk walk, Context *context, const Ctree *node) {
  return node->children.count == 1 ? check_node(walk, context, node->children.items[0])
                                   : refuse(walk.kernel, "a node does not have one body");
}

static bool check_closed_body(Walk walk, Context *context, const Ctree *node) {
  return check_body(walk, context, node) &&
         (context->is_dead || refuse(walk.kernel, "a body falls off its end"));
}

static bool check_bind(Walk walk, Context *context, const Ctree *node) {
  FOR_EACH (child, node->children)
    if (!check_node(walk, context, child))
      return false;
  return true;
}

static bool check_region(Walk walk, Context *context, const Ctree *node, const Region *region) {
  Enclosure enclosure = {.node = node, .region = region};
  return check_body(inside(walk, &enclosure), context, node) && leave_region(walk.kernel, context, region);
}

static bool check_frame(Walk walk, Context *context, const Ctree *node) {
  Region region;
  return enter_frame(walk.kernel, context, node->inputs, &region) &&
         check_region(walk, context, node, &region);
}

static bool check_atomic(Walk walk, Context *context, const Ctree *node) {
  Region region = enter_atomic(context);
  return check_region(walk, context, node, &region);
}

static void observe_entry(Walk walk, const Context *context, const Ctree *node) {
  if (walk.observer)
    walk.observer->enter(walk.observer, node, context_assertion(walk.kernel->logic, context, true));
}

static void observe_exit(Walk walk, const Context *context, const Ctree *node) {
  if (walk.observer)
    walk.observer->leave(walk.observer, node,
                         context->is_dead ? NULL : context_assertion(walk.kernel->logic, context, true));
}

// Takes the thread's footprint out of `rest`, which is how footprints come to be disjoint. A thread starts
// from the facts at the fork, since another thread's facts hold only if that one ends. Nor may it
// mention another's variables, which would let it act on values that are yet to be chosen.
static bool check_thread(Walk walk, Context *rest, const Ctree *frame, Enclosure *enclosure, Context *end) {
  if (frame->kind != CTREE_FRAME)
    return refuse(walk.kernel, "a thread has no footprint");
  *end = *rest;
  if (!context_enter_frame(walk.kernel, end, frame->inputs, rest))
    return false;
  observe_entry(walk, end, frame);
  if (!check_body(inside(walk, enclosure), end, frame))
    return false;
  observe_exit(walk, end, frame);
  return true;
}

static bool check_par(Walk walk, Context *context, const Ctree *node) {
  Kernel *kernel = walk.kernel;
  if (context->allowance != ALLOWANCE_ANY || walk.is_ghost || (node->is_spawn && node->children.count != 2))
    return refuse(kernel, "a Par is in ghost or atomic code");
  Region region = {.kind = CTREE_PAR, .outer = *context};
  Context rest = *context;
  Context joined = context_for_procedure(context, EFFECT_ANY);
  size_t first_bound = kernel->bound.count;
  size_t end_hidden = first_bound;
  FOR_EACH (frame, node->children) {
    bool is_parent = node->is_spawn && frame_index == 1;
    hide_variables(kernel, end_hidden, kernel->bound.count, true);
    end_hidden = kernel->bound.count;
    Enclosure enclosure = {.node = node,
                           .region = is_parent ? &region : NULL,
                           .first_hidden = first_bound,
                           .end_hidden = end_hidden};
    Context end;
    if (!check_thread(walk, &rest, frame, &enclosure, &end))
      return false;
    if (is_parent) {
      joined = end;
      if (!leave_region(kernel, &joined, &region))
        return false;
    } else {
      region.thread = end;
      context_join_thread(kernel, &joined, &region.outer, &end);
    }
  }
  hide_variables(kernel, first_bound, end_hidden, false);
  *context = joined;
  return rest.linear_count == 0 ||
         refuse(kernel, "something is owned that no thread takes and nothing frames");
}

static bool check_branch(Walk walk, Context *context, const Ctree *node) {
  Kernel *kernel = walk.kernel;
  if (node->terms.count != 1 || node->children.count != 2 || !check_scope(kernel, node->terms.items[0]) ||
      node->terms.items[0]->type->kind != TYPE_BOOL)
    return refuse(kernel, "a branch does not have a condition and two arms");
  Term *condition = resolve(kernel, node->terms.items[0]);
  Context then = *context;
  Context otherwise = *context;
  then.facts = facts_add(kernel->logic, context->facts, condition);
  otherwise.facts = facts_add(kernel->logic, context->facts, term_not(kernel->logic, condition));
  return check_node(walk, &then, node->children.items[0]) &&
         check_node(walk, &otherwise, node->children.items[1]) &&
         context_join(kernel, condition, &then, &otherwise, context);
}

static bool check_loop(Walk walk, Context *context, const Ctree *node) {
  Enclosure enclosure = {.node = node, .open = context->open};
  return enter_loop(walk.kernel, context, node) && check_closed_body(inside(walk, &enclosure), context, node);
}

// The selector is bound after the body, so nothing inside can constrain it.
static bool check_block(Walk walk, Context *context, const Ctree *node) {
  Contexts exits = {0};
  Enclosure enclosure = {.node = node, .exits = &exits};
  if (!check_closed_body(inside(walk, &enclosure), context, node) ||
      !bind_variable(walk.kernel, node->result))
    return false;
  return node->result->type->kind == TYPE_INT ? join_exits(walk.kernel, node, exits, context)
                                              : refuse(walk.kernel, "the selector of a block is no integer");
}

// The enclosure that a jump goes to, or with no target whether it can leave the procedure.
static bool find_target(Walk walk, const Ctree *target, const Enclosure **found) {
  const Enclosure *enclosure = walk.enclosure;
  while (enclosure && enclosure->node != target &&
         (enclosure->node->kind == CTREE_LOOP || enclosure->node->kind == CTREE_BLOCK))
    enclosure = enclosure->outer;
  *found = enclosure;
  return (enclosure ? enclosure->node : NULL) == target ||
         refuse(walk.kernel, "a jump crosses a frame, an atomic block or a thread");
}

static bool check_break(Walk walk, Context *context, const Ctree *node) {
  const Enclosure *block = NULL;
  if (!find_target(walk, node->target, &block) || !block || !block->exits ||
      block->exits->count != node->exit)
    return refuse(walk.kernel, "a Break is not the next exit of a block around it");
  VECTOR_PUSH(walk.kernel->arena, *block->exits, *context);
  context->is_dead = true;
  return true;
}

static bool check_continue(Walk walk, Context *context, const Ctree *node) {
  const Enclosure *loop = NULL;
  if (!find_target(walk, node->target, &loop) || !loop || loop->node->kind != CTREE_LOOP ||
      loop->open != context->open)
    return refuse(walk.kernel, "a Continue does not go to a loop around it");
  return apply_leaf(walk.kernel, context, walk.activation, node);
}

static bool check_leave(Walk walk, Context *context, const Ctree *node) {
  const Enclosure *enclosure = walk.enclosure;
  while (enclosure && (enclosure->node->kind == CTREE_LOOP || enclosure->node->kind == CTREE_BLOCK))
    enclosure = enclosure->outer;
  if (!enclosure || !enclosure->region)
    return refuse(walk.kernel, "there is nothing to leave");
  walk.enclosure = enclosure->outer;
  hide_variables(walk.kernel, enclosure->first_hidden, enclosure->end_hidden, false);
  bool is_valid =
      leave_region(walk.kernel, context, enclosure->region) && check_closed_body(walk, context, node);
  hide_variables(walk.kernel, enclosure->first_hidden, enclosure->end_hidden, true);
  return is_valid;
}

// A postcondition that named a variable of the body would be proved of one value and then used of any.
static bool check_postcondition_scope(Kernel *kernel, const Contract *contract) {
  Variable *result = contract->result;
  Term *any_result = term_constant(kernel->logic, TERM_ARBITRARY, result->type);
  return check_scope(kernel, term_replace(kernel->logic, contract->postcondition, (Variables){&result, 1, 0},
                                          TERMS(any_result)));
}

// `captured` is what the procedure owns beside its precondition, if anything.
static bool check_procedure(Walk walk, const Context *outer, const Procedure *procedure, Holding *captured) {
  Kernel *kernel = walk.kernel;
  if (!procedure || !procedure->body)
    return refuse(kernel, "a procedure has no body");
  Activation activation = {.procedure = procedure};
  Walk inner = {.kernel = kernel, .observer = walk.observer, .activation = &activation};
  Context context = context_for_procedure(outer, procedure->contract.effect);
  if (captured &&
      !produce(kernel, &context, term_boolean(kernel->logic, true), captured, captured->assertion))
    return false;
  return enter_procedure(kernel, &context, procedure) &&
         check_postcondition_scope(kernel, &procedure->contract) &&
         check_node(inner, &context, procedure->body) &&
         (context.is_dead || refuse(kernel, "a procedure falls off its end"));
}

static bool check_closure(Walk walk, Context *context, const Ctree *node) {
  return check_procedure(walk, context, node->procedure, NULL) && bind_variable(walk.kernel, node->result);
}

static bool check_prove(Walk walk, Context *context, const Ctree *node) {
  Kernel *kernel = walk.kernel;
  Term *always = term_boolean(kernel->logic, true);
  if (!node->procedure || node->inputs.count != 1 || node->outputs.count != 2 || !node->outputs.items[1] ||
      !check_scope(kernel, node->outputs.items[1]->assertion))
    return refuse(kernel, "a Prove does not say what it trades");
  const Contract *contract = &node->procedure->contract;
  if (contract->effect != EFFECT_GHOST || contract->opens.count > 0 ||
      (!node->is_wand && !term_is_emp(contract->precondition)))
    return refuse(kernel, "the block of a Prove is not a closed ghost proof");
  Holding *captured = node->outputs.items[1];
  return consume(kernel, context, always, node->inputs.items[0], captured->assertion) &&
         check_procedure(walk, context, node->procedure, captured) &&
         produce(kernel, context, always, node->outputs.items[0], proved_assertion(kernel, node));
}

static bool check_leaf(Walk walk, Context *context, const Ctree *node) {
  const Enclosure *crossed = NULL;
  bool ends_procedure = node->kind == CTREE_RETURN || (node->kind == CTREE_CALL && node->is_tail);
  return (!ends_procedure || find_target(walk, NULL, &crossed)) &&
         apply_leaf(walk.kernel, context, walk.activation, node);
}

static bool check_by_kind(Walk walk, Context *context, const Ctree *node) {
  switch (node->kind) {
  case CTREE_BIND:
    return check_bind(walk, context, node);
  case CTREE_PAR:
    return check_par(walk, context, node);
  case CTREE_FRAME:
    return check_frame(walk, context, node);
  case CTREE_ATOMIC:
    return check_atomic(walk, context, node);
  case CTREE_BRANCH:
    return check_branch(walk, context, node);
  case CTREE_LOOP:
    return check_loop(walk, context, node);
  case CTREE_CONTINUE:
    return check_continue(walk, context, node);
  case CTREE_BLOCK:
    return check_block(walk, context, node);
  case CTREE_BREAK:
    return check_break(walk, context, node);
  case CTREE_LEAVE:
    return check_leave(walk, context, node);
  case CTREE_CLOSURE:
    return check_closure(walk, context, node);
  case CTREE_PROVE:
    return check_prove(walk, context, node);
  default:
    return check_leaf(walk, context, node);
  }
}

static bool check_node(Walk walk, Context *context, const Ctree *node) {
  // What follows a jump never runs, so there is nothing to check.
  if (context->is_dead)
    return true;
  walk.kernel->span = node->span;
  bool does_something = node->kind == CTREE_ACT || node->kind == CTREE_CALL || node->kind == CTREE_LOOP;
  if (walk.is_ghost && does_something && !node->is_ghost)
    return refuse(walk.kernel, "concrete code is inside ghost code");
  walk.is_ghost |= node->is_ghost;
  observe_entry(walk, context, node);
  if (!check_by_kind(walk, context, node))
    return false;
  observe_exit(walk, context, node);
  return true;
}

Refusal kernel_validate(Logic *logic, Solver *solver, const Procedure *procedure, KernelObserver *observer) {
  Kernel kernel = {.logic = logic, .arena = arena_create(), .solver = solver, .span = procedure->span};
  solver_set_viewpoint(solver, (Viewpoint){procedure->module, NO_HORIZON});
  Context empty = {0};
  check_procedure((Walk){.kernel = &kernel, .observer = observer}, &empty, procedure, NULL);
  arena_destroy(kernel.arena);
  return kernel.refusal;
}
