// Implicit dynamic frames (paper §3.3): `!r` in an assertion is the value of a points-to on its left.
//
// That value may be under existentials or inside a predicate. The conjunct is then rewritten, along the way
// to the points-to only, into an equivalent one in which those variables are bound around the whole
// assertion. Every type is inhabited, so an existential can move out of a `**`, a conditional, `&&` or `||`.
#include "lower/context.h"

typedef enum {
  MATCH_CERTAIN, // The same address, under no condition.
  MATCH_SAME,    // The same address, or a slice of the same array.
  MATCH_ALIAS,   // Any address of the same type.
} Matching;

typedef struct {
  Context *context;
  Term *address;
  Term *index; // Of the element that is read, or NULL for all the contents.
  Matching matching;
  size_t fuel;
} Search;

// A reading, with the slprop that it was found in, rewritten, and the variables that this left free.
typedef struct {
  Reading reading;
  Term *slprop;
  Variables freed;
} Finding;

static Finding search_slprop(Search *search, Term *slprop);

static Reading either(Logic *logic, Reading first, Reading second) {
  if (!first.value || !second.value)
    return first.value ? first : second;
  return (Reading){term_or(logic, first.condition, second.condition),
                   term_if(logic, first.condition, first.value, second.value)};
}

static bool is_certain(Reading reading) {
  return reading.value && term_is_true(reading.condition);
}

static void free_all(Arena *arena, Finding *finding, Variables variables) {
  FOR_EACH (variable, variables)
    VECTOR_PUSH(arena, finding->freed, variable);
}

static Reading read_slice(const Search *search, Term *slice, Term *contents) {
  Logic *logic = search->context->logic;
  Term *from = term_operand(slice, 1);
  Term *starts = term_binary(logic, TERM_LESS_EQUAL, from, search->index);
  Term *ends = term_binary(logic, TERM_LESS, search->index, term_operand(slice, 2));
  Term *offset = term_binary(logic, TERM_SUBTRACT, search->index, from);
  return (Reading){term_and(logic, starts, ends), term_binary(logic, TERM_INDEX, contents, offset)};
}

static Reading read_points_to(const Search *search, Term *points_to) {
  Logic *logic = search->context->logic;
  Term *address = term_operand(points_to, 0);
  Term *contents = term_operand(points_to, 2);
  if (address != search->address) {
    bool is_slice =
        search->index && address->kind == TERM_SLICE && term_operand(address, 0) == search->address;
    if (is_slice && search->matching != MATCH_CERTAIN)
      return read_slice(search, address, contents);
    if (search->matching != MATCH_ALIAS || address->type != search->address->type)
      return (Reading){0};
  }
  Term *value = search->index ? term_binary(logic, TERM_INDEX, contents, search->index) : contents;
  return (Reading){term_equal(logic, search->address, address), value};
}

static Finding search_conjunction(Search *search, Term *slprop) {
  Context *context = search->context;
  Finding whole = {0};
  Terms operands = {0};
  FOR_EACH (operand, slprop->operands) {
    Finding part = is_certain(whole.reading) ? (Finding){.slprop = operand} : search_slprop(search, operand);
    whole.reading = either(context->logic, whole.reading, part.reading);
    free_all(context->arena, &whole, part.freed);
    VECTOR_PUSH(context->arena, operands, part.slprop);
  }
  whole.slprop = whole.reading.value ? term_rebuild(context->logic, slprop, operands) : slprop;
  return whole;
}

// Reads `first` where `condition` holds, and `second` elsewhere.
static Finding join_findings(Context *context, Term *condition, Finding first, Finding second) {
  Logic *logic = context->logic;
  Reading then = first.reading;
  Reading otherwise = second.reading;
  Finding whole = {0};
  if (then.value && otherwise.value) {
    whole.reading.condition = term_if(logic, condition, then.condition, otherwise.condition);
    whole.reading.value = term_if(logic, condition, then.value, otherwise.value);
  } else if (then.value) {
    whole.reading = (Reading){term_and(logic, condition, then.condition), then.value};
  } else {
    whole.reading =
        (Reading){term_and(logic, term_not(logic, condition), otherwise.condition), otherwise.value};
  }
  free_all(context->arena, &whole, first.freed);
  free_all(context->arena, &whole, second.freed);
  return whole;
}

static Finding search_conditional(Search *search, Term *slprop) {
  Finding then = search_slprop(search, term_operand(slprop, 1));
  Finding otherwise = search_slprop(search, term_operand(slprop, 2));
  if (!then.reading.value && !otherwise.reading.value)
    return (Finding){.slprop = slprop};
  Finding whole = join_findings(search->context, term_operand(slprop, 0), then, otherwise);
  whole.slprop = term_if(search->context->logic, term_operand(slprop, 0), then.slprop, otherwise.slprop);
  return whole;
}

// When both sides own the cell, each is made to say that it holds one new variable.
static Finding search_disjunction(Search *search, Term *slprop) {
  Context *context = search->context;
  Logic *logic = context->logic;
  Finding sides[] = {search_slprop(search, term_operand(slprop, 0)), {.slprop = NULL}};
  sides[1] = search_slprop(search, term_operand(slprop, 1));
  if (search->index || !is_certain(sides[0].reading) || !is_certain(sides[1].reading))
    return (Finding){.slprop = slprop};
  Variable *value = variable_create(logic, NULL, sides[0].reading.value->type, VARIABLE_GHOST);
  Term *rewritten[2];
  for (size_t index = 0; index < 2; index++) {
    Term *holds = term_unary(logic, TERM_PURE, term_equal(logic, value->term, sides[index].reading.value));
    Term *side = term_star(logic, TERMS(sides[index].slprop, holds));
    rewritten[index] = term_quantify(logic, TERM_EXISTS, sides[index].freed, side);
  }
  Finding whole = {.reading = {term_boolean(logic, true), value->term}};
  whole.slprop = term_binary(logic, TERM_DISJUNCTION, rewritten[0], rewritten[1]);
  VECTOR_PUSH(context->arena, whole.freed, value);
  return whole;
}

// Whether this is `r |-> _` for some other `r`, which is not worth opening.
static bool is_plainly_elsewhere(const Search *search, Term *existential) {
  Term *body = term_operand(existential, 0);
  return body->kind == TERM_POINTS_TO && search->matching == MATCH_CERTAIN &&
         term_operand(body, 0) != search->address;
}

static Finding search_existential(Search *search, Term *slprop) {
  Context *context = search->context;
  if (is_plainly_elsewhere(search, slprop))
    return (Finding){.slprop = slprop};
  Variable *witness = variable_create(context->logic, slprop->bound_name, slprop->bound_type, VARIABLE_GHOST);
  Finding inner = search_slprop(search, term_open(context->logic, slprop, witness->term));
  if (!inner.reading.value)
    return (Finding){.slprop = slprop};
  Finding whole = {.reading = inner.reading, .slprop = inner.slprop};
  VECTOR_PUSH(context->arena, whole.freed, witness);
  free_all(context->arena, &whole, inner.freed);
  return whole;
}

static Finding search_slprop(Search *search, Term *slprop) {
  Finding nothing = {.slprop = slprop};
  if (search->fuel == 0)
    return nothing;
  search->fuel--;
  switch (slprop->kind) {
  case TERM_POINTS_TO:
    return (Finding){.reading = read_points_to(search, slprop), .slprop = slprop};
  case TERM_STAR:
  case TERM_CONJUNCTION:
    return search_conjunction(search, slprop);
  case TERM_IF:
    return search_conditional(search, slprop);
  case TERM_DISJUNCTION:
    return search_disjunction(search, slprop);
  case TERM_EXISTS:
    return search_existential(search, slprop);
  default: {
    Term *body = visible_expansion(search->context, slprop);
    Finding inside = body ? search_slprop(search, body) : nothing;
    if (!inside.reading.value)
      return nothing;
    // The predicate can stay folded if the value does not depend on anything that it hides.
    if (inside.freed.count == 0)
      inside.slprop = slprop;
    return inside;
  }
  }
}

static Reading search_known(Context *context, Term *address, Term *index, Matching matching) {
  Search search = {context, address, index, matching, EXPANSION_FUEL};
  Reading reading = {0};
  for (Known *known = context->known; known && !is_certain(reading); known = known->earlier) {
    Conjunct *conjunct = known->conjunct;
    if (!conjunct || !conjunct->region || conjunct->time != context->time)
      continue;
    Finding finding = search_slprop(&search, conjunct->term);
    if (!finding.reading.value || (matching == MATCH_CERTAIN && !is_certain(finding.reading)))
      continue;
    conjunct->term = finding.slprop;
    conjunct->pure_part = NULL;
    FOR_EACH (variable, finding.freed)
      region_bind(context, conjunct->region, variable, NULL);
    reading = either(context->logic, reading, finding.reading);
  }
  return reading;
}

Reading find_stated_contents(Context *context, Term *address) {
  return search_known(context, address, NULL, MATCH_SAME);
}

static Term *ask_reader(Context *context, Term *address, Term *index) {
  HeapReader *reader = context->scope.reader;
  if (!reader || context->time != HEAP_NOW)
    return NULL;
  Term *contents = reader->read(reader, address, known_since(context, NULL));
  return contents && index ? term_binary(context->logic, TERM_INDEX, contents, index) : contents;
}

static Term *report_unframed(Context *context, const Expr *expr, Term *address) {
  context->unframed_reads++;
  const char *name = term_show(context->arena, address);
  bool is_cell = address->type->kind == TYPE_CELL;
  bool asks_heap = context->scope.reader && context->time == HEAP_NOW;
  const char *reason = is_cell     ? "other threads may change the part of a `cell` that is not owned"
                       : asks_heap ? "it is not owned here"
                                   : "nothing to the left of the read owns it";
  const char *message = arena_format(context->arena, "this assertion cannot read `%s`: %s", name, reason);
  Diagnostic *diagnostic = report_once(&context->scope, CODE_FRAMING, expr->span, message);
  if (diagnostic && is_cell)
    diagnostic_remark(diagnostic, "help", "name the part that is owned, with `%s |-> ?v`", name);
  else if (diagnostic && !asks_heap)
    diagnostic_remark(diagnostic, "help", "put `%s |-> _` before the read%s", name,
                      context->time == HEAP_BEFORE ? ", in `requires` or `preserves`" : "");
  return term_constant(context->logic, TERM_ARBITRARY, lower_type(&context->scope, expr->type));
}

Term *lower_read(Context *context, const Expr *expr, Term *address, Term *index) {
  if (address->type->kind == TYPE_CELL)
    return report_unframed(context, expr, address);
  Term *value = search_known(context, address, index, MATCH_CERTAIN).value;
  if (!value)
    value = ask_reader(context, address, index);
  if (value)
    return value;
  Reading reading = search_known(context, address, index, MATCH_SAME);
  if (!reading.value)
    reading = search_known(context, address, index, MATCH_ALIAS);
  if (!reading.value)
    return report_unframed(context, expr, address);
  if (context->scope.obligations) {
    const char *purpose =
        arena_format(context->arena, "this read of `%s`", term_show(context->arena, address));
    oblige(context,
           (Obligation){
               .goal = reading.condition, .span = expr->span, .code = CODE_FRAMING, .purpose = purpose});
  }
  return reading.value;
}
