// Saying why an assertion was not found, in the words that it was written in.
#include "run/matching.h"

typedef struct {
  Namer namer;
  Arena *arena;
  Variables earlier; // Bound before the trusted step whose postcondition this is.
} Speaker;

// A `_` on the right of `r |->` is a variable called `!r`.
static bool is_contents(const Term *term) {
  return term->kind == TERM_VARIABLE && term->variable->name && term->variable->name[0] == '!';
}

static bool hides_contents(Namer *namer, Term *points_to) {
  (void)namer;
  return is_contents(term_operand(points_to, POINTS_TO_VALUE));
}

static const char *name_old_contents(Namer *namer, Term *term) {
  const Speaker *speaker = (Speaker *)namer;
  FOR_EACH (variable, speaker->earlier)
    if (variable->term == term && is_contents(term))
      return arena_format(speaker->arena, "old(%s)", variable->name);
  return NULL;
}

static void note_values(Runner *runner, Speaker *speaker, Phrase phrase) {
  Variables variables = term_variables(speaker->arena, phrase.term);
  FOR_EACH (variable, variables) {
    Value value = phrase_lookup(phrase, variable)->value;
    bool is_plain = !value_is_unknown(value) && value_kind(value) != OBJECT_OPAQUE && !cell_of(value);
    if (variable->name && is_plain && variable_index < SHOWN_VARIABLE_LIMIT)
      runner_note(runner, (Span){0}, "here `%s` is %s",
                  term_show_named(speaker->arena, variable->term, &speaker->namer),
                  show_value(runner, value));
  }
}

static const char *explain(Runner *runner, const Mismatch *found) {
  Arena *arena = message_arena(runner);
  const Cell *cell = found->cell;
  if (found->reason)
    return arena_format(arena, "%s %s", cell ? show_cell(runner, cell) : "the address", found->reason);
  if (!cell)
    return "it is false";
  if (cell->class->kind == CELL_ARRAY || value_is_unknown(cell->value))
    return arena_format(arena, "%s holds something else", show_cell(runner, cell));
  return arena_format(arena, "%s holds %s", show_cell(runner, cell), show_value(runner, cell->value));
}

bool report_mismatch(Runner *runner, const Search *search, Mismatch found) {
  Phrase whole = phrase_of_closure(search->assertion);
  Speaker speaker = {.namer = {name_old_contents, hides_contents}, .arena = message_arena(runner)};
  if (search->promised_by)
    speaker.earlier = term_variables(speaker.arena, whole.term);
  if (!found.phrase.term)
    found.phrase = whole;
  Term *term = found.phrase.term;
  const char *wanted = term_show_named(speaker.arena, term, &speaker.namer);
  const char *reason = explain(runner, &found);
  if (search->promised_by)
    runner_fail(runner, found.kind, found.cell, "`%s` promises `%s`, but %s", search->promised_by, wanted,
                reason);
  else if (search->purpose && term_is_false(term->kind == TERM_PURE ? term_operand(term, 0) : term))
    fail_false_condition(runner, found.kind, search->purpose);
  else if (search->purpose)
    runner_fail(runner, found.kind, found.cell, "`%s` is needed for %s, but %s", wanted, search->purpose,
                reason);
  else
    runner_fail(runner, found.kind, found.cell, "`%s` is needed here, but %s", wanted, reason);
  note_values(runner, &speaker, found.phrase);
  return false;
}
