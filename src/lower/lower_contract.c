// Signatures as contracts, and functions as procedures without bodies.
#include "lower/context.h"

typedef struct {
  Procedure procedure;
  Scope scope;
  Obligations obligations;
} LoweredProcedure;

static Effect effect_of(FunctionKind kind) {
  switch (kind) {
  case FUNCTION_PURE:
  case FUNCTION_GHOST:
    return EFFECT_GHOST;
  case FUNCTION_ATOMIC:
    return EFFECT_ATOMIC;
  case FUNCTION_ACTION:
    return EFFECT_ACTION;
  case FUNCTION_PLAIN:
    break;
  }
  return EFFECT_ANY;
}

static void add_parameters(Context *context, Contract *contract, Locals locals, bool are_ghost) {
  FOR_EACH (local, locals) {
    Variable *variable = lower_variable(&context->scope, local, are_ghost);
    VECTOR_PUSH(context->arena, contract->parameters, variable);
    scope_bind(&context->scope, local, variable->term);
    map_put(context->arena, &context->parameters, local->id, local);
  }
}

static void lower_side(Context *context, Region *region, const Signature *signature, ClauseKind kind) {
  context->time = kind == CLAUSE_REQUIRES ? HEAP_BEFORE : HEAP_NOW;
  context->named = context->anonymous = region;
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == kind || clause.kind == CLAUSE_PRESERVES)
      lower_conjuncts(context, region, clause.expr);
  context->named = context->anonymous = NULL;
}

// A variable of `requires` that the rest of the contract reads is a parameter; the others are existential.
static void close_precondition(Context *context, Contract *contract, const Region *region, Span span) {
  Map is_read = {0};
  Terms readers = {0};
  VECTOR_PUSH(context->arena, readers, contract->postcondition);
  FOR_EACH (name, contract->opens)
    VECTOR_PUSH(context->arena, readers, name);
  if (contract->measure)
    VECTOR_PUSH(context->arena, readers, contract->measure);
  for (size_t index = 0; region->variables.count && index < readers.count; index++) {
    Variables variables = term_variables(context->arena, readers.items[index]);
    FOR_EACH (variable, variables)
      map_put(context->arena, &is_read, variable->id, variable);
  }
  Variables existentials = {0};
  FOR_EACH (variable, region->variables) {
    if (map_get(&is_read, variable->id))
      VECTOR_PUSH(context->arena, contract->parameters, variable);
    else
      VECTOR_PUSH(context->arena, existentials, variable);
  }
  Term *body = region_body(context, region, span, &contract->precondition_outline);
  contract->precondition = term_quantify(context->logic, TERM_EXISTS, existentials, body);
}

// `foreign` is the extern that has this signature, or NULL. Leaves the parameters in the context's scope.
static Contract lower_signature(Context *context, const Signature *signature, const Declaration *foreign) {
  Contract contract = {.effect = effect_of(signature->kind)};
  bool is_ghost = signature->kind == FUNCTION_GHOST;
  add_parameters(context, &contract, signature->parameters, is_ghost);
  add_parameters(context, &contract, signature->implicits, true);
  Trie *parameters = context->scope.locals;

  Region before = {0};
  lower_side(context, &before, signature, CLAUSE_REQUIRES);
  if (foreign)
    add_foreign_requirements(context, &before, foreign);
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_OPENS)
      VECTOR_PUSH(context->arena, contract.opens, lower_expr(context, clause.expr));
    else if (clause.kind == CLAUSE_DECREASES)
      contract.measure = lower_expr(context, clause.expr);
  collect_closure_obligations(context, signature->parameters);

  Region after = {0};
  contract.result =
      lower_variable(&context->scope, signature->result, is_ghost || signature->has_ghost_result);
  scope_bind(&context->scope, signature->result, mark_bound(context, contract.result));
  lower_side(context, &after, signature, CLAUSE_ENSURES);
  if (foreign)
    add_foreign_guarantees(context, &after, foreign);
  Term *postcondition = region_body(context, &after, signature->span, &contract.postcondition_outline);
  contract.postcondition = term_quantify(context->logic, TERM_EXISTS, after.variables, postcondition);

  close_precondition(context, &contract, &before, signature->span);
  context->scope.locals = parameters;
  return contract;
}

void collect_closure_obligations(Context *context, Locals locals) {
  if (!context->scope.obligations)
    return;
  FOR_EACH (local, locals) {
    if (!local->annotation || local->annotation->kind != TYPE_SYNTAX_CLOSURE)
      continue;
    Context inner = context_create(&context->scope, local->span);
    know(&inner, known_since(context, NULL));
    // The closure type's own parameters are bound inside the signature that it stands in.
    Variable *marker = variable_create(context->logic, NULL, type_unit(context->logic), VARIABLE_GHOST);
    inner.first_bound = context->first_bound ? context->first_bound : marker;
    lower_signature(&inner, local->annotation->signature, NULL);
  }
}

static Contract lower_in_scope(Scope *scope, const Signature *signature, const Declaration *foreign) {
  Context context = context_create(scope, signature->span);
  context.scope.reader = NULL;
  Contract contract = lower_signature(&context, signature, foreign);
  scope->locals = context.scope.locals;
  return contract;
}

Contract lower_contract(Scope *scope, const Signature *signature) {
  return lower_in_scope(scope, signature, NULL);
}

static LoweredProcedure *create_procedure(Lowering *lowering, const Declaration *declaration) {
  LoweredProcedure *lowered = ARENA_NEW(lowering->arena, LoweredProcedure);
  const Declaration *foreign = declaration->library ? declaration : NULL;
  lowered->procedure = (Procedure){
      .name = declaration->name,
      .span = declaration->name_span,
      .module = declaration->module->file,
      .is_library = declaration->module->is_library,
      .type_parameters = lower_generics(lowering, declaration),
      .is_trusted = declaration->is_trusted || foreign,
      .foreign = foreign ? lower_foreign(lowering, foreign) : NULL,
  };
  lowered->scope = empty_scope(lowering);
  lowered->scope.obligations = &lowered->obligations;
  lowered->procedure.contract = lower_in_scope(&lowered->scope, declaration->signature, foreign);
  lowered->scope.obligations = NULL;
  return lowered;
}

Procedure *lower_procedure(Lowering *lowering, Declaration *declaration, Scope *scope,
                           Obligations *obligations) {
  LoweredProcedure *lowered = map_get(&lowering->procedures, pointer_key(declaration));
  if (!lowered) {
    lowered = create_procedure(lowering, declaration);
    map_put(lowering->arena, &lowering->procedures, pointer_key(declaration), lowered);
  }
  if (scope)
    *scope = lowered->scope;
  if (obligations) // Without spare capacity, so that the caller can push to its copy.
    *obligations = (Obligations){lowered->obligations.items, lowered->obligations.count, 0};
  return &lowered->procedure;
}
