// Types and terms: sharing, the simplifier, substitution, congruence, printing and the limits.
#include "logic/solver.h"
#include "support/prefix_terms.h"

#include <criterion/criterion.h>
#include <string.h>

static Logic *logic;
static Vocabulary *vocabulary;

static void set_up(void) {
  logic = logic_create();
  vocabulary = vocabulary_create(logic);
  vocabulary_define_samples(vocabulary);
}

static void tear_down(void) {
  logic_destroy(logic);
}

TestSuite(term, .init = set_up, .fini = tear_down);

static Term *term(const char *text) {
  return vocabulary_read(vocabulary, text);
}

static const char *shown(Term *value) {
  return term_show(logic_arena(logic), value);
}

static void shows(const char *text, const char *expected) {
  cr_expect_str_eq(shown(term(text)), expected, "%s gives `%s`, not `%s`", text, shown(term(text)), expected);
}

static Term *replaced(Term *body, const char *name, const char *value) {
  Variable *variable = term(name)->variable;
  return term_replace(logic, body, (Variables){&variable, 1, 0}, TERMS(term(value)));
}

Test(term, equal_terms_are_one_object) {
  cr_expect_eq(term("(+ i (* 2 j))"), term("(+ i (* 2 j))"));
  cr_expect_eq(term("(= i j)"), term("(= j i)"));
  cr_expect_eq(term("(= l Nil)"), term("(is Nil l)"));
  cr_expect_neq(term("(+ i j)"), term("(+ j i)"));
  cr_expect_neq(term("1"), term("1/1"));
  Variable *other = term("j")->variable;
  cr_expect_eq(term("(forall k (< k i))"),
               term_quantify(logic, TERM_FORALL, (Variables){&other, 1, 0}, term("(< j i)")));
}

Test(term, arithmetic_folds_exactly) {
  shows("(/ -7 2)", "-4");
  shows("(/ -7 -2)", "4");
  shows("(/ 7 -2)", "-3");
  shows("(% -7 -2)", "1");
  shows("(+ 9223372036854775807 1)", "9223372036854775808");
  shows("(- 1/1 (/ 1/1 3/1))", "2/3");
  shows("(+ (+ i 1) 2)", "i + 3");
  shows("(- (+ i 1) 3)", "i - 2");
  shows("(- (+ i j) j)", "i");
  shows("(+ (/ p 2/1) (/ p 2/1))", "p");
  shows("(+ (/ i 2) (/ i 2))", "i / 2 + i / 2");
  shows("(< i (+ i 1))", "true");
}

Test(term, unspecified_values_are_left_alone) {
  shows("(/ 0 0)", "0 / 0");
  shows("(% i 0)", "i % 0");
  shows("(at [1 2] 2)", "[1, 2][2]");
  shows("(at (update s i 1) i)", "update(s, i, 1)[i]");
  shows("(len (slice s i j))", "len(s[i..j])");
  shows("(len (repeat -1 i))", "len(repeat(-1, i))");
  shows("(field Cons 0 Nil)", "Nil.Cons.0");
}

Test(term, guards_absorb_what_they_decide) {
  shows("(and c1 (not c1))", "false");
  shows("(and (and c1 c2) (not c1))", "false");
  shows("(=> (and c1 c2) c1)", "true");
  shows("(and c1 (not (and c1 c2)))", "c1 && not c2");
  shows("(or (and c c1) (and (not c) c1))", "c1");
  shows("(or (< i j) (<= j i))", "true");
  shows("(if c true false)", "c");
  shows("(if (not c) i j)", "if c { j } else { i }");
  shows("(if c (if c i j) i2)", "if c { i } else { i2 }");
}

Test(term, a_guarded_operand_stays_guarded) {
  shows("(and (not (= j 0)) (and (< 0 (/ i j)) (not (= j 0))))", "j != 0 && i / j > 0");
  shows("(if (= j 0) false (< 0 (/ i j)))", "j != 0 && i / j > 0");
}

Test(term, assertions_keep_their_shape) {
  shows("(** emp (** H emp))", "emp ** (H ** emp)");
  shows("(|| H H)", "H || H");
  shows("(exists k H)", "exists k: int :: H");
  shows("(if (not c) H H2)", "if not c { H } else { H2 }");
  shows("(exists k c1)", "c1");
}

Test(term, data_computes) {
  shows("(= (Cons i l) (Cons j l2))", "i == j && l == l2");
  shows("(= (Cons i l) Nil)", "false");
  shows("(point (field point 0 d) (field point 1 d))", "d");
  shows("(point (field point 0 d) (field point 1 d2))", "point(x: d.x, y: d2.y)");
  shows("(is Cons (if c (Cons i l) Nil))", "c");
  shows("(= (if c 1 2) 2)", "not c");
  shows("(len (++ (update s i j) [i2]))", "len(s) + 1");
  shows("(slice (++ [1 2] [i]) 1 3)", "[2, i]");
  shows("(contains (++ 'ab' 'c') 'c')", "true");
  shows("(contains '' '')", "true");
  shows("(contains 'hello' 'llo')", "true");
  shows("(contains 'hello' 'lot')", "false");
}

Test(term, protocols_compute) {
  shows("(accepts (dual (count_down n)) i)", "i < n");
  shows("(receiving (dual (count_down n)))", "true");
  shows("(step (dual (count_down 5)) 3)", "dual(count_down(3))");
  shows("(done (step (count_down n) i))", "i == 0");
  shows("(dual (dual P))", "P");
  shows("(payload finished i)", "emp");
  shows("(= (count_down 1) (count_down 2))", "count_down(1) == count_down(2)");
}

Test(term, substitution_simplifies_and_avoids_capture) {
  cr_expect_eq(replaced(term("(if (= i 0) H H2)"), "i", "0"), term("H"));
  cr_expect_str_eq(shown(replaced(term("(forall k (< k i))"), "i", "k")), "forall k': int :: k' < k");
  Term *twice_applied = term("(forall k (< (apply g (apply g k)) 0))");
  cr_expect_eq(replaced(twice_applied, "g", "(fun k (* k i))"), term("(forall k (< (* (* k i) i) 0))"));
  Term *under_two =
      replaced(term("(forall k (< (apply g k) 0))"), "g", "(fun k (if (exists k (= (* k k) i)) k 0))");
  cr_expect_eq(term_open(logic, under_two, term("j")), term("(< (if (exists k (= (* k k) i)) j 0) 0)"));
}

Test(term, an_argument_is_shifted_under_the_binders_of_a_function) {
  Variable *parameter = term("j")->variable;
  Term *is_square =
      term_lambda(logic, (Variables){&parameter, 1, 0}, term("(if (exists k (= (* k k) j)) 1 0)"));
  Variable *function = term("g")->variable;
  Term *all = term_replace(logic, term("(forall k (= (apply g k) 1))"), (Variables){&function, 1, 0},
                           TERMS(is_square));
  cr_expect_eq(term_open(logic, all, term("i2")), term("(exists k (= (* k k) i2))"));
}

Test(term, type_substitution_resolves_pcm_operations) {
  TypeParameter *parameter = &(TypeParameter){"M", true};
  Type *point = term("d")->type;
  Function one = {
      .name = "one", .result = term("d")->variable, .body = term("(point 0 0)"), .is_inline = true};
  point->datatype->pcm = &(Pcm){.one = &one};
  Substitution substitution = {.type_parameters = {&parameter, 1, 0}, .type_arguments = TYPES(point)};
  Term *generic = term_constant(logic, TERM_ONE, type_parameter(logic, parameter));
  cr_expect_eq(term_substitute(logic, generic, &substitution), one.body);
}

Test(term, variables_and_persistence) {
  Variables variables = term_variables(logic_arena(logic), term("(forall k (< (+ j k) (* i j)))"));
  cr_assert_eq(variables.count, 2);
  cr_expect_eq(variables.items[0], term("j")->variable);
  cr_expect(term_mentions(term("(+ j i)"), term("i")->variable));
  cr_expect_not(term_mentions(term("(forall k (< k i))"), term("k")->variable));
  cr_expect(term_is_persistent(term("(exists k (|| (pure c1) (if c emp (pure (< k i)))))")));
  cr_expect_not(term_is_persistent(term("(** emp (owns r))")));
  cr_expect_not(term_is_persistent(term("(-* emp emp)")));
}

static void congruent(const char *left, const char *right, const char *expected, bool expected_reorders) {
  bool reorders = false;
  const char *condition = shown(term_congruence(logic, term(left), term(right), &reorders));
  cr_expect_str_eq(condition, expected, "%s against %s gives `%s`", left, right, condition);
  cr_expect_eq(reorders, expected_reorders, "%s against %s", left, right);
}

Test(term, congruence_looks_inside) {
  congruent("(|-> r 1/1 i)", "(|-> r2 1/1 j)", "r == r2 && i == j", false);
  congruent("(exists k (|-> r 1/1 k))", "(exists k (|-> r2 1/1 k))", "r == r2", false);
  congruent("(fun k (+ k i))", "(fun k (+ k j))", "forall k: int :: k + i == k + j", false);
  congruent("(owns r)", "(|-> r 1/1 i)", "false", false);
  congruent("(owns r)", "H", "owns(r) == H", false);
  congruent("(if c (owns r) emp)", "(owns r2)", "c && r == r2", false);
  congruent("(payload P i)", "(payload (step P j) i)",
            "P == step(P, j) || P == dual(step(P, j)) || payload(P, i) == payload(step(P, j), i)", false);
  congruent("(** H H2)", "(** H H2 emp)", "false", false);
}

Test(term, congruence_reorders_only_when_it_must) {
  congruent("(** (owns r) (pure c1))", "(** (pure c1) (owns r))", "true", true);
  congruent("(** (owns r) (pure c1))", "(** (pure c2) (owns r2))", "r == r2 && c1 == c2", true);
  congruent("(** (|-> r 1/1 i) (|-> r2 1/1 j))", "(** (|-> r 1/1 i2) (|-> r2 1/1 n))", "i == i2 && j == n",
            false);
  congruent("(** (owns r) (owns r))", "(** (owns r) (owns r2))", "r == r2", false);
}

Test(term, printing_follows_the_grammar) {
  shows("(* (+ i j) (- i2 (- n 1)))", "(i + j) * (i2 - (n - 1))");
  shows("(=> (=> c1 c2) (or c (and (< i j) (not (<= i2 n)))))", "(c1 ==> c2) ==> c || i < j && i2 > n");
  shows("(** (exists k (|-> r p k)) (if (not (= r2 null)) (owns r2) emp))",
        "r |->[p] _ ** (r2 != null ==> owns(r2))");
  shows("(exists k (** (|-> r 1/1 k) (pure (< 0 k))))", "exists k: int :: r |-> k ** k > 0");
  shows("(not (is Cons l))", "l != Cons(_, _)");
  shows("(fun k (+ k 1))", "fun(k) => k + 1");
  cr_expect_str_eq(shown(term_string(logic, "a\"\n\x1b", 4)), "\"a\\\"\\n\\u{1b}\"");
  Type *pair = type_tuple(logic, TYPES(term("g")->type, term("r")->type));
  cr_expect_str_eq(type_show(logic_arena(logic), pair), "((int) -> int, ref<int>)");
}

Test(term, a_term_that_doubles_costs_only_its_levels) {
  Term *left = term("(|-> r 1/1 i)");
  Term *pure = term("(pure c1)");
  for (int level = 0; level < 80; level++) {
    left = term_star(logic, TERMS(left, left));
    pure = term_star(logic, TERMS(pure, pure));
  }
  cr_expect_eq(term_congruence(logic, left, replaced(left, "i", "j"), NULL), term("(= i j)"));
  cr_expect_not(term_mentions(left, term("j")->variable));
  cr_expect(term_is_persistent(pure));
  cr_expect_lt(strlen(shown(left)), 500);
  cr_expect_not(logic_is_exhausted(logic));
}

Test(term, too_deep_a_term_exhausts_the_logic) {
  Term *product = term("i");
  Term *factor = term("j");
  for (int level = 0; level < 100000; level++)
    product = term_binary(logic, TERM_MULTIPLY, product, factor);
  cr_expect(logic_is_exhausted(logic));
  Solver *solver = solver_create(logic, 0);
  cr_expect_neq(solver_prove(solver, NULL, term("true"), EFFORT_FULL), VERDICT_PROVED);
  solver_destroy(solver);
}

Test(term, too_large_a_type_exhausts_the_logic) {
  Type *type = term("i")->type;
  for (int level = 0; level < 40; level++)
    type = type_tuple(logic, TYPES(type, type));
  cr_expect(logic_is_exhausted(logic));
  cr_expect_lt(strlen(type_show(logic_arena(logic), type)), 1000);
}
