// Calls and `fun`s. A function is an uninterpreted symbol, about which its declaration is asserted.
//
// A closed call gets an instance of its own, so that the query stays free of quantifiers. Unfolding a
// recursive function costs fuel, unless the arguments decide which calls come next. A call under a quantifier
// is replaced by the function's body where that is its whole meaning, and otherwise gets a quantified axiom.
#include "logic/smt_context.h"

enum {
  FUEL = 1,
  MOST_UNFOLDINGS = 400,        // For one fact or goal.
  MOST_FURTHER_UNFOLDINGS = 64, // For one more attempt at a goal.
  DEEPEST_INLINING = 64,
};

// Marks on a call. An unfolding at depth `n` is marked as `MARK_VISITED + n`.
enum {
  MARK_UNFOLDED,
  MARK_GENERAL,
  MARK_VISITED,
};

bool smt_may_unfold(Smt *smt) {
  return smt->unfoldings++ < MOST_UNFOLDINGS && !logic_is_exhausted(smt->logic);
}

static bool knows_body(const Smt *smt, const Function *function) {
  return function->body && function->component < smt->viewpoint.horizon &&
         viewpoint_sees_body(smt->viewpoint, function);
}

static bool knows_postcondition(const Smt *smt, const Function *function) {
  return function->postcondition && function->component < smt->viewpoint.horizon;
}

static Z3_ast application_of(Smt *smt, Term *call) {
  return smt_opaque(smt, call->function, 0, call->type_arguments, call->operands, call->type);
}

static Term *precondition_of(Smt *smt, Term *call) {
  Term *precondition = call->function->precondition;
  return precondition ? term_instantiate(smt->logic, call, precondition) : term_boolean(smt->logic, true);
}

static bool takes_apart(Term *call, Term *inner) {
  for (size_t index = 0; index < call->operands.count && index < inner->operands.count; index++) {
    Term *argument = term_operand(call, index);
    if (argument->kind == TERM_CONSTRUCT)
      FOR_EACH (field, argument->operands)
        if (field == term_operand(inner, index))
          return true;
  }
  return false;
}

static bool guards_later_operands(Term *term) {
  return term->kind == TERM_IF || term->kind == TERM_AND || term->kind == TERM_OR ||
         term->kind == TERM_IMPLIES;
}

// Whether each recursive call in `part`, a part of the body of `call`, is sure to be made or takes apart a
// value that is written out. Following such calls is computing, and comes to an end.
static bool is_decided(Smt *smt, Term *call, Term *part, bool is_guarded, Map *seen) {
  if (part->operands.count == 0 || map_get(seen, pair_key(part->id, is_guarded)))
    return true;
  map_put(smt->arena, seen, pair_key(part->id, is_guarded), part);
  if (part->kind == TERM_CALL && part->function->component == call->function->component && is_guarded &&
      !takes_apart(call, part))
    return false;
  FOR_EACH (operand, part->operands)
    if (!is_decided(smt, call, operand, is_guarded || (operand_index > 0 && guards_later_operands(part)),
                    seen))
      return false;
  return true;
}

// What the declaration says about `call`; `body` is its instantiated body, or NULL to leave that out.
static Z3_ast meaning_of(Smt *smt, Term *call, Term *precondition, Term *body) {
  Formulas parts = {0};
  if (body) {
    Z3_ast value = smt_translate(smt, body);
    VECTOR_PUSH(smt->arena, parts, SMT(EQUAL, application_of(smt, call), value));
  }
  if (knows_postcondition(smt, call->function))
    VECTOR_PUSH(smt->arena, parts,
                smt_translate(smt, term_instantiate(smt->logic, call, call->function->postcondition)));
  return SMT(IMPLIES, smt_translate(smt, precondition), smt_operate(smt, OPERATOR_AND, parts));
}

static void describe_call(Smt *smt, Term *call) {
  Function *function = call->function;
  FOR_EACH (argument, call->operands)
    if (smt_is_huge(argument))
      return;
  if (!smt_may_unfold(smt)) {
    smt_defer(smt, &smt->scope.calls, (struct Deferred){.term = call});
    return;
  }
  Term *precondition = precondition_of(smt, call);
  if (term_is_false(precondition))
    return;
  Term *body = knows_body(smt, function) ? term_instantiate(smt->logic, call, function->body) : NULL;
  Term *value = body && function->is_recursive ? smt_compute(smt, call) : NULL;
  if (value)
    body = value;
  bool is_free = !function->is_recursive ||
                 (body && is_decided(smt, call, body, !term_is_true(precondition), &(Map){0}));
  if (is_free || smt->depth < FUEL) {
    smt_mark(smt, call, MARK_UNFOLDED);
  } else {
    smt_defer(smt, &smt->scope.calls, (struct Deferred){.term = call});
    // A call at the very edge still has its postcondition, which is what an induction needs.
    if (smt->depth > FUEL || !knows_postcondition(smt, function))
      return;
    body = NULL;
  }
  smt->depth += !is_free;
  smt_assert(smt, meaning_of(smt, call, precondition, body));
}

bool smt_unfold_further(Smt *smt, unsigned levels) {
  size_t count = 0;
  for (unsigned level = 0; level < levels && count < MOST_FURTHER_UNFOLDINGS; level++) {
    Deferred *calls = smt->scope.calls;
    smt->scope.calls = NULL;
    for (; calls; calls = calls->earlier) {
      if (smt_is_marked(smt, calls->term, MARK_UNFOLDED))
        continue;
      if (count < MOST_FURTHER_UNFOLDINGS && smt_mark(smt, calls->term, MARK_UNFOLDED)) {
        count++;
        smt_describe_later(smt, describe_call, calls->term);
      } else {
        smt_defer(smt, &smt->scope.calls, *calls);
      }
    }
    smt_describe_pending(smt);
  }
  return count > 0;
}

// The arguments of `call` are distinct bound variables. The weight of the axiom is its fuel.
static void describe_function(Smt *smt, Term *call) {
  Function *function = call->function;
  if (!smt_may_unfold(smt))
    return;
  Term *body = knows_body(smt, function) ? term_instantiate(smt->logic, call, function->body) : NULL;
  Z3_ast meaning = meaning_of(smt, call, precondition_of(smt, call), body);
  smt_assert_for_all(smt, smt_translate_all(smt, call->operands), application_of(smt, call),
                     function->is_recursive ? WEIGHT_HEAVY : WEIGHT_LIGHT, meaning);
}

// The call and the body are both hints, so that the enclosing quantifier can be triggered by either.
static Z3_ast translate_open_call(Smt *smt, Term *call, Z3_ast application) {
  Function *function = call->function;
  if (!function->is_recursive && knows_body(smt, function) && smt->inlining_depth < DEEPEST_INLINING &&
      smt->is_in_quantifier && smt_may_unfold(smt)) {
    smt->inlining_depth++;
    Z3_ast body = smt_translate(smt, term_instantiate(smt->logic, call, function->body));
    smt->inlining_depth--;
    VECTOR_PUSH(smt->arena, smt->hints, application);
    VECTOR_PUSH(smt->arena, smt->hints, body);
    if (!function->precondition && !function->postcondition)
      return body;
  }
  Term *general = smt_generalize(smt, call);
  if (smt_mark(smt, general, MARK_GENERAL))
    smt_describe_later(smt, describe_function, general);
  return application;
}

Z3_ast smt_call(Smt *smt, Term *call) {
  Function *function = call->function;
  Z3_ast application = application_of(smt, call);
  smt_reveal_laws(smt, call);
  if (call->type->kind == TYPE_SLPROP || (!knows_body(smt, function) && !knows_postcondition(smt, function)))
    return application;
  if (smt_is_open(smt, call))
    return translate_open_call(smt, call, application);
  if (smt_mark(smt, call, MARK_VISITED + smt->depth))
    smt_describe_later(smt, describe_call, call);
  return application;
}

// A binder with a placeholder for each of its largest closed parts.
typedef struct {
  Terms parts;
  Terms placeholders;
  Map shapes; // Of the subterms that are not closed, by id.
} Abstraction;

static Term *shape_of_operands(Smt *smt, Abstraction *abstraction, Term *term);

static Term *shape_of(Smt *smt, Abstraction *abstraction, Term *term) {
  if (term->loose_bound == 0) {
    VECTOR_PUSH(smt->arena, abstraction->placeholders,
                smt_placeholder(smt, abstraction->parts.count, term->type));
    VECTOR_PUSH(smt->arena, abstraction->parts, term);
    return VECTOR_LAST(abstraction->placeholders);
  }
  if (!map_get(&abstraction->shapes, term->id)) {
    Term *shape = shape_of_operands(smt, abstraction, term);
    map_put(smt->arena, &abstraction->shapes, term->id, shape);
  }
  return map_get(&abstraction->shapes, term->id);
}

static Term *shape_of_operands(Smt *smt, Abstraction *abstraction, Term *term) {
  Terms operands = {0};
  FOR_EACH (operand, term->operands)
    VECTOR_PUSH(smt->arena, operands, shape_of(smt, abstraction, operand));
  return operands.count ? term_rebuild(smt->logic, term, operands) : term;
}

// Says what applying a `fun` of this shape gives, whatever its parts are.
static void assert_beta(Smt *smt, Term *shape, Terms placeholders) {
  Types signature = shape->type->arguments;
  Terms operands = {0};
  Types parameters = {0};
  VECTOR_PUSH(smt->arena, operands, shape);
  for (size_t index = 0; index + 1 < signature.count; index++)
    VECTOR_PUSH(smt->arena, operands, smt_bound_variable(smt, signature.items[index])->term);
  Formulas variables = smt_translate_all(smt, placeholders);
  Formulas arguments = {0};
  FOR_EACH (operand, operands) {
    VECTOR_PUSH(smt->arena, parameters, operand->type);
    if (operand_index == 0) {
      VECTOR_PUSH(smt->arena, arguments,
                  smt_opaque(smt, shape, placeholders.count, (Types){0}, placeholders, shape->type));
      continue;
    }
    VECTOR_PUSH(smt->arena, arguments, smt_translate(smt, operand));
    VECTOR_PUSH(smt->arena, variables, VECTOR_LAST(arguments));
  }
  Z3_func_decl apply = smt_symbol(smt, NULL, TERM_APPLY, (Types){0}, parameters, VECTOR_LAST(signature));
  Z3_ast application = smt_apply(smt, apply, arguments);
  Z3_ast body = smt_translate(smt, term_make(smt->logic, TERM_APPLY, operands));
  smt_assert_for_all(smt, variables, application, WEIGHT_LIGHT, SMT(EQUAL, application, body));
}

Z3_ast smt_binder(Smt *smt, Term *binder) {
  Abstraction abstraction = {0};
  Term *shape = shape_of_operands(smt, &abstraction, binder);
  size_t count = abstraction.parts.count;
  if (binder->kind == TERM_LAMBDA && smt_mark(smt, shape, MARK_VISITED + count) && smt_may_unfold(smt))
    assert_beta(smt, shape, abstraction.placeholders);
  return smt_opaque(smt, shape, count, (Types){0}, abstraction.parts, binder->type);
}
