// The body of a procedure, closure or proof block: from owning its precondition to a Return on every path.
#include "elab/body.h"

static void elaborate_routine_block(Body *body, const RoutineBody *source) {
  elaborate_expr(body, source->block, &(Finish){.kind = FINISH_RETURN});
}

RoutineBody routine_of_block(Expr *block) {
  return (RoutineBody){elaborate_routine_block, block};
}

Procedure *new_nested_procedure(Body *body, const char *name, Contract contract, Span span) {
  const Module *module = body->declaration->module;
  Procedure *procedure = ARENA_NEW(body->arena, Procedure);
  *procedure = (Procedure){.name = name,
                           .span = span,
                           .module = module->file,
                           .is_library = module->is_library,
                           .contract = contract,
                           .is_trusted = body->is_trusted};
  return procedure;
}

static void enter(Body *body, Procedure *procedure, Holding *captured) {
  const Outline *outline = procedure->contract.precondition_outline;
  body->prover.span = outline && outline->span.file ? outline->span : procedure->span;
  procedure->entry = prover_new_holding(&body->prover);
  if (captured)
    produce(&body->kernel, context_of(body), term_boolean(body->logic, true), captured, captured->assertion);
  if (!enter_procedure(&body->kernel, context_of(body), procedure))
    return;
  prover_absorb(&body->prover, captured);
  prover_absorb(&body->prover, procedure->entry);
}

void elaborate_routine(Body *body, Procedure *procedure, Routine routine, Holding *captured,
                       const RoutineBody *source) {
  Prover *prover = &body->prover;
  Checkpoint outside = prover_checkpoint(prover);
  Routine *outer_routine = body->routine;
  Ctree *outer_sequence = body->sequence;
  Trie *outer_locals = body->scope.locals;
  bool was_ghost = body->is_ghost;
  routine.activation.procedure = procedure;
  routine.outside = &outside.path.context;
  body->routine = &routine;
  body->is_ghost = procedure->contract.effect == EFFECT_GHOST;
  body->sequence = new_node(body, CTREE_BIND, procedure->span);
  procedure->body = body->sequence;
  *context_of(body) = context_for_procedure(&outside.path.context, procedure->contract.effect);
  if (!body->is_trusted)
    enter(body, procedure, captured);
  source->elaborate(body, source);
  end_child(body, outer_sequence);
  prover_rollback(prover, &outside);
  body->routine = outer_routine;
  body->scope.locals = outer_locals;
  body->is_ghost = was_ghost;
}
