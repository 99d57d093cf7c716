// The edges between the states of a search, and the deadlocks among them.
#pragma once

#include "search/tuples.h"

// States are numbered from 0 and get their edges in that order. A zeroed graph is empty.
typedef struct {
  WordVector targets;
  WordVector ends; // Where the edges of each state end in `targets`.
  VECTOR(bool)
  escapes; // Whether something happens there: it finishes or prints, or its edges are not all known.
} Graph;

// Adds an edge from the first state that is not closed yet.
static inline void graph_add_edge(Graph *graph, uint32_t target) {
  GROWABLE_PUSH(graph->targets, target);
}

void graph_close_state(Graph *graph, bool escapes);
void graph_free(Graph *graph);
size_t graph_bytes(const Graph *graph);

#define NO_STATE UINT32_MAX

// A state from which only closed states that do not escape can be reached, and that can be reached again from
// all of them, so that each of its threads is where it will stay. It is the first of its kind in its
// component. NO_STATE if there is none.
uint32_t graph_find_deadlock(const Graph *graph);
