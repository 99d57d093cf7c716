// DPLL on the formulas as they are. It decides only what is needed to justify an assertion, and jumps back
// over the decisions that a conflict does not depend on.
#include "logic/refute.h"

#include "logic/arithmetic.h"

enum {
  LAST_REASON = 63 // Deeper decisions share this bit.
};

typedef struct {
  Egraph *graph;
  Nodes assertions;
  Arithmetic arithmetic;
  uint64_t max_steps;
  Reasons conflict; // After OUTCOME_REFUTED.
  bool is_arithmetic_conflict;
} Search;

// What to try next; no node if nothing is left.
typedef struct {
  Node *node;
  bool value;
} Decision;

static Decision justify(Egraph *graph, Node *node);

static Decision justify_operands(Egraph *graph, Node *node) {
  Decision decision = {0};
  FOR_EACH (operand, node->operands)
    if (!decision.node)
      decision = justify(graph, operand);
  return decision;
}

static Decision justify_gate(Egraph *graph, Node *node) {
  Gate gate = gate_of(node->term->kind);
  if (!node_is(node, gate.decided))
    return justify_operands(graph, node);
  FOR_EACH (operand, node->operands)
    if (node_is(operand, gate.deciding[operand_index]))
      return justify(graph, operand);
  return (Decision){node->operands.items[0], gate.deciding[0]};
}

static Decision justify_operation(Egraph *graph, Node *node) {
  TermKind kind = node->term->kind;
  if (is_gate(kind))
    return justify_gate(graph, node);
  if (kind == TERM_IF) {
    Node *condition = node->operands.items[0];
    Decision decision = justify(graph, condition);
    return decision.node ? decision : justify(graph, node->operands.items[node_is(condition, true) ? 1 : 2]);
  }
  Decision decision = justify_operands(graph, node);
  if (!decision.node && kind == TERM_EQUAL && node->companion && node_is(node, false))
    return justify(graph, node->companion);
  return decision;
}

static Decision justify(Egraph *graph, Node *node) {
  if (node->state.is_justified)
    return (Decision){0};
  graph->steps++;
  if (node->term->type->kind == TYPE_BOOL && node_truth(node, &(Reasons){0}) == TRUTH_UNKNOWN)
    return (Decision){node, false};
  if (node->operands.count == 0)
    return (Decision){0};
  Decision decision = justify_operation(graph, node);
  if (!decision.node)
    egraph_edit(graph, node)->is_justified = true;
  return decision;
}

static Outcome check_arithmetic(Search *search) {
  Arithmetic *arithmetic = &search->arithmetic;
  bool is_refuted = arithmetic_refute(arithmetic);
  search->graph->steps += arithmetic->system.steps;
  arithmetic->system.steps = 0;
  search->conflict = arithmetic->system.reasons;
  search->is_arithmetic_conflict = is_refuted;
  if (is_refuted)
    return OUTCOME_REFUTED;
  return arithmetic->system.is_inexact || arithmetic->has_overflowed ? OUTCOME_UNKNOWN : OUTCOME_SATISFIED;
}

// Solving equations spreads their reasons over all that they touch, so an arithmetic conflict often blames a
// decision that it does not need.
static bool is_refuted_without_decision(Search *search) {
  Reasons conflict = search->conflict;
  if (search->is_arithmetic_conflict && check_arithmetic(search) == OUTCOME_REFUTED)
    return true;
  search->conflict = conflict;
  return false;
}

// The assertions before `first` are justified.
static Outcome search_cases(Search *search, size_t first, unsigned level) {
  Egraph *graph = search->graph;
  Reasons own = (Reasons)1 << (level < LAST_REASON ? level : LAST_REASON);
  while (egraph_propagate(graph)) {
    if (graph->steps > search->max_steps)
      return OUTCOME_UNKNOWN;
    Decision decision = {0};
    while (first < search->assertions.count &&
           !(decision = justify(graph, search->assertions.items[first])).node)
      first++;
    if (!decision.node)
      return check_arithmetic(search);
    size_t trail_length = graph->trail.count;
    egraph_assign(graph, decision.node, decision.value, own);
    Outcome outcome = search_cases(search, first, level + 1);
    if (outcome != OUTCOME_REFUTED || !(search->conflict & own))
      return outcome;
    egraph_undo(graph, trail_length);
    if (is_refuted_without_decision(search))
      return OUTCOME_REFUTED;
    egraph_assign(graph, decision.node, !decision.value,
                  level < LAST_REASON ? search->conflict & ~own : search->conflict);
  }
  search->conflict = graph->conflict;
  search->is_arithmetic_conflict = false;
  return OUTCOME_REFUTED;
}

Outcome refute_by_cases(Egraph *graph, Nodes assertions, uint64_t max_steps) {
  Search search = {.graph = graph,
                   .assertions = assertions,
                   .arithmetic = arithmetic_create(graph),
                   .max_steps = max_steps};
  return search_cases(&search, 0, 0);
}
