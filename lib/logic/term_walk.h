// Keeps a walk over a term linear in its DAG. Private to lib/logic.
#pragma once

#include "logic/term.h"

// A zeroed one has seen nothing. It owns memory until `visited_release`.
typedef struct {
  Arena *arena;
  Map seen;
} Visited;

// Marks the term, and says whether it was marked before. Small terms are never marked, and so may be walked
// more than once.
bool visited_before(Visited *visited, Term *term);
void visited_release(Visited *visited);
