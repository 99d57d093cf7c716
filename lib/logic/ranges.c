// A range is a few alternatives, each a set of constant offsets from a base term. Variables are looked
// through where a fact equates them with an older term.
#include "logic/ranges.h"

#include "logic/linear.h"
#include "logic/tables.h"

enum {
  MAX_ALTERNATIVES = 4,
  MAX_EXAMINED_USES = 8,
  SHORTEST_LONG_ROW = 4,
  MAX_OFFSET = 1 << 30, // Of one constant. With the limit on depth, sums of these cannot overflow.
  MAX_RANGE_DEPTH = MAX_TERM_DEPTH,
};

// An upper or a lower range says nothing of the other side, and so can use a condition such as `x < limit`.
typedef enum {
  RANGE_EXACT,
  RANGE_UPPER,
  RANGE_LOWER
} RangeKind;

// `base + low`, `base + low + stride`, and so on up to `base + high`. The base of a constant is 0.
typedef struct {
  Term *base;
  int64_t low;
  int64_t high;
  int64_t stride;
} Alternative;

typedef struct {
  size_t count;
  Alternative items[MAX_ALTERNATIVES];
  uint32_t row_length; // How many conditionals were looked through.
  uint32_t facts_used; // The length of the prefix of the facts that it follows from.
} Range;

typedef struct {
  Range range;
  Facts *facts; // It holds after these.
} KnownRange;

// Takes a small constant off the term, and adds it to `*offset`.
static Term *base_of(Logic *logic, Term *term, int64_t *offset) {
  bool is_sum = term->kind == TERM_ADD || term->kind == TERM_SUBTRACT;
  Term *constant = is_sum ? term_operand(term, 1) : term;
  if (constant->kind != TERM_NUMBER || mpz_cmpabs_ui(mpq_numref(constant->number), MAX_OFFSET) > 0)
    return term;
  int64_t amount = mpz_get_si(mpq_numref(constant->number));
  *offset += term->kind == TERM_SUBTRACT ? -amount : amount;
  return is_sum ? term_operand(term, 0) : term_integer(logic, 0);
}

static Range single(Logic *logic, Term *term, int64_t offset) {
  Term *base = base_of(logic, term, &offset);
  return (Range){.count = 1, .items = {{base, offset, offset, 0}}};
}

// False if there is no room.
static bool include(Range *range, Alternative added) {
  for (size_t index = 0; index < range->count; index++) {
    Alternative *same = &range->items[index];
    if (same->base != added.base)
      continue;
    same->stride =
        greatest_common_divisor(greatest_common_divisor(same->stride, added.stride), same->low - added.low);
    same->low = added.low < same->low ? added.low : same->low;
    same->high = added.high > same->high ? added.high : same->high;
    return true;
  }
  if (range->count == MAX_ALTERNATIVES)
    return false;
  range->items[range->count++] = added;
  return true;
}

// How many of the facts it takes to show the equation wherever `guard` holds; 0 if they do not state that.
static uint32_t facts_for(const Ranges *ranges, Term *guard, Term *equation) {
  uint32_t stated_at = fact_index_stated_at(ranges->index, equation);
  UseId newest = fact_index_newest_use(ranges->index, equation);
  if (stated_at != 0 || newest == 0)
    return stated_at;
  Term *user = fact_index_use(ranges->index, newest).user;
  bool applies = user->kind == TERM_IMPLIES && term_operand(user, 1) == equation &&
                 term_is_true(term_implies(ranges->logic, guard, term_operand(user, 0)));
  return applies ? fact_index_stated_at(ranges->index, user) : 0;
}

static uint32_t larger(uint32_t left, uint32_t right) {
  return left > right ? left : right;
}

// An older term that `variable` equals wherever `guard` holds, or NULL. Raises `*facts_used` to cover that.
static Term *definition_of(const Ranges *ranges, Term *guard, Term *variable, uint32_t *facts_used) {
  UseId next = fact_index_newest_use(ranges->index, variable);
  for (int examined = 0; next != 0 && examined < MAX_EXAMINED_USES; examined++) {
    Use use = fact_index_use(ranges->index, next);
    next = use.older;
    if (use.user->kind != TERM_EQUAL)
      continue;
    Term *other = term_operand(use.user, term_operand(use.user, 0) == variable);
    bool is_older = base_of(ranges->logic, other, &(int64_t){0})->id < variable->id;
    uint32_t needed = is_older ? facts_for(ranges, guard, use.user) : 0;
    if (needed != 0) {
      *facts_used = larger(*facts_used, needed);
      return other;
    }
  }
  return NULL;
}

// The bound that `guard` puts on `term`, as a term and an addition to `*offset`; or NULL.
static Term *limit_under(Term *guard, RangeKind kind, Term *term, int64_t *offset) {
  bool holds = guard->kind != TERM_NOT;
  Term *comparison = holds ? guard : term_operand(guard, 0);
  size_t side = holds == (kind == RANGE_LOWER);
  if (kind == RANGE_EXACT || (comparison->kind != TERM_LESS && comparison->kind != TERM_LESS_EQUAL) ||
      term_operand(comparison, side) != term)
    return NULL;
  if (holds == (comparison->kind == TERM_LESS))
    *offset += kind == RANGE_UPPER ? -1 : 1;
  return term_operand(comparison, 1 - side);
}

static const Range *range_of(Ranges *ranges, RangeKind kind, Term *conditional);

static Range range_of_arm(Ranges *ranges, RangeKind kind, Term *guard, Term *arm) {
  int64_t offset = 0;
  Term *base = base_of(ranges->logic, arm, &offset);
  bool moves_outward = kind == RANGE_UPPER ? offset > 0 : offset < 0;
  Term *limit = moves_outward ? limit_under(guard, kind, base, &offset) : NULL;
  if (limit)
    return single(ranges->logic, limit, offset);
  uint32_t facts_used = 0;
  for (int followed = 0; base->kind == TERM_VARIABLE && followed < MAX_EXAMINED_USES; followed++) {
    Term *definition = definition_of(ranges, guard, base, &facts_used);
    if (!definition)
      break;
    base = base_of(ranges->logic, definition, &offset);
  }
  bool is_row = base->kind == TERM_IF && ranges->depth < MAX_RANGE_DEPTH;
  Range range = is_row ? *range_of(ranges, kind, base) : single(ranges->logic, base, 0);
  range.facts_used = larger(range.facts_used, facts_used);
  for (size_t index = 0; index < range.count; index++) {
    range.items[index].low += offset;
    range.items[index].high += offset;
  }
  return range;
}

static const Range *range_of(Ranges *ranges, RangeKind kind, Term *conditional) {
  Logic *logic = ranges->logic;
  uint64_t key = pair_key(conditional->id, kind);
  KnownRange *known = map_get(&ranges->known, key);
  if (known && fact_index_has_prefix(ranges->index, known->facts))
    return &known->range;
  Term *condition = term_operand(conditional, 0);
  ranges->depth++;
  Range range = range_of_arm(ranges, kind, condition, term_operand(conditional, 1));
  Range other = range_of_arm(ranges, kind, term_not(logic, condition), term_operand(conditional, 2));
  ranges->depth--;
  range.row_length = 1 + larger(range.row_length, other.row_length);
  range.facts_used = larger(range.facts_used, other.facts_used);
  bool fits = true;
  FOR_EACH (alternative, other)
    fits &= include(&range, alternative);
  known = known ? known : ARENA_NEW(logic->arena, KnownRange);
  known->range = fits ? range : single(logic, conditional, 0);
  known->facts = range.facts_used > 0 ? ranges->index->prefixes.items[range.facts_used - 1] : NULL;
  map_put(logic->arena, &ranges->known, key, known);
  return &known->range;
}

bool ranges_is_long_row(Ranges *ranges, Term *term) {
  return term->kind == TERM_IF && term->type->kind == TYPE_INT &&
         range_of(ranges, RANGE_EXACT, term)->row_length >= SHORTEST_LONG_ROW;
}

static Term *lies_in(Logic *logic, RangeKind kind, Term *term, Alternative alternative) {
  Term *low = term_binary(logic, TERM_ADD, alternative.base, term_integer(logic, alternative.low));
  Term *high = term_binary(logic, TERM_ADD, alternative.base, term_integer(logic, alternative.high));
  Term *is_above = term_binary(logic, TERM_LESS_EQUAL, low, term);
  Term *is_below = term_binary(logic, TERM_LESS_EQUAL, term, high);
  if (kind != RANGE_EXACT)
    return kind == RANGE_UPPER ? is_below : is_above;
  Term *is_between = term_and(logic, is_above, is_below);
  if (alternative.stride < 2)
    return is_between;
  Term *distance = term_binary(logic, TERM_SUBTRACT, term, low);
  Term *remainder = term_binary(logic, TERM_REMAINDER, distance, term_integer(logic, alternative.stride));
  return term_and(logic, is_between, term_equal(logic, remainder, term_integer(logic, 0)));
}

Term *ranges_lemma(Ranges *ranges, Term *conditional) {
  Logic *logic = ranges->logic;
  Term *lemma = term_boolean(logic, true);
  for (RangeKind kind = RANGE_EXACT; kind <= RANGE_LOWER; kind++) {
    Term *cases = term_boolean(logic, false);
    const Range *range = range_of(ranges, kind, conditional);
    FOR_EACH (alternative, *range)
      cases = term_or(logic, cases, lies_in(logic, kind, conditional, alternative));
    lemma = term_and(logic, lemma, cases);
  }
  return lemma;
}
