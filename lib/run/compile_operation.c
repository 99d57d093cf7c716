// The terms that need all of their operands: each becomes one instruction, after a test of its domain if that
// was not proved.
#include "memory/sequence.h"
#include "memory/table.h"
#include "run/compiler.h"

#include <string.h>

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

void require_not_false(Compiler *compiler, Operand holds, const char *complaint) {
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

void compile_strict(Compiler *compiler, Term *term, Mode mode, Operand result) {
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
