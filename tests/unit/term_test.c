// Types and terms: sharing, the simplifier, substitution, congruence, printing and the limits.
#include "support/term_reader.h"

#include <criterion/criterion.h>
#include <string.h>

static Vocabulary vocabulary;
static Logic *logic;

static void set_up(void) {
  vocabulary = vocabulary_create();
  logic = vocabulary.logic;
}

static void tear_down(void) {
  logic_destroy(logic);
}

TestSuite(term, .init = set_up, .fini = tear_down);

static Term *term(const char *text) {
  return read_term(&vocabulary, text);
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
  cr_expect_eq(term("(+ x (* 2 y))"), term("(+ x (* 2 y))"));
  cr_expect_eq(term("(= x y)"), term("(= y x)"));
  cr_expect_eq(term("(= xs Nil)"), term("(nil? xs)"));
  cr_expect_neq(term("(+ x y)"), term("(+ y x)"));
  cr_expect_neq(term("1"), term("1/1"));
  Variable *other = term("y")->variable;
  cr_expect_eq(term("(forall (< k x))"),
               term_quantify(logic, TERM_FORALL, (Variables){&other, 1, 0}, term("(< y x)")));
}

Test(term, arithmetic_folds_exactly) {
  shows("(/ -7 2)", "-4");
  shows("(/ -7 -2)", "4");
  shows("(/ 7 -2)", "-3");
  shows("(% -7 -2)", "1");
  shows("(+ 9223372036854775807 1)", "9223372036854775808");
  shows("(- 1/1 (/ 1/1 3/1))", "2/3");
  shows("(+ (+ x 1) 2)", "x + 3");
  shows("(- (+ x 1) 3)", "x - 2");
  shows("(- (+ x y) y)", "x");
  shows("(+ (/ p 2/1) (/ p 2/1))", "p");
  shows("(+ (/ x 2) (/ x 2))", "x / 2 + x / 2");
  shows("(< x (+ x 1))", "true");
}

Test(term, unspecified_values_are_left_alone) {
  shows("(/ 0 0)", "0 / 0");
  shows("(% x 0)", "x % 0");
  shows("(at (seq 1 2) 2)", "[1, 2][2]");
  shows("(at (update s x 1) x)", "update(s, x, 1)[x]");
  shows("(len (slice s x y))", "len(s[x..y])");
  shows("(len (repeat -1 x))", "len(repeat(-1, x))");
  shows("(head Nil)", "Nil.Cons.0");
}

Test(term, guards_absorb_what_they_decide) {
  shows("(and a (not a))", "false");
  shows("(and (and a b) (not a))", "false");
  shows("(=> (and a b) a)", "true");
  shows("(and a (not (and a b)))", "a && not b");
  shows("(or (and c a) (and (not c) a))", "a");
  shows("(or (< x y) (<= y x))", "true");
  shows("(if c true false)", "c");
  shows("(if (not c) x y)", "if c { y } else { x }");
  shows("(if c (if c x y) z)", "if c { x } else { z }");
}

Test(term, a_guarded_operand_stays_guarded) {
  shows("(and (not (= y 0)) (and (< 0 (/ x y)) (not (= y 0))))", "y != 0 && x / y > 0");
  shows("(if (= y 0) false (< 0 (/ x y)))", "y != 0 && x / y > 0");
}

Test(term, assertions_keep_their_shape) {
  shows("(** emp (** P emp))", "emp ** (P ** emp)");
  shows("(|| P P)", "P || P");
  shows("(exists P)", "exists k: int :: P");
  shows("(if (not c) P Q)", "if not c { P } else { Q }");
  shows("(exists a)", "a");
}

Test(term, data_computes) {
  shows("(= (Cons x xs) (Cons y ys))", "x == y && xs == ys");
  shows("(= (Cons x xs) Nil)", "false");
  shows("(point (.x u) (.y u))", "u");
  shows("(point (.x u) (.y v))", "point(x: u.x, y: v.y)");
  shows("(cons? (if c (Cons x xs) Nil))", "c");
  shows("(= (if c 1 2) 2)", "not c");
  shows("(len (++ (update s x y) (seq z)))", "len(s) + 1");
  shows("(slice (++ (seq 1 2) (seq x)) 1 3)", "[2, x]");
  shows("(contains (++ \"ab\" \"c\") \"c\")", "true");
  shows("(contains \"\" \"\")", "contains(\"\", \"\")");
}

Test(term, protocols_compute) {
  shows("(accepts (dual (count-down n)) x)", "x < n");
  shows("(receiving (dual (count-down n)))", "true");
  shows("(step (dual (count-down 5)) 3)", "dual(count_down(3))");
  shows("(done (step (count-down n) x))", "x == 0");
  shows("(dual (dual w))", "w");
  shows("(payload finished x)", "emp");
  shows("(= (count-down 1) (count-down 2))", "count_down(1) == count_down(2)");
}

Test(term, substitution_simplifies_and_avoids_capture) {
  cr_expect_eq(replaced(term("(if (= x 0) P Q)"), "x", "0"), term("P"));
  cr_expect_str_eq(shown(replaced(term("(forall (< k x))"), "x", "k")), "forall k': int :: k' < k");
  Term *twice_applied = term("(forall (< (apply h (apply h k)) 0))");
  cr_expect_eq(replaced(twice_applied, "h", "(fun (* k x))"), term("(forall (< (* (* k x) x) 0))"));
  Term *under_two =
      replaced(term("(forall (< (apply h k) 0))"), "h", "(fun (if (exists (= (* k k) x)) k 0))");
  cr_expect_eq(term_open(logic, under_two, term("y")), term("(< (if (exists (= (* k k) x)) y 0) 0)"));
}

Test(term, an_argument_is_shifted_under_the_binders_of_a_function) {
  Variable *parameter = term("y")->variable;
  Term *is_square =
      term_lambda(logic, (Variables){&parameter, 1, 0}, term("(if (exists (= (* k k) y)) 1 0)"));
  Variable *function = term("h")->variable;
  Term *all =
      term_replace(logic, term("(forall (= (apply h k) 1))"), (Variables){&function, 1, 0}, TERMS(is_square));
  cr_expect_eq(term_open(logic, all, term("z")), term("(exists (= (* k k) z))"));
}

Test(term, type_substitution_resolves_pcm_operations) {
  TypeParameter *parameter = &(TypeParameter){"M", true};
  Type *point = term("u")->type;
  Function one = {
      .name = "one", .result = term("u")->variable, .body = term("(point 0 0)"), .is_inline = true};
  point->datatype->pcm = &(Pcm){.one = &one};
  Substitution substitution = {.type_parameters = {&parameter, 1, 0}, .type_arguments = TYPES(point)};
  Term *generic = term_constant(logic, TERM_ONE, type_parameter(logic, parameter));
  cr_expect_eq(term_substitute(logic, generic, &substitution), one.body);
}

Test(term, variables_and_persistence) {
  Variables variables = term_variables(logic_arena(logic), term("(forall (< (+ y k) (* x y)))"));
  cr_assert_eq(variables.count, 2);
  cr_expect_eq(variables.items[0], term("y")->variable);
  cr_expect(term_mentions(term("(+ y x)"), term("x")->variable));
  cr_expect_not(term_mentions(term("(forall (< k x))"), term("k")->variable));
  cr_expect(term_is_persistent(term("(exists (|| (pure a) (if c emp (pure (< k x)))))")));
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
  congruent("(|-> r 1/1 x)", "(|-> q 1/1 y)", "r == q && x == y", false);
  congruent("(exists (|-> r 1/1 k))", "(exists (|-> q 1/1 k))", "r == q", false);
  congruent("(fun (+ k x))", "(fun (+ k y))", "forall k: int :: k + x == k + y", false);
  congruent("(owns r)", "(|-> r 1/1 x)", "false", false);
  congruent("(owns r)", "P", "owns(r) == P", false);
  congruent("(if c (owns r) emp)", "(owns q)", "c && r == q", false);
  congruent("(payload w x)", "(payload (step w y) x)",
            "w == step(w, y) || w == dual(step(w, y)) || payload(w, x) == payload(step(w, y), x)", false);
  congruent("(** P Q)", "(** P Q emp)", "false", false);
}

Test(term, congruence_reorders_only_when_it_must) {
  congruent("(** (owns r) (pure a))", "(** (pure a) (owns r))", "true", true);
  congruent("(** (owns r) (pure a))", "(** (pure b) (owns q))", "r == q && a == b", true);
  congruent("(** (|-> r 1/1 x) (|-> q 1/1 y))", "(** (|-> r 1/1 z) (|-> q 1/1 n))", "x == z && y == n",
            false);
  congruent("(** (owns r) (owns r))", "(** (owns r) (owns q))", "r == q", false);
}

Test(term, printing_follows_the_grammar) {
  shows("(* (+ x y) (- z (- n 1)))", "(x + y) * (z - (n - 1))");
  shows("(=> (=> a b) (or c (and (< x y) (not (<= z n)))))", "(a ==> b) ==> c || x < y && z > n");
  shows("(** (exists (|-> r p k)) (if (not (= q null)) (owns q) emp))",
        "r |->[p] _ ** q != null ==> owns(q)");
  shows("(exists (** (|-> r 1/1 k) (pure (< 0 k))))", "exists k: int :: r |-> k ** k > 0");
  shows("(not (cons? xs))", "xs != Cons(_, _)");
  shows("(fun (+ k 1))", "fun(k) => k + 1");
  cr_expect_str_eq(shown(term_string(logic, "a\"\n\x1b", 4)), "\"a\\\"\\n\\u{1b}\"");
  Type *pair = type_tuple(logic, TYPES(term("h")->type, term("r")->type));
  cr_expect_str_eq(type_show(logic_arena(logic), pair), "((int) -> int, ref<int>)");
}

Test(term, a_term_that_doubles_costs_only_its_levels) {
  Term *left = term("(|-> r 1/1 x)");
  Term *pure = term("(pure a)");
  for (int level = 0; level < 80; level++) {
    left = term_star(logic, TERMS(left, left));
    pure = term_star(logic, TERMS(pure, pure));
  }
  cr_expect_eq(term_congruence(logic, left, replaced(left, "x", "y"), NULL), term("(= x y)"));
  cr_expect_not(term_mentions(left, term("y")->variable));
  cr_expect(term_is_persistent(pure));
  cr_expect_lt(strlen(shown(left)), 500);
  cr_expect_not(logic_is_exhausted(logic));
}

Test(term, too_deep_a_term_exhausts_the_logic) {
  Term *product = term("x");
  Term *factor = term("y");
  for (int level = 0; level < 100000; level++)
    product = term_binary(logic, TERM_MULTIPLY, product, factor);
  cr_expect(logic_is_exhausted(logic));
  Solver *solver = solver_create(logic, 0);
  cr_expect_neq(solver_prove(solver, NULL, term("true"), EFFORT_FULL), VERDICT_PROVED);
  solver_destroy(solver);
}

Test(term, too_large_a_type_exhausts_the_logic) {
  Type *type = term("x")->type;
  for (int level = 0; level < 40; level++)
    type = type_tuple(logic, TYPES(type, type));
  cr_expect(logic_is_exhausted(logic));
  cr_expect_lt(strlen(type_show(logic_arena(logic), type)), 1000);
}
