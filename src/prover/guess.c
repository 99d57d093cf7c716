// Values for the unknowns that matching and equations leave open, from the safest guess to the boldest.
#include "prover/matching.h"

static bool is_wanted_later(Search *search, const Case *state, size_t position) {
  OpenShare open = search->open_shares.items[position];
  for (size_t index = position + 1; index < search->open_shares.count; index++) {
    OpenShare later = search->open_shares.items[index];
    if (later.address == open.address && later.unknown != open.unknown &&
        current(search, state, later.unknown)->has_unknowns)
      return true;
  }
  return map_get(&search->prover->wanted_again, open.address->id) != NULL;
}

// An unknown share is what the known ones leave, or half of that if the cell is wanted again.
static Term *share_on_offer(Search *search, const Case *state, size_t position) {
  Logic *logic = search->logic;
  Prover *prover = search->prover;
  OpenShare open = search->open_shares.items[position];
  Term *taken = trie_get(state->shares, open.address->id);
  Term *share = taken ? term_binary(logic, TERM_SUBTRACT, open.held, taken) : open.held;
  if (prover->preferences.keeps_shares || is_wanted_later(search, state, position))
    share = term_binary(logic, TERM_DIVIDE, share, term_fraction(logic, 2, 1));
  map_put(prover->arena, &prover->flexible, open.address->id, open.address);
  return share;
}

// One conjunct may have met different holdings in different cases, and then its share depends on the case.
static bool settle_share(Search *search, Case *state) {
  Logic *logic = search->logic;
  FOR_EACH (first, search->open_shares) {
    if (!current(search, state, first.unknown)->has_unknowns)
      continue;
    Term *value = NULL;
    Trie *shares = state->shares;
    for (size_t index = first_index; index < search->open_shares.count; index++) {
      OpenShare open = search->open_shares.items[index];
      if (open.unknown != first.unknown || (value && open.guard == first.guard))
        continue;
      Term *share = share_on_offer(search, state, index);
      Term *taken = trie_get(state->shares, open.address->id);
      shares = trie_put(search->prover->arena, shares, open.address->id,
                        taken ? term_binary(logic, TERM_ADD, taken, share) : share);
      value = value ? term_if(logic, open.guard, share, value) : share;
    }
    if (unify(search->prover, &state->solution, first.unknown, value, true)) {
      state->shares = shares;
      return true;
    }
  }
  return false;
}

// An argument that a predicate's body does not pin down is that of the instance that was opened last.
static bool recall_opened(Search *search, Case *state) {
  Prover *prover = search->prover;
  FOR_EACH (written, search->folded) {
    Term *goal = current(search, state, written);
    for (size_t index = prover->opened.count; index-- > 0 && goal->has_unknowns;) {
      Term *opened = prover->opened.items[index];
      unsigned evidence = 0;
      if (have_same_head(goal, opened) &&
          prover_asks(prover, state->guard, agreement(prover, goal, opened, &evidence), EFFORT_QUICK) &&
          unify(prover, &state->solution, goal, opened, true))
        return true;
    }
  }
  return false;
}

static Term *remaining_facts(Search *search, const Case *state, Agenda agenda) {
  Term *facts = truth(search->prover);
  FOR_EACH (item, agenda)
    facts = term_and(search->logic, facts, current(search, state, term_operand(item.assertion, 0)));
  return facts;
}

// Takes a witness from the solver's word that one exists. The monitor will not know its value.
static bool choose_witness(Search *search, Case *state, Term *facts) {
  Prover *prover = search->prover;
  Variables unknowns = {0};
  Variables mentioned = term_variables(prover->arena, facts);
  FOR_EACH (variable, mentioned)
    if (variable->kind == VARIABLE_UNKNOWN)
      VECTOR_PUSH(prover->arena, unknowns, variable);
  Term *exists = term_quantify(search->logic, TERM_EXISTS, unknowns, facts);
  if (exists->kind != TERM_EXISTS || exists->bound_type != unknowns.items[0]->type ||
      !prover_asks(prover, state->guard, exists, EFFORT_SEARCH))
    return false;
  Checkpoint before = prover_checkpoint(prover);
  Step *step = new_step(prover, STEP_CHOOSE, state->guard, NO_HOLDINGS, 0);
  step->term = exists;
  step->variable = prover_new_variable(prover, unknowns.items[0]->name, exists->bound_type, VARIABLE_GHOST);
  emit(prover, step);
  wrap_as_lesson(prover, &before);
  return unify(prover, &state->solution, unknowns.items[0]->term, step->variable->term, false);
}

static bool guess_from_facts(Search *search, Case *state, Agenda *agenda, bool wants_equation) {
  FOR_EACH (item, *agenda) {
    Term *fact = term_operand(item.assertion, 0);
    if ((fact->kind == TERM_EQUAL) == wants_equation && satisfy(search->prover, &state->solution, fact, true))
      return true;
  }
  return false;
}

static bool guess_from_cases(Search *search, Case *state, Agenda *agenda) {
  FOR_EACH (item, *agenda) {
    TermKind kind = term_operand(item.assertion, 0)->kind;
    if (kind == TERM_OR || kind == TERM_IF || kind == TERM_IMPLIES) {
      agenda->items[item_index] = agenda->items[--agenda->count];
      take_cases(search, state, item);
      return true;
    }
  }
  return false;
}

static bool guess_from_bounds(Search *search, Case *state, Agenda *agenda) {
  Case guessed = *state;
  bool has_guess = guess_from_facts(search, &guessed, agenda, false);
  Term *then = remaining_facts(search, &guessed, *agenda);
  if (!has_guess || (!then->has_unknowns && !prover_asks(search->prover, state->guard, then, EFFORT_SEARCH)))
    if (!is_hopeless(state) && agenda->count > 0 &&
        choose_witness(search, state, remaining_facts(search, state, *agenda)))
      return true;
  state->solution = guessed.solution;
  return has_guess;
}

// Shares wait for the outermost case, which sees all who want the cell.
bool guess(Search *search, Case *state, Agenda *agenda) {
  if (is_hopeless(state))
    return state->depth == 0 && settle_share(search, state);
  if (state->depth == 0 && (settle_share(search, state) || recall_opened(search, state)))
    return true;
  return guess_from_facts(search, state, agenda, true) || guess_from_cases(search, state, agenda) ||
         (search->open_shares.count == 0 || state->depth == 0 ? guess_from_bounds(search, state, agenda)
                                                              : false);
}
