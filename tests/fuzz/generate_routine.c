// Code with a footprint of its own: functions, closures, `do` blocks and threads. A contract is written after
// its body, from the models at the two ends. Parameters have the names of the caller's variables.
#include "fuzz/generation.h"

enum {
  MOST_THREADS = 3,
  MOST_IMPLICITS = 4
};

static bool can_halve(const Model *model, const Name *name) {
  FOR_WORLDS (world, model->live)
    if (name->in[world].share % 2 != 0)
      return false;
  return name->kind < NAME_CHAIN;
}

static void lend_cell(const Model *model, int cell, Name *borrowed, bool is_lent) {
  borrowed->duty = DUTY_BORROWED;
  FOR_WORLDS (world, model->live)
    borrowed->in[world].share = is_lent && model->names[cell].in[world].share > 0;
}

static void split_cell(Generator *generator, Model *model, int cell, Name *part, Appetite appetite) {
  Name *name = &model->names[cell];
  int choice = roll(generator, 6);
  if (name->kind == NAME_MUTABLE && (!appetite.assigns || name->duty == DUTY_BORROWED)) {
    lend_cell(model, cell, part, appetite.captures);
  } else if (name->duty == DUTY_BORROWED) {
    lend_cell(model, cell, part, appetite.relends && is_readable(model, cell));
  } else if (choice == 0 && appetite.borrows && name->kind < NAME_CHAIN && is_readable(model, cell)) {
    lend_cell(model, cell, part, true);
  } else {
    bool halves = choice == 1 && appetite.halves && can_halve(model, name);
    bool stays = (choice == 2 || choice == 3) && name->kind != NAME_MUTABLE;
    FOR_WORLDS (world, model->live) {
      part->in[world].share = stays ? 0 : name->in[world].share / (halves ? 2 : 1);
      name->in[world].share -= part->in[world].share;
      part->in[world].framed += name->in[world].share;
    }
  }
}

Model split_model(Generator *generator, Model *model, Appetite appetite) {
  Model part = *model;
  for (int cell = 0; cell < model->count; cell++)
    if (is_cell(&model->names[cell]))
      split_cell(generator, model, cell, &part.names[cell], appetite);
  return part;
}

typedef struct {
  RoutineKind kind;
  Model caller; // What is handed in, as the caller knows it.
  Model start;  // The same, as the body does.
  Exit end;
  int sources[NAME_LIMIT]; // For each implicit parameter, the cell whose value it is.
  int implicit_count;
  int result;
  Text contract;
  Text body;
} Routine;

static bool has_one_share(const Model *model, const Name *name) {
  int share = name->in[first_world(model->live)].share;
  FOR_WORLDS (world, model->live)
    if (name->in[world].share != share)
      return false;
  return share > 0;
}

// Has the precondition name the cell's value with an implicit parameter, and returns its binder.
static const char *abstract_value(Generator *generator, Routine *routine, int cell) {
  int implicit = declare_integer(generator, &routine->start, NAME_GHOST_INTEGER, NULL);
  routine->sources[implicit] = cell;
  routine->implicit_count++;
  FOR_WORLDS (world, ALL_WORLDS)
    routine->start.names[cell].in[world].value = amount_name(implicit);
  return arena_format(generator->arena, "?%s", routine->start.names[implicit].text);
}

static void require_cell(Generator *generator, Routine *routine, int cell) {
  Model *start = &routine->start;
  Name *name = &start->names[cell];
  FOR_WORLDS (world, ALL_WORLDS)
    name->in[world].framed = 0;
  if (name->kind == NAME_MUTABLE || (name->duty == DUTY_BORROWED && !is_readable(start, cell)))
    return;
  bool may_abstract = routine->implicit_count < MOST_IMPLICITS && has_one_share(start, name);
  const char *binder = may_abstract && one_in(generator, 2) ? abstract_value(generator, routine, cell) : NULL;
  const char *assertion = NULL;
  if (name->duty == DUTY_BORROWED) {
    const char *share = fresh_word(generator, "?p");
    if (!binder && !model_knows_value(start, cell))
      binder = abstract_value(generator, routine, cell);
    assertion = claim_phrase(generator, name, share, binder ? binder : show_values(generator, start, name));
  } else if (binder) {
    assertion = claim_phrase(generator, name, show_share(generator, model_least_share(start, cell)), binder);
  } else {
    assertion = describe_cell(generator, start, cell);
  }
  if (assertion)
    text_format(&routine->contract, "%s %s\n", name->duty == DUTY_BORROWED ? "preserves" : "requires",
                assertion);
}

static void write_body(Generator *generator, Routine *routine) {
  Text *outer_text = generator->out;
  Jumps outer_jumps = generator->jumps;
  bool may_return = routine->kind == ROUTINE_FUNCTION || routine->kind == ROUTINE_CLOSURE;
  generator->out = &routine->body;
  generator->jumps = (Jumps){.returns = may_return ? &routine->end : NULL, .result = routine->result};
  Model model = routine->start;
  write_statements(generator, &model);
  Expression result =
      model.live ? random_expression(generator, &model, CONTEXT_CONCRETE) : constant_expression(generator, 0);
  if (routine->result != NO_NAME)
    write_line(generator, "%s", result.text);
  generator->jumps.returns = &routine->end;
  record_return(generator, &model, &result);
  generator->out = outer_text;
  generator->jumps = outer_jumps;
}

static void write_postcondition(Generator *generator, Routine *routine) {
  Model *end = &routine->end.met;
  for (int cell = 0; cell < routine->caller.count; cell++)
    if (is_cell(&end->names[cell]) && end->names[cell].duty < DUTY_KEEP_VALUE && one_in(generator, 8))
      FOR_WORLDS (world, end->live)
        end->names[cell].in[world].value = (Amount){0};
  describe_cells(generator, &routine->contract, end, "ensures");
  if (routine->result == NO_NAME)
    return;
  Name *result = &end->names[routine->result];
  if (model_knows_value(end, routine->result))
    text_format(&routine->contract, "ensures result == %s\n", show_values(generator, end, result));
  else
    FOR_WORLDS (world, end->live)
      result->in[world].value = (Amount){0};
}

// Puts the arguments for the implicit parameters.
static void instantiate_end(Routine *routine) {
  Model *end = &routine->end.met;
  int first = routine->caller.count;
  for (int implicit = first; implicit < first + routine->implicit_count; implicit++) {
    FOR_WORLDS (world, end->live) {
      Amount argument = routine->caller.names[routine->sources[implicit]].in[world].value;
      for (int name = 0; name < end->count; name++)
        end->names[name].in[world].value =
            amount_replace(end->names[name].in[world].value, implicit, argument);
    }
  }
}

// What a function has to be told of a parameter, which a closure would know by itself; or NULL.
static const char *fact_about(Generator *generator, const Model *model, const Name *name) {
  Arena *arena = generator->arena;
  switch (name->kind) {
  case NAME_CHAIN:
    return arena_format(arena, "%s != null", name->text);
  case NAME_INTEGER:
  case NAME_GHOST_INTEGER:
    return arena_format(arena, "%s == %s", name->text, show_values(generator, model, name));
  case NAME_ALIAS:
    return arena_format(arena, "%s == %s", name->text, show_targets(generator, model, name));
  case NAME_LOCK:
    return arena_format(arena, "protects(%s, %s)", name->text, name->protects.assertion);
  case NAME_INVARIANT:
    return arena_format(arena, "inv(%s, %s)", name->text, name->protects.assertion);
  default:
    return NULL;
  }
}

static const char *declare_function(Generator *generator, Routine *routine, const char *result_type) {
  static const char *const types[] = {
      [NAME_REF] = "ref<int>",    [NAME_GHOST_REF] = "gref<int>", [NAME_ARRAY] = "array<int>",
      [NAME_CHAIN] = "ref<link>", [NAME_INTEGER] = "int",         [NAME_GHOST_INTEGER] = "int",
      [NAME_ALIAS] = "ref<int>",  [NAME_LOCK] = "lock",           [NAME_INVARIANT] = "iname"};
  Arena *arena = generator->arena;
  const Model *caller = &routine->caller;
  const char *rest =
      arena_format(arena, "%s{\n%s}\n", text_string(&routine->contract), text_string(&routine->body));
  const char *parameters = "b0: bool, b1: bool, b2: bool";
  const char *arguments = "b0, b1, b2";
  // A fact mentions only earlier names.
  for (int index = caller->count - 1; index >= 0; index--) {
    const Name *name = &caller->names[index];
    if (name->is_hidden || !has_word(rest, name->text))
      continue;
    const char *fact = fact_about(generator, caller, name);
    rest = fact ? arena_format(arena, "requires %s\n%s", fact, rest) : rest;
    parameters = arena_format(arena, "%s%s: %s, %s", name->kind == NAME_GHOST_INTEGER ? "ghost " : "",
                              name->text, types[name->kind], parameters);
    arguments = arena_format(arena, "%s, %s", name->text, arguments);
  }
  if (caller->live != ALL_WORLDS)
    rest = arena_format(arena, "requires %s\n%s", show_worlds(generator, caller->live, ALL_WORLDS), rest);
  const char *function = fresh_word(generator, "f");
  text_format(&generator->functions, "fn %s(%s)%s\n%s\n", function, parameters, result_type, rest);
  return arena_format(arena, "%s(%s)", function, arguments);
}

static const char *finish_routine(Generator *generator, Routine *routine) {
  Arena *arena = generator->arena;
  const char *result_type = routine->result == NO_NAME ? "" : ": int";
  const char *contract = text_string(&routine->contract);
  const char *body = text_string(&routine->body);
  if (routine->kind == ROUTINE_FUNCTION)
    return declare_function(generator, routine, result_type);
  if (routine->kind == ROUTINE_BLOCK)
    return arena_format(arena, "{\n%s}", body);
  if (routine->kind == ROUTINE_DO)
    return arena_format(arena, "do\n%s{\n%s}", *contract ? contract : "requires emp\n", body);
  const char *closure = fresh_word(generator, "k");
  write_line(generator, "let %s = fn()%s\n%s{\n%s};", closure, result_type, contract, body);
  bool is_passed = routine->result == NO_NAME && routine->implicit_count == 0 && one_in(generator, 2);
  return arena_format(arena, is_passed ? "invoke(%s)" : "%s()", closure);
}

const char *make_routine(Generator *generator, Model *part, RoutineKind kind, Expression *result) {
  Routine routine = {.kind = kind,
                     .caller = *part,
                     .start = *part,
                     .end.start = &routine.start,
                     .result = NO_NAME,
                     .contract.arena = generator->arena,
                     .body.arena = generator->arena};
  for (int cell = 0; kind != ROUTINE_BLOCK && cell < part->count; cell++)
    if (is_cell(&part->names[cell]))
      require_cell(generator, &routine, cell);
  if (result) {
    routine.result = declare_name(generator, &routine.start, NAME_INTEGER);
    routine.start.names[routine.result].is_hidden = true;
  }
  write_body(generator, &routine);
  if (kind != ROUTINE_BLOCK)
    write_postcondition(generator, &routine);
  instantiate_end(&routine);
  if (result)
    FOR_WORLDS (world, part->live)
      result->in[world] = routine.end.met.names[routine.result].in[world].value;
  *part = routine.end.met;
  model_truncate(part, routine.caller.count);
  return finish_routine(generator, &routine);
}

static Appetite appetite_of(RoutineKind kind) {
  return (Appetite){.halves = true,
                    .relends = kind == ROUTINE_FUNCTION || kind == ROUTINE_BLOCK,
                    .captures = kind == ROUTINE_DO || kind == ROUTINE_BLOCK};
}

bool write_call(Generator *generator, Model *model) {
  static const RoutineKind kinds[] = {ROUTINE_FUNCTION, ROUTINE_FUNCTION, ROUTINE_CLOSURE, ROUTINE_DO};
  RoutineKind kind = kinds[roll(generator, ARRAY_LENGTH(kinds))];
  Appetite appetite = appetite_of(kind);
  appetite.borrows = appetite.relends;
  Model part = split_model(generator, model, appetite);
  Expression result = {0};
  bool has_result = kind != ROUTINE_DO && one_in(generator, 2);
  const char *call = make_routine(generator, &part, kind, has_result ? &result : NULL);
  model_rejoin(model, &part);
  if (has_result)
    write_line(generator, "let %s = %s;",
               model->names[declare_integer(generator, model, NAME_INTEGER, result.in)].text, call);
  else
    write_line(generator, "%s;", call);
  return true;
}

static bool is_readable_in_heap(Model *model, int name) {
  return model->names[name].kind < NAME_MUTABLE && is_readable(model, name);
}

// As a fault, has `thread` first write to a cell of another, which leaves its value as it is.
static const char *perhaps_overlap(Generator *generator, const char *thread, Model *other,
                                   const char *rival) {
  int cell = pick_name(generator, other, is_readable_in_heap);
  if (cell == NO_NAME || !has_word(rival, other->names[cell].text) || !injects(generator, FAULT_OVERLAP))
    return thread;
  return arena_format(generator->arena, "{\n%s\n%s\n}",
                      cell_phrase(generator, &other->names[cell], PHRASE_ADD, "0"), thread);
}

bool write_par(Generator *generator, Model *model) {
  int count = one_in(generator, 4) ? MOST_THREADS : 2;
  RoutineKind kinds[MOST_THREADS];
  bool has_block = false;
  for (int thread = 0; thread < count; thread++) {
    kinds[thread] = roll(generator, ROUTINE_KIND_COUNT);
    has_block |= kinds[thread] == ROUTINE_BLOCK;
  }
  // The threads may all read a cell without saying how much of it each one takes.
  int common = one_in(generator, 2) ? pick_name(generator, model, is_readable_in_heap) : NO_NAME;
  Duty duty = common == NO_NAME ? DUTY_NONE : model->names[common].duty;
  if (common != NO_NAME && model->names[common].kind != NAME_CHAIN)
    model->names[common].duty = DUTY_BORROWED;
  Model starts[MOST_THREADS];
  const char *threads[MOST_THREADS];
  for (int thread = 0; thread < count; thread++) {
    Appetite appetite = appetite_of(kinds[thread]);
    appetite.halves = !has_block;
    starts[thread] = split_model(generator, model, appetite);
  }
  for (int thread = 0; thread < count; thread++) {
    Model part = starts[thread];
    threads[thread] = make_routine(generator, &part, kinds[thread], NULL);
    model_rejoin(model, &part);
  }
  if (common != NO_NAME)
    model->names[common].duty = duty;
  int thief = roll(generator, 2);
  threads[thief] = perhaps_overlap(generator, threads[thief], &starts[1 - thief], threads[1 - thief]);
  write_line(generator, "par(%s, %s%s%s);", threads[0], threads[1], count > 2 ? ", " : "",
             count > 2 ? threads[2] : "");
  return true;
}

// A jump before the `join` does not get back what the thread has.
static bool has_duties(Model *part) {
  for (int cell = 0; cell < part->count; cell++)
    FOR_WORLDS (world, part->live)
      if (part->names[cell].duty != DUTY_NONE && part->names[cell].in[world].share > 0)
        return true;
  return false;
}

bool write_spawn(Generator *generator, Model *model) {
  Model part = split_model(generator, model, (Appetite){.halves = true});
  Jumps outer = generator->jumps;
  if (has_duties(&part))
    generator->jumps = (Jumps){0};
  const char *thread = fresh_word(generator, "t");
  write_line(generator, "let %s = spawn %s;", thread, make_routine(generator, &part, ROUTINE_FUNCTION, NULL));
  write_statements(generator, model);
  generator->jumps = outer;
  write_line(generator, "join(%s);", thread);
  model_rejoin(model, &part);
  return true;
}
