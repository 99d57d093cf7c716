// Unknowns and unification. Types share their parts, so a small one in memory can be huge as a tree; every
// traversal here has a budget.
#include "types/inference.h"

typedef struct {
  Inference *inference;
  Span span;
  size_t steps;
  size_t depth;
  size_t closure_depth;
  bool is_exhausted;
} Unification;

SourceType *fresh_unknown(Inference *inference) {
  SourceType *unknown = compound_type(inference->checker, SOURCE_UNKNOWN, (SourceTypes){0});
  VECTOR_PUSH(inference->arena, inference->unknowns, unknown);
  return unknown;
}

SourceType *fresh_number(Inference *inference) {
  SourceType *unknown = fresh_unknown(inference);
  unknown->is_number = true;
  return unknown;
}

SourceTypes fresh_arguments(Inference *inference, const Declaration *declaration) {
  SourceTypes arguments = {0};
  for (size_t i = 0; i < declaration->generics.count; i++)
    VECTOR_PUSH(inference->arena, arguments, fresh_unknown(inference));
  return arguments;
}

// Follows solutions as far as an abstract alias, and shortens the path.
static SourceType *representative(SourceType *type) {
  SourceType *end = type;
  while (end->solution && !end->declaration)
    end = end->solution;
  while (type != end) {
    SourceType *next = type->solution;
    type->solution = end;
    type = next;
  }
  return end;
}

SourceType *known_type(Inference *inference, SourceType *type) {
  return visible_type(inference->checker, representative(type));
}

bool is_unsolved(Inference *inference, SourceType *type) {
  type = known_type(inference, type);
  return type->kind == SOURCE_UNKNOWN && !type->solution;
}

bool has_kind(Inference *inference, SourceType *type, SourceTypeKind kind) {
  return type && known_type(inference, type)->kind == kind;
}

static bool spend(Unification *unification) {
  if (++unification->steps > 4 * MAXIMUM_TYPE_SIZE || unification->depth > MAXIMUM_TYPE_DEPTH)
    unification->is_exhausted = true;
  return !unification->is_exhausted;
}

static bool is_free_of(Unification *unification, SourceType *type, const SourceType *unknown) {
  type = representative(type);
  bool is_free = type != unknown && spend(unification);
  unification->depth++;
  for (size_t i = 0; is_free && i < type->arguments.count; i++)
    is_free = is_free_of(unification, type->arguments.items[i], unknown);
  unification->depth--;
  return is_free;
}

static void wake_constraints(Inference *inference, const SourceType *unknown) {
  Constraints *waiting = map_get(&inference->waiting, pointer_key(unknown));
  if (waiting)
    FOR_EACH (constraint, *waiting)
      VECTOR_PUSH(inference->arena, inference->ready, constraint);
}

static size_t waiting_count(const Inference *inference, const SourceType *unknown) {
  const Constraints *waiting = map_get(&inference->waiting, pointer_key(unknown));
  return waiting ? waiting->count : 0;
}

static bool solve(Unification *unification, SourceType *unknown, SourceType *type) {
  Inference *inference = unification->inference;
  SourceType *known = known_type(inference, type);
  if (is_unsolved(inference, known))
    known->is_number |= unknown->is_number;
  else if (unknown->is_number && known->kind != SOURCE_INT && known->kind != SOURCE_PERM &&
           known->kind != SOURCE_ERROR)
    return false;
  if (!is_free_of(unification, type, unknown))
    return false;
  unknown->solution = representative(type);
  wake_constraints(inference, unknown);
  return true;
}

static bool unify_parts(Unification *unification, SourceType *first, SourceType *second);

static bool unify_lists(Unification *unification, SourceTypes first, SourceTypes second) {
  bool agrees = first.count == second.count;
  unification->depth++;
  for (size_t i = 0; agrees && i < first.count; i++)
    agrees = unify_parts(unification, first.items[i], second.items[i]);
  unification->depth--;
  return agrees;
}

// The types of the explicit parameters, then that of the result.
static SourceTypes closure_shape(Checker *checker, SourceType *closure) {
  SourceTypes shape = {0};
  FOR_EACH (parameter, closure->signature->parameters)
    if (!parameter->is_implicit)
      VECTOR_PUSH(checker->arena, shape, part_type(checker, closure, parameter->type));
  VECTOR_PUSH(checker->arena, shape, part_type(checker, closure, closure->signature->result->type));
  return shape;
}

static bool unify_closures(Unification *unification, SourceType *first, SourceType *second,
                           bool parameters_only) {
  Inference *inference = unification->inference;
  Checker *checker = inference->checker;
  unification->closure_depth++;
  bool agrees = first->signature == second->signature
                    ? unify_lists(unification, first->arguments, second->arguments)
                    : unify_lists(unification, closure_shape(checker, first), closure_shape(checker, second));
  unification->closure_depth--;
  // An inner closure's contract can name the parameters of an outer one, and is compared as a part of it.
  if (agrees && unification->closure_depth == 0)
    VECTOR_PUSH(inference->arena, inference->agreements,
                ((Agreement){first, second, parameters_only, unification->span, checker->current}));
  return agrees;
}

static bool unify_parts(Unification *unification, SourceType *first, SourceType *second) {
  Inference *inference = unification->inference;
  SourceType *left = known_type(inference, first);
  SourceType *right = known_type(inference, second);
  if (left == right)
    return true;
  if (!spend(unification))
    return false;
  // Of two unknowns, the one with fewer constraints is solved, so that none is woken many times.
  if (is_unsolved(inference, right) &&
      (!is_unsolved(inference, left) || waiting_count(inference, right) < waiting_count(inference, left)))
    return solve(unification, right, first);
  if (is_unsolved(inference, left))
    return solve(unification, left, second);
  if (left->kind == SOURCE_ERROR || right->kind == SOURCE_ERROR) {
    FOR_EACH (argument, (left->kind == SOURCE_ERROR ? right : left)->arguments)
      if (is_unsolved(inference, argument))
        solve(unification, known_type(inference, argument), basic_type(inference->checker, SOURCE_ERROR));
    return true;
  }
  if (left->kind != right->kind)
    return false;
  if (left->kind == SOURCE_CLOSURE)
    return left->signature->kind == right->signature->kind && unify_closures(unification, left, right, false);
  return left->is_ghost_address == right->is_ghost_address && left->generic == right->generic &&
         left->declaration == right->declaration &&
         unify_lists(unification, left->arguments, right->arguments);
}

static bool conclude(Unification *unification, bool agrees) {
  if (unification->is_exhausted)
    reject_large_type(unification->inference->checker, unification->span);
  settle_ready_constraints(unification->inference);
  return agrees || unification->is_exhausted;
}

bool unify_types(Inference *inference, SourceType *first, SourceType *second, Span span) {
  Unification unification = {.inference = inference, .span = span};
  return conclude(&unification, unify_parts(&unification, first, second));
}

bool unify_closure_shapes(Inference *inference, SourceType *found, SourceType *expected, Span span) {
  Unification unification = {.inference = inference, .span = span};
  return conclude(&unification, unify_closures(&unification, found, expected, true));
}

static const char *advice_for(Inference *inference, SourceType *found, SourceType *expected) {
  SourceTypeKind have = known_type(inference, found)->kind;
  SourceTypeKind want = known_type(inference, expected)->kind;
  bool is_readable = have == SOURCE_REF || have == SOURCE_MREF || have == SOURCE_CELL;
  if (is_readable && kind_of(contents_type(inference->checker, found)) == want)
    return "read the reference with `!`";
  if (is_readable && known_type(inference, expected)->is_number)
    return "read the reference with `!`";
  if (have == SOURCE_INT && want == SOURCE_PERM)
    return "`to_perm(n)` makes a fraction of an integer";
  if (have == SOURCE_SLPROP && want == SOURCE_BOOL)
    return "an assertion about ownership is not a `bool`, and cannot be tested or negated";
  if (have == SOURCE_CLOSURE && want == SOURCE_FUNCTION)
    return "only a `fun`, a `pure fn` or a `pred` is a pure function";
  if (have == SOURCE_FUNCTION && want == SOURCE_CLOSURE)
    return "wrap the pure function in a closure: `fn(...) { ... }`";
  return NULL;
}

Diagnostic *expect_type(Inference *inference, Span span, SourceType *found, SourceType *expected) {
  if (unify_types(inference, found, expected, span))
    return NULL;
  Checker *checker = inference->checker;
  bool is_circular = (is_unsolved(inference, found) && !known_type(inference, found)->is_number) ||
                     (is_unsolved(inference, expected) && !known_type(inference, expected)->is_number);
  if (is_circular)
    return REJECT(checker, CODE_TYPE, span, "the type of this would have to contain itself");
  Diagnostic *error = REJECT(checker, CODE_TYPE, span, "expected `%s`, found `%s`",
                             show_type(checker, expected), show_type(checker, found));
  const char *advice = advice_for(inference, found, expected);
  if (advice)
    diagnostic_remark(error, "help", "%s", advice);
  return error;
}
