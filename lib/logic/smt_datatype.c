// What Z3's datatypes lack: ranks, and equality by contents for those that hold collections.
#include "logic/smt_context.h"

enum {
  // How far into nested datatypes a collection is looked for.
  DEEPEST_COLLECTION = 3,
  // Comparing arguments takes pairs, so only the newest ones take part.
  MOST_ARGUMENTS = 48,
  MOST_COMPARISONS = 24,
};

static bool holds_collection(Smt *smt, Type *type, unsigned depth) {
  if (type->kind != TYPE_DATA)
    return type->kind == TYPE_SEQ || type->kind == TYPE_STRING || type->kind == TYPE_SET ||
           type->kind == TYPE_MAP;
  if (depth == 0)
    return false;
  FOR_EACH (constructor, type->datatype->constructors)
    for (size_t field = 0; field < constructor->fields.count; field++)
      if (holds_collection(smt, type_of_field(smt->logic, type, constructor, field), depth - 1))
        return true;
  return false;
}

bool smt_is_extensional(Smt *smt, Type *type) {
  static const bool answers[] = {false, true};
  if (!map_get(&smt->extensional, type->id))
    map_put(smt->arena, &smt->extensional, type->id,
            &answers[holds_collection(smt, type, DEEPEST_COLLECTION)]);
  return *(const bool *)map_get(&smt->extensional, type->id);
}

static Z3_ast apply_same(Smt *smt, Type *data, Z3_ast left, Z3_ast right) {
  Type *boolean = type_basic(smt->logic, TYPE_BOOL);
  return smt_apply(smt, smt_symbol(smt, NULL, TERM_EQUAL, (Types){0}, TYPES(data, data), boolean),
                   FORMULAS(left, right));
}

static Z3_ast fields_agree(Smt *smt, Type *data, const Constructor *constructor, Z3_ast left, Z3_ast right) {
  const ConstructorSymbols *symbols = smt_constructor(smt, data, constructor);
  Formulas parts = {0};
  VECTOR_PUSH(smt->arena, parts, smt_apply(smt, symbols->test, FORMULAS(left)));
  VECTOR_PUSH(smt->arena, parts, smt_apply(smt, symbols->test, FORMULAS(right)));
  for (size_t field = 0; field < constructor->fields.count; field++) {
    Z3_ast left_field = smt_apply(smt, symbols->fields[field], FORMULAS(left));
    Z3_ast right_field = smt_apply(smt, symbols->fields[field], FORMULAS(right));
    Type *type = type_of_field(smt->logic, data, constructor, field);
    VECTOR_PUSH(smt->arena, parts, smt_same(smt, type, left_field, right_field));
  }
  return smt_operate(smt, OPERATOR_AND, parts);
}

// Here and below, a term only stands for its type.
static void describe_same(Smt *smt, Term *example) {
  Type *data = example->type;
  Z3_ast left = smt_fresh_constant(smt, data);
  Z3_ast right = smt_fresh_constant(smt, data);
  Z3_ast same = apply_same(smt, data, left, right);
  Formulas cases = {0};
  VECTOR_PUSH(smt->arena, cases, SMT(EQUAL, left, right));
  if (smt_is_datatype(smt, data))
    FOR_EACH (constructor, data->datatype->constructors)
      VECTOR_PUSH(smt->arena, cases, fields_agree(smt, data, constructor, left, right));
  smt_assert_for_all(smt, FORMULAS(left, right), same, WEIGHT_MEDIUM,
                     SMT(IF, same, cases.items[0], SMT(NOT, smt_operate(smt, OPERATOR_OR, cases))));
}

static void describe_type_once(Smt *smt, Type *type, TermKind topic, void (*describe)(Smt *smt, Term *term)) {
  if (smt_mark(smt, type, topic) && smt_may_unfold(smt))
    smt_describe_later(smt, describe, smt_placeholder(smt, 0, type));
}

Z3_ast smt_same(Smt *smt, Type *type, Z3_ast left, Z3_ast right) {
  if (!smt_is_extensional(smt, type))
    return SMT(EQUAL, left, right);
  if (type->kind == TYPE_DATA)
    describe_type_once(smt, type, TERM_EQUAL, describe_same);
  Z3_ast same = type->kind == TYPE_DATA ? apply_same(smt, type, left, right)
                                        : smt_operation(smt, type, "equal", FORMULAS(left, right));
  if (same)
    map_put(smt->arena, &smt->equalities, pointer_key(Z3_get_app_decl(smt->z3, Z3_to_app(smt->z3, same))),
            same);
  return same;
}

static bool compare(Smt *smt, Deferred *left, Deferred *right) {
  if (left->symbol != right->symbol || left->position != right->position || left->term == right->term ||
      smt_is_marked(smt, right->formula, pointer_key(left->formula)) ||
      !smt_mark(smt, left->formula, pointer_key(right->formula)))
    return false;
  Z3_ast same = smt_same(smt, left->term->type, left->formula, right->formula);
  smt_assert(smt, SMT(EQUAL, same, SMT(EQUAL, left->formula, right->formula)));
  return true;
}

bool smt_compare_arguments(Smt *smt) {
  VECTOR(Deferred *) newest = {0};
  for (Deferred *item = smt->scope.arguments; item && newest.count < MOST_ARGUMENTS; item = item->earlier)
    VECTOR_PUSH(smt->arena, newest, item);
  size_t comparisons = 0;
  FOR_EACH (left, newest)
    for (size_t right = left_index + 1; right < newest.count && comparisons < MOST_COMPARISONS; right++)
      comparisons += compare(smt, left, newest.items[right]);
  smt_describe_pending(smt);
  return comparisons > 0;
}

// The rank of a value is its height, counting datatypes and sequences and nothing else.
static bool has_height(Type *type) {
  return type->kind == TYPE_DATA || (type->kind == TYPE_SEQ && has_height(type->arguments.items[0]));
}

static void describe_field_ranks(Smt *smt, Type *data, const Constructor *constructor) {
  const ConstructorSymbols *symbols = smt_constructor(smt, data, constructor);
  Z3_ast whole = smt_fresh_constant(smt, data);
  Z3_ast is_this = smt_apply(smt, symbols->test, FORMULAS(whole));
  Z3_ast whole_rank = smt_rank(smt, data, whole);
  for (size_t field = 0; field < constructor->fields.count; field++) {
    Type *type = type_of_field(smt->logic, data, constructor, field);
    if (!has_height(type))
      continue;
    Z3_ast rank = smt_rank(smt, type, smt_apply(smt, symbols->fields[field], FORMULAS(whole)));
    Z3_ast is_smaller = SMT(IMPLIES, is_this, SMT(LESS, rank, whole_rank));
    smt_assert_for_all(smt, FORMULAS(whole), rank, WEIGHT_LIGHT, is_smaller);
    smt_assert_for_all(smt, FORMULAS(whole), whole_rank, WEIGHT_HEAVY, is_smaller);
  }
}

static void describe_element_ranks(Smt *smt, Type *type) {
  Z3_ast whole = smt_fresh_constant(smt, type);
  Z3_ast index = smt_fresh_constant(smt, type_basic(smt->logic, TYPE_INT));
  Z3_ast rank =
      smt_rank(smt, type->arguments.items[0], smt_operation(smt, type, "at", FORMULAS(whole, index)));
  Z3_ast is_within = SMT(AND, SMT(LESS_EQUAL, smt_integer(smt, 0), index),
                         SMT(LESS, index, smt_operation(smt, type, "len", FORMULAS(whole))));
  smt_assert_for_all(smt, FORMULAS(whole, index), rank, WEIGHT_LIGHT,
                     SMT(IMPLIES, is_within, SMT(LESS, rank, smt_rank(smt, type, whole))));
}

static void describe_rank(Smt *smt, Term *example) {
  Type *type = example->type;
  Z3_ast value = smt_fresh_constant(smt, type);
  Z3_ast rank = smt_rank(smt, type, value);
  smt_assert_for_all(smt, FORMULAS(value), rank, WEIGHT_LIGHT, SMT(LESS_EQUAL, smt_integer(smt, 0), rank));
  if (type->kind == TYPE_SEQ && has_height(type))
    describe_element_ranks(smt, type);
  if (smt_is_datatype(smt, type))
    FOR_EACH (constructor, type->datatype->constructors)
      describe_field_ranks(smt, type, constructor);
}

Z3_ast smt_rank(Smt *smt, Type *type, Z3_ast value) {
  describe_type_once(smt, type, TERM_RANK, describe_rank);
  Type *integer = type_basic(smt->logic, TYPE_INT);
  return smt_apply(smt, smt_symbol(smt, NULL, TERM_RANK, (Types){0}, TYPES(type), integer), FORMULAS(value));
}
