// Each round picks one parameter of each function that a starting one reaches, such that no call makes it
// grow. The calls that make it smaller can then happen only finitely often, and are set aside. So are the
// calls on no cycle. Rounds repeat on what is left, which gives lexicographic orders.
#include "types/descent.h"

#include <string.h>

enum {
  MAXIMUM_ROUNDS = 64
};

typedef VECTOR(size_t) Indices;

typedef struct {
  Arena *arena;
  size_t function_count;
  RecursiveCalls calls;
  bool *is_settled;  // By call.
  Indices *outgoing; // By function, as are the rest.
  Indices *incoming;
  size_t *choice; // The chosen parameter plus one, or 0.
} Descent;

static size_t unsettled_count(const Descent *descent, Indices calls) {
  size_t count = 0;
  FOR_EACH (call, calls)
    count += !descent->is_settled[call];
  return count;
}

// Sets aside the calls into functions that make no more, and from those that get no more.
static void trim(Descent *descent, bool is_forward) {
  const Indices *keeping = is_forward ? descent->outgoing : descent->incoming;
  const Indices *lost = is_forward ? descent->incoming : descent->outgoing;
  size_t *counts = ARENA_ARRAY(descent->arena, size_t, descent->function_count);
  Indices finished = {0};
  for (size_t function = 0; function < descent->function_count; function++) {
    counts[function] = unsettled_count(descent, keeping[function]);
    if (counts[function] == 0)
      VECTOR_PUSH(descent->arena, finished, function);
  }
  FOR_EACH (function, finished)
    FOR_EACH (call, lost[function]) {
      size_t other = is_forward ? descent->calls.items[call].caller : descent->calls.items[call].callee;
      if (!descent->is_settled[call] && --counts[other] == 0)
        VECTOR_PUSH(descent->arena, finished, other);
      descent->is_settled[call] = true;
    }
}

static bool comes_from(Origin origin, size_t choice) {
  return origin.is_known && origin.parameter + 1 == choice;
}

static size_t choose_argument(const RecursiveCall *call, size_t caller_choice) {
  size_t choice = 0;
  for (size_t i = 0; i < call->argument_count; i++)
    if (comes_from(call->arguments[i], caller_choice) && (choice == 0 || call->arguments[i].is_smaller))
      choice = i + 1;
  return choice;
}

// Returns whether any call was set aside.
static bool try_parameter(Descent *descent, size_t start, size_t parameter) {
  memset(descent->choice, 0, descent->function_count * sizeof *descent->choice);
  descent->choice[start] = parameter + 1;
  Indices reached = {0};
  Indices shrinking = {0};
  VECTOR_PUSH(descent->arena, reached, start);
  FOR_EACH (function, reached)
    FOR_EACH (index, descent->outgoing[function]) {
      const RecursiveCall *call = &descent->calls.items[index];
      size_t *choice = &descent->choice[call->callee];
      if (descent->is_settled[index])
        continue;
      if (*choice == 0) {
        *choice = choose_argument(call, descent->choice[function]);
        VECTOR_PUSH(descent->arena, reached, call->callee);
      }
      if (*choice == 0 || !comes_from(call->arguments[*choice - 1], descent->choice[function]))
        return false;
      if (call->arguments[*choice - 1].is_smaller)
        VECTOR_PUSH(descent->arena, shrinking, index);
    }
  FOR_EACH (index, shrinking)
    descent->is_settled[index] = true;
  return shrinking.count > 0;
}

static bool is_shrinking(const RecursiveCall *call) {
  for (size_t i = 0; i < call->argument_count; i++)
    if (call->arguments[i].is_known && call->arguments[i].is_smaller)
      return true;
  return false;
}

// Prefers a call that makes nothing smaller, since that is most probably the one to repair.
static const RecursiveCall *pick_unsettled(const Descent *descent) {
  const RecursiveCall *picked = NULL;
  for (size_t i = 0; i < descent->calls.count; i++)
    if (!descent->is_settled[i] &&
        (!picked || (is_shrinking(picked) && !is_shrinking(&descent->calls.items[i]))))
      picked = &descent->calls.items[i];
  return picked;
}

const RecursiveCall *find_endless_call(Arena *arena, size_t function_count, RecursiveCalls calls) {
  Descent descent = {arena,
                     function_count,
                     calls,
                     ARENA_ARRAY(arena, bool, calls.count + 1),
                     ARENA_ARRAY(arena, Indices, function_count),
                     ARENA_ARRAY(arena, Indices, function_count),
                     ARENA_ARRAY(arena, size_t, function_count)};
  FOR_EACH (call, calls) {
    VECTOR_PUSH(arena, descent.outgoing[call.caller], call_index);
    VECTOR_PUSH(arena, descent.incoming[call.callee], call_index);
  }
  for (size_t round = 0;; round++) {
    trim(&descent, true);
    trim(&descent, false);
    const RecursiveCall *call = pick_unsettled(&descent);
    if (!call || round == MAXIMUM_ROUNDS)
      return call;
    size_t parameter = 0;
    while (parameter < call->argument_count && !try_parameter(&descent, call->callee, parameter))
      parameter++;
    if (parameter == call->argument_count)
      return call;
  }
}
