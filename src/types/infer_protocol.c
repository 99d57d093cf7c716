// Inference for the steps of a protocol.
#include "types/inference.h"

static void infer_steps(Inference *inference, ProtocolSteps steps, bool is_tail);

static Declaration *current_protocol(const Inference *inference) {
  return inference->checker->current->declaration;
}

static bool calls_protocol(const Expr *expr) {
  return expr->kind == EXPR_CALL_GLOBAL && expr->declaration->kind == DECLARATION_PROTOCOL;
}

static void infer_message(Inference *inference, ProtocolStep *step) {
  check_pattern(inference, step->pattern, current_protocol(inference)->type);
  if (step->value)
    check_term(inference, step->value, basic_type(inference->checker, SOURCE_BOOL));
  if (step->payload) {
    size_t scope = open_scope(inference);
    check_assertion(inference, step->payload);
    close_scope(inference, scope, step->payload->span);
  }
}

// A call at the end of a protocol that has a result gives that result.
static void infer_protocol_call(Inference *inference, ProtocolStep *step, bool is_tail) {
  Checker *checker = inference->checker;
  Declaration *protocol = current_protocol(inference);
  Expr *call = step->value;
  step->kind = PROTOCOL_CALL;
  if (!unify_types(inference, argument_of(call->type, 0), protocol->type, call->span))
    REJECT(checker, CODE_TYPE, call->span, "the messages of `%s` are `%s`, but those of `%s` are `%s`",
           call->declaration->name, show_type(checker, argument_of(call->type, 0)), protocol->name,
           show_type(checker, protocol->type));
  SourceType *result = instantiate_type(checker, call->declaration->signature->result->type,
                                        call->declaration, call->type_arguments);
  SourceType *own_result = protocol->signature->result->type;
  if (step->pattern)
    check_let_pattern(inference, step->pattern, result);
  else if (is_tail && !is_unit_type(own_result))
    expect_type(inference, call->span, result, own_result);
}

static void infer_binding_step(Inference *inference, ProtocolStep *step, bool is_tail) {
  check_term(inference, step->value, NULL);
  bool has_error = has_kind(inference, step->value->type, SOURCE_ERROR);
  if (calls_protocol(step->value) && !has_error)
    infer_protocol_call(inference, step, is_tail);
  else if (step->kind == PROTOCOL_LET)
    check_let_pattern(inference, step->pattern, step->value->type);
  else if (!has_error)
    REJECT(inference->checker, CODE_TYPE, step->value->span,
           "only a declared protocol can be called as a step");
}

static void infer_blocks(Inference *inference, ProtocolStep *step, bool is_tail) {
  FOR_EACH (block, step->blocks) {
    size_t scope = open_scope(inference);
    if (step->kind == PROTOCOL_MATCH)
      check_pattern(inference, step->patterns.items[block_index], step->value->type);
    infer_steps(inference, block, is_tail && step->kind != PROTOCOL_DO);
    if (step->kind == PROTOCOL_DO)
      check_term(inference, step->value, basic_type(inference->checker, SOURCE_BOOL));
    close_scope(inference, scope, step->span);
  }
}

static void infer_steps(Inference *inference, ProtocolSteps steps, bool is_tail) {
  FOR_EACH (step, steps) {
    bool is_last = is_tail && step_index + 1 == steps.count;
    if (step->kind == PROTOCOL_SEND || step->kind == PROTOCOL_RECV)
      infer_message(inference, step);
    else if (step->kind == PROTOCOL_LET || step->kind == PROTOCOL_CALL)
      infer_binding_step(inference, step, is_last);
    else if (step->kind == PROTOCOL_RETURN)
      check_term(inference, step->value, current_protocol(inference)->signature->result->type);
    else if (step->kind != PROTOCOL_DO)
      check_term(inference, step->value,
                 step->kind == PROTOCOL_IF ? basic_type(inference->checker, SOURCE_BOOL) : NULL);
    infer_blocks(inference, step, is_last);
  }
}

static bool always_returns(ProtocolSteps steps, bool is_tail) {
  FOR_EACH (step, steps) {
    bool is_last = is_tail && step_index + 1 == steps.count;
    bool returns = step->kind == PROTOCOL_RETURN ||
                   (step->kind == PROTOCOL_CALL && !step->pattern && is_last) || step->blocks.count > 0;
    FOR_EACH (block, step->blocks)
      returns = returns && always_returns(block, is_last && step->kind != PROTOCOL_DO);
    if (returns)
      return true;
  }
  return false;
}

void infer_protocol(Inference *inference, Declaration *protocol) {
  size_t scope = open_scope(inference);
  FOR_EACH (parameter, protocol->signature->parameters)
    bind_local(inference, parameter);
  infer_steps(inference, protocol->steps, true);
  close_scope(inference, scope, protocol->span);
  Local *result = protocol->signature->result;
  if (!is_unit_type(result->type) && !always_returns(protocol->steps, true))
    REJECT(inference->checker, CODE_TYPE, result->span,
           "`%s` has a result, but a path through it ends without `return`", protocol->name);
}
