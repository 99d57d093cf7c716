// What the schedulers share, and the uniform one.
#include "schedule/scheduler.h"

#include "base/least.h"
#include "run/machine.h"

// With more threads than this, their stacks no longer all fit in the processor's nearest cache.
#define CROWD_SIZE 128
#define CACHE_LINE_SIZE 64
#define MOST_BYTES_PREFETCHED 512

// How many steps ahead the place of a thread in the list is asked for, then the thread, and then what it
// needs.
#define PLACE_LEAD 18
#define THREAD_LEAD 12
#define NEEDS_LEAD 6

static Thread *const *coming_thread(const Scheduler *scheduler, uint64_t lead) {
  const Threads *runnable = &scheduler->machine->runnable;
  Random random = random_skip(scheduler->random, lead);
  return &runnable->items[random_below(&random, runnable->count)];
}

// GCC would drop a call of this or the next, as they have no effect.
static inline __attribute__((always_inline)) void prefetch_object(uintptr_t start, size_t size) {
  for (uintptr_t line = start - start % CACHE_LINE_SIZE; line < start + size; line += CACHE_LINE_SIZE)
    __builtin_prefetch((const void *)line);
}

// The generator tells which threads will probably come next, so their memory is asked for in good time.
static inline __attribute__((always_inline)) void prefetch_coming(const Scheduler *scheduler) {
  __builtin_prefetch(coming_thread(scheduler, PLACE_LEAD));
  const Thread *later = *coming_thread(scheduler, THREAD_LEAD);
  __builtin_prefetch(later);
  __builtin_prefetch(&later->needs.claim);
  const Thread *sooner = *coming_thread(scheduler, NEEDS_LEAD);
  ThreadNeeds needs = sooner->needs;
  prefetch_object((uintptr_t)sooner->top, least(needs.activation_size, MOST_BYTES_PREFETCHED));
  if (value_is_object(needs.address)) {
    __builtin_prefetch(value_object(needs.address));
    __builtin_prefetch((const void *)(uintptr_t)(needs.address.bits + offsetof(Cell, ledger)));
  }
  if (value_is_object(needs.claim)) {
    __builtin_prefetch(value_object(needs.claim));
    __builtin_prefetch((const void *)(uintptr_t)(needs.claim.bits + offsetof(Claim, parts[POINTS_TO_VALUE])));
  }
}

static Choice choose_uniformly(Scheduler *scheduler) {
  const Threads *runnable = &scheduler->machine->runnable;
  if (runnable->count == 1)
    return (Choice){runnable->items[0], UINT64_MAX};
  if (runnable->count > CROWD_SIZE) {
    if (scheduler->chosen && scheduler->chosen->status == THREAD_RUNNABLE)
      thread_note_needs(scheduler->chosen);
    prefetch_coming(scheduler);
  }
  return (Choice){runnable->items[random_below(&scheduler->random, runnable->count)], 1};
}

Scheduler *scheduler_create(SchedulerKind kind, uint64_t seed, const Machine *machine) {
  Scheduler common = {
      .machine = machine, .random = random_start(seed, STREAM_SCHEDULE), .choose = choose_uniformly};
  if (kind == SCHEDULER_UNIFORM) {
    Scheduler *uniform = collector_allocate(sizeof *uniform);
    *uniform = common;
    return uniform;
  }
  Scheduler *scheduler =
      kind == SCHEDULER_TAPE ? tape_scheduler_create(common) : pct_scheduler_create(common);
  scheduler->replace(scheduler, machine->root);
  return scheduler;
}

// The chosen thread has forked, or has finished and perhaps woken an ancestor, which may have forked in turn.
static Thread *find_heir(const Scheduler *scheduler) {
  Thread *thread = scheduler->chosen;
  while (thread->status == THREAD_FINISHED)
    thread = thread->parent;
  bool has_moved = thread->status == THREAD_RUNNABLE || thread->children[0]->id >= scheduler->next_thread_id;
  return has_moved ? thread : NULL;
}

Choice scheduler_choose(Scheduler *scheduler) {
  if (scheduler->replace && scheduler->chosen && scheduler->chosen->status != THREAD_RUNNABLE)
    scheduler->replace(scheduler, find_heir(scheduler));
  Choice choice = scheduler->choose(scheduler);
  scheduler->chosen = choice.thread;
  scheduler->next_thread_id = scheduler->machine->next_thread_id;
  return choice;
}
