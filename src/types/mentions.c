// Collecting mentions, Tarjan's algorithm with an explicit stack, and fixed points over the graph.
#include "types/mentions.h"

#include "types/usage.h"
#include "types/walk.h"

typedef struct {
  Walker walker;
  MentionKind kind;
} Collector;

void add_mention(Checker *checker, const Declaration *target, MentionKind kind) {
  if (target->module != checker->module)
    return;
  Summary *user = checker->current;
  Summary *summary = summary_of(checker, target);
  bool is_repeated = summary->users.count > 0 && VECTOR_LAST(summary->users) == user;
  if (!is_repeated) {
    VECTOR_PUSH(checker->arena, summary->users, user);
    summary->mention_kinds = 0;
  }
  if (!(summary->mention_kinds & 1u << kind))
    VECTOR_PUSH(checker->arena, user->mentions, ((Mention){summary, kind}));
  summary->mention_kinds |= 1u << kind;
}

static void mention_type(Checker *checker, SourceType *type) {
  type = source_type_resolve(type);
  if (type->declaration)
    add_mention(checker, type->declaration, MENTION_TYPE);
  FOR_EACH (argument, type->arguments)
    mention_type(checker, argument);
}

static void mention_instance(Collector *collector, SourceType *type);

// Whoever is given a PCM may use all of it, its laws included.
static void mention_bounds(Collector *collector, const Declaration *declaration, SourceTypes arguments) {
  FOR_EACH (generic, declaration->generics)
    if (generic->is_pcm)
      mention_instance(collector, arguments.items[generic_index]);
}

static void mention_instance(Collector *collector, SourceType *type) {
  type = source_type_resolve(type);
  if (type->kind != SOURCE_DATA || !type->declaration->pcm)
    return;
  add_mention(collector->walker.checker, type->declaration->pcm, collector->kind);
  mention_bounds(collector, type->declaration->pcm, type->arguments);
}

static void collect_expr(Walker *walker, Expr *expr) {
  Collector *collector = (Collector *)walker;
  Checker *checker = walker->checker;
  mention_type(checker, expr->type);
  FOR_EACH (argument, expr->type_arguments)
    mention_type(checker, argument);
  Application callee = application_of(expr);
  if (callee.declaration) {
    add_mention(checker, callee.declaration, collector->kind);
    mention_bounds(collector, callee.declaration, callee.arguments);
  } else if (pcm_operated_on(expr)) {
    mention_instance(collector, pcm_operated_on(expr));
  }
  walk_expr_parts(walker, expr);
}

static void collect_local(Walker *walker, Local *local, LocalRole role) {
  (void)role;
  mention_type(walker->checker, local->type);
}

static void collect_step(Walker *walker, ProtocolStep *step) {
  Collector *collector = (Collector *)walker;
  ProtocolStep without_payload = *step;
  without_payload.payload = NULL;
  walk_step_parts(walker, &without_payload);
  collector->kind = MENTION_PAYLOAD;
  walk_expr(walker, step->payload);
  collector->kind = MENTION_USE;
}

static void collect_mentions(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  Collector collector = {
      {.checker = checker, .expr = collect_expr, .local = collect_local, .step = collect_step}, MENTION_USE};
  (is_rejected(checker->current) ? walk_heading : walk_declaration)(&collector.walker, declaration);
  if (declaration->type)
    mention_type(checker, declaration->type);
  FOR_EACH (variant, declaration->variants)
    FOR_EACH (type, variant->types)
      mention_type(checker, type);
  FOR_EACH (member, declaration->members)
    add_mention(checker, member, MENTION_USE);
}

typedef struct {
  uint32_t order; // In which it was reached, from 1.
  uint32_t lowest;
  size_t next_mention;
  bool is_open; // Reached, and in no component yet.
  bool mentions_itself;
} Visit;

typedef struct {
  Checker *checker;
  bool (*follows)(Mention mention);
  Visit *visits; // By `position`.
  uint32_t visit_count;
  Summaries path;
  Summaries open;
  Components components;
} Search;

static void enter(Search *search, Summary *summary) {
  search->visit_count++;
  search->visits[summary->position] =
      (Visit){.order = search->visit_count, .lowest = search->visit_count, .is_open = true};
  VECTOR_PUSH(search->checker->arena, search->path, summary);
  VECTOR_PUSH(search->checker->arena, search->open, summary);
}

static void lower_to(Visit *visit, uint32_t order) {
  visit->lowest = order < visit->lowest ? order : visit->lowest;
}

static void leave(Search *search) {
  Summary *summary = search->path.items[--search->path.count];
  Visit *visit = &search->visits[summary->position];
  if (visit->lowest < visit->order) {
    lower_to(&search->visits[VECTOR_LAST(search->path)->position], visit->lowest);
    return;
  }
  size_t start = search->open.count - 1;
  while (search->open.items[start] != summary)
    start--;
  Component component = {.is_cyclic = visit->mentions_itself || start + 1 < search->open.count};
  for (size_t i = start; i < search->open.count; i++) {
    search->visits[search->open.items[i]->position].is_open = false;
    VECTOR_PUSH(search->checker->arena, component.members, search->open.items[i]);
  }
  search->open.count = start;
  VECTOR_PUSH(search->checker->arena, search->components, component);
}

static void advance(Search *search) {
  Summary *summary = VECTOR_LAST(search->path);
  Visit *visit = &search->visits[summary->position];
  if (visit->next_mention == summary->mentions.count) {
    leave(search);
    return;
  }
  Mention mention = summary->mentions.items[visit->next_mention++];
  if (!search->follows(mention))
    return;
  const Visit *target = &search->visits[mention.target->position];
  visit->mentions_itself |= mention.target == summary;
  if (target->order == 0)
    enter(search, mention.target);
  else if (target->is_open)
    lower_to(visit, target->order);
}

Components find_components(Checker *checker, bool (*follows)(Mention mention)) {
  Search search = {.checker = checker,
                   .follows = follows,
                   .visits = ARENA_ARRAY(checker->arena, Visit, checker->declared.count + 1)};
  FOR_EACH (summary, checker->declared)
    summary->position = (uint32_t)summary_index;
  FOR_EACH (root, checker->declared) {
    if (search.visits[root->position].order == 0)
      enter(&search, root);
    while (search.path.count > 0)
      advance(&search);
  }
  return search.components;
}

static bool is_use(Mention mention) {
  return mention.kind == MENTION_USE || mention.kind == MENTION_PAYLOAD;
}

// A plain `fn` may diverge, so a cycle through one means nothing.
static bool is_dependence(Mention mention) {
  const Declaration *target = mention.target->declaration;
  return mention.kind == MENTION_USE && !(is_procedure(target) && target->signature->kind == FUNCTION_PLAIN);
}

// A proof knows only earlier components. So PCMs come as early as they can, and code after all of the logic.
static int rank_of(const Declaration *declaration) {
  if (declaration->kind == DECLARATION_PCM)
    return 0;
  return declaration->signature && !is_procedure(declaration) ? 1 : 2;
}

static void sort_by_rank(Checker *checker) {
  Summaries sorted = {0};
  for (int rank = 0; rank <= 2; rank++)
    FOR_EACH (summary, checker->declared)
      if (rank_of(summary->declaration) == rank)
        VECTOR_PUSH(checker->arena, sorted, summary);
  checker->declared = sorted;
}

// The order is that of the cycles, which also respects the mentions within a component.
static void find_cycles(Checker *checker) {
  Components components = find_components(checker, is_dependence);
  checker->declared.count = 0;
  FOR_EACH (component, components)
    FOR_EACH (member, component.members) {
      member->cycle = component.is_cyclic ? &components.items[component_index].members : NULL;
      VECTOR_PUSH(checker->arena, checker->declared, member);
    }
}

void analyse_mentions(Checker *checker) {
  FOR_EACH (summary, checker->declared) {
    checker->current = summary;
    collect_mentions(checker);
  }
  sort_by_rank(checker);
  Components components = find_components(checker, is_use);
  checker->declared.count = 0;
  FOR_EACH (component, components) {
    FOR_EACH (member, component.members) {
      member->declaration->component = checker->component_count;
      member->declaration->is_recursive = component.is_cyclic;
      member->component_size = component.members.count;
      VECTOR_PUSH(checker->arena, checker->declared, member);
    }
    checker->component_count++;
  }
  find_cycles(checker);
}

static void settle_part(Checker *checker, bool (*rule)(Checker *checker), bool takes_procedures) {
  Summaries queue = {0};
  FOR_EACH (summary, checker->declared)
    if (is_procedure(summary->declaration) == takes_procedures)
      VECTOR_PUSH(checker->arena, queue, summary);
  FOR_EACH (summary, queue) {
    checker->current = summary;
    summary->is_queued = false;
    if (is_rejected(summary) || !rule(checker))
      continue;
    FOR_EACH (user, summary->users)
      if (!user->is_queued) {
        user->is_queued = true;
        VECTOR_PUSH(checker->arena, queue, user);
      }
  }
}

// The logic is settled first, so that code is never judged by what is only half known about a pure function.
void settle_rule(Checker *checker, bool (*rule)(Checker *checker)) {
  FOR_EACH (summary, checker->declared)
    summary->is_queued = true;
  settle_part(checker, rule, false);
  settle_part(checker, rule, true);
}

bool is_on_current_cycle(const Checker *checker, const Declaration *declaration) {
  return checker->current->cycle && summary_of(checker, declaration)->cycle == checker->current->cycle;
}

typedef struct {
  Walker walker;
  const Expr *found;
} MentionSearch;

static void seek_recursion(Walker *walker, Expr *expr) {
  MentionSearch *search = (MentionSearch *)walker;
  const Declaration *callee = application_of(expr).declaration;
  if (!search->found && callee && is_on_current_cycle(walker->checker, callee))
    search->found = expr;
  walk_expr_parts(walker, expr);
}

const Expr *find_recursive_mention(Checker *checker, Expr *expr) {
  MentionSearch search = {.walker = {.checker = checker, .expr = seek_recursion}};
  walk_expr(&search.walker, expr);
  return search.found;
}
