// The outline of a generated program, and the choice of its statements and its fault.
#include "fuzz/generator.h"

#include "fuzz/generation.h"

#include <ctype.h>
#include <string.h>

enum {
  DEEPEST_NESTING = 4,
  SPARE_NAMES = 16, // More than one statement declares before it reaches the statements inside it.
};

static const char *const fault_names[FAULT_COUNT] = {
    [FAULT_VALUE] = "an assertion is off by one",
    [FAULT_SHARE] = "an assertion has the wrong share",
    [FAULT_PARTIAL_WRITE] = "a write with part of a cell",
    [FAULT_UNOWNED_READ] = "a read of a cell that is not owned",
    [FAULT_DOUBLE_FREE] = "a cell is given up twice",
    [FAULT_ZERO_DIVISOR] = "a divisor can be zero",
    [FAULT_CONDITION] = "a condition is wrong in one case",
    [FAULT_LOOP_STEP] = "a round does not restore the loop's invariant",
    [FAULT_OVERLAP] = "two threads use one cell",
    [FAULT_BROKEN_INVARIANT] = "a lock or invariant is not restored",
    [FAULT_DOUBLE_RELEASE] = "a lock is released twice",
    [FAULT_REOPEN] = "an invariant is opened twice",
};

// Each is included if the program, or one that comes before it here, mentions it.
static const struct {
  const char *name;
  const char *text;
} helpers[] = {
    {"get", "fn get(r: ref<int>): int\npreserves r |->[?p] ?v\nensures result == v\n{\n!r\n}"},
    {"put", "action put(r: ref<int>, v: int)\nrequires r |-> _\nensures r |-> v\n{\nr := 0;\nr := v;\n}"},
    {"add", "atomic fn add(r: ref<int>, n: int)\npreserves r |-> _\nensures !r == old(!r) + n\n"
            "{\nfaa(r, n);\n}"},
    {"bump", "ghost fn bump(g: gref<int>, n: int)\nrequires g |-> ?v\nensures g |-> v + n\n"
             "{\ng := !g + n;\n}"},
    {"invoke", "fn invoke(?p: slprop, ?q: slprop, f: fn() requires p ensures q)\nrequires p\nensures q\n"
               "{\nf();\n}"},
    {"holds", "pred holds(r: ref<int>, p: perm, v: int) = r |->[p] v;"},
    {"even", "pred even(r: ref<int>) = r |-> ?n ** n % 2 == 0;"},
    {"twins", "pred twins(r: ref<int>, g: gref<int>) = r |-> ?n ** g |->[1/2] n;"},
    {"push", "fn push(c: ref<link>, n: int)\nrequires chain(c, ?s) ** c != null\nensures chain(c, s + n)\n"
             "{\nc := link(value: n, next: alloc(!c));\n}"},
    {"total", "fn total(c: ref<link>): int\npreserves chain(c, ?s)\nensures result == s\n"
              "{\nif c == null { 0 } else { (!c).value + total((!c).next) }\n}"},
    {"dispose", "fn dispose(c: ref<link>)\nrequires chain(c, _)\n"
                "{\nif c != null { dispose((!c).next); free(c); }\n}"},
    {"chain", "pred chain(c: ref<link>, s: int) =\n"
              "if c == null { s == 0 } else { c |-> ?l ** chain(l.next, s - l.value) };"},
    {"link", "struct link { value: int, next: ref<link> }"},
};

static const struct {
  Writer *write;
  int weight;
  bool nests;
} statements[] = {
    {write_allocation, 3, false}, {write_alias, 2, false},
    {write_let, 4, false},        {write_store, 12, false},
    {write_cas, 2, false},        {write_free, 3, false},
    {write_assert, 5, false},     {write_print, 2, false},
    {write_protection, 4, false}, {write_atomic_block, 12, false},
    {write_jump, 8, false},       {write_branch, 7, true},
    {write_loop, 4, true},        {write_frame, 2, true},
    {write_call, 6, true},        {write_par, 4, true},
    {write_spawn, 2, true},       {write_critical_section, 12, true},
};

int roll(Generator *generator, int bound) {
  return (int)random_below(&generator->random, (uint64_t)bound);
}

bool one_in(Generator *generator, int odds) {
  return roll(generator, odds) == 0;
}

bool injects(Generator *generator, Fault fault) {
  return generator->sites[fault]++ == generator->fault_site && fault == generator->fault;
}

void write_line(Generator *generator, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  text_format(generator->out, "%s\n", arena_format_list(generator->arena, format, arguments));
  va_end(arguments);
}

const char *fresh_word(Generator *generator, const char *prefix) {
  return arena_format(generator->arena, "%s%d", prefix, ++generator->serial);
}

bool has_word(const char *text, const char *word) {
  for (const char *found = strstr(text, word); found; found = strstr(found + 1, word))
    if ((found == text || !isalnum((unsigned char)found[-1])) && !isalnum((unsigned char)found[strlen(word)]))
      return true;
  return false;
}

int declare_name(Generator *generator, Model *model, NameKind kind) {
  static const char *const prefixes[] = {
      [NAME_REF] = "r",     [NAME_GHOST_REF] = "g", [NAME_ARRAY] = "a",         [NAME_CHAIN] = "c",
      [NAME_MUTABLE] = "m", [NAME_INTEGER] = "x",   [NAME_GHOST_INTEGER] = "v", [NAME_ALIAS] = "q",
      [NAME_LOCK] = "l",    [NAME_INVARIANT] = "n"};
  int name = model->count++;
  model->names[name] = (Name){.kind = kind, .text = fresh_word(generator, prefixes[kind])};
  FOR_WORLDS (world, ALL_WORLDS)
    model->names[name].in[world].target = name;
  return name;
}

int pick_name(Generator *generator, Model *model, NameTest *fits) {
  int picked = NO_NAME;
  int seen = 0;
  for (int name = 0; name < model->count; name++)
    if (!model->names[name].is_hidden && fits(model, name) && one_in(generator, ++seen))
      picked = name;
  return picked;
}

static bool try_statement(Generator *generator, Model *model) {
  size_t picked = 0;
  int total = 0;
  for (size_t row = 0; row < ARRAY_LENGTH(statements); row++) {
    if (statements[row].nests && generator->depth >= DEEPEST_NESTING)
      continue;
    total += statements[row].weight;
    if (roll(generator, total) < statements[row].weight)
      picked = row;
  }
  return statements[picked].write(generator, model);
}

static bool has_room(const Model *model) {
  return model->live && model->count + SPARE_NAMES < NAME_LIMIT;
}

void write_statements(Generator *generator, Model *model) {
  int count = generator->depth == 0 ? generator->fuel : 1 + roll(generator, 3);
  generator->depth++;
  for (; count > 0 && generator->fuel > 0 && has_room(model); count--) {
    generator->fuel--;
    while (!try_statement(generator, model))
      continue;
    if (model->live)
      write_misuse(generator, model);
  }
  generator->depth--;
}

void write_scope(Generator *generator, Model *model) {
  int count = model->count;
  write_statements(generator, model);
  model_truncate(model, count);
}

static void write_main(Generator *generator) {
  Model model = {.live = ALL_WORLDS};
  write_line(generator, "fn main() {");
  for (int flag = 0; flag < FLAG_COUNT; flag++)
    write_line(generator, "let b%d = sample();", flag);
  write_creation(generator, &model, NAME_REF);
  for (int count = 1 + roll(generator, 3); count > 0; count--)
    write_allocation(generator, &model);
  if (one_in(generator, 2))
    write_protection(generator, &model);
  write_statements(generator, &model);
  describe_cells(generator, generator->out, &model, "assert");
  write_print(generator, &model);
  write_line(generator, "}");
}

static bool is_clause(const char *line) {
  static const char *const keywords[] = {"requires ", "ensures ", "preserves ", "invariant "};
  for (size_t index = 0; index < ARRAY_LENGTH(keywords); index++)
    if (strncmp(line, keywords[index], strlen(keywords[index])) == 0)
      return true;
  return false;
}

static void append_indented(Text *text, const char *lines) {
  int depth = 0;
  for (const char *end; (end = strchr(lines, '\n')); lines = end + 1) {
    int level = depth - (*lines == '}') + is_clause(lines);
    text_format(text, "%*s%.*s\n", end == lines ? 0 : 2 * level, "", (int)(end - lines), lines);
    for (; lines < end; lines++)
      depth += (*lines == '{') - (*lines == '}');
  }
}

static const char *write_program(Generator *generator) {
  Text main = {.arena = generator->arena};
  generator->out = &main;
  generator->fuel = 4 + roll(generator, 24);
  write_main(generator);
  generator->out = NULL;
  Text *all = &generator->functions;
  text_append(all, text_string(&main));
  for (size_t row = 0; row < ARRAY_LENGTH(helpers); row++)
    if (has_word(text_string(all), helpers[row].name))
      text_format(all, "\n%s\n", helpers[row].text);
  Text program = {.arena = generator->arena};
  text_append(&program, has_word(text_string(all), "new_lock") ? "import lock;\n" : "");
  text_append(&program, has_word(text_string(all), "spawn") ? "import thread;\n" : "");
  append_indented(&program, text_string(all));
  return text_string(&program);
}

// A first pass counts the places for each fault. A second is the same up to the place that was chosen.
Generated generate_program(Arena *arena, uint64_t seed) {
  Generator second = {
      .arena = arena, .random = random_start(seed, STREAM_SCHEDULE), .functions.arena = arena};
  Generator first = second;
  const char *correct = write_program(&first);
  int kinds = 0;
  for (Fault fault = FAULT_NONE + 1; fault < FAULT_COUNT; fault++)
    if (first.sites[fault] > 0 && one_in(&first, ++kinds))
      second.fault = fault;
  if (second.fault == FAULT_NONE || one_in(&first, 2))
    return (Generated){correct, NULL};
  second.fault_site = roll(&first, first.sites[second.fault]);
  return (Generated){write_program(&second), fault_names[second.fault]};
}
