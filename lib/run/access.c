// What every action on a cell does: holds its claim against the cell, and makes its change known.
#include "run/act.h"

#include <string.h>

void report_change(Runner *runner, CellChange change) {
  const MachineHooks *hooks = &runner->machine.hooks;
  bool is_free = change.action == ACTION_FREE && change.cell->class->kind != CELL_PCM;
  if (runner->trusted_depth > 0 && change.action != ACTION_ALLOC && change.action != ACTION_ALLOC_ARRAY)
    LIST_PUSH(runner->touches, ((Touch){(Cell *)change.cell, change.index, change.before, is_free}));
  if (hooks->change)
    hooks->change(hooks->context, &change);
}

void store_in_cell(Runner *runner, ActionKind action, Cell *cell, size_t index, Value value) {
  Value *place = cell->class->kind == CELL_ARRAY ? &cell->elements[index] : &cell->value;
  Value before = *place;
  *place = value;
  if (runner->is_watching)
    report_change(runner, (CellChange){action, cell, index, before, value});
}

// A broken frame is reported first, even if the trusted step that broke it then trips.
bool fail_access(Runner *runner, const char *what, const Cell *cell) {
  if (runner->trusted_depth > 0 && !touches_preserve_frame(runner))
    return false;
  if (!cell)
    return runner_fail(runner, FAILURE_OWNERSHIP, NULL, "this %s uses `null`", what);
  return runner_fail(runner, FAILURE_OWNERSHIP, cell, "this %s uses %s after `free`", what,
                     show_cell(runner, cell));
}

bool find_claim(Act *act, Value claim, Value address, const Claim **found) {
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

bool may_read(Act *act, Value claim) {
  return find_claim(act, claim, act->operands[0], &act->claim) && agrees_with_cell(act);
}

bool may_write(Act *act, Value claim) {
  Runner *runner = act->runner;
  if (!may_read(act, claim))
    return false;
  Value share = act->claim ? act->claim->parts[POINTS_TO_SHARE] : VALUE_ONE;
  return value_same(share, VALUE_ONE) || value_is_unknown(share) ||
         runner_fail(runner, FAILURE_OWNERSHIP, act->cell, "this %s needs all of %s, but owns only %s of it",
                     action_name(act->action), show_cell(runner, act->cell), show_value(runner, share));
}

Value current_value(const Act *act) {
  bool is_stale = act->cell->class->is_ghost && !act->claim && !is_trusted(act);
  return is_stale ? VALUE_UNKNOWN : act->cell->value;
}

// In a trusted step the ledger is left to say who else was relying on the cell.
void release_cell(Act *act) {
  Cell *cell = act->cell;
  if (act->runner->is_watching)
    report_change(act->runner, (CellChange){ACTION_FREE, cell, 0, cell->value, VALUE_UNKNOWN});
  cell->is_freed = true;
  if (cell->class->kind == CELL_ARRAY)
    memset(cell->elements, 0, (size_t)value_as_small(cell->value) * sizeof(Value));
  else
    cell->value = VALUE_UNKNOWN;
  if (makes_claims(act))
    cell->ledger = VALUE_ZERO;
}
