// Some proofs involve a choice that can turn out wrong only later: how much of an unknown share to hand to an
// invariant, a lock or a spawned thread, and which side of a disjunction to prove. When a procedure fails for
// want of what such a choice gave away, it is elaborated again with that one choice revised. Each is revised
// a bounded number of times.
//
// Keeping half of every unknown share from the start would be simpler, but would halve shares in every round
// of a spin loop, so that no state ever repeated.
#pragma once

#include "prover/prover.h"

typedef struct {
  VECTOR(struct Decision) decisions; // In this elaboration.
  Trie *revisions;                   // From the span of a goal to its Preferences.
  VariablePool variables;
  bool has_changed; // The procedure is to be elaborated again.
  bool is_final;    // No more choices are to be revised.
} Hindsight;

Preferences hindsight_preferences(const Hindsight *hindsight, Span span);

// Notes the choices that went into proving the goal at `span`, which the prover has done since `before`.
void hindsight_record(Hindsight *hindsight, const Prover *prover, const Checkpoint *before, Span span,
                      bool may_keep_share);

// Revises the latest choice that may be to blame for `prover->failure`, if there is one.
void hindsight_revise(Hindsight *hindsight, Prover *prover, Effort effort);
