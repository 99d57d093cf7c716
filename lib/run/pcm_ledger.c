// Composing the outstanding parts of a PCM cell, by running the user's `composable` and `op`.
#include "run/pcm_ledger.h"

#include "memory/table.h"

enum {
  DIFFERENCE_DEPTH_LIMIT = 8
};

void pcm_add_part(Cell *cell, Value part) {
  if (value_is_unknown(cell->ledger))
    return;
  Value count = value_is_unknown(part) ? part : table_get(cell->ledger, part);
  cell->ledger =
      value_update(cell->ledger, part, value_is_unknown(count) ? VALUE_ONE : value_add(count, VALUE_ONE));
}

void pcm_remove_part(Cell *cell, Value part) {
  Value count = value_index(cell->ledger, part);
  if (value_is_unknown(count))
    cell->ledger = VALUE_UNKNOWN;
  else if (value_same(count, VALUE_ONE))
    cell->ledger = value_remove(cell->ledger, part);
  else
    cell->ledger = table_put(cell->ledger, part, value_subtract(count, VALUE_ONE));
}

Value pcm_one(Runner *runner, const Cell *cell) {
  return runner_evaluate(runner, cell->class->one, NULL, 0);
}

Composition pcm_compose(Runner *runner, const Cell *cell, Composition so_far, Value part) {
  Value pair[] = {so_far.value, part};
  Value is_valid = value_and(so_far.is_valid, runner_evaluate(runner, cell->class->composable, pair, 2));
  if (value_is_false(is_valid))
    return (Composition){is_valid, VALUE_UNKNOWN};
  return (Composition){is_valid, runner_evaluate(runner, cell->class->op, pair, 2)};
}

static void add_dropped(Runner *runner, Cell *cell, Value part) {
  if (!value_is_unknown(cell->ledger_rest))
    part = pcm_compose(runner, cell, (Composition){VALUE_TRUE, cell->ledger_rest}, part).value;
  cell->ledger_rest = part;
  if (value_is_unknown(part))
    cell->ledger = VALUE_UNKNOWN;
}

void pcm_drop_part(Runner *runner, Cell *cell, Value part) {
  pcm_remove_part(cell, part);
  add_dropped(runner, cell, part);
}

// By doubling, so that many threads with the same part cost a logarithm.
static Composition compose_copies(Runner *runner, const Cell *cell, Composition total, Value part,
                                  int64_t count) {
  Composition copies = {VALUE_TRUE, part};
  for (; count > 1; count /= 2) {
    if (count % 2 == 1)
      total = pcm_compose(runner, cell, total, copies.value);
    copies = pcm_compose(runner, cell, copies, copies.value);
    if (value_is_false(copies.is_valid))
      return copies;
  }
  return pcm_compose(runner, cell, total, copies.value);
}

Composition pcm_outstanding(Runner *runner, const Cell *cell) {
  if (value_is_unknown(cell->ledger))
    return (Composition){VALUE_UNKNOWN, VALUE_UNKNOWN};
  Composition total = {VALUE_TRUE,
                       value_is_unknown(cell->ledger_rest) ? pcm_one(runner, cell) : cell->ledger_rest};
  for (size_t position = 0; position < table_size(cell->ledger) && !value_is_unknown(total.value);
       position++) {
    TableEntry entry = table_entry(cell->ledger, position);
    total = compose_copies(runner, cell, total, entry.key, value_as_small(entry.value));
  }
  return total;
}

// After `cell_update` a ghost cell has no value but the composition itself.
Value pcm_is_coherent(Runner *runner, const Cell *cell) {
  Composition total = pcm_outstanding(runner, cell);
  if (value_is_unknown(total.value))
    return value_and(total.is_valid, VALUE_UNKNOWN);
  return value_and(total.is_valid,
                   value_is_unknown(cell->value) ? VALUE_TRUE : value_equal(total.value, cell->value));
}

// How the numbers in a PCM may combine.
typedef enum {
  NUMBERS_ADD,
  NUMBERS_ABSORB, // As in a maximum.
  NUMBERS_MULTIPLY,
  NUMBER_RULE_COUNT,
} NumberRule;

// A rule for each number that a walk meets: the digits of `choice`, which come round again after a few.
typedef struct {
  unsigned choice;
  unsigned place;
  unsigned choice_count; // As far as the walks have shown.
} NumberRules;

enum {
  CHOICE_LIMIT = NUMBER_RULE_COUNT * NUMBER_RULE_COUNT * NUMBER_RULE_COUNT * NUMBER_RULE_COUNT
};

static NumberRule next_rule(NumberRules *rules) {
  if (rules->place == CHOICE_LIMIT)
    rules->place = 1;
  NumberRule rule = rules->choice / rules->place % NUMBER_RULE_COUNT;
  rules->place *= NUMBER_RULE_COUNT;
  if (rules->place > rules->choice_count)
    rules->choice_count = rules->place;
  return rule;
}

static Value number_difference(Value whole, Value part, NumberRule rule) {
  if (rule == NUMBERS_ADD)
    return value_subtract(whole, part);
  Value quotient = rule == NUMBERS_MULTIPLY ? value_ratio(whole, part) : VALUE_UNKNOWN;
  return value_is_small(quotient) || value_kind(quotient) == OBJECT_INTEGER ? quotient : whole;
}

// `unit` is the matching part of the PCM's unit, or unknown.
static Value difference(Value whole, Value part, Value unit, NumberRules *rules, unsigned depth) {
  const Constructor *constructor = value_constructor(whole);
  if (!value_is_unknown(unit) && value_is_true(value_equal(whole, part)))
    return unit;
  if (value_is_true(value_equal(whole, part)) || value_is_unknown(part) || depth > DIFFERENCE_DEPTH_LIMIT)
    return whole;
  if (value_is_number(whole))
    return number_difference(whole, part, next_rule(rules));
  if (value_kind(whole) == OBJECT_SET)
    return value_difference(whole, part);
  if (value_kind(whole) == OBJECT_MAP) {
    for (size_t position = 0; position < table_size(part); position++)
      whole = value_remove(whole, table_entry(part, position).key);
    return whole;
  }
  if (value_kind(whole) != OBJECT_DATA || value_constructor(part) != constructor)
    return whole;
  Record *record = record_create(constructor);
  for (size_t index = 0; index < constructor->fields.count; index++)
    record->fields[index] =
        difference(value_field(constructor, index, whole), value_field(constructor, index, part),
                   value_field(constructor, index, unit), rules, depth + 1);
  return value_of_object(record);
}

static Values likely_rests(Runner *runner, const Cell *cell, Value whole, Value part) {
  Value unit = pcm_one(runner, cell);
  Values rests = {0};
  values_push(&rests, whole);
  values_push(&rests, unit);
  for (NumberRules rules = {.choice_count = 1}; rules.choice < rules.choice_count; rules.choice++) {
    rules.place = 1;
    values_push(&rests, difference(whole, part, unit, &rules, 0));
  }
  values_push(&rests, part);
  if (value_constructor(whole))
    FOR_EACH (constructor, value_constructor(whole)->datatype->constructors)
      if (constructor->fields.count == 0)
        values_push(&rests, value_construct(constructor, NULL));
  return rests;
}

static Value guess_rest(Runner *runner, const Cell *cell, Value whole, Value part, Value *rest) {
  Value is_found = VALUE_FALSE;
  *rest = VALUE_UNKNOWN;
  if (value_is_unknown(whole) || value_is_unknown(part))
    return VALUE_UNKNOWN;
  Values candidates = likely_rests(runner, cell, whole, part);
  for (size_t index = 0; index < candidates.count && !value_is_true(is_found); index++) {
    Composition sum = pcm_compose(runner, cell, (Composition){VALUE_TRUE, part}, candidates.items[index]);
    Value is_whole = value_equal(sum.value, whole);
    is_found = value_or(is_found, value_and(sum.is_valid, is_whole));
    if (value_is_true(is_whole) && (value_is_true(is_found) || value_is_unknown(*rest)))
      *rest = candidates.items[index];
  }
  return is_found;
}

// Whether guessing fails even where there is a rest to be found, namely `known_rest`.
static bool guesses_miss(Runner *runner, const Cell *cell, Value part, Value known_rest) {
  Composition sum = pcm_compose(runner, cell, (Composition){VALUE_TRUE, part}, known_rest);
  Value rest;
  return value_is_true(sum.is_valid) && value_is_false(guess_rest(runner, cell, sum.value, part, &rest));
}

Value pcm_subtract(Runner *runner, const Cell *cell, Value whole, Value part, Value *rest) {
  Value is_found = guess_rest(runner, cell, whole, part, rest);
  bool is_in_doubt = value_is_false(is_found) && guesses_miss(runner, cell, part, whole);
  return is_in_doubt ? VALUE_UNKNOWN : is_found;
}

Value pcm_settle(Runner *runner, Cell *cell) {
  Value is_coherent = pcm_is_coherent(runner, cell);
  Composition total = pcm_outstanding(runner, cell);
  if (!value_is_false(is_coherent) || value_is_false(total.is_valid))
    return is_coherent;
  Value rest;
  Value is_found = pcm_subtract(runner, cell, cell->value, total.value, &rest);
  if (!value_is_false(is_found))
    add_dropped(runner, cell, rest);
  return is_found;
}
