// The instruction loop. Stacks are lists of activations in collected memory, so no program recurs in C.
#include "memory/sequence.h"
#include "run/cursor_budget.h"
#include "run/cursor_call.h"
#include "run/cursor_memory.h"

// Values.

static Value build_collection(const Activation *activation) {
  const Instruction *at = activation->at;
  Value few[8];
  Value *values = at->count <= ARRAY_LENGTH(few) ? few : collector_allocate(at->count * sizeof(Value));
  for (size_t index = 0; index < at->count; index++)
    values[index] = operand_value(activation, at->list[index]);
  return at->opcode == OP_STATE ? value_protocol(at->state, values, at->count)
                                : value_sequence(values, at->count);
}

HOT Flow build_record(Cursor *cursor) {
  Record *record = record_create(cursor->at->constructor);
  get_list(cursor, record->fields, cursor->at->count);
  return give(cursor, value_of_object(record));
}

HOT Flow build_closure(Cursor *cursor) {
  Closure *closure = closure_create(cursor->at->code, cursor->at->count);
  get_list(cursor, closure->captures, cursor->at->count);
  return give(cursor, value_of_object(closure));
}

// Equal objects need not be the same word, and one state must not have two forms, so those are left out.
HOT bool body_tells_witness(const Cursor *cursor) {
  Value witness = get(cursor, cursor->at->list[CHOICE_MADE]);
  const Claim *body = claim_as(get(cursor, cursor->at->list[CHOICE_BODY]), CLAIM_POINTS_TO);
  return body && value_same(body->parts[POINTS_TO_VALUE], witness) && !value_is_object(witness);
}

HOT Flow build_claim(Cursor *cursor) {
  if (cursor->at->variant == CLAIM_EXISTS && cursor->runner->machine.image->saves_claims &&
      body_tells_witness(cursor))
    return give(cursor, get(cursor, cursor->at->list[CHOICE_BODY]));
  Claim *claim = new_claim(cursor->runner, cursor->at->variant, cursor->at->count);
  get_list(cursor, claim->parts, cursor->at->count);
  return give(cursor, value_of_object(claim));
}

HOT Flow take_part(Cursor *cursor) {
  const Claim *claim = claim_as(first(cursor), cursor->at->variant);
  if (claim && cursor->at->index < claim->object.count)
    return give(cursor, claim->parts[cursor->at->index]);
  claim = claim_as(first(cursor), CLAIM_POINTS_TO);
  if (claim && cursor->at->variant == CLAIM_EXISTS && cursor->runner->machine.image->saves_claims)
    return give(cursor, cursor->at->index == CHOICE_MADE ? claim->parts[POINTS_TO_VALUE] : first(cursor));
  return unless_failed(take_odd_part(cursor->runner, saved(cursor)));
}

HOT Flow choose_operand(Cursor *cursor) {
  Value condition = first(cursor);
  if (value_is_unknown(condition))
    return give(cursor, cursor->at->variant ? CLAIM_UNKNOWN : VALUE_UNKNOWN);
  return give(cursor, value_is_true(condition) ? second(cursor) : third(cursor));
}

// Control within an activation.

HOT Flow guard(Cursor *cursor) {
  Value condition = first(cursor);
  if (value_is_unknown(condition))
    fill_list(cursor, monitor_lose_track(cursor->runner));
  return jump_if(cursor, !value_is_true(condition));
}

HOT Flow force(Cursor *cursor) {
  give(cursor, value_small(cursor->at - cursor->activation->code->instructions));
  return jump_if(cursor, value_is_unknown(first(cursor)));
}

HOT Flow resume(Cursor *cursor) {
  cursor->at = cursor->activation->code->instructions + value_as_small(first(cursor));
  return FLOW_NEXT;
}

// Threads.

HOT Flow step(Cursor *cursor) {
  Runner *runner = cursor->runner;
  if (runner->machine.steps >= runner->stop_at) {
    saved(cursor);
    return FLOW_STOP;
  }
  runner->machine.steps++;
  runner->quiet = QUIET_ROUNDS;
  runner->fuel = WORK_PER_STEP;
  return FLOW_NEXT;
}

static bool is_atomic_closure(Value value) {
  const Closure *closure = closure_of(value);
  Effect effect = closure ? closure->code->procedure->contract.effect : EFFECT_GHOST;
  return effect == EFFECT_ATOMIC || effect == EFFECT_ACTION;
}

// The monitor.

HOT Flow check(Cursor *cursor) {
  return unless_failed(monitor_check(cursor->runner, saved(cursor)));
}

HOT Flow check_goal(Cursor *cursor, Value holds) {
  if (!value_is_true(holds))
    return unless_failed(monitor_check_goal(cursor->runner, saved(cursor), holds));
  cursor->runner->machine.stats.goals_checked++;
  return FLOW_NEXT;
}

HOT Flow check_range(Cursor *cursor, Value is_under_end) {
  return check_goal(cursor, value_and(value_less_equal(first(cursor), second(cursor)), is_under_end));
}

HOT Flow execute(Cursor *cursor) {
  Runner *runner = cursor->runner;
  const Instruction *at = cursor->at;
  switch ((Opcode)at->opcode) {
  case OP_MOVE:
    return give(cursor, first(cursor));
  case OP_NOT:
    return give(cursor, value_not(first(cursor)));
  case OP_AND:
    return give(cursor, value_and(first(cursor), second(cursor)));
  case OP_OR:
    return give(cursor, value_or(first(cursor), second(cursor)));
  case OP_EQUAL:
    return give(cursor, value_equal(first(cursor), second(cursor)));
  case OP_LESS:
    return give(cursor, value_less(first(cursor), second(cursor)));
  case OP_LESS_EQUAL:
    return give(cursor, value_less_equal(first(cursor), second(cursor)));
  case OP_ADD:
    return give(cursor, value_add(first(cursor), second(cursor)));
  case OP_SUBTRACT:
    return give(cursor, value_subtract(first(cursor), second(cursor)));
  case OP_MULTIPLY:
    return give(cursor, value_multiply(first(cursor), second(cursor)));
  case OP_DIVIDE:
    return give(cursor, value_divide(first(cursor), second(cursor)));
  case OP_REMAINDER:
    return give(cursor, value_remainder(first(cursor), second(cursor)));
  case OP_IS:
    return give(cursor, value_is(at->constructor, first(cursor)));
  case OP_FIELD:
    return give(cursor, value_field(at->constructor, at->index, first(cursor)));
  case OP_UNARY:
    return give(cursor, at->unary(first(cursor)));
  case OP_BINARY:
    return give(cursor, at->binary(first(cursor), second(cursor)));
  case OP_TERNARY:
    return give(cursor, at->ternary(first(cursor), second(cursor), third(cursor)));
  case OP_CONSTRUCT:
    return build_record(cursor);
  case OP_SEQUENCE:
  case OP_STATE:
    return give(cursor, build_collection(saved(cursor)));
  case OP_CLOSURE:
    return build_closure(cursor);
  case OP_CLAIM:
    return build_claim(cursor);
  case OP_PART:
    return take_part(cursor);
  case OP_SELECT:
    return choose_operand(cursor);
  case OP_LABEL:
  case OP_CLEAR:
    return fill_list(cursor, VALUE_UNKNOWN);
  case OP_JUMP:
    return jump_if(cursor, true);
  case OP_JUMP_IF_SAME:
    return jump_if(cursor, value_same(first(cursor), second(cursor)));
  case OP_JUMP_UNLESS_SAME:
    return jump_if(cursor, !value_same(first(cursor), second(cursor)));
  case OP_GUARD:
    return guard(cursor);
  case OP_FORCE:
    return force(cursor);
  case OP_RESUME:
    return resume(cursor);
  case OP_BUDGET:
    return begin_budget(cursor);
  case OP_BUDGET_END:
    return end_budget(cursor);
  case OP_SPEND:
    return spend(cursor, at->index);
  case OP_SPEND_ON:
    return runner->budget.depth > 0 ? spend(cursor, work_of_walk(first(cursor), second(cursor), at->variant))
                                    : FLOW_NEXT;
  case OP_CALL:
    return call(cursor);
  case OP_CALL_CLOSURE:
    return call_closure(cursor);
  case OP_CALL_PROTOCOL:
    return call_protocol(cursor);
  case OP_INSTANTIATE:
  case OP_APPLY:
    return use_proof(cursor);
  case OP_RETURN:
    return return_to_caller(cursor);
  case OP_STEP:
    return step(cursor);
  case OP_STEP_IF_ATOMIC:
    return is_atomic_closure(first(cursor)) ? step(cursor) : FLOW_NEXT;
  case OP_TICK:
    return --runner->quiet > 0 ? FLOW_NEXT : step(cursor);
  case OP_SPAWN:
    saved(cursor);
    return unless_failed(spawn_thread(runner, cursor->thread));
  case OP_JOIN:
    saved(cursor);
    join_threads(runner, cursor->thread);
    return FLOW_STOP;
  case OP_EXIT:
    saved(cursor);
    exit_thread(runner, cursor->thread);
    return FLOW_STOP;
  case OP_ACT:
    return act(cursor);
  case OP_READ:
    return read_ref(cursor);
  case OP_WRITE:
    return write_ref(cursor);
  case OP_ELEMENT:
    return access_element(cursor);
  case OP_FOREIGN:
    return unless_failed(runner_call_foreign(runner, saved(cursor)));
  case OP_GOAL:
    return check_goal(cursor, first(cursor));
  case OP_GOAL_EQUAL:
    return check_goal(cursor, value_equal(first(cursor), second(cursor)));
  case OP_GOAL_LESS:
    return check_goal(cursor, value_less(first(cursor), second(cursor)));
  case OP_GOAL_LESS_EQUAL:
    return check_goal(cursor, value_less_equal(first(cursor), second(cursor)));
  case OP_GOAL_BELOW:
    return check_range(cursor, value_less(second(cursor), third(cursor)));
  case OP_GOAL_WITHIN:
    return check_range(cursor, value_less_equal(second(cursor), third(cursor)));
  case OP_REQUIRE:
    return value_same(first(cursor), second(cursor)) ? check(cursor) : FLOW_NEXT;
  case OP_ARRANGE:
  case OP_CONFIRM:
  case OP_SPLIT:
  case OP_GATHER:
  case OP_DROP:
  case OP_ASSUME:
  case OP_ATTEMPT:
  case OP_ENTER_TRUSTED:
  case OP_LEAVE_TRUSTED:
  case OP_ABANDON:
  case OP_GHOST_TICK:
  case OP_UNREACHABLE:
    return check(cursor);
  }
  __builtin_unreachable();
}

void runner_interpret(Runner *runner, Thread *thread) {
  Cursor cursor = {runner, thread, thread->top, thread->top->at, thread->top->code->constants};
  for (;;) {
    Flow flow = execute(&cursor);
    if (flow == FLOW_NEXT)
      cursor.at++;
    else if (flow == FLOW_STOP)
      return;
  }
}

Value runner_evaluate(Runner *runner, Code *code, const Value *arguments, size_t count) {
  if (!code || runner->fuel < 0)
    return VALUE_UNKNOWN;
  if (!code->instructions)
    code_compile(runner->machine.image, code);
  Thread scratch = {.top = new_activation(runner, code, NULL), .depth = 1};
  scratch.top->at = code->instructions;
  size_t parameter_count = count - code->capture_slots.count;
  for (size_t index = 0; index < parameter_count; index++)
    scratch.top->slots[index] = arguments[index];
  if (count > 0)
    load_captures(scratch.top, arguments + parameter_count);
  runner_interpret(runner, &scratch);
  return runner->returned;
}
