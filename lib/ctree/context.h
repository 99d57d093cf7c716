// The index of a tree at one point: what is known and what is owned. The kernel threads a context through a
// finished tree. The elaborator threads one through the tree that it is building, with the same rules, so
// that the two cannot disagree about what a node does.
#pragma once

#include "base/trie.h"
#include "ctree/kernel.h"

// `guard ==> holding->assertion`
typedef const struct {
  Holding *holding;
  Term *guard;
} Owned;
typedef VECTOR(Owned *) OwnedList;

typedef const struct OpenInvariant {
  const struct OpenInvariant *outer;
  Term *name;
  Term *assertion;
} OpenInvariant;

// How many more concrete actions may happen.
typedef enum {
  ALLOWANCE_NONE,
  ALLOWANCE_ONE,
  ALLOWANCE_ACTION, // Any number, but nothing that could wait.
  ALLOWANCE_ANY,
} Allowance;

// Copying a context takes a snapshot.
typedef struct {
  Facts *facts;
  Trie *linear;
  Trie *persistent;
  size_t linear_count;
  OpenInvariant *open;
  Allowance allowance;
  bool is_dead; // Control does not get here.
} Context;

// What stays the same, or only grows, across the contexts of one top-level procedure.
typedef struct {
  Logic *logic;
  Arena *arena;
  Solver *solver;
  bool is_building; // The elaborator's: rules compute their effect, but take their conditions on trust.
  Substitution definitions;
  Variables bound;     // In order of binding.
  Map bound_variables; // By id.
  Map hidden_variables;
  Map bound_holdings;
  Map scoped_terms;
  Span span; // Of the node or step in hand.
  Refusal refusal;
} Kernel;

// Records the first reason, and returns false. So does every rule that fails.
bool refuse(Kernel *kernel, const char *reason);

// Whether `guard ==> goal` follows from the facts.
bool require(Kernel *kernel, const Context *context, Term *guard, Term *goal, const char *reason);
void learn(Kernel *kernel, Context *context, Term *guard, Term *fact);

// Binding checks that the variable is new, which is what makes it stand for an arbitrary value.
bool bind_variable(Kernel *kernel, Variable *variable);
bool define_variable(Kernel *kernel, Context *context, Variable *variable, Term *value);
bool variables_are_bound(Kernel *kernel, Term *term);
bool check_scope(Kernel *kernel, Term *term);

// Takes the variables from `first` up to `end` in `kernel->bound` out of scope, or puts them back.
void hide_variables(Kernel *kernel, size_t first, size_t end, bool hides);

// A term of the program as the logic sees it: with small definitions in place of their variables.
Term *resolve(Kernel *kernel, Term *term);

// NULL if the holding is not held.
Owned *context_find(const Context *context, const Holding *holding);

// Sets where a holding is held; a false guard removes it.
void context_hold(Kernel *kernel, Context *context, Holding *holding, Term *guard);

// Checks that `input` is `assertion` and is held under `guard`. `consume` also uses it up there.
bool inspect(Kernel *kernel, Context *context, Term *guard, const Holding *input, Term *assertion);
bool consume(Kernel *kernel, Context *context, Term *guard, Holding *input, Term *assertion);

// Binds `output` to `assertion` under `guard`, and learns what owning it implies.
bool produce(Kernel *kernel, Context *context, Term *guard, Holding *output, Term *assertion);

// The same for what was owned before in another form, so that there is nothing new to learn.
bool reproduce(Kernel *kernel, Context *context, Term *guard, Holding *output, Term *assertion);

// The points-to holdings whose address is this very term; all points-to holdings; all other holdings, linear
// and then persistent, each oldest first; all linear holdings.
OwnedList context_cells_at(Arena *arena, const Context *context, Term *address);
OwnedList context_cells(Arena *arena, const Context *context);
OwnedList context_others(Arena *arena, const Context *context);
OwnedList context_linear(Arena *arena, const Context *context);

// The holdings whose first operand is that of `atom`, and which are points-tos just if it is one.
OwnedList context_with_subject_of(Arena *arena, const Context *context, Term *atom);

// The linear holdings of `context` that `earlier` does not have, or has under another guard.
OwnedList context_changes(Arena *arena, const Context *context, const Context *earlier);

// Leaves only the footprint in `context`, and sets `frame` to a context with the rest.
bool context_enter_frame(Kernel *kernel, Context *context, Holdings footprint, Context *frame);
void context_leave_frame(Kernel *kernel, Context *context, const Context *frame);

// The context after a choice: `then` where `condition` holds, and `otherwise` elsewhere.
bool context_join(Kernel *kernel, Term *condition, const Context *then, const Context *otherwise,
                  Context *joined);

// Adds what a parallel thread learned and owns at its end, given the context that it was forked from.
void context_join_thread(Kernel *kernel, Context *context, const Context *fork, const Context *thread);

// The context in which a nested procedure starts: the same facts and persistent holdings, and nothing else.
Context context_for_procedure(const Context *outer, Effect effect);

// The `**` of the linear holdings, and of the persistent ones if asked.
Term *context_assertion(Logic *logic, const Context *context, bool with_persistent);
