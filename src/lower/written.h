// How things were written, for messages. Terms are simplified and shared, so they do not tell.
#pragma once

#include "lower/lower.h"

// The source text on one line, or NULL if it is longer than `longest` or cannot be quoted on its own.
const char *quote_source(const Lowering *lowering, Span span, size_t longest);

uint32_t line_of(const Lowering *lowering, Span span);
bool is_in_library(const Lowering *lowering, Span span);

// An expression, and the term that it was last lowered to. Its `?x` and `_` are free variables there.
typedef struct {
  const Expr *expr;
  Term *term;
} Written;

void note_written(Lowering *lowering, const Expr *expr, Term *term);

// NULL if no expression with just this span has been lowered.
const Written *written_at(const Lowering *lowering, Span span);

typedef VECTOR(const Written *) WrittenList;

// The operands of the outermost `&&` and `**`, or else the expression itself.
WrittenList written_conjuncts(const Lowering *lowering, const Expr *expr);

// The variables, fields and reads that an expression is computed from, from left to right.
WrittenList written_inputs(const Lowering *lowering, const Expr *expr);

// Those of its operands that have been lowered.
WrittenList written_operands(const Lowering *lowering, const Expr *expr);

void note_pattern_variable(Lowering *lowering, const Local *local, Term *value);

// What a pattern has called this field of an enum, or the same field of another value; or NULL.
const char *name_in_patterns(const Lowering *lowering, Term *field);
