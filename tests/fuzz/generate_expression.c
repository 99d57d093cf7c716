// Integer expressions and conditions, with their values in each world.
#include "fuzz/generation.h"

Expression constant_expression(Generator *generator, int constant) {
  Expression expression = {.text = arena_format(generator->arena, "%d", constant)};
  FOR_WORLDS (world, ALL_WORLDS)
    expression.in[world] = amount_constant(constant);
  return expression;
}

static bool is_inert_operand(Model *model, int name) {
  NameKind kind = model->names[name].kind;
  return kind == NAME_INTEGER || (kind == NAME_MUTABLE && is_readable(model, name));
}

static bool is_concrete_operand(Model *model, int name) {
  return is_inert_operand(model, name) ||
         (model->names[name].kind != NAME_GHOST_REF && is_readable(model, name));
}

static bool is_ghost_operand(Model *model, int name) {
  NameKind kind = model->names[name].kind;
  return is_inert_operand(model, name) || kind == NAME_GHOST_INTEGER ||
         (kind <= NAME_GHOST_REF && is_readable(model, name));
}

static Expression random_operand(Generator *generator, Model *model, ExpressionContext context) {
  static NameTest *const tests[] = {[CONTEXT_CONCRETE] = is_concrete_operand,
                                    [CONTEXT_GHOST] = is_ghost_operand,
                                    [CONTEXT_INERT] = is_inert_operand};
  int picked = one_in(generator, 3) ? NO_NAME : pick_name(generator, model, tests[context]);
  if (picked == NO_NAME)
    return constant_expression(generator, roll(generator, 12) - 3);
  const Name *name = &model->names[picked];
  Expression operand = {.text = name->text};
  if (context == CONTEXT_GHOST && name->kind <= NAME_GHOST_REF)
    operand.text = arena_format(generator->arena, "ghost_read(%s)", name->text);
  else if (is_place(model, picked))
    operand.text = cell_phrase(generator, name, PHRASE_READ, "");
  FOR_WORLDS (world, model->live)
    operand.in[world] = model_cell(model, picked, world)->value;
  return operand;
}

// Divides a constant by `operand` minus a number that it never is, or as a fault by one that it can be.
static Expression quotient(Generator *generator, const Model *model, Expression operand) {
  int avoided = -4;
  FOR_WORLDS (world, model->live) {
    if (!amount_is_constant(operand.in[world]))
      return operand;
    if (operand.in[world].constant >= avoided)
      avoided = operand.in[world].constant + 1;
  }
  int dividend = roll(generator, 40) - 20;
  Expression result = {0};
  FOR_WORLDS (world, model->live) {
    int magnitude = avoided - operand.in[world].constant;
    int remainder = (dividend % magnitude + magnitude) % magnitude;
    result.in[world] = amount_constant((dividend - remainder) / -magnitude);
  }
  avoided -= injects(generator, FAULT_ZERO_DIVISOR);
  result.text = arena_format(generator->arena, "(%d / (%s - %d))", dividend, operand.text, avoided);
  return result;
}

Expression random_expression(Generator *generator, Model *model, ExpressionContext context) {
  Expression left = random_operand(generator, model, context);
  int form = roll(generator, 12);
  if (form > 3)
    return form == 4 ? quotient(generator, model, left) : left;
  Expression right = random_operand(generator, model, context);
  if (form == 0) {
    Condition condition = flag_condition(generator);
    left.text =
        arena_format(generator->arena, "(if %s { %s } else { %s })", condition.text, left.text, right.text);
    FOR_WORLDS (world, condition.may_fail)
      left.in[world] = right.in[world];
    return left;
  }
  left.text = arena_format(generator->arena, "(%s %c %s)", left.text, form == 1 ? '-' : '+', right.text);
  FOR_WORLDS (world, model->live)
    left.in[world] = amount_add(left.in[world], form == 1 ? -1 : 1, right.in[world]);
  return left;
}

static Condition flag_literal(Generator *generator) {
  int flag = roll(generator, FLAG_COUNT);
  bool is_negated = one_in(generator, 3);
  Worlds worlds = worlds_with_flag(flag) ^ (is_negated ? ALL_WORLDS : 0);
  return (Condition){arena_format(generator->arena, "%sb%d", is_negated ? "not " : "", flag), worlds,
                     worlds ^ ALL_WORLDS};
}

Condition flag_condition(Generator *generator) {
  Condition condition = flag_literal(generator);
  if (one_in(generator, 4)) {
    Condition other = flag_literal(generator);
    bool is_and = one_in(generator, 2);
    Worlds worlds = is_and ? condition.may_hold & other.may_hold : condition.may_hold | other.may_hold;
    const char *text =
        arena_format(generator->arena, "%s %s %s", condition.text, is_and ? "&&" : "||", other.text);
    condition = (Condition){text, worlds, worlds ^ ALL_WORLDS};
  }
  if (injects(generator, FAULT_CONDITION))
    condition.text = arena_format(generator->arena, "(%s) != (b0 && b1 && b2)", condition.text);
  return condition;
}

Condition random_condition(Generator *generator, Model *model) {
  int form = roll(generator, 6);
  if (form > 2)
    return flag_condition(generator);
  Condition condition = {"sample()", ALL_WORLDS, ALL_WORLDS};
  if (form == 0)
    return condition;
  Expression value = random_expression(generator, model, CONTEXT_CONCRETE);
  int bound = value.in[first_world(model->live)].constant + roll(generator, 2);
  condition.text = arena_format(generator->arena, "%s < %d", value.text, bound);
  FOR_WORLDS (world, model->live) {
    Worlds *excluded = value.in[world].constant < bound ? &condition.may_fail : &condition.may_hold;
    if (amount_is_constant(value.in[world]))
      *excluded &= ~(1U << world);
  }
  return condition;
}

int declare_integer(Generator *generator, Model *model, NameKind kind, const Amount *values) {
  int name = declare_name(generator, model, kind);
  FOR_WORLDS (world, ALL_WORLDS)
    model->names[name].in[world].value = values && values[world].is_known ? values[world] : amount_name(name);
  return name;
}
