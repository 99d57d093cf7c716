// From typed syntax to the logic: types, pure expressions, assertions, contracts and the declarations that
// they mention. Nothing here owns anything or takes a step; code is the business of elab/.
#pragma once

#include "base/trie.h"
#include "ctree/ctree.h"
#include "logic/solver.h"
#include "report/diagnostic.h"
#include "types/source_type.h"

typedef struct Lowering Lowering;

// Lowers every datatype, pure function, predicate, preorder, PCM and protocol, without proving anything.
Lowering *lowering_create(Logic *logic, Modules modules, Diagnostics *diagnostics);

// Something that has to hold for an expression to make sense: a divisor is not zero, an index is in bounds,
// a `requires` holds, a `match` has an arm, a measure falls.
typedef struct {
  Term *hypothesis; // What guards it and what is known to its left.
  Term *goal;
  Span span;
  DiagnosticCode code;
  const char *purpose; // What needs it: "this division", "this call of `half`".
  const char
      *property; // The goal in words, "a divisor that is not zero"; NULL if it is written in the source:
  bool is_precondition; // as the `requires` of the call at `span`, or else at `span` itself.
  Term *measure_before; // Of a measure that has to fall.
  Term *measure_after;
  bool has_binders; // It mentions variables that are bound inside the expression, as free variables.
} Obligation;
typedef VECTOR(Obligation) Obligations;

// Gives the value of an owned cell, for `!r` in an `assert` or `assume`, or NULL if it is not owned.
typedef struct HeapReader {
  Term *(*read)(struct HeapReader *reader, Term *address, Term *hypothesis);
} HeapReader;

// What names mean where an expression stands. Copying a scope takes a snapshot of its locals.
typedef struct {
  Lowering *lowering;
  Diagnostics *diagnostics;
  Trie *locals;                   // From a local's id to its Term.
  Trie *evaluated;                // From `pointer_key` of an Expr to the Term to use for it.
  TypeParameters type_parameters; // With `type_arguments`, applied to every type that is lowered.
  Types type_arguments;
  Obligations *obligations; // Appended to, in the logic's arena; NULL when they are not wanted.
  HeapReader *reader;       // Or NULL.
} Scope;

void scope_bind(Scope *scope, const Local *local, Term *value);
Term *scope_lookup(const Scope *scope, const Local *local);

Type *lower_type(const Scope *scope, SourceType *type);
TypeParameters lower_generics(Lowering *lowering, const Declaration *declaration);

// An expression without effects, or one whose operands are all in `evaluated`. An slprop among them is an
// argument: its `_` and `exists` stay inside it.
Term *lower_term(Scope *scope, Expr *expr);

// The condition under which `value` matches. Binds the pattern's variables to its parts.
Term *lower_pattern(Scope *scope, Pattern *pattern, Term *value);

// Whether every value matches one of the patterns, judging by their shapes alone.
bool patterns_are_exhaustive(Arena *arena, Patterns patterns);

// Each `_` is bound as closely as the reads that need its value allow, and each `?x` in a branch by that
// branch. The outermost `?x` are left free: fresh ghost variables, which the scope is extended with.
typedef struct {
  Term *body;
  Variables variables;
  Locals locals; // The local that names each variable, or NULL for a `_` that had to be among them.
  const Outline *outline;
  Term *measure; // Over `variables`, or NULL.
} Assertion;

// The `**` of the given slprops, written as one flat conjunction.
// `measure` is NULL, or a loop's `decreases`, which may read what the conjuncts own.
Assertion lower_assertion(Scope *scope, Exprs conjuncts, Expr *measure);

// Makes a fresh variable for each parameter and for the result, and extends the scope with the parameters.
// Those of the contract are: `signature->parameters` in order, `signature->implicits` in order, then any `_`
// of `requires` that is read later. So an operand's `positions` entry indexes `Contract.parameters`.
Contract lower_contract(Scope *scope, const Signature *signature);

// The function for a pure function, constant, predicate, preorder or protocol.
Function *lower_function(Lowering *lowering, const Declaration *declaration);

// The procedure for a function that is not pure, without a body, made once. `scope`, if given, is set to
// that of its body. `obligations`, if given, is set to those of its contract. An `extern`'s contract includes
// the ranges of its integers, and that its strings have no NUL.
Procedure *lower_procedure(Lowering *lowering, Declaration *declaration, Scope *scope,
                           Obligations *obligations);

// That the measure `after` is below `before`: lexicographically for tuples, by rank for datatypes, and
// staying non-negative for integers.
Term *measure_falls(Logic *logic, Term *after, Term *before);
#define MEASURE_PROPERTY "its `decreases` to get smaller and stay non-negative"

// Proves what a declaration without code claims: that its expressions make sense, a pure function's `ensures`
// and `decreases`, and the laws of a PCM or preorder. Sets the solver's viewpoint.
void verify_logic_declaration(Lowering *lowering, Solver *solver, Declaration *declaration);
