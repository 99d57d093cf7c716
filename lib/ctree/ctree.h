// Indexed action trees (the paper's Figure 2), with the nodes for control that the paper borrows from F*.
// A tree is both a proof, which the kernel validates, and the program that runs.
//
// Trees are in single-assignment form. A node binds variables and holdings for everything that runs after
// it, also outside the branch, loop or thread that it is in; after a branch, a conditional term picks the
// value from the arm that ran. So the pre- and postcondition of a node are the holdings before and after it.
//
// The terms of a concrete node mention ghost variables only in ghost positions: in arguments for ghost
// parameters and fields, and in terms of ghost type. Ghost nodes, steps and those positions can be erased.
#pragma once

#include "ctree/step.h"

typedef struct Ctree Ctree;
typedef VECTOR(Ctree *) Ctrees;

typedef enum {
  EFFECT_GHOST,
  EFFECT_ATOMIC, // At most one concrete action.
  EFFECT_ACTION, // Several, run as one step.
  EFFECT_ANY,
} Effect;

typedef struct {
  Effect effect;
  Variables parameters; // The explicit ones in order, then the implicit ones.
  Term *precondition;
  Variable *result;
  Term *postcondition;
  Terms opens;
  Term *measure; // What `decreases` says of the state at the start, or NULL. The kernel does not look at it.
  const Outline *precondition_outline;
  const Outline *postcondition_outline;
} Contract;

typedef enum {
  FOREIGN_VOID,
  FOREIGN_BOOL,
  FOREIGN_STRING,
  FOREIGN_I8,
  FOREIGN_I16,
  FOREIGN_I32,
  FOREIGN_I64,
  FOREIGN_U8,
  FOREIGN_U16,
  FOREIGN_U32,
  FOREIGN_U64,
} ForeignScalar;

typedef enum {
  FOREIGN_BY_VALUE,
  FOREIGN_BY_REF,
  FOREIGN_BY_ARRAY
} ForeignPassing;

typedef struct {
  ForeignScalar scalar;
  ForeignPassing passing;
} ForeignType;

typedef struct {
  const char *library; // Ready for `dlopen`.
  const char *symbol;
  VECTOR(ForeignType) parameters;
  ForeignScalar result;
} Foreign;

// A function, action, closure or proof block.
typedef struct {
  const char *name;
  Span span;
  ModuleId module;
  bool is_library; // Part of the standard library, so reports point at the caller instead.
  TypeParameters type_parameters;
  Contract contract;
  bool is_trusted; // The body has no `Sub`, no `Frame` and no holdings, and is judged by its net effect.
  const Foreign *foreign; // Or NULL. A foreign procedure is trusted and has no body.
  Holding *entry;         // Holds `requires` when the body starts.
  Ctree *body;            // Never falls off its end. NULL until it is elaborated.
} Procedure;
typedef VECTOR(Procedure *) Procedures;

// `(operands) [inputs] => [outputs]`. "Keeps" means that the input is not used up and there is no output.
// The address's type says which kind of cell it is. An action on a ghost address is a ghost node.
typedef enum {
  ACTION_ALLOC,         // (v) => [result |-> v]
  ACTION_READ,          // (r) keeps [r |->[p] v]. As a ghost node it is `ghost_read`.
  ACTION_WRITE,         // (r, w) [r |-> v] => [r |-> w]
  ACTION_EXCHANGE,      // (r, w) likewise
  ACTION_CAS,           // (r, a, b) likewise
  ACTION_FAA,           // (r, n) likewise
  ACTION_FREE,          // (r) [r |-> v] => []; for an array, [a |-> s, allocated(a)] => []
  ACTION_SAMPLE,        // ()
  ACTION_PRINT,         // (values...)
  ACTION_WITNESS,       // (r, q) keeps [r |->[p] v], and => [observed(r, q)]
  ACTION_RECALL,        // (r, q) keeps [r |->[p] v, observed(r, q)]
  ACTION_CELL_MODIFY,   // (c, v, w, g) [c |-> v] => [c |-> w]
  ACTION_CELL_UPDATE,   // (c, v, w) [c |-> v] => [c |-> w]
  ACTION_CELL_SPLIT,    // (c, a, b) [c |-> op(a, b)] => [c |-> a, c |-> b]
  ACTION_CELL_JOIN,     // (c, a, b) [c |-> a, c |-> b] => [c |-> op(a, b)]
  ACTION_ALLOC_ARRAY,   // (n, v) => [result |-> s, allocated(result)]
  ACTION_ARRAY_READ,    // (a, i) keeps [a |->[p] s]
  ACTION_ARRAY_WRITE,   // (a, i, v) [a |-> s] => [a |-> update(s, i, v)]
  ACTION_ARRAY_SPLIT,   // (a, k) [a |->[p] s] => [a[0..k] |->[p] s[0..k], a[k..len(a)] |->[p] s[k..len(a)]]
  ACTION_ARRAY_JOIN,    // (a, k) [a[0..k] |->[p] s, a[k..len(a)] |->[p] t] => [a |->[p] s ++ t]
  ACTION_NEW_INVARIANT, // (A) [A] => [inv(result, A)]
  ACTION_OPEN,          // (i) keeps [inv(i, A)], and => [A]
  ACTION_CLOSE,         // (i) [A] => [], for the invariant opened last
  ACTION_APPLY,         // () [A -* B, A] => [B], by running the wand's block
} ActionKind;

const char *action_name(ActionKind action);

typedef enum {
  // The paper's six.
  CTREE_RET, // Binds `result` to `terms[0]`.
  CTREE_ACT, // `action` on `terms`, owning exactly `inputs`. Binds `outputs`, and `result` if it is not NULL.
  CTREE_BIND,  // `children` in order.
  CTREE_PAR,   // `children`, each a Frame, in parallel. Their footprints are disjoint and are all that is
               // owned. With `is_spawn` there are two, and the second may Leave.
  CTREE_FRAME, // `children[0]` with only the footprint `inputs`. The frame is everything else.
  CTREE_SUB,   // `steps`.

  // `children[0]` as one indivisible Act: a `with_invariant` block, which opens and closes inside.
  CTREE_ATOMIC,

  // Control.
  CTREE_BRANCH,   // `children[0]` if `terms[0]`, and otherwise `children[1]`. The kernel joins them.
  CTREE_CALL,     // `procedure` at `type_arguments`, or else `closure`, which has `contract`, on `terms`:
                  // one for each parameter. [requires] => [ensures], binding `result`. With `is_tail` it
                  // binds nothing, and its result and postcondition are those of the running procedure.
  CTREE_RETURN,   // Ends the procedure with `terms[0]`, owning exactly [ensures].
  CTREE_LOOP,     // Binds `variables` to `terms` and runs `children[0]`, which never falls off its end.
                  // [invariant at terms] => [invariant at variables], where the invariant is `assertion`.
  CTREE_CONTINUE, // Starts the loop `target` again with `terms`, owning exactly [invariant at terms].
  CTREE_BLOCK,    // Runs `children[0]`, which never falls off its end, and joins the Breaks out of it.
  CTREE_BREAK,    // Goes to the end of the block `target`, whose `result`, an `int`, becomes `exit`.
  CTREE_LEAVE,    // Ends the innermost Frame, Atomic or spawning Par early, waiting for the other thread of a
                  // Par, then runs `children[0]` outside it. That never falls off its end. A Return,
                  // Continue or Break crosses none of the three.
  CTREE_UNREACHABLE, // The facts are contradictory here.

  // Nested procedures, which capture the variables and persistent holdings around them.
  CTREE_CLOSURE, // Binds `result` to `procedure`.
  CTREE_PROVE, // [F] => [forall parameters :: requires -* ensures] of the ghost `procedure`, whose body has F
               // as `outputs[1]` beside its entry. Without `is_wand` it is [forall parameters :: ensures].
} CtreeKind;

// In the body of a trusted procedure, `inputs` and `outputs` are empty everywhere.
struct Ctree {
  CtreeKind kind;
  Span span;
  bool is_ghost; // With all that is below it.
  Ctrees children;
  Terms terms;
  Variable *result;
  Holdings inputs;
  Holdings outputs;
  union {
    ActionKind action;
    Steps steps;
    bool is_spawn;
    struct {
      Procedure *procedure;
      Types type_arguments;
      Term *closure;
      const Contract *contract;
      bool is_tail;
      bool is_wand;
    };
    struct {
      Variables variables;
      Term *assertion;
    };
    struct {
      const Ctree *target;
      uint32_t exit;
    };
  };
};

// What a run needs: `main`, and through it every procedure that it can reach, elaborated.
typedef struct {
  Logic *logic;
  Procedure *main;
  Procedures procedures; // The top-level ones that `main` reaches, itself included.
  bool is_unchecked;     // Some proof failed, so the trees have attempts or unproved goals.
  bool has_trust;        // It reaches `assume`, a trusted action or a foreign one.
  bool reorders_stars; // Some rewrite equates assertions whose `**` are in different orders, so the parts of
                       // a claim may be in another order than the conjuncts of the step that takes it apart.
} Program;
