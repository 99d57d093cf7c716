// Probabilistic concurrency testing. Threads get random priorities and the highest runs, except that at a few
// random steps the running thread drops below all the others. That finds bugs which need one thread to be
// held back for long, as a uniform choice almost never does.
//
// The length of a run is not known beforehand, so each seed guesses its own horizon. After the last change
// the running thread is still demoted now and then, ever more often, so that one that spins cannot starve the
// rest.
#include "schedule/scheduler.h"

#include <string.h>

#define MOST_CHANGES 3
#define LEAST_HORIZON_BITS 3
#define MOST_HORIZON_BITS 13
#define LEAST_PATIENCE 16

typedef struct {
  Thread *thread;
  uint64_t demotion; // Which demotion it last had or inherited, or 0. A later one ranks lower.
  uint64_t priority; // Among those of one demotion.
} Ranked;

typedef struct {
  Scheduler common;
  Ranked *heap; // A binary heap of the runnable threads, the highest first.
  size_t count;
  size_t capacity;
  uint64_t demotions;
  uint64_t changes_left;
  uint64_t patience;
  uint64_t next_demotion; // A step.
  uint64_t steps_before;  // At the last choice.
  bool was_alone;
} Pct;

static bool outranks(Ranked left, Ranked right) {
  return left.demotion != right.demotion ? left.demotion < right.demotion : left.priority > right.priority;
}

static void push(Pct *pct, Ranked ranked) {
  if (pct->count == pct->capacity) {
    pct->capacity *= 2;
    pct->heap =
        memcpy(collector_allocate(pct->capacity * sizeof(Ranked)), pct->heap, pct->count * sizeof(Ranked));
  }
  size_t index = pct->count++;
  for (; index > 0 && outranks(ranked, pct->heap[(index - 1) / 2]); index = (index - 1) / 2)
    pct->heap[index] = pct->heap[(index - 1) / 2];
  pct->heap[index] = ranked;
}

static Ranked pop(Pct *pct) {
  Ranked highest = pct->heap[0];
  Ranked last = pct->heap[--pct->count];
  size_t index = 0;
  for (size_t child = 1; child < pct->count; child = 2 * index + 1) {
    child += child + 1 < pct->count && outranks(pct->heap[child + 1], pct->heap[child]);
    if (!outranks(pct->heap[child], last))
      break;
    pct->heap[index] = pct->heap[child];
    index = child;
  }
  pct->heap[index] = last;
  return highest;
}

static void plan_demotion(Pct *pct) {
  uint64_t gap = 1 + random_below(&pct->common.random, pct->patience);
  if (pct->changes_left > 0) {
    pct->changes_left--;
  } else {
    // The gap stays random, lest a polling thread always be stopped while it holds the lock.
    gap += pct->patience;
    pct->patience = pct->patience / 2 > LEAST_PATIENCE ? pct->patience / 2 : LEAST_PATIENCE;
  }
  pct->next_demotion = pct->common.machine->steps + gap;
}

static Choice choose_highest(Scheduler *scheduler) {
  Pct *pct = (Pct *)scheduler;
  // Only steps at which there is a choice count, so a long start on one thread does not use up the changes.
  uint64_t steps = scheduler->machine->steps;
  if (pct->was_alone)
    pct->next_demotion += steps - pct->steps_before;
  pct->steps_before = steps;
  if (steps >= pct->next_demotion) {
    Ranked demoted = pop(pct);
    demoted.demotion = ++pct->demotions;
    push(pct, demoted);
    plan_demotion(pct);
  }
  pct->was_alone = pct->count == 1;
  return (Choice){pct->heap[0].thread, pct->was_alone ? UINT64_MAX : pct->next_demotion - steps};
}

// Heirs keep the demotion, so that a loop that forks on each turn does not climb back to the top.
static void replace_highest(Scheduler *scheduler, Thread *heir) {
  Pct *pct = (Pct *)scheduler;
  uint64_t demotion = pop(pct).demotion;
  if (!heir)
    return;
  Arena *scratch = arena_create();
  VECTOR(Thread *) threads = {0};
  VECTOR_PUSH(scratch, threads, heir);
  FOR_EACH (thread, threads) {
    if (thread->status == THREAD_RUNNABLE)
      push(pct, (Ranked){thread, demotion, random_next(&scheduler->random)});
    for (uint32_t index = 0; thread->status == THREAD_WAITING && index < thread->child_count; index++)
      VECTOR_PUSH(scratch, threads, thread->children[index]);
  }
  arena_destroy(scratch);
}

Scheduler *pct_scheduler_create(Scheduler common) {
  Pct *pct = collector_allocate(sizeof *pct);
  *pct = (Pct){.common = common, .heap = collector_allocate(sizeof(Ranked)), .count = 1, .capacity = 1};
  pct->common.choose = choose_highest;
  pct->common.replace = replace_highest;
  Random *random = &pct->common.random;
  pct->changes_left = random_below(random, MOST_CHANGES + 1);
  pct->patience =
      (uint64_t)1 << (LEAST_HORIZON_BITS + random_below(random, MOST_HORIZON_BITS - LEAST_HORIZON_BITS + 1));
  plan_demotion(pct);
  return &pct->common;
}
