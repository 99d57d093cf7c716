// The paper's scheduler, which reads a tape of coins. It keeps a binary tree of the Pars that still have a
// choice to make, so the expected number of coins for a step is at most the logarithm of the number of
// threads. A Par of more than two branches is a nest of binary ones, halving its branches each time.
#include "schedule/scheduler.h"

typedef struct Fork {
  struct Fork *parent;
  struct Fork *sides[2];
  Thread *thread;    // Of a leaf, and otherwise NULL.
  struct Fork *next; // In the list of leaves whose threads may be waiting for children.
} Fork;

typedef struct {
  Scheduler common;
  Fork *root;
  Fork *chosen;
} Tape;

static Choice toss_coins(Scheduler *scheduler) {
  Tape *tape = (Tape *)scheduler;
  Fork *fork = tape->root;
  while (!fork->thread)
    fork = fork->sides[random_coin(&scheduler->random)];
  tape->chosen = fork;
  return (Choice){fork->thread, fork == tape->root ? UINT64_MAX : 1};
}

static bool any_unfinished(Thread *const *threads, size_t count) {
  for (size_t index = 0; index < count; index++)
    if (threads[index]->status != THREAD_FINISHED)
      return true;
  return false;
}

// Makes `fork` the nest over those of the threads that have not finished, and lists its leaves in `pending`.
static void nest(Fork *fork, Thread *const *threads, size_t count, Fork **pending) {
  if (count == 1) {
    fork->thread = threads[0];
    fork->next = *pending;
    *pending = fork;
    return;
  }
  Thread *const *starts[] = {threads, threads + count / 2};
  size_t counts[] = {count / 2, count - count / 2};
  for (int side = 0; side < 2; side++) {
    if (!any_unfinished(starts[side], counts[side])) {
      nest(fork, starts[!side], counts[!side], pending);
      return;
    }
  }
  fork->thread = NULL;
  for (int side = 0; side < 2; side++) {
    fork->sides[side] = collector_allocate(sizeof(Fork));
    fork->sides[side]->parent = fork;
    nest(fork->sides[side], starts[side], counts[side], pending);
  }
}

static void remove_leaf(Tape *tape, const Fork *leaf) {
  Fork *parent = leaf->parent;
  Fork *sibling = parent->sides[parent->sides[0] == leaf];
  sibling->parent = parent->parent;
  if (sibling->parent)
    sibling->parent->sides[sibling->parent->sides[1] == parent] = sibling;
  else
    tape->root = sibling;
}

static void replace_leaf(Scheduler *scheduler, Thread *heir) {
  Tape *tape = (Tape *)scheduler;
  if (!heir) {
    remove_leaf(tape, tape->chosen);
    return;
  }
  Fork *pending = NULL;
  nest(tape->chosen, &heir, 1, &pending);
  while (pending) {
    Fork *leaf = pending;
    pending = leaf->next;
    leaf->next = NULL;
    if (leaf->thread->status == THREAD_WAITING)
      nest(leaf, leaf->thread->children, leaf->thread->child_count, &pending);
  }
}

Scheduler *tape_scheduler_create(Scheduler common) {
  Tape *tape = collector_allocate(sizeof *tape);
  Fork *root = collector_allocate(sizeof *root);
  *tape = (Tape){common, root, root};
  tape->common.choose = toss_coins;
  tape->common.replace = replace_leaf;
  return &tape->common;
}
