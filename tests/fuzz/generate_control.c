// Branches, loops, frames and the jumps out of them.
#include "fuzz/generation.h"

// A cell that each round of a loop raises by `step`.
typedef struct {
  int cell;
  int step;
  const char *saved; // A variable for its value at the start of the round.
} Stride;

struct Loop {
  const Model *start;
  VECTOR(Stride) strides;
};

static const Appetite ENCLOSED = {.halves = true, .assigns = true, .captures = true};

static void record_exit(Exit *exit, Model model) {
  model_truncate(&model, exit->start->count);
  for (int name = 0; name < model.count; name++) {
    model.names[name].duty = exit->start->names[name].duty;
    model.names[name].is_hidden = exit->start->names[name].is_hidden;
    FOR_WORLDS (world, model.live) {
      Knowledge *knowledge = &model.names[name].in[world];
      int outside = exit->start->names[name].in[world].framed;
      knowledge->share += knowledge->framed - outside;
      knowledge->framed = outside;
    }
  }
  model_meet(&exit->met, &model);
}

void record_return(Generator *generator, const Model *model, const Expression *result) {
  Model end = *model;
  if (generator->jumps.result != NO_NAME)
    FOR_WORLDS (world, end.live)
      end.names[generator->jumps.result].in[world].value = result->in[world];
  record_exit(generator->jumps.returns, end);
}

static void write_return(Generator *generator, Model *model, ExpressionContext context) {
  Expression result = random_expression(generator, model, context);
  if (generator->jumps.result == NO_NAME)
    write_line(generator, "return;");
  else
    write_line(generator, "return %s;", result.text);
  record_return(generator, model, &result);
}

static void write_break(Generator *generator, const Model *model) {
  write_line(generator, "break;");
  record_exit(generator->jumps.breaks, *model);
}

// Brings each cell to where the invariant wants it for the next round.
static void write_end_of_round(Generator *generator, Model *model, const Loop *loop) {
  FOR_EACH (stride, loop->strides) {
    const Name *name = &model->names[stride.cell];
    Name change = *name;
    bool is_constant = true;
    FOR_WORLDS (world, model->live) {
      Amount wanted = loop->start->names[stride.cell].in[world].value;
      wanted.constant += stride.step;
      change.in[world].value = amount_add(wanted, -1, name->in[world].value);
      is_constant &= amount_is_constant(change.in[world].value);
    }
    const char *value = is_constant ? show_values(generator, model, &change)
                                    : arena_format(generator->arena, "%s + %d", stride.saved, stride.step);
    if (injects(generator, FAULT_LOOP_STEP))
      value = arena_format(generator->arena, "%s + 1", value);
    write_line(generator, "%s", cell_phrase(generator, name, is_constant ? PHRASE_ADD : PHRASE_WRITE, value));
  }
}

void write_inert_jump(Generator *generator, Model *model) {
  Jumps jumps = generator->jumps;
  Condition condition = flag_condition(generator);
  Model taken = *model;
  taken.live &= condition.may_hold;
  if ((!jumps.breaks && !jumps.returns) || !taken.live || one_in(generator, 2))
    return;
  write_line(generator, "if %s {", condition.text);
  if (jumps.breaks)
    write_break(generator, &taken);
  else
    write_return(generator, &taken, CONTEXT_INERT);
  write_line(generator, "}");
  model->live &= condition.may_fail;
}

bool write_jump(Generator *generator, Model *model) {
  Jumps jumps = generator->jumps;
  int kind = roll(generator, 3);
  Condition condition = random_condition(generator, model);
  Model taken = *model;
  taken.live &= condition.may_hold;
  if (!taken.live || (kind == 0 ? !jumps.returns : kind == 1 ? !jumps.breaks : !jumps.continues))
    return false;
  write_line(generator, "if %s {", condition.text);
  if (one_in(generator, 2))
    write_store(generator, &taken);
  if (kind == 0) {
    write_return(generator, &taken, CONTEXT_CONCRETE);
  } else if (kind == 1) {
    write_break(generator, &taken);
  } else {
    write_end_of_round(generator, &taken, jumps.continues);
    write_line(generator, "continue;");
  }
  write_line(generator, "}");
  model->live &= condition.may_fail;
  return true;
}

static void write_arm(Generator *generator, Model *arm, Worlds worlds) {
  arm->live &= worlds;
  if (!arm->live)
    write_line(generator, "assert false;");
  write_scope(generator, arm);
}

bool write_branch(Generator *generator, Model *model) {
  Condition condition = random_condition(generator, model);
  Model otherwise = *model;
  bool is_match = one_in(generator, 6);
  write_line(generator, is_match ? "match %s { true => {" : "if %s {", condition.text);
  write_arm(generator, model, condition.may_hold);
  if (is_match || one_in(generator, 2)) {
    write_line(generator, is_match ? "} false => {" : "} else {");
    write_arm(generator, &otherwise, condition.may_fail);
  }
  write_line(generator, is_match ? "} }" : "}");
  otherwise.live &= condition.may_fail;
  model_meet(model, &otherwise);
  return true;
}

// Decides what the invariant says of a cell: that it rises with `counter`, that it stays, or nothing.
static void plan_cell(Generator *generator, Model *body, int cell, int counter, Loop *loop) {
  Name *name = &body->names[cell];
  if (!is_cell(name) || name->duty >= DUTY_KEEP_VALUE)
    return;
  name->duty = DUTY_KEEP_SHARE;
  if (is_writable(body, cell) && model_knows_value(body, cell) && !one_in(generator, 3)) {
    Stride stride = {cell, roll(generator, 4) - 1, NULL};
    stride.saved = fresh_word(generator, "s");
    VECTOR_PUSH(generator->arena, loop->strides, stride);
    FOR_WORLDS (world, body->live)
      name->in[world].value = amount_add(name->in[world].value, stride.step, amount_name(counter));
  } else if (one_in(generator, 2)) {
    name->duty = DUTY_KEEP_VALUE;
  } else {
    FOR_WORLDS (world, body->live)
      if (name->in[world].share > 0)
        name->in[world].value = (Amount){0};
  }
}

// A `while` loop counts in a mutable variable, of which the body gets a copy.
static void write_loop_head(Generator *generator, Model *body, Name *counter, int rounds) {
  const char *copy = counter->text;
  bool is_while = one_in(generator, 2);
  if (is_while) {
    counter->text = fresh_word(generator, "j");
    write_line(generator, "let mut %s = 0;\nwhile %s < %d", counter->text, counter->text, rounds);
    write_line(generator, "invariant 0 <= %s && %s <= %d", counter->text, counter->text, rounds);
  } else {
    write_line(generator, "for %s in 0..%d", copy, rounds);
  }
  describe_cells(generator, generator->out, body, "invariant");
  write_line(generator, "{");
  if (is_while)
    write_line(generator, "let %s = %s; %s = %s + 1;", copy, counter->text, counter->text, copy);
  counter->text = copy;
}

bool write_loop(Generator *generator, Model *model) {
  Model start = split_model(generator, model, ENCLOSED);
  int counter = declare_integer(generator, &start, NAME_INTEGER, NULL);
  int rounds = 1 + roll(generator, 3);
  Loop loop = {.start = &start};
  for (int cell = 0; cell < counter; cell++)
    plan_cell(generator, &start, cell, counter, &loop);
  write_loop_head(generator, &start, &start.names[counter], rounds);
  FOR_EACH (stride, loop.strides) {
    const Name *name = &start.names[stride.cell];
    write_line(generator, "%slet %s = %s;", name->kind == NAME_GHOST_REF ? "ghost " : "", stride.saved,
               cell_phrase(generator, name, PHRASE_READ, ""));
  }
  Exit breaks = {.start = &start, .met = start};
  for (int cell = 0; cell < counter; cell++) {
    FOR_WORLDS (world, start.live) {
      Amount *value = &breaks.met.names[cell].in[world].value;
      *value = amount_replace(*value, counter, amount_constant(rounds));
    }
  }
  Jumps outer = generator->jumps;
  generator->jumps.breaks = &breaks;
  generator->jumps.continues = &loop;
  Model body = start;
  write_statements(generator, &body);
  if (body.live)
    write_end_of_round(generator, &body, &loop);
  generator->jumps = outer;
  write_line(generator, "}");
  model_truncate(&breaks.met, counter);
  model_rejoin(model, &breaks.met);
  return true;
}

bool write_frame(Generator *generator, Model *model) {
  Appetite appetite = ENCLOSED;
  appetite.relends = true;
  Model inside = split_model(generator, model, appetite);
  Text framed = {.arena = generator->arena};
  for (int cell = 0; cell < model->count; cell++) {
    bool is_framed = model->names[cell].kind < NAME_MUTABLE && model->names[cell].duty != DUTY_BORROWED;
    const char *assertion = is_framed ? describe_cell(generator, model, cell) : NULL;
    if (assertion)
      text_format(&framed, "%s%s", framed.length > 0 ? " ** " : "", assertion);
  }
  write_line(generator, "frame %s {", framed.length > 0 ? text_string(&framed) : "emp");
  // The end of a round may need what is framed.
  const Loop *loop = generator->jumps.continues;
  generator->jumps.continues = NULL;
  write_scope(generator, &inside);
  generator->jumps.continues = loop;
  write_line(generator, "}");
  model_rejoin(model, &inside);
  return true;
}
