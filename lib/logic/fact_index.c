// The index is a stack: each fact links the subterms that no earlier fact has, and unlinks them when popped.
#include "logic/fact_index.h"

static IndexEntry *find_entry(const FactIndex *index, Term *term) {
  return term->id < index->entries.count ? &index->entries.items[term->id] : NULL;
}

// The entries must reach as far as `term`, and so as far as its operands.
static void link_term(FactIndex *index, Term *term, uint32_t length) {
  if (find_entry(index, term)->linked_at != 0)
    return;
  find_entry(index, term)->linked_at = length;
  FOR_EACH (operand, term->operands)
    link_term(index, operand, length);
  VECTOR_PUSH(index->arena, index->linked, term);
  FOR_EACH (operand, term->operands) {
    if (term_is_constant(operand))
      continue;
    IndexEntry *entry = find_entry(index, operand);
    VECTOR_PUSH(index->arena, index->uses, ((Use){term, operand, entry->newest_use}));
    entry->newest_use = (UseId)index->uses.count;
  }
}

static void unlink_newest_term(FactIndex *index) {
  Term *term = index->linked.items[--index->linked.count];
  find_entry(index, term)->linked_at = 0;
  while (index->uses.count > 0 && VECTOR_LAST(index->uses).user == term) {
    Use use = index->uses.items[--index->uses.count];
    find_entry(index, use.used)->newest_use = use.older;
  }
}

static void enter_fact(FactIndex *index, Facts *facts) {
  while (index->entries.count <= facts->fact->id)
    VECTOR_PUSH(index->arena, index->entries, (IndexEntry){0});
  if (find_entry(index, facts->fact)->stated_at == 0)
    find_entry(index, facts->fact)->stated_at = facts->length;
  link_term(index, facts->fact, facts->length);
}

static void pop_fact(FactIndex *index) {
  Facts *facts = index->prefixes.items[--index->prefixes.count];
  if (find_entry(index, facts->fact)->stated_at == facts->length)
    find_entry(index, facts->fact)->stated_at = 0;
  while (index->linked.count > 0 && find_entry(index, VECTOR_LAST(index->linked))->linked_at == facts->length)
    unlink_newest_term(index);
}

bool fact_index_has_prefix(const FactIndex *index, Facts *prefix) {
  return !prefix ||
         (prefix->length <= index->prefixes.count && index->prefixes.items[prefix->length - 1] == prefix);
}

void fact_index_move(FactIndex *index, Facts *facts) {
  Facts *shared = facts;
  while (!fact_index_has_prefix(index, shared))
    shared = shared->earlier;
  size_t kept = facts_length(shared);
  while (index->prefixes.count > kept)
    pop_fact(index);
  while (facts && index->prefixes.count < facts->length)
    VECTOR_PUSH(index->arena, index->prefixes, NULL);
  for (; facts != shared; facts = facts->earlier)
    index->prefixes.items[facts->length - 1] = facts;
  for (; kept < index->prefixes.count; kept++)
    enter_fact(index, index->prefixes.items[kept]);
}

uint32_t fact_index_stated_at(const FactIndex *index, Term *fact) {
  const IndexEntry *entry = find_entry(index, fact);
  return entry ? entry->stated_at : 0;
}

// Whether the fact at `length` is the first to mention `term`, a variable that `goal` lacks.
static bool is_new_variable(const FactIndex *index, Term *term, uint32_t length, Term *goal) {
  return term->kind == TERM_VARIABLE && find_entry(index, term)->linked_at == length &&
         !term_mentions(goal, term->variable);
}

// The new variable that `claim` gives a value to, or NULL.
static Term *defined_by(const FactIndex *index, Term *claim, uint32_t length, Term *goal) {
  if (claim->kind != TERM_EQUAL) {
    Term *atom = claim->kind == TERM_NOT ? term_operand(claim, 0) : claim;
    return is_new_variable(index, atom, length, goal) ? atom : NULL;
  }
  FOR_EACH (side, claim->operands)
    if (is_new_variable(index, side, length, goal) &&
        !term_mentions(term_operand(claim, 1 - side_index), side->variable))
      return side;
  return NULL;
}

static bool is_definition(const FactIndex *index, Facts *facts, Term *goal) {
  Term *fact = facts->fact;
  Term *claim = fact->kind == TERM_IMPLIES ? term_operand(fact, 1) : fact;
  uint32_t stated_at = find_entry(index, claim)->stated_at;
  if (stated_at != 0 && stated_at < facts->length)
    return true;
  Term *defined = defined_by(index, claim, facts->length, goal);
  return defined && (claim == fact || !term_mentions(term_operand(fact, 0), defined->variable));
}

bool fact_index_adds_only_definitions(const FactIndex *index, Facts *prefix, Term *goal) {
  for (size_t position = facts_length(prefix); position < index->prefixes.count; position++)
    if (!is_definition(index, index->prefixes.items[position], goal))
      return false;
  return true;
}

UseId fact_index_newest_use(const FactIndex *index, Term *term) {
  const IndexEntry *entry = find_entry(index, term);
  return entry ? entry->newest_use : 0;
}

Use fact_index_use(const FactIndex *index, UseId use) {
  return index->uses.items[use - 1];
}

void fact_index_begin_search(FactIndex *index) {
  index->search++;
}

bool fact_index_visit(FactIndex *index, Term *term) {
  IndexEntry *entry = find_entry(index, term);
  if (!entry || entry->linked_at == 0 || entry->search == index->search)
    return false;
  entry->search = index->search;
  return true;
}
