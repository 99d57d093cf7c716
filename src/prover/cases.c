// Where the goal or what is owned has cases, each is matched apart, and the values that they give an unknown
// are joined by a conditional. A disjunction is split on the condition of one of its sides.
#include "prover/matching.h"

Case run_case(Search *search, const Case *state, Term *condition, Item parent, Terms assertions) {
  Case inner = *state;
  inner.guard = term_and(search->logic, state->guard, condition);
  inner.condition = truth(search->prover);
  inner.depth++;
  Agenda agenda = {0};
  FOR_EACH (assertion, assertions)
    schedule(search, &agenda, parent, assertion);
  run_agenda(search, &inner, agenda);
  return inner;
}

void claim(Search *search, Trie **claimed, uint64_t holding, Term *guard) {
  Term *earlier = trie_get(*claimed, holding);
  *claimed = trie_put(search->prover->arena, *claimed, holding,
                      earlier ? term_or(search->logic, earlier, guard) : guard);
}

void adopt(Search *search, Case *state, const Case *inner) {
  state->solution = inner->solution;
  state->claimed = inner->claimed;
  state->shares = inner->shares;
  suppose(search, state, inner->condition);
}

static Trie *join_shares(Search *search, Term *selector, Trie *then, Trie *otherwise) {
  Arena *arena = search->prover->arena;
  Term *none = term_fraction(search->logic, 0, 1);
  TrieEntries changes[] = {trie_difference(arena, then, otherwise), trie_difference(arena, otherwise, then)};
  Trie *joined = then;
  for (size_t side = 0; side < 2; side++)
    FOR_EACH (entry, changes[side]) {
      Term *left = trie_get(then, entry.key);
      Term *right = trie_get(otherwise, entry.key);
      joined = trie_put(arena, joined, entry.key,
                        term_if(search->logic, selector, left ? left : none, right ? right : none));
    }
  return joined;
}

// Each unknown gets the value of the case that applies, or of the only one that has a use for it.
static void join_cases(Search *search, Case *state, Term *selector, const Case *then, const Case *otherwise) {
  Arena *arena = search->prover->arena;
  Solution *joined = is_hopeless(then) ? then->solution : otherwise->solution;
  const Case *preferred = is_hopeless(then) ? otherwise : then;
  bool is_one_sided = is_hopeless(then) || is_hopeless(otherwise);
  TrieEntries values = trie_difference(arena, preferred->solution, state->solution);
  FOR_EACH (entry, values) {
    Term *value = current(search, preferred, entry.value);
    Term *other = is_one_sided ? NULL : trie_get(otherwise->solution, entry.key);
    if (other)
      value = term_if(search->logic, selector, value, current(search, otherwise, other));
    joined = trie_put(arena, joined, entry.key, value);
  }
  state->solution = joined;
  Trie *claimed = preferred->claimed;
  TrieEntries more = trie_difference(arena, is_one_sided ? NULL : otherwise->claimed, claimed);
  FOR_EACH (entry, more)
    claim(search, &claimed, entry.key, entry.value);
  state->claimed = claimed;
  state->shares =
      is_one_sided ? preferred->shares : join_shares(search, selector, then->shares, otherwise->shares);
}

void branch(Search *search, Case *state, Item parent, Term *condition, Term *then, Term *otherwise) {
  Prover *prover = search->prover;
  Term *opposite = term_not(search->logic, condition);
  for (int side = 0; side < 2; side++)
    if (prover_asks(prover, state->guard, side == 0 ? condition : opposite, EFFORT_QUICK)) {
      parent.idle_folds = 0;
      Case only = run_case(search, state, truth(prover), parent, TERMS(side == 0 ? then : otherwise));
      adopt(search, state, &only);
      return;
    }
  Case left = run_case(search, state, condition, parent, TERMS(then));
  Case right = run_case(search, state, opposite, parent, TERMS(otherwise));
  join_cases(search, state, condition, &left, &right);
  suppose(search, state, term_if(search->logic, condition, left.condition, right.condition));
}

// The monitor evaluates a selector, so it is better off without the parts that it cannot.
static Term *computable_part(Logic *logic, Term *condition) {
  if (condition->kind == TERM_AND && condition->has_quantifiers)
    return term_and(logic, computable_part(logic, term_operand(condition, 0)),
                    computable_part(logic, term_operand(condition, 1)));
  return condition->has_quantifiers ? term_boolean(logic, true) : condition;
}

static Term *select_side(Search *search, Term *guard, const Case *left, const Case *right) {
  Prover *prover = search->prover;
  if (is_hopeless(left) || is_hopeless(right))
    return term_boolean(search->logic, is_hopeless(right));
  for (Effort effort = EFFORT_QUICK; effort <= EFFORT_SEARCH; effort++) {
    if (prover_asks(prover, guard, left->condition, effort))
      return truth(prover);
    if (prover_asks(prover, guard, right->condition, effort))
      return term_boolean(search->logic, false);
    // A side that cannot hold leaves the other as the only hope, which needs no stronger solver to see.
    if (effort == EFFORT_QUICK &&
        prover_asks(prover, guard, term_not(search->logic, right->condition), effort))
      return truth(prover);
    if (effort == EFFORT_QUICK &&
        prover_asks(prover, guard, term_not(search->logic, left->condition), effort))
      return term_boolean(search->logic, false);
  }
  Term *computable = computable_part(search->logic, left->condition);
  bool suffices =
      computable == left->condition ||
      prover_asks(prover, term_and(search->logic, guard, computable), left->condition, EFFORT_SEARCH);
  return suffices ? computable : left->condition;
}

// What one side chose of a `forall` or a `&&` is taken back, for the other to choose afresh. That cannot be
// done if it named new values, which the side's witnesses may mention.
static Case try_side(Search *search, const Case *state, Item parent, Terms assertions) {
  Prover *prover = search->prover;
  Checkpoint before = prover_checkpoint(prover);
  size_t choices_made = prover->choices_made;
  size_t variables = prover->variables->next;
  Case side = run_case(search, state, truth(prover), parent, assertions);
  if (prover->choices_made > choices_made && prover->variables->next == variables)
    prover_rollback(prover, &before);
  return side;
}

// Both sides are matched to the end, since their conditions decide it.
static Term *alternate_in_order(Search *search, Case *state, Item parent, Terms first, Terms second) {
  Terms wanted = search->wanted;
  search->wanted = (Terms){0};
  Case left = try_side(search, state, parent, first);
  bool is_evident = prover_asks(search->prover, state->guard, left.condition, EFFORT_QUICK);
  Case right = is_evident ? left : try_side(search, state, parent, second);
  search->wanted = wanted;
  Term *selector = is_evident ? truth(search->prover) : select_side(search, state->guard, &left, &right);
  if (selector->kind == TERM_BOOLEAN) {
    adopt(search, state, term_is_true(selector) ? &left : &right);
  } else {
    join_cases(search, state, selector, &left, &right);
    suppose(search, state, term_or(search->logic, left.condition, right.condition));
  }
  return selector;
}

Term *alternate(Search *search, Case *state, Item parent, Terms first, Terms second) {
  if (!search->prover->preferences.prefers_right)
    return alternate_in_order(search, state, parent, first, second);
  return term_not(search->logic, alternate_in_order(search, state, parent, second, first));
}

void take_cases(Search *search, Case *state, Item item) {
  Logic *logic = search->logic;
  Term *term = item.assertion->kind == TERM_PURE ? term_operand(item.assertion, 0) : item.assertion;
  Term *first = term_operand(term, 0);
  Term *second = term_operand(term, 1);
  Term *otherwise = term->kind == TERM_IF ? term_operand(term, 2) : truth(search->prover);
  if (term->kind == TERM_OR || term->kind == TERM_DISJUNCTION)
    alternate(search, state, item, TERMS(first), TERMS(second));
  else if (!first->has_unknowns)
    branch(search, state, item, first, second, otherwise);
  else
    alternate(search, state, item, TERMS(first, second), TERMS(term_not(logic, first), otherwise));
}
