// The primitive actions: finds what each needs among what is owned, proves its condition, and makes the Act.
#include "elab/body.h"

#include "ctree/action.h"

static const struct {
  ActionKind action;
  const char *subject;
} BUILTIN_ACTIONS[] = {
    [BUILTIN_ALLOC] = {ACTION_ALLOC, "`alloc`"},
    [BUILTIN_ALLOC_MONO] = {ACTION_ALLOC, "`alloc_mono`"},
    [BUILTIN_ALLOC_CELL] = {ACTION_ALLOC, "`alloc_cell`"},
    [BUILTIN_ALLOC_ARRAY] = {ACTION_ALLOC_ARRAY, "`alloc_array`"},
    [BUILTIN_GHOST_ALLOC] = {ACTION_ALLOC, "`ghost_alloc`"},
    [BUILTIN_GHOST_ALLOC_MONO] = {ACTION_ALLOC, "`ghost_alloc_mono`"},
    [BUILTIN_GHOST_ALLOC_CELL] = {ACTION_ALLOC, "`ghost_alloc_cell`"},
    [BUILTIN_EXCHANGE] = {ACTION_EXCHANGE, "`exchange`"},
    [BUILTIN_CAS] = {ACTION_CAS, "`cas`"},
    [BUILTIN_FAA] = {ACTION_FAA, "`faa`"},
    [BUILTIN_FREE] = {ACTION_FREE, "`free`"},
    [BUILTIN_GHOST_READ] = {ACTION_READ, "`ghost_read`"},
    [BUILTIN_SAMPLE] = {ACTION_SAMPLE, "`sample`"},
    [BUILTIN_PRINT] = {ACTION_PRINT, "`print`"},
    [BUILTIN_WITNESS] = {ACTION_WITNESS, "`witness`"},
    [BUILTIN_RECALL] = {ACTION_RECALL, "`recall`"},
    [BUILTIN_CELL_MODIFY] = {ACTION_CELL_MODIFY, "`cell_modify`"},
    [BUILTIN_CELL_UPDATE] = {ACTION_CELL_UPDATE, "`cell_update`"},
    [BUILTIN_CELL_SPLIT] = {ACTION_CELL_SPLIT, "`cell_split`"},
    [BUILTIN_CELL_JOIN] = {ACTION_CELL_JOIN, "`cell_join`"},
    [BUILTIN_ARRAY_SPLIT] = {ACTION_ARRAY_SPLIT, "`array_split`"},
    [BUILTIN_ARRAY_JOIN] = {ACTION_ARRAY_JOIN, "`array_join`"},
    [BUILTIN_NEW_INVARIANT] = {ACTION_NEW_INVARIANT, "`new_invariant`"},
};

static bool is_always_ghost(ActionKind action) {
  return action == ACTION_WITNESS || action == ACTION_RECALL || action == ACTION_CELL_UPDATE ||
         action == ACTION_CELL_SPLIT || action == ACTION_CELL_JOIN || action >= ACTION_ARRAY_SPLIT;
}

Ctree *new_action(Body *body, ActionKind action, Terms operands, Span span) {
  Ctree *node = new_node(body, CTREE_ACT, span);
  node->action = action;
  FOR_EACH (operand, operands)
    VECTOR_PUSH(body->arena, node->terms, operand);
  bool is_on_cell =
      action != ACTION_ALLOC && action != ACTION_ALLOC_ARRAY && action != ACTION_PRINT && operands.count > 0;
  node->is_ghost |= is_always_ghost(action) || (is_on_cell && operands.items[0]->type->is_ghost_address);
  return node;
}

static void take_input(Body *body, Ctree *node, Goal goal, const char *subject) {
  Need need = {.kind = NEED_ACTION,
               .action = node->action,
               .span = node->span,
               .subject = subject,
               .may_keep_share = node->action == ACTION_NEW_INVARIANT};
  VECTOR_PUSH(body->arena, node->inputs, need_goal(body, goal, need).holding);
}

// `share` and `value` are NULL where any will do.
static void take_cell(Body *body, Ctree *node, Term *address, Term *share, Term *value, const char *subject) {
  Goal goal = {0};
  if (!share && address->type->kind == TYPE_CELL)
    share = term_fraction(body->logic, 1, 1);
  Term **parts[] = {&share, &value};
  Type *types[] = {type_basic(body->logic, TYPE_PERM), type_contents(body->logic, address->type)};
  for (size_t index = 0; index < ARRAY_LENGTH(parts); index++)
    if (!*parts[index]) {
      VECTOR_PUSH(body->arena, goal.variables, new_variable(body, NULL, types[index], true));
      *parts[index] = VECTOR_LAST(goal.variables)->term;
    }
  goal.assertion = term_points_to(body->logic, address, share, value);
  take_input(body, node, goal, subject);
}

static void take_array_halves(Body *body, Ctree *node, Terms operands, const char *subject) {
  Logic *logic = body->logic;
  Term *array = operands.items[0];
  Term *middle = operands.items[1];
  take_cell(body, node, term_make(logic, TERM_SLICE, TERMS(array, term_integer(logic, 0), middle)), NULL,
            NULL, subject);
  if (is_stopped(body))
    return;
  Term *second = term_make(logic, TERM_SLICE, TERMS(array, middle, term_unary(logic, TERM_LENGTH, array)));
  take_cell(body, node, second, term_operand(node->inputs.items[0]->assertion, 1), NULL, subject);
}

static void take_inputs(Body *body, Ctree *node, const char *subject) {
  Logic *logic = body->logic;
  Terms operands = resolve_all(&body->kernel, node->terms);
  Term **operand = operands.items;
  Term *whole = term_fraction(logic, 1, 1);
  switch (node->action) {
  case ACTION_READ:
  case ACTION_ARRAY_READ:
  case ACTION_ARRAY_SPLIT:
  case ACTION_WITNESS:
    take_cell(body, node, operand[0], NULL, NULL, subject);
    break;
  case ACTION_RECALL:
    take_cell(body, node, operand[0], NULL, NULL, subject);
    take_input(body, node, (Goal){.assertion = term_binary(logic, TERM_OBSERVED, operand[0], operand[1])},
               subject);
    break;
  case ACTION_WRITE:
  case ACTION_EXCHANGE:
  case ACTION_CAS:
  case ACTION_FAA:
  case ACTION_ARRAY_WRITE:
  case ACTION_FREE:
    take_cell(body, node, operand[0], whole, NULL, subject);
    if (node->action == ACTION_FREE && operand[0]->type->kind == TYPE_ARRAY)
      take_input(body, node, (Goal){.assertion = term_unary(logic, TERM_ALLOCATED, operand[0])}, subject);
    break;
  case ACTION_CELL_MODIFY:
  case ACTION_CELL_UPDATE:
  case ACTION_CELL_JOIN:
    take_cell(body, node, operand[0], whole, operand[1], subject);
    if (node->action == ACTION_CELL_JOIN)
      take_cell(body, node, operand[0], whole, operand[2], subject);
    break;
  case ACTION_CELL_SPLIT:
    take_cell(body, node, operand[0], whole, term_binary(logic, TERM_OP, operand[1], operand[2]), subject);
    break;
  case ACTION_ARRAY_JOIN:
    take_array_halves(body, node, operands, subject);
    break;
  case ACTION_NEW_INVARIANT:
    take_input(body, node, (Goal){.assertion = operand[0]}, subject);
    break;
  default:
    break;
  }
}

// Once a large value has a variable, the cell is said to hold that, so that later goals stay small.
static void shorten_value_read(Body *body, const Ctree *node) {
  Holding *cell = node->inputs.items[0];
  Term *held = cell->assertion;
  Term *result = resolve(&body->kernel, node->result->term);
  if (result == node->result->term && term_operand(held, 0)->type->kind != TYPE_CELL)
    prover_conform(&body->prover, cell,
                   term_points_to(body->logic, term_operand(held, 0), term_operand(held, 1), result));
}

static Term *perform_as(Body *body, Ctree *node, Type *result_type, const char *subject) {
  if (result_type && result_type != type_unit(body->logic)) {
    node->is_ghost |= node->action == ACTION_ALLOC && result_type->is_ghost_address;
    node->result = new_variable(body, NULL, result_type, node->is_ghost);
    node->result->span = node->span;
    node->result->origin = ORIGIN_RESULT;
  }
  // A cell can hold `()` too.
  if (!node->result && (node->action == ACTION_READ || node->action == ACTION_ARRAY_READ))
    node->result = new_variable(body, NULL, result_type, node->is_ghost);
  if (!body->is_trusted && !is_stopped(body)) {
    ActionContract contract = action_contract(body->logic, node, resolve_all(&body->kernel, node->terms));
    if (!contract.is_well_formed)
      refuse(&body->kernel, "an action has the wrong operands or inputs");
    Need need = {.kind = NEED_ACTION,
                 .action = node->action,
                 .span = node->span,
                 .subject = subject,
                 .property = contract.demand,
                 .is_evolves = contract.is_evolves};
    need_fact(body, contract.condition, need);
    need = (Need){.span = node->span,
                  .subject = subject,
                  .code = CODE_LAW,
                  .property = "its predicate to stay true as the cell evolves by its preorder"};
    need_fact(body, contract.stability, need);
    body->prover.span = node->span;
    for (size_t index = 0; index < contract.given.count; index++)
      VECTOR_PUSH(body->arena, node->outputs, prover_new_holding(&body->prover));
  }
  append_framed(body, node);
  if (!body->is_trusted && !is_stopped(body)) {
    FOR_EACH (output, node->outputs)
      prover_absorb(&body->prover, output);
    if (node->action == ACTION_READ)
      shorten_value_read(body, node);
  }
  return node->result ? node->result->term : term_unit(body->logic);
}

Term *perform_action(Body *body, Ctree *node, Type *result_type) {
  return perform_as(body, node, result_type, "this step");
}

static Term *elaborate_action(Body *body, ActionKind action, Exprs operands, Type *result_type, Span span,
                              const char *subject) {
  Terms values = {0};
  FOR_EACH (operand, operands)
    VECTOR_PUSH(body->arena, values, elaborate_expr(body, operand, NULL));
  Ctree *node = new_action(body, action, values, span);
  if (!body->is_trusted && !is_stopped(body))
    take_inputs(body, node, subject);
  return perform_as(body, node, result_type, subject);
}

Term *elaborate_builtin_action(Body *body, Expr *expr) {
  bool was_ghost = body->is_ghost;
  body->is_ghost |= expr->builtin == BUILTIN_GHOST_READ;
  Term *value = elaborate_action(body, BUILTIN_ACTIONS[expr->builtin].action, expr->operands,
                                 type_of(body, expr), expr->span, BUILTIN_ACTIONS[expr->builtin].subject);
  body->is_ghost = was_ghost;
  return value;
}

Term *elaborate_read(Body *body, Expr *expr) {
  return elaborate_action(body, expr->kind == EXPR_INDEX ? ACTION_ARRAY_READ : ACTION_READ, expr->operands,
                          type_of(body, expr), expr->span, "this read");
}

void elaborate_store(Body *body, Statement *statement) {
  Expr *target = statement->target;
  bool is_element = target->kind == EXPR_INDEX &&
                    source_type_resolve(target->operands.items[0]->type)->kind == SOURCE_ARRAY;
  Exprs operands = {0};
  if (is_element)
    FOR_EACH (operand, target->operands)
      VECTOR_PUSH(body->arena, operands, operand);
  else
    VECTOR_PUSH(body->arena, operands, target);
  VECTOR_PUSH(body->arena, operands, statement->value);
  elaborate_action(body, is_element ? ACTION_ARRAY_WRITE : ACTION_WRITE, operands, NULL,
                   span_join(target->span, statement->value->span), "this write");
}
