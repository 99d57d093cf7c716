// An invariant is lent only to one indivisible step. So an atomic block takes at most one concrete action on
// each path; and an `action`, which runs as one step, does nothing that could wait or run for ever.
#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

// What has happened on the worst path that reaches a point.
typedef struct {
  bool is_reached;
  bool has_acted;
  Span action;
} Progress;

typedef struct {
  const char *name; // NULL outside any atomic code.
  Span span;
  bool allows_many;
  bool is_reported;
} Section;

typedef struct {
  Walker walker;
  Section section;
  Progress progress;
} Atomicity;

static Diagnostic *reject_in_section(Atomicity *atomicity, Span span, const char *what) {
  Section *section = &atomicity->section;
  if (!section->name || section->is_reported)
    return NULL;
  section->is_reported = true;
  Diagnostic *error =
      REJECT(atomicity->walker.checker, CODE_ATOMIC, span, "%s cannot %s", section->name, what);
  diagnostic_label(error, section->span, "this has to be one step");
  return error;
}

static void note_action(Atomicity *atomicity, Span span) {
  Progress *progress = &atomicity->progress;
  if (progress->is_reached && progress->has_acted && !atomicity->section.allows_many) {
    Diagnostic *error = reject_in_section(atomicity, span, "take a second concrete action");
    if (error) {
      diagnostic_caret(error, "the second action");
      diagnostic_label(error, progress->action, "the first action");
      diagnostic_remark(error, "help",
                        "another thread could run between the two; use one `cas` or `faa`, or a lock");
    }
  }
  progress->has_acted = true;
  progress->action = span;
}

static void check_section(Atomicity *atomicity, Section section, Expr *body) {
  Section outer = atomicity->section;
  Progress before = atomicity->progress;
  atomicity->section = section;
  atomicity->progress = (Progress){.is_reached = true};
  walk_expr(&atomicity->walker, body);
  atomicity->section = outer;
  atomicity->progress = before;
}

static void check_function(Atomicity *atomicity, const Signature *signature, Span span, Expr *body) {
  bool is_action = signature->kind == FUNCTION_ACTION;
  const char *name = is_action ? "an `action`" : signature->kind == FUNCTION_ATOMIC ? "an `atomic fn`" : NULL;
  check_section(atomicity, (Section){.name = name, .span = span, .allows_many = is_action}, body);
}

static void check_arms(Atomicity *atomicity, Expr *expr) {
  walk_expr(&atomicity->walker, operand_of(expr, 0));
  Progress before = atomicity->progress;
  Progress joined = expr->kind == EXPR_MATCH || expr->operands.count == 3 ? (Progress){0} : before;
  for (size_t i = 1; i < expr->operands.count; i++) {
    atomicity->progress = before;
    walk_expr(&atomicity->walker, operand_of(expr, i));
    if (atomicity->progress.is_reached && !joined.has_acted)
      joined = atomicity->progress;
  }
  atomicity->progress = joined;
}

// The right side may be skipped, so a jump in it does not end the path.
static void check_short_circuit(Atomicity *atomicity, Expr *expr) {
  walk_expr(&atomicity->walker, operand_of(expr, 0));
  Progress before = atomicity->progress;
  walk_expr(&atomicity->walker, operand_of(expr, 1));
  if (!atomicity->progress.is_reached)
    atomicity->progress = before;
}

static void check_step(Atomicity *atomicity, Expr *expr) {
  Checker *checker = atomicity->walker.checker;
  if (expr->kind == EXPR_PAR)
    reject_in_section(atomicity, expr->span, "use `par`");
  walk_expr_parts(&atomicity->walker, expr);
  const Signature *callee = called_procedure(expr);
  if (callee && callee->kind == FUNCTION_PLAIN && atomicity->section.name)
    reject_in_section(atomicity, expr->span,
                      expr->declaration ? arena_format(checker->arena, "call `%s`, which is a plain `fn`",
                                                       expr->declaration->name)
                                        : "call a plain `fn`");
  else if (callee || is_action(expr))
    note_action(atomicity, expr->span);
}

static void check_atomic_expr(Walker *walker, Expr *expr) {
  Atomicity *atomicity = (Atomicity *)walker;
  if (expr->is_ghost || !expr->has_effects)
    return;
  if (expr->kind == EXPR_CLOSURE) {
    check_function(atomicity, expr->signature, expr->signature->span, operand_of(expr, 0));
  } else if (expr->kind == EXPR_WITH_INVARIANT && !atomicity->section.name) {
    walk_expr(walker, operand_of(expr, 0));
    Span heading = {expr->span.file, expr->span.start, operand_of(expr, 0)->span.end + 1};
    check_section(atomicity, (Section){.name = "the block of `with_invariant`", .span = heading},
                  operand_of(expr, 1));
  } else if (expr->kind == EXPR_IF || expr->kind == EXPR_MATCH) {
    check_arms(atomicity, expr);
  } else if (expr->kind == EXPR_BINARY && expr->operation <= OPERATOR_AND) {
    check_short_circuit(atomicity, expr);
  } else {
    check_step(atomicity, expr);
  }
}

static void check_atomic_statement(Walker *walker, Statement *statement) {
  Atomicity *atomicity = (Atomicity *)walker;
  StatementKind kind = statement->kind;
  if (statement->is_ghost)
    return;
  if (kind == STATEMENT_WHILE || kind == STATEMENT_FOR)
    reject_in_section(atomicity,
                      (Span){statement->span.file, statement->span.start, statement->value->span.end},
                      "have a concrete loop");
  if (kind == STATEMENT_SPAWN)
    reject_in_section(atomicity, statement->span, "use `spawn`");
  if (kind == STATEMENT_STORE && statement->target->kind == EXPR_INDEX && is_action(statement->target)) {
    walk_expr_parts(walker, statement->target);
    walk_expr(walker, statement->value);
  } else {
    walk_statement_parts(walker, statement);
  }
  if (kind == STATEMENT_STORE)
    note_action(atomicity, statement->span);
  if (kind == STATEMENT_RETURN || kind == STATEMENT_BREAK || kind == STATEMENT_CONTINUE)
    atomicity->progress.is_reached = false;
}

void check_atomicity(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  Atomicity atomicity = {
      .walker = {.checker = checker, .expr = check_atomic_expr, .statement = check_atomic_statement}};
  if (is_procedure(declaration))
    check_function(&atomicity, declaration->signature, declaration->name_span, declaration->body);
}
