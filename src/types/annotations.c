// From the syntax of a type to its meaning. Aliases are expanded here.
#include "types/namespaces.h"
#include "types/shapes.h"
#include "types/type_forms.h"

#include <string.h>

typedef struct {
  const char *name;
  size_t arity;
  SourceTypeKind kind;
  bool is_ghost_address;
} BuiltinType;

static const BuiltinType builtin_types[] = {
    {"bool", 0, SOURCE_BOOL, false},   {"int", 0, SOURCE_INT, false},
    {"perm", 0, SOURCE_PERM, false},   {"string", 0, SOURCE_STRING, false},
    {"iname", 0, SOURCE_INAME, false}, {"slprop", 0, SOURCE_SLPROP, false},
    {"seq", 1, SOURCE_SEQ, false},     {"set", 1, SOURCE_SET, false},
    {"map", 2, SOURCE_MAP, false},     {"prot", 1, SOURCE_PROT, false},
    {"ref", 1, SOURCE_REF, false},     {"gref", 1, SOURCE_REF, true},
    {"mref", 1, SOURCE_MREF, false},   {"gmref", 1, SOURCE_MREF, true},
    {"cell", 1, SOURCE_CELL, false},   {"gcell", 1, SOURCE_CELL, true},
    {"array", 1, SOURCE_ARRAY, false},
};

// `depth` counts the levels above, through aliases too.
static SourceType *resolve(Checker *checker, TypeSyntax *syntax, size_t depth);

static SourceType *error_type(Checker *checker) {
  return basic_type(checker, SOURCE_ERROR);
}

static SourceTypes resolve_arguments(Checker *checker, TypeSyntax *syntax, size_t depth) {
  SourceTypes types = {0};
  FOR_EACH (argument, syntax->arguments)
    VECTOR_PUSH(checker->arena, types, resolve(checker, argument, depth + 1));
  return types;
}

static bool has_arity(Checker *checker, TypeSyntax *syntax, size_t arity) {
  if (syntax->arguments.count != arity)
    REJECT(checker, CODE_TYPE, syntax->span, "`%s` takes %zu type argument%s, not %zu", syntax->path.name,
           arity, plural(arity), syntax->arguments.count);
  return syntax->arguments.count == arity;
}

static bool is_sized_integer(const TypeSyntax *syntax) {
  static const char *const names[] = {"i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"};
  if (syntax->kind == TYPE_SYNTAX_NAMED && !syntax->path.qualifier && syntax->arguments.count == 0)
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
      if (strcmp(syntax->path.name, names[i]) == 0)
        return true;
  return false;
}

static SourceType *reject_unknown_type(Checker *checker, TypeSyntax *syntax) {
  if (is_sized_integer(syntax)) {
    Diagnostic *error = REJECT(checker, CODE_NAME, syntax->span,
                               "`%s` is only for the signature of an `extern`", syntax->path.name);
    diagnostic_remark(error, "help", "write `int`");
    return error_type(checker);
  }
  Suggestion suggestion = {.written = syntax->path.name};
  FOR_EACH (generic, checker->current->declaration->generics)
    consider_name(&suggestion, generic->name);
  for (size_t i = 0; i < ARRAY_LENGTH(builtin_types); i++)
    consider_name(&suggestion, builtin_types[i].name);
  reject_unknown_name(checker, SPACE_TYPES, syntax->path, "type", suggestion);
  return error_type(checker);
}

static SourceType *resolve_alias(Checker *checker, Declaration *alias, Span use, size_t depth) {
  Summary *summary = summary_of(checker, alias);
  if (summary->is_resolving) {
    Diagnostic *error = REJECT(checker, CODE_POSITIVITY, use, "the alias `%s` is recursive", alias->name);
    diagnostic_remark(error, "help", "only a `struct` or an `enum` can contain itself");
    return error_type(checker);
  }
  if (alias->type)
    return alias->type;
  Summary *user = checker->current;
  checker->current = summary;
  summary->is_resolving = true;
  alias->type = resolve(checker, alias->annotation, depth + 1);
  summary->is_resolving = false;
  checker->current = user;
  return alias->type;
}

static SourceType *resolve_declared(Checker *checker, TypeSyntax *syntax, Declaration *declaration,
                                    size_t depth) {
  if (declaration->kind == DECLARATION_PREORDER) {
    REJECT(checker, CODE_TYPE, syntax->span,
           "`%s` is a preorder, not a type; `mref<%s>` is a reference under it", declaration->name,
           declaration->name);
    return error_type(checker);
  }
  if (!has_arity(checker, syntax, declaration->generics.count))
    return error_type(checker);
  SourceTypes arguments = resolve_arguments(checker, syntax, depth);
  if (declaration->kind != DECLARATION_ALIAS)
    return declared_type(checker, SOURCE_DATA, declaration, arguments);
  SourceType *definition = resolve_alias(checker, declaration, syntax->span, depth);
  SourceType *expansion = instantiate_type(checker, definition, declaration, arguments);
  if (declaration->visibility != VISIBILITY_ABSTRACT || kind_of(expansion) == SOURCE_ERROR)
    return expansion;
  SourceType *veil = declared_type(checker, SOURCE_UNKNOWN, declaration, arguments);
  veil->solution = expansion;
  return veil;
}

static SourceType *resolve_monotonic(Checker *checker, TypeSyntax *order, size_t depth) {
  Entity *entity = order->kind == TYPE_SYNTAX_NAMED ? peek_entity(checker, SPACE_TYPES, order->path) : NULL;
  if (!entity || entity->declaration->kind != DECLARATION_PREORDER) {
    if (kind_of(resolve(checker, order, depth + 1)) != SOURCE_ERROR)
      REJECT(checker, CODE_TYPE, order->span, "expected the name of a `preorder`, found a type");
    return NULL;
  }
  if (!find_entity(checker, SPACE_TYPES, order->path) ||
      !has_arity(checker, order, entity->declaration->generics.count))
    return NULL;
  return declared_type(checker, SOURCE_MREF, entity->declaration, resolve_arguments(checker, order, depth));
}

static SourceType *resolve_builtin(Checker *checker, TypeSyntax *syntax, const BuiltinType *builtin,
                                   size_t depth) {
  if (!has_arity(checker, syntax, builtin->arity))
    return error_type(checker);
  if (builtin->arity == 0)
    return basic_type(checker, builtin->kind);
  SourceType *type = builtin->kind == SOURCE_MREF
                         ? resolve_monotonic(checker, syntax->arguments.items[0], depth)
                         : compound_type(checker, builtin->kind, resolve_arguments(checker, syntax, depth));
  if (!type)
    return error_type(checker);
  type->is_ghost_address = builtin->is_ghost_address;
  return type;
}

static SourceType *resolve_named(Checker *checker, TypeSyntax *syntax, size_t depth) {
  Declaration *home = checker->current->declaration;
  Path path = syntax->path;
  FOR_EACH (generic, home->generics)
    if (!path.qualifier && generic->name == path.name)
      return has_arity(checker, syntax, 0) ? generic_types(checker, home).items[generic_index]
                                           : error_type(checker);
  if (peek_entity(checker, SPACE_TYPES, path)) {
    Entity *entity = find_entity(checker, SPACE_TYPES, path);
    return entity ? resolve_declared(checker, syntax, entity->declaration, depth) : error_type(checker);
  }
  for (size_t i = 0; !path.qualifier && i < ARRAY_LENGTH(builtin_types); i++)
    if (strcmp(builtin_types[i].name, path.name) == 0)
      return resolve_builtin(checker, syntax, &builtin_types[i], depth);
  return reject_unknown_type(checker, syntax);
}

static bool is_named(const TypeSyntax *syntax, const char *name, size_t arity) {
  return syntax->kind == TYPE_SYNTAX_NAMED && !syntax->path.qualifier &&
         strcmp(syntax->path.name, name) == 0 && syntax->arguments.count == arity;
}

// The types of an `extern` say how to call C, so they are never aliases.
static SourceType *resolve_foreign(Checker *checker, TypeSyntax *syntax, bool is_parameter) {
  SourceType *integer = basic_type(checker, SOURCE_INT);
  if (is_sized_integer(syntax))
    return integer;
  if (is_named(syntax, "bool", 0))
    return basic_type(checker, SOURCE_BOOL);
  if (is_named(syntax, "string", 0))
    return basic_type(checker, SOURCE_STRING);
  bool is_ref = is_named(syntax, "ref", 1);
  if (is_parameter && (is_ref || is_named(syntax, "array", 1)) &&
      is_sized_integer(syntax->arguments.items[0]))
    return compound_type(checker, is_ref ? SOURCE_REF : SOURCE_ARRAY, SOURCE_TYPES(integer));
  Diagnostic *error =
      REJECT(checker, CODE_TYPE, syntax->span, "C cannot %s this type", is_parameter ? "take" : "return");
  diagnostic_remark(error, "help", "use `i8` to `i64`, `u8` to `u64`, `bool` or `string`%s",
                    is_parameter ? ", or a `ref` or `array` of one of those integers" : ", or no result");
  return error_type(checker);
}

static SourceType *resolve_in_signature(Checker *checker, Signature *signature, TypeSyntax *syntax,
                                        bool is_parameter, size_t depth) {
  Declaration *home = checker->current->declaration;
  if (home->library && home->signature == signature)
    return resolve_foreign(checker, syntax, is_parameter);
  return resolve(checker, syntax, depth + 1);
}

static void resolve_signature_at(Checker *checker, Signature *signature, size_t depth) {
  bool is_ghost = signature->kind == FUNCTION_GHOST;
  Map seen = {0};
  FOR_EACH (parameter, signature->parameters) {
    if (map_get(&seen, pointer_key(parameter->name)))
      REJECT(checker, CODE_NAME, parameter->span, "two parameters are named `%s`", parameter->name);
    map_put(checker->arena, &seen, pointer_key(parameter->name), parameter);
    TypeSyntax *syntax = parameter->annotation;
    declare_local(checker, parameter,
                  syntax ? resolve_in_signature(checker, signature, syntax, true, depth) : NULL);
    parameter->is_ghost |=
        parameter->is_implicit || is_ghost || (syntax && is_closure_of_kind(parameter->type, FUNCTION_GHOST));
  }
  TypeSyntax *syntax = signature->result_annotation;
  signature->result = ARENA_NEW(checker->arena, Local);
  signature->result->name = intern(checker->names, "result");
  signature->result->is_ghost = is_ghost || signature->has_ghost_result;
  signature->result->span = syntax ? syntax->span : signature->span;
  declare_local(checker, signature->result,
                syntax ? resolve_in_signature(checker, signature, syntax, false, depth) : checker->unit);
}

static SourceType *resolve_form(Checker *checker, TypeSyntax *syntax, size_t depth) {
  Declaration *home = checker->current->declaration;
  switch (syntax->kind) {
  case TYPE_SYNTAX_TUPLE:
    return compound_type(checker, SOURCE_TUPLE, resolve_arguments(checker, syntax, depth));
  case TYPE_SYNTAX_FUNCTION:
    return compound_type(checker, SOURCE_FUNCTION, resolve_arguments(checker, syntax, depth));
  case TYPE_SYNTAX_CLOSURE:
    resolve_signature_at(checker, syntax->signature, depth);
    return closure_type(checker, syntax->signature, home, generic_types(checker, home));
  default:
    return resolve_named(checker, syntax, depth);
  }
}

static SourceType *resolve(Checker *checker, TypeSyntax *syntax, size_t depth) {
  SourceType *type = depth <= MAXIMUM_TYPE_DEPTH ? resolve_form(checker, syntax, depth) : NULL;
  if (type && is_within_limits(type))
    return type;
  reject_large_type(checker, syntax->span);
  return error_type(checker);
}

SourceType *resolve_annotation(Checker *checker, TypeSyntax *syntax) {
  Declaration *home = checker->current->declaration;
  if (home->kind == DECLARATION_ALIAS && home->annotation == syntax)
    return resolve_alias(checker, home, syntax->span, 0);
  return resolve(checker, syntax, 0);
}

void resolve_signature(Checker *checker, Signature *signature) {
  resolve_signature_at(checker, signature, 0);
}
