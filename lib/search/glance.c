// Fingerprints of threads, from their places and their concrete words.
#include "search/glance.h"

// Enough to see past the library, to the loop that called it.
#define ACTIVATIONS_SEEN 8

#define MIXING_FACTOR 0x9e3779b97f4a7c15

static uint64_t mix(uint64_t fingerprint, uint64_t word) {
  fingerprint = (fingerprint ^ word) * MIXING_FACTOR;
  return fingerprint ^ fingerprint >> 32;
}

// Any other value is, or may be, an address.
static uint64_t word_of(Value value) {
  if (value_is_small(value) || value_is_true(value))
    return value.bits;
  return cell_of(value) ? cell_of(value)->identity.serial : 0;
}

static uint64_t fingerprint_of(const Thread *thread) {
  const Cell *cell = thread_next_step(thread).cell;
  uint64_t fingerprint = cell ? word_of(cell->value) : 0;
  const Activation *activation = thread->top;
  for (int depth = 0; activation && depth < ACTIVATIONS_SEEN; depth++, activation = activation->caller) {
    const LiveSlots *live = instruction_live_slots(activation->at);
    fingerprint = mix(fingerprint, instruction_span(activation->at).start);
    for (uint32_t index = 0; index < live->concrete_count; index++)
      fingerprint = mix(fingerprint, word_of(activation->slots[live->slots[index]]));
  }
  return fingerprint;
}

Glance glance_at(Tuples *seen, const Machine *machine) {
  size_t seen_before = tuples_count(seen);
  size_t unmoved = 0;
  FOR_EACH (thread, machine->runnable) {
    uint64_t fingerprint = fingerprint_of(thread);
    unmoved += tuples_intern(seen, TUPLE((uint32_t)fingerprint, (uint32_t)(fingerprint >> 32))) < seen_before;
  }
  return unmoved == 0                        ? GLANCE_ALL_MOVED
         : unmoved < machine->runnable.count ? GLANCE_MIXED
                                             : GLANCE_NONE_MOVED;
}
