// Terms in classes of known equals, with the truth of the boolean ones: congruence closure with
// constructors, and unit propagation over the connectives. Private to lib/logic.
#pragma once

#include "logic/term.h"

// The decisions of a search that something follows from, one bit for each. Extra bits do no harm.
typedef uint64_t Reasons;

typedef enum {
  TRUTH_UNKNOWN,
  TRUTH_FALSE,
  TRUTH_TRUE
} Truth;

typedef struct Node Node;
typedef VECTOR(Node *) Nodes;

// That `user` has a node among its operands. The uses of one node form a list.
typedef struct NodeUse {
  Node *user;
  struct NodeUse *next;
} NodeUse;

// What a search changes about a node, and changes back.
typedef struct {
  Node *link; // Toward the root of its class, which has none.
  Reasons link_reasons;
  Node *next_member; // The members of a class form a ring.
  bool is_justified; // Its value follows from those of the atoms below it.

  // Only at a root.
  Truth truth : 8;
  uint32_t class_size;
  Reasons truth_reasons;
  Node *value; // A member that is a literal or a constructor application, or NULL.
} NodeState;

struct Node {
  Term *term;
  uint32_t id;         // Its place in `nodes`.
  uint32_t generation; // How many lemmas lie between it and the question.
  bool is_expanded;    // Until then it has no operands, and stands for an arbitrary value.
  bool is_pending;
  bool is_asserted;
  uint64_t head_hash;
  Nodes operands; // None under a binder.
  NodeUse *first_use;
  NodeUse *last_use;

  // For `x is C`, the constructor applied to the fields of `x`. For `a == b` on numbers, `a < b`.
  // For `a % k` with a constant divisor, `a / k`.
  Node *companion;
  NodeState state;
};

typedef struct {
  Node *node;
  NodeState state;
} SavedState;

// One graph serves question after question, so that its tables need not grow again for each.
typedef struct {
  Arena *home;  // Of the vectors.
  Arena *arena; // Of what lasts for one question.
  Nodes nodes;
  Nodes by_term; // By term id.
  Map by_signature;
  Nodes pending;
  VECTOR(SavedState) trail;
  bool has_conflict;
  Reasons conflict;
  uint64_t steps; // The work done so far.
} Egraph;

Egraph egraph_create(Arena *home);
void egraph_destroy(Egraph *graph);

// Removes every node.
void egraph_clear(Egraph *graph);

// The node of a closed term. A new one goes at the end of `nodes`, not yet expanded.
Node *egraph_node(Egraph *graph, Term *term, uint32_t generation);

// Gives a node its operands and, unless that is NULL, its companion. Never called during a search.
void egraph_expand(Egraph *graph, Node *node, Term *companion);

// These add to `*reasons` what their answer depends on.
static inline Node *node_root(Node *node, Reasons *reasons) {
  for (; node->state.link; node = node->state.link)
    *reasons |= node->state.link_reasons;
  return node;
}

static inline Truth node_truth(Node *node, Reasons *reasons) {
  Node *root = node_root(node, reasons);
  *reasons |= root->state.truth_reasons;
  return root->state.truth;
}

Node *node_value(Node *node, Reasons *reasons);

void egraph_assign(Egraph *graph, Node *node, bool value, Reasons reasons);

// Draws the consequences of what has been assigned. False when there is a conflict.
bool egraph_propagate(Egraph *graph);

// The state of a node, to be changed until the next `egraph_undo`.
NodeState *egraph_edit(Egraph *graph, Node *node);

// Goes back to when the trail had `length` entries, nothing was pending and there was no conflict.
void egraph_undo(Egraph *graph, size_t length);

static inline Truth truth_of(bool value) {
  return value ? TRUTH_TRUE : TRUTH_FALSE;
}

static inline bool node_is(Node *node, bool value) {
  return node_truth(node, &(Reasons){0}) == truth_of(value);
}

// A binary connective, read as a disjunction: it has the value `decided` exactly when some operand has its
// `deciding` value.
typedef struct {
  bool decided;
  bool deciding[2];
} Gate;

static inline bool is_gate(TermKind kind) {
  return kind == TERM_AND || kind == TERM_OR || kind == TERM_IMPLIES;
}

static inline Gate gate_of(TermKind kind) {
  return (Gate){kind != TERM_AND, {kind == TERM_OR, kind != TERM_AND}};
}
