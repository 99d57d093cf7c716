// Datatypes: what they hold, that their recursion is strictly positive and regular, that each has a value,
// and that none is too large to reason about.
#include "types/mentions.h"
#include "types/rules.h"
#include "types/usage.h"

enum {
  MAXIMUM_INHABITATION_STEPS = 100000
};

typedef struct {
  SourceType *type;
  Span span;
} Field;
typedef VECTOR(Field) Fields;

static size_t constructor_count(const Declaration *datatype) {
  return datatype->kind == DECLARATION_STRUCT ? 1 : datatype->variants.count;
}

static void add_constructor_fields(Checker *checker, Fields *fields, const Declaration *datatype,
                                   size_t index) {
  FOR_EACH (field, datatype->fields)
    VECTOR_PUSH(checker->arena, *fields, ((Field){field->type, field->annotation->span}));
  if (datatype->kind == DECLARATION_ENUM) {
    const Variant *variant = datatype->variants.items[index];
    FOR_EACH (type, variant->types)
      VECTOR_PUSH(checker->arena, *fields, ((Field){type, variant->annotations.items[type_index]->span}));
  }
}

// None for a declaration that is no datatype.
static Fields all_fields(Checker *checker, const Declaration *datatype) {
  Fields fields = {0};
  for (size_t i = 0; i < constructor_count(datatype); i++)
    add_constructor_fields(checker, &fields, datatype, i);
  return fields;
}

typedef struct {
  SourceType *type;
  Usages holding;
  Span span;
} Occurrence;
typedef VECTOR(Occurrence) Occurrences;

static void find_occurrences(Checker *checker, Occurrences *occurrences, Occurrence whole) {
  SourceType *type = whole.type = source_type_resolve(whole.type);
  if (type->kind == SOURCE_DATA || type->kind == SOURCE_GENERIC)
    VECTOR_PUSH(checker->arena, *occurrences, whole);
  FOR_EACH (argument, type->arguments) {
    Usages holding = holding_of(checker, type, argument_index);
    if (holding)
      find_occurrences(checker, occurrences, (Occurrence){argument, holding | whole.holding, whole.span});
  }
}

// The datatypes and generics that a value of the current declaration can hold.
static Occurrences held_types(Checker *checker) {
  Occurrences occurrences = {0};
  Fields fields = all_fields(checker, checker->current->declaration);
  FOR_EACH (field, fields)
    find_occurrences(checker, &occurrences, (Occurrence){field.type, USAGE_HOLDS, field.span});
  return occurrences;
}

static bool infer_contents(Checker *checker) {
  Summary *summary = checker->current;
  Parts parts = summary->parts;
  FOR_EACH (field, summary->declaration->fields)
    summary->parts |= field->is_ghost ? PART_GHOST : 0;
  Fields fields = all_fields(checker, summary->declaration);
  FOR_EACH (field, fields)
    summary->parts |= parts_of(checker, field.type);
  bool is_news = summary->parts != parts;
  Occurrences occurrences = held_types(checker);
  FOR_EACH (occurrence, occurrences)
    if (occurrence.type->kind == SOURCE_GENERIC)
      is_news |= note_usage(checker, occurrence.type, occurrence.holding);
  return is_news;
}

static bool has_generics(SourceType *type) {
  type = source_type_resolve(type);
  FOR_EACH (argument, type->arguments)
    if (has_generics(argument))
      return true;
  return type->kind == SOURCE_GENERIC;
}

static void check_recursion(Checker *checker) {
  const char *name = checker->current->declaration->name;
  Occurrences occurrences = held_types(checker);
  FOR_EACH (occurrence, occurrences) {
    SourceType *type = occurrence.type;
    if (type->kind != SOURCE_DATA || !is_on_current_cycle(checker, type->declaration))
      continue;
    if (occurrence.holding & USAGE_LEFT) {
      Diagnostic *error =
          REJECT(checker, CODE_POSITIVITY, occurrence.span, "`%s` recurs to the left of `->` here", name);
      diagnostic_remark(
          error, "note",
          "the messages of a `prot`, the elements of a `set` and the keys of a `map` count as left");
      diagnostic_remark(error, "help", "put it behind an address, such as a `ref`");
      return;
    }
    FOR_EACH (argument, type->arguments)
      if (kind_of(argument) != SOURCE_GENERIC && has_generics(argument)) {
        REJECT(checker, CODE_LIMIT, occurrence.span, "`%s` recurs at ever larger types", name);
        return;
      }
  }
}

// A datatype that is being searched for a value, with what is known of its arguments.
typedef struct Attempt {
  const Declaration *datatype;
  const bool *has_value;
  const struct Attempt *outer;
  size_t depth;
} Attempt;

static bool can_construct(Checker *checker, const Attempt *attempt, size_t *steps);

static bool is_inhabited(Checker *checker, SourceType *type, const Attempt *attempt, size_t *steps) {
  type = source_type_resolve(type);
  if (type->kind == SOURCE_GENERIC)
    FOR_EACH (generic, attempt->datatype->generics)
      if (generic == type->generic)
        return !attempt->has_value || attempt->has_value[generic_index];
  if (type->kind == SOURCE_FUNCTION)
    return is_inhabited(checker, VECTOR_LAST(type->arguments), attempt, steps);
  if (type->kind != SOURCE_TUPLE && type->kind != SOURCE_DATA)
    return true;
  bool *has_value = ARENA_ARRAY(checker->arena, bool, type->arguments.count + 1);
  bool has_all = true;
  FOR_EACH (argument, type->arguments) {
    has_value[argument_index] = is_inhabited(checker, argument, attempt, steps);
    has_all &= has_value[argument_index];
  }
  if (type->kind == SOURCE_TUPLE)
    return has_all;
  if (has_all || !summary_of(checker, type->declaration)->is_inhabited)
    return summary_of(checker, type->declaration)->is_inhabited;
  for (const Attempt *earlier = attempt; earlier; earlier = earlier->outer)
    if (earlier->datatype == type->declaration)
      return false;
  return can_construct(checker, &(Attempt){type->declaration, has_value, attempt, attempt->depth + 1}, steps);
}

static bool can_construct(Checker *checker, const Attempt *attempt, size_t *steps) {
  if (++*steps > MAXIMUM_INHABITATION_STEPS || attempt->depth > MAXIMUM_TYPE_DEPTH)
    return false;
  for (size_t i = 0; i < constructor_count(attempt->datatype); i++) {
    Fields fields = {0};
    add_constructor_fields(checker, &fields, attempt->datatype, i);
    bool has_all = true;
    FOR_EACH (field, fields)
      has_all = has_all && is_inhabited(checker, field.type, attempt, steps);
    if (has_all)
      return true;
  }
  return false;
}

static bool infer_inhabited(Checker *checker) {
  Summary *summary = checker->current;
  size_t steps = 0;
  if (summary->is_inhabited || !can_construct(checker, &(Attempt){.datatype = summary->declaration}, &steps))
    return false;
  summary->is_inhabited = true;
  return true;
}

static uint64_t capped(uint64_t size) {
  return size > MAXIMUM_UNFOLDED_SIZE ? MAXIMUM_UNFOLDED_SIZE + 1 : size;
}

// Adds `times` copies of a type to the weights of the current datatype. Recursion counts as one node.
static void weigh(Checker *checker, uint64_t *weights, SourceType *type, uint64_t times) {
  type = source_type_resolve(type);
  Generics generics = checker->current->declaration->generics;
  const uint64_t *inner =
      type->kind == SOURCE_DATA ? summary_of(checker, type->declaration)->size_weights : NULL;
  size_t place = 0;
  while (place < generics.count && generics.items[place] != type->generic)
    place++;
  weights[place] = capped(weights[place] + times * (inner ? inner[type->arguments.count] : 1));
  FOR_EACH (argument, type->arguments)
    if (inner || (type->kind != SOURCE_DATA && holding_of(checker, type, argument_index)))
      weigh(checker, weights, argument, capped(times * (inner ? inner[argument_index] : 1)));
}

// Returns the weights of the current datatype, or NULL if it is too large.
static uint64_t *check_size(Checker *checker) {
  const Declaration *datatype = checker->current->declaration;
  uint64_t *weights = ARENA_ARRAY(checker->arena, uint64_t, datatype->generics.count + 1);
  weights[datatype->generics.count] = 1;
  Fields fields = all_fields(checker, datatype);
  FOR_EACH (field, fields)
    weigh(checker, weights, field.type, 1);
  uint64_t size = 0;
  for (size_t i = 0; i <= datatype->generics.count; i++)
    size += weights[i];
  if (size <= MAXIMUM_UNFOLDED_SIZE)
    return weights;
  Diagnostic *error = REJECT(checker, CODE_LIMIT, datatype->name_span, "`%s` is too large", datatype->name);
  set_cause(checker, error, "type size");
  diagnostic_remark(error, "note", "with the types of its fields written out, a datatype may have %d parts",
                    MAXIMUM_UNFOLDED_SIZE);
  return NULL;
}

static void check_component(Checker *checker, Component *component) {
  bool is_reported = false;
  VECTOR(uint64_t *) weights = {0};
  FOR_EACH (member, component->members)
    member->cycle = component->is_cyclic ? &component->members : NULL;
  FOR_EACH (member, component->members) {
    checker->current = member;
    if (!is_reported)
      check_recursion(checker);
    if (!is_reported && !is_rejected(member) && component->is_cyclic && !member->is_inhabited)
      diagnostic_remark(
          REJECT(checker, CODE_POSITIVITY, member->declaration->name_span,
                 "`%s` has no base case, so it has no values", member->declaration->name),
          "help",
          "add a constructor that does not recur, or put the recursion in an `option` or behind a `ref`");
    is_reported |= is_rejected(member);
    VECTOR_PUSH(checker->arena, weights, check_size(checker));
  }
  FOR_EACH (member, component->members) {
    member->size_weights = weights.items[member_index];
    // The search for a value is bounded, and what holds a type without one is not to blame.
    member->is_inhabited = true;
    member->cycle = NULL;
  }
}

static bool is_held(Mention mention) {
  return mention.kind == MENTION_HELD;
}

void check_datatypes(Checker *checker) {
  settle_rule(checker, infer_contents);
  settle_rule(checker, infer_inhabited);
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    Occurrences occurrences = held_types(checker);
    FOR_EACH (occurrence, occurrences)
      if (occurrence.type->kind == SOURCE_DATA)
        add_mention(checker, occurrence.type->declaration, MENTION_HELD);
  }
  Components components = find_components(checker, is_held);
  for (size_t i = 0; i < components.count; i++)
    if (is_datatype(components.items[i].members.items[0]->declaration))
      check_component(checker, &components.items[i]);
}
