// What the files of the bridge to Z3 share.
//
// Integers, permissions, booleans and datatypes are Z3's own. Every other type is an uninterpreted sort whose
// operations are described by axioms with explicit patterns. The bridge is sound because each axiom holds
// when every sort is read as the set of values of its type.
//
// A term is translated once per scope. Translating it asserts, in that same scope, what is known about the
// symbols that it mentions, so a query that has no sequences in it has no axioms about them either.
#pragma once

#include "base/intern.h"
#include "base/trie.h"
#include "logic/smt.h"

#include <z3.h>

typedef VECTOR(Z3_ast) Formulas;

// A temporary vector, like TERMS.
#define FORMULAS(...)                                                                                        \
  ((Formulas){(Z3_ast[]){__VA_ARGS__}, sizeof((Z3_ast[]){__VA_ARGS__}) / sizeof(Z3_ast), 0})

// Terms to come back to, newest first.
typedef const struct Deferred Deferred;
struct Deferred {
  Deferred *earlier;
  Term *term;
  Z3_ast formula;
  Z3_func_decl symbol; // For an argument: what it is passed to, and where.
  size_t position;
};

// What Z3's assertion stack holds. Every part is persistent, so a copy is a snapshot.
typedef struct {
  Facts *facts;
  Trie *translations; // By term id.
  Trie *definitions;  // A term that the facts equate with a variable, by the variable's id.
  Trie *
      guarded_definitions; // The same where that is only under a condition, by the id of the variable's term.
  Trie *increments;        // Conditionals as sums, by id.
  Trie *degrees;           // Of numeric terms, by id.
  Trie *marks;             // See `smt_mark`.
  Deferred *theories;      // Terms that stand for the types at which a theory is in use.
  Deferred *calls;         // Those that ran out of fuel.
  Deferred *arguments;     // Collections that are passed to an uninterpreted symbol.
  Deferred *quantifiers;   // Closed ones, each with the boolean constant that names it.
  Deferred *products;      // Closed ones, of two integers that are not numerals.
  bool is_nonlinear;
  bool wants_witnesses; // Some quantifier may need an instance that no pattern finds.
} Scope;

// A term whose meaning is still to be asserted. The queue keeps long chains of definitions off the C stack.
typedef struct Pending {
  void (*describe)(Smt *smt, Term *term);
  Term *term;
  uint32_t depth;
} Pending;

typedef struct Watchdog Watchdog;

struct Smt {
  Logic *logic;
  Arena *arena;
  Z3_context z3;
  Z3_solver solver;
  Watchdog *watchdog;
  bool has_failed;      // Z3 reported an error. Formulas may be NULL, and the current query proves nothing.
  bool was_interrupted; // `solver` ran out of budget during the current query.

  // These last as long as the context.
  Interner keys;
  Map sorts;          // By type id.
  Map constructors;   // By the id of a datatype instance and the constructor's index.
  Map symbols;        // By interned key.
  Map constants;      // By variable id.
  Map bound;          // The ids of the variables that stand for bound ones.
  Map bound_formulas; // The constants of those variables.
  Map operations;     // A TypedOperation for each symbol of a theory.
  Map equalities;     // The symbols of `smt_same`.
  Map names;          // For closed parts of patterns, by formula.
  Map extensional;    // By type id.
  Map openness;       // By term id.
  Map openings;       // By the id of a quantifier.
  Map placeholders;   // By position and type id.
  int name_count;

  Viewpoint viewpoint;
  Scope scope;
  VECTOR(Scope) saved; // One for each level of Z3's stack.

  // These last for one fact or goal.
  VECTOR(Pending) pending;
  uint32_t depth; // How many recursive definitions were unfolded to reach the current term.
  uint32_t computed_calls;
  uint32_t unfoldings;     // Of every kind.
  uint32_t inlining_depth; // Of definitions under a quantifier.
  bool is_in_quantifier;   // In one of the program's, as opposed to an axiom.
  Formulas hints;          // Further places to look for the triggers of the enclosing quantifiers.
};

// Z3 stops instantiating when the weights along a chain of instances add up to WEIGHT_LIMIT, so a heavy
// quantifier may feed itself only a few times.
enum {
  WEIGHT_LIGHT = 1,
  WEIGHT_OFFSET = 10, // For what moves an index.
  WEIGHT_MEDIUM = 25,
  WEIGHT_HEAVY = 66,
  WEIGHT_LIMIT = 250,
};

// ---- smt_engine.c

typedef enum {
  ENGINE_PATTERNS,  // The incremental one.
  ENGINE_NONLINEAR, // Tries harder on products.
  ENGINE_MODELS,    // Also instantiates the program's quantifiers from candidate models.
} Engine;

typedef enum {
  ANSWER_UNSATISFIABLE,
  ANSWER_SATISFIABLE,
  ANSWER_UNKNOWN, // Z3 had nothing more to try, or failed.
  ANSWER_EXHAUSTED,
} Answer;

Z3_context smt_start_z3(void);

// The caller holds one reference. A copy has the assertions of `smt->solver`.
Z3_solver smt_create_solver(Smt *smt, Engine engine);
Z3_solver smt_copy_solver(Smt *smt, Engine engine);

Answer smt_check(Smt *smt, Z3_solver solver, uint64_t budget);

// ---- smt_watchdog.c

enum {
  SHORTEST_TIMEOUT_MS = 3000
};

Watchdog *watchdog_create(Arena *arena, Z3_context z3);
void watchdog_destroy(Watchdog *watchdog);

// Interrupts `solver` unless disarmed in time. Disarming returns whether it was too late.
void watchdog_arm(Watchdog *watchdog, Z3_solver solver, uint64_t milliseconds);
bool watchdog_disarm(Watchdog *watchdog);

// ---- smt_formula.c: building and asserting. Once `has_failed` is set these do nothing and return NULL.

typedef enum {
  OPERATOR_NOT,
  OPERATOR_AND,
  OPERATOR_OR,
  OPERATOR_IMPLIES,
  OPERATOR_IF,
  OPERATOR_EQUAL,
  OPERATOR_LESS,
  OPERATOR_LESS_EQUAL,
  OPERATOR_ADD,
  OPERATOR_SUBTRACT,
  OPERATOR_MULTIPLY,
  OPERATOR_DIVIDE,
  OPERATOR_REMAINDER,
  OPERATOR_TO_REAL,
} Operator;

Z3_ast smt_operate(Smt *smt, Operator operation, Formulas operands);
Z3_ast smt_apply(Smt *smt, Z3_func_decl symbol, Formulas arguments);
Z3_ast smt_integer(Smt *smt, long value);
Z3_ast smt_fresh_constant(Smt *smt, Type *type);
Z3_symbol smt_fresh_name(Smt *smt);

// Returns a result of Z3's, noting a failure.
Z3_ast smt_checked(Smt *smt, Z3_ast formula);

#define SMT(operation, ...) smt_operate(smt, OPERATOR_##operation, FORMULAS(__VA_ARGS__))

// The one uninterpreted symbol with this identity and signature. `owner` and `number` are only compared.
Z3_func_decl smt_symbol(Smt *smt, const void *owner, size_t number, Types type_arguments, Types parameters,
                        Type *result);

// A quantifier is instantiated wherever all the terms of one of its triggers occur.
typedef VECTOR(Formulas) Triggers;

// Only quantifiers that come from the program, and whose names say so, are instantiated from models.
#define PROGRAM_QUANTIFIER "program"

typedef struct {
  Formulas variables; // Constants, which become bound.
  Triggers triggers;
  Z3_ast body;
  unsigned weight;
  const char *name; // For Z3's profiles, or NULL.
} Universal;

Z3_ast smt_universal(Smt *smt, Universal universal);
void smt_assert(Smt *smt, Z3_ast formula);

// Asserts `body` for all values of `variables`, of which there may be none.
void smt_assert_for_all(Smt *smt, Formulas variables, Z3_ast trigger, unsigned weight, Z3_ast body);

// Marks last until the scope ends. `smt_mark` returns whether the mark is new.
bool smt_mark(Smt *smt, const void *owner, size_t number);
bool smt_is_marked(Smt *smt, const void *owner, size_t number);

void smt_defer(Smt *smt, Deferred **list, struct Deferred item);

// ---- smt_sort.c

typedef struct {
  Z3_func_decl make;
  Z3_func_decl test;
  Z3_func_decl *fields;
} ConstructorSymbols;

Z3_sort smt_sort(Smt *smt, Type *type);
const ConstructorSymbols *smt_constructor(Smt *smt, Type *data, const Constructor *constructor);

// False for an instance that had to be left uninterpreted.
bool smt_is_datatype(Smt *smt, Type *type);

// Strings are sequences of integers here; every other type is itself.
Type *smt_representation(Smt *smt, Type *type);

// ---- smt_term.c

// `term` has no loose de Bruijn index.
Z3_ast smt_translate(Smt *smt, Term *term);
Formulas smt_translate_all(Smt *smt, Terms terms);

// An uninterpreted symbol, applied to terms.
Z3_ast smt_opaque(Smt *smt, const void *owner, size_t number, Types type_arguments, Terms arguments,
                  Type *result);

// Binders are opened with variables from here. A term is open when it mentions one.
Variable *smt_bound_variable(Smt *smt, Type *type);
bool smt_is_open(Smt *smt, Term *term);

// The one bound variable for a position and a type.
Term *smt_placeholder(Smt *smt, size_t position, Type *type);

// A call or a state, with placeholders for its arguments.
Term *smt_generalize(Smt *smt, Term *term);

void smt_describe_later(Smt *smt, void (*describe)(Smt *smt, Term *term), Term *term);
void smt_describe_pending(Smt *smt);

// ---- smt_axiom.c: theories as tables of operations and axioms.
//
// In a signature or an axiom a letter gives a type: `s`, `t` and `u` are the theory's own; `x` and `y` its
// first type argument, and `v` its second; `i`, `j` and `k` are integers. A signature may also use `B` for
// `bool`, `P` for `slprop` and `K` for a set of the first type argument.

typedef struct {
  const char *name;
  const char *parameters;
  char result;
} Operation;

typedef struct {
  const char *name;
  Type *type;
} TypedOperation;

// Axioms are S-expressions whose letters are universally quantified. One is asserted once every operation
// that is named in `needs` or in its first trigger is in use at the type. `|` separates triggers.
typedef struct {
  const char *triggers;       // Or NULL.
  const char *later_triggers; // Or NULL. They are added when a first attempt has failed.
  const char *body;
  unsigned weight;   // WEIGHT_LIGHT if it is left out.
  const char *needs; // Or NULL.
} Axiom;

typedef struct {
  const Operation *operations;
  size_t operation_count;
  const Axiom *axioms;
  size_t axiom_count;
} Theory;

#define THEORY(operations, axioms)                                                                           \
  { operations, ARRAY_LENGTH(operations), axioms, ARRAY_LENGTH(axioms) }

extern const Theory sequence_theory, array_theory, set_theory, map_theory, protocol_theory, pcm_theory;

// Applies an operation of the theory of `type`.
Z3_ast smt_operation(Smt *smt, Type *type, const char *name, Formulas arguments);

// Adds the later triggers of the axioms in scope. Returns whether there were any.
bool smt_add_later_triggers(Smt *smt);

// Like `smt_operation`, but without putting the operation in use: for a trigger, or to read a model.
Z3_ast smt_mention(Smt *smt, Type *type, const char *name, Formulas arguments);

// ---- smt_arithmetic.c

Z3_ast smt_product(Smt *smt, Term *product);
Z3_ast smt_division(Smt *smt, Term *term); // A quotient or a remainder.

// ---- smt_increment.c

void smt_note_guarded_definition(Smt *smt, Term *fact);

// Asserts that `formula`, the translation of `conditional`, is a sum, if its arms only add to one value.
void smt_restate_conditional(Smt *smt, Term *conditional, Z3_ast formula);

// ---- smt_sequence.c

Z3_ast smt_count(Smt *smt, Term *count);
Z3_ast smt_sequence_literal(Smt *smt, Term *literal);
Z3_ast smt_string_literal(Smt *smt, Term *literal);

// ---- smt_datatype.c

// Equality that Z3 can also prove by comparing contents.
Z3_ast smt_same(Smt *smt, Type *type, Z3_ast left, Z3_ast right);
bool smt_is_extensional(Smt *smt, Type *type);
Z3_ast smt_rank(Smt *smt, Type *type, Z3_ast value);

// Offers extensionality for recent pairs of `scope.arguments`. Returns whether there were new ones.
bool smt_compare_arguments(Smt *smt);

// ---- smt_function.c

Z3_ast smt_call(Smt *smt, Term *call);

// Counts one unfolding of a definition against the limit for a fact or goal.
bool smt_may_unfold(Smt *smt);

// Unfolds the calls that ran out of fuel, `levels` deep. Returns whether there were any.
bool smt_unfold_further(Smt *smt, unsigned levels);

// A `fun`, or a quantifier over an slprop.
Z3_ast smt_binder(Smt *smt, Term *binder);

// ---- smt_compute.c

// The value of `term` under the facts in scope, or NULL if that is not plain or takes too long to find.
Term *smt_compute(Smt *smt, Term *term);

// Whether `term` is a number that is too long to go on multiplying.
bool smt_is_huge(Term *term);

void smt_note_definition(Smt *smt, Term *fact);

// ---- smt_protocol.c

Z3_ast smt_state(Smt *smt, Term *state);

// ---- smt_pcm.c

Z3_ast smt_pcm_operation(Smt *smt, const char *name, Term *term);
Z3_ast smt_included(Smt *smt, Term *included);

// Asserts the laws of the instance that `call` belongs to, if abstraction hides its definition.
void smt_reveal_laws(Smt *smt, Term *call);

// The function of a datatype's instance for the operation called `name`.
Function *smt_instance_function(const Pcm *pcm, const char *name);

// ---- smt_quantifier.c

Z3_ast smt_quantifier(Smt *smt, Term *quantifier);

// Asserts other forms of the closed quantifiers, which have other triggers. Returns whether there were any.
bool smt_restate_quantifiers(Smt *smt);

// ---- smt_trigger.c

// Gives `universal` triggers from its body and from `hints`, if it can.
void smt_choose_triggers(Smt *smt, Universal *universal, Formulas hints);

// ---- smt_instance.c

// Changes variables so that an argument such as `i + 1` becomes a variable. Returns whether there was one.
bool smt_shift_variables(Smt *smt, Universal *universal);

// Narrows `universal` to the instances that the equations in its body suggest. Returns whether there were
// any.
bool smt_solve_variables(Smt *smt, Universal *universal);

// The body at the ends of the range of its one variable, which may be mentioned by no term that is a trigger.
Formulas smt_instances_at_bounds(Smt *smt, const Universal *universal);

// ---- smt_model.c

// Conditions under which the value of `shown` is easy to read.
Z3_ast smt_smallness(Smt *smt, Term *shown, long limit);

bool smt_is_false_in(Smt *smt, Z3_model model, Z3_ast formula);

// In source syntax, or NULL.
const char *smt_show_value(Smt *smt, Arena *arena, Z3_model model, Type *type, Z3_ast value);
