// Sorts for types. Each instance of a datatype is a Z3 datatype, declared together with the instances that
// its fields lead to. Recursion through any other type ends at an uninterpreted sort, and so needs no care.
#include "logic/smt_context.h"

enum {
  LARGEST_GROUP = 512,
  // A datatype such as `nest<T> { More(nest<(T, T)>) }` leads to ever newer instances of itself. After this
  // many, the next one is left uninterpreted, constructors and all.
  MOST_GENERATIONS = 3,
};

// Instances that are declared at once, and may refer to each other by position.
typedef struct {
  Types members;
  Map positions; // From a type's id to a pointer to its position.
} Group;

typedef const struct Ancestor {
  const struct Ancestor *parent;
  Type *type;
} Ancestor;

Type *smt_representation(Smt *smt, Type *type) {
  if (type->kind != TYPE_STRING)
    return type;
  return type_apply(smt->logic, TYPE_SEQ, TYPES(type_basic(smt->logic, TYPE_INT)));
}

static void declare_uninterpreted(Smt *smt, Type *type) {
  map_put(smt->arena, &smt->sorts, type->id, Z3_mk_uninterpreted_sort(smt->z3, smt_fresh_name(smt)));
}

static size_t generation(Type *type, Ancestor *ancestor) {
  size_t count = 0;
  for (; ancestor; ancestor = ancestor->parent)
    count += ancestor->type->datatype == type->datatype && ancestor->type->id < type->id;
  return count;
}

static void gather(Smt *smt, Group *group, Type *type, Ancestor *parent) {
  if (type->kind != TYPE_DATA || map_get(&smt->sorts, type->id) || map_get(&group->positions, type->id))
    return;
  if (group->members.count >= LARGEST_GROUP || generation(type, parent) >= MOST_GENERATIONS) {
    declare_uninterpreted(smt, type);
    return;
  }
  unsigned position = (unsigned)group->members.count;
  map_put(smt->arena, &group->positions, type->id, arena_copy(smt->arena, &position, sizeof position));
  VECTOR_PUSH(smt->arena, group->members, type);
  Ancestor ancestor = {parent, type};
  FOR_EACH (constructor, type->datatype->constructors)
    for (size_t field = 0; field < constructor->fields.count; field++)
      gather(smt, group, type_of_field(smt->logic, type, constructor, field), &ancestor);
}

static Z3_constructor describe_constructor(Smt *smt, const Group *group, Type *data,
                                           Constructor *constructor) {
  size_t count = constructor->fields.count;
  Z3_symbol *names = ARENA_ARRAY(smt->arena, Z3_symbol, count);
  Z3_sort *sorts = ARENA_ARRAY(smt->arena, Z3_sort, count);
  unsigned *references = ARENA_ARRAY(smt->arena, unsigned, count);
  for (size_t field = 0; field < count; field++) {
    Type *type = type_of_field(smt->logic, data, constructor, field);
    const unsigned *position = map_get(&group->positions, type->id);
    names[field] = smt_fresh_name(smt);
    if (position)
      references[field] = *position;
    else
      sorts[field] = smt_sort(smt, type);
  }
  Z3_symbol name = smt_fresh_name(smt);
  return Z3_mk_constructor(smt->z3, name, smt_fresh_name(smt), (unsigned)count, names, sorts, references);
}

static ConstructorSymbols *add_constructor(Smt *smt, Type *data, const Constructor *constructor) {
  ConstructorSymbols *symbols = ARENA_NEW(smt->arena, ConstructorSymbols);
  symbols->fields = ARENA_ARRAY(smt->arena, Z3_func_decl, constructor->fields.count);
  map_put(smt->arena, &smt->constructors, pair_key(data->id, constructor->index), symbols);
  return symbols;
}

static void record_instance(Smt *smt, Type *data, Z3_sort sort, const Z3_constructor *descriptions) {
  map_put(smt->arena, &smt->sorts, data->id, sort);
  FOR_EACH (constructor, data->datatype->constructors) {
    ConstructorSymbols *symbols = add_constructor(smt, data, constructor);
    Z3_query_constructor(smt->z3, descriptions[constructor_index], (unsigned)constructor->fields.count,
                         &symbols->make, &symbols->test, symbols->fields);
  }
}

static void declare_datatypes(Smt *smt, Type *root) {
  Group group = {0};
  gather(smt, &group, root, NULL);
  size_t count = group.members.count;
  Z3_symbol *names = ARENA_ARRAY(smt->arena, Z3_symbol, count);
  Z3_sort *sorts = ARENA_ARRAY(smt->arena, Z3_sort, count);
  Z3_constructor **descriptions = ARENA_ARRAY(smt->arena, Z3_constructor *, count);
  Z3_constructor_list *lists = ARENA_ARRAY(smt->arena, Z3_constructor_list, count);
  FOR_EACH (member, group.members) {
    size_t constructor_count = member->datatype->constructors.count;
    Z3_constructor *own = ARENA_ARRAY(smt->arena, Z3_constructor, constructor_count);
    FOR_EACH (constructor, member->datatype->constructors)
      own[constructor_index] = describe_constructor(smt, &group, member, constructor);
    names[member_index] = smt_fresh_name(smt);
    descriptions[member_index] = own;
    lists[member_index] = Z3_mk_constructor_list(smt->z3, (unsigned)constructor_count, own);
  }
  Z3_mk_datatypes(smt->z3, (unsigned)count, names, sorts, lists);
  bool is_declared = Z3_get_error_code(smt->z3) == Z3_OK;
  FOR_EACH (member, group.members) {
    if (is_declared)
      record_instance(smt, member, sorts[member_index], descriptions[member_index]);
    for (size_t index = 0; index < member->datatype->constructors.count; index++)
      Z3_del_constructor(smt->z3, descriptions[member_index][index]);
    Z3_del_constructor_list(smt->z3, lists[member_index]);
  }
}

static void declare_sort(Smt *smt, Type *type) {
  switch (type->kind) {
  case TYPE_BOOL:
    map_put(smt->arena, &smt->sorts, type->id, Z3_mk_bool_sort(smt->z3));
    break;
  case TYPE_INT:
    map_put(smt->arena, &smt->sorts, type->id, Z3_mk_int_sort(smt->z3));
    break;
  case TYPE_PERM:
    map_put(smt->arena, &smt->sorts, type->id, Z3_mk_real_sort(smt->z3));
    break;
  case TYPE_DATA:
    declare_datatypes(smt, type);
    break;
  default:
    declare_uninterpreted(smt, type);
  }
}

Z3_sort smt_sort(Smt *smt, Type *type) {
  type = smt_representation(smt, type);
  if (!map_get(&smt->sorts, type->id))
    declare_sort(smt, type);
  Z3_sort sort = map_get(&smt->sorts, type->id);
  if (!sort)
    smt->has_failed = true;
  return sort;
}

bool smt_is_datatype(Smt *smt, Type *type) {
  Z3_sort sort = smt_sort(smt, type);
  return sort && Z3_get_sort_kind(smt->z3, sort) == Z3_DATATYPE_SORT;
}

const ConstructorSymbols *smt_constructor(Smt *smt, Type *data, const Constructor *constructor) {
  smt_sort(smt, data);
  ConstructorSymbols *symbols = map_get(&smt->constructors, pair_key(data->id, constructor->index));
  if (symbols)
    return symbols;
  // The instance was left uninterpreted.
  symbols = add_constructor(smt, data, constructor);
  Types fields = {0};
  for (size_t field = 0; field < constructor->fields.count; field++) {
    VECTOR_PUSH(smt->arena, fields, type_of_field(smt->logic, data, constructor, field));
    symbols->fields[field] =
        smt_symbol(smt, constructor, field, (Types){0}, TYPES(data), VECTOR_LAST(fields));
  }
  Type *boolean = type_basic(smt->logic, TYPE_BOOL);
  symbols->make = smt_symbol(smt, constructor, fields.count, (Types){0}, fields, data);
  symbols->test = smt_symbol(smt, constructor, fields.count + 1, (Types){0}, TYPES(data), boolean);
  return symbols;
}
