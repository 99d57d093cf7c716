// The solver's own procedure: what it proves without Z3, what it must not prove, and when it asks Z3.
#include "support/term_reader.h"

#include <criterion/criterion.h>

static Vocabulary vocabulary;
static Solver *solver;

static void set_up(void) {
  vocabulary = vocabulary_create();
  solver = solver_create(vocabulary.logic, 0);
}

static void tear_down(void) {
  solver_destroy(solver);
  logic_destroy(vocabulary.logic);
}

TestSuite(solver, .init = set_up, .fini = tear_down);

static Facts *with(Facts *facts, const char *fact) {
  return facts_add(vocabulary.logic, facts, read_term(&vocabulary, fact));
}

static bool follows(Facts *facts, const char *goal, Effort effort) {
  return solver_prove(solver, facts, read_term(&vocabulary, goal), effort) == VERDICT_PROVED;
}

static void proves(const char *facts, const char *goal) {
  cr_expect(follows(with(NULL, facts), goal, EFFORT_QUICK), "%s should give %s", facts, goal);
}

static void refuses(const char *facts, const char *goal) {
  cr_expect_not(follows(with(NULL, facts), goal, EFFORT_QUICK), "%s should not give %s", facts, goal);
}

Test(solver, facts_are_shared_lists_of_conjuncts) {
  Facts *both = with(NULL, "(and a b)");
  cr_expect_eq(both, with(with(with(NULL, "a"), "true"), "b"));
  cr_expect_eq(facts_common_prefix(with(both, "c"), with(with(NULL, "a"), "c")), both->earlier);
  Terms added = facts_since(logic_arena(vocabulary.logic), with(both, "c"), both->earlier);
  cr_assert_eq(added.count, 2);
  cr_expect_eq(added.items[0], both->fact);
}

Test(solver, guards_and_addresses) {
  proves("(and (=> a b) (=> b c))", "(=> a c)");
  proves("(= a (= b false))", "(or a b)");
  proves("(and (=> a (= r q)) (not (= q null)))", "(=> a (not (= r null)))");
  proves("(=> c (= r q))", "(= (if c r q) q)");
  proves("(and c (=> c (forall (< (at s k) x))))", "(forall (< (at s k) x))");
  proves("(and a (not a))", "b");
  refuses("(=> a b)", "(=> b a)");
  refuses("(and (not (= r null)) (not (= q null)))", "(= r q)");
}

Test(solver, datatypes) {
  proves("(and (= xs (Cons x ys)) (= xs (Cons y Nil)))", "(and (= x y) (nil? ys))");
  proves("(not (nil? xs))", "(= xs (Cons (head xs) (tail xs)))");
  proves("(and (nil? xs) (not (cons? ys)))", "(= xs ys)");
  proves("(and (= (.x u) (.x v)) (= (.y u) (.y v)))", "(= u v)");
  proves("(= xs (Cons (+ x y) ys))", "(= xs (Cons (+ y x) ys))");
  proves("(cons? xs)", "(< (rank (tail xs)) (rank xs))");
  refuses("true", "(< (rank (tail xs)) (rank xs))");
  refuses("(and (= (head xs) (head ys)) (= (tail xs) (tail ys)))", "(= xs ys)");
}

Test(solver, linear_arithmetic) {
  proves("(= (% n 2) 0)", "(= (% (+ (+ n 1) 1) 2) 0)");
  proves("(and (< x y) (< y z))", "(<= (+ x 2) z)");
  proves("(and (<= x y) (<= y x))", "(= x y)");
  proves("(<= 0 n)", "(and (<= 0 (/ n 2)) (<= (/ n 2) n))");
  proves("(= (+ (* 6 x) (* 10 y)) z)", "(not (= z 7))");
  proves("(and (< 0/1 p) (<= p 1/1))", "(and (< 0/1 (/ p 2/1)) (< (/ p 2/1) p))");
  proves("(< x 0)", "(< 0 (/ x -3))");
  refuses("(< 0/1 p)", "(<= 1/1 p)");
  refuses("(= (% n 2) 0)", "(= (% (+ n 1) 2) 0)");
  refuses("(= y 0)", "(= (/ x y) 0)");
  refuses("(= x (* 4611686018427387904 y))", "(= (* 4 x) 0)");
}

Test(solver, sequences_only_within_bounds) {
  proves("(and (<= 0 x) (< x (len s)))", "(= (at (update s x y) x) y)");
  proves("(= t (++ s (seq x)))", "(< (len s) (len t))");
  proves("(and (<= 0 x) (<= x (len s)))", "(= (len (slice s 0 x)) x)");
  refuses("(<= 0 x)", "(= (at (update s x y) x) y)");
  refuses("(<= 0 x)", "(= (len (slice s 0 x)) x)");
}

Test(solver, a_quantified_goal_is_tried_at_a_fresh_value) {
  proves("(= x y)", "(forall (= (< k x) (< k y)))");
  proves("(exists (= n (* 2 k)))", "(= (% n 2) 0)");
  refuses("(exists (< k x))", "(forall (< k x))");
}

Test(solver, definitions_respect_the_viewpoint) {
  proves("true", "(= (twice x) (* 2 x))");
  proves("true", "(= (size (Cons x (Cons y Nil))) 2)");
  proves("(= x 4)", "(= (half x) 2)");
  refuses("(= x 5)", "(= (half x) 2)");
  proves("true", "(< x (hidden x))");
  refuses("true", "(= (hidden x) (+ x 1))");
  solver_set_viewpoint(solver, (Viewpoint){1, NO_HORIZON});
  proves("true", "(= (hidden x) (+ x 1))");
  solver_set_viewpoint(solver, (Viewpoint){1, 1});
  refuses("true", "(< x (hidden x))");
  refuses("true", "(= (twice x) (* 2 x))");
}

Test(solver, a_fact_is_forgotten_with_its_branch) {
  Facts *before = with(NULL, "(< x y)");
  cr_expect(follows(with(before, "(< y z)"), "(< x z)", EFFORT_QUICK));
  cr_expect_not(follows(with(before, "(< z y)"), "(< x z)", EFFORT_QUICK));
  cr_expect_not(follows(before, "(< y z)", EFFORT_QUICK));
}

Test(solver, a_search_asks_z3_only_about_what_it_cannot_judge) {
  Facts *facts = with(NULL, "(and (and (not (= r null)) (=> a (= r q))) (= (* x x) (size xs)))");
  cr_expect_not(follows(facts, "(= r q)", EFFORT_SEARCH));
  cr_expect_not(solver_statistics(solver).z3_started);
  cr_expect(follows(with(facts, "(or a (< (* y y) 0))"), "(= r q)", EFFORT_SEARCH));
  cr_expect_eq(solver_statistics(solver).z3_queries, 1);
  cr_expect_not(follows(facts, "(= r q)", EFFORT_FULL));
  cr_expect_eq(solver_statistics(solver).z3_queries, 2);
}

Test(solver, a_proof_serves_again_after_more_facts) {
  Facts *facts = with(NULL, "(< 0 x)");
  cr_expect(follows(facts, "(< 0 (* x x))", EFFORT_FULL));
  cr_expect(follows(with(facts, "a"), "(< 0 (* x x))", EFFORT_QUICK));
  cr_expect_eq(solver_statistics(solver).z3_queries, 1);
}

Test(solver, the_relevant_fact_is_found_among_many) {
  Facts *facts = with(NULL, "(=> a (< x y))");
  for (int count = 0; count < 5000; count++)
    facts = with(facts, arena_format(logic_arena(vocabulary.logic), "(< %d (at s %d))", count, count));
  cr_expect(follows(with(facts, "a"), "(<= x y)", EFFORT_QUICK));
}
