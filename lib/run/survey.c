// Searches of trees and terms.
#include "run/survey.h"

enum {
  EXPANDED_SIZE_LIMIT = 24
};

static const bool ANSWERS[] = {false, true};

static bool is_nested_procedure(const Ctree *tree) {
  return tree->kind == CTREE_CLOSURE || tree->kind == CTREE_PROVE;
}

static bool allocates_pcm_cell(const Ctree *tree) {
  if (!tree)
    return false;
  if (tree->kind == CTREE_ACT)
    return tree->action == ACTION_ALLOC && tree->result->type->kind == TYPE_CELL;
  FOR_EACH (child, tree->children)
    if (allocates_pcm_cell(child))
      return true;
  return is_nested_procedure(tree) && allocates_pcm_cell(tree->procedure->body);
}

bool program_has_pcm_cells(const Program *program) {
  FOR_EACH (procedure, program->procedures)
    if (allocates_pcm_cell(procedure->body))
      return true;
  return false;
}

bool tree_may_act(const Ctree *tree) {
  if (tree->is_ghost)
    return false;
  FOR_EACH (child, tree->children)
    if (tree_may_act(child))
      return true;
  return tree->kind == CTREE_ACT || tree->kind == CTREE_CALL;
}

bool assertion_is_pure(Term *assertion) {
  switch (assertion->kind) {
  case TERM_PURE:
    return true;
  case TERM_IF:
  case TERM_STAR:
  case TERM_CONJUNCTION:
  case TERM_DISJUNCTION:
  case TERM_EXISTS:
  case TERM_FORALL:
    FOR_EACH (operand, assertion->operands)
      if (operand->type->kind == TYPE_SLPROP && !assertion_is_pure(operand))
        return false;
    return true;
  default:
    return false;
  }
}

static bool steps_leave_doubt(Steps steps) {
  FOR_EACH (step, steps) {
    if (step->is_unproved || step->kind == STEP_ASSUME || step->kind == STEP_ATTEMPT)
      return true;
    size_t side_count = step->kind == STEP_AND_INTRO ? 2 : step->kind == STEP_ASSERT;
    for (size_t side = 0; side < side_count; side++)
      if (steps_leave_doubt(step->sides[side].steps))
        return true;
  }
  return false;
}

static bool tree_leaves_doubt(Arena *arena, Map *visited, const Ctree *tree) {
  if (!tree || map_get(visited, pointer_key(tree)))
    return false;
  map_put(arena, visited, pointer_key(tree), tree);
  if (tree->kind == CTREE_SUB)
    return steps_leave_doubt(tree->steps);
  if (tree->kind == CTREE_CALL || is_nested_procedure(tree))
    return !tree->procedure || tree_leaves_doubt(arena, visited, tree->procedure->body);
  FOR_EACH (child, tree->children)
    if (tree_leaves_doubt(arena, visited, child))
      return true;
  return false;
}

// Whether the procedure, or one that it calls, has something that only the monitor can test.
static bool procedure_leaves_doubt(Image *image, const Procedure *procedure) {
  const bool *known = map_get(&image->doubts, pointer_key(procedure));
  if (known)
    return *known;
  Arena *scratch = arena_create();
  Map visited = {0};
  bool has_doubt = tree_leaves_doubt(scratch, &visited, procedure->body);
  arena_destroy(scratch);
  map_put(image->arena, &image->doubts, pointer_key(procedure), &ANSWERS[has_doubt]);
  return has_doubt;
}

bool call_is_lemma(Image *image, const Ctree *call) {
  const Contract *contract = call->procedure ? &call->procedure->contract : call->contract;
  if (contract->effect != EFFECT_GHOST || contract->result->type != type_unit(image->logic) ||
      !assertion_is_pure(contract->precondition) || !assertion_is_pure(contract->postcondition))
    return false;
  return !image->may_fail || (call->procedure && !procedure_leaves_doubt(image, call->procedure));
}

bool term_is_suspended(Term *term) {
  if (term->type->kind != TYPE_SLPROP)
    return term->kind == TERM_LAMBDA;
  switch (term->kind) {
  case TERM_VARIABLE:
  case TERM_ARBITRARY:
  case TERM_FIELD:
  case TERM_INDEX:
    return false;
  case TERM_CALL: // A generic function may hand back an slprop that it was given.
    return !term->function->body || term->function->body->type->kind == TYPE_SLPROP;
  default:
    return true;
  }
}

static bool has_calls(Term *term) {
  FOR_EACH (operand, term->operands)
    if (has_calls(operand))
      return true;
  return term->kind == TERM_CALL || term->kind == TERM_APPLY;
}

// Only bodies without calls are expanded, so the result is never much larger than the call.
Term *term_expanded(Image *image, Term *term) {
  const Function *function = term->kind == TERM_CALL ? term->function : NULL;
  if (!function || !function->body || function->precondition ||
      (function->postcondition && image->program->is_unchecked) || term->type->kind == TYPE_SLPROP ||
      function->body->size > EXPANDED_SIZE_LIMIT || has_calls(function->body))
    return term;
  return term_instantiate(image->logic, term, function->body);
}

static bool operation_is_costly(Term *term) {
  switch (term->kind) {
  case TERM_CALL:
  case TERM_APPLY:
  case TERM_FORALL:
  case TERM_EXISTS:
  case TERM_ONE:
  case TERM_COMPOSABLE:
  case TERM_OP:
  case TERM_ACCEPTS:
  case TERM_STEP:
  case TERM_RANK:
  case TERM_COUNT:
  case TERM_IS_PREFIX:
  case TERM_IS_SUBSET:
  case TERM_UNION:
  case TERM_INTERSECTION:
  case TERM_DIFFERENCE:
  case TERM_KEYS:
    return true;
  case TERM_EQUAL:
  case TERM_CONCAT: {
    TypeKind kind = term_operand(term, 0)->type->kind;
    return kind == TYPE_SEQ || kind == TYPE_SET || kind == TYPE_MAP;
  }
  default:
    return false;
  }
}

bool term_is_costly(Image *image, Term *term) {
  const bool *known = map_get(&image->costs, term->id);
  if (known)
    return *known;
  if (term_is_suspended(term))
    return false;
  Term *expanded = term_expanded(image, term);
  bool is_costly = operation_is_costly(expanded);
  for (size_t index = 0; !is_costly && index < expanded->operands.count; index++)
    is_costly = term_is_costly(image, term_operand(expanded, index));
  map_put(image->arena, &image->costs, term->id, &ANSWERS[is_costly]);
  return is_costly;
}
