// Calls of functions and closures: evaluating arguments, inferring implicit ones while proving the
// precondition, and proving that recursive ghost calls terminate.
#include "elab/body.h"

Callee callee_for(Body *body, Declaration *declaration, Types type_arguments) {
  Procedure *procedure = lower_procedure(body->elaborator->lowering, declaration, NULL, NULL);
  VECTOR_PUSH(body->arena, body->result->callees, declaration);
  Scope scope = body->scope;
  scope.type_parameters = procedure->type_parameters;
  scope.type_arguments = type_arguments;
  return (Callee){.name = arena_format(body->arena, "`%s`", declaration->name),
                  .declaration = declaration,
                  .procedure = procedure,
                  .type_arguments = type_arguments,
                  .signature = declaration->signature,
                  .contract = &procedure->contract,
                  .scope = scope};
}

Callee global_callee(Body *body, Expr *expr) {
  Types type_arguments = {0};
  FOR_EACH (argument, expr->type_arguments)
    VECTOR_PUSH(body->arena, type_arguments, lower_type(&body->scope, argument));
  return callee_for(body, expr->declaration, type_arguments);
}

Terms unknown_arguments(Body *body, const Callee *callee) {
  size_t count = callee->contract->parameters.count;
  return (Terms){ARENA_ARRAY(body->arena, Term *, count), count, 0};
}

static Type *type_at(Body *body, const Callee *callee, Type *type) {
  return callee->procedure
             ? type_substitute(body->logic, type, callee->procedure->type_parameters, callee->type_arguments)
             : type;
}

Variable *placeholder_for(Body *body, const Callee *callee, const Variable *parameter) {
  return new_variable(body, parameter->name, type_at(body, callee, parameter->type), true);
}

static bool is_recursive_call(const Body *body, const Callee *callee) {
  return callee->declaration && callee->declaration->component == body->declaration->component;
}

static void need_termination(Body *body, const Callee *callee, const Ctree *call,
                             const Substitution *arguments) {
  if (!is_recursive_call(body, callee))
    return;
  Term *before = body->result->procedure->contract.measure;
  Term *after = callee->contract->measure;
  if (before && after)
    need_to_fall(body, before, term_substitute(body->logic, after, arguments), call->span,
                 "this recursive call");
}

static Ctree *new_call(Body *body, const Callee *callee, Span span) {
  Ctree *call = new_node(body, CTREE_CALL, span);
  call->is_ghost |= callee->contract->effect == EFFECT_GHOST;
  call->procedure = callee->procedure;
  call->type_arguments = callee->type_arguments;
  call->closure = callee->closure;
  call->contract = callee->contract;
  const Variable *result = callee->contract->result;
  call->result = new_variable(body, NULL, type_at(body, callee, result->type),
                              call->is_ghost || result->kind == VARIABLE_GHOST);
  call->result->span = span;
  call->result->origin = ORIGIN_RESULT;
  return call;
}

// Such a share is by definition all that is held, unlike one that is hidden in a lock's assertion, say.
static bool has_share_parameter(const Contract *contract) {
  FOR_EACH (parameter, contract->parameters)
    if (parameter->type->kind == TYPE_PERM)
      return true;
  return false;
}

Ctree *prepare_call(Body *body, const Callee *callee, Terms arguments, Span span) {
  Kernel *kernel = &body->kernel;
  const Contract *contract = callee->contract;
  Ctree *call = new_call(body, callee, span);
  Goal goal = {.outline = contract->precondition_outline};
  FOR_EACH (argument, arguments) {
    if (!argument)
      VECTOR_PUSH(body->arena, goal.variables,
                  placeholder_for(body, callee, contract->parameters.items[argument_index]));
    VECTOR_PUSH(body->arena, call->terms, argument ? argument : VECTOR_LAST(goal.variables)->term);
  }
  Substitution substitution = call_substitution(kernel, call, resolve_all(kernel, call->terms));
  goal.assertion = instantiate_call(kernel, call, &substitution, contract->precondition);
  bool is_spawned = body->spawned && body->spawned->span.start == span.start;
  Need need = {.kind = NEED_CALL,
               .callee = callee->declaration,
               .span = span,
               .subject = arena_format(body->arena, "this call of %s", callee->name),
               .source = arena_format(body->arena, "required by %s", callee->name),
               .written =
                   callee->procedure ? contract->precondition : resolve(kernel, contract->precondition),
               .arguments = &substitution,
               .may_keep_share = is_spawned || !has_share_parameter(contract)};
  Proof proof = need_goal(body, goal, need);
  size_t inferred = 0;
  FOR_EACH (argument, arguments)
    if (!argument)
      call->terms.items[argument_index] = proof.witnesses.items[inferred++];
  if (body->is_trusted || is_stopped(body))
    return call;
  substitution = call_substitution(kernel, call, resolve_all(kernel, call->terms));
  VECTOR_PUSH(body->arena, call->inputs,
              prover_conform(&body->prover, proof.holding,
                             instantiate_call(kernel, call, &substitution, contract->precondition)));
  FOR_EACH (opened, contract->opens)
    need_to_open(body, instantiate_call(kernel, call, &substitution, opened), span, need.subject);
  need_termination(body, callee, call, &substitution);
  return call;
}

// An argument whose parameter has a closure type, which may mention the other parameters.
typedef struct {
  Expr *fit;
  size_t position;
  Callee actual;
} ClosureArgument;
typedef VECTOR(ClosureArgument) ClosureArguments;

static Local *parameter_at(const Signature *signature, size_t position) {
  size_t written = signature->parameters.count;
  return position < written ? signature->parameters.items[position]
                            : signature->implicits.items[position - written];
}

static Callee expected_closure(Body *body, const Callee *callee, Terms arguments,
                               const ClosureArgument *closure) {
  Scope scope = body->scope;
  if (callee->scope.locals && !callee->declaration)
    scope.locals = callee->scope.locals;
  for (size_t position = 0;
       position < callee->signature->parameters.count + callee->signature->implicits.count; position++)
    scope_bind(&scope, parameter_at(callee->signature, position), arguments.items[position]);
  return callee_of_type(body, closure->fit->type, scope.locals);
}

// Fills in those missing arguments that the closures' own contracts determine.
static void infer_from_closures(Body *body, const Callee *callee, Terms arguments,
                                ClosureArguments closures) {
  FOR_EACH (closure, closures) {
    Variables placeholders = {0};
    Terms assumed = {0};
    FOR_EACH (argument, arguments) {
      Variable *placeholder =
          argument ? NULL : placeholder_for(body, callee, callee->contract->parameters.items[argument_index]);
      VECTOR_PUSH(body->arena, placeholders, placeholder);
      VECTOR_PUSH(body->arena, assumed, argument ? argument : placeholder->term);
    }
    Callee expected = expected_closure(body, callee, assumed, &closure);
    infer_from_closure(body, &closure.actual, &expected, placeholders, arguments);
  }
}

static bool are_all_known(Terms arguments) {
  FOR_EACH (argument, arguments)
    if (!argument)
      return false;
  return true;
}

// The type of a closure may mention earlier ones, so they are fitted in the order of the parameters.
static void fit_closures(Body *body, const Callee *callee, Terms arguments, ClosureArguments closures) {
  for (size_t position = 0; position < arguments.count; position++)
    FOR_EACH (closure, closures)
      if (closure.position == position) {
        Callee expected = expected_closure(body, callee, arguments, &closure);
        arguments.items[position] = fit_closure(body, &closure.actual, &expected, closure.fit->span);
      }
}

static Ctree *prepare_with_closures(Body *body, const Callee *callee, Terms arguments,
                                    ClosureArguments closures, Span span) {
  infer_from_persistent(body, callee, arguments);
  infer_from_closures(body, callee, arguments, closures);
  if (are_all_known(arguments)) {
    fit_closures(body, callee, arguments, closures);
    return prepare_call(body, callee, arguments, span);
  }
  // The rest of the implicit arguments come from the precondition, and the closures have to fit at those.
  Ctree *call = prepare_call(body, callee, arguments, span);
  bool is_mentioned = false;
  FOR_EACH (closure, closures) {
    const Variable *parameter = callee->contract->parameters.items[closure.position];
    Term *measure = callee->contract->measure;
    is_mentioned |= term_mentions(callee->contract->precondition, parameter) ||
                    (measure && term_mentions(measure, parameter));
  }
  if (is_mentioned && !is_stopped(body)) {
    report_error(body->diagnostics, CODE_TYPE, span,
                 "the implicit arguments of %s have to be passed by name here, since its contract mentions "
                 "a closure whose type depends on them",
                 callee->name);
    abandon(body);
  }
  fit_closures(body, callee, call->terms, closures);
  return call;
}

Ctree *prepare_call_expr(Body *body, Expr *expr, Callee *callee) {
  *callee = expr->kind == EXPR_CALL_GLOBAL ? global_callee(body, expr)
                                           : elaborate_closure_value(body, expr->callee);
  if (is_stopped(body))
    return NULL;
  Terms arguments = unknown_arguments(body, callee);
  ClosureArguments closures = {0};
  FOR_EACH (operand, expr->operands) {
    size_t position = expr->positions.items[operand_index];
    // A closure type that only stands for a type variable mentions the caller's names, not the parameters.
    bool is_declared_closure =
        source_type_resolve(parameter_at(callee->signature, position)->type)->kind == SOURCE_CLOSURE;
    if (operand->kind != EXPR_FIT || !is_declared_closure) {
      arguments.items[position] = elaborate_expr(body, operand, NULL);
      continue;
    }
    ClosureArgument closure = {.fit = operand,
                               .position = position,
                               .actual = elaborate_closure_source(body, operand->operands.items[0])};
    arguments.items[position] =
        term_constant(body->logic, TERM_ARBITRARY, type_basic(body->logic, TYPE_CLOSURE));
    VECTOR_PUSH(body->arena, closures, closure);
  }
  if (is_stopped(body))
    return NULL;
  Ctree *call = closures.count > 0 ? prepare_with_closures(body, callee, arguments, closures, expr->span)
                                   : prepare_call(body, callee, arguments, expr->span);
  return is_stopped(body) ? NULL : call;
}

// Whether the call's result and postcondition are all that the running procedure has left to give.
static bool can_be_tail_call(Body *body, const Callee *callee, const Ctree *call, const Finish *finish) {
  const Activation *activation = &body->routine->activation;
  const Contract *own = &activation->procedure->contract;
  if (!finish || finish->kind != FINISH_RETURN || body->routine->enclosure || body->is_trusted ||
      !is_recursive_call(body, callee) || callee->contract->effect != own->effect ||
      call->result->type != own->result->type)
    return false;
  Substitution substitution = call_substitution(&body->kernel, call, resolve_all(&body->kernel, call->terms));
  Term *given = instantiate_call(&body->kernel, call, &substitution, callee->contract->postcondition);
  Term *promised = postcondition_at(&body->kernel, activation, call->result->term);
  bool reorders = false;
  Term *same = term_congruence(body->logic, given, promised, &reorders);
  return !reorders && prover_asks(&body->prover, term_boolean(body->logic, true), same, EFFORT_SEARCH);
}

Term *perform_call(Body *body, const Callee *callee, Ctree *call, const Finish *finish) {
  if (is_stopped(body))
    return call->result->term;
  if (can_be_tail_call(body, callee, call, finish)) {
    call->is_tail = true;
    drop_rest(body, call->inputs.items[0], call->span, body->routine->may_leak ? NULL : "this last call");
    append_leaf(body, call);
    return call->result->term;
  }
  body->prover.span = call->span;
  if (!body->is_trusted)
    VECTOR_PUSH(body->arena, call->outputs, prover_new_holding(&body->prover));
  append_framed(body, call);
  if (!body->is_trusted && !is_stopped(body))
    prover_absorb(&body->prover, call->outputs.items[0]);
  Term *value = call->result->type == type_unit(body->logic) ? term_unit(body->logic) : call->result->term;
  return apply_finish(body, finish, value, call->span);
}
