// Actions on PCM cells. After each change the outstanding parts are composed again.
#include "run/act.h"
#include "run/pcm_ledger.h"

static bool read_pcm_cell(Act *act) {
  Runner *runner = act->runner;
  act->result = current_value(act);
  if (value_is_unknown(act->result) && act->claim &&
      budget_begin(runner, BUDGET_WITNESS, act->at->site->budget)) {
    act->result = pcm_outstanding(runner, act->cell).value;
    budget_end(runner);
  }
  return true;
}

// Hands in a claim for good. If it is unknown, the ledger can no longer be right.
static void hand_in(Act *act, const Claim *claim) {
  if (claim)
    pcm_remove_part(act->cell, claim->parts[POINTS_TO_VALUE]);
  else if (makes_claims(act))
    act->cell->ledger = VALUE_UNKNOWN;
}

static void hand_out(Act *act, size_t output, Value part) {
  if (!act->claim)
    return;
  pcm_add_part(act->cell, part);
  act->outputs[output] = new_points_to(act->runner, act->operands[0], VALUE_ONE, part);
}

static bool preserves_frame(Act *act) {
  Runner *runner = act->runner;
  Value is_coherent = VALUE_UNKNOWN;
  if (!makes_claims(act))
    return true;
  if (budget_begin(runner, runner->machine.image->program->is_unchecked ? BUDGET_EXACT : BUDGET_GOAL,
                   act->at->site->budget)) {
    is_coherent = pcm_is_coherent(runner, act->cell);
    budget_end(runner);
  }
  return monitor_tolerates(runner, is_coherent) ||
         runner_fail(runner, FAILURE_FRAME, act->cell, "this %s breaks what others know of %s",
                     action_name(act->action), show_cell(runner, act->cell));
}

static bool replace_part(Act *act, Value part, Value whole) {
  hand_in(act, act->claim);
  hand_out(act, 0, part);
  store_in_cell(act->runner, act->action, act->cell, 0, whole);
  return preserves_frame(act);
}

static bool join_parts(Act *act) {
  Runner *runner = act->runner;
  const Claim *other = NULL;
  if (!find_claim(act, last_operand(act, 0), act->operands[0], &other))
    return false;
  hand_in(act, act->claim);
  hand_in(act, other);
  if (!act->claim || !other)
    return true;
  budget_begin(runner, BUDGET_EXACT, 0);
  Composition sum =
      pcm_compose(runner, act->cell, (Composition){VALUE_TRUE, act->claim->parts[POINTS_TO_VALUE]},
                  other->parts[POINTS_TO_VALUE]);
  budget_end(runner);
  hand_out(act, 0, sum.value);
  return monitor_tolerates(runner, sum.is_valid) ||
         runner_fail(runner, FAILURE_FRAME, act->cell, "two parts of %s do not compose",
                     show_cell(runner, act->cell));
}

bool act_on_pcm_cell(Act *act) {
  Value *operands = act->operands;
  if (!may_read(act, last_operand(act, act->action == ACTION_CELL_JOIN)))
    return false;
  switch (act->action) {
  case ACTION_WRITE:
  case ACTION_FREE: // Its operand is the unit.
    return replace_part(act, operands[1], operands[1]);
  case ACTION_CELL_MODIFY: // The last operand is the function of the whole.
    return replace_part(act, operands[2], operands[3]);
  case ACTION_CELL_UPDATE:
    return replace_part(act, operands[2], VALUE_UNKNOWN);
  case ACTION_CELL_SPLIT:
    hand_in(act, act->claim);
    hand_out(act, 0, operands[1]);
    hand_out(act, 1, operands[2]);
    return preserves_frame(act);
  case ACTION_CELL_JOIN:
    return join_parts(act);
  default:
    return read_pcm_cell(act);
  }
}
