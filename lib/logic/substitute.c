// Substitution, abstraction and beta reduction: one walk over the DAG that replaces leaves and types, and
// simplifies what changed. Values may have loose variables, and are shifted as they pass under binders.
#include "base/text.h"
#include "logic/tables.h"

enum {
  MAX_UNSHARED_SIZE = 48, // Walking a term this small again costs less than remembering it.
  MAX_SEARCHED_VARIABLES = 16,
  MAX_LOCAL_OPERANDS = 6,
};

typedef struct {
  Logic *logic;

  // A free variable is looked for in `variables`, then as `extra`, then in `map`.
  Variables variables;
  Terms values;
  Variable *extra;
  Term *extra_value;
  const Map *map;

  // The innermost loose variables become `bound_values`, last first. The others move out by `shift`.
  Terms bound_values;
  uint32_t shift;

  TypeParameters type_parameters;
  Types type_arguments;

  // Set by `rewrite_root`.
  uint32_t oldest_id; // No older term mentions a variable that is replaced.
  Arena *scratch;     // Made on first need.
  Map rewritten;      // By term and number of binders around it.
  Map indexed;        // Stands in for `variables` when there are many.
} Rewriter;

static Term *rewrite_root(Rewriter *rewriter, Term *term);

static Arena *scratch(Rewriter *rewriter) {
  if (!rewriter->scratch)
    rewriter->scratch = arena_create();
  return rewriter->scratch;
}

static Term *bound_variable(Logic *logic, Type *type, uint32_t index) {
  return term_intern(logic, &(Term){.kind = TERM_BOUND, .type = type, .index = index});
}

static Term *shift(Logic *logic, Term *term, uint32_t binders) {
  if (binders == 0 || term->loose_bound == 0)
    return term;
  if (term->kind == TERM_BOUND)
    return bound_variable(logic, term->type, term->index + binders);
  return rewrite_root(&(Rewriter){.logic = logic, .shift = binders}, term);
}

static Type *rewrite_type(Rewriter *rewriter, Type *type) {
  return type_substitute(rewriter->logic, type, rewriter->type_parameters, rewriter->type_arguments);
}

static Term *value_of(Rewriter *rewriter, Variable *variable) {
  FOR_EACH (candidate, rewriter->variables)
    if (candidate == variable)
      return rewriter->values.items[candidate_index];
  if (variable == rewriter->extra)
    return rewriter->extra_value;
  return rewriter->map ? map_get(rewriter->map, variable->id) : NULL;
}

static Term *rewrite_bound(Rewriter *rewriter, Term *term, uint32_t binders) {
  uint32_t index = term->index;
  uint32_t removed = (uint32_t)rewriter->bound_values.count;
  if (index >= binders && index - binders < removed)
    return shift(rewriter->logic, rewriter->bound_values.items[removed - 1 - (index - binders)], binders);
  if (index >= binders)
    index = index - removed + rewriter->shift;
  return bound_variable(rewriter->logic, rewrite_type(rewriter, term->type), index);
}

static bool changes_types(const Rewriter *rewriter, Term *term) {
  return term->has_type_parameters && rewriter->type_parameters.count > 0;
}

static bool may_change(const Rewriter *rewriter, Term *term, uint32_t binders) {
  return (term->has_variables && term->id >= rewriter->oldest_id) || changes_types(rewriter, term) ||
         (term->loose_bound > binders && (rewriter->bound_values.count > 0 || rewriter->shift > 0));
}

// Not inlined, to keep the frames of the recursion small.
__attribute__((noinline)) static Term *rebuild_at_types(Rewriter *rewriter, Term *term, Terms operands) {
  Type *type_arguments[term->type_arguments.count + 1];
  FOR_EACH (argument, term->type_arguments)
    type_arguments[argument_index] = rewrite_type(rewriter, argument);
  struct Term shape = *term;
  shape.type = rewrite_type(rewriter, term->type);
  shape.type_arguments.items = type_arguments;
  shape.operands = operands;
  if (term->kind == TERM_FORALL || term->kind == TERM_EXISTS)
    shape.bound_type = rewrite_type(rewriter, term->bound_type);
  return term_build(rewriter->logic, &shape);
}

static Term *rewrite(Rewriter *rewriter, Term *term, uint32_t binders);

static Term *rewrite_operation(Rewriter *rewriter, Term *term, uint32_t binders) {
  Term *local[MAX_LOCAL_OPERANDS];
  Terms operands = {local, term->operands.count, 0};
  if (operands.count > MAX_LOCAL_OPERANDS)
    operands.items = ARENA_ARRAY(scratch(rewriter), Term *, operands.count);
  binders += term_binder_count(term);
  bool is_changed = false;
  for (size_t index = 0; index < operands.count; index++) {
    operands.items[index] = rewrite(rewriter, term_operand(term, index), binders);
    is_changed |= operands.items[index] != term_operand(term, index);
    if (term->kind == TERM_IF && operands.items[0]->kind == TERM_BOOLEAN)
      return rewrite(rewriter, term_operand(term, operands.items[0]->boolean ? 1 : 2), binders);
  }
  if (changes_types(rewriter, term))
    return rebuild_at_types(rewriter, term, operands);
  return is_changed ? term_rebuild(rewriter->logic, term, operands) : term;
}

static Term *rewrite(Rewriter *rewriter, Term *term, uint32_t binders) {
  Logic *logic = rewriter->logic;
  if (!may_change(rewriter, term, binders))
    return term;
  if (term->kind == TERM_BOUND)
    return rewrite_bound(rewriter, term, binders);
  if (term->kind == TERM_VARIABLE) {
    Term *value = value_of(rewriter, term->variable);
    return value ? shift(logic, value, binders) : term;
  }
  if (++logic->rewrite_steps > MAX_REWRITE_STEPS || logic->rewrite_nesting > MAX_REWRITE_NESTING) {
    logic->is_exhausted = true;
    logic->rewrite_steps = MAX_REWRITE_STEPS;
    return term_constant(logic, TERM_ARBITRARY, rewrite_type(rewriter, term->type));
  }
  if (term->size <= MAX_UNSHARED_SIZE)
    return rewrite_operation(rewriter, term, binders);
  uint64_t key = pair_key(term->id, binders);
  Term *result = map_get(&rewriter->rewritten, key);
  if (!result) {
    result = rewrite_operation(rewriter, term, binders);
    map_put(scratch(rewriter), &rewriter->rewritten, key, result);
  }
  return result;
}

static void index_variables(Rewriter *rewriter) {
  rewriter->oldest_id = rewriter->map ? 0 : rewriter->extra ? rewriter->extra->term->id : UINT32_MAX;
  FOR_EACH (variable, rewriter->variables)
    if (variable->term->id < rewriter->oldest_id)
      rewriter->oldest_id = variable->term->id;
  if (rewriter->variables.count <= MAX_SEARCHED_VARIABLES)
    return;
  FOR_EACH (variable, rewriter->variables)
    if (!map_get(&rewriter->indexed, variable->id))
      map_put(scratch(rewriter), &rewriter->indexed, variable->id, rewriter->values.items[variable_index]);
  rewriter->variables.count = 0;
  rewriter->map = &rewriter->indexed;
}

static Term *rewrite_root(Rewriter *rewriter, Term *term) {
  Logic *logic = rewriter->logic;
  index_variables(rewriter);
  if (logic->rewrite_nesting++ == 0 && !logic->is_exhausted)
    logic->rewrite_steps = 0;
  Term *result = rewrite(rewriter, term, 0);
  logic->rewrite_nesting--;
  arena_destroy(rewriter->scratch);
  return result;
}

void substitution_add(Logic *logic, Substitution *substitution, Variable *variable, Term *value) {
  map_put(logic->arena, &substitution->values, variable->id, value);
}

Term *term_substitute(Logic *logic, Term *term, const Substitution *substitution) {
  Rewriter rewriter = {.logic = logic,
                       .map = substitution->values.count > 0 ? &substitution->values : NULL,
                       .type_parameters = substitution->type_parameters,
                       .type_arguments = substitution->type_arguments};
  return rewrite_root(&rewriter, term);
}

Term *term_replace(Logic *logic, Term *term, Variables variables, Terms values) {
  return rewrite_root(&(Rewriter){.logic = logic, .variables = variables, .values = values}, term);
}

// A rewriter that gives a declaration's parameters the arguments of `use`.
static Rewriter at_arguments(Logic *logic, TypeParameters type_parameters, Variables parameters, Term *use) {
  return (Rewriter){.logic = logic,
                    .variables = parameters,
                    .values = use->operands,
                    .type_parameters = type_parameters,
                    .type_arguments = use->type_arguments};
}

Term *term_instantiate(Logic *logic, Term *call, Term *part) {
  // Only an exhausted logic gives something else for a call of a function that is not inline.
  if (call->kind != TERM_CALL)
    return term_constant(logic, TERM_ARBITRARY, part->type);
  Function *function = call->function;
  Rewriter rewriter = at_arguments(logic, function->type_parameters, function->parameters, call);
  rewriter.extra = function->result;
  rewriter.extra_value = call;
  return rewrite_root(&rewriter, part);
}

Term *term_instantiate_state(Logic *logic, Term *state, Term *message, Term *part) {
  Rewriter rewriter = at_arguments(logic, state->state->type_parameters, state->state->parameters, state);
  rewriter.extra = state->state->message;
  rewriter.extra_value = message;
  return rewrite_root(&rewriter, part);
}

Term *term_beta(Logic *logic, Term *binder, Terms values) {
  return rewrite_root(&(Rewriter){.logic = logic, .bound_values = values}, term_operand(binder, 0));
}

Term *term_open(Logic *logic, Term *quantifier, Term *value) {
  // A boolean quantifier whose variable was unused has become its body.
  if (quantifier->kind != TERM_FORALL && quantifier->kind != TERM_EXISTS)
    return quantifier;
  return term_beta(logic, quantifier, TERMS(value));
}

// Turns the variables into the innermost loose ones, the last of them into index 0.
static Term *abstract(Logic *logic, Variables variables, Term *body) {
  Rewriter rewriter = {.logic = logic, .variables = variables, .shift = (uint32_t)variables.count};
  Term *local[MAX_SEARCHED_VARIABLES];
  rewriter.values = (Terms){local, variables.count, 0};
  if (variables.count > MAX_SEARCHED_VARIABLES)
    rewriter.values.items = ARENA_ARRAY(scratch(&rewriter), Term *, variables.count);
  FOR_EACH (variable, variables)
    rewriter.values.items[variable_index] =
        bound_variable(logic, variable->type, (uint32_t)(variables.count - 1 - variable_index));
  return rewrite_root(&rewriter, body);
}

Term *term_quantify(Logic *logic, TermKind kind, Variables variables, Term *body) {
  body = abstract(logic, variables, body);
  for (size_t index = variables.count; index-- > 0;)
    body = term_bind(logic, kind, variables.items[index]->type, variables.items[index]->name, body);
  return body;
}

Term *term_lambda(Logic *logic, Variables parameters, Term *body) {
  Types signature = {0};
  Text names = {.arena = logic->arena};
  FOR_EACH (parameter, parameters) {
    VECTOR_PUSH(logic->arena, signature, parameter->type);
    text_format(&names, "%s%s", parameter_index > 0 ? "," : "", parameter->name ? parameter->name : "");
  }
  VECTOR_PUSH(logic->arena, signature, body->type);
  Term shape = {.kind = TERM_LAMBDA,
                .type = type_apply(logic, TYPE_FUNCTION, signature),
                .bound_name = text_string(&names),
                .operands = TERMS(abstract(logic, parameters, body))};
  return term_build(logic, &shape);
}
