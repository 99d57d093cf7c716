// Boolean quantifiers whose variable is confined to a range of integers, to a set or by its type become
// loops. Each round evaluates the whole body, so the range only has to include every case that could decide
// the answer.
#include "memory/table.h"
#include "run/compiler.h"

// What a deciding case has to satisfy: a counterexample to `forall`, or a witness of `exists`.
typedef struct {
  Term *lower;
  Term *upper;
} Inequality;

typedef struct {
  Compiler *compiler;
  Variable *variable;
  Variables hidden; // The variable, and those of the quantifiers just inside it.
  VECTOR(Inequality) inequalities;
  Term *table; // A set or map that has the variable as a key, or NULL.
  // A bound may be defined only under the conditions before it. `guard` has those that can be tested first.
  Term *guard;
  bool is_guard_complete;
} Confinement;

// Shared subterms are visited once for each path, so the search stops at this depth.
enum {
  SEARCH_DEPTH = 12
};

static bool is_visible(const Confinement *confinement, Term *term) {
  FOR_EACH (variable, confinement->hidden)
    if (term_mentions(term, variable))
      return false;
  return true;
}

static Term *open_hidden(Confinement *confinement, Term *quantifier) {
  Compiler *compiler = confinement->compiler;
  Variable *variable = variable_create(compiler->logic, NULL, quantifier->bound_type, VARIABLE_CONCRETE);
  VECTOR_PUSH(compiler->arena, confinement->hidden, variable);
  return term_open(compiler->logic, quantifier, variable->term);
}

static void note_guard(Confinement *confinement, Term *term, bool truth) {
  Logic *logic = confinement->compiler->logic;
  if (!confinement->is_guard_complete)
    confinement->guard = term_and(logic, confinement->guard, truth ? term : term_not(logic, term));
}

// One bound excludes no values of the visible variables, so what follows it may still be tested first.
static void note_inequality(Confinement *confinement, Inequality inequality) {
  Term *variable = confinement->variable->term;
  bool is_bound = (inequality.lower == variable && is_visible(confinement, inequality.upper)) ||
                  (inequality.upper == variable && is_visible(confinement, inequality.lower));
  confinement->is_guard_complete |= !is_bound || confinement->inequalities.count > 0;
  VECTOR_PUSH(confinement->compiler->arena, confinement->inequalities, inequality);
}

// Notes what follows from `term` having the value `truth`.
static void assume(Confinement *confinement, Term *term, bool truth, unsigned depth) {
  Term *const *operands = term->operands.items;
  if (is_visible(confinement, term)) {
    note_guard(confinement, term, truth);
  } else if (depth > SEARCH_DEPTH) {
    confinement->is_guard_complete = true;
  } else if (term->kind == TERM_NOT) {
    assume(confinement, operands[0], !truth, depth + 1);
  } else if (term->kind == (truth ? TERM_AND : TERM_OR) || (term->kind == TERM_IMPLIES && !truth)) {
    assume(confinement, operands[0], truth || term->kind == TERM_IMPLIES, depth + 1);
    assume(confinement, operands[1], truth, depth + 1);
  } else if (term->kind == (truth ? TERM_EXISTS : TERM_FORALL)) {
    assume(confinement, open_hidden(confinement, term), truth, depth + 1);
  } else if (term->kind == TERM_LESS || term->kind == TERM_LESS_EQUAL) {
    note_inequality(confinement, (Inequality){operands[!truth], operands[truth]});
  } else {
    confinement->is_guard_complete = true;
    if (!confinement->table && term->kind == TERM_CONTAINS && truth &&
        operands[0]->type->kind != TYPE_STRING && operands[1] == confinement->variable->term &&
        is_visible(confinement, operands[0]))
      confinement->table = operands[0];
  }
}

// A bound on `term` from above or below, perhaps by way of other hidden variables, or NULL.
static Term *find_bound(const Confinement *confinement, Term *term, bool is_upper, size_t hops) {
  FOR_EACH (inequality, confinement->inequalities) {
    if ((is_upper ? inequality.lower : inequality.upper) != term)
      continue;
    Term *bound = is_upper ? inequality.upper : inequality.lower;
    if (!is_visible(confinement, bound))
      bound = hops > 0 ? find_bound(confinement, bound, is_upper, hops - 1) : NULL;
    if (bound)
      return bound;
  }
  return NULL;
}

static Value key_at(Value table, Value position) {
  return table_entry(table, (size_t)value_as_small(position)).key;
}

typedef struct {
  Operand first;
  Operand end;
  Opcode comparison; // Of a position with `end`.
  Operand table;     // If the cases are its keys.
} Cases;

// The set of all values of a type that has only a few, and otherwise the unknown value.
static Value values_of_type(Type *type) {
  if (type->kind == TYPE_BOOL)
    return value_insert(value_insert(VALUE_EMPTY_SET, VALUE_FALSE), VALUE_TRUE);
  if (type->kind != TYPE_DATA)
    return VALUE_UNKNOWN;
  Value values = VALUE_EMPTY_SET;
  FOR_EACH (constructor, type->datatype->constructors) {
    if (constructor->fields.count > 0)
      return VALUE_UNKNOWN;
    values = value_insert(values, value_construct(constructor, NULL));
  }
  return values;
}

static bool find_cases(Confinement *confinement, Mode mode, Cases *cases) {
  Compiler *compiler = confinement->compiler;
  Logic *logic = compiler->logic;
  if (confinement->table) {
    Term *table = term_if(logic, confinement->guard, confinement->table,
                          term_constant(logic, TERM_EMPTY, confinement->table->type));
    Term *size = term_unary(logic, TERM_LENGTH, table);
    *cases = (Cases){constant_operand(compiler, VALUE_ZERO), compile_term(compiler, size, mode), OP_LESS,
                     NO_OPERAND};
    cases->table = compile_term(compiler, table, mode);
    return cases->table != NO_OPERAND;
  }
  Term *variable = confinement->variable->term;
  Value all = values_of_type(variable->type);
  if (!value_is_unknown(all)) {
    *cases = (Cases){constant_operand(compiler, VALUE_ZERO), constant_operand(compiler, value_length(all)),
                     OP_LESS, constant_operand(compiler, all)};
    return true;
  }
  Term *lower = find_bound(confinement, variable, false, confinement->hidden.count - 1);
  Term *upper = find_bound(confinement, variable, true, confinement->hidden.count - 1);
  if (variable->type->kind != TYPE_INT || !lower || !upper)
    return false;
  upper = term_if(logic, confinement->guard, upper, term_integer(logic, 0));
  Operand first =
      compile_term(compiler, term_if(logic, confinement->guard, lower, term_integer(logic, 1)), mode);
  *cases = (Cases){first, compile_term(compiler, upper, mode), OP_LESS_EQUAL, NO_OPERAND};
  return true;
}

// `forall`, over the cases. A bound that is unknown makes the answer unknown.
static Operand compile_loop(Compiler *compiler, const Variable *variable, Term *body, Mode mode,
                            Cases cases) {
  Operand answer = new_slot(compiler, SLOT_GHOST);
  Operand position = new_slot(compiler, SLOT_GHOST);
  Operand has_more = new_slot(compiler, SLOT_GHOST);
  Label head = new_label(compiler);
  Label end = new_label(compiler);
  emit_move(compiler, answer, constant_operand(compiler, VALUE_TRUE));
  emit_move(compiler, position, cases.first);
  emit_label(compiler, head);
  Region *round = open_region(compiler);
  emit_clear(compiler, round);
  emit_instruction(compiler, cases.comparison, has_more, position, cases.end);
  emit_jump(compiler, OP_JUMP_UNLESS_SAME, end, has_more, constant_operand(compiler, VALUE_TRUE));
  emit_instruction(compiler, OP_SPEND, NO_OPERAND, NO_OPERAND, NO_OPERAND)->index = WORK_OF_ROUND;
  Operand value = position;
  if (cases.table != NO_OPERAND) {
    value = new_slot(compiler, SLOT_GHOST);
    emit_instruction(compiler, OP_BINARY, value, cases.table, position)->binary = key_at;
  }
  alias_variable(compiler, variable, value);
  enter_stretch(compiler);
  emit_instruction(compiler, OP_AND, answer, answer, compile_term(compiler, body, mode));
  leave_stretch(compiler);
  close_region(compiler, round);
  emit_instruction(compiler, OP_ADD, position, position, constant_operand(compiler, VALUE_ONE));
  emit_jump(compiler, OP_JUMP_UNLESS_SAME, head, answer, constant_operand(compiler, VALUE_FALSE));
  emit_label(compiler, end);
  emit_instruction(compiler, OP_NOT, has_more, has_more, NO_OPERAND);
  emit_instruction(compiler, OP_AND, answer, answer, has_more);
  return answer;
}

void compile_quantifier(Compiler *compiler, Term *quantifier, Mode mode, Operand result) {
  Confinement confinement = {.compiler = compiler, .guard = term_boolean(compiler->logic, true)};
  Term *body = open_hidden(&confinement, quantifier);
  bool is_exists = quantifier->kind == TERM_EXISTS;
  confinement.variable = confinement.hidden.items[0];
  assume(&confinement, body, is_exists, 0);
  Cases cases;
  if (!find_cases(&confinement, mode, &cases)) {
    emit_move(compiler, result, NO_OPERAND);
    return;
  }
  Term *each = is_exists ? term_not(compiler->logic, body) : body;
  Operand answer = compile_loop(compiler, confinement.variable, each, mode, cases);
  emit_instruction(compiler, is_exists ? OP_NOT : OP_MOVE, result, answer, NO_OPERAND);
}
