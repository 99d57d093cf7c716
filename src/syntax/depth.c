// The height of the syntax tree, kept as it is built. Chains of left-associative operators never fill the
// parser's stack, so this is what lets later passes recurse.
#include "syntax/construct.h"
#include "syntax/input_limits.h"

uint32_t depth_above(Builder *builder, Span span, uint32_t deepest_part) {
  if (deepest_part >= MAXIMUM_NESTING && builder->too_deep.file == 0)
    builder->too_deep = span;
  return deepest_part + 1;
}

uint32_t expr_depth(const Expr *expr) {
  return expr ? expr->depth : 0;
}

uint32_t pattern_depth(const Pattern *pattern) {
  return pattern ? pattern->depth : 0;
}

uint32_t type_syntax_depth(const TypeSyntax *type) {
  return type ? type->depth : 0;
}

uint32_t locals_depth(Locals locals) {
  uint32_t depth = 0;
  FOR_EACH (local, locals)
    depth = deeper(depth, type_syntax_depth(local->annotation));
  return depth;
}

uint32_t clauses_depth(Clauses clauses) {
  uint32_t depth = 0;
  FOR_EACH (clause, clauses)
    depth = deeper(depth, clause.expr->depth);
  return depth;
}

uint32_t signature_depth(const Signature *signature) {
  if (!signature)
    return 0;
  uint32_t depth = deeper(locals_depth(signature->parameters), clauses_depth(signature->clauses));
  return deeper(depth, type_syntax_depth(signature->result_annotation));
}
