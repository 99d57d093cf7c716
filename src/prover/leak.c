// Tells which of the things that are dropped deserve a warning.
#include "prover/absorb.h"

static bool is_freeable(Prover *prover, Owned *owned) {
  Term *atom = owned->holding->assertion;
  // Only the owner of a whole array can free it, and slices are dropped all the time.
  bool is_whole_cell = atom->kind == TERM_POINTS_TO && share_of(atom) == whole_share(prover) &&
                       address_of(atom)->type->kind == TYPE_REF && !address_of(atom)->type->is_ghost_address;
  return (is_whole_cell || atom->kind == TERM_ALLOCATED) && !is_impossible(prover, owned->guard, EFFORT_FULL);
}

bool prover_would_leak(Prover *prover, Owned *owned) {
  if (!visible_body(prover, owned->holding->assertion))
    return is_freeable(prover, owned);
  Checkpoint before = prover_checkpoint(prover);
  uint32_t first_part = prover->holding_count;
  prover_unfold(prover, owned->holding);
  OwnedList parts = context_changes(prover->arena, &prover->path.context, &before.path.context);
  bool leaks = false;
  FOR_EACH (part, parts)
    leaks = leaks || (part->holding->id >= first_part && is_freeable(prover, part));
  prover_rollback(prover, &before);
  return leaks;
}
