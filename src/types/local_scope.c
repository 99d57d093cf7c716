// The locals that are in scope during inference.
#include "types/inference.h"
#include "types/shapes.h"

#include <string.h>

void bind_local(Inference *inference, Local *local) {
  Binding *binding = ARENA_NEW(inference->arena, Binding);
  *binding = (Binding){local, find_binding(inference, local->name), inference->trail.count};
  map_put(inference->arena, &inference->bindings, pointer_key(local->name), binding);
  VECTOR_PUSH(inference->arena, inference->trail, binding);
}

void close_scope(Inference *inference, size_t mark, Span extent) {
  while (inference->trail.count > mark) {
    Binding *binding = inference->trail.items[--inference->trail.count];
    map_put(inference->arena, &inference->bindings, pointer_key(binding->local->name), binding->shadowed);
    uint32_t *end = &inference->checker->scope_ends.items[binding->local->id];
    *end = extent.end > *end ? extent.end : *end;
  }
}

Binding *find_binding(const Inference *inference, const char *name) {
  return map_get(&inference->bindings, pointer_key(name));
}

Local *fresh_local(Inference *inference, const char *name, Span span, SourceType *type) {
  Local *local = ARENA_NEW(inference->arena, Local);
  *local = (Local){.name = name, .span = span};
  declare_local(inference->checker, local, type);
  return local;
}

// One misspelt or missing declaration is one mistake, however often the name is used.
static bool was_reported(Inference *inference, Path path) {
  Checker *checker = inference->checker;
  const char *whole =
      arena_format(inference->arena, "%s.%s", path.qualifier ? path.qualifier : "", path.name);
  uint64_t key = pointer_key(intern(checker->names, whole));
  bool is_repeated = map_get(&inference->unknown_names, key) == checker->current;
  map_put(inference->arena, &inference->unknown_names, key, checker->current);
  return is_repeated;
}

void reject_unknown_value(Inference *inference, Path path, const char *noun) {
  Checker *checker = inference->checker;
  if (was_reported(inference, path))
    return;
  if (!path.qualifier && strcmp(path.name, "result") == 0) {
    REJECT(checker, CODE_NAME, path.span, "`result` has a meaning only in `ensures`");
    return;
  }
  Entity *type = peek_entity(checker, SPACE_TYPES, path);
  if (type && !peek_entity(checker, SPACE_VALUES, path)) {
    REJECT(checker, CODE_NAME, path.span, "`%s` is a type, not a value", path.name);
    return;
  }
  Suggestion suggestion = {.written = path.name};
  if (may_suggest(checker)) {
    for (size_t i = inference->trail.count; i-- > 0;)
      consider_name(&suggestion, inference->trail.items[i]->local->name);
    consider_builtins(&suggestion);
  }
  reject_unknown_name(checker, SPACE_VALUES, path, noun, suggestion);
}
