// The primitive actions on the real heap. Under the monitor each first holds its claims against the cell, and
// then gives claims of what the cell really holds. A write needs a share of 1, so no other claim can be hurt;
// on a PCM cell, the outstanding parts are composed again. With an unknown claim, as in a trusted step, it
// just acts.
#include "memory/sequence.h"
#include "run/pcm_ledger.h"

#include <string.h>

typedef struct {
  Runner *runner;
  const Instruction *at;
  ActionKind action;
  Value *operands; // The action's own, then its claims.
  size_t count;
  Cell *cell;
  const Claim *claim; // On `cell`. NULL without the monitor, or if it is unknown.
  Value result;
  Value outputs[2]; // Start as unknown claims.
} Act;

static bool is_trusted(const Act *act) {
  return act->runner->trusted_depth > 0;
}

static bool makes_claims(const Act *act) {
  return runner_is_monitored(act->runner) && !is_trusted(act);
}

static Value last_operand(const Act *act, size_t from_end) {
  return act->operands[act->count - 1 - from_end];
}

static void report(Runner *runner, ActionKind action, Cell *cell, size_t index, Value before, Value after) {
  const MachineHooks *hooks = &runner->machine.hooks;
  if (runner->trusted_depth > 0 && action != ACTION_ALLOC && action != ACTION_ALLOC_ARRAY)
    LIST_PUSH(runner->touches,
              ((Touch){cell, index, before, action == ACTION_FREE && cell->class->kind != CELL_PCM}));
  if (hooks->change)
    hooks->change(hooks->context, &(CellChange){action, cell, index, before, after});
}

static void store(Runner *runner, ActionKind action, Cell *cell, size_t index, Value value) {
  Value *place = cell->class->kind == CELL_ARRAY ? &cell->elements[index] : &cell->value;
  Value before = *place;
  *place = value;
  if (runner->is_watching)
    report(runner, action, cell, index, before, value);
}

// A broken frame is reported first, even if the trusted step that broke it then trips.
static bool fail_access(Runner *runner, const char *what, const Cell *cell) {
  if (runner->trusted_depth > 0 && !touches_preserve_frame(runner))
    return false;
  if (!cell)
    return runner_fail(runner, FAILURE_OWNERSHIP, NULL, "this %s uses `null`", what);
  return runner_fail(runner, FAILURE_OWNERSHIP, cell, "this %s uses %s after `free`", what,
                     show_cell(runner, cell));
}

// Sets `*found` to the claim if it is on `address`, or to NULL if it is unknown.
static bool find_claim(Act *act, Value claim, Value address, const Claim **found) {
  Runner *runner = act->runner;
  *found = claim_as(claim, CLAIM_POINTS_TO);
  if (!runner_is_monitored(runner) || is_trusted(act)) {
    *found = NULL;
    return true;
  }
  if (*found && !value_is_false(value_equal((*found)->parts[POINTS_TO_ADDRESS], address)))
    return true;
  *found = NULL;
  if (!claim_is_unknown(claim) && !runner->machine.is_blind)
    return runner_fail(runner, FAILURE_OWNERSHIP, act->cell, "this %s does not own %s",
                       action_name(act->action), show_cell(runner, act->cell));
  monitor_lose_track(runner);
  return true;
}

static bool agrees_with_cell(Act *act) {
  Runner *runner = act->runner;
  const Cell *cell = act->cell;
  if (!act->claim || cell->class->kind == CELL_ARRAY || cell->class->kind == CELL_PCM ||
      runner->machine.is_blind)
    return true;
  Value claimed = act->claim->parts[POINTS_TO_VALUE];
  return value_same(claimed, cell->value) || !value_is_false(value_equal(claimed, cell->value)) ||
         runner_fail(runner, FAILURE_FRAME, cell, "%s holds %s, but its owner was promised %s",
                     show_cell(runner, cell), show_value(runner, cell->value), show_value(runner, claimed));
}

static bool may_read(Act *act, Value claim) {
  return find_claim(act, claim, act->operands[0], &act->claim) && agrees_with_cell(act);
}

static bool may_write(Act *act, Value claim) {
  Runner *runner = act->runner;
  if (!may_read(act, claim))
    return false;
  Value share = act->claim ? act->claim->parts[POINTS_TO_SHARE] : VALUE_ONE;
  return value_same(share, VALUE_ONE) || value_is_unknown(share) ||
         runner_fail(runner, FAILURE_OWNERSHIP, act->cell, "this %s needs all of %s, but owns only %s of it",
                     action_name(act->action), show_cell(runner, act->cell), show_value(runner, share));
}

// A ghost cell is up to date only as long as the claim on it was followed.
static Value current_value(const Act *act) {
  bool is_stale = act->cell->class->is_ghost && !act->claim && !is_trusted(act);
  return is_stale ? VALUE_UNKNOWN : act->cell->value;
}

static Value claim_like(Act *act, Value address, Value value) {
  return new_points_to(act->runner, address, act->claim->parts[POINTS_TO_SHARE], value);
}

static bool act_alloc(Act *act) {
  Runner *runner = act->runner;
  Cell *cell = heap_allocate(&runner->machine.heap, act->at->class, 0);
  bool is_pcm = cell->class->kind == CELL_PCM;
  act->result = value_of_object(cell);
  store(runner, act->action, cell, 0, act->operands[0]);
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
  store(act->runner, act->action, cell, 0, value);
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

// In a trusted step the ledger is left to say who else was relying on the cell.
static void release(Act *act) {
  Cell *cell = act->cell;
  if (act->runner->is_watching)
    report(act->runner, ACTION_FREE, cell, 0, cell->value, VALUE_UNKNOWN);
  cell->is_freed = true;
  if (cell->class->kind == CELL_ARRAY)
    memset(cell->elements, 0, (size_t)value_as_small(cell->value) * sizeof(Value));
  else
    cell->value = VALUE_UNKNOWN;
  if (makes_claims(act))
    cell->ledger = VALUE_ZERO;
}

static bool act_observe(Act *act) {
  if (!may_read(act, last_operand(act, 0)))
    return false;
  return monitor_tolerates(act->runner, act->claim ? act->operands[1] : VALUE_UNKNOWN) ||
         runner_fail(act->runner, act->action == ACTION_RECALL ? FAILURE_EVOLVES : FAILURE_ASSERTION,
                     act->cell, "what is observed of %s is false of its value %s",
                     show_cell(act->runner, act->cell), show_value(act->runner, act->cell->value));
}

// PCM cells.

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
  store(act->runner, act->action, act->cell, 0, whole);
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

static bool act_on_pcm_cell(Act *act) {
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

// Arrays.

static bool act_alloc_array(Act *act) {
  Runner *runner = act->runner;
  Value length = act->operands[0];
  if (!value_is_true(value_less_equal(VALUE_ZERO, length)))
    return runner_fail(runner, FAILURE_ASSERTION, NULL, "an array cannot have length %s",
                       show_value(runner, length));
  if (!value_is_small(length) || value_as_small(length) > ARRAY_LIMIT)
    return runner_fail(runner, FAILURE_LIMIT, NULL, "an array cannot have more than %d elements",
                       ARRAY_LIMIT);
  size_t count = (size_t)value_as_small(length);
  Cell *block = heap_allocate(&runner->machine.heap, act->at->class, count);
  block->value = length;
  for (size_t index = 0; index < count; index++)
    block->elements[index] = act->operands[1];
  act->result = value_array(&block->identity, 0, count);
  if (runner->is_watching)
    report(runner, act->action, block, 0, VALUE_UNKNOWN, act->operands[1]);
  if (runner_is_monitored(runner))
    block->ledger = value_small(makes_claims(act));
  if (is_trusted(act))
    block->ledger_rest = value_repeat(length, VALUE_ZERO);
  if (!makes_claims(act))
    return true;
  bool is_full = runner->machine.image->level == MONITOR_FULL;
  act->outputs[0] = new_points_to(runner, act->result, VALUE_ONE,
                                  is_full ? value_repeat(length, act->operands[1]) : VALUE_UNKNOWN);
  act->outputs[1] = claim_make(CLAIM_ALLOCATED, &act->result, 1);
  return true;
}

static bool access_element(Act *act) {
  Runner *runner = act->runner;
  const Slice *slice = value_object(act->operands[0]);
  Value index = act->operands[1];
  bool is_write = act->action == ACTION_ARRAY_WRITE;
  if (!(is_write ? may_write : may_read)(act, last_operand(act, 0)))
    return false;
  if (!value_is_small(index) || (uint64_t)value_as_small(index) >= slice->length)
    return (value_is_unknown(index) && !is_write) ||
           runner_fail(runner, FAILURE_ASSERTION, NULL, "the index %s is outside an array of length %zu",
                       show_value(runner, index), slice->length);
  size_t position = slice->offset + (size_t)value_as_small(index);
  act->result = act->cell->elements[position];
  if (!is_write)
    return true;
  store(runner, act->action, act->cell, position, act->operands[2]);
  if (!act->claim)
    return true;
  Value contents = act->claim->parts[POINTS_TO_VALUE];
  act->outputs[0] = value_is_unknown(contents)
                        ? value_of_object(act->claim)
                        : claim_like(act, act->operands[0], value_update(contents, index, act->operands[2]));
  return true;
}

static bool free_array(Act *act) {
  const Slice *slice = value_object(act->operands[0]);
  if (!may_write(act, last_operand(act, 1)))
    return false;
  if (slice->length != (size_t)value_as_small(act->cell->value))
    return runner_fail(act->runner, FAILURE_OWNERSHIP, act->cell, "a slice cannot free %s",
                       show_cell(act->runner, act->cell));
  release(act);
  return true;
}

static Value half_of(const Act *act, Value whole, bool is_second) {
  Value middle = act->operands[1];
  return value_slice(whole, is_second ? middle : VALUE_ZERO,
                     is_second ? value_length(act->operands[0]) : middle);
}

static bool split_array(Act *act) {
  if (!may_read(act, last_operand(act, 0)))
    return false;
  for (size_t side = 0; act->claim && side < 2; side++) {
    Value address = half_of(act, act->operands[0], side);
    if (!value_is_unknown(address))
      act->outputs[side] = claim_like(act, address, half_of(act, act->claim->parts[POINTS_TO_VALUE], side));
  }
  return true;
}

static bool join_array(Act *act) {
  const Claim *second = NULL;
  if (!find_claim(act, last_operand(act, 1), half_of(act, act->operands[0], false), &act->claim) ||
      !find_claim(act, last_operand(act, 0), half_of(act, act->operands[0], true), &second))
    return false;
  if (act->claim && second)
    act->outputs[0] =
        claim_like(act, act->operands[0],
                   value_concat(act->claim->parts[POINTS_TO_VALUE], second->parts[POINTS_TO_VALUE]));
  return true;
}

static bool act_on_cell(Act *act) {
  const MachineHooks *hooks = &act->runner->machine.hooks;
  if (hooks->use && cell_of(act->operands[0]))
    hooks->use(hooks->context, cell_of(act->operands[0]), act->action);
  Runner *runner = act->runner;
  act->cell = cell_of(act->operands[0]);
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
  switch (act->action) {
  case ACTION_READ:
    if (!may_read(act, last_operand(act, 0)))
      return false;
    act->result = current_value(act);
    return true;
  case ACTION_FREE:
    if (act->cell->class->kind == CELL_ARRAY)
      return free_array(act);
    if (!may_write(act, last_operand(act, 0)))
      return false;
    release(act);
    return true;
  case ACTION_WITNESS: // The second operand of both is whether the predicate holds now.
  case ACTION_RECALL:
    return act_observe(act);
  case ACTION_ARRAY_READ:
  case ACTION_ARRAY_WRITE:
    return access_element(act);
  case ACTION_ARRAY_SPLIT:
    return split_array(act);
  case ACTION_ARRAY_JOIN:
    return join_array(act);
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

// C sees copies of cells, which are written back where they differ.

static void copy_back(Runner *runner, Value address, Value before, Value after) {
  Cell *cell = cell_of(address);
  if (cell->class->kind != CELL_ARRAY) {
    if (!value_is_true(value_equal(before, after)))
      store(runner, ACTION_WRITE, cell, 0, after);
    return;
  }
  const Slice *slice = value_object(address);
  for (size_t index = 0; index < slice->length; index++)
    if (!value_is_true(value_equal(sequence_get(before, index), sequence_get(after, index))))
      store(runner, ACTION_ARRAY_WRITE, cell, slice->offset + index, sequence_get(after, index));
}

bool runner_call_foreign(Runner *runner, Activation *activation) {
  const Instruction *at = activation->at;
  const MachineHooks *hooks = &runner->machine.hooks;
  const Foreign *foreign = activation->code->procedure->foreign;
  Value *before = collector_allocate((2 * at->count + 1) * sizeof(Value));
  Value *after = before + at->count;
  FOR_EACH (parameter, foreign->parameters) {
    Value argument = operand_value(activation, at->list[parameter_index]);
    const Cell *cell = cell_of(argument);
    if (parameter.passing != FOREIGN_BY_VALUE && (!cell || cell->is_freed))
      return fail_access(runner, "foreign call", cell);
    before[parameter_index] = after[parameter_index] =
        parameter.passing == FOREIGN_BY_VALUE ? argument : address_contents(argument);
  }
  Value result = VALUE_UNIT;
  const char *problem = hooks->foreign(hooks->context, foreign, after, &result);
  if (problem)
    return runner_fail(runner, FAILURE_ASSERTION, NULL, "%s", problem);
  FOR_EACH (parameter, foreign->parameters)
    if (parameter.passing != FOREIGN_BY_VALUE)
      copy_back(runner, operand_value(activation, at->list[parameter_index]), before[parameter_index],
                after[parameter_index]);
  activation->slots[at->result] = result;
  runner->stop_at = 0;
  return true;
}
