// The inside of a Logic, and the constructors that work on raw shapes. Private to lib/logic.
#pragma once

#include "logic/term.h"

enum {
  MAX_TYPE_SIZE = 10000,
  MAX_TERM_DEPTH = 20000,
  MAX_TERM_COUNT = 4000000,
  // Applying a `fun` substitutes, which may apply another. These bound one outermost substitution.
  MAX_REWRITE_NESTING = 500,
  MAX_REWRITE_STEPS = 20000000,
};

typedef struct {
  uint64_t hash;
  const void *item;
} UniqueSlot;

// A set of types or of terms, found by contents. A zeroed one is empty.
typedef struct {
  UniqueSlot *slots;
  size_t count;
  size_t capacity;
} UniqueTable;

typedef bool SameContents(const void *item, const void *shape);

// The slot of the item with the contents of `shape`. If its item is NULL, the caller may add one there.
UniqueSlot *unique_find(UniqueTable *table, uint64_t hash, const void *shape, SameContents *same);
void unique_add(UniqueTable *table, UniqueSlot *slot, uint64_t hash, const void *item);

static inline uint64_t hash_combine(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
  return hash ^ hash >> 29;
}

static inline uint32_t saturating_add(uint32_t left, uint32_t right) {
  return left > UINT32_MAX - right ? UINT32_MAX : left + right;
}

struct Logic {
  Arena *arena;
  UniqueTable types;
  UniqueTable terms;
  Map facts;           // From the ids of a list and of one more fact to the longer list.
  Map tuple_datatypes; // By number of components.
  Type *basic_types[TYPE_CLOSURE + 1];
  Term *booleans[2];
  uint32_t variable_count;
  uint32_t rewrite_nesting;
  uint32_t rewrite_steps;
  bool is_exhausted;
};

// A shape is a temporary Term of which only these are filled in: the kind, the type, `index`, the union,
// `bound_name` and the two vectors. `term_build` simplifies it, and `term_intern` takes it as it is.
Term *term_build(Logic *logic, Term *shape);
Term *term_intern(Logic *logic, Term *shape);

// Whether two terms with operands are the same operation, at the same type and on as many operands.
bool term_same_head(Term *left, Term *right);
uint64_t term_head_hash(Term *term);

// How many variables the term binds in its operand.
uint32_t term_binder_count(Term *term);

// A quantifier over the innermost loose variable of `body`.
Term *term_bind(Logic *logic, TermKind kind, Type *bound_type, const char *name, Term *body);

// The body of a quantifier or `fun` at one value for each of its variables. Both may have loose variables.
Term *term_beta(Logic *logic, Term *binder, Terms values);

// A part of a protocol state's declaration at the arguments of the TERM_STATE `state`, and at `message`.
Term *term_instantiate_state(Logic *logic, Term *state, Term *message, Term *part);
