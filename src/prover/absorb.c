// Elimination loses nothing, so it is done eagerly, except for what could go on for ever or is a choice:
// recursive predicates, `&&` and `forall`. Of those the prover only learns the facts that one level implies.
#include "prover/absorb.h"

#include "prover/merge.h"

#include <string.h>

enum {
  DEEP_LEARNING_LEVELS = 3,
  MOST_DEEPLY_LEARNED = 12,
  MOST_PARTS = 100000,
};

typedef struct {
  Prover *prover;
  unsigned levels;      // How many levels of folded predicates to look into.
  bool is_hypothetical; // Only the facts will be kept.
  bool compares;
  uint32_t first_holding;
} Absorption;

static void absorb(Absorption absorption, Holding *holding);

static Variable *new_witness(Prover *prover, const char *name, Type *type) {
  Variable *variable = prover_new_variable(prover, name, type, VARIABLE_GHOST);
  variable->span = prover->span;
  variable->origin = ORIGIN_WITNESS;
  return variable;
}

// The value of a cell that has no name of its own is called after the read that would give it.
static const char *witness_name(Prover *prover, Term *exists) {
  Term *body = term_operand(exists, 0);
  bool is_named = exists->bound_name && exists->bound_name[0] != '\0' && exists->bound_name[0] != '!' &&
                  strcmp(exists->bound_name, "_") != 0;
  if (is_named)
    return exists->bound_name;
  if (body->kind != TERM_POINTS_TO || value_of(body)->kind != TERM_BOUND || value_of(body)->index != 0 ||
      address_of(body)->kind != TERM_VARIABLE || !address_of(body)->variable->name)
    return NULL;
  return arena_format(prover->arena, "!%s", address_of(body)->variable->name);
}

static size_t part_count(StepKind kind, Term *assertion) {
  if (kind == STEP_STAR_ELIM)
    return assertion->operands.count;
  return kind == STEP_CASE_ELIM || kind == STEP_OR_ELIM ? 2 : 1;
}

static void eliminate(Absorption absorption, Elimination elimination, Holding *holding) {
  Prover *prover = absorption.prover;
  StepKind kind = elimination.kind;
  Term *assertion = holding->assertion;
  Term *guard = find_owned(prover, holding)->guard;
  if (elimination.guard)
    guard = term_and(prover->logic, guard, elimination.guard);
  if (prover_asks(prover, truth(prover), guard, EFFORT_QUICK))
    guard = truth(prover);
  Step *step = new_step(prover, kind, guard, HOLDINGS(holding), part_count(kind, assertion));
  step->term = elimination.witness;
  step->side = elimination.side;
  if (kind == STEP_EXISTS_ELIM)
    step->variable = new_witness(prover, witness_name(prover, assertion), assertion->bound_type);
  if (kind == STEP_OR_ELIM) {
    step->variable = new_witness(prover, NULL, type_basic(prover->logic, TYPE_BOOL));
    step->variable->origin = ORIGIN_SIDE;
  }
  emit(prover, step);
  FOR_EACH (part, step->outputs) {
    part->span = holding->span;
    Owned *owned = find_owned(prover, part);
    if (owned && kind == STEP_CASE_ELIM && is_impossible(prover, owned->guard, EFFORT_QUICK))
      prover_drop(prover, part);
  }
  FOR_EACH (part, step->outputs)
    absorb(absorption, kind == STEP_CASE_ELIM ? widen_guard(prover, part, step->guard) : part);
}

static void take_apart(Absorption absorption, StepKind kind, Holding *holding) {
  eliminate(absorption, (Elimination){.kind = kind}, holding);
}

static bool can_unfold(Prover *prover, Owned *owned) {
  Term *call = owned->holding->assertion;
  if (!visible_body(prover, call))
    return false;
  Term *precondition = call->function->precondition;
  return !precondition || prover_asks(prover, owned->guard,
                                      term_instantiate(prover->logic, call, precondition), EFFORT_SEARCH);
}

// Learns the facts inside a holding, and leaves it as it is.
static void look_inside(Absorption absorption, Owned *owned) {
  Prover *prover = absorption.prover;
  bool is_conjunction = owned->holding->assertion->kind == TERM_CONJUNCTION;
  if (absorption.levels == 0 || (!is_conjunction && !can_unfold(prover, owned)))
    return;
  Absorption inner = absorption;
  inner.levels -= !is_conjunction;
  inner.compares = absorption.is_hypothetical && absorption.compares;
  inner.is_hypothetical = true;
  for (unsigned side = 0; side < (is_conjunction ? 2 : 1); side++) {
    Checkpoint before = prover_checkpoint(prover);
    eliminate(inner, (Elimination){.kind = is_conjunction ? STEP_AND_ELIM : STEP_UNFOLD, .side = side},
              owned->holding);
    wrap_as_lesson(prover, &before);
  }
}

static bool is_held_already(Prover *prover, const Holding *persistent) {
  OwnedList others = context_with_subject_of(prover->arena, &prover->path.context, persistent->assertion);
  FOR_EACH (owned, others)
    if (owned->holding != persistent && owned->holding->assertion == persistent->assertion &&
        term_is_true(owned->guard))
      return true;
  return false;
}

static void mark_spent(Prover *prover, const Holding *holding) {
  if (holding->is_persistent)
    prover->path.spent = trie_put(prover->arena, prover->path.spent, holding->id, holding);
}

static void absorb_predicate(Absorption absorption, Owned *owned) {
  Prover *prover = absorption.prover;
  if (!opens_eagerly(prover, owned->holding->assertion)) {
    look_inside(absorption, owned);
    return;
  }
  if (!absorption.is_hypothetical)
    VECTOR_PUSH(prover->arena, prover->opened, owned->holding->assertion);
  mark_spent(prover, owned->holding);
  take_apart(absorption, STEP_UNFOLD, owned->holding);
}

static void note_cell_of_value(Term *cell) {
  Variable *value = value_of(cell)->kind == TERM_VARIABLE ? value_of(cell)->variable : NULL;
  if (value && value->origin == ORIGIN_WITNESS && !value->source)
    value->source = address_of(cell);
}

static void absorb(Absorption absorption, Holding *holding) {
  Prover *prover = absorption.prover;
  Owned *owned = find_owned(prover, holding);
  prover->is_exhausted |= prover->holding_count - absorption.first_holding > MOST_PARTS;
  if (!owned || prover->is_exhausted)
    return;
  if (holding->is_persistent && is_held_already(prover, holding)) {
    prover_drop(prover, holding);
    return;
  }
  switch (holding->assertion->kind) {
  case TERM_STAR:
    take_apart(absorption, STEP_STAR_ELIM, holding);
    break;
  case TERM_EXISTS:
    take_apart(absorption, STEP_EXISTS_ELIM, holding);
    break;
  case TERM_IF:
    take_apart(absorption, STEP_CASE_ELIM, holding);
    break;
  case TERM_DISJUNCTION:
    take_apart(absorption, STEP_OR_ELIM, holding);
    break;
  case TERM_CALL:
    absorb_predicate(absorption, owned);
    break;
  case TERM_CONJUNCTION:
    look_inside(absorption, owned);
    break;
  case TERM_POINTS_TO:
    note_cell_of_value(holding->assertion);
    if (!absorption.is_hypothetical)
      holding = merge_with_neighbours(prover, holding);
    if (absorption.compares)
      compare_with_others(prover, holding);
    break;
  case TERM_APPLY:
  case TERM_PAYLOAD:
    if (!absorption.is_hypothetical)
      absorb_computed(prover, owned);
    break;
  default:
    break;
  }
}

static Absorption ordinary(Prover *prover) {
  return (Absorption){
      .prover = prover, .first_holding = prover->holding_count, .levels = 1, .compares = true};
}

void prover_absorb(Prover *prover, Holding *holding) {
  absorb(ordinary(prover), holding);
}

void make_choice(Prover *prover, Elimination choice, Holding *holding) {
  prover->choices_made++;
  eliminate(ordinary(prover), choice, holding);
}

void prover_unfold(Prover *prover, Holding *predicate) {
  Owned *owned = find_owned(prover, predicate);
  if (!owned || !can_unfold(prover, owned))
    return;
  mark_spent(prover, predicate);
  VECTOR_PUSH(prover->arena, prover->unfolded, predicate);
  take_apart(ordinary(prover), STEP_UNFOLD, predicate);
}

void prover_fold(Prover *prover, Holding *body, Term *predicate) {
  Holding *folded =
      introduce(prover, new_step(prover, STEP_FOLD, truth(prover), HOLDINGS(body), 1), predicate);
  look_inside(ordinary(prover), find_owned(prover, folded));
}

void prover_open_as(Prover *prover, Holding **holding, Variable *variable) {
  Step *step = new_step(prover, STEP_EXISTS_ELIM, truth(prover), HOLDINGS(*holding), 1);
  step->variable = variable;
  emit(prover, step);
  *holding = step->outputs.items[0];
}

static bool is_known_form(Term *term) {
  if (term->kind == TERM_IF)
    return is_known_form(term_operand(term, 1)) || is_known_form(term_operand(term, 2));
  if (term->kind == TERM_DUAL)
    return is_known_form(term_operand(term, 0));
  return term->kind == TERM_STATE || term->kind == TERM_FINISHED || term->kind == TERM_LAMBDA ||
         term->kind == TERM_CONSTRUCT;
}

static Term *equated_form(Prover *prover, Term *term, Term *guard) {
  for (Facts *facts = prover->path.context.facts; facts; facts = facts->earlier) {
    Term *fact = facts->fact;
    while (fact->kind == TERM_IMPLIES)
      fact = term_operand(fact, 1);
    for (size_t side = 0; side < 2 && fact->kind == TERM_EQUAL; side++)
      if (term_operand(fact, side) == term && is_known_form(term_operand(fact, 1 - side)) &&
          prover_asks(prover, guard, fact, EFFORT_SEARCH))
        return term_operand(fact, 1 - side);
  }
  return NULL;
}

static Term *known_form(Prover *prover, Term *term, Term *guard) {
  if (is_known_form(term))
    return term;
  Term *form = equated_form(prover, term, guard);
  if (form)
    return form;
  if (term->kind == TERM_CALL && !term->function->precondition && visible_body(prover, term)) {
    form = visible_body(prover, term);
    return term->function->is_recursive && !(is_known_form(form) && form->kind != TERM_IF)
               ? NULL
               : known_form(prover, form, guard);
  }
  if (term->kind != TERM_STEP && term->kind != TERM_DUAL && term->kind != TERM_FIELD)
    return NULL;
  Term *inner = known_form(prover, term_operand(term, 0), guard);
  if (!inner || inner == term_operand(term, 0))
    return NULL;
  return known_form(prover, with_head(prover->logic, term, inner), guard);
}

Term *computing_head(Prover *prover, Term *assertion, Term *guard) {
  if ((assertion->kind != TERM_APPLY && assertion->kind != TERM_PAYLOAD) ||
      term_operand(assertion, 0)->has_unknowns)
    return NULL;
  Term *head = known_form(prover, term_operand(assertion, 0), guard);
  if (!head || head == term_operand(assertion, 0))
    return NULL;
  Term *same = term_congruence(prover->logic, term_operand(assertion, 0), head, NULL);
  return prover_asks(prover, guard, same, EFFORT_SEARCH) ? head : NULL;
}

bool absorb_computed(Prover *prover, Owned *owned) {
  Term *head = computing_head(prover, owned->holding->assertion, owned->guard);
  if (!head)
    return false;
  Step *step = new_step(prover, STEP_REWRITE, owned->guard, HOLDINGS(owned->holding), 1);
  step->head = head;
  prover_absorb(prover, introduce(prover, step, with_head(prover->logic, owned->holding->assertion, head)));
  return true;
}

bool learn_deeply(Prover *prover, Term *question) {
  Facts *known = prover->path.context.facts;
  compare_mentioned(prover, question);
  compare_in_threes(prover);
  OwnedList others = context_others(prover->arena, &prover->path.context);
  FOR_EACH (owned, others)
    if (!is_reserved(prover, owned->holding) && find_owned(prover, owned->holding) == owned)
      absorb_computed(prover, owned);
  // All are unfolded together, so that the cells of one are compared with those of another.
  Checkpoint before = prover_checkpoint(prover);
  Absorption deep = {.prover = prover,
                     .first_holding = prover->holding_count,
                     .levels = DEEP_LEARNING_LEVELS - 1,
                     .is_hypothetical = true,
                     .compares = true};
  others = context_others(prover->arena, &prover->path.context);
  size_t learned = 0;
  FOR_EACH (owned, others)
    if (!opens_eagerly(prover, owned->holding->assertion) && find_owned(prover, owned->holding) &&
        can_unfold(prover, owned) && learned++ < MOST_DEEPLY_LEARNED)
      take_apart(deep, STEP_UNFOLD, owned->holding);
  wrap_as_lesson(prover, &before);
  return prover->path.context.facts != known;
}
