// The state of one walk over an expression. Private to this folder.
//
// A walk goes left to right and keeps a list of what is known: the enclosing conditions, and the conjuncts of
// an assertion so far. That one list gives each obligation its hypothesis and each heap read its value.
#pragma once

#include "lower/lowering.h"
#include "lower/written.h"

// `old` reads the heap before a call; everything else reads the heap that its own assertion describes.
typedef enum {
  HEAP_NOW,
  HEAP_BEFORE
} HeapTime;

typedef struct Region Region;

// A read may rewrite `term` into an equivalent whose existentials have moved out to `region`. One without
// a region, the premise of a wand, gives facts but cannot be read.
typedef struct {
  Term *term;
  const Outline *outline;
  Region *region;
  HeapTime time;
  Term *pure_part; // Of `term`, once it has been asked for.
} Conjunct;

// An assertion being built: `exists variables :: conjuncts`.
struct Region {
  Variables variables;
  Locals locals; // For each variable, the `?x` that names it or NULL.
  VECTOR(Conjunct *) conjuncts;
};

// A list, newest first, of booleans and conjuncts.
typedef const struct Known Known;
struct Known {
  Known *earlier;
  Term *fact;
  Conjunct *conjunct;
  bool is_condition; // The fact is that of an enclosing branch.
};

// A `return` of a pure function. It is taken when `condition` holds and no earlier exit was taken.
typedef struct {
  Term *condition;
  Term *value;
  Known *known;
} Exit;

// What statements may affect. Nothing may flow out from under a binder, or from the right of a conjunct,
// since it was lowered knowing things that hold only there.
typedef struct {
  Trie *frozen; // The locals that cannot be assigned.
  bool may_return;
} Reach;

typedef struct {
  Scope scope;
  Logic *logic;
  Arena *arena;
  ModuleId module; // Where the expression is written.
  Known *known;
  HeapTime time;
  Region *named;               // Binds each `?x`; NULL outside an assertion.
  Region *anonymous;           // Binds each `_`; likewise.
  Map parameters;              // The locals for which `?x` is a parameter of the contract being lowered.
  const Variable *first_bound; // The first variable that the walk bound, or NULL.

  size_t unframed_reads; // How many were reported.

  // For statements.
  Locals assigned; // The target of every assignment so far.
  VECTOR(Exit) exits;
  Reach reach;
  bool has_returned; // On every path to this point.

  // While a recursive pure function is verified: that function, and its measure once that is lowered.
  const Declaration *induction;
  Term *measure;
} Context;

// The context has its own copy of the scope.
Context context_create(const Scope *scope, Span span);

// Confines the statements that follow, until the caller restores `reach`.
void confine_statements(Context *context);

Term *mark_bound(Context *context, Variable *variable);
Variables bind_fresh_locals(Context *context, Locals locals);
Term *region_bind(Context *context, Region *region, Variable *variable, Local *local);

void know(Context *context, Term *fact);
void know_condition(Context *context, Term *condition);
void know_conjunct(Context *context, Conjunct *conjunct);

// The conjunction of what became known after `base`, which is NULL for all of it.
Term *known_since(Context *context, Known *base);

// Fills in the hypothesis and `has_binders`.
void oblige(Context *context, Obligation obligation);
void oblige_in_words(Context *context, Term *goal, Span span, const char *purpose, const char *property);

// Reports an expression that has no meaning as a term, and gives a placeholder of its type.
Term *reject_expr(Context *context, const Expr *expr, const char *message);

// Balanced, so that many conjuncts do not make a deep term.
Term *conjoin_balanced(Logic *logic, Terms conjuncts);

// `0 <= index && index < len(sequence)`.
Term *index_in_bounds(Logic *logic, Term *sequence, Term *index);

// The body of a non-recursive predicate that is visible here, at the call's arguments, or else NULL.
Term *visible_expansion(const Context *context, Term *slprop);

// Predicates can double in size at each level, so a search through them visits at most this many nodes.
enum {
  EXPANSION_FUEL = 20000
};

static inline bool is_assertion(const Expr *expr) {
  return source_type_resolve(expr->type)->kind == SOURCE_SLPROP;
}

// lower_term.c
Term *lower_expr(Context *context, Expr *expr);

// Anything but the connectives of assertions, without looking in `evaluated`.
Term *lower_simple(Context *context, Expr *expr);
Term *lower_literal(Logic *logic, const Expr *literal, Type *type);

// lower_call.c
Term *lower_builtin(Context *context, Expr *call);
Term *lower_call(Context *context, Expr *call);
Term *lower_global(Context *context, Expr *global);

// The operands of a call or construction, lowered in source order and put in the order of `positions`.
Terms lower_arguments(Context *context, Expr *call);

// lower_control.c. `outline` is set for an slprop.
Term *lower_if(Context *context, Expr *expr, const Outline **outline);
Term *lower_match(Context *context, Expr *expr, const Outline **outline);
Term *lower_short_circuit(Context *context, Expr *expr);
Term *lower_block(Context *context, Expr *block);
void lower_statements(Context *context, Expr *block);
void lower_let(Context *context, Pattern *pattern, Term *value);

// The conditions of a match's arms. Obliges the subject to meet one of them.
Terms lower_arm_conditions(Context *context, Patterns patterns, Term *subject, Span span);

// The body of a pure function. Its ways out, the last one included, are left in `exits`.
Term *lower_function_body(Context *context, Expr *body);

// lower_assertion.c
void lower_conjuncts(Context *context, Region *region, Expr *expr);
void region_add(Context *context, Region *region, Term *term, const Outline *outline);
Outline *outline_leaf(Context *context, Span span);
const Outline *outline_pair(Context *context, Span span, const Outline *first, const Outline *second);

// The `**` of the conjuncts, with the region's variables still free.
Term *region_body(Context *context, const Region *region, Span span, const Outline **outline);

// An slprop that binds its own `?x`: a branch, a disjunct, a side of a wand or the body of a declaration.
Term *lower_enclosed(Context *context, Expr *expr, const Outline **outline);

// An slprop whose `?x` bind outward.
Term *lower_argument(Context *context, Expr *expr, const Outline **outline);

// A clause or `assert` of a pure function, which may be typed as an slprop, as a boolean.
Term *lower_condition(Context *context, Expr *expr);

// lower_read.c
typedef struct {
  Term *condition; // Where the cell is owned.
  Term *value;     // NULL if it is not owned anywhere.
} Reading;

// What the conjuncts to the left say that exactly this address holds.
Reading find_stated_contents(Context *context, Term *address);

// `!address`, or `address[index]` if `index` is not NULL.
Term *lower_read(Context *context, const Expr *expr, Term *address, Term *index);

// lower_contract.c: appends the obligations of each closure type written among the locals' annotations.
void collect_closure_obligations(Context *context, Locals locals);

// lower_foreign.c: what C's types add to one side of an extern's contract.
void add_foreign_requirements(Context *context, Region *region, const Declaration *declaration);
void add_foreign_guarantees(Context *context, Region *region, const Declaration *declaration);
