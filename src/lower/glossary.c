// Chooses names as the printer meets the values, so the first that a message mentions get the plainest.
#include "lower/glossary.h"

#include "base/intern.h"
#include "base/text.h"
#include "lower/lowering.h"

#include <string.h>

enum {
  LONGEST_NAME = 24, // A call whose text is longer goes by its function alone.
  LONGEST_QUOTATION = 80,
  DEEPEST_NAME = 8, // Of names that are made of other names.
  MOST_VALUES = 6,
  MOST_MEANINGS = 6,
};

typedef struct {
  Term *term;
  const char *text;
  bool is_evident;   // It needs no explanation.
  bool is_prominent; // It is mentioned in more than the background.
} Name;

struct Glossary {
  Namer namer;
  Lowering *lowering;
  Arena *arena;
  const Substitution *definitions;
  Terms cells;
  Interner spellings;
  Map holders;       // From the spelling of a name that is taken to its Local or Name.
  Map mutable_names; // The same for `let mut` variables.
  Map names;         // From a term's id to its Name.
  VECTOR(Name *) invented;
  bool is_aside;
  unsigned depth;
};

Lowering *glossary_lowering(const Glossary *glossary) {
  return glossary->lowering;
}

Term *glossary_resolve(const Glossary *glossary, Term *term) {
  return glossary->definitions ? term_substitute(glossary->lowering->logic, term, glossary->definitions)
                               : term;
}

const char *say(Glossary *glossary, Term *term) {
  return term_show_named(glossary->arena, glossary_resolve(glossary, term), &glossary->namer);
}

const char *say_aside(Glossary *glossary, Term *term) {
  bool was_aside = glossary->is_aside;
  glossary->is_aside = true;
  const char *text = say(glossary, term);
  glossary->is_aside = was_aside;
  return text;
}

const char *say_written(Glossary *glossary, const Written *written) {
  const char *quoted = quote_source(glossary->lowering, written->expr->span, LONGEST_QUOTATION);
  return quoted ? quoted : term_show(glossary->arena, written->term);
}

static uint64_t spelling_key(Glossary *glossary, const char *text) {
  return pointer_key(intern(&glossary->spellings, text));
}

static Name *give_name(Glossary *glossary, Name name) {
  Name *given = arena_copy(glossary->arena, &name, sizeof name);
  map_put(glossary->arena, &glossary->names, name.term->id, given);
  return given;
}

static Name *invent(Glossary *glossary, Name name) {
  while (map_get(&glossary->holders, spelling_key(glossary, name.text))) {
    name.text = arena_format(glossary->arena, "%s'", name.text);
    name.is_evident = false;
  }
  Name *given = give_name(glossary, name);
  map_put(glossary->arena, &glossary->holders, spelling_key(glossary, name.text), given);
  VECTOR_PUSH(glossary->arena, glossary->invented, given);
  return given;
}

static bool has_own_name(const Variable *variable) {
  return variable->name && variable->name[0] != '\0' && variable->name[0] != '!';
}

// The address of an owned cell that holds the value now, or NULL.
static Term *cell_holding(const Glossary *glossary, Term *value) {
  FOR_EACH (cell, glossary->cells)
    if (term_operand(cell, 2) == value)
      return term_operand(cell, 0);
  return NULL;
}

static Name name_of_contents(Glossary *glossary, Term *value, Term *address) {
  const char *read = arena_format(glossary->arena, "!%s", say(glossary, address));
  if (cell_holding(glossary, value) == address)
    return (Name){.term = value, .text = read, .is_evident = true};
  return (Name){.term = value,
                .text = arena_format(glossary->arena, "old(%s)", read),
                .is_evident = value->variable->origin == ORIGIN_DECLARED};
}

static Name name_of_result(Glossary *glossary, Term *result) {
  Span span = result->variable->span;
  const char *call = quote_source(glossary->lowering, span, LONGEST_NAME);
  if (call)
    return (Name){.term = result, .text = call, .is_evident = true};
  call = quote_source(glossary->lowering, span, SIZE_MAX);
  int length = call ? (int)strcspn(call, "(") : 0;
  bool has_function = length > 0 && length <= LONGEST_NAME && call[length] == '(';
  if (!has_function)
    return (Name){.term = result, .text = "value"};
  return (Name){
      .term = result, .text = arena_format(glossary->arena, "%.*s(...)", length, call), .is_evident = true};
}

static Name name_of_variable(Glossary *glossary, Term *term) {
  const Variable *variable = term->variable;
  if (has_own_name(variable)) {
    bool is_earlier = map_get(&glossary->mutable_names, spelling_key(glossary, variable->name)) &&
                      (variable->origin == ORIGIN_ROUND || variable->origin == ORIGIN_DEFINITION);
    if (is_earlier)
      return (Name){.term = term, .text = arena_format(glossary->arena, "old(%s)", variable->name)};
    return (Name){.term = term, .text = variable->name, .is_evident = variable->origin == ORIGIN_DECLARED};
  }
  if (variable->origin == ORIGIN_RESULT)
    return name_of_result(glossary, term);
  if (variable->origin == ORIGIN_SIDE || variable->origin == ORIGIN_LOOP_EXIT)
    return (Name){.term = term, .text = variable->origin == ORIGIN_SIDE ? "left_side" : "way_out"};
  Term *address = cell_holding(glossary, term);
  if (!address && variable->origin != ORIGIN_DEFINITION && variable->source)
    address = glossary_resolve(glossary, variable->source);
  if (address && glossary->depth < DEEPEST_NAME)
    return name_of_contents(glossary, term, address);
  if (variable->name && variable->name[0] == '!')
    return (Name){.term = term, .text = arena_format(glossary->arena, "old(%s)", variable->name)};
  return (Name){.term = term, .text = term->type->kind == TYPE_PERM ? "share" : "value"};
}

// Source reaches it only through a pattern, or has done so.
static bool is_matched_field(Term *term) {
  return term->kind == TERM_FIELD && (term->alias || term->constructor->datatype->kind == DATATYPE_ENUM);
}

static Name name_of_field(const Glossary *glossary, Term *field) {
  const char *name = name_in_patterns(glossary->lowering, field);
  return (Name){.term = field, .text = name ? name : "part"};
}

static const char *spell_out(Glossary *glossary, Term *definition) {
  const char *text = say(glossary, definition);
  return definition->kind == TERM_CALL ? text : arena_format(glossary->arena, "(%s)", text);
}

static const char *name_term(Namer *namer, Term *term) {
  Glossary *glossary = (Glossary *)namer;
  if (term->kind == TERM_FIELD && term_operand(term, 0)->kind == TERM_ARBITRARY)
    return "_";
  Name *name = map_get(&glossary->names, term->id);
  const Variable *variable = term->kind == TERM_VARIABLE ? term->variable : NULL;
  if (!name && !variable && !is_matched_field(term))
    return NULL;
  bool is_abbreviation = !name && variable && variable->origin == ORIGIN_DEFINITION &&
                         !has_own_name(variable) && glossary->depth < DEEPEST_NAME;
  glossary->depth++;
  if (is_abbreviation)
    name = give_name(glossary, (Name){.term = term, .text = spell_out(glossary, variable->source)});
  else if (!name)
    name = invent(glossary, variable ? name_of_variable(glossary, term) : name_of_field(glossary, term));
  glossary->depth--;
  name->is_prominent |= !glossary->is_aside;
  return name->text;
}

// `r |-> !r` would say nothing.
static bool is_nameless_contents(Namer *namer, Term *cell) {
  const Glossary *glossary = (const Glossary *)namer;
  Term *value = term_operand(cell, 2);
  const Name *name = map_get(&glossary->names, value->id);
  return value->kind == TERM_VARIABLE && !has_own_name(value->variable) && (!name || name->text[0] == '!') &&
         (value->variable->origin == ORIGIN_WITNESS || value->variable->origin == ORIGIN_DECLARED) &&
         cell_holding(glossary, value) == term_operand(cell, 0);
}

// Of several variables that hold one value, the best is the one that it is named after, and then the first.
static void name_after_local(Glossary *glossary, const Local *local, Term *value) {
  if (value->kind != TERM_VARIABLE && value->kind != TERM_FIELD)
    return;
  bool is_namesake = value->kind == TERM_VARIABLE && value->variable->name &&
                     strcmp(value->variable->name, local->name) == 0;
  if (is_namesake || !map_get(&glossary->names, value->id))
    give_name(glossary, (Name){.term = value, .text = local->name, .is_evident = true});
}

Glossary *glossary_create(const Scope *scope, const Substitution *definitions, Terms cells) {
  Lowering *lowering = scope->lowering;
  Arena *arena = lowering->arena;
  Glossary *glossary = ARENA_NEW(arena, Glossary);
  *glossary = (Glossary){.namer = {name_term, is_nameless_contents},
                         .lowering = lowering,
                         .arena = arena,
                         .definitions = definitions,
                         .cells = cells,
                         .spellings = {.arena = arena}};
  // Locals are numbered in source order, so the last with a name is the one that shadows the others.
  TrieEntries entries = trie_entries(arena, scope->locals);
  FOR_EACH (entry, entries) {
    const Local *local = map_get(&lowering->locals, entry.key);
    uint64_t key = spelling_key(glossary, local->name);
    map_put(arena, &glossary->holders, key, local);
    map_put(arena, &glossary->mutable_names, key, local->is_mutable ? local : NULL);
  }
  FOR_EACH (entry, entries) {
    const Local *local = map_get(&lowering->locals, entry.key);
    if (map_get(&glossary->holders, spelling_key(glossary, local->name)) == local)
      name_after_local(glossary, local, glossary_resolve(glossary, entry.value));
  }
  return glossary;
}

const char *say_values(Glossary *glossary, WrittenList expressions, Terms values) {
  VECTOR(const char *) phrases = {0};
  Map is_said = {0};
  FOR_EACH (written, expressions) {
    const char *text = quote_source(glossary->lowering, written->expr->span, LONGEST_QUOTATION);
    Term *value = values.items[written_index];
    if (!text || !value || phrases.count == MOST_VALUES || map_get(&is_said, spelling_key(glossary, text)))
      continue;
    map_put(glossary->arena, &is_said, spelling_key(glossary, text), text);
    const char *shown = say(glossary, value);
    if (strcmp(text, shown) != 0)
      VECTOR_PUSH(glossary->arena, phrases, arena_format(glossary->arena, "`%s` is `%s`", text, shown));
  }
  Text text = {.arena = glossary->arena};
  FOR_EACH (phrase, phrases)
    text_format(&text, "%s%s",
                phrase_index == 0                   ? ""
                : phrase_index + 1 == phrases.count ? " and "
                                                    : ", ",
                phrase);
  return phrases.count > 0 ? text_string(&text) : NULL;
}

static const char *meaning_of_field(Glossary *glossary, const Name *name) {
  Term *field = name->term;
  Text text = {.arena = glossary->arena};
  bool is_tuple = field->constructor->datatype->kind == DATATYPE_TUPLE;
  text_format(&text, "is what `%s(", is_tuple ? "" : field->constructor->name);
  for (size_t index = 0; index < field->constructor->fields.count; index++)
    text_format(&text, "%s%s", index > 0 ? ", " : "", index == field->index ? name->text : "_");
  text_format(&text, ")` finds in `%s`", say(glossary, term_operand(field, 0)));
  return text_string(&text);
}

// Completes a sentence that starts with the name; NULL if there is nothing to say.
static const char *meaning_of(Glossary *glossary, const Name *name) {
  if (name->term->kind == TERM_FIELD)
    return meaning_of_field(glossary, name);
  Arena *arena = glossary->arena;
  const Variable *variable = name->term->variable;
  if (!variable->span.file)
    return NULL;
  uint32_t line = line_of(glossary->lowering, variable->span);
  switch (variable->origin) {
  case ORIGIN_DECLARED:
    return arena_format(arena, "is the `%s` of line %u", has_own_name(variable) ? variable->name : "_", line);
  case ORIGIN_RESULT:
    return arena_format(arena, "is the value returned on line %u", line);
  case ORIGIN_DEFINITION:
    return arena_format(arena, "is the value computed on line %u", line);
  case ORIGIN_SIDE:
    return arena_format(arena, "says that the left side holds, of the `||` gained on line %u", line);
  case ORIGIN_ROUND:
    return arena_format(arena, "is `%s` as the round of the loop began",
                        has_own_name(variable) ? variable->name : "_");
  case ORIGIN_LOOP_EXIT:
    return arena_format(arena, "numbers the ways out of the loop on line %u, from 0", line);
  case ORIGIN_WITNESS:
    break;
  }
  if (variable->source)
    return arena_format(arena, "is what `%s` held after line %u", say(glossary, variable->source), line);
  return arena_format(arena, "is a value in the assertion gained on line %u", line);
}

// In the background, only the names that could be taken for something else are explained.
static bool needs_meaning(const Name *name) {
  VariableOrigin origin = name->term->kind == TERM_VARIABLE ? name->term->variable->origin : ORIGIN_DECLARED;
  bool is_obscure =
      origin == ORIGIN_SIDE || origin == ORIGIN_LOOP_EXIT || strncmp(name->text, "old(", strlen("old(")) == 0;
  return !name->is_evident && (name->is_prominent || is_obscure);
}

// A term may have been named for a text that was not used in the end.
static bool is_mentioned(const Diagnostic *diagnostic, const char *name) {
  bool is_found =
      strstr(diagnostic->message, name) || (diagnostic->caret_text && strstr(diagnostic->caret_text, name));
  FOR_EACH (label, diagnostic->labels)
    is_found = is_found || strstr(label.text, name);
  FOR_EACH (remark, diagnostic->remarks)
    is_found = is_found || strstr(remark.text, name);
  return is_found;
}

void explain_names(Glossary *glossary, Diagnostic *diagnostic) {
  Text text = {.arena = diagnostic->arena};
  size_t count = 0;
  // A meaning may bring in further names, which this loop then reaches.
  FOR_EACH (name, glossary->invented) {
    bool is_wanted = needs_meaning(name) && count < MOST_MEANINGS &&
                     (is_mentioned(diagnostic, name->text) || strstr(text_string(&text), name->text));
    glossary->is_aside = true;
    const char *meaning = is_wanted ? meaning_of(glossary, name) : NULL;
    glossary->is_aside = false;
    if (meaning) {
      text_format(&text, "\n`%s` %s", name->text, meaning);
      count++;
    }
  }
  if (count == 0)
    return;
  diagnostic_remark(diagnostic, "where", "%s", text_string(&text) + (count == 1));
  // The repair stays last.
  Remark *last = &VECTOR_LAST(diagnostic->remarks);
  if (diagnostic->remarks.count > 1 && strcmp(last[-1].heading, "help") == 0) {
    Remark help = last[-1];
    last[-1] = *last;
    *last = help;
  }
}
