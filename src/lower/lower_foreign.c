// Externs: the C types of their parameters, and what those types add to their contracts.
#include "lower/context.h"

#include <string.h>

typedef struct {
  const char *name;
  unsigned bits; // 0 for what is not an integer.
  bool is_signed;
} ScalarLayout;

static const ScalarLayout SCALARS[] = {
    [FOREIGN_VOID] = {"()", 0, false},       [FOREIGN_BOOL] = {"bool", 0, false},
    [FOREIGN_STRING] = {"string", 0, false}, [FOREIGN_I8] = {"i8", 8, true},
    [FOREIGN_I16] = {"i16", 16, true},       [FOREIGN_I32] = {"i32", 32, true},
    [FOREIGN_I64] = {"i64", 64, true},       [FOREIGN_U8] = {"u8", 8, false},
    [FOREIGN_U16] = {"u16", 16, false},      [FOREIGN_U32] = {"u32", 32, false},
    [FOREIGN_U64] = {"u64", 64, false},
};

static ForeignScalar foreign_scalar(const TypeSyntax *annotation) {
  if (annotation && annotation->kind == TYPE_SYNTAX_NAMED)
    for (size_t index = 0; index < ARRAY_LENGTH(SCALARS); index++)
      if (strcmp(annotation->path.name, SCALARS[index].name) == 0)
        return (ForeignScalar)index;
  return FOREIGN_VOID;
}

static ForeignType foreign_type(const Local *parameter) {
  SourceTypeKind kind = source_type_resolve(parameter->type)->kind;
  if (kind != SOURCE_REF && kind != SOURCE_ARRAY)
    return (ForeignType){foreign_scalar(parameter->annotation), FOREIGN_BY_VALUE};
  ForeignScalar element = foreign_scalar(parameter->annotation->arguments.items[0]);
  return (ForeignType){element, kind == SOURCE_REF ? FOREIGN_BY_REF : FOREIGN_BY_ARRAY};
}

static const char *library_path(Arena *arena, const Declaration *declaration) {
  const char *library = declaration->library;
  const char *source = declaration->module->path;
  const char *last_slash = strrchr(source, '/');
  if (library[0] == '/' || !strchr(library, '/') || !last_slash)
    return library;
  return arena_format(arena, "%.*s/%s", (int)(last_slash - source), source, library);
}

const Foreign *lower_foreign(Lowering *lowering, const Declaration *declaration) {
  Foreign *foreign = ARENA_NEW(lowering->arena, Foreign);
  foreign->library = library_path(lowering->arena, declaration);
  foreign->symbol = declaration->name;
  FOR_EACH (parameter, declaration->signature->parameters)
    VECTOR_PUSH(lowering->arena, foreign->parameters, foreign_type(parameter));
  foreign->result = foreign_scalar(declaration->signature->result_annotation);
  return foreign;
}

static Term *in_range(Logic *logic, ScalarLayout layout, Term *value) {
  mpq_t bound;
  mpq_init(bound);
  mpz_setbit(mpq_numref(bound), layout.bits - layout.is_signed);
  mpq_neg(bound, bound);
  Term *lowest = layout.is_signed ? term_number(logic, value->type, bound) : term_integer(logic, 0);
  mpz_com(mpq_numref(bound), mpq_numref(bound));
  Term *highest = term_number(logic, value->type, bound);
  mpq_clear(bound);
  Term *above = term_binary(logic, TERM_LESS_EQUAL, lowest, value);
  return term_and(logic, above, term_binary(logic, TERM_LESS_EQUAL, value, highest));
}

// That a value, or each element of a sequence, fits the C type.
static Term *fits(Logic *logic, ForeignScalar scalar, Term *value) {
  if (scalar == FOREIGN_STRING)
    return term_not(logic, term_binary(logic, TERM_CONTAINS, value, term_string(logic, "", 1)));
  if (SCALARS[scalar].bits == 0)
    return term_boolean(logic, true);
  if (value->type->kind != TYPE_SEQ)
    return in_range(logic, SCALARS[scalar], value);
  Variable *index = variable_create(logic, "i", type_basic(logic, TYPE_INT), VARIABLE_GHOST);
  Term *element = in_range(logic, SCALARS[scalar], term_binary(logic, TERM_INDEX, value, index->term));
  Term *body = term_implies(logic, index_in_bounds(logic, value, index->term), element);
  return term_quantify(logic, TERM_FORALL, (Variables){&index, 1, 0}, body);
}

static void add_fact(Context *context, Region *region, Term *fact, Span span) {
  if (!term_is_true(fact))
    region_add(context, region, term_unary(context->logic, TERM_PURE, fact), outline_leaf(context, span));
}

// The contents of a pointer fit wherever this side of the contract owns them.
static void add_contents(Context *context, Region *region, const Local *parameter) {
  Logic *logic = context->logic;
  Reading contents = find_stated_contents(context, scope_lookup(&context->scope, parameter));
  if (!contents.value)
    return;
  Term *fact = fits(logic, foreign_type(parameter).scalar, contents.value);
  add_fact(context, region, term_implies(logic, contents.condition, fact), parameter->span);
}

void add_foreign_requirements(Context *context, Region *region, const Declaration *declaration) {
  FOR_EACH (parameter, declaration->signature->parameters) {
    ForeignType type = foreign_type(parameter);
    Term *value = scope_lookup(&context->scope, parameter);
    if (type.passing == FOREIGN_BY_VALUE)
      add_fact(context, region, fits(context->logic, type.scalar, value), parameter->span);
    else
      add_contents(context, region, parameter);
  }
}

void add_foreign_guarantees(Context *context, Region *region, const Declaration *declaration) {
  const Signature *signature = declaration->signature;
  FOR_EACH (parameter, signature->parameters)
    if (foreign_type(parameter).passing != FOREIGN_BY_VALUE)
      add_contents(context, region, parameter);
  if (!signature->result_annotation)
    return;
  Term *result = scope_lookup(&context->scope, signature->result);
  Term *fact = fits(context->logic, foreign_scalar(signature->result_annotation), result);
  add_fact(context, region, fact, signature->result_annotation->span);
}
