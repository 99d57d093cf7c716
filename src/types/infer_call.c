// Inference for names, calls, constructions and copies of structs.
#include "types/inference.h"
#include "types/shapes.h"

// What a call gives arguments to.
typedef struct {
  const char *name; // For messages, with its backticks.
  const char *noun; // "argument" or "field".
  Span span;        // Where it is declared, if anywhere.
  Locals slots;     // Indexed by position. A slot that cannot be named has no name.
  Declaration *home;
  SourceTypes type_arguments;
} Callee;

static const char *quoted(Inference *inference, const char *name) {
  return arena_format(inference->arena, "`%s`", name);
}

static Locals anonymous_slots(Inference *inference, SourceTypes types) {
  Locals slots = {0};
  FOR_EACH (type, types) {
    VECTOR_PUSH(inference->arena, slots, ARENA_NEW(inference->arena, Local));
    VECTOR_LAST(slots)->type = type;
  }
  return slots;
}

static Locals signature_slots(Inference *inference, const Signature *signature) {
  Locals slots = {0};
  for (size_t i = 0; i < parameter_count(signature); i++)
    VECTOR_PUSH(inference->arena, slots, parameter_at(signature, i));
  return slots;
}

SourceType *abandon_call(Inference *inference, Expr *call) {
  SourceType *error = basic_type(inference->checker, SOURCE_ERROR);
  FOR_EACH (operand, call->operands)
    if (!operand->type)
      check_expr(inference, operand, error);
  return error;
}

static bool reject_call(const Callee *callee, Diagnostic *error) {
  if (callee->span.file)
    diagnostic_label(error, callee->span, "declared here");
  return false;
}

static bool reject_arity(Inference *inference, const Expr *call, const Callee *callee) {
  size_t arity = 0;
  FOR_EACH (slot, callee->slots)
    arity += !slot->is_implicit;
  return reject_call(callee, REJECT(inference->checker, CODE_TYPE, call->span, "%s takes %zu %s%s, not %zu",
                                    callee->name, arity, callee->noun, plural(arity), call->operands.count));
}

static bool reject_label(Inference *inference, const Expr *operand, const char *label, const Callee *callee) {
  Diagnostic *error = REJECT(inference->checker, CODE_NAME, operand->span, "%s has no %s `%s`", callee->name,
                             callee->noun, label);
  Suggestion suggestion = {.written = label};
  FOR_EACH (slot, callee->slots)
    if (slot->name)
      consider_name(&suggestion, slot->name);
  remark_suggestion(error, &suggestion);
  return reject_call(callee, error);
}

// Starts at `from`, since names are usually given in order. Returns the number of slots if there is none.
static size_t slot_named(Locals slots, const char *name, size_t from) {
  for (size_t i = 0; i < slots.count; i++)
    if (slots.items[(from + i) % slots.count]->name == name)
      return (from + i) % slots.count;
  return slots.count;
}

static bool assign_positions(Inference *inference, Expr *call, const Callee *callee) {
  Locals slots = callee->slots;
  bool *is_given = ARENA_ARRAY(inference->arena, bool, slots.count + 1);
  bool has_labels = false;
  size_t next = 0;
  FOR_EACH (operand, call->operands) {
    const char *label = call->labels.items[operand_index];
    has_labels |= label != NULL;
    while (!label && next < slots.count && (slots.items[next]->is_implicit || is_given[next]))
      next++;
    size_t position = label ? slot_named(slots, label, operand_index) : next;
    if (position == slots.count)
      return label ? reject_label(inference, operand, label, callee) : reject_arity(inference, call, callee);
    if (is_given[position])
      return reject_call(callee,
                         REJECT(inference->checker, CODE_TYPE, operand->span, "`%s` is given twice", label));
    is_given[position] = true;
    VECTOR_PUSH(inference->arena, call->positions, position);
  }
  FOR_EACH (slot, slots) {
    if (is_given[slot_index] || slot->is_implicit)
      continue;
    if (!has_labels)
      return reject_arity(inference, call, callee);
    return reject_call(callee, REJECT(inference->checker, CODE_TYPE, call->span, "%s needs its %s `%s`",
                                      callee->name, callee->noun, slot->name));
  }
  return true;
}

void anticipate_result(Inference *inference, SourceType *result, SourceType *hint, Span span) {
  if (!hint || has_kind(inference, hint, SOURCE_BOOL) || has_kind(inference, hint, SOURCE_SLPROP) ||
      has_kind(inference, hint, SOURCE_CLOSURE) || is_unit_type(hint))
    return;
  unify_types(inference, result, hint, span); // A failure is reported by whoever gave the hint.
}

static SourceType *apply_callee(Inference *inference, Expr *call, const Callee *callee, SourceType *result,
                                SourceType *hint) {
  if (!assign_positions(inference, call, callee))
    return abandon_call(inference, call);
  if (callee->type_arguments.count > 0)
    anticipate_result(inference, result, hint, call->span);
  FOR_EACH (operand, call->operands) {
    Local *slot = callee->slots.items[call->positions.items[operand_index]];
    SourceType *expected =
        instantiate_type(inference->checker, slot->type, callee->home, callee->type_arguments);
    Diagnostic *error = check_argument(inference, operand, expected);
    if (error && slot->name)
      diagnostic_label(error, slot->span, "for this %s of %s", callee->noun, callee->name);
  }
  return result;
}

static Callee global_callee(Inference *inference, Expr *call, ExprKind kind, Declaration *declaration) {
  call->kind = kind;
  call->callee = NULL;
  call->declaration = declaration;
  call->type_arguments = fresh_arguments(inference, declaration);
  return (Callee){.name = quoted(inference, declaration->name),
                  .noun = "argument",
                  .span = declaration->name_span,
                  .home = declaration,
                  .type_arguments = call->type_arguments};
}

static SourceType *infer_construction(Inference *inference, Expr *call, const Entity *entity,
                                      SourceType *hint) {
  Checker *checker = inference->checker;
  Declaration *declaration = entity->declaration;
  if (!sees_definition(checker, declaration)) {
    REJECT(checker, CODE_NAME, call->span, "`%s` is abstract, so only `%s` can construct one",
           declaration->name, declaration->module->name);
    return abandon_call(inference, call);
  }
  Callee callee = global_callee(inference, call, EXPR_CONSTRUCT, declaration);
  call->index = entity->variant;
  callee.name = quoted(inference, entity->name);
  callee.noun = "field";
  callee.span = entity->span;
  callee.slots = declaration->kind == DECLARATION_STRUCT
                     ? declaration->fields
                     : anonymous_slots(inference, declaration->variants.items[entity->variant]->types);
  SourceType *result = declared_type(checker, SOURCE_DATA, declaration, callee.type_arguments);
  return apply_callee(inference, call, &callee, result, hint);
}

static SourceType *infer_global_call(Inference *inference, Expr *call, Declaration *declaration,
                                     SourceType *hint) {
  Checker *checker = inference->checker;
  Callee callee = global_callee(inference, call, EXPR_CALL_GLOBAL, declaration);
  callee.slots = signature_slots(inference, declaration->signature);
  SourceType *result = declaration->kind == DECLARATION_PROTOCOL
                           ? compound_type(checker, SOURCE_PROT, SOURCE_TYPES(declaration->type))
                           : declaration->signature->result->type;
  bool was_logic = inference->is_logic;
  inference->is_logic |= declaration->kind == DECLARATION_PREDICATE;
  result = apply_callee(inference, call, &callee,
                        instantiate_type(checker, result, declaration, callee.type_arguments), hint);
  inference->is_logic = was_logic;
  return result;
}

static SourceType *infer_value_call(Inference *inference, Expr *call) {
  Checker *checker = inference->checker;
  Expr *value = call->callee;
  call->kind = EXPR_CALL_VALUE;
  SourceType *type = known_type(inference, infer_expr(inference, value, NULL));
  if (is_unsolved(inference, type) && !type->is_number) {
    SourceType *function = compound_type(checker, SOURCE_FUNCTION, (SourceTypes){0});
    for (size_t i = 0; i <= call->operands.count; i++)
      VECTOR_PUSH(inference->arena, function->arguments, fresh_unknown(inference));
    unify_types(inference, type, function, value->span);
    type = function;
  }
  Callee callee = {.name = value->name ? quoted(inference, value->name) : "this function",
                   .noun = "argument"};
  if (type->kind == SOURCE_FUNCTION) {
    callee.slots = anonymous_slots(inference, type->arguments);
    callee.slots.count--;
    return apply_callee(inference, call, &callee, VECTOR_LAST(type->arguments), NULL);
  }
  if (type->kind == SOURCE_CLOSURE) {
    FOR_EACH (slot, signature_slots(inference, type->signature)) {
      VECTOR_PUSH(inference->arena, callee.slots, arena_copy(inference->arena, slot, sizeof *slot));
      VECTOR_LAST(callee.slots)->type = part_type(checker, type, slot->type);
    }
    return apply_callee(inference, call, &callee, part_type(checker, type, type->signature->result->type),
                        NULL);
  }
  if (type->kind != SOURCE_ERROR) {
    Diagnostic *error = REJECT(checker, CODE_TYPE, value->span, "this is `%s`, which cannot be called",
                               show_type(checker, type));
    if (value->kind == EXPR_LOCAL)
      diagnostic_label(error, value->local->span, "`%s` is this variable here", value->name);
  }
  return abandon_call(inference, call);
}

bool is_global_path(Inference *inference, const Expr *expr, Path *path) {
  if (expr->kind == EXPR_NAME) {
    *path = (Path){.name = expr->name, .span = expr->span};
    return !find_binding(inference, expr->name);
  }
  Path first;
  if (expr->kind != EXPR_FIELD || !expr->name || operand_of(expr, 0)->kind != EXPR_NAME ||
      !is_global_path(inference, operand_of(expr, 0), &first))
    return false;
  Entity *entity = peek_entity(inference->checker, SPACE_VALUES, first);
  *path = (Path){first.name, expr->name, expr->span};
  if (entity && entity->declaration->kind == DECLARATION_CONST)
    return false;
  return find_module(inference->checker, first.name) != NULL;
}

// A struct's name is a type, so a value may have the same one. Naming the fields chooses the struct.
static bool constructs_struct(Inference *inference, const Expr *call, Path path, bool is_local) {
  Checker *checker = inference->checker;
  Entity *type = peek_entity(checker, SPACE_TYPES, path);
  if (!type || type->declaration->kind != DECLARATION_STRUCT)
    return false;
  Entity *value = peek_entity(checker, SPACE_VALUES, path);
  bool is_builtin = !path.qualifier && map_get(&checker->builtins, pointer_key(path.name));
  if (!is_local && !value && !is_builtin)
    return true;
  if (!is_local && value && value->declaration->module == checker->module &&
      checker->module != type->declaration->module)
    return false;
  FOR_EACH (label, call->labels)
    if (!label || find_field(checker, type->declaration, label) < 0)
      return false;
  return call->labels.count > 0;
}

SourceType *infer_call(Inference *inference, Expr *call, SourceType *hint) {
  Checker *checker = inference->checker;
  Path path;
  bool is_global = is_global_path(inference, call->callee, &path);
  if ((is_global || call->callee->kind == EXPR_NAME) &&
      constructs_struct(inference, call, path, !is_global)) {
    Entity *structure = find_entity(checker, SPACE_TYPES, path);
    return structure ? infer_construction(inference, call, structure, hint) : abandon_call(inference, call);
  }
  if (!is_global)
    return infer_value_call(inference, call);
  const BuiltinRule *builtin = path.qualifier ? NULL : map_get(&checker->builtins, pointer_key(path.name));
  if (builtin && !peek_entity(checker, SPACE_VALUES, path))
    return infer_builtin(inference, call, builtin, hint);
  Entity *entity = find_entity(checker, SPACE_VALUES, path);
  if (!entity) {
    reject_unknown_value(inference, path, "function");
    return abandon_call(inference, call);
  }
  if (entity->declaration->kind == DECLARATION_CONST)
    return infer_value_call(inference, call);
  if (entity->declaration->kind == DECLARATION_ENUM)
    return infer_construction(inference, call, entity, hint);
  return infer_global_call(inference, call, entity->declaration, hint);
}

static SourceType *infer_function_value(Inference *inference, Expr *expr, Declaration *declaration) {
  Checker *checker = inference->checker;
  Signature *signature = declaration->signature;
  global_callee(inference, expr, EXPR_GLOBAL, declaration);
  if (is_procedure(declaration))
    return closure_type(checker, signature, declaration, expr->type_arguments);
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_REQUIRES) {
      Diagnostic *error = REJECT(checker, CODE_TYPE, expr->span,
                                 "`%s` has a precondition, so it is not a value", declaration->name);
      diagnostic_label(error, clause.span, "nothing would prove this");
      diagnostic_remark(error, "help", "call it inside a `fun`, where the precondition can be proved");
      break;
    }
  SourceTypes parts = {0};
  FOR_EACH (parameter, signature->parameters)
    VECTOR_PUSH(inference->arena, parts, parameter->type);
  VECTOR_PUSH(inference->arena, parts, signature->result->type);
  return instantiate_type(checker, compound_type(checker, SOURCE_FUNCTION, parts), declaration,
                          expr->type_arguments);
}

static SourceType *reject_uncalled(Inference *inference, Path path, const char *what) {
  REJECT(inference->checker, CODE_TYPE, path.span, "`%s` is %s, and has to be called: `%s(...)`", path.name,
         what, path.name);
  return basic_type(inference->checker, SOURCE_ERROR);
}

SourceType *infer_name(Inference *inference, Expr *expr, Path path, SourceType *hint) {
  Checker *checker = inference->checker;
  Binding *binding = path.qualifier ? NULL : find_binding(inference, path.name);
  if (binding) {
    expr->kind = EXPR_LOCAL;
    expr->local = binding->local;
    return binding->local->type;
  }
  expr->operands = (Exprs){0};
  Entity *entity = find_entity(checker, SPACE_VALUES, path);
  if (!entity && !path.qualifier && map_get(&checker->builtins, pointer_key(path.name)))
    return reject_uncalled(inference, path, "built in");
  if (!entity) {
    reject_unknown_value(inference, path, "name");
    return basic_type(checker, SOURCE_ERROR);
  }
  switch (entity->declaration->kind) {
  case DECLARATION_ENUM:
    return infer_construction(inference, expr, entity, hint);
  case DECLARATION_CONST:
    return infer_global_call(inference, expr, entity->declaration, hint);
  case DECLARATION_PROTOCOL:
    return reject_uncalled(inference, path, "a protocol");
  default:
    return infer_function_value(inference, expr, entity->declaration);
  }
}

static bool has_written_closure(const Declaration *structure) {
  FOR_EACH (field, structure->fields)
    if (field->annotation->kind == TYPE_SYNTAX_CLOSURE)
      return true;
  return false;
}

static Expr *kept_field(Inference *inference, Local *original, const char *name, Span span) {
  Expr *value = new_expr(inference, EXPR_LOCAL, span, original->type);
  value->local = original;
  Expr *field = new_expr(inference, EXPR_FIELD, span, NULL);
  field->name = name;
  VECTOR_PUSH(inference->arena, field->operands, value);
  return field;
}

// The contract of a kept closure may name a field that changes. So `p.(f: v)` becomes
// `{ let original = p; s(f: v, g: original.g) }`, in which the closure has to fit again.
static void reconstruct(Inference *inference, Expr *expr, SourceType *type) {
  Declaration *structure = type->declaration;
  Expr *update = displace_expr(inference, expr, EXPR_BLOCK, type);
  Expr *subject = operand_of(update, 0);
  Local *original =
      fresh_local(inference, intern(inference->checker->names, "original"), subject->span, type);
  Pattern *pattern = ARENA_NEW(inference->arena, Pattern);
  *pattern = (Pattern){.kind = PATTERN_VARIABLE, .span = subject->span, .local = original, .type = type};
  Statement *let = ARENA_NEW(inference->arena, Statement);
  *let = (Statement){.kind = STATEMENT_LET, .span = subject->span, .pattern = pattern, .value = subject};
  VECTOR_PUSH(inference->arena, expr->statements, let);

  Expr *construction = new_expr(inference, EXPR_CONSTRUCT, update->span, type);
  construction->declaration = structure;
  construction->type_arguments = type->arguments;
  bool *is_given = ARENA_ARRAY(inference->arena, bool, structure->fields.count);
  for (size_t i = 1; i < update->operands.count; i++) {
    is_given[update->positions.items[i]] = true;
    VECTOR_PUSH(inference->arena, construction->operands, operand_of(update, i));
    VECTOR_PUSH(inference->arena, construction->positions, update->positions.items[i]);
  }
  FOR_EACH (field, structure->fields)
    if (!is_given[field_index]) {
      Expr *kept = kept_field(inference, original, field->name, update->span);
      check_argument(inference, kept, part_type(inference->checker, type, field->type));
      VECTOR_PUSH(inference->arena, construction->operands, kept);
      VECTOR_PUSH(inference->arena, construction->positions, field_index);
    }
  VECTOR_PUSH(inference->arena, expr->operands, construction);
}

static bool check_new_field(Inference *inference, Expr *update, size_t index, SourceType *type) {
  Checker *checker = inference->checker;
  Expr *value = operand_of(update, index);
  const char *label = update->labels.items[index];
  if (!label) {
    REJECT(checker, CODE_TYPE, value->span, "say which field this replaces: `.(field: ...)`");
    return false;
  }
  long position = resolve_field(inference, type, label, value->span);
  if (position < 0)
    return false;
  for (size_t earlier = 1; earlier < index; earlier++)
    if (update->labels.items[earlier] == label) {
      REJECT(checker, CODE_TYPE, value->span, "`%s` is given twice", label);
      return false;
    }
  VECTOR_PUSH(inference->arena, update->positions, position);
  check_argument(inference, value, part_type(checker, type, type->declaration->fields.items[position]->type));
  return true;
}

SourceType *infer_update(Inference *inference, Expr *update, SourceType *hint) {
  Expr *subject = operand_of(update, 0);
  infer_expr(inference, subject, NULL);
  if (hint && is_unsolved(inference, subject->type))
    anticipate_result(inference, subject->type, hint, subject->span);
  SourceType *type = known_type(inference, subject->type);
  if (type->kind != SOURCE_DATA || type->declaration->kind != DECLARATION_STRUCT) {
    if (type->kind != SOURCE_ERROR)
      REJECT(inference->checker, CODE_TYPE, subject->span,
             "`.(...)` copies a struct of a known type, but this is `%s`",
             show_type(inference->checker, type));
    return abandon_call(inference, update);
  }
  VECTOR_PUSH(inference->arena, update->positions, 0);
  for (size_t i = 1; i < update->operands.count; i++)
    if (!check_new_field(inference, update, i, type))
      return abandon_call(inference, update);
  if (update->operands.count > 1 && has_written_closure(type->declaration))
    reconstruct(inference, update, type);
  return subject->type;
}
