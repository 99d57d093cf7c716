// Which types may be formed and used where. Assertions stay out of the heap and out of equations, since the
// model of `slprop` is built on the heap; and closures that promise to terminate stay second class, since one
// in a cell or a datatype could be made to call itself.
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  Walker walker;
  bool has_changed;
} Storability;

// One bad type shows in many expressions, so only the first is reported.
static bool is_quiet(const Storability *storability) {
  return is_rejected(storability->walker.checker->current);
}

// Returns the error if it reported one. `use` completes "cannot be ...".
static Diagnostic *require_storable(Storability *storability, SourceType *type, Span span, const char *use) {
  Checker *checker = storability->walker.checker;
  storability->has_changed |= note_usage(checker, type, USAGE_STORES);
  if (is_quiet(storability) || !(parts_of(checker, type) & PART_SLPROP))
    return NULL;
  const char *shown = show_type(checker, type);
  if (kind_of(type) == SOURCE_SLPROP)
    return REJECT(checker, CODE_STORABLE, span, "an assertion cannot be %s", use);
  return REJECT(checker, CODE_STORABLE, span, "`%s` contains `slprop`, so it cannot be %s", shown, use);
}

static void note_parameter_generics(Storability *storability, SourceType *type, bool is_left) {
  Checker *checker = storability->walker.checker;
  type = source_type_resolve(type);
  if (type->kind == SOURCE_GENERIC)
    storability->has_changed |=
        note_usage(checker, type, USAGE_PARAMETRISES | (is_left ? USAGE_PARAMETRISES_LEFT : 0));
  FOR_EACH (argument, type->arguments) {
    Usages holding = holding_of(checker, type, argument_index);
    if (holding)
      note_parameter_generics(storability, argument, is_left || (holding & USAGE_LEFT));
  }
}

// A payload can tell apart the states that two arguments give. With a parameter that tests protocols there
// would thus be as many protocols as sets of them, and Cantor's diagonal would prove `false`.
// `type` is a parameter's, or a part of that which `is_left` places.
static void require_protocol_parameter(Storability *storability, SourceType *type, bool is_left, Span span) {
  Checker *checker = storability->walker.checker;
  note_parameter_generics(storability, type, is_left);
  if (is_quiet(storability) || !(parts_of(checker, type) & (is_left ? PART_PROTOCOL : PART_LEFT_PROTOCOL)))
    return;
  Diagnostic *error = REJECT(checker, CODE_POSITIVITY, span,
                             "`%s` would put a protocol to the left of `->` in a parameter of a protocol",
                             show_type(checker, type));
  diagnostic_remark(
      error, "note",
      "the messages of a `prot`, the elements of a `set` and the keys of a `map` count as left");
}

static void check_protocol_parameters(Storability *storability, const Declaration *declaration,
                                      SourceTypes arguments, Span span) {
  const Usages *usages = summary_of(storability->walker.checker, declaration)->usages;
  FOR_EACH (argument, arguments)
    if (usages[argument_index] & USAGE_PARAMETRISES)
      require_protocol_parameter(storability, argument, usages[argument_index] & USAGE_PARAMETRISES_LEFT,
                                 span);
}

static void require_pcm(Storability *storability, SourceType *type, Span span) {
  Checker *checker = storability->walker.checker;
  SourceType *carrier = source_type_resolve(type);
  if (carrier->kind == SOURCE_DATA && carrier->declaration->pcm) {
    FOR_EACH (generic, carrier->declaration->pcm->generics)
      if (generic->is_pcm)
        require_pcm(storability, carrier->arguments.items[generic_index], span);
    require_storable(storability, type, span, "a PCM");
    FOR_EACH (member, carrier->declaration->pcm->members)
      check_protocol_parameters(storability, member, carrier->arguments, span);
  } else if (!is_quiet(storability) && !(carrier->kind == SOURCE_GENERIC && carrier->generic->is_pcm)) {
    Diagnostic *error = REJECT(checker, CODE_TYPE, span, "`%s` is not a PCM", show_type(checker, type));
    if (carrier->kind == SOURCE_GENERIC)
      diagnostic_remark(error, "help", "declare it as `%s: pcm`", carrier->generic->name);
    else if (is_unit_type(carrier))
      diagnostic_remark(error, "help", "if the type could not be inferred, annotate a variable with it");
    else
      diagnostic_remark(error, "help",
                        "`pcm T { ... }` makes a struct or enum one; the module `pcms` has several");
  }
}

static void require_first_class(Storability *storability, SourceType *type, Span span) {
  SourceType *closure = source_type_resolve(type);
  if (is_quiet(storability) || closure->kind != SOURCE_CLOSURE || closure->signature->kind == FUNCTION_PLAIN)
    return;
  REJECT(storability->walker.checker, CODE_STORABLE, span,
         "%s `%s` can only be an explicit parameter of a function, or a `let`",
         closure->signature->kind == FUNCTION_GHOST ? "a" : "an", function_keyword(closure->signature->kind));
}

static void check_arguments(Storability *storability, const Declaration *declaration, SourceTypes arguments,
                            Span span) {
  Checker *checker = storability->walker.checker;
  check_protocol_parameters(storability, declaration, arguments, span);
  FOR_EACH (generic, declaration->generics) {
    SourceType *argument = arguments.items[generic_index];
    Usages usages = summary_of(checker, declaration)->usages[generic_index];
    Diagnostic *error = NULL;
    if (generic->is_pcm)
      require_pcm(storability, argument, span);
    if (usages & USAGE_STORES)
      error = require_storable(storability, argument, span, "stored or compared");
    if (error)
      diagnostic_label(error, generic->span, "`%s` stores or compares its `%s`", declaration->name,
                       generic->name);
    if (!(usages & USAGE_QUANTIFIES))
      continue;
    storability->has_changed |= note_usage(checker, argument, USAGE_QUANTIFIES);
    if (!is_quiet(storability) && (parts_of(checker, argument) & PART_SLPROP))
      REJECT(checker, CODE_POSITIVITY, span,
             "`%s` quantifies over its `%s` and uses it negatively, so that cannot be `%s`",
             declaration->name, generic->name, show_type(checker, argument));
  }
}

static void check_formation(Storability *storability, SourceType *type, Span span) {
  type = source_type_resolve(type);
  FOR_EACH (argument, type->arguments) {
    require_first_class(storability, argument, span);
    check_formation(storability, argument, span);
  }
  if (type->declaration)
    check_arguments(storability, type->declaration, type->arguments, span);
  if (is_address_type(type))
    require_storable(storability, contents_type(storability->walker.checker, type), span, "stored in a cell");
  if (type->kind == SOURCE_CELL)
    require_pcm(storability, type->arguments.items[0], span);
  if (type->kind == SOURCE_PROT)
    require_storable(storability, type->arguments.items[0], span, "a message");
  if (type->kind == SOURCE_SET || type->kind == SOURCE_MAP)
    require_storable(storability, type->arguments.items[0], span, "an element of a set or a key of a map");
}

static void check_value_type(Storability *storability, SourceType *type, Span span) {
  require_first_class(storability, type, span);
  check_formation(storability, type, span);
}

static void check_expr_types(Walker *walker, Expr *expr) {
  Storability *storability = (Storability *)walker;
  walk_expr_parts(walker, expr);
  bool is_found =
      expr->kind == EXPR_WILDCARD || expr->kind == EXPR_CALL_BUILTIN || expr->kind == EXPR_CALL_VALUE;
  (is_found ? check_value_type : check_formation)(storability, expr->type, expr->span);
  FOR_EACH (argument, expr->type_arguments)
    check_value_type(storability, argument, expr->span);
  if (expr->kind == EXPR_CALL_GLOBAL || expr->kind == EXPR_GLOBAL)
    check_arguments(storability, expr->declaration, expr->type_arguments, expr->span);
  if (pcm_operated_on(expr))
    require_pcm(storability, pcm_operated_on(expr), expr->span);
  if (type_compared_by(expr))
    require_storable(storability, type_compared_by(expr), expr->span, "compared");
}

static void check_local_type(Walker *walker, Local *local, LocalRole role) {
  Span span = local->annotation ? local->annotation->span : local->span;
  bool may_be_second_class = role == ROLE_PARAMETER || role == ROLE_VARIABLE;
  (may_be_second_class ? check_formation : check_value_type)((Storability *)walker, local->type, span);
}

// A protocol's states are stored, and each keeps the variables that its later steps use.
static void check_step_types(Walker *walker, ProtocolStep *step) {
  walk_step_parts(walker, step);
  if (step->kind == PROTOCOL_LET || step->kind == PROTOCOL_MATCH)
    require_storable((Storability *)walker, step->value->type, step->value->span, "a variable of a protocol");
}

static void check_protocol_types(Storability *storability, const Declaration *protocol) {
  const Local *result = protocol->signature->result;
  require_first_class(storability, protocol->type, protocol->annotation->span);
  require_storable(storability, protocol->type, protocol->annotation->span, "a message");
  require_storable(storability, result->type, result->span, "the result of a protocol");
  FOR_EACH (parameter, protocol->signature->parameters) {
    require_storable(storability, parameter->type, parameter->span, "a parameter of a protocol");
    require_protocol_parameter(storability, parameter->type, false, parameter->span);
  }
}

bool check_storability(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  Storability storability = {
      .walker = {
          .checker = checker, .expr = check_expr_types, .local = check_local_type, .step = check_step_types}};
  if (declaration->type)
    check_formation(&storability, declaration->type,
                    declaration->annotation ? declaration->annotation->span : declaration->name_span);
  if (declaration->kind == DECLARATION_PROTOCOL)
    check_protocol_types(&storability, declaration);
  // This also passes what the members need on to the instance, and so to those who mention only that.
  if (declaration->kind == DECLARATION_PCM)
    require_pcm(&storability, declaration->type, declaration->name_span);
  FOR_EACH (variant, declaration->variants)
    FOR_EACH (type, variant->types)
      check_value_type(&storability, type, variant->annotations.items[type_index]->span);
  walk_declaration(&storability.walker, declaration);
  return storability.has_changed;
}
