// Hash-consed terms. An slprop is a term of type `slprop`.
//
// Every operation is total; where the source language asks for a proof (a zero divisor, an index out of
// bounds, a field of another constructor) the value is unspecified, but is a function of the operands.
// Bound variables are de Bruijn indices, so terms that differ only by renaming are the same term.
//
// `a == b` and `b == a` are one term, and `x == C` for a constructor without fields is TERM_IS.
//
// The constructors simplify. Concrete code is made of these terms too, and the monitor's claims mirror the
// shape of slprops across substitution, so simplification keeps three promises:
//  - It never moves an operand out from under the `&&`, `||`, `==>` or conditional that guards it.
//  - It never mentions a variable that the operands did not.
//  - It never adds, drops, reorders or flattens a `**`, quantifier, `||`, `&&` or wand of slprops. It may
//    only pick the arm of a conditional, apply a `fun`, expand an inline function, and compute a `payload`.
#pragma once

#include "base/map.h"
#include "logic/declaration.h"
#include "logic/type.h"

#include <gmp.h>

// Operands are listed in order.
typedef enum {
  // Leaves.
  TERM_VARIABLE,  // `variable`
  TERM_BOUND,     // `index`
  TERM_BOOLEAN,   // `boolean`
  TERM_NUMBER,    // `number`, an `int` or a `perm`
  TERM_STRING,    // `string`
  TERM_NULL,      // Of an address type.
  TERM_ARBITRARY, // One fixed value of its type, about which nothing is known.

  // Booleans. `a != b`, `a > b` and `a >= b` are written with these.
  TERM_NOT,
  TERM_AND, // Two operands, as for OR and IMPLIES.
  TERM_OR,
  TERM_IMPLIES,
  TERM_EQUAL, // At any type. Sequences, sets and maps are equal when their contents are.
  TERM_LESS,
  TERM_LESS_EQUAL,
  TERM_IF, // condition, then, else; at any type, `slprop` included

  // Numbers: both operands are `int` or both are `perm`. Division of integers is Euclidean.
  TERM_ADD,
  TERM_SUBTRACT,
  TERM_MULTIPLY,
  TERM_DIVIDE,
  TERM_REMAINDER,
  TERM_TO_PERM, // An `int` as a `perm`.

  // Datatypes.
  TERM_CONSTRUCT, // `constructor`: fields...
  TERM_IS,        // `constructor`: value
  TERM_FIELD,     // `constructor`, `index`: value
  TERM_RANK,      // value: a natural number that is smaller for each field of datatype type

  // Sequences, with strings and arrays where noted.
  TERM_SEQUENCE,  // elements...
  TERM_LENGTH,    // Of a sequence or an array; of a set or a map, the number of elements.
  TERM_INDEX,     // sequence, index; or map, key
  TERM_SLICE,     // sequence or array, from, to
  TERM_CONCAT,    // Two sequences or two strings.
  TERM_UPDATE,    // sequence, index, value; or map, key, value (which adds the key)
  TERM_IS_PREFIX, // prefix, whole
  TERM_REPEAT,    // count, element
  TERM_COUNT,     // sequence, element: how often it occurs

  // Finite sets and maps.
  TERM_EMPTY,    // The empty set or map.
  TERM_CONTAINS, // set, element; or map, key; or string, substring
  TERM_INSERT,   // set, element
  TERM_REMOVE,   // set, element; or map, key
  TERM_UNION,
  TERM_INTERSECTION,
  TERM_DIFFERENCE,
  TERM_IS_SUBSET,
  TERM_KEYS, // map

  // Functions and binders. The quantifiers bind one variable, and are booleans or slprops as their body is.
  TERM_CALL,   // `function`, `type_arguments`: arguments...
  TERM_LAMBDA, // body. The last parameter has index 0.
  TERM_APPLY,  // function, arguments...
  TERM_FORALL, // `bound_type`: body
  TERM_EXISTS, // `bound_type`: body

  // PCMs. At a datatype with an instance, the first three become calls of its functions.
  TERM_ONE,
  TERM_COMPOSABLE,
  TERM_OP,
  TERM_INCLUDED, // part, whole

  // Protocols. A finished one is its own dual, accepts nothing, steps to itself and has payload `emp`.
  TERM_FINISHED,
  TERM_STATE, // `state`, `type_arguments`: arguments...
  TERM_DUAL,
  TERM_DONE,
  TERM_SENDING,
  TERM_RECEIVING,
  TERM_ACCEPTS, // protocol, message
  TERM_STEP,    // protocol, message
  TERM_PAYLOAD, // protocol, message; an slprop

  // Slprops. `emp` is `pure(true)`, and `b ==> A` is `if b { A } else { emp }`.
  TERM_PURE,        // boolean
  TERM_POINTS_TO,   // address, share, value. The share of a PCM cell is 1.
  TERM_ALLOCATED,   // array
  TERM_STAR,        // Two or more conjuncts.
  TERM_WAND,        // premise, conclusion
  TERM_CONJUNCTION, // Two slprops.
  TERM_DISJUNCTION, // Two slprops.
  TERM_INVARIANT,   // name, slprop
  TERM_OBSERVED,    // monotonic address, function from its contents to `bool`
} TermKind;

struct Term {
  TermKind kind;
  uint32_t id; // Dense, in order of creation, and greater than the id of every operand.
  Type *type;
  uint32_t size;        // Nodes as a tree, saturating.
  uint32_t depth;       // Height as a tree.
  uint32_t loose_bound; // How many binders it needs around it; 0 when it is closed.
  uint32_t loose_mask;  // Bit `i` is clear only if bound variable `i` is not loose in it.
  bool has_variables;   // Mentions a TERM_VARIABLE.
  bool has_unknowns;    // Mentions a VARIABLE_UNKNOWN.
  bool has_quantifiers; // Mentions a boolean quantifier or TERM_INCLUDED, not looking through calls.
  bool has_type_parameters;
  uint32_t index;
  union {
    Variable *variable;
    bool boolean;
    mpq_srcptr number;
    struct {
      const char *bytes;
      size_t length;
    } string;
    Constructor *constructor;
    Function *function;
    ProtocolState *state;
    Type *bound_type;
  };
  const char *bound_name; // A hint for printing a quantifier or `fun`; not part of the term's identity.
  const char *alias;      // Likewise, for a TERM_FIELD; see `term_set_alias`.
  Types type_arguments;
  Terms operands;
};

// A temporary vector for the constructors, which copy it: `TERMS(a, b)`.
#define TERMS(...) ((Terms){(Term *[]){__VA_ARGS__}, sizeof((Term *[]){__VA_ARGS__}) / sizeof(Term *), 0})
#define TYPES(...) ((Types){(Type *[]){__VA_ARGS__}, sizeof((Type *[]){__VA_ARGS__}) / sizeof(Type *), 0})

Term *term_boolean(Logic *logic, bool value);
Term *term_integer(Logic *logic, long value);
Term *term_fraction(Logic *logic, long numerator, unsigned long denominator);
Term *term_number(Logic *logic, Type *type, mpq_srcptr value);
Term *term_string(Logic *logic, const char *bytes, size_t length);
Term *term_unit(Logic *logic);
Term *term_emp(Logic *logic);

// For the kinds without operands whose type says the rest: NULL, ARBITRARY, EMPTY, ONE and FINISHED.
Term *term_constant(Logic *logic, TermKind kind, Type *type);

// For every kind that has only operands, whose types determine its own.
Term *term_make(Logic *logic, TermKind kind, Terms operands);
Term *term_unary(Logic *logic, TermKind kind, Term *operand);
Term *term_binary(Logic *logic, TermKind kind, Term *left, Term *right);

Term *term_not(Logic *logic, Term *operand);
Term *term_and(Logic *logic, Term *left, Term *right);
Term *term_or(Logic *logic, Term *left, Term *right);
Term *term_implies(Logic *logic, Term *left, Term *right);
Term *term_equal(Logic *logic, Term *left, Term *right);
Term *term_if(Logic *logic, Term *condition, Term *then, Term *otherwise);
Term *term_points_to(Logic *logic, Term *address, Term *share, Term *value);

// `emp` for no conjuncts, and the conjunct itself for one.
Term *term_star(Logic *logic, Terms conjuncts);

Term *term_sequence(Logic *logic, Type *element, Terms elements);
Term *term_tuple(Logic *logic, Terms components);
Term *term_construct(Logic *logic, Type *type, Constructor *constructor, Terms fields);
Term *term_is(Logic *logic, Constructor *constructor, Term *value);
Term *term_field(Logic *logic, Constructor *constructor, size_t index, Term *value);
Term *term_call(Logic *logic, Function *function, Types type_arguments, Terms arguments);
Term *term_state(Logic *logic, ProtocolState *state, Types type_arguments, Terms arguments);

// These bind the given variables of `body`. `kind` is TERM_FORALL or TERM_EXISTS; the first variable is
// outermost, and none gives `body` itself.
Term *term_quantify(Logic *logic, TermKind kind, Variables variables, Term *body);
Term *term_lambda(Logic *logic, Variables parameters, Term *body);

// The body of a quantifier, with `value` for its variable.
Term *term_open(Logic *logic, Term *quantifier, Term *value);

// The same operation on other operands of the same types, simplified.
Term *term_rebuild(Logic *logic, Term *term, Terms operands);

// A simultaneous replacement of variables by closed terms, and of type parameters by types.
// A zeroed one changes nothing.
typedef struct {
  Map values; // From a variable's id to a Term.
  TypeParameters type_parameters;
  Types type_arguments;
} Substitution;

void substitution_add(Logic *logic, Substitution *substitution, Variable *variable, Term *value);
Term *term_substitute(Logic *logic, Term *term, const Substitution *substitution);
Term *term_replace(Logic *logic, Term *term, Variables variables, Terms values);

// A part of a function's declaration (`body`, `requires` or `ensures`) at the arguments of `call`, with
// `call` for the result.
Term *term_instantiate(Logic *logic, Term *call, Term *part);

// Each free variable once, in order of first occurrence.
Variables term_variables(Arena *arena, Term *term);
bool term_mentions(Term *term, const Variable *variable);

// Whether an slprop is built from booleans, `inv`, `observed` and persistent predicates only, under any
// connective but the wand and `forall`.
bool term_is_persistent(Term *slprop);

// A boolean that implies that two terms of one type are equal. It is `left == right` for plain data, but
// looks inside slprops, `fun`s and the data that holds them: operands are compared pairwise, bodies for
// every value of their bound variables, a conditional arm by arm, and the conjuncts of a `**` in any order.
// `*reorders` is set, if given, when the result allows some `**` to be out of order.
Term *term_congruence(Logic *logic, Term *left, Term *right, bool *reorders);

// From now on a field of a variable, or a variable with no name, is shown by the name that a pattern gave it.
// Other terms are left alone.
void term_set_alias(Term *term, const char *name);

// In source syntax, on one line, shortened with an ellipsis when it is very long.
const char *term_show(Arena *arena, Term *term);

// Lets the caller choose what the parts of a term are called.
typedef struct Namer {
  const char *(*name)(struct Namer *namer, Term *closed);    // NULL to show the term as usual.
  bool (*hides_value)(struct Namer *namer, Term *points_to); // Whether to show it as `r |-> _`.
} Namer;
const char *term_show_named(Arena *arena, Term *term, Namer *namer);

// A boolean, number or string constant, or `null`. Two different ones have different values.
static inline bool term_is_literal(Term *term) {
  return term->kind >= TERM_BOOLEAN && term->kind <= TERM_NULL;
}

static inline Term *term_operand(Term *term, size_t index) {
  return term->operands.items[index];
}

static inline bool term_is_true(Term *term) {
  return term->kind == TERM_BOOLEAN && term->boolean;
}

static inline bool term_is_false(Term *term) {
  return term->kind == TERM_BOOLEAN && !term->boolean;
}

static inline bool term_is_emp(Term *term) {
  return term->kind == TERM_PURE && term_is_true(term_operand(term, 0));
}
