// Looks through what is owned, for a message: who keeps something, and the list after "owned here".
#include "elab/explain.h"

#include "base/text.h"
#include "prover/derivation.h"
#include "prover/unify.h"

#include <string.h>

enum {
  DEEPEST_PREDICATE = 3,
  MOST_VISITS = 500,
  MOST_REFOLDINGS = 8,
  MOST_LISTED = 8,
  LONGEST_LINE = 80,
};

bool have_same_subject(Term *needed, Term *other) {
  if (needed->operands.count == 0)
    return needed == other;
  return have_same_head(needed, other) && term_operand(needed, 0) == term_operand(other, 0);
}

static bool search_subject(Body *body, Term *assertion, Term *needed, unsigned levels, unsigned *visits) {
  if (assertion->type->kind != TYPE_SLPROP || ++*visits > MOST_VISITS)
    return false;
  if (have_same_subject(needed, assertion))
    return true;
  if (assertion->kind == TERM_CALL) {
    Term *definition =
        levels > 0 && assertion->loose_bound == 0 ? visible_body(&body->prover, assertion) : NULL;
    return definition && search_subject(body, definition, needed, levels - 1, visits);
  }
  if (assertion->kind == TERM_INVARIANT || assertion->kind == TERM_WAND)
    return false;
  FOR_EACH (operand, assertion->operands)
    if (search_subject(body, operand, needed, levels, visits))
      return true;
  return false;
}

bool includes_subject(Body *body, Term *assertion, Term *needed) {
  return search_subject(body, assertion, needed, DEEPEST_PREDICATE, &(unsigned){0});
}

Term *case_of_owning(Body *body, Term *needed) {
  OwnedList linear = context_linear(body->arena, context_of(body));
  FOR_EACH (owned, linear)
    if (needed->kind == TERM_POINTS_TO ? have_same_subject(needed, owned->holding->assertion)
                                       : needed == owned->holding->assertion)
      return owned->guard;
  return NULL;
}

static bool keeps(Body *body, Term *keeper, Term *needed) {
  if (keeper->kind == TERM_FORALL)
    return keeps(body, term_operand(keeper, 0), needed);
  if (keeper->kind == TERM_WAND)
    return includes_subject(body, term_operand(keeper, 1), needed);
  for (OpenInvariant *open = context_of(body)->open; open; open = open->outer)
    if (keeper->kind == TERM_INVARIANT && open->name == term_operand(keeper, 0))
      return false;
  if (keeper->kind == TERM_INVARIANT || keeper->kind == TERM_CALL)
    FOR_EACH (operand, keeper->operands)
      if (includes_subject(body, operand, needed))
        return true;
  return false;
}

Term *find_keeper(Body *body, Term *needed) {
  // A persistent predicate that has been opened says more than the `inv` inside it.
  FOR_EACH (predicate, body->prover.opened)
    if (predicate->function->is_persistent && !context_of(body)->open && keeps(body, predicate, needed))
      return predicate;
  OwnedList others = context_others(body->arena, context_of(body));
  FOR_EACH (owned, others)
    if (keeps(body, owned->holding->assertion, needed))
      return owned->holding->assertion;
  return NULL;
}

bool is_library_predicate(const Body *body, Term *assertion, const char *name) {
  return assertion->kind == TERM_CALL && strcmp(assertion->function->name, name) == 0 &&
         is_in_library(body->scope.lowering, assertion->function->span);
}

Term *without_value(Body *body, Term *atom) {
  if (atom->kind != TERM_POINTS_TO)
    return atom;
  Term *unknown = term_constant(body->logic, TERM_ARBITRARY, term_operand(atom, 2)->type);
  return term_points_to(body->logic, term_operand(atom, 0), term_operand(atom, 1), unknown);
}

static bool is_relevant(const Report *report, Term *assertion) {
  Variables variables = term_variables(report->body->arena, assertion);
  Term *predicate = report->failure.predicate;
  FOR_EACH (variable, variables)
    if (term_mentions(report->failure.needed, variable) || (predicate && term_mentions(predicate, variable)))
      return true;
  return false;
}

// Folds a predicate that was opened, unless that fails or would hide something that bears on the failure.
static void refold(const Report *report, Term *predicate) {
  Body *body = report->body;
  Prover *prover = &body->prover;
  Checkpoint before = prover_checkpoint(prover);
  Proof proof;
  if (!prover_prove_hastily(prover, (Goal){.assertion = predicate}, &proof))
    return;
  OwnedList taken = context_changes(body->arena, &before.path.context, context_of(body));
  bool is_kept = taken.count > 0;
  FOR_EACH (owned, taken)
    is_kept &= !is_relevant(report, owned->holding->assertion);
  if (!is_kept)
    prover_rollback(prover, &before);
}

// What is owned, in the predicates that the program's contracts use where that is possible.
static OwnedList owned_as_written(const Report *report) {
  Body *body = report->body;
  Prover *prover = &body->prover;
  Checkpoint before = prover_checkpoint(prover);
  Terms opened = prover->opened;
  Failure failure = prover->failure;
  size_t attempts = 0;
  FOR_EACH (predicate, opened)
    if (!predicate->function->is_persistent && variables_are_bound(&body->kernel, predicate) &&
        attempts++ < MOST_REFOLDINGS)
      refold(report, predicate);
  OwnedList owned = context_linear(body->arena, context_of(body));
  prover_rollback(prover, &before);
  prover->opened.count = opened.count;
  prover->failure = failure;
  return owned;
}

// `true` or `false` if the facts decide the guard.
static Term *settled(Body *body, Term *guard) {
  Prover *prover = &body->prover;
  if (prover_asks(prover, truth(prover), guard, EFFORT_SEARCH))
    return truth(prover);
  return is_impossible(prover, guard, EFFORT_SEARCH) ? term_boolean(body->logic, false) : guard;
}

// Those that bear on the failure come first.
static Terms list_owned(const Report *report) {
  Body *body = report->body;
  OwnedList linear = owned_as_written(report);
  if (report->failure.kind == FAILURE_MISSING && term_is_persistent(report->failure.needed)) {
    OwnedList others = context_others(body->arena, context_of(body));
    FOR_EACH (owned, others)
      if (owned->holding->is_persistent)
        VECTOR_PUSH(body->arena, linear, owned);
  }
  Terms listed = {0};
  for (int wants_relevant = 1; wants_relevant >= 0; wants_relevant--)
    FOR_EACH (owned, linear)
      if (is_relevant(report, owned->holding->assertion) == wants_relevant) {
        Term *guard = listed.count < MOST_LISTED ? settled(body, owned->guard) : owned->guard;
        Term *assertion = simplify_in_case(&body->prover, guard, owned->holding->assertion);
        if (!term_is_false(guard))
          VECTOR_PUSH(body->arena, listed, term_if(body->logic, guard, assertion, term_emp(body->logic)));
      }
  return listed;
}

void explain_owned(Report *report) {
  Body *body = report->body;
  if (report->error->code != CODE_RESOURCE &&
      (context_of(body)->linear_count == 0 || report->error->code != CODE_UNPROVED))
    return;
  Terms listed = list_owned(report);
  size_t omitted = listed.count > MOST_LISTED ? listed.count - MOST_LISTED : 0;
  listed.count -= omitted;
  const char *line = say_aside(report->glossary, term_star(body->logic, listed));
  if (listed.count <= 1 || (omitted == 0 && strlen(line) <= LONGEST_LINE)) {
    diagnostic_remark(report->error, "owned here", "%s", line);
    return;
  }
  Text text = {.arena = body->arena};
  FOR_EACH (assertion, listed)
    text_format(&text, "\n%s", say_aside(report->glossary, assertion));
  if (omitted > 0)
    text_format(&text, "\nand %zu more", omitted);
  diagnostic_remark(report->error, "owned here", "%s", text_string(&text));
}
