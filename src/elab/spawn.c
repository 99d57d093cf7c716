// `let t = spawn f(x); rest` becomes
//
//   let t = new_thread(Q);
//   Par({ f(x); finish(t); }, rest)
//
// where Q is the call's postcondition. The two functions are the `thread` module's, like any others.
#include "elab/body.h"

#include <string.h>

static Declaration *thread_declaration(const Statement *spawn, const char *name) {
  const Module *module = source_type_resolve(spawn->pattern->type)->declaration->module;
  FOR_EACH (declaration, module->declarations)
    if (strcmp(declaration->name, name) == 0 && declaration->kind != DECLARATION_STRUCT)
      return declaration;
  return NULL;
}

static Term *call_library(Body *body, const Statement *spawn, const char *name, Term *argument) {
  Callee callee = callee_for(body, thread_declaration(spawn, name), (Types){0});
  Terms arguments = unknown_arguments(body, &callee);
  arguments.items[0] = argument;
  return perform_call(body, &callee, prepare_call(body, &callee, arguments, spawn->value->span), NULL);
}

static Term *promised_by(Body *body, const Callee *callee, const Ctree *call) {
  Substitution substitution = call_substitution(&body->kernel, call, resolve_all(&body->kernel, call->terms));
  substitution_add(body->logic, &substitution, callee->contract->result, term_unit(body->logic));
  return instantiate_call(&body->kernel, call, &substitution, callee->contract->postcondition);
}

static Holding *take_running(Body *body, const Statement *spawn, Term *thread, Term *promise) {
  Function *running = lower_function(body->elaborator->lowering, thread_declaration(spawn, "running"));
  Goal goal = {.assertion = term_call(body->logic, running, (Types){0}, TERMS(thread, promise))};
  return need_goal(body, goal, (Need){.span = spawn->value->span, .subject = "this `spawn`"}).holding;
}

static Ctree *add_thread(Body *body, Ctree *par, OwnedList owned_by_it, Span span) {
  Ctree *frame = new_node(body, CTREE_FRAME, span);
  FOR_EACH (owned, owned_by_it)
    VECTOR_PUSH(body->arena, frame->inputs, owned->holding);
  VECTOR_PUSH(body->arena, par->children, frame);
  return frame;
}

Term *elaborate_spawn(Body *body, Expr *block, size_t position) {
  Statement *spawn = block->statements.items[position];
  Callee callee;
  body->spawned = spawn->value;
  Ctree *call = prepare_call_expr(body, spawn->value, &callee);
  if (!call)
    return no_value(body, block);
  Term *promise = promised_by(body, &callee, call);
  Term *thread = call_library(body, spawn, "new_thread", promise);
  bind_pattern(body, spawn, thread);
  Holdings footprint = {0};
  VECTOR_PUSH(body->arena, footprint, take_running(body, spawn, thread, promise));
  if (is_stopped(body))
    return no_value(body, block);
  if (context_find(context_of(body), call->inputs.items[0]) && !call->inputs.items[0]->is_persistent)
    VECTOR_PUSH(body->arena, footprint, call->inputs.items[0]);

  Ctree *par = new_node(body, CTREE_PAR, spawn->span);
  par->is_spawn = true;
  append_node(body, par);
  ProofPath parent = body->prover.path;
  Enclosure enclosure = {.region = {.kind = CTREE_PAR, .outer = parent.context}};
  context_enter_frame(&body->kernel, context_of(body), footprint, &parent.context);
  Ctree *outer = begin_child(
      body, add_thread(body, par, context_linear(body->arena, context_of(body)), spawn->value->span));
  size_t opened = body->prover.opened.count;
  perform_call(body, &callee, call, NULL);
  call_library(body, spawn, "finish", thread);
  drop_rest(body, NULL, spawn->value->span, "the end of this thread");
  end_child(body, outer);
  enclosure.region.thread = *context_of(body);

  body->prover.path = parent;
  body->prover.opened.count = opened;
  Ctree *rest = add_thread(body, par, context_linear(body->arena, context_of(body)), block->span);
  VECTOR_PUSH(body->arena, body->open_frames, rest);
  outer = begin_region(body, rest, &enclosure);
  Term *value = elaborate_block(body, block, position + 1, NULL);
  end_region(body, outer);
  return value;
}
