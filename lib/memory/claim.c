// Making claims and closures, and finding what a claim owns.
#include "memory/claim.h"

#include <string.h>

Claim *claim_create(OpaqueKind kind, size_t count) {
  Claim *claim = collector_allocate(sizeof(Claim) + count * sizeof(Value));
  claim->object = (Object){.kind = OBJECT_OPAQUE, .variant = kind, .count = count};
  return claim;
}

Value claim_make(OpaqueKind kind, const Value *parts, size_t count) {
  Claim *claim = claim_create(kind, count);
  for (size_t index = 0; index < count; index++)
    claim->parts[index] = parts[index];
  return value_of_object(claim);
}

Value claim_points_to(Value address, Value share, Value value) {
  return claim_make(CLAIM_POINTS_TO, (Value[]){address, share, value}, 3);
}

Closure *closure_create(struct Code *code, size_t count) {
  Closure *closure = collector_allocate(sizeof(Closure) + count * sizeof(Value));
  closure->object = (Object){.kind = OBJECT_OPAQUE, .variant = OPAQUE_CLOSURE, .count = count};
  closure->code = code;
  return closure;
}

void *list_grow(void *items, size_t count, size_t *capacity, size_t item_size) {
  *capacity = count < 4 ? 8 : 2 * count;
  void *grown = collector_allocate(*capacity * item_size);
  return count > 0 ? memcpy(grown, items, count * item_size) : grown;
}

void values_push(Values *values, Value value) {
  LIST_PUSH(*values, value);
}

bool claim_collect(Value claim, Values *leaves) {
  return claim_collect_apart(claim, leaves, NULL);
}

bool claim_collect_apart(Value claim, Values *leaves, Values *proofs) {
  Value first_few[16] = {claim};
  Values pending = {first_few, 1, ARRAY_LENGTH(first_few)};
  bool is_complete = true;
  while (pending.count > 0) {
    Value next = pending.items[--pending.count];
    is_complete &= !claim_is_unknown(next);
    if (!value_is_object(next))
      continue;
    const Claim *node = value_object(next);
    switch ((OpaqueKind)node->object.variant) {
    case CLAIM_POINTS_TO:
    case CLAIM_ALLOCATED:
      values_push(leaves, next);
      break;
    case CLAIM_STAR:
      for (size_t index = node->object.count; index > 0; index--)
        values_push(&pending, node->parts[index - 1]);
      break;
    case CLAIM_EXISTS:
    case CLAIM_DISJUNCTION:
      values_push(&pending, node->parts[CHOICE_BODY]);
      break;
    case CLAIM_CONJUNCTION:
    case CLAIM_PREDICATE:
      values_push(&pending, node->parts[0]);
      break;
    case CLAIM_PROOF:
      values_push(proofs ? proofs : &pending, proofs ? next : node->parts[PROOF_FOOTPRINT]);
      break;
    case OPAQUE_CLOSURE:
      break;
    }
  }
  return is_complete;
}
