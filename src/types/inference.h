// Type inference, which also rewrites expressions into their typed form. It is bidirectional: an expected
// type is passed down as a hint, and unification solves the rest. The contracts of a module are inferred
// before its bodies, because a call can name an implicit parameter.
#pragma once

#include "types/namespaces.h"
#include "types/type_forms.h"

// Infers every contract and body of the current module.
void infer_module(Checker *checker);

// What follows is shared between the files of this pass.

typedef struct Binding {
  Local *local;
  struct Binding *shadowed;
  size_t position; // In `Inference.trail`.
} Binding;

// An operation that works on several kinds of type, or on one kind whose arguments it needs.
typedef enum {
  OVERLOAD_NONE,
  OVERLOAD_OWNED,
  OVERLOAD_SHARED,
  OVERLOAD_READ,
  OVERLOAD_EXCHANGED,
  OVERLOAD_FREED,
  OVERLOAD_REF,
  OVERLOAD_GHOST_REF,
  OVERLOAD_MONOTONIC,
  OVERLOAD_CELL,
  OVERLOAD_CONCRETE_CELL,
  OVERLOAD_GHOST_CELL,
  OVERLOAD_ARRAY,
  OVERLOAD_SEQ,
  OVERLOAD_SET,
  OVERLOAD_MAP,
  OVERLOAD_PROT,
  OVERLOAD_MEASURED,
  OVERLOAD_INDEXED,
  OVERLOAD_UPDATED,
  OVERLOAD_SLICED,
  OVERLOAD_JOINED,
  OVERLOAD_KEYED,
  OVERLOAD_SEARCHED,
  OVERLOAD_FIELD, // `expr` is the EXPR_FIELD.
} Overload;

// A use of an overload. It waits until the kind of `subject` is known, and then determines the other types.
typedef struct {
  Overload overload;
  const char *operation; // For messages: "`len`".
  Span span;
  Expr *expr;
  SourceType *subject;
  SourceType *key;     // An index, a key or the element of a set; or NULL.
  SourceType *element; // What is held, or the field; or NULL.
  bool is_settled;
} Constraint;
typedef VECTOR(Constraint *) Constraints;

// Two closure types whose contracts have to agree, which is checked once all contracts are typed.
typedef struct {
  SourceType *first;
  SourceType *second;
  bool parameters_only; // One is fitted to the other, so only the types inside them have to be the same.
  Span span;
  Summary *owner;
} Agreement;

typedef struct {
  Checker *checker;
  Arena *arena;

  Map bindings; // From a name to its innermost Binding.
  VECTOR(Binding *) trail;
  Map unknown_names; // From a name that was not found to the Summary in which that was last reported.

  SourceTypes unknowns;
  Constraints constraints;
  Constraints ready;
  bool is_settling;
  Map waiting; // From an unknown to its Constraints.
  VECTOR(Agreement) agreements;

  Locals binders;      // Each `?x` that no branch has claimed yet, and NULL for each `_`.
  size_t branch_start; // Where the bindings of the innermost branch of an assertion start in `trail`.
  bool is_logic;       // In an assertion or anything pure, where no closure can be fitted.
  bool is_assertion;
  SourceType *return_type; // Or NULL.
  bool has_break;          // Since the start of the innermost loop.
  Map endless_loops;       // The Statements `while true` without a `break`.
  Map diverging_blocks;    // The Exprs whose ends are never reached.
} Inference;

// unify.c

SourceType *fresh_unknown(Inference *inference);
SourceType *fresh_number(Inference *inference);
SourceTypes fresh_arguments(Inference *inference, const Declaration *declaration);

// The type as this module sees it. Its kind is SOURCE_UNKNOWN for an abstract alias too.
SourceType *known_type(Inference *inference, SourceType *type);
bool is_unsolved(Inference *inference, SourceType *type);
bool has_kind(Inference *inference, SourceType *type, SourceTypeKind kind);

// Makes two types the same, if it can. Reports nothing but a limit.
bool unify_types(Inference *inference, SourceType *first, SourceType *second, Span span);

// The same, but reports a mismatch and returns it. Returns NULL otherwise.
Diagnostic *expect_type(Inference *inference, Span span, SourceType *found, SourceType *expected);

// Whether a closure has the parameters and result of a closure type. Its contract is not looked at.
bool unify_closure_shapes(Inference *inference, SourceType *found, SourceType *expected, Span span);

// overloads.c

void require_overload(Inference *inference, Constraint use);

// Gives an unknown subject the kind of type that is most usual for an overload.
void assume_usual_kind(Inference *inference, Overload overload, SourceType *subject, Span span);

void settle_ready_constraints(Inference *inference);
void settle_all_constraints(Inference *inference);

// The index of a field in a struct type, or -1 after an error.
long resolve_field(Inference *inference, SourceType *structure, const char *name, Span span);

// local_scope.c

static inline size_t open_scope(const Inference *inference) {
  return inference->trail.count;
}

// `extent` is the construct that the scope ends with.
void close_scope(Inference *inference, size_t mark, Span extent);
void bind_local(Inference *inference, Local *local);
Binding *find_binding(const Inference *inference, const char *name);
Local *fresh_local(Inference *inference, const char *name, Span span, SourceType *type);
void reject_unknown_value(Inference *inference, Path path, const char *noun);

// infer_expr.c

// Sets and returns the type. `hint` may be NULL; the result need not agree with it.
SourceType *infer_expr(Inference *inference, Expr *expr, SourceType *hint);

// Infers and coerces. Returns a mismatch if it reported one, as the next does.
Diagnostic *check_expr(Inference *inference, Expr *expr, SourceType *expected);

// Makes an inferred expression have a type, by EXPR_PURE or EXPR_FIT if need be.
Diagnostic *coerce_expr(Inference *inference, Expr *expr, SourceType *expected);

// For an argument or field, whose closure type may name the parameters or fields before it.
Diagnostic *check_argument(Inference *inference, Expr *expr, SourceType *expected);

Expr *new_expr(Inference *inference, ExprKind kind, Span span, SourceType *type);

// Moves `expr` to a new node, which is returned, and puts an empty node of the given kind in its place.
Expr *displace_expr(Inference *inference, Expr *expr, ExprKind kind, SourceType *type);

// The expression that gives a block its value, or else `expr`.
Expr *final_value(Expr *expr);

// infer_call.c and infer_builtin.c

SourceType *infer_name(Inference *inference, Expr *expr, Path path, SourceType *hint);
SourceType *infer_call(Inference *inference, Expr *call, SourceType *hint);
SourceType *infer_update(Inference *inference, Expr *update, SourceType *hint);

// Whether the expression is `name` or `module.name`, and names no local.
bool is_global_path(Inference *inference, const Expr *expr, Path *path);

// Infers the operands of a call that is wrong, so that their binders exist. Returns the error type.
SourceType *abandon_call(Inference *inference, Expr *call);

// Lets the expected type of a call guide its arguments, where no coercion could apply to the result.
void anticipate_result(Inference *inference, SourceType *result, SourceType *hint, Span span);

typedef struct BuiltinRule BuiltinRule;
void declare_builtins(Checker *checker);
void consider_builtins(Suggestion *suggestion);
SourceType *infer_builtin(Inference *inference, Expr *call, const BuiltinRule *rule, SourceType *hint);

// infer_assertion.c

// A part of an assertion that keeps its `?x` to itself.
typedef struct {
  size_t scope;
  size_t binder_count;
  size_t outer_start;
} Branch;

Branch open_branch(Inference *inference);

// Ends the scope of the branch's names. Returns whether it has any `?x` or `_`.
bool close_branch(Inference *inference, Branch branch, Span extent);

// Checks an assertion that stands alone. Its `?x` stay in scope, and are returned.
Locals check_assertion(Inference *inference, Expr *assertion);

// Checks a term of the logic. `expected` may be NULL.
void check_term(Inference *inference, Expr *term, SourceType *expected);

// Turns an slprop that owns nothing back into a `bool`.
void check_proposition(Inference *inference, Expr *expr);

SourceType *infer_binder(Inference *inference, Expr *expr);
SourceType *infer_connective(Inference *inference, Expr *expr);
SourceType *infer_points_to(Inference *inference, Expr *expr);
SourceType *infer_quantifier(Inference *inference, Expr *expr);
SourceType *infer_fun(Inference *inference, Expr *expr, SourceType *hint);

// infer_contract.c

// Infers the clauses of a resolved signature.
void infer_contract(Inference *inference, Signature *signature);
void infer_annotation_contract(Inference *inference, TypeSyntax *annotation);
void infer_function_body(Inference *inference, Signature *signature, Expr *body);
void check_measure(Inference *inference, Clauses clauses);
SourceType *infer_closure(Inference *inference, Expr *expr);
SourceType *infer_do(Inference *inference, Expr *expr, SourceType *hint);

// infer_block.c

// For a block, `if`, `match`, `with_invariant` or `frame`.
SourceType *infer_braced(Inference *inference, Expr *expr, SourceType *hint);

// Infers an expression whose value is not wanted. A braced one gets the type `()`.
void infer_discarded(Inference *inference, Expr *expr);

// infer_statement.c, infer_pattern.c, infer_protocol.c and agreement.c

void infer_statement(Inference *inference, Statement *statement);

// Binds the pattern's variables in the current scope.
void check_pattern(Inference *inference, Pattern *pattern, SourceType *type);

// The same for a `let`, where a lone name is a variable even if it starts with a capital.
void check_let_pattern(Inference *inference, Pattern *pattern, SourceType *type);

void infer_protocol(Inference *inference, Declaration *protocol);
void check_agreement(Checker *checker, Agreement agreement);
