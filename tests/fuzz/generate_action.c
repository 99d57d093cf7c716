// Statements without statements inside them.
#include "fuzz/generation.h"

bool is_place(Model *model, int name) {
  return is_cell(&model->names[name]) || model->names[name].kind == NAME_ALIAS;
}

bool is_readable(Model *model, int name) {
  return is_place(model, name) && model_least_share(model, name) > 0;
}

bool is_writable(Model *model, int name) {
  return is_place(model, name) && model_least_share(model, name) == WHOLE &&
         model_duty(model, name) < DUTY_KEEP_VALUE;
}

static bool is_in_heap(Model *model, int name) {
  return is_place(model, name) && model->names[name].kind != NAME_MUTABLE;
}

static bool is_ref(Model *model, int name) {
  return model->names[name].kind == NAME_REF;
}

static bool is_writable_ref(Model *model, int name) {
  return (is_ref(model, name) || model->names[name].kind == NAME_ALIAS) && is_writable(model, name);
}

static bool is_disposable(Model *model, int name) {
  return is_in_heap(model, name) && is_writable(model, name) && model_duty(model, name) == DUTY_NONE;
}

static bool is_assertable(Model *model, int name) {
  return is_cell(&model->names[name]) && model->names[name].duty != DUTY_BORROWED;
}

static bool is_partly_owned(Model *model, int name) {
  return is_in_heap(model, name) && is_readable(model, name) && model_least_share(model, name) < WHOLE;
}

static bool is_unowned(Model *model, int name) {
  return is_in_heap(model, name) && !is_readable(model, name);
}

static ExpressionContext context_of(NameKind kind) {
  return kind == NAME_GHOST_REF ? CONTEXT_GHOST : CONTEXT_CONCRETE;
}

void write_creation(Generator *generator, Model *model, NameKind kind) {
  Expression value =
      random_expression(generator, model, kind == NAME_GHOST_REF ? CONTEXT_INERT : CONTEXT_CONCRETE);
  Name *name = &model->names[declare_name(generator, model, kind)];
  FOR_WORLDS (world, model->live) {
    name->in[world].share = WHOLE;
    name->in[world].value = value.in[world];
  }
  write_line(generator, "%s", cell_phrase(generator, name, PHRASE_CREATE, value.text));
}

bool write_allocation(Generator *generator, Model *model) {
  static const NameKind kinds[] = {NAME_REF,   NAME_REF,   NAME_REF,     NAME_REF,    NAME_GHOST_REF,
                                   NAME_ARRAY, NAME_CHAIN, NAME_MUTABLE, NAME_MUTABLE};
  write_creation(generator, model, kinds[roll(generator, ARRAY_LENGTH(kinds))]);
  return true;
}

bool write_alias(Generator *generator, Model *model) {
  int then = pick_name(generator, model, is_ref);
  int otherwise = one_in(generator, 2) ? then : pick_name(generator, model, is_ref);
  if (then == NO_NAME)
    return false;
  Worlds worlds = worlds_with_flag(roll(generator, FLAG_COUNT));
  Name *alias = &model->names[declare_name(generator, model, NAME_ALIAS)];
  FOR_WORLDS (world, ALL_WORLDS)
    alias->in[world].target = worlds >> world & 1 ? then : otherwise;
  write_line(generator, "let %s = %s;", alias->text, show_targets(generator, model, alias));
  return true;
}

void write_naming(Generator *generator, Model *model, int cell) {
  Name *name = &model->names[cell];
  Amount values[WORLD_COUNT];
  FOR_WORLDS (world, ALL_WORLDS)
    values[world] = name->in[world].value;
  const Name *ghost = &model->names[declare_integer(generator, model, NAME_GHOST_INTEGER, values)];
  FOR_WORLDS (world, model->live)
    name->in[world].value = ghost->in[world].value;
  if (name->kind <= NAME_GHOST_REF && one_in(generator, 2))
    write_line(generator, "ghost let %s = ghost_read(%s);", ghost->text, name->text);
  else
    write_line(generator, "assert %s;",
               claim_phrase(generator, name, "_", arena_format(generator->arena, "?%s", ghost->text)));
}

bool write_let(Generator *generator, Model *model) {
  int cell = pick_name(generator, model, is_readable);
  if (cell != NO_NAME && model->names[cell].kind < NAME_MUTABLE && !model_knows_value(model, cell)) {
    write_naming(generator, model, cell);
    return true;
  }
  bool is_ghost = one_in(generator, 4);
  Expression value = random_expression(generator, model, is_ghost ? CONTEXT_GHOST : CONTEXT_CONCRETE);
  int name = declare_integer(generator, model, is_ghost ? NAME_GHOST_INTEGER : NAME_INTEGER, value.in);
  write_line(generator, "%slet %s = %s;", is_ghost ? "ghost " : "", model->names[name].text, value.text);
  return true;
}

bool write_store(Generator *generator, Model *model) {
  int place = pick_name(generator, model, is_writable);
  if (place == NO_NAME)
    return false;
  Expression value = random_expression(generator, model, context_of(model->names[place].kind));
  bool adds = one_in(generator, 2);
  write_line(generator, "%s",
             cell_phrase(generator, &model->names[place], adds ? PHRASE_ADD : PHRASE_WRITE, value.text));
  FOR_WORLDS (world, model->live) {
    Amount *held = &model_cell(model, place, world)->value;
    *held = adds ? amount_add(*held, 1, value.in[world]) : value.in[world];
  }
  return true;
}

bool write_cas(Generator *generator, Model *model) {
  int place = pick_name(generator, model, is_writable_ref);
  if (place == NO_NAME)
    return false;
  int expected = model_cell(model, place, first_world(model->live))->value.constant + one_in(generator, 4);
  Expression value = random_expression(generator, model, CONTEXT_CONCRETE);
  write_line(generator, "cas(%s, %d, %s);", model->names[place].text, expected, value.text);
  FOR_WORLDS (world, model->live) {
    Amount *held = &model_cell(model, place, world)->value;
    if (!amount_is_constant(*held))
      *held = (Amount){0};
    else if (held->constant == expected)
      *held = value.in[world];
  }
  return true;
}

// Mostly in some worlds only, so that the paths go on with different things.
bool write_free(Generator *generator, Model *model) {
  int place = pick_name(generator, model, is_disposable);
  if (place == NO_NAME)
    return false;
  const char *statement = cell_phrase(generator, &model->names[place], PHRASE_FREE, "");
  Worlds freed = model->live;
  if (one_in(generator, 3)) {
    write_line(generator, "%s", statement);
  } else {
    Condition condition = flag_condition(generator);
    write_line(generator, "if %s { %s }", condition.text, statement);
    freed &= condition.may_hold;
  }
  FOR_WORLDS (world, freed) {
    model_cell(model, place, world)->share = 0;
    if (injects(generator, FAULT_DOUBLE_FREE))
      write_line(generator, "if %s { %s }", show_worlds(generator, 1U << world, model->live), statement);
  }
  return true;
}

bool write_assert(Generator *generator, Model *model) {
  int cell = pick_name(generator, model, is_assertable);
  const char *assertion = cell == NO_NAME ? NULL : describe_cell(generator, model, cell);
  if (assertion)
    write_line(generator, "assert %s;", assertion);
  return assertion != NULL;
}

bool write_print(Generator *generator, Model *model) {
  write_line(generator, "print(%s);", random_expression(generator, model, CONTEXT_CONCRETE).text);
  return true;
}

void write_misuse(Generator *generator, Model *model) {
  int shared = pick_name(generator, model, is_partly_owned);
  if (shared != NO_NAME && injects(generator, FAULT_PARTIAL_WRITE))
    write_line(generator, "%s", cell_phrase(generator, &model->names[shared], PHRASE_ADD, "0"));
  int lost = pick_name(generator, model, is_unowned);
  if (lost != NO_NAME && injects(generator, FAULT_UNOWNED_READ))
    write_line(generator, "%s;", cell_phrase(generator, &model->names[lost], PHRASE_READ, ""));
}
