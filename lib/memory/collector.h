// The garbage-collected memory that values, and the machine's own objects, live in.
//
// The collector scans the stack of the thread that started it, and collected memory. It does not scan arenas
// or `malloc`, so a value that is kept only there must be reachable from `collector_allocate_root` memory
// too. Pointers into the middle of an object keep it alive.
#pragma once

#include <stddef.h>

// Starts the collector if it has not started yet. All values must then stay on the calling thread, which
// need not be the main one; a child made by `fork` on that thread may go on using them. Past
// COLLECTOR_LIMIT, or when the system has no more, allocation calls `out_of_memory`.
void collector_start(void);
#define COLLECTOR_LIMIT ((size_t)4 << 30)

// Zeroed memory that may hold values and pointers.
void *collector_allocate(size_t size);

// A list of many such objects, linked through their first words, which the taker clears. For hot paths.
void *collector_allocate_many(size_t size);

// Memory that is not zeroed, and is not scanned for pointers.
void *collector_allocate_bytes(size_t size);

// Zeroed memory that is scanned, and lives until it is freed.
void *collector_allocate_root(size_t size);
void collector_free_root(void *root);
