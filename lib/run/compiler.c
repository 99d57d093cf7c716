// Slots, constants and instructions, and the frame that every code's body is compiled in.
#include "run/compiler.h"

Operand new_slot(Compiler *compiler, SlotKind kind) {
  VECTOR_PUSH(compiler->arena, compiler->slots, ((Slot){.kind = kind}));
  return (Operand)compiler->slots.count - 1;
}

static Operand remember(Compiler *compiler, Map *map, uint64_t key, Operand operand) {
  map_put(compiler->arena, map, key, arena_copy(compiler->arena, &operand, sizeof operand));
  return operand;
}

Operand constant_operand(Compiler *compiler, Value value) {
  const Operand *known = map_get(&compiler->constant_operands, value.bits);
  if (known)
    return *known;
  if (value_is_object(value))
    values_push(&compiler->image->constants, value);
  VECTOR_PUSH(compiler->arena, compiler->constants, value);
  return remember(compiler, &compiler->constant_operands, value.bits, -(Operand)compiler->constants.count);
}

Label new_label(Compiler *compiler) {
  return ++compiler->label_count;
}

Region *open_region(Compiler *compiler) {
  Region *region = ARENA_NEW(compiler->image->arena, Region);
  region->first = (Operand)compiler->slots.count;
  return region;
}

void close_region(Compiler *compiler, Region *region) {
  region->end = (Operand)compiler->slots.count;
}

void enter_stretch(Compiler *compiler) {
  Stretch *outer = compiler->stretch;
  Stretch stretch = {.outer = outer, .subroutine = outer ? outer->subroutine : 0, .is_open = true};
  compiler->stretch = arena_copy(compiler->arena, &stretch, sizeof stretch);
}

void enter_arm(Compiler *compiler, Term *condition, bool truth) {
  enter_stretch(compiler);
  bool is_negated = condition->kind == TERM_NOT;
  compiler->stretch->condition = is_negated ? term_operand(condition, 0) : condition;
  compiler->stretch->truth = truth != is_negated;
}

void leave_stretch(Compiler *compiler) {
  compiler->stretch->is_open = false;
  compiler->stretch = compiler->stretch->outer;
}

Instruction *emit_instruction(Compiler *compiler, Opcode opcode, Operand result, Operand a, Operand b) {
  Site site = {.span = compiler->span, .code = compiler->code};
  Instruction instruction = {.opcode = opcode,
                             .results = {result, NO_OPERAND, NO_OPERAND},
                             .operands = {a, b, NO_OPERAND},
                             .site = arena_copy(compiler->arena, &site, sizeof site)};
  VECTOR_PUSH(compiler->arena, compiler->instructions, instruction);
  return &VECTOR_LAST(compiler->instructions);
}

Instruction *emit_with_list(Compiler *compiler, Opcode opcode, Operand result, Operands list) {
  Instruction *instruction = emit_instruction(compiler, opcode, result, NO_OPERAND, NO_OPERAND);
  instruction->count = list.count;
  if (list.count > 0)
    instruction->list = arena_copy(compiler->arena, list.items, list.count * sizeof(Operand));
  return instruction;
}

Instruction *emit_jump(Compiler *compiler, Opcode opcode, Label label, Operand a, Operand b) {
  Instruction *instruction = emit_instruction(compiler, opcode, NO_OPERAND, a, b);
  instruction->label = label;
  return instruction;
}

void emit_goto(Compiler *compiler, Label label) {
  emit_jump(compiler, OP_JUMP, label, NO_OPERAND, NO_OPERAND);
}

void emit_label(Compiler *compiler, Label label) {
  emit_jump(compiler, OP_LABEL, label, NO_OPERAND, NO_OPERAND);
}

void emit_move(Compiler *compiler, Operand result, Operand source) {
  if (result != NO_OPERAND && result != source)
    emit_instruction(compiler, OP_MOVE, result, source, NO_OPERAND);
}

void emit_clear(Compiler *compiler, const Region *region) {
  emit_instruction(compiler, OP_CLEAR, NO_OPERAND, NO_OPERAND, NO_OPERAND)->region = region;
}

void emit_scheduling_point(Compiler *compiler, Opcode opcode, Operand subject, NextStep next) {
  next.span = compiler->span;
  emit_instruction(compiler, opcode, NO_OPERAND, subject, NO_OPERAND)->site->next = next;
}

static Operand new_input(Compiler *compiler, SlotKind kind) {
  Operand slot = new_slot(compiler, kind);
  compiler->slots.items[slot].is_input = true;
  return slot;
}

// Brings in an operand of the code around a nested procedure.
static Operand capture(Compiler *compiler, Operand outside) {
  const Compiler *outer = compiler->outer;
  if (outside < 0)
    return constant_operand(compiler, outer->constants.items[-outside - 1]);
  Operand slot = new_input(compiler, outer->slots.items[outside].kind);
  VECTOR_PUSH(compiler->arena, compiler->captured, outside);
  VECTOR_PUSH(compiler->image->arena, compiler->code->capture_slots, slot);
  return slot;
}

Operand variable_operand(Compiler *compiler, const Variable *variable) {
  const Operand *known = map_get(&compiler->variables, variable->id);
  if (known)
    return *known;
  if (!compiler->outer)
    return NO_OPERAND;
  Operand slot = capture(compiler, variable_operand(compiler->outer, variable));
  return remember(compiler, &compiler->variables, variable->id, slot);
}

void alias_variable(Compiler *compiler, const Variable *variable, Operand operand) {
  remember(compiler, &compiler->variables, variable->id, operand);
}

static SlotKind slot_kind_of(const Variable *variable) {
  return variable->kind == VARIABLE_CONCRETE && !type_is_ghost(variable->type) ? SLOT_CONCRETE : SLOT_GHOST;
}

static bool is_erased(const Compiler *compiler, const Variable *variable) {
  return slot_kind_of(variable) == SLOT_GHOST && !compiler_is_monitored(compiler);
}

Operand bind_variable_slot(Compiler *compiler, const Variable *variable) {
  if (!variable || is_erased(compiler, variable))
    return NO_OPERAND;
  if (variable->type == type_unit(compiler->logic)) {
    alias_variable(compiler, variable, constant_operand(compiler, VALUE_UNIT));
    return NO_OPERAND;
  }
  return remember(compiler, &compiler->variables, variable->id, new_slot(compiler, slot_kind_of(variable)));
}

static bool has_claim(const Compiler *compiler, const Holding *holding) {
  if (!holding || !compiler_is_monitored(compiler))
    return false;
  TermKind kind = holding->assertion ? holding->assertion->kind : TERM_ARBITRARY;
  return kind != TERM_PURE && kind != TERM_INVARIANT && kind != TERM_OBSERVED;
}

Operand holding_operand(Compiler *compiler, const Holding *holding) {
  if (!has_claim(compiler, holding))
    return NO_OPERAND;
  const Operand *known = map_get(&compiler->holdings, pointer_key(holding));
  if (known)
    return *known;
  if (!compiler->outer)
    return NO_OPERAND;
  Operand slot = capture(compiler, holding_operand(compiler->outer, holding));
  return remember(compiler, &compiler->holdings, pointer_key(holding), slot);
}

void alias_holding(Compiler *compiler, const Holding *holding, Operand operand) {
  if (holding)
    remember(compiler, &compiler->holdings, pointer_key(holding), operand);
}

Operand bind_holding_slot(Compiler *compiler, const Holding *holding) {
  if (!has_claim(compiler, holding))
    return NO_OPERAND;
  return remember(compiler, &compiler->holdings, pointer_key(holding), new_slot(compiler, SLOT_CLAIM));
}

Operand take_holding(Compiler *compiler, const Holding *holding) {
  Operand held = holding_operand(compiler, holding);
  if (held < 0 || holding->is_persistent)
    return held;
  Operand taken = new_slot(compiler, SLOT_CLAIM);
  emit_move(compiler, taken, held);
  emit_move(compiler, held, NO_OPERAND);
  return taken;
}

Operand take_input(Compiler *compiler, const Ctree *node, size_t position) {
  if (position < node->inputs.count)
    return take_holding(compiler, node->inputs.items[position]);
  return compiler_is_monitored(compiler) ? constant_operand(compiler, CLAIM_UNKNOWN) : NO_OPERAND;
}

Operand bind_output(Compiler *compiler, const Ctree *node, size_t position) {
  return bind_holding_slot(compiler, position < node->outputs.count ? node->outputs.items[position] : NULL);
}

static Operand bind_input(Compiler *compiler, const Variable *variable) {
  Operand slot = new_input(compiler, slot_kind_of(variable));
  alias_variable(compiler, variable, is_erased(compiler, variable) ? NO_OPERAND : slot);
  return slot;
}

// The arguments are the precondition's claim, a proof block's footprint, and then the parameters.
static void bind_inputs(Compiler *compiler, const Holding *footprint) {
  Code *code = compiler->code;
  if (code->procedure && compiler_is_monitored(compiler))
    alias_holding(compiler, code->procedure->entry, new_input(compiler, SLOT_CLAIM));
  if (footprint)
    alias_holding(compiler, footprint, new_input(compiler, SLOT_CLAIM));
  Variables parameters = code->procedure ? code->procedure->contract.parameters : code->parameters;
  FOR_EACH (parameter, parameters)
    bind_input(compiler, parameter);
  code->input_count = compiler->slots.count;
  FOR_EACH (variable, code->captures)
    VECTOR_PUSH(compiler->image->arena, code->capture_slots, bind_input(compiler, variable));
}

static void compile_body(Compiler *compiler, const Holding *footprint) {
  compiler->span = compiler->code->span;
  constant_operand(compiler, VALUE_UNKNOWN);
  bind_inputs(compiler, footprint);
  Region *everything = open_region(compiler);
  emit_clear(compiler, everything);
  enter_stretch(compiler);
  if (compiler->code->procedure)
    compile_procedure_body(compiler);
  else
    compile_pure_body(compiler);
  emit_instruction(compiler, OP_UNREACHABLE, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  close_region(compiler, everything);
  // Liveness runs backwards, so this order has it meet each subroutine before those that use it.
  for (size_t index = compiler->subroutines.count; index > 0; index--)
    FOR_EACH (instruction, compiler->subroutines.items[index - 1])
      VECTOR_PUSH(compiler->arena, compiler->instructions, instruction);
  link_code(compiler);
}

void code_compile(Image *image, Code *code) {
  Compiler compiler = {.image = image, .logic = image->logic, .arena = arena_create(), .code = code};
  compile_body(&compiler, NULL);
  arena_destroy(compiler.arena);
}

void compile_nested(Compiler *compiler, const Ctree *node, Operand result) {
  static const Holding NOTHING;
  Image *image = compiler->image;
  Code *code = ARENA_NEW(image->arena, Code);
  *code = (Code){.instance = compiler->code->instance,
                 .procedure = node->procedure,
                 .is_library = compiler->code->is_library,
                 .is_wand = node->kind == CTREE_PROVE && node->is_wand,
                 .span = node->procedure->span};
  const Holding *footprint = NULL;
  if (node->kind == CTREE_PROVE)
    footprint = node->outputs.count > 1 && node->outputs.items[1] ? node->outputs.items[1] : &NOTHING;
  Compiler inner = {
      .image = image, .logic = image->logic, .arena = compiler->arena, .code = code, .outer = compiler};
  compile_body(&inner, footprint);
  emit_with_list(compiler, OP_CLOSURE, result, inner.captured)->code = code;
}
