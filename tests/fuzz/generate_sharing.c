// Locks and invariants. Each owns part of a cell, or all of an even one, or all of one with a ghost twin.
#include "fuzz/generation.h"

static bool can_protect(Model *model, int name) {
  return model->names[name].kind == NAME_REF && model->names[name].duty == DUTY_NONE &&
         is_readable(model, name);
}

static bool can_open(Model *model, const Name *name) {
  Protected owned = name->protects;
  return model->names[owned.cell].duty < DUTY_KEEP_VALUE &&
         (owned.twin == NO_NAME || model->names[owned.twin].duty < DUTY_KEEP_VALUE);
}

static bool is_free_lock(Model *model, int name) {
  return model->names[name].kind == NAME_LOCK && can_open(model, &model->names[name]);
}

static bool is_invariant(Model *model, int name) {
  return model->names[name].kind == NAME_INVARIANT && can_open(model, &model->names[name]);
}

static void change_share(Model *model, int cell, int change) {
  FOR_WORLDS (world, model->live) {
    Knowledge *knowledge = &model->names[cell].in[world];
    if (knowledge->share == 0)
      knowledge->value = (Amount){0};
    knowledge->share += change;
  }
}

static void give_up(Model *model, Protected owned) {
  change_share(model, owned.cell, -owned.share);
  if (owned.twin != NO_NAME)
    change_share(model, owned.twin, -WHOLE / 2);
}

static void copy_value(Model *model, int from, int to) {
  FOR_WORLDS (world, model->live)
    model->names[to].in[world].value = model->names[from].in[world].value;
}

static void forget_value(Model *model, int cell) {
  FOR_WORLDS (world, model->live)
    model->names[cell].in[world].value = (Amount){0};
}

bool write_protection(Generator *generator, Model *model) {
  Protected owned = {.cell = pick_name(generator, model, can_protect), .twin = NO_NAME};
  if (owned.cell == NO_NAME)
    return false;
  const Name *cell = &model->names[owned.cell];
  owned.share = model_least_share(model, owned.cell);
  int form = owned.share == WHOLE ? roll(generator, 4) : 0;
  if (form == 1) {
    owned.is_even = true;
    owned.assertion = arena_format(generator->arena, "even(%s)", cell->text);
    write_line(generator, "%s := 2 * !%s;", cell->text, cell->text);
  } else if (form == 2) {
    owned.twin = declare_name(generator, model, NAME_GHOST_REF);
    const char *twin = model->names[owned.twin].text;
    change_share(model, owned.twin, WHOLE);
    copy_value(model, owned.cell, owned.twin);
    owned.assertion = arena_format(generator->arena, "twins(%s, %s)", cell->text, twin);
    write_line(generator, "let %s = ghost_alloc(ghost_read(%s));", twin, cell->text);
  } else {
    owned.share /= owned.share > 1 && form == 0 ? 2 : 1;
    owned.assertion = claim_phrase(generator, cell, show_share(generator, owned.share), "_");
  }
  give_up(model, owned);
  Name *name =
      &model->names[declare_name(generator, model, one_in(generator, 2) ? NAME_LOCK : NAME_INVARIANT)];
  name->protects = owned;
  write_line(generator, "let %s = new_%s(%s);", name->text, name->kind == NAME_LOCK ? "lock" : "invariant",
             owned.assertion);
  return true;
}

// A lock or invariant that is open, with the duties from before.
typedef struct {
  Protected owned;
  Duty cell_duty;
  Duty twin_duty;
  bool updates_twin;
} Opening;

static Opening write_opening(Generator *generator, Model *model, Protected owned) {
  Name *cell = &model->names[owned.cell];
  Opening opening = {.owned = owned, .cell_duty = cell->duty};
  change_share(model, owned.cell, owned.share);
  cell->duty = DUTY_KEEP_SHARE;
  if (owned.twin == NO_NAME)
    return opening;
  Name *twin = &model->names[owned.twin];
  opening.twin_duty = twin->duty;
  change_share(model, owned.twin, WHOLE / 2);
  opening.updates_twin = is_writable(model, owned.twin);
  if (!opening.updates_twin && !model_knows_value(model, owned.twin))
    write_naming(generator, model, owned.twin);
  copy_value(model, owned.twin, owned.cell);
  cell->duty = twin->duty = opening.updates_twin ? DUTY_KEEP_SHARE : DUTY_KEEP_VALUE;
  return opening;
}

static void write_closing(Generator *generator, Model *model, Opening opening) {
  Protected owned = opening.owned;
  if (opening.updates_twin) {
    write_line(generator, "%s := ghost_read(%s)%s;", model->names[owned.twin].text,
               model->names[owned.cell].text, injects(generator, FAULT_BROKEN_INVARIANT) ? " + 1" : "");
    copy_value(model, owned.cell, owned.twin);
  }
  model->names[owned.cell].duty = opening.cell_duty;
  if (owned.twin != NO_NAME)
    model->names[owned.twin].duty = opening.twin_duty;
  give_up(model, owned);
}

static void write_locked_statements(Generator *generator, Model *model, int lock) {
  int count = model->count;
  Jumps outer = generator->jumps;
  generator->jumps = (Jumps){0};
  Opening opening = write_opening(generator, model, model->names[lock].protects);
  const char *cell = model->names[opening.owned.cell].text;
  const char *saved = fresh_word(generator, "s");
  if (opening.owned.is_even)
    write_line(generator, "let %s = !%s;", saved, cell);
  write_statements(generator, model);
  if (opening.owned.is_even)
    write_line(generator, "%s := %s + %d;", cell, saved, injects(generator, FAULT_BROKEN_INVARIANT) ? 1 : 2);
  write_closing(generator, model, opening);
  for (int times = injects(generator, FAULT_DOUBLE_RELEASE) ? 2 : 1; times > 0; times--)
    write_line(generator, "release(%s);", model->names[lock].text);
  generator->jumps = outer;
  model_truncate(model, count);
}

bool write_critical_section(Generator *generator, Model *model) {
  int lock = pick_name(generator, model, is_free_lock);
  if (lock == NO_NAME)
    return false;
  const char *name = model->names[lock].text;
  Model passed = *model;
  model->names[lock].is_hidden = true;
  int form = roll(generator, 4);
  if (form == 0) {
    write_line(generator, "if try_acquire(%s) {", name);
  } else if (form == 1) {
    // The lock is held on some paths only, across a join.
    Condition condition = flag_condition(generator);
    write_line(generator, "if %s { acquire(%s); }\nif %s {", condition.text, name, condition.text);
    model->live &= condition.may_hold;
    passed.live &= condition.may_fail;
  } else {
    write_line(generator, "acquire(%s);", name);
    passed.live = 0;
  }
  if (model->live)
    write_locked_statements(generator, model, lock);
  if (form <= 1)
    write_line(generator, "}");
  model->names[lock].is_hidden = false;
  model_meet(model, &passed);
  return true;
}

static void write_atomic_action(Generator *generator, Model *model, Protected owned) {
  const char *cell = model->names[owned.cell].text;
  if (!is_writable(model, owned.cell) || one_in(generator, 5)) {
    write_line(generator, "!%s;", cell);
    return;
  }
  int amount = 2 * roll(generator, 3) + (owned.is_even ? injects(generator, FAULT_BROKEN_INVARIANT) : 1);
  if (one_in(generator, 3)) {
    write_line(generator, "cas(%s, %d, %d);", cell, 2 * roll(generator, 3), amount);
    forget_value(model, owned.cell);
    return;
  }
  write_line(generator, "%s(%s, %d);", one_in(generator, 2) ? "faa" : "add", cell, amount);
  FOR_WORLDS (world, model->live) {
    Amount *value = &model->names[owned.cell].in[world].value;
    *value = amount_add(*value, 1, amount_constant(amount));
  }
}

bool write_atomic_block(Generator *generator, Model *model) {
  int invariant = pick_name(generator, model, is_invariant);
  if (invariant == NO_NAME)
    return false;
  int count = model->count;
  const Name *name = &model->names[invariant];
  write_line(generator, "with_invariant(%s) {", name->text);
  if (injects(generator, FAULT_REOPEN))
    write_line(generator, "with_invariant(%s) {}", name->text);
  Opening opening = write_opening(generator, model, name->protects);
  write_atomic_action(generator, model, name->protects);
  if (one_in(generator, 3))
    write_assert(generator, model);
  write_closing(generator, model, opening);
  write_inert_jump(generator, model);
  write_line(generator, "}");
  model_truncate(model, count);
  return true;
}
