// The edges of the graph of states. A transition is one step of a thread and, where ownership was proved, the
// private steps that follow it: those commute with every step of every other thread, so no schedule that
// separates them can end differently.
//
// A step reads only the heap, its thread and, if that finishes, the ancestors that it wakes. So transitions
// are remembered by the heap and the smallest tree that they change, and most are taken without running any
// code.
#pragma once

#include "memory/foreign.h"
#include "search/snapshot.h"

// What every run and search of a program has in common.
typedef struct Executable {
  const Program *program;
  MonitorLevel level;
  Image *image;
  ForeignLinker *linker; // NULL for a program without foreign procedures.

  // The same program under MONITOR_OFF, or NULL. Ghost state can grow for ever while the real state stands
  // still, so deadlocks are looked for there too. Only for a program of which everything is proved, since in
  // any other the ghost state may yet make the monitor fail.
  const struct Executable *erased;
} Executable;

// Whether a step that the proof calls private is so. An unproved or trusted step anywhere may touch any cell.
static inline bool ownership_is_proved(const Program *program) {
  return !program->is_unchecked && !program->has_trust;
}

// A place in the tree of threads, which names a thread whatever its id.
typedef struct ThreadPath {
  struct ThreadPath *parent; // NULL for `main`.
  uint32_t index;            // Among the parent's children.
  uint32_t id;               // From 1.
  VECTOR(struct ThreadPath *) children;
} ThreadPath;

// The answers to `sample()` are the bits of `samples` below its highest one, the first answer highest.
typedef struct {
  const ThreadPath *position;
  uint32_t samples;
  uint64_t steps;
} Move;
typedef VECTOR(Move) Moves;

#define NO_SAMPLES 1

static inline int move_sample_count(uint32_t samples) {
  return 31 - __builtin_clz(samples);
}

typedef enum {
  TRANSITION_MOVES,
  TRANSITION_FAILS,
  TRANSITION_UNKNOWN, // It calls a foreign function that may not be called, or it is too much work.
} TransitionKind;

typedef struct {
  TransitionKind kind;
  Move move;
  Snapshot target;
  uint32_t printed; // For `stepper_printed`; 0 if it prints nothing.
} Transition;
typedef VECTOR(Transition) Transitions;

// Holds some threads still, and hears what the others do the first time that they do it.
typedef struct {
  void *context; // NULL when there is no warden.
  bool (*may_move)(void *context, const ThreadPath *thread);
  void (*uses)(void *context, const ThreadPath *thread, uint32_t cell,
               bool is_write); // A concrete, canonical one.
  void (*finishes)(void *context, const ThreadPath *thread);
} Warden;

typedef struct {
  bool reduces;       // Ownership is proved, and is to be used.
  bool remembers;     // Transitions are remembered, where the monitor allows.
  bool calls_foreign; // Foreign functions are called, and taken to depend only on their arguments.
  Warden warden;
} StepperOptions;

typedef struct Stepper Stepper;

Stepper *stepper_create(const Executable *executable, StepperOptions options);
void stepper_destroy(Stepper *stepper);
SnapshotStore *stepper_store(Stepper *stepper);
MonitorStats stepper_statistics(const Stepper *stepper);

// How many transitions it has run for threads with more than DEEP_NESTING Pars around them.
size_t stepper_deep_transitions(const Stepper *stepper);
#define DEEP_NESTING 2000

// The first state of the program, for a stepper that is new. False if it fails before its first step.
// From then on, a pure computation of more than `step_limit` steps fails.
bool stepper_start(Stepper *stepper, uint64_t step_limit, Snapshot *start);

// The transitions of every runnable thread, but for those that change nothing and print nothing.
// The list is valid until the next call.
Transitions stepper_all(Stepper *stepper, Snapshot from);

// Those of the first thread whose next step is private. There are none without such a thread, or without
// `reduces`.
Transitions stepper_private(Stepper *stepper, Snapshot from);

// Appends the lines that a transition printed, each with its newline.
void stepper_printed(const Stepper *stepper, uint32_t printed, Text *text);
