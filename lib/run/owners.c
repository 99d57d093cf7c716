// Finding every claim that is held, for the whole-memory check and to say who else owns a cell.
#include "run/runner.h"

#include <inttypes.h>

enum {
  SHOWN_OWNER_LIMIT = 4
};

// Only MONITOR_FULL keeps every invariant, since that keeps alive all that they own.
void register_invariant(Runner *runner, Cell *invariant) {
  Machine *machine = &runner->machine;
  if (machine->image->level == MONITOR_FULL)
    machine->invariants =
        claim_make(CLAIM_STAR, (Value[]){value_of_object(invariant), machine->invariants}, 2);
  if (!machine->image->may_fail)
    return;
  RecentInvariant recent = {invariant, thread_user_span(runner->thread)};
  if (runner->recent_invariants.count < RECENT_INVARIANT_COUNT)
    LIST_PUSH(runner->recent_invariants, recent);
  else
    runner->recent_invariants.items[runner->invariant_count++ % RECENT_INVARIANT_COUNT] = recent;
}

static void add_invariant(Holders *holders, const Cell *invariant) {
  LIST_PUSH(*holders, ((Holder){.invariant = invariant, .claim = invariant->value}));
}

static void add_activations(Holders *holders, const Thread *thread) {
  for (const Activation *activation = thread->top; activation; activation = activation->caller) {
    const LiveSlots *live = instruction_live_slots(activation->at);
    for (size_t index = live->count - live->claim_count; index < live->count; index++)
      if (value_is_object(activation->slots[live->slots[index]]))
        LIST_PUSH(*holders, ((Holder){thread, activation, NULL, activation->slots[live->slots[index]]}));
  }
}

Holders find_holders(Runner *runner) {
  Holders *holders = &runner->holders;
  Threads *threads = &runner->walked;
  holders->count = threads->count = 0;
  LIST_PUSH(*threads, runner->machine.root);
  FOR_EACH (thread, *threads) {
    add_activations(holders, thread);
    for (size_t index = 0; index < thread->child_count; index++)
      LIST_PUSH(*threads, thread->children[index]);
  }
  for (const Claim *link = claim_as(runner->machine.invariants, CLAIM_STAR); link;
       link = claim_as(link->parts[1], CLAIM_STAR))
    add_invariant(holders, cell_of(link->parts[0]));
  if (runner->machine.image->level != MONITOR_FULL)
    FOR_EACH (recent, runner->recent_invariants)
      add_invariant(holders, recent.invariant);
  return *holders;
}

static const char *describe_holder(Runner *runner, const Holder *holder) {
  if (holder->invariant)
    return "the invariant made here";
  // Only what a `par` or a `frame` has set aside is held by the very code that lacks it.
  if (holder->activation == runner->thread->top && runner->machine.failure.kind == FAILURE_OWNERSHIP)
    return "an earlier branch of `par`, or a frame,";
  if (holder->thread == runner->thread)
    return "the frame of this step";
  return arena_format(message_arena(runner), "thread %" PRIu64 ", which waits here,", holder->thread->id);
}

static Span place_of(const Runner *runner, const Holder *holder) {
  if (!holder->invariant)
    return holder->activation->at->site->span;
  FOR_EACH (recent, runner->recent_invariants)
    if (recent.invariant == holder->invariant)
      return recent.span;
  return holder->invariant->class->span;
}

static void note_owner(Runner *runner, const Holder *holder, const Claim *claim) {
  const Cell *cell = runner->machine.failure.cell;
  Span span = place_of(runner, holder);
  const char *who = describe_holder(runner, holder);
  if (claim->object.variant == CLAIM_ALLOCATED)
    runner_note(runner, span, "%s has the right to free it", who);
  else if (cell->class->kind == CELL_PCM)
    runner_note(runner, span, "%s knows its part %s", who, show_value(runner, claim->parts[POINTS_TO_VALUE]));
  else if (!value_same(claim->parts[POINTS_TO_SHARE], VALUE_ONE))
    runner_note(runner, span, "%s owns %s of it", who, show_value(runner, claim->parts[POINTS_TO_SHARE]));
  else
    runner_note(runner, span, cell->class->kind == CELL_ARRAY ? "%s owns elements of it" : "%s owns it", who);
}

void note_owners(Runner *runner) {
  const Failure *failure = &runner->machine.failure;
  Holders holders = find_holders(runner);
  FOR_EACH (holder, holders) {
    Values leaves = {0};
    claim_collect(holder.claim, &leaves);
    FOR_EACH (leaf, leaves) {
      const Claim *claim = value_object(leaf);
      if (cell_of(claim->parts[POINTS_TO_ADDRESS]) == failure->cell &&
          failure->notes.count < SHOWN_OWNER_LIMIT)
        note_owner(runner, &holder, claim);
    }
  }
  if (failure->notes.count == 0 && failure->kind == FAILURE_FRAME)
    runner_note(runner, (Span){0}, "its owner has dropped it, or is an invariant made long ago");
}
