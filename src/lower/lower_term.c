// Expressions as terms: literals, operators, data and binders. Other forms are passed to their own files.
#include "lower/context.h"

static Term *lower_number(Logic *logic, const Expr *literal, Type *type, bool is_negated) {
  mpq_t value;
  mpq_init(value);
  mpz_set_str(mpq_numref(value), literal->text, literal->base);
  if (is_negated)
    mpq_neg(value, value);
  Term *number = term_number(logic, type, value);
  mpq_clear(value);
  return number;
}

Term *lower_literal(Logic *logic, const Expr *literal, Type *type) {
  switch (literal->kind) {
  case EXPR_BOOLEAN:
    return term_boolean(logic, literal->boolean);
  case EXPR_STRING:
    return term_string(logic, literal->text, literal->text_length);
  case EXPR_NEGATE:
    return lower_number(logic, literal->operands.items[0], type, true);
  default:
    return lower_number(logic, literal, type, false);
  }
}

static Term *zero_like(Logic *logic, Term *number) {
  return number->type->kind == TYPE_PERM ? term_fraction(logic, 0, 1) : term_integer(logic, 0);
}

static Term *lower_operand(Context *context, Expr *expr, size_t index) {
  return lower_expr(context, expr->operands.items[index]);
}

static Terms lower_operands(Context *context, Expr *expr) {
  Terms terms = {0};
  FOR_EACH (operand, expr->operands)
    VECTOR_PUSH(context->arena, terms, lower_expr(context, operand));
  return terms;
}

static Term *lower_binary(Context *context, Expr *expr) {
  Logic *logic = context->logic;
  Operator operation = expr->operation;
  if (operation == OPERATOR_AND || operation == OPERATOR_OR || operation == OPERATOR_IMPLIES ||
      operation == OPERATOR_STAR)
    return lower_short_circuit(context, expr);
  Term *left = lower_operand(context, expr, 0);
  Term *right = lower_operand(context, expr, 1);
  switch (operation) {
  case OPERATOR_EQUAL:
    return term_equal(logic, left, right);
  case OPERATOR_NOT_EQUAL:
    return term_not(logic, term_equal(logic, left, right));
  case OPERATOR_LESS:
    return term_binary(logic, TERM_LESS, left, right);
  case OPERATOR_LESS_EQUAL:
    return term_binary(logic, TERM_LESS_EQUAL, left, right);
  case OPERATOR_GREATER:
    return term_binary(logic, TERM_LESS, right, left);
  case OPERATOR_GREATER_EQUAL:
    return term_binary(logic, TERM_LESS_EQUAL, right, left);
  case OPERATOR_CONCAT:
    return term_binary(logic, TERM_CONCAT, left, right);
  case OPERATOR_ADD:
    return term_binary(logic, TERM_ADD, left, right);
  case OPERATOR_SUBTRACT:
    return term_binary(logic, TERM_SUBTRACT, left, right);
  case OPERATOR_MULTIPLY:
    return term_binary(logic, TERM_MULTIPLY, left, right);
  case OPERATOR_DIVIDE:
  case OPERATOR_REMAINDER: {
    Term *is_zero = term_equal(logic, right, zero_like(logic, right));
    oblige_in_words(context, term_not(logic, is_zero), expr->span, "this division",
                    "a divisor that is not zero");
    return term_binary(logic, operation == OPERATOR_DIVIDE ? TERM_DIVIDE : TERM_REMAINDER, left, right);
  }
  default:
    return reject_expr(context, expr, "this operator makes an assertion, not a value");
  }
}

static Term *lower_index(Context *context, Expr *expr) {
  Logic *logic = context->logic;
  Term *collection = lower_operand(context, expr, 0);
  Term *index = lower_operand(context, expr, 1);
  if (collection->type->kind == TYPE_MAP)
    oblige_in_words(context, term_binary(logic, TERM_CONTAINS, collection, index), expr->span, "this lookup",
                    "a key that is in the map");
  else
    oblige_in_words(context, index_in_bounds(logic, collection, index), expr->span, "this lookup",
                    "an index that is in bounds");
  if (collection->type->kind == TYPE_ARRAY)
    return lower_read(context, expr, collection, index);
  return term_binary(logic, TERM_INDEX, collection, index);
}

static Term *lower_slice(Context *context, Expr *expr) {
  Logic *logic = context->logic;
  Terms operands = lower_operands(context, expr);
  Term *from = operands.items[1];
  Term *to = operands.items[2];
  Term *starts = term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), from);
  Term *rises = term_binary(logic, TERM_LESS_EQUAL, from, to);
  Term *ends = term_binary(logic, TERM_LESS_EQUAL, to, term_unary(logic, TERM_LENGTH, operands.items[0]));
  oblige_in_words(context, conjoin_balanced(logic, TERMS(starts, rises, ends)), expr->span, "this slice",
                  "bounds with `0 <= from <= to <= len`");
  return term_make(logic, TERM_SLICE, operands);
}

static Constructor *sole_constructor(Term *value) {
  return value->type->datatype->constructors.items[0];
}

static Term *lower_update(Context *context, Expr *expr) {
  Term *value = lower_operand(context, expr, 0);
  Constructor *constructor = sole_constructor(value);
  Terms fields = {0};
  for (size_t index = 0; index < constructor->fields.count; index++)
    VECTOR_PUSH(context->arena, fields, term_field(context->logic, constructor, index, value));
  for (size_t index = 1; index < expr->operands.count; index++)
    fields.items[expr->positions.items[index]] = lower_operand(context, expr, index);
  return term_construct(context->logic, value->type, constructor, fields);
}

static Term *lower_quantifier(Context *context, Expr *expr) {
  Known *outside = context->known;
  Reach reach = context->reach;
  Variables variables = bind_fresh_locals(context, expr->binders);
  Term *body = lower_operand(context, expr, 0);
  context->reach = reach;
  context->known = outside;
  return term_quantify(context->logic, expr->kind == EXPR_FORALL ? TERM_FORALL : TERM_EXISTS, variables,
                       body);
}

static Term *lower_fun(Context *context, Expr *expr) {
  Known *outside = context->known;
  Region *anonymous = context->anonymous;
  Reach reach = context->reach;
  Region inside = {0};
  if (source_type_resolve(expr->operands.items[0]->type)->kind == SOURCE_BOOL)
    context->anonymous = &inside;
  Variables parameters = bind_fresh_locals(context, expr->binders);
  Term *body = lower_operand(context, expr, 0);
  body = term_quantify(context->logic, TERM_EXISTS, inside.variables, body);
  context->known = outside;
  context->anonymous = anonymous;
  context->reach = reach;
  return term_lambda(context->logic, parameters, body);
}

static Term *lower_local(Context *context, Expr *expr) {
  Term *value = scope_lookup(&context->scope, expr->local);
  if (value)
    return value;
  return reject_expr(context, expr,
                     arena_format(context->arena, "`%s` has no value here", expr->local->name));
}

static Term *lower_binder(Context *context, Expr *expr) {
  if (map_get(&context->parameters, expr->local->id))
    return lower_local(context, expr);
  if (!context->named)
    return reject_expr(context, expr, "only an assertion can find a value by matching");
  Variable *variable = lower_variable(&context->scope, expr->local, true);
  scope_bind(&context->scope, expr->local, variable->term);
  return region_bind(context, context->named, variable, expr->local);
}

static Term *lower_wildcard(Context *context, Expr *expr) {
  if (!context->anonymous)
    return reject_expr(context, expr, "only an assertion can find a value by matching");
  Type *type = lower_type(&context->scope, expr->type);
  Variable *variable = variable_create(context->logic, NULL, type, VARIABLE_GHOST);
  variable->span = expr->span;
  return region_bind(context, context->anonymous, variable, NULL);
}

static Term *lower_application(Context *context, Expr *call) {
  Term *callee = lower_expr(context, call->callee);
  if (callee->type->kind != TYPE_FUNCTION)
    return reject_expr(context, call, "a closure cannot be called in a pure expression");
  Terms operands = {0};
  VECTOR_PUSH(context->arena, operands, callee);
  Terms arguments = lower_arguments(context, call);
  FOR_EACH (argument, arguments)
    VECTOR_PUSH(context->arena, operands, argument);
  return term_make(context->logic, TERM_APPLY, operands);
}

Term *lower_simple(Context *context, Expr *expr) {
  Logic *logic = context->logic;
  switch (expr->kind) {
  case EXPR_INTEGER:
  case EXPR_STRING:
  case EXPR_BOOLEAN:
    return lower_literal(logic, expr, lower_type(&context->scope, expr->type));
  case EXPR_NULL:
    return term_constant(logic, TERM_NULL, lower_type(&context->scope, expr->type));
  case EXPR_LOCAL:
    return lower_local(context, expr);
  case EXPR_BINDER:
    return lower_binder(context, expr);
  case EXPR_WILDCARD:
    return lower_wildcard(context, expr);
  case EXPR_TUPLE:
    return term_tuple(logic, lower_operands(context, expr));
  case EXPR_SEQUENCE: {
    Type *element = lower_type(&context->scope, expr->type)->arguments.items[0];
    return term_sequence(logic, element, lower_operands(context, expr));
  }
  case EXPR_CONSTRUCT: {
    Type *type = lower_type(&context->scope, expr->type);
    Constructor *constructor = type->datatype->constructors.items[expr->index];
    return term_construct(logic, type, constructor, lower_arguments(context, expr));
  }
  case EXPR_FIELD: {
    Term *value = lower_operand(context, expr, 0);
    return term_field(logic, sole_constructor(value), expr->index, value);
  }
  case EXPR_UPDATE:
    return lower_update(context, expr);
  case EXPR_INDEX:
    return lower_index(context, expr);
  case EXPR_SLICE:
    return lower_slice(context, expr);
  case EXPR_NOT:
    return term_not(logic, lower_operand(context, expr, 0));
  case EXPR_NEGATE: {
    Term *operand = lower_operand(context, expr, 0);
    return term_binary(logic, TERM_SUBTRACT, zero_like(logic, operand), operand);
  }
  case EXPR_PURE:
    return lower_operand(context, expr, 0);
  case EXPR_READ:
    return lower_read(context, expr, lower_operand(context, expr, 0), NULL);
  case EXPR_BINARY:
    return lower_binary(context, expr);
  case EXPR_EXISTS:
  case EXPR_FORALL:
    return lower_quantifier(context, expr);
  case EXPR_FUN:
    return lower_fun(context, expr);
  case EXPR_BLOCK:
    return lower_block(context, expr);
  case EXPR_IF:
    return lower_if(context, expr, NULL);
  case EXPR_MATCH:
    return lower_match(context, expr, NULL);
  case EXPR_GLOBAL:
    return lower_global(context, expr);
  case EXPR_CALL_GLOBAL:
    return lower_call(context, expr);
  case EXPR_CALL_BUILTIN:
    return lower_builtin(context, expr);
  case EXPR_CALL_VALUE:
    return lower_application(context, expr);
  default:
    return reject_expr(context, expr,
                       "this is code, which cannot stand in an assertion or a pure expression");
  }
}

Term *lower_expr(Context *context, Expr *expr) {
  Term *term = trie_get(context->scope.evaluated, pointer_key(expr));
  if (!term)
    term = is_assertion(expr) ? lower_argument(context, expr, NULL) : lower_simple(context, expr);
  note_written(context->scope.lowering, expr, term);
  return term;
}

Term *lower_term(Scope *scope, Expr *expr) {
  Context context = context_create(scope, expr->span);
  return lower_expr(&context, expr);
}
