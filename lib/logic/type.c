// Hash-consed types, and the datatypes that stand for tuples.
#include "logic/tables.h"

static const void *head_of(Type *type) {
  switch (type->kind) {
  case TYPE_PARAMETER:
    return type->parameter;
  case TYPE_DATA:
    return type->datatype;
  case TYPE_MREF:
    return type->preorder;
  default:
    return NULL;
  }
}

static bool same_type(const void *item, const void *shape) {
  Type *left = item;
  Type *right = shape;
  if (left->kind != right->kind || left->is_ghost_address != right->is_ghost_address ||
      head_of(left) != head_of(right) || left->arguments.count != right->arguments.count)
    return false;
  FOR_EACH (argument, left->arguments)
    if (argument != right->arguments.items[argument_index])
      return false;
  return true;
}

static Type *intern_type(Logic *logic, Type *shape) {
  uint64_t hash = hash_combine(2 * shape->kind + shape->is_ghost_address, pointer_key(head_of(shape)));
  FOR_EACH (argument, shape->arguments)
    hash = hash_combine(hash, argument->id);
  UniqueSlot *slot = unique_find(&logic->types, hash, shape, same_type);
  if (slot->item)
    return slot->item;

  struct Type *type = arena_copy(logic->arena, shape, sizeof(Type));
  size_t count = shape->arguments.count;
  type->arguments =
      (Types){arena_copy(logic->arena, shape->arguments.items, count * sizeof(Type *)), count, 0};
  type->id = (uint32_t)logic->types.count;
  type->size = 1;
  type->has_parameters = type->kind == TYPE_PARAMETER;
  FOR_EACH (argument, type->arguments) {
    type->size = saturating_add(type->size, argument->size);
    type->has_parameters |= argument->has_parameters;
  }
  logic->is_exhausted |= type->size > MAX_TYPE_SIZE;
  unique_add(&logic->types, slot, hash, type);
  return type;
}

Type *type_basic(Logic *logic, TypeKind kind) {
  if (!logic->basic_types[kind])
    logic->basic_types[kind] = intern_type(logic, &(Type){.kind = kind});
  return logic->basic_types[kind];
}

Type *type_parameter(Logic *logic, TypeParameter *parameter) {
  return intern_type(logic, &(Type){.kind = TYPE_PARAMETER, .parameter = parameter});
}

Type *type_data(Logic *logic, Datatype *datatype, Types arguments) {
  return intern_type(logic, &(Type){.kind = TYPE_DATA, .datatype = datatype, .arguments = arguments});
}

static Datatype *create_tuple_datatype(Logic *logic, size_t count) {
  Arena *arena = logic->arena;
  Datatype *datatype = ARENA_NEW(arena, Datatype);
  Constructor *constructor = ARENA_NEW(arena, Constructor);
  *datatype = (Datatype){.name = "tuple", .kind = DATATYPE_TUPLE};
  *constructor = (Constructor){.name = "tuple", .datatype = datatype};
  VECTOR_PUSH(arena, datatype->constructors, constructor);
  for (size_t index = 0; index < count; index++) {
    TypeParameter *parameter = ARENA_NEW(arena, TypeParameter);
    parameter->name = arena_format(arena, "T%zu", index);
    VECTOR_PUSH(arena, datatype->parameters, parameter);
    VECTOR_PUSH(arena, constructor->fields, (Field){.type = type_parameter(logic, parameter)});
  }
  return datatype;
}

Type *type_tuple(Logic *logic, Types components) {
  Datatype *datatype = map_get(&logic->tuple_datatypes, components.count);
  if (!datatype) {
    datatype = create_tuple_datatype(logic, components.count);
    map_put(logic->arena, &logic->tuple_datatypes, components.count, datatype);
  }
  return type_data(logic, datatype, components);
}

Type *type_unit(Logic *logic) {
  return type_tuple(logic, (Types){0});
}

Type *type_apply(Logic *logic, TypeKind kind, Types arguments) {
  return intern_type(logic, &(Type){.kind = kind, .arguments = arguments});
}

Type *type_address(Logic *logic, TypeKind kind, Type *contents, bool is_ghost) {
  return intern_type(logic,
                     &(Type){.kind = kind, .is_ghost_address = is_ghost, .arguments = TYPES(contents)});
}

Type *type_monotonic(Logic *logic, Function *preorder, Types preorder_arguments, bool is_ghost) {
  Type *related = preorder->parameters.items[0]->type;
  Types arguments = {0};
  VECTOR_PUSH(logic->arena, arguments,
              type_substitute(logic, related, preorder->type_parameters, preorder_arguments));
  FOR_EACH (argument, preorder_arguments)
    VECTOR_PUSH(logic->arena, arguments, argument);
  Type shape = {
      .kind = TYPE_MREF, .is_ghost_address = is_ghost, .preorder = preorder, .arguments = arguments};
  return intern_type(logic, &shape);
}

bool type_is_address(Type *type) {
  return type->kind == TYPE_REF || type->kind == TYPE_MREF || type->kind == TYPE_CELL ||
         type->kind == TYPE_ARRAY;
}

Type *type_contents(Logic *logic, Type *address) {
  return address->kind == TYPE_ARRAY ? type_apply(logic, TYPE_SEQ, address->arguments)
                                     : address->arguments.items[0];
}

Type *type_of_field(Logic *logic, Type *data, const Constructor *constructor, size_t field) {
  return type_substitute(logic, constructor->fields.items[field].type, constructor->datatype->parameters,
                         data->arguments);
}

Type *type_substitute(Logic *logic, Type *type, TypeParameters parameters, Types arguments) {
  // A type over the limit has exhausted the logic already, and walking it could take exponential time.
  if (!type->has_parameters || parameters.count == 0 || type->size > MAX_TYPE_SIZE)
    return type;
  if (type->kind == TYPE_PARAMETER) {
    FOR_EACH (parameter, parameters)
      if (parameter == type->parameter)
        return arguments.items[parameter_index];
    return type;
  }
  Type *substituted[type->arguments.count];
  FOR_EACH (argument, type->arguments)
    substituted[argument_index] = type_substitute(logic, argument, parameters, arguments);
  struct Type shape = *type;
  shape.arguments.items = substituted;
  return intern_type(logic, &shape);
}

bool type_is_ghost(Type *type) {
  while (type->kind == TYPE_FUNCTION) {
    type = VECTOR_LAST(type->arguments);
    if (type->kind != TYPE_FUNCTION)
      return type->kind == TYPE_SLPROP;
  }
  return type->kind == TYPE_PERM || type->kind == TYPE_INAME || type->kind == TYPE_SLPROP ||
         type->kind == TYPE_PROT || type->is_ghost_address;
}
