// Describes trees. The kernel's observer records the indices of each node, and then the tree is walked.
#include "report/tree_view.h"

#include "base/intern.h"

#include <string.h>

typedef struct {
  Term *precondition;
  Term *postcondition;
} Indices;

// Gives the variables of one tree distinct names, in the order that they are shown.
typedef struct {
  Interner names;
  Map uses;  // From an interned name to how many variables have had it.
  Map named; // The variables, by id, whose names are settled.
} Naming;

typedef struct {
  KernelObserver observer; // First, so that the callbacks can find the rest.
  Arena *arena;
  Logic *logic;
  Map indices; // From a node to its Indices.
  Naming *naming;
} Viewer;

static void enter_node(KernelObserver *observer, const Ctree *node, Term *precondition) {
  Viewer *viewer = (Viewer *)observer;
  Indices *indices = ARENA_NEW(viewer->arena, Indices);
  indices->precondition = precondition;
  map_put(viewer->arena, &viewer->indices, pointer_key(node), indices);
}

static void leave_node(KernelObserver *observer, const Ctree *node, Term *postcondition) {
  Indices *indices = map_get(&((Viewer *)observer)->indices, pointer_key(node));
  indices->postcondition = postcondition;
}

// Intermediate values become `_1`, `_2`, and a second `n` becomes `n#2`.
static void settle_name(const Viewer *viewer, Variable *variable) {
  Naming *naming = viewer->naming;
  if (map_get(&naming->named, variable->id))
    return;
  map_put(viewer->arena, &naming->named, variable->id, variable);
  // A name such as `!r` would stop being true at the next write.
  bool has_name = variable->name && variable->name[0] != '!';
  const char *name = intern(&naming->names, has_name ? variable->name : "_");
  size_t *uses = map_get(&naming->uses, pointer_key(name));
  if (!uses) {
    uses = ARENA_NEW(viewer->arena, size_t);
    map_put(viewer->arena, &naming->uses, pointer_key(name), uses);
  }
  ++*uses;
  if (strcmp(name, "_") == 0)
    variable->name = arena_format(logic_arena(viewer->logic), "_%zu", *uses);
  else if (*uses > 1)
    variable->name = arena_format(logic_arena(viewer->logic), "%s#%zu", name, *uses);
}

static const char *show(const Viewer *viewer, Term *term) {
  if (!term)
    return NULL;
  Arena *scratch = arena_create();
  Variables variables = term_variables(scratch, term);
  FOR_EACH (variable, variables)
    settle_name(viewer, variable);
  arena_destroy(scratch);
  return term_show(viewer->arena, term);
}

static const char *show_terms(const Viewer *viewer, Terms terms) {
  Text text = {.arena = viewer->arena};
  FOR_EACH (term, terms)
    text_format(&text, "%s%s", term_index > 0 ? ", " : "", term ? show(viewer, term) : "_");
  return text_string(&text);
}

static const char *show_variables(const Viewer *viewer, Variables variables) {
  Terms terms = {0};
  FOR_EACH (variable, variables)
    VECTOR_PUSH(viewer->arena, terms, variable->term);
  return show_terms(viewer, terms);
}

static const char *show_holdings(const Viewer *viewer, Holdings holdings) {
  Terms terms = {0};
  FOR_EACH (holding, holdings)
    if (holding && holding->assertion)
      VECTOR_PUSH(viewer->arena, terms, holding->assertion);
  return terms.count > 0 ? show_terms(viewer, terms) : "emp";
}

static const char *rule_name(StepKind kind) {
  switch (kind) {
  case STEP_GOAL:
    return "prove";
  case STEP_ABSURD:
    return "absurd";
  case STEP_REWRITE:
    return "rewrite";
  case STEP_DROP:
    return "drop";
  case STEP_STAR_INTRO:
    return "join";
  case STEP_STAR_ELIM:
    return "separate";
  case STEP_EXISTS_INTRO:
    return "witness";
  case STEP_EXISTS_ELIM:
    return "open";
  case STEP_CASE_INTRO:
    return "close case";
  case STEP_CASE_ELIM:
    return "open case";
  case STEP_OR_INTRO:
    return "close or";
  case STEP_OR_ELIM:
    return "open or";
  case STEP_AND_INTRO:
    return "close and";
  case STEP_AND_ELIM:
    return "open and";
  case STEP_FORALL_ELIM:
    return "instantiate";
  case STEP_FOLD:
    return "fold";
  case STEP_UNFOLD:
    return "unfold";
  case STEP_SPLIT:
    return "split";
  case STEP_GATHER:
    return "gather";
  case STEP_COMPARE:
    return "compare";
  case STEP_ASSERT:
    return "assert";
  case STEP_LEARN:
    return "learn";
  case STEP_CHOOSE:
    return "choose";
  case STEP_ASSUME:
    return "assume";
  case STEP_ATTEMPT:
    return "attempt";
  }
  return "step";
}

static const char *step_detail(const Viewer *viewer, const Step *step) {
  if (step->kind == STEP_GOAL || step->kind == STEP_ASSUME)
    return show(viewer, step->term);
  if (step->kind == STEP_ASSERT || step->kind == STEP_LEARN)
    return "";
  const char *inputs = show_holdings(viewer, step->inputs);
  if (step->outputs.count == 0)
    return inputs;
  return arena_format(viewer->arena, "%s  ~>  %s", inputs, show_holdings(viewer, step->outputs));
}

static void view_steps(const Viewer *viewer, NodeView *view, Steps steps, unsigned depth) {
  FOR_EACH (step, steps) {
    const char *guard = step->guard && !term_is_true(step->guard) ? show(viewer, step->guard) : NULL;
    VECTOR_PUSH(viewer->arena, view->steps,
                ((StepView){rule_name(step->kind), step_detail(viewer, step), guard, depth}));
    size_t sides = step->kind == STEP_AND_INTRO ? 2 : step->sides != NULL;
    for (size_t side = 0; side < sides; side++)
      view_steps(viewer, view, step->sides[side].steps, depth + 1);
  }
}

static const char *kind_name(CtreeKind kind) {
  switch (kind) {
  case CTREE_RET:
    return "Ret";
  case CTREE_ACT:
    return "Act";
  case CTREE_BIND:
    return "Bind";
  case CTREE_PAR:
    return "Par";
  case CTREE_FRAME:
    return "Frame";
  case CTREE_SUB:
    return "Sub";
  case CTREE_ATOMIC:
    return "Atomic";
  case CTREE_BRANCH:
    return "Branch";
  case CTREE_CALL:
    return "Call";
  case CTREE_RETURN:
    return "Return";
  case CTREE_LOOP:
    return "Loop";
  case CTREE_CONTINUE:
    return "Continue";
  case CTREE_BLOCK:
    return "Block";
  case CTREE_BREAK:
    return "Break";
  case CTREE_LEAVE:
    return "Leave";
  case CTREE_UNREACHABLE:
    return "Unreachable";
  case CTREE_CLOSURE:
    return "Closure";
  case CTREE_PROVE:
    return "Prove";
  }
  return "Node";
}

static const char *procedure_heading(const Viewer *viewer, const Procedure *procedure, const char *name) {
  static const char *const keywords[] = {[EFFECT_GHOST] = "ghost fn",
                                         [EFFECT_ATOMIC] = "atomic fn",
                                         [EFFECT_ACTION] = "action",
                                         [EFFECT_ANY] = "fn"};
  const char *trust = procedure->foreign ? "extern " : "trusted ";
  return arena_format(viewer->arena, "%s%s%s%s(%s)", procedure->is_trusted ? trust : "",
                      keywords[procedure->contract.effect], *name ? " " : "", name,
                      show_variables(viewer, procedure->contract.parameters));
}

static const char *node_operation(const Viewer *viewer, const Ctree *node) {
  Arena *arena = viewer->arena;
  const char *terms = show_terms(viewer, node->terms);
  switch (node->kind) {
  case CTREE_ACT:
    return arena_format(arena, "%s(%s)", action_name(node->action), terms);
  case CTREE_CALL:
    return arena_format(arena, "%s(%s)",
                        node->procedure ? node->procedure->name : show(viewer, node->closure), terms);
  case CTREE_PAR:
    return node->is_spawn ? "spawn" : "";
  case CTREE_LOOP:
    return node->variables.count > 0
               ? arena_format(arena, "%s from %s", show_variables(viewer, node->variables), terms)
               : "";
  case CTREE_CLOSURE:
  case CTREE_PROVE:
    return procedure_heading(viewer, node->procedure, "");
  default:
    return terms;
  }
}

static const char *node_detail(const Viewer *viewer, const Ctree *node) {
  const char *operation = node_operation(viewer, node);
  bool names_result = node->result && *operation && node->result->type != term_unit(viewer->logic)->type;
  return names_result ? arena_format(viewer->arena, "%s = %s", show(viewer, node->result->term), operation)
                      : operation;
}

static void add_conjuncts(Arena *arena, Terms *conjuncts, Term *slprop) {
  if (slprop->kind == TERM_STAR) {
    FOR_EACH (operand, slprop->operands)
      add_conjuncts(arena, conjuncts, operand);
  } else if (!term_is_emp(slprop)) {
    VECTOR_PUSH(arena, *conjuncts, slprop);
  }
}

// The conjuncts of `whole` that are left once each of `footprint` has taken one.
static Term *frame_around(const Viewer *viewer, Term *whole, Term *footprint) {
  Terms held = {0};
  Terms lent = {0};
  add_conjuncts(viewer->arena, &held, whole);
  add_conjuncts(viewer->arena, &lent, footprint);
  Terms rest = {0};
  FOR_EACH (conjunct, held) {
    size_t at = 0;
    while (at < lent.count && lent.items[at] != conjunct)
      at++;
    if (at < lent.count)
      lent.items[at] = lent.items[--lent.count];
    else
      VECTOR_PUSH(viewer->arena, rest, conjunct);
  }
  return term_star(viewer->logic, rest);
}

static Indices indices_of(const Viewer *viewer, const Ctree *node) {
  const Indices *indices = map_get(&viewer->indices, pointer_key(node));
  return indices ? *indices : (Indices){0};
}

static NodeView *view_node(const Viewer *viewer, const Ctree *node) {
  Indices indices = indices_of(viewer, node);
  NodeView *view = ARENA_NEW(viewer->arena, NodeView);
  *view = (NodeView){.kind = kind_name(node->kind), .span = node->span, .is_ghost = node->is_ghost};
  view->precondition = show(viewer, indices.precondition);
  view->detail = node_detail(viewer, node);
  if (node->kind == CTREE_SUB)
    view_steps(viewer, view, node->steps, 0);
  Term *footprint =
      node->kind == CTREE_FRAME ? indices_of(viewer, node->children.items[0]).precondition : NULL;
  if (footprint && indices.precondition)
    view->frame = show(viewer, frame_around(viewer, indices.precondition, footprint));
  FOR_EACH (child, node->children)
    VECTOR_PUSH(viewer->arena, view->children, view_node(viewer, child));
  if ((node->kind == CTREE_CLOSURE || node->kind == CTREE_PROVE) && node->procedure->body)
    VECTOR_PUSH(viewer->arena, view->children, view_node(viewer, node->procedure->body));
  view->postcondition = show(viewer, indices.postcondition);
  return view;
}

TreeView view_tree(Arena *arena, Logic *logic, Solver *solver, const Procedure *procedure) {
  Naming naming = {.names.arena = arena};
  Viewer viewer = {.observer = {enter_node, leave_node}, .arena = arena, .logic = logic, .naming = &naming};
  TreeView view = {.name = procedure->name, .span = procedure->span, .is_trusted = procedure->is_trusted};
  view.heading = procedure_heading(&viewer, procedure, procedure->name);
  view.precondition = show(&viewer, procedure->contract.precondition);
  view.postcondition = show(&viewer, procedure->contract.postcondition);
  if (procedure->body && !procedure->is_trusted) {
    solver_set_viewpoint(solver, (Viewpoint){procedure->module, NO_HORIZON});
    view.refusal = kernel_validate(logic, solver, procedure, &viewer.observer);
  }
  if (procedure->body && !view.refusal.reason)
    view.body = view_node(&viewer, procedure->body);
  return view;
}
