// Terms are read without simplifying, and run as a tree that is built here, so none of the three evaluators
// sees the work of another.
#include "fuzz/closed_terms.h"

#include "logic/smt.h"
#include "logic/tables.h"
#include "run/machine.h"
#include "schedule/runner.h"
#include "support/prefix_terms.h"

#include <string.h>

enum {
  TERMS_PER_SEED = 20,
  BUDGET = 500000
};

// Forms are separated by `|`, and `$` with a letter is a term of that sort. Operations that are partial
// mostly get operands for which they are defined.
static const struct {
  char sort;
  const char *leaves;
  const char *operations;
} grammar[] = {
    {'B', "true|false",
     "(not $B)|(and $B $B)|(or $B $B)|(=> $B $B)|(= $B $B)|(if $B $B $B)|(= $I $I)|(< $I $I)|(<= $I $I)|"
     "(< $W $W)|(<= (+ $W $K) $W)|(= (+ $W $K) $W)|(< $P $P)|(<= $P $P)|(= $P $P)|(= $S $S)|(is_prefix $S "
     "$S)|"
     "(= $L $L)|(is Nil $L)|(contains $A $I)|(= $A $A)|(is_subset $A $A)|(contains $M $K)|(= $M $M)|(= $T "
     "$T)"},
    {'I', "$K|$K|$W|$W|$W",
     "(+ $I $I)|(- $I $I)|(* $I $I)|(/ $I $I)|(% $I $I)|(+ $W $K)|(- $W $K)|(- 0 $W)|(* $W $K)|(/ $I $D)|"
     "(% $I $D)|(/ $W $D)|(% $W $D)|(/ $K $D)|(% $K $D)|(if $B $I $I)|(len $S)|(at (++ $S [$I $I]) $N)|"
     "(count $S $K)|(field Cons 0 (Cons $I $L))|(field point 1 (point $I $I))|(len $A)|(len $M)|"
     "(at (update $M 1 $I) 1)|(at $M $N)"},
    {'N', "0|1|0|1|2", ""},
    {'K', "0|1|-1|2|-2|3|-3|7|-7|10", ""},
    {'D', "1|-1|-1|2|-2|3|-3|-8|16|$W", ""},
    // Around 2^31, the square roots of 2^62 and 2^63, 2^32, 2^61, 2^62, 2^63 and 2^64.
    {'W',
     "2147483647|2147483648|-2147483648|-2147483649|3037000500|-3037000500|4294967295|4294967296|"
     "2305843009213693951|2305843009213693952|-2305843009213693952|4611686018427387903|4611686018427387904|"
     "-4611686018427387904|-4611686018427387905|9223372036854775807|9223372036854775808|"
     "-9223372036854775808|-9223372036854775809|18446744073709551615|18446744073709551616",
     ""},
    {'P', "0/1|1/1|1/2|-2/3|1/3|1/4294967296|9223372036854775807/2|1/9223372036854775808",
     "(+ $P $P)|(- $P $P)|(* $P $P)|(/ $P $P)|(to_perm $I)|(if $B $P $P)"},
    {'S', "[]|[1]|[1 2]|[1 2 1]|[$W]",
     "[$I $I]|(++ $S $S)|(update (++ $S [0 1]) $N $I)|(slice (++ [1 2] $S) $N 2)|(slice $S 0 $N)|(repeat $N "
     "$I)"},
    {'L', "Nil|(Cons 1 Nil)", "(Cons $I $L)|(field Cons 1 (Cons $K $L))|(if $B $L $L)"},
    {'A', "no_set|(insert no_set $N)|(insert (insert no_set $N) $W)",
     "(insert $A $I)|(remove $A $N)|(union $A $A)|(intersection $A $A)|(difference $A $A)|(keys $M)"},
    {'M', "no_map|(update no_map $N $K)", "(update $M $N $I)|(update $M $I $K)|(remove $M $N)"},
    {'T', "''|'a'|'ab'|'b'", "(++ $T $T)"},
};

static uint64_t count_forms(const char *forms) {
  uint64_t count = 1;
  for (; *forms; forms++)
    count += *forms == '|';
  return count;
}

static void write_term(Text *text, Random *random, char sort, int depth) {
  size_t row = 0;
  while (grammar[row].sort != sort)
    row++;
  bool is_leaf = depth <= 0 || !*grammar[row].operations;
  const char *forms = is_leaf ? grammar[row].leaves : grammar[row].operations;
  for (uint64_t skipped = random_below(random, count_forms(forms)); skipped > 0; skipped--)
    forms = strchr(forms, '|') + 1;
  for (; *forms && *forms != '|'; forms++) {
    if (*forms == '$')
      write_term(text, random, *++forms, depth - 1 - random_coin(random));
    else
      text_append_bytes(text, forms, 1);
  }
}

const char *generate_terms(Arena *arena, uint64_t seed) {
  Random random = random_start(seed, STREAM_SCHEDULE);
  Text text = {.arena = arena};
  for (int count = 0; count < TERMS_PER_SEED; count++) {
    write_term(&text, &random, count % 2 ? 'B' : 'I', 1 + count % 5);
    text_append(&text, "\n");
  }
  return text_string(&text);
}

static Ctree *add_node(Logic *logic, Ctree *bind, CtreeKind kind, Term *term) {
  Ctree *node = ARENA_NEW(logic_arena(logic), Ctree);
  node->kind = kind;
  VECTOR_PUSH(logic_arena(logic), node->terms, term);
  VECTOR_PUSH(logic_arena(logic), bind->children, node);
  return node;
}

// The interpreter has instructions of its own for constant operands, so it gets variables as well.
static Term *bind_numbers(Logic *logic, Ctree *bind, Term *term) {
  if (term->kind == TERM_NUMBER) {
    Variable *variable = variable_create(logic, NULL, term->type, VARIABLE_CONCRETE);
    add_node(logic, bind, CTREE_RET, term)->result = variable;
    return variable->term;
  }
  struct Term shape = *term;
  shape.operands = (Terms){0};
  FOR_EACH (operand, term->operands)
    VECTOR_PUSH(logic_arena(logic), shape.operands, bind_numbers(logic, bind, operand));
  return term->operands.count > 0 ? term_intern(logic, &shape) : term;
}

static void collect_value(void *context, const char *line, size_t length) {
  text_append_bytes(context, line, length);
}

// What `print(term)` prints, or NULL if an operation in it is not defined. Fractions are ghost
// values, so they are computed only under the monitor.
static const char *interpret(Logic *logic, Term *term, bool uses_variables) {
  Ctree body = {.kind = CTREE_BIND};
  Term *printed = uses_variables ? bind_numbers(logic, &body, term) : term;
  add_node(logic, &body, CTREE_ACT, printed)->action = ACTION_PRINT;
  add_node(logic, &body, CTREE_RETURN, term_unit(logic));
  VECTOR_PUSH(logic_arena(logic), VECTOR_LAST(body.children)->inputs, NULL);
  Procedure main = {
      .name = "main",
      .contract = {.effect = EFFECT_ANY,
                   .precondition = term_emp(logic),
                   .result = variable_create(logic, NULL, term_unit(logic)->type, VARIABLE_CONCRETE),
                   .postcondition = term_emp(logic)},
      .entry = &(Holding){.assertion = term_emp(logic)},
      .body = &body};
  Program program = {.logic = logic, .main = &main};
  VECTOR_PUSH(logic_arena(logic), program.procedures, &main);
  Executable executable = {
      .program = &program, .level = MONITOR_FRAME, .image = image_create(&program, MONITOR_FRAME)};
  Text value = {.arena = logic_arena(logic)};
  Run *run = run_create(
      &executable, (RunOptions){UINT64_MAX, UINT64_MAX, {.context = &value, .print = collect_value}, NULL});
  RunEnd end = run_seed(run, SCHEDULER_UNIFORM, 0);
  run_destroy(run);
  image_destroy(executable.image);
  return end == RUN_FINISHED && strcmp(text_string(&value), "?") != 0 ? text_string(&value) : NULL;
}

typedef struct {
  Trial *trial;
  Logic *logic;
  Vocabulary *vocabulary;
  Smt *smt;
  Solver *solver;
} Evaluators;

static void expect_value(Evaluators *with, const char *text, const char *value, const char *other,
                         const char *who) {
  if (!other || strcmp(value, other) != 0)
    trial_find(with->trial, FINDING_TERMS, "%s gives %s, and the interpreter %s, for %s", who,
               other ? other : "no value", value, text);
}

static void ask_provers(Evaluators *with, const char *text, const char *value) {
  const char *right = arena_format(logic_arena(with->logic), "(= %s %s)", text, value);
  const char *wrong = arena_format(logic_arena(with->logic), "(not %s)", right);
  Viewpoint viewpoint = {0, NO_HORIZON};
  if (solver_prove(with->solver, NULL, vocabulary_read(with->vocabulary, wrong), EFFORT_QUICK) ==
      VERDICT_PROVED)
    expect_value(with, text, value, "another value", "the quick procedure");
  if (smt_prove(with->smt, viewpoint, NULL, vocabulary_read_literally(with->vocabulary, wrong), BUDGET) ==
      VERDICT_PROVED)
    expect_value(with, text, value, "another value", "Z3");
  else if (smt_prove(with->smt, viewpoint, NULL, vocabulary_read_literally(with->vocabulary, right),
                     BUDGET) == VERDICT_PROVED)
    with->trial->counts[COUNT_TERMS_CONFIRMED]++;
}

static void try_term(Evaluators *with, const char *text) {
  Term *written = vocabulary_read_literally(with->vocabulary, text);
  const char *value = interpret(with->logic, written, true);
  if (!value)
    return;
  with->trial->counts[COUNT_TERMS]++;
  expect_value(with, text, value, interpret(with->logic, written, false), "the interpreter on constants");
  // What the simplifier leaves of a term, which is mostly a literal, has the same value.
  expect_value(with, text, value, interpret(with->logic, vocabulary_read(with->vocabulary, text), false),
               "the simplifier");
  ask_provers(with, text, value);
}

void try_terms(Trial *trial, const char *lines) {
  Logic *logic = logic_create();
  Evaluators with = {trial, logic, vocabulary_create(logic), smt_create(logic), solver_create(logic, 0)};
  for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
    try_term(&with, arena_string(logic_arena(logic), lines, end - lines));
  solver_destroy(with.solver);
  smt_destroy(with.smt);
  logic_destroy(logic);
}
