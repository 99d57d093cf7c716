// The shapes of declarations: their generics, fields, variants and signatures, and the members of a PCM.
#include "types/shapes.h"

#include "types/namespaces.h"
#include "types/type_forms.h"

#include <string.h>

void declare_local(Checker *checker, Local *local, SourceType *type) {
  local->id = (uint32_t)checker->scope_ends.count;
  local->type = type;
  VECTOR_PUSH(checker->arena, checker->scope_ends, 0);
}

long find_field(const Checker *checker, const Declaration *structure, const char *name) {
  Local **place = map_get(&summary_of(checker, structure)->members, pointer_key(name));
  return place ? place - structure->fields.items : -1;
}

static void check_generics(Checker *checker, const Declaration *declaration) {
  Map seen = {0};
  FOR_EACH (generic, declaration->generics) {
    if (map_get(&seen, pointer_key(generic->name)))
      REJECT(checker, CODE_NAME, generic->span, "two type parameters are named `%s`", generic->name);
    map_put(checker->arena, &seen, pointer_key(generic->name), generic);
  }
}

static void forbid_implicits(Checker *checker, Locals locals) {
  FOR_EACH (local, locals)
    if (local->is_implicit)
      REJECT(checker, CODE_TYPE, local->span,
             "`?%s` cannot be implicit, as there is no ownership to find it from", local->name);
}

static void resolve_fields(Checker *checker, Declaration *structure) {
  FOR_EACH (field, structure->fields) {
    if (find_field(checker, structure, field->name) >= 0)
      REJECT(checker, CODE_NAME, field->span, "two fields are named `%s`", field->name);
    else
      map_put(checker->arena, &checker->current->members, pointer_key(field->name),
              &structure->fields.items[field_index]);
    declare_local(checker, field, resolve_annotation(checker, field->annotation));
  }
  forbid_implicits(checker, structure->fields);
}

static void resolve_variants(Checker *checker, Declaration *enumeration) {
  FOR_EACH (variant, enumeration->variants)
    FOR_EACH (annotation, variant->annotations)
      VECTOR_PUSH(checker->arena, variant->types, resolve_annotation(checker, annotation));
}

static void check_foreign_signature(Checker *checker, const Signature *signature) {
  FOR_EACH (parameter, signature->parameters)
    if (parameter->is_ghost)
      REJECT(checker, CODE_TYPE, parameter->span, "C cannot take the ghost parameter `%s`", parameter->name);
  if (signature->has_ghost_result)
    REJECT(checker, CODE_TYPE, signature->result->span, "C cannot return a ghost result");
}

static void resolve_callable(Checker *checker, Declaration *declaration) {
  Signature *signature = declaration->signature;
  resolve_signature(checker, signature);
  if (!is_procedure(declaration))
    forbid_implicits(checker, signature->parameters);
  if (declaration->library)
    check_foreign_signature(checker, signature);
  if (declaration->kind == DECLARATION_PREDICATE)
    signature->result->type = basic_type(checker, SOURCE_SLPROP);
  if (declaration->kind == DECLARATION_PROTOCOL)
    declaration->type = resolve_annotation(checker, declaration->annotation);
  if (declaration->kind == DECLARATION_PREORDER) {
    signature->result->type = basic_type(checker, SOURCE_BOOL);
    if (signature->parameters.count != 2)
      REJECT(checker, CODE_TYPE, declaration->name_span, "a preorder relates two values, before and after");
  }
}

static const struct {
  const char *name;
  size_t arity;
  const char *form;
} pcm_members[] = {{"one", 0, "one"}, {"composable", 2, "composable(a, b)"}, {"op", 2, "op(a, b)"}};

static void order_members(Checker *checker, Declaration *instance) {
  Declaration **ordered = ARENA_ARRAY(checker->arena, Declaration *, ARRAY_LENGTH(pcm_members));
  FOR_EACH (member, instance->members) {
    size_t place = 0;
    while (place < ARRAY_LENGTH(pcm_members) && strcmp(pcm_members[place].name, member->name) != 0)
      place++;
    if (place == ARRAY_LENGTH(pcm_members))
      REJECT(checker, CODE_NAME, member->name_span, "a PCM has `one`, `composable` and `op`, but no `%s`",
             member->name);
    else if (ordered[place])
      REJECT(checker, CODE_NAME, member->name_span, "`%s` is defined twice", member->name);
    else if (member->signature->parameters.count != pcm_members[place].arity)
      REJECT(checker, CODE_TYPE, member->name_span, "expected `%s = ...`", pcm_members[place].form);
    else
      ordered[place] = member;
  }
  for (size_t place = 0; place < ARRAY_LENGTH(pcm_members) && !is_rejected(checker->current); place++)
    if (!ordered[place])
      REJECT(checker, CODE_NAME, instance->name_span, "this PCM lacks `%s = ...;`", pcm_members[place].form);
  if (!is_rejected(checker->current))
    instance->members = (Declarations){ordered, ARRAY_LENGTH(pcm_members), 0};
}

static void attach_instance(Checker *checker, Declaration *instance) {
  Declaration *carrier = own_type(checker, checker->module, instance->name);
  if (!carrier || !is_datatype(carrier)) {
    REJECT(checker, CODE_NAME, instance->name_span, "`%s` is not a struct or enum of this module",
           instance->name);
  } else if (carrier->pcm) {
    Diagnostic *error =
        REJECT(checker, CODE_NAME, instance->name_span, "`%s` is a PCM already", instance->name);
    diagnostic_label(error, carrier->pcm->name_span, "made one here");
  } else if (carrier->generics.count != instance->generics.count) {
    REJECT(checker, CODE_TYPE, instance->name_span,
           "`%s` has %zu type parameter%s, and its PCM needs as many", carrier->name, carrier->generics.count,
           plural(carrier->generics.count));
  } else {
    carrier->pcm = instance;
    instance->pcm = carrier;
  }
}

static void resolve_instance(Checker *checker, Declaration *instance) {
  attach_instance(checker, instance);
  order_members(checker, instance);
  instance->type = instance->pcm
                       ? declared_type(checker, SOURCE_DATA, instance->pcm, generic_types(checker, instance))
                       : basic_type(checker, SOURCE_ERROR);
  FOR_EACH (member, instance->members) {
    resolve_signature(checker, member->signature);
    FOR_EACH (parameter, member->signature->parameters)
      if (!parameter->type)
        parameter->type = instance->type;
    bool is_test = strcmp(member->name, "composable") == 0;
    SourceType *result = is_test ? basic_type(checker, SOURCE_BOOL) : instance->type;
    member->signature->result->type =
        is_rejected(checker->current) ? basic_type(checker, SOURCE_ERROR) : result;
  }
}

static void check_visibility(Checker *checker, const Declaration *declaration) {
  DeclarationKind kind = declaration->kind;
  if (declaration->visibility == VISIBILITY_ABSTRACT &&
      (kind == DECLARATION_PCM || kind == DECLARATION_PREORDER || kind == DECLARATION_PROTOCOL))
    REJECT(checker, CODE_TYPE, declaration->name_span,
           "only a type, a `pred` or a function can be `abstract`");
  if (declaration->visibility == VISIBILITY_PRIVATE && kind == DECLARATION_PCM)
    REJECT(checker, CODE_TYPE, declaration->name_span,
           "a PCM is as visible as its type, and cannot be `private`");
}

void resolve_shapes(Checker *checker) {
  FOR_EACH (declaration, checker->module->declarations) {
    checker->current = summary_of(checker, declaration);
    check_generics(checker, declaration);
    check_visibility(checker, declaration);
    if (declaration->kind == DECLARATION_ALIAS)
      resolve_annotation(checker, declaration->annotation);
    else if (declaration->kind == DECLARATION_STRUCT)
      resolve_fields(checker, declaration);
    else if (declaration->kind == DECLARATION_ENUM)
      resolve_variants(checker, declaration);
    else if (declaration->kind == DECLARATION_PCM)
      resolve_instance(checker, declaration);
    else
      resolve_callable(checker, declaration);
  }
}
