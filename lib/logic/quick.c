// The problem grows outward from the goal, breadth first: down to operands, across to lemmas, and up to the
// facts that share a term with it. It is searched at a few sizes, since most proofs need very little.
#include "logic/quick.h"

#include "logic/fragment.h"
#include "logic/refute.h"

typedef struct {
  size_t max_nodes;
  uint64_t max_steps;
  size_t newest_facts; // These count as near a goal that is `false`, and in the last round as near any goal.
} Round;

static const Round first_round = {48, 2000, 2};
static const Round brief_round = {96, 3000, 2};
static const Round second_round = {400, 20000, 16};
static const Round last_round = {2000, 100000, 32}; // Only for a goal that has to hold.

enum {
  CLIMBS_PER_NODE = 4,
  // With more facts than this, hardly any question can take in all that is connected to it. A quick one then
  // gets a brief second round, and a search does not ask Z3 merely because some facts were too far away.
  MANY_FACTS = 300,
};

typedef struct {
  Quick *quick;
  Term *goal;
  bool uses_ranges; // A long row of conditionals is replaced by its range.
  Viewpoint viewpoint;
  Egraph *graph;
  size_t settled; // How much of the graph's trail depends on no decision.
  bool takes_newest_facts;
  bool is_whole; // Nothing that is connected to the goal was left out.
  Nodes assertions;
  size_t expanded;      // How many of the graph's nodes have had their turn.
  VECTOR(UseId) climbs; // A queue of uses to follow upward. Each puts the next one at the back, so that a
  size_t climbed;       // term with many users does not crowd out the others.
} Problem;

static Node *assert_term(Problem *problem, Term *term, bool value, uint32_t generation) {
  Node *node = egraph_node(problem->graph, term, generation);
  egraph_assign(problem->graph, node, value, 0);
  if (!node->is_asserted) {
    node->is_asserted = true;
    VECTOR_PUSH(problem->graph->arena, problem->assertions, node);
  }
  return node;
}

static void plan_climb(Problem *problem, UseId use) {
  if (use != 0)
    VECTOR_PUSH(problem->graph->arena, problem->climbs, use);
}

// Each branch restates much that is known already, under its condition.
static bool is_news(const FactIndex *index, Term *term) {
  return fact_index_states(index, term) &&
         (term->kind != TERM_IMPLIES || !fact_index_states(index, term_operand(term, 1)));
}

static void reach(Problem *problem, Term *term) {
  if (!fact_index_visit(&problem->quick->index, term))
    return;
  if (is_news(&problem->quick->index, term))
    assert_term(problem, term, true, 0);
  plan_climb(problem, fact_index_newest_use(&problem->quick->index, term));
}

static void climb(Problem *problem) {
  Use use = fact_index_use(&problem->quick->index, problem->climbs.items[problem->climbed++]);
  reach(problem, use.user);
  plan_climb(problem, use.older);
}

// A recursive function is unfolded once, and further while that is likely to compute.
static bool is_worth_unfolding(Node *call) {
  bool is_computing = !call->term->has_variables;
  FOR_EACH (argument, call->term->operands)
    is_computing |= argument->kind == TERM_CONSTRUCT && argument->size < MAX_EXPANDED_OPERANDS;
  return !call->term->function->is_recursive || call->generation == 0 || is_computing;
}

static void add_lemma(Problem *problem, Node *node, Term *lemma) {
  Term *term = node->term;
  if (node->generation >= MAX_GENERATION ||
      (term->kind == TERM_FORALL && fact_index_states(&problem->quick->index, term)))
    return;
  if (term->kind == TERM_CALL)
    lemma = lemma_for_call(&problem->quick->lemmas, problem->viewpoint, term, is_worth_unfolding(node));
  if (!term_is_true(lemma))
    assert_term(problem, lemma, true, node->generation + 1);
}

static void expand(Problem *problem) {
  Node *node = problem->graph->nodes.items[problem->expanded++];
  reach(problem, node->term);
  if (node->term->operands.count > MAX_EXPANDED_OPERANDS)
    return;
  if (problem->uses_ranges && ranges_is_long_row(&problem->quick->ranges, node->term)) {
    assert_term(problem, ranges_lemma(&problem->quick->ranges, node->term), true, node->generation + 1);
    return;
  }
  Knowledge known = knowledge_of(&problem->quick->lemmas, node->term);
  egraph_expand(problem->graph, node, known.companion);
  add_lemma(problem, node, known.lemma);
}

// True if nothing that is connected to the goal is left out.
static bool grow(Problem *problem, size_t max_nodes) {
  while (problem->expanded < max_nodes && !problem->graph->has_conflict) {
    bool can_expand = problem->expanded < problem->graph->nodes.count;
    bool can_climb = problem->climbed < problem->climbs.count;
    // Facts that have been reached are read before more are fetched.
    bool is_climbing_due =
        problem->graph->nodes.count < 2 * problem->expanded && problem->graph->nodes.count < max_nodes / 2;
    if (can_climb && problem->climbed < CLIMBS_PER_NODE * max_nodes && (!can_expand || is_climbing_due))
      climb(problem);
    else if (can_expand)
      expand(problem);
    else
      return !can_climb;
  }
  return false;
}

static void reach_newest_facts(Problem *problem, size_t count) {
  size_t length = problem->quick->index.prefixes.count;
  for (size_t age = 0; age < count && age < length; age++)
    reach(problem, problem->quick->index.prefixes.items[length - 1 - age]->fact);
}

static Problem begin_problem(Quick *quick, Egraph *graph, Viewpoint viewpoint, Term *goal) {
  Problem problem = {.quick = quick, .goal = goal, .viewpoint = viewpoint, .graph = graph};
  egraph_clear(graph);
  assert_term(&problem, goal, false, 0);
  problem.settled = problem.graph->trail.count;
  fact_index_begin_search(&quick->index);
  return problem;
}

// Leaves the graph in the last case that was tried, until the next round.
static Outcome play_round(Problem *problem, Round round) {
  Egraph *graph = problem->graph;
  bool is_absurd = term_is_false(problem->goal);
  egraph_undo(graph, problem->settled);
  if (is_absurd || problem->takes_newest_facts)
    reach_newest_facts(problem, round.newest_facts);
  problem->is_whole = grow(problem, round.max_nodes) &&
                      (!is_absurd || problem->quick->index.prefixes.count <= round.newest_facts);
  if (!egraph_propagate(graph))
    return OUTCOME_REFUTED;
  problem->settled = graph->trail.count;
  return refute_by_cases(graph, problem->assertions, graph->steps + round.max_steps);
}

static bool follows_from_ranges(const Problem *original) {
  Quick *quick = original->quick;
  bool has_long_row = false;
  FOR_EACH (node, original->graph->nodes)
    has_long_row = has_long_row || ranges_is_long_row(&quick->ranges, node->term);
  if (!has_long_row)
    return false;
  Problem problem = begin_problem(quick, &quick->graph_with_ranges, original->viewpoint, original->goal);
  problem.uses_ranges = true;
  bool follows = play_round(&problem, brief_round) == OUTCOME_REFUTED ||
                 play_round(&problem, second_round) == OUTCOME_REFUTED;
  fact_index_begin_search(&quick->index);
  return follows;
}

static QuickAnswer solve(Problem *problem, Effort effort) {
  bool has_many_facts = problem->quick->index.prefixes.count > MANY_FACTS;
  Outcome outcome = play_round(problem, first_round);
  if (outcome == OUTCOME_REFUTED || (effort != EFFORT_QUICK && follows_from_ranges(problem)))
    return QUICK_PROVED;
  if (outcome == OUTCOME_UNKNOWN || !problem->is_whole)
    outcome = play_round(problem, effort == EFFORT_QUICK && has_many_facts ? brief_round : second_round);
  if (outcome != OUTCOME_REFUTED && effort == EFFORT_FULL) {
    problem->takes_newest_facts = true;
    outcome = play_round(problem, last_round);
  }
  if (outcome == OUTCOME_REFUTED)
    return QUICK_PROVED;
  if (effort != EFFORT_SEARCH || outcome == OUTCOME_UNKNOWN || !(problem->is_whole || has_many_facts))
    return QUICK_UNKNOWN;
  Node *goal = problem->assertions.items[0];
  return is_within_fragment(problem->graph, problem->viewpoint, goal) ? QUICK_INDEPENDENT : QUICK_UNKNOWN;
}

Quick *quick_create(Arena *arena, Logic *logic) {
  Quick *quick = ARENA_NEW(arena, Quick);
  *quick = (Quick){.logic = logic,
                   .index = {.arena = arena},
                   .lemmas = {.logic = logic},
                   .ranges = {.logic = logic, .index = &quick->index},
                   .graph = egraph_create(arena),
                   .graph_with_ranges = egraph_create(arena)};
  return quick;
}

void quick_destroy(Quick *quick) {
  egraph_destroy(&quick->graph);
  egraph_destroy(&quick->graph_with_ranges);
}

QuickAnswer quick_prove(Quick *quick, Viewpoint viewpoint, Term *goal, Effort effort) {
  if (fact_index_states(&quick->index, goal) ||
      fact_index_states(&quick->index, term_boolean(quick->logic, false)))
    return QUICK_PROVED;
  Problem problem = begin_problem(quick, &quick->graph, viewpoint, goal);
  return solve(&problem, effort);
}
