// Runs the passes up to elaboration, and walks the result.
#include "support/elaborated.h"

#include "types/check.h"

#include <criterion/criterion.h>

ElaboratedText elaborate_text(const char *text) {
  Parsed *parsed = parse_text(text);
  cr_assert(parsed->is_loaded &&
                check_types(parsed->arena, &parsed->names, parsed->modules, &parsed->diagnostics) &&
                parsed->diagnostics.list.count == 0,
            "%s", parsed_report(parsed));
  ElaboratedText elaborated = {.parsed = parsed, .logic = logic_create()};
  elaborated.solver = solver_create(elaborated.logic, 0);
  Elaborator *elaborator =
      elaborator_create(elaborated.logic, elaborated.solver, parsed->modules, &parsed->diagnostics, true);
  elaborated.procedure = elaborate_declaration(elaborator, parsed_declaration(parsed, "f"));
  return elaborated;
}

void elaborated_text_destroy(ElaboratedText *elaborated) {
  solver_destroy(elaborated->solver);
  logic_destroy(elaborated->logic);
  parsed_destroy(elaborated->parsed);
}

size_t count_nodes(const Ctree *tree, CtreeKind kind) {
  size_t count = tree->kind == kind;
  FOR_EACH (child, tree->children)
    count += count_nodes(child, kind);
  return count;
}

size_t count_steps(const Ctree *tree, StepKind kind) {
  size_t count = 0;
  if (tree->kind == CTREE_SUB)
    FOR_EACH (step, tree->steps)
      count += step->kind == kind;
  FOR_EACH (child, tree->children)
    count += count_steps(child, kind);
  return count;
}

const Ctree *first_node(const Ctree *tree, CtreeKind kind) {
  const Ctree *found = tree->kind == kind ? tree : NULL;
  FOR_EACH (child, tree->children)
    if (!found)
      found = first_node(child, kind);
  return found;
}
