// The private side of a machine: what the interpreter, the actions and the monitor share. None of it is part
// of a state. A function that returns a `bool` returns false after it has recorded a failure.
#pragma once

#include "run/code.h"

// What one instruction may still spend on ghost evaluation.
typedef struct {
  bool is_started;
  int64_t balance;
  int64_t price; // What it is expected to need.
} Credit;

// The ghost evaluation in progress. It cannot fail, only give the unknown value.
typedef struct {
  uint32_t depth; // 0 when there is none.
  BudgetKind kind;
  uint32_t account;
  int64_t granted;
  int64_t concrete_fuel;
  Activation *activation; // With `start`, the OP_BUDGET to go back to. NULL if it was begun from C.
  const Instruction *start;
} Budget;

// A write or `free` in a trusted step.
typedef struct {
  Cell *cell;
  size_t index;
  Value before;
  bool is_free;
} Touch;

// Whoever holds a claim: an activation of a thread, or else an invariant.
typedef struct {
  const Thread *thread;
  const Activation *activation;
  const Cell *invariant;
  Value claim;
} Holder;
typedef VECTOR(Holder) Holders;

typedef struct {
  const Cell *invariant;
  Span span; // The user's own call that made it, such as `new_lock`.
} RecentInvariant;

enum {
  QUIET_ROUNDS = 1024,       // Of a loop or recursion, before a silent step.
  WORK_PER_STEP = 64 * 1024, // Of pure computation, which then counts as a step.
  SMALL_CLAIM_LIMIT = 6,     // Claims with fewer parts come from free lists.
  RECENT_INVARIANT_COUNT = 256,
};

typedef struct {
  Machine machine;
  Thread *thread;     // That is running.
  uint64_t stop_at;   // It waits at its next scheduling point once `steps` reaches this.
  int64_t quiet;      // Rounds left before a silent step.
  int64_t fuel;       // Work left in the budget or, without one, before the next step is counted.
  bool is_watching;   // Writes have to be reported or logged.
  bool reuses_claims; // Never in a restored state, whose claims other states share.

  Threads pending; // Not yet at a scheduling point.
  Value returned;  // By the bottom activation of a thread.
  Activation *spare_activations[SIZE_CLASS_COUNT];
  void *spare_claims[SMALL_CLAIM_LIMIT];

  Budget budget;
  VECTOR(Credit) credits;
  uint64_t ghost_rounds;
  uint64_t ghost_rounds_step;

  uint32_t trusted_depth;
  bool is_judging; // The trusted step's footprint is known.
  VECTOR(Touch) touches;
  Values retired;

  VECTOR(RecentInvariant) recent_invariants; // For naming owners. Only MONITOR_FULL has an istore to walk.
  size_t invariant_count;
  Arena *messages;

  // Reused by each walk over all claims.
  Threads walked;
  Holders holders;
  Values leaves;
} Runner;

static inline Runner *runner_of(Machine *machine) {
  return (Runner *)machine;
}

static inline bool runner_is_monitored(const Runner *runner) {
  return runner->machine.image->level != MONITOR_OFF;
}

static inline bool runner_has_watcher(const Runner *runner) {
  return runner->machine.hooks.change || runner->machine.hooks.use;
}

static inline Value operand_value(const Activation *activation, Operand operand) {
  return operand < 0 ? activation->code->constants[operand] : activation->slots[operand];
}

static inline Claim *new_claim(Runner *runner, OpaqueKind kind, size_t count) {
  if (count >= SMALL_CLAIM_LIMIT)
    return claim_create(kind, count);
  void *spare = runner->spare_claims[count];
  if (!spare)
    spare = collector_allocate_many(sizeof(Claim) + count * sizeof(Value));
  __builtin_memcpy(&runner->spare_claims[count], spare, sizeof(void *));
  Claim *claim = spare;
  claim->object = (Object){.kind = OBJECT_OPAQUE, .variant = kind, .count = count};
  return claim;
}

static inline Value new_points_to(Runner *runner, Value address, Value share, Value value) {
  Claim *claim = new_claim(runner, CLAIM_POINTS_TO, 3);
  claim->parts[POINTS_TO_ADDRESS] = address;
  claim->parts[POINTS_TO_SHARE] = share;
  claim->parts[POINTS_TO_VALUE] = value;
  return value_of_object(claim);
}

// The claim that takes the place of `claim`, which a write of `value` has used up.
static inline Value claim_after_write(Runner *runner, const Claim *claim, Value value) {
  if (!runner->reuses_claims)
    return new_points_to(runner, claim->parts[POINTS_TO_ADDRESS], claim->parts[POINTS_TO_SHARE], value);
  ((Claim *)claim)->parts[POINTS_TO_VALUE] = value;
  return value_of_object(claim);
}

static inline Activation *new_activation(Runner *runner, const Code *code, Activation *caller) {
  Activation *activation = runner->spare_activations[code->size_class];
  if (activation)
    runner->spare_activations[code->size_class] = activation->caller;
  else
    activation = collector_allocate(sizeof(Activation) + code->slot_count * sizeof(Value));
  activation->caller = caller;
  activation->code = code;
  return activation;
}

static inline void release_activation(Runner *runner, Activation *activation) {
  activation->caller = runner->spare_activations[activation->code->size_class];
  runner->spare_activations[activation->code->size_class] = activation;
}

// interpret.c

// Runs the thread until it waits, ends or fails.
void runner_interpret(Runner *runner, Thread *thread);

// Applies a term's code to its parameters and then its captures, within the budget that has been begun.
Value runner_evaluate(Runner *runner, Code *code, const Value *arguments, size_t count);

// thread.c. Each takes the thread whose top activation is at the instruction of that name.

bool spawn_thread(Runner *runner, Thread *parent);
void join_threads(Runner *runner, Thread *parent);
void exit_thread(Runner *runner, Thread *thread);
void end_thread(Runner *runner, Thread *thread);
void make_runnable(Runner *runner, Thread *thread);

// budget.c

// False, with nothing begun, if the account cannot pay yet. An exact budget needs no account.
bool budget_begin(Runner *runner, BudgetKind kind, uint32_t account);
void budget_end(Runner *runner);

// Unwinds the ghost evaluation that ran out, and returns the activation that goes on, if there is one.
Activation *budget_give_up(Runner *runner, Thread *thread);

// Counts a step for a concrete computation that has used up its fuel.
bool count_work(Runner *runner);

// What an operation on two collections is charged.
int64_t work_of_walk(Value left, Value right, bool is_comparison);

// actions.c and act_foreign.c. Both take the activation that is at the instruction.

bool runner_act(Runner *runner, Activation *activation);
bool runner_call_foreign(Runner *runner, Activation *activation);

// monitor.c

// Runs one of the monitor's instructions, from OP_REQUIRE on.
bool monitor_check(Runner *runner, Activation *activation);

// Runs one of the goals, whose term has this value.
bool monitor_check_goal(Runner *runner, const Activation *activation, Value holds);

// Counts a check that the proof vouches for, and says whether the run can go on. It records no failure.
bool monitor_tolerates(Runner *runner, Value holds);

// Counts a step that met an unknown claim, and returns one.
Value monitor_lose_track(Runner *runner);

// The general case of OP_PART.
bool take_odd_part(Runner *runner, Activation *activation);

// trust.c

void enter_trusted(Runner *runner, Value precondition);
bool leave_trusted(Runner *runner, Value postcondition, Value *claim);

// Whether what a trusted step has done so far leaves every outstanding claim true: `preserves_frame`.
bool touches_preserve_frame(Runner *runner);

// `mem_evolves`, for one write to a monotonic cell.
bool check_evolves(Runner *runner, const Cell *cell, Value before, Value after, uint32_t account);

// owners.c and oracle.c

// All the claims of all threads, frames and known invariants. The list lasts until the next call.
Holders find_holders(Runner *runner);
void register_invariant(Runner *runner, Cell *invariant);

// Notes on the failure who holds a claim on its cell.
void note_owners(Runner *runner);

// MONITOR_FULL: holds every claim against the heap.
bool check_whole_memory(Runner *runner);

// failure.c

// Fails at the running thread's instruction. `cell` may be NULL.
bool runner_fail(Runner *runner, FailureKind kind, const Cell *cell, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void runner_note(Runner *runner, Span span, const char *format, ...) __attribute__((format(printf, 3, 4)));

// For a condition that the checker has already simplified to `false`, so that there is nothing to quote.
bool fail_false_condition(Runner *runner, FailureKind kind, const char *purpose);

// Text that lasts as long as the failure.
Arena *message_arena(Runner *runner);
const char *show_value(Runner *runner, Value value);
const char *show_cell(Runner *runner, const Cell *cell);
