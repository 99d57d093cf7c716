// Inference for patterns.
#include "types/inference.h"

#include <ctype.h>

// `scope` is where the bindings of the whole pattern start.
static void check_part(Inference *inference, Pattern *pattern, SourceType *type, size_t scope);

static void bind_variable(Inference *inference, Pattern *pattern, size_t scope) {
  Binding *earlier = find_binding(inference, pattern->path.name);
  if (earlier && earlier->position >= scope)
    REJECT(inference->checker, CODE_NAME, pattern->span, "`%s` is bound twice in this pattern",
           pattern->path.name);
  pattern->kind = PATTERN_VARIABLE;
  pattern->local = fresh_local(inference, pattern->path.name, pattern->span, pattern->type);
  bind_local(inference, pattern->local);
}

// Parts that have no type, after an error, still bind their variables.
static void check_parts(Inference *inference, Pattern *pattern, SourceTypes types, size_t scope) {
  FOR_EACH (part, pattern->parts)
    check_part(inference, part,
               part_index < types.count ? types.items[part_index]
                                        : basic_type(inference->checker, SOURCE_ERROR),
               scope);
}

static bool matches_type(Inference *inference, const Pattern *pattern, SourceType *type) {
  Checker *checker = inference->checker;
  if (!unify_types(inference, type, pattern->type, pattern->span)) {
    REJECT(checker, CODE_TYPE, pattern->span, "this pattern is for `%s`, but the value is `%s`",
           show_type(checker, type), show_type(checker, pattern->type));
    return false;
  }
  return true;
}

static SourceTypes tuple_parts(Inference *inference, Pattern *pattern) {
  SourceTypes types = {0};
  for (size_t i = 0; i < pattern->parts.count; i++)
    VECTOR_PUSH(inference->arena, types, fresh_unknown(inference));
  return matches_type(inference, pattern, compound_type(inference->checker, SOURCE_TUPLE, types))
             ? types
             : (SourceTypes){0};
}

static Entity *peek_constructor(Checker *checker, const Pattern *pattern, Space *space) {
  *space = SPACE_VALUES;
  Entity *entity = peek_entity(checker, *space, pattern->path);
  if (entity && entity->declaration->kind == DECLARATION_ENUM)
    return entity;
  *space = SPACE_TYPES;
  entity = pattern->has_parentheses ? peek_entity(checker, *space, pattern->path) : NULL;
  bool is_struct = entity && entity->declaration->kind == DECLARATION_STRUCT;
  return is_struct && sees_definition(checker, entity->declaration) ? entity : NULL;
}

static void reject_constructor(Inference *inference, const Pattern *pattern) {
  Checker *checker = inference->checker;
  Path path = pattern->path;
  if (peek_entity(checker, SPACE_VALUES, path) || peek_entity(checker, SPACE_TYPES, path))
    REJECT(checker, CODE_NAME, path.span, "`%s` is not a constructor that can be matched here", path.name);
  else
    reject_unknown_name(checker, SPACE_VALUES, path, "constructor", (Suggestion){.written = path.name});
}

static SourceTypes constructor_parts(Inference *inference, Pattern *pattern) {
  Checker *checker = inference->checker;
  SourceTypes types = {0};
  Space space;
  if (!peek_constructor(checker, pattern, &space)) {
    reject_constructor(inference, pattern);
    return types;
  }
  Entity *entity = find_entity(checker, space, pattern->path);
  if (!entity)
    return types;
  Declaration *declaration = pattern->declaration = entity->declaration;
  pattern->variant = entity->variant;
  SourceType *whole =
      declared_type(checker, SOURCE_DATA, declaration, fresh_arguments(inference, declaration));
  if (!matches_type(inference, pattern, whole))
    return types;
  FOR_EACH (field, declaration->fields)
    VECTOR_PUSH(inference->arena, types, part_type(checker, whole, field->type));
  if (declaration->kind == DECLARATION_ENUM)
    FOR_EACH (type, declaration->variants.items[entity->variant]->types)
      VECTOR_PUSH(inference->arena, types, part_type(checker, whole, type));
  if (types.count != pattern->parts.count) {
    Diagnostic *error =
        REJECT(checker, CODE_TYPE, pattern->span, "`%s` has %zu field%s, but this pattern has %zu",
               entity->name, types.count, plural(types.count), pattern->parts.count);
    diagnostic_label(error, entity->span, "declared here");
  }
  return types;
}

static bool is_lone_name(const Pattern *pattern) {
  return pattern->kind == PATTERN_CONSTRUCTOR && !pattern->has_parentheses && !pattern->path.qualifier;
}

static void check_literal(Inference *inference, Pattern *pattern) {
  Expr *literal = pattern->literal;
  if (is_unsolved(inference, infer_expr(inference, literal, NULL)))
    unify_types(inference, literal->type, basic_type(inference->checker, SOURCE_INT), literal->span);
  matches_type(inference, pattern, literal->type);
}

static void check_part(Inference *inference, Pattern *pattern, SourceType *type, size_t scope) {
  pattern->type = type;
  if (is_lone_name(pattern) && !isupper((unsigned char)pattern->path.name[0]))
    bind_variable(inference, pattern, scope);
  else if (pattern->kind == PATTERN_LITERAL)
    check_literal(inference, pattern);
  else if (pattern->kind == PATTERN_TUPLE)
    check_parts(inference, pattern, tuple_parts(inference, pattern), scope);
  else if (pattern->kind == PATTERN_CONSTRUCTOR)
    check_parts(inference, pattern, constructor_parts(inference, pattern), scope);
}

void check_pattern(Inference *inference, Pattern *pattern, SourceType *type) {
  check_part(inference, pattern, type, open_scope(inference));
}

void check_let_pattern(Inference *inference, Pattern *pattern, SourceType *type) {
  Space space;
  pattern->type = type;
  if (is_lone_name(pattern) && !peek_constructor(inference->checker, pattern, &space))
    bind_variable(inference, pattern, open_scope(inference));
  else
    check_pattern(inference, pattern, type);
}
