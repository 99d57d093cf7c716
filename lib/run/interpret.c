// The instruction loop. Stacks are lists of activations in collected memory, so no program recurs in C. The
// common cases of reads, writes and goals are here; everything else about memory is in actions.c and
// monitor.c.
#include "memory/sequence.h"
#include "run/runner.h"

// The helpers below share the cursor, which stays in registers only if they are all inlined.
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

HOT Flow begin_budget(Cursor *cursor) {
  Runner *runner = cursor->runner;
  give(cursor, VALUE_UNKNOWN);
  if (runner->budget.depth > 0) {
    runner->budget.depth++;
    return FLOW_NEXT;
  }
  if (!budget_begin(runner, cursor->at->variant, cursor->at->site->budget))
    return jump_if(cursor, true);
  runner->budget.activation = cursor->activation;
  runner->budget.start = cursor->at;
  return FLOW_NEXT;
}

HOT Flow end_budget(Cursor *cursor) {
  if (--cursor->runner->budget.depth == 0)
    budget_end(cursor->runner);
  return FLOW_NEXT;
}

// Unwinds the ghost evaluation that ran out, and returns the activation that goes on, if there is one.
static Activation *give_up(Runner *runner, Thread *thread) {
  Budget *budget = &runner->budget;
  runner->fuel = -1;
  while (thread->top != budget->activation) {
    Activation *top = thread->top;
    thread->top = top->caller;
    thread->depth--;
    release_activation(runner, top);
  }
  budget->depth = 1;
  runner->returned = VALUE_UNKNOWN;
  if (thread->top)
    budget_end(runner);
  return thread->top;
}

static bool count_work(Runner *runner) {
  const MachineHooks *hooks = &runner->machine.hooks;
  if (hooks->computing)
    hooks->computing(hooks->context);
  runner->fuel = WORK_PER_STEP;
  return ++runner->machine.steps <= runner->machine.step_limit ||
         runner_fail(runner, FAILURE_LIMIT, NULL, "the limit on steps was reached in a pure computation");
}

HOT Flow run_out(Cursor *cursor) {
  Activation *survivor = give_up(cursor->runner, cursor->thread);
  return survivor ? switch_to(cursor, survivor, cursor->runner->budget.start->target) : FLOW_STOP;
}

HOT Flow spend(Cursor *cursor, int64_t work) {
  Runner *runner = cursor->runner;
  runner->fuel -= work;
  if (runner->fuel >= 0)
    return FLOW_NEXT;
  saved(cursor);
  return runner->budget.depth > 0 ? run_out(cursor) : unless_failed(count_work(runner));
}

// Calls.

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

static Value add_argument(const Claim *proof, Value argument) {
  Claim *longer = claim_create(CLAIM_PROOF, proof->object.count + 1);
  for (size_t index = 0; index < proof->object.count; index++)
    longer->parts[index] = proof->parts[index];
  longer->parts[proof->object.count] = argument;
  return value_of_object(longer);
}

// The block of a proof that has all its arguments, ready to run, or NULL.
static Activation *prepare_block(Runner *runner, Activation *caller, const Claim *proof, Value premise) {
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

// Memory.

// Whether the claim is that the cell holds exactly what it does.
static inline bool is_current(const Claim *claim, const Cell *cell) {
  return claim && value_object(claim->parts[POINTS_TO_ADDRESS]) == cell &&
         value_same(claim->parts[POINTS_TO_VALUE], cell->value);
}

HOT Flow act(Cursor *cursor) {
  return unless_failed(runner_act(cursor->runner, saved(cursor)));
}

HOT Flow read_ref(Cursor *cursor) {
  Value address = first(cursor);
  const Cell *cell = value_object(address);
  if (!value_is_object(address) || cell->is_freed || cursor->runner->is_watching ||
      (runner_is_monitored(cursor->runner) && !is_current(claim_as(third(cursor), CLAIM_POINTS_TO), cell)))
    return act(cursor);
  return give(cursor, cell->value);
}

HOT Flow write_ref(Cursor *cursor) {
  Runner *runner = cursor->runner;
  Value address = first(cursor);
  Value value = second(cursor);
  Cell *cell = value_object(address);
  if (!value_is_object(address) || cell->is_freed || runner->is_watching)
    return act(cursor);
  if (runner_is_monitored(runner)) {
    const Claim *claim = claim_as(third(cursor), CLAIM_POINTS_TO);
    if (!is_current(claim, cell) || !value_same(claim->parts[POINTS_TO_SHARE], VALUE_ONE) ||
        !value_same(cell->ledger, VALUE_ONE))
      return act(cursor);
    give_claim(cursor, claim_after_write(runner, claim, value));
  }
  cell->value = value;
  return FLOW_NEXT;
}

// An array's claim says nothing of the contents unless the monitor is full, so a write leaves it as it is.
HOT Flow access_element(Cursor *cursor) {
  Value address = first(cursor);
  Value index = second(cursor);
  const Slice *slice = value_object(address);
  bool is_write = cursor->at->variant == ACTION_ARRAY_WRITE;
  if (!value_is_object(address) || ((Cell *)slice->block)->is_freed || cursor->runner->is_watching ||
      !value_is_small(index) || (uint64_t)value_as_small(index) >= slice->length)
    return act(cursor);
  if (runner_is_monitored(cursor->runner)) {
    const Claim *claim = claim_as(third(cursor), CLAIM_POINTS_TO);
    if (!claim || !value_same(claim->parts[POINTS_TO_ADDRESS], address) ||
        !value_is_unknown(claim->parts[POINTS_TO_VALUE]) ||
        (is_write && !value_same(claim->parts[POINTS_TO_SHARE], VALUE_ONE)))
      return act(cursor);
    give_claim(cursor, third(cursor));
  }
  Value *element = &((Cell *)slice->block)->elements[slice->offset + (size_t)value_as_small(index)];
  if (is_write)
    *element = get(cursor, cursor->at->list[2]);
  return is_write ? FLOW_NEXT : give(cursor, *element);
}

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
