// Interning continuations, and finding the variables that each one uses.
#include "lower/continuation.h"

// The locals that a piece of syntax mentions, and those that it declares. Each maps an id to its Local.
typedef struct {
  Arena *arena;
  Trie *used;
  Trie *declared;
} Usage;

static void note_declared(Usage *usage, const Local *local) {
  usage->declared = trie_put(usage->arena, usage->declared, local->id, local);
}

static void scan_pattern(Usage *usage, const Pattern *pattern) {
  if (!pattern)
    return;
  if (pattern->kind == PATTERN_VARIABLE)
    note_declared(usage, pattern->local);
  FOR_EACH (part, pattern->parts)
    scan_pattern(usage, part);
}

static void scan_expr(Usage *usage, const Expr *expr) {
  if (!expr)
    return;
  if (expr->kind == EXPR_LOCAL)
    usage->used = trie_put(usage->arena, usage->used, expr->local->id, expr->local);
  else if (expr->kind == EXPR_BINDER)
    note_declared(usage, expr->local);
  else if (expr->kind == EXPR_CALL_VALUE)
    scan_expr(usage, expr->callee);
  FOR_EACH (binder, expr->binders)
    note_declared(usage, binder);
  FOR_EACH (pattern, expr->patterns)
    scan_pattern(usage, pattern);
  FOR_EACH (statement, expr->statements) {
    scan_pattern(usage, statement->pattern);
    scan_expr(usage, statement->value);
  }
  FOR_EACH (operand, expr->operands)
    scan_expr(usage, operand);
}

static void scan_step(Usage *usage, const ProtocolStep *step) {
  scan_pattern(usage, step->pattern);
  scan_expr(usage, step->value);
  scan_expr(usage, step->payload);
  FOR_EACH (pattern, step->patterns)
    scan_pattern(usage, pattern);
  FOR_EACH (block, step->blocks)
    FOR_EACH (inner, block)
      scan_step(usage, inner);
}

// What is live before the scanned syntax, given what is live after it.
static Trie *live_before(const Usage *usage, const Activation *activation, Trie *live) {
  Arena *arena = usage->arena;
  TrieEntries declared = trie_entries(arena, usage->declared);
  FOR_EACH (entry, declared)
    live = trie_put(arena, live, entry.key, NULL);
  TrieEntries used = trie_difference(arena, usage->used, usage->declared);
  FOR_EACH (entry, used) {
    LiveVariable variable = {entry.value, activation};
    live = trie_put(arena, live, entry.key, arena_copy(arena, &variable, sizeof variable));
  }
  return live;
}

static Trie *find_live(Arena *arena, const Continuation *continuation) {
  const ProtocolStep *step = continuation->step;
  Usage usage = {.arena = arena};
  if (continuation->resumption == RESUME_CALL)
    scan_pattern(&usage, step->pattern);
  else
    scan_step(&usage, step);
  Trie *live =
      live_before(&usage, continuation->activation, continuation->next ? continuation->next->live : NULL);
  if (continuation->resumption != RESUME_LOOP)
    return live;
  // The condition also sees the variables of the round that has just ended.
  Usage condition = {.arena = arena};
  scan_expr(&condition, step->value);
  return live_before(&condition, continuation->activation, live);
}

static uint64_t intern_key(Continuations *table, uintptr_t tag, const void *first, const void *second,
                           const void *third) {
  uintptr_t words[] = {tag, (uintptr_t)first, (uintptr_t)second, (uintptr_t)third};
  return pointer_key(intern_bytes(&table->keys, (const char *)words, sizeof words));
}

const Activation *activate_protocol(Continuations *table, const Declaration *protocol, Types type_arguments) {
  Lowering *lowering = table->lowering;
  Type *signature = type_arguments.count ? type_apply(lowering->logic, TYPE_FUNCTION, type_arguments) : NULL;
  uint64_t key = intern_key(table, UINTPTR_MAX, protocol, signature, NULL);
  Activation *activation = map_get(&table->entries, key);
  if (!activation) {
    activation = arena_copy(lowering->arena, &(Activation){protocol, type_arguments}, sizeof(Activation));
    map_put(lowering->arena, &table->entries, key, activation);
  }
  return activation;
}

Continuation *after_return(Continuation *continuation) {
  while (continuation && continuation->resumption != RESUME_CALL)
    continuation = continuation->next;
  return continuation;
}

Continuation *continue_with(Continuations *table, Resumption resumption, const ProtocolStep *step,
                            const Activation *activation, Continuation *next) {
  Arena *arena = table->lowering->arena;
  if (step->kind == PROTOCOL_RETURN)
    next = after_return(next);
  uint64_t key = intern_key(table, resumption, step, activation, next);
  Continuation *continuation = map_get(&table->entries, key);
  if (continuation)
    return continuation;
  continuation = ARENA_NEW(arena, Continuation);
  *continuation =
      (Continuation){.resumption = resumption, .step = step, .activation = activation, .next = next};
  continuation->outermost = next ? next->outermost : activation;
  continuation->live = find_live(arena, continuation);
  map_put(arena, &table->entries, key, continuation);
  return continuation;
}

Continuation *continue_with_block(Continuations *table, ProtocolSteps block, const Activation *activation,
                                  Continuation *next) {
  for (size_t index = block.count; index-- > 0;)
    next = continue_with(table, RESUME_STEP, block.items[index], activation, next);
  return next;
}
