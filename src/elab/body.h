// The state of elaborating one top-level procedure, and what the parts of the elaborator offer each other.
//
// Elaboration is symbolic execution that writes down what it does. An expression becomes nodes, appended to
// the current Bind, and a term for its value. Before each node that needs something, the prover's steps are
// appended as a Sub. Terms in nodes are the program's; the prover sees them resolved.
#pragma once

#include "ctree/leaf.h"
#include "ctree/region.h"
#include "elab/elaborate.h"
#include "elab/hindsight.h"
#include "lower/obligation.h"
#include "prover/prover.h"

struct Elaborator {
  Logic *logic;
  Solver *solver;
  Lowering *lowering;
  Diagnostics *diagnostics;
  bool keeps_going;
  bool has_doubtful_logic; // The proof of a pure function or a law failed, and others may rest on it.
  Map results;             // From a declaration to its Elaborated.
};

typedef struct {
  Procedure *procedure;
  Declarations callees;
  bool is_unchecked;
  bool has_trust;
  bool reorders_stars;
} Elaborated;

typedef struct Loop Loop;

// What the code in hand is inside of, innermost first, up to its procedure.
typedef struct Enclosure {
  struct Enclosure *outer;
  Region region;      // Unless it is a loop's body.
  Loop *loop;         // Of a loop's body.
  Holding *set_aside; // What a `frame` holds back, to be taken apart again afterwards.
  Span opening;       // The head of a `with_invariant`.
} Enclosure;

typedef enum {
  ROUTINE_FUNCTION,
  ROUTINE_CLOSURE,
  ROUTINE_FIT, // The wrapper that gives a function the contract of a closure type.
  ROUTINE_PROOF,
} RoutineKind;

// The procedure, closure or proof block in hand.
typedef struct {
  RoutineKind kind;
  const Context *outside; // Where it is written.
  Activation activation;
  Enclosure *enclosure;
  const char *exit_subject; // For messages: "this exit".
  const char *exit_source;  // "promised by `f`"
  bool may_leak;            // At its exits, as `main` may.
} Routine;

typedef enum {
  NEED_OTHER,
  NEED_ACTION,
  NEED_CALL,
  NEED_EXIT,
  NEED_ASSERTION,
  NEED_DROP,
  NEED_LOOP_START,
  NEED_NEXT_ROUND,
  NEED_OPEN,     // The `inv` for a `with_invariant`.
  NEED_CLOSE,    // What the invariant lent.
  NEED_NOT_OPEN, // That an invariant is not open already.
  NEED_MAY_OPEN, // That `opens` lists an invariant.
} NeedKind;

// Why something has to be proved, for the message if it is not.
typedef struct {
  NeedKind kind;
  Span span;
  const char *subject;  // "this call"
  const char *source;   // Beside the conjunct that failed: "required by `incr`". May be NULL.
  const char *property; // Of a fact, in words: "the index to be in bounds". May be NULL.
  DiagnosticCode code;  // Of a fact that fails; CODE_SYNTAX, the zero, stands for CODE_UNPROVED.
  Term *written;        // The assertion as it is declared, and what its variables stand for here, or NULL.
  const Substitution *arguments;
  bool may_keep_share;       // What is given up may come back only much later, or never.
  const Declaration *callee; // Of a call, unless it is of a closure.
  ActionKind action;
  bool is_evolves;              // The fact is that a write respects its cell's preorder.
  Term *invariant;              // The name of the one that is to be opened.
  const Obligation *obligation; // That the fact stands for, or NULL.
} Need;

// A stretch of the prover's log of uses.
typedef struct {
  size_t first;
  size_t end;
} UseRange;

typedef struct {
  Elaborator *elaborator;
  Elaborated *result;
  Declaration *declaration;
  Logic *logic;
  Arena *arena;
  Kernel kernel;
  Prover prover;
  Scope scope;
  Routine *routine;
  Ctree *sequence; // The Bind that nodes are appended to.
  Diagnostics *diagnostics;
  Map closure_locals; // From the id of a local that holds a struct's closure field to its Callee.
  Map mutable_locals; // From the id of each local that has been assigned to its Local.
  Ctrees open_frames; // The `frame` blocks, whose footprint is whatever else there is: `par` trims that.
  Hindsight *hindsight;
  const Expr *spawned; // The call of the `spawn` in hand.
  size_t leak_count;
  UseRange siblings;      // What the earlier operands of the innermost `par` used.
  VECTOR(Need) needs_met; // Numbered from 1 by the prover's uses. Their `arguments` are gone.
  bool is_ghost;
  bool is_trusted; // Nothing is proved, and nothing is owned.
  bool has_failed;
  uint32_t failed_at; // The offset in the source at which the failed statement ends.
  bool is_abandoned;  // The failure leaves no tree, even for a run that goes on after failed proofs.
} Body;

static inline Context *context_of(Body *body) {
  return &body->prover.path.context;
}

// nodes.c

// Whether there is nothing more to do on this path: control has left it, or its proof has failed.
bool is_stopped(Body *body);

Ctree *new_node(Body *body, CtreeKind kind, Span span);
void append_node(Body *body, Ctree *node);

// Appends a leaf and applies its rule. `append_framed` frames everything but the leaf's inputs around it.
void append_leaf(Body *body, Ctree *node);
void append_framed(Body *body, Ctree *node);

// Makes a new Bind the next child of `parent`, and the current one. Returns the one that it replaces.
Ctree *begin_child(Body *body, Ctree *parent);
void end_child(Body *body, Ctree *outer);
void flush_steps(Body *body);

Variable *new_variable(Body *body, const char *name, Type *type, bool is_ghost);
Type *type_of(Body *body, const Expr *expr);
Term *no_value(Body *body, const Expr *expr);

// A value that had no name takes that of the first variable that it is put in.
void adopt_name(Term *value, const char *name);

// A variable or literal for the value, so that using it twice does not compute it twice.
Term *name_value(Body *body, const char *name, Term *value, bool is_ghost, Span span);

// Lowers an expression without effects, and proves that it makes sense.
Term *lower_checked(Body *body, Expr *expr);

// needs.c

// After a failure these go on as if all were well when the elaborator keeps going, and otherwise stop the
// body. The goal is resolved.
Proof need_goal(Body *body, Goal goal, Need need);
Proof need_asserted(Body *body, Goal goal, Need need);
bool try_asserting(Body *body, Goal goal, Proof *proof); // Reports nothing.
void need_fact(Body *body, Term *fact, Need need);
void need_obligation(Body *body, const Obligation *obligation);
void need_to_fall(Body *body, Term *measure_before, Term *measure_after, Span span, const char *subject);

// For the obligations of an assertion, which are proved without steps. `values` may be NULL.
void need_obligations(Body *body, Obligations obligations, const Substitution *values);

// Drops all that is owned but `kept`, with a warning for each cell that is lost unless `place` is NULL.
void drop_rest(Body *body, const Holding *kept, Span span, const char *place);

// Records an error that has been reported, and that leaves no tree.
void abandon(Body *body);

// explain.c
void report_failure(Body *body, Goal goal, Need need);
void report_unproved(Body *body, Unproved unproved);

// explain_leak.c
void warn_of_leak(Body *body, const Holding *holding, Span span, const char *place);

// expression.c

// What to do at the end of each path through an expression. Doing it there, rather than after the paths have
// joined, gives smaller goals and more exact messages.
typedef enum {
  FINISH_RETURN,
  FINISH_CONTINUE,
  FINISH_CLOSE, // The invariant opened last.
  FINISH_LEAVE, // Trade all that is owned for `contract`'s postcondition.
} FinishKind;

typedef struct {
  FinishKind kind;
  bool discards_value;
  const Contract *contract;
} Finish;

// `finish` may be NULL.
Term *elaborate_expr(Body *body, Expr *expr, const Finish *finish);
Term *apply_finish(Body *body, const Finish *finish, Term *value, Span span);

// statement.c
Term *elaborate_block(Body *body, Expr *block, size_t first, const Finish *finish);
void bind_pattern(Body *body, Statement *let, Term *value);
Span closing_brace(const Expr *block);

// branch.c
Term *elaborate_if(Body *body, Expr *expr, const Finish *finish);
Term *elaborate_match(Body *body, Expr *expr, const Finish *finish);
Term *elaborate_short_circuit(Body *body, Expr *expr);

// One way through a choice, as it ends.
typedef struct {
  ProofPath path;
  Trie *locals;
  Term *value;
} Outcome;

// Continues from a Branch on `condition`, whose arms `elaborate_arm` makes: the first when `is_then`.
typedef struct Arms {
  Term *(*elaborate_arm)(Body *body, const struct Arms *arms, bool is_then);
} Arms;
Term *elaborate_branch(Body *body, Term *condition, const Arms *arms, Span span);

// Gives each local of `before` that the two outcomes left different a variable for its value after them.
Trie *join_locals(Body *body, Term *condition, Trie *before, Trie *then, Trie *otherwise, Span span);

// loop.c
void elaborate_loop(Body *body, Statement *statement);
void elaborate_break(Body *body, Span span);
void elaborate_continue(Body *body, Span span);

// enclosure.c
void elaborate_return(Body *body, Term *value, Span span);

void close_invariant(Body *body, Span span);
void leave_with_postcondition(Body *body, const Contract *contract, Term *value, Span span);
Term *elaborate_with_invariant(Body *body, Expr *expr);
Term *elaborate_frame(Body *body, Expr *expr);
Term *elaborate_do(Body *body, Expr *expr);
void need_to_open(Body *body, Term *name, Span span, const char *subject);

// Starts the body of a Frame, Atomic or Par node whose `enclosure->region` has been entered, and ends it.
Ctree *begin_region(Body *body, Ctree *node, Enclosure *enclosure);
Ctree *begin_frame(Body *body, Holdings footprint, Enclosure *enclosure, Span span);
void end_region(Body *body, Ctree *outer);

// Leaves every region inside `target`, or inside the procedure if that is NULL, ahead of a jump. The caller
// jumps, then passes the result to `end_jump`.
typedef struct {
  Ctree *sequence;
  Enclosure *enclosure;
} Jump;
Jump begin_jump(Body *body, const Enclosure *target, Span span);
void end_jump(Body *body, Jump jump);

// primitive.c
Term *elaborate_builtin_action(Body *body, Expr *expr);
Term *elaborate_read(Body *body, Expr *expr);
void elaborate_store(Body *body, Statement *statement);

// Performs an action whose inputs, if it has any that are not found from its operands, are given.
Term *perform_action(Body *body, Ctree *node, Type *result_type);
Ctree *new_action(Body *body, ActionKind action, Terms operands, Span span);

// call.c
typedef struct {
  const char *name;
  Declaration *declaration; // Of a declared function, with
  Procedure *procedure;     // its procedure and
  Types type_arguments;     // type arguments; or else
  Term *closure;            // the closure's value.
  const Signature *signature;
  const Contract *contract;
  Scope scope; // What the names and type variables around its signature mean.
} Callee;

Callee callee_for(Body *body, Declaration *declaration, Types type_arguments);
Callee global_callee(Body *body, Expr *expr);

// A Call whose precondition has been proved and set aside. `arguments` has an entry for each of the
// contract's parameters: NULL for those that are to be inferred.
Ctree *prepare_call(Body *body, const Callee *callee, Terms arguments, Span span);
Ctree *prepare_call_expr(Body *body, Expr *expr, Callee *callee);
Term *perform_call(Body *body, const Callee *callee, Ctree *call, const Finish *finish);
Variable *placeholder_for(Body *body, const Callee *callee, const Variable *parameter);
Terms unknown_arguments(Body *body, const Callee *callee);

// closure.c

// An expression of closure type. `elaborate_closure_source` may give a declared function rather than a value.
Callee elaborate_closure_value(Body *body, Expr *expr);
Callee elaborate_closure_source(Body *body, Expr *expr);

// The contract of a closure type, where `locals` gives what it mentions.
Callee callee_of_type(Body *body, SourceType *type, Trie *locals);

// A closure for `actual` that has the contract of `expected`.
Term *fit_closure(Body *body, const Callee *actual, const Callee *expected, Span span);

// The arguments that `actual` gets from a call through `expected`. An implicit one is NULL, to be found by
// matching; or where the precondition could not tell, passed on from the parameter of the same name.
Terms forwarded_arguments(Body *body, const Callee *actual, const Callee *expected);
Term *elaborate_construct(Body *body, Expr *expr);

// implicit.c

// Sets those missing `arguments` that the persistent conjuncts of the callee's precondition determine.
void infer_from_persistent(Body *body, const Callee *callee, Terms arguments);

// Sets those `values` that `actual` determines by fitting `expected`. Each missing one stands in `expected`
// as the placeholder at its position.
void infer_from_closure(Body *body, const Callee *actual, const Callee *expected, Variables placeholders,
                        Terms values);

// routine.c

// Makes `procedure->body` by calling `elaborate`, which ends every path. `captured` may be NULL.
typedef struct RoutineBody {
  void (*elaborate)(Body *body, const struct RoutineBody *source);
  Expr *block;
} RoutineBody;
RoutineBody routine_of_block(Expr *block);
void elaborate_routine(Body *body, Procedure *procedure, Routine routine, Holding *captured,
                       const RoutineBody *source);
Procedure *new_nested_procedure(Body *body, const char *name, Contract contract, Span span);

// parallel.c
Term *elaborate_par(Body *body, Expr *expr);

// spawn.c: the statement at `position`, and the rest of its block.
Term *elaborate_spawn(Body *body, Expr *block, size_t position);

// proof.c
void elaborate_proof_statement(Body *body, Statement *statement);

// An assertion in code, as a resolved goal whose variables are its outermost `?x`.
typedef struct {
  Goal goal;
  Obligations obligations;
  Term *measure; // Of a loop, over the goal's variables; or NULL.
} Stated;
Stated state_assertion(Body *body, Exprs conjuncts, bool reads_heap);
Stated state_loop_contract(Body *body, Clauses clauses);

// Binds the goal's variables to their witnesses, and proves that the assertion makes sense for those.
void bind_witnesses(Body *body, const Stated *stated, Proof proof, Span span);
