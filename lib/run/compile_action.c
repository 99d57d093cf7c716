// Acts to instructions. Each gets the claims that it needs, so that the monitor can hold them against the
// heap.
#include "run/compiler.h"

static bool has_address(ActionKind action) {
  switch (action) {
  case ACTION_ALLOC:
  case ACTION_ALLOC_ARRAY:
  case ACTION_SAMPLE:
  case ACTION_PRINT:
  case ACTION_NEW_INVARIANT:
  case ACTION_OPEN:
  case ACTION_CLOSE:
  case ACTION_APPLY:
    return false;
  default:
    return true;
  }
}

static TypeKind address_kind(const Ctree *node) {
  return has_address(node->action) ? node->terms.items[0]->type->kind : TYPE_BOOL;
}

static Value contents_of(Value address) {
  const Cell *cell = cell_of(address);
  return cell ? cell->value : VALUE_UNKNOWN;
}

// `function` of what the cell holds now.
static Operand apply_to_contents(Compiler *compiler, Term *function, Operand address, Mode mode) {
  Type *type = function->type->arguments.items[0];
  Variable *contents = variable_create(compiler->logic, NULL, type, VARIABLE_CONCRETE);
  Operand slot = new_slot(compiler, mode == MODE_CONCRETE ? SLOT_CONCRETE : SLOT_GHOST);
  emit_instruction(compiler, OP_UNARY, slot, address, NO_OPERAND)->unary = contents_of;
  alias_variable(compiler, contents, slot);
  return compile_term(compiler, term_binary(compiler->logic, TERM_APPLY, function, contents->term), mode);
}

// The operands that can be evaluated before the step: see `Act` for what each action is given.
static Operands compile_action_operands(Compiler *compiler, const Ctree *node, Mode mode) {
  Operands operands = {0};
  FOR_EACH (term, node->terms) {
    bool is_function = term_index == (node->action == ACTION_CELL_MODIFY ? 3 : 1) &&
                       (node->action == ACTION_CELL_MODIFY || node->action == ACTION_WITNESS ||
                        node->action == ACTION_RECALL);
    bool is_part = node->action == ACTION_CELL_MODIFY && term_index > 0;
    if (!is_function)
      VECTOR_PUSH(compiler->arena, operands, compile_term(compiler, term, is_part ? MODE_WITNESS : mode));
  }
  return operands;
}

// The operand that depends on what the cell holds, or on its PCM.
static void add_late_operand(Compiler *compiler, const Ctree *node, Mode mode, Operands *operands) {
  Operand late = NO_OPERAND;
  if (node->action == ACTION_CELL_MODIFY) {
    late = apply_to_contents(compiler, node->terms.items[3], operands->items[0], mode);
  } else if (node->action == ACTION_WITNESS || node->action == ACTION_RECALL) {
    late = apply_to_contents(compiler, node->terms.items[1], operands->items[0], MODE_GOAL);
  } else if (node->action == ACTION_FREE) {
    Type *contents = type_contents(compiler->logic, node->terms.items[0]->type);
    if (address_kind(node) == TYPE_CELL)
      late = compile_term(compiler, term_constant(compiler->logic, TERM_ONE, contents), mode);
  } else {
    return;
  }
  VECTOR_PUSH(compiler->arena, *operands, late);
}

static void add_claims(Compiler *compiler, const Ctree *node, Operands *operands) {
  ActionKind action = node->action;
  bool keeps = action == ACTION_READ || action == ACTION_ARRAY_READ || action == ACTION_WITNESS ||
               action == ACTION_RECALL;
  bool has_two = action == ACTION_CELL_JOIN || action == ACTION_ARRAY_JOIN ||
                 (action == ACTION_FREE && address_kind(node) == TYPE_ARRAY);
  size_t count =
      has_two ? 2 : has_address(action) || action == ACTION_NEW_INVARIANT || action == ACTION_CLOSE;
  for (size_t position = 0; position < count; position++) {
    bool is_kept = keeps && position < node->inputs.count;
    Operand claim = is_kept ? holding_operand(compiler, node->inputs.items[position])
                            : take_input(compiler, node, position);
    VECTOR_PUSH(compiler->arena, *operands, claim);
  }
}

static void emit_step(Compiler *compiler, const Ctree *node, Operands operands) {
  NextStep next = {.kind = NEXT_ACTION, .action = node->action, .name = action_name(node->action)};
  next.is_shared =
      node->action == ACTION_SAMPLE || node->action == ACTION_PRINT || address_kind(node) == TYPE_CELL;
  emit_scheduling_point(compiler, OP_STEP, has_address(node->action) ? operands.items[0] : NO_OPERAND, next);
}

static Opcode opcode_for(const Ctree *node) {
  if (node->action == ACTION_ARRAY_READ || node->action == ACTION_ARRAY_WRITE)
    return OP_ELEMENT;
  if (address_kind(node) != TYPE_REF)
    return OP_ACT;
  return node->action == ACTION_READ ? OP_READ : node->action == ACTION_WRITE ? OP_WRITE : OP_ACT;
}

static void emit_action(Compiler *compiler, const Ctree *node, Operands operands) {
  Operand result = bind_variable_slot(compiler, node->result);
  Operand second = bind_output(compiler, node, 0);
  Operand third = bind_output(compiler, node, 1);
  Instruction *act = emit_with_list(compiler, OP_ACT, result, operands);
  act->variant = node->action;
  act->second = second;
  act->third = third;
  act->site->budget = compiler->image->budget_count++;
  if (node->action == ACTION_ALLOC || node->action == ACTION_ALLOC_ARRAY ||
      node->action == ACTION_NEW_INVARIANT)
    act->class = image_cell_class(compiler->image, node->result, compiler->span, compiler->code->instance);
  act->opcode = opcode_for(node);
  if (act->opcode == OP_ACT)
    return;
  act->a = operands.items[0];
  act->b = act->opcode == OP_READ ? NO_OPERAND : operands.items[1];
  act->c = VECTOR_LAST(operands);
}

// The proof goes on as if a read gave the value that its assertion names. This holds it to that.
static void confirm_read(Compiler *compiler, const Ctree *node) {
  bool is_read = node->action == ACTION_READ || node->action == ACTION_ARRAY_READ;
  if (!is_read || !compiler_is_monitored(compiler) || address_kind(node) == TYPE_CELL ||
      node->inputs.count == 0)
    return;
  Logic *logic = compiler->logic;
  Term *expected = term_operand(node->inputs.items[0]->assertion, 2);
  if (node->action == ACTION_ARRAY_READ)
    expected = term_binary(logic, TERM_INDEX, expected, node->terms.items[1]);
  Step *goal = ARENA_NEW(compiler->image->arena, Step);
  *goal = (Step){.kind = STEP_GOAL,
                 .span = compiler->span,
                 .guard = term_boolean(logic, true),
                 .term = term_equal(logic, node->result->term, expected),
                 .purpose = "the postcondition of this read"};
  compile_steps(compiler, (Steps){&goal, 1, 0});
}

static void compile_apply(Compiler *compiler, const Ctree *node) {
  Operand wand = take_input(compiler, node, 0);
  Operand premise = take_input(compiler, node, 1);
  Operand conclusion = bind_output(compiler, node, 0);
  emit_instruction(compiler, OP_APPLY, NO_OPERAND, wand, premise)->second = conclusion;
}

void compile_action(Compiler *compiler, const Ctree *node, Mode mode, bool is_step) {
  if (node->action == ACTION_APPLY) {
    compile_apply(compiler, node);
    return;
  }
  Operands operands = compile_action_operands(compiler, node, mode);
  if (is_step)
    emit_step(compiler, node, operands);
  add_late_operand(compiler, node, mode, &operands);
  add_claims(compiler, node, &operands);
  emit_action(compiler, node, operands);
  confirm_read(compiler, node);
  confirm_holdings(compiler, node->outputs);
}
