// Making code ghost: marking it as erased, and checking that erasing it changes nothing.
#pragma once

#include "types/checker.h"

// Why some code is ghost.
typedef struct {
  Span span;
  const char *text; // Labels the span in a message; NULL if that is evident.
  bool may_return;  // The whole function is ghost.
  bool is_pure;     // In pure code nothing is wrong: a variable that is assigned becomes ghost instead.
} GhostReason;

// These set `is_ghost` on all that is below, and report each concrete step, assignment and jump. They return
// whether the code has a `return`.
bool erase_expr(Checker *checker, Expr *expr, GhostReason reason);
bool erase_statement(Checker *checker, Statement *statement, GhostReason reason);

// For the contracts of a signature, or of everything in a declaration but the body of a function.
void erase_signature(Checker *checker, Signature *signature);
void erase_specification(Checker *checker, Declaration *declaration);

// Whether an expression is itself a ghost step: an action on ghost state, or a call of a `ghost fn`.
bool is_ghost_step(const Expr *expr);

// Whether an expression is itself a step that ghost code cannot take. A read is not, since it has a ghost
// twin.
bool is_concrete_step(const Expr *expr);

bool stores_to_ghost(const Statement *store);
