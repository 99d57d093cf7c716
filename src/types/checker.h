// The state that the passes of the type checker share. A module is taken through all of them before the next
// one starts, so whatever it imports is complete.
#pragma once

#include "base/intern.h"
#include "report/diagnostic.h"
#include "types/source_type.h"

enum {
  MAXIMUM_TYPE_SIZE = 5000,        // Nodes in a type, written out without aliases.
  MAXIMUM_TYPE_DEPTH = 250,        // Also of a chain of aliases.
  MAXIMUM_UNFOLDED_SIZE = 1000000, // Nodes in a datatype, with the datatypes of its fields written out too.
};

// How an assertion depends on a part of it. A larger one permits less.
typedef enum {
  POLARITY_GUARDED, // Not at all, or only inside `inv`.
  POLARITY_POSITIVE,
  POLARITY_NEGATIVE,
} Polarity;

// What a declaration does with one of its generics, as a set of these bits.
typedef enum {
  USAGE_STORES = 1 << 0,     // Puts it in a cell or a message, or uses `==` on it anywhere.
  USAGE_QUANTIFIES = 1 << 1, // Quantifies over it, with a negative occurrence.
  USAGE_COMPARES = 1 << 2,   // In concrete code, as are the next two.
  USAGE_PRINTS = 1 << 3,
  USAGE_SWAPS = 1 << 4, // By `cas`.
  USAGE_ONE = 1 << 5,   // Computes this member of its PCM, outside any assertion.
  USAGE_COMPOSABLE = 1 << 6,
  USAGE_OP = 1 << 7,
  USAGE_HOLDS = 1 << 8,              // A value of the datatype can hold one, other than behind an address.
  USAGE_LEFT = 1 << 9,               // ... and does so to the left of `->`.
  USAGE_RUNS_PCM = 1 << 10,          // Computes a member of its PCM in concrete code.
  USAGE_PARAMETRISES = 1 << 11,      // Has it in the type of a protocol's parameter.
  USAGE_PARAMETRISES_LEFT = 1 << 12, // ... and there to the left of `->`.
} Usage;
typedef uint32_t Usages;

// What a type can have inside it, as a set of these bits.
typedef enum {
  PART_SLPROP = 1 << 0,
  PART_GHOST = 1 << 1, // A ghost field, or a ghost type.
  PART_FUNCTION = 1 << 2,
  PART_ADDRESS = 1 << 3,
  PART_PROTOCOL = 1 << 4,
  PART_LEFT_PROTOCOL = 1 << 5, // A protocol to the left of `->`.
} Part;
typedef uint32_t Parts;

typedef struct Summary Summary;
typedef VECTOR(Summary *) Summaries;

typedef enum {
  MENTION_USE,     // A call, a function as a value, or a PCM instance that is chosen by type.
  MENTION_PAYLOAD, // The same in a protocol's `with` clause, on which its other parts do not depend.
  MENTION_TYPE,
  MENTION_HELD, // By a datatype, of one that its values hold other than behind an address.
} MentionKind;

typedef struct {
  Summary *target;
  MentionKind kind;
} Mention;

// What has been found out about one declaration.
struct Summary {
  Declaration *declaration;
  Diagnostics errors;
  Map members;       // Of a struct, from each field's name to its place in `fields.items`.
  bool is_resolving; // Of an alias.

  VECTOR(Mention) mentions;
  Summaries users;        // Those of the same module that mention it.
  uint32_t mention_kinds; // How the last of `users` mentions it, as a set of bits.
  size_t component_size;  // How many declarations share its `component`.
  Summaries *cycle;       // The declarations whose meanings depend on each other, this among them; or NULL.
  uint32_t position;      // Scratch for graph algorithms.
  bool is_queued;

  Usages *usages;       // One for each generic.
  Polarity *polarities; // One for each parameter.
  Polarity payload_polarity;
  Parts parts;            // Of a datatype, whatever its arguments are.
  uint64_t *size_weights; // Of a datatype: its unfolded size is the last, plus so many of each argument.
  bool is_inhabited;
  bool is_uncomputable;
  bool always_communicates; // Every path through the protocol has a message.
};

typedef struct {
  Arena *arena;
  Interner *names;
  SourceType *basic_types[SOURCE_ERROR + 1];
  SourceType *unit;
  Map builtins;    // From a name to its BuiltinRule.
  Map namespaces;  // From a Module to its Namespace.
  Map summaries;   // From a Declaration to its Summary.
  Map free_locals; // From the Signature of a closure type to the Locals that it names from around it.
  Map causes;      // From a Diagnostic to the name of a cause that it may share with others.
  Module *prelude;
  VECTOR(uint32_t) scope_ends; // By the id of a local, the offset at which it goes out of scope.
  uint32_t component_count;
  uint32_t suggestion_count;
  bool has_broken_import; // An earlier module has an error outside the bodies of procedures.

  Module *module;
  Summaries declared; // Of the module, PCM members included; ordered by component once those are known.
  Summary *current;   // The declaration that errors belong to.
} Checker;

static inline Summary *summary_of(const Checker *checker, const Declaration *declaration) {
  return map_get(&checker->summaries, pointer_key(declaration));
}

static inline bool is_rejected(const Summary *summary) {
  return summary->errors.list.count > 0;
}

// Reports an error in the current declaration.
#define REJECT(checker, code, span, ...) report_error(&(checker)->current->errors, code, span, __VA_ARGS__)

// Of the errors in a module that have the same cause, only the first is shown.
static inline void set_cause(Checker *checker, const Diagnostic *error, const char *cause) {
  map_put(checker->arena, &checker->causes, pointer_key(error), intern(checker->names, cause));
}

static inline const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}

static inline Expr *operand_of(const Expr *expr, size_t index) {
  return expr->operands.items[index];
}

static inline bool is_datatype(const Declaration *declaration) {
  return declaration->kind == DECLARATION_STRUCT || declaration->kind == DECLARATION_ENUM;
}

// Whether it is a function that takes steps, as opposed to a part of the logic.
static inline bool is_procedure(const Declaration *declaration) {
  return declaration->kind == DECLARATION_FUNCTION && declaration->signature->kind != FUNCTION_PURE;
}

// The implicit ones included.
static inline size_t parameter_count(const Signature *signature) {
  return signature->parameters.count + signature->implicits.count;
}

// The parameter at one of a call's `positions`.
static inline Local *parameter_at(const Signature *signature, size_t position) {
  size_t count = signature->parameters.count;
  return position < count ? signature->parameters.items[position]
                          : signature->implicits.items[position - count];
}

// The pure built-ins come first.
static inline bool is_action_builtin(Builtin builtin) {
  return builtin > BUILTIN_OLD;
}

const char *builtin_spelling(Builtin builtin);

// Whether every error so far is inside the body of a function that is not pure, where nothing else sees it.
bool has_sound_interface(const Checker *checker);
