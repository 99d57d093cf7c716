// The common cases of reads and writes. Any doubt sends them to the general one, in actions.c.
#pragma once

#include "run/cursor.h"

// Whether the claim is that the cell holds exactly what it does.
static inline bool is_current(const Claim *claim, const Cell *cell) {
  return claim && value_object(claim->parts[POINTS_TO_ADDRESS]) == cell &&
         value_same(claim->parts[POINTS_TO_VALUE], cell->value);
}

HOT Flow act(Cursor *cursor) {
  return unless_failed(runner_act(cursor->runner, saved(cursor)));
}

HOT Flow read_ref(Cursor *cursor) {
  Value address = first(cursor);
  const Cell *cell = value_object(address);
  if (!value_is_object(address) || cell->is_freed || cursor->runner->is_watching ||
      (runner_is_monitored(cursor->runner) && !is_current(claim_as(third(cursor), CLAIM_POINTS_TO), cell)))
    return act(cursor);
  return give(cursor, cell->value);
}

HOT Flow write_ref(Cursor *cursor) {
  Runner *runner = cursor->runner;
  Value address = first(cursor);
  Value value = second(cursor);
  Cell *cell = value_object(address);
  if (!value_is_object(address) || cell->is_freed || runner->is_watching)
    return act(cursor);
  if (runner_is_monitored(runner)) {
    const Claim *claim = claim_as(third(cursor), CLAIM_POINTS_TO);
    if (!is_current(claim, cell) || !value_same(claim->parts[POINTS_TO_SHARE], VALUE_ONE) ||
        !value_same(cell->ledger, VALUE_ONE))
      return act(cursor);
    give_claim(cursor, claim_after_write(runner, claim, value));
  }
  cell->value = value;
  return FLOW_NEXT;
}

// An array's claim says nothing of the contents unless the monitor is full, so a write leaves it as it is.
HOT Flow access_element(Cursor *cursor) {
  Value address = first(cursor);
  Value index = second(cursor);
  const Slice *slice = value_object(address);
  bool is_write = cursor->at->variant == ACTION_ARRAY_WRITE;
  if (!value_is_object(address) || ((Cell *)slice->block)->is_freed || cursor->runner->is_watching ||
      !value_is_small(index) || (uint64_t)value_as_small(index) >= slice->length)
    return act(cursor);
  if (runner_is_monitored(cursor->runner)) {
    const Claim *claim = claim_as(third(cursor), CLAIM_POINTS_TO);
    if (!claim || !value_same(claim->parts[POINTS_TO_ADDRESS], address) ||
        !value_is_unknown(claim->parts[POINTS_TO_VALUE]) ||
        (is_write && !value_same(claim->parts[POINTS_TO_SHARE], VALUE_ONE)))
      return act(cursor);
    give_claim(cursor, third(cursor));
  }
  Value *element = &((Cell *)slice->block)->elements[slice->offset + (size_t)value_as_small(index)];
  if (is_write)
    *element = get(cursor, cursor->at->list[2]);
  return is_write ? FLOW_NEXT : give(cursor, *element);
}
