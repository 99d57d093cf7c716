// Traversal of typed syntax. A pass embeds a Walker as its first member and sets the hooks that it needs; a
// hook calls the matching `walk_..._parts` to go on below its node.
#pragma once

#include "types/checker.h"

typedef enum {
  ROLE_PARAMETER, // An explicit parameter of a function or closure.
  ROLE_LOGICAL,   // Any other parameter: an implicit one, or that of a predicate, preorder or protocol.
  ROLE_RESULT,
  ROLE_FIELD,
  ROLE_BINDER,   // Of a quantifier or `fun`, or a `?x`.
  ROLE_VARIABLE, // Of a pattern or a `for`.
} LocalRole;

typedef struct Walker Walker;
struct Walker {
  Checker *checker;
  void (*expr)(Walker *walker, Expr *expr);
  void (*statement)(Walker *walker, Statement *statement);
  void (*signature)(Walker *walker, Signature *signature);
  void (*step)(Walker *walker, ProtocolStep *step);
  void (*local)(Walker *walker, Local *local, LocalRole role);
};

// These run the hook if there is one, and otherwise walk the parts. A NULL expression or pattern is skipped.
void walk_expr(Walker *walker, Expr *expr);
void walk_statement(Walker *walker, Statement *statement);
void walk_signature(Walker *walker, Signature *signature);
void walk_steps(Walker *walker, ProtocolSteps steps);
void walk_pattern(Walker *walker, Pattern *pattern);

// The contract of a closure type that is written out. Does nothing for NULL or any other annotation.
void walk_annotation(Walker *walker, TypeSyntax *annotation);

// In source order. The members of a PCM are declarations of their own.
void walk_expr_parts(Walker *walker, Expr *expr);
void walk_statement_parts(Walker *walker, Statement *statement);
void walk_signature_parts(Walker *walker, Signature *signature);
void walk_step_parts(Walker *walker, ProtocolStep *step);
void walk_declaration(Walker *walker, Declaration *declaration);

// The same without the body or steps.
void walk_heading(Walker *walker, Declaration *declaration);

// The variables that a pattern binds, from left to right.
Locals pattern_variables(Checker *checker, Pattern *pattern);
