// States of a machine as pairs of numbers. Stacks, trees of threads, the contents of cells and whole heaps
// are each numbered once, so a state shares whatever it has in common with those before it. Dead slots, the
// ids of threads and cells that nothing reaches are left out.
#pragma once

#include "run/machine.h"
#include "search/value_store.h"

typedef uint32_t TreeId;
typedef uint32_t HeapId;

// A thread that has finished.
#define TREE_FINISHED 0

typedef struct {
  TreeId tree;
  HeapId heap;
} Snapshot;

typedef struct SnapshotStore SnapshotStore;

SnapshotStore *snapshot_store_create(Image *image);
void snapshot_store_destroy(SnapshotStore *store);
size_t snapshot_store_bytes(const SnapshotStore *store);

// For its count of work. No snapshot that is made after that has passed its limit may be used.
ValueStore *snapshot_store_values(SnapshotStore *store);

// How many different stacks and contents of cells a store has seen.
typedef struct {
  size_t stacks;
  size_t contents;
} Variety;

Variety snapshot_store_variety(const SnapshotStore *store);

// Whether the store had seen every stack and all the contents of the snapshot when it had this variety.
bool snapshot_is_familiar(SnapshotStore *store, Snapshot snapshot, Variety variety);

// Copies the state of a run, which can go on undisturbed.
Snapshot snapshot_of_run(SnapshotStore *store, const Machine *machine);

// Trees other than TREE_FINISHED. One without children is a runnable thread.
Tuple tree_children(const SnapshotStore *store, TreeId tree); // Valid until the next tree is made.
TreeId tree_with_child(SnapshotStore *store, TreeId tree, size_t index, TreeId child);

size_t tree_thread_count(const SnapshotStore *store, TreeId tree);

// Whether the next step of some thread in the tree is not shared.
bool tree_has_private_step(const SnapshotStore *store, TreeId tree);

// Restoring, for a machine that only the search uses. A new thread comes with *stubs* for children, which
// stand for their trees, have no stacks and must not run. `snapshot_restore_child` puts a real thread in a
// stub's place.
Thread *snapshot_restore_root(SnapshotStore *store, Machine *machine, TreeId tree);
Thread *snapshot_restore_child(SnapshotStore *store, Machine *machine, Thread *parent, size_t index);
void snapshot_restore_stubs(SnapshotStore *store, Machine *machine, Thread *root); // All of them.

void snapshot_restore_heap(SnapshotStore *store, Machine *machine, HeapId heap);

// The tree at `thread`, and the heap, of a machine that was restored with `heap` and has run since. New cells
// are named after `owner`. The heap may have garbage, since the rest of the threads are not looked at.
Snapshot snapshot_capture(SnapshotStore *store, const Machine *machine, const Thread *thread, HeapId heap,
                          uint32_t owner);

// The same state without the cells that it cannot reach.
Snapshot snapshot_collect(SnapshotStore *store, Snapshot snapshot);
