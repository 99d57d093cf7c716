// A procedure's tree as people see it: every node described in source syntax, with the indices that the
// kernel computed for it. The three formats are written from this.
#pragma once

#include "base/text.h"
#include "ctree/kernel.h"
#include "syntax/source.h"

typedef struct {
  const char *rule;   // "unfold", "split", ...
  const char *detail; // What it uses and gives.
  const char *guard;  // Or NULL, where it always happens.
  unsigned depth;     // How many steps it is inside of.
} StepView;

typedef struct NodeView {
  const char *kind;   // "Ret", "Act", "Bind", "Par", "Frame", "Sub", ...
  const char *detail; // May be empty.
  Span span;
  bool is_ghost;
  const char *precondition;  // NULL in a trusted body, which has no proof.
  const char *postcondition; // NULL there too, and where the node does not fall off its end.
  const char *frame;         // Of a Frame: what is set aside while its child runs.
  VECTOR(StepView) steps;
  VECTOR(struct NodeView *) children;
} NodeView;

typedef struct {
  const char *name;
  const char *heading; // "fn incr(r)"
  Span span;
  bool is_trusted;
  const char *precondition;
  const char *postcondition;
  NodeView *body; // NULL for an `extern`.
  Refusal refusal;
} TreeView;
typedef VECTOR(TreeView) TreeViews;

// Has the kernel validate the procedure again, to learn the indices. Renames those of its variables that
// have no name, or the same as another.
TreeView view_tree(Arena *arena, Logic *logic, Solver *solver, const Procedure *procedure);

void append_trees_as_text(Text *text, const Sources *sources, TreeViews trees);
void append_trees_as_json(Text *text, const Sources *sources, TreeViews trees);
void append_trees_as_dot(Text *text, const Sources *sources, TreeViews trees);
