// Holdings are kept in persistent tries. A key starts with the holding's subject, its first operand, so that
// the cells at an address are one range, and framing, branching and joining cost what changed, not what is
// owned.
#include "ctree/context.h"

#include <stdlib.h>

// Added to the id of the subject for whatever is not a points-to. No term has so large an id.
#define OTHER_SUBJECTS (UINT32_C(1) << 31)
#define NO_SUBJECT UINT32_MAX

static uint32_t subject_key(Term *assertion) {
  if (assertion->operands.count == 0)
    return NO_SUBJECT;
  return term_operand(assertion, 0)->id + (assertion->kind == TERM_POINTS_TO ? 0 : OTHER_SUBJECTS);
}

static uint64_t key_of(const Holding *holding) {
  return pair_key(subject_key(holding->assertion), holding->id);
}

Owned *context_find(const Context *context, const Holding *holding) {
  if (!holding || !holding->assertion)
    return NULL;
  Owned *owned = trie_get(holding->is_persistent ? context->persistent : context->linear, key_of(holding));
  return owned && owned->holding == holding ? owned : NULL;
}

static void store(Kernel *kernel, Context *context, const Holding *holding, Owned *owned) {
  Trie **trie = holding->is_persistent ? &context->persistent : &context->linear;
  if (!holding->is_persistent)
    context->linear_count += (size_t)(owned != NULL) - (trie_get(*trie, key_of(holding)) != NULL);
  *trie = trie_put(kernel->arena, *trie, key_of(holding), owned);
}

void context_hold(Kernel *kernel, Context *context, Holding *holding, Term *guard) {
  Owned owned = {holding, guard};
  store(kernel, context, holding,
        term_is_false(guard) ? NULL : arena_copy(kernel->arena, &owned, sizeof owned));
}

static void append_range(Arena *arena, OwnedList *list, Trie *trie, uint32_t first, uint32_t last) {
  TrieEntries entries = trie_range(arena, trie, pair_key(first, 0), pair_key(last, UINT32_MAX));
  FOR_EACH (entry, entries)
    VECTOR_PUSH(arena, *list, entry.value);
}

static OwnedList linear_range(Arena *arena, const Context *context, uint32_t first, uint32_t last) {
  OwnedList list = {0};
  append_range(arena, &list, context->linear, first, last);
  return list;
}

OwnedList context_cells_at(Arena *arena, const Context *context, Term *address) {
  return linear_range(arena, context, address->id, address->id);
}

OwnedList context_cells(Arena *arena, const Context *context) {
  return linear_range(arena, context, 0, OTHER_SUBJECTS - 1);
}

OwnedList context_with_subject_of(Arena *arena, const Context *context, Term *atom) {
  uint32_t subject = subject_key(atom);
  OwnedList list = linear_range(arena, context, subject, subject);
  append_range(arena, &list, context->persistent, subject, subject);
  return list;
}

static int compare_by_age(const void *left, const void *right) {
  const Holding *first = (*(Owned *const *)left)->holding;
  const Holding *second = (*(Owned *const *)right)->holding;
  if (first->is_persistent != second->is_persistent)
    return first->is_persistent ? 1 : -1;
  return first->id < second->id ? -1 : first->id > second->id;
}

OwnedList context_others(Arena *arena, const Context *context) {
  OwnedList list = linear_range(arena, context, OTHER_SUBJECTS, NO_SUBJECT);
  append_range(arena, &list, context->persistent, 0, NO_SUBJECT);
  if (list.count > 1)
    qsort(list.items, list.count, sizeof *list.items, compare_by_age);
  return list;
}

OwnedList context_linear(Arena *arena, const Context *context) {
  return linear_range(arena, context, 0, NO_SUBJECT);
}

static OwnedList difference(Arena *arena, Trie *trie, Trie *other) {
  OwnedList list = {0};
  TrieEntries entries = trie_difference(arena, trie, other);
  FOR_EACH (entry, entries)
    VECTOR_PUSH(arena, list, entry.value);
  return list;
}

OwnedList context_changes(Arena *arena, const Context *context, const Context *earlier) {
  return difference(arena, context->linear, earlier->linear);
}

static void store_all(Kernel *kernel, Context *context, OwnedList list) {
  FOR_EACH (owned, list)
    store(kernel, context, owned->holding, owned);
}

bool context_enter_frame(Kernel *kernel, Context *context, Holdings footprint, Context *frame) {
  *frame = *context;
  context->linear = NULL;
  context->linear_count = 0;
  FOR_EACH (holding, footprint) {
    Owned *owned = context_find(frame, holding);
    if (!owned || holding->is_persistent)
      return refuse(kernel, "a footprint names something that is not owned");
    store(kernel, frame, holding, NULL);
    store(kernel, context, holding, owned);
  }
  return true;
}

void context_leave_frame(Kernel *kernel, Context *context, const Context *frame) {
  OwnedList inside = context_linear(kernel->arena, context);
  context->linear = frame->linear;
  context->linear_count = frame->linear_count;
  store_all(kernel, context, inside);
}

static void learn_since(Kernel *kernel, Context *context, Term *guard, Facts *facts, Facts *prefix) {
  Terms added = facts_since(kernel->arena, facts, prefix);
  FOR_EACH (fact, added)
    learn(kernel, context, guard, fact);
}

static void join_holdings(Kernel *kernel, Term *condition, const Context *then, const Context *otherwise,
                          OwnedList changed, Context *joined) {
  Logic *logic = kernel->logic;
  FOR_EACH (owned, changed) {
    Owned *left = context_find(then, owned->holding);
    Owned *right = context_find(otherwise, owned->holding);
    Term *guard = NULL;
    if (left && right)
      guard = term_if(logic, condition, left->guard, right->guard);
    else
      guard = term_and(logic, left ? condition : term_not(logic, condition), owned->guard);
    context_hold(kernel, joined, owned->holding, guard);
  }
}

bool context_join(Kernel *kernel, Term *condition, const Context *then, const Context *otherwise,
                  Context *joined) {
  if (then->is_dead || otherwise->is_dead) {
    *joined = then->is_dead ? *otherwise : *then;
    return true;
  }
  if (then->open != otherwise->open)
    return refuse(kernel, "two paths meet with different invariants open");
  Arena *arena = kernel->arena;
  Context result = *then;
  Facts *shared = facts_common_prefix(then->facts, otherwise->facts);
  result.facts = shared;
  learn_since(kernel, &result, condition, then->facts, shared);
  learn_since(kernel, &result, term_not(kernel->logic, condition), otherwise->facts, shared);
  OwnedList changes[] = {
      difference(arena, then->linear, otherwise->linear),
      difference(arena, otherwise->linear, then->linear),
      difference(arena, then->persistent, otherwise->persistent),
      difference(arena, otherwise->persistent, then->persistent),
  };
  for (size_t index = 0; index < ARRAY_LENGTH(changes); index++)
    join_holdings(kernel, condition, then, otherwise, changes[index], &result);
  result.allowance = then->allowance < otherwise->allowance ? then->allowance : otherwise->allowance;
  *joined = result;
  return true;
}

void context_join_thread(Kernel *kernel, Context *context, const Context *fork, const Context *thread) {
  context->is_dead |= thread->is_dead;
  if (context->is_dead)
    return;
  learn_since(kernel, context, term_boolean(kernel->logic, true), thread->facts, fork->facts);
  store_all(kernel, context, context_linear(kernel->arena, thread));
  store_all(kernel, context, difference(kernel->arena, thread->persistent, fork->persistent));
}

Context context_for_procedure(const Context *outer, Effect effect) {
  static const Allowance allowances[] = {[EFFECT_GHOST] = ALLOWANCE_NONE,
                                         [EFFECT_ATOMIC] = ALLOWANCE_ONE,
                                         [EFFECT_ACTION] = ALLOWANCE_ACTION,
                                         [EFFECT_ANY] = ALLOWANCE_ANY};
  return (Context){.facts = outer->facts, .persistent = outer->persistent, .allowance = allowances[effect]};
}

Term *context_assertion(Logic *logic, const Context *context, bool with_persistent) {
  Arena *arena = logic_arena(logic);
  OwnedList list = context_linear(arena, context);
  if (with_persistent)
    append_range(arena, &list, context->persistent, 0, NO_SUBJECT);
  Terms conjuncts = {0};
  FOR_EACH (owned, list)
    VECTOR_PUSH(arena, conjuncts, term_if(logic, owned->guard, owned->holding->assertion, term_emp(logic)));
  return term_star(logic, conjuncts);
}
