// Which slots matter where. A slot is live if something that has an effect may come to read it.
//
// A slot can be read without having been written: a variable of the arm that did not run, a holding whose
// guard was false, a subterm that nobody has needed yet. Those are exactly the slots that are live at an
// OP_CLEAR, so nothing else has to be cleared, and no value from an earlier round is ever part of a state.
#include "run/compiler.h"

typedef struct {
  Compiler *compiler;
  Arena *arena;
  PackedSlots *at_labels;
  SlotSet inputs;
  SlotSet live; // After the instruction that the walk has come to.
  SlotSet scratch;
} Liveness;

// The live slots that the region binds. The answer lasts until the next call.
static SlotSet live_within(Liveness *liveness, const Region *region) {
  slot_set_select(liveness->scratch, liveness->live, region->first, region->end, liveness->inputs);
  return liveness->scratch;
}

// Of what the parent needs after a Par, keeps what this branch has to hand to it.
static void keep_handed_back(Liveness *liveness, const Region *branch) {
  slot_set_add_packed(liveness->live, liveness->at_labels[branch->after]);
  SlotSet handed = live_within(liveness, branch);
  FOR_EACH (claim, branch->footprint)
    if (slot_set_has(liveness->live, claim))
      slot_set_add(handed, claim);
  liveness->scratch = liveness->live;
  liveness->live = handed;
}

// A variable that grows for ever makes ever new states, and so no deadlock, even if it only feeds itself.
static bool may_grow_variable(const Compiler *compiler, const Instruction *instruction) {
  Opcode opcode = instruction->opcode;
  bool grows = (opcode >= OP_ADD && opcode <= OP_MULTIPLY) || (opcode >= OP_BINARY && opcode <= OP_SEQUENCE);
  return grows && instruction->result >= 0 &&
         compiler->slots.items[instruction->result].kind == SLOT_CONCRETE;
}

static bool is_dead(const Liveness *liveness, const Instruction *instruction) {
  bool is_idle = instruction->opcode == OP_MOVE && instruction->result == instruction->a;
  return instruction->opcode <= LAST_COMPUTATION && !may_grow_variable(liveness->compiler, instruction) &&
         (is_idle || !slot_set_has(liveness->live, instruction->result));
}

// Makes `live` what is live once the instruction has run, wherever it goes next.
static void follow(Liveness *liveness, const Instruction *instruction) {
  Opcode opcode = instruction->opcode;
  if (instruction_ends_flow(instruction))
    slot_set_clear(liveness->live);
  if (instruction_jumps(instruction))
    slot_set_add_packed(liveness->live, liveness->at_labels[instruction->label]);
  if (opcode == OP_EXIT)
    keep_handed_back(liveness, instruction->region);
}

static void discard_results(Liveness *liveness, const Instruction *instruction) {
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->results); index++)
    slot_set_remove(liveness->live, instruction->results[index]);
}

static bool reads_list(const Instruction *instruction) {
  Opcode opcode = instruction->opcode;
  return instruction->list && opcode != OP_GUARD && opcode != OP_CLEAR && opcode != OP_SPAWN &&
         opcode != OP_EXIT;
}

// Goes from after the instruction to before it.
static void step_back(Liveness *liveness, const Instruction *instruction) {
  if (is_dead(liveness, instruction))
    return;
  discard_results(liveness, instruction);
  if (instruction->opcode == OP_CLEAR)
    slot_set_subtract(liveness->live, live_within(liveness, instruction->region));
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->operands); index++)
    slot_set_add(liveness->live, instruction->operands[index]);
  for (size_t index = 0; reads_list(instruction) && index < instruction->count; index++)
    slot_set_add(liveness->live, instruction->list[index]);
}

// The caller destroys the arena.
static Liveness solve(Compiler *compiler) {
  Arena *arena = arena_create();
  Liveness liveness = {.compiler = compiler,
                       .arena = arena,
                       .at_labels = ARENA_ARRAY(arena, PackedSlots, compiler->label_count + 1),
                       .inputs = slot_set_create(arena, compiler->slots.count),
                       .live = slot_set_create(arena, compiler->slots.count),
                       .scratch = slot_set_create(arena, compiler->slots.count)};
  FOR_EACH (slot, compiler->slots)
    if (slot.is_input)
      slot_set_add(liveness.inputs, (Operand)slot_index);
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (size_t position = compiler->instructions.count; position > 0; position--) {
      const Instruction *instruction = &compiler->instructions.items[position - 1];
      follow(&liveness, instruction);
      step_back(&liveness, instruction);
      if (instruction->opcode == OP_LABEL)
        has_changed |= slots_repack(arena, &liveness.at_labels[instruction->label], liveness.live);
    }
  }
  return liveness;
}

static void keep_live_claims(Liveness *liveness, Instruction *guard) {
  uint32_t kept = 0;
  for (uint32_t index = 0; index < guard->count; index++)
    if (packed_slots_has(liveness->at_labels[guard->label], guard->list[index]))
      guard->list[kept++] = guard->list[index];
  guard->count = kept;
}

// If the move only passes on what the instruction before it made, that can write to its target at once.
static bool fold_move(const Liveness *liveness, const Instruction *move, Instruction *before) {
  if (move->opcode != OP_MOVE || move->a < 0 || slot_set_has(liveness->live, move->a) ||
      instruction_jumps(before))
    return false;
  for (size_t index = 0; index < ARRAY_LENGTH(before->results); index++)
    if (before->results[index] == move->result)
      return false;
  for (size_t index = 0; index < ARRAY_LENGTH(before->results); index++) {
    if (before->results[index] == move->a) {
      before->results[index] = move->result;
      return true;
    }
  }
  return false;
}

void remove_dead_code(Compiler *compiler) {
  Liveness liveness = solve(compiler);
  Instructions *instructions = &compiler->instructions;
  size_t first_kept = instructions->count;
  for (size_t position = instructions->count; position > 0; position--) {
    Instruction instruction = instructions->items[position - 1];
    if (instruction.opcode == OP_BUDGET &&
        !packed_slots_has(liveness.at_labels[instruction.label], instruction.result)) {
      instruction.opcode = OP_JUMP;
      instruction.result = NO_OPERAND;
    }
    if (instruction.opcode == OP_GUARD)
      keep_live_claims(&liveness, &instruction);
    follow(&liveness, &instruction);
    if (is_dead(&liveness, &instruction) ||
        (position > 1 && fold_move(&liveness, &instruction, &instructions->items[position - 2])))
      continue;
    instructions->items[--first_kept] = instruction;
    step_back(&liveness, &instruction);
  }
  *instructions = (Instructions){instructions->items + first_kept, instructions->count - first_kept, 0};
  arena_destroy(liveness.arena);
}

static void set_list(const Liveness *liveness, Instruction *instruction, PackedSlots packed) {
  SlotList slots = packed_slots_list(liveness->compiler->arena, packed);
  instruction->list = slots.items;
  instruction->count = slots.count;
}

static PackedSlots pack(Arena *arena, SlotSet set) {
  PackedSlots packed = {0};
  slots_repack(arena, &packed, set);
  return packed;
}

bool instruction_waits(const Instruction *instruction) {
  switch (instruction->opcode) {
  case OP_CALL:
  case OP_CALL_CLOSURE:
    return instruction->site->code->procedure != NULL;
  case OP_INSTANTIATE:
  case OP_APPLY:
  case OP_STEP:
  case OP_STEP_IF_ATOMIC:
  case OP_TICK:
  case OP_JOIN:
  case OP_ASSUME:
  case OP_ATTEMPT:
    return true;
  default:
    return false;
  }
}

void record_live_slots(Compiler *compiler) {
  Liveness liveness = solve(compiler);
  for (size_t position = compiler->instructions.count; position > 0; position--) {
    Instruction *instruction = &compiler->instructions.items[position - 1];
    Opcode opcode = instruction->opcode;
    follow(&liveness, instruction);
    if (opcode == OP_CLEAR)
      set_list(&liveness, instruction, pack(liveness.arena, live_within(&liveness, instruction->region)));
    else if (opcode == OP_SPAWN)
      set_list(&liveness, instruction, liveness.at_labels[instruction->label]);
    else if (opcode == OP_EXIT)
      set_list(&liveness, instruction, pack(liveness.arena, liveness.live));
    if (instruction_waits(instruction)) {
      discard_results(&liveness, instruction);
      if (opcode == OP_STEP || opcode == OP_STEP_IF_ATOMIC)
        slot_set_add(liveness.live, instruction->a);
      instruction->site->packed = pack(compiler->image->arena, liveness.live);
    }
    step_back(&liveness, instruction);
  }
  arena_destroy(liveness.arena);
}
