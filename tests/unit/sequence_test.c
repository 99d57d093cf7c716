// Sequences against plain arrays, with old versions kept and used again.
#include "memory/sequence.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static Value append(Value sequence, Value element) {
  return value_concat(sequence, value_sequence(&element, 1));
}

TestSuite(sequence, .init = collector_start);

enum {
  POOL = 8,
  LONGEST = 200
};

typedef struct {
  Value value;
  size_t length;
  int elements[2 * LONGEST];
} Modelled;

static Modelled derive(const Modelled *source, const Modelled *other) {
  Modelled result = *source;
  int element = rand() % 3;
  size_t from = (size_t)rand() % (source->length + 1);
  int operation = source->length >= LONGEST || other->length >= LONGEST ? 0 : rand() % 8;
  if (operation == 0) {
    result.length = (size_t)rand() % (source->length - from + 1);
    result.value = sequence_slice(source->value, from, from + result.length);
    memcpy(result.elements, source->elements + from, result.length * sizeof(int));
  } else if (operation == 1) {
    result.value = value_concat(source->value, other->value);
    memcpy(result.elements + source->length, other->elements, other->length * sizeof(int));
    result.length += other->length;
  } else if (operation < 4 || from == source->length) {
    result.value = append(source->value, value_small(element));
    result.elements[result.length++] = element;
  } else {
    result.value = sequence_update(source->value, from, value_small(element));
    result.elements[from] = element;
  }
  return result;
}

Test(sequence, every_version_keeps_its_elements) {
  Modelled pool[POOL];
  for (size_t index = 0; index < POOL; index++)
    pool[index] = (Modelled){.value = value_sequence(NULL, 0)};
  size_t mismatches = 0;
  for (int round = 0; round < 200000; round++) {
    Modelled *source = &pool[rand() % 4 ? 0 : rand() % POOL];
    pool[rand() % 4 ? 0 : rand() % POOL] = derive(source, &pool[rand() % POOL]);
    Modelled *probe = &pool[rand() % POOL];
    mismatches += sequence_length(probe->value) != probe->length;
    for (size_t index = 0; index < probe->length; index++)
      mismatches += value_as_small(sequence_get(probe->value, index)) != probe->elements[index];
    bool is_prefix = probe->length <= source->length &&
                     !memcmp(probe->elements, source->elements, probe->length * sizeof(int));
    mismatches += value_is_true(value_is_prefix(probe->value, source->value)) != is_prefix;
  }
  cr_assert_eq(mismatches, 0);
}

Test(sequence, a_trace_shares_its_start_with_every_extension) {
  Value first = value_sequence(&VALUE_ONE, 1);
  Value trace = first;
  size_t copies = 0;
  for (int64_t message = 0; message < 1000000; message++) {
    Value longer = append(trace, value_small(message));
    copies += !sequences_share_start(longer, append(trace, value_small(message)));
    trace = longer;
  }
  cr_assert_eq(copies, 0);
  cr_assert(sequences_share_start(first, trace));
}

Test(sequence, repeating_an_update_gives_the_same_version) {
  Value first = value_repeat(value_small(1000000), VALUE_ZERO);
  Value array = first;
  size_t copies = 0;
  for (size_t index = 0; index < 1000000; index++) {
    Value next = sequence_update(array, index, VALUE_ONE);
    copies += !sequences_share_start(next, sequence_update(array, index, VALUE_ONE));
    array = next;
  }
  cr_assert_eq(copies, 0);
  cr_assert_eq(value_as_small(value_count(array, VALUE_ONE)), 1000000);
  cr_assert_eq(value_as_small(value_count(first, VALUE_ZERO)), 1000000);
}

Test(sequence, what_is_out_of_bounds_is_unknown) {
  Value one = value_sequence(&VALUE_ONE, 1);
  cr_assert(value_is_unknown(value_index(one, VALUE_ONE)));
  cr_assert(value_is_unknown(value_update(one, value_small(-1), VALUE_ONE)));
  cr_assert(value_is_unknown(value_slice(one, VALUE_ONE, VALUE_ZERO)));
  cr_assert(value_is_unknown(value_slice(one, VALUE_ZERO, value_small(2))));
  cr_assert(value_is_unknown(value_repeat(value_small(-1), VALUE_ONE)));
}
