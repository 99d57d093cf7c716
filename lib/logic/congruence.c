// The condition under which two assertions, functions or values that hold them are equal. Bodies are
// compared with their bound variables loose, so no variable is made and the result is always the same term.
#include "logic/tables.h"

enum {
  MAX_COMPARED_PAIRS = 20000, // Later pairs are left to plain equality.
  MAX_REORDERED_CONJUNCTS = 32,
  MAX_OFFERED_ORDERS = 24,
  MAX_ORDERING_STEPS = 2000,
  UNPAIRED = MAX_REORDERED_CONJUNCTS,
};

typedef struct {
  Term *condition;
  bool reorders;
} Congruence;

typedef struct {
  Logic *logic;
  Arena *arena;
  Map compared;   // From the ids of two terms to their Congruence.
  Map structured; // From a type's id to its `has_structure`.
} Comparison;

static Congruence compare(Comparison *comparison, Term *left, Term *right);

static Congruence constant(Comparison *comparison, bool value) {
  return (Congruence){term_boolean(comparison->logic, value), false};
}

static Congruence plain_equality(Comparison *comparison, Term *left, Term *right) {
  return (Congruence){term_equal(comparison->logic, left, right), false};
}

static Congruence both(Comparison *comparison, Congruence first, Congruence second) {
  Term *condition = term_and(comparison->logic, first.condition, second.condition);
  return (Congruence){condition, !term_is_false(condition) && (first.reorders || second.reorders)};
}

static Congruence either(Comparison *comparison, Congruence first, Congruence second) {
  if (term_is_true(first.condition))
    return first;
  return (Congruence){term_or(comparison->logic, first.condition, second.condition),
                      first.reorders || second.reorders};
}

static bool reaches_structure(Arena *arena, Map *seen, Type *type) {
  if (type->kind == TYPE_SLPROP || type->kind == TYPE_FUNCTION || type->kind == TYPE_PROT)
    return true;
  if (type_is_address(type) || type->size > MAX_TYPE_SIZE)
    return false;
  FOR_EACH (argument, type->arguments)
    if (reaches_structure(arena, seen, argument))
      return true;
  if (type->kind != TYPE_DATA || map_get(seen, pointer_key(type->datatype)))
    return false;
  map_put(arena, seen, pointer_key(type->datatype), type);
  FOR_EACH (constructor, type->datatype->constructors)
    FOR_EACH (field, constructor->fields)
      if (reaches_structure(arena, seen, field.type))
        return true;
  return false;
}

// Whether values of the type can hold an assertion, a function or a protocol state.
static bool has_structure(Comparison *comparison, Type *type) {
  bool *known = map_get(&comparison->structured, type->id);
  if (!known) {
    known = ARENA_NEW(comparison->arena, bool);
    *known = reaches_structure(comparison->arena, &(Map){0}, type);
    map_put(comparison->arena, &comparison->structured, type->id, known);
  }
  return *known;
}

// A connective or a predicate. Two of these with different heads do not match.
static bool is_rigid(Term *term) {
  return term->type->kind == TYPE_SLPROP && (term->kind >= TERM_PURE || term->kind == TERM_CALL ||
                                             term->kind == TERM_FORALL || term->kind == TERM_EXISTS);
}

static bool are_comparable(Term *left, Term *right) {
  if (left->operands.count == 0 || !term_same_head(left, right))
    return false;
  FOR_EACH (operand, left->operands)
    if (operand->type != term_operand(right, operand_index)->type)
      return false;
  return true;
}

static Congruence compare_operands(Comparison *comparison, Term *left, Term *right) {
  Congruence all = constant(comparison, true);
  FOR_EACH (operand, left->operands)
    if (!term_is_false(all.condition))
      all = both(comparison, all, compare(comparison, operand, term_operand(right, operand_index)));
  return all;
}

static Congruence compare_bodies(Comparison *comparison, Term *left, Term *right) {
  Congruence bodies = compare_operands(comparison, left, right);
  uint32_t count = term_binder_count(left);
  for (uint32_t index = count; index-- > 0;) {
    Type *type = left->kind == TERM_LAMBDA ? left->type->arguments.items[index] : left->bound_type;
    const char *name = count == 1 ? left->bound_name : NULL;
    bodies.condition = term_bind(comparison->logic, TERM_FORALL, type, name, bodies.condition);
  }
  return bodies;
}

static Term *arm_under(Term *term, Term *condition, size_t arm) {
  return term->kind == TERM_IF && term_operand(term, 0) == condition ? term_operand(term, arm) : term;
}

static Congruence compare_arms(Comparison *comparison, Term *left, Term *right) {
  Term *condition = term_operand(left->kind == TERM_IF ? left : right, 0);
  Congruence then = compare(comparison, arm_under(left, condition, 1), arm_under(right, condition, 1));
  Congruence otherwise = compare(comparison, arm_under(left, condition, 2), arm_under(right, condition, 2));
  return (Congruence){term_if(comparison->logic, condition, then.condition, otherwise.condition),
                      then.reorders || otherwise.reorders};
}

// The search for other ways to pair the conjuncts of two `**`.
typedef struct {
  Comparison *comparison;
  Terms left;
  Terms right;
  size_t partner[MAX_REORDERED_CONJUNCTS]; // Of each left conjunct, where it is evident.
  bool is_taken[MAX_REORDERED_CONJUNCTS];  // Of each right conjunct.
  int orders_left;
  int steps_left;
  Congruence offered;
} Pairing;

static bool have_same_address(Term *left, Term *right) {
  return left->kind == TERM_POINTS_TO && right->kind == TERM_POINTS_TO &&
         term_operand(left, 0) == term_operand(right, 0);
}

static size_t count_same_address(Terms conjuncts, Term *cell) {
  size_t count = 0;
  FOR_EACH (conjunct, conjuncts)
    count += have_same_address(conjunct, cell);
  return count;
}

static bool is_evident_pair(Pairing *pairing, Term *left, Term *right) {
  return term_is_true(compare(pairing->comparison, left, right).condition) ||
         (have_same_address(left, right) && count_same_address(pairing->left, left) == 1 &&
          count_same_address(pairing->right, left) == 1);
}

// Pairs that are in the given order come first.
static void pin_evident_pairs(Pairing *pairing) {
  size_t count = pairing->left.count;
  for (size_t index = 0; index < count; index++)
    pairing->partner[index] = UNPAIRED;
  for (size_t distance = 0; distance < count; distance++)
    FOR_EACH (conjunct, pairing->left) {
      size_t other = (conjunct_index + distance) % count;
      if (pairing->partner[conjunct_index] == UNPAIRED && !pairing->is_taken[other] &&
          is_evident_pair(pairing, conjunct, pairing->right.items[other])) {
        pairing->partner[conjunct_index] = other;
        pairing->is_taken[other] = true;
      }
    }
}

static void offer_orders(Pairing *pairing, size_t position, Congruence so_far, bool is_moved) {
  Comparison *comparison = pairing->comparison;
  if (term_is_false(so_far.condition) || pairing->orders_left == 0 || pairing->steps_left-- <= 0)
    return;
  if (position == pairing->left.count) {
    if (is_moved) {
      pairing->offered = either(comparison, pairing->offered, (Congruence){so_far.condition, true});
      pairing->orders_left--;
    }
    return;
  }
  size_t partner = pairing->partner[position];
  FOR_EACH (other, pairing->right) {
    if (partner == UNPAIRED ? pairing->is_taken[other_index] : other_index != partner)
      continue;
    Congruence pair = compare(comparison, pairing->left.items[position], other);
    pairing->is_taken[other_index] = true;
    offer_orders(pairing, position + 1, both(comparison, so_far, pair), is_moved || other_index != position);
    pairing->is_taken[other_index] = partner != UNPAIRED;
  }
}

// Not inlined, to keep the frames of the recursion small.
__attribute__((noinline)) static Congruence compare_stars(Comparison *comparison, Term *left, Term *right) {
  Congruence in_order = compare_operands(comparison, left, right);
  if (term_is_true(in_order.condition) || left->operands.count > MAX_REORDERED_CONJUNCTS)
    return in_order;
  Pairing pairing = {.comparison = comparison,
                     .left = left->operands,
                     .right = right->operands,
                     .orders_left = MAX_OFFERED_ORDERS,
                     .steps_left = MAX_ORDERING_STEPS,
                     .offered = in_order};
  pin_evident_pairs(&pairing);
  offer_orders(&pairing, 0, constant(comparison, true), false);
  return pairing.offered;
}

// A protocol and its dual have the same payloads.
static Congruence compare_dual_payloads(Comparison *comparison, Term *left, Term *right) {
  Term *dual = term_unary(comparison->logic, TERM_DUAL, term_operand(right, 0));
  Congruence protocols = plain_equality(comparison, term_operand(left, 0), dual);
  return both(comparison, protocols, compare(comparison, term_operand(left, 1), term_operand(right, 1)));
}

static Congruence compare_structure(Comparison *comparison, Term *left, Term *right) {
  if (left->kind == TERM_IF || right->kind == TERM_IF) {
    Congruence by_arms = compare_arms(comparison, left, right);
    Term *other = left->kind == TERM_IF ? right : left;
    if (other->kind == TERM_IF || is_rigid(other))
      return by_arms;
    return either(comparison, by_arms, plain_equality(comparison, left, right));
  }
  if (!are_comparable(left, right))
    return is_rigid(left) && is_rigid(right) ? constant(comparison, false)
                                             : plain_equality(comparison, left, right);
  if (left->kind == TERM_STAR)
    return compare_stars(comparison, left, right);
  if (left->kind == TERM_LAMBDA || left->kind == TERM_FORALL || left->kind == TERM_EXISTS)
    return compare_bodies(comparison, left, right);
  Congruence by_operands = compare_operands(comparison, left, right);
  if (is_rigid(left) || left->kind == TERM_CONSTRUCT || left->kind == TERM_SEQUENCE)
    return by_operands;
  if (left->kind == TERM_PAYLOAD)
    by_operands = either(comparison, by_operands, compare_dual_payloads(comparison, left, right));
  return either(comparison, by_operands, plain_equality(comparison, left, right));
}

static Congruence compare(Comparison *comparison, Term *left, Term *right) {
  if (left == right || left->type != right->type)
    return constant(comparison, left == right);
  uint64_t key = pair_key(left->id, right->id);
  Congruence *known = map_get(&comparison->compared, key);
  if (known)
    return *known;
  if (comparison->compared.count > MAX_COMPARED_PAIRS || !has_structure(comparison, left->type))
    return plain_equality(comparison, left, right);
  known = ARENA_NEW(comparison->arena, Congruence);
  *known = compare_structure(comparison, left, right);
  map_put(comparison->arena, &comparison->compared, key, known);
  return *known;
}

Term *term_congruence(Logic *logic, Term *left, Term *right, bool *reorders) {
  if (left == right)
    return term_boolean(logic, true);
  Comparison comparison = {.logic = logic, .arena = arena_create()};
  Congruence congruence = compare(&comparison, left, right);
  arena_destroy(comparison.arena);
  if (reorders && congruence.reorders)
    *reorders = true;
  return congruence.condition;
}
