// The primitive entailment steps that a `Sub` carries. The kernel replays them on assertions, and the
// monitor runs them on claims.
//
// What a thread owns is a `**` of named *holdings*, each `guard ==> assertion`. Guards are what lets
// branches join and conditional assertions open without a case split. A step has a guard too, and happens
// only where that is true: there it uses up its inputs, which must be held there, and makes its outputs.
// Where the guard is false the inputs stay as they were, so one holding can be an input of several steps.
//
// A variable that a step or branch would have bound, had it happened, has an arbitrary value.
//
// `pure(b)` is never held. An output of that form only adds the fact `b`, and an input of that form is NULL.
// Substitution can turn an opaque assertion into a pure one, so at run time NULL stands for the empty claim.
#pragma once

#include "logic/term.h"

typedef struct {
  uint32_t id;        // Unique within a top-level procedure and its closures.
  Term *assertion;    // The kernel fills this in if it is NULL, and otherwise checks it.
  bool is_persistent; // Never used up, and in scope like a variable: in frames, threads and closures.
  Span span;          // Where it was gained.
} Holding;
typedef VECTOR(Holding *) Holdings;

// `[inputs] => [outputs]`. An introduction finds what to build in the assertion of its output.
typedef enum {
  STEP_GOAL,         // [] => []. `term` holds, and is a fact from here on.
  STEP_CHOOSE,       // [] => []. The boolean `exists` in `term` holds; binds `variable` to a witness. That
                     // cannot be computed, so this step is only ever inside STEP_LEARN.
  STEP_ABSURD,       // [] => [A]. The guard is false.
  STEP_REWRITE,      // [A] => [B]. `term`, filled in by the kernel, is their congruence, and holds.
  STEP_DROP,         // [A] => []. Wherever it is held; the guard is `true`.
  STEP_STAR_INTRO,   // [A, B, ...] => [A ** B ** ...]
  STEP_STAR_ELIM,    // The converse.
  STEP_EXISTS_INTRO, // [A(term)] => [exists x :: A(x)]
  STEP_EXISTS_ELIM,  // [exists x :: A(x)] => [A(variable)], binding `variable` to the witness.
  STEP_CASE_INTRO,   // [A, B] => [if term { A } else { B }], using A where `term` holds and B elsewhere.
                     // The claim of a conditional is simply the claim of its live arm.
  STEP_CASE_ELIM,    // The converse; `term` is filled in by the kernel.
  STEP_OR_INTRO,     // [A, B] => [A || B], using A where `term` holds and B elsewhere.
  STEP_OR_ELIM,      // [A || B] => [A, B], binding `variable` to whether it is A.
  STEP_AND_INTRO,    // [footprint...] => [A && B]. Each of `sides` starts from the whole footprint.
  STEP_AND_ELIM,     // [A && B] => [A] if `side` is 0, and otherwise [B].
  STEP_FORALL_ELIM,  // [forall x :: A(x)] => [A(term)]
  STEP_FOLD,         // [body] => [predicate(arguments)]
  STEP_UNFOLD,       // The converse.
  STEP_SPLIT,        // [r |->[p] v] => [r |->[term] v, r |->[p - term] v]; the second only where term < p.
  STEP_GATHER,       // [r |->[p] v, r |->[q] w] => [r |->[p + q] v], learning v == w.
  STEP_COMPARE,      // [r |->[p] v, s |->[q] w] => []. Uses nothing up; learns what follows if r == s.
  STEP_ASSERT,  // [] => []. Does `sides[0]`, which concludes the assertion `term`, then has the holdings from
                // before. Facts and variables stay.
  STEP_LEARN,   // The same with no conclusion, only for the facts: the monitor does not run it.
  STEP_ASSUME,  // [] => [A], on trust. The monitor finds A in the real heap, and `term` is A.
  STEP_ATTEMPT, // [everything owned...] => [A, rest], where the prover failed; `term` is A. The monitor
                // looks for A among the claims of those inputs that are present, and among the persistent
                // facts of the memory. `rest` has an arbitrary assertion and gets the claims left over.
} StepKind;

typedef struct Step Step;
typedef VECTOR(Step *) Steps;

typedef struct {
  Steps steps;
  Holding *conclusion; // Whatever else the side has left is dropped.
} Derivation;

struct Step {
  StepKind kind;
  Span span;
  Term *guard;
  Term *term;
  Variable *variable;
  Holdings inputs;
  Holdings outputs;
  Derivation *sides;
  unsigned side;
  Term *head; // Of a rewrite, or NULL: a value of the function or protocol in A (`side` 0) or B that makes it
              // compute to the other.
  bool is_unproved;    // A goal that the prover failed on, left to the monitor. The kernel refuses it.
  bool is_evolves;     // Such a goal, that a write respects its cell's preorder.
  const char *purpose; // Of a goal, assumption or attempt, for messages: "the postcondition of `f`".
};

// The boolean that follows from `address |->[share] value` alone.
Term *points_to_implies(Logic *logic, Term *points_to);
