// Questions about whole trees and terms, whose answers decide what the compiler can leave out.
#pragma once

#include "run/code.h"

bool program_has_pcm_cells(const Program *program);

// Whether a concrete action or call is anywhere in it.
bool tree_may_act(const Ctree *tree);

// Whether the assertion owns nothing and its claim would tell nothing.
bool assertion_is_pure(Term *assertion);

// Whether a ghost call can be skipped: it changes nothing, gives nothing, and all that it says was proved.
bool call_is_lemma(Image *image, const Ctree *call);

// The body of a small function at the arguments of this call, or else the term itself.
Term *term_expanded(Image *image, Term *term);

// Whether evaluating the term can take longer than its size.
bool term_is_costly(Image *image, Term *term);

// Whether the term stands for an assertion or a function, so that its value is a closure over its variables.
bool term_is_suspended(Term *term);
