// One function for each primitive entailment step. Each is `sub_ok` for a single rearrangement: what is owned
// before it is stronger than what is owned after it, in every frame.
#include "ctree/entailment.h"

typedef struct {
  Kernel *kernel;
  Logic *logic;
  Context *context;
  Step *step;
} Replay;

enum {
  ANY_COUNT = -1
};

static bool take(Replay *replay, size_t input, Term *assertion) {
  Step *step = replay->step;
  return consume(replay->kernel, replay->context, step->guard, step->inputs.items[input], assertion);
}

static bool give(Replay *replay, size_t output, Term *assertion) {
  Step *step = replay->step;
  return produce(replay->kernel, replay->context, step->guard, step->outputs.items[output], assertion);
}

static bool give_again(Replay *replay, Term *assertion) {
  Step *step = replay->step;
  return reproduce(replay->kernel, replay->context, step->guard, step->outputs.items[0], assertion);
}

static bool holds(Replay *replay, Term *goal, const char *reason) {
  return require(replay->kernel, replay->context, replay->step->guard, goal, reason);
}

static Term *assertion_of(Replay *replay, const Holding *holding) {
  if (holding && holding->assertion && check_scope(replay->kernel, holding->assertion))
    return holding->assertion;
  refuse(replay->kernel, "a step does not say what it works on");
  return NULL;
}

static Term *of_kind(Replay *replay, const Holding *holding, TermKind kind) {
  Term *assertion = assertion_of(replay, holding);
  if (assertion && assertion->kind == kind)
    return assertion;
  refuse(replay->kernel, "a step is applied to the wrong connective");
  return NULL;
}

static Term *input_of(Replay *replay, size_t index, TermKind kind) {
  return of_kind(replay, replay->step->inputs.items[index], kind);
}

static Term *output_of(Replay *replay, TermKind kind) {
  return of_kind(replay, replay->step->outputs.items[0], kind);
}

static bool term_has_type(Replay *replay, Type *type) {
  Term *term = replay->step->term;
  return (term && term->type == type && check_scope(replay->kernel, term)) ||
         refuse(replay->kernel, "the term of a step has the wrong type");
}

static bool bind_witness(Replay *replay, Type *type) {
  Variable *variable = replay->step->variable;
  return bind_variable(replay->kernel, variable) &&
         (variable->type == type || refuse(replay->kernel, "the variable of a step has the wrong type"));
}

static Term *guard_for_side(Replay *replay, Term *condition, size_t side) {
  return term_and(replay->logic, replay->step->guard,
                  side == 0 ? condition : term_not(replay->logic, condition));
}

static bool take_either(Replay *replay, Term *condition, Term *left, Term *right) {
  Holding **inputs = replay->step->inputs.items;
  return consume(replay->kernel, replay->context, guard_for_side(replay, condition, 0), inputs[0], left) &&
         consume(replay->kernel, replay->context, guard_for_side(replay, condition, 1), inputs[1], right);
}

static bool give_either(Replay *replay, Term *condition, Term *left, Term *right) {
  Holding **outputs = replay->step->outputs.items;
  return produce(replay->kernel, replay->context, guard_for_side(replay, condition, 0), outputs[0], left) &&
         produce(replay->kernel, replay->context, guard_for_side(replay, condition, 1), outputs[1], right);
}

static bool rule_goal(Replay *replay) {
  if (!term_has_type(replay, type_basic(replay->logic, TYPE_BOOL)))
    return false;
  if (replay->step->is_unproved && !replay->kernel->is_building)
    return refuse(replay->kernel, "a goal is left unproved");
  if (!holds(replay, replay->step->term, "a pure goal does not follow"))
    return false;
  learn(replay->kernel, replay->context, replay->step->guard, replay->step->term);
  return true;
}

static bool rule_choose(Replay *replay) {
  Term *exists = replay->step->term;
  if (!term_has_type(replay, type_basic(replay->logic, TYPE_BOOL)) || exists->kind != TERM_EXISTS)
    return refuse(replay->kernel, "there is nothing to choose");
  if (!holds(replay, exists, "a witness does not exist") || !bind_witness(replay, exists->bound_type))
    return false;
  learn(replay->kernel, replay->context, replay->step->guard,
        term_open(replay->logic, exists, replay->step->variable->term));
  return true;
}

static bool rule_absurd(Replay *replay) {
  Term *goal = assertion_of(replay, replay->step->outputs.items[0]);
  return goal && holds(replay, term_boolean(replay->logic, false), "a case is not impossible") &&
         give_again(replay, goal);
}

Term *with_head(Logic *logic, Term *application, Term *head) {
  Terms operands = application->operands;
  operands.items = arena_copy(logic_arena(logic), operands.items, operands.count * sizeof(Term *));
  operands.items[0] = head;
  return term_rebuild(logic, application, operands);
}

static bool rule_rewrite(Replay *replay) {
  Logic *logic = replay->logic;
  Step *step = replay->step;
  Term *to = assertion_of(replay, step->outputs.items[0]);
  if (!to || (step->head && !check_scope(replay->kernel, step->head)))
    return false;
  bool is_computed_back = step->head && step->side != 0;
  Term *stuck = is_computed_back ? to : assertion_of(replay, step->inputs.items[0]);
  if (!stuck)
    return false;
  if (!step->head) {
    step->term = term_congruence(logic, stuck, to, NULL);
    return holds(replay, step->term, "a rewrite changes an assertion") && take(replay, 0, stuck) &&
           give_again(replay, to);
  }
  if ((stuck->kind != TERM_APPLY && stuck->kind != TERM_PAYLOAD) ||
      term_operand(stuck, 0)->type != step->head->type)
    return refuse(replay->kernel, "a rewrite has nothing to compute");
  Term *computed = with_head(logic, stuck, step->head);
  step->term = term_congruence(logic, term_operand(stuck, 0), step->head, NULL);
  return holds(replay, step->term, "a rewrite changes an assertion") &&
         take(replay, 0, is_computed_back ? computed : stuck) &&
         give(replay, 0, is_computed_back ? stuck : computed);
}

static bool rule_drop(Replay *replay) {
  Holding *dropped = replay->step->inputs.items[0];
  if (!context_find(replay->context, dropped) || !term_is_true(replay->step->guard))
    return refuse(replay->kernel, "what is dropped is not owned");
  context_hold(replay->kernel, replay->context, dropped, term_boolean(replay->logic, false));
  return true;
}

static bool rule_star_intro(Replay *replay) {
  Term *star = output_of(replay, TERM_STAR);
  if (!star || star->operands.count != replay->step->inputs.count)
    return refuse(replay->kernel, "the parts of a `**` do not add up");
  FOR_EACH (conjunct, star->operands)
    if (!take(replay, conjunct_index, conjunct))
      return false;
  return give(replay, 0, star);
}

static bool rule_star_elim(Replay *replay) {
  Term *star = input_of(replay, 0, TERM_STAR);
  if (!star || star->operands.count != replay->step->outputs.count)
    return refuse(replay->kernel, "the parts of a `**` do not add up");
  if (!take(replay, 0, star))
    return false;
  FOR_EACH (conjunct, star->operands)
    if (!give(replay, conjunct_index, conjunct))
      return false;
  return true;
}

static bool rule_exists_intro(Replay *replay) {
  Term *exists = output_of(replay, TERM_EXISTS);
  return exists && term_has_type(replay, exists->bound_type) &&
         take(replay, 0, term_open(replay->logic, exists, replay->step->term)) && give(replay, 0, exists);
}

static bool rule_exists_elim(Replay *replay) {
  Term *exists = input_of(replay, 0, TERM_EXISTS);
  return exists && take(replay, 0, exists) && bind_witness(replay, exists->bound_type) &&
         give(replay, 0, term_open(replay->logic, exists, replay->step->variable->term));
}

// The output is either a conditional on `term`, or one assertion that both inputs are.
static bool rule_case_intro(Replay *replay) {
  Term *goal = assertion_of(replay, replay->step->outputs.items[0]);
  if (!goal || !term_has_type(replay, type_basic(replay->logic, TYPE_BOOL)))
    return false;
  Term *condition = replay->step->term;
  bool is_conditional = goal->kind == TERM_IF && term_operand(goal, 0) == condition;
  Term *arms[2];
  for (size_t side = 0; side < 2; side++) {
    const Holding *input = replay->step->inputs.items[side];
    arms[side] = input ? assertion_of(replay, input) : is_conditional ? term_operand(goal, 1 + side) : goal;
    if (!arms[side])
      return false;
  }
  bool is_literal = is_conditional && arms[0] == term_operand(goal, 1) && arms[1] == term_operand(goal, 2);
  if (!is_literal && term_if(replay->logic, condition, arms[0], arms[1]) != goal)
    return refuse(replay->kernel, "the arms of a conditional do not add up");
  return take_either(replay, condition, arms[0], arms[1]) && give_again(replay, goal);
}

static bool rule_case_elim(Replay *replay) {
  Term *conditional = input_of(replay, 0, TERM_IF);
  if (!conditional || !take(replay, 0, conditional))
    return false;
  replay->step->term = term_operand(conditional, 0);
  return give_either(replay, replay->step->term, term_operand(conditional, 1), term_operand(conditional, 2));
}

static bool rule_or_intro(Replay *replay) {
  Term *either = output_of(replay, TERM_DISJUNCTION);
  return either && term_has_type(replay, type_basic(replay->logic, TYPE_BOOL)) &&
         take_either(replay, replay->step->term, term_operand(either, 0), term_operand(either, 1)) &&
         give(replay, 0, either);
}

static bool rule_or_elim(Replay *replay) {
  Term *either = input_of(replay, 0, TERM_DISJUNCTION);
  return either && take(replay, 0, either) && bind_witness(replay, type_basic(replay->logic, TYPE_BOOL)) &&
         give_either(replay, replay->step->variable->term, term_operand(either, 0), term_operand(either, 1));
}

// Steps change no memory, so what one side learns is true for the other too.
static bool rule_and_intro(Replay *replay) {
  Kernel *kernel = replay->kernel;
  Step *step = replay->step;
  Term *both = output_of(replay, TERM_CONJUNCTION);
  if (!both || !step->sides)
    return refuse(kernel, "a conjunction has no derivation");
  Context start = *replay->context;
  start.linear = NULL;
  start.linear_count = 0;
  FOR_EACH (input, step->inputs) {
    Owned *owned = context_find(replay->context, input);
    if (!owned || input->is_persistent)
      return refuse(kernel, "the footprint of a conjunction is not owned");
    Logic *logic = replay->logic;
    context_hold(kernel, &start, input, owned->guard);
    context_hold(kernel, replay->context, input, term_and(logic, owned->guard, term_not(logic, step->guard)));
  }
  for (size_t side = 0; side < 2; side++) {
    Context inner = start;
    if (!apply_steps(kernel, &inner, step->sides[side].steps) ||
        !consume(kernel, &inner, step->guard, step->sides[side].conclusion, term_operand(both, side)))
      return false;
    start.facts = inner.facts;
  }
  replay->context->facts = start.facts;
  return give(replay, 0, both);
}

static bool rule_and_elim(Replay *replay) {
  Term *both = input_of(replay, 0, TERM_CONJUNCTION);
  return both && take(replay, 0, both) && give(replay, 0, term_operand(both, replay->step->side != 0));
}

static bool rule_forall_elim(Replay *replay) {
  Term *forall = input_of(replay, 0, TERM_FORALL);
  return forall && term_has_type(replay, forall->bound_type) && take(replay, 0, forall) &&
         give(replay, 0, term_open(replay->logic, forall, replay->step->term));
}

Term *predicate_body(Logic *logic, Viewpoint viewpoint, Term *assertion) {
  if (assertion->kind != TERM_CALL || !assertion->function->body ||
      !viewpoint_sees_body(viewpoint, assertion->function))
    return NULL;
  return term_instantiate(logic, assertion, assertion->function->body);
}

static Term *usable_body(Replay *replay, Term *call) {
  Term *body = call ? predicate_body(replay->logic, solver_viewpoint(replay->kernel->solver), call) : NULL;
  if (!body) {
    refuse(replay->kernel, "a predicate's definition is not visible");
    return NULL;
  }
  Term *precondition = call->function->precondition;
  if (precondition &&
      !holds(replay, term_instantiate(replay->logic, call, precondition), "a definition does not apply"))
    return NULL;
  return body;
}

static bool rule_fold(Replay *replay) {
  Term *call = output_of(replay, TERM_CALL);
  Term *body = usable_body(replay, call);
  return body && take(replay, 0, body) && give(replay, 0, call);
}

static bool rule_unfold(Replay *replay) {
  Term *call = input_of(replay, 0, TERM_CALL);
  Term *body = usable_body(replay, call);
  return body && take(replay, 0, call) && give(replay, 0, body);
}

bool is_fractional(Term *address) {
  return address->type->kind != TYPE_CELL;
}

static Term *fractional_input(Replay *replay, size_t index) {
  Term *cell = input_of(replay, index, TERM_POINTS_TO);
  if (cell && is_fractional(term_operand(cell, 0)))
    return cell;
  refuse(replay->kernel, "a PCM cell has no shares");
  return NULL;
}

static Term *with_share(Logic *logic, Term *cell, Term *share) {
  return term_points_to(logic, term_operand(cell, 0), share, term_operand(cell, 2));
}

static bool rule_split(Replay *replay) {
  Logic *logic = replay->logic;
  Term *cell = fractional_input(replay, 0);
  if (!cell || !term_has_type(replay, type_basic(logic, TYPE_PERM)))
    return false;
  Term *part = replay->step->term;
  Term *whole = term_operand(cell, 1);
  Term *fits = term_and(logic, term_binary(logic, TERM_LESS, term_fraction(logic, 0, 1), part),
                        term_binary(logic, TERM_LESS_EQUAL, part, whole));
  Term *has_rest = guard_for_side(replay, term_binary(logic, TERM_LESS, part, whole), 0);
  Term *rest = with_share(logic, cell, term_binary(logic, TERM_SUBTRACT, whole, part));
  return holds(replay, fits, "a share is not part of the one that it is split from") &&
         take(replay, 0, cell) && give_again(replay, with_share(logic, cell, part)) &&
         reproduce(replay->kernel, replay->context, has_rest, replay->step->outputs.items[1], rest);
}

static bool rule_gather(Replay *replay) {
  Logic *logic = replay->logic;
  Term *left = fractional_input(replay, 0);
  Term *right = fractional_input(replay, 1);
  if (!left || !right || term_operand(left, 0) != term_operand(right, 0))
    return refuse(replay->kernel, "shares of different cells are gathered");
  if (!take(replay, 0, left) || !take(replay, 1, right))
    return false;
  learn(replay->kernel, replay->context, replay->step->guard,
        term_equal(logic, term_operand(left, 2), term_operand(right, 2)));
  Term *sum = term_binary(logic, TERM_ADD, term_operand(left, 1), term_operand(right, 1));
  return give(replay, 0, with_share(logic, left, sum));
}

// What `left ** right` implies if the two have one address.
static Term *compatibility(Logic *logic, Term *left, Term *right) {
  Term *address = term_operand(left, 0);
  if (!is_fractional(address))
    return term_binary(logic, TERM_COMPOSABLE, term_operand(left, 2), term_operand(right, 2));
  Term *sum = term_binary(logic, TERM_ADD, term_operand(left, 1), term_operand(right, 1));
  Term *fits = term_binary(logic, TERM_LESS_EQUAL, sum, term_fraction(logic, 1, 1));
  if (address->type->kind == TYPE_ARRAY) {
    Term *length = term_unary(logic, TERM_LENGTH, address);
    fits = term_implies(logic, term_binary(logic, TERM_LESS, term_integer(logic, 0), length), fits);
  }
  return term_and(logic, fits, term_equal(logic, term_operand(left, 2), term_operand(right, 2)));
}

static bool rule_compare(Replay *replay) {
  Logic *logic = replay->logic;
  Term *left = input_of(replay, 0, TERM_POINTS_TO);
  Term *right = input_of(replay, 1, TERM_POINTS_TO);
  Owned *first = context_find(replay->context, replay->step->inputs.items[0]);
  Owned *second = context_find(replay->context, replay->step->inputs.items[1]);
  if (!left || !right || !first || !second || first == second ||
      term_operand(left, 0)->type != term_operand(right, 0)->type)
    return refuse(replay->kernel, "a comparison is not of two owned cells of one type");
  Term *aliases = term_equal(logic, term_operand(left, 0), term_operand(right, 0));
  learn(replay->kernel, replay->context, term_and(logic, first->guard, second->guard),
        term_implies(logic, aliases, compatibility(logic, left, right)));
  return true;
}

static bool rule_hypothetical(Replay *replay) {
  Step *step = replay->step;
  if (!step->sides)
    return refuse(replay->kernel, "an assertion has no derivation");
  Context inner = *replay->context;
  if (!apply_steps(replay->kernel, &inner, step->sides[0].steps))
    return false;
  if (step->kind == STEP_ASSERT &&
      (!term_has_type(replay, type_basic(replay->logic, TYPE_SLPROP)) ||
       !inspect(replay->kernel, &inner, step->guard, step->sides[0].conclusion, step->term)))
    return false;
  replay->context->facts = inner.facts;
  return true;
}

static bool rule_assume(Replay *replay) {
  return term_has_type(replay, type_basic(replay->logic, TYPE_SLPROP)) && give(replay, 0, replay->step->term);
}

static bool rule_attempt(Replay *replay) {
  if (!replay->kernel->is_building)
    return refuse(replay->kernel, "an entailment is left unproved");
  FOR_EACH (input, replay->step->inputs)
    context_hold(replay->kernel, replay->context, input, term_boolean(replay->logic, false));
  Term *rest = term_constant(replay->logic, TERM_ARBITRARY, type_basic(replay->logic, TYPE_SLPROP));
  return give(replay, 0, replay->step->term) && give(replay, 1, rest);
}

static const struct {
  bool (*rule)(Replay *replay);
  int inputs;
  int outputs;
} RULES[] = {
    [STEP_GOAL] = {rule_goal, 0, 0},
    [STEP_CHOOSE] = {rule_choose, 0, 0},
    [STEP_ABSURD] = {rule_absurd, 0, 1},
    [STEP_REWRITE] = {rule_rewrite, 1, 1},
    [STEP_DROP] = {rule_drop, 1, 0},
    [STEP_STAR_INTRO] = {rule_star_intro, ANY_COUNT, 1},
    [STEP_STAR_ELIM] = {rule_star_elim, 1, ANY_COUNT},
    [STEP_EXISTS_INTRO] = {rule_exists_intro, 1, 1},
    [STEP_EXISTS_ELIM] = {rule_exists_elim, 1, 1},
    [STEP_CASE_INTRO] = {rule_case_intro, 2, 1},
    [STEP_CASE_ELIM] = {rule_case_elim, 1, 2},
    [STEP_OR_INTRO] = {rule_or_intro, 2, 1},
    [STEP_OR_ELIM] = {rule_or_elim, 1, 2},
    [STEP_AND_INTRO] = {rule_and_intro, ANY_COUNT, 1},
    [STEP_AND_ELIM] = {rule_and_elim, 1, 1},
    [STEP_FORALL_ELIM] = {rule_forall_elim, 1, 1},
    [STEP_FOLD] = {rule_fold, 1, 1},
    [STEP_UNFOLD] = {rule_unfold, 1, 1},
    [STEP_SPLIT] = {rule_split, 1, 2},
    [STEP_GATHER] = {rule_gather, 2, 1},
    [STEP_COMPARE] = {rule_compare, 2, 0},
    [STEP_ASSERT] = {rule_hypothetical, 0, 0},
    [STEP_LEARN] = {rule_hypothetical, 0, 0},
    [STEP_ASSUME] = {rule_assume, 0, 1},
    [STEP_ATTEMPT] = {rule_attempt, ANY_COUNT, 2},
};

static bool count_fits(int expected, size_t count) {
  return expected == ANY_COUNT || (size_t)expected == count;
}

bool apply_step(Kernel *kernel, Context *context, Step *step) {
  kernel->span = step->span;
  if (!count_fits(RULES[step->kind].inputs, step->inputs.count) ||
      !count_fits(RULES[step->kind].outputs, step->outputs.count))
    return refuse(kernel, "a step has the wrong number of inputs or outputs");
  if (!check_scope(kernel, step->guard) || step->guard->type->kind != TYPE_BOOL)
    return refuse(kernel, "the guard of a step is not a boolean");
  Replay replay = {kernel, kernel->logic, context, step};
  return RULES[step->kind].rule(&replay);
}

bool apply_steps(Kernel *kernel, Context *context, Steps steps) {
  FOR_EACH (step, steps)
    if (!apply_step(kernel, context, step))
      return false;
  return true;
}

bool steps_conclude(Steps steps, Term *assertion) {
  if (term_is_emp(assertion))
    return true;
  const Step *last = steps.count > 0 ? VECTOR_LAST(steps) : NULL;
  if (!last || !term_is_true(last->guard))
    return false;
  if (last->kind == STEP_GOAL)
    return assertion->kind == TERM_PURE && last->term == term_operand(assertion, 0);
  return last->kind == STEP_ASSERT && last->term == assertion;
}
