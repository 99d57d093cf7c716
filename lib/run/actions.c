// The primitive actions on the real heap, but for those on PCM cells and arrays. Under the monitor each first
// holds its claims against the cell, and then gives claims of what the cell really holds. A write needs a
// share of 1, so no other claim can be hurt. With an unknown claim, as in a trusted step, it just acts.
#include "run/act.h"
#include "run/pcm_ledger.h"

static bool act_alloc(Act *act) {
  Runner *runner = act->runner;
  Cell *cell = heap_allocate(&runner->machine.heap, act->at->class, 0);
  bool is_pcm = cell->class->kind == CELL_PCM;
  act->result = value_of_object(cell);
  store_in_cell(runner, act->action, cell, 0, act->operands[0]);
  if (runner_is_monitored(runner))
    cell->ledger = is_pcm ? VALUE_EMPTY_MAP : value_small(makes_claims(act));
  if (!makes_claims(act))
    return true;
  if (is_pcm)
    pcm_add_part(cell, cell->value);
  act->outputs[0] = new_points_to(runner, act->result, VALUE_ONE, cell->value);
  return true;
}

// Fractional cells.

static bool write_fractional(Act *act, Value value) {
  Cell *cell = act->cell;
  if (cell->class->kind == CELL_MONOTONIC && makes_claims(act) &&
      !check_evolves(act->runner, cell, current_value(act), value, act->at->site->budget))
    return false;
  store_in_cell(act->runner, act->action, cell, 0, value);
  if (act->claim)
    act->outputs[0] = claim_after_write(act->runner, act->claim, value);
  return true;
}

static bool act_cas(Act *act) {
  act->result = value_equal(current_value(act), act->operands[1]);
  if (!value_is_false(act->result))
    return write_fractional(act, value_is_true(act->result) ? act->operands[2] : VALUE_UNKNOWN);
  if (act->claim)
    act->outputs[0] = value_of_object(act->claim);
  return true;
}

static bool act_change(Act *act) {
  if (!may_write(act, last_operand(act, 0)))
    return false;
  if (act->action == ACTION_CAS)
    return act_cas(act);
  act->result = current_value(act);
  return write_fractional(act, act->action == ACTION_FAA ? value_add(act->result, act->operands[1])
                                                         : act->operands[1]);
}

static bool act_observe(Act *act) {
  if (!may_read(act, last_operand(act, 0)))
    return false;
  return monitor_tolerates(act->runner, act->claim ? act->operands[1] : VALUE_UNKNOWN) ||
         runner_fail(act->runner, act->action == ACTION_RECALL ? FAILURE_EVOLVES : FAILURE_ASSERTION,
                     act->cell, "what is observed of %s is false of its value %s",
                     show_cell(act->runner, act->cell), show_value(act->runner, act->cell->value));
}

static bool act_on_cell(Act *act) {
  Runner *runner = act->runner;
  const MachineHooks *hooks = &runner->machine.hooks;
  act->cell = cell_of(act->operands[0]);
  if (hooks->use && act->cell)
    hooks->use(hooks->context, act->cell, act->action);
  if (value_is_unknown(act->operands[0]) && runner_is_monitored(runner)) {
    runner->machine.is_blind = true;
    monitor_lose_track(runner);
    return true;
  }
  // Empty slices can outlive their array, and regrouping them touches nothing.
  bool is_regrouping = act->action == ACTION_ARRAY_SPLIT || act->action == ACTION_ARRAY_JOIN;
  if (!act->cell || (act->cell->is_freed && !is_regrouping))
    return fail_access(runner, action_name(act->action), act->cell);
  if (act->cell->class->kind == CELL_PCM)
    return act_on_pcm_cell(act);
  if (act->cell->class->kind == CELL_ARRAY)
    return act_on_array(act);
  switch (act->action) {
  case ACTION_READ:
    if (!may_read(act, last_operand(act, 0)))
      return false;
    act->result = current_value(act);
    return true;
  case ACTION_FREE:
    if (!may_write(act, last_operand(act, 0)))
      return false;
    release_cell(act);
    return true;
  case ACTION_WITNESS: // The second operand of both is whether the predicate holds now.
  case ACTION_RECALL:
    return act_observe(act);
  default:
    return act_change(act);
  }
}

// The istore.

static bool act_new_invariant(Act *act) {
  Cell *invariant = heap_allocate(&act->runner->machine.heap, act->at->class, 0);
  invariant->value = last_operand(act, 0);
  invariant->ledger = act->operands[0];
  act->result = value_of_object(invariant);
  register_invariant(act->runner, invariant);
  return true;
}

static bool act_open(Act *act) {
  Runner *runner = act->runner;
  Cell *invariant = cell_of(act->operands[0]);
  runner->machine.stats.invariants_opened++;
  if (!invariant || (value_is_false(invariant->value) && runner->machine.is_blind)) {
    runner->machine.is_blind = true;
    monitor_lose_track(runner);
    return true;
  }
  if (value_is_false(invariant->value))
    return runner_fail(runner, FAILURE_OWNERSHIP, invariant, "%s is open already",
                       show_cell(runner, invariant));
  act->outputs[0] = invariant->value;
  invariant->value = VALUE_FALSE;
  return true;
}

static bool act_close(Act *act) {
  Cell *invariant = cell_of(act->operands[0]);
  if (invariant)
    invariant->value = last_operand(act, 0);
  return true;
}

// The world outside.

static bool act_print(Act *act) {
  const MachineHooks *hooks = &act->runner->machine.hooks;
  Text line = {.arena = arena_create()};
  for (size_t index = 0; index < act->count; index++) {
    if (index > 0)
      text_append(&line, " ");
    value_print(&line, act->operands[index]);
  }
  hooks->print(hooks->context, text_string(&line), line.length);
  arena_destroy(line.arena);
  act->runner->stop_at = 0;
  return true;
}

static bool act_sample(Act *act) {
  const MachineHooks *hooks = &act->runner->machine.hooks;
  act->result = value_boolean(hooks->sample(hooks->context));
  act->runner->stop_at = 0;
  return true;
}

static bool dispatch(Act *act) {
  switch (act->action) {
  case ACTION_ALLOC:
    return act_alloc(act);
  case ACTION_ALLOC_ARRAY:
    return act_alloc_array(act);
  case ACTION_SAMPLE:
    return act_sample(act);
  case ACTION_PRINT:
    return act_print(act);
  case ACTION_NEW_INVARIANT:
    return act_new_invariant(act);
  case ACTION_OPEN:
    return act_open(act);
  case ACTION_CLOSE:
    return act_close(act);
  default:
    return act_on_cell(act);
  }
}

bool runner_act(Runner *runner, Activation *activation) {
  const Instruction *at = activation->at;
  Value few[8];
  Act act = {.runner = runner,
             .at = at,
             .action = at->variant,
             .operands = at->count <= ARRAY_LENGTH(few) ? few : collector_allocate(at->count * sizeof(Value)),
             .count = at->count,
             .outputs = {CLAIM_UNKNOWN, CLAIM_UNKNOWN}};
  for (size_t index = 0; index < at->count; index++)
    act.operands[index] = operand_value(activation, at->list[index]);
  if (!dispatch(&act))
    return false;
  activation->slots[at->result] = act.result;
  activation->slots[at->second] = act.outputs[0];
  activation->slots[at->third] = act.outputs[1];
  return true;
}
