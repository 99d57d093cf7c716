// Questions about a term that are answered by walking it.
#include "logic/term_walk.h"

enum {
  MAX_UNMARKED_SIZE = 48
};

bool visited_before(Visited *visited, Term *term) {
  if (term->size <= MAX_UNMARKED_SIZE)
    return false;
  if (map_get(&visited->seen, term->id))
    return true;
  if (!visited->arena)
    visited->arena = arena_create();
  map_put(visited->arena, &visited->seen, term->id, term);
  return false;
}

void visited_release(Visited *visited) {
  arena_destroy(visited->arena);
}

typedef struct {
  Arena *arena;
  Visited visited;
  Map listed;
  Variables variables;
} Collector;

static void collect(Collector *collector, Term *term) {
  if (!term->has_variables || visited_before(&collector->visited, term))
    return;
  if (term->kind == TERM_VARIABLE && !map_get(&collector->listed, term->id)) {
    map_put(collector->arena, &collector->listed, term->id, term);
    VECTOR_PUSH(collector->arena, collector->variables, term->variable);
  }
  FOR_EACH (operand, term->operands)
    collect(collector, operand);
}

Variables term_variables(Arena *arena, Term *term) {
  Collector collector = {.arena = arena};
  collect(&collector, term);
  visited_release(&collector.visited);
  return collector.variables;
}

static bool contains(Visited *visited, Term *term, Term *variable) {
  if (term == variable)
    return true;
  if (!term->has_variables || term->id < variable->id || visited_before(visited, term))
    return false;
  FOR_EACH (operand, term->operands)
    if (contains(visited, operand, variable))
      return true;
  return false;
}

bool term_mentions(Term *term, const Variable *variable) {
  Visited visited = {0};
  bool is_mentioned = contains(&visited, term, variable->term);
  visited_release(&visited);
  return is_mentioned;
}

static bool is_persistent(Visited *visited, Term *slprop) {
  switch (slprop->kind) {
  case TERM_PURE:
  case TERM_INVARIANT:
  case TERM_OBSERVED:
    return true;
  case TERM_CALL:
    return slprop->function->is_persistent;
  case TERM_IF:
  case TERM_STAR:
  case TERM_CONJUNCTION:
  case TERM_DISJUNCTION:
  case TERM_EXISTS:
    // A part that was not persistent would have ended the walk.
    if (visited_before(visited, slprop))
      return true;
    FOR_EACH (operand, slprop->operands)
      if (!is_persistent(visited, operand))
        return false;
    return true;
  default:
    return slprop->type->kind == TYPE_BOOL;
  }
}

bool term_is_persistent(Term *slprop) {
  Visited visited = {0};
  bool result = is_persistent(&visited, slprop);
  visited_release(&visited);
  return result;
}
