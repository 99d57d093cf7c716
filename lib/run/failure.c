// Failures as data, placed where the user can act on them.
#include "run/runner.h"

Arena *message_arena(Runner *runner) {
  if (!runner->messages)
    runner->messages = arena_create();
  return runner->messages;
}

const char *show_value(Runner *runner, Value value) {
  return value_show(message_arena(runner), value);
}

const char *show_cell(Runner *runner, const Cell *cell) {
  return cell_show(message_arena(runner), cell);
}

static Span span_of(const Activation *activation) {
  return activation->at->site->span;
}

static Span user_span_from(const Thread *thread, const Activation *innermost) {
  for (const Activation *start = innermost; thread;
       thread = thread->parent, start = thread ? thread->top : NULL)
    for (const Activation *activation = start; activation; activation = activation->caller)
      if (!activation->code->is_library)
        return span_of(activation);
  return innermost ? span_of(innermost) : (Span){0};
}

Span thread_user_span(const Thread *thread) {
  return user_span_from(thread, thread->top);
}

// A trusted procedure is one step, so it is its call that fails.
static const Activation *failing_activation(const Runner *runner) {
  const Activation *failing = runner->thread->top;
  for (const Activation *activation = failing; activation; activation = activation->caller) {
    const Procedure *procedure = activation->code->procedure;
    if (procedure && procedure->is_trusted && activation->caller)
      failing = activation->caller;
    else if (procedure && procedure->contract.effect == EFFECT_ANY)
      break;
  }
  return failing;
}

void runner_note(Runner *runner, Span span, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  FailureNote added = {span, arena_format_list(message_arena(runner), format, arguments)};
  va_end(arguments);
  VECTOR_PUSH(message_arena(runner), runner->machine.failure.notes, added);
}

bool runner_fail(Runner *runner, FailureKind kind, const Cell *cell, const char *format, ...) {
  Machine *machine = &runner->machine;
  const Activation *failing = failing_activation(runner);
  va_list arguments;
  va_start(arguments, format);
  machine->status = MACHINE_FAILED;
  machine->failure = (Failure){.kind = kind,
                               .message = arena_format_list(message_arena(runner), format, arguments),
                               .user_span = user_span_from(runner->thread, failing),
                               .thread = runner->thread->id,
                               .step = machine->steps,
                               .cell = cell};
  va_end(arguments);
  bool has_place = failing && span_of(failing).file != 0;
  machine->failure.span = has_place ? span_of(failing) : machine->failure.user_span;
  if (cell && (kind == FAILURE_FRAME || kind == FAILURE_OWNERSHIP))
    note_owners(runner);
  if (cell)
    runner_note(runner, cell->class->span, "%s was made here", show_cell(runner, cell));
  return false;
}

bool fail_false_condition(Runner *runner, FailureKind kind, const char *purpose) {
  return runner_fail(runner, kind, NULL, "a condition is false, but is needed for %s", purpose);
}
