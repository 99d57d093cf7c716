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

// The last is only for a goal that has to hold.
static const Round rounds[] = {{48, 2000, 2}, {400, 20000, 16}, {2000, 100000, 32}};

enum {
  CLIMBS_PER_NODE = 4,
  MAX_FACTS_WORTH_Z3 =
      300, // With more, a search does not ask Z3 merely because some facts were too far away.
};

typedef struct {
  FactIndex *index;
  Lemmas *lemmas;
  Viewpoint viewpoint;
  Egraph graph;
  Nodes assertions;
  Map asserted;         // By term id.
  size_t expanded;      // How many of the graph's nodes have had their turn.
  VECTOR(UseId) climbs; // A queue of uses to follow upward. Each puts the next one at the back, so that a
  size_t climbed;       // term with many users does not crowd out the others.
} Problem;

static Node *assert_term(Problem *problem, Term *term, bool value, uint32_t generation) {
  Node *node = egraph_node(&problem->graph, term, generation);
  egraph_assign(&problem->graph, node, value, 0);
  if (!map_get(&problem->asserted, term->id)) {
    map_put(problem->graph.arena, &problem->asserted, term->id, node);
    VECTOR_PUSH(problem->graph.arena, problem->assertions, node);
  }
  return node;
}

static void plan_climb(Problem *problem, UseId use) {
  if (use != 0)
    VECTOR_PUSH(problem->graph.arena, problem->climbs, use);
}

static void reach(Problem *problem, Term *term) {
  if (!fact_index_visit(problem->index, term))
    return;
  if (fact_index_states(problem->index, term))
    assert_term(problem, term, true, 0);
  plan_climb(problem, fact_index_newest_use(problem->index, term));
}

static void climb(Problem *problem) {
  Use use = fact_index_use(problem->index, problem->climbs.items[problem->climbed++]);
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

static void add_lemma(Problem *problem, Node *node) {
  Term *term = node->term;
  if (node->generation >= MAX_GENERATION ||
      (term->kind == TERM_FORALL && fact_index_states(problem->index, term)))
    return;
  Term *lemma = term->kind == TERM_CALL ? lemma_for_call(problem->lemmas->logic, problem->viewpoint, term,
                                                         is_worth_unfolding(node))
                                        : lemma_for(problem->lemmas, term);
  if (!term_is_true(lemma))
    assert_term(problem, lemma, true, node->generation + 1);
}

static void expand(Problem *problem) {
  Node *node = problem->graph.nodes.items[problem->expanded++];
  reach(problem, node->term);
  if (node->term->operands.count > MAX_EXPANDED_OPERANDS)
    return;
  egraph_expand(&problem->graph, node, companion_for(problem->lemmas->logic, node->term));
  add_lemma(problem, node);
}

// True if nothing that is connected to the goal is left out.
static bool grow(Problem *problem, size_t max_nodes) {
  while (problem->expanded < max_nodes && !problem->graph.has_conflict) {
    bool can_expand = problem->expanded < problem->graph.nodes.count;
    bool can_climb = problem->climbed < problem->climbs.count;
    // Facts that have been reached are read before more are fetched.
    bool is_climbing_due =
        problem->graph.nodes.count < 2 * problem->expanded && problem->graph.nodes.count < max_nodes / 2;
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
  size_t length = problem->index->prefixes.count;
  for (size_t age = 0; age < count && age < length; age++)
    reach(problem, problem->index->prefixes.items[length - 1 - age]->fact);
}

static QuickAnswer solve(Problem *problem, Term *goal, Effort effort) {
  Egraph *graph = &problem->graph;
  Node *denied = assert_term(problem, goal, false, 0);
  size_t fact_count = problem->index->prefixes.count;
  size_t last = ARRAY_LENGTH(rounds) - 1;
  for (size_t number = 0;; number++) {
    Round round = rounds[number];
    if (term_is_false(goal) || number == last)
      reach_newest_facts(problem, round.newest_facts);
    bool is_whole =
        grow(problem, round.max_nodes) && (!term_is_false(goal) || fact_count <= round.newest_facts);
    if (!egraph_propagate(graph))
      return QUICK_PROVED;
    size_t trail_length = graph->trail.count;
    Outcome outcome = refute_by_cases(graph, problem->assertions, graph->steps + round.max_steps);
    if (outcome == OUTCOME_REFUTED)
      return QUICK_PROVED;
    if (number == last)
      return QUICK_UNKNOWN;
    if (effort != EFFORT_FULL && (number + 1 == last || (is_whole && outcome == OUTCOME_SATISFIED))) {
      bool is_settled = outcome == OUTCOME_SATISFIED && (is_whole || fact_count > MAX_FACTS_WORTH_Z3);
      return is_settled && is_within_fragment(graph, problem->viewpoint, denied) ? QUICK_INDEPENDENT
                                                                                 : QUICK_UNKNOWN;
    }
    egraph_undo(graph, trail_length);
  }
}

QuickAnswer quick_prove(FactIndex *index, Lemmas *lemmas, Viewpoint viewpoint, Term *goal, Effort effort) {
  if (fact_index_states(index, goal) || fact_index_states(index, term_boolean(lemmas->logic, false)))
    return QUICK_PROVED;
  Problem problem = {
      .index = index, .lemmas = lemmas, .viewpoint = viewpoint, .graph = {.arena = arena_create()}};
  fact_index_begin_search(index);
  QuickAnswer answer = solve(&problem, goal, effort);
  arena_destroy(problem.graph.arena);
  return answer;
}
