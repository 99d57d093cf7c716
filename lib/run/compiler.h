// What the parts of the compiler share. It makes one pass over a tree, giving each variable, holding and
// subterm a slot of its own; link.c then removes what is not needed and finds what is live.
#pragma once

#include "run/code.h"

// Why a term is evaluated. Concrete code never uses what a ghost mode computed, so it does the same work at
// every monitor level.
typedef enum {
  MODE_CONCRETE,
  MODE_WITNESS, // The ghost modes, one for each BudgetKind.
  MODE_GOAL,
  MODE_EXACT,
  MODE_COUNT,
} Mode;

typedef uint32_t Label;

// A stretch of code that may not run, so that what it computes is available only inside it.
typedef struct Stretch {
  struct Stretch *outer;
  Label subroutine; // The OP_FORCE target that it is in, or 0.
  bool is_open;
  Term *condition; // Has the value `truth` throughout, or is NULL.
  bool truth;
} Stretch;

typedef VECTOR(Instruction) Instructions;

typedef struct Compiler {
  Image *image;
  Logic *logic;
  Arena *arena; // Lasts for this compilation.
  Code *code;
  struct Compiler *outer; // Of the procedure around a closure or proof block.
  Operands captured;      // What the closure takes from `outer`.

  Instructions instructions;
  VECTOR(Instructions) subroutines;
  VECTOR(Slot) slots;
  VECTOR(Value) constants;
  Map constant_operands;
  Label label_count;
  Span span;

  Map variables;
  Map holdings;
  Map terms[MODE_COUNT];
  Stretch *stretch;
  Operand first_of_thread; // The first slot of the innermost branch of a Par.
  bool is_in_budget;
  bool is_in_side; // Of an `assert` or a conjunction, where nothing really changes hands.
} Compiler;

static inline bool compiler_is_monitored(const Compiler *compiler) {
  return compiler->image->level != MONITOR_OFF;
}

// Building blocks, in compiler.c.

Operand new_slot(Compiler *compiler, SlotKind kind);
Operand constant_operand(Compiler *compiler, Value value);
Label new_label(Compiler *compiler);
Region *open_region(Compiler *compiler);
void close_region(Compiler *compiler, Region *region);
void enter_stretch(Compiler *compiler);
void enter_arm(Compiler *compiler, Term *condition, bool truth);
void leave_stretch(Compiler *compiler);

// The instruction is there to be filled in until the next one is emitted.
Instruction *emit_instruction(Compiler *compiler, Opcode opcode, Operand result, Operand a, Operand b);
Instruction *emit_with_list(Compiler *compiler, Opcode opcode, Operand result, Operands list);
Instruction *emit_jump(Compiler *compiler, Opcode opcode, Label label, Operand a, Operand b);
void emit_goto(Compiler *compiler, Label label);
void emit_label(Compiler *compiler, Label label);
void emit_move(Compiler *compiler, Operand result, Operand source);
void emit_clear(Compiler *compiler, const Region *region);
void emit_scheduling_point(Compiler *compiler, Opcode opcode, Operand subject, NextStep next);

// A temporary list: `OPERANDS(a, b)`.
#define OPERANDS(...)                                                                                        \
  ((Operands){(Operand[]){__VA_ARGS__}, sizeof((Operand[]){__VA_ARGS__}) / sizeof(Operand), 0})

// One that was never bound is unknown. Binding gives NO_OPERAND for NULL and for what is erased.
Operand variable_operand(Compiler *compiler, const Variable *variable);
Operand bind_variable_slot(Compiler *compiler, const Variable *variable);
void alias_variable(Compiler *compiler, const Variable *variable, Operand operand);

// All of these give NO_OPERAND without the monitor, and for NULL or a holding with nothing to it.
Operand holding_operand(Compiler *compiler, const Holding *holding);
Operand bind_holding_slot(Compiler *compiler, const Holding *holding);
void alias_holding(Compiler *compiler, const Holding *holding, Operand operand);

// Moves the claim to a slot of its own, leaving the holding empty unless it is persistent.
Operand take_holding(Compiler *compiler, const Holding *holding);

// Compiles a closure or proof block and makes its value.
void compile_nested(Compiler *compiler, const Ctree *node, Operand result);

// reduce.c

// The term, or a simpler one that has its value here: what the arms around it decide is decided, and a small
// function gives way to its body.
Term *reduce_term(Compiler *compiler, Term *term);

// compile_term.c, compile_operation.c and compile_quantifier.c

Operand compile_term(Compiler *compiler, Term *term, Mode mode);
void compile_pure_body(Compiler *compiler);
void compile_quantifier(Compiler *compiler, Term *quantifier, Mode mode, Operand result);

// An operation that needs all of its operands.
void compile_strict(Compiler *compiler, Term *term, Mode mode, Operand result);
void require_not_false(Compiler *compiler, Operand holds, const char *complaint);

// The mode for a value that goes to `variable`, from code that runs in `mode`.
static inline Mode mode_for(const Variable *variable, Mode mode) {
  return mode == MODE_CONCRETE && variable->kind != VARIABLE_CONCRETE ? MODE_WITNESS : mode;
}

// compile_tree.c, compile_action.c and compile_step.c

void compile_procedure_body(Compiler *compiler);

// `is_step` says whether a concrete action here is a scheduling point.
void compile_action(Compiler *compiler, const Ctree *node, Mode mode, bool is_step);
void compile_steps(Compiler *compiler, Steps steps);

// Checks that the claims of these new holdings are what their assertions say. MONITOR_FRAME does so only if
// not everything was proved, and leaves out contents that take long to compare.
void confirm_holdings(Compiler *compiler, Holdings holdings);

// A loop keeps the pieces of its invariant's claim, without the `exists` and `**` around them, so that a
// round need not build what the next would take apart. `gather_pieces` uses them up from the front.
void scatter_claim(Compiler *compiler, Term *assertion, Operand claim, Operands *pieces);
Operand gather_pieces(Compiler *compiler, Term *assertion, Operands *pieces);

// The claim that a node consumes at this position. In a trusted body there is none, so it is unknown.
Operand take_input(Compiler *compiler, const Ctree *node, size_t position);
Operand bind_output(Compiler *compiler, const Ctree *node, size_t position);

// The passes over finished instructions: peephole.c, liveness.c and link.c.

bool instruction_jumps(const Instruction *instruction);
bool instruction_ends_flow(const Instruction *instruction);
bool instruction_waits(const Instruction *instruction);
void propagate_copies(Compiler *compiler);
void tidy_jumps(Compiler *compiler);
void remove_dead_code(Compiler *compiler);

// Fills in the lists that depend on what is live, and the `packed` of each instruction that can be waited at.
void record_live_slots(Compiler *compiler);
void link_code(Compiler *compiler);
