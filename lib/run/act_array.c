// Actions on arrays and their slices.
#include "memory/sequence.h"
#include "run/act.h"

static Value claim_like(Act *act, Value address, Value value) {
  return new_points_to(act->runner, address, act->claim->parts[POINTS_TO_SHARE], value);
}

bool act_alloc_array(Act *act) {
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
    report_change(runner, (CellChange){act->action, block, 0, VALUE_UNKNOWN, act->operands[1]});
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
  store_in_cell(runner, act->action, act->cell, position, act->operands[2]);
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
  release_cell(act);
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

bool act_on_array(Act *act) {
  switch (act->action) {
  case ACTION_FREE:
    return free_array(act);
  case ACTION_ARRAY_SPLIT:
    return split_array(act);
  case ACTION_ARRAY_JOIN:
    return join_array(act);
  default:
    return access_element(act);
  }
}
