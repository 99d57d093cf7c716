// Builds the claim of an assertion from the heap or from a bag, one connective at a time. What it cannot
// decide becomes an unknown claim, and is counted.
#include "run/matching.h"
#include "run/pcm_ledger.h"
#include "run/survey.h"

// A search that takes more tasks than these allow is given up, as if nothing could be evaluated.
enum {
  TASK_LIMIT = 2 * 1000 * 1000,
  TASKS_PER_CELL = 100,
};

static const Task *prepend(Task task, const Task *list) {
  Task *head = collector_allocate(sizeof *head);
  *head = task;
  head->next = list;
  return head;
}

void matcher_schedule(Matcher *matcher, Task task) {
  matcher->agenda = prepend(task, matcher->agenda);
}

Outcome matcher_refuse(Matcher *matcher, Mismatch found) {
  found.progress = matcher->trail.count + 1;
  if (found.progress >= matcher->mismatch.progress && (found.phrase.term || !matcher->mismatch.phrase.term))
    matcher->mismatch = found;
  return OUTCOME_FAILS;
}

static Task find_task(const Task *whole, Phrase phrase, Value *claim) {
  return (Task){.kind = TASK_FIND, .phrase = phrase, .claim = claim, .overlaps = whole->overlaps};
}

static Task equal_task(Phrase phrase, Value value) {
  return (Task){.kind = TASK_EQUAL, .phrase = phrase, .about = phrase.term, .value = value};
}

static Claim *build(const Task *task, OpaqueKind kind, size_t count) {
  Claim *claim = claim_create(kind, count);
  *task->claim = value_of_object(claim);
  return claim;
}

static Outcome give_up(Matcher *matcher, const Task *task) {
  *task->claim = CLAIM_UNKNOWN;
  matcher->unevaluated++;
  return OUTCOME_DONE;
}

// Tries `first` now, and `second` if that fails. Each is a pair of tasks.
static Outcome choose(Matcher *matcher, const Task first[2], const Task second[2]) {
  const Task *alternative = prepend(second[0], prepend(second[1], matcher->agenda));
  LIST_PUSH(matcher->choices, ((Choice){alternative, matcher->delayed, matcher->trail.count}));
  matcher_schedule(matcher, first[1]);
  matcher_schedule(matcher, first[0]);
  return OUTCOME_DONE;
}

static Outcome find_conditional(Matcher *matcher, const Task *task) {
  Phrase condition = phrase_operand(task->phrase, 0);
  Task arms[] = {find_task(task, phrase_operand(task->phrase, 1), task->claim),
                 find_task(task, phrase_operand(task->phrase, 2), task->claim)};
  Value value;
  if (!matcher_evaluate(matcher, condition, &value))
    return choose(matcher, (Task[]){equal_task(condition, VALUE_TRUE), arms[0]},
                  (Task[]){equal_task(condition, VALUE_FALSE), arms[1]});
  if (value_is_unknown(value))
    return give_up(matcher, task);
  matcher_schedule(matcher, arms[value_is_false(value)]);
  return OUTCOME_DONE;
}

static Outcome find_disjunction(Matcher *matcher, const Task *task) {
  Claim *claim = build(task, CLAIM_DISJUNCTION, 2);
  Task sides[2][2];
  for (size_t side = 0; side < 2; side++) {
    sides[side][0] = (Task){.kind = TASK_RECORD,
                            .hole = hole_solved(value_boolean(side == 0)),
                            .claim = &claim->parts[CHOICE_MADE]};
    sides[side][1] = find_task(task, phrase_operand(task->phrase, side), &claim->parts[CHOICE_BODY]);
  }
  return choose(matcher, sides[0], sides[1]);
}

// The two sides share cells in a way that no one claim says, so the footprint is unknown.
static Outcome find_conjunction(Matcher *matcher, const Task *task) {
  Claim *claim = build(task, CLAIM_CONJUNCTION, 3);
  Task right = find_task(task, phrase_operand(task->phrase, 1), &claim->parts[2]);
  right.overlaps = true;
  claim->parts[0] = CLAIM_UNKNOWN;
  matcher_schedule(matcher, right);
  matcher_schedule(matcher, find_task(task, phrase_operand(task->phrase, 0), &claim->parts[1]));
  return OUTCOME_DONE;
}

static Outcome find_existential(Matcher *matcher, const Task *task) {
  Claim *claim = build(task, CLAIM_EXISTS, 2);
  Hole *witness = hole_create();
  matcher_schedule(matcher,
                   (Task){.kind = TASK_RECORD, .hole = witness, .claim = &claim->parts[CHOICE_MADE]});
  matcher_schedule(matcher, find_task(task, phrase_open(matcher->runner, task->phrase, witness),
                                      &claim->parts[CHOICE_BODY]));
  return OUTCOME_DONE;
}

static Outcome find_star(Matcher *matcher, const Task *task) {
  Claim *claim = build(task, CLAIM_STAR, task->phrase.term->operands.count);
  for (size_t index = claim->object.count; index > 0; index--)
    matcher_schedule(matcher,
                     find_task(task, phrase_operand(task->phrase, index - 1), &claim->parts[index - 1]));
  return OUTCOME_DONE;
}

static Outcome find_reference(Matcher *matcher, const Task *task) {
  Phrase body = task->phrase;
  Term *term = body.term;
  Value *place = task->claim;
  if (term->kind == TERM_CALL && term_is_suspended(term) &&
      matcher->runner->machine.image->program->reorders_stars) {
    Claim *claim = build(task, CLAIM_PREDICATE, PREDICATE_ARGUMENTS + term->operands.count);
    claim->parts[PREDICATE_MARK] = predicate_mark(term->function);
    for (size_t index = 0; index < term->operands.count; index++) {
      Hole *argument = hole_for_argument(&matcher->source, phrase_operand(body, index));
      matcher_schedule(
          matcher,
          (Task){.kind = TASK_RECORD, .hole = argument, .claim = &claim->parts[PREDICATE_ARGUMENTS + index]});
    }
    place = &claim->parts[PREDICATE_BODY];
  }
  if (!phrase_expand(matcher->runner, &body, &matcher->source))
    return OUTCOME_WAITS;
  matcher_schedule(matcher, find_task(task, body, place));
  return OUTCOME_DONE;
}

// Cells.

static Outcome lacks(Matcher *matcher, const Task *task, const Cell *cell) {
  bool is_heap = matcher->supply.is_heap;
  bool is_held = supply_stock(&matcher->supply, (Cell *)cell)->is_held;
  const char *shortage = is_held ? "is not owned here in a large enough part" : "is not owned here";
  if (matcher->is_lenient)
    return give_up(matcher, task);
  return matcher_refuse(matcher, (Mismatch){.kind = is_heap ? FAILURE_FRAME : FAILURE_OWNERSHIP,
                                            .phrase = task->phrase,
                                            .cell = cell,
                                            .reason = is_heap ? "is owned already" : shortage});
}

static void require_contents(Matcher *matcher, const Task *task, const Cell *cell, Value contents) {
  Task equal = equal_task(phrase_operand(task->phrase, 2), contents);
  equal.about = task->phrase.term;
  equal.cell = cell;
  matcher_schedule(matcher, equal);
}

// On the right of an `&&`, the left side's share serves again.
static Value share_on_offer(Matcher *matcher, const Task *task, Value address) {
  Value left = supply_share(&matcher->supply, address);
  bool is_shared =
      task->overlaps && value_is_true(supply_stock(&matcher->supply, cell_of(address))->is_taken);
  return is_shared ? VALUE_ONE : left;
}

static Outcome find_fractional(Matcher *matcher, const Task *task, Value address) {
  const Cell *cell = cell_of(address);
  Phrase wanted = phrase_operand(task->phrase, 1);
  Value offered = share_on_offer(matcher, task, address);
  Value share = offered;
  if (!matcher_evaluate(matcher, wanted, &share)) {
    Hole *hole = sought_hole(matcher, wanted);
    if (!hole)
      return OUTCOME_WAITS;
    // Half leaves some for a parallel branch, and a later search can put the halves together again.
    if (!matcher->supply.is_heap)
      return choose(matcher, (Task[]){equal_task(wanted, value_multiply(offered, VALUE_HALF)), *task},
                    (Task[]){equal_task(wanted, offered), *task});
    share = offered;
    solve_hole(matcher, hole, share);
  }
  if (value_is_unknown(share))
    return give_up(matcher, task);
  if (!matcher->is_lenient || !cell->class->is_ghost)
    require_contents(matcher, task, cell, address_contents(address));
  if (value_same(offered, VALUE_ZERO) || value_is_true(value_less(offered, share)))
    return lacks(matcher, task, cell);
  if (!value_is_true(value_less(VALUE_ZERO, share)))
    return matcher_refuse(matcher,
                          (Mismatch){FAILURE_ASSERTION, task->phrase, cell, "needs a positive share", 0});
  Value left = supply_share(&matcher->supply, address);
  supply_take(&matcher->supply, address, value_is_true(value_less(left, share)) ? left : share);
  bool keeps_contents =
      cell->class->kind != CELL_ARRAY || matcher->runner->machine.image->level == MONITOR_FULL;
  *task->claim = claim_points_to(address, share, keeps_contents ? address_contents(address) : VALUE_UNKNOWN);
  return OUTCOME_DONE;
}

// A part that is still sought is all that is left.
static Outcome find_part(Matcher *matcher, const Task *task, Value address) {
  Cell *cell = cell_of(address);
  Stock *stock = supply_stock(&matcher->supply, cell);
  Value part;
  Value rest;
  if (!stock->is_held && !matcher->supply.is_heap)
    return lacks(matcher, task, cell);
  Phrase wanted = phrase_operand(task->phrase, 2);
  if (!matcher_evaluate(matcher, wanted, &part)) {
    // No equation can be solved through a function, so nothing would confirm the guess.
    if (wanted.term && wanted.term->kind == TERM_CALL)
      return give_up(matcher, task);
    part = stock->left;
    require_contents(matcher, task, cell, part);
  }
  Value is_included = pcm_subtract(matcher->runner, cell, stock->left, part, &rest);
  if (value_is_false(is_included) && (matcher->is_lenient || task->overlaps))
    return give_up(matcher, task);
  if (value_is_false(is_included)) {
    bool is_taken = value_is_true(pcm_subtract(matcher->runner, cell, cell->value, part, &rest));
    return is_taken ? lacks(matcher, task, cell)
                    : matcher_refuse(matcher, (Mismatch){FAILURE_ASSERTION, task->phrase, cell, NULL, 0});
  }
  matcher->unevaluated += value_is_unknown(is_included);
  trail_set(&matcher->trail, &stock->left, rest);
  *task->claim = claim_points_to(address, VALUE_ONE, part);
  return OUTCOME_DONE;
}

static Outcome find_allocated(Matcher *matcher, const Task *task, Value address) {
  Cell *block = cell_of(address);
  Stock *stock = supply_stock(&matcher->supply, block);
  if (!value_same(value_length(address), block->value))
    return matcher_refuse(matcher,
                          (Mismatch){FAILURE_OWNERSHIP, task->phrase, block, "is longer than this slice", 0});
  if (!value_same(stock->left, VALUE_ONE))
    return task->overlaps ? give_up(matcher, task) : lacks(matcher, task, block);
  trail_set(&matcher->trail, &stock->left, VALUE_ZERO);
  *task->claim = claim_make(CLAIM_ALLOCATED, &address, 1);
  return OUTCOME_DONE;
}

static Outcome find_at_address(Matcher *matcher, const Task *task) {
  Value address;
  if (!matcher_evaluate(matcher, phrase_operand(task->phrase, 0), &address))
    return OUTCOME_WAITS;
  if (value_is_unknown(address))
    return give_up(matcher, task);
  const Cell *cell = cell_of(address);
  TermKind kind = task->phrase.term->kind;
  bool is_empty = kind == TERM_POINTS_TO && value_kind(address) == OBJECT_SLICE &&
                  value_same(value_length(address), VALUE_ZERO);
  if (!cell || (cell->is_freed && !is_empty))
    return matcher_refuse(
        matcher, (Mismatch){FAILURE_OWNERSHIP, task->phrase, cell, cell ? "has been freed" : "is null", 0});
  if (kind == TERM_ALLOCATED)
    return find_allocated(matcher, task, address);
  return cell->class->kind == CELL_PCM ? find_part(matcher, task, address)
                                       : find_fractional(matcher, task, address);
}

// What was once witnessed is stable, so it must at least hold now.
static Outcome find_observation(Matcher *matcher, const Task *task) {
  Value address;
  Value predicate;
  *task->claim = CLAIM_EMPTY;
  if (!matcher_evaluate(matcher, phrase_operand(task->phrase, 0), &address) ||
      !matcher_evaluate(matcher, phrase_operand(task->phrase, 1), &predicate))
    return OUTCOME_WAITS;
  const Cell *cell = cell_of(address);
  const Closure *closure = (const Closure *)claim_as(predicate, OPAQUE_CLOSURE);
  matcher->unevaluated++;
  if (!cell || !closure)
    return OUTCOME_DONE;
  Values arguments = {0};
  values_push(&arguments, cell->value);
  for (size_t index = 0; index < closure->object.count; index++)
    values_push(&arguments, closure->captures[index]);
  if (value_is_false(runner_evaluate(matcher->runner, closure->code, arguments.items, arguments.count)))
    return matcher_refuse(matcher, (Mismatch){FAILURE_ASSERTION, task->phrase, cell, NULL, 0});
  return OUTCOME_DONE;
}

// Assertions cannot be compared, so what an invariant holds is tested only when it is opened.
static Outcome find_invariant(Matcher *matcher, const Task *task) {
  Value name;
  *task->claim = CLAIM_EMPTY;
  if (!matcher_evaluate(matcher, phrase_operand(task->phrase, 0), &name))
    return OUTCOME_WAITS;
  Phrase held = phrase_of_closure(cell_of(name) ? cell_of(name)->ledger : VALUE_UNKNOWN);
  if (held.term)
    read_off(matcher, phrase_operand(task->phrase, 1), held, 0);
  matcher->unevaluated++;
  return OUTCOME_DONE;
}

static Outcome find(Matcher *matcher, const Task *task) {
  if (!task->phrase.term)
    return give_up(matcher, task);
  if (phrase_is_reference(task->phrase))
    return find_reference(matcher, task);
  switch (task->phrase.term->kind) {
  case TERM_PURE:
    *task->claim = CLAIM_EMPTY;
    matcher_schedule(matcher, equal_task(phrase_operand(task->phrase, 0), VALUE_TRUE));
    return OUTCOME_DONE;
  case TERM_POINTS_TO:
  case TERM_ALLOCATED:
    return find_at_address(matcher, task);
  case TERM_STAR:
    return find_star(matcher, task);
  case TERM_IF:
    return find_conditional(matcher, task);
  case TERM_EXISTS:
    return find_existential(matcher, task);
  case TERM_DISJUNCTION:
    return find_disjunction(matcher, task);
  case TERM_CONJUNCTION:
    return find_conjunction(matcher, task);
  case TERM_OBSERVED:
    return find_observation(matcher, task);
  case TERM_INVARIANT:
    return find_invariant(matcher, task);
  default:
    return give_up(matcher, task);
  }
}

// The search.

static bool backtrack(Matcher *matcher) {
  if (matcher->choices.count == 0)
    return false;
  Choice choice = matcher->choices.items[--matcher->choices.count];
  trail_undo(&matcher->trail, choice.trail_count);
  matcher->agenda = choice.agenda;
  matcher->delayed = choice.delayed;
  return true;
}

// Sweeps alternate in direction, so that values travel quickly both into and out of a recursive predicate.
static void retry_delayed(Matcher *matcher) {
  matcher->agenda = matcher->delayed;
  matcher->delayed = NULL;
}

static void abandon_delayed(Matcher *matcher) {
  for (const Task *task = matcher->delayed; task; task = task->next) {
    if (task->kind == TASK_FIND)
      give_up(matcher, task);
    matcher->unevaluated += task->kind == TASK_EQUAL;
  }
}

// OUTCOME_WAITS if it took too long.
static Outcome run_tasks(Matcher *matcher) {
  bool has_progressed = false;
  for (size_t count = 0; count < TASK_LIMIT + TASKS_PER_CELL * matcher->supply.stocks.count; count++) {
    if (!matcher->agenda && !(has_progressed && matcher->delayed)) {
      abandon_delayed(matcher);
      return OUTCOME_DONE;
    }
    if (!matcher->agenda) {
      retry_delayed(matcher);
      has_progressed = false;
    }
    const Task *task = matcher->agenda;
    matcher->agenda = task->next;
    size_t changes = matcher->trail.count;
    Outcome outcome = task->kind == TASK_FIND ? find(matcher, task) : solve_task(matcher, task);
    if (outcome == OUTCOME_WAITS)
      matcher->delayed = prepend(*task, matcher->delayed);
    else if (outcome == OUTCOME_FAILS && !backtrack(matcher))
      return OUTCOME_FAILS;
    has_progressed |= outcome != OUTCOME_WAITS || matcher->trail.count != changes;
  }
  return OUTCOME_WAITS;
}

// What could not be looked for may have been in the bag, so claims that are left over may go stale.
static Outcome conclude(Matcher *matcher, Search *search, Value found) {
  Supply *supply = &matcher->supply;
  Values leaves = {0};
  search->found = found;
  search->rest = supply->is_heap ? CLAIM_EMPTY : supply_rest(supply);
  if (search->only_looks)
    return OUTCOME_DONE;
  if (!supply->is_heap && matcher->is_lenient)
    search->rest = claim_make(CLAIM_STAR, (Value[]){search->rest, CLAIM_UNKNOWN}, 2);
  if (!supply->is_heap && !claim_collect(found, &leaves))
    matcher->runner->machine.is_blind = true;
  const Cell *overdrawn = supply_commit(supply, found, search->rest);
  if (!overdrawn)
    return OUTCOME_DONE;
  matcher->mismatch =
      (Mismatch){.kind = FAILURE_FRAME, .cell = overdrawn, .reason = "has parts that do not compose"};
  return OUTCOME_FAILS;
}

static bool search_supply(Runner *runner, Search *search, const Values *bag) {
  Matcher matcher = {.source = {hole_for_argument}, .runner = runner, .is_lenient = runner->machine.is_blind};
  matcher.supply =
      (Supply){.runner = runner, .arena = arena_create(), .trail = &matcher.trail, .is_heap = !bag};
  Value found = CLAIM_UNKNOWN;
  budget_begin(runner, BUDGET_EXACT, 0);
  if (bag && !supply_add_bag(&matcher.supply, *bag))
    matcher.is_lenient = true;
  matcher_schedule(
      &matcher, (Task){.kind = TASK_FIND, .phrase = phrase_of_closure(search->assertion), .claim = &found});
  Outcome outcome = run_tasks(&matcher);
  if (outcome == OUTCOME_WAITS) {
    trail_undo(&matcher.trail, 0);
    matcher.unevaluated++;
    found = CLAIM_UNKNOWN;
  }
  if (outcome != OUTCOME_FAILS)
    outcome = conclude(&matcher, search, found);
  budget_end(runner);
  arena_destroy(matcher.supply.arena);
  MonitorStats *stats = &runner->machine.stats;
  *(matcher.unevaluated > 0 ? &stats->goals_unevaluated : &stats->goals_checked) += 1;
  return outcome == OUTCOME_DONE || report_mismatch(runner, search, matcher.mismatch);
}

bool find_in_heap(Runner *runner, Search *search) {
  return search_supply(runner, search, NULL);
}

bool find_in_bag(Runner *runner, Search *search, Values bag) {
  return search_supply(runner, search, &bag);
}
