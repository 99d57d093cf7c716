// Trees to instructions. Bind is sequence, and Frame needs no code: what a callee is not given stays in the
// caller's slots. Without the monitor, ghost nodes and Subs are left out.
#include "run/compiler.h"
#include "run/survey.h"

typedef VECTOR(const Ctree *) Continuations;

// A node that a jump can name or a Leave can end.
typedef struct Enclosure {
  const struct Enclosure *outer;
  const Ctree *node;
  Label label;        // The head of a Loop, or the end of a Block.
  Operands variables; // Of a Loop, followed by the pieces of its claim.
  Operand selector;   // Which way a Block or a spawning Par was left.
  const Region *branch;
  Continuations *continuations; // Of a spawning Par: what its parent goes on with after each Leave.
} Enclosure;

typedef struct {
  Compiler *compiler;
  const Enclosure *enclosure;
  Mode mode;
  bool is_below_ghost; // A node around it is ghost.
  Label abandon;       // In ghost code, where to go when a condition is unknown.
} Place;

static void compile_node(Place place, const Ctree *node);

static void compile_children(Place place, const Ctree *node) {
  FOR_EACH (child, node->children)
    compile_node(place, child);
}

static void compile_stretch(Place place, const Ctree *node) {
  enter_stretch(place.compiler);
  compile_node(place, node);
  leave_stretch(place.compiler);
}

static void compile_arm(Place place, const Ctree *branch, bool truth) {
  enter_arm(place.compiler, branch->terms.items[0], truth);
  compile_node(place, branch->children.items[!truth]);
  leave_stretch(place.compiler);
}

static Place inside(Place place, Enclosure *enclosure) {
  enclosure->outer = place.enclosure;
  place.enclosure = enclosure;
  return place;
}

// Whether other threads may run here.
static bool is_interruptible(Place place) {
  for (const Enclosure *enclosure = place.enclosure; enclosure; enclosure = enclosure->outer)
    if (enclosure->node->kind == CTREE_ATOMIC)
      return false;
  return place.mode == MODE_CONCRETE && place.compiler->code->procedure->contract.effect == EFFECT_ANY;
}

// Makes sure that code which goes round without acting is still counted.
static void emit_tick(Place place) {
  Compiler *compiler = place.compiler;
  if (is_interruptible(place))
    emit_scheduling_point(compiler, OP_TICK, NO_OPERAND,
                          (NextStep){.kind = NEXT_SILENT, .name = "no action"});
  else if (place.mode != MODE_CONCRETE)
    emit_instruction(compiler, OP_GHOST_TICK, NO_OPERAND, NO_OPERAND, NO_OPERAND);
}

static void emit_return(Compiler *compiler, Operand value, Operand claim) {
  if (compiler->code->procedure->is_trusted && compiler_is_monitored(compiler)) {
    const Contract *contract = &compiler->code->procedure->contract;
    alias_variable(compiler, contract->result, value);
    enter_stretch(compiler);
    Operand postcondition = compile_term(compiler, contract->postcondition, MODE_EXACT);
    leave_stretch(compiler);
    claim = new_slot(compiler, SLOT_CLAIM);
    emit_instruction(compiler, OP_LEAVE_TRUSTED, claim, postcondition, NO_OPERAND);
  }
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, value, claim);
}

// The result of a procedure whose code did not run.
static Operand erased_result(Compiler *compiler) {
  bool is_unit = compiler->code->procedure->contract.result->type == type_unit(compiler->logic);
  return constant_operand(compiler, is_unit ? VALUE_UNIT : VALUE_UNKNOWN);
}

static void compile_return(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Mode mode = mode_for(compiler->code->procedure->contract.result, place.mode);
  Operand value = compile_term(compiler, node->terms.items[0], mode);
  emit_return(compiler, value, take_input(compiler, node, 0));
}

static void compile_branch(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Term *term = node->terms.items[0];
  Operand condition = compile_term(compiler, term, place.mode);
  Label otherwise = new_label(compiler);
  Label end = new_label(compiler);
  if (place.mode != MODE_CONCRETE) {
    emit_jump(compiler, OP_JUMP_IF_SAME, place.abandon, condition, NO_OPERAND);
  } else if (compiler->image->may_fail || term_is_costly(compiler->image, term)) {
    Instruction *test = emit_instruction(compiler, OP_REQUIRE, NO_OPERAND, condition, NO_OPERAND);
    test->site->text = "this condition has no value";
  }
  Region *arms = open_region(compiler);
  emit_clear(compiler, arms);
  emit_jump(compiler, OP_JUMP_UNLESS_SAME, otherwise, condition, constant_operand(compiler, VALUE_TRUE));
  compile_arm(place, node, true);
  emit_goto(compiler, end);
  emit_label(compiler, otherwise);
  compile_arm(place, node, false);
  close_region(compiler, arms);
  emit_label(compiler, end);
}

static void emit_step_for_call(Place place, const Ctree *call, const Contract *contract, Operand closure) {
  NextStep next = {
      .kind = NEXT_CALL, .name = call->procedure ? call->procedure->name : "closure", .is_shared = true};
  if (contract->effect == EFFECT_ATOMIC || contract->effect == EFFECT_ACTION) {
    if (is_interruptible(place))
      emit_scheduling_point(place.compiler, OP_STEP, NO_OPERAND, next);
    return;
  }
  if (!call->procedure && is_interruptible(place))
    emit_scheduling_point(place.compiler, OP_STEP_IF_ATOMIC, closure, next);
  emit_tick(place);
}

// The first argument under the monitor is left for the claim.
static Operands compile_arguments(Place place, const Ctree *call, const Contract *contract) {
  Compiler *compiler = place.compiler;
  Operands arguments = {0};
  if (compiler_is_monitored(compiler))
    VECTOR_PUSH(compiler->arena, arguments, NO_OPERAND);
  FOR_EACH (parameter, contract->parameters) {
    Operand argument =
        compile_term(compiler, call->terms.items[parameter_index], mode_for(parameter, place.mode));
    VECTOR_PUSH(compiler->arena, arguments, argument);
  }
  return arguments;
}

static void compile_call(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Image *image = compiler->image;
  const Procedure *procedure = node->procedure;
  const Contract *contract = procedure ? &procedure->contract : node->contract;
  if (call_is_lemma(image, node)) {
    bind_variable_slot(compiler, node->result);
    if (node->is_tail)
      emit_return(compiler, erased_result(compiler), NO_OPERAND);
    return;
  }
  Operand closure = procedure ? NO_OPERAND : compile_term(compiler, node->closure, place.mode);
  Operands arguments = compile_arguments(place, node, contract);
  emit_step_for_call(place, node, contract, closure);
  if (compiler_is_monitored(compiler))
    arguments.items[0] = take_input(compiler, node, 0);
  Operand result =
      node->is_tail ? new_slot(compiler, SLOT_CONCRETE) : bind_variable_slot(compiler, node->result);
  Operand claim = node->is_tail ? new_slot(compiler, SLOT_CLAIM) : bind_output(compiler, node, 0);
  Instruction *call = emit_with_list(compiler, procedure ? OP_CALL : OP_CALL_CLOSURE, result, arguments);
  call->a = closure;
  call->second = claim;
  call->variant = node->is_tail && !compiler->code->procedure->is_trusted;
  if (procedure)
    call->code = image_procedure(
        image, procedure,
        image_instance(image, procedure->type_parameters, node->type_arguments, compiler->code->instance));
  if (node->is_tail)
    emit_return(compiler, result, claim);
  else
    confirm_holdings(compiler, node->outputs);
}

static Term *invariant_of(const Ctree *loop) {
  return loop->outputs.count > 0 ? loop->outputs.items[0]->assertion : NULL;
}

// What a Loop or Continue gives the loop's variables, and then the pieces of its claim. They are copies,
// since all are assigned at once.
static Operands next_round(Place place, const Ctree *loop, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Operands values = {0};
  FOR_EACH (variable, loop->variables) {
    Operand value = compile_term(compiler, node->terms.items[variable_index], mode_for(variable, place.mode));
    Operand copy = value;
    if (value >= 0) {
      copy = new_slot(compiler, compiler->slots.items[value].kind);
      emit_move(compiler, copy, value);
    }
    VECTOR_PUSH(compiler->arena, values, copy);
  }
  scatter_claim(compiler, invariant_of(loop), take_input(compiler, node, 0), &values);
  return values;
}

static void assign_loop(Compiler *compiler, const Enclosure *loop, Operands values) {
  FOR_EACH (value, values)
    emit_move(compiler, loop->variables.items[value_index], value);
}

static void compile_loop(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Enclosure loop = {.node = node, .label = new_label(compiler)};
  Operands first = next_round(place, node, node);
  FOR_EACH (value, first) {
    Operand slot = value_index < node->variables.count
                       ? bind_variable_slot(compiler, node->variables.items[value_index])
                       : new_slot(compiler, value < 0 ? SLOT_CLAIM : compiler->slots.items[value].kind);
    VECTOR_PUSH(compiler->arena, loop.variables, slot);
  }
  assign_loop(compiler, &loop, first);
  emit_label(compiler, loop.label);
  Region *round = open_region(compiler);
  emit_clear(compiler, round);
  emit_tick(place);
  Operands pieces = {loop.variables.items + node->variables.count, first.count - node->variables.count, 0};
  Operand claim = gather_pieces(compiler, invariant_of(node), &pieces);
  emit_move(compiler, bind_output(compiler, node, 0), claim);
  compile_stretch(inside(place, &loop), node->children.items[0]);
  close_region(compiler, round);
}

static void compile_block(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Enclosure block = {.node = node, .label = new_label(compiler)};
  block.selector = bind_variable_slot(compiler, node->result);
  compile_stretch(inside(place, &block), node->children.items[0]);
  emit_label(compiler, block.label);
}

static void compile_jump(Place place, const Ctree *node) {
  const Enclosure *target = place.enclosure;
  while (target->node != node->target)
    target = target->outer;
  if (node->kind == CTREE_CONTINUE)
    assign_loop(place.compiler, target, next_round(place, target->node, node));
  else
    emit_move(place.compiler, target->selector, constant_operand(place.compiler, value_small(node->exit)));
  emit_goto(place.compiler, target->label);
}

static void emit_exit(Compiler *compiler, const Region *branch) {
  emit_instruction(compiler, OP_EXIT, NO_OPERAND, NO_OPERAND, NO_OPERAND)->region = branch;
}

static void compile_leave(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  const Enclosure *left = place.enclosure;
  while (left->node->kind == CTREE_LOOP || left->node->kind == CTREE_BLOCK)
    left = left->outer;
  if (left->node->kind != CTREE_PAR) {
    place.enclosure = left->outer;
    place.is_below_ghost = false;
    compile_children(place, node);
    return;
  }
  emit_move(compiler, left->selector,
            constant_operand(compiler, value_small((int64_t)left->continuations->count)));
  VECTOR_PUSH(compiler->arena, *left->continuations, node->children.items[0]);
  emit_exit(compiler, left->branch);
}

// Compiles one branch of a Par at `start`, and returns the slot that says how it was left.
static Operand compile_thread(Place place, Enclosure *par, Region *branch, Label start) {
  Compiler *compiler = place.compiler;
  branch->first = (Operand)compiler->slots.count;
  par->branch = branch;
  par->selector = new_slot(compiler, SLOT_CONCRETE);
  emit_label(compiler, start);
  Operand first_of_parent = compiler->first_of_thread;
  compiler->first_of_thread = branch->first;
  compile_stretch(inside(place, par), par->node->children.items[branch->position]->children.items[0]);
  compiler->first_of_thread = first_of_parent;
  emit_exit(compiler, branch);
  close_region(compiler, branch);
  return par->selector;
}

static Region *start_branch(Compiler *compiler, const Ctree *par, size_t position, Label start, Label after) {
  Region *branch = open_region(compiler);
  *branch = (Region){.after = after, .position = position, .count = par->children.count};
  FOR_EACH (holding, par->children.items[position]->inputs) {
    Operand claim = holding_operand(compiler, holding);
    if (claim >= 0)
      VECTOR_PUSH(compiler->image->arena, branch->footprint, claim);
  }
  emit_jump(compiler, OP_SPAWN, start, NO_OPERAND, NO_OPERAND)->region = branch;
  return branch;
}

// The parent starts the branches, forgets what they take and will give, and waits.
static void compile_par(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  size_t count = node->children.count;
  Label end = new_label(compiler);
  Label *starts = ARENA_ARRAY(compiler->arena, Label, count);
  Region **branches = ARENA_ARRAY(compiler->arena, Region *, count);
  for (size_t position = 0; position < count; position++) {
    starts[position] = new_label(compiler);
    branches[position] = start_branch(compiler, node, position, starts[position], end);
  }
  for (size_t position = 0; position < count; position++) {
    emit_clear(compiler, branches[position]);
    FOR_EACH (claim, branches[position]->footprint)
      emit_move(compiler, claim, NO_OPERAND);
  }
  emit_instruction(compiler, OP_JOIN, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_goto(compiler, end);
  Continuations continuations = {0};
  Enclosure par = {.node = node, .continuations = &continuations};
  Operand selector = NO_OPERAND;
  for (size_t position = 0; position < count; position++)
    selector = compile_thread(place, &par, branches[position], starts[position]);
  emit_label(compiler, end);
  FOR_EACH (continuation, continuations) {
    Label next = new_label(compiler);
    emit_jump(compiler, OP_JUMP_UNLESS_SAME, next, selector,
              constant_operand(compiler, value_small((int64_t)continuation_index)));
    compile_stretch(place, continuation);
    emit_label(compiler, next);
  }
}

static void compile_region(Place place, const Ctree *node) {
  if (node->kind == CTREE_ATOMIC && is_interruptible(place) && tree_may_act(node))
    emit_scheduling_point(place.compiler, OP_STEP, NO_OPERAND,
                          (NextStep){.kind = NEXT_ATOMIC, .name = "with_invariant", .is_shared = true});
  Enclosure enclosure = {.node = node};
  compile_children(inside(place, &enclosure), node);
}

static void compile_prove(Compiler *compiler, const Ctree *node) {
  Operand block = new_slot(compiler, SLOT_GHOST);
  compile_nested(compiler, node, block);
  Operand footprint = take_input(compiler, node, 0);
  Operand claim = bind_output(compiler, node, 0);
  emit_with_list(compiler, OP_CLAIM, claim, OPERANDS(footprint, block))->variant = CLAIM_PROOF;
}

static void compile_closure(Compiler *compiler, const Ctree *node) {
  Operand closure = bind_variable_slot(compiler, node->result);
  if (closure != NO_OPERAND)
    compile_nested(compiler, node, closure);
}

static void compile_by_kind(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  switch (node->kind) {
  case CTREE_RET:
    alias_variable(compiler, node->result,
                   compile_term(compiler, node->terms.items[0], mode_for(node->result, place.mode)));
    break;
  case CTREE_ACT:
    compile_action(compiler, node, place.mode, is_interruptible(place));
    break;
  case CTREE_BIND:
    compile_children(place, node);
    break;
  case CTREE_PAR:
    compile_par(place, node);
    break;
  case CTREE_FRAME:
  case CTREE_ATOMIC:
    compile_region(place, node);
    break;
  case CTREE_SUB:
    if (compiler_is_monitored(compiler))
      compile_steps(compiler, node->steps);
    break;
  case CTREE_BRANCH:
    compile_branch(place, node);
    break;
  case CTREE_CALL:
    compile_call(place, node);
    break;
  case CTREE_RETURN:
    compile_return(place, node);
    break;
  case CTREE_LOOP:
    compile_loop(place, node);
    break;
  case CTREE_BLOCK:
    compile_block(place, node);
    break;
  case CTREE_CONTINUE:
  case CTREE_BREAK:
    compile_jump(place, node);
    break;
  case CTREE_LEAVE:
    compile_leave(place, node);
    break;
  case CTREE_UNREACHABLE:
    emit_instruction(compiler, OP_UNREACHABLE, NO_OPERAND, NO_OPERAND, NO_OPERAND);
    break;
  case CTREE_CLOSURE:
    compile_closure(compiler, node);
    break;
  case CTREE_PROVE:
    compile_prove(compiler, node);
    break;
  }
}

static void compile_ghost_code(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  Label end = new_label(compiler);
  place.mode = MODE_WITNESS;
  place.abandon = new_label(compiler);
  compile_stretch(place, node);
  emit_goto(compiler, end);
  emit_label(compiler, place.abandon);
  emit_instruction(compiler, OP_ABANDON, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_label(compiler, end);
}

// These are neither ghost nor concrete by themselves. A ghost closure can be passed for a concrete one.
static bool is_scaffolding(CtreeKind kind) {
  return kind == CTREE_BIND || kind == CTREE_FRAME || kind == CTREE_ATOMIC || kind == CTREE_LEAVE ||
         kind == CTREE_RETURN || kind == CTREE_CONTINUE || kind == CTREE_BREAK || kind == CTREE_CLOSURE;
}

static void compile_node(Place place, const Ctree *node) {
  Compiler *compiler = place.compiler;
  if (node->span.file != 0)
    compiler->span = node->span;
  place.is_below_ghost |= node->is_ghost;
  if (!place.is_below_ghost || place.mode != MODE_CONCRETE || is_scaffolding(node->kind)) {
    compile_by_kind(place, node);
  } else if (!compiler_is_monitored(compiler)) {
    if (node->kind == CTREE_CALL && node->is_tail)
      emit_return(compiler, erased_result(compiler), NO_OPERAND);
    else if (node->result && node->result->type == type_unit(compiler->logic))
      bind_variable_slot(compiler, node->result);
  } else if (node->children.count > 0) {
    compile_ghost_code(place, node);
  } else {
    place.mode = MODE_WITNESS;
    compile_by_kind(place, node);
  }
}

// A lemma changes nothing, so giving up on one loses nothing either.
static void compile_ghost_procedure(Place place, const Procedure *procedure) {
  Compiler *compiler = place.compiler;
  place.mode = MODE_WITNESS;
  place.abandon = new_label(compiler);
  if (compiler_is_monitored(compiler) && procedure->body) {
    compile_node(place, procedure->body);
    emit_instruction(compiler, OP_UNREACHABLE, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  }
  emit_label(compiler, place.abandon);
  bool is_lemma = assertion_is_pure(procedure->contract.precondition) &&
                  assertion_is_pure(procedure->contract.postcondition) &&
                  procedure->contract.opens.count == 0;
  if (!is_lemma && compiler_is_monitored(compiler))
    emit_instruction(compiler, OP_ABANDON, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_return(compiler, erased_result(compiler),
              constant_operand(compiler, is_lemma ? CLAIM_EMPTY : CLAIM_UNKNOWN));
}

static void compile_foreign(Compiler *compiler, const Procedure *procedure) {
  Operands arguments = {0};
  for (size_t index = 0; index < procedure->foreign->parameters.count; index++)
    VECTOR_PUSH(compiler->arena, arguments,
                variable_operand(compiler, procedure->contract.parameters.items[index]));
  Operand result = new_slot(compiler, SLOT_CONCRETE);
  emit_with_list(compiler, OP_FOREIGN, result, arguments);
  emit_return(compiler, result, NO_OPERAND);
}

void compile_procedure_body(Compiler *compiler) {
  const Procedure *procedure = compiler->code->procedure;
  Place place = {.compiler = compiler, .mode = MODE_CONCRETE};
  // The claim is the first argument, since a trusted procedure may have no holding for it.
  if (procedure->is_trusted && compiler_is_monitored(compiler))
    emit_instruction(compiler, OP_ENTER_TRUSTED, NO_OPERAND, 0, NO_OPERAND);
  if (procedure->foreign)
    compile_foreign(compiler, procedure);
  else if (procedure->contract.effect == EFFECT_GHOST)
    compile_ghost_procedure(place, procedure);
  else if (procedure->body)
    compile_node(place, procedure->body);
}
