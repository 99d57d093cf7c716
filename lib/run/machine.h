// The paper's `step` (section 3.3), with the monitor: a machine holds one state of a run, and moves one
// thread at a time. It never chooses; schedulers and searches do.
//
// Between calls, every thread is at a *scheduling point*, waits at a Par, or has finished. A step is one
// concrete action (or one atomic block or call), then everything up to the thread's next scheduling point,
// which includes bringing new threads, and a parent whose last child ended, up to theirs. A thread that
// loops or recurs for long without an action takes a silent step now and then. Steps, thread ids, the order
// of `runnable` and the serials of concrete cells are the same at every monitor level.
#pragma once

#include "ctree/ctree.h"
#include "run/state.h"

// A program compiled for one monitor level. Any number of machines can share it, on the thread that made it
// or in a child made by `fork`. Code is compiled when it is first reached, and then never moves or changes.
Image *image_create(const Program *program, MonitorLevel level);
void image_destroy(Image *image);

// The machine has no threads until it is started. Starting runs `main` up to its first scheduling point.
Machine *machine_create(Image *image, MachineHooks hooks);
MachineStatus machine_start(Machine *machine);
void machine_destroy(Machine *machine);

// Takes between 1 and `limit` steps of a runnable thread, and stops early after one that starts or ends a
// thread, prints, samples or calls a foreign function. That is the same as taking them one by one.
MachineStatus machine_run(Machine *machine, Thread *thread, uint64_t limit);

typedef enum {
  NEXT_SILENT, // No action.
  NEXT_ACTION, // `action`
  NEXT_ATOMIC, // A `with_invariant` block.
  NEXT_CALL,   // Of an `atomic fn` or an `action`, which may be trusted or foreign.
} NextKind;

typedef struct {
  NextKind kind;
  ActionKind action;
  const char *name; // For people: "read", "with_invariant", the procedure's name.
  Span span;

  // False when the step is silent, allocates, or acts on a fractional `cell` of which the proof says that the
  // thread owns enough. Ghost code after any step may still open an invariant; see `invariants_opened`.
  bool is_shared;
  const Cell *cell; // Of a NEXT_ACTION that has an address, or NULL.
} NextStep;

NextStep thread_next_step(const Thread *thread);

// Brings the `needs` of a runnable thread up to date.
void thread_note_needs(Thread *thread);

// Where a thread is in the user's own code: its innermost place that is not in the library, looking through
// its parents if need be.
Span thread_user_span(const Thread *thread);

// For code that restores a state, all of which is in state.h.

// A runnable thread without a stack, that is not yet in `runnable` or among its parent's children.
Thread *thread_create(Thread *parent, uint64_t id);

// Its slots hold rubbish, of which only the live ones need replacing.
Activation *activation_create(Machine *machine, const Code *code, Activation *caller);

// Gives back a thread's activations for reuse. Optional; nothing else may refer to them.
void thread_release(Machine *machine, Thread *thread);

// Rebuilds `runnable` (in tree order), each thread's `depth` and `waiting_for`, and `thread_count` from the
// tree at `root`, and forgets any failure.
MachineStatus machine_resume(Machine *machine, Thread *root);
