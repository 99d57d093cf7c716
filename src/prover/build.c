// One function for each connective. Each works in the case that its guard describes, and may instead show
// that the case cannot arise, which is how the base case of a recursive predicate ends its folding.
#include "prover/build.h"

#include "prover/absorb.h"
#include "prover/locate.h"
#include "prover/unify.h"
#include "prover/witness.h"

enum {
  MOST_ATTEMPTS = 24,
  MOST_IDLE_FOLDS = 3,
  MOST_AIMLESS_FOLDS = 64,
  MOST_REFOLDS = 3,
  DEEPEST_GOAL = 4096,
  MOST_CASE_SPLITS = 24,
  MOST_EXISTENTIAL_SPLITS = 3,
};

typedef struct {
  Term *assertion;
  Term *guard;
  const Outline *outline;
  Span span;         // Of the innermost part that is known to have been written as a conjunct.
  Term *predicate;   // The outermost one that is being folded.
  Term *disjunction; // The outermost one that is being proved.
  Term *fold_guard;  // The case, and the number of matches, at the innermost fold.
  size_t fold_matches;
  unsigned idle_folds;    // Folds in ever narrower cases that have not used anything.
  unsigned refolds;       // Of predicates that were held, with other arguments.
  Term *folded;           // The innermost predicate that is being folded.
  unsigned aimless_folds; // Folds that have not used anything, nor made the arguments smaller.
  unsigned splits;
  unsigned depth;
  size_t position;
  Nesting *nesting;
} Task;

static bool build(Prover *prover, Task task, Holding **built);

static Task part_of(Task task, Term *part, size_t index, size_t count) {
  task.assertion = part;
  task.outline =
      task.outline && task.outline->children.count == count ? task.outline->children.items[index] : NULL;
  if (task.outline && task.outline->span.file)
    task.span = task.outline->span;
  return task;
}

static Nesting *nest(Prover *prover, Nesting nesting) {
  return arena_copy(prover->arena, &nesting, sizeof nesting);
}

static Task narrowed(Prover *prover, Task task, Term *condition, bool is_true) {
  task.guard = term_and(prover->logic, task.guard, is_true ? condition : term_not(prover->logic, condition));
  return task;
}

static bool fail(Prover *prover, Task task, FailureKind kind, Term *needed, Term *held, Term *question) {
  prover->failure = (Failure){.kind = prover->fuel <= 0 ? FAILURE_LIMIT : kind,
                              .needed = needed,
                              .held = held,
                              .guard = task.guard,
                              .question = term_implies(prover->logic, task.guard, question),
                              .facts = prover->path.context.facts,
                              .conjunct = task.span,
                              .predicate = task.predicate,
                              .disjunction = task.disjunction,
                              .position = task.position,
                              .stated = task.assertion,
                              .nesting = task.nesting};
  return false;
}

static Verdict decide(Prover *prover, Term *guard, Term *goal) {
  Term *question = term_implies(prover->logic, guard, goal);
  return term_is_true(question)
             ? VERDICT_PROVED
             : solver_prove(prover->kernel->solver, prover->path.context.facts, question, EFFORT_FULL);
}

static void state_goal(Prover *prover, Term *guard, Term *goal, bool is_proved) {
  if (term_is_true(term_implies(prover->logic, guard, goal)))
    return;
  Step *step = new_step(prover, STEP_GOAL, guard, NO_HOLDINGS, 0);
  step->term = goal;
  step->is_unproved = !is_proved;
  emit(prover, step);
}

// The first conjunct that does not follow, for the message.
static Term *culprit(Prover *prover, Term *guard, Term *goal) {
  while (goal->kind == TERM_AND)
    goal = term_operand(goal, decide(prover, guard, term_operand(goal, 0)) == VERDICT_PROVED);
  return goal;
}

// Conjuncts that are facts already, quantified ones above all, are settled without the solver's help.
static Verdict decide_conjuncts(Prover *prover, Term *guard, Term *goal) {
  if (goal->kind != TERM_AND || !goal->has_quantifiers)
    return decide(prover, guard, goal);
  Verdict verdict = VERDICT_PROVED;
  for (size_t side = 0; side < 2 && verdict == VERDICT_PROVED; side++) {
    verdict = decide_conjuncts(prover, guard, term_operand(goal, side));
    if (verdict == VERDICT_PROVED)
      state_goal(prover, guard, term_operand(goal, side), true);
  }
  return verdict;
}

static bool build_pure(Prover *prover, Task task, Term *goal) {
  Verdict verdict = decide_conjuncts(prover, task.guard, goal);
  if (verdict == VERDICT_PROVED || prover->is_lenient) {
    state_goal(prover, task.guard, goal, verdict == VERDICT_PROVED);
    return true;
  }
  if (verdict == VERDICT_OUT_OF_BUDGET)
    return fail(prover, task, FAILURE_BUDGET, goal, NULL, goal);
  Term *failed = culprit(prover, task.guard, goal);
  return fail(prover, task, FAILURE_FACT, failed, NULL, failed);
}

static bool build_absurd(Prover *prover, Task task, Holding **built) {
  *built = introduce(prover, new_step(prover, STEP_ABSURD, task.guard, NO_HOLDINGS, 1), task.assertion);
  return true;
}

static bool build_unless_missing(Prover *prover, Task task, FailureKind kind, Term *held, Holding **built) {
  Term *never = term_boolean(prover->logic, false);
  if (prover->fuel <= 0 || prover->is_hasty || !is_impossible(prover, task.guard, EFFORT_FULL))
    return fail(prover, task, kind, task.assertion, held, never);
  state_goal(prover, task.guard, never, true);
  return build_absurd(prover, task, built);
}

// `kind` is STEP_CASE_INTRO or STEP_OR_INTRO.
static bool build_either(Prover *prover, Task task, StepKind kind, Term *condition, Task left, Task right,
                         Holding **built) {
  Holding *arms[2] = {NULL, NULL};
  Task cases[] = {narrowed(prover, left, condition, true), narrowed(prover, right, condition, false)};
  bool is_void[2];
  is_void[1] = prover_asks(prover, task.guard, condition, EFFORT_QUICK);
  is_void[0] =
      !is_void[1] && prover_asks(prover, task.guard, term_not(prover->logic, condition), EFFORT_QUICK);
  for (size_t side = 0; side < 2; side++) {
    if (is_void[1 - side])
      cases[side].guard = task.guard;
    if (is_void[side] && cases[side].assertion->kind != TERM_PURE)
      build_absurd(prover, cases[side], &arms[side]);
    arms[side] = reserve(prover, cases[side].guard, arms[side]);
    if (!is_void[side] && !build(prover, cases[side], &arms[side]))
      return false;
  }
  Step *step = new_step(prover, kind, task.guard, HOLDINGS(arms[0], arms[1]), 1);
  step->term = condition;
  *built = introduce(prover, step, task.assertion);
  for (size_t side = 0; side < 2; side++)
    if (arms[side] && !arms[side]->is_persistent)
      prover_drop(prover, arms[side]);
  return true;
}

static bool build_conditional(Prover *prover, Task task, Holding **built) {
  Term *conditional = task.assertion;
  return build_either(prover, task, STEP_CASE_INTRO, term_operand(conditional, 0),
                      part_of(task, term_operand(conditional, 1), 0, 2),
                      part_of(task, term_operand(conditional, 2), 1, 2), built);
}

static bool build_disjunction(Prover *prover, Task task, Holding **built) {
  Term *either = task.assertion;
  Term *selector = find_selector(prover, either, task.guard);
  prover->has_chosen_side = true;
  if (!task.disjunction)
    task.disjunction = either;
  return build_either(prover, task, STEP_OR_INTRO, selector, part_of(task, term_operand(either, 0), 0, 2),
                      part_of(task, term_operand(either, 1), 1, 2), built);
}

// Whether a conjunct leaves no choice of what to take, so that it should go before those that do.
static bool is_determined(Term *conjunct) {
  while (conjunct->kind == TERM_EXISTS)
    conjunct = term_operand(conjunct, 0);
  if (conjunct->kind == TERM_POINTS_TO)
    return address_of(conjunct)->loose_bound == 0 && share_of(conjunct)->loose_bound == 0 &&
           (is_fractional(address_of(conjunct)) || conjunct->loose_bound == 0);
  return conjunct->kind == TERM_PURE || (conjunct->loose_bound == 0 && conjunct->kind != TERM_DISJUNCTION &&
                                         conjunct->kind != TERM_CONJUNCTION);
}

static bool build_star(Prover *prover, Task task, Holding **built) {
  Terms conjuncts = task.assertion->operands;
  Holdings parts = {ARENA_ARRAY(prover->arena, Holding *, conjuncts.count), conjuncts.count, 0};
  // A witness that is arbitrary because something is missing makes other conjuncts fail too. The one at fault
  // is the first spatial one that fails.
  bool is_doomed = prover->has_blind_guess;
  for (int is_first_round = 1; is_first_round >= 0; is_first_round--)
    FOR_EACH (conjunct, conjuncts) {
      if ((is_doomed ? conjunct->kind != TERM_PURE : is_determined(conjunct)) != is_first_round)
        continue;
      Task part = part_of(task, conjunct, conjunct_index, conjuncts.count);
      part.position = task.depth == 1 ? conjunct_index : task.position;
      if (!build(prover, part, &parts.items[conjunct_index]))
        return false;
    }
  *built = introduce(prover, new_step(prover, STEP_STAR_INTRO, task.guard, parts, 1), task.assertion);
  return true;
}

// How a goal with unknowns becomes one without.
typedef struct Instantiation {
  Term *pattern;
  Terms unknowns;
  Term *quantified;    // The existentials that the unknowns stand for; or else
  Variables variables; // the variables of the task's assertion that they do.
  Terms witnesses;
  Terms layers; // The existentials, from the outermost, each at the witnesses before it.
  Term *split;  // A condition on which the witnesses depend, if it is better to treat its cases apart.
} Instantiation;

static Term *instantiate_goal(Prover *prover, Task task, Instantiation *instantiation) {
  if (!instantiation->quantified)
    return term_replace(prover->logic, task.assertion, instantiation->variables, instantiation->witnesses);
  Term *body = instantiation->quantified;
  instantiation->layers = (Terms){0};
  FOR_EACH (witness, instantiation->witnesses) {
    VECTOR_PUSH(prover->arena, instantiation->layers, body);
    body = term_open(prover->logic, body, witness);
  }
  return body;
}

static bool build_instance(Prover *prover, Task task, Instantiation *instantiation, Holding **built) {
  Checkpoint before = prover_checkpoint(prover);
  Choices choices = {0};
  Failure first = {0};
  for (unsigned attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    Witnesses found =
        find_witnesses(prover, instantiation->pattern, instantiation->unknowns, task.guard, &choices);
    instantiation->witnesses = found.values;
    instantiation->split = attempt == 0 && instantiation->quantified && task.splits < MOST_EXISTENTIAL_SPLITS
                               ? found.split
                               : NULL;
    if (instantiation->split)
      return false;
    Task instance = task;
    instance.assertion = instantiate_goal(prover, task, instantiation);
    instance.nesting = nest(
        prover,
        (Nesting){.outer = task.nesting, .unknowns = instantiation->unknowns, .witnesses = found.values});
    if (build(prover, instance, built))
      return true;
    if (attempt == 0) {
      first = prover->failure;
      first.witnesses = instantiation->quantified ? (Terms){0} : instantiation->witnesses;
    }
    if (!next_choices(&choices))
      break;
    prover_rollback(prover, &before);
    prover->has_blind_guess = false;
  }
  prover->failure = first;
  return false;
}

static bool build_exists(Prover *prover, Task task, Holding **built) {
  Instantiation instantiation = {.pattern = task.assertion, .quantified = task.assertion};
  for (Term *layer = task.assertion; layer->kind == TERM_EXISTS; layer = term_operand(layer, 0)) {
    Term *unknown = new_unknown(prover, layer->bound_name, layer->bound_type);
    VECTOR_PUSH(prover->arena, instantiation.unknowns, unknown);
    instantiation.pattern = term_open(prover->logic, instantiation.pattern, unknown);
  }
  task.depth--;
  bool had_blind_guess = prover->has_blind_guess;
  if (!build_instance(prover, task, &instantiation, built)) {
    if (!instantiation.split)
      return false;
    prover->has_blind_guess = had_blind_guess;
    task.splits++;
    return build_either(prover, task, STEP_CASE_INTRO, instantiation.split, task, task, built);
  }
  for (size_t index = instantiation.layers.count; index-- > 0;) {
    Step *step = new_step(prover, STEP_EXISTS_INTRO, task.guard, HOLDINGS(*built), 1);
    step->term = instantiation.witnesses.items[index];
    *built = introduce(prover, step, instantiation.layers.items[index]);
  }
  return true;
}

static bool build_conjunction(Prover *prover, Task task, Holding **built) {
  Checkpoint before = prover_checkpoint(prover);
  Step *step = new_step(prover, STEP_AND_INTRO, task.guard, NO_HOLDINGS, 1);
  step->sides = ARENA_ARRAY(prover->arena, Derivation, 2);
  // Whatever a side touches is given up, so it must touch only what it needs.
  uint32_t first_own_holding = prover->first_own_holding;
  prover->first_own_holding = prover->holding_count;
  for (size_t side = 0; side < 2; side++) {
    if (!build(prover, part_of(task, term_operand(task.assertion, side), side, 2),
               &step->sides[side].conclusion)) {
      prover->first_own_holding = first_own_holding;
      return false;
    }
    step->sides[side].steps = cut_steps(prover, before.steps);
    Facts *facts = prover->path.context.facts;
    prover->path = before.path;
    prover->path.context.facts = facts;
  }
  prover->first_own_holding = first_own_holding;
  Map is_taken = {0};
  for (size_t index = before.uses; index < prover->uses.count; index++) {
    Holding *used = prover->uses.items[index].holding;
    if (find_owned(prover, used) && !map_get(&is_taken, used->id))
      VECTOR_PUSH(prover->arena, step->inputs, used);
    map_put(prover->arena, &is_taken, used->id, used);
  }
  prover->path = before.path;
  prover->unfolded.count = before.unfolded;
  *built = introduce(prover, step, task.assertion);
  return true;
}

static bool build_fold(Prover *prover, Task task, Holding **built) {
  Term *call = task.assertion;
  bool has_progress = task.guard == task.fold_guard || prover->matches > task.fold_matches;
  Task body = task;
  body.idle_folds = has_progress || opens_eagerly(prover, call) ? 0 : task.idle_folds + 1;
  bool is_aimless = task.folded && prover->matches == task.fold_matches && call->has_variables &&
                    call->size >= task.folded->size;
  body.aimless_folds = is_aimless ? task.aimless_folds + 1 : 0;
  body.folded = call;
  if (body.idle_folds > MOST_IDLE_FOLDS || body.aimless_folds > MOST_AIMLESS_FOLDS || task.predicate == call)
    return build_unless_missing(prover, task, FAILURE_MISSING, NULL, built);
  body.assertion = visible_body(prover, call);
  body.outline = call->function->outline;
  body.span = body.outline ? body.outline->span : task.span;
  body.predicate = task.predicate ? task.predicate : call;
  body.nesting = nest(prover, (Nesting){.outer = task.nesting, .predicate = call, .guard = task.guard});
  body.fold_guard = task.guard;
  body.fold_matches = prover->matches;
  Term *precondition = call->function->precondition;
  Holding *contents = NULL;
  if ((precondition && !build_pure(prover, task, term_instantiate(prover->logic, call, precondition))) ||
      !build(prover, body, &contents))
    return false;
  *built = introduce(prover, new_step(prover, STEP_FOLD, task.guard, HOLDINGS(contents), 1), call);
  return true;
}

static bool build_from(Prover *prover, Task task, Holding *held, Holding **built) {
  Term *same = term_congruence(prover->logic, held->assertion, task.assertion, NULL);
  Verdict verdict = decide(prover, task.guard, same);
  if (verdict != VERDICT_PROVED && !prover->is_lenient)
    return verdict == VERDICT_OUT_OF_BUDGET
               ? fail(prover, task, FAILURE_BUDGET, same, NULL, same)
               : fail(prover, task, FAILURE_VALUE, task.assertion, held->assertion, same);
  if (verdict != VERDICT_PROVED)
    state_goal(prover, task.guard, same, false);
  prover->matches += !held->is_persistent;
  *built = rewrite(prover, task.guard, held, task.assertion);
  return true;
}

static void note_demand(Prover *prover, Term *guard, Term *cell, Term *held) {
  bool is_flexible =
      map_get(&prover->flexible, address_of(cell)->id) || map_get(&prover->flexible, address_of(held)->id);
  VECTOR_PUSH(prover->arena, prover->demands,
              ((Demand){address_of(held), is_flexible ? NULL : share_of(cell), guard}));
}

static bool build_share(Prover *prover, Task task, Holding *held, Holding **built) {
  Logic *logic = prover->logic;
  Term *wanted = share_of(task.assertion);
  Term *available = share_of(held->assertion);
  note_demand(prover, task.guard, task.assertion, held->assertion);
  Term *is_all = term_equal(logic, wanted, available);
  if (term_is_true(is_all) ||
      (!term_is_false(is_all) && prover_asks(prover, task.guard, is_all, EFFORT_SEARCH)))
    return build_from(prover, task, held, built);
  Term *fits = term_and(logic, term_binary(logic, TERM_LESS, term_fraction(logic, 0, 1), wanted),
                        term_binary(logic, TERM_LESS_EQUAL, wanted, available));
  if (decide(prover, task.guard, fits) != VERDICT_PROVED)
    return fail(prover, task, FAILURE_SHARE, task.assertion, held->assertion, fits);
  Step *step = new_step(prover, STEP_SPLIT, task.guard, HOLDINGS(held), 2);
  step->term = wanted;
  emit(prover, step);
  widen_guard(prover, step->outputs.items[1], task.guard);
  return build_from(prover, task, step->outputs.items[0], built);
}

static bool build_computed(Prover *prover, Task task, Term *head, Holding **built) {
  Task computed = task;
  computed.assertion = with_head(prover->logic, task.assertion, head);
  computed.outline = NULL;
  Holding *holding = NULL;
  if (!build(prover, computed, &holding))
    return false;
  Step *step = new_step(prover, STEP_REWRITE, task.guard, HOLDINGS(holding), 1);
  step->head = head;
  step->side = 1;
  *built = introduce(prover, step, task.assertion);
  return true;
}

static bool build_missing(Prover *prover, Task task, Holding **built) {
  if (prover->is_hasty)
    return build_unless_missing(prover, task, FAILURE_MISSING, NULL, built);
  Holding *doubtful = locate_with_full_effort(prover, (Query){.atom = task.assertion, .guard = task.guard});
  if (doubtful)
    return (is_fractional_cell(task.assertion) ? build_share : build_from)(prover, task, doubtful, built);
  Holding *near = locate_same_subject(prover, (Query){.atom = task.assertion, .guard = task.guard});

  if (near && task.assertion->kind == TERM_POINTS_TO)
    return build_from(prover, task, near, built);
  return build_unless_missing(prover, task, FAILURE_MISSING, near ? near->assertion : NULL, built);
}

// If the predicate is held with other arguments, what goes wrong deep inside it is only a symptom of those.
static bool build_refold(Prover *prover, Task task, Holding **built) {
  Holding *near = locate_same_subject(prover, (Query){.atom = task.assertion, .guard = task.guard});
  if (!near)
    return build_fold(prover, task, built);
  if (task.refolds++ >= MOST_REFOLDS)
    return build_from(prover, task, near, built);
  Facts *facts = prover->path.context.facts;
  if (build_fold(prover, task, built))
    return true;
  const Failure *failure = &prover->failure;
  if (failure->kind == FAILURE_MISSING ||
      (failure->kind == FAILURE_VALUE && failure->needed->kind == TERM_CALL)) {
    fail(prover, task, FAILURE_VALUE, task.assertion, near->assertion,
         term_congruence(prover->logic, near->assertion, task.assertion, NULL));
    prover->failure.facts = facts;
  }
  return false;
}

static bool build_atom(Prover *prover, Task task, Holding **built) {
  Term *atom = task.assertion;
  Query query = {.atom = atom, .guard = task.guard};
  if (opens_eagerly(prover, atom) || atom->kind == TERM_CONJUNCTION) {
    Holdings held = locate_evident(prover, query);
    if (held.count > 0)
      return build_from(prover, task, held.items[0], built);
    return atom->kind == TERM_CALL ? build_fold(prover, task, built) : build_conjunction(prover, task, built);
  }
  Term *head = computing_head(prover, atom, task.guard);
  if (head)
    return build_computed(prover, task, head, built);
  bool is_shared = is_fractional_cell(atom);
  query.share = is_shared ? share_of(atom) : NULL;
  Location location = locate(prover, query);
  if (location.kind == LOCATED_HOLDINGS)
    return (is_shared ? build_share : build_from)(prover, task, location.holdings.items[0], built);
  if (location.kind == LOCATED_IMPOSSIBLE)
    return build_absurd(prover, task, built);
  if (location.kind == LOCATED_CASES && task.splits++ < MOST_CASE_SPLITS)
    return build_either(prover, task, STEP_CASE_INTRO, location.condition, task, task, built);
  return is_foldable(prover, atom) ? build_refold(prover, task, built) : build_missing(prover, task, built);
}

static bool build_by_kind(Prover *prover, Task task, Holding **built) {
  switch (task.assertion->kind) {
  case TERM_PURE:
    return build_pure(prover, task, term_operand(task.assertion, 0));
  case TERM_STAR:
    return build_star(prover, task, built);
  case TERM_EXISTS:
    return build_exists(prover, task, built);
  case TERM_IF:
    return build_conditional(prover, task, built);
  case TERM_DISJUNCTION:
    return build_disjunction(prover, task, built);
  default:
    return build_atom(prover, task, built);
  }
}

static bool build(Prover *prover, Task task, Holding **built) {
  *built = NULL;
  if (prover->fuel-- <= 0 || task.depth++ > DEEPEST_GOAL || logic_is_exhausted(prover->logic))
    return fail(prover, task, FAILURE_LIMIT, task.assertion, NULL, truth(prover));
  if (term_is_false(task.guard) && task.assertion->kind != TERM_PURE)
    return build_absurd(prover, task, built);
  if (!build_by_kind(prover, task, built))
    return false;
  *built = reserve(prover, task.guard, *built);
  return true;
}

static Task first_task(Prover *prover, Goal goal) {
  return (Task){.assertion = goal.assertion,
                .guard = truth(prover),
                .outline = goal.outline,
                .span = goal.outline ? goal.outline->span : (Span){0}};
}

bool build_goal(Prover *prover, Goal goal, Proof *proof) {
  Task task = first_task(prover, goal);
  if (goal.variables.count == 0)
    return build(prover, task, &proof->holding);
  Instantiation instantiation = {.variables = goal.variables};
  FOR_EACH (variable, goal.variables)
    VECTOR_PUSH(prover->arena, instantiation.unknowns, new_unknown(prover, variable->name, variable->type));
  instantiation.pattern = term_replace(prover->logic, goal.assertion, goal.variables, instantiation.unknowns);
  bool is_built = build_instance(prover, task, &instantiation, &proof->holding);
  proof->witnesses = instantiation.witnesses;
  return is_built;
}
