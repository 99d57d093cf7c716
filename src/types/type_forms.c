// Building source types, taking them apart, and showing them.
#include "types/type_forms.h"

#include "base/text.h"

enum {
  SHOWN_TYPE_LENGTH = 120
};

SourceType *basic_type(Checker *checker, SourceTypeKind kind) {
  if (!checker->basic_types[kind])
    checker->basic_types[kind] = compound_type(checker, kind, (SourceTypes){0});
  return checker->basic_types[kind];
}

SourceType *compound_type(Checker *checker, SourceTypeKind kind, SourceTypes arguments) {
  SourceType *type = ARENA_NEW(checker->arena, SourceType);
  type->kind = kind;
  FOR_EACH (argument, arguments)
    VECTOR_PUSH(checker->arena, type->arguments, argument);
  return type;
}

SourceType *declared_type(Checker *checker, SourceTypeKind kind, Declaration *declaration,
                          SourceTypes arguments) {
  SourceType *type = compound_type(checker, kind, arguments);
  type->declaration = declaration;
  return type;
}

SourceType *closure_type(Checker *checker, Signature *signature, Declaration *home, SourceTypes arguments) {
  SourceType *type = declared_type(checker, SOURCE_CLOSURE, home, arguments);
  type->signature = signature;
  return type;
}

SourceTypes generic_types(Checker *checker, const Declaration *declaration) {
  SourceTypes types = {0};
  FOR_EACH (generic, declaration->generics) {
    SourceType *type = compound_type(checker, SOURCE_GENERIC, (SourceTypes){0});
    type->generic = generic;
    VECTOR_PUSH(checker->arena, types, type);
  }
  return types;
}

static bool is_abstract_alias(const SourceType *type) {
  return type->kind == SOURCE_UNKNOWN && type->declaration;
}

SourceType *instantiate_type(Checker *checker, SourceType *type, const Declaration *declaration,
                             SourceTypes arguments) {
  if (arguments.count == 0)
    return type;
  while (type->solution && !is_abstract_alias(type))
    type = type->solution;
  if (type->kind == SOURCE_GENERIC)
    FOR_EACH (generic, declaration->generics)
      if (generic == type->generic)
        return arguments.items[generic_index];
  if (type->arguments.count == 0)
    return type;
  SourceType *instance = arena_copy(checker->arena, type, sizeof *type);
  instance->arguments = (SourceTypes){0};
  FOR_EACH (argument, type->arguments)
    VECTOR_PUSH(checker->arena, instance->arguments,
                instantiate_type(checker, argument, declaration, arguments));
  if (type->solution)
    instance->solution = instantiate_type(checker, type->solution, declaration, arguments);
  return instance;
}

// A closure's own types are inferred along with the code around it, and so must not be copied.
static bool has_own_generics(const SourceType *type) {
  FOR_EACH (argument, type->arguments)
    if (source_type_resolve(argument)->generic != type->declaration->generics.items[argument_index])
      return false;
  return true;
}

SourceType *part_type(Checker *checker, SourceType *whole, SourceType *part) {
  whole = source_type_resolve(whole);
  return has_own_generics(whole) ? part
                                 : instantiate_type(checker, part, whole->declaration, whole->arguments);
}

SourceType *contents_type(Checker *checker, SourceType *address) {
  address = source_type_resolve(address);
  if (address->kind != SOURCE_MREF)
    return address->arguments.items[0];
  Locals parameters = address->declaration->signature->parameters;
  if (parameters.count == 0)
    return basic_type(checker, SOURCE_ERROR);
  return part_type(checker, address, parameters.items[0]->type);
}

SourceType *visible_type(const Checker *checker, SourceType *type) {
  while (type->solution && !(is_abstract_alias(type) && type->declaration->module != checker->module))
    type = type->solution;
  return type;
}

bool is_unit_type(SourceType *type) {
  type = source_type_resolve(type);
  return type->kind == SOURCE_TUPLE && type->arguments.count == 0;
}

bool is_address_type(SourceType *type) {
  SourceTypeKind kind = kind_of(type);
  return kind == SOURCE_REF || kind == SOURCE_MREF || kind == SOURCE_CELL || kind == SOURCE_ARRAY;
}

bool is_closure_of_kind(SourceType *type, FunctionKind kind) {
  type = source_type_resolve(type);
  return type->kind == SOURCE_CLOSURE && type->signature->kind == kind;
}

bool is_ghost_type(SourceType *type) {
  type = source_type_resolve(type);
  if (type->kind == SOURCE_FUNCTION) {
    while (type->kind == SOURCE_FUNCTION)
      type = source_type_resolve(VECTOR_LAST(type->arguments));
    return type->kind == SOURCE_SLPROP;
  }
  return type->kind == SOURCE_PERM || type->kind == SOURCE_INAME || type->kind == SOURCE_SLPROP ||
         type->kind == SOURCE_PROT || type->is_ghost_address || is_closure_of_kind(type, FUNCTION_GHOST);
}

static bool fits(SourceType *type, size_t depth, size_t *size);

// Fitting a closure also fits each closure among its parameters, and so visits all of them.
static bool inner_closures_fit(const Signature *signature, size_t depth, size_t *size) {
  FOR_EACH (parameter, signature->parameters)
    if (kind_of(parameter->type) == SOURCE_CLOSURE &&
        (++*size > MAXIMUM_TYPE_SIZE || !fits(parameter->type, depth + 1, size)))
      return false;
  return true;
}

static bool fits(SourceType *type, size_t depth, size_t *size) {
  for (;; type = type->solution) {
    if (depth > MAXIMUM_TYPE_DEPTH)
      return false;
    FOR_EACH (argument, type->arguments)
      if (++*size > MAXIMUM_TYPE_SIZE || !fits(argument, depth + 1, size))
        return false;
    if (!type->solution)
      return !type->signature || inner_closures_fit(type->signature, depth, size);
  }
}

bool is_within_limits(SourceType *type) {
  size_t size = 1;
  return fits(type, 1, &size);
}

void reject_large_type(Checker *checker, Span span) {
  FOR_EACH (error, checker->current->errors.list)
    if (error->code == CODE_LIMIT)
      return;
  Diagnostic *error = REJECT(checker, CODE_LIMIT, span, "this type is too large");
  set_cause(checker, error, "type size");
  diagnostic_remark(error, "note", "a type may have %d parts, nested %d deep", MAXIMUM_TYPE_SIZE,
                    MAXIMUM_TYPE_DEPTH);
}

const char *function_keyword(FunctionKind kind) {
  static const char *const keywords[] = {
      [FUNCTION_PURE] = "pure fn",  [FUNCTION_GHOST] = "ghost fn", [FUNCTION_ATOMIC] = "atomic fn",
      [FUNCTION_ACTION] = "action", [FUNCTION_PLAIN] = "fn",
  };
  return keywords[kind];
}

static void write_type(const Checker *checker, Text *text, SourceType *type);

static void write_list(const Checker *checker, Text *text, const char *open, SourceTypes types,
                       const char *close) {
  text_append(text, open);
  FOR_EACH (type, types) {
    text_append(text, type_index > 0 ? ", " : "");
    if (text->length > SHOWN_TYPE_LENGTH) {
      text_append(text, "...");
      break;
    }
    write_type(checker, text, type);
  }
  text_append(text, close);
}

static void write_applied(const Checker *checker, Text *text, const char *name, SourceTypes arguments) {
  text_append(text, name);
  if (arguments.count > 0)
    write_list(checker, text, "<", arguments, ">");
}

static void write_closure(const Checker *checker, Text *text, const Signature *signature) {
  text_format(text, "%s(", function_keyword(signature->kind));
  FOR_EACH (parameter, signature->parameters) {
    text_format(text, "%s%s%s", parameter_index > 0 ? ", " : "", parameter->is_implicit ? "?" : "",
                parameter->name);
    write_list(checker, text, ": ", SOURCE_TYPES(parameter->type), "");
  }
  text_append(text, ")");
  if (!is_unit_type(signature->result->type))
    write_list(checker, text, ": ", SOURCE_TYPES(signature->result->type), "");
}

static void write_type(const Checker *checker, Text *text, SourceType *type) {
  static const char *const names[] = {
      [SOURCE_BOOL] = "bool",     [SOURCE_INT] = "int",     [SOURCE_PERM] = "perm",
      [SOURCE_STRING] = "string", [SOURCE_INAME] = "iname", [SOURCE_SLPROP] = "slprop",
      [SOURCE_SEQ] = "seq",       [SOURCE_SET] = "set",     [SOURCE_MAP] = "map",
      [SOURCE_PROT] = "prot",     [SOURCE_REF] = "ref",     [SOURCE_CELL] = "cell",
      [SOURCE_ARRAY] = "array",   [SOURCE_UNKNOWN] = "_",   [SOURCE_ERROR] = "_",
  };
  type = visible_type(checker, type);
  SourceTypes arguments = type->arguments;
  text_append(text, type->is_ghost_address ? "g" : "");
  switch (type->kind) {
  case SOURCE_GENERIC:
    text_append(text, type->generic->name);
    break;
  case SOURCE_TUPLE:
    write_list(checker, text, "(", arguments, ")");
    break;
  case SOURCE_FUNCTION:
    arguments.count--;
    write_list(checker, text, "(", arguments, ") -> ");
    write_list(checker, text, "", SOURCE_TYPES(VECTOR_LAST(type->arguments)), "");
    break;
  case SOURCE_MREF:
    text_append(text, "mref<");
    write_applied(checker, text, type->declaration->name, arguments);
    text_append(text, ">");
    break;
  case SOURCE_CLOSURE:
    write_closure(checker, text, type->signature);
    break;
  default:
    if (type->is_number && !type->solution)
      text_append(text, "int");
    else
      write_applied(checker, text, type->declaration ? type->declaration->name : names[type->kind],
                    arguments);
  }
}

const char *show_type(const Checker *checker, SourceType *type) {
  Text text = {.arena = checker->arena};
  write_type(checker, &text, type);
  return text_string(&text);
}
