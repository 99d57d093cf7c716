// Local rewrites. Within a run of instructions that has no label, copies are looked through, and taking a
// claim apart cancels against building it.
#include "run/compiler.h"

typedef struct {
  Instruction *instructions;
  size_t *written_at; // For each slot, one more than the position that last wrote it.
  size_t start;       // Of the current run.
} Run;

bool instruction_jumps(const Instruction *instruction) {
  switch (instruction->opcode) {
  case OP_JUMP:
  case OP_JUMP_IF_SAME:
  case OP_JUMP_UNLESS_SAME:
  case OP_GUARD:
  case OP_FORCE:
  case OP_BUDGET:
  case OP_SPAWN:
    return true;
  default:
    return false;
  }
}

// The instruction of this run that gave the operand its value, or NULL.
static const Instruction *definition(const Run *run, Operand operand, Opcode opcode) {
  if (operand < 0 || run->written_at[operand] <= run->start)
    return NULL;
  const Instruction *instruction = &run->instructions[run->written_at[operand] - 1];
  return instruction->opcode == opcode ? instruction : NULL;
}

static bool is_unchanged_since(const Run *run, Operand operand, const Instruction *instruction) {
  return operand < 0 || run->written_at[operand] <= (size_t)(instruction - run->instructions);
}

static Operand original(const Run *run, Operand operand) {
  const Instruction *copy = definition(run, operand, OP_MOVE);
  return copy && is_unchanged_since(run, copy->a, copy) ? copy->a : operand;
}

static void become_move(Instruction *instruction, Operand source) {
  *instruction = (Instruction){.opcode = OP_MOVE,
                               .results = {instruction->result, NO_OPERAND, NO_OPERAND},
                               .operands = {source, NO_OPERAND, NO_OPERAND},
                               .site = instruction->site};
}

static void cancel_part(const Run *run, Instruction *part) {
  const Instruction *whole = definition(run, part->a, OP_CLAIM);
  if (part->a == NO_OPERAND)
    become_move(part, NO_OPERAND);
  else if (whole && whole->variant == part->variant && part->index < whole->count &&
           is_unchanged_since(run, whole->list[part->index], whole))
    become_move(part, whole->list[part->index]);
}

// A claim that is put back together as it was is the old one.
static void cancel_claim(const Run *run, Instruction *claim) {
  Operand whole = NO_OPERAND;
  if (claim->variant != CLAIM_EXISTS && claim->variant != CLAIM_DISJUNCTION)
    return;
  for (uint32_t index = 0; index < claim->count; index++) {
    const Instruction *part = definition(run, claim->list[index], OP_PART);
    if (!part || part->variant != claim->variant || part->index != index || (index > 0 && part->a != whole) ||
        !is_unchanged_since(run, part->a, part))
      return;
    whole = part->a;
  }
  become_move(claim, whole);
}

static void cancel_select(const Compiler *compiler, Instruction *select) {
  Value condition = select->a < 0 ? compiler->constants.items[-select->a - 1] : VALUE_UNKNOWN;
  if (!value_is_unknown(condition))
    become_move(select, value_is_true(condition) ? select->b : select->c);
}

static void look_through_copies(const Run *run, Instruction *instruction) {
  if (instruction->opcode == OP_FORCE || instruction->opcode == OP_RESUME)
    return;
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->operands); index++)
    instruction->operands[index] = original(run, instruction->operands[index]);
  if (!instruction->list || instruction->opcode == OP_GUARD)
    return;
  for (size_t index = 0; index < instruction->count; index++)
    instruction->list[index] = original(run, instruction->list[index]);
}

void propagate_copies(Compiler *compiler) {
  Run run = {compiler->instructions.items, ARENA_ARRAY(compiler->arena, size_t, compiler->slots.count), 0};
  for (size_t position = 0; position < compiler->instructions.count; position++) {
    Instruction *instruction = &run.instructions[position];
    Opcode opcode = instruction->opcode;
    look_through_copies(&run, instruction);
    if (opcode == OP_PART)
      cancel_part(&run, instruction);
    else if (opcode == OP_CLAIM)
      cancel_claim(&run, instruction);
    else if (opcode == OP_SELECT)
      cancel_select(compiler, instruction);
    else if (opcode == OP_LABEL || opcode == OP_FORCE || opcode == OP_JOIN)
      run.start = position + 1;
    for (size_t index = 0; index < ARRAY_LENGTH(instruction->results); index++)
      if (instruction->results[index] >= 0)
        run.written_at[instruction->results[index]] = position + 1;
  }
}

bool instruction_ends_flow(const Instruction *instruction) {
  Opcode opcode = instruction->opcode;
  return opcode == OP_JUMP || opcode == OP_RETURN || opcode == OP_EXIT || opcode == OP_RESUME ||
         opcode == OP_UNREACHABLE;
}

static bool jumps_to_next(Instructions instructions, size_t position) {
  const Instruction *jump = &instructions.items[position];
  bool is_plain = jump->opcode == OP_JUMP || jump->opcode == OP_JUMP_IF_SAME ||
                  jump->opcode == OP_JUMP_UNLESS_SAME || (jump->opcode == OP_GUARD && jump->count == 0);
  for (size_t next = position + 1;
       is_plain && next < instructions.count && instructions.items[next].opcode == OP_LABEL; next++)
    if (instructions.items[next].label == jump->label)
      return true;
  return false;
}

// Drops jumps to the next instruction, labels that nothing names, and code that nothing reaches.
void tidy_jumps(Compiler *compiler) {
  Instructions *instructions = &compiler->instructions;
  bool *is_named = ARENA_ARRAY(compiler->arena, bool, compiler->label_count + 1);
  FOR_EACH (instruction, *instructions) {
    if (instruction_jumps(&instruction) && !jumps_to_next(*instructions, instruction_index))
      is_named[instruction.label] = true;
    if (instruction.opcode == OP_EXIT)
      is_named[instruction.region->after] = true;
  }
  size_t kept = 0;
  bool is_reached = true;
  FOR_EACH (instruction, *instructions) {
    if (instruction.opcode == OP_LABEL && !is_named[instruction.label])
      continue;
    is_reached |= instruction.opcode == OP_LABEL;
    if (!is_reached || jumps_to_next(*instructions, instruction_index))
      continue;
    instructions->items[kept++] = instruction;
    is_reached = !instruction_ends_flow(&instruction);
  }
  instructions->count = kept;
}
