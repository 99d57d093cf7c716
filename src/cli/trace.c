// --trace: a line for each step, and below it one for each cell that the step changed.
#include "cli/execution.h"

#include <inttypes.h>

void trace_step(void *context, const Machine *machine, const Thread *thread) {
  Execution *execution = context;
  Arena *arena = arena_create();
  NextStep next = thread_next_step(thread);
  Span span = thread_user_span(thread);
  const char *place = sources_locate(arena, execution->sources, span);
  Text action = {.arena = arena};
  text_append(&action, next.kind == NEXT_SILENT ? "compute" : next.name);
  if (next.cell)
    text_format(&action, " %s", cell_show(arena, next.cell));
  if (next.span.file != span.file && next.span.file != 0)
    text_format(&action, ", in %s", sources_locate(arena, execution->sources, next.span));
  console_line(execution->console, "step %" PRIu64 ", thread %" PRIu64 ", %s: %s", machine->steps + 1,
               thread->id, place ? place : "library code", text_string(&action));
  arena_destroy(arena);
}

static const char *describe_change(Arena *arena, const CellChange *change) {
  bool is_array = change->cell->class->kind == CELL_ARRAY;
  if (change->action == ACTION_FREE)
    return "is freed";
  if (change->action == ACTION_ALLOC_ARRAY)
    return arena_format(arena, "is allocated with %s elements", value_show(arena, change->cell->value));
  if (change->action == ACTION_ALLOC)
    return arena_format(arena, "is allocated with %s", value_show(arena, change->after));
  return arena_format(arena, "%sgoes from %s to %s",
                      is_array ? arena_format(arena, "at %zu ", change->index) : "",
                      value_show(arena, change->before), value_show(arena, change->after));
}

void trace_change(void *context, const CellChange *change) {
  Execution *execution = context;
  Arena *arena = arena_create();
  console_line(execution->console, "  %s %s", cell_show(arena, change->cell), describe_change(arena, change));
  arena_destroy(arena);
}
