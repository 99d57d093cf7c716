// The source text for each kind of cell, and for what the model knows.
#include "fuzz/generation.h"

#include <stdlib.h>
#include <string.h>

enum {
  MOST_WORDINGS = 4
};

// `@` is the name and `#` the value; `^` is the share, and `~` the same as it is written after `|->`.
static const char *const wordings[][PHRASE_COUNT][MOST_WORDINGS] = {
    [NAME_REF] = {{"let @ = alloc(#);"},
                  {"@ |->~ #", "@ |->~ #", "holds(@, ^, #)"},
                  {"!@", "!@", "get(@)"},
                  {"@ := #;", "@ := #;", "exchange(@, #);", "put(@, #);"},
                  {"@ := !@ + #;", "faa(@, #);", "add(@, #);"},
                  {"free(@);", "free(@);", "drop @ |-> _;"}},
    [NAME_GHOST_REF] = {{"let @ = ghost_alloc(#);"},
                        {"@ |->~ #"},
                        {"!@"},
                        {"@ := #;"},
                        {"@ := !@ + #;", "bump(@, #);"},
                        {"free(@);", "drop @ |-> _;"}},
    [NAME_ARRAY] = {{"let @ = alloc_array(2, 7); @[0] := #;"},
                    {"@ |->~ [#, 7]"},
                    {"@[0]"},
                    {"@[0] := #;"},
                    {"@[0] := @[0] + #;"},
                    {"drop @ |-> _;"}},
    [NAME_CHAIN] = {{"let @ = alloc(link(value: #, next: null));"},
                    {"chain(@, #)"},
                    {"total(@)"},
                    {"push(@, # - total(@));"},
                    {"push(@, #);", "{ let more = #; @ := (!@).(value: (!@).value + more); }"},
                    {"dispose(@);", "drop chain(@, _);"}},
    [NAME_MUTABLE] = {{"let mut @ = #;"}, {"@ == #"}, {"@"}, {"@ = #;"}, {"@ = @ + #;"}, {""}},
};

static const char *fill(Generator *generator, const Name *name, Phrase which, const char *share,
                        const char *value) {
  const char *const *choices = wordings[name->kind == NAME_ALIAS ? NAME_REF : name->kind][which];
  int count = 1;
  while (count < MOST_WORDINGS && choices[count])
    count++;
  Text text = {.arena = generator->arena};
  for (const char *letter = choices[roll(generator, count)]; *letter; letter++) {
    if (*letter == '@' || *letter == '#' || *letter == '^')
      text_append(&text, *letter == '@' ? name->text : *letter == '#' ? value : share);
    else if (*letter != '~')
      text_append_bytes(&text, letter, 1);
    else if (strcmp(share, "1") != 0)
      text_format(&text, "[%s]", share);
  }
  return text_string(&text);
}

const char *cell_phrase(Generator *generator, const Name *name, Phrase which, const char *value) {
  return fill(generator, name, which, "1", value);
}

const char *claim_phrase(Generator *generator, const Name *name, const char *share, const char *value) {
  if (name->kind == NAME_MUTABLE && strcmp(value, "_") == 0)
    return "true";
  return fill(generator, name, PHRASE_CLAIM, share, value);
}

const char *show_share(Generator *generator, int share) {
  int common = share & -share;
  return share == WHOLE ? "1" : arena_format(generator->arena, "%d/%d", share / common, WHOLE / common);
}

static const char *show_amount(Generator *generator, const Model *model, Amount value) {
  if (!value.is_known)
    return "_";
  Text text = {.arena = generator->arena};
  for (int name = 0; name < model->count; name++) {
    if (value.factors[name] == 0)
      continue;
    text_append(&text, text.length > 0 ? " + " : "");
    if (value.factors[name] != 1)
      text_format(&text, "%d * ", value.factors[name]);
    text_append(&text, model->names[name].text);
  }
  if (text.length == 0)
    text_format(&text, "%d", value.constant);
  else if (value.constant != 0)
    text_format(&text, " %c %d", value.constant < 0 ? '-' : '+', abs(value.constant));
  return text_string(&text);
}

// Something with a text in each world, to be written as a decision tree over the flags.
typedef struct {
  const char *in[WORLD_COUNT];
  const Name *claimed; // If it is not NULL, the texts are values of this cell, and the tree is an assertion.
} Cases;

static bool same_case(const Cases *cases, int world, int other) {
  return strcmp(cases->in[world], cases->in[other]) == 0 &&
         (!cases->claimed || cases->claimed->in[world].share == cases->claimed->in[other].share);
}

// The flag that matters most, or -1 if all the cases are the same.
static int deciding_flag(const Cases *cases, Worlds among) {
  int best = -1;
  int best_score = 0;
  for (int flag = 0; flag < FLAG_COUNT; flag++) {
    int score = 0;
    FOR_WORLDS (world, among & worlds_with_flag(flag))
      FOR_WORLDS (other, among & ~worlds_with_flag(flag))
        if (!same_case(cases, world, other))
          score += (world ^ other) == 1 << flag ? WORLD_COUNT * WORLD_COUNT : 1;
    if (score > best_score) {
      best = flag;
      best_score = score;
    }
  }
  return best;
}

static const char *show_cases(Generator *generator, const Cases *cases, Worlds among) {
  Arena *arena = generator->arena;
  int flag = deciding_flag(cases, among);
  if (flag < 0) {
    int world = first_world(among);
    if (!cases->claimed)
      return cases->in[world];
    int share = cases->claimed->in[world].share;
    return share ? claim_phrase(generator, cases->claimed, show_share(generator, share), cases->in[world])
                 : "emp";
  }
  const char *then = show_cases(generator, cases, among & worlds_with_flag(flag));
  const char *otherwise = show_cases(generator, cases, among & ~worlds_with_flag(flag));
  switch (cases->claimed ? roll(generator, 4) : 0) {
  case 1:
    return arena_format(arena, "((b%d ==> %s) ** (not b%d ==> %s))", flag, then, flag, otherwise);
  case 2:
    return arena_format(arena, "((b%d ** %s) || (%s ** not b%d))", flag, then, otherwise, flag);
  default:
    return arena_format(arena, "(if b%d { %s } else { %s })", flag, then, otherwise);
  }
}

const char *show_worlds(Generator *generator, Worlds worlds, Worlds among) {
  Cases cases = {0};
  FOR_WORLDS (world, among)
    cases.in[world] = worlds >> world & 1 ? "true" : "false";
  return show_cases(generator, &cases, among);
}

const char *show_values(Generator *generator, const Model *model, const Name *name) {
  Cases cases = {0};
  FOR_WORLDS (world, model->live)
    cases.in[world] = show_amount(generator, model, name->in[world].value);
  return show_cases(generator, &cases, model->live);
}

const char *show_targets(Generator *generator, const Model *model, const Name *alias) {
  Cases cases = {0};
  FOR_WORLDS (world, model->live)
    cases.in[world] = model->names[alias->in[world].target].text;
  return show_cases(generator, &cases, model->live);
}

static void falsify(Generator *generator, Name *name, Worlds live) {
  FOR_WORLDS (world, live) {
    Knowledge *knowledge = &name->in[world];
    if (knowledge->share > 0 && knowledge->value.is_known && injects(generator, FAULT_VALUE))
      knowledge->value.constant++;
    if (name->kind != NAME_MUTABLE && knowledge->share < WHOLE && injects(generator, FAULT_SHARE))
      knowledge->share++;
  }
}

const char *describe_cell(Generator *generator, const Model *model, int cell) {
  if (!model->live)
    return NULL;
  Name name = model->names[cell];
  falsify(generator, &name, model->live);
  Cases cases = {.claimed = &name};
  int first_share = name.in[first_world(model->live)].share;
  bool is_owned = false;
  bool is_regular = true;
  FOR_WORLDS (world, model->live) {
    Knowledge knowledge = name.in[world];
    cases.in[world] = knowledge.share > 0 ? show_amount(generator, model, knowledge.value) : "";
    is_owned |= knowledge.share > 0;
    is_regular &= knowledge.share == first_share && knowledge.value.is_known;
  }
  if (!is_owned)
    return NULL;
  if (is_regular && !one_in(generator, 3))
    return claim_phrase(generator, &name, show_share(generator, first_share),
                        show_values(generator, model, &name));
  return show_cases(generator, &cases, model->live);
}

void describe_cells(Generator *generator, Text *text, const Model *model, const char *keyword) {
  for (int cell = 0; cell < model->count; cell++) {
    const Name *name = &model->names[cell];
    bool is_described = is_cell(name) && name->duty != DUTY_BORROWED && !name->is_hidden;
    const char *assertion = is_described ? describe_cell(generator, model, cell) : NULL;
    if (assertion)
      text_format(text, "%s %s%s\n", keyword, assertion, strcmp(keyword, "assert") == 0 ? ";" : "");
  }
}
