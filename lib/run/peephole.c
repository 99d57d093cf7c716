// Local rewrites. Within a run of instructions that has no label, copies are looked through, and taking a
// claim apart cancels against building it. Goals take in their comparisons, and ghost code does not compute
// again what has been computed.
#include "run/compiler.h"

#include <string.h>

// How far back an instruction looks for one that does the same.
enum {
  LOOKBACK = 32
};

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

static bool operands_are_unchanged(const Run *run, const Instruction *instruction) {
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->operands); index++)
    if (!is_unchanged_since(run, instruction->operands[index], instruction))
      return false;
  return true;
}

// A definition that would give the same value here.
static const Instruction *current_definition(const Run *run, Operand operand, Opcode opcode) {
  const Instruction *instruction = definition(run, operand, opcode);
  return instruction && operands_are_unchanged(run, instruction) ? instruction : NULL;
}

static void become_goal(Instruction *goal, Opcode opcode, const Instruction *comparison, Operand end) {
  goal->opcode = opcode;
  goal->a = comparison->a;
  goal->b = comparison->b;
  goal->c = end;
}

static void fuse_range(const Run *run, Instruction *goal, const Instruction *both) {
  const Instruction *lower = current_definition(run, both->a, OP_LESS_EQUAL);
  const Instruction *strict = current_definition(run, both->b, OP_LESS);
  const Instruction *upper = strict ? strict : current_definition(run, both->b, OP_LESS_EQUAL);
  if (lower && upper && lower->b == upper->a)
    become_goal(goal, strict ? OP_GOAL_BELOW : OP_GOAL_WITHIN, lower, upper->b);
}

static void fuse_goal(const Run *run, Instruction *goal) {
  const Instruction *source = NULL;
  if ((source = current_definition(run, goal->a, OP_EQUAL)))
    become_goal(goal, OP_GOAL_EQUAL, source, NO_OPERAND);
  else if ((source = current_definition(run, goal->a, OP_LESS)))
    become_goal(goal, OP_GOAL_LESS, source, NO_OPERAND);
  else if ((source = current_definition(run, goal->a, OP_LESS_EQUAL)))
    become_goal(goal, OP_GOAL_LESS_EQUAL, source, NO_OPERAND);
  else if ((source = current_definition(run, goal->a, OP_AND)))
    fuse_range(run, goal, source);
}

static const Instruction *lookback_start(const Run *run, const Instruction *instruction) {
  size_t position = (size_t)(instruction - run->instructions);
  return &run->instructions[position > run->start + LOOKBACK ? position - LOOKBACK : run->start];
}

// The nearest earlier instruction that did the same with the same values, or NULL.
static const Instruction *find_repeated(const Run *run, const Instruction *instruction) {
  bool calls = instruction->opcode == OP_BINARY;
  for (const Instruction *earlier = instruction; earlier > lookback_start(run, instruction);) {
    earlier--;
    if (earlier->opcode == instruction->opcode && (!calls || earlier->binary == instruction->binary) &&
        memcmp(earlier->operands, instruction->operands, sizeof earlier->operands) == 0 &&
        operands_are_unchanged(run, earlier))
      return earlier;
  }
  return NULL;
}

static bool is_of_kind(const Compiler *compiler, Operand operand, SlotKind kind) {
  return operand >= 0 && compiler->slots.items[operand].kind == kind;
}

// A read is held against the ghost value that the proof has for it, and may stand for that from then on.
static Operand confirmed_as(const Compiler *compiler, const Run *run, const Instruction *user,
                            Operand operand) {
  for (const Instruction *goal = lookback_start(run, user); goal < user; goal++)
    if (goal->opcode == OP_GOAL_EQUAL && goal->b == operand && is_of_kind(compiler, goal->a, SLOT_CONCRETE) &&
        !is_of_kind(compiler, operand, SLOT_CONCRETE) && operand >= 0 && operands_are_unchanged(run, goal))
      return goal->a;
  return operand;
}

static bool is_arithmetic(Opcode opcode) {
  return opcode == OP_ADD || opcode == OP_SUBTRACT || opcode == OP_MULTIPLY || opcode == OP_DIVIDE ||
         opcode == OP_REMAINDER;
}

static void reuse_result(const Compiler *compiler, const Run *run, Instruction *instruction) {
  Instruction wanted = *instruction;
  if (is_arithmetic(instruction->opcode)) {
    instruction->a = confirmed_as(compiler, run, instruction, instruction->a);
    instruction->b = confirmed_as(compiler, run, instruction, instruction->b);
  }
  const Instruction *earlier = find_repeated(run, instruction);
  *instruction = wanted;
  if (earlier && run->written_at[earlier->result] == (size_t)(earlier - run->instructions) + 1)
    become_move(instruction, earlier->result);
}

static bool is_fused_goal(Opcode opcode) {
  return opcode >= OP_GOAL_EQUAL && opcode <= OP_GOAL_WITHIN;
}

static void simplify_monitoring(const Compiler *compiler, const Run *run, Instruction *instruction) {
  if (instruction->opcode == OP_GOAL && !instruction->step->is_unproved)
    fuse_goal(run, instruction);
  if (is_fused_goal(instruction->opcode) && find_repeated(run, instruction))
    become_move(instruction, NO_OPERAND);
  else if ((is_arithmetic(instruction->opcode) || instruction->opcode == OP_BINARY) &&
           is_of_kind(compiler, instruction->result, SLOT_GHOST))
    reuse_result(compiler, run, instruction);
}

void propagate_copies(Compiler *compiler) {
  Run run = {compiler->instructions.items, ARENA_ARRAY(compiler->arena, size_t, compiler->slots.count), 0};
  for (size_t position = 0; position < compiler->instructions.count; position++) {
    Instruction *instruction = &run.instructions[position];
    Opcode opcode = instruction->opcode;
    look_through_copies(&run, instruction);
    if (compiler_is_monitored(compiler))
      simplify_monitoring(compiler, &run, instruction);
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
