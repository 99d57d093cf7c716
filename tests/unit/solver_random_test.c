// The simplifier and the quick procedure against Z3, on seeded random terms that Z3 gets unsimplified.
// STEEL_RANDOM_ROUNDS and STEEL_RANDOM_SEED make the run longer or different.
#include "base/text.h"
#include "logic/smt.h"
#include "logic/tables.h"
#include "support/term_reader.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum {
  BUDGET = 2000000,
  DEFAULT_ROUNDS = 1000
};

// Forms are separated by `|`, and `$` with the letter of a sort stands for a term of that sort.
static const struct {
  char sort;
  const char *constants;
  const char *variables;
  const char *operations;
} grammar[] = {
    {'B', "true|false", "a|b|c|a|b|(< x y)|(= x y)|(nil? xs)",
     "(not $B)|(not $B)|(and $B $B)|(or $B $B)|(=> $B $B)|(and $B $B)|(or $B $B)|(= $B $B)|(if $B $B $B)|"
     "(= $I $I)|(= $I $I)|(< $I $I)|(<= $I $I)|(< $I $I)|(= $L $L)|(nil? $L)|(cons? $L)|(= $U $U)|(= $R $R)|"
     "(< $P $P)|(= $P $P)|(= $S $S)|(prefix $S $S)"},
    {'I', "0|1|2|-1|0|1|3|-7|$W", "x|y|x|y|z",
     "(+ $I $I)|(- $I $I)|(+ $I $K)|(- $I $K)|(* $K $I)|(/ $I $K)|(% $I $K)|(if $B $I $I)|(len $S)|(at $S "
     "$I)|"
     "(head $L)|(.x $U)|(.y $U)|(twice $I)|(half $I)|(hidden $I)"},
    // Clauses over few atoms, which need many cases to refute.
    {'C', "", "", "(or $A (or $A $A))|(=> $A $A)|(= $A $A)|(if $A $A $A)|(=> (and $A $A) $A)"},
    {'A', "", "",
     "a|b|(not c)|(not $A)|(not $A)|(= $N $N)|(< $N $N)|(<= $N $N)|(= r q)|(= q null)|(= r null)|(nil? "
     "xs)|(= xs ys)|(= xs (Cons $N ys))|(= u (point $N $N))|(< (perm $N) p)|(< p 1/2)"},
    {'N', "", "",
     "x|y|z|x|y|z|0|1|(+ $N $N)|(* 2 $N)|(* -3 $N)|(% $N 2)|(/ $N 3)|(head xs)|(.x u)|(if $A x y)"},
    {'K', "0|1|2|2|3|-1|-2|5|$W", "2", "-3|4"},
    {'W', "9223372036854775807|-9223372036854775808|4611686018427387904", "4294967296",
     "18446744073709551616"},
    {'P', "0/1|1/1|1/2|-2/3", "p",
     "(+ $P $P)|(- $P $P)|(/ $P 2/1)|(/ $P -3/2)|(/ $P 0/1)|(* 1/3 $P)|(perm $I)"},
    {'L', "Nil|(Cons 1 Nil)", "xs|ys", "(Cons $I $L)|(tail $L)|(if $B $L $L)"},
    {'U', "(point 0 1)", "u|v", "(point $I $I)|(point (.x $U) (.y $U))|(if $B $U $U)"},
    {'R', "null", "r|q", "(if $B $R $R)"},
    {'S', "empty|(seq 1)|(seq 1 2 3)", "s|t",
     "(seq $I $I)|(++ $S $S)|(update $S $I $I)|(slice $S $I $I)|(repeat $I $I)"},
};

static Vocabulary vocabulary;
static Smt *smt;
static unsigned short random_state[3];
static bool is_closed;

static long setting(const char *name, long otherwise) {
  return getenv(name) ? strtol(getenv(name), NULL, 10) : otherwise;
}

static void set_up(void) {
  vocabulary = vocabulary_create();
  smt = smt_create(vocabulary.logic);
  random_state[2] = (unsigned short)setting("STEEL_RANDOM_SEED", 1);
}

static void tear_down(void) {
  smt_destroy(smt);
  logic_destroy(vocabulary.logic);
}

TestSuite(solver_random, .init = set_up, .fini = tear_down);

static long below(long limit) {
  return (nrand48(random_state) >> 8) % limit;
}

static const char *pick_form(const char *forms) {
  const char *picked = forms;
  for (long seen = 2; (forms = strchr(forms, '|')); seen++)
    if (forms++, below(seen) == 0)
      picked = forms;
  return picked;
}

static void write_term(Text *text, char sort, long depth) {
  size_t row = 0;
  while (grammar[row].sort != sort)
    row++;
  const char *leaves =
      is_closed || below(3) == 0 || sort == 'K' ? grammar[row].constants : grammar[row].variables;
  const char *form = pick_form(!*leaves || (depth > 0 && below(5) > 0) ? grammar[row].operations : leaves);
  for (; *form && *form != '|'; form++) {
    if (*form == '$')
      write_term(text, *++form, depth - 1);
    else
      text_append_bytes(text, form, 1);
  }
}

static const char *random_text(char sort, long depth) {
  Text text = {.arena = logic_arena(vocabulary.logic)};
  write_term(&text, sort, depth);
  return text_string(&text);
}

static Term *read_as(const char *text, bool is_literal) {
  vocabulary.is_literal = is_literal;
  return read_term(&vocabulary, text);
}

static void z3_must_agree(Term *claim, const char *text) {
  Verdict verdict = smt_prove(smt, (Viewpoint){0, NO_HORIZON}, NULL, claim, BUDGET);
  cr_expect_neq(verdict, VERDICT_UNPROVED, "Z3 does not confirm %s", text);
}

// Simplifies from the leaves up, has Z3 confirm each step, and counts the steps.
static Term *simplify_with_checks(Term *written, long *steps) {
  Logic *logic = vocabulary.logic;
  struct Term shape = *written;
  shape.operands = (Terms){0};
  FOR_EACH (operand, written->operands)
    VECTOR_PUSH(logic_arena(logic), shape.operands, simplify_with_checks(operand, steps));
  Term *before = term_intern(logic, &shape);
  Term *after = term_build(logic, &shape);
  if (before != after) {
    ++*steps;
    Term equation = {
        .kind = TERM_EQUAL, .type = type_basic(logic, TYPE_BOOL), .operands = TERMS(before, after)};
    Term *claim = term_intern(logic, &equation);
    z3_must_agree(claim, term_show(logic_arena(logic), claim));
  }
  return after;
}

Test(solver_random, simplifying_keeps_the_value) {
  long rounds = setting("STEEL_RANDOM_ROUNDS", DEFAULT_ROUNDS);
  long steps = 0;
  for (long round = 0; round < rounds; round++) {
    is_closed = below(4) == 0;
    simplify_with_checks(read_as(random_text("BBBIIPLUS"[below(9)], 1 + below(4)), true), &steps);
  }
  cr_expect_gt(steps, rounds / 2);
}

// Facts are added until the goal follows, so that most proofs need the last of them and some others.
static void check_quick_proofs(char sort, int most_facts, long rounds) {
  long proved = 0;
  Logic *logic = vocabulary.logic;
  Solver *solver = solver_create(logic, 0);
  for (long round = 0; round < rounds; round++) {
    const char *claim = random_text(sort, 1 + below(3));
    Term *goal = read_as(claim, false);
    Facts *facts = NULL;
    for (int count = 0; count < most_facts && goal->kind != TERM_BOOLEAN; count++) {
      const char *text = random_text(sort, 1 + below(3));
      Term *fact = read_as(text, false);
      if (fact->kind == TERM_BOOLEAN)
        continue;
      facts = facts_add(logic, facts, fact);
      claim = arena_format(logic_arena(logic), "(=> %s %s)", text, claim);
      if (solver_prove(solver, facts, goal, EFFORT_QUICK) == VERDICT_PROVED) {
        z3_must_agree(read_as(claim, true), claim);
        proved++;
        break;
      }
    }
  }
  cr_expect_gt(proved, rounds / 5);
  solver_destroy(solver);
}

Test(solver_random, what_is_proved_quickly_is_true) {
  check_quick_proofs('B', 12, setting("STEEL_RANDOM_ROUNDS", DEFAULT_ROUNDS));
}

Test(solver_random, what_is_proved_by_many_cases_is_true) {
  check_quick_proofs('C', 40, setting("STEEL_RANDOM_ROUNDS", DEFAULT_ROUNDS) / 3);
}
