// The constructors that the grammar's actions call. `make_` gives a new node; `define_`, `with_`, `add_` and
// `finish_` complete the node that they are given, and return it.
#pragma once

#include "base/intern.h"
#include "report/diagnostic.h"
#include "syntax/ast.h"

// The value of a token: an interned name, a decoded string, or the digits of an integer in `base`.
typedef struct {
  const char *text;
  size_t length;
  int base;
} Lexeme;

typedef struct {
  Arena *arena;
  Module *module;
  Diagnostics *diagnostics;
  Span too_deep;    // Where MAXIMUM_NESTING was passed, or else nowhere.
  uint32_t settled; // The end of the last whole import or declaration.
} Builder;

typedef struct {
  Exprs values;
  ArgumentLabels labels;
} Arguments;

// Depths. That of NULL is 0.
uint32_t depth_above(Builder *builder, Span span, uint32_t deepest_part);
uint32_t expr_depth(const Expr *expr);
uint32_t pattern_depth(const Pattern *pattern);
uint32_t type_syntax_depth(const TypeSyntax *type);
uint32_t locals_depth(Locals locals);
uint32_t clauses_depth(Clauses clauses);
uint32_t signature_depth(const Signature *signature);

static inline uint32_t deeper(uint32_t left, uint32_t right) {
  return left > right ? left : right;
}

// Modules and declarations. An import has either a name or a path.
void add_import(Builder *builder, Span span, const Lexeme *name, const Lexeme *path, const char *alias);
void add_declaration(Builder *builder, Span span, Visibility visibility, Declaration *declaration);
Declaration *make_declaration(Builder *builder, Span name_span, Lexeme name, Generics generics);
Declaration *make_const(Builder *builder, Span name_span, Lexeme name, TypeSyntax *type, Expr *body);
Declaration *make_extern(Builder *builder, Span name_span, Lexeme name, Span library_span, Lexeme library,
                         Signature *signature);
Declaration *make_member(Builder *builder, Span span, Lexeme name, Locals parameters, Expr *body);
Declaration *define_alias(Declaration *declaration, TypeSyntax *type);
Declaration *define_struct(Declaration *declaration, Locals fields);
Declaration *define_enum(Declaration *declaration, Variants variants);
Declaration *define_predicate(Declaration *declaration, Signature *signature, Expr *body, bool is_persistent);
Declaration *define_preorder(Declaration *declaration, Signature *signature, Expr *body);
Declaration *define_pcm(Declaration *declaration, Declarations members);
Declaration *define_protocol(Declaration *declaration, Signature *signature, TypeSyntax *message,
                             ProtocolSteps steps);
Declaration *define_function(Declaration *declaration, FunctionKind kind, Signature *signature, Expr *body);
Declaration *define_trusted(Declaration *declaration, Signature *signature, Expr *body);
Generic *make_generic(Builder *builder, Span span, Lexeme name, bool is_pcm);
Variant *make_variant(Builder *builder, Span span, Lexeme name, TypeSyntaxes annotations);

// Signatures. A result is a signature that has nothing else, or NULL.
Signature *make_signature(Builder *builder, Span span, Locals parameters);
Signature *make_result(Builder *builder, TypeSyntax *type, bool is_ghost);
Signature *with_result(Signature *signature, const Signature *result);
Signature *with_contract(Signature *signature, Span span, Clauses clauses);
Signature *with_kind(Signature *signature, Span span, FunctionKind kind);
Local *make_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation);
Local *make_ghost_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation);
Local *make_implicit_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation);

// Types. Here and in patterns and expressions, a tuple of one is only a pair of parentheses.
TypeSyntax *make_named_type(Builder *builder, Span span, Path path, TypeSyntaxes arguments);
TypeSyntax *make_tuple_type(Builder *builder, Span span, TypeSyntaxes components);
TypeSyntax *make_function_type(Builder *builder, Span span, TypeSyntaxes parameters, TypeSyntax *result);
TypeSyntax *make_closure_type(Builder *builder, Span span, Signature *signature);

// Protocol steps.
ProtocolStep *make_step(Builder *builder, Span span, ProtocolStepKind kind, Pattern *pattern, Expr *value,
                        Expr *payload);
ProtocolStep *make_call_step(Builder *builder, Span span, Path path, Arguments arguments);
ProtocolStep *make_if_step(Builder *builder, Span span, Expr *condition, ProtocolSteps then,
                           ProtocolSteps otherwise);
ProtocolStep *make_do_step(Builder *builder, Span span, ProtocolSteps body, Expr *condition);
ProtocolStep *add_step_arm(Builder *builder, ProtocolStep *match, Pattern *pattern, ProtocolSteps steps);
ProtocolStep *finish_match_step(Builder *builder, Span span, ProtocolStep *match, Expr *subject);
ProtocolSteps single_step(Builder *builder, ProtocolStep *step);

// Patterns.
Pattern *make_wildcard_pattern(Builder *builder, Span span);
Pattern *make_literal_pattern(Builder *builder, Expr *literal);
Pattern *make_negative_pattern(Builder *builder, Span span, Expr *integer);
Pattern *make_constructor_pattern(Builder *builder, Span span, Path path, Patterns parts);
Pattern *make_tuple_pattern(Builder *builder, Span span, Patterns parts);

// Statements. A block's value so far becomes a statement when anything follows it, even a NULL statement.
Statement *make_statement(Builder *builder, Span span, StatementKind kind, Expr *target, Expr *value);
Statement *make_let(Builder *builder, bool is_ghost, bool is_mutable);
Statement *finish_let(Statement *let, Span span, StatementKind kind, Pattern *pattern, TypeSyntax *annotation,
                      Expr *value);
Statement *make_while(Builder *builder, Span span, Expr *condition, Clauses clauses, Expr *body);
Statement *make_for(Builder *builder, Span span, Local *counter, Expr *from, Expr *to, Clauses clauses,
                    Expr *body);
Statement *make_prove(Builder *builder, Span span, Expr *goal, Expr *footprint, Expr *body);
Expr *add_statement(Builder *builder, Expr *block, Statement *statement);
Expr *add_value(Builder *builder, Expr *block, Expr *value);

// Expressions. The operands of `make_expr` end at the first NULL.
Expr *make_expr(Builder *builder, Span span, ExprKind kind, Expr *first, Expr *second, Expr *third);
Expr *finish_expr(Builder *builder, Span span, Expr *expr);
Expr *make_list(Builder *builder, Span span, ExprKind kind, Exprs operands);
Expr *make_integer(Builder *builder, Span span, Lexeme digits);
Expr *make_string(Builder *builder, Span span, Lexeme string);
Expr *make_boolean(Builder *builder, Span span, bool value);
Expr *make_name(Builder *builder, Span span, ExprKind kind, const char *name);
Expr *make_binary(Builder *builder, Span span, Operator operation, Expr *left, Expr *right);
Expr *make_binding(Builder *builder, Span span, ExprKind kind, Locals binders, Expr *body);
Expr *make_closure(Builder *builder, Span span, Signature *signature, Expr *body);
Expr *make_do(Builder *builder, Span span, Clauses clauses, Expr *body);
Expr *make_field(Builder *builder, Span span, Expr *value, const char *name);
Expr *make_component(Builder *builder, Span span, Expr *tuple, Lexeme index);
Expr *make_call(Builder *builder, Span span, Expr *callee, Arguments arguments);
Expr *make_update(Builder *builder, Span span, Expr *value, Arguments fields);
Arguments add_argument(Builder *builder, Arguments arguments, const char *label, Expr *value);
Expr *make_match(Builder *builder);
Expr *add_arm(Builder *builder, Expr *match, Pattern *pattern, Expr *body);
Expr *finish_match(Builder *builder, Span span, Expr *match, Expr *subject);
