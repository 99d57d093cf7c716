// Assertions as slprops: flat conjunctions, where each variable is bound, and where each part was written.
#include "lower/context.h"

Outline *outline_leaf(Context *context, Span span) {
  Outline *outline = ARENA_NEW(context->arena, Outline);
  outline->span = span;
  return outline;
}

const Outline *outline_pair(Context *context, Span span, const Outline *first, const Outline *second) {
  Outline *outline = outline_leaf(context, span);
  VECTOR_PUSH(context->arena, outline->children, first);
  VECTOR_PUSH(context->arena, outline->children, second);
  return outline;
}

static Conjunct *create_conjunct(Context *context, Region *region, Term *term, const Outline *outline) {
  Conjunct *conjunct = ARENA_NEW(context->arena, Conjunct);
  *conjunct = (Conjunct){.term = term, .outline = outline, .region = region, .time = context->time};
  know_conjunct(context, conjunct);
  return conjunct;
}

void region_add(Context *context, Region *region, Term *term, const Outline *outline) {
  VECTOR_PUSH(context->arena, region->conjuncts, create_conjunct(context, region, term, outline));
}

Term *region_body(Context *context, const Region *region, Span span, const Outline **outline) {
  if (region->conjuncts.count == 1) {
    *outline = region->conjuncts.items[0]->outline;
    return region->conjuncts.items[0]->term;
  }
  Outline *whole = outline_leaf(context, span);
  Terms terms = {0};
  FOR_EACH (conjunct, region->conjuncts) {
    VECTOR_PUSH(context->arena, terms, conjunct->term);
    VECTOR_PUSH(context->arena, whole->children, conjunct->outline);
  }
  *outline = whole;
  return term_star(context->logic, terms);
}

// Goes back to just before the first conjunct. Facts from before it stay, but later ones may rest on it.
static void forget_conjuncts(Context *context, Known *outside) {
  Known *kept = context->known;
  for (Known *known = context->known; known != outside; known = known->earlier)
    if (known->conjunct)
      kept = known->earlier;
  context->known = kept;
}

static Term *lower_region(Context *context, Expr *expr, bool binds_names, const Outline **outline) {
  Known *outside = context->known;
  Region *named = context->named;
  Region *anonymous = context->anonymous;
  Reach reach = context->reach;
  Region region = {0};
  context->anonymous = &region;
  if (binds_names || !named)
    context->named = &region;
  lower_conjuncts(context, &region, expr);
  context->named = named;
  context->anonymous = anonymous;
  context->reach = reach;
  forget_conjuncts(context, outside);
  const Outline *unwanted;
  Term *body = region_body(context, &region, expr->span, outline ? outline : &unwanted);
  return term_quantify(context->logic, TERM_EXISTS, region.variables, body);
}

Term *lower_enclosed(Context *context, Expr *expr, const Outline **outline) {
  return lower_region(context, expr, true, outline);
}

Term *lower_argument(Context *context, Expr *expr, const Outline **outline) {
  return lower_region(context, expr, false, outline);
}

static void name_after_cell(Context *context, Variable *contents, Term *address) {
  contents->name = arena_format(context->arena, "!%s", term_show(context->arena, address));
  contents->source = address;
}

static Term *lower_points_to(Context *context, Expr *expr) {
  Term *address = lower_expr(context, expr->operands.items[0]);
  bool has_share = expr->operands.count > 2;
  Term *share =
      has_share ? lower_expr(context, expr->operands.items[2]) : term_fraction(context->logic, 1, 1);
  Term *value = lower_expr(context, expr->operands.items[1]);
  if (expr->operands.items[1]->kind == EXPR_WILDCARD && value->kind == TERM_VARIABLE)
    name_after_cell(context, value->variable, address);
  return term_points_to(context->logic, address, share, value);
}

static Term *lower_connective(Context *context, Region *region, Expr *expr, const Outline **outline) {
  Known *outside = context->known;
  bool is_conjunction = expr->operation == OPERATOR_AND;
  const Outline *left_outline;
  const Outline *right_outline;
  Term *left = lower_region(context, expr->operands.items[0], !is_conjunction, &left_outline);
  Conjunct *known_left = NULL;
  if (expr->operation != OPERATOR_OR)
    known_left = create_conjunct(context, is_conjunction ? region : NULL, left, left_outline);
  Term *right = lower_region(context, expr->operands.items[1], !is_conjunction, &right_outline);
  context->known = outside;
  if (expr->operation == OPERATOR_WAND)
    return term_binary(context->logic, TERM_WAND, left, right);
  *outline = outline_pair(context, expr->span, left_outline, right_outline);
  if (is_conjunction)
    return term_binary(context->logic, TERM_CONJUNCTION, known_left->term, right);
  return term_binary(context->logic, TERM_DISJUNCTION, left, right);
}

static Term *lower_quantified(Context *context, Expr *expr, const Outline **outline) {
  Known *outside = context->known;
  Variables variables = bind_fresh_locals(context, expr->binders);
  const Outline *body_outline;
  Term *body = lower_enclosed(context, expr->operands.items[0], &body_outline);
  context->known = outside;
  if (expr->kind == EXPR_FORALL)
    return term_quantify(context->logic, TERM_FORALL, variables, body);
  *outline = body_outline;
  return term_quantify(context->logic, TERM_EXISTS, variables, body);
}

static Term *lower_atom(Context *context, Region *region, Expr *expr, const Outline **outline) {
  if (!is_assertion(expr))
    return lower_simple(context, expr);
  switch (expr->kind) {
  case EXPR_EMP:
    return term_emp(context->logic);
  case EXPR_POINTS_TO:
    return lower_points_to(context, expr);
  case EXPR_BINARY:
    if (expr->operation == OPERATOR_IMPLIES)
      return lower_if(context, expr, outline);
    return lower_connective(context, region, expr, outline);
  case EXPR_IF:
    return lower_if(context, expr, outline);
  case EXPR_MATCH:
    return lower_match(context, expr, outline);
  case EXPR_EXISTS:
  case EXPR_FORALL:
    return lower_quantified(context, expr, outline);
  default:
    return lower_simple(context, expr);
  }
}

static void add_atom(Context *context, Region *region, Expr *expr) {
  Region *anonymous = context->anonymous;
  Region wildcards = {0};
  const Outline *outline = NULL;
  size_t unframed_reads = context->unframed_reads;
  context->anonymous = &wildcards;
  Term *term = trie_get(context->scope.evaluated, pointer_key(expr));
  if (!term)
    term = lower_atom(context, region, expr, &outline);
  context->anonymous = anonymous;
  note_written(context->scope.lowering, expr, term);
  // A fact about a read that was reported means nothing, and should not make a second proof fail.
  if (term->type->kind == TYPE_BOOL)
    term = context->unframed_reads > unframed_reads ? term_emp(context->logic)
                                                    : term_unary(context->logic, TERM_PURE, term);
  term = term_quantify(context->logic, TERM_EXISTS, wildcards.variables, term);
  region_add(context, region, term, outline ? outline : outline_leaf(context, expr->span));
}

void lower_conjuncts(Context *context, Region *region, Expr *expr) {
  bool is_whole = trie_get(context->scope.evaluated, pointer_key(expr));
  if (!is_whole && expr->kind == EXPR_BINARY && expr->operation == OPERATOR_STAR) {
    FOR_EACH (operand, expr->operands)
      lower_conjuncts(context, region, operand);
  } else if (!is_whole && expr->kind == EXPR_BLOCK) {
    lower_statements(context, expr);
    if (expr->operands.count && !context->has_returned)
      lower_conjuncts(context, region, expr->operands.items[0]);
  } else {
    add_atom(context, region, expr);
  }
}

Assertion lower_assertion(Scope *scope, Exprs conjuncts, Expr *measure) {
  Span span = conjuncts.count ? span_join(conjuncts.items[0]->span, VECTOR_LAST(conjuncts)->span) : (Span){0};
  Context context = context_create(scope, span);
  Region region = {0};
  context.named = context.anonymous = &region;
  FOR_EACH (conjunct, conjuncts)
    lower_conjuncts(&context, &region, conjunct);
  Term *measured = measure ? lower_expr(&context, measure) : NULL;
  FOR_EACH (local, region.locals)
    if (local)
      scope_bind(scope, local, region.variables.items[local_index]->term);
  Assertion assertion = {.variables = region.variables, .locals = region.locals, .measure = measured};
  assertion.body = region_body(&context, &region, span, &assertion.outline);
  return assertion;
}

static Term *as_boolean(Context *context, Term *term, Map *booleans);

static Term *convert_connective(Context *context, Term *term, Map *booleans) {
  Logic *logic = context->logic;
  if (term->kind == TERM_EXISTS || term->kind == TERM_FORALL) {
    Variable *variable = variable_create(logic, term->bound_name, term->bound_type, VARIABLE_GHOST);
    Term *body = as_boolean(context, term_open(logic, term, variable->term), booleans);
    return body ? term_quantify(logic, term->kind, (Variables){&variable, 1, 0}, body) : NULL;
  }
  bool is_conjunction = term->kind == TERM_PURE || term->kind == TERM_STAR || term->kind == TERM_CONJUNCTION;
  if (!is_conjunction && term->kind != TERM_DISJUNCTION && term->kind != TERM_IF)
    return NULL;
  Terms parts = {0};
  FOR_EACH (operand, term->operands) {
    VECTOR_PUSH(context->arena, parts, as_boolean(context, operand, booleans));
    if (!VECTOR_LAST(parts))
      return NULL;
  }
  return is_conjunction ? conjoin_balanced(logic, parts)
                        : term_make(logic, term->kind == TERM_IF ? TERM_IF : TERM_OR, parts);
}

// The boolean that an slprop made only of booleans amounts to, or else NULL. Each `let` can double an slprop,
// so `booleans` keeps the answers, by id.
static Term *as_boolean(Context *context, Term *term, Map *booleans) {
  Term *boolean = term->type->kind == TYPE_BOOL ? term : map_get(booleans, term->id);
  if (!boolean) {
    boolean = convert_connective(context, term, booleans);
    map_put(context->arena, booleans, term->id, boolean);
  }
  return boolean;
}

Term *lower_condition(Context *context, Expr *expr) {
  Term *condition = as_boolean(context, lower_expr(context, expr), &(Map){0});
  if (condition)
    return condition;
  report_once(&context->scope, CODE_TYPE, expr->span, "pure code owns nothing, so this has to be a `bool`");
  return term_constant(context->logic, TERM_ARBITRARY, type_basic(context->logic, TYPE_BOOL));
}
