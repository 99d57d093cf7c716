// The simplifier and the quick procedure against Z3, on seeded random terms that Z3 gets unsimplified.
// STEEL_RANDOM_ROUNDS and STEEL_RANDOM_SEED make the run longer or different.
#include "base/text.h"
#include "logic/ranges.h"
#include "logic/smt.h"
#include "logic/tables.h"
#include "support/prefix_terms.h"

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
    {'B', "true|false", "c1|c2|c|c1|c2|(< i j)|(= i j)|(is Nil l)",
     "(not $B)|(not $B)|(and $B $B)|(or $B $B)|(=> $B $B)|(and $B $B)|(or $B $B)|(= $B $B)|"
     "(if $B $B $B)|(= $I $I)|(= $I $I)|(< $I $I)|(<= $I $I)|(< $I $I)|(= $L $L)|(is Nil $L)|"
     "(is Cons $L)|(= $U $U)|(= $R $R)|(< $P $P)|(= $P $P)|(= $S $S)|(is_prefix $S $S)"},
    {'I', "0|1|2|-1|0|1|3|-7|$W", "i|j|i|j|i2",
     "(+ $I $I)|(- $I $I)|(+ $I $K)|(- $I $K)|(* $K $I)|(/ $I $K)|(% $I $K)|(if $B $I $I)|(len $S)|"
     "(at $S $I)|(field Cons 0 $L)|(field point 0 $U)|(field point 1 $U)|(twice $I)|(half $I)|"
     "(hidden $I)"},
    // Clauses over few atoms, which need many cases to refute.
    {'C', "", "", "(or $A (or $A $A))|(=> $A $A)|(= $A $A)|(if $A $A $A)|(=> (and $A $A) $A)"},
    {'A', "", "",
     "c1|c2|(not c)|(not $A)|(not $A)|(= $N $N)|(< $N $N)|(<= $N $N)|(= r r2)|(= r2 null)|(= r null)|"
     "(is Nil l)|(= l l2)|(= l (Cons $N l2))|(= d (point $N $N))|(< (to_perm $N) p)|(< p 1/2)"},
    {'N', "", "",
     "i|j|i2|i|j|i2|0|1|(+ $N $N)|(* 2 $N)|(* -3 $N)|(% $N 2)|(/ $N 3)|(field Cons 0 l)|"
     "(field point 0 d)|(if $A i j)"},
    {'K', "0|1|2|2|3|-1|-2|5|$W", "2", "-3|4"},
    {'W', "9223372036854775807|-9223372036854775808|4611686018427387904", "4294967296",
     "18446744073709551616"},
    {'P', "0/1|1/1|1/2|-2/3", "p",
     "(+ $P $P)|(- $P $P)|(/ $P 2/1)|(/ $P -3/2)|(/ $P 0/1)|(* 1/3 $P)|(to_perm $I)"},
    {'L', "Nil|(Cons 1 Nil)", "l|l2", "(Cons $I $L)|(field Cons 1 $L)|(if $B $L $L)"},
    {'U', "(point 0 1)", "d|d2", "(point $I $I)|(point (field point 0 $U) (field point 1 $U))|(if $B $U $U)"},
    {'R', "null", "r|r2", "(if $B $R $R)"},
    {'S', "[]|[1]|[1 2 3]", "s|t", "[$I $I]|(++ $S $S)|(update $S $I $I)|(slice $S $I $I)|(repeat $I $I)"},
};

static Logic *logic;
static Vocabulary *vocabulary;
static Smt *smt;
static unsigned short random_state[3];
static bool is_closed;

static long setting(const char *name, long otherwise) {
  return getenv(name) ? strtol(getenv(name), NULL, 10) : otherwise;
}

static void set_up(void) {
  logic = logic_create();
  vocabulary = vocabulary_create(logic);
  vocabulary_define_samples(vocabulary);
  smt = smt_create(logic);
  random_state[2] = (unsigned short)setting("STEEL_RANDOM_SEED", 1);
}

static void tear_down(void) {
  smt_destroy(smt);
  logic_destroy(logic);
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
  Text text = {.arena = logic_arena(logic)};
  write_term(&text, sort, depth);
  return text_string(&text);
}

static Term *read_as(const char *text, bool is_literal) {
  return is_literal ? vocabulary_read_literally(vocabulary, text) : vocabulary_read(vocabulary, text);
}

static void z3_must_agree(Term *claim, const char *text) {
  Verdict verdict = smt_prove(smt, (Viewpoint){0, NO_HORIZON}, NULL, claim, BUDGET);
  cr_expect_neq(verdict, VERDICT_UNPROVED, "Z3 does not confirm %s", text);
}

// Simplifies from the leaves up, has Z3 confirm each step, and counts the steps.
static Term *simplify_with_checks(Term *written, long *steps) {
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

static Term *random_step(Term *value) {
  Term *base = below(8) == 0 ? read_as(random_text('N', 0), false) : value;
  return term_binary(logic, TERM_ADD, base, term_integer(logic, (below(5) - 2) * (1 + below(2))));
}

// One more branch after `value`, which may be read into a new variable, under the right guard or another.
static Term *random_branch(Term *value, Facts **facts) {
  Term *limit = read_as(random_text('N', 0), false);
  Term *condition = term_make(logic, below(2) ? TERM_LESS : TERM_LESS_EQUAL,
                              below(2) ? TERMS(value, limit) : TERMS(limit, value));
  Term *read = value;
  if (below(2)) {
    read = variable_create(logic, "read", value->type, VARIABLE_GHOST)->term;
    Term *guards[] = {term_boolean(logic, true), condition, term_not(logic, condition)};
    *facts = facts_add(logic, *facts, term_implies(logic, guards[below(3)], term_equal(logic, read, value)));
  }
  Term *then = random_step(read);
  return term_if(logic, condition, then, random_step(value));
}

Test(solver_random, the_range_of_a_row_of_branches_is_true) {
  FactIndex index = {.arena = logic_arena(logic)};
  Ranges ranges = {.logic = logic, .index = &index};
  for (long round = setting("STEEL_RANDOM_ROUNDS", DEFAULT_ROUNDS) / 4; round > 0; round--) {
    Facts *facts = NULL;
    Term *value = read_as("n", false);
    for (long length = 1 + below(4); length > 0; length--)
      value = random_branch(value, &facts);
    // The second time, what was found with the facts must not be used without them.
    for (int time = 0; time < 2 && value->kind == TERM_IF; time++, facts = NULL) {
      fact_index_move(&index, facts);
      Term *lemma = ranges_lemma(&ranges, value);
      cr_expect_neq(smt_prove(smt, (Viewpoint){0, NO_HORIZON}, facts, lemma, BUDGET), VERDICT_UNPROVED, "%s",
                    term_show(logic_arena(logic), lemma));
    }
  }
}
