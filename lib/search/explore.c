// States are numbered as they are found and expanded in that order, so the table of states is also the queue,
// and a path to a failure has as few transitions as any.
//
// Where a thread's next step is private, that step alone is followed. It must lead to a later state: every
// cycle then has a state where all threads move, so a thread that spins on its own cells hides nothing.
#include "search/explore.h"

#include "search/graph.h"

#include <string.h>

// How often, in work, the search looks at its memory and tells of its progress.
#define CHECK_INTERVAL (1 << 20)

// A deadlock is looked for when this many states are closed, and each time that there are this many times
// more.
#define FIRST_DEADLOCK_CHECK 1024
#define DEADLOCK_CHECK_GROWTH 8

// The search without ghost state starts with this much work, and later gets a share of the main one's.
#define LEAST_ERASED_WORK (1 << 16)
#define WORK_PER_ERASED_WORK 32

// Once that is complete, the main one is given up when it has done this much work and has this many times the
// states.
#define MONITORED_WORK (1 << 24)
#define GHOST_STATE_FACTOR 16

#define NO_OUTPUT 0

typedef struct {
  Snapshot snapshot;
  uint32_t output;
} State;

typedef struct {
  Arena *arena;
  Stepper *stepper;
  SearchOptions options;
  SearchResult result;
  Tuples states;  // tree, heap, output
  Tuples outputs; // the output before, what was printed then
  WordVector parents;
  VECTOR(uint64_t) depths; // In steps.
  Graph graph;
  SearchVerdict shortfall; // Why some edge was left out, or SEARCH_COMPLETE.

  Snapshot erased_start;
  SearchResult erased;         // The latest, which has no states before the first.
  uint64_t next_erased_search; // In work.
  bool has_yielded;
} Search;

static State state_numbered(const Search *search, uint32_t number) {
  Tuple tuple = tuples_get(&search->states, number);
  return (State){{tuple.words[0], tuple.words[1]}, tuple.words[2]};
}

#define STATE_TUPLE(state) TUPLE((state).snapshot.tree, (state).snapshot.heap, (state).output)

static State state_after(Search *search, State from, const Transition *transition) {
  if (transition->printed && search->options.lists_outcomes)
    from.output = tuples_intern(&search->outputs, TUPLE(from.output, transition->printed));
  return (State){transition->target, from.output};
}

// The number of the state, or NO_STATE if it is new and past a limit.
static uint32_t reach_state(Search *search, State state, uint32_t parent, uint64_t depth) {
  bool is_full = search->parents.count >= search->options.max_states;
  if (is_full || depth > search->options.max_steps) {
    uint32_t known = tuples_find(&search->states, STATE_TUPLE(state));
    if (known == NO_TUPLE)
      search->shortfall = is_full ? SEARCH_STATE_LIMIT : SEARCH_STEP_LIMIT;
    return known == NO_TUPLE ? NO_STATE : known;
  }
  uint32_t number = tuples_intern(&search->states, STATE_TUPLE(state));
  if (number == search->parents.count) {
    GROWABLE_PUSH(search->parents, parent);
    GROWABLE_PUSH(search->depths, depth);
  }
  return number;
}

static bool all_lead_forward(Search *search, uint32_t number, Transitions transitions) {
  FOR_EACH (transition, transitions) {
    State target = state_after(search, state_numbered(search, number), &transition);
    if (transition.kind == TRANSITION_MOVES && tuples_find(&search->states, STATE_TUPLE(target)) <= number)
      return false;
  }
  return transitions.count > 0;
}

// Moves are not stored, since only those along one path are ever wanted.
static bool add_move(Search *search, State from, Transitions transitions, uint32_t child) {
  FOR_EACH (transition, transitions) {
    State target = state_after(search, from, &transition);
    if (transition.kind == TRANSITION_MOVES && tuples_find(&search->states, STATE_TUPLE(target)) == child) {
      VECTOR_PUSH(search->arena, search->result.path, transition.move);
      return true;
    }
  }
  return false;
}

static void trace_path(Search *search, uint32_t end) {
  snapshot_store_values(stepper_store(search->stepper))->work_limit = UINT64_MAX;
  WordVector states = {0};
  for (uint32_t state = end; state != 0; state = search->parents.items[state])
    VECTOR_PUSH(search->arena, states, state);
  while (states.count > 0) {
    uint32_t child = states.items[--states.count];
    State from = state_numbered(search, search->parents.items[child]);
    if (!add_move(search, from, stepper_private(search->stepper, from.snapshot), child))
      add_move(search, from, stepper_all(search->stepper, from.snapshot), child);
  }
}

// Gives the first open state its edges. Returns SEARCH_COMPLETE if the search is to go on.
static SearchVerdict expand(Search *search) {
  uint32_t number = (uint32_t)search->graph.ends.count;
  State state = state_numbered(search, number);
  Transitions transitions = stepper_private(search->stepper, state.snapshot);
  if (!all_lead_forward(search, number, transitions))
    transitions = stepper_all(search->stepper, state.snapshot);
  bool escapes = state.snapshot.tree == TREE_FINISHED;
  FOR_EACH (transition, transitions) {
    search->result.transitions++;
    if (transition.kind != TRANSITION_MOVES && search->options.stops_at_progress)
      return SEARCH_PROGRESS;
    if (transition.kind == TRANSITION_FAILS) {
      trace_path(search, number);
      VECTOR_PUSH(search->arena, search->result.path, transition.move);
      return SEARCH_FAILURE;
    }
    uint32_t target = NO_STATE;
    if (transition.kind == TRANSITION_MOVES)
      target = reach_state(search, state_after(search, state, &transition), number,
                           search->depths.items[number] + transition.move.steps);
    else
      search->shortfall = SEARCH_STATE_LIMIT;
    if (target != NO_STATE)
      graph_add_edge(&search->graph, target);
    escapes = escapes || target == NO_STATE || transition.printed;
  }
  graph_close_state(&search->graph, escapes);
  if (escapes && search->options.stops_at_progress)
    return SEARCH_PROGRESS;
  return search->shortfall == SEARCH_STATE_LIMIT ? SEARCH_STATE_LIMIT : SEARCH_COMPLETE;
}

static bool finds_deadlock(Search *search) {
  uint32_t state = graph_find_deadlock(&search->graph);
  if (state != NO_STATE)
    trace_path(search, state);
  return state != NO_STATE;
}

static size_t search_bytes(Search *search) {
  return snapshot_store_bytes(stepper_store(search->stepper)) + tuples_bytes(&search->states) +
         tuples_bytes(&search->outputs) + GROWABLE_BYTES(search->parents) + GROWABLE_BYTES(search->depths) +
         graph_bytes(&search->graph);
}

static bool is_conclusive(const SearchResult *result) {
  return result->states > 0 && (result->verdict == SEARCH_COMPLETE || result->verdict == SEARCH_DEADLOCK);
}

static void search_erased(Search *search, uint64_t work) {
  SearchOptions options = search->options;
  Stepper *stepper = options.erased;
  if (!stepper || is_conclusive(&search->erased))
    return;
  options.erased = NULL;
  options.progress = NULL;
  ValueStore *values = snapshot_store_values(stepper_store(stepper));
  values->work = 0;
  values->work_limit = LEAST_ERASED_WORK + work;
  search->erased = explore(search->arena, stepper, search->erased_start, options);
}

static bool yields_to_erased(Search *search, uint64_t work) {
  if (work >= search->next_erased_search) {
    search->next_erased_search = 4 * work + CHECK_INTERVAL;
    search_erased(search, work / WORK_PER_ERASED_WORK);
  }
  return is_conclusive(&search->erased) &&
         (search->erased.verdict == SEARCH_DEADLOCK ||
          (work > MONITORED_WORK && search->parents.count > GHOST_STATE_FACTOR * search->erased.states));
}

static SearchVerdict search_all(Search *search) {
  const ValueStore *values = snapshot_store_values(stepper_store(search->stepper));
  uint64_t next_check = values->work + CHECK_INTERVAL;
  size_t next_deadlock_check = search->options.stops_at_progress ? SIZE_MAX : FIRST_DEADLOCK_CHECK;
  SearchVerdict verdict = SEARCH_COMPLETE;
  while (verdict == SEARCH_COMPLETE && search->graph.ends.count < search->parents.count) {
    search->has_yielded = search->options.erased && yields_to_erased(search, values->work);
    if (search->has_yielded)
      return SEARCH_STATE_LIMIT;
    verdict = expand(search);
    if (verdict == SEARCH_FAILURE || verdict == SEARCH_PROGRESS)
      return verdict;
    if (search->graph.ends.count == next_deadlock_check) {
      if (finds_deadlock(search))
        return SEARCH_DEADLOCK;
      next_deadlock_check *= DEADLOCK_CHECK_GROWTH;
    }
    // A search for a run's deadlock has its own bound on work.
    if (stepper_deep_transitions(search->stepper) > DEEP_TRANSITION_LIMIT &&
        !search->options.stops_at_progress)
      verdict = SEARCH_TOO_DEEP;
    if (values->work >= next_check) {
      next_check = values->work + CHECK_INTERVAL;
      if (search->options.progress)
        search->options.progress(search->options.context, search->parents.count);
      if (search_bytes(search) > SEARCH_MEMORY_LIMIT)
        verdict = SEARCH_MEMORY_EXHAUSTED;
    }
  }
  // A deadlock among the closed states is one whatever lies beyond a limit.
  if (finds_deadlock(search))
    return SEARCH_DEADLOCK;
  return verdict == SEARCH_COMPLETE ? search->shortfall : verdict;
}

static Outcome spell_outcome(Search *search, uint32_t output, Text *lines, WordVector *pieces) {
  lines->length = 0;
  for (; output != NO_OUTPUT; output = tuples_get(&search->outputs, output).words[0])
    VECTOR_PUSH(search->arena, *pieces, tuples_get(&search->outputs, output).words[1]);
  while (pieces->count > 0)
    stepper_printed(search->stepper, pieces->items[--pieces->count], lines);
  Text joined = {.arena = search->arena};
  for (size_t index = 0; index + 1 < lines->length; index++) {
    if (lines->bytes[index] == '\n')
      text_append(&joined, " / ");
    else
      text_append_bytes(&joined, &lines->bytes[index], 1);
  }
  return (Outcome){text_string(&joined), joined.length};
}

static int order_outcomes(const void *first, const void *second) {
  const Outcome *left = first;
  const Outcome *right = second;
  int order = memcmp(left->bytes, right->bytes, left->length < right->length ? left->length : right->length);
  return order != 0 ? order : (left->length > right->length) - (left->length < right->length);
}

static void list_outcomes(Search *search) {
  VECTOR(Outcome) all = {0};
  Text lines = {.arena = search->arena};
  WordVector pieces = {0};
  for (uint32_t number = 0; number < search->parents.count; number++) {
    State state = state_numbered(search, number);
    if (state.snapshot.tree == TREE_FINISHED)
      VECTOR_PUSH(search->arena, all, spell_outcome(search, state.output, &lines, &pieces));
  }
  if (all.count > 1)
    qsort(all.items, all.count, sizeof(Outcome), order_outcomes);
  FOR_EACH (outcome, all)
    if (outcome_index == 0 || order_outcomes(&all.items[outcome_index - 1], &outcome) != 0)
      VECTOR_PUSH(search->arena, search->result.outcomes, outcome);
}

SearchResult explore(Arena *arena, Stepper *stepper, Snapshot start, SearchOptions options) {
  Search search = {.arena = arena, .stepper = stepper, .options = options};
  if (options.erased && !stepper_start(options.erased, options.max_steps, &search.erased_start))
    search.options.erased = NULL;
  tuples_intern(&search.outputs, (Tuple){0});
  reach_state(&search, (State){start, NO_OUTPUT}, 0, 0);
  search.result.verdict = search_all(&search);
  search.result.states = search.parents.count;
  if (options.lists_outcomes)
    list_outcomes(&search);
  tuples_free(&search.states);
  tuples_free(&search.outputs);
  free(search.parents.items);
  free(search.depths.items);
  graph_free(&search.graph);
  if (is_conclusive(&search.result) || search.result.verdict == SEARCH_FAILURE)
    return search.result;
  search_erased(&search, snapshot_store_values(stepper_store(stepper))->work / GHOST_STATE_FACTOR);
  search.erased.monitored_states = search.result.states;
  // Reaching a limit is never a success.
  return search.has_yielded || search.erased.verdict == SEARCH_DEADLOCK ? search.erased : search.result;
}

SearchResult explore_from_start(Arena *arena, Stepper *stepper, SearchOptions options) {
  Snapshot start;
  if (!stepper_start(stepper, options.max_steps, &start))
    return (SearchResult){.verdict = SEARCH_FAILURE, .states = 1};
  return explore(arena, stepper, start, options);
}
