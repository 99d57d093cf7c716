// Trusted and foreign procedures, judged by their net effect. The precondition's claims leave the ledgers, so
// whatever is still outstanding on a cell belongs to a frame. The body runs without claims and logs what it
// changes. Then the log is held against the ledgers, and the postcondition is looked for in the heap.
#include "memory/sequence.h"
#include "run/matcher.h"
#include "run/pcm_ledger.h"

static void retire(const Claim *claim) {
  Value address = claim->parts[POINTS_TO_ADDRESS];
  Cell *cell = cell_of(address);
  if (claim->object.variant == CLAIM_ALLOCATED) {
    cell->ledger = VALUE_ZERO;
  } else if (cell->class->kind == CELL_PCM) {
    pcm_remove_part(cell, claim->parts[POINTS_TO_VALUE]);
  } else if (cell->class->kind != CELL_ARRAY) {
    cell->ledger = value_subtract(cell->ledger, claim->parts[POINTS_TO_SHARE]);
  } else if (value_is_unknown(cell->ledger_rest) && value_same(value_length(address), cell->value)) {
    cell->ledger_rest = value_repeat(cell->value, value_subtract(VALUE_ONE, claim->parts[POINTS_TO_SHARE]));
  } else {
    const Slice *slice = value_object(address);
    for (size_t index = slice->offset; index < slice->offset + slice->length; index++)
      cell_set_element_share(cell, index,
                             value_subtract(cell_element_share(cell, index), claim->parts[POINTS_TO_SHARE]));
  }
}

void enter_trusted(Runner *runner, Value precondition) {
  if (runner->trusted_depth++ > 0)
    return;
  runner->is_watching = true;
  runner->touches.count = 0;
  runner->retired.count = 0;
  runner->is_judging = claim_collect(precondition, &runner->retired) && !runner->machine.is_blind;
  if (runner->is_judging)
    FOR_EACH (leaf, runner->retired)
      retire(value_object(leaf));
}

static bool is_claimed(Value share) {
  return value_is_true(value_less(VALUE_ZERO, share));
}

static bool is_claimed_anywhere(const Cell *cell) {
  for (size_t index = 0; cell->class->kind == CELL_ARRAY && index < (size_t)value_as_small(cell->value);
       index++)
    if (is_claimed(cell_element_share(cell, index)))
      return true;
  return is_claimed(cell->ledger);
}

// Only the first write to a place knows what it held before the step.
static bool is_first_write(const Runner *runner, const Touch *touch) {
  for (const Touch *earlier = runner->touches.items; earlier < touch; earlier++)
    if (earlier->cell == touch->cell && earlier->index == touch->index)
      return false;
  return true;
}

static Value value_now(const Touch *touch) {
  return touch->cell->class->kind == CELL_ARRAY ? touch->cell->elements[touch->index] : touch->cell->value;
}

static const char *trusted_name(const Runner *runner) {
  const char *name = NULL;
  for (const Activation *activation = runner->thread->top; activation; activation = activation->caller) {
    const Procedure *procedure = activation->code->procedure;
    if (procedure && procedure->is_trusted)
      name = procedure->name;
    else if (procedure && procedure->contract.effect == EFFECT_ANY)
      break;
  }
  return name;
}

static bool others_still_know(Runner *runner, const Cell *cell) {
  Value rest;
  budget_begin(runner, BUDGET_EXACT, 0);
  Value is_included = pcm_subtract(runner, cell, cell->value, pcm_outstanding(runner, cell).value, &rest);
  budget_end(runner);
  return !value_is_false(is_included);
}

static bool breaks_frame(Runner *runner, const Touch *touch) {
  const Cell *cell = touch->cell;
  if (touch->is_free)
    return is_claimed_anywhere(cell);
  // Closures cannot be compared, so putting another in the place of one is a change.
  Value now = value_now(touch);
  if (cell->is_freed || value_same(touch->before, now) || value_is_true(value_equal(touch->before, now)))
    return false;
  if (cell->class->kind == CELL_PCM)
    return !others_still_know(runner, cell);
  Value share = cell->class->kind == CELL_ARRAY ? cell_element_share(cell, touch->index) : cell->ledger;
  return is_claimed(share) && is_first_write(runner, touch);
}

static bool fail_frame(Runner *runner, const Touch *touch) {
  const char *cell = show_cell(runner, touch->cell);
  if (touch->is_free)
    return runner_fail(runner, FAILURE_FRAME, touch->cell,
                       "`%s` freed %s, which is owned outside its footprint", trusted_name(runner), cell);
  if (touch->cell->class->kind == CELL_ARRAY)
    cell = arena_format(message_arena(runner), "element %zu of %s", touch->index, cell);
  return runner_fail(runner, FAILURE_FRAME, touch->cell,
                     "`%s` changed %s from %s to %s, but it is owned outside its footprint",
                     trusted_name(runner), cell, show_value(runner, touch->before),
                     show_value(runner, value_now(touch)));
}

typedef VECTOR(const Touch *) Doubts;

// What others know of a PCM cell may be in its new value in a way that only the postcondition shows. So those
// cells go to `doubts`, unless that is NULL.
static bool check_touches(Runner *runner, Doubts *doubts) {
  for (size_t index = 0; runner->is_judging && index < runner->touches.count; index++) {
    const Touch *touch = &runner->touches.items[index];
    if (!breaks_frame(runner, touch))
      continue;
    if (!doubts || touch->cell->class->kind != CELL_PCM)
      return fail_frame(runner, touch);
    LIST_PUSH(*doubts, touch);
  }
  return true;
}

bool touches_preserve_frame(Runner *runner) {
  return check_touches(runner, NULL);
}

static bool is_accounted_for(Runner *runner, const Cell *cell) {
  budget_begin(runner, BUDGET_EXACT, 0);
  Value is_coherent = pcm_is_coherent(runner, cell);
  budget_end(runner);
  return value_is_true(is_coherent);
}

bool check_evolves(Runner *runner, const Cell *cell, Value before, Value after, uint32_t account) {
  bool is_proved = runner->trusted_depth == 0 && !runner->machine.image->program->is_unchecked;
  Value evolves = VALUE_UNKNOWN;
  if (budget_begin(runner, is_proved ? BUDGET_GOAL : BUDGET_EXACT, account)) {
    evolves = runner_evaluate(runner, cell->class->preorder, (Value[]){before, after}, 2);
    budget_end(runner);
  }
  if (runner->trusted_depth > 0 ? !value_is_false(evolves) : monitor_tolerates(runner, evolves))
    return true;
  return runner_fail(runner, FAILURE_EVOLVES, cell, "%s went from %s to %s, against `%s`",
                     show_cell(runner, cell), show_value(runner, before), show_value(runner, after),
                     cell->class->preorder->function->name);
}

static bool touches_evolve(Runner *runner) {
  for (size_t index = 0; index < runner->touches.count; index++) {
    const Touch *touch = &runner->touches.items[index];
    if (touch->cell->class->kind == CELL_MONOTONIC && is_first_write(runner, touch) &&
        !check_evolves(runner, touch->cell, touch->before, touch->cell->value, 0))
      return false;
  }
  return true;
}

// The postcondition need not account for all of a PCM cell.
static void settle_cell(Runner *runner, Cell *cell) {
  if (cell->class->kind != CELL_PCM)
    return;
  budget_begin(runner, BUDGET_EXACT, 0);
  if (!runner->is_judging || value_is_false(pcm_settle(runner, cell)))
    cell->ledger = VALUE_UNKNOWN;
  budget_end(runner);
}

static void note_contract(Runner *runner, const Procedure *procedure) {
  const Outline *outline = procedure->contract.postcondition_outline;
  bool has_place = outline && outline->span.file != 0 && runner->machine.failure.kind != FAILURE_FRAME;
  runner_note(runner, has_place ? outline->span : procedure->span, "`%s` is taken on trust", procedure->name);
}

static bool keeps_promise(Runner *runner, Search *search) {
  if (!touches_evolve(runner))
    return false;
  runner->trusted_depth = 0;
  if (runner->is_judging)
    return find_in_heap(runner, search);
  monitor_lose_track(runner);
  return true;
}

static bool judge(Runner *runner, Search *search) {
  Doubts doubts = {0};
  if (!check_touches(runner, &doubts))
    return false;
  bool is_kept = keeps_promise(runner, search);
  FOR_EACH (touch, doubts)
    if (!is_kept || !is_accounted_for(runner, touch->cell))
      return fail_frame(runner, touch);
  if (!is_kept)
    return false;
  FOR_EACH (touch, runner->touches)
    settle_cell(runner, touch.cell);
  FOR_EACH (leaf, runner->retired)
    settle_cell(runner, claimed_cell(leaf));
  return true;
}

bool leave_trusted(Runner *runner, Value postcondition, Value *claim) {
  const Procedure *procedure = runner->thread->top->code->procedure;
  Search search = {.assertion = postcondition, .promised_by = procedure->name, .found = CLAIM_UNKNOWN};
  if (runner->trusted_depth > 1) {
    runner->trusted_depth--;
  } else if (!judge(runner, &search)) {
    note_contract(runner, procedure);
    return false;
  }
  runner->is_watching = runner->trusted_depth > 0 || runner_has_watcher(runner);
  *claim = search.found;
  return true;
}
