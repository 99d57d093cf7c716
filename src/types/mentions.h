// The graph of what the declarations of one module mention. Imports have no cycles, so they are left out.
#pragma once

#include "types/checker.h"

// Records the mentions, sets `component`, `is_recursive` and `cycle`, and sorts `declared` by component.
void analyse_mentions(Checker *checker);

// Of the current declaration. Does nothing for one in another module.
void add_mention(Checker *checker, const Declaration *target, MentionKind kind);

typedef struct {
  Summaries members;
  bool is_cyclic;
} Component;
typedef VECTOR(Component) Components;

// The strongly connected components of `declared` under the mentions that `follows` accepts. Each comes after
// those that it mentions, and otherwise in the order of `declared`.
Components find_components(Checker *checker, bool (*follows)(Mention mention));

// Runs `rule` on each declaration without errors, and again on the users of one for which it returns true.
void settle_rule(Checker *checker, bool (*rule)(Checker *checker));

// Whether a declaration is on the same `cycle` as the current one.
bool is_on_current_cycle(const Checker *checker, const Declaration *declaration);

// The first mention of the current cycle in an expression, or NULL. The expression may be NULL.
const Expr *find_recursive_mention(Checker *checker, Expr *expr);
