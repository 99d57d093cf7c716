// Chooses which values of a counterexample a person would want to see.
#include "lower/counterexample.h"

#include "base/text.h"

enum {
  MOST_SHOWN = 8
};

typedef struct {
  Arena *arena;
  Map is_visited;
  Terms shown;
} Selection;

// A variable, a field of a struct in one, or the length of an array, whose address has no value to show.
static bool is_path(Term *term) {
  if (term->kind == TERM_FIELD)
    return is_path(term_operand(term, 0));
  if (term->kind == TERM_LENGTH)
    return term_operand(term, 0)->type->kind != TYPE_SEQ && is_path(term_operand(term, 0));
  return term->kind == TERM_VARIABLE && term->variable->kind != VARIABLE_UNKNOWN;
}

static void select_paths(Selection *selection, Term *term) {
  if (!term->has_variables || selection->shown.count == MOST_SHOWN ||
      map_get(&selection->is_visited, term->id))
    return;
  map_put(selection->arena, &selection->is_visited, term->id, term);
  if (!is_path(term))
    FOR_EACH (operand, term->operands)
      select_paths(selection, operand);
  else if (term->type->kind != TYPE_SLPROP && term->type->kind != TYPE_FUNCTION)
    VECTOR_PUSH(selection->arena, selection->shown, term);
}

void explain_values(Glossary *glossary, Solver *solver, Facts *facts, Term *goal, Terms shown,
                    Diagnostic *diagnostic) {
  Arena *arena = diagnostic->arena;
  const char **values = shown.count ? solver_counterexample(solver, arena, facts, goal, shown) : NULL;
  if (!values)
    return;
  Text text = {.arena = arena};
  FOR_EACH (term, shown)
    if (values[term_index])
      text_format(&text, "%s%s = %s", text.length ? ", " : "", say(glossary, term), values[term_index]);
  if (text.length)
    diagnostic_remark(diagnostic, "fails when", "%s", text_string(&text));
}

void explain_counterexample(Glossary *glossary, Solver *solver, Facts *facts, Term *goal,
                            Diagnostic *diagnostic) {
  Selection selection = {.arena = diagnostic->arena};
  select_paths(&selection, goal);
  explain_values(glossary, solver, facts, goal, selection.shown, diagnostic);
}
