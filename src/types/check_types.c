// The order of the type checker's passes. Errors are kept with their declarations, and each pass skips those
// that have any, so one mistake gives one error.
#include "types/check.h"

#include "types/inference.h"
#include "types/mentions.h"
#include "types/rules.h"
#include "types/shapes.h"

static void add_summary(Checker *checker, Declaration *declaration, Diagnostics *diagnostics) {
  Summary *summary = ARENA_NEW(checker->arena, Summary);
  size_t arity = declaration->signature ? declaration->signature->parameters.count : 0;
  *summary = (Summary){.declaration = declaration,
                       .errors = {.arena = diagnostics->arena},
                       .usages = ARENA_ARRAY(checker->arena, Usages, declaration->generics.count + 1),
                       .polarities = ARENA_ARRAY(checker->arena, Polarity, arity + 1)};
  map_put(checker->arena, &checker->summaries, pointer_key(declaration), summary);
  VECTOR_PUSH(checker->arena, checker->declared, summary);
  FOR_EACH (member, declaration->members) {
    member->generics = declaration->generics;
    add_summary(checker, member, diagnostics);
  }
}

static bool is_confined_to_body(const Declaration *declaration, const Diagnostic *error) {
  return is_procedure(declaration) && declaration->body && error->span.start >= declaration->body->span.start;
}

bool has_sound_interface(const Checker *checker) {
  FOR_EACH (summary, checker->declared)
    FOR_EACH (error, summary->errors.list)
      if (!is_confined_to_body(summary->declaration, error))
        return false;
  return !checker->has_broken_import;
}

static void apply_rule(Checker *checker, void (*rule)(Checker *checker)) {
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    if (!is_rejected(summary))
      rule(checker);
  }
}

// Whether a value is ghost depends on what its callee compares, and the other way round.
static bool check_erasure(Checker *checker) {
  bool has_changed = check_ghost_flow(checker);
  return (!is_rejected(checker->current) && check_concrete_uses(checker)) || has_changed;
}

static void check_rules(Checker *checker) {
  apply_rule(checker, check_placement);
  if (!has_sound_interface(checker))
    return;
  analyse_mentions(checker);
  check_datatypes(checker);
  settle_rule(checker, check_polarity);
  settle_rule(checker, check_storability);
  apply_rule(checker, check_closures);
  settle_rule(checker, check_computability);
  settle_rule(checker, check_erasure);
  apply_rule(checker, check_atomicity);
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    check_termination(checker);
  }
  apply_rule(checker, check_protocol);
  apply_rule(checker, check_persistence);
}

static void publish_errors(Checker *checker, Declaration *declaration, Diagnostics *diagnostics,
                           Map *shown_causes) {
  const Summary *summary = summary_of(checker, declaration);
  declaration->has_errors = is_rejected(summary);
  FOR_EACH (error, summary->errors.list) {
    const char *cause = map_get(&checker->causes, pointer_key(error));
    if (!cause || !map_get(shown_causes, pointer_key(cause)))
      VECTOR_PUSH(diagnostics->arena, diagnostics->list, error);
    map_put(checker->arena, shown_causes, pointer_key(cause), cause);
  }
  FOR_EACH (member, declaration->members)
    publish_errors(checker, member, diagnostics, shown_causes);
}

static void check_module(Checker *checker, Module *module, Diagnostics *diagnostics) {
  checker->module = module;
  checker->declared = (Summaries){0};
  FOR_EACH (declaration, module->declarations)
    add_summary(checker, declaration, diagnostics);
  declare_names(checker);
  resolve_shapes(checker);
  infer_module(checker);
  if (has_sound_interface(checker))
    check_rules(checker);
  checker->has_broken_import = !has_sound_interface(checker);
  Map shown_causes = {0};
  FOR_EACH (declaration, module->declarations)
    publish_errors(checker, declaration, diagnostics, &shown_causes);
  if (module->is_prelude)
    checker->prelude = module;
}

bool check_types(Arena *arena, Interner *names, Modules modules, Diagnostics *diagnostics) {
  Checker checker = {.arena = arena, .names = names};
  checker.unit = compound_type(&checker, SOURCE_TUPLE, (SourceTypes){0});
  declare_builtins(&checker);
  FOR_EACH (module, modules)
    check_module(&checker, module, diagnostics);
  return !checker.has_broken_import;
}
