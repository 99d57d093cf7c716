// The monitor's own instructions: goals, shares, and the way in to the matcher and to trusted steps.
#include "run/matcher.h"
#include "run/pcm_ledger.h"

// Ghost code that goes round this often within one step is taken not to end.
enum {
  GHOST_ROUND_LIMIT = 100 * 1000 * 1000
};

bool monitor_tolerates(Runner *runner, Value holds) {
  MonitorStats *stats = &runner->machine.stats;
  if (runner->trusted_depth > 0)
    return true;
  if (value_is_unknown(holds) || (value_is_false(holds) && runner->machine.is_blind)) {
    stats->goals_unevaluated++;
    return true;
  }
  stats->goals_checked++;
  return value_is_true(holds);
}

Value monitor_lose_track(Runner *runner) {
  runner->machine.stats.claims_unknown += runner->trusted_depth == 0;
  return CLAIM_UNKNOWN;
}

static bool fail_shape(Runner *runner) {
  return runner_fail(runner, FAILURE_OWNERSHIP, NULL,
                     "what is owned here is not what was assumed or left unproved");
}

bool take_odd_part(Runner *runner, Activation *activation) {
  const Instruction *at = activation->at;
  Value claim = operand_value(activation, at->a);
  if (value_is_object(claim) && !runner->machine.is_blind)
    return fail_shape(runner);
  activation->slots[at->result] =
      value_same(claim, CLAIM_EMPTY) ? CLAIM_EMPTY : operand_value(activation, at->b);
  return true;
}

static void note_variables(Runner *runner, const Activation *activation, Term *goal) {
  const Instruction *at = activation->at;
  Variables variables = term_variables(message_arena(runner), goal);
  for (size_t index = 0; index < at->count; index++) {
    const Variable *variable = variables.items[index];
    Value value = operand_value(activation, at->list[index]);
    if (variable->name && !value_is_unknown(value) && value_kind(value) != OBJECT_OPAQUE)
      runner_note(runner, (Span){0}, "here `%s` is %s", variable->name, show_value(runner, value));
  }
}

bool monitor_check_goal(Runner *runner, const Activation *activation, Value holds) {
  const Step *step = activation->at->step;
  bool is_refuted = step->is_unproved && value_is_false(holds) && runner->trusted_depth == 0;
  if (monitor_tolerates(runner, holds) && !is_refuted)
    return true;
  if (step->kind == STEP_ABSURD)
    return runner_fail(runner, FAILURE_ASSERTION, NULL, "a case that the proof rules out has happened");
  const char *purpose = step->purpose ? step->purpose : "the proof";
  FailureKind kind = step->is_evolves ? FAILURE_EVOLVES : FAILURE_ASSERTION;
  if (term_is_false(step->term))
    return fail_false_condition(runner, kind, purpose);
  runner_fail(runner, kind, NULL, "`%s` is false, but is needed for %s",
              term_show(message_arena(runner), step->term), purpose);
  note_variables(runner, activation, step->term);
  return false;
}

static bool fail_confirmation(Runner *runner, const Claim *claim, size_t part, Value expected) {
  const Cell *cell = cell_of(claim->parts[POINTS_TO_ADDRESS]);
  const char *held = show_cell(runner, cell);
  if (part == POINTS_TO_ADDRESS && cell_of(expected) && cell_of(expected) != cell)
    return runner_fail(runner, FAILURE_ASSERTION, cell, "the proof says that this gives %s, but it gives %s",
                       show_cell(runner, cell_of(expected)), held);
  static const char *const nouns[] = {
      [POINTS_TO_ADDRESS] = "address", [POINTS_TO_SHARE] = "share", [POINTS_TO_VALUE] = "value"};
  return runner_fail(runner, FAILURE_ASSERTION, cell, "the proof says that the %s of %s is %s, but it is %s",
                     nouns[part], held, show_value(runner, expected), show_value(runner, claim->parts[part]));
}

static bool confirm(Runner *runner, const Activation *activation, Value held) {
  const Claim *claim = claim_as(held, CLAIM_POINTS_TO);
  if (!claim)
    return !value_is_object(held) || runner->machine.is_blind || fail_shape(runner);
  for (size_t index = 0; index < activation->at->count; index++) {
    Value expected = operand_value(activation, activation->at->list[index]);
    if (value_is_false(value_equal(claim->parts[index], expected)) && !monitor_tolerates(runner, VALUE_FALSE))
      return fail_confirmation(runner, claim, index, expected);
  }
  return true;
}

static Value with_share(Runner *runner, const Claim *claim, Value share) {
  return new_points_to(runner, claim->parts[POINTS_TO_ADDRESS], share, claim->parts[POINTS_TO_VALUE]);
}

static bool split(Runner *runner, Activation *activation, Value held, Value share) {
  const Instruction *at = activation->at;
  const Claim *claim = claim_as(held, CLAIM_POINTS_TO);
  Value rest = claim ? value_subtract(claim->parts[POINTS_TO_SHARE], share) : VALUE_UNKNOWN;
  Value fits = value_and(value_less(VALUE_ZERO, share), value_less_equal(VALUE_ZERO, rest));
  if (!claim && !claim_is_unknown(held) && !runner->machine.is_blind)
    return fail_shape(runner);
  if (claim && value_is_false(fits) && !runner->machine.is_blind) {
    const Cell *cell = cell_of(claim->parts[POINTS_TO_ADDRESS]);
    return runner_fail(runner, FAILURE_OWNERSHIP, cell, "a share of %s in %s is needed, but only %s is owned",
                       show_value(runner, share), show_cell(runner, cell),
                       show_value(runner, claim->parts[POINTS_TO_SHARE]));
  }
  if (!value_is_true(fits)) {
    activation->slots[at->result] = activation->slots[at->second] = monitor_lose_track(runner);
    return true;
  }
  bool is_all = value_same(rest, VALUE_ZERO);
  activation->slots[at->result] = is_all ? held : with_share(runner, claim, share);
  activation->slots[at->second] = is_all ? CLAIM_EMPTY : with_share(runner, claim, rest);
  return true;
}

static bool gather(Runner *runner, Value first, Value second, Value *result) {
  const Claim *left = claim_as(first, CLAIM_POINTS_TO);
  const Claim *right = claim_as(second, CLAIM_POINTS_TO);
  if (!left || !right) {
    *result = monitor_lose_track(runner);
    return claim_is_unknown(first) || claim_is_unknown(second) || runner->machine.is_blind ||
           fail_shape(runner);
  }
  Value address = left->parts[POINTS_TO_ADDRESS];
  Value share = value_add(left->parts[POINTS_TO_SHARE], right->parts[POINTS_TO_SHARE]);
  bool is_empty = value_kind(address) == OBJECT_SLICE && value_same(value_length(address), VALUE_ZERO);
  *result = with_share(runner, left, share);
  if (runner->machine.is_blind ||
      (!value_is_false(value_equal(address, right->parts[POINTS_TO_ADDRESS])) &&
       !value_is_false(value_equal(left->parts[POINTS_TO_VALUE], right->parts[POINTS_TO_VALUE])) &&
       (is_empty || !value_is_true(value_less(VALUE_ONE, share)))))
    return true;
  return runner_fail(runner, FAILURE_FRAME, cell_of(address), "two claims on %s cannot both be true",
                     show_cell(runner, cell_of(address)));
}

static void drop(Runner *runner, Value claim) {
  if (!runner->machine.image->has_pcm_cells || !value_is_object(claim))
    return;
  Value few[16];
  Values leaves = {few, 0, ARRAY_LENGTH(few)};
  claim_collect(claim, &leaves);
  budget_begin(runner, BUDGET_EXACT, 0);
  FOR_EACH (leaf, leaves) {
    const Claim *dropped = value_object(leaf);
    Cell *cell = cell_of(dropped->parts[POINTS_TO_ADDRESS]);
    if (cell->class->kind == CELL_PCM)
      pcm_drop_part(runner, cell, dropped->parts[POINTS_TO_VALUE]);
  }
  budget_end(runner);
}

static bool search(Runner *runner, Activation *activation, Value assertion) {
  const Instruction *at = activation->at;
  Search wanted = {.assertion = assertion,
                   .purpose = at->step->purpose,
                   .only_looks = at->variant,
                   .found = CLAIM_UNKNOWN,
                   .rest = CLAIM_UNKNOWN};
  Values bag = {0};
  for (size_t index = 0; index < at->count; index++)
    values_push(&bag, operand_value(activation, at->list[index]));
  if (runner->trusted_depth == 0 &&
      !(at->opcode == OP_ASSUME ? find_in_heap(runner, &wanted) : find_in_bag(runner, &wanted, bag)))
    return false;
  activation->slots[at->result] = wanted.found;
  activation->slots[at->second] = wanted.rest;
  return true;
}

static bool count_ghost_round(Runner *runner) {
  if (runner->ghost_rounds_step != runner->machine.steps)
    runner->ghost_rounds = 0;
  runner->ghost_rounds_step = runner->machine.steps;
  return ++runner->ghost_rounds < GHOST_ROUND_LIMIT ||
         runner_fail(runner, FAILURE_LIMIT, NULL, "ghost code went round %d times without ending",
                     GHOST_ROUND_LIMIT);
}

bool monitor_check(Runner *runner, Activation *activation) {
  const Instruction *at = activation->at;
  Value first = operand_value(activation, at->a);
  Value second = operand_value(activation, at->b);
  Value *result = &activation->slots[at->result];
  switch (at->opcode) {
  case OP_REQUIRE:
    return runner->budget.depth > 0 || runner_fail(runner, FAILURE_ASSERTION, NULL, "%s", at->site->text);
  case OP_ARRANGE:
    *result = arrange_star(runner, first, second);
    return true;
  case OP_CONFIRM:
    return confirm(runner, activation, first);
  case OP_SPLIT:
    return split(runner, activation, first, second);
  case OP_GATHER:
    return gather(runner, first, second, result);
  case OP_DROP:
    drop(runner, first);
    return true;
  case OP_ASSUME:
  case OP_ATTEMPT:
    return search(runner, activation, first);
  case OP_ENTER_TRUSTED:
    enter_trusted(runner, first);
    return true;
  case OP_LEAVE_TRUSTED:
    return leave_trusted(runner, first, result);
  case OP_ABANDON:
    runner->machine.is_blind |= runner->trusted_depth == 0;
    monitor_lose_track(runner);
    return true;
  case OP_GHOST_TICK:
    return count_ghost_round(runner);
  default:
    return runner_fail(runner, FAILURE_ASSERTION, NULL, "a point that should be unreachable was reached");
  }
}
