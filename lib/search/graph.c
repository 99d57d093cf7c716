// Tarjan's algorithm completes a strongly connected component only after all that it reaches. So the first
// one to be completed that cannot escape reaches no other, and is a deadlock.
#include "search/graph.h"

void graph_close_state(Graph *graph, bool escapes) {
  if (graph->targets.count >= UINT32_MAX)
    out_of_memory();
  GROWABLE_PUSH(graph->ends, (uint32_t)graph->targets.count);
  GROWABLE_PUSH(graph->escapes, escapes);
}

void graph_free(Graph *graph) {
  free(graph->targets.items);
  free(graph->ends.items);
  free(graph->escapes.items);
}

size_t graph_bytes(const Graph *graph) {
  return GROWABLE_BYTES(graph->targets) + GROWABLE_BYTES(graph->ends) + GROWABLE_BYTES(graph->escapes);
}

// The marks of states that are not on the stack. Those that are have their place on it, plus one.
#define UNVISITED 0
#define CAN_ESCAPE UINT32_MAX

typedef struct {
  uint32_t state;
  uint32_t next_edge;
  uint32_t lowest; // The least mark that it is known to reach.
} Descent;

typedef struct {
  const Graph *graph;
  uint32_t *marks;
  WordVector stack;
  VECTOR(Descent) descents;
} Components;

static bool can_escape(const Components *components, uint32_t state) {
  const Graph *graph = components->graph;
  return state >= graph->ends.count || graph->escapes.items[state] || components->marks[state] == CAN_ESCAPE;
}

static void descend(Components *components, uint32_t state) {
  GROWABLE_PUSH(components->stack, state);
  components->marks[state] = (uint32_t)components->stack.count;
  uint32_t first_edge = state == 0 ? 0 : components->graph->ends.items[state - 1];
  GROWABLE_PUSH(components->descents, (Descent){state, first_edge, components->marks[state]});
}

static uint32_t least_from(WordVector stack, size_t start) {
  uint32_t least = NO_STATE;
  for (size_t index = start; index < stack.count; index++)
    least = stack.items[index] < least ? stack.items[index] : least;
  return least;
}

static uint32_t search_from(Components *components, uint32_t start) {
  const Graph *graph = components->graph;
  descend(components, start);
  for (;;) {
    Descent *top = &VECTOR_LAST(components->descents);
    uint32_t reached = top->lowest;
    if (top->next_edge < graph->ends.items[top->state]) {
      uint32_t target = graph->targets.items[top->next_edge++];
      if (can_escape(components, target))
        break;
      reached = components->marks[target];
      if (reached == UNVISITED) {
        descend(components, target);
        continue;
      }
    } else if (reached == components->marks[top->state]) {
      return least_from(components->stack, reached - 1);
    } else {
      top = &components->descents.items[--components->descents.count - 1];
    }
    top->lowest = reached < top->lowest ? reached : top->lowest;
  }
  // Every state on the stack reaches the one on top of the descent.
  FOR_EACH (state, components->stack)
    components->marks[state] = CAN_ESCAPE;
  components->stack.count = 0;
  components->descents.count = 0;
  return NO_STATE;
}

uint32_t graph_find_deadlock(const Graph *graph) {
  Components components = {.graph = graph, .marks = calloc(graph->ends.count + 1, sizeof(uint32_t))};
  if (!components.marks)
    out_of_memory();
  uint32_t found = NO_STATE;
  for (uint32_t state = 0; state < graph->ends.count && found == NO_STATE; state++)
    if (!can_escape(&components, state))
      found = search_from(&components, state);
  free(components.marks);
  free(components.stack.items);
  free(components.descents.items);
  return found;
}
