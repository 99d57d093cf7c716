// Searches for the steps of a `Sub`. The prover keeps what is owned in a normal form: `**`, existentials,
// conditionals, disjunctions and non-recursive predicates are taken apart into guarded atoms. To prove a
// goal it first finds witnesses (witness.c), then builds the goal out of atoms (build.c).
//
// Nothing here is trusted: the kernel replays every step.
#pragma once

#include "ctree/context.h"

typedef enum {
  FAILURE_MISSING, // `needed` is not held.
  FAILURE_SHARE,   // `held` is too small a share for `needed`.
  FAILURE_VALUE,   // `held` has another value than `needed`.
  FAILURE_FACT,    // The boolean `needed` does not follow.
  FAILURE_BUDGET,  // The solver gave up on the boolean `needed`.
  FAILURE_LIMIT,   // The goal is too large.
} FailureKind;

// The predicates and existentials that a part of a goal is inside of, innermost first.
typedef const struct Nesting {
  const struct Nesting *outer;
  Term *predicate; // That is being folded; or else
  Terms unknowns;  // what was sought, under the names that it was written with,
  Terms witnesses; // and what was found.
  Term *guard;     // The case in which the predicate was needed.
} Nesting;

typedef struct {
  FailureKind kind;
  Term *needed;
  Term *held;        // Or NULL.
  Term *guard;       // The case in which it failed.
  Term *question;    // What the solver did not prove, or NULL.
  Facts *facts;      // What it knew.
  Span conjunct;     // Where `needed` is written, if that is known.
  Term *predicate;   // The outermost one that was being folded, or NULL.
  Term *disjunction; // The outermost one of which neither side holds, or NULL.
  size_t position;   // Which conjunct of the whole goal it is in.
  Terms witnesses;   // For the variables of the whole goal, in the attempt that this is about.
  Term *stated;      // The whole conjunct, of which `needed` may be a part.
  Nesting *nesting;
} Failure;

// A holding that some step or node took as an input.
typedef struct {
  Holding *holding;
  Span span;
  Term *guard;       // The case in which it was needed, counting the branches inside a `par`.
  bool is_elsewhere; // In a branch that does not lead here.
  uint32_t goal;     // The caller may number the goal that it was taken for, from 1.
} Use;

// A share of a cell that a goal asked for; NULL when any share would have done.
typedef struct {
  Term *address;
  Term *share;
  Term *guard;
} Demand;

// How to make the choices in proving a goal. Zeroed, they are the usual ones.
typedef struct {
  bool keeps_shares;  // An unknown share takes half of what is held, rather than all.
  bool is_careful;    // The search uses Z3 from the start.
  bool prefers_right; // Where both sides of a disjunction can be proved.
} Preferences;

// The variables of a procedure in order of creation. A second try at the procedure gets the same ones for as
// long as it goes the same way, so that it asks the same questions, which the solver remembers.
typedef struct {
  Variables made;
  size_t next;
} VariablePool;

// What is true of one path through a procedure. Copying it takes a snapshot.
typedef struct {
  Context context;
  Trie *compared;    // Pairs of cells whose compatibility is a fact already.
  Trie *spent;       // Persistent predicates that have been unfolded.
  Trie *reserved;    // Parts of a goal that are built, and wait for the step or node that takes them.
  Trie *generations; // For a holding, how many unfoldings for the goal in hand lie behind it.
} ProofPath;

typedef struct {
  Kernel *kernel;
  Logic *logic;
  Arena *arena;
  VariablePool *variables;
  ProofPath path;
  Steps steps; // Since the last `prover_flush`.
  Span span;
  const char *purpose;
  uint32_t holding_count;
  bool reorders_stars;
  bool is_exhausted; // An assertion had too many parts to take apart, so no verdict is possible.
  Failure failure;

  // Logs from which `par` infers footprints, and messages say where something went.
  VECTOR(Use) uses;
  VECTOR(Demand) demands;
  Holdings unfolded;
  Terms opened; // Non-recursive predicates that were taken apart: hints for arguments that their bodies hide.

  // Holdings with a smaller id belong to an enclosing `par`, and are left alone until a goal needs them.
  uint32_t first_own_holding;
  Term *branch_condition; // Of the branches entered since the outermost fork; NULL outside any `par`.

  // The state of the search for one goal.
  bool is_hasty; // The search does without Z3, which is asked only what the goal itself states.
  Preferences preferences;
  bool has_chosen_side; // Of a disjunction.
  bool is_lenient;      // Pure goals that fail are left to the monitor.
  bool has_blind_guess; // Some witness is arbitrary because a resource is missing.
  long fuel;            // Atoms that the goal may still visit.
  size_t choices_made;  // Of an instance of a `forall`, or a side of a `&&`.
  size_t matches;       // Holdings that it has taken.
  unsigned refusals;    // Questions of its search that Z3 could not prove.
  Map flexible;         // Addresses of which the goal takes whatever share there is.
  Map wanted_again;     // Addresses that a later conjunct turned out to need too.
  Map expansions;       // For a predicate, what it opens into.
} Prover;

typedef struct {
  ProofPath path;
  size_t steps;
  size_t uses;
  size_t demands;
  size_t unfolded;
  size_t opened;
} Checkpoint;

// A checkpoint is good until the next `prover_flush`, unless there were no steps when it was taken.
Checkpoint prover_checkpoint(const Prover *prover);
void prover_rollback(Prover *prover, const Checkpoint *checkpoint);

// Hands over the steps so far.
Steps prover_flush(Prover *prover);

Variable *prover_new_variable(Prover *prover, const char *name, Type *type, VariableKind kind);
Holding *prover_new_holding(Prover *prover);
bool prover_asks(Prover *prover, Term *guard, Term *goal, Effort effort);

// Brings a holding that a node has just made into the normal form.
void prover_absorb(Prover *prover, Holding *holding);

// Restores the normal form after paths or threads have joined; `before` is the context where they parted.
void prover_tidy(Prover *prover, const Context *before);

// Opens the outermost existential of `*holding` as `variable`, and leaves the rest for `prover_absorb`.
void prover_open_as(Prover *prover, Holding **holding, Variable *variable);

// An assertion to prove, for some values of `variables`.
typedef struct {
  Term *assertion;
  Variables variables;
  const Outline *outline;
  Preferences preferences;
} Goal;

typedef struct {
  Holding *holding; // Exactly the assertion at the witnesses, and not in normal form; NULL if that is pure.
  Terms witnesses;
} Proof;

// These set `prover->failure` and change nothing else when they return false.
// `prover_prove` takes the goal out of what is owned, and `prover_assert` only shows that it could.
bool prover_prove(Prover *prover, Goal goal, Proof *proof);
bool prover_prove_hastily(Prover *prover, Goal goal, Proof *proof); // Its search does without Z3.
bool prover_assert(Prover *prover, Goal goal, Proof *proof);
bool prover_prove_fact(Prover *prover, Term *fact);

// Goes on after `prover->failure`, with steps that leave the goal to the monitor.
Proof prover_attempt(Prover *prover, Goal goal);
Step *prover_attempt_fact(Prover *prover, Term *fact);

// The same ownership as an assertion that is equal but was simplified differently.
Holding *prover_conform(Prover *prover, Holding *holding, Term *assertion);

// Turns the proof of a goal into one of `exists`, which binds the goal's variables.
Holding *prover_pack(Prover *prover, Proof proof, Term *exists);

// The same goal with its unconditional existentials among its variables, so that taking it and giving it
// back forgets nothing.
Goal prover_hoist(Prover *prover, Goal goal);

Holding *prover_assume(Prover *prover, Term *assertion);
void prover_drop(Prover *prover, Holding *holding);

// `prover_fold` trades a holding of the predicate's body for the predicate, which stays folded until it is
// needed. `prover_unfold` takes a predicate apart.
void prover_fold(Prover *prover, Holding *body, Term *predicate);
void prover_unfold(Prover *prover, Holding *predicate);

// Splits off what is held in the case `guard`, and returns that part. The rest stays in `holding`.
Holding *prover_split_case(Prover *prover, Holding *holding, Term *guard);

// Splits `share` off a cell, and returns that part. The rest is `*cell`, or NULL when there is none.
Holding *prover_split(Prover *prover, Holding **cell, Term *share);

// Whether dropping the holding may lose the whole of a concrete cell that could have been freed.
bool prover_would_leak(Prover *prover, Owned *owned);
