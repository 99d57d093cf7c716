// What a walk knows, and the obligations that it leaves.
#include "lower/context.h"

#include <assert.h>

Scope empty_scope(Lowering *lowering) {
  return (Scope){.lowering = lowering, .diagnostics = lowering->diagnostics};
}

void scope_bind(Scope *scope, const Local *local, Term *value) {
  scope->locals = trie_put(scope->lowering->arena, scope->locals, local->id, value);
  map_put(scope->lowering->arena, &scope->lowering->locals, local->id, local);
}

Term *scope_lookup(const Scope *scope, const Local *local) {
  return trie_get(scope->locals, local->id);
}

Diagnostic *report_once(const Scope *scope, DiagnosticCode code, Span span, const char *message) {
  Diagnostics *diagnostics = scope->diagnostics ? scope->diagnostics : scope->lowering->diagnostics;
  FOR_EACH (earlier, diagnostics->list)
    if (earlier->code == code && earlier->span.file == span.file && earlier->span.start == span.start)
      return NULL;
  return report_error(diagnostics, code, span, "%s", message);
}

Context context_create(const Scope *scope, Span span) {
  Lowering *lowering = scope->lowering;
  Context context = {
      .scope = *scope, .logic = lowering->logic, .arena = lowering->arena, .module = span.file};
  confine_statements(&context);
  return context;
}

Term *reject_expr(Context *context, const Expr *expr, const char *message) {
  report_once(&context->scope, CODE_TYPE, expr->span, message);
  return term_constant(context->logic, TERM_ARBITRARY, lower_type(&context->scope, expr->type));
}

void confine_statements(Context *context) {
  context->reach = (Reach){.frozen = context->scope.locals};
}

Term *mark_bound(Context *context, Variable *variable) {
  if (!context->first_bound || variable->id < context->first_bound->id)
    context->first_bound = variable;
  return variable->term;
}

Variables bind_fresh_locals(Context *context, Locals locals) {
  confine_statements(context);
  Variables variables = {0};
  FOR_EACH (local, locals) {
    Variable *variable = lower_variable(&context->scope, local, false);
    scope_bind(&context->scope, local, mark_bound(context, variable));
    VECTOR_PUSH(context->arena, variables, variable);
  }
  return variables;
}

Term *region_bind(Context *context, Region *region, Variable *variable, Local *local) {
  confine_statements(context);
  VECTOR_PUSH(context->arena, region->variables, variable);
  VECTOR_PUSH(context->arena, region->locals, local);
  return mark_bound(context, variable);
}

static void push_known(Context *context, struct Known known) {
  known.earlier = context->known;
  context->known = arena_copy(context->arena, &known, sizeof known);
}

void know(Context *context, Term *fact) {
  if (!term_is_true(fact))
    push_known(context, (struct Known){.fact = fact});
}

void know_condition(Context *context, Term *condition) {
  push_known(context, (struct Known){.fact = condition, .is_condition = true});
}

void know_conjunct(Context *context, Conjunct *conjunct) {
  confine_statements(context);
  push_known(context, (struct Known){.conjunct = conjunct});
}

Term *conjoin_balanced(Logic *logic, Terms conjuncts) {
  if (conjuncts.count <= 1)
    return conjuncts.count ? conjuncts.items[0] : term_boolean(logic, true);
  size_t half = (conjuncts.count + 1) / 2;
  Term *left = conjoin_balanced(logic, (Terms){conjuncts.items, half, 0});
  return term_and(logic, left,
                  conjoin_balanced(logic, (Terms){conjuncts.items + half, conjuncts.count - half, 0}));
}

Term *index_in_bounds(Logic *logic, Term *sequence, Term *index) {
  Term *above = term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), index);
  return term_and(logic, above,
                  term_binary(logic, TERM_LESS, index, term_unary(logic, TERM_LENGTH, sequence)));
}

Term *visible_expansion(const Context *context, Term *slprop) {
  if (slprop->kind != TERM_CALL)
    return NULL;
  const Function *predicate = slprop->function;
  bool is_hidden = predicate->is_abstract && predicate->module != context->module;
  if (is_hidden || predicate->is_recursive || predicate->precondition || !predicate->body)
    return NULL;
  return term_instantiate(context->logic, slprop, predicate->body);
}

// A boolean that follows from the slprop, with a fresh variable for the witness of each existential.
static Term *pure_part(Context *context, Term *slprop, size_t *fuel) {
  Logic *logic = context->logic;
  if (*fuel == 0)
    return term_boolean(logic, true);
  --*fuel;
  switch (slprop->kind) {
  case TERM_PURE:
    return term_operand(slprop, 0);
  case TERM_POINTS_TO:
    return points_to_implies(logic, slprop);
  case TERM_STAR:
  case TERM_CONJUNCTION: {
    Terms parts = {0};
    FOR_EACH (operand, slprop->operands)
      VECTOR_PUSH(context->arena, parts, pure_part(context, operand, fuel));
    return conjoin_balanced(logic, parts);
  }
  case TERM_DISJUNCTION: {
    Term *left = pure_part(context, term_operand(slprop, 0), fuel);
    return term_or(logic, left, pure_part(context, term_operand(slprop, 1), fuel));
  }
  case TERM_IF: {
    Term *then = pure_part(context, term_operand(slprop, 1), fuel);
    return term_if(logic, term_operand(slprop, 0), then, pure_part(context, term_operand(slprop, 2), fuel));
  }
  case TERM_EXISTS: {
    Variable *witness = variable_create(logic, slprop->bound_name, slprop->bound_type, VARIABLE_GHOST);
    return pure_part(context, term_open(logic, slprop, mark_bound(context, witness)), fuel);
  }
  default: {
    Term *body = visible_expansion(context, slprop);
    return body ? pure_part(context, body, fuel) : term_boolean(logic, true);
  }
  }
}

static Term *fact_of(Context *context, Known *known) {
  Conjunct *conjunct = known->conjunct;
  if (!conjunct)
    return known->fact;
  size_t fuel = EXPANSION_FUEL;
  if (!conjunct->pure_part)
    conjunct->pure_part = pure_part(context, conjunct->term, &fuel);
  return conjunct->pure_part;
}

Term *known_since(Context *context, Known *base) {
  size_t count = 0;
  for (Known *known = context->known; known != base; known = known->earlier)
    count++;
  Terms facts = {count ? ARENA_ARRAY(context->arena, Term *, count) : NULL, count, count};
  for (Known *known = context->known; known != base; known = known->earlier)
    facts.items[--count] = fact_of(context, known);
  return conjoin_balanced(context->logic, facts);
}

static bool mentions_bound(const Context *context, Term *term) {
  if (!context->first_bound)
    return false;
  Variables variables = term_variables(context->arena, term);
  FOR_EACH (variable, variables)
    if (variable->id >= context->first_bound->id)
      return true;
  return false;
}

void oblige_in_words(Context *context, Term *goal, Span span, const char *purpose, const char *property) {
  oblige(context,
         (Obligation){
             .goal = goal, .span = span, .code = CODE_UNPROVED, .purpose = purpose, .property = property});
}

void oblige(Context *context, Obligation obligation) {
  Term *goal = obligation.goal;
  assert(goal->type->kind == TYPE_BOOL);
  if (!context->scope.obligations || term_is_true(goal))
    return;
  Term *hypothesis = known_since(context, NULL);
  if (term_is_false(hypothesis))
    return;
  obligation.hypothesis = hypothesis;
  obligation.has_binders = mentions_bound(context, goal) || mentions_bound(context, hypothesis);
  VECTOR_PUSH(context->arena, *context->scope.obligations, obligation);
}
