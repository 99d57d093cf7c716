// Nodes that can constrain one another are put in groups; the goal's group must hold nothing foreign.
#include "logic/fragment.h"

#include "logic/arithmetic.h"
#include "logic/fact_index.h"
#include "logic/lemmas.h"

// Values that differ only in numbers may be equal for arithmetic reasons, which the egraph does not hear of.
static bool may_be_equal_inside(Node *equation) {
  Node *left = equation->operands.items[0];
  Node *right = equation->operands.items[1];
  switch (left->term->type->kind) {
  case TYPE_SEQ:
  case TYPE_SET:
  case TYPE_MAP:
    return true;
  case TYPE_DATA:
    if (left->term->kind == TERM_CONSTRUCT || right->term->kind == TERM_CONSTRUCT)
      return false;
    left = node_value(left, &(Reasons){0});
    right = node_value(right, &(Reasons){0});
    return left && right && left->term->constructor == right->term->constructor && left->operands.count > 0;
  default:
    return false;
  }
}

static bool is_foreign(Viewpoint viewpoint, Node *node) {
  Term *term = node->term;
  if (term->type->kind == TYPE_SLPROP)
    return term->kind == TERM_PAYLOAD;
  if (!node->is_expanded)
    return term->operands.count > MAX_EXPANDED_OPERANDS;
  switch (term->kind) {
  case TERM_EQUAL:
    return node_is(node, false) && may_be_equal_inside(node);
  case TERM_IS:
    return term->constructor->datatype->constructors.count > MAX_SPLIT_CONSTRUCTORS;
  case TERM_CALL:
    return term->function->is_recursive || node->generation >= MAX_GENERATION ||
           !viewpoint_sees_body(viewpoint, term->function);
  case TERM_FORALL:
  case TERM_EXISTS:
    return node_is(node, term->kind == TERM_FORALL);
  case TERM_LENGTH:
    return term_operand(term, 0)->type->kind == TYPE_SET || term_operand(term, 0)->type->kind == TYPE_MAP;
  case TERM_CONSTRUCT:
  case TERM_FIELD:
  case TERM_STATE:
  case TERM_FINISHED:
    return false;
  default:
    return term->kind > TERM_IF && !is_linear_operation(term);
  }
}

// What is known of `len(a)` or `s[i]` hardly ever says anything about `a`, `s` or `i`.
static bool constrains_operands(Term *term) {
  return term->kind != TERM_INDEX && term->kind != TERM_SLICE && term->kind != TERM_UPDATE &&
         (term->kind != TERM_LENGTH || term_operand(term, 0)->type->kind != TYPE_ARRAY);
}

static uint32_t find_group(uint32_t *groups, uint32_t id) {
  while (groups[id] != id) {
    groups[id] = groups[groups[id]];
    id = groups[id];
  }
  return id;
}

bool is_within_fragment(Egraph *graph, Viewpoint viewpoint, Node *goal) {
  uint32_t *groups = ARENA_ARRAY(graph->arena, uint32_t, graph->nodes.count);
  FOR_EACH (node, graph->nodes)
    groups[node->id] = node->id;
  FOR_EACH (node, graph->nodes)
    FOR_EACH (operand, node->operands)
      if (constrains_operands(node->term) && !term_is_constant(operand->term))
        groups[find_group(groups, operand->id)] = find_group(groups, node->id);
  FOR_EACH (node, graph->nodes)
    if (is_foreign(viewpoint, node) &&
        (term_is_constant(goal->term) || find_group(groups, node->id) == find_group(groups, goal->id)))
      return false;
  return true;
}
