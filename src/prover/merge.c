// After a branch, each arm's holdings stand under its condition. Merging those that are about the same thing
// into one with conditional values is what keeps a row of branches from multiplying.
#include "prover/merge.h"

enum {
  MOST_EAGERLY_COMPARED = 24,
  MOST_LAZILY_COMPARED = 64,
  MOST_COMPARED_IN_THREES = 8,
};

Holding *gather(Prover *prover, Term *guard, Holding *left, Holding *right) {
  Logic *logic = prover->logic;
  Term *address = address_of(left->assertion);
  right = rewrite(prover, guard, right,
                  term_points_to(logic, address, share_of(right->assertion), value_of(right->assertion)));
  // The smaller value is usually the better known, and is the one that stays.
  bool keeps_right = value_of(right->assertion)->size < value_of(left->assertion)->size ||
                     (!value_of(right->assertion)->has_variables && value_of(left->assertion)->has_variables);
  Step *step =
      new_step(prover, STEP_GATHER, guard, keeps_right ? HOLDINGS(right, left) : HOLDINGS(left, right), 1);
  emit(prover, step);
  Holding *sum = step->outputs.items[0];
  Term *share = share_of(sum->assertion);
  if (share->kind != TERM_NUMBER &&
      prover_asks(prover, guard, term_equal(logic, share, whole_share(prover)), EFFORT_QUICK))
    sum = rewrite(prover, guard, sum,
                  term_points_to(logic, address, whole_share(prover), value_of(sum->assertion)));
  return sum;
}

// Whether two atoms are one predicate of one subject, differing only in plain values.
static bool are_versions(Term *left, Term *right) {
  if (left == right)
    return true;
  if (left->kind != right->kind || left->operands.count == 0 ||
      term_operand(left, 0) != term_operand(right, 0))
    return false;
  if (left->kind != TERM_POINTS_TO && left->kind != TERM_APPLY &&
      (left->kind != TERM_CALL || left->function != right->function))
    return false;
  FOR_EACH (operand, left->operands) {
    Term *other = term_operand(right, operand_index);
    if (operand != other && (operand->type != other->type || is_higher_order(operand->type)))
      return false;
  }
  FOR_EACH (argument, left->type_arguments)
    if (argument != right->type_arguments.items[argument_index])
      return false;
  return true;
}

static Holding *merge_exclusive(Prover *prover, Owned *left, Owned *right) {
  Logic *logic = prover->logic;
  Term *guard = term_or(logic, left->guard, right->guard);
  if (prover_asks(prover, truth(prover), guard, EFFORT_QUICK))
    guard = truth(prover);
  Term *first = left->holding->assertion;
  Term *second = right->holding->assertion;
  Step *step = new_step(prover, STEP_CASE_INTRO, guard, HOLDINGS(left->holding, right->holding), 1);
  step->term = left->guard;
  Holding *either = introduce(prover, step, term_if(logic, left->guard, first, second));
  prover_drop(prover, left->holding);
  prover_drop(prover, right->holding);
  if (first == second)
    return either;
  Terms operands = {0};
  FOR_EACH (operand, first->operands)
    VECTOR_PUSH(prover->arena, operands,
                term_if(logic, left->guard, operand, term_operand(second, operand_index)));
  Term *merged = term_rebuild(logic, first, operands);
  return rewrite(prover, guard, either, merged);
}

static Holding *merge_pair(Prover *prover, Owned *left, Owned *right) {
  Term *assertion = left->holding->assertion;
  if (!are_versions(assertion, right->holding->assertion))
    return NULL;
  if (assertion->kind == TERM_POINTS_TO && is_fractional(address_of(assertion)) &&
      !is_borrowed(prover, left->holding)) {
    if (left->guard == right->guard)
      return gather(prover, left->guard, left->holding, right->holding);
    // One of them is held everywhere; the other may be too, on this path.
    Term *both = term_and(prover->logic, left->guard, right->guard);
    if (prover_asks(prover, truth(prover), both, EFFORT_QUICK))
      return gather(prover, truth(prover), left->holding, right->holding);
  }
  if (term_is_true(left->guard) || term_is_true(right->guard) ||
      !is_impossible(prover, term_and(prover->logic, left->guard, right->guard), EFFORT_QUICK))
    return NULL;
  return merge_exclusive(prover, left, right);
}

static OwnedList neighbours_of(Prover *prover, Term *assertion) {
  OwnedList neighbours = context_with_subject_of(prover->arena, &prover->path.context, assertion);
  // Among several parts of a PCM cell there is no telling which is a version of which.
  bool is_part = assertion->kind == TERM_POINTS_TO && !is_fractional(address_of(assertion));
  return !is_part || neighbours.count == 2 ? neighbours : (OwnedList){0};
}

Holding *merge_with_neighbours(Prover *prover, Holding *holding) {
  Owned *owned = find_owned(prover, holding);
  if (!owned || holding->is_persistent)
    return holding;
  OwnedList neighbours = neighbours_of(prover, holding->assertion);
  FOR_EACH (neighbour, neighbours) {
    bool is_other = neighbour->holding != holding && !is_reserved(prover, neighbour->holding);
    Holding *merged = is_other ? merge_pair(prover, neighbour, owned) : NULL;
    if (merged)
      return merge_with_neighbours(prover, merged);
  }
  return holding;
}

static bool is_whole(const Prover *prover, Term *cell) {
  return is_fractional(address_of(cell)) && share_of(cell) == whole_share(prover);
}

static void compare(Prover *prover, Owned *left, Owned *right) {
  Term *first = left->holding->assertion;
  Term *second = right->holding->assertion;
  if (left->holding == right->holding || address_of(first)->type != address_of(second)->type ||
      term_is_false(term_and(prover->logic, left->guard, right->guard)))
    return;
  // A whole cell differs from every other whatever they hold, so that need be learned only once.
  bool is_about_addresses = is_whole(prover, first) || is_whole(prover, second);
  uint32_t ids[] = {(is_about_addresses ? address_of(first) : first)->id,
                    (is_about_addresses ? address_of(second) : second)->id};
  uint64_t key = ids[0] < ids[1] ? pair_key(ids[0], ids[1]) : pair_key(ids[1], ids[0]);
  if (trie_get(prover->path.compared, key))
    return;
  emit(prover, new_step(prover, STEP_COMPARE, truth(prover), HOLDINGS(left->holding, right->holding), 0));
  VECTOR_LAST(prover->uses).is_elsewhere = true;
  prover->uses.items[prover->uses.count - 2].is_elsewhere = true;
  if (term_is_true(left->guard) && term_is_true(right->guard))
    prover->path.compared = trie_put(prover->arena, prover->path.compared, key, first);
}

void compare_with_others(Prover *prover, Holding *cell) {
  Owned *owned = find_owned(prover, cell);
  if (!owned || is_borrowed(prover, cell) || cell->assertion->kind != TERM_POINTS_TO ||
      prover->path.context.linear_count > MOST_EAGERLY_COMPARED)
    return;
  OwnedList cells = context_cells(prover->arena, &prover->path.context);
  FOR_EACH (other, cells)
    if (!is_borrowed(prover, other->holding))
      compare(prover, other, owned);
}

static bool shares_a_variable(Prover *prover, Term *address, Term *question) {
  Variables variables = term_variables(prover->arena, address);
  FOR_EACH (variable, variables)
    if (term_mentions(question, variable))
      return true;
  return false;
}

// A token that a thread has from its parent says something once the thread gains another part of that cell.
static bool has_own_neighbour(Prover *prover, Term *address) {
  OwnedList neighbours = context_cells_at(prover->arena, &prover->path.context, address);
  FOR_EACH (neighbour, neighbours)
    if (!is_borrowed(prover, neighbour->holding))
      return true;
  return false;
}

void compare_mentioned(Prover *prover, Term *question) {
  OwnedList cells = context_cells(prover->arena, &prover->path.context);
  OwnedList chosen = {0};
  FOR_EACH (cell, cells) {
    Term *address = address_of(cell->holding->assertion);
    bool is_one_of_few = cells.count <= MOST_EAGERLY_COMPARED && has_own_neighbour(prover, address);
    if (chosen.count < MOST_LAZILY_COMPARED &&
        (is_one_of_few || shares_a_variable(prover, address, question)))
      VECTOR_PUSH(prover->arena, chosen, cell);
  }
  FOR_EACH (cell, chosen)
    for (size_t earlier = 0; earlier < cell_index; earlier++)
      compare(prover, chosen.items[earlier], cell);
}

void compare_in_threes(Prover *prover) {
  Logic *logic = prover->logic;
  OwnedList cells = context_cells(prover->arena, &prover->path.context);
  OwnedList shares = {0};
  FOR_EACH (cell, cells)
    if (is_fractional_cell(cell->holding->assertion) && !is_whole(prover, cell->holding->assertion) &&
        !is_borrowed(prover, cell->holding))
      VECTOR_PUSH(prover->arena, shares, cell);
  if (shares.count < 3 || shares.count > MOST_COMPARED_IN_THREES)
    return;
  FOR_EACH (second, shares)
    for (size_t index = 0; index < second_index; index++) {
      Owned *first = shares.items[index];
      Term *address = address_of(first->holding->assertion);
      if (address->type != address_of(second->holding->assertion)->type)
        continue;
      Term *aliases = term_equal(logic, address, address_of(second->holding->assertion));
      Term *guard = term_and(logic, term_and(logic, first->guard, second->guard), aliases);
      if (is_impossible(prover, guard, EFFORT_QUICK))
        continue;
      Checkpoint before = prover_checkpoint(prover);
      Owned *sum = find_owned(prover, gather(prover, guard, first->holding, second->holding));
      for (size_t third = second_index + 1; third < shares.count && sum; third++)
        compare(prover, sum, shares.items[third]);
      wrap_as_lesson(prover, &before);
    }
}

void prover_tidy(Prover *prover, const Context *before) {
  if (prover->path.context.is_dead)
    return;
  size_t first_use = prover->uses.count;
  OwnedList changed = context_changes(prover->arena, &prover->path.context, before);
  FOR_EACH (owned, changed)
    if (is_impossible(prover, owned->guard, EFFORT_QUICK))
      prover_drop(prover, owned->holding);
  Holdings merged = {0};
  FOR_EACH (owned, changed)
    VECTOR_PUSH(prover->arena, merged,
                is_reserved(prover, owned->holding) || is_borrowed(prover, owned->holding)
                    ? owned->holding
                    : merge_with_neighbours(prover, widen_guard(prover, owned->holding, truth(prover))));
  FOR_EACH (holding, merged)
    compare_with_others(prover, holding);
  // Tidying makes do with whatever there is.
  for (size_t index = first_use; index < prover->uses.count; index++)
    prover->uses.items[index].guard = term_boolean(prover->logic, false);
}
