// What the compiler knows of a term from where it stands. Joined branches leave proofs full of conditionals
// on the branch's own condition, and inside an arm those need no test.
#include "run/compiler.h"
#include "run/survey.h"

// Only this many stretches are searched, and terms this deep, so that each question takes constant time.
enum {
  STRETCH_SEARCH_LIMIT = 12,
  TERM_SEARCH_DEPTH = 4,
};

static Term *reduce(Compiler *compiler, Term *term, unsigned depth);

// A subroutine runs from many places, so the arms around its first use say nothing.
static Value truth_in_arm(const Compiler *compiler, Term *term) {
  const Stretch *stretch = compiler->stretch;
  for (size_t count = 0;
       stretch && stretch->subroutine == compiler->stretch->subroutine && count < STRETCH_SEARCH_LIMIT;
       count++) {
    if (stretch->condition == term)
      return value_boolean(stretch->truth);
    stretch = stretch->outer;
  }
  return VALUE_UNKNOWN;
}

static Term *reduced_operand(Compiler *compiler, Term *term, size_t index, unsigned depth) {
  return reduce(compiler, term_operand(term, index), depth + 1);
}

// The left side is what guards the right, so only it may be dropped for being known.
static Term *reduce_connective(Compiler *compiler, Term *term, unsigned depth) {
  Term *left = reduced_operand(compiler, term, 0, depth);
  if (left->kind != TERM_BOOLEAN)
    return term;
  if (left->boolean == (term->kind == TERM_OR))
    return term_boolean(compiler->logic, term->kind != TERM_AND);
  return reduced_operand(compiler, term, 1, depth);
}

static Term *reduce(Compiler *compiler, Term *term, unsigned depth) {
  Value truth = truth_in_arm(compiler, term);
  if (!value_is_unknown(truth))
    return term_boolean(compiler->logic, value_is_true(truth));
  if (depth >= TERM_SEARCH_DEPTH || term->type->kind == TYPE_SLPROP)
    return term;
  Term *first = NULL;
  switch (term->kind) {
  case TERM_NOT:
    first = reduced_operand(compiler, term, 0, depth);
    return first->kind == TERM_BOOLEAN ? term_boolean(compiler->logic, !first->boolean) : term;
  case TERM_IF:
    first = reduced_operand(compiler, term, 0, depth);
    return first->kind == TERM_BOOLEAN ? reduced_operand(compiler, term, first->boolean ? 1 : 2, depth)
                                       : term;
  case TERM_AND:
  case TERM_OR:
  case TERM_IMPLIES:
    return reduce_connective(compiler, term, depth);
  case TERM_EQUAL:
    first = reduced_operand(compiler, term, 0, depth);
    return first == reduced_operand(compiler, term, 1, depth) ? term_boolean(compiler->logic, true) : term;
  default:
    return term;
  }
}

Term *reduce_term(Compiler *compiler, Term *term) {
  Term *reduced = reduce(compiler, term, 0);
  Term *expanded = term_expanded(compiler->image, reduced);
  return expanded == reduced ? reduced : reduce_term(compiler, expanded);
}
