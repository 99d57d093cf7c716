// Which declarations may depend on themselves, and how. Predicates may, positively, and protocols may, after
// a message. Pure and ghost functions have to terminate, by structure or by a measure. Nothing else may.
#include "types/descent.h"
#include "types/mentions.h"
#include "types/rules.h"
#include "types/type_forms.h"
#include "types/usage.h"
#include "types/walk.h"

// A constructor pattern, and the value that it matches.
typedef struct {
  const Pattern *pattern;
  Origin origin;
} Matched;

typedef struct {
  Walker walker;
  RecursiveCalls calls;
  Map origins;         // By the id of an immutable local.
  Map enclosing;       // A Matched, by the id of each local that is a field of it.
  bool is_in_contract; // Of the function itself.
  Map is_matched;      // By the id of a local that a pattern takes apart.
} CallFinder;

static Origin smaller_than(Origin whole) {
  whole.is_smaller = true;
  return whole;
}

// Whether the expression puts together again just what the pattern took apart.
static bool rebuilds(const Expr *expr, const Pattern *pattern) {
  if (pattern->kind == PATTERN_VARIABLE)
    return expr->kind == EXPR_LOCAL && expr->local == pattern->local && !expr->local->is_mutable;
  if (pattern->kind != PATTERN_CONSTRUCTOR || expr->kind != EXPR_CONSTRUCT ||
      expr->declaration != pattern->declaration || expr->index != pattern->variant ||
      expr->operands.count != pattern->parts.count)
    return false;
  FOR_EACH (operand, expr->operands)
    if (!rebuilds(operand, pattern->parts.items[expr->positions.items[operand_index]]))
      return false;
  return true;
}

// After `Cons(x, Cons(y, rest))` has matched, `Cons(y, rest)` is the only way to name the tail.
static Origin origin_of_construction(const CallFinder *finder, const Expr *expr) {
  FOR_EACH (operand, expr->operands) {
    const Matched *matched =
        operand->kind == EXPR_LOCAL ? map_get(&finder->enclosing, operand->local->id) : NULL;
    if (matched && rebuilds(expr, matched->pattern))
      return matched->origin;
  }
  return (Origin){0};
}

// The results of a function are parts of it, since datatypes are strictly positive.
static Origin origin_of(const CallFinder *finder, const Expr *expr) {
  if (expr->kind == EXPR_LOCAL) {
    const Origin *origin = map_get(&finder->origins, expr->local->id);
    return origin ? *origin : (Origin){0};
  }
  if (expr->kind == EXPR_FIELD || (expr->kind == EXPR_INDEX && !is_action(expr)))
    return smaller_than(origin_of(finder, operand_of(expr, 0)));
  if (expr->kind == EXPR_CALL_VALUE && !called_procedure(expr))
    return smaller_than(origin_of(finder, expr->callee));
  return expr->kind == EXPR_CONSTRUCT ? origin_of_construction(finder, expr) : (Origin){0};
}

static void set_origin(CallFinder *finder, const Local *local, Origin origin) {
  Arena *arena = finder->walker.checker->arena;
  if (origin.is_known && !local->is_mutable)
    map_put(arena, &finder->origins, local->id, arena_copy(arena, &origin, sizeof origin));
}

static void bind_parts(CallFinder *finder, const Pattern *pattern, Origin origin) {
  if (pattern->kind == PATTERN_VARIABLE)
    set_origin(finder, pattern->local, origin);
  Arena *arena = finder->walker.checker->arena;
  FOR_EACH (part, pattern->parts) {
    if (part->kind == PATTERN_VARIABLE)
      map_put(arena, &finder->enclosing, part->local->id,
              arena_copy(arena, &(Matched){pattern, origin}, sizeof(Matched)));
    bind_parts(finder, part, smaller_than(origin));
  }
}

static void bind_pattern(CallFinder *finder, const Pattern *pattern, const Expr *value) {
  if (pattern->kind == PATTERN_CONSTRUCTOR && value->kind == EXPR_LOCAL)
    map_put(finder->walker.checker->arena, &finder->is_matched, value->local->id, value->local);
  if (pattern->kind != PATTERN_TUPLE || value->kind != EXPR_TUPLE) {
    bind_parts(finder, pattern, origin_of(finder, value));
    return;
  }
  FOR_EACH (part, pattern->parts)
    bind_pattern(finder, part, operand_of(value, part_index));
}

static void note_call(CallFinder *finder, const Expr *expr, const Declaration *callee) {
  Checker *checker = finder->walker.checker;
  if (finder->is_in_contract || expr->kind == EXPR_GLOBAL) {
    if (!is_rejected(checker->current))
      REJECT(checker, CODE_TERMINATION, expr->span, "`%s` is being defined, so it cannot be %s", callee->name,
             finder->is_in_contract ? "mentioned in this contract" : "used as a value here");
    return;
  }
  size_t count = parameter_count(callee->signature);
  RecursiveCall call = {checker->current->position, summary_of(checker, callee)->position,
                        ARENA_ARRAY(checker->arena, Origin, count + 1), count, expr->span};
  FOR_EACH (operand, expr->operands)
    call.arguments[expr->positions.items[operand_index]] = origin_of(finder, operand);
  VECTOR_PUSH(checker->arena, finder->calls, call);
}

static void find_in_expr(Walker *walker, Expr *expr) {
  CallFinder *finder = (CallFinder *)walker;
  const Declaration *callee = application_of(expr).declaration;
  if (callee && is_on_current_cycle(walker->checker, callee))
    note_call(finder, expr, callee);
  FOR_EACH (pattern, expr->patterns)
    bind_pattern(finder, pattern, operand_of(expr, 0));
  walk_expr_parts(walker, expr);
}

static void find_in_statement(Walker *walker, Statement *statement) {
  if (statement->kind == STATEMENT_LET)
    bind_pattern((CallFinder *)walker, statement->pattern, statement->value);
  walk_statement_parts(walker, statement);
}

static bool has_measure(const Declaration *function) {
  FOR_EACH (clause, function->signature->clauses)
    if (clause.kind == CLAUSE_DECREASES)
      return true;
  return false;
}

static void add_component(Checker *checker, Expr *measure, Local *parameter) {
  Expr *use = ARENA_NEW(checker->arena, Expr);
  *use = (Expr){.kind = EXPR_LOCAL,
                .span = parameter->span,
                .local = parameter,
                .type = parameter->type,
                .is_ghost = true};
  VECTOR_PUSH(checker->arena, measure->operands, use);
  VECTOR_PUSH(checker->arena, measure->type->arguments, parameter->type);
}

// An implicit argument is known only to the proof, so there it is shown to be smaller: the function is given
// a measure of its implicit datatypes, with those that it takes apart first. Returns false if it has none.
static bool measure_by_implicits(Checker *checker, const CallFinder *finder, const Declaration *function) {
  Signature *signature = function->signature;
  Expr *measure = ARENA_NEW(checker->arena, Expr);
  *measure = (Expr){.kind = EXPR_TUPLE,
                    .span = function->name_span,
                    .type = compound_type(checker, SOURCE_TUPLE, (SourceTypes){0}),
                    .is_ghost = true};
  for (int round = 0; round < 2; round++)
    for (size_t i = 0; i < parameter_count(signature); i++) {
      Local *parameter = parameter_at(signature, i);
      bool is_due = (map_get(&finder->is_matched, parameter->id) != NULL) == (round == 0);
      if (is_due && parameter->is_implicit && kind_of(parameter->type) == SOURCE_DATA &&
          source_type_resolve(parameter->type)->declaration->kind == DECLARATION_ENUM)
        add_component(checker, measure, parameter);
    }
  if (measure->operands.count == 0 || signature->kind != FUNCTION_GHOST)
    return false;
  Clause clause = {CLAUSE_DECREASES, measure->span,
                   measure->operands.count == 1 ? operand_of(measure, 0) : measure};
  VECTOR_PUSH(checker->arena, signature->clauses, clause);
  return true;
}

static void reject_endless(Checker *checker, Summaries cycle, const RecursiveCall *call,
                           const Declaration *unmeasured) {
  checker->current = cycle.items[call->caller];
  Diagnostic *error = REJECT(checker, CODE_TERMINATION, call->span, "this call of `%s` may not terminate",
                             cycle.items[call->callee]->declaration->name);
  diagnostic_caret(error, "no argument is structurally smaller");
  if (unmeasured->kind == DECLARATION_FUNCTION)
    diagnostic_remark(error, "help",
                      "recurse on a part that `match` gives, or give `%s` a `decreases` clause",
                      unmeasured->name);
}

static void require_measures(Checker *checker, const CallFinder *finder, Summaries cycle,
                             const RecursiveCall *call) {
  FOR_EACH (member, cycle)
    if (!has_measure(member->declaration) && !measure_by_implicits(checker, finder, member->declaration)) {
      reject_endless(checker, cycle, call, member->declaration);
      return;
    }
  if (cycle.items[0]->component_size > cycle.count) {
    checker->current = cycle.items[call->caller];
    REJECT(checker, CODE_TERMINATION, call->span,
           "a function that recurs through a protocol's `with` clause cannot use `decreases`");
  }
  FOR_EACH (member, cycle)
    member->declaration->needs_measure = true;
}

static void check_functions(Checker *checker, Summaries cycle) {
  CallFinder finder = {.walker = {.checker = checker, .expr = find_in_expr, .statement = find_in_statement}};
  FOR_EACH (member, cycle)
    member->position = (uint32_t)member_index;
  bool has_errors = false;
  FOR_EACH (member, cycle) {
    Declaration *function = member->declaration;
    checker->current = member;
    if (is_rejected(member))
      continue;
    for (size_t i = 0; i < parameter_count(function->signature); i++)
      set_origin(&finder, parameter_at(function->signature, i), (Origin){.is_known = true, .parameter = i});
    finder.is_in_contract = true;
    walk_heading(&finder.walker, function);
    finder.is_in_contract = false;
    walk_expr(&finder.walker, function->body);
    has_errors |= is_rejected(member);
  }
  const RecursiveCall *call =
      has_errors ? NULL : find_endless_call(checker->arena, cycle.count, finder.calls);
  if (call)
    require_measures(checker, &finder, cycle, call);
}

// Where the current declaration first mentions its cycle.
static Span recursive_mention(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  const Expr *mention = find_recursive_mention(checker, declaration->body);
  return mention ? mention->span : declaration->name_span;
}

static Summary *member_of_kind(Summaries cycle, DeclarationKind kind, bool is_of_kind) {
  FOR_EACH (member, cycle)
    if ((member->declaration->kind == kind) == is_of_kind)
      return member;
  return NULL;
}

static bool reject_atomic_cycle(Checker *checker, Summaries cycle) {
  FOR_EACH (member, cycle) {
    const Declaration *function = member->declaration;
    if (!is_procedure(function) || function->signature->kind == FUNCTION_GHOST)
      continue;
    checker->current = member;
    if (!is_rejected(member))
      REJECT(checker, CODE_ATOMIC, recursive_mention(checker),
             "an `%s` is one step, so `%s` cannot be recursive", function_keyword(function->signature->kind),
             function->name);
    return true;
  }
  return false;
}

// Returns whether the cycle has a declaration of this kind, which may recur only through others of the same.
static bool check_uniform(Checker *checker, Summaries cycle, DeclarationKind kind, const char *noun) {
  Summary *member = member_of_kind(cycle, kind, true);
  Summary *other = member_of_kind(cycle, kind, false);
  if (member && other && !is_rejected(member)) {
    checker->current = member;
    Diagnostic *error = REJECT(checker, CODE_POSITIVITY, recursive_mention(checker),
                               "the %s `%s` depends on itself through `%s`", noun, member->declaration->name,
                               other->declaration->name);
    diagnostic_label(error, other->declaration->name_span, "not a %s", noun);
  }
  return member != NULL;
}

// The laws are proved with the contracts of all that the members mention, even in a `with` clause, since the
// solver looks into protocols. So nothing there may have been proved from the laws.
static void check_instance(Checker *checker) {
  const Declaration *instance = checker->current->declaration;
  if (instance->kind != DECLARATION_PCM || !instance->is_recursive)
    return;
  Diagnostic *error = REJECT(checker, CODE_TERMINATION, instance->name_span,
                             "the PCM `%s` is defined by something that assumes its laws", instance->name);
  if (!checker->current->cycle)
    diagnostic_remark(error, "note", "it mentions a protocol whose `with` clause leads back to it");
}

void check_termination(Checker *checker) {
  check_instance(checker);
  if (!checker->current->cycle || checker->current->cycle->items[0] != checker->current)
    return;
  Summaries cycle = *checker->current->cycle;
  if (!member_of_kind(cycle, DECLARATION_PCM, true) &&
      !check_uniform(checker, cycle, DECLARATION_PROTOCOL, "protocol") &&
      !check_uniform(checker, cycle, DECLARATION_PREDICATE, "predicate") &&
      !reject_atomic_cycle(checker, cycle))
    check_functions(checker, cycle);
}
