// What types contain, and what expressions do with types.
#include "types/usage.h"

static const Usages member_usages[] = {USAGE_ONE, USAGE_COMPOSABLE, USAGE_OP};

Usages holding_of(Checker *checker, SourceType *type, size_t index) {
  if (type->kind == SOURCE_DATA)
    return summary_of(checker, type->declaration)->usages[index] & (USAGE_HOLDS | USAGE_LEFT);
  if (is_address_type(type) || type->kind == SOURCE_CLOSURE)
    return 0;
  bool is_left =
      type->kind == SOURCE_PROT || type->kind == SOURCE_SET ||
      ((type->kind == SOURCE_FUNCTION || type->kind == SOURCE_MAP) && index + 1 < type->arguments.count);
  return is_left ? USAGE_HOLDS | USAGE_LEFT : USAGE_HOLDS;
}

static Parts parts_within(Checker *checker, SourceType *type, bool enters_closures);

// A closure is opaque, so what its signature says matters only for `slprop`, and one level deep.
static Parts closure_parts(Checker *checker, const Signature *signature) {
  Parts parts = parts_within(checker, signature->result->type, false);
  FOR_EACH (parameter, signature->parameters)
    parts |= parts_within(checker, parameter->type, false);
  return parts & PART_SLPROP;
}

static Parts parts_within(Checker *checker, SourceType *type, bool enters_closures) {
  type = source_type_resolve(type);
  Parts parts = is_ghost_type(type) ? PART_GHOST : 0;
  if (type->kind == SOURCE_SLPROP)
    parts |= PART_SLPROP;
  if (type->kind == SOURCE_PROT)
    parts |= PART_PROTOCOL;
  if (type->kind == SOURCE_FUNCTION || type->kind == SOURCE_CLOSURE)
    parts |= PART_FUNCTION;
  if (type->kind == SOURCE_CLOSURE && enters_closures)
    parts |= closure_parts(checker, type->signature);
  if (type->kind == SOURCE_DATA)
    parts |= summary_of(checker, type->declaration)->parts;
  if (is_address_type(type))
    return parts | PART_ADDRESS;
  FOR_EACH (argument, type->arguments) {
    Parts inner = parts_within(checker, argument, enters_closures);
    Usages holding = holding_of(checker, type, argument_index);
    parts |= holding ? inner : inner & PART_SLPROP;
    if ((holding & USAGE_LEFT) && (inner & PART_PROTOCOL))
      parts |= PART_LEFT_PROTOCOL;
  }
  return parts;
}

Parts parts_of(Checker *checker, SourceType *type) {
  return parts_within(checker, type, true);
}

bool is_comparable(Checker *checker, SourceType *type) {
  return !(parts_of(checker, type) & (PART_GHOST | PART_FUNCTION));
}

bool note_usage(Checker *checker, SourceType *type, Usages usage) {
  type = source_type_resolve(type);
  Summary *summary = checker->current;
  bool is_news = false;
  if (type->kind == SOURCE_GENERIC)
    FOR_EACH (generic, summary->declaration->generics)
      if (generic == type->generic && (summary->usages[generic_index] & usage) != usage) {
        summary->usages[generic_index] |= usage;
        is_news = true;
      }
  bool reaches_all = usage & (USAGE_STORES | USAGE_QUANTIFIES);
  FOR_EACH (argument, type->arguments)
    if (reaches_all || holding_of(checker, type, argument_index))
      is_news |= note_usage(checker, argument, usage);
  return is_news;
}

static bool calls_builtin(const Expr *expr, Builtin first, Builtin last) {
  return expr->kind == EXPR_CALL_BUILTIN && first <= expr->builtin && expr->builtin <= last;
}

SourceType *pcm_operated_on(const Expr *expr) {
  if (!calls_builtin(expr, BUILTIN_ONE, BUILTIN_INCLUDED))
    return NULL;
  return source_type_resolve(expr->builtin == BUILTIN_ONE ? expr->type : operand_of(expr, 0)->type);
}

Application application_of(const Expr *expr) {
  if (expr->kind == EXPR_CALL_GLOBAL || expr->kind == EXPR_GLOBAL)
    return (Application){expr->declaration, expr->type_arguments};
  SourceType *carrier = calls_builtin(expr, BUILTIN_ONE, BUILTIN_OP) ? pcm_operated_on(expr) : NULL;
  if (carrier && carrier->kind == SOURCE_DATA && carrier->declaration->pcm)
    return (Application){carrier->declaration->pcm->members.items[expr->builtin - BUILTIN_ONE],
                         carrier->arguments};
  return (Application){0};
}

SourceType *type_compared_by(const Expr *expr) {
  bool is_keyed = expr->kind == EXPR_INDEX || calls_builtin(expr, BUILTIN_UPDATE, BUILTIN_UPDATE) ||
                  calls_builtin(expr, BUILTIN_CONTAINS, BUILTIN_IS_SUBSET);
  bool is_equation = expr->kind == EXPR_BINARY &&
                     (expr->operation == OPERATOR_EQUAL || expr->operation == OPERATOR_NOT_EQUAL);
  bool is_search = calls_builtin(expr, BUILTIN_IS_PREFIX, BUILTIN_IS_PREFIX) ||
                   calls_builtin(expr, BUILTIN_COUNT, BUILTIN_COUNT);
  if (!is_keyed && !is_equation && !is_search)
    return NULL;
  SourceType *subject = source_type_resolve(operand_of(expr, 0)->type);
  if (!is_keyed)
    return subject;
  return subject->kind == SOURCE_SET || subject->kind == SOURCE_MAP ? subject->arguments.items[0] : NULL;
}

const Signature *called_procedure(const Expr *expr) {
  if (expr->kind == EXPR_CALL_GLOBAL && is_procedure(expr->declaration))
    return expr->declaration->signature;
  return expr->kind == EXPR_CALL_VALUE ? source_type_resolve(expr->callee->type)->signature : NULL;
}

const Local *receiver_of(const Expr *expr, size_t operand_index) {
  const Signature *signature =
      expr->kind == EXPR_CALL_GLOBAL ? expr->declaration->signature : called_procedure(expr);
  if (signature)
    return parameter_at(signature, expr->positions.items[operand_index]);
  if (expr->kind != EXPR_CONSTRUCT && !(expr->kind == EXPR_UPDATE && operand_index > 0))
    return NULL;
  const Declaration *datatype = source_type_resolve(expr->type)->declaration;
  return datatype->kind == DECLARATION_STRUCT ? datatype->fields.items[expr->positions.items[operand_index]]
                                              : NULL;
}

bool is_action(const Expr *expr) {
  return expr->kind == EXPR_READ || (expr->kind == EXPR_CALL_BUILTIN && is_action_builtin(expr->builtin)) ||
         (expr->kind == EXPR_INDEX && kind_of(operand_of(expr, 0)->type) == SOURCE_ARRAY);
}

static Usages members_used(Usages usages, bool is_concrete) {
  return is_concrete && !(usages & USAGE_RUNS_PCM) ? 0 : usages & (USAGE_ONE | USAGE_COMPOSABLE | USAGE_OP);
}

// The members of a type are followed together, so each part of the type is visited once.
static void reach_members(Checker *checker, Reach *reach, SourceType *type, Usages members,
                          bool is_concrete) {
  type = source_type_resolve(type);
  if (members && type->kind == SOURCE_GENERIC)
    VECTOR_PUSH(checker->arena, reach->generics, ((GenericPcmUse){type, members}));
  if (!members || type->kind != SOURCE_DATA || !type->declaration->pcm)
    return;
  Usages *inner = ARENA_ARRAY(checker->arena, Usages, type->arguments.count + 1);
  FOR_EACH (member, type->declaration->pcm->members) {
    if (!(members & member_usages[member_index]))
      continue;
    VECTOR_PUSH(checker->arena, reach->functions, ((Application){member, type->arguments}));
    for (size_t i = 0; i < type->arguments.count; i++)
      inner[i] |= members_used(summary_of(checker, member)->usages[i], is_concrete);
  }
  FOR_EACH (argument, type->arguments)
    reach_members(checker, reach, argument, inner[argument_index], is_concrete);
}

Reach reach_of(Checker *checker, const Expr *expr, bool is_concrete) {
  Reach reach = {0};
  if (calls_builtin(expr, BUILTIN_ONE, BUILTIN_OP))
    reach_members(checker, &reach, pcm_operated_on(expr), member_usages[expr->builtin - BUILTIN_ONE],
                  is_concrete);
  if (expr->kind != EXPR_CALL_GLOBAL && expr->kind != EXPR_GLOBAL)
    return reach;
  VECTOR_PUSH(checker->arena, reach.functions, application_of(expr));
  const Usages *usages = summary_of(checker, expr->declaration)->usages;
  FOR_EACH (argument, expr->type_arguments)
    reach_members(checker, &reach, argument, members_used(usages[argument_index], is_concrete), is_concrete);
  return reach;
}
