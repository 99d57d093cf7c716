// Drives the elaboration of declarations, and hands each finished tree to the kernel.
#include "elab/body.h"

#include <string.h>

Elaborator *elaborator_create(Logic *logic, Solver *solver, Modules modules, Diagnostics *diagnostics,
                              bool keeps_going) {
  Elaborator *elaborator = ARENA_NEW(logic_arena(logic), Elaborator);
  *elaborator = (Elaborator){.logic = logic,
                             .solver = solver,
                             .lowering = lowering_create(logic, modules, diagnostics),
                             .diagnostics = diagnostics,
                             .keeps_going = keeps_going};
  return elaborator;
}

static void report_refusal(Elaborator *elaborator, const Declaration *declaration, Refusal refusal) {
  if (!refusal.reason)
    return;
  Diagnostic *error = report_error(
      elaborator->diagnostics, CODE_INTERNAL, refusal.span.file ? refusal.span : declaration->name_span,
      "the kernel refused the proof that was found for `%s`: %s", declaration->name, refusal.reason);
  diagnostic_remark(error, "note", "this is a bug in steelc, and says nothing about the program");
}

// One try at a function's body. What it has to say goes to a list of its own, since it may be tried again.
static Body *try_body(Elaborator *elaborator, Declaration *declaration, Elaborated *result,
                      Hindsight *hindsight) {
  Logic *logic = elaborator->logic;
  Arena *arena = logic_arena(logic);
  Body *body = ARENA_NEW(arena, Body);
  *body = (Body){
      .elaborator = elaborator,
      .result = result,
      .declaration = declaration,
      .logic = logic,
      .arena = arena,
      .kernel = {.logic = logic, .arena = arena, .solver = elaborator->solver, .is_building = true},
      .prover = {.kernel = &body->kernel, .variables = &hindsight->variables, .logic = logic, .arena = arena},
      .diagnostics = ARENA_NEW(arena, Diagnostics),
      .hindsight = hindsight};
  body->diagnostics->arena = elaborator->diagnostics->arena;
  Obligations obligations = {0};
  lower_procedure(elaborator->lowering, declaration, &body->scope, &obligations);
  body->scope.obligations = NULL;
  need_obligations(body, obligations, NULL);
  body->is_trusted = declaration->is_trusted;
  Routine routine = {.exit_subject = arena_format(arena, "this exit from `%s`", declaration->name),
                     .exit_source = arena_format(arena, "promised by `%s`", declaration->name),
                     .may_leak = strcmp(declaration->name, "main") == 0};
  RoutineBody source = routine_of_block(declaration->body);
  if (declaration->body)
    elaborate_routine(body, result->procedure, routine, NULL, &source);
  return body;
}

static bool is_too_large(const Body *body) {
  return body->prover.is_exhausted || logic_is_exhausted(body->logic);
}

static Refusal judge(const Body *body) {
  // A run cannot go on from half a tree, so there a fault after a failed proof has to be told too.
  if (body->has_failed)
    return body->elaborator->keeps_going && !body->is_abandoned ? body->kernel.refusal : (Refusal){0};
  if (body->is_trusted || body->kernel.refusal.reason || is_too_large(body))
    return body->kernel.refusal;
  return kernel_validate(body->logic, body->elaborator->solver, body->result->procedure, NULL);
}

static void start_over(Hindsight *hindsight, Trie *revisions) {
  *hindsight = (Hindsight){.revisions = revisions, .variables = {.made = hindsight->variables.made}};
}

// If every try fails, the one to report is that which got furthest. The last has doubted every choice, and
// tends to fail for a reason that has nothing to do with the user's mistake.
static Body *try_with_hindsight(Elaborator *elaborator, Declaration *declaration, Elaborated *result,
                                Hindsight *hindsight) {
  Trie *best = NULL;
  uint32_t furthest = 0;
  Body *body = NULL;
  Trie *revisions = NULL;
  do {
    revisions = hindsight->revisions;
    start_over(hindsight, revisions);
    body = try_body(elaborator, declaration, result, hindsight);
    if (body->failed_at > furthest) {
      furthest = body->failed_at;
      best = revisions;
    }
  } while (hindsight->has_changed && !body->is_abandoned);
  if (!body->has_failed || body->is_abandoned || revisions == best)
    return body;
  start_over(hindsight, best);
  hindsight->is_final = true;
  return try_body(elaborator, declaration, result, hindsight);
}

static void elaborate_body(Elaborator *elaborator, Declaration *declaration, Elaborated *result) {
  Hindsight hindsight = {0};
  solver_set_viewpoint(elaborator->solver, (Viewpoint){declaration->module->file, NO_HORIZON});
  Body *body = try_with_hindsight(elaborator, declaration, result, &hindsight);
  FOR_EACH (diagnostic, body->diagnostics->list)
    VECTOR_PUSH(elaborator->diagnostics->arena, elaborator->diagnostics->list, diagnostic);
  result->is_unchecked = body->has_failed;
  result->reorders_stars = body->prover.reorders_stars;
  Refusal refusal = judge(body);
  if (is_too_large(body))
    report_error(elaborator->diagnostics, CODE_LIMIT, declaration->name_span,
                 "the proof of `%s` needs assertions or terms that are too large", declaration->name);
  else
    report_refusal(elaborator, declaration, refusal);
}

static void elaborate_function(Elaborator *elaborator, Declaration *declaration, Elaborated *result) {
  size_t reported = elaborator->diagnostics->list.count;
  result->procedure = lower_procedure(elaborator->lowering, declaration, NULL, NULL);
  bool is_rejected = declaration->has_errors || elaborator->diagnostics->list.count > reported;
  result->has_trust = declaration->is_trusted;
  if (declaration->is_trusted)
    report(elaborator->diagnostics, SEVERITY_NOTE, CODE_TRUSTED, declaration->name_span,
           "the contract of the %s `%s` is taken on trust",
           declaration->library ? "foreign action" : "trusted action", declaration->name);
  if (!is_rejected)
    elaborate_body(elaborator, declaration, result);
}

static void verify_logic(Elaborator *elaborator, Declaration *declaration) {
  size_t reported = elaborator->diagnostics->list.count;
  verify_logic_declaration(elaborator->lowering, elaborator->solver, declaration);
  elaborator->has_doubtful_logic |= elaborator->diagnostics->list.count > reported;
}

static const Elaborated *elaborate_once(Elaborator *elaborator, Declaration *declaration) {
  Arena *arena = logic_arena(elaborator->logic);
  Elaborated *result = map_get(&elaborator->results, pointer_key(declaration));
  if (result)
    return result;
  result = ARENA_NEW(arena, Elaborated);
  map_put(arena, &elaborator->results, pointer_key(declaration), result);
  if (logic_is_exhausted(elaborator->logic) && diagnostics_count(elaborator->diagnostics, SEVERITY_ERROR) > 0)
    return result;
  if (declaration->kind == DECLARATION_FUNCTION && declaration->signature->kind != FUNCTION_PURE)
    elaborate_function(elaborator, declaration, result);
  else
    verify_logic(elaborator, declaration);
  return result;
}

Procedure *elaborate_declaration(Elaborator *elaborator, Declaration *declaration) {
  return elaborate_once(elaborator, declaration)->procedure;
}

Program *elaborate_program(Elaborator *elaborator, Declaration *main) {
  Arena *arena = logic_arena(elaborator->logic);
  Program *program = ARENA_NEW(arena, Program);
  *program = (Program){.logic = elaborator->logic, .main = elaborate_declaration(elaborator, main)};
  Map is_reached = {0};
  Declarations reached = {0};
  VECTOR_PUSH(arena, reached, main);
  FOR_EACH (declaration, reached) {
    if (map_get(&is_reached, pointer_key(declaration)))
      continue;
    map_put(arena, &is_reached, pointer_key(declaration), declaration);
    const Elaborated *result = elaborate_once(elaborator, declaration);
    VECTOR_PUSH(arena, program->procedures, result->procedure);
    program->is_unchecked |= result->is_unchecked;
    program->has_trust |= result->has_trust;
    program->reorders_stars |= result->reorders_stars;
    FOR_EACH (callee, result->callees)
      VECTOR_PUSH(arena, reached, callee);
  }
  program->is_unchecked |= elaborator->has_doubtful_logic;
  return program;
}
