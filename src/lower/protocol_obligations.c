// The obligations of a protocol's expressions. Each is proved for arbitrary parameters and messages, from the
// `where` clauses and conditions before it. Variables never change, so one round of a loop stands for all.
#include "lower/context.h"

static void visit_steps(Context *context, const Declaration *protocol, ProtocolSteps steps);

static Term *arbitrary_value(Context *context, const Pattern *pattern, SourceType *type) {
  const char *name = pattern->kind == PATTERN_VARIABLE ? pattern->local->name : NULL;
  Variable *variable =
      variable_create(context->logic, name, lower_type(&context->scope, type), VARIABLE_GHOST);
  variable->span = pattern->span;
  return mark_bound(context, variable);
}

static void visit_message(Context *context, const Declaration *protocol, const ProtocolStep *step) {
  Term *message = arbitrary_value(context, step->pattern, protocol->type);
  know(context, lower_pattern(&context->scope, step->pattern, message));
  if (step->value)
    know(context, lower_expr(context, step->value));
  if (!step->payload)
    return;
  Conjunct payload = {.term = lower_enclosed(context, step->payload, NULL)};
  know_conjunct(context, arena_copy(context->arena, &payload, sizeof payload));
}

static void visit_choice(Context *context, const Declaration *protocol, const ProtocolStep *step) {
  Logic *logic = context->logic;
  Term *value = lower_expr(context, step->value);
  Terms conditions = TERMS(value, term_boolean(logic, true));
  if (step->kind == PROTOCOL_MATCH)
    conditions = lower_arm_conditions(context, step->patterns, value, step->span);
  Term *none_yet = term_boolean(logic, true);
  FOR_EACH (block, step->blocks) {
    Known *outside = context->known;
    Term *is_taken = term_and(logic, none_yet, conditions.items[block_index]);
    know_condition(context, is_taken);
    Known *start = context->known;
    visit_steps(context, protocol, block);
    Term *learned = known_since(context, start);
    context->known = outside;
    know(context, term_implies(logic, is_taken, learned));
    none_yet = term_and(logic, none_yet, term_not(logic, conditions.items[block_index]));
  }
}

static void visit_step(Context *context, const Declaration *protocol, const ProtocolStep *step) {
  switch (step->kind) {
  case PROTOCOL_SEND:
  case PROTOCOL_RECV:
    visit_message(context, protocol, step);
    break;
  case PROTOCOL_LET:
    lower_let(context, step->pattern, lower_expr(context, step->value));
    break;
  case PROTOCOL_CALL:
    lower_arguments(context, step->value);
    if (step->pattern)
      lower_let(context, step->pattern, arbitrary_value(context, step->pattern, step->pattern->type));
    break;
  case PROTOCOL_RETURN:
    lower_expr(context, step->value);
    know(context, term_boolean(context->logic, false));
    break;
  case PROTOCOL_IF:
  case PROTOCOL_MATCH:
    visit_choice(context, protocol, step);
    break;
  case PROTOCOL_DO:
    visit_steps(context, protocol, step->blocks.items[0]);
    know(context, term_not(context->logic, lower_expr(context, step->value)));
    break;
  }
}

static void visit_steps(Context *context, const Declaration *protocol, ProtocolSteps steps) {
  FOR_EACH (step, steps)
    visit_step(context, protocol, step);
}

void collect_protocol_obligations(Scope *scope, const Declaration *declaration) {
  Context context = context_create(scope, declaration->span);
  visit_steps(&context, declaration, declaration->steps);
}
