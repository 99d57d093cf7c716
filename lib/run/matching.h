// The state of one search, shared by its spatial half (matcher.c) and its pure half (witness.c).
//
// The search works through an agenda of tasks. One that needs a value that is still sought is put off until
// others have made progress. Where it has to guess an arm, it keeps a Choice to come back to. Lists of tasks
// are immutable and everything else changes through the trail, so going back is cheap, and nothing recurs in
// C.
#pragma once

#include "run/assertion.h"
#include "run/matcher.h"
#include "run/stock.h"

typedef enum {
  TASK_FIND,     // `*claim` is a claim of `phrase`.
  TASK_EQUAL,    // `phrase` has the value `value`.
  TASK_ARGUMENT, // `hole` is the value of `phrase`.
  TASK_ASSEMBLE, // `hole` is made of its fields.
  TASK_RECORD,   // `*claim` is the value of `hole`, if that is ever found.
} TaskKind;

typedef struct Task {
  TaskKind kind;
  Phrase phrase;
  Term *about;      // Of TASK_EQUAL: the assertion to blame.
  const Cell *cell; // And the cell whose value it is, if any.
  Value value;
  Hole *hole;
  Value *claim;
  bool overlaps; // It is on the right of an `&&`, so it may share with what was taken before.
  const struct Task *next;
} Task;

typedef struct {
  const Task *agenda;
  const Task *delayed;
  size_t trail_count;
} Choice;

typedef enum {
  OUTCOME_DONE,
  OUTCOME_WAITS,
  OUTCOME_FAILS,
} Outcome;

// Why a way of matching failed. The one that came furthest is reported.
typedef struct {
  FailureKind kind;
  Phrase phrase;
  const Cell *cell;
  const char *reason; // Completes "<cell> ...". NULL for a wrong value or a false boolean.
  size_t progress;
} Mismatch;

typedef struct {
  ArgumentSource source;
  Runner *runner;
  const Task *agenda;
  const Task *delayed;
  VECTOR(Choice) choices;
  Trail trail;
  Supply supply;
  bool is_lenient; // Ownership that is missing may be in an unknown claim.
  uint64_t unevaluated;
  Mismatch mismatch;
} Matcher;

void matcher_schedule(Matcher *matcher, Task task);

Outcome matcher_refuse(Matcher *matcher, Mismatch found);

// The hole that the term names, if it is a variable, or a field of one, that is still sought. Otherwise NULL.
Hole *sought_hole(Matcher *matcher, Phrase phrase);
void solve_hole(Matcher *matcher, Hole *hole, Value value);

// Like `phrase_evaluate`, but it also knows the fields that are solved of a value that is not.
bool matcher_evaluate(Matcher *matcher, Phrase phrase, Value *value);

// Gives the variables that are sought in one assertion the values that another, of the same shape, has there.
void read_off(Matcher *matcher, Phrase pattern, Phrase actual, unsigned depth);

// The ArgumentSource of a matcher.
Hole *hole_for_argument(ArgumentSource *source, Phrase argument);

// Runs a task of any kind but TASK_FIND.
Outcome solve_task(Matcher *matcher, const Task *task);

// mismatch.c: fails the run, and returns false.
bool report_mismatch(Runner *runner, const Search *search, Mismatch found);
