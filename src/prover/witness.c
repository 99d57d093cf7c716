// The goal's conjuncts go on an agenda, and the one that involves the least guessing is matched next.
// Matching one yields values for unknowns, and a *condition*: what would have to be true for the match to
// work. Where the goal or what is owned has cases, each case is matched apart and the values are joined by a
// conditional; a disjunction is split on the condition of its left side.
#include "prover/matching.h"

#include "prover/absorb.h"

#include "prover/locate.h"

enum {
  MOST_IDLE_FOLDS = 3,
  DEEPEST_MATCH = 512,
};

// In order of preference.
typedef enum {
  MOVE_SIMPLIFY, // Takes a connective apart, or notes a fact without unknowns.
  MOVE_MATCH,    // An atom whose subject is known.
  MOVE_SOLVE,    // An equation.
  MOVE_BRANCH,   // A conditional on something known, or a disjunction.
  MOVE_FOLD,
  MOVE_GUESS,    // An atom whose subject is unknown.
  MOVE_TRY_ARMS, // A conditional on an unknown.
  MOVE_NONE,
} Move;

bool next_choices(Choices *choices) {
  choices->made.count = choices->next;
  choices->next = 0;
  while (choices->made.count > 0 &&
         VECTOR_LAST(choices->made).taken + 1 >= VECTOR_LAST(choices->made).options)
    choices->made.count--;
  if (choices->made.count > 0)
    VECTOR_LAST(choices->made).taken++;
  return choices->made.count > 0;
}

static size_t choose(Search *search, size_t options) {
  Choices *choices = search->choices;
  if (options == 1 || !choices)
    return 0;
  if (choices->next == choices->made.count)
    VECTOR_PUSH(search->prover->arena, choices->made, ((struct Choice){0, options}));
  return choices->made.items[choices->next++].taken % options;
}

static void equate(Search *search, Case *state, Agenda *agenda, Item item, Term *pattern, Term *held) {
  if (is_unknown(pattern) || (pattern->has_unknowns && pattern->type->kind == TYPE_PROT))
    held = simplify_in_case(search->prover, state->guard, held);
  unify(search->prover, &state->solution, pattern, held, pattern->kind == TERM_CALL);
  pattern = current(search, state, pattern);
  schedule(search, agenda, item,
           pattern->has_unknowns ? term_equal(search->logic, pattern, held)
                                 : term_congruence(search->logic, pattern, held, NULL));
}

static Term *wanted_share(Search *search, const Case *state, Term *cell) {
  Term *earlier = trie_get(state->shares, address_of(cell)->id);
  if (share_of(cell)->has_unknowns)
    return NULL;
  if (!earlier)
    return share_of(cell);
  return term_binary(search->logic, TERM_ADD, simplify_in_case(search->prover, state->guard, earlier),
                     share_of(cell));
}

static void match_cell(Search *search, Case *state, Agenda *agenda, Item item, Term *held) {
  Arena *arena = search->prover->arena;
  equate(search, state, agenda, item, value_of(item.assertion), value_of(held));
  unify(search->prover, &state->solution, address_of(item.assertion), address_of(held), true);
  Term *cell = current(search, state, item.assertion);
  Term *share = wanted_share(search, state, cell);
  if (share) {
    state->shares = trie_put(arena, state->shares, address_of(cell)->id, share);
    schedule(search, agenda, item, term_binary(search->logic, TERM_LESS_EQUAL, share, share_of(held)));
  } else {
    VECTOR_PUSH(arena, search->open_shares,
                ((OpenShare){share_of(cell), address_of(held), share_of(held), state->guard}));
  }
}

static void match_holding(Search *search, Case *state, Agenda *agenda, Item item, Holding *holding) {
  Term *atom = item.assertion;
  bool is_shared = is_fractional_cell(atom);
  if (!holding->is_persistent && (!is_shared || share_of(atom) == share_of(holding->assertion)))
    claim(search, &state->claimed, holding->id, state->guard);
  for (size_t index = 0; index < agenda->count && item.idle_folds > 0 && !holding->is_persistent; index++)
    agenda->items[index].idle_folds = 0;
  if (is_shared)
    match_cell(search, state, agenda, item, holding->assertion);
  else if (atom->has_unknowns && have_same_head(atom, holding->assertion) && atom->operands.count > 0 &&
           term_operand(atom, 0)->loose_bound == 0 && term_operand(holding->assertion, 0)->loose_bound == 0)
    FOR_EACH (operand, atom->operands) {
      if (operand->has_unknowns)
        equate(search, state, agenda, item, operand, term_operand(holding->assertion, operand_index));
    }
  else if (atom->has_unknowns)
    equate(search, state, agenda, item, atom, holding->assertion);
}

// When the predicate is held of the same subject, the condition for a match is just that its other arguments
// agree. Working that out by unfolding and folding would go on down the whole structure.
static bool match_near_miss(Search *search, Case *state, Query query) {
  Holding *near = query.atom->has_unknowns ? NULL : locate_same_subject(search->prover, query);
  Term *same = near ? term_congruence(search->logic, near->assertion, query.atom, NULL) : NULL;
  if (!near || is_impossible(search->prover, term_and(search->logic, state->guard, same), EFFORT_QUICK))
    return false;
  claim(search, &state->claimed, near->id, state->guard);
  suppose(search, state, same);
  return true;
}

static void match_atom(Search *search, Case *state, Agenda *agenda, Item item) {
  Prover *prover = search->prover;
  Term *atom = item.assertion;
  Term *head = computing_head(prover, atom, state->guard);
  if (head) {
    schedule(search, agenda, item, with_head(search->logic, atom, head));
    return;
  }
  Query query = {.atom = atom, .guard = state->guard, .claimed = state->claimed};
  if (atom->kind == TERM_POINTS_TO && !address_of(atom)->has_unknowns)
    query.share = wanted_share(search, state, atom);
  Location location = locate(prover, query);
  if (location.kind == LOCATED_HOLDINGS) {
    match_holding(search, state, agenda, item,
                  location.holdings.items[choose(search, location.holdings.count)]);
  } else if (location.kind == LOCATED_CASES) {
    if (!search->split && state->depth == 0)
      search->split = location.condition;
    branch(search, state, item, location.condition, atom, atom);
  } else if (location.kind == LOCATED_NOTHING && is_foldable(prover, atom)) {
    item.is_not_held = true;
    if (!match_near_miss(search, state, query))
      VECTOR_PUSH(prover->arena, *agenda, item);
  } else if (location.kind == LOCATED_NOTHING && !is_unknown(atom)) {
    suppose(search, state, term_boolean(search->logic, false));
  }
}

static void fold_atom(Search *search, Case *state, Item item) {
  if (is_hopeless(state) || item.idle_folds++ >= MOST_IDLE_FOLDS) {
    suppose(search, state, term_boolean(search->logic, false));
    return;
  }
  Term *call = simplify_in_case(search->prover, state->guard, item.assertion);
  Case body = run_case(search, state, truth(search->prover), item, TERMS(visible_body(search->prover, call)));
  adopt(search, state, &body);
}

static void simplify_predicate(Search *search, Case *state, Agenda *agenda, Item item) {
  Prover *prover = search->prover;
  Holdings held = locate_evident(
      prover, (Query){.atom = item.assertion, .guard = state->guard, .claimed = state->claimed});
  if (held.count > 0 &&
      (item.assertion->operands.count == 0 || !term_operand(item.assertion, 0)->has_unknowns)) {
    match_holding(search, state, agenda, item, held.items[choose(search, held.count)]);
    return;
  }
  if (item.assertion->has_unknowns)
    VECTOR_PUSH(prover->arena, search->folded, item.assertion);
  schedule(search, agenda, item, visible_body(prover, item.assertion));
}

static void simplify(Search *search, Case *state, Agenda *agenda, Item item) {
  Term *assertion = item.assertion;
  Term *fact = assertion->kind == TERM_PURE ? term_operand(assertion, 0) : NULL;
  if (fact && !fact->has_unknowns) {
    suppose(search, state, fact);
  } else if (assertion->kind == TERM_EXISTS) {
    Term *unknown = new_unknown(search->prover, assertion->bound_name, assertion->bound_type);
    schedule(search, agenda, item, term_open(search->logic, assertion, unknown));
  } else if (assertion->kind == TERM_CALL) {
    simplify_predicate(search, state, agenda, item);
  } else if (assertion->kind == TERM_CONJUNCTION) {
    Case start = *state;
    FOR_EACH (side, assertion->operands) {
      start.solution = state->solution;
      Case inner = run_case(search, &start, truth(search->prover), item, TERMS(side));
      adopt(search, state, &inner);
    }
  } else {
    FOR_EACH (conjunct, (fact ? fact : assertion)->operands)
      schedule(search, agenda, item, conjunct);
  }
}

static Move move_for_fact(const Case *state, Item item, Term *fact) {
  if (!fact->has_unknowns || fact->kind == TERM_AND)
    return MOVE_SIMPLIFY;
  if ((fact->kind == TERM_IMPLIES || fact->kind == TERM_IF) && !term_operand(fact, 0)->has_unknowns)
    return MOVE_FOLD;
  return item.is_stuck && item.stuck_at == state->solution ? MOVE_NONE : MOVE_SOLVE;
}

static bool has_known_operand(Term *atom) {
  FOR_EACH (operand, atom->operands)
    if (!operand->has_unknowns)
      return true;
  return false;
}

static Move move_for(Search *search, const Case *state, Item item) {
  Term *assertion = item.assertion;
  switch (assertion->kind) {
  case TERM_PURE:
    return move_for_fact(state, item, term_operand(assertion, 0));
  case TERM_STAR:
  case TERM_EXISTS:
  case TERM_CONJUNCTION:
    return MOVE_SIMPLIFY;
  case TERM_IF:
    return term_operand(assertion, 0)->has_unknowns ? MOVE_TRY_ARMS : MOVE_BRANCH;
  case TERM_DISJUNCTION:
    return MOVE_BRANCH;
  default:
    break;
  }
  if (opens_eagerly(search->prover, assertion))
    return MOVE_SIMPLIFY;
  if (item.is_not_held)
    return has_known_operand(assertion) || !assertion->has_unknowns ? MOVE_FOLD : MOVE_TRY_ARMS;
  if (!assertion->has_unknowns)
    return MOVE_MATCH;
  bool knows_subject = assertion->operands.count > 0 && !term_operand(assertion, 0)->has_unknowns;
  return knows_subject ? MOVE_MATCH : MOVE_GUESS;
}

static void make_move(Search *search, Case *state, Agenda *agenda, Item item, Move move) {
  // Once something is missing, a guess could only make the message stranger.
  if (move >= MOVE_GUESS && is_hopeless(state))
    return;
  if (move == MOVE_SIMPLIFY) {
    simplify(search, state, agenda, item);
  } else if (move == MOVE_MATCH || move == MOVE_GUESS) {
    match_atom(search, state, agenda, item);
  } else if (move == MOVE_SOLVE) {
    item.is_stuck = !satisfy(search->prover, &state->solution, term_operand(item.assertion, 0), false);
    item.stuck_at = state->solution;
    VECTOR_PUSH(search->prover->arena, *agenda, item);
  } else if (item.is_not_held) {
    fold_atom(search, state, item);
  } else {
    take_cases(search, state, item);
  }
}

static bool is_finished(Search *search, const Case *state) {
  // The last is the likeliest to be unknown still.
  for (size_t index = search->wanted.count; index-- > 0;)
    if (current(search, state, search->wanted.items[index])->has_unknowns)
      return false;
  return search->wanted.count > 0;
}

// Does the best move that there is. Among equals, conjuncts go in the order in which they are written.
static bool advance(Search *search, Case *state, Agenda *agenda) {
  size_t best = 0;
  Move best_move = MOVE_NONE;
  for (size_t index = 0; index < agenda->count && best_move > MOVE_MATCH; index++) {
    agenda->items[index].assertion = current(search, state, agenda->items[index].assertion);
    Move move = move_for(search, state, agenda->items[index]);
    if (move < best_move) {
      best = index;
      best_move = move;
    }
  }
  if (best_move == MOVE_NONE)
    return false;
  Item item = agenda->items[best];
  for (; best > 0; best--)
    agenda->items[best] = agenda->items[best - 1];
  *agenda = (Agenda){agenda->items + 1, agenda->count - 1, agenda->capacity - 1};
  make_move(search, state, agenda, item, best_move);
  return true;
}

void run_agenda(Search *search, Case *state, Agenda agenda) {
  if (state->depth > DEEPEST_MATCH)
    state->condition = term_boolean(search->logic, false);
  while (state->depth <= DEEPEST_MATCH && search->prover->fuel-- > 0 && !is_finished(search, state))
    if (!advance(search, state, &agenda) && !guess(search, state, &agenda))
      return;
}

static Case first_case(Prover *prover, Term *guard) {
  return (Case){.guard = guard, .condition = truth(prover)};
}

Witnesses find_witnesses(Prover *prover, Term *assertion, Terms unknowns, Term *guard, Choices *choices) {
  Search search = {.prover = prover, .logic = prover->logic, .choices = choices, .wanted = unknowns};
  Case state = first_case(prover, guard);
  Agenda agenda = {0};
  schedule(&search, &agenda, (Item){0}, assertion);
  run_agenda(&search, &state, agenda);
  Terms witnesses = {0};
  FOR_EACH (unknown, unknowns) {
    Term *value = current(&search, &state, unknown);
    Variables variables = value->has_unknowns ? term_variables(prover->arena, value) : (Variables){0};
    FOR_EACH (variable, variables) {
      if (variable->kind != VARIABLE_UNKNOWN)
        continue;
      prover->has_blind_guess |= is_hopeless(&state);
      Term *any = is_hopeless(&state) ? term_constant(prover->logic, TERM_ARBITRARY, variable->type)
                                      : default_value(prover, variable->type);
      state.solution = trie_put(prover->arena, state.solution, variable->id, any);
    }
    VECTOR_PUSH(prover->arena, witnesses, current(&search, &state, value));
  }
  return (Witnesses){witnesses, search.split};
}

Term *find_selector(Prover *prover, Term *disjunction, Term *guard) {
  Search search = {.prover = prover, .logic = prover->logic};
  Case state = first_case(prover, guard);
  return alternate(&search, &state, (Item){0}, TERMS(term_operand(disjunction, 0)),
                   TERMS(term_operand(disjunction, 1)));
}
