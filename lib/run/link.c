// The last pass: optimises a code's instructions, numbers the slots that are left, and resolves labels.
#include "run/compiler.h"

// Activations are recycled by size: in steps of four slots up to this, and then in powers of two.
enum {
  FINE_SIZE_STEP = 4,
  FINE_SIZE_LIMIT = 128
};

typedef struct {
  Compiler *compiler;
  Operand *numbers; // One more than each slot's new number, or 0.
  Operand count;
} Numbering;

static Operand renumber(Numbering *numbering, Operand operand) {
  if (operand < 0)
    return operand;
  if (numbering->numbers[operand] == 0)
    numbering->numbers[operand] = ++numbering->count;
  return numbering->numbers[operand] - 1;
}

static Operand *renumber_list(Numbering *numbering, const Operand *list, size_t count) {
  Operand *copy = ARENA_ARRAY(numbering->compiler->image->arena, Operand, count);
  for (size_t index = 0; index < count; index++)
    copy[index] = renumber(numbering, list[index]);
  return copy;
}

// Results that nobody wants go to `sink`, so that the interpreter need not test for them.
static void place_instruction(Numbering *numbering, Instruction *instruction, Operand sink) {
  Image *image = numbering->compiler->image;
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->operands); index++) {
    Operand result = instruction->results[index];
    instruction->results[index] = result < 0 ? sink : renumber(numbering, result);
    instruction->operands[index] = renumber(numbering, instruction->operands[index]);
  }
  if (instruction->list)
    instruction->list = renumber_list(numbering, instruction->list, instruction->count);
  Site *site = instruction->site = arena_copy(image->arena, instruction->site, sizeof(Site));
  if (instruction_waits(instruction)) {
    VECTOR_PUSH(image->arena, image->waiting_points, instruction);
    site->id = image->waiting_points.count;
  }
}

static void choose_size(Code *code, uint32_t needed) {
  uint32_t fine = needed < FINE_SIZE_LIMIT ? needed : FINE_SIZE_LIMIT;
  code->size_class = (fine + FINE_SIZE_STEP - 1) / FINE_SIZE_STEP;
  code->slot_count = code->size_class * FINE_SIZE_STEP;
  for (; code->slot_count < needed; code->slot_count *= 2)
    code->size_class++;
}

static bool is_kept(const Instruction *instruction) {
  return instruction->opcode != OP_LABEL && (instruction->opcode != OP_CLEAR || instruction->count > 0);
}

// Copies the instructions to the image, without labels, and returns how many there are.
static size_t lay_out(Compiler *compiler, Instruction *placed) {
  const Instruction **targets = ARENA_ARRAY(compiler->arena, const Instruction *, compiler->label_count + 1);
  size_t count = 0;
  FOR_EACH (instruction, compiler->instructions) {
    if (instruction.opcode == OP_LABEL)
      targets[instruction.label] = &placed[count];
    if (is_kept(&instruction))
      placed[count++] = instruction;
  }
  for (size_t position = 0; position < count; position++)
    if (instruction_jumps(&placed[position]))
      placed[position].target = targets[placed[position].label];
  return count;
}

static const Value *place_constants(const Compiler *compiler) {
  size_t count = compiler->constants.count;
  Value *end = ARENA_ARRAY(compiler->image->arena, Value, count) + count;
  FOR_EACH (value, compiler->constants)
    *(end - 1 - value_index) = value;
  return end;
}

// MONITOR_FULL is the oracle for the rest, so it runs each step as it is written.
static void optimise(Compiler *compiler) {
  for (int round = 0; round < 2; round++) {
    tidy_jumps(compiler);
    remove_dead_code(compiler);
    tidy_jumps(compiler);
    if (compiler->image->level == MONITOR_FULL)
      return;
    propagate_copies(compiler);
  }
  remove_dead_code(compiler);
  tidy_jumps(compiler);
}

void link_code(Compiler *compiler) {
  Code *code = compiler->code;
  optimise(compiler);
  record_live_slots(compiler);
  Instruction *placed = ARENA_ARRAY(compiler->image->arena, Instruction, compiler->instructions.count);
  size_t count = lay_out(compiler, placed);
  Numbering numbering = {compiler, ARENA_ARRAY(compiler->arena, Operand, compiler->slots.count), 0};
  for (Operand input = 0; input < (Operand)code->input_count; input++)
    renumber(&numbering, input);
  code->capture_slots.items = renumber_list(&numbering, code->capture_slots.items, code->capture_slots.count);
  Operand sink = numbering.count++;
  for (size_t position = 0; position < count; position++)
    place_instruction(&numbering, &placed[position], sink);
  for (size_t slot = 0; slot < compiler->slots.count; slot++)
    compiler->slots.items[slot].number = numbering.numbers[slot] - 1;
  code->slots =
      arena_copy(compiler->image->arena, compiler->slots.items, compiler->slots.count * sizeof(Slot));
  code->image = compiler->image;
  choose_size(code, (uint32_t)numbering.count);
  code->constants = place_constants(compiler);
  code->instructions = placed;
}
