// Finding the values of existential variables: from equations, by undoing constructors and sums, and by
// giving a variable the constructor that a `match` asks of it.
#include "memory/sequence.h"
#include "run/matching.h"

enum {
  READ_OFF_DEPTH_LIMIT = 8
};

// A value of which only the constructor is known.
typedef struct {
  const Constructor *constructor;
  Hole *fields[];
} Shape;

void solve_hole(Matcher *matcher, Hole *hole, Value value) {
  trail_set(&matcher->trail, &hole->value, value);
  trail_set(&matcher->trail, &hole->is_solved, VALUE_TRUE);
}

// NULL if the hole already has another constructor.
static const Shape *give_shape(Matcher *matcher, Hole *hole, const Constructor *constructor) {
  Shape *shape = value_object(hole->fields);
  if (shape)
    return shape->constructor == constructor ? shape : NULL;
  shape = collector_allocate(sizeof(Shape) + constructor->fields.count * sizeof(Hole *));
  shape->constructor = constructor;
  for (size_t index = 0; index < constructor->fields.count; index++)
    shape->fields[index] = hole_create();
  trail_set(&matcher->trail, &hole->fields, value_of_object(shape));
  matcher_schedule(matcher, (Task){.kind = TASK_ASSEMBLE, .hole = hole});
  return shape;
}

// The hole of a variable, or of a field of one that is still sought, whether or not it is solved itself.
static Hole *named_hole(Matcher *matcher, Phrase phrase) {
  Term *term = phrase.term;
  if (term->kind == TERM_VARIABLE)
    return phrase_lookup(phrase, term->variable);
  Hole *whole = term->kind == TERM_FIELD ? sought_hole(matcher, phrase_operand(phrase, 0)) : NULL;
  bool is_settled =
      whole && (value_object(whole->fields) || term->constructor->datatype->constructors.count == 1);
  const Shape *shape = is_settled ? give_shape(matcher, whole, term->constructor) : NULL;
  return shape ? shape->fields[term->index] : NULL;
}

Hole *sought_hole(Matcher *matcher, Phrase phrase) {
  Hole *hole = named_hole(matcher, phrase);
  return hole && !hole_is_solved(hole) ? hole : NULL;
}

bool matcher_evaluate(Matcher *matcher, Phrase phrase, Value *value) {
  if (phrase_evaluate(matcher->runner, phrase, value))
    return true;
  if (phrase.term->kind == TERM_FIELD) {
    Value whole;
    const Hole *hole = named_hole(matcher, phrase);
    if (hole)
      *value = hole->value;
    if (hole || !matcher_evaluate(matcher, phrase_operand(phrase, 0), &whole))
      return hole && hole_is_solved(hole);
    *value = value_field(phrase.term->constructor, phrase.term->index, whole);
    return true;
  }
  return false;
}

Hole *hole_for_argument(ArgumentSource *source, Phrase argument) {
  Matcher *matcher = (Matcher *)source;
  Hole *hole = named_hole(matcher, argument);
  Value value;
  if (hole)
    return hole;
  if (matcher_evaluate(matcher, argument, &value))
    return hole_solved(value);
  hole = hole_create();
  matcher_schedule(matcher, (Task){.kind = TASK_ARGUMENT, .phrase = argument, .hole = hole});
  return hole;
}

// Looks through variables to the assertions that they stand for.
static Phrase dereference(Matcher *matcher, Phrase phrase) {
  Value value;
  bool is_variable = phrase.term->kind == TERM_VARIABLE && phrase.term->type->kind == TYPE_SLPROP;
  return is_variable && phrase_evaluate(matcher->runner, phrase, &value) ? phrase_of_closure(value) : phrase;
}

void read_off(Matcher *matcher, Phrase pattern, Phrase actual, unsigned depth) {
  Hole *hole = pattern.term->kind == TERM_VARIABLE ? sought_hole(matcher, pattern) : NULL;
  Value value;
  if (hole && phrase_evaluate(matcher->runner, actual, &value))
    solve_hole(matcher, hole, value);
  if (pattern.term->type->kind != TYPE_SLPROP || depth > READ_OFF_DEPTH_LIMIT)
    return;
  Term *wanted = pattern.term;
  actual = dereference(matcher, actual);
  if (!actual.term || actual.term->kind != wanted->kind ||
      actual.term->operands.count != wanted->operands.count ||
      (wanted->kind == TERM_CALL && actual.term->function != wanted->function) ||
      wanted->kind == TERM_EXISTS || wanted->kind == TERM_FORALL)
    return;
  for (size_t index = 0; index < wanted->operands.count; index++)
    read_off(matcher, phrase_operand(pattern, index), phrase_operand(actual, index), depth + 1);
}

static Outcome refute(Matcher *matcher, const Task *task) {
  Phrase about = task->phrase;
  if (task->about)
    about.term = task->about;
  return matcher_refuse(matcher, (Mismatch){.kind = FAILURE_ASSERTION, .phrase = about, .cell = task->cell});
}

static Outcome compare(Matcher *matcher, const Task *task, Value left, Value right) {
  Value is_equal = value_equal(left, right);
  matcher->unevaluated += value_is_unknown(is_equal);
  return value_is_false(is_equal) ? refute(matcher, task) : OUTCOME_DONE;
}

static Outcome require_operand(Matcher *matcher, const Task *task, size_t index, Value value) {
  Task part = *task;
  part.phrase = phrase_operand(task->phrase, index);
  part.value = value;
  matcher_schedule(matcher, part);
  return OUTCOME_DONE;
}

// Sets `*known` to the value of one of two operands, and `*other` to the position of the other.
static bool find_known_side(Matcher *matcher, Phrase phrase, Value *known, size_t *other) {
  for (size_t side = 0; side < 2; side++) {
    *other = 1 - side;
    if (matcher_evaluate(matcher, phrase_operand(phrase, side), known))
      return true;
  }
  return false;
}

static Outcome solve_connective(Matcher *matcher, const Task *task) {
  TermKind kind = task->phrase.term->kind;
  bool wanted = value_is_true(task->value);
  Value left_decides = value_boolean(kind == TERM_OR);
  if (wanted == (kind == TERM_AND)) {
    require_operand(matcher, task, 1, task->value);
    return require_operand(matcher, task, 0, value_not(left_decides));
  }
  Value left;
  if (matcher_evaluate(matcher, phrase_operand(task->phrase, 0), &left))
    return value_same(left, value_not(left_decides)) ? require_operand(matcher, task, 1, task->value)
                                                     : OUTCOME_DONE;
  return OUTCOME_WAITS;
}

static Outcome solve_constructor_test(Matcher *matcher, const Task *task) {
  const Constructor *constructor = task->phrase.term->constructor;
  Phrase subject = phrase_operand(task->phrase, 0);
  Hole *hole = sought_hole(matcher, subject);
  const Shape *shape = hole ? value_object(hole->fields) : NULL;
  Value value;
  if (shape)
    return compare(matcher, task, value_boolean(shape->constructor == constructor), task->value);
  if (!hole)
    return matcher_evaluate(matcher, subject, &value)
               ? compare(matcher, task, value_is(constructor, value), task->value)
               : OUTCOME_WAITS;
  const Datatype *datatype = constructor->datatype;
  if (value_is_false(task->value) && datatype->constructors.count != 2)
    return OUTCOME_WAITS;
  give_shape(matcher, hole,
             value_is_true(task->value) ? constructor : datatype->constructors.items[1 - constructor->index]);
  return OUTCOME_DONE;
}

static Outcome solve_fields(Matcher *matcher, const Task *task) {
  Term *term = task->phrase.term;
  bool is_data = term->kind == TERM_CONSTRUCT;
  if (is_data ? value_constructor(task->value) != term->constructor
              : sequence_length(task->value) != term->operands.count)
    return refute(matcher, task);
  for (size_t index = 0; index < term->operands.count; index++)
    require_operand(matcher, task, index, value_part(task->value, index));
  return OUTCOME_DONE;
}

static Outcome solve_concatenation(Matcher *matcher, const Task *task) {
  Term *term = task->phrase.term;
  Value length = value_length(task->value);
  for (size_t side = 0; side < 2 && term->type->kind == TYPE_SEQ; side++) {
    Term *operand = term_operand(term, side);
    Value known = VALUE_UNKNOWN;
    if (operand->kind != TERM_SEQUENCE &&
        !matcher_evaluate(matcher, phrase_operand(task->phrase, side), &known))
      continue;
    Value size =
        operand->kind == TERM_SEQUENCE ? value_small((int64_t)operand->operands.count) : value_length(known);
    Value middle = side == 0 ? size : value_subtract(length, size);
    if (value_is_true(value_less(length, size)))
      return refute(matcher, task);
    require_operand(matcher, task, 0, value_slice(task->value, VALUE_ZERO, middle));
    return require_operand(matcher, task, 1, value_slice(task->value, middle, length));
  }
  return OUTCOME_WAITS;
}

// An operation on two operands, of which one is known.
static Outcome solve_other_side(Matcher *matcher, const Task *task) {
  Term *term = task->phrase.term;
  Value known;
  size_t other;
  if (!find_known_side(matcher, task->phrase, &known, &other))
    return OUTCOME_WAITS;
  switch (term->kind) {
  case TERM_ADD:
    return require_operand(matcher, task, other, value_subtract(task->value, known));
  case TERM_SUBTRACT:
    return require_operand(matcher, task, other,
                           other == 0 ? value_add(task->value, known) : value_subtract(known, task->value));
  case TERM_MULTIPLY: {
    if (value_same(known, VALUE_ZERO))
      return compare(matcher, task, known, task->value);
    Value quotient =
        term->type->kind == TYPE_INT ? value_divide(task->value, known) : value_ratio(task->value, known);
    require_operand(matcher, task, other, quotient);
    return compare(matcher, task, value_multiply(quotient, known), task->value);
  }
  default:
    if (value_is_true(task->value))
      return require_operand(matcher, task, other, known);
    return term_operand(term, 0)->type->kind == TYPE_BOOL
               ? require_operand(matcher, task, other, value_not(known))
               : OUTCOME_WAITS;
  }
}

// A boolean `exists` that has no range may still have an equation that gives its witness.
static Outcome solve_existential(Matcher *matcher, const Task *task) {
  Task body = *task;
  body.phrase = phrase_open(matcher->runner, task->phrase, hole_create());
  matcher_schedule(matcher, body);
  return OUTCOME_DONE;
}

static Outcome solve_equal(Matcher *matcher, const Task *task) {
  Value value;
  bool is_evaluated = matcher_evaluate(matcher, task->phrase, &value);
  bool is_decided = is_evaluated && !value_is_unknown(value);
  if (!is_decided && task->phrase.term->kind == TERM_EXISTS && value_is_true(task->value))
    return solve_existential(matcher, task);
  if (is_evaluated)
    return compare(matcher, task, value, task->value);
  Hole *hole = sought_hole(matcher, task->phrase);
  if (hole) {
    solve_hole(matcher, hole, task->value);
    return OUTCOME_DONE;
  }
  if (value_is_unknown(task->value))
    return compare(matcher, task, task->value, task->value);
  switch (task->phrase.term->kind) {
  case TERM_NOT:
    return require_operand(matcher, task, 0, value_not(task->value));
  case TERM_AND:
  case TERM_OR:
  case TERM_IMPLIES:
    return solve_connective(matcher, task);
  case TERM_IF:
    if (!matcher_evaluate(matcher, phrase_operand(task->phrase, 0), &value) || value_is_unknown(value))
      return OUTCOME_WAITS;
    return require_operand(matcher, task, value_is_true(value) ? 1 : 2, task->value);
  case TERM_IS:
    return solve_constructor_test(matcher, task);
  case TERM_CONSTRUCT:
  case TERM_SEQUENCE:
    return solve_fields(matcher, task);
  case TERM_CONCAT:
    return solve_concatenation(matcher, task);
  case TERM_EQUAL:
  case TERM_ADD:
  case TERM_SUBTRACT:
  case TERM_MULTIPLY:
    return solve_other_side(matcher, task);
  default:
    return OUTCOME_WAITS;
  }
}

static Outcome solve_argument(Matcher *matcher, const Task *task) {
  Value value;
  if (hole_is_solved(task->hole))
    matcher_schedule(matcher, (Task){.kind = TASK_EQUAL, .phrase = task->phrase, .value = task->hole->value});
  else if (matcher_evaluate(matcher, task->phrase, &value))
    solve_hole(matcher, task->hole, value);
  else
    return OUTCOME_WAITS;
  return OUTCOME_DONE;
}

// The hole was solved as a whole, so its fields have to follow.
static Outcome spread(Matcher *matcher, const Task *task, const Shape *shape) {
  Value whole = task->hole->value;
  if (value_is_false(value_is(shape->constructor, whole)))
    return refute(matcher, task);
  for (size_t index = 0; index < shape->constructor->fields.count; index++) {
    Value field = value_field(shape->constructor, index, whole);
    if (!hole_is_solved(shape->fields[index]))
      solve_hole(matcher, shape->fields[index], field);
    else if (compare(matcher, task, shape->fields[index]->value, field) == OUTCOME_FAILS)
      return OUTCOME_FAILS;
  }
  return OUTCOME_DONE;
}

static Outcome assemble(Matcher *matcher, const Task *task) {
  const Shape *shape = value_object(task->hole->fields);
  if (hole_is_solved(task->hole))
    return spread(matcher, task, shape);
  Values fields = {0};
  for (size_t index = 0; index < shape->constructor->fields.count; index++) {
    if (!hole_is_solved(shape->fields[index]))
      return OUTCOME_WAITS;
    values_push(&fields, shape->fields[index]->value);
  }
  solve_hole(matcher, task->hole, value_construct(shape->constructor, fields.items));
  return OUTCOME_DONE;
}

Outcome solve_task(Matcher *matcher, const Task *task) {
  switch (task->kind) {
  case TASK_ARGUMENT:
    return solve_argument(matcher, task);
  case TASK_ASSEMBLE:
    return assemble(matcher, task);
  case TASK_RECORD:
    *task->claim = task->hole->value;
    return hole_is_solved(task->hole) ? OUTCOME_DONE : OUTCOME_WAITS;
  default:
    return solve_equal(matcher, task);
  }
}
