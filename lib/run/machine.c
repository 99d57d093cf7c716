// The life of a machine, and the loop that takes a thread's steps.
#include "run/runner.h"

Machine *machine_create(Image *image, MachineHooks hooks) {
  Runner *runner = collector_allocate_root(sizeof *runner);
  runner->machine =
      (Machine){.status = MACHINE_FINISHED, .step_limit = UINT64_MAX, .hooks = hooks, .image = image};
  return &runner->machine;
}

void machine_destroy(Machine *machine) {
  arena_destroy(runner_of(machine)->messages);
  collector_free_root(machine);
}

// Forgets whatever a failure left half done.
static void reset(Runner *runner) {
  arena_destroy(runner->messages);
  runner->messages = NULL;
  runner->machine.failure = (Failure){0};
  runner->machine.runnable.count = 0;
  runner->machine.thread_count = 0;
  runner->pending.count = 0;
  runner->budget.depth = 0;
  runner->trusted_depth = 0;
  runner->ghost_rounds = 0;
  runner->credits.count = 0;
}

// Brings the threads that a step started or woke up to their scheduling points.
static void settle(Runner *runner) {
  Machine *machine = &runner->machine;
  runner->stop_at = 0;
  for (size_t next = 0; next < runner->pending.count && machine->status == MACHINE_RUNNING; next++) {
    Thread *stepping = runner->thread;
    runner->thread = runner->pending.items[next];
    runner->pending.items[next] = NULL;
    runner_interpret(runner, runner->thread);
    runner->thread = stepping;
  }
  runner->pending.count = 0;
}

MachineStatus machine_start(Machine *machine) {
  Runner *runner = runner_of(machine);
  Code *main = image_procedure(machine->image, machine->image->program->main, NULL);
  if (!main->instructions)
    code_compile(machine->image, main);
  reset(runner);
  Thread *root = thread_create(NULL, machine->next_thread_id++);
  root->top = new_activation(runner, main, NULL);
  root->top->at = main->instructions;
  root->depth = 1;
  for (size_t input = 0; input < main->input_count; input++)
    root->top->slots[input] = CLAIM_EMPTY;
  machine->root = runner->thread = root;
  machine->thread_count = 1;
  machine->status = MACHINE_RUNNING;
  runner->reuses_claims = machine->image->saves_claims;
  runner->quiet = QUIET_ROUNDS;
  runner->fuel = WORK_PER_STEP;
  runner->is_watching = runner_has_watcher(runner);
  make_runnable(runner, root);
  LIST_PUSH(runner->pending, root);
  settle(runner);
  return machine->status;
}

// Returns whether the thread could go straight on.
static bool take_steps(Runner *runner, Thread *thread, uint64_t stop_at) {
  runner->thread = thread;
  runner->stop_at = stop_at;
  runner->quiet = 0;
  runner_interpret(runner, thread);
  bool can_go_on = runner->stop_at != 0 && thread->status == THREAD_RUNNABLE;
  settle(runner);
  return can_go_on && runner->machine.status == MACHINE_RUNNING;
}

// A silent step changes no concrete cell, and a runaway recursion takes thousands, each with a deeper stack.
static bool take_checked_step(Runner *runner, Thread *thread) {
  bool is_silent = thread_next_step(thread).kind == NEXT_SILENT;
  bool can_go_on = take_steps(runner, thread, runner->machine.steps + 1);
  return runner->machine.status == MACHINE_RUNNING && (is_silent || check_whole_memory(runner)) && can_go_on;
}

MachineStatus machine_run(Machine *machine, Thread *thread, uint64_t limit) {
  Runner *runner = runner_of(machine);
  uint64_t stop_at = limit > UINT64_MAX - machine->steps ? UINT64_MAX : machine->steps + limit;
  runner->is_watching = runner_has_watcher(runner);
  if (machine->image->level != MONITOR_FULL)
    take_steps(runner, thread, stop_at);
  else
    while (take_checked_step(runner, thread) && machine->steps < stop_at)
      continue;
  return machine->status;
}

NextStep thread_next_step(const Thread *thread) {
  const Activation *top = thread->top;
  NextStep next = top->at->site->next;
  if (next.kind == NEXT_ACTION)
    next.cell = cell_of(operand_value(top, top->at->a));
  return next;
}

void thread_note_needs(Thread *thread) {
  const Activation *top = thread->top;
  const Instruction *step = top->at;
  thread->needs = (ThreadNeeds){.activation_size = sizeof *top + top->code->slot_count * sizeof(Value),
                                .address = operand_value(top, step->a),
                                .claim = operand_value(top, step[1].c)};
}

Activation *activation_create(Machine *machine, const Code *code, Activation *caller) {
  return new_activation(runner_of(machine), code, caller);
}

static void recount(Runner *runner, Thread *thread) {
  thread->depth = thread->parent ? thread->parent->depth : 0;
  for (const Activation *activation = thread->top; activation; activation = activation->caller)
    thread->depth++;
  thread->waiting_for = 0;
  for (size_t index = 0; index < thread->child_count; index++)
    thread->waiting_for += thread->children[index]->status != THREAD_FINISHED;
  runner->machine.thread_count += thread->status != THREAD_FINISHED;
  if (thread->status == THREAD_RUNNABLE)
    make_runnable(runner, thread);
}

MachineStatus machine_resume(Machine *machine, Thread *root) {
  Runner *runner = runner_of(machine);
  reset(runner);
  runner->reuses_claims = false;
  machine->root = root;
  Threads *stack = &runner->pending;
  LIST_PUSH(*stack, root);
  while (stack->count > 0) {
    Thread *thread = stack->items[--stack->count];
    recount(runner, thread);
    for (size_t index = thread->child_count; index > 0; index--)
      LIST_PUSH(*stack, thread->children[index - 1]);
  }
  machine->status = root->status == THREAD_FINISHED ? MACHINE_FINISHED : MACHINE_RUNNING;
  return machine->status;
}
