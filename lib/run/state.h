// The state of a machine, laid open for code that hashes, saves and restores it.
//
// A state is the tree of threads at `Machine.root`, the live slots of their activations,
// `Machine.invariants`, `Machine.is_blind`, and the cells that those reach. Only threads, activations and
// cells are ever changed; every other value is immutable (see value.h and claim.h). Everything here is in
// collected memory.
#pragma once

#include "ctree/ctree.h"
#include "memory/claim.h"

typedef struct Image Image;
typedef struct Code Code;
typedef struct Instruction Instruction;

typedef enum {
  MONITOR_OFF,
  MONITOR_FRAME,
  MONITOR_FULL,
} MonitorLevel;

// A pending Bind: one running procedure. Its claims that a callee was not given are that callee's Frame.
typedef struct Activation {
  struct Activation *caller; // NULL at the bottom of a thread.
  const Code *code;
  const Instruction *at; // The scheduling point, call or Par that it waits at. It determines `code`.
  Value slots[];
} Activation;

// The slots that matter to an activation that waits at an instruction. The others hold rubbish.
// The first `concrete_count` are concrete, the last `claim_count` hold claims, and those between are ghost.
typedef struct {
  const int32_t *slots;
  uint32_t count;
  uint32_t concrete_count;
  uint32_t claim_count;
} LiveSlots;

const LiveSlots *instruction_live_slots(const Instruction *at);

// Dense, from 1, and unique within the image.
uint32_t instruction_id(const Instruction *at);
const Instruction *image_instruction(const Image *image, uint32_t id);
const Code *instruction_code(const Instruction *at);
Span instruction_span(const Instruction *at);

typedef enum {
  THREAD_RUNNABLE,
  THREAD_WAITING,  // For its `children`, the branches of a Par.
  THREAD_FINISHED, // It has no stack: what it made is already in its parent's activation.
} ThreadStatus;

// The memory that a thread's next step is likely to touch, so that it can be fetched ahead. Only a hint.
typedef struct {
  size_t activation_size;
  Value address;
  Value claim;
} ThreadNeeds;

// A branch of a Par starts with a copy of its parent's activation, so threads share no slots.
typedef struct Thread {
  ThreadStatus status;
  Activation *top;
  ThreadNeeds needs;
  struct Thread *parent;
  struct Thread **children;
  uint32_t child_count;

  // These follow from the rest, or only give names.
  uint32_t waiting_for; // Children that have not finished.
  uint64_t id;          // From 0, in order of creation.
  size_t depth;         // Activations, with those of its ancestors.
  size_t position;      // In `Machine.runnable`.
  uint32_t stub_tree;   // What a stub stands for in a search; see snapshot.h.
} Thread;

typedef struct {
  Thread **items;
  size_t count;
  size_t capacity;
} Threads;

typedef enum {
  FAILURE_FRAME,
  FAILURE_OWNERSHIP,
  FAILURE_ASSERTION,
  FAILURE_EVOLVES,
  FAILURE_LIMIT,
} FailureKind;

typedef struct {
  Span span; // Of file 0 if it has no place.
  const char *text;
} FailureNote;

// Its strings last until the machine is resumed or destroyed.
typedef struct {
  FailureKind kind;
  const char *message;
  Span span;      // What failed, which may be in the library.
  Span user_span; // The same, or else the user's own call that led there.
  uint64_t thread;
  uint64_t step;
  const Cell *cell;          // Or NULL.
  VECTOR(FailureNote) notes; // Who else owns the cell, where it was allocated, the values involved.
} Failure;

// One write, allocation or `free`, of a concrete or a ghost cell.
typedef struct {
  ActionKind action;
  const Cell *cell;
  size_t index; // In an array's block, for a write.
  Value before;
  Value after;
} CellChange;

// `change` may be NULL, and so may `foreign` for a program without foreign procedures.
typedef struct {
  void *context;
  void (*print)(void *context, const char *line, size_t length); // Without the newline.
  bool (*sample)(void *context);                                 // An `action` may ask twice in one step.
  void (*change)(void *context, const CellChange *change);

  // A `ref` argument is given as its contents and an array as a sequence, and the hook replaces those with
  // what the function left there. Returns NULL, or why the call could not be made, which fails the run.
  const char *(*foreign)(void *context, const Foreign *foreign, Value *arguments, Value *result);

  // Told of every action on a cell, reads included, unless it is NULL.
  void (*use)(void *context, const Cell *cell, ActionKind action);

  // Told of each step that is counted for a long pure computation, unless it is NULL.
  void (*computing)(void *context);
} MachineHooks;

typedef struct {
  uint64_t goals_checked;     // Pure goals and laws that were evaluated.
  uint64_t goals_unevaluated; // Those that could not be, or would have cost too much.
  uint64_t claims_unknown;    // Steps that met a claim of which the monitor had lost track.
  uint64_t invariants_opened;
} MonitorStats;

typedef enum {
  MACHINE_RUNNING,
  MACHINE_FINISHED,
  MACHINE_FAILED, // See `failure`. The state is left part of the way through a step.
} MachineStatus;

// Past these a run fails with FAILURE_LIMIT.
enum {
  DEPTH_LIMIT = 5 * 1000 * 1000,
  THREAD_LIMIT = 1000 * 1000,
  ARRAY_LIMIT = 256 * 1024 * 1024,
};

typedef struct {
  Thread *root;
  Value invariants; // Under MONITOR_FULL, the istore: a CLAIM_STAR of a name and the rest. Else unknown.
  Heap heap;        // Counters, which only have to stay above every serial in use.

  // Ghost code was skipped, so ghost state may be stale. What was proved is then believed.
  bool is_blind;

  MachineStatus status;
  Threads runnable;
  size_t thread_count; // Those that have not finished.
  uint64_t next_thread_id;

  // Long pure computations count too, and fail with FAILURE_LIMIT if they pass `step_limit` by themselves.
  // Otherwise stopping is up to the caller. The limit starts as UINT64_MAX.
  uint64_t steps;
  uint64_t step_limit;

  Failure failure;
  MonitorStats stats;
  MachineHooks hooks;
  Image *image;
} Machine;
