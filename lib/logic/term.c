// The constructors of terms. Each works out the type, and hands the shape to the simplifier.
#include "logic/tables.h"

Term *term_boolean(Logic *logic, bool value) {
  return logic->booleans[value];
}

Term *term_number(Logic *logic, Type *type, mpq_srcptr value) {
  return term_intern(logic, &(Term){.kind = TERM_NUMBER, .type = type, .number = value});
}

static Term *small_number(Logic *logic, TypeKind kind, long numerator, unsigned long denominator) {
  mpq_t value;
  mpq_init(value);
  mpq_set_si(value, numerator, denominator);
  if (denominator != 1)
    mpq_canonicalize(value);
  Term *number = term_number(logic, type_basic(logic, kind), value);
  mpq_clear(value);
  return number;
}

Term *term_integer(Logic *logic, long value) {
  return small_number(logic, TYPE_INT, value, 1);
}

Term *term_fraction(Logic *logic, long numerator, unsigned long denominator) {
  return small_number(logic, TYPE_PERM, numerator, denominator);
}

Term *term_string(Logic *logic, const char *bytes, size_t length) {
  Type *type = type_basic(logic, TYPE_STRING);
  return term_intern(logic, &(Term){.kind = TERM_STRING, .type = type, .string = {bytes, length}});
}

Term *term_unit(Logic *logic) {
  return term_tuple(logic, (Terms){0});
}

Term *term_emp(Logic *logic) {
  return term_unary(logic, TERM_PURE, term_boolean(logic, true));
}

Term *term_constant(Logic *logic, TermKind kind, Type *type) {
  return term_build(logic, &(Term){.kind = kind, .type = type});
}

static Type *result_type(Logic *logic, TermKind kind, Terms operands) {
  Type *first = operands.items[0]->type;
  switch (kind) {
  case TERM_ADD:
  case TERM_SUBTRACT:
  case TERM_MULTIPLY:
  case TERM_DIVIDE:
  case TERM_REMAINDER:
  case TERM_SLICE:
  case TERM_CONCAT:
  case TERM_UPDATE:
  case TERM_INSERT:
  case TERM_REMOVE:
  case TERM_UNION:
  case TERM_INTERSECTION:
  case TERM_DIFFERENCE:
  case TERM_OP:
  case TERM_DUAL:
  case TERM_STEP:
    return first;
  case TERM_IF:
    return operands.items[1]->type;
  case TERM_TO_PERM:
    return type_basic(logic, TYPE_PERM);
  case TERM_RANK:
  case TERM_LENGTH:
  case TERM_COUNT:
    return type_basic(logic, TYPE_INT);
  case TERM_INDEX:
  case TERM_APPLY:
    return VECTOR_LAST(first->arguments);
  case TERM_SEQUENCE:
    return type_apply(logic, TYPE_SEQ, TYPES(first));
  case TERM_REPEAT:
    return type_apply(logic, TYPE_SEQ, TYPES(operands.items[1]->type));
  case TERM_KEYS:
    return type_apply(logic, TYPE_SET, TYPES(first->arguments.items[0]));
  case TERM_PAYLOAD:
  case TERM_PURE:
  case TERM_POINTS_TO:
  case TERM_ALLOCATED:
  case TERM_STAR:
  case TERM_WAND:
  case TERM_CONJUNCTION:
  case TERM_DISJUNCTION:
  case TERM_INVARIANT:
  case TERM_OBSERVED:
    return type_basic(logic, TYPE_SLPROP);
  default:
    return type_basic(logic, TYPE_BOOL);
  }
}

Term *term_make(Logic *logic, TermKind kind, Terms operands) {
  if (kind == TERM_STAR && operands.count < 2)
    return operands.count == 0 ? term_emp(logic) : operands.items[0];
  Type *type = result_type(logic, kind, operands);
  return term_build(logic, &(Term){.kind = kind, .type = type, .operands = operands});
}

Term *term_unary(Logic *logic, TermKind kind, Term *operand) {
  return term_make(logic, kind, TERMS(operand));
}

Term *term_binary(Logic *logic, TermKind kind, Term *left, Term *right) {
  return term_make(logic, kind, TERMS(left, right));
}

Term *term_not(Logic *logic, Term *operand) {
  return term_unary(logic, TERM_NOT, operand);
}

Term *term_and(Logic *logic, Term *left, Term *right) {
  return term_binary(logic, TERM_AND, left, right);
}

Term *term_or(Logic *logic, Term *left, Term *right) {
  return term_binary(logic, TERM_OR, left, right);
}

Term *term_implies(Logic *logic, Term *left, Term *right) {
  return term_binary(logic, TERM_IMPLIES, left, right);
}

Term *term_equal(Logic *logic, Term *left, Term *right) {
  return term_binary(logic, TERM_EQUAL, left, right);
}

Term *term_if(Logic *logic, Term *condition, Term *then, Term *otherwise) {
  return term_make(logic, TERM_IF, TERMS(condition, then, otherwise));
}

Term *term_points_to(Logic *logic, Term *address, Term *share, Term *value) {
  return term_make(logic, TERM_POINTS_TO, TERMS(address, share, value));
}

Term *term_star(Logic *logic, Terms conjuncts) {
  return term_make(logic, TERM_STAR, conjuncts);
}

Term *term_sequence(Logic *logic, Type *element, Terms elements) {
  Type *type = type_apply(logic, TYPE_SEQ, TYPES(element));
  return term_build(logic, &(Term){.kind = TERM_SEQUENCE, .type = type, .operands = elements});
}

Term *term_tuple(Logic *logic, Terms components) {
  Types types = {0};
  FOR_EACH (component, components)
    VECTOR_PUSH(logic->arena, types, component->type);
  Type *type = type_tuple(logic, types);
  return term_construct(logic, type, type->datatype->constructors.items[0], components);
}

Term *term_construct(Logic *logic, Type *type, Constructor *constructor, Terms fields) {
  Term shape = {.kind = TERM_CONSTRUCT, .type = type, .constructor = constructor, .operands = fields};
  return term_build(logic, &shape);
}

Term *term_is(Logic *logic, Constructor *constructor, Term *value) {
  Type *type = type_basic(logic, TYPE_BOOL);
  Term shape = {.kind = TERM_IS, .type = type, .constructor = constructor, .operands = TERMS(value)};
  return term_build(logic, &shape);
}

Term *term_field(Logic *logic, Constructor *constructor, size_t index, Term *value) {
  Term shape = {.kind = TERM_FIELD,
                .type = type_of_field(logic, value->type, constructor, index),
                .constructor = constructor,
                .index = (uint32_t)index,
                .operands = TERMS(value)};
  return term_build(logic, &shape);
}

Term *term_call(Logic *logic, Function *function, Types type_arguments, Terms arguments) {
  Term shape = {.kind = TERM_CALL,
                .type =
                    type_substitute(logic, function->result->type, function->type_parameters, type_arguments),
                .function = function,
                .type_arguments = type_arguments,
                .operands = arguments};
  return term_build(logic, &shape);
}

Term *term_state(Logic *logic, ProtocolState *state, Types type_arguments, Terms arguments) {
  Type *message = type_substitute(logic, state->message->type, state->type_parameters, type_arguments);
  Term shape = {.kind = TERM_STATE,
                .type = type_apply(logic, TYPE_PROT, TYPES(message)),
                .state = state,
                .type_arguments = type_arguments,
                .operands = arguments};
  return term_build(logic, &shape);
}

Term *term_bind(Logic *logic, TermKind kind, Type *bound_type, const char *name, Term *body) {
  Term shape = {.kind = kind,
                .type = body->type,
                .bound_type = bound_type,
                .bound_name = name,
                .operands = TERMS(body)};
  return term_build(logic, &shape);
}

Term *term_rebuild(Logic *logic, Term *term, Terms operands) {
  if (term->kind == TERM_STAR)
    return term_star(logic, operands);
  struct Term shape = *term;
  shape.operands = operands;
  return term_build(logic, &shape);
}
