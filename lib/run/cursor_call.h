// Calls and returns: of procedures, closures, protocol states and proof blocks.
#pragma once

#include "run/cursor_budget.h"

HOT Activation *prepare_call(Cursor *cursor, Code *code) {
  if (!code->instructions)
    code_compile(cursor->runner->machine.image, code);
  return new_activation(cursor->runner, code, cursor->activation);
}

static inline void load_captures(Activation *callee, const Value *captures) {
  const Operands *slots = &callee->code->capture_slots;
  for (size_t index = 0; index < slots->count; index++)
    callee->slots[slots->items[index]] = captures[index];
}

// The user's own call stays on the stack, so that reports can point at it.
static inline bool may_replace(const Code *caller, const Code *callee) {
  return (caller->is_library || !callee->is_library) && !(callee->procedure && callee->procedure->is_trusted);
}

HOT Flow enter(Cursor *cursor, Activation *callee) {
  Runner *runner = cursor->runner;
  Activation *caller = saved(cursor);
  if (cursor->at->variant && may_replace(caller->code, callee->code)) {
    callee->caller = caller->caller;
    release_activation(runner, caller);
  } else if (cursor->thread->depth < DEPTH_LIMIT) {
    cursor->thread->depth++;
  } else if (runner->budget.depth > 0) {
    return run_out(cursor);
  } else {
    return unless_failed(
        runner_fail(runner, FAILURE_LIMIT, NULL, "calls are nested more than %d deep", DEPTH_LIMIT));
  }
  return switch_to(cursor, callee, callee->code->instructions);
}

HOT Flow call(Cursor *cursor) {
  Activation *callee = prepare_call(cursor, cursor->at->code);
  get_list(cursor, callee->slots, cursor->at->count);
  return enter(cursor, callee);
}

static inline const Closure *closure_of(Value value) {
  return (const Closure *)claim_as(value, OPAQUE_CLOSURE);
}

HOT Flow call_closure(Cursor *cursor) {
  const Closure *closure = closure_of(first(cursor));
  if (!closure) {
    give_claim(cursor, CLAIM_UNKNOWN);
    return give(cursor, VALUE_UNKNOWN);
  }
  Activation *callee = prepare_call(cursor, closure->code);
  get_list(cursor, callee->slots, cursor->at->count);
  load_captures(callee, closure->captures);
  return enter(cursor, callee);
}

HOT Flow call_protocol(Cursor *cursor) {
  Value protocol = first(cursor);
  ProtocolPart part = cursor->at->index;
  if (!value_is_object(protocol))
    return give(cursor, part == PROTOCOL_NEXT || value_is_unknown(protocol) ? protocol : VALUE_FALSE);
  const Record *record = value_object(protocol);
  Activation *callee =
      prepare_call(cursor, image_protocol(cursor->runner->machine.image, record->state, part));
  for (size_t index = 0; index < record->object.count; index++)
    callee->slots[index] = record->fields[index];
  callee->slots[record->object.count] = second(cursor);
  return enter(cursor, callee);
}

static inline Value add_argument(const Claim *proof, Value argument) {
  Claim *longer = claim_create(CLAIM_PROOF, proof->object.count + 1);
  for (size_t index = 0; index < proof->object.count; index++)
    longer->parts[index] = proof->parts[index];
  longer->parts[proof->object.count] = argument;
  return value_of_object(longer);
}

// The block of a proof that has all its arguments, ready to run, or NULL.
static inline Activation *prepare_block(Runner *runner, Activation *caller, const Claim *proof,
                                        Value premise) {
  const Closure *block = closure_of(proof->parts[PROOF_BLOCK]);
  if (proof->object.count != block->code->input_count ||
      block->code->is_wand != (caller->at->opcode == OP_APPLY))
    return NULL;
  Activation *callee = new_activation(runner, block->code, caller);
  callee->slots[0] = premise;
  callee->slots[1] = proof->parts[PROOF_FOOTPRINT];
  for (size_t index = PROOF_ARGUMENTS; index < proof->object.count; index++)
    callee->slots[index] = proof->parts[index];
  load_captures(callee, block->captures);
  return callee;
}

HOT Flow use_proof(Cursor *cursor) {
  Value claim = first(cursor);
  bool is_apply = cursor->at->opcode == OP_APPLY;
  if (!claim_as(claim, CLAIM_PROOF))
    return give_claim(cursor,
                      is_apply || claim_is_unknown(claim) ? monitor_lose_track(cursor->runner) : CLAIM_EMPTY);
  if (!is_apply)
    claim = add_argument(value_object(claim), second(cursor));
  Activation *block = prepare_block(cursor->runner, saved(cursor), value_object(claim),
                                    is_apply ? second(cursor) : CLAIM_EMPTY);
  if (block)
    return enter(cursor, block);
  return give_claim(cursor, is_apply ? monitor_lose_track(cursor->runner) : claim);
}

HOT Flow return_to_caller(Cursor *cursor) {
  Value value = first(cursor);
  Value claim = second(cursor);
  Activation *caller = cursor->activation->caller;
  release_activation(cursor->runner, cursor->activation);
  cursor->thread->depth--;
  if (!caller) {
    cursor->thread->top = NULL;
    cursor->runner->returned = value;
    if (cursor->thread == cursor->runner->machine.root)
      end_thread(cursor->runner, cursor->thread);
    return FLOW_STOP;
  }
  switch_to(cursor, caller, caller->at);
  give_claim(cursor, claim);
  return give(cursor, value);
}
