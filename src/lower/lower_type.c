// Source types and datatype declarations as the logic's types.
#include "lower/lowering.h"

static TypeParameter *find_type_parameter(Lowering *lowering, const Generic *generic) {
  TypeParameter *parameter = map_get(&lowering->type_parameters, pointer_key(generic));
  if (!parameter) {
    parameter = ARENA_NEW(lowering->arena, TypeParameter);
    *parameter = (TypeParameter){.name = generic->name, .is_pcm = generic->is_pcm};
    map_put(lowering->arena, &lowering->type_parameters, pointer_key(generic), parameter);
  }
  return parameter;
}

TypeParameters lower_generics(Lowering *lowering, const Declaration *declaration) {
  TypeParameters parameters = {0};
  FOR_EACH (generic, declaration->generics)
    VECTOR_PUSH(lowering->arena, parameters, find_type_parameter(lowering, generic));
  return parameters;
}

Types parameters_as_types(Logic *logic, TypeParameters parameters) {
  Types types = {0};
  FOR_EACH (parameter, parameters)
    VECTOR_PUSH(logic_arena(logic), types, type_parameter(logic, parameter));
  return types;
}

static Type *translate(Lowering *lowering, SourceType *type);

static Type *translate_monotonic(Lowering *lowering, SourceType *type, Types arguments) {
  Function *preorder = &find_definition(lowering, type->declaration)->function;
  if (preorder->result)
    return type_monotonic(lowering->logic, preorder, arguments, type->is_ghost_address);
  Scope scope = empty_scope(lowering);
  report_once(&scope, CODE_TYPE, type->declaration->name_span,
              "a preorder cannot compare references that it orders itself; wrap them in a struct");
  return type_address(lowering->logic, TYPE_REF, type_unit(lowering->logic), type->is_ghost_address);
}

static Type *translate_compound(Lowering *lowering, SourceType *type) {
  Logic *logic = lowering->logic;
  Types arguments = {0};
  FOR_EACH (argument, type->arguments)
    VECTOR_PUSH(lowering->arena, arguments, translate(lowering, argument));
  switch (type->kind) {
  case SOURCE_DATA:
    return type_data(logic, find_datatype(lowering, type->declaration), arguments);
  case SOURCE_SEQ:
    return type_apply(logic, TYPE_SEQ, arguments);
  case SOURCE_SET:
    return type_apply(logic, TYPE_SET, arguments);
  case SOURCE_MAP:
    return type_apply(logic, TYPE_MAP, arguments);
  case SOURCE_FUNCTION:
    return type_apply(logic, TYPE_FUNCTION, arguments);
  case SOURCE_PROT:
    return type_apply(logic, TYPE_PROT, arguments);
  case SOURCE_ARRAY:
    return type_apply(logic, TYPE_ARRAY, arguments);
  case SOURCE_REF:
    return type_address(logic, TYPE_REF, arguments.items[0], type->is_ghost_address);
  case SOURCE_CELL:
    return type_address(logic, TYPE_CELL, arguments.items[0], type->is_ghost_address);
  case SOURCE_MREF:
    return translate_monotonic(lowering, type, arguments);
  default:
    return type_tuple(logic, arguments);
  }
}

static Type *translate(Lowering *lowering, SourceType *type) {
  Logic *logic = lowering->logic;
  type = source_type_resolve(type);
  switch (type->kind) {
  case SOURCE_BOOL:
    return type_basic(logic, TYPE_BOOL);
  case SOURCE_INT:
    return type_basic(logic, TYPE_INT);
  case SOURCE_PERM:
    return type_basic(logic, TYPE_PERM);
  case SOURCE_STRING:
    return type_basic(logic, TYPE_STRING);
  case SOURCE_INAME:
    return type_basic(logic, TYPE_INAME);
  case SOURCE_SLPROP:
    return type_basic(logic, TYPE_SLPROP);
  case SOURCE_CLOSURE:
    return type_basic(logic, TYPE_CLOSURE);
  case SOURCE_GENERIC:
    return type_parameter(logic, find_type_parameter(lowering, type->generic));
  default:
    break;
  }
  // Source types share their parts, so without the table a small one could take exponential time.
  Type *translated = map_get(&lowering->types, pointer_key(type));
  if (!translated) {
    translated = translate_compound(lowering, type);
    map_put(lowering->arena, &lowering->types, pointer_key(type), translated);
  }
  return translated;
}

Type *lower_type(const Scope *scope, SourceType *type) {
  Type *translated = translate(scope->lowering, type);
  if (!translated->has_parameters || scope->type_parameters.count == 0)
    return translated;
  return type_substitute(scope->lowering->logic, translated, scope->type_parameters, scope->type_arguments);
}

Types lower_types(const Scope *scope, SourceTypes types) {
  Types lowered = {0};
  FOR_EACH (type, types)
    VECTOR_PUSH(scope->lowering->arena, lowered, lower_type(scope, type));
  return lowered;
}

Variable *lower_variable(const Scope *scope, const Local *local, bool is_ghost) {
  Type *type = lower_type(scope, local->type);
  is_ghost = is_ghost || local->is_ghost || local->is_implicit || type_is_ghost(type);
  VariableKind kind = is_ghost ? VARIABLE_GHOST : VARIABLE_CONCRETE;
  Variable *variable = variable_create(scope->lowering->logic, local->name, type, kind);
  variable->span = local->span;
  return variable;
}

static void add_constructor(Arena *arena, Datatype *datatype, const char *name) {
  Constructor *constructor = ARENA_NEW(arena, Constructor);
  uint32_t index = (uint32_t)datatype->constructors.count;
  *constructor = (Constructor){.name = name, .datatype = datatype, .index = index};
  VECTOR_PUSH(arena, datatype->constructors, constructor);
}

Datatype *find_datatype(Lowering *lowering, const Declaration *declaration) {
  Datatype *datatype = map_get(&lowering->datatypes, pointer_key(declaration));
  if (datatype)
    return datatype;
  datatype = ARENA_NEW(lowering->arena, Datatype);
  datatype->name = declaration->name;
  datatype->kind = declaration->kind == DECLARATION_STRUCT ? DATATYPE_STRUCT : DATATYPE_ENUM;
  datatype->parameters = lower_generics(lowering, declaration);
  if (datatype->kind == DATATYPE_STRUCT)
    add_constructor(lowering->arena, datatype, declaration->name);
  FOR_EACH (variant, declaration->variants)
    add_constructor(lowering->arena, datatype, variant->name);
  map_put(lowering->arena, &lowering->datatypes, pointer_key(declaration), datatype);
  return datatype;
}

static const Pcm *lower_instance(Lowering *lowering, const Declaration *instance) {
  Pcm *pcm = ARENA_NEW(lowering->arena, Pcm);
  pcm->one = &find_definition(lowering, instance->members.items[0])->function;
  pcm->composable = &find_definition(lowering, instance->members.items[1])->function;
  pcm->op = &find_definition(lowering, instance->members.items[2])->function;
  return pcm;
}

void define_datatype(Lowering *lowering, const Declaration *declaration) {
  Datatype *datatype = find_datatype(lowering, declaration);
  FOR_EACH (local, declaration->fields) {
    Field field = {local->name, translate(lowering, local->type), local->is_ghost};
    VECTOR_PUSH(lowering->arena, datatype->constructors.items[0]->fields, field);
  }
  FOR_EACH (variant, declaration->variants)
    FOR_EACH (type, variant->types) {
      Field field = {.type = translate(lowering, type)};
      VECTOR_PUSH(lowering->arena, datatype->constructors.items[variant_index]->fields, field);
    }
  if (declaration->pcm)
    datatype->pcm = lower_instance(lowering, declaration->pcm);
}
