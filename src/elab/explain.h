// What the explain*.c files share, which turn a failed proof into a diagnostic.
#pragma once

#include "elab/body.h"

typedef struct {
  Body *body;
  Failure failure;
  Goal goal;
  Need need;
  Glossary *glossary;
  const Written *conjunct; // The one that failed, if it is known.
  Span conjunct_span;      // Where that is, or something around it.
  Diagnostic *error;
  const char *help;        // Or NULL.
  bool needs_induction;    // The predicate that is needed was unfolded again and again, to no avail.
  bool speaks_of_protocol; // The library's contract, through which the protocol was met, would only distract.
} Report;

#define INDUCTION_HELP "if it does follow, prove it by induction, in a `ghost fn` that calls itself"

#define OUTWARD_BINDING_HELP                                                                                 \
  "a `?x` inside `inv` or `protects` is bound outside it, to one value for ever; for a value that changes, " \
  "write `exists x: T :: ...` inside"

// explain.c

Glossary *glossary_here(Body *body);
void set_help(Report *report, const char *format, ...) PRINTF_LIKE(2);

// Adds the last remarks: what the names mean, and the help.
void finish_report(Report *report);

// What is known in the case that failed, and whether something plainly follows from that.
Facts *facts_of_case(const Report *report);
bool holds_in_case(const Report *report, Term *fact, Effort effort);

// The goal that was met at `span`, or NULL.
const Need *need_met_at(const Body *body, Span span);

// Whether it is a call of that function of the standard library.
bool calls_library(const Need *need, const char *function);

// explain_conjunct.c

// The prover tries to fold a recursive predicate that it does not find, and fails somewhere inside. If that
// attempt had nothing to work with, or went on and on, this makes the failure one of the predicate itself.
void blame_predicate(Report *report);

// Sets `conjunct` and `conjunct_span`.
void find_conjunct(Report *report);

// What a part of the failed conjunct stood for in the proof, or NULL if that is not known.
Term *instance_of(const Report *report, Term *written);

// The outermost conjunct that the failure is in, as it is declared, or NULL.
Term *declared_conjunct(const Report *report);

// The predicate whose definition the failed conjunct is in, or NULL.
Term *innermost_predicate(const Report *report);

// explain_fact.c

void explain_fact(Report *report);
void explain_value(Report *report);

// Suggests where the knowledge that is lacking about the goal's variables would have to come from.
void suggest_knowledge(Report *report, Term *goal);

// Whether each variable is a parameter of the function in hand, and still goes by its name.
bool is_about_parameters(const Report *report, Term *term);

// explain_resource.c

void explain_resource(Report *report);

// explain_owned.c

// Whether two atoms are about the same cell or object, whatever they say of it.
bool have_same_subject(Term *needed, Term *other);

// Whether such an atom is somewhere in the assertion, or in the first few levels of its predicates.
bool includes_subject(Body *body, Term *assertion, Term *needed);

// The case in which the very thing is owned before the goal takes anything; NULL if there is none.
Term *case_of_owning(Body *body, Term *needed);

// Something owned, such as `protects(l, A)` or `inv(i, A)`, that has such an atom in its keeping; or NULL.
Term *find_keeper(Body *body, Term *needed);

// Whether it is a call of that predicate of the standard library.
bool is_library_predicate(const Body *body, Term *assertion, const char *name);

// The atom with `_` for its value, if it is a `|->`.
Term *without_value(Body *body, Term *atom);

// Adds the remark "owned here".
void explain_owned(Report *report);
