// Every lemma is trusted, and holds in the total semantics: whatever is about an index is guarded by its
// bounds. Some are built unsimplified, since the simplifier knows them too and would leave only `true`.
#include "logic/lemmas.h"

#include "logic/arithmetic.h"
#include "logic/tables.h"

static Term *unsimplified(Logic *logic, TermKind kind, TypeKind type, Terms operands) {
  return term_intern(logic, &(Term){.kind = kind, .type = type_basic(logic, type), .operands = operands});
}

static Term *length(Logic *logic, Term *collection) {
  return term_unary(logic, TERM_LENGTH, collection);
}

static Term *at_most(Logic *logic, Term *left, Term *right) {
  return term_binary(logic, TERM_LESS_EQUAL, left, right);
}

static Term *is_natural(Logic *logic, Term *number) {
  return at_most(logic, term_integer(logic, 0), number);
}

static Term *is_index(Logic *logic, Term *sequence, Term *index) {
  Term *is_before_end = term_binary(logic, TERM_LESS, index, length(logic, sequence));
  return term_and(logic, is_natural(logic, index), is_before_end);
}

static Term *is_proper_slice(Logic *logic, Term *slice) {
  Term *from = term_operand(slice, 1);
  Term *to = term_operand(slice, 2);
  Term *is_ordered = at_most(logic, from, to);
  Term *is_inside = at_most(logic, to, length(logic, term_operand(slice, 0)));
  return term_and(logic, term_and(logic, is_natural(logic, from), is_ordered), is_inside);
}

// Where the operation that makes a sequence has a specified result.
static Term *is_specified(Logic *logic, Term *sequence) {
  switch (sequence->kind) {
  case TERM_SLICE:
    return is_proper_slice(logic, sequence);
  case TERM_REPEAT:
    return is_natural(logic, term_operand(sequence, 0));
  case TERM_UPDATE:
    return is_index(logic, term_operand(sequence, 0), term_operand(sequence, 1));
  default:
    return term_boolean(logic, true);
  }
}

static Term *length_lemma(Logic *logic, Term *sequence) {
  Term *actual = unsimplified(logic, TERM_LENGTH, TYPE_INT, TERMS(sequence));
  if (sequence->kind != TERM_SLICE && sequence->kind != TERM_REPEAT)
    return term_equal(logic, actual, length(logic, sequence));
  Term *expected =
      sequence->kind == TERM_REPEAT
          ? term_operand(sequence, 0)
          : term_binary(logic, TERM_SUBTRACT, term_operand(sequence, 2), term_operand(sequence, 1));
  return term_implies(logic, is_specified(logic, sequence), term_equal(logic, actual, expected));
}

static Term *element_of_concatenation(Logic *logic, Term *front, Term *back, Term *index) {
  Term *is_in_front = term_binary(logic, TERM_LESS, index, length(logic, front));
  Term *index_in_back = term_binary(logic, TERM_SUBTRACT, index, length(logic, front));
  Term *of_front = term_binary(logic, TERM_INDEX, front, index);
  return term_if(logic, is_in_front, of_front, term_binary(logic, TERM_INDEX, back, index_in_back));
}

// The element at an index that is in bounds, in terms of the sequence's operands; or NULL.
static Term *element_of(Logic *logic, Term *sequence, Term *index) {
  Term **operands = sequence->operands.items;
  switch (sequence->kind) {
  case TERM_UPDATE: {
    Term *is_written = term_equal(logic, index, operands[1]);
    return term_if(logic, is_written, operands[2], term_binary(logic, TERM_INDEX, operands[0], index));
  }
  case TERM_SLICE:
    return term_binary(logic, TERM_INDEX, operands[0], term_binary(logic, TERM_ADD, operands[1], index));
  case TERM_CONCAT:
    return element_of_concatenation(logic, operands[0], operands[1], index);
  case TERM_REPEAT:
    return operands[1];
  default:
    return NULL;
  }
}

static Term *element_lemma(Logic *logic, Term *term) {
  Term *sequence = term_operand(term, 0);
  Term *index = term_operand(term, 1);
  Term *element = sequence->type->kind == TYPE_SEQ ? element_of(logic, sequence, index) : NULL;
  if (!element)
    return NULL;
  Term *is_in_bounds = is_index(logic, sequence, index);
  Term *guard = term_and(logic, is_specified(logic, sequence), is_in_bounds);
  return term_implies(logic, guard, term_equal(logic, term, element));
}

static Term *some_constructor_applies(Logic *logic, Term *value) {
  Datatype *datatype = value->type->datatype;
  if (datatype->constructors.count > MAX_SPLIT_CONSTRUCTORS)
    return term_boolean(logic, true);
  Term *cases = NULL;
  FOR_EACH (constructor, datatype->constructors) {
    Term *test = term_is(logic, constructor, value);
    cases = cases ? unsimplified(logic, TERM_OR, TYPE_BOOL, TERMS(cases, test)) : test;
  }
  return cases;
}

static Term *equal_by_fields(Logic *logic, Constructor *constructor, Term *equation) {
  Term *left = term_operand(equation, 0);
  Term *right = term_operand(equation, 1);
  Term *agree = term_is(logic, constructor, left);
  agree = term_and(logic, agree, term_is(logic, constructor, right));
  for (size_t field = 0; field < constructor->fields.count; field++) {
    Term *of_left = term_field(logic, constructor, field, left);
    agree = term_and(logic, agree, term_equal(logic, of_left, term_field(logic, constructor, field, right)));
  }
  return term_implies(logic, agree, equation);
}

static Term *equation_lemma(Logic *logic, Term *equation) {
  Term *left = term_operand(equation, 0);
  if (left->type->kind != TYPE_DATA)
    return NULL;
  Datatype *datatype = left->type->datatype;
  if (datatype->constructors.count == 1)
    return equal_by_fields(logic, datatype->constructors.items[0], equation);
  FOR_EACH (side, equation->operands)
    if (side->kind == TERM_CONSTRUCT)
      return equal_by_fields(logic, side->constructor, equation);
  Term *left_cases = some_constructor_applies(logic, left);
  return term_and(logic, left_cases, some_constructor_applies(logic, term_operand(equation, 1)));
}

static Term *rank_lemma(Logic *logic, Term *rank) {
  Term *field = term_operand(rank, 0);
  if (field->kind != TERM_FIELD || field->type->kind != TYPE_DATA)
    return NULL;
  Term *whole = term_operand(field, 0);
  Term *is_smaller = term_binary(logic, TERM_LESS, rank, term_unary(logic, TERM_RANK, whole));
  return term_implies(logic, term_is(logic, field->constructor, whole), is_smaller);
}

// The new variable names a witness of an `exists`, or a counterexample to a `forall`, if there is one.
static Term *witness_lemma(Logic *logic, Term *quantifier) {
  if (quantifier->type->kind != TYPE_BOOL)
    return NULL;
  Variable *witness = variable_create(logic, quantifier->bound_name, quantifier->bound_type, VARIABLE_GHOST);
  Term *instance = term_open(logic, quantifier, witness->term);
  return quantifier->kind == TERM_EXISTS ? term_implies(logic, quantifier, instance)
                                         : term_implies(logic, instance, quantifier);
}

static Term *exactly_one_phase(Logic *logic, Term *protocol) {
  Term *done = term_unary(logic, TERM_DONE, protocol);
  Term *sending = term_unary(logic, TERM_SENDING, protocol);
  Term *receiving = term_unary(logic, TERM_RECEIVING, protocol);
  Term *is_idle = term_not(logic, term_or(logic, sending, receiving));
  Term *differ = term_not(logic, term_equal(logic, sending, receiving));
  return term_if(logic, done, is_idle, differ);
}

// NULL where there is none.
static Term *make_lemma(Logic *logic, Term *term) {
  switch (term->kind) {
  case TERM_EQUAL:
    return equation_lemma(logic, term);
  case TERM_IS:
    return some_constructor_applies(logic, term_operand(term, 0));
  case TERM_RANK:
    return rank_lemma(logic, term);
  case TERM_INDEX:
    return element_lemma(logic, term);
  case TERM_SEQUENCE:
  case TERM_SLICE:
  case TERM_CONCAT:
  case TERM_UPDATE:
  case TERM_REPEAT:
    return term->type->kind == TYPE_SEQ || term->type->kind == TYPE_ARRAY ? length_lemma(logic, term) : NULL;
  case TERM_IS_PREFIX: {
    Term *prefix_length = length(logic, term_operand(term, 0));
    return term_implies(logic, term, at_most(logic, prefix_length, length(logic, term_operand(term, 1))));
  }
  case TERM_FORALL:
  case TERM_EXISTS:
    return witness_lemma(logic, term);
  case TERM_DONE:
  case TERM_SENDING:
  case TERM_RECEIVING:
    return exactly_one_phase(logic, term_operand(term, 0));
  default:
    return NULL;
  }
}

static Term *make_call_lemma(Logic *logic, Term *call, bool uses_body) {
  Function *function = call->function;
  Term *known = term_boolean(logic, true);
  if (function->postcondition)
    known = term_instantiate(logic, call, function->postcondition);
  if (uses_body)
    known = term_and(logic, known, term_equal(logic, call, term_instantiate(logic, call, function->body)));
  if (!function->precondition)
    return known;
  return term_implies(logic, term_instantiate(logic, call, function->precondition), known);
}

Term *lemma_for_call(Lemmas *lemmas, Viewpoint viewpoint, Term *call, bool unfolds) {
  Logic *logic = lemmas->logic;
  if (call->type->kind == TYPE_SLPROP || call->function->component >= viewpoint.horizon)
    return term_boolean(logic, true);
  bool uses_body = unfolds && viewpoint_sees_body(viewpoint, call->function);
  uint64_t key = pair_key(call->id, uses_body);
  Term *lemma = map_get(&lemmas->calls, key);
  if (!lemma) {
    lemma = make_call_lemma(logic, call, uses_body);
    map_put(logic_arena(logic), &lemmas->calls, key, lemma);
  }
  return lemma;
}

static Term *reassemble(Logic *logic, Constructor *constructor, Term *value) {
  Term *fields[constructor->fields.count + 1];
  for (size_t field = 0; field < constructor->fields.count; field++)
    fields[field] = term_field(logic, constructor, field, value);
  return term_construct(logic, value->type, constructor, (Terms){fields, constructor->fields.count, 0});
}

static Term *make_companion(Logic *logic, Term *term) {
  if (term->kind == TERM_IS)
    return reassemble(logic, term->constructor, term_operand(term, 0));
  if (term->kind == TERM_EQUAL && is_numeric(term_operand(term, 0)))
    return term_make(logic, TERM_LESS, term->operands);
  if (term->kind == TERM_REMAINDER && is_linear_operation(term))
    return term_make(logic, TERM_DIVIDE, term->operands);
  return NULL;
}

Knowledge knowledge_of(Lemmas *lemmas, Term *term) {
  Logic *logic = lemmas->logic;
  while (lemmas->known.count <= term->id)
    VECTOR_PUSH(logic_arena(logic), lemmas->known, (Knowledge){0});
  Knowledge *known = &lemmas->known.items[term->id];
  if (!known->lemma) {
    Term *lemma = make_lemma(logic, term);
    *known = (Knowledge){lemma ? lemma : term_boolean(logic, true), make_companion(logic, term)};
  }
  return *known;
}
