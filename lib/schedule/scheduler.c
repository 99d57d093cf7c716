// What the schedulers share, and the uniform one.
#include "schedule/scheduler.h"

// With more threads than this, their stacks no longer all fit in the processor's nearest cache.
#define CROWD_SIZE 128
#define CACHE_LINE_SIZE 64
#define LINES_PREFETCHED 6

// The generator tells which threads will probably come next, so their memory is asked for in good time: a
// thread some steps ahead, and the activation of one that was asked for before.
// GCC would drop a call of this, as it has no effect.
static inline __attribute__((always_inline)) void prefetch_coming(Random random, const Threads *runnable) {
  random_next(&random);
  random_next(&random);
  const char *activation = (const char *)runnable->items[random_below(&random, runnable->count)]->top;
  for (size_t line = 0; line < LINES_PREFETCHED; line++)
    __builtin_prefetch((const void *)((uintptr_t)activation + line * CACHE_LINE_SIZE));
  random_next(&random);
  __builtin_prefetch(runnable->items[random_below(&random, runnable->count)]);
}

static Choice choose_uniformly(Scheduler *scheduler) {
  const Threads *runnable = &scheduler->machine->runnable;
  if (runnable->count == 1)
    return (Choice){runnable->items[0], UINT64_MAX};
  if (runnable->count > CROWD_SIZE)
    prefetch_coming(scheduler->random, runnable);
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
