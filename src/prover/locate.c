// Tries the cheap explanations first: the very same term, then what the quick procedure can show equal, then
// an unfolding that visibly yields it, and only then Z3, case analysis and unfolding on speculation.
#include "prover/locate.h"

#include "prover/absorb.h"
#include "prover/contents.h"
#include "prover/merge.h"
#include "prover/unify.h"

// An unfolding that a goal causes may expose another. Limiting the length of that chain is what makes
// unfolding terminate.
enum {
  MOST_GENERATIONS = 4,
  MOST_SPECULATIVE_GENERATIONS = 2,
  LARGEST_SPLIT_TERM = 200,
  MOST_FULL_EFFORTS = 3,
};

// How hard to try to show something: not at all, or by one of the solver's efforts.
typedef enum {
  TIER_IDENTICAL,
  TIER_QUICK,
  TIER_SEARCH
} Tier;

typedef struct {
  Owned *owned;
  Term *match; // The condition under which it is what the query wants.
} Candidate;
typedef VECTOR(Candidate) Candidates;

static Effort effort_of(Tier tier) {
  return tier == TIER_SEARCH ? EFFORT_SEARCH : EFFORT_QUICK;
}

static bool is_shown(Prover *prover, Term *guard, Term *goal, Tier tier) {
  if (tier == TIER_IDENTICAL)
    return term_is_true(goal);
  return prover_asks(prover, guard, goal, effort_of(tier));
}

bool is_foldable(const Prover *prover, Term *atom) {
  return atom->kind == TERM_CALL && atom->function->body &&
         viewpoint_sees_body(solver_viewpoint(prover->kernel->solver), atom->function);
}

static bool is_opaque(Term *atom) {
  return atom->kind != TERM_CALL && atom->kind != TERM_FORALL && atom->kind < TERM_PURE;
}

static Term *match_condition(Prover *prover, Term *atom, Term *held, unsigned *evidence) {
  if (is_fractional_cell(atom) && have_same_head(atom, held))
    return agreement(prover, address_of(atom), address_of(held), evidence);
  // A variable that stands for an assertion may be equal to another such variable.
  bool is_comparable = have_same_head(atom, held) || (is_opaque(atom) && is_opaque(held));
  return is_comparable ? agreement(prover, atom, held, evidence) : term_boolean(prover->logic, false);
}

static bool is_available(Prover *prover, Query query, Owned *owned) {
  Term *claimed = trie_get(query.claimed, owned->holding->id);
  return !is_reserved(prover, owned->holding) &&
         (!claimed || is_impossible(prover, term_and(prover->logic, query.guard, claimed), EFFORT_QUICK));
}

// What belongs to an enclosing `par` comes last, since another thread may need it.
static OwnedList own_first(Prover *prover, OwnedList list) {
  if (prover->first_own_holding == 0)
    return list;
  OwnedList sorted = {0};
  for (int wants_borrowed = 0; wants_borrowed <= 1; wants_borrowed++)
    FOR_EACH (owned, list)
      if (is_borrowed(prover, owned->holding) == wants_borrowed)
        VECTOR_PUSH(prover->arena, sorted, owned);
  return sorted;
}

static Candidates candidates_among(Prover *prover, Query query, OwnedList list) {
  Candidates candidates = {0};
  list = own_first(prover, list);
  FOR_EACH (owned, list) {
    unsigned evidence = 0;
    if (!is_available(prover, query, owned) ||
        term_is_false(term_and(prover->logic, query.guard, owned->guard)))
      continue;
    Term *match = match_condition(prover, query.atom, owned->holding->assertion, &evidence);
    if (!term_is_false(match))
      VECTOR_PUSH(prover->arena, candidates, ((Candidate){owned, match}));
  }
  return candidates;
}

// Assertions and functions can match without being the same term.
static bool has_plain_subject(Term *atom) {
  Term *subject = atom->operands.count > 0 ? term_operand(atom, 0) : NULL;
  return subject && !subject->has_unknowns && !is_higher_order(subject->type) && !is_opaque(atom);
}

// Those with the very same address or other first operand, or with `is_wide` all that are of its sort.
static Candidates candidates_for(Prover *prover, Query query, bool is_wide) {
  const Context *context = &prover->path.context;
  if (!is_wide && has_plain_subject(query.atom))
    return candidates_among(prover, query, context_with_subject_of(prover->arena, context, query.atom));
  return candidates_among(prover, query,
                          query.atom->kind == TERM_POINTS_TO ? context_cells(prover->arena, context)
                                                             : context_others(prover->arena, context));
}

static bool covers(Prover *prover, Query query, Candidate candidate, Tier tier) {
  Term *held = candidate.owned->guard;
  if (tier == TIER_IDENTICAL && !term_is_true(candidate.match))
    return false;
  Term *serves = term_and(prover->logic, held == query.guard ? truth(prover) : held, candidate.match);
  return is_shown(prover, query.guard, serves, tier == TIER_IDENTICAL ? TIER_QUICK : tier);
}

static Term *any_serves(Prover *prover, Candidates candidates) {
  Term *any = term_boolean(prover->logic, false);
  FOR_EACH (candidate, candidates)
    any = term_or(prover->logic, any, term_and(prover->logic, candidate.owned->guard, candidate.match));
  return any;
}

static Holdings covering(Prover *prover, Query query, Candidates candidates, Tier tier) {
  Holdings holdings = {0};
  // Usually none does, and one question can tell that.
  if (tier != TIER_IDENTICAL && candidates.count > 2 &&
      !is_shown(prover, query.guard, any_serves(prover, candidates), tier))
    return holdings;
  FOR_EACH (candidate, candidates) {
    if (!covers(prover, query, candidate, tier))
      continue;
    VECTOR_PUSH(prover->arena, holdings, candidate.owned->holding);
    // There is a choice to make only if it would teach us something.
    if (!query.atom->has_unknowns && !is_fractional_cell(query.atom))
      break;
    if (is_fractional_cell(query.atom) && tier != TIER_IDENTICAL && !address_of(query.atom)->has_unknowns)
      break;
  }
  return holdings;
}

Holdings locate_evident(Prover *prover, Query query) {
  Holdings holdings = covering(prover, query, candidates_for(prover, query, false), TIER_IDENTICAL);
  return holdings.count > 0 ? holdings
                            : covering(prover, query, candidates_for(prover, query, true), TIER_QUICK);
}

Holding *locate_with_full_effort(Prover *prover, Query query) {
  Candidates candidates = candidates_for(prover, query, query.atom->kind != TERM_POINTS_TO);
  FOR_EACH (candidate, candidates)
    if (candidate_index < MOST_FULL_EFFORTS &&
        prover_asks(prover, query.guard, term_and(prover->logic, candidate.owned->guard, candidate.match),
                    EFFORT_FULL))
      return candidate.owned->holding;
  return NULL;
}

static unsigned generation_of(const Prover *prover, const Holding *holding) {
  const unsigned *generation = trie_get(prover->path.generations, holding->id);
  return generation ? *generation : 0;
}

static void set_generation(Prover *prover, uint32_t holding, const unsigned *generation) {
  prover->path.generations = trie_put(prover->arena, prover->path.generations, holding, generation);
}

// A `forall` or a `&&` is opened only in the case of `choice`: another case may need another.
static void open_holding(Prover *prover, Holding *holding, Elimination choice) {
  uint32_t first_part = prover->holding_count;
  unsigned *generation = ARENA_NEW(prover->arena, unsigned);
  *generation = generation_of(prover, holding) + 1;
  if (choice.kind == STEP_UNFOLD)
    prover_unfold(prover, holding);
  else
    make_choice(prover, choice, holding);
  for (uint32_t id = first_part; id < prover->holding_count; id++)
    set_generation(prover, id, generation);
  // If it could not be opened, it is not tried again.
  static const unsigned last_generation = MOST_GENERATIONS;
  if (choice.kind == STEP_UNFOLD || holding->is_persistent)
    set_generation(prover, holding->id, &last_generation);
}

static bool is_openable(Prover *prover, Query query, Owned *owned, unsigned most_generations) {
  Term *assertion = owned->holding->assertion;
  return (is_foldable(prover, assertion) || assertion->kind == TERM_CONJUNCTION ||
          assertion->kind == TERM_FORALL) &&
         generation_of(prover, owned->holding) < most_generations && is_available(prover, query, owned) &&
         !trie_get(prover->path.spent, owned->holding->id);
}

// The instance of a `forall` that makes `content` the wanted atom, or NULL.
static Term *instance_for(Prover *prover, Query query, Contents contents, Term *content) {
  Solution *solution = NULL;
  if (!unify(prover, &solution, content, query.atom, false))
    unify(prover, &solution, content, query.atom, true);
  Term *instance = apply_solution(prover, solution, contents.instance);
  if (is_unknown(instance) && !term_mentions(content, instance->variable))
    return default_value(prover, instance->type);
  return instance->has_unknowns ? NULL : instance;
}

static bool open_if_it_yields(Prover *prover, Query query, Owned *owned, Tier tier) {
  Logic *logic = prover->logic;
  Contents contents = contents_of(prover, owned->holding->assertion);
  FOR_EACH (content, contents.atoms) {
    unsigned evidence = 0;
    Term *match = match_condition(prover, query.atom, content.atom, &evidence);
    bool is_blind = evidence == 0 && !contents.instance && query.atom->operands.count > 0;
    if (term_is_false(match) || is_blind)
      continue;
    Term *there = term_and(logic, term_and(logic, query.guard, owned->guard), content.condition);
    if (!is_shown(prover, there, match, tier) || is_impossible(prover, there, effort_of(tier)))
      continue;
    Term *instance = contents.instance ? instance_for(prover, query, contents, content.atom) : NULL;
    if (contents.instance && !instance)
      continue;
    StepKind kind = owned->holding->assertion->kind == TERM_CALL ? STEP_UNFOLD
                    : instance                                   ? STEP_FORALL_ELIM
                                                                 : STEP_AND_ELIM;
    open_holding(prover, owned->holding, (Elimination){kind, query.guard, instance, content.side});
    return true;
  }
  return false;
}

static bool open_something(Prover *prover, Query query, Tier tier) {
  OwnedList others = context_others(prover->arena, &prover->path.context);
  FOR_EACH (owned, others)
    if (is_openable(prover, query, owned, MOST_GENERATIONS) && open_if_it_yields(prover, query, owned, tier))
      return true;
  return false;
}

static bool is_undecided(Prover *prover, Term *guard, Term *condition, Effort effort) {
  return !is_impossible(prover, term_and(prover->logic, guard, condition), effort) &&
         !prover_asks(prover, guard, condition, effort);
}

// The first condition inside a term, outside any binder, that could go either way.
static Term *open_condition(Prover *prover, Term *term, Term *guard) {
  if (term->size > LARGEST_SPLIT_TERM || term->loose_bound > 0 || term->type->kind == TYPE_SLPROP)
    return NULL;
  if (term->kind == TERM_IF && !term_operand(term, 0)->has_unknowns &&
      is_undecided(prover, guard, term_operand(term, 0), EFFORT_QUICK))
    return term_operand(term, 0);
  FOR_EACH (operand, term->operands) {
    Term *condition = operand->type->kind == TYPE_BOOL ? NULL : open_condition(prover, operand, guard);
    if (condition)
      return condition;
  }
  return NULL;
}

static Term *conditional_subject(Prover *prover, Term *atom, Term *guard) {
  FOR_EACH (operand, atom->operands) {
    Term *condition = open_condition(prover, operand, guard);
    if (condition || atom->kind == TERM_POINTS_TO)
      return condition;
  }
  return NULL;
}

// A condition under which some candidate serves, though it does not in the whole case.
static Term *partial_cover(Prover *prover, Query query, Candidates candidates, Tier tier) {
  Effort effort = effort_of(tier);
  FOR_EACH (candidate, candidates) {
    Term *held = candidate.owned->guard;
    if (!term_is_true(held) &&
        is_shown(prover, term_and(prover->logic, query.guard, held), candidate.match, tier) &&
        is_undecided(prover, query.guard, held, effort))
      return held;
  }
  return NULL;
}

// When the wanted thing is known to be one of several, the condition that it is the first.
static Term *one_of_several(Prover *prover, Query query, Candidates candidates) {
  Logic *logic = prover->logic;
  Term *any = any_serves(prover, candidates);
  if (candidates.count < 2 || any->has_quantifiers || !prover_asks(prover, query.guard, any, EFFORT_SEARCH))
    return NULL;
  FOR_EACH (candidate, candidates) {
    Term *serves = term_and(logic, candidate.owned->guard, candidate.match);
    if (is_undecided(prover, query.guard, serves, EFFORT_SEARCH))
      return serves;
  }
  return NULL;
}

// A reason for two subjects to be equal: that they are selected from the same place by equal indices.
static Term *same_selection(Prover *prover, Term *wanted, Term *held) {
  bool is_selection = wanted->kind == TERM_INDEX || wanted->kind == TERM_FIELD || wanted->kind == TERM_APPLY;
  if (!is_selection || !have_same_head(wanted, held) || wanted == held)
    return term_equal(prover->logic, wanted, held);
  Term *same = truth(prover);
  FOR_EACH (operand, wanted->operands)
    same = term_and(prover->logic, same, same_selection(prover, operand, term_operand(held, operand_index)));
  return same;
}

// For all that is known, `locks[0]` and `locks[1]` are one lock. So which of them `locks[i]` is goes by `i`.
static Term *one_by_index(Prover *prover, Query query, Candidates candidates) {
  if (!has_plain_subject(query.atom))
    return NULL;
  Term *subject = term_operand(query.atom, 0);
  Candidates selected = {0};
  FOR_EACH (candidate, candidates) {
    Term *held = term_operand(candidate.owned->holding->assertion, 0);
    Term *same = same_selection(prover, subject, held);
    if (same != term_equal(prover->logic, subject, held))
      VECTOR_PUSH(prover->arena, selected,
                  ((Candidate){candidate.owned, term_and(prover->logic, same, candidate.match)}));
  }
  return one_of_several(prover, query, selected);
}

// A predicate whose body owns nothing, or starts with a cell that is in plain sight, is there to be folded.
static bool evidently_folds(Prover *prover, Query query) {
  if (!is_foldable(prover, query.atom))
    return false;
  Contents contents = contents_of(prover, query.atom);
  bool owns_something = false;
  FOR_EACH (content, contents.atoms) {
    Term *guard = term_and(prover->logic, query.guard, content.condition);
    if (is_impossible(prover, guard, EFFORT_QUICK))
      continue;
    owns_something = true;
    if (content.atom->kind != TERM_POINTS_TO || address_of(content.atom)->has_unknowns)
      continue;
    Query cell = {.atom = content.atom, .guard = guard};
    Holdings held = covering(prover, cell, candidates_for(prover, cell, false), TIER_IDENTICAL);
    if (held.count > 0 && share_of(held.items[0]->assertion) == whole_share(prover) &&
        is_fractional_cell(content.atom))
      return true;
  }
  return !owns_something && !query.atom->has_unknowns;
}

static bool has_same_subject(Term *atom, Candidates candidates) {
  FOR_EACH (candidate, candidates)
    if (have_same_head(atom, candidate.owned->holding->assertion) &&
        term_operand(candidate.owned->holding->assertion, 0) == term_operand(atom, 0))
      return true;
  return false;
}

static Location found(Holdings holdings) {
  return (Location){.kind = LOCATED_HOLDINGS, .holdings = holdings};
}

static Location cases(Term *condition) {
  return (Location){.kind = LOCATED_CASES, .condition = condition};
}

static Location find(Prover *prover, Query query);

// Opens everything that might have the atom somewhere inside, and returns whether there was any such thing.
static bool open_on_speculation(Prover *prover, Query query) {
  bool has_opened = false;
  OwnedList others = context_others(prover->arena, &prover->path.context);
  FOR_EACH (owned, others) {
    Term *assertion = owned->holding->assertion;
    if (find_owned(prover, owned->holding) != owned || !is_available(prover, query, owned))
      continue;
    if (assertion->kind == TERM_CALL && is_openable(prover, query, owned, MOST_SPECULATIVE_GENERATIONS) &&
        may_contain(prover, assertion, query.atom)) {
      open_holding(prover, owned->holding, (Elimination){.kind = STEP_UNFOLD});
      has_opened = true;
    } else {
      has_opened |= absorb_computed(prover, owned);
    }
  }
  return has_opened;
}

static Location find_by_speculation(Prover *prover, Query query) {
  Checkpoint before = prover_checkpoint(prover);
  query.is_speculative = true;
  for (unsigned round = 0; round < MOST_SPECULATIVE_GENERATIONS && open_on_speculation(prover, query);
       round++) {
    Location location = find(prover, query);
    if (location.kind != LOCATED_NOTHING)
      return location;
  }
  prover_rollback(prover, &before);
  return (Location){0};
}

static Location find_with_solver(Prover *prover, Query query) {
  Candidates candidates = candidates_for(prover, query, true);
  if (is_impossible(prover, query.guard, EFFORT_SEARCH))
    return (Location){.kind = LOCATED_IMPOSSIBLE};
  Holdings holdings = covering(prover, query, candidates, TIER_SEARCH);
  if (holdings.count > 0)
    return found(holdings);
  if (open_something(prover, query, TIER_QUICK))
    return find(prover, query);
  Term *condition = partial_cover(prover, query, candidates, TIER_SEARCH);
  if (condition)
    return cases(condition);
  if (open_something(prover, query, TIER_SEARCH))
    return find(prover, query);
  condition = conditional_subject(prover, query.atom, query.guard);
  FOR_EACH (candidate, candidates)
    if (!condition)
      condition = conditional_subject(prover, candidate.owned->holding->assertion, query.guard);
  if (!condition)
    condition = one_by_index(prover, query, candidates);
  if (!condition)
    condition = one_of_several(prover, query, candidates);
  if (condition && candidates.count > 0)
    return cases(condition);
  return query.is_speculative || is_foldable(prover, query.atom) ? (Location){0}
                                                                 : find_by_speculation(prover, query);
}

static Location find(Prover *prover, Query query) {
  if (prover->fuel-- <= 0)
    return (Location){0};
  Holdings holdings = covering(prover, query, candidates_for(prover, query, false), TIER_IDENTICAL);
  if (holdings.count > 0)
    return found(holdings);
  if (is_impossible(prover, query.guard, EFFORT_QUICK))
    return (Location){.kind = LOCATED_IMPOSSIBLE};
  // A subject that is one thing or another is looked for as each.
  Term *condition = query.atom->operands.count > 0
                        ? open_condition(prover, term_operand(query.atom, 0), query.guard)
                        : NULL;
  Candidates near = candidates_for(prover, query, false);
  if (condition && !has_same_subject(query.atom, near))
    return cases(condition);
  holdings = covering(prover, query, candidates_for(prover, query, true), TIER_QUICK);
  if (holdings.count > 0)
    return found(holdings);
  Term *cover = partial_cover(prover, query, near, TIER_IDENTICAL);
  if (cover || condition)
    return cases(cover ? cover : condition);
  if (evidently_folds(prover, query))
    return (Location){0};
  if (open_something(prover, query, TIER_IDENTICAL))
    return find(prover, query);
  return find_with_solver(prover, query);
}

static bool is_enough(Prover *prover, Query query, const Holding *cell, Effort effort) {
  Term *fits = query.share
                   ? term_binary(prover->logic, TERM_LESS_EQUAL, query.share, share_of(cell->assertion))
                   : truth(prover);
  return term_is_true(fits) || (!term_is_false(fits) && prover_asks(prover, query.guard, fits, effort));
}

static Holding *gather_all(Prover *prover, Term *guard, Holding *sum, Holdings shares) {
  FOR_EACH (share, shares)
    if (share_index == 0 || !is_borrowed(prover, share))
      sum = sum ? gather(prover, guard, sum, share) : share;
  return sum;
}

// Gathers shares until there is enough, or no more can be found.
static Location collect_shares(Prover *prover, Query query, Holdings first) {
  Holding *sum = gather_all(prover, query.guard, NULL, first);
  while (!is_enough(prover, query, sum, EFFORT_SEARCH)) {
    Query rest = query;
    rest.claimed = trie_put(prover->arena, query.claimed, sum->id, truth(prover));
    Location more = find(prover, rest);
    // Unfolding may have gathered what it exposed with the sum.
    bool is_gathered = !find_owned(prover, sum);
    if (is_gathered && more.kind == LOCATED_NOTHING)
      return find(prover, query);
    if (more.kind == LOCATED_NOTHING)
      break;
    if (more.kind != LOCATED_HOLDINGS)
      return more;
    sum = gather_all(prover, query.guard, is_gathered ? NULL : sum, more.holdings);
  }
  Holdings gathered = {0};
  VECTOR_PUSH(prover->arena, gathered, sum);
  return found(gathered);
}

Holding *locate_same_subject(Prover *prover, Query query) {
  Term *atom = query.atom;
  if (atom->operands.count < 2 || term_operand(atom, 0)->loose_bound > 0 || atom->kind == TERM_WAND ||
      is_fractional_cell(atom))
    return NULL;
  Terms operands = {0};
  FOR_EACH (operand, atom->operands)
    VECTOR_PUSH(prover->arena, operands,
                operand_index == 0 ? operand : new_unknown(prover, NULL, operand->type));
  query.atom = term_rebuild(prover->logic, atom, operands);
  Holdings held = atom->kind == TERM_POINTS_TO ? find(prover, query).holdings : locate_evident(prover, query);
  return held.count > 0 ? held.items[0] : NULL;
}

Location locate(Prover *prover, Query query) {
  Term *simpler = simplify_in_case(prover, query.guard, query.atom);
  if (simpler != query.atom && have_same_head(simpler, query.atom) &&
      covering(prover, query, candidates_for(prover, query, false), TIER_IDENTICAL).count == 0)
    query.atom = simpler;
  Location location = find(prover, query);
  if (location.kind == LOCATED_HOLDINGS && is_fractional_cell(query.atom) &&
      !address_of(query.atom)->has_unknowns)
    return collect_shares(prover, query, location.holdings);
  return location;
}
