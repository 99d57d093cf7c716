// Par. A branch starts with a copy of the slots that it needs, and writes back those that its parent needs.
#include "run/runner.h"

Thread *thread_create(Thread *parent, uint64_t id) {
  Thread *thread = collector_allocate(sizeof *thread);
  thread->parent = parent;
  thread->id = id;
  return thread;
}

void thread_release(Machine *machine, Thread *thread) {
  while (thread->top) {
    Activation *top = thread->top;
    thread->top = top->caller;
    release_activation(runner_of(machine), top);
  }
}

void make_runnable(Runner *runner, Thread *thread) {
  thread->status = THREAD_RUNNABLE;
  thread->position = runner->machine.runnable.count;
  LIST_PUSH(runner->machine.runnable, thread);
}

static void stop_running(Runner *runner, Thread *thread, ThreadStatus status) {
  Threads *runnable = &runner->machine.runnable;
  Thread *last = runnable->items[--runnable->count];
  runnable->items[thread->position] = last;
  runnable->items[runnable->count] = NULL;
  last->position = thread->position;
  thread->status = status;
}

static void copy_slots(const Instruction *at, const Activation *from, Activation *to) {
  for (size_t index = 0; index < at->count; index++)
    to->slots[at->list[index]] = from->slots[at->list[index]];
}

bool spawn_thread(Runner *runner, Thread *parent) {
  Machine *machine = &runner->machine;
  const Instruction *at = parent->top->at;
  if (machine->thread_count >= THREAD_LIMIT)
    return runner_fail(runner, FAILURE_LIMIT, NULL, "there are more than %d threads", THREAD_LIMIT);
  if (at->region->position == 0)
    parent->children = collector_allocate(at->region->count * sizeof(Thread *));
  Thread *child = thread_create(parent, machine->next_thread_id++);
  child->top = new_activation(runner, parent->top->code, NULL);
  child->top->at = at->target;
  child->depth = parent->depth + 1;
  copy_slots(at, parent->top, child->top);
  parent->children[parent->child_count++] = child;
  machine->thread_count++;
  return true;
}

void join_threads(Runner *runner, Thread *parent) {
  stop_running(runner, parent, THREAD_WAITING);
  parent->waiting_for = parent->child_count;
  for (size_t index = 0; index < parent->child_count; index++) {
    make_runnable(runner, parent->children[index]);
    LIST_PUSH(runner->pending, parent->children[index]);
  }
}

void end_thread(Runner *runner, Thread *thread) {
  thread_release(&runner->machine, thread);
  stop_running(runner, thread, THREAD_FINISHED);
  runner->machine.thread_count--;
  if (!thread->parent)
    runner->machine.status = MACHINE_FINISHED;
}

void exit_thread(Runner *runner, Thread *thread) {
  Thread *parent = thread->parent;
  copy_slots(thread->top->at, thread->top, parent->top);
  end_thread(runner, thread);
  if (--parent->waiting_for > 0)
    return;
  parent->children = NULL;
  parent->child_count = 0;
  parent->top->at++;
  make_runnable(runner, parent);
  LIST_PUSH(runner->pending, parent);
}
