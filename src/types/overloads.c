// Operations whose meaning depends on the kind of a type, such as `!`, `len` and `.field`. When that type is
// not known yet, the use waits on the unknown; what still waits at the end gets the most usual kind.
#include "types/inference.h"
#include "types/shapes.h"

#include <string.h>

typedef enum {
  ADDRESS_EITHER,
  ADDRESS_CONCRETE,
  ADDRESS_GHOST
} AddressSort;

typedef struct {
  const char *description;
  uint32_t kinds;
  SourceTypeKind usual;
  AddressSort sort;
} OverloadRule;

#define KIND(name) (1u << SOURCE_##name)

static const OverloadRule rules[] = {
    [OVERLOAD_OWNED] = {"an address", KIND(REF) | KIND(MREF) | KIND(CELL) | KIND(ARRAY), SOURCE_REF,
                        ADDRESS_EITHER},
    [OVERLOAD_SHARED] = {"a `ref`, an `mref` or an array", KIND(REF) | KIND(MREF) | KIND(ARRAY), SOURCE_REF,
                         ADDRESS_EITHER},
    [OVERLOAD_READ] = {"a reference or a cell", KIND(REF) | KIND(MREF) | KIND(CELL), SOURCE_REF,
                       ADDRESS_EITHER},
    [OVERLOAD_EXCHANGED] = {"a `ref` or an `mref`", KIND(REF) | KIND(MREF), SOURCE_REF, ADDRESS_EITHER},
    [OVERLOAD_FREED] = {"a `ref`, a cell or an array", KIND(REF) | KIND(CELL) | KIND(ARRAY), SOURCE_REF,
                        ADDRESS_EITHER},
    [OVERLOAD_REF] = {"a `ref`", KIND(REF), SOURCE_REF, ADDRESS_CONCRETE},
    [OVERLOAD_GHOST_REF] = {"a `gref`", KIND(REF), SOURCE_REF, ADDRESS_GHOST},
    [OVERLOAD_MONOTONIC] = {"an `mref` or a `gmref`", KIND(MREF), SOURCE_UNKNOWN, ADDRESS_EITHER},
    [OVERLOAD_CELL] = {"a `cell` or a `gcell`", KIND(CELL), SOURCE_CELL, ADDRESS_EITHER},
    [OVERLOAD_CONCRETE_CELL] = {"a `cell`", KIND(CELL), SOURCE_CELL, ADDRESS_CONCRETE},
    [OVERLOAD_GHOST_CELL] = {"a `gcell`", KIND(CELL), SOURCE_CELL, ADDRESS_GHOST},
    [OVERLOAD_ARRAY] = {"an array", KIND(ARRAY), SOURCE_ARRAY, ADDRESS_EITHER},
    [OVERLOAD_SEQ] = {"a sequence", KIND(SEQ), SOURCE_SEQ, ADDRESS_EITHER},
    [OVERLOAD_SET] = {"a set", KIND(SET), SOURCE_SET, ADDRESS_EITHER},
    [OVERLOAD_MAP] = {"a map", KIND(MAP), SOURCE_MAP, ADDRESS_EITHER},
    [OVERLOAD_PROT] = {"a protocol", KIND(PROT), SOURCE_PROT, ADDRESS_EITHER},
    [OVERLOAD_MEASURED] = {"a sequence, an array, a set or a map",
                           KIND(SEQ) | KIND(ARRAY) | KIND(SET) | KIND(MAP), SOURCE_SEQ, ADDRESS_EITHER},
    [OVERLOAD_INDEXED] = {"a sequence, an array or a map", KIND(SEQ) | KIND(ARRAY) | KIND(MAP), SOURCE_SEQ,
                          ADDRESS_EITHER},
    [OVERLOAD_UPDATED] = {"a sequence or a map", KIND(SEQ) | KIND(MAP), SOURCE_SEQ, ADDRESS_EITHER},
    [OVERLOAD_SLICED] = {"a sequence or an array", KIND(SEQ) | KIND(ARRAY), SOURCE_SEQ, ADDRESS_EITHER},
    [OVERLOAD_JOINED] = {"sequences or strings", KIND(SEQ) | KIND(STRING), SOURCE_SEQ, ADDRESS_EITHER},
    [OVERLOAD_KEYED] = {"a set or a map", KIND(SET) | KIND(MAP), SOURCE_SET, ADDRESS_EITHER},
    [OVERLOAD_SEARCHED] = {"a set, a map or a string", KIND(SET) | KIND(MAP) | KIND(STRING), SOURCE_SET,
                           ADDRESS_EITHER},
    [OVERLOAD_FIELD] = {"a struct or a tuple", 0, SOURCE_UNKNOWN, ADDRESS_EITHER},

};

static void give_up(Inference *inference, const Constraint *constraint) {
  SourceType *error = basic_type(inference->checker, SOURCE_ERROR);
  if (constraint->key)
    unify_types(inference, constraint->key, error, constraint->span);
  if (constraint->element)
    unify_types(inference, constraint->element, error, constraint->span);
}

static void reject_field(Inference *inference, SourceType *type, const char *name, Span span) {
  Checker *checker = inference->checker;
  Diagnostic *error =
      REJECT(checker, CODE_TYPE, span, "`%s` has no field `%s`", show_type(checker, type), name);
  if (type->kind == SOURCE_REF || type->kind == SOURCE_MREF) {
    diagnostic_remark(error, "help", "read the reference first: `(!r).%s`", name);
  } else if (type->kind == SOURCE_DATA) {
    Suggestion suggestion = {.written = name};
    FOR_EACH (field, type->declaration->fields)
      consider_name(&suggestion, field->name);
    remark_suggestion(error, &suggestion);
  } else if (strcmp(name, "len") == 0 || strcmp(name, "length") == 0 || strcmp(name, "size") == 0) {
    diagnostic_remark(error, "help", "write `len(...)`");
  }
}

long resolve_field(Inference *inference, SourceType *structure, const char *name, Span span) {
  Checker *checker = inference->checker;
  SourceType *type = known_type(inference, structure);
  if (type->kind == SOURCE_ERROR)
    return -1;
  if (type->kind == SOURCE_DATA && !sees_definition(checker, type->declaration)) {
    Diagnostic *error = REJECT(checker, CODE_NAME, span, "the fields of `%s` are hidden outside `%s`",
                               type->declaration->name, type->declaration->module->name);
    diagnostic_label(error, type->declaration->name_span, "declared here");
    return -1;
  }
  long index = type->kind == SOURCE_DATA ? find_field(checker, type->declaration, name) : -1;
  if (index < 0)
    reject_field(inference, type, name, span);
  return index;
}

static SourceType *field_type(Inference *inference, const Constraint *constraint, SourceType *subject) {
  Checker *checker = inference->checker;
  const Expr *expr = constraint->expr;
  if (expr->name) {
    long index = resolve_field(inference, subject, expr->name, expr->span);
    return index < 0 ? NULL : part_type(checker, subject, subject->declaration->fields.items[index]->type);
  }
  if (subject->kind == SOURCE_TUPLE && expr->index < subject->arguments.count)
    return subject->arguments.items[expr->index];
  REJECT(checker, CODE_TYPE, expr->span, "`%s` has no component %u", show_type(checker, subject),
         expr->index);
  return NULL;
}

static bool admits(const OverloadRule *rule, const SourceType *subject) {
  AddressSort sort = subject->is_ghost_address ? ADDRESS_GHOST : ADDRESS_CONCRETE;
  return (rule->kinds & 1u << subject->kind) && (rule->sort == ADDRESS_EITHER || rule->sort == sort);
}

static const char *advice_for(const Constraint *constraint, const SourceType *subject) {
  Overload overload = constraint->overload;
  if (overload == OVERLOAD_READ && subject->kind == SOURCE_BOOL && strcmp(constraint->operation, "`!`") == 0)
    return "`!` reads a reference; negation is `not`";
  if (overload == OVERLOAD_READ && subject->kind == SOURCE_ARRAY)
    return "an array is read and written by element: `a[i]`";
  if (overload == OVERLOAD_FREED && subject->kind == SOURCE_MREF)
    return "a monotonic reference is never freed, so that what was observed of it stays true";
  if (overload == OVERLOAD_GHOST_CELL && subject->kind == SOURCE_CELL)
    return "a concrete cell is changed by `:=` or `cell_modify`";
  if (overload == OVERLOAD_SEARCHED && subject->kind == SOURCE_SEQ)
    return "`count(s, x)` says how often a sequence has an element";
  if (subject->kind == SOURCE_REF && !(rules[overload].kinds & (KIND(MREF) | KIND(CELL) | KIND(REF))))
    return "read the reference with `!`";
  return NULL;
}

static void reject_subject(Inference *inference, const Constraint *constraint, SourceType *subject) {
  Checker *checker = inference->checker;
  Diagnostic *error =
      REJECT(checker, CODE_TYPE, constraint->span, "%s needs %s, but this is `%s`", constraint->operation,
             rules[constraint->overload].description, show_type(checker, subject));
  const char *advice = advice_for(constraint, subject);
  if (advice)
    diagnostic_remark(error, "help", "%s", advice);
}

static SourceType *key_type(Checker *checker, SourceType *subject) {
  if (subject->kind == SOURCE_SET || subject->kind == SOURCE_MAP)
    return subject->arguments.items[0];
  return subject->kind == SOURCE_STRING ? subject : basic_type(checker, SOURCE_INT);
}

static SourceType *element_type(Checker *checker, const Constraint *constraint, SourceType *subject) {
  if (subject->kind == SOURCE_STRING)
    return subject;
  bool is_owned = constraint->overload == OVERLOAD_OWNED || constraint->overload == OVERLOAD_SHARED;
  if (is_owned && subject->kind == SOURCE_ARRAY)
    return compound_type(checker, SOURCE_SEQ, subject->arguments);
  return is_address_type(subject) ? contents_type(checker, subject) : VECTOR_LAST(subject->arguments);
}

// Returns false after an error.
static bool apply_constraint(Inference *inference, const Constraint *constraint, SourceType *subject) {
  Checker *checker = inference->checker;
  if (constraint->overload == OVERLOAD_FIELD) {
    SourceType *type = field_type(inference, constraint, subject);
    return type && !expect_type(inference, constraint->span, type, constraint->element);
  }
  if (!admits(&rules[constraint->overload], subject)) {
    reject_subject(inference, constraint, subject);
    return false;
  }
  if (constraint->key)
    expect_type(inference, constraint->span, constraint->key, key_type(checker, subject));
  if (constraint->element)
    expect_type(inference, constraint->span, element_type(checker, constraint, subject), constraint->element);
  return true;
}

static void wait_on(Inference *inference, SourceType *unknown, Constraint *constraint) {
  Constraints *waiting = map_get(&inference->waiting, pointer_key(unknown));
  if (!waiting) {
    waiting = ARENA_NEW(inference->arena, Constraints);
    map_put(inference->arena, &inference->waiting, pointer_key(unknown), waiting);
  }
  VECTOR_PUSH(inference->arena, *waiting, constraint);
}

static void try_constraint(Inference *inference, Constraint *constraint) {
  SourceType *subject = known_type(inference, constraint->subject);
  if (constraint->is_settled)
    return;
  if (is_unsolved(inference, subject) && !subject->is_number) {
    wait_on(inference, subject, constraint);
    return;
  }
  constraint->is_settled = true;
  if (subject->kind == SOURCE_ERROR || !apply_constraint(inference, constraint, subject))
    give_up(inference, constraint);
}

void require_overload(Inference *inference, Constraint use) {
  Constraint *constraint = arena_copy(inference->arena, &use, sizeof use);
  try_constraint(inference, constraint);
  if (!constraint->is_settled)
    VECTOR_PUSH(inference->arena, inference->constraints, constraint);
}

// Settling one constraint can make others ready. They join the queue, so that the stack stays shallow.
void settle_ready_constraints(Inference *inference) {
  if (inference->is_settling)
    return;
  inference->is_settling = true;
  for (size_t i = 0; i < inference->ready.count; i++)
    try_constraint(inference, inference->ready.items[i]);
  inference->ready.count = 0;
  inference->is_settling = false;
}

void assume_usual_kind(Inference *inference, Overload overload, SourceType *subject, Span span) {
  const OverloadRule *rule = &rules[overload];
  SourceType *type = compound_type(inference->checker, rule->usual, (SourceTypes){0});
  type->is_ghost_address = rule->sort == ADDRESS_GHOST;
  size_t arity = rule->usual == SOURCE_MAP ? 2 : 1;
  for (size_t i = 0; i < arity; i++)
    VECTOR_PUSH(inference->arena, type->arguments, fresh_unknown(inference));
  expect_type(inference, span, subject, type);
}

void settle_all_constraints(Inference *inference) {
  Checker *checker = inference->checker;
  FOR_EACH (constraint, inference->constraints) {
    try_constraint(inference, constraint);
    if (!constraint->is_settled && rules[constraint->overload].usual != SOURCE_UNKNOWN)
      assume_usual_kind(inference, constraint->overload, constraint->subject, constraint->span);
  }
  FOR_EACH (constraint, inference->constraints)
    if (!constraint->is_settled && !is_rejected(checker->current)) {
      Diagnostic *error = REJECT(checker, CODE_TYPE, constraint->span, "the type of this cannot be inferred");
      diagnostic_remark(error, "help", "%s needs %s; annotate the variable with its type",
                        constraint->operation, rules[constraint->overload].description);
    }
  inference->constraints.count = 0;
}
