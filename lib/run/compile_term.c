// Terms to instructions. A term is a graph, so each subterm has one slot, and is computed at most once. Where
// an earlier evaluation may or may not have happened, the slot is tested, and a subroutine fills it in.
#include "memory/sequence.h"
#include "memory/table.h"
#include "run/compiler.h"
#include "run/survey.h"

#include <string.h>

// A term this small is computed again rather than through a subroutine.
enum {
  SMALL_TERM_SIZE = 7
};

typedef struct {
  Operand home;      // NO_OPERAND until it is first computed.
  Operand available; // Holds its value while `stretch` is open.
  Stretch *stretch;  // Or NULL.
  Label subroutine;  // Or 0.
  Operand link;      // Of the subroutine.
  bool was_in_tail;
} Computed;

static Computed *computed(Compiler *compiler, Term *term, Mode mode) {
  Computed *entry = map_get(&compiler->terms[mode], term->id);
  if (!entry) {
    entry = ARENA_NEW(compiler->arena, Computed);
    entry->home = NO_OPERAND;
    map_put(compiler->arena, &compiler->terms[mode], term->id, entry);
  }
  return entry;
}

// A subroutine runs from many places, so it cannot rely on what happened before any one of them.
static const Computed *find_available(const Compiler *compiler, Term *term, Mode mode) {
  const Computed *entry = map_get(&compiler->terms[mode], term->id);
  bool is_available = entry && entry->stretch && entry->stretch->is_open &&
                      entry->stretch->subroutine == compiler->stretch->subroutine;
  return is_available ? entry : NULL;
}

static Operand make_available(Compiler *compiler, Computed *entry, Operand operand) {
  if (!entry->stretch || !entry->stretch->is_open ||
      compiler->stretch->subroutine == entry->stretch->subroutine) {
    entry->available = operand;
    entry->stretch = compiler->stretch;
  }
  return operand;
}

static Operand slot_for(Compiler *compiler, Mode mode) {
  return new_slot(compiler, mode == MODE_CONCRETE ? SLOT_CONCRETE : SLOT_GHOST);
}

static bool is_assertion_type(Type *type) {
  return type->kind == TYPE_FUNCTION ? is_assertion_type(VECTOR_LAST(type->arguments))
                                     : type->kind == TYPE_SLPROP;
}

// Sets `operand` for a term that needs no instruction.
static bool compile_leaf(Compiler *compiler, Term *term, Operand *operand) {
  Value value = VALUE_UNKNOWN;
  switch (term->kind) {
  case TERM_VARIABLE:
    *operand = variable_operand(compiler, term->variable);
    return true;
  case TERM_BOOLEAN:
    value = value_boolean(term->boolean);
    break;
  case TERM_NUMBER:
    value = value_of_number(term->number);
    break;
  case TERM_STRING:
    value = value_string(term->string.bytes, term->string.length);
    break;
  case TERM_NULL:
    value = VALUE_NULL;
    break;
  case TERM_FINISHED:
    value = VALUE_FINISHED;
    break;
  case TERM_EMPTY:
    value = term->type->kind == TYPE_SET ? VALUE_EMPTY_SET : VALUE_EMPTY_MAP;
    break;
  case TERM_CONSTRUCT:
    if (term->operands.count > 0)
      return false;
    value = value_construct(term->constructor, NULL);
    break;
  case TERM_BOUND:
  case TERM_ARBITRARY:
  case TERM_INCLUDED:
    break;
  default:
    return false;
  }
  *operand = constant_operand(compiler, value);
  return true;
}

static Mode operand_mode(Term *term, size_t position, Mode mode) {
  if (term->kind == TERM_CALL)
    return mode_for(term->function->parameters.items[position], mode);
  bool is_ghost_field = term->kind == TERM_CONSTRUCT && term->constructor->fields.items[position].is_ghost;
  return is_ghost_field && mode == MODE_CONCRETE ? MODE_WITNESS : mode;
}

static Operands compile_operands(Compiler *compiler, Term *term, Mode mode) {
  Operands operands = {0};
  FOR_EACH (operand, term->operands)
    VECTOR_PUSH(compiler->arena, operands,
                compile_term(compiler, operand, operand_mode(term, operand_index, mode)));
  return operands;
}

static Term *in_order(Logic *logic, Term *first, Term *second, TermKind comparison, Term *third) {
  return term_and(logic, term_binary(logic, TERM_LESS_EQUAL, first, second),
                  term_binary(logic, comparison, second, third));
}

// Where a partial operation has a value, with `*complaint` for elsewhere. NULL for a total one.
static Term *domain_of(Logic *logic, Term *term, const char **complaint) {
  Term *zero = term_integer(logic, 0);
  Term *const *operands = term->operands.items;
  switch (term->kind) {
  case TERM_DIVIDE:
  case TERM_REMAINDER:
    *complaint = "division by zero";
    return term_not(logic, term_equal(logic, operands[1], zero));
  case TERM_FIELD:
    *complaint = "the value does not match the pattern";
    return term_is(logic, term->constructor, operands[0]);
  case TERM_REPEAT:
    *complaint = "the count is negative";
    return term_binary(logic, TERM_LESS_EQUAL, zero, operands[0]);
  case TERM_INDEX:
  case TERM_UPDATE:
    *complaint =
        operands[0]->type->kind == TYPE_MAP ? "the key is not in the map" : "the index is out of bounds";
    if (operands[0]->type->kind == TYPE_MAP)
      return term->kind == TERM_INDEX ? term_binary(logic, TERM_CONTAINS, operands[0], operands[1]) : NULL;
    return in_order(logic, zero, operands[1], TERM_LESS, term_unary(logic, TERM_LENGTH, operands[0]));
  case TERM_SLICE:
    *complaint = "the slice is out of bounds";
    return term_and(
        logic, in_order(logic, zero, operands[1], TERM_LESS_EQUAL, operands[2]),
        term_binary(logic, TERM_LESS_EQUAL, operands[2], term_unary(logic, TERM_LENGTH, operands[0])));
  default:
    return NULL;
  }
}

static void require_not_false(Compiler *compiler, Operand holds, const char *complaint) {
  Operand forbidden = constant_operand(compiler, VALUE_FALSE);
  emit_instruction(compiler, OP_REQUIRE, NO_OPERAND, holds, forbidden)->site->text = complaint;
}

static void require_domain(Compiler *compiler, Term *term) {
  const char *complaint = NULL;
  Term *domain = domain_of(compiler->logic, term, &complaint);
  if (!domain || term_is_true(domain))
    return;
  require_not_false(compiler, compile_term(compiler, domain, MODE_CONCRETE), complaint);
}

// Whether it is quicker to evaluate the term than to jump over it. Concrete code may fail on a partial one.
static bool is_harmless(Compiler *compiler, Term *term, Mode mode) {
  return term->operands.count == 0 ? !term_is_costly(compiler->image, term)
                                   : mode != MODE_CONCRETE && term->size <= SMALL_TERM_SIZE &&
                                         !term_is_costly(compiler->image, term);
}

// `&&`, `||` and `==>`, in Kleene's logic. The right side runs only if the left does not decide.
static void compile_connective(Compiler *compiler, Term *term, Mode mode, Operand result) {
  Operand left = compile_term(compiler, term_operand(term, 0), mode);
  if (term->kind == TERM_IMPLIES) {
    Operand premise = left;
    left = slot_for(compiler, mode);
    emit_instruction(compiler, OP_NOT, left, premise, NO_OPERAND);
  }
  Opcode opcode = term->kind == TERM_AND ? OP_AND : OP_OR;
  Term *right = term_operand(term, 1);
  if (is_harmless(compiler, right, mode)) {
    emit_instruction(compiler, opcode, result, left, compile_term(compiler, right, mode));
    return;
  }
  Label decided = new_label(compiler);
  Label end = new_label(compiler);
  emit_jump(compiler, OP_JUMP_IF_SAME, decided, left,
            constant_operand(compiler, value_boolean(opcode == OP_OR)));
  enter_stretch(compiler);
  emit_instruction(compiler, opcode, result, left, compile_term(compiler, right, mode));
  leave_stretch(compiler);
  emit_goto(compiler, end);
  emit_label(compiler, decided);
  emit_move(compiler, result, left);
  emit_label(compiler, end);
}

static void compile_conditional(Compiler *compiler, Term *term, Mode mode, Operand result) {
  Operand condition = compile_term(compiler, term_operand(term, 0), mode);
  if (is_harmless(compiler, term_operand(term, 1), mode) &&
      is_harmless(compiler, term_operand(term, 2), mode)) {
    Operand then = compile_term(compiler, term_operand(term, 1), mode);
    Operand otherwise = compile_term(compiler, term_operand(term, 2), mode);
    emit_instruction(compiler, OP_SELECT, result, condition, then)->c = otherwise;
    return;
  }
  Label end = new_label(compiler);
  for (size_t arm = 1; arm <= 2; arm++) {
    Label next = new_label(compiler);
    emit_jump(compiler, OP_JUMP_UNLESS_SAME, next, condition,
              constant_operand(compiler, value_boolean(arm == 1)));
    enter_arm(compiler, term_operand(term, 0), arm == 1);
    emit_move(compiler, result, compile_term(compiler, term_operand(term, arm), mode));
    leave_stretch(compiler);
    emit_goto(compiler, end);
    emit_label(compiler, next);
  }
  emit_move(compiler, result, NO_OPERAND);
  emit_label(compiler, end);
}

static void compile_closure(Compiler *compiler, Term *term, Operand result) {
  Code *code = image_term(compiler->image, term, compiler->code->instance);
  Operands captures = {0};
  FOR_EACH (variable, code->captures)
    VECTOR_PUSH(compiler->arena, captures, variable_operand(compiler, variable));
  if (captures.count == 0)
    emit_move(compiler, result, constant_operand(compiler, value_of_object(closure_create(code, 0))));
  else
    emit_with_list(compiler, OP_CLOSURE, result, captures)->code = code;
}

static Code *callee_of(Compiler *compiler, Term *term) {
  Image *image = compiler->image;
  Instance *instance = compiler->code->instance;
  if (term->kind != TERM_CALL) {
    Type *type = term->kind == TERM_COMPOSABLE ? term_operand(term, 0)->type : term->type;
    return image_pcm_function(image, term->kind, type, instance);
  }
  const Function *function = term->function;
  return image_function(image, function,
                        image_instance(image, function->type_parameters, term->type_arguments, instance));
}

static void compile_call(Compiler *compiler, Term *term, Operands arguments, Operand result) {
  Code *callee = callee_of(compiler, term);
  if (callee)
    emit_with_list(compiler, OP_CALL, result, arguments)->code = callee;
  else
    emit_move(compiler, result, NO_OPERAND);
}

static Value keep_polarity(Value next, Value protocol) {
  bool is_dual = value_is_object(protocol) && ((const Object *)value_object(protocol))->variant;
  return is_dual ? value_dual(next) : next;
}

static void compile_protocol_step(Compiler *compiler, Operands operands, Operand result) {
  Operand next = new_slot(compiler, SLOT_GHOST);
  emit_instruction(compiler, OP_CALL_PROTOCOL, next, operands.items[0], operands.items[1])->index =
      PROTOCOL_NEXT;
  emit_instruction(compiler, OP_BINARY, result, next, operands.items[0])->binary = keep_polarity;
}

// Of two strings: whether the second occurs in the first.
static Value contains_text(Value whole, Value part) {
  if (value_is_unknown(whole) || value_is_unknown(part))
    return VALUE_UNKNOWN;
  const String *text = value_object(whole);
  const String *sought = value_object(part);
  for (size_t start = 0; start + sought->length <= text->length; start++)
    if (memcmp(text->bytes + start, sought->bytes, sought->length) == 0)
      return VALUE_TRUE;
  return VALUE_FALSE;
}

// The operations that are one instruction on their operands.
static const struct {
  Opcode opcode;
  Value (*unary)(Value);
  Value (*binary)(Value, Value);
  Value (*ternary)(Value, Value, Value);
  bool walks; // It can take as long as its operands are large.
} OPERATIONS[] = {
    [TERM_NOT] = {.opcode = OP_NOT},
    [TERM_EQUAL] = {.opcode = OP_EQUAL, .walks = true},
    [TERM_LESS] = {.opcode = OP_LESS},
    [TERM_LESS_EQUAL] = {.opcode = OP_LESS_EQUAL},
    [TERM_ADD] = {.opcode = OP_ADD},
    [TERM_SUBTRACT] = {.opcode = OP_SUBTRACT},
    [TERM_MULTIPLY] = {.opcode = OP_MULTIPLY},
    [TERM_DIVIDE] = {.opcode = OP_DIVIDE},
    [TERM_REMAINDER] = {.opcode = OP_REMAINDER},
    [TERM_TO_PERM] = {.opcode = OP_MOVE},
    [TERM_IS] = {.opcode = OP_IS},
    [TERM_FIELD] = {.opcode = OP_FIELD},
    [TERM_RANK] = {.unary = value_rank},
    [TERM_LENGTH] = {.unary = value_length},
    [TERM_INDEX] = {.binary = value_index},
    [TERM_SLICE] = {.ternary = value_slice},
    [TERM_CONCAT] = {.binary = value_concat, .walks = true},
    [TERM_UPDATE] = {.ternary = value_update},
    [TERM_IS_PREFIX] = {.binary = value_is_prefix, .walks = true},
    [TERM_REPEAT] = {.binary = value_repeat},
    [TERM_COUNT] = {.binary = value_count, .walks = true},
    [TERM_CONTAINS] = {.binary = value_contains},
    [TERM_INSERT] = {.binary = value_insert},
    [TERM_REMOVE] = {.binary = value_remove},
    [TERM_UNION] = {.binary = value_union, .walks = true},
    [TERM_INTERSECTION] = {.binary = value_intersection, .walks = true},
    [TERM_DIFFERENCE] = {.binary = value_difference, .walks = true},
    [TERM_IS_SUBSET] = {.binary = value_is_subset, .walks = true},
    [TERM_KEYS] = {.unary = value_keys, .walks = true},
    [TERM_DUAL] = {.unary = value_dual},
    [TERM_DONE] = {.unary = value_done},
    [TERM_SENDING] = {.unary = value_sending},
    [TERM_RECEIVING] = {.unary = value_receiving},
    [TERM_ACCEPTS] = {.opcode = OP_CALL_PROTOCOL},
};

static void pay_for_walk(Compiler *compiler, Term *term, Operands operands) {
  TypeKind kind = term_operand(term, 0)->type->kind;
  if (kind != TYPE_SEQ && kind != TYPE_SET && kind != TYPE_MAP)
    return;
  Operand other = operands.items[term->kind == TERM_COUNT || term->kind == TERM_KEYS ? 0 : 1];
  Instruction *payment = emit_instruction(compiler, OP_SPEND_ON, NO_OPERAND, operands.items[0], other);
  payment->variant = term->kind == TERM_EQUAL || term->kind == TERM_IS_PREFIX;
}

static void compile_simple_operation(Compiler *compiler, Term *term, Operands operands, Operand result) {
  if (OPERATIONS[term->kind].walks)
    pay_for_walk(compiler, term, operands);
  Instruction *instruction =
      emit_instruction(compiler, OPERATIONS[term->kind].opcode, result, NO_OPERAND, NO_OPERAND);
  FOR_EACH (operand, operands)
    instruction->operands[operand_index] = operand;
  if (term->kind == TERM_IS || term->kind == TERM_FIELD) {
    instruction->constructor = term->constructor;
    instruction->index = term->index;
  } else if (term->kind == TERM_ACCEPTS) {
    instruction->index = PROTOCOL_ACCEPTS;
  } else if (term->kind == TERM_DIVIDE && term->type->kind == TYPE_PERM) {
    instruction->opcode = OP_BINARY;
    instruction->binary = value_ratio;
  } else if (term->kind == TERM_CONTAINS && term_operand(term, 0)->type->kind == TYPE_STRING) {
    instruction->opcode = OP_BINARY;
    instruction->binary = contains_text;
  } else if (OPERATIONS[term->kind].unary) {
    instruction->opcode = OP_UNARY;
    instruction->unary = OPERATIONS[term->kind].unary;
  } else if (OPERATIONS[term->kind].binary) {
    instruction->opcode = OP_BINARY;
    instruction->binary = OPERATIONS[term->kind].binary;
  } else if (OPERATIONS[term->kind].ternary) {
    instruction->opcode = OP_TERNARY;
    instruction->ternary = OPERATIONS[term->kind].ternary;
  }
}

// An operation that needs all of its operands.
static void compile_strict(Compiler *compiler, Term *term, Mode mode, Operand result) {
  Operands operands = compile_operands(compiler, term, mode);
  if (mode == MODE_CONCRETE && compiler->image->may_fail)
    require_domain(compiler, term);
  switch (term->kind) {
  case TERM_CONSTRUCT:
    emit_with_list(compiler, OP_CONSTRUCT, result, operands)->constructor = term->constructor;
    break;
  case TERM_SEQUENCE:
    emit_with_list(compiler, OP_SEQUENCE, result, operands);
    break;
  case TERM_STATE:
    emit_with_list(compiler, OP_STATE, result, operands)->state = term->state;
    break;
  case TERM_STEP:
    compile_protocol_step(compiler, operands, result);
    break;
  case TERM_APPLY: {
    Operands arguments = {operands.items + 1, operands.count - 1, 0};
    emit_with_list(compiler, OP_CALL_CLOSURE, result, arguments)->a = operands.items[0];
    break;
  }
  case TERM_CALL:
  case TERM_ONE:
  case TERM_COMPOSABLE:
  case TERM_OP:
    compile_call(compiler, term, operands, result);
    break;
  default:
    compile_simple_operation(compiler, term, operands, result);
  }
}

// Whatever it emits gives `result` its value last, so a slot is never left half computed.
static void compile_operation(Compiler *compiler, Term *term, Mode mode, Operand result) {
  if (term_is_suspended(term))
    compile_closure(compiler, term, result);
  else if (term->kind == TERM_AND || term->kind == TERM_OR || term->kind == TERM_IMPLIES)
    compile_connective(compiler, term, mode, result);
  else if (term->kind == TERM_IF)
    compile_conditional(compiler, term, mode, result);
  else if (term->kind == TERM_FORALL || term->kind == TERM_EXISTS)
    compile_quantifier(compiler, term, mode, result);
  else if (term->kind == TERM_RANK && mode != MODE_EXACT)
    emit_move(compiler, result, NO_OPERAND);
  else
    compile_strict(compiler, term, mode, result);
}

static void compile_subroutine(Compiler *compiler, Term *term, Mode mode, Computed *entry) {
  Instructions interrupted = compiler->instructions;
  compiler->instructions = (Instructions){0};
  entry->subroutine = new_label(compiler);
  entry->link = new_slot(compiler, SLOT_GHOST);
  emit_label(compiler, entry->subroutine);
  enter_stretch(compiler);
  compiler->stretch->subroutine = entry->subroutine;
  compile_operation(compiler, term, mode, entry->home);
  emit_instruction(compiler, OP_RESUME, NO_OPERAND, entry->link, entry->home);
  leave_stretch(compiler);
  VECTOR_PUSH(compiler->arena, compiler->subroutines, compiler->instructions);
  compiler->instructions = interrupted;
}

static Operand compile_shared(Compiler *compiler, Term *term, Mode mode) {
  Computed *entry = computed(compiler, term, mode);
  bool is_first = entry->home == NO_OPERAND;
  if (is_first)
    entry->home = slot_for(compiler, mode);
  if (is_first || (term->size <= SMALL_TERM_SIZE && !term_is_costly(compiler->image, term))) {
    compile_operation(compiler, term, mode, entry->home);
  } else {
    if (!entry->subroutine)
      compile_subroutine(compiler, term, mode, entry);
    emit_instruction(compiler, OP_FORCE, entry->link, entry->home, NO_OPERAND)->label = entry->subroutine;
  }
  return make_available(compiler, entry, entry->home);
}

static Operand compile_within_budget(Compiler *compiler, Term *term, Mode mode) {
  Operand result = new_slot(compiler, SLOT_GHOST);
  Label end = new_label(compiler);
  Instruction *start = emit_instruction(compiler, OP_BUDGET, result, NO_OPERAND, NO_OPERAND);
  start->label = end;
  start->variant = mode == MODE_GOAL ? BUDGET_GOAL : mode == MODE_WITNESS ? BUDGET_WITNESS : BUDGET_EXACT;
  start->site->budget = compiler->image->budget_count++;
  enter_stretch(compiler);
  compiler->is_in_budget = true;
  emit_move(compiler, result, compile_shared(compiler, term, mode));
  compiler->is_in_budget = false;
  leave_stretch(compiler);
  emit_instruction(compiler, OP_BUDGET_END, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_label(compiler, end);
  return make_available(compiler, computed(compiler, term, mode), result);
}

Operand compile_term(Compiler *compiler, Term *term, Mode mode) {
  Image *image = compiler->image;
  if (mode == MODE_CONCRETE && type_is_ghost(term->type))
    mode = MODE_WITNESS;
  if ((mode != MODE_CONCRETE && image->level == MONITOR_OFF) ||
      (is_assertion_type(term->type) && !image->keeps_slprops))
    return NO_OPERAND;
  term = reduce_term(compiler, term);
  Operand leaf = NO_OPERAND;
  if (compile_leaf(compiler, term, &leaf))
    return leaf;
  bool needs_budget = mode != MODE_CONCRETE && term_is_costly(image, term);
  if (mode != MODE_CONCRETE && !needs_budget)
    mode = MODE_WITNESS;
  const Computed *entry = find_available(compiler, term, MODE_CONCRETE);
  if (!entry)
    entry = find_available(compiler, term, mode);
  if (!entry && mode == MODE_GOAL)
    entry = find_available(compiler, term, MODE_WITNESS);
  if (entry)
    return entry->available;
  return needs_budget && !compiler->is_in_budget ? compile_within_budget(compiler, term, mode)
                                                 : compile_shared(compiler, term, mode);
}

// A term in tail position, whose calls need no activation of their own.
static void compile_result(Compiler *compiler, Term *term) {
  term = reduce_term(compiler, term);
  Computed *entry = computed(compiler, term, MODE_CONCRETE);
  bool is_new = entry->home == NO_OPERAND && !entry->was_in_tail && !type_is_ghost(term->type);
  entry->was_in_tail = term->kind == TERM_IF;
  Operand result = NO_OPERAND;
  if (is_new && term->kind == TERM_IF) {
    Operand condition = compile_term(compiler, term_operand(term, 0), MODE_CONCRETE);
    for (size_t arm = 1; arm <= 2; arm++) {
      Label next = new_label(compiler);
      emit_jump(compiler, OP_JUMP_UNLESS_SAME, next, condition,
                constant_operand(compiler, value_boolean(arm == 1)));
      enter_stretch(compiler);
      compile_result(compiler, term_operand(term, arm));
      leave_stretch(compiler);
      emit_label(compiler, next);
    }
  } else if (is_new && term->kind == TERM_CALL) {
    result = new_slot(compiler, SLOT_CONCRETE);
    compile_strict(compiler, term, MODE_CONCRETE, result);
    VECTOR_LAST(compiler->instructions).variant = true;
  } else {
    result = compile_term(compiler, term, MODE_CONCRETE);
  }
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, result, NO_OPERAND);
}

// Outside its `requires` a function has no value, and might not end. A costly one is left to the budget.
static void test_precondition(Compiler *compiler, const Function *function) {
  Image *image = compiler->image;
  bool may_be_false = image->may_fail || (function->is_recursive && compiler_is_monitored(compiler));
  if (!function->precondition || !may_be_false || term_is_costly(image, function->precondition))
    return;
  Operand holds = compile_term(compiler, function->precondition, MODE_CONCRETE);
  Label body = new_label(compiler);
  emit_jump(compiler, OP_JUMP_UNLESS_SAME, body, holds, constant_operand(compiler, VALUE_FALSE));
  require_not_false(compiler, holds,
                    arena_format(image->arena, "the precondition of `%s` is false", function->name));
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_label(compiler, body);
}

// In a program whose proofs failed, a function's `ensures` may be one of those.
static void compile_tested_result(Compiler *compiler, const Function *function) {
  Operand result = compile_term(compiler, function->body, MODE_CONCRETE);
  alias_variable(compiler, function->result, result);
  Operand holds = compile_term(compiler, function->postcondition, MODE_GOAL);
  require_not_false(
      compiler, holds,
      arena_format(compiler->image->arena, "the postcondition of `%s` is false", function->name));
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, result, NO_OPERAND);
}

void compile_pure_body(Compiler *compiler) {
  const Code *code = compiler->code;
  bool is_recursive = code->function && code->function->is_recursive;
  emit_instruction(compiler, OP_SPEND, NO_OPERAND, NO_OPERAND, NO_OPERAND)->index =
      is_recursive ? WORK_OF_ROUND : WORK_OF_CALL;
  if (code->function)
    test_precondition(compiler, code->function);
  if (code->body && code->function && code->function->postcondition && compiler->image->program->is_unchecked)
    compile_tested_result(compiler, code->function);
  else if (code->body)
    compile_result(compiler, code->body);
  else
    emit_instruction(compiler, OP_RETURN, NO_OPERAND, NO_OPERAND, NO_OPERAND);
}
