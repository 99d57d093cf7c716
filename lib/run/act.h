// One primitive action in progress: what access.c, actions.c and the files act_*.c share.
#pragma once

#include "run/runner.h"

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

static inline bool is_trusted(const Act *act) {
  return act->runner->trusted_depth > 0;
}

static inline bool makes_claims(const Act *act) {
  return runner_is_monitored(act->runner) && !is_trusted(act);
}

static inline Value last_operand(const Act *act, size_t from_end) {
  return act->operands[act->count - 1 - from_end];
}

// access.c

// Tells the trusted step in progress and the machine's hook. Only for a runner that `is_watching`.
void report_change(Runner *runner, CellChange change);

// `index` is 0 except in an array.
void store_in_cell(Runner *runner, ActionKind action, Cell *cell, size_t index, Value value);
void release_cell(Act *act);

// For a cell that is freed, or NULL for `null`.
bool fail_access(Runner *runner, const char *what, const Cell *cell);

// Sets `*found` to the claim if it is on `address`, or to NULL if it is unknown.
bool find_claim(Act *act, Value claim, Value address, const Claim **found);

// These set the `claim` of the act.
bool may_read(Act *act, Value claim);
bool may_write(Act *act, Value claim);

// Unknown for a ghost cell whose claim was not followed, since that may be out of date.
Value current_value(const Act *act);

// act_pcm.c and act_array.c

bool act_on_pcm_cell(Act *act);
bool act_alloc_array(Act *act);
bool act_on_array(Act *act);
