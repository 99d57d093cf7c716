// Closures. To the logic a closure is an opaque value; its contract follows from its source type, and goes
// into each Call. Using one at another type wraps it in a closure whose body is just that call, so that
// fitting is Frame and Sub, and the kernel checks it.
#include "elab/body.h"

static Callee lower_signature(Body *body, Scope *scope, const Signature *signature) {
  Scope around = *scope;
  around.obligations = NULL;
  size_t reported = scope->diagnostics->list.count;
  Contract contract = lower_contract(scope, signature);
  if (scope->diagnostics->list.count > reported)
    abandon(body);
  return (Callee){.name = "the closure",
                  .signature = signature,
                  .contract = arena_copy(body->arena, &contract, sizeof contract),
                  .scope = around};
}

static Callee callee_in_scope(Body *body, SourceType *type, const Scope *around) {
  type = source_type_resolve(type);
  Scope scope = body->scope;
  scope.locals = around->locals;
  if (type->arguments.count > 0) {
    scope.type_parameters = lower_generics(scope.lowering, type->declaration);
    FOR_EACH (argument, type->arguments)
      VECTOR_PUSH(body->arena, scope.type_arguments, lower_type(around, argument));
  }
  return lower_signature(body, &scope, type->signature);
}

Callee callee_of_type(Body *body, SourceType *type, Trie *locals) {
  Scope scope = body->scope;
  scope.locals = locals;
  return callee_in_scope(body, type, &scope);
}

static Term *append_closure(Body *body, Procedure *procedure, RoutineKind kind, const RoutineBody *source) {
  Ctree *node = new_node(body, CTREE_CLOSURE, procedure->span);
  node->procedure = procedure;
  node->result = new_variable(body, NULL, type_basic(body->logic, TYPE_CLOSURE), false);
  if (is_stopped(body))
    return node->result->term;
  append_node(body, node);
  elaborate_routine(body, procedure,
                    (Routine){.kind = kind, .exit_subject = "this exit", .exit_source = "promised here"},
                    NULL, source);
  bind_variable(&body->kernel, node->result);
  return node->result->term;
}

static Callee elaborate_literal(Body *body, Expr *expr) {
  Obligations obligations = {0};
  Scope outer = body->scope;
  body->scope.obligations = &obligations;
  Callee callee = lower_signature(body, &body->scope, expr->signature);
  body->scope.obligations = NULL;
  need_obligations(body, obligations, NULL);
  RoutineBody source = routine_of_block(expr->operands.items[0]);
  callee.closure = append_closure(body, new_nested_procedure(body, "closure", *callee.contract, expr->span),
                                  ROUTINE_CLOSURE, &source);
  body->scope = outer;
  return callee;
}

static Trie *with_fields(Body *body, const Declaration *structure, Terms values) {
  Scope scope = body->scope;
  FOR_EACH (field, structure->fields)
    scope_bind(&scope, field, values.items[field_index]);
  return scope.locals;
}

static Callee elaborate_field(Body *body, Expr *expr) {
  Expr *operand = expr->operands.items[0];
  Term *record = name_value(body, NULL, elaborate_expr(body, operand, NULL), false, operand->span);
  Constructor *constructor = record->type->datatype->constructors.items[0];
  Terms fields = {0};
  for (size_t index = 0; index < constructor->fields.count; index++)
    VECTOR_PUSH(body->arena, fields, term_field(body->logic, constructor, index, record));
  // A field whose declared type is a type variable has a closure type from outside the struct.
  SourceType *owner = source_type_resolve(operand->type);
  bool is_dependent =
      owner->kind == SOURCE_DATA &&
      source_type_resolve(owner->declaration->fields.items[expr->index]->type)->kind == SOURCE_CLOSURE;
  Callee callee = callee_of_type(
      body, expr->type, is_dependent ? with_fields(body, owner->declaration, fields) : body->scope.locals);
  callee.closure = fields.items[expr->index];
  if (expr->name)
    callee.name = arena_format(body->arena, "`%s`", expr->name);
  return callee;
}

Callee elaborate_closure_source(Body *body, Expr *expr) {
  const Callee *known = expr->kind == EXPR_LOCAL ? map_get(&body->closure_locals, expr->local->id) : NULL;
  Callee callee;
  if (expr->kind == EXPR_GLOBAL)
    return global_callee(body, expr);
  if (expr->kind == EXPR_CLOSURE)
    return elaborate_literal(body, expr);
  if (expr->kind == EXPR_FIELD)
    return elaborate_field(body, expr);
  if (expr->kind == EXPR_FIT) {
    Callee actual = elaborate_closure_source(body, expr->operands.items[0]);
    callee = callee_of_type(body, expr->type, body->scope.locals);
    callee.closure = fit_closure(body, &actual, &callee, expr->span);
    return callee;
  }
  Term *value = elaborate_expr(body, expr, NULL);
  callee = known ? *known : callee_of_type(body, expr->type, body->scope.locals);
  callee.closure = value;
  if (expr->kind == EXPR_LOCAL)
    callee.name = arena_format(body->arena, "`%s`", expr->local->name);
  return callee;
}

Callee elaborate_closure_value(Body *body, Expr *expr) {
  Callee source = elaborate_closure_source(body, expr);
  if (source.closure)
    return source;
  Callee value = callee_of_type(body, expr->type, body->scope.locals);
  value.closure = fit_closure(body, &source, &value, expr->span);
  return value;
}

static bool is_explicit(const Callee *callee, size_t position) {
  return position < callee->signature->parameters.count &&
         !callee->signature->parameters.items[position]->is_implicit;
}

Terms forwarded_arguments(Body *body, const Callee *actual, const Callee *expected) {
  Terms arguments = unknown_arguments(body, actual);
  Variables offered = expected->contract->parameters;
  size_t next = 0;
  FOR_EACH (parameter, actual->contract->parameters) {
    while (next < offered.count && !is_explicit(expected, next))
      next++;
    if (is_explicit(actual, parameter_index) && next < offered.count) {
      arguments.items[parameter_index] = offered.items[next++]->term;
      continue;
    }
    if (term_mentions(actual->contract->precondition, parameter))
      continue;
    FOR_EACH (candidate, offered)
      if (!is_explicit(expected, candidate_index) && candidate->name == parameter->name &&
          candidate->type == parameter->type)
        arguments.items[parameter_index] = candidate->term;
  }
  return arguments;
}

static bool has_same_contract(Body *body, const Contract *actual, const Contract *expected) {
  if (actual->effect != expected->effect || actual->parameters.count != expected->parameters.count ||
      actual->opens.count + expected->opens.count > 0 || actual->result->kind != expected->result->kind)
    return false;
  Substitution renaming = {0};
  FOR_EACH (parameter, actual->parameters) {
    const Variable *other = expected->parameters.items[parameter_index];
    if (parameter->type != other->type || parameter->kind != other->kind)
      return false;
    substitution_add(body->logic, &renaming, parameter, other->term);
  }
  substitution_add(body->logic, &renaming, actual->result, expected->result->term);
  Kernel *kernel = &body->kernel;
  return term_substitute(body->logic, resolve(kernel, actual->precondition), &renaming) ==
             resolve(kernel, expected->precondition) &&
         term_substitute(body->logic, resolve(kernel, actual->postcondition), &renaming) ==
             resolve(kernel, expected->postcondition);
}

static bool has_same_explicit_parameters(const Callee *actual, const Callee *expected) {
  for (size_t position = 0; position < actual->contract->parameters.count; position++)
    if (is_explicit(actual, position) != is_explicit(expected, position))
      return false;
  return true;
}

// Whether the parameter is declared as a closure that can be called.
static bool is_callable_parameter(const Callee *callee, size_t position) {
  const Local *parameter = callee->signature->parameters.items[position];
  const Signature *signature = source_type_resolve(parameter->type)->signature;
  return signature && (!parameter->is_ghost || signature->kind == FUNCTION_GHOST);
}

static Callee parameter_callee(Body *body, const Callee *callee, size_t position, Terms arguments) {
  Scope scope = callee->scope;
  Locals parameters = callee->signature->parameters;
  for (size_t earlier = 0; earlier < position; earlier++)
    if (arguments.items[earlier])
      scope_bind(&scope, parameters.items[earlier], arguments.items[earlier]);
  Callee parameter = callee_in_scope(body, parameters.items[position]->type, &scope);
  parameter.closure = arguments.items[position];
  return parameter;
}

// A closure that a call through one type passes on to a closure of another. The names in its contract may
// stand for different values on the two sides, so it has to fit in its turn.
typedef struct {
  Callee given;
  Callee wanted;
} Handover;

// `position` is that of a parameter of `actual`, and `arguments` are those that it is forwarded.
static bool find_handover(Body *body, const Callee *actual, const Callee *expected, Terms arguments,
                          size_t position, Handover *handover) {
  if (!is_explicit(actual, position) || !is_callable_parameter(actual, position))
    return false;
  Terms offered = {0};
  FOR_EACH (parameter, expected->contract->parameters)
    VECTOR_PUSH(body->arena, offered, parameter->term);
  FOR_EACH (value, offered)
    if (value == arguments.items[position] && is_callable_parameter(expected, value_index)) {
      handover->given = parameter_callee(body, expected, value_index, offered);
      handover->wanted = parameter_callee(body, actual, position, arguments);
      return true;
    }
  return false;
}

static bool fits_as_it_is(Body *body, const Callee *actual, const Callee *expected) {
  if (!has_same_contract(body, actual->contract, expected->contract) ||
      !has_same_explicit_parameters(actual, expected))
    return false;
  Terms arguments = forwarded_arguments(body, actual, expected);
  Handover handover;
  for (size_t position = 0; position < arguments.count; position++)
    if (find_handover(body, actual, expected, arguments, position, &handover) &&
        !fits_as_it_is(body, &handover.given, &handover.wanted))
      return false;
  return true;
}

typedef struct {
  RoutineBody source;
  const Callee *actual;
  const Callee *expected;
  Span span;
} Wrapper;

static void elaborate_wrapper(Body *body, const RoutineBody *source) {
  const Wrapper *wrapper = (const Wrapper *)source;
  Terms arguments = forwarded_arguments(body, wrapper->actual, wrapper->expected);
  Handover handover;
  for (size_t position = 0; position < arguments.count; position++)
    if (find_handover(body, wrapper->actual, wrapper->expected, arguments, position, &handover))
      arguments.items[position] = fit_closure(body, &handover.given, &handover.wanted, wrapper->span);
  Ctree *call = prepare_call(body, wrapper->actual, arguments, wrapper->span);
  elaborate_return(body, perform_call(body, wrapper->actual, call, NULL), wrapper->span);
}

Term *fit_closure(Body *body, const Callee *actual, const Callee *expected, Span span) {
  if (actual->closure && (is_stopped(body) || fits_as_it_is(body, actual, expected)))
    return actual->closure;
  Wrapper wrapper = {{.elaborate = elaborate_wrapper}, actual, expected, span};
  const char *name = actual->declaration ? actual->declaration->name : "closure";
  return append_closure(body, new_nested_procedure(body, name, *expected->contract, span), ROUTINE_FIT,
                        &wrapper.source);
}

Term *elaborate_construct(Body *body, Expr *expr) {
  size_t count = expr->operands.count;
  Terms fields = {ARENA_ARRAY(body->arena, Term *, count), count, 0};
  Callee *closures = ARENA_ARRAY(body->arena, Callee, count);
  bool is_struct = expr->declaration->kind == DECLARATION_STRUCT;
  FOR_EACH (operand, expr->operands) {
    bool is_deferred = is_struct && operand->kind == EXPR_FIT;
    if (is_deferred)
      closures[operand_index] = elaborate_closure_source(body, operand->operands.items[0]);
    fields.items[expr->positions.items[operand_index]] =
        is_deferred ? no_value(body, operand) : elaborate_expr(body, operand, NULL);
  }
  // A closure's type mentions earlier fields, wherever they are written, so closures are fitted in field
  // order.
  for (size_t position = 0; position < count && !is_stopped(body); position++)
    FOR_EACH (operand, expr->operands)
      if (expr->positions.items[operand_index] == position && closures[operand_index].contract) {
        bool is_dependent =
            source_type_resolve(expr->declaration->fields.items[position]->type)->kind == SOURCE_CLOSURE;
        Callee expected =
            callee_of_type(body, operand->type,
                           is_dependent ? with_fields(body, expr->declaration, fields) : body->scope.locals);
        fields.items[position] = fit_closure(body, &closures[operand_index], &expected, operand->span);
      }
  if (is_stopped(body))
    return no_value(body, expr);
  Type *type = type_of(body, expr);
  return term_construct(body->logic, type, type->datatype->constructors.items[expr->index], fields);
}
