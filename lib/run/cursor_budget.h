// The instructions that count work: against a budget in ghost evaluation, and otherwise as steps.
#pragma once

#include "run/cursor.h"

HOT Flow begin_budget(Cursor *cursor) {
  Runner *runner = cursor->runner;
  give(cursor, VALUE_UNKNOWN);
  if (runner->budget.depth > 0) {
    runner->budget.depth++;
    return FLOW_NEXT;
  }
  if (!budget_begin(runner, cursor->at->variant, cursor->at->site->budget))
    return jump_if(cursor, true);
  runner->budget.activation = cursor->activation;
  runner->budget.start = cursor->at;
  return FLOW_NEXT;
}

HOT Flow end_budget(Cursor *cursor) {
  if (--cursor->runner->budget.depth == 0)
    budget_end(cursor->runner);
  return FLOW_NEXT;
}

HOT Flow run_out(Cursor *cursor) {
  Activation *survivor = budget_give_up(cursor->runner, cursor->thread);
  return survivor ? switch_to(cursor, survivor, cursor->runner->budget.start->target) : FLOW_STOP;
}

HOT Flow spend(Cursor *cursor, int64_t work) {
  Runner *runner = cursor->runner;
  runner->fuel -= work;
  if (runner->fuel >= 0)
    return FLOW_NEXT;
  saved(cursor);
  return runner->budget.depth > 0 ? run_out(cursor) : unless_failed(count_work(runner));
}
