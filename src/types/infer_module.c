// Inference for the declarations of a module, and what is done when one is complete: the remaining unknowns
// get their defaults, and what needs the final types is filled in.
#include "types/inference.h"
#include "types/shapes.h"
#include "types/walk.h"

static void complete_type(Checker *checker, SourceType **type, Span span) {
  if (!is_within_limits(*type))
    reject_large_type(checker, span);
  while ((*type)->solution && !(*type)->declaration)
    *type = (*type)->solution;
}

static void complete_expr(Walker *walker, Expr *expr) {
  Checker *checker = walker->checker;
  if (is_rejected(checker->current))
    return;
  walk_expr_parts(walker, expr);
  complete_type(checker, &expr->type, expr->span);
  for (size_t i = 0; i < expr->type_arguments.count; i++)
    complete_type(checker, &expr->type_arguments.items[i], expr->span);
  SourceType *subject = expr->kind == EXPR_FIELD ? source_type_resolve(operand_of(expr, 0)->type) : NULL;
  if (subject && subject->kind == SOURCE_DATA)
    expr->index = (uint32_t)find_field(checker, subject->declaration, expr->name);
}

static void complete_local(Walker *walker, Local *local, LocalRole role) {
  (void)role;
  complete_type(walker->checker, &local->type, local->span);
}

// After an error the unknowns become errors, so that nothing more is reported about them.
static void complete(Inference *inference, void (*walk)(Walker *, Declaration *), size_t error_count) {
  Checker *checker = inference->checker;
  settle_all_constraints(inference);
  bool has_failed = checker->current->errors.list.count > error_count;
  FOR_EACH (unknown, inference->unknowns)
    if (!unknown->solution && has_failed)
      unknown->solution = basic_type(checker, SOURCE_ERROR);
    else if (!unknown->solution)
      unknown->solution = unknown->is_number ? basic_type(checker, SOURCE_INT) : checker->unit;
  FOR_EACH (unknown, inference->unknowns)
    known_type(inference, unknown);
  inference->unknowns.count = 0;
  inference->binders.count = 0;
  Walker walker = {.checker = checker, .expr = complete_expr, .local = complete_local};
  if (!is_rejected(checker->current))
    walk(&walker, checker->current->declaration);
}

static void infer_fields(Inference *inference, Declaration *structure) {
  size_t scope = open_scope(inference);
  FOR_EACH (field, structure->fields) {
    infer_annotation_contract(inference, field->annotation);
    bind_local(inference, field);
  }
  close_scope(inference, scope, structure->span);
}

static void expect_parameters(Inference *inference, const Signature *signature, SourceType *type) {
  FOR_EACH (parameter, signature->parameters)
    expect_type(inference, parameter->span, parameter->type, type);
}

static void infer_heading(Inference *inference, Declaration *declaration) {
  Signature *signature = declaration->signature;
  infer_annotation_contract(inference, declaration->annotation);
  infer_fields(inference, declaration);
  if (signature)
    infer_contract(inference, signature);
  if (declaration->kind == DECLARATION_PREORDER && signature->parameters.count > 0)
    expect_parameters(inference, signature, signature->parameters.items[0]->type);
  FOR_EACH (member, declaration->members)
    expect_parameters(inference, member->signature, declaration->type);
}

// A callee's implicit parameters are instantiated like its other types, so they have to be within the limits.
static void forget_large_implicits(Checker *checker, const Signature *signature) {
  FOR_EACH (implicit, signature->implicits)
    if (!is_within_limits(implicit->type))
      implicit->type = basic_type(checker, SOURCE_ERROR);
}

static void infer_definition(Inference *inference, Declaration *declaration) {
  inference->is_logic = !is_procedure(declaration);
  inference->is_assertion = declaration->kind == DECLARATION_PREDICATE;
  if (declaration->kind == DECLARATION_PROTOCOL)
    infer_protocol(inference, declaration);
  else if (declaration->body)
    infer_function_body(inference, declaration->signature, declaration->body);
}

void infer_module(Checker *checker) {
  Inference inference = {.checker = checker, .arena = checker->arena};
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    infer_heading(&inference, summary->declaration);
    complete(&inference, walk_heading, 0);
    if (summary->declaration->signature)
      forget_large_implicits(checker, summary->declaration->signature);
  }
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    size_t error_count = summary->errors.list.count;
    infer_definition(&inference, summary->declaration);
    complete(&inference, walk_declaration, error_count);
  }
  if (has_sound_interface(checker))
    FOR_EACH (agreement, inference.agreements) {
      checker->current = agreement.owner;
      if (!is_rejected(agreement.owner))
        check_agreement(checker, agreement);
    }
}
