// Reads values out of a model, in source syntax. Nothing here is trusted.
#include "base/text.h"
#include "logic/smt_context.h"

enum {
  LONGEST_SEQUENCE = 8,
  SHORT_SEQUENCE = 3,
  MOST_PARTS = 64, // Of one value.
  DEEPEST_BOUND = 3,
};

typedef struct {
  Smt *smt;
  Z3_model model;
  Text text;
  size_t parts;
} Printer;

static void bound_value(Smt *smt, Formulas *bounds, Type *type, Z3_ast value, long limit, unsigned depth);

static void bound_sequence(Smt *smt, Formulas *bounds, Type *type, Z3_ast value, long limit, unsigned depth) {
  Z3_ast length = smt_operation(smt, type, "len", FORMULAS(value));
  VECTOR_PUSH(smt->arena, *bounds, SMT(LESS_EQUAL, length, smt_integer(smt, SHORT_SEQUENCE)));
  // Mentioning the elements also makes quantified facts apply to them.
  for (long index = 0; index < SHORT_SEQUENCE; index++) {
    Z3_ast element = smt_operation(smt, type, "at", FORMULAS(value, smt_integer(smt, index)));
    bound_value(smt, bounds, type->arguments.items[0], element, limit, depth + 1);
  }
}

static void bound_value(Smt *smt, Formulas *bounds, Type *type, Z3_ast value, long limit, unsigned depth) {
  if (depth >= DEEPEST_BOUND || bounds->count > MOST_PARTS)
    return;
  if (type->kind == TYPE_INT) {
    VECTOR_PUSH(smt->arena, *bounds, SMT(LESS_EQUAL, smt_integer(smt, -limit), value));
    VECTOR_PUSH(smt->arena, *bounds, SMT(LESS_EQUAL, value, smt_integer(smt, limit)));
  } else if (type->kind == TYPE_SEQ) {
    bound_sequence(smt, bounds, type, value, limit, depth);
  } else if (type->kind == TYPE_DATA) {
    FOR_EACH (constructor, type->datatype->constructors)
      for (size_t field = 0; field < constructor->fields.count; field++)
        bound_value(smt, bounds, type_of_field(smt->logic, type, constructor, field),
                    smt_apply(smt, smt_constructor(smt, type, constructor)->fields[field], FORMULAS(value)),
                    limit, depth + 1);
  }
}

Z3_ast smt_smallness(Smt *smt, Term *shown, long limit) {
  Formulas bounds = {0};
  bound_value(smt, &bounds, shown->type, smt_translate(smt, shown), limit, 0);
  return smt_operate(smt, OPERATOR_AND, bounds);
}

static Z3_ast evaluate(Printer *printer, Z3_ast formula, bool completes_model) {
  Z3_ast value = NULL;
  if (printer->smt->has_failed ||
      !Z3_model_eval(printer->smt->z3, printer->model, formula, completes_model, &value))
    return NULL;
  return value;
}

static bool holds(Printer *printer, Z3_ast formula, bool completes_model) {
  Z3_ast value = evaluate(printer, formula, completes_model);
  return value && Z3_get_bool_value(printer->smt->z3, value) == Z3_L_TRUE;
}

bool smt_is_false_in(Smt *smt, Z3_model model, Z3_ast formula) {
  return holds(&(Printer){.smt = smt, .model = model}, SMT(NOT, formula), true);
}

static bool print_value(Printer *printer, Type *type, Z3_ast value);

static bool print_number(Printer *printer, Z3_ast formula) {
  Z3_ast value = evaluate(printer, formula, true);
  if (!value || Z3_get_ast_kind(printer->smt->z3, value) != Z3_NUMERAL_AST)
    return false;
  text_append(&printer->text, Z3_get_numeral_string(printer->smt->z3, value));
  return true;
}

static bool print_sequence(Printer *printer, Type *type, Z3_ast value) {
  Smt *smt = printer->smt;
  Z3_ast numeral = evaluate(printer, smt_mention(smt, type, "len", FORMULAS(value)), true);
  int length = 0;
  if (!numeral || !Z3_get_numeral_int(smt->z3, numeral, &length) || length < 0 || length > LONGEST_SEQUENCE)
    return false;
  text_append(&printer->text, "[");
  for (int index = 0; index < length; index++) {
    text_append(&printer->text, index > 0 ? ", " : "");
    Z3_ast element = smt_mention(smt, type, "at", FORMULAS(value, smt_integer(smt, index)));
    if (!print_value(printer, type->arguments.items[0], element))
      return false;
  }
  text_append(&printer->text, "]");
  return true;
}

// A field that cannot be shown is `_`, but a struct or tuple with nothing else in it says nothing.
static bool print_construction(Printer *printer, Type *type, const Constructor *constructor, Z3_ast value) {
  Smt *smt = printer->smt;
  DatatypeKind kind = type->datatype->kind;
  text_append(&printer->text, kind == DATATYPE_ENUM     ? constructor->name
                              : kind == DATATYPE_STRUCT ? type->datatype->name
                                                        : "");
  if (kind == DATATYPE_ENUM && constructor->fields.count == 0)
    return true;
  bool says_something = kind == DATATYPE_ENUM || constructor->fields.count == 0;
  text_append(&printer->text, "(");
  FOR_EACH (field, constructor->fields) {
    text_append(&printer->text, field_index > 0 ? ", " : "");
    if (field.name)
      text_format(&printer->text, "%s: ", field.name);
    Z3_ast part =
        smt_apply(smt, smt_constructor(smt, type, constructor)->fields[field_index], FORMULAS(value));
    Printer inner = {smt, printer->model, {.arena = printer->text.arena}, printer->parts};
    bool is_shown = print_value(&inner, type_of_field(smt->logic, type, constructor, field_index), part);
    text_append(&printer->text, is_shown ? text_string(&inner.text) : "_");
    printer->parts = inner.parts;
    says_something |= is_shown;
  }
  text_append(&printer->text, ")");
  return says_something;
}

static bool print_null(Printer *printer, Type *type, Z3_ast value) {
  Smt *smt = printer->smt;
  Z3_ast null = smt_opaque(smt, NULL, TERM_NULL, (Types){0}, (Terms){0}, type);
  // Completing the model would make up a value for a `null` that the query never mentioned.
  if (!holds(printer, SMT(EQUAL, value, null), false))
    return false;
  text_append(&printer->text, "null");
  return true;
}

static bool print_value(Printer *printer, Type *type, Z3_ast value) {
  Smt *smt = printer->smt;
  if (printer->parts++ >= MOST_PARTS)
    return false;
  switch (type->kind) {
  case TYPE_BOOL:
    text_append(&printer->text, holds(printer, value, true) ? "true" : "false");
    return true;
  case TYPE_INT:
  case TYPE_PERM:
    return print_number(printer, value);
  case TYPE_SEQ:
    return print_sequence(printer, type, value);
  case TYPE_DATA:
    FOR_EACH (constructor, type->datatype->constructors)
      if (holds(printer, smt_apply(smt, smt_constructor(smt, type, constructor)->test, FORMULAS(value)),
                true))
        return print_construction(printer, type, constructor, value);
    return false;
  case TYPE_REF:
    return print_null(printer, type, value);
  default:
    return false;
  }
}

const char *smt_show_value(Smt *smt, Arena *arena, Z3_model model, Type *type, Z3_ast value) {
  Printer printer = {smt, model, {.arena = arena}, 0};
  return print_value(&printer, type, value) && !smt->has_failed ? text_string(&printer.text) : NULL;
}
