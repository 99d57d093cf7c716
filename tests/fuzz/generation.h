// What the parts of the generator share. Each `write_` function appends statements and brings the model up
// to date. A fault changes the text and leaves the model as it would have been.
//
// C leaves the order of arguments open, so no call has two that draw random numbers.
#pragma once

#include "base/text.h"
#include "base/vector.h"
#include "fuzz/model.h"
#include "schedule/random.h"

typedef enum {
  FAULT_NONE,
  FAULT_VALUE,
  FAULT_SHARE,
  FAULT_PARTIAL_WRITE,
  FAULT_UNOWNED_READ,
  FAULT_DOUBLE_FREE,
  FAULT_ZERO_DIVISOR,
  FAULT_CONDITION,
  FAULT_LOOP_STEP,
  FAULT_OVERLAP,
  FAULT_BROKEN_INVARIANT,
  FAULT_DOUBLE_RELEASE,
  FAULT_REOPEN,
  FAULT_COUNT,
} Fault;

// Where the jumps to one place meet.
typedef struct {
  const Model *start; // At the start of the function or the loop's body.
  Model met;
} Exit;

typedef struct Loop Loop;

// Those that are allowed here; the others are NULL.
typedef struct {
  Exit *returns;
  int result; // The name that `return` gives a value, or NO_NAME.
  Exit *breaks;
  const Loop *continues;
} Jumps;

typedef struct {
  Arena *arena;
  Random random;
  Text *out;
  Text functions;
  Jumps jumps;
  int depth;
  int fuel; // Statements still to be written.
  int serial;

  Fault fault;
  int fault_site;
  int sites[FAULT_COUNT]; // How many places for each fault have been passed.
} Generator;

// ---- generator.c

int roll(Generator *generator, int bound);
bool one_in(Generator *generator, int odds);
bool injects(Generator *generator, Fault fault);
void write_line(Generator *generator, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *fresh_word(Generator *generator, const char *prefix);
bool has_word(const char *text, const char *word);
int declare_name(Generator *generator, Model *model, NameKind kind);

// A random name that is not hidden and fits, or NO_NAME.
typedef bool NameTest(Model *model, int name);
int pick_name(Generator *generator, Model *model, NameTest *fits);

// Returns false, having written nothing, if the statement is not possible here.
typedef bool Writer(Generator *generator, Model *model);
void write_statements(Generator *generator, Model *model);
void write_scope(Generator *generator, Model *model); // Then ends the scope of the names that they declare.

// ---- generate_assertion.c

typedef enum {
  PHRASE_CREATE,
  PHRASE_CLAIM,
  PHRASE_READ,
  PHRASE_WRITE,
  PHRASE_ADD,
  PHRASE_FREE,
  PHRASE_COUNT,
} Phrase;

// One of the ways to say something of a cell or an alias.
const char *cell_phrase(Generator *generator, const Name *name, Phrase which, const char *value);
const char *claim_phrase(Generator *generator, const Name *name, const char *share, const char *value);
const char *show_share(Generator *generator, int share);
const char *show_worlds(Generator *generator, Worlds worlds, Worlds among);
const char *show_values(Generator *generator, const Model *model, const Name *name); // All are known.
const char *show_targets(Generator *generator, const Model *model, const Name *alias);

// All that the model knows of one cell, or NULL if it owns none of it.
const char *describe_cell(Generator *generator, const Model *model, int cell);

// A line that starts with `keyword` for each cell that is owned and not borrowed.
void describe_cells(Generator *generator, Text *text, const Model *model, const char *keyword);

// ---- generate_expression.c

typedef struct {
  const char *text;
  Amount in[WORLD_COUNT];
} Expression;

typedef enum {
  CONTEXT_CONCRETE,
  CONTEXT_GHOST,
  CONTEXT_INERT, // Concrete, but without actions.
} ExpressionContext;

typedef struct {
  const char *text;
  Worlds may_hold;
  Worlds may_fail;
} Condition;

Expression constant_expression(Generator *generator, int constant);
Expression random_expression(Generator *generator, Model *model, ExpressionContext context);
Condition flag_condition(Generator *generator);
Condition random_condition(Generator *generator, Model *model);

// Declares an integer, which stands for itself in the worlds where `values` is unknown.
int declare_integer(Generator *generator, Model *model, NameKind kind, const Amount *values);

// ---- generate_action.c

bool is_place(Model *model, int name); // A cell or an alias.
bool is_readable(Model *model, int name);
bool is_writable(Model *model, int name);
void write_creation(Generator *generator, Model *model, NameKind kind);
void write_naming(Generator *generator, Model *model, int cell); // Makes its value known.
void write_misuse(Generator *generator, Model *model);           // Nothing, unless it is the fault.
Writer write_allocation, write_alias, write_let, write_store, write_cas, write_free, write_assert,
    write_print;

// ---- generate_control.c

// Perhaps leaves by `return` or `break`, without any action.
void write_inert_jump(Generator *generator, Model *model);
void record_return(Generator *generator, const Model *model, const Expression *result);
Writer write_branch, write_jump, write_loop, write_frame;

// ---- generate_routine.c

typedef struct {
  bool halves;   // May take half of a share.
  bool borrows;  // May borrow what is not borrowed already.
  bool relends;  // May borrow what is.
  bool assigns;  // May take mutable variables.
  bool captures; // Can read those that it does not take.
} Appetite;

// Moves a random part of what `model` owns into the result.
Model split_model(Generator *generator, Model *model, Appetite appetite);

typedef enum {
  ROUTINE_FUNCTION,
  ROUTINE_BLOCK, // Without a contract.
  ROUTINE_CLOSURE,
  ROUTINE_DO,
  ROUTINE_KIND_COUNT,
} RoutineKind;

// Makes a routine that starts from `part`, leaves in that what the caller gets back, and returns the
// expression that runs it. `result` is NULL, or gets the value of a function or a closure.
const char *make_routine(Generator *generator, Model *part, RoutineKind kind, Expression *result);
Writer write_call, write_par, write_spawn;

// ---- generate_sharing.c

Writer write_protection, write_critical_section, write_atomic_block;
