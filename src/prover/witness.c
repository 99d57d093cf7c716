// The goal's conjuncts go on an agenda, and the one that involves the least guessing is matched next.
// Matching one yields values for unknowns, and a *condition*: what would have to be true for the match to
// work. Where the goal or what is owned has cases, each case is matched apart and the values are joined by a
// conditional; a disjunction is split on the condition of its left side.
#include "prover/witness.h"

#include "prover/absorb.h"

#include "prover/locate.h"
#include "prover/unify.h"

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

typedef struct {
  Term *assertion;
  bool is_not_held;
  Solution *stuck_at; // The solution with which this equation last gave nothing.
  bool is_stuck;
  unsigned idle_folds; // Folds above it, in ever narrower cases, since a resource was last matched.
} Item;
typedef VECTOR(Item) Agenda;

typedef struct {
  Term *unknown;
  Term *address;
  Term *held;
} OpenShare;

// What has been decided in one case.
typedef struct {
  Term *guard;
  Term *condition;
  Solution *solution;
  Trie *claimed; // For each holding that conjuncts have matched, the case in which they did.
  Trie *shares;  // For an address, the sum of the known shares that they want.
  unsigned depth;
} Case;

typedef struct {
  Prover *prover;
  Logic *logic;
  Choices *choices;
  Terms wanted; // Matching stops once these are known; empty when the condition is what is wanted.
  VECTOR(OpenShare) open_shares;
  Terms folded; // The non-recursive predicates in the goal.
  Term *split;
} Search;

static void run_agenda(Search *search, Case *state, Agenda agenda);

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

static Term *current(Search *search, const Case *state, Term *term) {
  return apply_solution(search->prover, state->solution, term);
}

static void schedule(Search *search, Agenda *agenda, Item parent, Term *assertion) {
  if (assertion->type->kind == TYPE_BOOL)
    assertion = term_unary(search->logic, TERM_PURE, assertion);
  if (!term_is_emp(assertion))
    VECTOR_PUSH(search->prover->arena, *agenda,
                ((Item){.assertion = assertion, .idle_folds = parent.idle_folds}));
}

static void suppose(Search *search, Case *state, Term *fact) {
  state->condition = term_and(search->logic, state->condition, fact);
}

static bool is_hopeless(const Case *state) {
  return term_is_false(state->condition);
}

static Case run_case(Search *search, const Case *state, Term *condition, Item parent, Terms assertions) {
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

static void claim(Search *search, Trie **claimed, uint64_t holding, Term *guard) {
  Term *earlier = trie_get(*claimed, holding);
  *claimed = trie_put(search->prover->arena, *claimed, holding,
                      earlier ? term_or(search->logic, earlier, guard) : guard);
}

static void adopt(Search *search, Case *state, const Case *inner) {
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

static void branch(Search *search, Case *state, Item parent, Term *condition, Term *then, Term *otherwise) {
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

// Returns the selector. Both sides are matched to the end, since their conditions decide it.
static Term *alternate_in_order(Search *search, Case *state, Item parent, Terms first, Terms second) {
  Terms wanted = search->wanted;
  search->wanted = (Terms){0};
  Case left = run_case(search, state, truth(search->prover), parent, first);
  bool is_evident = prover_asks(search->prover, state->guard, left.condition, EFFORT_QUICK);
  Case right = is_evident ? left : run_case(search, state, truth(search->prover), parent, second);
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

static Term *alternate(Search *search, Case *state, Item parent, Terms first, Terms second) {
  if (!search->prover->preferences.prefers_right)
    return alternate_in_order(search, state, parent, first, second);
  return term_not(search->logic, alternate_in_order(search, state, parent, second, first));
}

static void equate(Search *search, Case *state, Agenda *agenda, Item item, Term *pattern, Term *held) {
  if (is_unknown(pattern))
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
    VECTOR_PUSH(arena, search->open_shares, ((OpenShare){share_of(cell), address_of(held), share_of(held)}));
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

// A conditional or disjunction, of assertions or of booleans.
static void take_cases(Search *search, Case *state, Item item) {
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

static bool is_wanted_later(Search *search, const Case *state, size_t position, Term *address) {
  for (size_t later = position + 1; later < search->open_shares.count; later++)
    if (search->open_shares.items[later].address == address &&
        current(search, state, search->open_shares.items[later].unknown)->has_unknowns)
      return true;
  return map_get(&search->prover->wanted_again, address->id) != NULL;
}

// An unknown share is what the known ones leave, or half of that if the cell is wanted again.
static bool settle_share(Search *search, Case *state) {
  Logic *logic = search->logic;
  Prover *prover = search->prover;
  FOR_EACH (open, search->open_shares) {
    if (!current(search, state, open.unknown)->has_unknowns)
      continue;
    Term *taken = trie_get(state->shares, open.address->id);
    Term *share = taken ? term_binary(logic, TERM_SUBTRACT, open.held, taken) : open.held;
    if (prover->preferences.keeps_shares || is_wanted_later(search, state, open_index, open.address))
      share = term_binary(logic, TERM_DIVIDE, share, term_fraction(logic, 2, 1));
    if (!unify(prover, &state->solution, open.unknown, share, true))
      continue;
    state->shares = trie_put(prover->arena, state->shares, open.address->id,
                             taken ? term_binary(logic, TERM_ADD, taken, share) : share);
    map_put(prover->arena, &prover->flexible, open.address->id, open.address);
    return true;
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
  step->variable =
      variable_create(search->logic, unknowns.items[0]->name, exists->bound_type, VARIABLE_GHOST);
  emit(prover, step);
  wrap_hypothetical(prover, &before, STEP_LEARN);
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

// Only facts with unknowns are left. Shares wait for the outermost case, which sees all who want the cell.
static bool guess(Search *search, Case *state, Agenda *agenda) {
  if (is_hopeless(state))
    return state->depth == 0 && settle_share(search, state);
  if (state->depth == 0 && (settle_share(search, state) || recall_opened(search, state)))
    return true;
  return guess_from_facts(search, state, agenda, true) || guess_from_cases(search, state, agenda) ||
         (search->open_shares.count == 0 || state->depth == 0 ? guess_from_bounds(search, state, agenda)
                                                              : false);
}

static void run_agenda(Search *search, Case *state, Agenda agenda) {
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
