// What happens around the search for one goal: starting afresh, a second try with more facts, assertions
// that take nothing, and going on after a failure.
#include "prover/absorb.h"
#include "prover/build.h"

enum {
  FUEL_FOR_A_GOAL = 100000,

  MOST_HOISTING_ROUNDS = 5,
  MOST_SHARING_ROUNDS = 16,
};

static void start_search(Prover *prover) {
  prover->fuel = FUEL_FOR_A_GOAL;
  prover->has_blind_guess = false;
  prover->has_chosen_side = false;
  prover->refusals = 0;
  prover->path.generations = NULL;
  prover->flexible = (Map){0};
}

static bool may_be_for_want_of(Prover *prover, Term *address) {
  const Failure *failure = &prover->failure;
  if (failure->kind == FAILURE_FACT)
    return true;
  return (failure->kind == FAILURE_MISSING || failure->kind == FAILURE_SHARE) &&
         failure->needed->kind == TERM_POINTS_TO && address->type == address_of(failure->needed)->type &&
         prover_asks(prover, failure->guard, term_equal(prover->logic, address, address_of(failure->needed)),
                     EFFORT_SEARCH);
}

// Taking all there is for an unknown share was too greedy if the cell is needed again, or a fact bounds the
// share.
static bool blame_greed(Prover *prover, const Checkpoint *before) {
  bool has_blamed = false;
  Terms taken = {0};
  for (size_t index = before->demands; index < prover->demands.count; index++)
    if (!prover->demands.items[index].share)
      VECTOR_PUSH(prover->arena, taken, prover->demands.items[index].address);
  FOR_EACH (address, taken)
    if (!map_get(&prover->wanted_again, address->id) && may_be_for_want_of(prover, address)) {
      map_put(prover->arena, &prover->wanted_again, address->id, address);
      has_blamed = true;
    }
  return has_blamed;
}

static bool try_goal(Prover *prover, Goal goal, Proof *proof) {
  Checkpoint before = prover_checkpoint(prover);
  prover->preferences = goal.preferences;
  prover->wanted_again = (Map){0};
  bool is_built = false;
  for (unsigned round = 0; !is_built; round++) {
    *proof = (Proof){0};
    start_search(prover);
    is_built = build_goal(prover, goal, proof);
    bool tries_again = !is_built && round < MOST_SHARING_ROUNDS && blame_greed(prover, &before);
    if (!is_built)
      prover_rollback(prover, &before);
    if (!tries_again)
      break;
  }
  prover->refusals = 0;
  return is_built;
}

bool prover_prove_hastily(Prover *prover, Goal goal, Proof *proof) {
  prover->is_hasty = !goal.preferences.is_careful;
  bool is_built = try_goal(prover, goal, proof);
  prover->is_hasty = false;
  return is_built;
}

bool prover_prove(Prover *prover, Goal goal, Proof *proof) {
  // Most questions that a search asks have the answer no, and Z3 is slow to give that.
  if (prover_prove_hastily(prover, goal, proof))
    return true;
  if (prover->failure.kind != FAILURE_LIMIT && try_goal(prover, goal, proof))
    return true;
  Failure failure = prover->failure;
  Checkpoint before = prover_checkpoint(prover);
  bool may_help = failure.kind != FAILURE_LIMIT && failure.kind != FAILURE_BUDGET;
  Term *topic =
      term_star(prover->logic, TERMS(goal.assertion, term_unary(prover->logic, TERM_PURE, failure.question)));
  if (may_help && learn_deeply(prover, topic) && try_goal(prover, goal, proof))
    return true;
  prover_rollback(prover, &before);
  prover->failure = failure;
  return false;
}

static Goal fact_goal(Prover *prover, Term *fact) {
  return (Goal){.assertion = term_unary(prover->logic, TERM_PURE, fact)};
}

bool prover_prove_fact(Prover *prover, Term *fact) {
  Proof proof;
  return prover_prove(prover, fact_goal(prover, fact), &proof);
}

// Undoes the search, but does for real those of its unfoldings that were of what was held before it.
static bool hoist_unfoldings(Prover *prover, const Checkpoint *before) {
  Holdings hoisted = {0};
  for (size_t index = before->unfolded; index < prover->unfolded.count; index++)
    if (context_find(&before->path.context, prover->unfolded.items[index]))
      VECTOR_PUSH(prover->arena, hoisted, prover->unfolded.items[index]);
  if (hoisted.count == 0)
    return false;
  prover_rollback(prover, before);
  FOR_EACH (holding, hoisted)
    prover_unfold(prover, holding);
  return true;
}

// Unfolding names new values. A `?x` of the assertion may be one of them, and it is only of use if the
// program goes on to meet the same value, so unfoldings outlast the assertion.
bool prover_assert(Prover *prover, Goal goal, Proof *proof) {
  Checkpoint start = prover_checkpoint(prover);
  for (unsigned round = 0;; round++) {
    Checkpoint before = prover_checkpoint(prover);
    if (!prover_prove(prover, goal, proof)) {
      prover_rollback(prover, &start);
      return false;
    }
    if (goal.assertion->kind == TERM_PURE)
      return true;
    if (round == MOST_HOISTING_ROUNDS || !hoist_unfoldings(prover, &before)) {
      wrap_as_assertion(prover, &before, proof->holding,
                        term_replace(prover->logic, goal.assertion, goal.variables, proof->witnesses));
      proof->holding = NULL;
      return true;
    }
  }
}

Holding *prover_pack(Prover *prover, Proof proof, Term *exists) {
  Terms layers = {0};
  FOR_EACH (witness, proof.witnesses) {
    VECTOR_PUSH(prover->arena, layers, exists);
    exists = term_open(prover->logic, exists, witness);
  }
  Holding *packed = prover_conform(prover, proof.holding, exists);
  for (size_t index = layers.count; index-- > 0;) {
    Step *step = new_step(prover, STEP_EXISTS_INTRO, truth(prover), HOLDINGS(packed), 1);
    step->term = proof.witnesses.items[index];
    packed = introduce(prover, step, layers.items[index]);
  }
  return reserve(prover, truth(prover), packed);
}

static Term *hoist(Prover *prover, Term *assertion, Variables *variables) {
  if (assertion->kind == TERM_EXISTS) {
    Variable *variable =
        variable_create(prover->logic, assertion->bound_name, assertion->bound_type, VARIABLE_GHOST);
    VECTOR_PUSH(prover->arena, *variables, variable);
    return hoist(prover, term_open(prover->logic, assertion, variable->term), variables);
  }
  if (opens_eagerly(prover, assertion))
    return hoist(prover, visible_body(prover, assertion), variables);
  if (assertion->kind != TERM_STAR)
    return assertion;
  Terms conjuncts = {0};
  FOR_EACH (conjunct, assertion->operands)
    VECTOR_PUSH(prover->arena, conjuncts, hoist(prover, conjunct, variables));
  return term_star(prover->logic, conjuncts);
}

Goal prover_hoist(Prover *prover, Goal goal) {
  goal.variables.capacity = 0;
  goal.assertion = hoist(prover, goal.assertion, &goal.variables);
  return goal;
}

static bool is_only_about_values(const Failure *failure) {
  return (failure->kind == FAILURE_FACT || failure->kind == FAILURE_VALUE ||
          failure->kind == FAILURE_BUDGET) &&
         !failure->disjunction;
}

// The monitor may take any part of anything, so all that is owned goes in, and nothing is known of the rest.
static Holding *attempt_dynamically(Prover *prover, Term *assertion) {
  Step *step = new_step(prover, STEP_ATTEMPT, truth(prover), NO_HOLDINGS, 2);
  OwnedList owned_here = context_linear(prover->arena, &prover->path.context);
  FOR_EACH (owned, owned_here)
    if (!is_reserved(prover, owned->holding))
      VECTOR_PUSH(prover->arena, step->inputs, owned->holding);
  step->term = assertion;
  apply_step(prover->kernel, &prover->path.context, step);
  VECTOR_PUSH(prover->arena, prover->steps, step);
  return step->outputs.items[0];
}

// The monitor finds values by matching cells, which tells it nothing of assertions and functions. Those that
// the failed search found will do, unless they rest on steps that have been undone.
static Term *usable_witness(const Failure *failure, Goal goal, size_t position, Arena *arena) {
  const Variable *variable = goal.variables.items[position];
  if (failure->witnesses.count != goal.variables.count || !is_higher_order(variable->type))
    return NULL;
  Term *witness = failure->witnesses.items[position];
  Variables mentioned = term_variables(arena, witness);
  FOR_EACH (other, mentioned)
    if (other->id > variable->id)
      return NULL;
  return witness->kind == TERM_ARBITRARY ? NULL : witness;
}

static Proof attempt_with_witnesses(Prover *prover, Goal goal, const Failure *failure) {
  Logic *logic = prover->logic;
  Proof proof = {0};
  Variables sought = {0};
  FOR_EACH (variable, goal.variables) {
    Term *witness = usable_witness(failure, goal, variable_index, prover->arena);
    if (!witness)
      VECTOR_PUSH(prover->arena, sought,
                  variable_create(logic, variable->name, variable->type, VARIABLE_GHOST));
    VECTOR_PUSH(prover->arena, proof.witnesses, witness ? witness : VECTOR_LAST(sought)->term);
  }
  Term *instance = term_replace(logic, goal.assertion, goal.variables, proof.witnesses);
  Holding *found = attempt_dynamically(prover, term_quantify(logic, TERM_EXISTS, sought, instance));
  FOR_EACH (variable, sought)
    prover_open_as(prover, &found, variable);
  if (instance->kind != TERM_PURE)
    proof.holding = reserve(prover, truth(prover), prover_conform(prover, found, instance));
  return proof;
}

Proof prover_attempt(Prover *prover, Goal goal) {
  Failure failure = prover->failure;
  Proof proof = {0};
  prover->is_lenient = is_only_about_values(&failure);
  bool is_built = prover->is_lenient && try_goal(prover, goal, &proof);
  prover->is_lenient = false;
  return is_built ? proof : attempt_with_witnesses(prover, goal, &failure);
}

Step *prover_attempt_fact(Prover *prover, Term *fact) {
  Step *step = new_step(prover, STEP_GOAL, truth(prover), NO_HOLDINGS, 0);
  step->term = fact;
  step->is_unproved = true;
  emit(prover, step);
  return step;
}
