// Positivity of assertions. A recursive predicate is a least fixed point, which exists only if its body is
// monotone in it; a quantifier over assertions, and `payload` in a protocol, could tie the same knot.
//
// The polarity of an occurrence is relative to where its subject is bound. So the walk keeps the depths of
// the innermost `inv` and the innermost negative position, and compares them with the depth of the binding.
#include "types/mentions.h"
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  size_t depth;
  size_t guard;    // The depth just inside the innermost `inv`, or 0.
  size_t negation; // Likewise of a negative position.
  size_t branch;   // The depth at which a `?x` is bound.
  size_t atom;     // The depth at which a `_` is bound.
} Position;

typedef struct {
  size_t depth;
  Polarity polarity;
  Span worst; // An occurrence that has that polarity.
} Occurrences;

typedef struct {
  Walker walker;
  Position position;
  Map occurrences; // By the id of a local.
  Locals quantified;
  Map is_parameter; // By the id of a `?x`.
  bool is_payload;
  bool has_changed;
} Survey;

static Polarity polarity_since(const Survey *survey, size_t depth) {
  if (survey->position.guard > depth)
    return POLARITY_GUARDED;
  return survey->position.negation > depth ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
}

static Polarity worse(Polarity first, Polarity second) {
  return first > second ? first : second;
}

static Occurrences *occurrences_of(Survey *survey, const Local *local) {
  Occurrences *occurrences = map_get(&survey->occurrences, local->id);
  if (!occurrences) {
    occurrences = ARENA_NEW(survey->walker.checker->arena, Occurrences);
    map_put(survey->walker.checker->arena, &survey->occurrences, local->id, occurrences);
  }
  return occurrences;
}

static void bind_at(Survey *survey, const Local *local, size_t depth) {
  *occurrences_of(survey, local) = (Occurrences){.depth = depth};
}

static void bind_pattern(Survey *survey, Pattern *pattern) {
  Locals variables = pattern_variables(survey->walker.checker, pattern);
  FOR_EACH (variable, variables)
    bind_at(survey, variable, survey->position.depth);
}

static void survey_at(Survey *survey, Expr *expr, Polarity polarity, bool is_branch) {
  Position outer = survey->position;
  Position *position = &survey->position;
  position->depth++;
  position->guard = polarity == POLARITY_GUARDED ? position->depth : position->guard;
  position->negation = polarity == POLARITY_NEGATIVE ? position->depth : position->negation;
  position->branch = is_branch ? position->depth : position->branch;
  walk_expr(&survey->walker, expr);
  survey->position = outer;
}

static bool has_generic_part(SourceType *type) {
  type = source_type_resolve(type);
  if (!is_address_type(type))
    FOR_EACH (argument, type->arguments)
      if (has_generic_part(argument))
        return true;
  return type->kind == SOURCE_GENERIC;
}

static bool may_hold_slprop(Checker *checker, SourceType *type) {
  return (parts_of(checker, type) & PART_SLPROP) || has_generic_part(type);
}

static bool is_path(const Expr *expr) {
  while (expr->kind == EXPR_FIELD)
    expr = operand_of(expr, 0);
  return expr->kind == EXPR_LOCAL;
}

// A value that is taken apart occurs wherever its parts do.
static void survey_matched(Survey *survey, Expr *value, Patterns patterns) {
  Checker *checker = survey->walker.checker;
  Polarity polarity = is_path(value) ? POLARITY_GUARDED : POLARITY_POSITIVE;
  FOR_EACH (pattern, patterns) {
    Locals variables = pattern_variables(checker, pattern);
    FOR_EACH (variable, variables)
      if (may_hold_slprop(checker, variable->type))
        polarity = worse(polarity, occurrences_of(survey, variable)->polarity);
  }
  survey_at(survey, value, polarity, false);
}

static void reject_negative(Checker *checker, Span span, const char *subject) {
  if (is_rejected(checker->current))
    return;
  Diagnostic *error = REJECT(checker, CODE_POSITIVITY, span, "%s occurs negatively here", subject);
  diagnostic_remark(error, "note",
                    "negative is left of `-*`, or in an argument of a function value, a `pure fn`, a "
                    "constructor or a predicate that uses it so; anything inside `inv` is fine");
}

static void note_payload(Survey *survey, Polarity inner, const Expr *expr) {
  Checker *checker = survey->walker.checker;
  Polarity outer = polarity_since(survey, 0);
  if (inner == POLARITY_GUARDED || outer == POLARITY_GUARDED)
    return;
  Polarity polarity = worse(inner, outer);
  if (survey->is_payload && polarity == POLARITY_NEGATIVE)
    reject_negative(checker, expr->span, "`payload`, which this `with` clause helps to define,");
  if (!survey->is_payload && polarity > checker->current->payload_polarity) {
    checker->current->payload_polarity = polarity;
    survey->has_changed = true;
  }
}

static void survey_mention(Survey *survey, const Expr *expr) {
  Checker *checker = survey->walker.checker;
  const Declaration *declaration = expr->declaration;
  if (declaration->kind == DECLARATION_PROTOCOL || is_procedure(declaration))
    return;
  note_payload(survey, summary_of(checker, declaration)->payload_polarity, expr);
  if (declaration->kind == DECLARATION_PREDICATE &&
      checker->current->declaration->kind == DECLARATION_PREDICATE &&
      is_on_current_cycle(checker, declaration) && polarity_since(survey, 0) == POLARITY_NEGATIVE)
    reject_negative(checker, expr->span,
                    arena_format(checker->arena, "the recursive predicate `%s`", declaration->name));
}

static bool is_variable(const Expr *expr) {
  return is_path(expr) || expr->kind == EXPR_BINDER || expr->kind == EXPR_WILDCARD;
}

static Polarity operand_polarity(Checker *checker, const Expr *expr, size_t index) {
  switch (expr->kind) {
  case EXPR_BINARY:
    if (kind_of(expr->type) != SOURCE_SLPROP)
      return POLARITY_NEGATIVE;
    return index == 0 && (expr->operation == OPERATOR_WAND || expr->operation == OPERATOR_IMPLIES)
               ? POLARITY_NEGATIVE
               : POLARITY_POSITIVE;
  case EXPR_IF:
    return index == 0 ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
  case EXPR_FIELD:
    return is_path(expr) && !may_hold_slprop(checker, expr->type) ? POLARITY_GUARDED : POLARITY_POSITIVE;
  case EXPR_CALL_GLOBAL:
    if (expr->declaration->kind == DECLARATION_PREDICATE)
      return summary_of(checker, expr->declaration)->polarities[expr->positions.items[index]];
    return POLARITY_NEGATIVE;
  case EXPR_CALL_BUILTIN:
    if (expr->builtin == BUILTIN_LEN && is_path(operand_of(expr, 0)))
      return POLARITY_GUARDED;
    return expr->builtin == BUILTIN_INV && index == 1 ? POLARITY_GUARDED : POLARITY_NEGATIVE;
  case EXPR_INDEX:
  case EXPR_SLICE:
    return index == 0 ? POLARITY_POSITIVE : POLARITY_NEGATIVE;
  case EXPR_EXISTS:
  case EXPR_FORALL:
  case EXPR_FUN:
    return POLARITY_POSITIVE;
  case EXPR_POINTS_TO: // Nothing that holds an assertion is stored, so a variable here is none.
    return is_variable(operand_of(expr, index)) ? POLARITY_GUARDED : POLARITY_NEGATIVE;
  default:
    return POLARITY_NEGATIVE;
  }
}

static void survey_match(Survey *survey, Expr *match) {
  FOR_EACH (pattern, match->patterns) {
    bind_pattern(survey, pattern);
    survey_at(survey, operand_of(match, pattern_index + 1), POLARITY_POSITIVE,
              kind_of(match->type) == SOURCE_SLPROP);
  }
  survey_matched(survey, operand_of(match, 0), match->patterns);
}

// Statements go from last to first, so that the uses of a variable are known when its value is reached.
static void survey_block(Survey *survey, Expr *block) {
  FOR_EACH (statement, block->statements)
    if (statement->pattern)
      bind_pattern(survey, statement->pattern);
  FOR_EACH (value, block->operands)
    walk_expr(&survey->walker, value);
  for (size_t i = block->statements.count; i-- > 0;)
    walk_statement(&survey->walker, block->statements.items[i]);
}

static void survey_statement(Walker *walker, Statement *statement) {
  Survey *survey = (Survey *)walker;
  Position outer = survey->position;
  survey->position.branch = survey->position.depth;
  if (statement->kind == STATEMENT_LET) {
    walk_annotation(walker, statement->annotation);
    survey_matched(survey, statement->value, (Patterns){&statement->pattern, 1, 0});
  } else if (statement->kind == STATEMENT_ASSIGN) {
    survey_at(survey, statement->value, POLARITY_NEGATIVE, false);
  } else {
    walk_statement_parts(walker, statement);
  }
  survey->position = outer;
}

static void note_occurrence(Survey *survey, const Local *local, Span span) {
  Occurrences *occurrences = occurrences_of(survey, local);
  Polarity polarity = polarity_since(survey, occurrences->depth);
  if (polarity > occurrences->polarity) {
    occurrences->polarity = polarity;
    occurrences->worst = span;
  }
}

// For a quantified variable with a negative occurrence. Returns whether a generic gets a new constraint.
static bool forbid_assertions(Checker *checker, SourceType *type, const char *name, Span occurrence) {
  if (parts_of(checker, type) & PART_SLPROP)
    reject_negative(checker, occurrence,
                    arena_format(checker->arena, "`%s`, which ranges over assertions,", name));
  return note_usage(checker, type, USAGE_QUANTIFIES);
}

static void quantify(Survey *survey, Local *local, size_t depth) {
  bind_at(survey, local, depth);
  VECTOR_PUSH(survey->walker.checker->arena, survey->quantified, local);
}

// A `_` is a variable that occurs once.
static void quantify_wildcard(Survey *survey, const Expr *wildcard) {
  Checker *checker = survey->walker.checker;
  if (polarity_since(survey, survey->position.atom) == POLARITY_NEGATIVE)
    survey->has_changed |= forbid_assertions(checker, wildcard->type, "_", wildcard->span);
}

static void survey_operands(Survey *survey, Expr *expr) {
  bool is_joined =
      expr->kind == EXPR_BINARY && (expr->operation == OPERATOR_STAR || expr->operation == OPERATOR_AND);
  bool has_branches = kind_of(expr->type) == SOURCE_SLPROP && !is_joined &&
                      (expr->kind == EXPR_BINARY || expr->kind == EXPR_IF || expr->kind == EXPR_EXISTS ||
                       expr->kind == EXPR_FORALL);
  FOR_EACH (operand, expr->operands)
    survey_at(survey, operand, operand_polarity(survey->walker.checker, expr, operand_index), has_branches);
}

static void note_node(Survey *survey, const Expr *expr) {
  if (expr->kind == EXPR_BINDER && !map_get(&survey->is_parameter, expr->local->id))
    quantify(survey, expr->local, survey->position.branch);
  if (expr->kind == EXPR_BINDER || expr->kind == EXPR_LOCAL)
    note_occurrence(survey, expr->local, expr->span);
  if (expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL)
    FOR_EACH (binder, expr->binders)
      quantify(survey, binder, survey->position.depth);
  if (expr->kind == EXPR_GLOBAL || expr->kind == EXPR_CALL_GLOBAL)
    survey_mention(survey, expr);
  if (expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_PAYLOAD)
    note_payload(survey, POLARITY_POSITIVE, expr);
  if (expr->kind == EXPR_WILDCARD)
    quantify_wildcard(survey, expr);
}

static void survey_expr(Walker *walker, Expr *expr) {
  Survey *survey = (Survey *)walker;
  note_node(survey, expr);
  size_t outer_atom = survey->position.atom;
  if (kind_of(expr->type) == SOURCE_SLPROP)
    survey->position.atom = survey->position.depth;
  if (expr->signature)
    walk_signature(walker, expr->signature);
  walk_expr(walker, expr->callee);
  if (expr->kind == EXPR_MATCH)
    survey_match(survey, expr);
  else if (expr->kind == EXPR_BLOCK)
    survey_block(survey, expr);
  else
    survey_operands(survey, expr);
  survey->position.atom = outer_atom;
}

static void survey_signature(Walker *walker, Signature *signature) {
  Survey *survey = (Survey *)walker;
  Position outer = survey->position;
  survey->position.branch = survey->position.depth;
  FOR_EACH (implicit, signature->implicits)
    map_put(walker->checker->arena, &survey->is_parameter, implicit->id, implicit);
  walk_signature_parts(walker, signature);
  survey->position = outer;
}

static void survey_step(Walker *walker, ProtocolStep *step) {
  Survey *survey = (Survey *)walker;
  // A `let` can name an assertion for a later `with`.
  survey->is_payload = true;
  survey_at(survey, step->value, POLARITY_NEGATIVE, false);
  walk_expr(walker, step->payload);
  FOR_EACH (block, step->blocks)
    walk_steps(walker, block);
}

static void check_quantified(Survey *survey, const Local *local) {
  const Occurrences *occurrences = occurrences_of(survey, local);
  if (occurrences->polarity == POLARITY_NEGATIVE)
    survey->has_changed |=
        forbid_assertions(survey->walker.checker, local->type, local->name, occurrences->worst);
}

bool check_polarity(Checker *checker) {
  Summary *summary = checker->current;
  Declaration *declaration = summary->declaration;
  Survey survey = {.walker = {.checker = checker,
                              .expr = survey_expr,
                              .statement = survey_statement,
                              .signature = survey_signature,
                              .step = survey_step}};
  walk_declaration(&survey.walker, declaration);
  FOR_EACH (local, survey.quantified)
    check_quantified(&survey, local);
  if (declaration->kind == DECLARATION_PREDICATE)
    FOR_EACH (parameter, declaration->signature->parameters) {
      Polarity polarity = may_hold_slprop(checker, parameter->type)
                              ? occurrences_of(&survey, parameter)->polarity
                              : POLARITY_NEGATIVE;
      survey.has_changed |= polarity > summary->polarities[parameter_index];
      summary->polarities[parameter_index] = worse(polarity, summary->polarities[parameter_index]);
    }
  return survey.has_changed;
}
