// A `persistent pred` is duplicated freely, so its body may own nothing.
#include "types/rules.h"

// A part of the assertion that may not be duplicable, or NULL.
static const Expr *find_exclusive(const Expr *expr) {
  size_t first_part = 0;
  switch (expr->kind) {
  case EXPR_EMP:
  case EXPR_PURE:
    return NULL;
  case EXPR_CALL_BUILTIN:
    return expr->builtin == BUILTIN_INV || expr->builtin == BUILTIN_OBSERVED ? NULL : expr;
  case EXPR_CALL_GLOBAL:
    return expr->declaration->is_persistent ? NULL : expr;
  case EXPR_BINARY:
    if (expr->operation == OPERATOR_WAND)
      return expr;
    first_part = expr->operation == OPERATOR_IMPLIES;
    break;
  case EXPR_IF:
  case EXPR_MATCH:
    first_part = 1;
    break;
  case EXPR_BLOCK:
  case EXPR_EXISTS:
    break;
  default:
    return expr;
  }
  for (size_t i = first_part; i < expr->operands.count; i++) {
    const Expr *part = find_exclusive(operand_of(expr, i));
    if (part)
      return part;
  }
  return NULL;
}

void check_persistence(Checker *checker) {
  const Declaration *declaration = checker->current->declaration;
  const Expr *part = declaration->is_persistent ? find_exclusive(declaration->body) : NULL;
  if (!part)
    return;
  Diagnostic *error =
      REJECT(checker, CODE_LAW, part->span,
             "`%s` is declared `persistent`, but this part cannot be duplicated", declaration->name);
  diagnostic_remark(
      error, "note",
      "it may hold only booleans, `inv`, `observed` and `persistent` predicates, and no `-*` or `forall`");
}
