// The interpreter's place in a thread. The functions that move it are in headers, for interpret.c alone,
// because the cursor stays in registers only if they are all inlined.
#pragma once

#include "run/runner.h"

#define HOT static inline __attribute__((always_inline))

typedef struct {
  Runner *runner;
  Thread *thread;
  Activation *activation;
  const Instruction *at;
  const Value *constants;
} Cursor;

typedef enum {
  FLOW_NEXT,  // On to the next instruction.
  FLOW_MOVED, // The cursor is already where it should be.
  FLOW_STOP,
} Flow;

HOT Value get(const Cursor *cursor, Operand operand) {
  return (operand < 0 ? cursor->constants : cursor->activation->slots)[operand];
}

HOT Value first(const Cursor *cursor) {
  return get(cursor, cursor->at->a);
}

HOT Value second(const Cursor *cursor) {
  return get(cursor, cursor->at->b);
}

HOT Value third(const Cursor *cursor) {
  return get(cursor, cursor->at->c);
}

HOT Flow give(Cursor *cursor, Value value) {
  cursor->activation->slots[cursor->at->result] = value;
  return FLOW_NEXT;
}

HOT Flow give_claim(Cursor *cursor, Value claim) {
  cursor->activation->slots[cursor->at->second] = claim;
  return FLOW_NEXT;
}

HOT void get_list(const Cursor *cursor, Value *values, size_t count) {
  for (size_t index = 0; index < count; index++)
    values[index] = get(cursor, cursor->at->list[index]);
}

HOT Flow fill_list(Cursor *cursor, Value value) {
  for (size_t index = 0; index < cursor->at->count; index++)
    cursor->activation->slots[cursor->at->list[index]] = value;
  return FLOW_NEXT;
}

HOT Flow jump_if(Cursor *cursor, bool condition) {
  if (!condition)
    return FLOW_NEXT;
  cursor->at = cursor->at->target;
  return FLOW_MOVED;
}

// Brings the activation up to date for code outside this file.
HOT Activation *saved(Cursor *cursor) {
  cursor->activation->at = cursor->at;
  return cursor->activation;
}

HOT Flow unless_failed(bool succeeded) {
  return succeeded ? FLOW_NEXT : FLOW_STOP;
}

HOT Flow switch_to(Cursor *cursor, Activation *activation, const Instruction *at) {
  cursor->thread->top = cursor->activation = activation;
  cursor->constants = activation->code->constants;
  cursor->at = at;
  return FLOW_MOVED;
}
