// Which slots matter where. A slot is live if something that has an effect may come to read it.
//
// A slot can be read without having been written: a variable of the arm that did not run, a holding whose
// guard was false, a subterm that nobody has needed yet. Those are exactly the slots that are live at an
// OP_CLEAR, so nothing else has to be cleared, and no value from an earlier round is ever part of a state.
#include "run/compiler.h"

#include <string.h>

typedef uint64_t Word;
enum {
  WORD_BITS = 64
};

typedef struct {
  Compiler *compiler;
  size_t word_count;
  Word **at_labels;
  Word *inputs;
  Word *live; // After the instruction that the walk has come to.
  Word *scratch;
} Liveness;

static Word *new_set(const Liveness *liveness) {
  return ARENA_ARRAY(liveness->compiler->arena, Word, liveness->word_count);
}

static bool has(const Word *set, Operand slot) {
  return slot >= 0 && (set[slot / WORD_BITS] >> slot % WORD_BITS & 1);
}

static void add(Word *set, Operand slot) {
  if (slot >= 0)
    set[slot / WORD_BITS] |= (Word)1 << slot % WORD_BITS;
}

static void discard(Word *set, Operand slot) {
  if (slot >= 0)
    set[slot / WORD_BITS] &= ~((Word)1 << slot % WORD_BITS);
}

static bool add_all(const Liveness *liveness, Word *set, const Word *more) {
  Word added = 0;
  for (size_t word = 0; word < liveness->word_count; word++) {
    added |= more[word] & ~set[word];
    set[word] |= more[word];
  }
  return added != 0;
}

static Word *at_label(Liveness *liveness, Label label) {
  if (!liveness->at_labels[label])
    liveness->at_labels[label] = new_set(liveness);
  return liveness->at_labels[label];
}

// The bits of one word for the slots below `end`.
static Word bits_below(size_t word, Operand end) {
  size_t start = word * WORD_BITS;
  if ((size_t)end <= start)
    return 0;
  return (size_t)end - start >= WORD_BITS ? ~(Word)0 : ((Word)1 << (end - start)) - 1;
}

// The members of `set` that the region binds. The answer lasts until the next call.
static Word *within(Liveness *liveness, const Word *set, const Region *region) {
  for (size_t word = 0; word < liveness->word_count; word++)
    liveness->scratch[word] = set[word] & ~liveness->inputs[word] & bits_below(word, region->end) &
                              ~bits_below(word, region->first);
  return liveness->scratch;
}

// What a branch of a Par has to hand to its parent.
static Word *handed_back(Liveness *liveness, const Region *branch) {
  const Word *after = at_label(liveness, branch->after);
  Word *handed = within(liveness, after, branch);
  FOR_EACH (claim, branch->footprint)
    if (has(after, claim))
      add(handed, claim);
  return handed;
}

static bool is_dead(const Liveness *liveness, const Instruction *instruction) {
  bool is_idle = instruction->opcode == OP_MOVE && instruction->result == instruction->a;
  return instruction->opcode <= LAST_COMPUTATION && (is_idle || !has(liveness->live, instruction->result));
}

// Makes `live` what is live once the instruction has run, wherever it goes next.
static void follow(Liveness *liveness, const Instruction *instruction) {
  Opcode opcode = instruction->opcode;
  if (instruction_ends_flow(instruction))
    memset(liveness->live, 0, liveness->word_count * sizeof(Word));
  if (instruction_jumps(instruction))
    add_all(liveness, liveness->live, at_label(liveness, instruction->label));
  if (opcode == OP_EXIT)
    add_all(liveness, liveness->live, handed_back(liveness, instruction->region));
}

static void discard_results(Liveness *liveness, const Instruction *instruction) {
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->results); index++)
    discard(liveness->live, instruction->results[index]);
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
  if (instruction->opcode == OP_CLEAR) {
    const Word *cleared = within(liveness, liveness->live, instruction->region);
    for (size_t word = 0; word < liveness->word_count; word++)
      liveness->live[word] &= ~cleared[word];
  }
  for (size_t index = 0; index < ARRAY_LENGTH(instruction->operands); index++)
    add(liveness->live, instruction->operands[index]);
  for (size_t index = 0; reads_list(instruction) && index < instruction->count; index++)
    add(liveness->live, instruction->list[index]);
}

static Liveness solve(Compiler *compiler) {
  Liveness liveness = {.compiler = compiler, .word_count = compiler->slots.count / WORD_BITS + 1};
  liveness.at_labels = ARENA_ARRAY(compiler->arena, Word *, compiler->label_count + 1);
  liveness.inputs = new_set(&liveness);
  liveness.live = new_set(&liveness);
  liveness.scratch = new_set(&liveness);
  FOR_EACH (slot, compiler->slots)
    if (slot.is_input)
      add(liveness.inputs, (Operand)slot_index);
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (size_t position = compiler->instructions.count; position > 0; position--) {
      const Instruction *instruction = &compiler->instructions.items[position - 1];
      follow(&liveness, instruction);
      step_back(&liveness, instruction);
      if (instruction->opcode == OP_LABEL)
        has_changed |= add_all(&liveness, at_label(&liveness, instruction->label), liveness.live);
    }
  }
  return liveness;
}

static void keep_live_claims(Liveness *liveness, Instruction *guard) {
  uint32_t kept = 0;
  for (uint32_t index = 0; index < guard->count; index++)
    if (has(at_label(liveness, guard->label), guard->list[index]))
      guard->list[kept++] = guard->list[index];
  guard->count = kept;
}

// If the move only passes on what the instruction before it made, that can write to its target at once.
static bool fold_move(const Liveness *liveness, const Instruction *move, Instruction *before) {
  if (move->opcode != OP_MOVE || move->a < 0 || has(liveness->live, move->a) || instruction_jumps(before))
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
    if (instruction.opcode == OP_BUDGET && !has(at_label(&liveness, instruction.label), instruction.result)) {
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
}

static Operands members(const Liveness *liveness, const Word *set) {
  Operands slots = {0};
  for (size_t word = 0; word < liveness->word_count; word++)
    for (Word bits = set[word]; bits != 0; bits &= bits - 1)
      VECTOR_PUSH(liveness->compiler->arena, slots, (Operand)(word * WORD_BITS) + __builtin_ctzll(bits));
  return slots;
}

static void set_list(const Liveness *liveness, Instruction *instruction, const Word *set) {
  Operands slots = members(liveness, set);
  instruction->list = slots.items;
  instruction->count = slots.count;
}

static void record_waiting(const Liveness *liveness, Instruction *instruction) {
  const Compiler *compiler = liveness->compiler;
  Operands slots = members(liveness, liveness->live);
  Operands sorted = {0};
  uint32_t counts[SLOT_KIND_COUNT] = {0};
  for (SlotKind kind = 0; kind < SLOT_KIND_COUNT; kind++) {
    FOR_EACH (slot, slots) {
      if (compiler->slots.items[slot].kind == kind) {
        VECTOR_PUSH(compiler->arena, sorted, slot);
        counts[kind]++;
      }
    }
  }
  instruction->site->live =
      (LiveSlots){sorted.items, sorted.count, counts[SLOT_CONCRETE], counts[SLOT_CLAIM]};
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
      set_list(&liveness, instruction, within(&liveness, liveness.live, instruction->region));
    else if (opcode == OP_SPAWN)
      set_list(&liveness, instruction, at_label(&liveness, instruction->label));
    else if (opcode == OP_EXIT)
      set_list(&liveness, instruction, liveness.live);
    if (instruction_waits(instruction)) {
      discard_results(&liveness, instruction);
      if (opcode == OP_STEP || opcode == OP_STEP_IF_ATOMIC)
        add(liveness.live, instruction->a);
      record_waiting(&liveness, instruction);
    }
    step_back(&liveness, instruction);
  }
}
