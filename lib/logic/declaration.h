// What terms refer to by name: variables, datatypes, pure functions, predicates and protocol states.
// The embedding program fills these in, and has checked termination and positivity before a proof uses them.
#pragma once

#include "logic/logic.h"

// Identifies a module, so that abstract definitions are visible only at home.
typedef uint32_t ModuleId;

struct TypeParameter {
  const char *name;
  bool is_pcm; // The PCM laws are known for it.
};

typedef enum {
  VARIABLE_CONCRETE,
  VARIABLE_GHOST,   // Has a value only under the monitor.
  VARIABLE_UNKNOWN, // A witness that the prover is looking for. Never part of a tree.
} VariableKind;

// How a variable got its value, for messages.
typedef enum {
  ORIGIN_DECLARED,   // It is a parameter or a binder.
  ORIGIN_RESULT,     // Of the call or action at `span`.
  ORIGIN_DEFINITION, // It abbreviates `source`.
  ORIGIN_WITNESS,    // Of an existential that was gained at `span`.
  ORIGIN_SIDE,       // It says whether the left side holds, of a disjunction that was gained at `span`.
  ORIGIN_ROUND,      // It has a new value at the start of each round of a loop.
  ORIGIN_LOOP_EXIT,  // It numbers the way out that the loop at `span` took.
} VariableOrigin;

// Bound at most once, so a variable names one value. Made by `variable_create`.
struct Variable {
  const char *name; // For people only; NULL for an intermediate value.
  Type *type;
  VariableKind kind;
  uint32_t id; // Dense, in order of creation.
  Term *term;  // The variable as a term.
  Span span;   // Where its value comes from, if that is known.
  VariableOrigin origin;
  Term
      *source; // Of a definition, its value. Otherwise the address of the cell that it was found in, or NULL.
};

Variable *variable_create(Logic *logic, const char *name, Type *type, VariableKind kind);

typedef struct {
  const char *name; // NULL in a tuple or an enum.
  Type *type;       // Over the datatype's parameters.
  bool is_ghost;
} Field;

struct Constructor {
  const char *name;
  Datatype *datatype;
  uint32_t index;
  VECTOR(Field) fields;
};

// The three functions take the datatype's own type arguments.
typedef struct {
  Function *one;
  Function *composable;
  Function *op;
} Pcm;

typedef enum {
  DATATYPE_TUPLE,
  DATATYPE_STRUCT,
  DATATYPE_ENUM
} DatatypeKind;

struct Datatype {
  const char *name;
  DatatypeKind kind;
  TypeParameters parameters;
  VECTOR(Constructor *) constructors;
  const Pcm *pcm; // Or NULL.
};

// Where the parts of an assertion were written. Terms are shared and so have no spans of their own. An
// outline has one child for each operand of a `**`, `||` or `&&`, and for each arm of a conditional;
// existentials are passed over. Substitution can fold a conditional away, so readers check the count.
typedef struct Outline {
  Span span;
  VECTOR(const struct Outline *) children;
} Outline;

// A pure function or, when the result is `slprop`, a predicate. It is total: where `requires` is false its
// value is unspecified, and neither `body` nor `ensures` is known.
struct Function {
  const char *name;
  Span span;
  ModuleId module;
  TypeParameters type_parameters;
  Variables parameters;
  Variable *result;
  Term *precondition;  // Boolean, or NULL.
  Term *postcondition; // Boolean, over the parameters and `result`, or NULL.
  Term *body;
  const Outline *outline; // Of a predicate's body, or NULL.
  uint32_t component;     // Its place in the call graph: it mentions only components up to its own.
  bool is_recursive;
  bool is_abstract;   // The body is hidden outside `module`.
  bool is_persistent; // A predicate that is checked to be duplicable.
  bool is_inline;     // `term_call` gives the body. Such a function has no `requires` and is not recursive.
};

// A protocol that waits at one message, with fixed steps to come. Its parameters are the variables that
// those steps use. The three terms are over the parameters and `message`.
struct ProtocolState {
  const char *protocol; // The name of the protocol that declares the message.
  Span span;            // The `send` or `recv` step.
  Span where_span;      // Its `where` clause, if it has one.
  uint32_t id;
  bool is_send;
  const char *start_of; // If it is some `protocol(parameters...)` itself, the name to show it by; else NULL.
  TypeParameters type_parameters;
  Variables parameters;
  Variable *message;
  Term *accepts;
  Term *payload;
  Term *next;

  // For people only.
  Term *matches; // The part of `accepts` that is the step's pattern.
  Term *example; // That pattern as a value, over variables with the pattern's names.
};
