// Finds each runnable thread of a snapshot, looks its transition up, and runs it on a machine if it is new.
#include "search/transition.h"

// Remembered transitions are forgotten when there are this many.
#define MEMO_LIMIT (1 << 20)

// A thread that spins on private state has to stop somewhere. It gets this many steps, and more with a large
// heap or stack, which is copied at each stop.
#define PRIVATE_STEPS 1024
#define PRIVATE_STEPS_PER_WORD 4

// A silent step counts for so many of those that only a large state affords one more, as a runaway recursion
// must.
#define STEPS_OF_SILENT_STEP 4096

// A silent step, or one that is counted for pure computation, stands for many rounds of a loop.
#define WORK_OF_LONG_STEP 64

#define SAMPLE_LIMIT 30

typedef enum {
  EFFECT_IS_UNTRIED,
  EFFECT_IS_WIDER,     // It changes the parent of this tree too.
  EFFECT_NEEDS_SAMPLE, // It asks for more answers than it was given.
  EFFECT_IS_KNOWN,
} EffectStatus;

// What a transition does to the heap and to one tree around its thread.
typedef struct {
  EffectStatus status;
  TransitionKind kind;
  Snapshot after;
  uint32_t printed;
  uint64_t steps;
} LocalEffect;

// One of the trees on the way from the root to the thread in hand.
typedef struct {
  TreeId tree;
  ThreadPath *position;
  uint32_t next_child;
  Thread *thread; // While the machine is restored.
} Level;

struct Stepper {
  StepperOptions options;
  bool steps_are_local;
  ForeignLinker *linker;
  SnapshotStore *store;
  ValueStore *values;
  Machine *machine;
  uint64_t step_limit;
  Arena *arena;
  ThreadPath root;
  uint32_t position_count;
  VECTOR(Level) path;
  size_t deep_transitions;
  Tuples causes;
  VECTOR(LocalEffect) effects;
  Tuples texts;
  WordVector scratch;
  Transitions transitions;

  // Of the transition that is running.
  uint32_t samples;
  int samples_left; // Negative once it has asked for too many.
  bool is_unknown;
  Text printed;
};

static void on_print(void *context, const char *line, size_t length) {
  Stepper *stepper = context;
  text_append_bytes(&stepper->printed, line, length);
  text_append(&stepper->printed, "\n");
}

static bool on_sample(void *context) {
  Stepper *stepper = context;
  return --stepper->samples_left >= 0 && (stepper->samples >> stepper->samples_left & 1);
}

static const char *on_foreign(void *context, const Foreign *foreign, Value *arguments, Value *result) {
  Stepper *stepper = context;
  if (stepper->options.calls_foreign)
    return foreign_call(stepper->linker, foreign, arguments, result);
  stepper->is_unknown = true;
  return "a search for deadlock calls no foreign function";
}

static void on_use(void *context, const Cell *cell, ActionKind action) {
  Stepper *stepper = context;
  const Warden *warden = &stepper->options.warden;
  uint32_t number = value_store_number(stepper->values, value_of_object(cell));
  if (number != NO_TUPLE && !cell->class->is_ghost)
    warden->uses(warden->context, VECTOR_LAST(stepper->path).position, number,
                 action != ACTION_READ && action != ACTION_ARRAY_READ);
}

static uint32_t intern_printed(Stepper *stepper) {
  stepper->scratch.count = 0;
  words_push_bytes(&stepper->scratch, stepper->printed.bytes, stepper->printed.length);
  return tuples_intern(&stepper->texts, words_tuple(stepper->scratch));
}

Stepper *stepper_create(const Executable *executable, StepperOptions options) {
  Stepper *stepper = collector_allocate_root(sizeof *stepper);
  stepper->options = options;
  // The full monitor looks at every thread after every step.
  stepper->steps_are_local = options.remembers && executable->level != MONITOR_FULL;
  stepper->linker = executable->linker;
  stepper->store = snapshot_store_create(executable->image);
  stepper->values = snapshot_store_values(stepper->store);
  stepper->machine =
      machine_create(executable->image, (MachineHooks){.context = stepper,
                                                       .print = on_print,
                                                       .sample = on_sample,
                                                       .foreign = on_foreign,
                                                       .use = options.warden.context ? on_use : NULL});
  stepper->step_limit = UINT64_MAX;
  stepper->arena = arena_create();
  stepper->printed.arena = stepper->arena;
  stepper->root.id = ++stepper->position_count;
  intern_printed(stepper);
  return stepper;
}

void stepper_destroy(Stepper *stepper) {
  machine_destroy(stepper->machine);
  snapshot_store_destroy(stepper->store);
  arena_destroy(stepper->arena);
  tuples_free(&stepper->causes);
  tuples_free(&stepper->texts);
  free(stepper->path.items);
  free(stepper->effects.items);
  free(stepper->scratch.items);
  free(stepper->transitions.items);
  collector_free_root(stepper);
}

SnapshotStore *stepper_store(Stepper *stepper) {
  return stepper->store;
}

MonitorStats stepper_statistics(const Stepper *stepper) {
  return stepper->machine->stats;
}

size_t stepper_deep_transitions(const Stepper *stepper) {
  return stepper->deep_transitions;
}

bool stepper_start(Stepper *stepper, uint64_t step_limit, Snapshot *start) {
  stepper->machine->step_limit = stepper->step_limit = step_limit;
  if (machine_start(stepper->machine) == MACHINE_FAILED)
    return false;
  *start = snapshot_of_run(stepper->store, stepper->machine);
  return true;
}

void stepper_printed(const Stepper *stepper, uint32_t printed, Text *text) {
  Tuple tuple = tuples_get(&stepper->texts, printed);
  text_append_bytes(text, (const char *)(tuple.words + 1), tuple.words[0]);
}

// Running a transition.

// Returns the thread at the end of the path.
static Thread *restore_threads(Stepper *stepper) {
  Level *levels = stepper->path.items;
  levels[0].thread = snapshot_restore_root(stepper->store, stepper->machine, levels[0].tree);
  for (size_t depth = 1; depth < stepper->path.count; depth++)
    levels[depth].thread = snapshot_restore_child(stepper->store, stepper->machine, levels[depth - 1].thread,
                                                  levels[depth].position->index);
  if (!stepper->steps_are_local)
    snapshot_restore_stubs(stepper->store, stepper->machine, levels[0].thread);
  machine_resume(stepper->machine, levels[0].thread);
  // A stub counts as one thread, which would hide runaway forking.
  stepper->machine->thread_count = tree_thread_count(stepper->store, levels[0].tree);
  return VECTOR_LAST(stepper->path).thread;
}

static bool continues_privately(const Stepper *stepper, const Thread *thread, uint64_t patience) {
  if (!stepper->options.reduces || stepper->machine->status != MACHINE_RUNNING ||
      thread->status != THREAD_RUNNABLE)
    return false;
  NextStep next = thread_next_step(thread);
  return !next.is_shared && (next.kind != NEXT_SILENT || patience >= STEPS_OF_SILENT_STEP);
}

static void run_thread(Stepper *stepper, Thread *thread, uint64_t patience) {
  Machine *machine = stepper->machine;
  machine->steps = 0;
  ValueStore *values = stepper->values;
  do {
    uint64_t before = machine->steps;
    bool is_silent = thread_next_step(thread).kind == NEXT_SILENT;
    uint64_t work_left = value_store_is_exhausted(values) ? 0 : values->work_limit - values->work;
    uint64_t affordable = before + 1 + work_left / WORK_OF_LONG_STEP;
    machine->step_limit = affordable < stepper->step_limit ? affordable : stepper->step_limit;
    machine_run(machine, thread, 1);
    values->work += 1 + (machine->steps - before - !is_silent) * WORK_OF_LONG_STEP;
    if (is_silent && patience >= STEPS_OF_SILENT_STEP)
      patience -= STEPS_OF_SILENT_STEP;
  } while (machine->steps < patience && !value_store_is_exhausted(values) &&
           continues_privately(stepper, thread, patience));
}

// The depth of the smallest tree that holds all that the transition changed.
static size_t changed_depth(const Stepper *stepper) {
  size_t depth = stepper->steps_are_local ? stepper->path.count - 1 : 0;
  while (depth > 0 && stepper->path.items[depth].thread->status == THREAD_FINISHED)
    depth--;
  return depth;
}

// Gives the effect on the tree at `*depth`.
static LocalEffect run_transition(Stepper *stepper, HeapId heap, uint32_t samples, size_t *depth) {
  Machine *machine = stepper->machine;
  uint64_t work_before = stepper->values->work;
  stepper->deep_transitions += stepper->path.count - 1 > DEEP_NESTING;
  snapshot_restore_heap(stepper->store, machine, heap);
  Thread *thread = restore_threads(stepper);
  stepper->samples = samples;
  stepper->samples_left = move_sample_count(samples);
  stepper->is_unknown = false;
  stepper->printed.length = 0;
  run_thread(stepper, thread, PRIVATE_STEPS + PRIVATE_STEPS_PER_WORD * (stepper->values->work - work_before));

  const Warden *warden = &stepper->options.warden;
  FOR_EACH (level, stepper->path)
    if (warden->context && level.thread->status == THREAD_FINISHED)
      warden->finishes(warden->context, level.position);
  *depth = changed_depth(stepper);
  LocalEffect effect = {.status = EFFECT_IS_KNOWN, .kind = TRANSITION_UNKNOWN, .steps = machine->steps};
  if (stepper->samples_left < 0) {
    effect.status = move_sample_count(samples) < SAMPLE_LIMIT ? EFFECT_NEEDS_SAMPLE : EFFECT_IS_KNOWN;
  } else if (machine->status == MACHINE_FAILED) {
    effect.kind = stepper->is_unknown ? TRANSITION_UNKNOWN : TRANSITION_FAILS;
  } else {
    effect.after = snapshot_capture(stepper->store, machine, stepper->path.items[*depth].thread, heap,
                                    VECTOR_LAST(stepper->path).position->id);
    effect.kind = value_store_is_exhausted(stepper->values) ? TRANSITION_UNKNOWN : TRANSITION_MOVES;
    effect.printed = intern_printed(stepper);
  }
  if (machine->status != MACHINE_FAILED)
    FOR_EACH (level, stepper->path)
      thread_release(machine, level.thread);
  return effect;
}

// Remembering transitions.

static LocalEffect *remembered(Stepper *stepper, size_t depth, HeapId heap, uint32_t samples) {
  uint32_t mover = VECTOR_LAST(stepper->path).position->id;
  uint32_t number = tuples_intern(
      &stepper->causes, TUPLE(stepper->path.items[depth].tree, (uint32_t)depth, mover, heap, samples));
  if (number == stepper->effects.count)
    GROWABLE_PUSH(stepper->effects, (LocalEffect){.status = EFFECT_IS_UNTRIED});
  return &stepper->effects.items[number];
}

static LocalEffect find_effect(Stepper *stepper, HeapId heap, uint32_t samples, size_t *depth) {
  if (!stepper->steps_are_local)
    return run_transition(stepper, heap, samples, depth);
  if (stepper->effects.count >= MEMO_LIMIT) {
    tuples_clear(&stepper->causes);
    stepper->effects.count = 0;
  }
  *depth = stepper->path.count;
  LocalEffect effect;
  do
    effect = *remembered(stepper, --*depth, heap, samples);
  while (effect.status == EFFECT_IS_WIDER);
  if (effect.status != EFFECT_IS_UNTRIED)
    return effect;
  effect = run_transition(stepper, heap, samples, depth);
  // A failure, or giving up, may be due to a limit that will be higher next time.
  if (effect.kind == TRANSITION_MOVES || effect.status == EFFECT_NEEDS_SAMPLE) {
    for (size_t inner = *depth + 1; inner < stepper->path.count; inner++)
      remembered(stepper, inner, heap, samples)->status = EFFECT_IS_WIDER;
    *remembered(stepper, *depth, heap, samples) = effect;
  }
  return effect;
}

// Adds the transitions of the thread at the end of the path whose answers to `sample()` start with `samples`.
static void add_transitions(Stepper *stepper, HeapId heap, uint32_t samples) {
  size_t depth;
  LocalEffect effect = find_effect(stepper, heap, samples, &depth);
  if (effect.status == EFFECT_NEEDS_SAMPLE) {
    add_transitions(stepper, heap, samples << 1);
    add_transitions(stepper, heap, samples << 1 | 1);
    return;
  }
  const Level *levels = stepper->path.items;
  Transition transition = {effect.kind,
                           {VECTOR_LAST(stepper->path).position, samples, effect.steps},
                           effect.after,
                           effect.printed};
  if (effect.kind == TRANSITION_MOVES) {
    if (effect.after.tree == levels[depth].tree && effect.after.heap == heap && !effect.printed)
      return;
    for (; depth > 0; depth--)
      transition.target.tree = tree_with_child(stepper->store, levels[depth - 1].tree,
                                               levels[depth].position->index, transition.target.tree);
    transition.target = snapshot_collect(stepper->store, transition.target);
  }
  GROWABLE_PUSH(stepper->transitions, transition);
}

// Walking the tree.

static ThreadPath *child_position(Stepper *stepper, ThreadPath *parent, uint32_t index) {
  while (parent->children.count <= index) {
    ThreadPath *child = ARENA_NEW(stepper->arena, ThreadPath);
    *child = (ThreadPath){
        .parent = parent, .index = (uint32_t)parent->children.count, .id = ++stepper->position_count};
    VECTOR_PUSH(stepper->arena, parent->children, child);
  }
  return parent->children.items[index];
}

static Transitions find_transitions(Stepper *stepper, Snapshot from, bool only_private) {
  stepper->transitions.count = 0;
  stepper->path.count = 0;
  if (from.tree != TREE_FINISHED)
    GROWABLE_PUSH(stepper->path, (Level){.tree = from.tree, .position = &stepper->root});
  while (stepper->path.count > 0) {
    Level *level = &VECTOR_LAST(stepper->path);
    Tuple children = tree_children(stepper->store, level->tree);
    stepper->values->work++;
    if (level->next_child < children.count) {
      uint32_t index = level->next_child++;
      TreeId child = children.words[index];
      if (only_private ? tree_has_private_step(stepper->store, child) : child != TREE_FINISHED)
        GROWABLE_PUSH(stepper->path,
                      (Level){.tree = child, .position = child_position(stepper, level->position, index)});
      continue;
    }
    const Warden *warden = &stepper->options.warden;
    if (children.count == 0 && (!warden->context || warden->may_move(warden->context, level->position))) {
      add_transitions(stepper, from.heap, NO_SAMPLES);
      if (only_private)
        break;
    }
    if (value_store_is_exhausted(stepper->values)) {
      GROWABLE_PUSH(stepper->transitions, (Transition){.kind = TRANSITION_UNKNOWN});
      break;
    }
    stepper->path.count--;
  }
  return stepper->transitions;
}

Transitions stepper_all(Stepper *stepper, Snapshot from) {
  return find_transitions(stepper, from, false);
}

Transitions stepper_private(Stepper *stepper, Snapshot from) {
  if (!stepper->options.reduces || !tree_has_private_step(stepper->store, from.tree))
    return (Transitions){0};
  return find_transitions(stepper, from, true);
}
