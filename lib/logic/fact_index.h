// The facts of the last question, with a link from each of their subterms up to the terms that use it.
// Moving to another list costs what differs between the two. Private to lib/logic.
#pragma once

#include "logic/solver.h"

// A position in the list of one term's users, newest first. 0 is the end.
typedef uint32_t UseId;

typedef struct {
  Term *user;
  Term *used;
  UseId older;
} Use;

typedef struct {
  UseId newest_use;
  uint32_t stated_at; // The length of the list that first ends in this very term; 0 if none does.
  uint32_t linked_at; // The length of the list that first mentioned it; 0 if none does.
  uint64_t search;    // The last search that visited it.
} IndexEntry;

// Start one as `FactIndex index = {.arena = arena};`.
typedef struct {
  Arena *arena;
  VECTOR(Facts *) prefixes;   // Of the current list, by length minus one.
  VECTOR(IndexEntry) entries; // By term id.
  VECTOR(Use) uses;
  Terms linked; // In the order of `linked_at`.
  uint64_t search;
} FactIndex;

void fact_index_move(FactIndex *index, Facts *facts);
bool fact_index_has_prefix(const FactIndex *index, Facts *prefix);

// The length of the shortest prefix that states this very fact, or 0 if none does.
uint32_t fact_index_stated_at(const FactIndex *index, Term *fact);

static inline bool fact_index_states(const FactIndex *index, Term *fact) {
  return fact_index_stated_at(index, fact) != 0;
}

// Whether each fact after `prefix` restates an earlier one, or only gives a value to a variable that neither
// the earlier ones nor `goal` mention. Such facts cannot make `goal` follow.
bool fact_index_adds_only_definitions(const FactIndex *index, Facts *prefix, Term *goal);

// Constants have no uses, since sharing one does not make two facts bear on each other.
UseId fact_index_newest_use(const FactIndex *index, Term *term);
Use fact_index_use(const FactIndex *index, UseId use);

// A search visits each term of the facts once: only the first visit gives true.
void fact_index_begin_search(FactIndex *index);
bool fact_index_visit(FactIndex *index, Term *term);

// A literal, or a constructor without variables.
static inline bool term_is_constant(Term *term) {
  return term_is_literal(term) || (term->kind == TERM_CONSTRUCT && !term->has_variables);
}
