// The list of steps under construction. Each is applied to the context by the kernel's own rule as it is
// made.
#include "prover/derivation.h"

enum {
  MOST_REFUSALS = 64,
  LARGEST_SIMPLIFIED_TERM = 200
};

Term *truth(const Prover *prover) {
  return term_boolean(prover->logic, true);
}

Term *whole_share(const Prover *prover) {
  return term_fraction(prover->logic, 1, 1);
}

Term *visible_body(const Prover *prover, Term *assertion) {
  return predicate_body(prover->logic, solver_viewpoint(prover->kernel->solver), assertion);
}

bool is_borrowed(const Prover *prover, const Holding *holding) {
  return holding->id < prover->first_own_holding && !holding->is_persistent;
}

Checkpoint prover_checkpoint(const Prover *prover) {
  return (Checkpoint){prover->path,          prover->steps.count,    prover->uses.count,
                      prover->demands.count, prover->unfolded.count, prover->opened.count};
}

void prover_rollback(Prover *prover, const Checkpoint *checkpoint) {
  prover->path = checkpoint->path;
  prover->steps.count = checkpoint->steps;
  prover->uses.count = checkpoint->uses;
  prover->demands.count = checkpoint->demands;
  prover->opened.count = checkpoint->opened;
  prover->unfolded.count = checkpoint->unfolded;
}

Steps prover_flush(Prover *prover) {
  Steps steps = prover->steps;
  prover->steps = (Steps){0};
  prover->path.reserved = NULL;
  return steps;
}

Steps cut_steps(Prover *prover, size_t first) {
  Steps cut = {0};
  for (size_t index = first; index < prover->steps.count; index++)
    VECTOR_PUSH(prover->arena, cut, prover->steps.items[index]);
  prover->steps.count = first;
  return cut;
}

Variable *prover_new_variable(Prover *prover, const char *name, Type *type, VariableKind kind) {
  VariablePool *pool = prover->variables;
  Variable *earlier = pool->next < pool->made.count ? pool->made.items[pool->next] : NULL;
  if (!earlier || earlier->type != type || earlier->kind != kind) {
    pool->made.count = pool->next;
    VECTOR_PUSH(prover->arena, pool->made, variable_create(prover->logic, name, type, kind));
  }
  Variable *variable = pool->made.items[pool->next++];
  variable->name = name;
  return variable;
}

Holding *prover_new_holding(Prover *prover) {
  Holding *holding = ARENA_NEW(prover->arena, Holding);
  *holding = (Holding){.id = prover->holding_count++, .span = prover->span};
  return holding;
}

static void note_use(Prover *prover, Holding *holding, Term *guard) {
  if (!holding || holding->is_persistent)
    return;
  if (prover->branch_condition)
    guard = term_and(prover->logic, prover->branch_condition, guard);
  VECTOR_PUSH(prover->arena, prover->uses, ((Use){.holding = holding, .span = prover->span, .guard = guard}));
}

// A search that keeps getting no for an answer from Z3 is lost, and goes on without it so as to end soon.
bool prover_asks(Prover *prover, Term *guard, Term *goal, Effort effort) {
  Term *question = term_implies(prover->logic, guard, goal);
  if (term_is_true(question))
    return true;
  Solver *solver = prover->kernel->solver;
  if (effort == EFFORT_SEARCH && (prover->is_hasty || prover->refusals >= MOST_REFUSALS))
    effort = EFFORT_QUICK;
  uint64_t queries = solver_statistics(solver).z3_queries;
  bool is_proved = solver_prove(solver, prover->path.context.facts, question, effort) == VERDICT_PROVED;
  prover->refusals += !is_proved && solver_statistics(solver).z3_queries > queries;
  return is_proved;
}

bool is_impossible(Prover *prover, Term *guard, Effort effort) {
  // Only a goal that is about to fail is worth asking whether the whole path is impossible.
  if (term_is_true(guard) && effort != EFFORT_FULL)
    return false;
  return prover_asks(prover, guard, term_boolean(prover->logic, false), effort);
}

Term *simplify_in_case(Prover *prover, Term *guard, Term *term) {
  if (term->size > LARGEST_SIMPLIFIED_TERM || term->operands.count == 0 || term->loose_bound > 0)
    return term;
  if (term->kind == TERM_IF && !term_operand(term, 0)->has_unknowns)
    for (size_t arm = 1; arm <= 2; arm++) {
      Term *condition = term_operand(term, 0);
      if (prover_asks(prover, guard, arm == 1 ? condition : term_not(prover->logic, condition), EFFORT_QUICK))
        return simplify_in_case(prover, guard, term_operand(term, arm));
    }
  Terms operands = term->operands;
  FOR_EACH (operand, term->operands) {
    Term *simpler = operand->type->kind == TYPE_SLPROP ? operand : simplify_in_case(prover, guard, operand);
    if (simpler != operand && operands.items == term->operands.items)
      operands.items = arena_copy(prover->arena, operands.items, operands.count * sizeof(Term *));
    if (simpler != operand)
      operands.items[operand_index] = simpler;
  }
  return operands.items == term->operands.items ? term : term_rebuild(prover->logic, term, operands);
}

Step *new_step(Prover *prover, StepKind kind, Term *guard, Holdings inputs, size_t output_count) {
  Step *step = ARENA_NEW(prover->arena, Step);
  *step = (Step){.kind = kind, .span = prover->span, .guard = guard, .purpose = prover->purpose};
  FOR_EACH (input, inputs)
    VECTOR_PUSH(prover->arena, step->inputs, input);
  for (size_t index = 0; index < output_count; index++)
    VECTOR_PUSH(prover->arena, step->outputs, prover_new_holding(prover));
  return step;
}

static bool leaves_inputs(StepKind kind) {
  return kind == STEP_COMPARE || kind == STEP_DROP;
}

void emit(Prover *prover, Step *step) {
  apply_step(prover->kernel, &prover->path.context, step);
  VECTOR_PUSH(prover->arena, prover->steps, step);
  FOR_EACH (input, step->inputs) {
    note_use(prover, input, step->kind == STEP_DROP ? term_boolean(prover->logic, false) : step->guard);
    Owned *rest = leaves_inputs(step->kind) ? NULL : find_owned(prover, input);
    if (rest && !input->is_persistent && is_impossible(prover, rest->guard, EFFORT_QUICK))
      prover_drop(prover, input);
  }
}

Holding *introduce(Prover *prover, Step *step, Term *assertion) {
  Holding *output = step->outputs.items[0];
  output->assertion = assertion;
  emit(prover, step);
  return assertion->kind == TERM_PURE ? NULL : output;
}

Holding *rewrite(Prover *prover, Term *guard, Holding *from, Term *to) {
  if (from->assertion == to)
    return from;
  term_congruence(prover->logic, from->assertion, to, &prover->reorders_stars);
  return introduce(prover, new_step(prover, STEP_REWRITE, guard, HOLDINGS(from), 1), to);
}

// The same assertion as a new holding, in the case `guard`.
static Holding *restate(Prover *prover, Term *guard, Holding *holding) {
  return introduce(prover, new_step(prover, STEP_REWRITE, guard, HOLDINGS(holding), 1), holding->assertion);
}

Holding *reserve(Prover *prover, Term *guard, Holding *holding) {
  Owned *owned = find_owned(prover, holding);
  if (!owned || holding->is_persistent)
    return holding;
  // What is held in other cases too stays available in those.
  if (!term_is_true(guard) && owned->guard != guard)
    holding = restate(prover, guard, holding);
  prover->path.reserved = trie_put(prover->arena, prover->path.reserved, holding->id, holding);
  note_use(prover, holding, guard);
  return holding;
}

Holding *widen_guard(Prover *prover, Holding *holding, Term *guard) {
  Owned *owned = find_owned(prover, holding);
  if (!owned || owned->guard == guard || !prover_asks(prover, guard, owned->guard, EFFORT_QUICK))
    return holding;
  Holding *widened = restate(prover, guard, holding);
  widened->span = holding->span;
  prover_drop(prover, holding);
  return widened;
}

bool is_reserved(const Prover *prover, const Holding *holding) {
  return trie_get(prover->path.reserved, holding->id) != NULL;
}

Holding *prover_conform(Prover *prover, Holding *holding, Term *assertion) {
  return holding ? rewrite(prover, truth(prover), holding, assertion) : NULL;
}

static Step *cut_hypothetical(Prover *prover, const Checkpoint *checkpoint, StepKind kind) {
  Step *step = new_step(prover, kind, truth(prover), NO_HOLDINGS, 0);
  step->sides = ARENA_NEW(prover->arena, Derivation);
  step->sides->steps = cut_steps(prover, checkpoint->steps);
  Facts *facts = prover->path.context.facts;
  prover->path = checkpoint->path;
  prover->path.context.facts = facts;
  prover->unfolded.count = checkpoint->unfolded;
  for (size_t index = checkpoint->uses; index < prover->uses.count; index++)
    prover->uses.items[index].is_elsewhere = true;
  return step;
}

void wrap_as_lesson(Prover *prover, const Checkpoint *checkpoint) {
  Step *step = cut_hypothetical(prover, checkpoint, STEP_LEARN);
  if (step->sides->steps.count > 0)
    VECTOR_PUSH(prover->arena, prover->steps, step);
}

void wrap_as_assertion(Prover *prover, const Checkpoint *checkpoint, Holding *conclusion, Term *assertion) {
  Step *step = cut_hypothetical(prover, checkpoint, STEP_ASSERT);
  step->sides->conclusion = conclusion;
  step->term = assertion;
  VECTOR_PUSH(prover->arena, prover->steps, step);
}

void prover_drop(Prover *prover, Holding *holding) {
  if (find_owned(prover, holding))
    emit(prover, new_step(prover, STEP_DROP, truth(prover), HOLDINGS(holding), 0));
}

Holding *prover_assume(Prover *prover, Term *assertion) {
  Step *step = new_step(prover, STEP_ASSUME, truth(prover), NO_HOLDINGS, 1);
  step->term = assertion;
  return introduce(prover, step, assertion);
}

Holding *prover_split_case(Prover *prover, Holding *holding, Term *guard) {
  guard = term_and(prover->logic, find_owned(prover, holding)->guard, guard);
  Holding *part = restate(prover, guard, holding);
  part->span = holding->span;
  return part;
}

Holding *prover_split(Prover *prover, Holding **cell, Term *share) {
  Step *step = new_step(prover, STEP_SPLIT, find_owned(prover, *cell)->guard, HOLDINGS(*cell), 2);
  step->term = share;
  emit(prover, step);
  *cell = find_owned(prover, step->outputs.items[1])
              ? widen_guard(prover, step->outputs.items[1], step->guard)
              : NULL;
  return step->outputs.items[0];
}
