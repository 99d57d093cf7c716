// Calls of built-in and declared pure functions, with what each call has to prove.
#include "lower/context.h"

Terms lower_arguments(Context *context, Expr *call) {
  size_t count = call->operands.count;
  Terms arguments = {count ? ARENA_ARRAY(context->arena, Term *, count) : NULL, count, count};
  FOR_EACH (operand, call->operands) {
    size_t position = call->positions.count ? call->positions.items[operand_index] : operand_index;
    arguments.items[position] = lower_expr(context, operand);
  }
  return arguments;
}

// The built-in functions that are one operation of the logic. The rest have no entry, which is TERM_VARIABLE.
static const TermKind OPERATIONS[] = {
    [BUILTIN_LEN] = TERM_LENGTH,
    [BUILTIN_UPDATE] = TERM_UPDATE,
    [BUILTIN_IS_PREFIX] = TERM_IS_PREFIX,
    [BUILTIN_REPEAT] = TERM_REPEAT,
    [BUILTIN_COUNT] = TERM_COUNT,
    [BUILTIN_EMPTY_SET] = TERM_EMPTY,
    [BUILTIN_EMPTY_MAP] = TERM_EMPTY,
    [BUILTIN_CONTAINS] = TERM_CONTAINS,
    [BUILTIN_INSERT] = TERM_INSERT,
    [BUILTIN_REMOVE] = TERM_REMOVE,
    [BUILTIN_UNION] = TERM_UNION,
    [BUILTIN_INTERSECTION] = TERM_INTERSECTION,
    [BUILTIN_DIFFERENCE] = TERM_DIFFERENCE,
    [BUILTIN_IS_SUBSET] = TERM_IS_SUBSET,
    [BUILTIN_KEYS] = TERM_KEYS,
    [BUILTIN_TO_PERM] = TERM_TO_PERM,
    [BUILTIN_ONE] = TERM_ONE,
    [BUILTIN_COMPOSABLE] = TERM_COMPOSABLE,
    [BUILTIN_OP] = TERM_OP,
    [BUILTIN_INCLUDED] = TERM_INCLUDED,
    [BUILTIN_DONE] = TERM_DONE,
    [BUILTIN_SENDING] = TERM_SENDING,
    [BUILTIN_RECEIVING] = TERM_RECEIVING,
    [BUILTIN_ACCEPTS] = TERM_ACCEPTS,
    [BUILTIN_STEP] = TERM_STEP,
    [BUILTIN_DUAL] = TERM_DUAL,
    [BUILTIN_PAYLOAD] = TERM_PAYLOAD,
    [BUILTIN_INV] = TERM_INVARIANT,
    [BUILTIN_OBSERVED] = TERM_OBSERVED,
    [BUILTIN_ALLOCATED] = TERM_ALLOCATED,
};

static Term *lower_old(Context *context, Expr *operand) {
  HeapTime time = context->time;
  context->time = HEAP_BEFORE;
  Term *value = lower_expr(context, operand);
  context->time = time;
  return value;
}

Term *lower_builtin(Context *context, Expr *call) {
  Logic *logic = context->logic;
  if (call->builtin == BUILTIN_OLD)
    return lower_old(context, call->operands.items[0]);
  if (call->builtin == BUILTIN_GHOST_READ)
    return lower_read(context, call, lower_expr(context, call->operands.items[0]), NULL);
  TermKind kind =
      (size_t)call->builtin < ARRAY_LENGTH(OPERATIONS) ? OPERATIONS[call->builtin] : TERM_VARIABLE;
  if (kind == TERM_VARIABLE)
    return reject_expr(context, call, "an action cannot stand in an assertion or a pure expression");
  Terms operands = lower_arguments(context, call);
  if (operands.count == 0)
    return term_constant(logic, kind, lower_type(&context->scope, call->type));
  Term *first = operands.items[0];
  if (kind == TERM_UPDATE && first->type->kind == TYPE_SEQ)
    oblige_in_words(context, index_in_bounds(logic, first, operands.items[1]), call->span, "this `update`",
                    "an index that is in bounds");
  if (kind == TERM_REPEAT)
    oblige_in_words(context, term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), first), call->span,
                    "this `repeat`", "a length that is not negative");
  return term_make(logic, kind, operands);
}

static void oblige_measure(Context *context, const Expr *call, Types type_arguments, Terms arguments) {
  const Definition *callee = find_definition(context->scope.lowering, call->declaration);
  Obligation obligation = {.goal = term_boolean(context->logic, false),
                           .span = call->span,
                           .code = CODE_TERMINATION,
                           .purpose = "this recursive call",
                           .property = MEASURE_PROPERTY};
  if (context->measure && callee->measure) {
    obligation.measure_before = context->measure;
    obligation.measure_after =
        instantiate_part(context->logic, &callee->function, type_arguments, arguments, callee->measure);
    obligation.goal = measure_falls(context->logic, obligation.measure_after, context->measure);
  }
  oblige(context, obligation);
}

// The induction hypothesis. It is stated only after the call's obligations, so none of them can lean on it.
static void know_postcondition(Context *context, const Function *function, Types type_arguments,
                               Terms arguments, Term *result) {
  Terms values = {0};
  FOR_EACH (argument, arguments)
    VECTOR_PUSH(context->arena, values, argument);
  VECTOR_PUSH(context->arena, values, result);
  know(context, instantiate_part(context->logic, function, type_arguments, values, function->postcondition));
}

static Term *apply_declaration(Context *context, const Expr *call, Terms arguments) {
  Lowering *lowering = context->scope.lowering;
  const Declaration *declaration = call->declaration;
  if (declaration->kind == DECLARATION_PROTOCOL)
    start_protocol(lowering, declaration);
  Function *function = lower_function(lowering, declaration);
  Types type_arguments = lower_types(&context->scope, call->type_arguments);
  Term *result = term_call(context->logic, function, type_arguments, arguments);
  if (!context->scope.obligations)
    return result;
  if (function->precondition) {
    Term *goal =
        instantiate_part(context->logic, function, type_arguments, arguments, function->precondition);
    const char *purpose = arena_format(context->arena, "this call of `%s`", function->name);
    oblige(context, (Obligation){.goal = goal,
                                 .span = call->span,
                                 .code = CODE_UNPROVED,
                                 .purpose = purpose,
                                 .is_precondition = true});
  }
  if (context->induction && context->induction->component == declaration->component) {
    if (context->induction->needs_measure)
      oblige_measure(context, call, type_arguments, arguments);
    if (function->postcondition)
      know_postcondition(context, function, type_arguments, arguments, result);
  }
  return result;
}

static bool is_pure(const Declaration *declaration) {
  return declaration->kind != DECLARATION_FUNCTION || declaration->signature->kind == FUNCTION_PURE;
}

Term *lower_call(Context *context, Expr *call) {
  if (!is_pure(call->declaration))
    return reject_expr(context, call, "only a `pure fn` can be called in an assertion or a pure expression");
  return apply_declaration(context, call, lower_arguments(context, call));
}

// A function as a value is `fun(x) => f(x)`, and so has to prove what a call at any arguments would.
Term *lower_global(Context *context, Expr *global) {
  if (!is_pure(global->declaration))
    return reject_expr(context, global, "only a `pure fn` can be named in an assertion or a pure expression");
  const Function *function = lower_function(context->scope.lowering, global->declaration);
  Type *type = lower_type(&context->scope, global->type);
  Variables parameters = {0};
  FOR_EACH (parameter, function->parameters) {
    Type *parameter_type = type->arguments.items[parameter_index];
    Variable *variable = variable_create(context->logic, parameter->name, parameter_type, parameter->kind);
    mark_bound(context, variable);
    VECTOR_PUSH(context->arena, parameters, variable);
  }
  Known *outside = context->known;
  Term *body = apply_declaration(context, global, variables_as_terms(context->arena, parameters));
  context->known = outside;
  return term_lambda(context->logic, parameters, body);
}

// Flattens tuples, and replaces each datatype by its rank. Returns false for what cannot be a measure.
static bool add_measures(Logic *logic, Terms *numbers, Term *measure) {
  Type *type = measure->type;
  if (type->kind == TYPE_DATA && type->datatype->kind == DATATYPE_TUPLE) {
    for (size_t index = 0; index < type->arguments.count; index++)
      if (!add_measures(logic, numbers,
                        term_field(logic, type->datatype->constructors.items[0], index, measure)))
        return false;
    return true;
  }
  if (type->kind != TYPE_DATA && type->kind != TYPE_INT)
    return false;
  Term *number = type->kind == TYPE_DATA ? term_unary(logic, TERM_RANK, measure) : measure;
  VECTOR_PUSH(logic_arena(logic), *numbers, number);
  return true;
}

Term *measure_falls(Logic *logic, Term *after, Term *before) {
  Terms afters = {0};
  Terms befores = {0};
  Term *falls = term_boolean(logic, false);
  if (!add_measures(logic, &afters, after) || !add_measures(logic, &befores, before))
    return falls;
  for (size_t index = afters.count < befores.count ? afters.count : befores.count; index-- > 0;) {
    Term *later = afters.items[index];
    Term *earlier = befores.items[index];
    Term *here = term_binary(logic, TERM_LESS, later, earlier);
    if (later->kind != TERM_RANK)
      here = term_and(logic, here, term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), later));
    falls = term_or(logic, here, term_and(logic, term_equal(logic, later, earlier), falls));
  }
  return falls;
}
