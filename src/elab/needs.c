// Where the elaborator calls the prover. Only a procedure's first failure is reported, since later ones tend
// to be its consequences.
#include "elab/body.h"

#include "ctree/entailment.h"

void abandon(Body *body) {
  body->has_failed = true;
  body->is_abandoned = true;
  refuse(&body->kernel, "the program was rejected");
}

static void begin_need(Body *body, Need need) {
  body->prover.span = need.span;
  body->prover.purpose = need.property
                             ? arena_format(body->arena, "%s, which needs %s", need.subject, need.property)
                             : need.subject;
}

// Returns whether to go on.
static bool note_failure(Body *body, Need need, Goal goal) {
  if (!body->has_failed) {
    body->failed_at = need.span.end;
    hindsight_revise(body->hindsight, &body->prover, EFFORT_SEARCH);
  }
  if (!body->has_failed && !body->hindsight->has_changed)
    report_failure(body, goal, need);
  body->has_failed = true;
  return !is_stopped(body);
}

static Proof no_proof(Body *body, Goal goal) {
  Proof proof = {0};
  FOR_EACH (variable, goal.variables)
    VECTOR_PUSH(body->arena, proof.witnesses, term_constant(body->logic, TERM_ARBITRARY, variable->type));
  return proof;
}

// A choice to revise is looked for before Z3 is started on a goal that the choice has doomed.
static bool prove_or_revise(Body *body, Goal goal, Proof *proof) {
  if (body->hindsight->decisions.count > 0 && !body->has_failed) {
    if (prover_prove_hastily(&body->prover, goal, proof))
      return true;
    hindsight_revise(body->hindsight, &body->prover, EFFORT_QUICK);
  }
  return !is_stopped(body) && prover_prove(&body->prover, goal, proof);
}

// Keeps what a later message needs to say where something went.
static void note_success(Body *body, Need need, size_t first_use) {
  need.arguments = NULL;
  VECTOR_PUSH(body->arena, body->needs_met, need);
  for (size_t index = first_use; index < body->prover.uses.count; index++)
    body->prover.uses.items[index].goal = (uint32_t)body->needs_met.count;
}

Proof need_goal(Body *body, Goal goal, Need need) {
  Proof proof;
  if (body->is_trusted || is_stopped(body))
    return no_proof(body, goal);
  begin_need(body, need);
  goal.preferences = hindsight_preferences(body->hindsight, need.span);
  Checkpoint before = prover_checkpoint(&body->prover);
  if (prove_or_revise(body, goal, &proof)) {
    hindsight_record(body->hindsight, &body->prover, &before, need.span, need.may_keep_share);
    note_success(body, need, before.uses);
    return proof;
  }
  return note_failure(body, need, goal) ? prover_attempt(&body->prover, goal) : no_proof(body, goal);
}

static void check_conclusion(Body *body, Term *assertion) {
  if (!steps_conclude(body->prover.steps, assertion))
    refuse(&body->kernel, "the steps do not end in what was to be shown");
}

bool try_asserting(Body *body, Goal goal, Proof *proof) {
  if (!prover_assert(&body->prover, goal, proof))
    return false;
  check_conclusion(body, term_replace(body->logic, goal.assertion, goal.variables, proof->witnesses));
  return true;
}

Proof need_asserted(Body *body, Goal goal, Need need) {
  Proof proof;
  if (body->is_trusted || is_stopped(body))
    return no_proof(body, goal);
  begin_need(body, need);
  if (try_asserting(body, goal, &proof))
    return proof;
  if (!note_failure(body, need, goal))
    return no_proof(body, goal);
  proof = prover_attempt(&body->prover, goal);
  flush_steps(body);
  prover_absorb(&body->prover, proof.holding);
  return proof;
}

void need_fact(Body *body, Term *fact, Need need) {
  if (body->is_trusted || is_stopped(body) || term_is_true(fact))
    return;
  begin_need(body, need);
  Term *assertion = term_unary(body->logic, TERM_PURE, fact);
  if (prover_prove_fact(&body->prover, fact))
    check_conclusion(body, assertion);
  else if (note_failure(body, need, (Goal){.assertion = assertion}))
    prover_attempt_fact(&body->prover, fact)->is_evolves = need.is_evolves;
}

void need_obligation(Body *body, const Obligation *obligation) {
  Term *fact = resolve(&body->kernel, term_implies(body->logic, obligation->hypothesis, obligation->goal));
  need_fact(body, fact,
            (Need){.span = obligation->span,
                   .subject = obligation->purpose,
                   .property = obligation->property,
                   .obligation = obligation});
}

void need_to_fall(Body *body, Term *measure_before, Term *measure_after, Span span, const char *subject) {
  Obligation obligation = {.hypothesis = term_boolean(body->logic, true),
                           .goal = measure_falls(body->logic, measure_after, measure_before),
                           .span = span,
                           .code = CODE_TERMINATION,
                           .purpose = subject,
                           .property = MEASURE_PROPERTY,
                           .measure_before = measure_before,
                           .measure_after = measure_after};
  need_obligation(body, &obligation);
}

static Term *at_values(Body *body, Term *term, const Substitution *values) {
  term = resolve(&body->kernel, term);
  return values ? term_substitute(body->logic, term, values) : term;
}

void need_obligations(Body *body, Obligations obligations, const Substitution *values) {
  if (body->is_trusted || body->has_failed || is_stopped(body))
    return;
  Obligations resolved = {0};
  FOR_EACH (obligation, obligations) {
    obligation.hypothesis = at_values(body, obligation.hypothesis, values);
    obligation.goal = at_values(body, obligation.goal, values);
    VECTOR_PUSH(body->arena, resolved, obligation);
  }
  Unproved unproved;
  if (!prove_obligations(body->logic, body->elaborator->solver, context_of(body)->facts, resolved,
                         &unproved)) {
    report_unproved(body, unproved);
    body->has_failed = true;
    body->failed_at = unproved.obligation->span.end;
  }
}

void drop_rest(Body *body, const Holding *kept, Span span, const char *place) {
  if (is_stopped(body))
    return;
  body->prover.span = span;
  bool warns = place && !body->has_failed && !body->declaration->module->is_library;
  OwnedList rest = context_linear(body->arena, context_of(body));
  FOR_EACH (owned, rest) {
    if (owned->holding == kept)
      continue;
    if (warns && prover_would_leak(&body->prover, owned))
      warn_of_leak(body, owned->holding, span, place);
    prover_drop(&body->prover, owned->holding);
  }
}
