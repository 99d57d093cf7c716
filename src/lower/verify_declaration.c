// What a declaration without code has to prove. Its expressions are lowered a second time, now for their
// obligations, which are proved while nothing is known of the declaration itself.
#include "lower/context.h"
#include "lower/obligation.h"

// Each conjunct of an `ensures` is an obligation of its own, so that a report points at the one that fails.
static void oblige_conjuncts(Context *context, Expr *expr, const char *purpose) {
  bool is_binary = expr->kind == EXPR_BINARY;
  if (expr->kind == EXPR_PURE ||
      (is_binary && (expr->operation == OPERATOR_AND || expr->operation == OPERATOR_STAR))) {
    FOR_EACH (operand, expr->operands)
      oblige_conjuncts(context, operand, purpose);
    return;
  }
  Term *claim = lower_condition(context, expr);
  oblige(context, (Obligation){.goal = claim, .span = expr->span, .code = CODE_UNPROVED, .purpose = purpose});
  know(context, claim);
}

static void collect_function_obligations(Context *context, const Declaration *declaration) {
  const Signature *signature = declaration->signature;
  Term *measure = find_definition(context->scope.lowering, declaration)->measure;
  context->induction = declaration->is_recursive ? declaration : NULL;
  context->measure = measure;
  FOR_EACH (clause, signature->clauses)
    if (clause.kind != CLAUSE_ENSURES && clause.kind != CLAUSE_DECREASES)
      know(context, lower_condition(context, clause.expr));
  collect_closure_obligations(context, signature->parameters);
  // Without a measure no recursive call can be proved to terminate, so the measure cannot depend on one.
  context->measure = NULL;
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_DECREASES)
      lower_expr(context, clause.expr);
  context->measure = measure;
  lower_function_body(context, declaration->body);
  const char *purpose = arena_format(context->arena, "the `ensures` of `%s`", declaration->name);
  FOR_EACH (exit, context->exits) {
    context->known = exit.known;
    scope_bind(&context->scope, signature->result, exit.value);
    FOR_EACH (clause, signature->clauses)
      if (clause.kind == CLAUSE_ENSURES)
        oblige_conjuncts(context, clause.expr, purpose);
  }
}

static void collect_type_obligations(Scope *scope, const Declaration *declaration) {
  if (declaration->kind == DECLARATION_STRUCT) {
    Context context = context_create(scope, declaration->span);
    bind_fresh_locals(&context, declaration->fields);
    collect_closure_obligations(&context, declaration->fields);
  } else if (declaration->kind == DECLARATION_ALIAS && declaration->annotation->kind == TYPE_SYNTAX_CLOSURE) {
    lower_contract(scope, declaration->annotation->signature);
  }
}

static Obligations collect_obligations(Lowering *lowering, const Declaration *declaration) {
  Obligations obligations = {0};
  DeclarationKind kind = declaration->kind;
  bool is_type = kind == DECLARATION_STRUCT || kind == DECLARATION_ENUM || kind == DECLARATION_ALIAS;
  Scope scope = is_type ? empty_scope(lowering) : definition_scope(lowering, declaration);
  scope.obligations = &obligations;
  Context context = context_create(&scope, declaration->span);
  if (is_type)
    collect_type_obligations(&scope, declaration);
  else if (kind == DECLARATION_PROTOCOL)
    collect_protocol_obligations(&scope, declaration);
  else if (kind == DECLARATION_PREDICATE || kind == DECLARATION_PREORDER)
    lower_expr(&context, declaration->body);
  else
    collect_function_obligations(&context, declaration);
  return obligations;
}

static void set_horizon(Solver *solver, const Declaration *declaration, uint32_t horizon) {
  solver_set_viewpoint(solver, (Viewpoint){declaration->span.file, horizon});
}

static bool verify_obligations(Lowering *lowering, Solver *solver, const Declaration *declaration) {
  DeclarationKind kind = declaration->kind;
  // No proof relies on the contracts in a type making sense, so they may be checked with everything known.
  bool is_type = kind == DECLARATION_STRUCT || kind == DECLARATION_ALIAS;
  set_horizon(solver, declaration, is_type ? NO_HORIZON : declaration->component);
  Obligations obligations = collect_obligations(lowering, declaration);
  Unproved unproved;
  if (prove_obligations(lowering->logic, solver, NULL, obligations, &unproved))
    return true;
  Scope scope = empty_scope(lowering);
  Glossary *glossary = glossary_create(&scope, NULL, (Terms){0});
  explain_names(glossary, report_obligation(glossary, solver, unproved, lowering->diagnostics));
  return false;
}

static void verify_instance(Lowering *lowering, Solver *solver, const Declaration *instance) {
  uint32_t last = 0;
  FOR_EACH (member, instance->members) {
    if (!verify_obligations(lowering, solver, member))
      return;
    last = member->component > last ? member->component : last;
  }
  set_horizon(solver, instance, last + 1);
  verify_pcm_laws(lowering, solver, instance);
}

void verify_logic_declaration(Lowering *lowering, Solver *solver, Declaration *declaration) {
  if (declaration->kind == DECLARATION_PCM) {
    verify_instance(lowering, solver, declaration);
  } else if (verify_obligations(lowering, solver, declaration) && declaration->kind == DECLARATION_PREORDER) {
    set_horizon(solver, declaration, declaration->component + 1);
    verify_preorder_laws(lowering, solver, declaration);
  }
}
