// Hash-consed lists of facts.
#include "logic/solver.h"
#include "logic/tables.h"
#include "logic/term_walk.h"

static Facts *extend(Logic *logic, Facts *earlier, Term *fact) {
  uint64_t key = pair_key(earlier ? earlier->id : 0, fact->id);
  struct Facts *facts = map_get(&logic->facts, key);
  if (!facts) {
    facts = ARENA_NEW(logic->arena, struct Facts);
    *facts = (struct Facts){earlier, fact, facts_length(earlier) + 1, (uint32_t)logic->facts.count + 1};
    map_put(logic->arena, &logic->facts, key, facts);
  }
  return facts;
}

static Facts *add_conjuncts(Logic *logic, Visited *visited, Facts *facts, Term *fact) {
  if (fact->kind != TERM_AND)
    return term_is_true(fact) ? facts : extend(logic, facts, fact);
  if (visited_before(visited, fact))
    return facts;
  facts = add_conjuncts(logic, visited, facts, term_operand(fact, 0));
  return add_conjuncts(logic, visited, facts, term_operand(fact, 1));
}

Facts *facts_add(Logic *logic, Facts *facts, Term *fact) {
  Visited visited = {0};
  facts = add_conjuncts(logic, &visited, facts, fact);
  visited_release(&visited);
  return facts;
}

Facts *facts_common_prefix(Facts *left, Facts *right) {
  while (left && right && left != right) {
    if (left->length >= right->length)
      left = left->earlier;
    else
      right = right->earlier;
  }
  return left == right ? left : NULL;
}

Terms facts_since(Arena *arena, Facts *facts, Facts *prefix) {
  size_t count = facts_length(facts) > facts_length(prefix) ? facts_length(facts) - facts_length(prefix) : 0;
  Terms added = {ARENA_ARRAY(arena, Term *, count), count, count};
  for (; count > 0; facts = facts->earlier)
    added.items[--count] = facts->fact;
  return added;
}
