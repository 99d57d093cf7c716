// The record of what each expression was lowered to, and quotations from the source.
#include "lower/written.h"

#include "base/text.h"
#include "lower/lowering.h"

#include <ctype.h>
#include <string.h>

static const Module *module_of(const Lowering *lowering, Span span) {
  FOR_EACH (module, lowering->modules)
    if (module->file == span.file)
      return module;
  return NULL;
}

static const char *text_of(const Lowering *lowering, Span span) {
  const Module *module = module_of(lowering, span);
  return module ? module->text : NULL;
}

bool is_in_library(const Lowering *lowering, Span span) {
  const Module *module = module_of(lowering, span);
  return module && module->is_library;
}

// A span may start or end inside the parentheses around an operand.
static bool is_balanced(const char *text) {
  long depth = 0;
  for (; *text && depth >= 0; text++)
    depth += (*text == '(') - (*text == ')');
  return depth == 0;
}

const char *quote_source(const Lowering *lowering, Span span, size_t longest) {
  const char *source = text_of(lowering, span);
  if (!source || span.start >= span.end)
    return NULL;
  Text text = {.arena = lowering->arena};
  bool skips_blanks = false;
  for (uint32_t at = span.start; at < span.end && text.length <= longest; at++) {
    if (skips_blanks && isspace((unsigned char)source[at]))
      continue;
    skips_blanks = source[at] == '\n';
    text_append_bytes(&text, skips_blanks ? " " : source + at, 1);
  }
  const char *quoted = text_string(&text);
  return text.length <= longest && !strstr(quoted, "//") && is_balanced(quoted) ? quoted : NULL;
}

uint32_t line_of(const Lowering *lowering, Span span) {
  const char *source = text_of(lowering, span);
  uint32_t line = 1;
  for (uint32_t at = 0; source && at < span.start; at++)
    line += source[at] == '\n';
  return line;
}

// Two spans may have one key, in which case the later expression displaces the earlier.
static uint64_t span_key(Span span) {
  return pair_key(span.start, (span.end - span.start) ^ span.file << 20);
}

void note_written(Lowering *lowering, const Expr *expr, Term *term) {
  bool is_coercion =
      expr->kind == EXPR_PURE && span_key(expr->operands.items[0]->span) == span_key(expr->span);
  if (is_coercion)
    return;
  Written *written = map_get(&lowering->written, span_key(expr->span));
  if (!written) {
    written = ARENA_NEW(lowering->arena, Written);
    map_put(lowering->arena, &lowering->written, span_key(expr->span), written);
  }
  *written = (Written){expr, term};
}

const Written *written_at(const Lowering *lowering, Span span) {
  const Written *written = map_get(&lowering->written, span_key(span));
  return written && span_equal(written->expr->span, span) ? written : NULL;
}

static void add_written(const Lowering *lowering, WrittenList *list, const Expr *expr) {
  const Written *written = written_at(lowering, expr->span);
  if (written)
    VECTOR_PUSH(lowering->arena, *list, written);
}

static void add_conjuncts(const Lowering *lowering, WrittenList *list, const Expr *expr) {
  bool is_conjunction =
      expr->kind == EXPR_BINARY && (expr->operation == OPERATOR_AND || expr->operation == OPERATOR_STAR);
  if (!is_conjunction && expr->kind != EXPR_PURE) {
    add_written(lowering, list, expr);
    return;
  }
  FOR_EACH (operand, expr->operands)
    add_conjuncts(lowering, list, operand);
}

WrittenList written_conjuncts(const Lowering *lowering, const Expr *expr) {
  WrittenList list = {0};
  add_conjuncts(lowering, &list, expr);
  return list;
}

static bool is_input(const Expr *expr) {
  return expr->kind == EXPR_LOCAL || expr->kind == EXPR_READ || expr->kind == EXPR_FIELD ||
         (expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_OLD) ||
         (expr->kind == EXPR_CALL_GLOBAL && expr->operands.count == 0);
}

static void add_inputs(const Lowering *lowering, WrittenList *list, const Expr *expr) {
  if (is_input(expr)) {
    add_written(lowering, list, expr);
    return;
  }
  if (expr->kind == EXPR_CALL_VALUE)
    add_inputs(lowering, list, expr->callee);
  FOR_EACH (operand, expr->operands)
    add_inputs(lowering, list, operand);
}

WrittenList written_inputs(const Lowering *lowering, const Expr *expr) {
  WrittenList list = {0};
  add_inputs(lowering, &list, expr);
  return list;
}

WrittenList written_operands(const Lowering *lowering, const Expr *expr) {
  WrittenList list = {0};
  FOR_EACH (operand, expr->operands)
    add_written(lowering, &list, operand);
  return list;
}

static uint64_t field_key(Term *field) {
  return pointer_key(&field->constructor->fields.items[field->index]);
}

void note_pattern_variable(Lowering *lowering, const Local *local, Term *value) {
  term_set_alias(value, local->name);
  if (value->kind == TERM_FIELD)
    map_put(lowering->arena, &lowering->field_names, field_key(value), local->name);
}

const char *name_in_patterns(const Lowering *lowering, Term *field) {
  return field->alias ? field->alias : map_get(&lowering->field_names, field_key(field));
}
