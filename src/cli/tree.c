// `steelc tree [--fn NAME] FILE`: the trees of a file that verifies.
#include "cli/commands.h"
#include "cli/nearest.h"
#include "cli/pipeline.h"
#include "report/tree_view.h"

static bool has_tree(const Declaration *declaration) {
  return declaration->kind == DECLARATION_FUNCTION && declaration->signature->kind != FUNCTION_PURE;
}

// As in source, a bare name that the file does not declare may be an imported one.
static Declaration *find_function(const Pipeline *pipeline, const char *name) {
  Declaration *found = pipeline_find(pipeline, DECLARATION_FUNCTION, name);
  if (found)
    return found;
  FOR_EACH (module, pipeline->modules) {
    const char *qualified = arena_format(pipeline->arena, "%s.%s", module->name, name);
    Declaration *offered = pipeline_find(pipeline, DECLARATION_FUNCTION, qualified);
    if (found && offered)
      return NULL;
    found = offered ? offered : found;
  }
  return found;
}

static const char *why_no_tree(const Pipeline *pipeline, const char *name) {
  if (find_function(pipeline, name))
    return arena_format(pipeline->arena, "`%s` is a `pure fn`, which is a term and has no tree", name);
  Nearest nearest = {.typed = name};
  FOR_EACH (declaration, VECTOR_LAST(pipeline->modules)->declarations)
    if (has_tree(declaration))
      nearest_consider(&nearest, declaration->name);
  const char *hint = nearest_hint(pipeline->arena, &nearest);
  return arena_format(pipeline->arena, "%s has no function `%s`%s", pipeline->shown, name, hint);
}

static Declarations chosen_functions(Pipeline *pipeline) {
  const char *name = pipeline->options->function;
  Declarations chosen = {0};
  if (!name) {
    FOR_EACH (declaration, VECTOR_LAST(pipeline->modules)->declarations)
      if (has_tree(declaration))
        VECTOR_PUSH(pipeline->arena, chosen, declaration);
    return chosen;
  }
  Declaration *declaration = find_function(pipeline, name);
  if (declaration && has_tree(declaration))
    VECTOR_PUSH(pipeline->arena, chosen, declaration);
  else
    pipeline->refusal = why_no_tree(pipeline, name);
  return chosen;
}

static TreeViews view_trees(Pipeline *pipeline) {
  TreeViews trees = {0};
  Declarations functions = chosen_functions(pipeline);
  FOR_EACH (function, functions) {
    const Procedure *procedure = elaborate_declaration(pipeline->elaborator, function);
    TreeView tree = view_tree(pipeline->arena, pipeline->logic, pipeline->solver, procedure);
    if (tree.refusal.reason)
      report_error(&pipeline->diagnostics, CODE_INTERNAL, tree.refusal.span,
                   "the kernel refused this tree: %s", tree.refusal.reason);
    VECTOR_PUSH(pipeline->arena, trees, tree);
  }
  return trees;
}

ExitStatus tree_command(Console *console, const Options *options) {
  Pipeline *pipeline = pipeline_create(console, options, options->operands.items[0]);
  TreeViews trees = pipeline_verify(pipeline) ? view_trees(pipeline) : (TreeViews){0};
  ExitStatus status = pipeline_report(pipeline);
  if (status == STATUS_SUCCESS) {
    Text text = {.arena = pipeline->arena};
    if (options->format == FORMAT_JSON)
      append_trees_as_json(&text, &pipeline->sources, trees);
    else if (options->format == FORMAT_DOT)
      append_trees_as_dot(&text, &pipeline->sources, trees);
    else
      append_trees_as_text(&text, &pipeline->sources, trees);
    output_write(text.bytes, text.length);
  }
  pipeline_destroy(pipeline);
  return status;
}
