// Trees and terms with their variables resolved to slots: register instructions, one Code for each procedure,
// pure function or term that has to be run. A holding is a slot that holds a claim.
#pragma once

#include "run/machine.h"
#include "run/slot_set.h"

// A slot of the running activation or, when negative, one of its code's constants.
typedef int32_t Operand;
typedef VECTOR(Operand) Operands;

// The first constant of every code: the unknown value, which is also the empty claim. An unused operand or
// result is this too.
enum {
  NO_OPERAND = -1
};

// `a`, `b` and `c` are an instruction's operands, and `result`, `second` and `third` its results.
typedef enum {
  // These only compute `result`, and are removed when it is not needed.
  OP_MOVE,
  OP_NOT,
  OP_AND,
  OP_OR,
  OP_EQUAL,
  OP_LESS,
  OP_LESS_EQUAL,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_REMAINDER,
  OP_IS,        // Whether `a` was made by `constructor`.
  OP_FIELD,     // Field `index` of `a`.
  OP_UNARY,     // `unary` of `a`
  OP_BINARY,    // `binary` of `a` and `b`
  OP_TERNARY,   // `ternary` of all three
  OP_CONSTRUCT, // `constructor` of `list`
  OP_SEQUENCE,  // Of `list`.
  OP_STATE,     // The protocol at `state` with `list`.
  OP_CLOSURE,   // Of `code`, capturing `list`.
  OP_CLAIM,     // Of the kind `variant`, from `list`.
  OP_PART,      // Part `index` of the claim `a`, whose kind is `variant`; `b` if the claim is unknown.
  OP_SELECT,    // `b` if `a` holds, and otherwise `c`. With `variant` they are claims.
  OP_ARRANGE,   // The star `a`, with its parts in the order of the conjuncts of the slprop `b`.
  LAST_COMPUTATION = OP_ARRANGE,

  // Control within one code.
  OP_LABEL,        // Only before linking.
  OP_CLEAR,        // Forgets the slots of `region` from an earlier round; `list` has the ones that matter.
  OP_JUMP,         // To `target`, as for the rest.
  OP_JUMP_IF_SAME, // If `a` and `b` are the same word.
  OP_JUMP_UNLESS_SAME, // The converse.
  OP_GUARD,            // Jumps unless `a` holds. If it is unknown, so become the claims in `list`.
  OP_FORCE,            // If `a` has no value yet, runs the code at `target` to give it one, linking `result`.
  OP_RESUME,           // Goes on after the OP_FORCE that linked `a`.
  OP_BUDGET,           // Starts ghost evaluation of the kind `variant`. If that has to stop, `result` is
                       // unknown and the code goes on at `target`.
  OP_BUDGET_END,
  OP_SPEND,    // Counts `index` units of work.
  OP_SPEND_ON, // Counts the work of an operation on the collections `a` and `b`; with `variant`, a
               // comparison.

  // Calls take `list`, and give a value in `result` and a claim in `second`. With `variant` the callee may
  // take the caller's place. A procedure's first argument under the monitor is its precondition's claim.
  OP_CALL,          // Of `code`.
  OP_CALL_CLOSURE,  // Of `a`.
  OP_CALL_PROTOCOL, // The part `index` of the protocol `a`, at the message `b`.
  OP_INSTANTIATE,   // The `forall` claim `a` at `b`.
  OP_APPLY,         // The wand `a` to the claim `b`.
  OP_RETURN,        // The value `a` and the claim `b`.

  // Threads.
  OP_STEP,           // A scheduling point. `a` is the address that the step acts on, if any.
  OP_STEP_IF_ATOMIC, // One only if the closure `a` is an atomic one.
  OP_TICK,           // One only after a long time without any.
  OP_SPAWN,          // Starts the branch `region` at `target`, with a copy of the slots in `list`.
  OP_JOIN,           // Waits for the branches.
  OP_EXIT,           // Ends the branch `region`, giving the slots in `list` to the parent.

  // Actions. `list` has the operands and then the claims; the results are the value and two claims.
  OP_ACT,     // The action `variant`, with `class` if it allocates.
  OP_READ,    // The same, for a `ref`: `a` is the address and `c` the claim.
  OP_WRITE,   // Likewise, with the value `b`.
  OP_ELEMENT, // Likewise, a read or write of the element `b` of an array.
  OP_FOREIGN, // Calls the running procedure's C function on `list`.

  // The monitor.
  OP_GOAL,            // `a` holds, as `step` says. `list` has the values of the variables worth showing.
  OP_GOAL_EQUAL,      // The commonest proved goals, with their comparisons: `a == b`,
  OP_GOAL_LESS,       // `a < b`,
  OP_GOAL_LESS_EQUAL, // `a <= b`,
  OP_GOAL_BELOW,      // `a <= b && b < c`,
  OP_GOAL_WITHIN,     // and `a <= b && b <= c`.
  OP_REQUIRE,         // Fails if `a` is the same word as `b`, except in ghost evaluation.
  OP_CONFIRM,         // The claim `a`, if held, is a points-to of the address, share and value in `list`.
  OP_SPLIT,           // The share `b` of the claim `a`, and the rest in `second`.
  OP_GATHER,          // The claims `a` and `b` as one.
  OP_DROP,            // The claim `a`.
  OP_ASSUME,          // A claim of the slprop `a`, found in the heap.
  OP_ATTEMPT, // The same from the claims in `list`, and the rest in `second`; `variant` if it only looks.
  OP_ENTER_TRUSTED, // Gives up the claim `a`.
  OP_LEAVE_TRUSTED, // Judges what was done since, and gives a claim of the slprop `a`.
  OP_ABANDON,       // Ghost code is skipped, since its condition is unknown.
  OP_GHOST_TICK,    // Bounds ghost code, which takes no steps.
  OP_UNREACHABLE,
} Opcode;

// Ghost evaluation is paid for, so that checking a step costs a constant on average.
typedef enum {
  BUDGET_GOAL,    // Something that was proved.
  BUDGET_WITNESS, // A ghost value that later steps rely on.
  BUDGET_EXACT,   // Something that only the monitor vouches for.
} BudgetKind;

enum {
  WORK_OF_CALL = 1,
  WORK_OF_ROUND = 16, // A recursive call, or one case of a quantifier.
};

typedef enum {
  PROTOCOL_ACCEPTS,
  PROTOCOL_NEXT,
} ProtocolPart;

typedef enum {
  SLOT_CONCRETE,
  SLOT_GHOST,
  SLOT_CLAIM,
  SLOT_KIND_COUNT,
} SlotKind;

typedef struct {
  SlotKind kind;
  bool is_input;  // An argument or a capture, which the call fills in.
  Operand number; // What linking made of it.
} Slot;

// The slots that one loop body, conditional or branch of a Par binds.
typedef struct {
  Operand first;
  Operand end;
  Operands footprint; // Of a branch: older slots that it takes along and gives back.
  uint32_t after;     // Of a branch: the label where its parent goes on.
  uint32_t position;  // Of a branch: which of the `count` it is.
  uint32_t count;
} Region;

// What an instruction needs only to wait, to fail or to be named.
typedef struct {
  Span span;
  const Code *code;
  uint32_t id;        // Of an instruction that an activation can wait at, which then has `packed` too.
  PackedSlots packed; // The live slots, as the compiler numbered them.
  LiveSlots live;     // Made from `packed` when it is first asked for, since few runs ever do.
  uint32_t budget;    // Numbers the instructions that evaluate ghost terms.
  const char *text;
  NextStep next; // Of a scheduling point.
} Site;

struct Instruction {
  uint16_t opcode;
  uint16_t variant;
  union {
    uint32_t count; // Of `list`, if there is one.
    uint32_t index;
  };
  union {
    struct {
      Operand result;
      Operand second;
      Operand third;
    };
    Operand results[3];
  };
  union {
    struct {
      Operand a;
      Operand b;
      Operand c;
    };
    Operand operands[3];
  };
  Operand *list;
  union {
    uint32_t label;
    const Instruction *target;
  };
  union {
    Code *code;
    const Constructor *constructor;
    const ProtocolState *state;
    const CellClass *class;
    const Step *step;
    const Region *region;
    Value (*unary)(Value);
    Value (*binary)(Value, Value);
    Value (*ternary)(Value, Value, Value);
  };
  Site *site;
};

// The types that generic code runs at. Only those with a PCM are kept, and NULL stands for none.
typedef const struct Instance {
  TypeParameters parameters;
  Types arguments;
} Instance;

struct Code {
  const Instruction *instructions; // NULL until it is compiled.
  const Value *constants;          // Just past the last, since their operands are negative.
  uint32_t input_count;            // The arguments go in the first slots.
  uint32_t slot_count;             // Rounded up to the size of its class.
  uint32_t size_class;
  const Slot *slots; // As the compiler numbered them.
  Image *image;
  Operands capture_slots; // Where a closure's captures go.
  bool is_library;        // Reports point at its caller.
  bool is_wand;           // Of a proof block.

  Instance *instance;
  const Procedure *procedure; // Or else it evaluates `body`.
  const Function *function;   // If that is the body of one.
  Term *body;
  Variables parameters;
  Variables captures; // The other free variables of `body`.
  Span span;
};

enum {
  SIZE_CLASS_COUNT = 64,
  SHOWN_VARIABLE_LIMIT = 8, // A failure shows the values of at most this many.
};

// A quantifier's body, at a variable that stands for the bound one.
typedef struct {
  Variable *variable;
  Term *body;
} Opened;

struct Image {
  Arena *arena;
  const Program *program;
  Logic *logic;
  MonitorLevel level;
  bool may_fail;      // Not everything was proved.
  bool keeps_slprops; // Values of that type exist, for the monitor to look for.
  bool has_pcm_cells;
  bool saves_claims; // Claims are abridged and reused (see claim.h), so that most steps allocate nothing.
  Values constants;  // Keeps them alive.
  Map instances;
  Map codes;
  Map opened;
  Map costs;
  Map doubts;
  VECTOR(const Instruction *) waiting_points;
  uint32_t budget_count;
};

// `arguments` are types of the code at `outer`.
Instance *image_instance(Image *image, TypeParameters parameters, Types arguments, Instance *outer);

// Each of these is made once, and not compiled yet.
Code *image_procedure(Image *image, const Procedure *procedure, Instance *instance);
Code *image_function(Image *image, const Function *function, Instance *instance);
Code *image_protocol(Image *image, const ProtocolState *state, ProtocolPart part);

// Evaluates a term from its captures or, for a `fun`, applies it.
Code *image_term(Image *image, Term *term, Instance *instance);

// `one`, `composable` or `op`, by its TermKind, at a type of the code at `instance`. NULL if that is unknown.
Code *image_pcm_function(Image *image, TermKind kind, Type *type, Instance *instance);

// What a cell needs to know when its address has this type.
const CellClass *image_cell_class(Image *image, const Variable *address, Span span, Instance *instance);
const Opened *image_open(Image *image, Term *quantifier);

// Tells predicates apart in their claims.
static inline Value predicate_mark(const Function *predicate) {
  return value_small(predicate->body ? predicate->body->id : 0);
}

// Gives the code its instructions.
void code_compile(Image *image, Code *code);
