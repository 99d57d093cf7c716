// A closure's contract names locals, so its type means something only while they are in scope. And fitting a
// closure to a type must not turn a ghost parameter or result into a concrete one.
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  Walker walker;
  Map is_bound; // By id.
  Locals used;
} LocalFinder;

static void find_use(Walker *walker, Expr *expr) {
  if (expr->kind == EXPR_LOCAL)
    VECTOR_PUSH(walker->checker->arena, ((LocalFinder *)walker)->used, expr->local);
  walk_expr_parts(walker, expr);
}

static void find_binding(Walker *walker, Local *local, LocalRole role) {
  (void)role;
  map_put(walker->checker->arena, &((LocalFinder *)walker)->is_bound, local->id, local);
}

static Locals free_locals(Checker *checker, Signature *signature) {
  Locals *locals = map_get(&checker->free_locals, pointer_key(signature));
  if (locals)
    return *locals;
  LocalFinder finder = {.walker = {.checker = checker, .expr = find_use, .local = find_binding}};
  walk_signature(&finder.walker, signature);
  locals = ARENA_NEW(checker->arena, Locals);
  FOR_EACH (local, finder.used)
    if (!map_get(&finder.is_bound, local->id)) {
      find_binding(&finder.walker, local, ROLE_VARIABLE);
      VECTOR_PUSH(checker->arena, *locals, local);
    }
  map_put(checker->arena, &checker->free_locals, pointer_key(signature), locals);
  return *locals;
}

// None unless it is a closure type.
static Locals named_by(Checker *checker, SourceType *type) {
  Signature *signature = source_type_resolve(type)->signature;
  return signature ? free_locals(checker, signature) : (Locals){0};
}

// A local that the type names, and that is out of scope at `span` or no older than the id `limit`; or NULL.
static const Local *find_outlived(Checker *checker, SourceType *type, Span span, uint32_t limit) {
  type = source_type_resolve(type);
  Locals locals = named_by(checker, type);
  FOR_EACH (local, locals)
    if (local->span.file != span.file || local->span.start >= span.start || local->id >= limit ||
        checker->scope_ends.items[local->id] < span.end)
      return local;
  FOR_EACH (argument, type->arguments) {
    const Local *local = find_outlived(checker, argument, span, limit);
    if (local)
      return local;
  }
  return NULL;
}

static void check_lifetime(Checker *checker, SourceType *type, Span span, uint32_t limit) {
  const Local *local = is_rejected(checker->current) ? NULL : find_outlived(checker, type, span, limit);
  if (!local)
    return;
  Diagnostic *error =
      REJECT(checker, CODE_TYPE, span,
             "this has a closure type whose contract names `%s`, which is not in scope here", local->name);
  diagnostic_label(error, local->span, "declared here");
  diagnostic_remark(error, "help",
                    "in code, call the closure where it stands, or fit it to a type that does not name `%s`",
                    local->name);
}

// Fitting finds implicit arguments afresh, and only after it has fitted the closure arguments.
static void check_implicits_unnamed(Checker *checker, const Signature *signature, Span span) {
  FOR_EACH (parameter, signature->parameters) {
    Locals named = named_by(checker, parameter->type);
    FOR_EACH (local, named)
      FOR_EACH (implicit, signature->parameters)
        if (local == implicit && implicit->is_implicit && !is_rejected(checker->current))
          REJECT(checker, CODE_TYPE, span,
                 "this closure cannot be fitted, since the contract of `%s` names the implicit `?%s`",
                 parameter->name, local->name);
  }
}

// The parameters that both sides declare as closures are fitted in their turn. One that the other side has by
// way of a type variable is passed on as it is, so its contract cannot depend on what a name stands for.
static void check_handovers(Checker *checker, const Signature *found, const Signature *wanted, Span span) {
  check_implicits_unnamed(checker, found, span);
  check_implicits_unnamed(checker, wanted, span);
  size_t next = 0;
  FOR_EACH (parameter, found->parameters) {
    if (parameter->is_implicit)
      continue;
    while (wanted->parameters.items[next]->is_implicit)
      next++;
    const Local *given = wanted->parameters.items[next++];
    const Signature *first = source_type_resolve(parameter->type)->signature;
    const Signature *second = source_type_resolve(given->type)->signature;
    if (first && second) {
      check_handovers(checker, second, first, span);
      continue;
    }
    Locals named = named_by(checker, first ? parameter->type : given->type);
    if (named.count > 0 && !is_rejected(checker->current))
      diagnostic_label(REJECT(checker, CODE_TYPE, span,
                              "this closure cannot be fitted, since a contract that names `%s` would stand "
                              "for a type variable",
                              named.items[0]->name),
                       named.items[0]->span, "declared here");
  }
}

static void check_fit(Checker *checker, const Expr *fit) {
  const Expr *closure = operand_of(fit, 0);
  SourceType *found = source_type_resolve(closure->type);
  SourceType *wanted = source_type_resolve(fit->type);
  Span span = closure->kind == EXPR_CLOSURE ? closure->signature->span : closure->span;
  check_handovers(checker, found->signature, wanted->signature, span);
  SourceType *result = part_type(checker, found, found->signature->result->type);
  if (found->signature->result->is_ghost && !wanted->signature->result->is_ghost && !is_ghost_type(result) &&
      !is_unit_type(result))
    REJECT(checker, CODE_GHOST, span,
           "the result of this is ghost, but that of the expected closure type is not");
  size_t next = 0;
  FOR_EACH (parameter, found->signature->parameters) {
    if (parameter->is_implicit)
      continue;
    while (wanted->signature->parameters.items[next]->is_implicit)
      next++;
    const Local *given = wanted->signature->parameters.items[next++];
    if (given->is_ghost && !parameter->is_ghost && !is_ghost_type(part_type(checker, found, parameter->type)))
      diagnostic_label(REJECT(checker, CODE_GHOST, span,
                              "this needs a concrete `%s`, but would be given a ghost one", parameter->name),
                       given->span, "ghost in the expected type");
  }
}

// Whether a call or construction gives the local a new value: it is a parameter of the callee, or a field.
static bool is_rebound(const Expr *whole, const Local *local) {
  const Signature *callee = called_procedure(whole);
  size_t count = callee ? parameter_count(callee) : whole->declaration->fields.count;
  for (size_t i = 0; i < count; i++)
    if (local == (callee ? parameter_at(callee, i) : whole->declaration->fields.items[i]))
      return true;
  return false;
}

static void check_not_rebound(Checker *checker, const Expr *whole, SourceType *type, Span span) {
  Locals named = named_by(checker, type);
  FOR_EACH (local, named)
    if (is_rebound(whole, local) && !is_rejected(checker->current))
      diagnostic_label(REJECT(checker, CODE_TYPE, span,
                              "this closure cannot be fitted, since a contract in its type names `%s`, which "
                              "gets a new value here",
                              local->name),
                       local->span, "declared here");
}

// In the type of a fitted operand, a parameter of the callee or a field of the struct stands for its new
// value. That is wrong if the type came from the caller by way of a generic, as it can in a recursive call.
static void check_rebinding(Checker *checker, const Expr *whole, size_t operand_index) {
  const Expr *operand = operand_of(whole, operand_index);
  const Local *receiver = receiver_of(whole, operand_index);
  if (operand->kind == EXPR_FIT && receiver && kind_of(receiver->type) != SOURCE_CLOSURE)
    check_not_rebound(checker, whole, operand->type, operand->span);
}

static void check_expr_lifetime(Walker *walker, Expr *expr);

// The type of a closure field names other fields of its struct. It may be read only to be used at once.
static void check_used_closure(Walker *walker, Expr *expr) {
  if (expr->kind == EXPR_FIELD || expr->kind == EXPR_LOCAL)
    walk_expr_parts(walker, expr);
  else
    check_expr_lifetime(walker, expr);
}

static void check_expr_lifetime(Walker *walker, Expr *expr) {
  // Nothing in an assertion is called, and whatever it binds is ghost.
  if (kind_of(expr->type) == SOURCE_SLPROP && !expr->has_effects)
    return;
  if (expr->kind == EXPR_FIT) {
    check_used_closure(walker, operand_of(expr, 0));
    check_fit(walker->checker, expr);
    return;
  }
  if (expr->callee) {
    check_used_closure(walker, expr->callee);
    FOR_EACH (operand, expr->operands)
      walk_expr(walker, operand);
  } else {
    walk_expr_parts(walker, expr);
  }
  if (expr->kind == EXPR_CONSTRUCT || called_procedure(expr))
    for (size_t i = 0; i < expr->operands.count; i++)
      check_rebinding(walker->checker, expr, i);
  check_lifetime(walker->checker, expr->type, expr->span, UINT32_MAX);
  FOR_EACH (argument, expr->type_arguments)
    check_lifetime(walker->checker, argument, expr->span, UINT32_MAX);
}

static void check_statement_lifetime(Walker *walker, Statement *statement) {
  bool names_field = statement->kind == STATEMENT_LET && !statement->is_mutable &&
                     (statement->value->kind == EXPR_FIELD || statement->value->kind == EXPR_LOCAL) &&
                     statement->pattern->kind == PATTERN_VARIABLE;
  if (names_field)
    check_used_closure(walker, statement->value);
  else
    walk_statement_parts(walker, statement);
}

static void check_local_lifetime(Walker *walker, Local *local, LocalRole role) {
  if (role == ROLE_VARIABLE || role == ROLE_BINDER)
    check_lifetime(walker->checker, local->type, local->span, local->id);
}

void check_closures(Checker *checker) {
  Walker walker = {.checker = checker,
                   .expr = check_expr_lifetime,
                   .statement = check_statement_lifetime,
                   .local = check_local_lifetime};
  walk_declaration(&walker, checker->current->declaration);
}
