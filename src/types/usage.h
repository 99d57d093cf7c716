// What types contain, what expressions do with types, and the constraints on generics that follow.
#pragma once

#include "types/type_forms.h"

// How a resolved type holds one of its arguments, as USAGE_HOLDS and USAGE_LEFT. Elements of sets and keys of
// maps are looked at, as by a function.
Usages holding_of(Checker *checker, SourceType *type, size_t index);

// What a value of the type can have inside it. A generic has nothing: its uses are constrained instead.
Parts parts_of(Checker *checker, SourceType *type);

// Whether concrete code can tell two values apart.
bool is_comparable(Checker *checker, SourceType *type);

// Notes `usage` on each generic of the current declaration that it reaches in `type`. Returns whether that
// is news.
bool note_usage(Checker *checker, SourceType *type, Usages usage);

// A declaration with a signature, at its type arguments.
typedef struct {
  Declaration *declaration;
  SourceTypes arguments;
} Application;

// What an expression itself calls or names, the member of a known PCM included. `declaration` may be NULL.
Application application_of(const Expr *expr);

// The type of `one`, `composable`, `op` or `included`; NULL for any other expression.
SourceType *pcm_operated_on(const Expr *expr);

// The type at which an expression itself tests equality, or NULL.
SourceType *type_compared_by(const Expr *expr);

// The signature of the function or closure that a call runs, or NULL if it is pure or no call.
const Signature *called_procedure(const Expr *expr);

// The field or parameter that an operand is given to, or NULL if there is none.
const Local *receiver_of(const Expr *expr, size_t operand_index);

// Whether the expression itself is an action: a read of the heap, or a built-in that is not pure.
bool is_action(const Expr *expr);

typedef struct {
  SourceType *type; // A generic.
  Usages members;
} GenericPcmUse;

// What evaluating an expression runs, apart from its operands.
typedef struct {
  VECTOR(Application) functions; // The callee, and the members of the PCMs that it is given.
  VECTOR(GenericPcmUse) generics;
} Reach;

// With `is_concrete`, what only ghost code would run is left out.
Reach reach_of(Checker *checker, const Expr *expr, bool is_concrete);
