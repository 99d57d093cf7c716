// Pairing the parts of a star with its conjuncts. Assertions that differ only in the order of a `**` are
// equal, so a claim may have been built in another order than the one it is taken apart in. A part fits a
// conjunct if it has the same shape and is about the same things; the test stops at predicates, so it does
// not walk the heap.
#include "run/assertion.h"
#include "run/matcher.h"
#include "run/survey.h"

// Deeper than this, anything is taken to fit.
enum {
  FIT_DEPTH_LIMIT = 64
};

typedef struct {
  ArgumentSource source;
  Runner *runner;
  unsigned depth;
} Fitter;

static bool fits(Fitter *fitter, Phrase phrase, Value claim);

static Value value_of(Fitter *fitter, Phrase phrase) {
  Value value = VALUE_UNKNOWN;
  phrase_evaluate(fitter->runner, phrase, &value);
  return value;
}

static Hole *evaluate_argument(ArgumentSource *source, Phrase argument) {
  return hole_solved(value_of((Fitter *)source, argument));
}

static bool operands_fit(Fitter *fitter, Phrase phrase, const Value *values) {
  for (size_t index = 0; index < phrase.term->operands.count; index++)
    if (value_is_false(value_equal(value_of(fitter, phrase_operand(phrase, index)), values[index])))
      return false;
  return true;
}

// Bipartite matching by augmenting paths. Each conjunct tries the part in its own position first.
typedef struct {
  Fitter *fitter;
  Phrase star;
  const Claim *claim;
  size_t *takers;  // For each part, one more than the conjunct that has it.
  size_t *visited; // For each part, one more than the last conjunct whose search came by.
} Pairing;

static bool find_part(Pairing *pairing, size_t conjunct, size_t round) {
  size_t count = pairing->claim->object.count;
  for (size_t attempt = 0; attempt < 2 * count; attempt++) {
    size_t part = (conjunct + attempt) % count;
    bool wants_free = attempt < count;
    if (pairing->visited[part] == round || (pairing->takers[part] == 0) != wants_free ||
        !fits(pairing->fitter, phrase_operand(pairing->star, conjunct), pairing->claim->parts[part]))
      continue;
    pairing->visited[part] = round;
    if (wants_free || find_part(pairing, pairing->takers[part] - 1, round)) {
      pairing->takers[part] = conjunct + 1;
      return true;
    }
  }
  return false;
}

// The `takers` of a complete pairing, or NULL.
static const size_t *pair_up(Fitter *fitter, Phrase star, const Claim *claim) {
  size_t count = claim->object.count;
  if (count != star.term->operands.count)
    return NULL;
  size_t *numbers = collector_allocate(2 * count * sizeof(size_t));
  Pairing pairing = {fitter, star, claim, numbers, numbers + count};
  for (size_t conjunct = 0; conjunct < count; conjunct++)
    if (!find_part(&pairing, conjunct, conjunct + 1))
      return NULL;
  return pairing.takers;
}

// The empty claim stands for an assertion of any shape that owns nothing.
static bool fits_nothing(Fitter *fitter, Phrase phrase) {
  switch (phrase.term->kind) {
  case TERM_POINTS_TO:
  case TERM_ALLOCATED:
  case TERM_WAND:
  case TERM_CALL:
    return false;
  case TERM_EXISTS:
  case TERM_FORALL:
    return fits(fitter, phrase_open(fitter->runner, phrase, hole_solved(VALUE_UNKNOWN)), CLAIM_EMPTY);
  case TERM_STAR:
  case TERM_CONJUNCTION:
  case TERM_DISJUNCTION:
    for (size_t index = 0; index < phrase.term->operands.count; index++)
      if (!fits(fitter, phrase_operand(phrase, index), CLAIM_EMPTY))
        return false;
    return true;
  default:
    return true;
  }
}

static bool is_kind(Value value, ObjectKind kind) {
  return value_kind(value) == kind;
}

// Whether a witness could be of this type. One that is not must never reach the body's operations.
static bool witness_fits(Type *type, Value witness) {
  const Constructor *constructor = value_constructor(witness);
  if (value_is_unknown(witness))
    return true;
  switch (type->kind) {
  case TYPE_BOOL:
    return value_is_true(witness) || value_is_false(witness);
  case TYPE_INT:
    return value_is_small(witness) || is_kind(witness, OBJECT_INTEGER);
  case TYPE_PERM:
    return value_is_number(witness);
  case TYPE_STRING:
    return is_kind(witness, OBJECT_STRING);
  case TYPE_DATA:
    return constructor ? constructor->datatype == type->datatype : value_same(witness, VALUE_UNIT);
  case TYPE_SEQ:
    return is_kind(witness, OBJECT_SEQUENCE);
  case TYPE_SET:
    return is_kind(witness, OBJECT_SET) || value_same(witness, VALUE_EMPTY_SET);
  case TYPE_MAP:
    return is_kind(witness, OBJECT_MAP) || value_same(witness, VALUE_EMPTY_MAP);
  case TYPE_PROT:
    return is_kind(witness, OBJECT_PROTOCOL) || value_same(witness, VALUE_FINISHED);
  case TYPE_ARRAY:
    return is_kind(witness, OBJECT_SLICE) || value_same(witness, VALUE_NULL);
  case TYPE_SLPROP:
  case TYPE_CLOSURE:
  case TYPE_FUNCTION:
    return is_kind(witness, OBJECT_OPAQUE);
  case TYPE_PARAMETER:
    return true;
  default:
    return is_kind(witness, OBJECT_IDENTITY) || value_same(witness, VALUE_NULL);
  }
}

// A proof block is known by what it has captured, so only its kind can be compared.
static bool fits_connective(Fitter *fitter, Phrase phrase, const Claim *claim) {
  OpaqueKind kind = claim->object.variant;
  const Value *parts = claim->parts;
  switch (phrase.term->kind) {
  case TERM_POINTS_TO:
    return kind == CLAIM_POINTS_TO && operands_fit(fitter, phrase, parts);
  case TERM_ALLOCATED:
    return kind == CLAIM_ALLOCATED && operands_fit(fitter, phrase, parts);
  case TERM_CALL:
    return kind == CLAIM_PREDICATE &&
           value_same(parts[PREDICATE_MARK], predicate_mark(phrase.term->function)) &&
           claim->object.count == PREDICATE_ARGUMENTS + phrase.term->operands.count &&
           operands_fit(fitter, phrase, parts + PREDICATE_ARGUMENTS);
  case TERM_STAR:
    return kind == CLAIM_STAR && pair_up(fitter, phrase, claim);
  case TERM_EXISTS:
    return kind == CLAIM_EXISTS && witness_fits(phrase.term->bound_type, parts[CHOICE_MADE]) &&
           fits(fitter, phrase_open(fitter->runner, phrase, hole_solved(parts[CHOICE_MADE])),
                parts[CHOICE_BODY]);
  case TERM_DISJUNCTION:
    return kind == CLAIM_DISJUNCTION &&
           fits(fitter, phrase_operand(phrase, !value_is_true(parts[CHOICE_MADE])), parts[CHOICE_BODY]);
  case TERM_CONJUNCTION:
    return kind == CLAIM_CONJUNCTION && fits(fitter, phrase_operand(phrase, 0), parts[1]) &&
           fits(fitter, phrase_operand(phrase, 1), parts[2]);
  case TERM_WAND:
  case TERM_FORALL:
    return kind == CLAIM_PROOF;
  default:
    return false;
  }
}

static bool fits_here(Fitter *fitter, Phrase phrase, Value claim) {
  if (phrase.term->kind == TERM_IF) {
    Value condition = value_of(fitter, phrase_operand(phrase, 0));
    return (!value_is_false(condition) && fits(fitter, phrase_operand(phrase, 1), claim)) ||
           (!value_is_true(condition) && fits(fitter, phrase_operand(phrase, 2), claim));
  }
  bool is_predicate = phrase.term->kind == TERM_CALL && term_is_suspended(phrase.term);
  if (!is_predicate && phrase_is_reference(phrase))
    return !phrase_expand(fitter->runner, &phrase, &fitter->source) || fits(fitter, phrase, claim);
  return value_is_object(claim) ? fits_connective(fitter, phrase, value_object(claim))
                                : fits_nothing(fitter, phrase);
}

static bool fits(Fitter *fitter, Phrase phrase, Value claim) {
  if (!phrase.term || claim_is_unknown(claim) || fitter->depth >= FIT_DEPTH_LIMIT)
    return true;
  fitter->depth++;
  bool does_fit = fits_here(fitter, phrase, claim);
  fitter->depth--;
  return does_fit;
}

Value arrange_star(Runner *runner, Value star, Value assertion) {
  const Claim *claim = claim_as(star, CLAIM_STAR);
  Phrase phrase = phrase_of_closure(assertion);
  if (!claim || !phrase.term || phrase.term->kind != TERM_STAR)
    return star;
  Fitter fitter = {{evaluate_argument}, runner, 0};
  budget_begin(runner, BUDGET_EXACT, 0);
  const size_t *takers = pair_up(&fitter, phrase, claim);
  budget_end(runner);
  if (!takers)
    return star;
  Claim *arranged = claim_create(CLAIM_STAR, claim->object.count);
  for (size_t part = 0; part < claim->object.count; part++)
    arranged->parts[takers[part] - 1] = claim->parts[part];
  return value_of_object(arranged);
}
