// What the parts of the search for witnesses share: witness.c works through the agenda, cases.c matches the
// cases of a choice apart and joins them, and guess.c deals with what nothing determines.
#pragma once

#include "prover/unify.h"
#include "prover/witness.h"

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
  Term *guard;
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

static inline Term *current(Search *search, const Case *state, Term *term) {
  return apply_solution(search->prover, state->solution, term);
}

static inline void schedule(Search *search, Agenda *agenda, Item parent, Term *assertion) {
  if (assertion->type->kind == TYPE_BOOL)
    assertion = term_unary(search->logic, TERM_PURE, assertion);
  if (!term_is_emp(assertion))
    VECTOR_PUSH(search->prover->arena, *agenda,
                ((Item){.assertion = assertion, .idle_folds = parent.idle_folds}));
}

static inline void suppose(Search *search, Case *state, Term *fact) {
  state->condition = term_and(search->logic, state->condition, fact);
}

static inline bool is_hopeless(const Case *state) {
  return term_is_false(state->condition);
}

// Matches until the wanted unknowns are known, or nothing more can be done.
void run_agenda(Search *search, Case *state, Agenda agenda);

// Matches the assertions in the narrower case where `condition` holds. `adopt` takes over what that found.
Case run_case(Search *search, const Case *state, Term *condition, Item parent, Terms assertions);
void adopt(Search *search, Case *state, const Case *inner);

// Notes that a holding is matched in the case `guard`.
void claim(Search *search, Trie **claimed, uint64_t holding, Term *guard);

void branch(Search *search, Case *state, Item parent, Term *condition, Term *then, Term *otherwise);

// Matches one list of assertions or the other, and returns the condition under which it is the first.
Term *alternate(Search *search, Case *state, Item parent, Terms first, Terms second);

// For a conditional or a disjunction, of assertions or of booleans.
void take_cases(Search *search, Case *state, Item item);

// For when only facts with unknowns are left. Returns whether it got any further.
bool guess(Search *search, Case *state, Agenda *agenda);
