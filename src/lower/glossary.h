// The names that one diagnostic uses for values. A value that a variable of the program holds is called by
// that variable. Any other is called after where it came from, and no two share a name.
#pragma once

#include "lower/written.h"

typedef struct Glossary Glossary;

// `definitions`, which may be NULL, is applied to whatever is shown. `cells` are the `|->` that are owned.
Glossary *glossary_create(const Scope *scope, const Substitution *definitions, Terms cells);

Lowering *glossary_lowering(const Glossary *glossary);
Term *glossary_resolve(const Glossary *glossary, Term *term);

const char *say(Glossary *glossary, Term *term);

// For what is only background: a name that its author chose is not explained for the sake of this.
const char *say_aside(Glossary *glossary, Term *term);

// The source text of an expression if it is short, or else its term.
const char *say_written(Glossary *glossary, const Written *written);

// "`n` is `7` and `!r` is `0`", for those expressions whose value reads differently; NULL if none does.
// `values` is parallel to `expressions`, and has NULL for a value that is not known.
const char *say_values(Glossary *glossary, WrittenList expressions, Terms values);

// Adds a remark on what the names mean that have been used and are not the program's.
void explain_names(Glossary *glossary, Diagnostic *diagnostic);
