// The search for a deadlock in a graph, against its definition on random graphs.
#include "search/graph.h"

#include <criterion/criterion.h>

enum {
  STATES = 9,
  CLOSED = 8
};

Test(graph, finds_a_deadlock_just_when_there_is_one) {
  int deadlocks = 0;
  for (int round = 0; round < 5000; round++) {
    Graph graph = {0};
    unsigned reaches[STATES];
    unsigned escapes = 1U << CLOSED;
    for (unsigned state = 0; state < STATES; state++) {
      reaches[state] = 1U << state;
      for (int edges = state < CLOSED ? 1 + rand() % 2 : 0; edges > 0; edges--) {
        graph_add_edge(&graph, (uint32_t)rand() % STATES);
        reaches[state] |= 1U << VECTOR_LAST(graph.targets);
      }
      escapes |= (unsigned)(rand() % 8 == 0) << state;
      if (state < CLOSED)
        graph_close_state(&graph, escapes >> state & 1);
    }
    bool has_deadlock = false;
    for (int via = 0; via < STATES; via++)
      for (int state = 0; state < STATES; state++)
        reaches[state] |= reaches[state] >> via & 1 ? reaches[via] : 0;
    for (int state = 0; state < STATES; state++)
      has_deadlock |= !(reaches[state] & escapes);
    uint32_t found = graph_find_deadlock(&graph);
    cr_assert_eq(found != NO_STATE, has_deadlock);
    for (uint32_t state = 0; has_deadlock && state < STATES; state++)
      if (reaches[found] >> state & 1)
        cr_assert(!(escapes >> state & 1) && state >= found && reaches[state] == reaches[found]);
    deadlocks += has_deadlock;
    graph_free(&graph);
  }
  cr_assert(deadlocks > 500 && deadlocks < 4500);
}
