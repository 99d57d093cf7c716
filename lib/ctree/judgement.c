// What every rule is made of: proving a side condition, binding a variable, and using up or making a holding.
#include "ctree/context.h"

enum {
  // A definition up to this size replaces its variable. A larger one becomes an equation, which keeps the
  // terms of a long function, and the monitor's work on them, from growing with each statement.
  LARGEST_SCALAR_DEFINITION = 24,
  LARGEST_DATA_DEFINITION = 256,
};

bool refuse(Kernel *kernel, const char *reason) {
  if (!kernel->refusal.reason)
    kernel->refusal = (Refusal){reason, kernel->span};
  return false;
}

bool require(Kernel *kernel, const Context *context, Term *guard, Term *goal, const char *reason) {
  if (kernel->is_building)
    return true;
  Term *claim = term_implies(kernel->logic, guard, goal);
  return term_is_true(claim) ||
         solver_prove(kernel->solver, context->facts, claim, EFFORT_FULL) == VERDICT_PROVED ||
         refuse(kernel, reason);
}

void learn(Kernel *kernel, Context *context, Term *guard, Term *fact) {
  if (fact->kind == TERM_AND && !term_is_true(guard) && fact->size < LARGEST_DATA_DEFINITION) {
    learn(kernel, context, guard, term_operand(fact, 0));
    learn(kernel, context, guard, term_operand(fact, 1));
    return;
  }
  context->facts = facts_add(kernel->logic, context->facts, term_implies(kernel->logic, guard, fact));
}

bool bind_variable(Kernel *kernel, Variable *variable) {
  if (!variable || variable->kind == VARIABLE_UNKNOWN ||
      (!kernel->is_building && map_get(&kernel->bound_variables, variable->id)))
    return refuse(kernel, "a variable is not new where it is bound");
  map_put(kernel->arena, &kernel->bound_variables, variable->id, variable);
  VECTOR_PUSH(kernel->arena, kernel->bound, variable);
  return true;
}

void hide_variables(Kernel *kernel, size_t first, size_t end, bool hides) {
  for (size_t index = first; index < end; index++) {
    Variable *variable = kernel->bound.items[index];
    map_put(kernel->arena, &kernel->hidden_variables, variable->id, hides ? variable : NULL);
  }
  if (hides && first < end)
    kernel->scoped_terms = (Map){0};
}

bool variables_are_bound(Kernel *kernel, Term *term) {
  if (!term->has_variables || map_get(&kernel->scoped_terms, term->id))
    return true;
  if (term->kind == TERM_VARIABLE)
    return map_get(&kernel->bound_variables, term->variable->id) &&
           !map_get(&kernel->hidden_variables, term->variable->id);
  FOR_EACH (operand, term->operands)
    if (!variables_are_bound(kernel, operand))
      return false;
  map_put(kernel->arena, &kernel->scoped_terms, term->id, term);
  return true;
}

bool check_scope(Kernel *kernel, Term *term) {
  return kernel->is_building || (term && term->loose_bound == 0 && variables_are_bound(kernel, term)) ||
         refuse(kernel, "a term mentions a variable before it is bound");
}

Term *resolve(Kernel *kernel, Term *term) {
  return term_substitute(kernel->logic, term, &kernel->definitions);
}

// Matching is syntactic for assertions and functions, so those always replace their variable.
static bool replaces_variable(Term *value) {
  if (type_is_ghost(value->type) || value->type->kind == TYPE_FUNCTION)
    return true;
  return value->size <= (value->kind == TERM_CONSTRUCT ? LARGEST_DATA_DEFINITION : LARGEST_SCALAR_DEFINITION);
}

bool define_variable(Kernel *kernel, Context *context, Variable *variable, Term *value) {
  if (!bind_variable(kernel, variable))
    return false;
  if (variable->type != value->type)
    return refuse(kernel, "a variable is bound to a value of another type");
  Logic *logic = kernel->logic;
  if (replaces_variable(value))
    substitution_add(logic, &kernel->definitions, variable, value);
  else
    context->facts = facts_add(logic, context->facts, term_equal(logic, variable->term, value));
  return true;
}

bool inspect(Kernel *kernel, Context *context, Term *guard, const Holding *input, Term *assertion) {
  if (assertion->kind == TERM_PURE && !input)
    return require(kernel, context, guard, term_operand(assertion, 0), "a pure assertion does not follow");
  if (!input || input->assertion != assertion)
    return refuse(kernel, "an input is not the assertion that is needed");
  Owned *owned = context_find(context, input);
  Term *held = owned ? owned->guard : term_boolean(kernel->logic, false);
  return held == guard || require(kernel, context, guard, held, "an input is not owned");
}

bool consume(Kernel *kernel, Context *context, Term *guard, Holding *input, Term *assertion) {
  if (!inspect(kernel, context, guard, input, assertion))
    return false;
  Owned *owned = context_find(context, input);
  if (!owned || input->is_persistent)
    return true;
  Logic *logic = kernel->logic;
  Term *rest = owned->guard == guard ? term_boolean(logic, false)
                                     : term_and(logic, owned->guard, term_not(logic, guard));
  context_hold(kernel, context, input, rest);
  return true;
}

Term *points_to_implies(Logic *logic, Term *points_to) {
  Term *address = term_operand(points_to, 0);
  Term *share = term_operand(points_to, 1);
  Term *value = term_operand(points_to, 2);
  if (address->type->kind == TYPE_CELL)
    return term_binary(logic, TERM_COMPOSABLE, value, term_constant(logic, TERM_ONE, value->type));
  Term *positive = term_binary(logic, TERM_LESS, term_fraction(logic, 0, 1), share);
  Term *at_most_all = term_binary(logic, TERM_LESS_EQUAL, share, term_fraction(logic, 1, 1));
  if (address->type->kind != TYPE_ARRAY) {
    Term *is_null = term_equal(logic, address, term_constant(logic, TERM_NULL, address->type));
    return term_and(logic, term_not(logic, is_null), term_and(logic, positive, at_most_all));
  }
  Term *length = term_unary(logic, TERM_LENGTH, address);
  Term *has_cells = term_binary(logic, TERM_LESS, term_integer(logic, 0), length);
  Term *same_length = term_equal(logic, term_unary(logic, TERM_LENGTH, value), length);
  return term_and(logic, same_length, term_and(logic, positive, term_implies(logic, has_cells, at_most_all)));
}

// Compound persistent assertions stay linear, so that taking them apart leaves only their atoms behind.
static bool is_persistent_atom(Term *assertion) {
  return assertion->kind == TERM_INVARIANT || assertion->kind == TERM_OBSERVED ||
         (assertion->kind == TERM_CALL && assertion->function->is_persistent);
}

static bool bind_holding(Kernel *kernel, Holding *output, Term *assertion) {
  if (!output || assertion->type->kind != TYPE_SLPROP)
    return refuse(kernel, "an output is missing");
  if (kernel->is_building || !output->assertion) {
    output->assertion = assertion;
    output->is_persistent = is_persistent_atom(assertion);
  }
  if (kernel->is_building)
    return true;
  if (output->assertion != assertion || output->is_persistent != is_persistent_atom(assertion))
    return refuse(kernel, "an output is not the assertion that follows");
  if (map_get(&kernel->bound_holdings, output->id))
    return refuse(kernel, "a holding is not new where it is bound");
  map_put(kernel->arena, &kernel->bound_holdings, output->id, output);
  return check_scope(kernel, assertion);
}

bool reproduce(Kernel *kernel, Context *context, Term *guard, Holding *output, Term *assertion) {
  if (!bind_holding(kernel, output, assertion))
    return false;
  if (assertion->kind == TERM_PURE) {
    learn(kernel, context, guard, term_operand(assertion, 0));
    return true;
  }
  context_hold(kernel, context, output, guard);
  return true;
}

bool produce(Kernel *kernel, Context *context, Term *guard, Holding *output, Term *assertion) {
  if (!reproduce(kernel, context, guard, output, assertion))
    return false;
  if (assertion->kind == TERM_POINTS_TO)
    learn(kernel, context, guard, points_to_implies(kernel->logic, assertion));
  return true;
}
