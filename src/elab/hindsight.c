// Finds the choice to blame by what it took.
#include "elab/hindsight.h"

#include "prover/unify.h"

typedef struct Decision {
  Span span;
  Term *address; // Of which it gave away an unknown share; or else
  Term *taken;   // something that it gave away while choosing a side of a disjunction.
} Decision;

static uint64_t key_of(Span span) {
  return pair_key(span.start, span.end);
}

Preferences hindsight_preferences(const Hindsight *hindsight, Span span) {
  const Preferences *revised = trie_get(hindsight->revisions, key_of(span));
  return revised ? *revised : (Preferences){0};
}

void hindsight_record(Hindsight *hindsight, const Prover *prover, const Checkpoint *before, Span span,
                      bool may_keep_share) {
  for (size_t index = before->demands; index < prover->demands.count && may_keep_share; index++)
    if (!prover->demands.items[index].share)
      VECTOR_PUSH(prover->arena, hindsight->decisions,
                  ((Decision){.span = span, .address = prover->demands.items[index].address}));
  for (size_t index = before->uses; index < prover->uses.count && prover->has_chosen_side; index++) {
    const Use *use = &prover->uses.items[index];
    if (!use->is_elsewhere && context_find(&before->path.context, use->holding))
      VECTOR_PUSH(prover->arena, hindsight->decisions,
                  ((Decision){.span = span, .taken = use->holding->assertion}));
  }
}

static bool took_share(Prover *prover, Decision decision, Effort effort) {
  const Failure *failure = &prover->failure;
  if (!decision.address || failure->needed->kind != TERM_POINTS_TO ||
      decision.address->type != address_of(failure->needed)->type)
    return false;
  return prover_asks(prover, failure->guard,
                     term_equal(prover->logic, decision.address, address_of(failure->needed)), effort);
}

static bool revise(Prover *prover, Decision decision, Effort effort, Preferences *preferences) {
  if (!preferences->keeps_shares && took_share(prover, decision, effort)) {
    preferences->keeps_shares = true;
    return true;
  }
  // Only a failure in earnest is worth doubting a side for.
  if (effort == EFFORT_QUICK || !decision.taken || !have_same_head(decision.taken, prover->failure.needed) ||
      preferences->prefers_right)
    return false;
  preferences->prefers_right = preferences->is_careful;
  preferences->is_careful = true;
  return true;
}

void hindsight_revise(Hindsight *hindsight, Prover *prover, Effort effort) {
  if (hindsight->is_final ||
      (prover->failure.kind != FAILURE_MISSING && prover->failure.kind != FAILURE_SHARE))
    return;
  for (size_t index = hindsight->decisions.count; index-- > 0 && !hindsight->has_changed;) {
    Decision decision = hindsight->decisions.items[index];
    Preferences preferences = hindsight_preferences(hindsight, decision.span);
    hindsight->has_changed = revise(prover, decision, effort, &preferences);
    if (hindsight->has_changed)
      hindsight->revisions = trie_put(prover->arena, hindsight->revisions, key_of(decision.span),
                                      arena_copy(prover->arena, &preferences, sizeof preferences));
  }
}
