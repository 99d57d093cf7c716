// Translates terms to Z3 formulas, handing each theory its own kinds.
#include "logic/smt_context.h"

// A translation serves again unless it was made with less fuel than is now left.
typedef struct {
  Z3_ast formula;
  uint32_t depth;
} Translation;

Variable *smt_bound_variable(Smt *smt, Type *type) {
  Variable *variable = variable_create(smt->logic, NULL, type, VARIABLE_GHOST);
  map_put(smt->arena, &smt->bound, variable->id, variable);
  return variable;
}

bool smt_is_open(Smt *smt, Term *term) {
  static const bool answers[] = {false, true};
  if (!term->has_variables || smt->bound.count == 0)
    return false;
  if (term->kind == TERM_VARIABLE)
    return map_get(&smt->bound, term->variable->id) != NULL;
  const bool *known = map_get(&smt->openness, term->id);
  if (known)
    return *known;
  bool is_open = false;
  FOR_EACH (operand, term->operands)
    is_open = is_open || smt_is_open(smt, operand);
  map_put(smt->arena, &smt->openness, term->id, &answers[is_open]);
  return is_open;
}

Term *smt_placeholder(Smt *smt, size_t position, Type *type) {
  uint64_t key = pair_key((uint32_t)position, type->id);
  if (!map_get(&smt->placeholders, key))
    map_put(smt->arena, &smt->placeholders, key, smt_bound_variable(smt, type)->term);
  return map_get(&smt->placeholders, key);
}

Term *smt_generalize(Smt *smt, Term *term) {
  Terms placeholders = {0};
  FOR_EACH (operand, term->operands)
    VECTOR_PUSH(smt->arena, placeholders, smt_placeholder(smt, operand_index, operand->type));
  return placeholders.count ? term_rebuild(smt->logic, term, placeholders) : term;
}

void smt_describe_later(Smt *smt, void (*describe)(Smt *smt, Term *term), Term *term) {
  VECTOR_PUSH(smt->arena, smt->pending, ((Pending){describe, term, smt->depth}));
}

void smt_describe_pending(Smt *smt) {
  FOR_EACH (pending, smt->pending) {
    smt->depth = pending.depth;
    pending.describe(smt, pending.term);
  }
  smt->pending.count = 0;
  smt->hints.count = 0;
  smt->depth = 0;
  smt->unfoldings = 0;
  smt->computed_calls = 0;
}

static Z3_ast translate_variable(Smt *smt, Variable *variable) {
  Z3_ast constant = map_get(&smt->constants, variable->id);
  if (!constant) {
    constant = smt_fresh_constant(smt, variable->type);
    map_put(smt->arena, &smt->constants, variable->id, constant);
    if (smt_is_open(smt, variable->term))
      map_put(smt->arena, &smt->bound_formulas, pointer_key(constant), constant);
  }
  return constant;
}

static Z3_ast translate_number(Smt *smt, Term *term) {
  size_t size = mpz_sizeinbase(mpq_numref(term->number), 10) + mpz_sizeinbase(mpq_denref(term->number), 10);
  char *digits = mpq_get_str(arena_allocate(smt->arena, size + sizeof "-/"), 10, term->number);
  Z3_sort sort = smt_sort(smt, term->type);
  return smt->has_failed ? NULL : smt_checked(smt, Z3_mk_numeral(smt->z3, digits, sort));
}

// Congruence applies to equal arguments, but nothing prompts Z3 to find out that two collections are equal.
static void note_arguments(Smt *smt, Z3_func_decl symbol, Terms arguments, Formulas formulas) {
  FOR_EACH (argument, arguments)
    if (smt_is_extensional(smt, argument->type) && !smt_is_open(smt, argument))
      smt_defer(smt, &smt->scope.arguments,
                (struct Deferred){.term = argument,
                                  .formula = formulas.items[argument_index],
                                  .symbol = symbol,
                                  .position = argument_index});
}

Z3_ast smt_opaque(Smt *smt, const void *owner, size_t number, Types type_arguments, Terms arguments,
                  Type *result) {
  Types parameters = {0};
  FOR_EACH (argument, arguments)
    VECTOR_PUSH(smt->arena, parameters, argument->type);
  Z3_func_decl symbol = smt_symbol(smt, owner, number, type_arguments, parameters, result);
  Formulas formulas = smt_translate_all(smt, arguments);
  note_arguments(smt, symbol, arguments, formulas);
  return smt_apply(smt, symbol, formulas);
}

static Z3_ast translate_uninterpreted(Smt *smt, Term *term) {
  return smt_opaque(smt, NULL, term->kind, (Types){0}, term->operands, term->type);
}

static Z3_ast translate_operator(Smt *smt, Operator operation, Term *term) {
  return smt_operate(smt, operation, smt_translate_all(smt, term->operands));
}

static Z3_ast translate_conditional(Smt *smt, Term *term) {
  Z3_ast formula = translate_operator(smt, OPERATOR_IF, term);
  smt_restate_conditional(smt, term, formula);
  return formula;
}

static bool is_bare_constructor(Term *term) {
  return term->kind == TERM_CONSTRUCT && term->operands.count == 0;
}

static Z3_ast translate_equality(Smt *smt, Term *term) {
  Term *left = term_operand(term, 0);
  Formulas sides = smt_translate_all(smt, term->operands);
  if (is_bare_constructor(left) || is_bare_constructor(term_operand(term, 1)))
    return smt_operate(smt, OPERATOR_EQUAL, sides);
  return smt_same(smt, left->type, sides.items[0], sides.items[1]);
}

static Z3_ast translate_data(Smt *smt, Term *term) {
  Type *data = term->kind == TERM_CONSTRUCT ? term->type : term_operand(term, 0)->type;
  const ConstructorSymbols *symbols = smt_constructor(smt, data, term->constructor);
  Z3_func_decl symbol = term->kind == TERM_CONSTRUCT ? symbols->make
                        : term->kind == TERM_IS      ? symbols->test
                                                     : symbols->fields[term->index];
  return smt_apply(smt, symbol, smt_translate_all(smt, term->operands));
}

// An operation of the theory of the first operand.
static Z3_ast translate_operation(Smt *smt, const char *name, Term *term) {
  return smt_operation(smt, term_operand(term, 0)->type, name, smt_translate_all(smt, term->operands));
}

// An operation of the theory of the result.
static Z3_ast translate_creation(Smt *smt, const char *name, Term *term) {
  return smt_operation(smt, term->type, name, smt_translate_all(smt, term->operands));
}

// The size of a map and the presence of a key are those of its set of keys.
static Z3_ast translate_on_keys(Smt *smt, const char *name, Term *term) {
  Type *type = term_operand(term, 0)->type;
  Formulas operands = smt_translate_all(smt, term->operands);
  if (type->kind == TYPE_MAP) {
    operands.items[0] = smt_operation(smt, type, "keys", FORMULAS(operands.items[0]));
    type = type_apply(smt->logic, TYPE_SET, TYPES(type->arguments.items[0]));
  }
  return smt_operation(smt, type, name, operands);
}

static Z3_ast translate_kind(Smt *smt, Term *term) {
  switch (term->kind) {
  case TERM_VARIABLE:
    return translate_variable(smt, term->variable);
  case TERM_BOUND:
    break;
  case TERM_BOOLEAN:
    return smt_operate(smt, term->boolean ? OPERATOR_AND : OPERATOR_OR, (Formulas){0});
  case TERM_NUMBER:
    return translate_number(smt, term);
  case TERM_STRING:
    return smt_string_literal(smt, term);
  case TERM_NOT:
    return translate_operator(smt, OPERATOR_NOT, term);
  case TERM_AND:
    return translate_operator(smt, OPERATOR_AND, term);
  case TERM_OR:
    return translate_operator(smt, OPERATOR_OR, term);
  case TERM_IMPLIES:
    return translate_operator(smt, OPERATOR_IMPLIES, term);
  case TERM_EQUAL:
    return translate_equality(smt, term);
  case TERM_LESS:
    return translate_operator(smt, OPERATOR_LESS, term);
  case TERM_LESS_EQUAL:
    return translate_operator(smt, OPERATOR_LESS_EQUAL, term);
  case TERM_IF:
    return translate_conditional(smt, term);
  case TERM_ADD:
    return translate_operator(smt, OPERATOR_ADD, term);
  case TERM_SUBTRACT:
    return translate_operator(smt, OPERATOR_SUBTRACT, term);
  case TERM_MULTIPLY:
    return smt_product(smt, term);
  case TERM_DIVIDE:
  case TERM_REMAINDER:
    return smt_division(smt, term);
  case TERM_TO_PERM:
    return translate_operator(smt, OPERATOR_TO_REAL, term);
  case TERM_CONSTRUCT:
  case TERM_IS:
  case TERM_FIELD:
    return translate_data(smt, term);
  case TERM_RANK:
    return smt_rank(smt, term_operand(term, 0)->type, smt_translate(smt, term_operand(term, 0)));
  case TERM_SEQUENCE:
    return smt_sequence_literal(smt, term);
  case TERM_LENGTH:
    return translate_on_keys(smt, "len", term);
  case TERM_CONTAINS:
    return translate_on_keys(smt, "contains", term);
  case TERM_INDEX:
    return translate_operation(smt, "at", term);
  case TERM_SLICE:
    return translate_operation(smt, "slice", term);
  case TERM_CONCAT:
    return translate_operation(smt, "concat", term);
  case TERM_UPDATE:
    return translate_operation(smt, "update", term);
  case TERM_IS_PREFIX:
    return translate_operation(smt, "is_prefix", term);
  case TERM_COUNT:
    return smt_count(smt, term);
  case TERM_INSERT:
    return translate_operation(smt, "insert", term);
  case TERM_REMOVE:
    return translate_operation(smt, "remove", term);
  case TERM_UNION:
    return translate_operation(smt, "union", term);
  case TERM_INTERSECTION:
    return translate_operation(smt, "intersection", term);
  case TERM_DIFFERENCE:
    return translate_operation(smt, "difference", term);
  case TERM_IS_SUBSET:
    return translate_operation(smt, "is_subset", term);
  case TERM_KEYS:
    return translate_operation(smt, "keys", term);
  case TERM_COMPOSABLE:
    return smt_pcm_operation(smt, "composable", term);
  case TERM_OP:
    return smt_pcm_operation(smt, "op", term);
  case TERM_DUAL:
    return translate_operation(smt, "dual", term);
  case TERM_DONE:
    return translate_operation(smt, "done", term);
  case TERM_SENDING:
    return translate_operation(smt, "sending", term);
  case TERM_RECEIVING:
    return translate_operation(smt, "receiving", term);
  case TERM_ACCEPTS:
    return translate_operation(smt, "accepts", term);
  case TERM_STEP:
    return translate_operation(smt, "step", term);
  case TERM_PAYLOAD:
    return translate_operation(smt, "payload", term);
  case TERM_REPEAT:
    return translate_creation(smt, "repeat", term);
  case TERM_EMPTY:
    return translate_creation(smt, "empty", term);
  case TERM_ONE:
    return smt_pcm_operation(smt, "one", term);
  case TERM_FINISHED:
    return translate_creation(smt, "finished", term);
  case TERM_CALL:
    return smt_call(smt, term);
  case TERM_LAMBDA:
    return smt_binder(smt, term);
  case TERM_FORALL:
  case TERM_EXISTS:
    return term->type->kind == TYPE_BOOL ? smt_quantifier(smt, term) : smt_binder(smt, term);
  case TERM_INCLUDED:
    return smt_included(smt, term);
  case TERM_STATE:
    return smt_state(smt, term);
  case TERM_NULL:
  case TERM_ARBITRARY:
  case TERM_APPLY:
  case TERM_PURE:
  case TERM_POINTS_TO:
  case TERM_ALLOCATED:
  case TERM_STAR:
  case TERM_WAND:
  case TERM_CONJUNCTION:
  case TERM_DISJUNCTION:
  case TERM_INVARIANT:
  case TERM_OBSERVED:
    return translate_uninterpreted(smt, term);
  }
  return smt_checked(smt, NULL);
}

Z3_ast smt_translate(Smt *smt, Term *term) {
  if (smt->has_failed)
    return NULL;
  if (term->kind == TERM_VARIABLE)
    return translate_variable(smt, term->variable);
  const Translation *known = trie_get(smt->scope.translations, term->id);
  if (known && known->depth <= smt->depth)
    return known->formula;
  Translation *translation = ARENA_NEW(smt->arena, Translation);
  translation->depth = smt->depth;
  translation->formula = translate_kind(smt, term);
  smt->scope.translations = trie_put(smt->arena, smt->scope.translations, term->id, translation);
  return translation->formula;
}

Formulas smt_translate_all(Smt *smt, Terms terms) {
  Formulas formulas = {ARENA_ARRAY(smt->arena, Z3_ast, terms.count), terms.count, terms.count};
  FOR_EACH (term, terms)
    formulas.items[term_index] = smt_translate(smt, term);
  return formulas;
}
