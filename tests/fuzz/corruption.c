// Each corruption rewrites a copy of one node, which then stands in the tree while the kernel looks at it.
// Anything follows where the facts are contradictory, so a tree that is accepted is a finding only if the
// kernel does not also accept `false` at that place.
#include "fuzz/corruption.h"

#include "schedule/random.h"

enum {
  CORRUPTIONS = 6,
  ATTEMPTS = 400
};

typedef struct {
  KernelObserver observer; // First, so that the observer is the whole.
  Logic *logic;
  Arena *arena;
  Solver *solver;
  Random random;
  const Procedure *procedure;
  Ctrees nodes;    // Those that the kernel visits, which leaves out what follows a jump.
  size_t position; // Of the chosen step, if the node is a Sub.
  uint32_t next_holding;
} Vandal;

static void note_node(KernelObserver *observer, const Ctree *node, Term *precondition) {
  (void)precondition;
  Vandal *vandal = (Vandal *)observer;
  VECTOR_PUSH(vandal->arena, vandal->nodes, (Ctree *)node);
}

static void ignore_node(KernelObserver *observer, const Ctree *node, Term *postcondition) {
  (void)observer;
  (void)node;
  (void)postcondition;
}

#define COPY(vandal, item) arena_copy((vandal)->arena, item, sizeof *(item))
#define UNSHARE(vandal, vector)                                                                              \
  ((vector).items = arena_copy((vandal)->arena, (vector).items, (vector).count * sizeof *(vector).items),    \
   (vector).capacity = (vector).count)

static bool is_linear(const Holding *holding) {
  return holding && !holding->is_persistent && holding->assertion->kind != TERM_PURE;
}

static bool has_linear_input(Holdings inputs) {
  return inputs.count > 0 && is_linear(inputs.items[0]);
}

static Term *plus_one(Vandal *vandal, Term *term) {
  return term_binary(vandal->logic, TERM_ADD, term, term_integer(vandal->logic, 1));
}

// The chosen step, as a copy that may be changed.
static Step *own_step(Vandal *vandal, Ctree *sub) {
  UNSHARE(vandal, sub->steps);
  Step **slot = &sub->steps.items[vandal->position];
  return *slot = COPY(vandal, *slot);
}

static void insert_step(Vandal *vandal, Ctree *sub, size_t position, Step step) {
  Steps steps = {0};
  for (size_t index = 0; index <= sub->steps.count; index++)
    VECTOR_PUSH(vandal->arena, steps,
                index == position ? COPY(vandal, &step) : sub->steps.items[index - (index > position)]);
  sub->steps = steps;
}

static bool negate_goal(Vandal *vandal, Ctree *sub) {
  Step *step = own_step(vandal, sub);
  if (step->kind != STEP_GOAL)
    return false;
  step->term = term_not(vandal->logic, step->term);
  return true;
}

static bool omit_step(Vandal *vandal, Ctree *sub) {
  Step *step = own_step(vandal, sub);
  bool matters = has_linear_input(step->inputs) && step->outputs.count == 1 &&
                 is_linear(step->outputs.items[0]) &&
                 (step->kind == STEP_FOLD || step->kind == STEP_STAR_INTRO || step->kind == STEP_GATHER);
  *step = (Step){.kind = STEP_GOAL, .guard = step->guard, .term = term_boolean(vandal->logic, true)};
  return matters;
}

// What the first time makes is dropped, so all that is wrong is that the inputs are used again.
static bool repeat_step(Vandal *vandal, Ctree *sub) {
  Step first = *own_step(vandal, sub);
  if (!has_linear_input(first.inputs) || first.outputs.count != 1 || !is_linear(first.outputs.items[0]) ||
      first.variable || first.sides || first.kind == STEP_CASE_INTRO || first.kind == STEP_OR_INTRO)
    return false;
  UNSHARE(vandal, first.outputs);
  first.outputs.items[0] = COPY(vandal, first.outputs.items[0]);
  first.outputs.items[0]->id = vandal->next_holding--;
  Step drop = {.kind = STEP_DROP, .guard = term_boolean(vandal->logic, true), .inputs = first.outputs};
  insert_step(vandal, sub, vandal->position, drop);
  insert_step(vandal, sub, vandal->position, first);
  return true;
}

// Rewrites a cell to hold another number, and back, so that the rest of the tree still fits.
static bool rewrite_value(Vandal *vandal, Ctree *sub) {
  Step *step = own_step(vandal, sub);
  if (!has_linear_input(step->inputs) || step->kind == STEP_DROP || step->kind == STEP_CASE_INTRO ||
      step->kind == STEP_OR_INTRO || step->kind == STEP_COMPARE || step->sides)
    return false;
  Term *cell = step->inputs.items[0]->assertion;
  if (cell->kind != TERM_POINTS_TO || term_operand(cell, 2)->type->kind != TYPE_INT)
    return false;
  Term *other = term_points_to(vandal->logic, term_operand(cell, 0), term_operand(cell, 1),
                               plus_one(vandal, term_operand(cell, 2)));
  Holding **chain = ARENA_ARRAY(vandal->arena, Holding *, 3);
  chain[0] = step->inputs.items[0];
  for (size_t link = 1; link < 3; link++) {
    Holding rewritten = {vandal->next_holding--, link == 1 ? other : cell, false, step->span};
    chain[link] = COPY(vandal, &rewritten);
    Step rewrite = {.kind = STEP_REWRITE,
                    .guard = step->guard,
                    .inputs = {&chain[link - 1], 1, 1},
                    .outputs = {&chain[link], 1, 1}};
    insert_step(vandal, sub, vandal->position + link - 1, rewrite);
  }
  UNSHARE(vandal, step->inputs);
  step->inputs.items[0] = chain[2];
  return true;
}

static bool conjure_output(Vandal *vandal, Ctree *sub) {
  Step *step = own_step(vandal, sub);
  if (step->outputs.count != 1 || step->inputs.count != 1 || !has_linear_input(step->inputs) ||
      !term_is_true(step->guard) || step->variable)
    return false;
  insert_step(vandal, sub, vandal->position,
              (Step){.kind = STEP_DROP, .guard = step->guard, .inputs = step->inputs});
  *step = (Step){.kind = STEP_ABSURD, .guard = step->guard, .outputs = step->outputs};
  return true;
}

static bool swap_arms(Vandal *vandal, Ctree *sub) {
  Step *step = own_step(vandal, sub);
  if (step->kind != STEP_OR_INTRO || !has_linear_input(step->inputs) || !is_linear(step->inputs.items[1]) ||
      step->inputs.items[0]->assertion == step->inputs.items[1]->assertion)
    return false;
  UNSHARE(vandal, step->inputs);
  Holding *left = step->inputs.items[0];
  step->inputs.items[0] = step->inputs.items[1];
  step->inputs.items[1] = left;
  return true;
}

static bool write_another_value(Vandal *vandal, Ctree *node) {
  if (node->kind != CTREE_ACT || node->action != ACTION_WRITE || node->terms.items[1]->type->kind != TYPE_INT)
    return false;
  UNSHARE(vandal, node->terms);
  node->terms.items[1] = plus_one(vandal, node->terms.items[1]);
  return true;
}

static bool overlap_footprints(Vandal *vandal, Ctree *node) {
  if (node->kind != CTREE_PAR || node->children.count < 2 ||
      !has_linear_input(node->children.items[0]->inputs))
    return false;
  Holding *stolen = node->children.items[0]->inputs.items[0];
  UNSHARE(vandal, node->children);
  Ctree *thief = node->children.items[1] = COPY(vandal, node->children.items[1]);
  UNSHARE(vandal, thief->inputs);
  VECTOR_PUSH(vandal->arena, thief->inputs, stolen);
  // The thief drops it at once, so all that is wrong is that two threads had it.
  Step drop = {.kind = STEP_DROP, .guard = term_boolean(vandal->logic, true)};
  VECTOR_PUSH(vandal->arena, drop.inputs, stolen);
  Ctree sub = {.kind = CTREE_SUB};
  VECTOR_PUSH(vandal->arena, sub.steps, COPY(vandal, &drop));
  Ctree bind = {.kind = CTREE_BIND};
  VECTOR_PUSH(vandal->arena, bind.children, COPY(vandal, &sub));
  VECTOR_PUSH(vandal->arena, bind.children, thief->children.items[0]);
  UNSHARE(vandal, thief->children);
  thief->children.items[0] = COPY(vandal, &bind);
  return true;
}

// Makes `node` do `step` first.
static void precede(Vandal *vandal, Ctree *node, Step step) {
  Ctree sub = {.kind = CTREE_SUB};
  VECTOR_PUSH(vandal->arena, sub.steps, COPY(vandal, &step));
  Ctree bind = {.kind = CTREE_BIND};
  VECTOR_PUSH(vandal->arena, bind.children, COPY(vandal, &sub));
  VECTOR_PUSH(vandal->arena, bind.children, COPY(vandal, node));
  *node = bind;
}

static bool drop_precondition(Vandal *vandal, Ctree *node) {
  bool has_precondition = node->kind == CTREE_ACT || node->kind == CTREE_CALL || node->kind == CTREE_RETURN ||
                          node->kind == CTREE_CONTINUE;
  if (!has_precondition || !has_linear_input(node->inputs))
    return false;
  precede(vandal, node,
          (Step){.kind = STEP_DROP,
                 .guard = term_boolean(vandal->logic, true),
                 .inputs = {node->inputs.items, 1, 1}});
  return true;
}

static bool claim_unreachable(Vandal *vandal, Ctree *node) {
  (void)vandal;
  bool is_end = node->kind == CTREE_RETURN || node->kind == CTREE_CONTINUE;
  *node = (Ctree){.kind = CTREE_UNREACHABLE};
  return is_end;
}

static bool hide_action(Vandal *vandal, Ctree *node) {
  (void)vandal;
  bool is_concrete_write = node->kind == CTREE_ACT && node->action == ACTION_WRITE && !node->is_ghost;
  node->is_ghost = true;
  return is_concrete_write;
}

typedef struct {
  const char *description;
  bool is_of_step;
  bool (*apply)(Vandal *vandal, Ctree *copy); // False if it does not fit.
} Corruption;

static const Corruption corruptions[] = {
    {"a goal is negated", true, negate_goal},
    {"a step is left out", true, omit_step},
    {"a step uses its inputs twice", true, repeat_step},
    {"a cell is rewritten to another value", true, rewrite_value},
    {"an assertion comes from nothing", true, conjure_output},
    {"the arms of a disjunction are swapped", true, swap_arms},
    {"a write stores another value than its postcondition has", false, write_another_value},
    {"two footprints of a Par overlap", false, overlap_footprints},
    {"an action, call, return or next round lacks its precondition", false, drop_precondition},
    {"an exit is called unreachable", false, claim_unreachable},
    {"a concrete write is marked as ghost", false, hide_action},
};

static bool accepts_with(Vandal *vandal, Ctree *node, Ctree replacement) {
  Ctree original = *node;
  *node = replacement;
  Refusal refusal = kernel_validate(vandal->logic, vandal->solver, vandal->procedure, NULL);
  *node = original;
  return !refusal.reason;
}

// After a step, which may itself be what shows that the facts are contradictory; or before a node.
static bool accepts_false(Vandal *vandal, Ctree *node, bool is_at_step) {
  Step goal = {.kind = STEP_GOAL,
               .guard = is_at_step ? node->steps.items[vandal->position]->guard
                                   : term_boolean(vandal->logic, true),
               .term = term_boolean(vandal->logic, false)};
  Ctree copy = *node;
  if (is_at_step)
    insert_step(vandal, &copy, vandal->position + 1, goal);
  else
    precede(vandal, &copy, goal);
  return accepts_with(vandal, node, copy);
}

// False if the corruption does not fit the place that was drawn.
static bool try_corruption(Trial *trial, Vandal *vandal, const Corruption *corruption) {
  Ctree *node = vandal->nodes.items[random_below(&vandal->random, vandal->nodes.count)];
  if (corruption->is_of_step && (node->kind != CTREE_SUB || node->steps.count == 0))
    return false;
  vandal->position = corruption->is_of_step ? random_below(&vandal->random, node->steps.count) : 0;
  Ctree copy = *node;
  if (!corruption->apply(vandal, &copy))
    return false;
  if (!accepts_with(vandal, node, copy))
    trial->counts[COUNT_CORRUPTIONS]++;
  else if (!accepts_false(vandal, node, corruption->is_of_step))
    trial_find(trial, FINDING_CORRUPTION, "%s, in `%s`", corruption->description, vandal->procedure->name);
  return true;
}

static void choose_procedure(Trial *trial, Vandal *vandal, const Procedure *procedure) {
  vandal->procedure = procedure;
  vandal->nodes.count = 0;
  Refusal refusal = kernel_validate(vandal->logic, vandal->solver, procedure, &vandal->observer);
  if (refusal.reason)
    trial_find(trial, FINDING_INTERNAL, "the kernel refuses `%s` the second time: %s", procedure->name,
               refusal.reason);
}

void try_corruptions(Trial *trial, uint64_t seed, const Program *program, Solver *solver) {
  Vandal vandal = {.observer = {note_node, ignore_node},
                   .logic = program->logic,
                   .arena = logic_arena(program->logic),
                   .solver = solver,
                   .random = random_start(seed, STREAM_SAMPLES),
                   .next_holding = UINT32_MAX};
  choose_procedure(trial, &vandal, program->main);
  // Otherwise a kernel that accepted every goal would make every place look unreachable.
  if (accepts_false(&vandal, program->main->body, false))
    trial_find(trial, FINDING_CORRUPTION, "`false` is a goal at the start of `main`");
  const Procedure *other = program->procedures.items[random_below(&vandal.random, program->procedures.count)];
  for (int round = 0; round < CORRUPTIONS; round++) {
    if (round == CORRUPTIONS / 2 && !other->is_trusted)
      choose_procedure(trial, &vandal, other);
    const Corruption *corruption = &corruptions[random_below(&vandal.random, ARRAY_LENGTH(corruptions))];
    for (int attempt = 0; attempt < ATTEMPTS && !try_corruption(trial, &vandal, corruption); attempt++)
      continue;
  }
}
