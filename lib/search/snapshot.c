// The tuples, where a value takes two words:
//   stack     the stack of its caller, the instruction, the live slots...
//   tree      the thread's stack, the trees of its children...
//   contents  the cell, whether it is freed, its values...
//   heap      `Machine.invariants`, `Machine.is_blind`, contents in the order of their cells...
//   cell set  cells in order...
// Number 0 among stacks, trees and cell sets is the empty tuple.
#include "search/snapshot.h"

#include <string.h>

enum {
  EMPTY = 0,
  FIRST_VALUE_WORD = 2, // Of a stack, and of contents.
  BLINDNESS_WORD = 2,
  FIRST_CONTENTS_WORD = 3,
};

// Above the serial of every canonical cell.
#define FIRST_FRESH_SERIAL ((uint64_t)1 << 32)

// A set for each tree would take quadratic space in a long chain of threads, so larger unions are not kept.
#define UNION_LIMIT 64
#define MANY_CELLS (NO_TUPLE - 1)

// Remembered results are forgotten when there are this many.
#define MEMO_LIMIT (1 << 18)

typedef struct {
  uint32_t cells; // The set of those that its threads mention, or MANY_CELLS.
  uint32_t thread_count : 31;
  bool has_private_step : 1;
} TreeFacts;

// A function of two numbers.
typedef struct {
  Tuples arguments;
  WordVector results;
} Memo;

typedef struct {
  const Thread *thread;
  uint32_t next_child;
} ThreadVisit;

struct SnapshotStore {
  ValueStore values;
  Image *image;
  Tuples stacks;
  Tuples trees;
  Tuples contents;
  Tuples heaps;
  Tuples cell_sets;
  WordVector stack_cells; // The cell set of each stack, or NO_TUPLE until it is needed.
  VECTOR(TreeFacts) tree_facts;
  Memo unions;
  Memo collections;

  // Scratch.
  WordVector tuple;
  WordVector cells;
  WordVector numbers;
  WordVector contents_of_cell;
  VECTOR(const Activation *) activations;
  VECTOR(ThreadVisit) visits;
};

static uint32_t intern(SnapshotStore *store, Tuples *table, WordVector words) {
  store->values.work += words.count;
  return tuples_intern(table, words_tuple(words));
}

SnapshotStore *snapshot_store_create(Image *image) {
  SnapshotStore *store = collector_allocate_root(sizeof *store);
  store->image = image;
  store->values.work_limit = UINT64_MAX;
  intern(store, &store->stacks, (WordVector){0});
  intern(store, &store->trees, (WordVector){0});
  intern(store, &store->cell_sets, (WordVector){0});
  GROWABLE_PUSH(store->stack_cells, EMPTY);
  GROWABLE_PUSH(store->tree_facts, (TreeFacts){EMPTY, 0, false});
  return store;
}

void snapshot_store_destroy(SnapshotStore *store) {
  value_store_free(&store->values);
  Tuples *tables[] = {&store->stacks,
                      &store->trees,
                      &store->contents,
                      &store->heaps,
                      &store->cell_sets,
                      &store->unions.arguments,
                      &store->collections.arguments};
  for (size_t index = 0; index < ARRAY_LENGTH(tables); index++)
    tuples_free(tables[index]);
  void *vectors[] = {store->stack_cells.items,    store->tree_facts.items,
                     store->unions.results.items, store->collections.results.items,
                     store->tuple.items,          store->cells.items,
                     store->numbers.items,        store->contents_of_cell.items,
                     store->activations.items,    store->visits.items};
  for (size_t index = 0; index < ARRAY_LENGTH(vectors); index++)
    free(vectors[index]);
  collector_free_root(store);
}

size_t snapshot_store_bytes(const SnapshotStore *store) {
  return value_store_bytes(&store->values) + tuples_bytes(&store->stacks) + tuples_bytes(&store->trees) +
         tuples_bytes(&store->contents) + tuples_bytes(&store->heaps) + tuples_bytes(&store->cell_sets) +
         GROWABLE_BYTES(store->stack_cells) + GROWABLE_BYTES(store->tree_facts);
}

ValueStore *snapshot_store_values(SnapshotStore *store) {
  return &store->values;
}

Variety snapshot_store_variety(const SnapshotStore *store) {
  return (Variety){tuples_count(&store->stacks), tuples_count(&store->contents)};
}

// Where the result is kept, which holds NO_TUPLE if it has yet to be computed.
static uint32_t *memo_entry(Memo *memo, uint32_t first, uint32_t second) {
  if (memo->results.count == MEMO_LIMIT) {
    tuples_clear(&memo->arguments);
    memo->results.count = 0;
  }
  uint32_t number = tuples_intern(&memo->arguments, TUPLE(first, second));
  if (number == memo->results.count)
    GROWABLE_PUSH(memo->results, NO_TUPLE);
  return &memo->results.items[number];
}

static void words_assign(WordVector *words, Tuple tuple) {
  GROWABLE_RESERVE(*words, tuple.count + 1);
  memcpy(words->items, tuple.words, tuple.count * sizeof(uint32_t));
  words->count = tuple.count;
}

static void words_sort(WordVector *words) {
  if (words->count > 1)
    qsort(words->items, words->count, sizeof(uint32_t), words_order);
}

// Sets of cells.

static void visit_values(SnapshotStore *store, Tuple tuple) {
  store->values.work += tuple.count;
  for (size_t word = FIRST_VALUE_WORD; word < tuple.count; word += 2)
    value_store_visit(&store->values, (Value){tuple_wide(tuple, word)}, &store->cells);
}

static uint32_t cells_of_stack(SnapshotStore *store, uint32_t stack) {
  if (store->stack_cells.items[stack] == NO_TUPLE) {
    store->cells.count = 0;
    value_store_start_visit(&store->values);
    for (uint32_t rest = stack; rest != EMPTY; rest = tuples_get(&store->stacks, rest).words[0])
      visit_values(store, tuples_get(&store->stacks, rest));
    words_sort(&store->cells);
    store->stack_cells.items[stack] = intern(store, &store->cell_sets, store->cells);
  }
  return store->stack_cells.items[stack];
}

static uint32_t unite(SnapshotStore *store, uint32_t left, uint32_t right) {
  if (left == right || left == EMPTY || right == EMPTY)
    return left == EMPTY ? right : left;
  if (left == MANY_CELLS || right == MANY_CELLS)
    return MANY_CELLS;
  uint32_t *result = memo_entry(&store->unions, left, right);
  if (*result != NO_TUPLE)
    return *result;
  Tuple first = tuples_get(&store->cell_sets, left);
  Tuple second = tuples_get(&store->cell_sets, right);
  store->cells.count = 0;
  for (size_t in_first = 0, in_second = 0; in_first < first.count || in_second < second.count;) {
    uint32_t from_first = in_first < first.count ? first.words[in_first] : NO_TUPLE;
    uint32_t from_second = in_second < second.count ? second.words[in_second] : NO_TUPLE;
    GROWABLE_PUSH(store->cells, from_first < from_second ? from_first : from_second);
    in_first += from_first <= from_second;
    in_second += from_second <= from_first;
  }
  return *result =
             store->cells.count > UNION_LIMIT ? MANY_CELLS : intern(store, &store->cell_sets, store->cells);
}

// Trees.

// `is_private` is about the thread at the root.
static TreeId intern_tree(SnapshotStore *store, WordVector tree, bool is_private) {
  TreeId number = intern(store, &store->trees, tree);
  if (number == store->tree_facts.count) {
    TreeFacts facts = {cells_of_stack(store, tree.items[0]), 1, is_private};
    for (size_t word = 1; word < tree.count; word++) {
      TreeFacts child = store->tree_facts.items[tree.items[word]];
      facts = (TreeFacts){unite(store, facts.cells, child.cells), facts.thread_count + child.thread_count,
                          facts.has_private_step || child.has_private_step};
    }
    GROWABLE_PUSH(store->tree_facts, facts);
  }
  return number;
}

Tuple tree_children(const SnapshotStore *store, TreeId tree) {
  Tuple tuple = tuples_get(&store->trees, tree);
  return (Tuple){tuple.words + 1, tuple.count - 1};
}

TreeId tree_with_child(SnapshotStore *store, TreeId tree, size_t index, TreeId child) {
  words_assign(&store->tuple, tuples_get(&store->trees, tree));
  store->tuple.items[1 + index] = child;
  return intern_tree(store, store->tuple, false);
}

size_t tree_thread_count(const SnapshotStore *store, TreeId tree) {
  return store->tree_facts.items[tree].thread_count;
}

bool tree_has_private_step(const SnapshotStore *store, TreeId tree) {
  return store->tree_facts.items[tree].has_private_step;
}

bool snapshot_is_familiar(SnapshotStore *store, Snapshot snapshot, Variety variety) {
  Tuple heap = tuples_get(&store->heaps, snapshot.heap);
  for (size_t word = FIRST_CONTENTS_WORD; word < heap.count; word++)
    if (heap.words[word] >= variety.contents)
      return false;
  words_assign(&store->numbers, TUPLE(snapshot.tree));
  FOR_EACH (tree, store->numbers) {
    Tuple tuple = tuples_get(&store->trees, tree);
    if (tree != TREE_FINISHED && tuple.words[0] >= variety.stacks)
      return false;
    for (size_t word = 1; word < tuple.count; word++)
      GROWABLE_PUSH(store->numbers, tuple.words[word]);
  }
  return true;
}

// Capturing.

static bool is_stub(const Thread *thread) {
  return thread->status == THREAD_RUNNABLE && !thread->top;
}

static void push_value(SnapshotStore *store, Value value) {
  words_push_wide(&store->tuple, value_store_intern(&store->values, value).bits);
}

static uint32_t capture_stack(SnapshotStore *store, const Activation *top) {
  store->activations.count = 0;
  for (; top && !value_store_is_exhausted(&store->values); top = top->caller, store->values.work++)
    GROWABLE_PUSH(store->activations, top);
  uint32_t stack = EMPTY;
  while (store->activations.count > 0 && !value_store_is_exhausted(&store->values)) {
    const Activation *activation = store->activations.items[--store->activations.count];
    const LiveSlots *live = instruction_live_slots(activation->at);
    words_assign(&store->tuple, TUPLE(stack, instruction_id(activation->at)));
    for (uint32_t index = 0; index < live->count; index++)
      push_value(store, activation->slots[live->slots[index]]);
    stack = intern(store, &store->stacks, store->tuple);
    if (stack == store->stack_cells.count)
      GROWABLE_PUSH(store->stack_cells, NO_TUPLE);
  }
  return stack;
}

// Takes the trees of the thread's children off `numbers`.
static TreeId capture_thread(SnapshotStore *store, const Thread *thread, size_t child_count) {
  if (thread->status == THREAD_FINISHED || is_stub(thread))
    return is_stub(thread) ? thread->stub_tree : TREE_FINISHED;
  uint32_t stack = capture_stack(store, thread->top);
  if (value_store_is_exhausted(&store->values))
    return TREE_FINISHED;
  words_assign(&store->tuple, TUPLE(stack));
  store->numbers.count -= child_count;
  for (size_t index = 0; index < child_count; index++)
    GROWABLE_PUSH(store->tuple, store->numbers.items[store->numbers.count + index]);
  return intern_tree(store, store->tuple, child_count == 0 && !thread_next_step(thread).is_shared);
}

static TreeId capture_tree(SnapshotStore *store, const Thread *root) {
  store->numbers.count = 0;
  store->visits.count = 0;
  GROWABLE_PUSH(store->visits, (ThreadVisit){root, 0});
  while (store->visits.count > 0) {
    if (value_store_is_exhausted(&store->values))
      return TREE_FINISHED;
    ThreadVisit *visit = &VECTOR_LAST(store->visits);
    const Thread *thread = visit->thread;
    if (thread->status == THREAD_WAITING && visit->next_child < thread->child_count) {
      store->values.work++;
      GROWABLE_PUSH(store->visits, (ThreadVisit){thread->children[visit->next_child++], 0});
    } else {
      GROWABLE_PUSH(store->numbers, capture_thread(store, thread, visit->next_child));
      store->visits.count--;
    }
  }
  return store->numbers.items[0];
}

static Cell *cell_numbered(const SnapshotStore *store, uint32_t number) {
  return value_object(store->values.objects.items[number]);
}

static uint32_t cell_of_contents(const SnapshotStore *store, uint32_t contents) {
  return tuples_get(&store->contents, contents).words[0];
}

static bool still_holds(Cell *cell, Tuple contents) {
  return contents.words[1] == cell->is_freed && memcmp(cell_values(cell), contents.words + FIRST_VALUE_WORD,
                                                       cell->identity.object.count * sizeof(Value)) == 0;
}

static void note_contents(SnapshotStore *store, uint32_t number, uint32_t contents) {
  GROWABLE_RESERVE(store->contents_of_cell, store->values.objects.count);
  store->contents_of_cell.items[number] = contents;
}

static uint32_t capture_contents(SnapshotStore *store, uint32_t number, Cell *cell) {
  words_assign(&store->tuple, TUPLE(number, cell->is_freed));
  for (uint32_t index = 0; index < cell->identity.object.count; index++)
    push_value(store, cell_values(cell)[index]);
  return intern(store, &store->contents, store->tuple);
}

// The heap of the noted contents of `store->cells`.
static HeapId intern_heap(SnapshotStore *store, Value invariants, bool is_blind) {
  store->tuple.count = 0;
  words_push_wide(&store->tuple, invariants.bits);
  GROWABLE_PUSH(store->tuple, is_blind);
  FOR_EACH (cell, store->cells)
    GROWABLE_PUSH(store->tuple, store->contents_of_cell.items[cell]);
  return intern(store, &store->heaps, store->tuple);
}

// `earlier` has the contents that the machine was restored with.
static HeapId capture_heap(SnapshotStore *store, const Machine *machine, Tuple earlier) {
  Value invariants = value_store_intern(&store->values, machine->invariants);
  store->cells.count = 0;
  for (size_t word = FIRST_CONTENTS_WORD; word < earlier.count; word++) {
    uint32_t contents = earlier.words[word];
    uint32_t number = cell_of_contents(store, contents);
    if (!still_holds(cell_numbered(store, number), tuples_get(&store->contents, contents)))
      contents = capture_contents(store, number, cell_numbered(store, number));
    note_contents(store, number, contents);
    GROWABLE_PUSH(store->cells, number);
  }
  const Values *newcomers = &store->values.newcomers;
  for (size_t index = 0; index < newcomers->count && !value_store_is_exhausted(&store->values); index += 2) {
    uint32_t number = value_store_number(&store->values, newcomers->items[index + 1]);
    note_contents(store, number, capture_contents(store, number, value_object(newcomers->items[index])));
    GROWABLE_PUSH(store->cells, number);
  }
  if (newcomers->count > 0)
    words_sort(&store->cells);
  return intern_heap(store, invariants, machine->is_blind);
}

Snapshot snapshot_of_run(SnapshotStore *store, const Machine *machine) {
  value_store_begin(&store->values, OWNER_RUN);
  TreeId tree = capture_tree(store, machine->root);
  return (Snapshot){tree, capture_heap(store, machine, (Tuple){0})};
}

Snapshot snapshot_capture(SnapshotStore *store, const Machine *machine, const Thread *thread, HeapId heap,
                          uint32_t owner) {
  Tuple earlier = tuples_get(&store->heaps, heap);
  value_store_begin(&store->values, owner);
  for (size_t word = FIRST_CONTENTS_WORD; word < earlier.count; word++)
    value_store_reserve(&store->values, cell_of_contents(store, earlier.words[word]));
  TreeId tree = capture_tree(store, thread);
  return (Snapshot){tree, capture_heap(store, machine, earlier)};
}

static void visit_cell_set(SnapshotStore *store, uint32_t set) {
  Tuple cells = tuples_get(&store->cell_sets, set);
  store->values.work += cells.count;
  for (size_t index = 0; index < cells.count; index++)
    value_store_visit(&store->values, store->values.objects.items[cells.words[index]], &store->cells);
}

static void visit_tree(SnapshotStore *store, TreeId root) {
  words_assign(&store->numbers, TUPLE(root));
  FOR_EACH (tree, store->numbers) {
    uint32_t cells = store->tree_facts.items[tree].cells;
    Tuple tuple = tuples_get(&store->trees, tree);
    visit_cell_set(store, cells == MANY_CELLS ? store->stack_cells.items[tuple.words[0]] : cells);
    for (size_t word = 1; cells == MANY_CELLS && word < tuple.count; word++)
      GROWABLE_PUSH(store->numbers, tuple.words[word]);
  }
}

static HeapId collect(SnapshotStore *store, TreeId tree, HeapId heap) {
  Tuple all = tuples_get(&store->heaps, heap);
  for (size_t word = FIRST_CONTENTS_WORD; word < all.count; word++)
    note_contents(store, cell_of_contents(store, all.words[word]), all.words[word]);
  Value invariants = {tuple_wide(all, 0)};
  store->cells.count = 0;
  value_store_start_visit(&store->values);
  value_store_visit(&store->values, invariants, &store->cells);
  visit_tree(store, tree);
  // Each visit may add to the cells that the loop has yet to reach.
  FOR_EACH (cell, store->cells)
    visit_values(store, tuples_get(&store->contents, store->contents_of_cell.items[cell]));
  if (store->cells.count == all.count - FIRST_CONTENTS_WORD)
    return heap;
  words_sort(&store->cells);
  return intern_heap(store, invariants, all.words[BLINDNESS_WORD]);
}

Snapshot snapshot_collect(SnapshotStore *store, Snapshot snapshot) {
  uint32_t roots = store->tree_facts.items[snapshot.tree].cells;
  if (roots == MANY_CELLS)
    return (Snapshot){snapshot.tree, collect(store, snapshot.tree, snapshot.heap)};
  uint32_t *heap = memo_entry(&store->collections, roots, snapshot.heap);
  if (*heap == NO_TUPLE)
    *heap = collect(store, snapshot.tree, snapshot.heap);
  return (Snapshot){snapshot.tree, *heap};
}

// Restoring.

static Activation *restore_stack(SnapshotStore *store, Machine *machine, uint32_t stack) {
  Activation *top = NULL;
  for (Activation **link = &top; stack != EMPTY; link = &(*link)->caller) {
    Tuple tuple = tuples_get(&store->stacks, stack);
    const Instruction *at = image_instruction(store->image, tuple.words[1]);
    const LiveSlots *live = instruction_live_slots(at);
    *link = activation_create(machine, instruction_code(at), NULL);
    (*link)->at = at;
    for (uint32_t index = 0; index < live->count; index++)
      (*link)->slots[live->slots[index]] = (Value){tuple_wide(tuple, FIRST_VALUE_WORD + 2 * index)};
    store->values.work += tuple.count;
    stack = tuple.words[0];
  }
  return top;
}

static Thread *create_stub(Thread *parent, TreeId tree) {
  Thread *stub = thread_create(parent, 0);
  stub->status = tree == TREE_FINISHED ? THREAD_FINISHED : THREAD_RUNNABLE;
  stub->stub_tree = tree;
  return stub;
}

static Thread *restore_stub(SnapshotStore *store, Machine *machine, Thread *thread) {
  if (!is_stub(thread))
    return thread;
  Tuple tree = tuples_get(&store->trees, thread->stub_tree);
  store->values.work += tree.count;
  thread->top = restore_stack(store, machine, tree.words[0]);
  thread->child_count = (uint32_t)tree.count - 1;
  if (thread->child_count > 0) {
    thread->status = THREAD_WAITING;
    thread->children = collector_allocate(thread->child_count * sizeof(Thread *));
    for (uint32_t index = 0; index < thread->child_count; index++)
      thread->children[index] = create_stub(thread, tree.words[1 + index]);
  }
  return thread;
}

Thread *snapshot_restore_root(SnapshotStore *store, Machine *machine, TreeId tree) {
  return restore_stub(store, machine, create_stub(NULL, tree));
}

Thread *snapshot_restore_child(SnapshotStore *store, Machine *machine, Thread *parent, size_t index) {
  return restore_stub(store, machine, parent->children[index]);
}

void snapshot_restore_stubs(SnapshotStore *store, Machine *machine, Thread *root) {
  store->visits.count = 0;
  GROWABLE_PUSH(store->visits, (ThreadVisit){root, 0});
  FOR_EACH (visit, store->visits)
    for (uint32_t index = 0; index < visit.thread->child_count; index++)
      GROWABLE_PUSH(store->visits,
                    (ThreadVisit){restore_stub(store, machine, visit.thread->children[index]), 0});
}

void snapshot_restore_heap(SnapshotStore *store, Machine *machine, HeapId heap) {
  Tuple all = tuples_get(&store->heaps, heap);
  machine->invariants = (Value){tuple_wide(all, 0)};
  machine->is_blind = all.words[BLINDNESS_WORD];
  machine->heap = (Heap){FIRST_FRESH_SERIAL, FIRST_FRESH_SERIAL};

  for (size_t word = FIRST_CONTENTS_WORD; word < all.count; word++) {
    Tuple contents = tuples_get(&store->contents, all.words[word]);
    Cell *cell = cell_numbered(store, contents.words[0]);
    cell->is_freed = contents.words[1];
    for (uint32_t index = 0; index < cell->identity.object.count; index++)
      cell_values(cell)[index] = (Value){tuple_wide(contents, FIRST_VALUE_WORD + 2 * (size_t)index)};
    store->values.work += contents.count;
  }
}
