// Patterns as conditions, and whether a list of them covers every value.
#include "lower/context.h"

Term *lower_pattern(Scope *scope, Pattern *pattern, Term *value) {
  Logic *logic = scope->lowering->logic;
  Term *condition = term_boolean(logic, true);
  switch (pattern->kind) {
  case PATTERN_WILDCARD:
    return condition;
  case PATTERN_VARIABLE:
    scope_bind(scope, pattern->local, value);
    note_pattern_variable(scope->lowering, pattern->local, value);
    return condition;
  case PATTERN_LITERAL:
    if (pattern->literal->kind == EXPR_BOOLEAN)
      return pattern->literal->boolean ? value : term_not(logic, value);
    return term_equal(logic, value, lower_literal(logic, pattern->literal, value->type));
  case PATTERN_TUPLE:
  case PATTERN_CONSTRUCTOR:
    break;
  }
  const Datatype *datatype = value->type->datatype;
  Constructor *constructor =
      datatype->constructors.items[pattern->kind == PATTERN_TUPLE ? 0 : pattern->variant];
  if (datatype->constructors.count > 1)
    condition = term_is(logic, constructor, value);
  FOR_EACH (part, pattern->parts) {
    Term *field = term_field(logic, constructor, part_index, value);
    condition = term_and(logic, condition, lower_pattern(scope, part, field));
  }
  return condition;
}

// Coverage works on rows of patterns still to be matched. A NULL pattern matches anything.
typedef const struct Row Row;
struct Row {
  const Pattern *first;
  Row *rest;
};
typedef VECTOR(Row *) Rows;

typedef struct {
  Arena *arena;
  size_t fuel; // The question is NP-hard. Without fuel the answer is no, which leaves it to the solver.
} Coverage;

enum {
  COVERAGE_FUEL = 100000,
  COVERAGE_DEPTH = 1000
};

static Row *prepend(Arena *arena, const Pattern *first, Row *rest) {
  return arena_copy(arena, &(struct Row){first, rest}, sizeof(Row));
}

static bool matches_anything(const Pattern *pattern) {
  return !pattern || pattern->kind == PATTERN_WILDCARD || pattern->kind == PATTERN_VARIABLE;
}

// How many shapes a value of the pattern's type can have, or 0 if there is no end to them.
static size_t count_shapes(const Pattern *pattern) {
  if (pattern->kind == PATTERN_LITERAL)
    return pattern->literal->kind == EXPR_BOOLEAN ? 2 : 0;
  bool is_enum = pattern->kind == PATTERN_CONSTRUCTOR && pattern->declaration->kind == DECLARATION_ENUM;
  return is_enum ? pattern->declaration->variants.count : 1;
}

static size_t shape_of(const Pattern *pattern) {
  if (pattern->kind == PATTERN_LITERAL)
    return pattern->literal->boolean;
  return pattern->kind == PATTERN_CONSTRUCTOR ? pattern->variant : 0;
}

// The rows that can match a value shaped like `model`, with its parts in place of the first column. Without a
// model, those that match whatever the first value is.
static Rows specialise(Arena *arena, Rows rows, const Pattern *model) {
  Rows kept = {0};
  FOR_EACH (row, rows) {
    bool is_open = matches_anything(row->first);
    if (!is_open && (!model || shape_of(row->first) != shape_of(model)))
      continue;
    Row *rest = row->rest;
    for (size_t index = model ? model->parts.count : 0; index-- > 0;)
      rest = prepend(arena, is_open ? NULL : row->first->parts.items[index], rest);
    VECTOR_PUSH(arena, kept, rest);
  }
  return kept;
}

// One pattern of the first column for each shape, or none unless every shape is there.
static Patterns find_models(Arena *arena, Rows rows) {
  Patterns models = {0};
  Map seen = {0};
  FOR_EACH (row, rows) {
    const Pattern *first = row->first;
    if (matches_anything(first) || count_shapes(first) == 0 || map_get(&seen, shape_of(first)))
      continue;
    map_put(arena, &seen, shape_of(first), first);
    VECTOR_PUSH(arena, models, (Pattern *)first);
  }
  return models.count && models.count == count_shapes(models.items[0]) ? models : (Patterns){0};
}

static bool covers(Coverage *coverage, Rows rows, size_t depth) {
  if (rows.count == 0 || coverage->fuel < rows.count || depth > COVERAGE_DEPTH)
    return false;
  coverage->fuel -= rows.count;
  if (!rows.items[0])
    return true;
  Patterns models = find_models(coverage->arena, rows);
  if (models.count == 0)
    return covers(coverage, specialise(coverage->arena, rows, NULL), depth + 1);
  FOR_EACH (model, models)
    if (!covers(coverage, specialise(coverage->arena, rows, model), depth + 1))
      return false;
  return true;
}

bool patterns_are_exhaustive(Arena *arena, Patterns patterns) {
  Rows rows = {0};
  FOR_EACH (pattern, patterns) {
    if (matches_anything(pattern))
      return true;
    VECTOR_PUSH(arena, rows, prepend(arena, pattern, NULL));
  }
  return covers(&(Coverage){arena, COVERAGE_FUEL}, rows, 0);
}
