// A node is examined again whenever its class or that of an operand changes. Union-find has no path
// compression, so that each link keeps its own reasons and can be undone.
#include "logic/egraph.h"

#include "logic/tables.h"

Egraph egraph_create(Arena *home) {
  return (Egraph){.home = home, .arena = arena_create()};
}

void egraph_destroy(Egraph *graph) {
  arena_destroy(graph->arena);
}

void egraph_clear(Egraph *graph) {
  FOR_EACH (node, graph->nodes)
    graph->by_term.items[node->term->id] = NULL;
  arena_clear(graph->arena);
  graph->by_signature = (Map){0};
  graph->nodes.count = 0;
  graph->pending.count = 0;
  graph->trail.count = 0;
  graph->has_conflict = false;
  graph->steps = 0;
}

static void schedule(Egraph *graph, Node *node) {
  if (node->is_pending || !node->is_expanded)
    return;
  node->is_pending = true;
  VECTOR_PUSH(graph->home, graph->pending, node);
}

static void schedule_class(Egraph *graph, Node *root) {
  Node *member = root;
  do {
    schedule(graph, member);
    for (const NodeUse *use = member->first_use; use; use = use->next)
      schedule(graph, use->user);
    member = member->state.next_member;
  } while (member != root);
}

Node *egraph_node(Egraph *graph, Term *term, uint32_t generation) {
  while (graph->by_term.count <= term->id)
    VECTOR_PUSH(graph->home, graph->by_term, NULL);
  Node *node = graph->by_term.items[term->id];
  if (node) {
    node->generation = generation < node->generation ? generation : node->generation;
    return node;
  }
  node = ARENA_NEW(graph->arena, Node);
  node->term = term;
  node->id = (uint32_t)graph->nodes.count;
  node->generation = generation;
  node->state.next_member = node;
  node->state.class_size = 1;
  graph->by_term.items[term->id] = node;
  VECTOR_PUSH(graph->home, graph->nodes, node);
  return node;
}

static void add_operands(Egraph *graph, Node *node) {
  size_t count = node->term->operands.count;
  node->head_hash = term_head_hash(node->term);
  node->operands = (Nodes){ARENA_ARRAY(graph->arena, Node *, count), count, count};
  NodeUse *uses = ARENA_ARRAY(graph->arena, NodeUse, count);
  FOR_EACH (operand, node->term->operands) {
    Node *used = egraph_node(graph, operand, node->generation);
    NodeUse *use = &uses[operand_index];
    use->user = node;
    *(used->last_use ? &used->last_use->next : &used->first_use) = use;
    used->last_use = use;
    node->operands.items[operand_index] = used;
  }
}

void egraph_expand(Egraph *graph, Node *node, Term *companion) {
  Term *term = node->term;
  if (term->operands.count > 0 && term->kind != TERM_LAMBDA && term->kind != TERM_FORALL &&
      term->kind != TERM_EXISTS)
    add_operands(graph, node);
  node->companion = companion ? egraph_node(graph, companion, node->generation) : NULL;
  node->is_expanded = true;
  schedule(graph, node);
}

NodeState *egraph_edit(Egraph *graph, Node *node) {
  VECTOR_PUSH(graph->home, graph->trail, ((SavedState){node, node->state}));
  return &node->state;
}

void egraph_undo(Egraph *graph, size_t length) {
  while (graph->trail.count > length) {
    SavedState *saved = &graph->trail.items[--graph->trail.count];
    saved->node->state = saved->state;
  }
  FOR_EACH (node, graph->pending)
    node->is_pending = false;
  graph->pending.count = 0;
  graph->has_conflict = false;
}

Node *node_value(Node *node, Reasons *reasons) {
  Node *value = node_root(node, reasons)->state.value;
  if (value)
    node_root(value, reasons);
  return value;
}

static void report_conflict(Egraph *graph, Reasons reasons) {
  if (!graph->has_conflict)
    graph->conflict = reasons;
  graph->has_conflict = true;
}

void egraph_assign(Egraph *graph, Node *node, bool value, Reasons reasons) {
  Node *root = node_root(node, &reasons);
  if (root->state.truth == truth_of(!value))
    report_conflict(graph, reasons | root->state.truth_reasons);
  if (root->state.truth != TRUTH_UNKNOWN)
    return;
  NodeState *state = egraph_edit(graph, root);
  state->truth = truth_of(value);
  state->truth_reasons = reasons;
  schedule_class(graph, root);
}

// The value of the smaller class, if it has one, meets that of the larger when it is examined again.
static void merge(Egraph *graph, Node *left, Node *right, Reasons reasons) {
  left = node_root(left, &reasons);
  right = node_root(right, &reasons);
  if (left == right)
    return;
  Node *smaller = left->state.class_size < right->state.class_size ? left : right;
  Node *larger = smaller == left ? right : left;
  schedule_class(graph, smaller);
  NodeState *absorbed = egraph_edit(graph, smaller);
  NodeState *root = egraph_edit(graph, larger);
  if (absorbed->truth != TRUTH_UNKNOWN)
    egraph_assign(graph, larger, absorbed->truth == TRUTH_TRUE, reasons | absorbed->truth_reasons);
  Node *next_member = absorbed->next_member;
  absorbed->next_member = root->next_member;
  root->next_member = next_member;
  root->class_size += absorbed->class_size;
  absorbed->link = larger;
  absorbed->link_reasons = reasons;
}

// Equal for two nodes that are in one class, or are booleans with the same truth.
static uint64_t identity_of(Node *node, Reasons *reasons) {
  Node *root = node_root(node, reasons);
  *reasons |= root->state.truth_reasons;
  return root->state.truth == TRUTH_UNKNOWN ? pair_key(1, root->id) : root->state.truth;
}

static uint64_t signature_of(Node *node) {
  uint64_t head = node->head_hash;
  uint64_t signature = head;
  FOR_EACH (operand, node->operands) {
    uint64_t identity = identity_of(operand, &(Reasons){0});
    if (node->term->kind == TERM_EQUAL)
      signature += hash_combine(head, identity);
    else
      signature = hash_combine(signature, identity);
  }
  return signature;
}

static bool have_equal_operands(Node *left, Node *right, bool is_swapped, Reasons *reasons) {
  *reasons = 0;
  FOR_EACH (operand, left->operands) {
    Node *other = right->operands.items[is_swapped ? 1 - operand_index : operand_index];
    if (identity_of(operand, reasons) != identity_of(other, reasons))
      return false;
  }
  return true;
}

// The table is not undone: an entry counts only if it is congruent now.
static void close_congruence(Egraph *graph, Node *node) {
  uint64_t signature = signature_of(node);
  Node *other = map_get(&graph->by_signature, signature);
  Reasons reasons;
  if (other == node)
    return;
  if (other && term_same_head(node->term, other->term) &&
      (have_equal_operands(node, other, false, &reasons) ||
       (node->term->kind == TERM_EQUAL && have_equal_operands(node, other, true, &reasons))))
    merge(graph, node, other, reasons);
  else
    map_put(graph->arena, &graph->by_signature, signature, node);
}

// Gives `target` the truth of `source`, or the opposite, if that is known.
static void copy_truth(Egraph *graph, Node *target, Node *source, bool is_same, Reasons reasons) {
  Truth truth = node_truth(source, &reasons);
  if (truth != TRUTH_UNKNOWN)
    egraph_assign(graph, target, (truth == TRUTH_TRUE) == is_same, reasons);
}

static void make_opposite(Egraph *graph, Node *left, Node *right, Reasons reasons) {
  copy_truth(graph, left, right, false, reasons);
  copy_truth(graph, right, left, false, reasons);
}

static void examine_gate(Egraph *graph, Node *node) {
  Gate gate = gate_of(node->term->kind);
  Reasons own_reasons = 0;
  bool is_undecided = node_truth(node, &own_reasons) == truth_of(!gate.decided);
  FOR_EACH (operand, node->operands) {
    bool deciding = gate.deciding[operand_index];
    if (is_undecided)
      egraph_assign(graph, operand, !deciding, own_reasons);
    Reasons reasons = 0;
    Truth truth = node_truth(operand, &reasons);
    if (truth == truth_of(deciding)) {
      egraph_assign(graph, node, gate.decided, reasons);
    } else if (truth != TRUTH_UNKNOWN) {
      Node *other = node->operands.items[1 - operand_index];
      bool is_same = gate.deciding[1 - operand_index] == gate.decided;
      copy_truth(graph, node, other, is_same, reasons);
      copy_truth(graph, other, node, is_same, reasons);
    }
  }
}

static void examine_conditional(Egraph *graph, Node *node) {
  Reasons reasons = 0;
  Truth truth = node_truth(node->operands.items[0], &reasons);
  if (truth != TRUTH_UNKNOWN)
    merge(graph, node, node->operands.items[truth == TRUTH_TRUE ? 1 : 2], reasons);
}

static bool are_distinct_values(Node *left, Node *right) {
  if (!left || !right || left == right)
    return false;
  return left->term->kind != TERM_CONSTRUCT || left->term->constructor != right->term->constructor;
}

static void examine_value(Egraph *graph, Node *node) {
  Reasons reasons = 0;
  Node *value = node_value(node, &reasons);
  if (!value) {
    Node *root = node_root(node, &reasons);
    egraph_edit(graph, root)->value = node;
    schedule_class(graph, root);
  } else if (are_distinct_values(node, value)) {
    report_conflict(graph, reasons);
  } else {
    FOR_EACH (field, node->operands)
      merge(graph, field, value->operands.items[field_index], reasons);
  }
}

static void examine_equal(Egraph *graph, Node *node) {
  Node *left = node->operands.items[0];
  Node *right = node->operands.items[1];
  Reasons reasons = 0;
  Truth truth = node_truth(node, &reasons);
  if (truth == TRUTH_TRUE) {
    merge(graph, left, right, reasons);
    return;
  }
  if (truth == TRUTH_FALSE)
    make_opposite(graph, left, right, reasons);
  reasons = 0;
  if (identity_of(left, &reasons) == identity_of(right, &reasons))
    egraph_assign(graph, node, true, reasons);
  else if (are_distinct_values(node_value(left, &reasons), node_value(right, &reasons)) ||
           (node_truth(left, &reasons) != TRUTH_UNKNOWN && node_truth(right, &reasons) != TRUTH_UNKNOWN))
    egraph_assign(graph, node, false, reasons);
}

static void examine_test(Egraph *graph, Node *node) {
  Node *tested = node->operands.items[0];
  Reasons reasons = 0;
  Node *value = node_value(tested, &reasons);
  if (value)
    egraph_assign(graph, node, value->term->constructor == node->term->constructor, reasons);
  reasons = 0;
  if (node_truth(node, &reasons) == TRUTH_TRUE)
    merge(graph, tested, node->companion, reasons);
}

static void examine_field(Egraph *graph, Node *node) {
  Reasons reasons = 0;
  Node *value = node_value(node->operands.items[0], &reasons);
  if (value && value->term->constructor == node->term->constructor)
    merge(graph, node, value->operands.items[node->term->index], reasons);
}

static void examine(Egraph *graph, Node *node) {
  Term *term = node->term;
  if (term->kind == TERM_BOOLEAN)
    egraph_assign(graph, node, term->boolean, 0);
  else if (term->kind == TERM_NOT)
    make_opposite(graph, node, node->operands.items[0], 0);
  else if (is_gate(term->kind))
    examine_gate(graph, node);
  else if (term->kind == TERM_IF)
    examine_conditional(graph, node);
  else if (term->kind == TERM_EQUAL)
    examine_equal(graph, node);
  else if (term->kind == TERM_IS)
    examine_test(graph, node);
  else if (term->kind == TERM_FIELD)
    examine_field(graph, node);
  else if (term->kind == TERM_CONSTRUCT || term_is_literal(term))
    examine_value(graph, node);
  if (node->operands.count > 0 && term->kind != TERM_NOT && term->kind != TERM_IF && !is_gate(term->kind))
    close_congruence(graph, node);
}

bool egraph_propagate(Egraph *graph) {
  map_reserve(graph->arena, &graph->by_signature, graph->nodes.count);
  while (graph->pending.count > 0 && !graph->has_conflict) {
    Node *node = graph->pending.items[--graph->pending.count];
    node->is_pending = false;
    graph->steps++;
    examine(graph, node);
  }
  return !graph->has_conflict;
}
