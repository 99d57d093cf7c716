// The program's boolean quantifiers. Each becomes a universal one, `exists` by double negation, with triggers
// chosen here. A closed one is named by a boolean constant, so that a later attempt can say more about it.
#include "logic/smt_context.h"

enum {
  MOST_CASES = 16, // When bound variables are split by constructor.
  DEEPEST_SPLIT = 3,
  MOST_RESTATED = 32, // The newest quantifiers.
  MOST_WITNESSES = 6,
};

// A run of like quantifiers, as one universal quantifier over a body that has no loose index.
typedef struct {
  Variables variables;
  Term *body;
} Opening;

static const Opening *opening_of(Smt *smt, Term *quantifier) {
  Opening *opening = map_get(&smt->openings, quantifier->id);
  if (opening)
    return opening;
  opening = ARENA_NEW(smt->arena, Opening);
  Term *body = quantifier;
  while (body->kind == quantifier->kind) {
    VECTOR_PUSH(smt->arena, opening->variables, smt_bound_variable(smt, body->bound_type));
    body = term_open(smt->logic, body, VECTOR_LAST(opening->variables)->term);
  }
  opening->body = quantifier->kind == TERM_EXISTS ? term_not(smt->logic, body) : body;
  map_put(smt->arena, &smt->openings, quantifier->id, opening);
  return opening;
}

static Universal translate_opening(Smt *smt, const Opening *opening) {
  Universal universal = {.weight = WEIGHT_MEDIUM, .name = PROGRAM_QUANTIFIER};
  FOR_EACH (variable, opening->variables)
    if (term_mentions(opening->body, variable))
      VECTOR_PUSH(smt->arena, universal.variables, smt_translate(smt, variable->term));
  size_t first_hint = smt->hints.count;
  bool was_in_quantifier = smt->is_in_quantifier;
  smt->is_in_quantifier = true;
  universal.body = smt_translate(smt, opening->body);
  smt->is_in_quantifier = was_in_quantifier;
  Formulas hints = {0};
  for (size_t index = first_hint; index < smt->hints.count; index++)
    VECTOR_PUSH(smt->arena, hints, smt->hints.items[index]);
  smt_choose_triggers(smt, &universal, hints);
  if (universal.triggers.count == 0 && smt_shift_variables(smt, &universal))
    smt_choose_triggers(smt, &universal, (Formulas){0});
  return universal;
}

Z3_ast smt_quantifier(Smt *smt, Term *quantifier) {
  Universal universal = translate_opening(smt, opening_of(smt, quantifier));
  Z3_ast formula = smt_universal(smt, universal);
  if (!smt_is_open(smt, quantifier)) {
    Z3_ast name = smt_opaque(smt, quantifier, 0, (Types){0}, (Terms){0}, quantifier->type);
    smt_assert(smt, SMT(EQUAL, name, formula));
    if (smt_mark(smt, name, 0))
      smt_defer(smt, &smt->scope.quantifiers, (struct Deferred){.term = quantifier, .formula = name});
    formula = name;
  }
  // Patterns are reliable for a `forall` over indices, keys or elements, and are only a guess otherwise.
  if (quantifier->kind == TERM_EXISTS || universal.triggers.count == 0 ||
      quantifier->bound_type->kind == TYPE_DATA)
    smt->scope.wants_witnesses = true;
  return quantifier->kind == TERM_EXISTS ? SMT(NOT, formula) : formula;
}

static void assert_consequence(Smt *smt, Z3_ast name, Universal universal) {
  if (universal.triggers.count == 0)
    smt_choose_triggers(smt, &universal, (Formulas){0});
  smt_assert(smt, SMT(IMPLIES, name, smt_universal(smt, universal)));
}

// The witness of an `exists` is often the solution of one of its equations.
static bool assert_solved(Smt *smt, Deferred *quantifier, Universal universal) {
  if (quantifier->term->kind != TERM_EXISTS || !smt_solve_variables(smt, &universal))
    return false;
  assert_consequence(smt, quantifier->formula, universal);
  return true;
}

static bool assert_shifted(Smt *smt, Deferred *quantifier, Universal universal) {
  if (!smt_shift_variables(smt, &universal))
    return false;
  universal.weight = WEIGHT_HEAVY;
  assert_consequence(smt, quantifier->formula, universal);
  return true;
}

typedef struct {
  Deferred *quantifier;
  size_t cases;
} Split;

static void split_variables(Smt *smt, Split *split, Opening opening, size_t next, size_t level_end,
                            unsigned depth);

// Restates `opening` for the values of one constructor, whose fields become variables.
static void split_on(Smt *smt, Split *split, Opening opening, size_t index, Constructor *constructor,
                     size_t level_end, unsigned depth) {
  Variable *variable = opening.variables.items[index];
  Opening narrowed = {0};
  Terms fields = {0};
  FOR_EACH (other, opening.variables)
    VECTOR_PUSH(smt->arena, narrowed.variables, other);
  for (size_t field = 0; field < constructor->fields.count; field++) {
    Type *type = type_of_field(smt->logic, variable->type, constructor, field);
    VECTOR_PUSH(smt->arena, narrowed.variables, smt_bound_variable(smt, type));
    VECTOR_PUSH(smt->arena, fields, VECTOR_LAST(narrowed.variables)->term);
  }
  Term *value = term_construct(smt->logic, variable->type, constructor, fields);
  narrowed.body =
      term_replace(smt->logic, opening.body, (Variables){.items = &variable, .count = 1}, TERMS(value));
  split_variables(smt, split, narrowed, index + 1, level_end, depth);
}

// The variables from `next` up to `level_end` are fields at `depth`; those after them are one deeper.
static void split_variables(Smt *smt, Split *split, Opening opening, size_t next, size_t level_end,
                            unsigned depth) {
  if (split->cases >= MOST_CASES || term_is_true(opening.body))
    return;
  for (; next < opening.variables.count; next++) {
    if (next == level_end) {
      level_end = opening.variables.count;
      depth++;
    }
    Variable *variable = opening.variables.items[next];
    if (depth < DEEPEST_SPLIT && variable->type->kind == TYPE_DATA && term_mentions(opening.body, variable)) {
      FOR_EACH (constructor, variable->type->datatype->constructors)
        split_on(smt, split, opening, next, constructor, level_end, depth);
      return;
    }
  }
  split->cases++;
  Universal universal = translate_opening(smt, &opening);
  assert_consequence(smt, split->quantifier->formula, universal);
  assert_solved(smt, split->quantifier, universal);
}

static bool restate(Smt *smt, Deferred *quantifier) {
  const Opening *opening = opening_of(smt, quantifier->term);
  Split split = {.quantifier = quantifier};
  FOR_EACH (variable, opening->variables)
    if (variable->type->kind == TYPE_DATA) {
      split_variables(smt, &split, *opening, 0, opening->variables.count, 0);
      return true;
    }
  Universal universal = translate_opening(smt, opening);
  Formulas instances = smt_instances_at_bounds(smt, &universal);
  FOR_EACH (instance, instances)
    smt_assert(smt, SMT(IMPLIES, quantifier->formula, instance));
  bool has_solved = assert_solved(smt, quantifier, universal);
  return assert_shifted(smt, quantifier, universal) || has_solved || instances.count > 0;
}

typedef VECTOR(Deferred *) Quantifiers;

// Names a witness of each `exists` that holds, and tries it on the others. That is how `included` survives an
// update that changes the part and the whole alike. A name stands for the negation of its `exists`.
static void share_witnesses(Smt *smt, Quantifiers existentials) {
  FOR_EACH (source, existentials) {
    Type *type = source->term->bound_type;
    Term *witness = variable_create(smt->logic, NULL, type, VARIABLE_GHOST)->term;
    FOR_EACH (target, existentials) {
      if (target->term->bound_type != type)
        continue;
      Z3_ast holds = smt_translate(smt, term_open(smt->logic, target->term, witness));
      smt_assert(smt, target == source ? SMT(OR, target->formula, holds)
                                       : SMT(NOT, SMT(AND, target->formula, holds)));
    }
  }
}

bool smt_restate_quantifiers(Smt *smt) {
  bool has_restated = false;
  Quantifiers existentials = {0};
  Deferred *quantifier = smt->scope.quantifiers;
  for (size_t count = 0; quantifier && count < MOST_RESTATED; count++, quantifier = quantifier->earlier) {
    has_restated |= restate(smt, quantifier);
    if (quantifier->term->kind == TERM_EXISTS && quantifier->term->bound_type->kind == TYPE_DATA &&
        existentials.count < MOST_WITNESSES)
      VECTOR_PUSH(smt->arena, existentials, quantifier);
  }
  if (existentials.count > 1)
    share_witnesses(smt, existentials);
  smt_describe_pending(smt);
  return has_restated;
}
