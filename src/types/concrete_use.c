// What concrete code does with values: it compares, prints and swaps only those that are all there at run
// time. On a generic this becomes a constraint, which is checked wherever the declaration is used.
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  Walker walker;
  bool has_changed;
} Uses;

static bool is_word(SourceType *type) {
  type = source_type_resolve(type);
  if (type->kind != SOURCE_DATA)
    return type->kind == SOURCE_INT || type->kind == SOURCE_BOOL || type->kind == SOURCE_GENERIC ||
           is_address_type(type);
  FOR_EACH (variant, type->declaration->variants)
    if (variant->types.count > 0)
      return false;
  return type->declaration->kind == DECLARATION_ENUM;
}

static Diagnostic *reject_swap(Checker *checker, SourceType *type, Span span) {
  return REJECT(checker, CODE_TYPE, span,
                "`cas` works on `int`, `bool`, addresses and enums without fields, not on `%s`",
                show_type(checker, type));
}

// `usage` is one of USAGE_COMPARES, USAGE_PRINTS and USAGE_SWAPS. Returns the error if there is one.
static Diagnostic *require_usable(Uses *uses, SourceType *type, Usage usage, Span span) {
  Checker *checker = uses->walker.checker;
  uses->has_changed |= note_usage(checker, type, usage);
  Parts parts = parts_of(checker, type);
  const char *verb = usage == USAGE_PRINTS ? "print" : usage == USAGE_SWAPS ? "`cas`" : "compare";
  const char *objection = NULL;
  if (parts & PART_GHOST)
    objection = is_ghost_type(type) ? "is a ghost type" : "has a ghost part";
  else if (parts & PART_FUNCTION)
    objection = "is or holds a function";
  else if (usage == USAGE_PRINTS && (parts & PART_ADDRESS))
    objection = is_address_type(type) ? "is an address" : "holds an address";
  if (!objection)
    return usage == USAGE_SWAPS && !is_word(type) ? reject_swap(checker, type, span) : NULL;
  Diagnostic *error =
      REJECT(checker, parts & PART_GHOST ? CODE_GHOST : CODE_TYPE, span,
             "concrete code cannot %s `%s`, which %s", verb, show_type(checker, type), objection);
  if (kind_of(type) == SOURCE_REF && !(parts & PART_GHOST))
    diagnostic_remark(error, "help", "read the reference with `!`");
  return error;
}

static void check_application(Uses *uses, Application function, Span span) {
  static const Usage checked[] = {USAGE_PRINTS, USAGE_SWAPS, USAGE_COMPARES};
  Checker *checker = uses->walker.checker;
  const Declaration *declaration = function.declaration;
  if (!is_procedure(declaration) && declaration->signature->has_ghost_result)
    diagnostic_label(REJECT(checker, CODE_GHOST, span,
                            "this would run `%s` in concrete code, but its result is ghost",
                            declaration->name),
                     declaration->name_span, "declared here");
  FOR_EACH (argument, function.arguments) {
    Diagnostic *error = NULL;
    for (size_t i = 0; i < ARRAY_LENGTH(checked) && !error; i++)
      if (summary_of(checker, declaration)->usages[argument_index] & checked[i])
        error = require_usable(uses, argument, checked[i], span);
    const Generic *generic = declaration->generics.items[argument_index];
    if (error)
      diagnostic_label(error, generic->span, "`%s` does that to its `%s`", declaration->name, generic->name);
  }
}

static void check_concrete_expr(Uses *uses, const Expr *expr) {
  Checker *checker = uses->walker.checker;
  if (type_compared_by(expr))
    require_usable(uses, type_compared_by(expr), USAGE_COMPARES, expr->span);
  if (expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_CAS)
    require_usable(uses, operand_of(expr, 1)->type, USAGE_SWAPS, expr->span);
  if (expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_PRINT)
    FOR_EACH (operand, expr->operands)
      require_usable(uses, operand->type, USAGE_PRINTS, operand->span);
  Reach reach = reach_of(checker, expr, true);
  FOR_EACH (use, reach.generics)
    uses->has_changed |= note_usage(checker, use.type, USAGE_RUNS_PCM);
  FOR_EACH (function, reach.functions)
    check_application(uses, function, expr->span);
}

static void check_uses(Walker *walker, Expr *expr) {
  if (expr->is_ghost)
    return;
  check_concrete_expr((Uses *)walker, expr);
  walk_expr_parts(walker, expr);
}

bool check_concrete_uses(Checker *checker) {
  Uses uses = {.walker = {.checker = checker, .expr = check_uses}};
  walk_expr(&uses.walker, checker->current->declaration->body);
  return uses.has_changed;
}
