// Claims, the run-time evidence of slprops, and closures. These are the OBJECT_OPAQUE values. Both are
// immutable, and hold `object.count` values; `object.variant` is an OpaqueKind.
//
// A claim has the shape of its assertion. A conditional is the claim of its live arm, and `pure`, `inv`
// and `observed` are CLAIM_EMPTY, which is also what a holding is once it has been used up.
//
// There are two exceptions, where the image `saves_claims`. A points-to stands for an existential around it
// whose witness is its value. And in a run, which has no other use for it, a write changes the points-to that
// it uses up into the one that it gives.
#pragma once

#include "memory/heap.h"

typedef enum {
  OPAQUE_CLOSURE,    // A Closure. All the others are Claims, with these `parts`:
  CLAIM_POINTS_TO,   // address, share, value. The value of an array is unknown except under MONITOR_FULL.
  CLAIM_ALLOCATED,   // array
  CLAIM_STAR,        // claims...
  CLAIM_EXISTS,      // witness, claim
  CLAIM_DISJUNCTION, // whether it is the left side, claim
  CLAIM_CONJUNCTION, // footprint, left, right. The sides overlap, so only the footprint counts as owned.
  CLAIM_PREDICATE,   // body, which predicate, arguments... Only when `reorders_stars`; else it is the body.
  CLAIM_PROOF,       // captured claim, closure, the arguments given so far... A wand or a `forall`.
} OpaqueKind;

typedef struct {
  Object object;
  Value parts[];
} Claim;

// A function, a procedure or an slprop, with the values of its free variables.
typedef struct {
  Object object;
  struct Code *code;
  Value captures[];
} Closure;

#define CLAIM_EMPTY VALUE_UNKNOWN

// Stands where the monitor lost track. It serves for any assertion, and each use is counted.
#define CLAIM_UNKNOWN VALUE_NULL

// Positions in `parts`.
enum {
  POINTS_TO_ADDRESS,
  POINTS_TO_SHARE,
  POINTS_TO_VALUE,
};
enum {
  CHOICE_MADE, // Of an existential or a disjunction.
  CHOICE_BODY,
};
enum {
  PREDICATE_BODY,
  PREDICATE_MARK,
  PREDICATE_ARGUMENTS,
};
enum {
  PROOF_FOOTPRINT,
  PROOF_BLOCK,
  PROOF_ARGUMENTS,
};

static inline bool claim_is_unknown(Value claim) {
  return value_same(claim, CLAIM_UNKNOWN);
}

// The claim if it is of this kind, and otherwise NULL.
static inline const Claim *claim_as(Value value, OpaqueKind kind) {
  const Claim *claim = value_object(value);
  return value_is_object(value) && claim->object.variant == kind ? claim : NULL;
}

// The cell that a CLAIM_POINTS_TO or CLAIM_ALLOCATED is about.
static inline Cell *claimed_cell(Value claim) {
  return cell_of(((const Claim *)value_object(claim))->parts[POINTS_TO_ADDRESS]);
}

// The caller fills in the parts before anything else sees them.
Claim *claim_create(OpaqueKind kind, size_t count);
Value claim_make(OpaqueKind kind, const Value *parts, size_t count);
Value claim_points_to(Value address, Value share, Value value);
Closure *closure_create(struct Code *code, size_t count);

// A growing list in collected memory. A zeroed one is empty.
typedef struct {
  Value *items;
  size_t count;
  size_t capacity;
} Values;

void values_push(Values *values, Value value);

// Room for one more item in a list that is in collected memory.
void *list_grow(void *items, size_t count, size_t *capacity, size_t item_size);

// VECTOR_PUSH for any such list.
#define LIST_PUSH(list, item)                                                                                \
  do {                                                                                                       \
    if ((list).count == (list).capacity)                                                                     \
      (list).items = list_grow((list).items, (list).count, &(list).capacity, sizeof *(list).items);          \
    (list).items[(list).count++] = (item);                                                                   \
  } while (0)

// Appends the claims inside `claim` that own something: CLAIM_POINTS_TO and CLAIM_ALLOCATED. Returns false if
// it also met CLAIM_UNKNOWN. It does not recurse, so the claim may be of any depth.
bool claim_collect(Value claim, Values *leaves);

// The same, but each CLAIM_PROOF goes to `proofs` with all that it has captured.
bool claim_collect_apart(Value claim, Values *leaves, Values *proofs);
