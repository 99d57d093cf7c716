// The solver's own procedure: what it proves without Z3, what it must not prove, and when it asks Z3.
#include "logic/solver.h"
#include "support/prefix_terms.h"

#include <criterion/criterion.h>

static Logic *logic;
static Vocabulary *vocabulary;
static Solver *solver;

static void set_up(void) {
  logic = logic_create();
  vocabulary = vocabulary_create(logic);
  vocabulary_define_samples(vocabulary);
  solver = solver_create(logic, 0);
}

static void tear_down(void) {
  solver_destroy(solver);
  logic_destroy(logic);
}

TestSuite(solver, .init = set_up, .fini = tear_down);

static Facts *with(Facts *facts, const char *fact) {
  return facts_add(logic, facts, vocabulary_read(vocabulary, fact));
}

static bool follows(Facts *facts, const char *goal, Effort effort) {
  return solver_prove(solver, facts, vocabulary_read(vocabulary, goal), effort) == VERDICT_PROVED;
}

static void proves(const char *facts, const char *goal) {
  cr_expect(follows(with(NULL, facts), goal, EFFORT_QUICK), "%s should give %s", facts, goal);
}

static void refuses(const char *facts, const char *goal) {
  cr_expect_not(follows(with(NULL, facts), goal, EFFORT_QUICK), "%s should not give %s", facts, goal);
}

Test(solver, facts_are_shared_lists_of_conjuncts) {
  Facts *both = with(NULL, "(and c1 c2)");
  cr_expect_eq(both, with(with(with(NULL, "c1"), "true"), "c2"));
  cr_expect_eq(facts_common_prefix(with(both, "c"), with(with(NULL, "c1"), "c")), both->earlier);
  Terms added = facts_since(logic_arena(logic), with(both, "c"), both->earlier);
  cr_assert_eq(added.count, 2);
  cr_expect_eq(added.items[0], both->fact);
}

Test(solver, guards_and_addresses) {
  proves("(and (=> c1 c2) (=> c2 c))", "(=> c1 c)");
  proves("(= c1 (= c2 false))", "(or c1 c2)");
  proves("(and (=> c1 (= r r2)) (not (= r2 null)))", "(=> c1 (not (= r null)))");
  proves("(=> c (= r r2))", "(= (if c r r2) r2)");
  proves("(and c (=> c (forall k (< (at s k) i))))", "(forall k (< (at s k) i))");
  proves("(and c1 (not c1))", "c2");
  refuses("(=> c1 c2)", "(=> c2 c1)");
  refuses("(and (not (= r null)) (not (= r2 null)))", "(= r r2)");
}

// Asks before and after one more fact, so that the second question could be answered from the first.
static bool follows_on_asking_again(const char *facts, const char *added, const char *goal) {
  Facts *before = with(NULL, facts);
  cr_assert_not(follows(before, goal, EFFORT_QUICK), "%s already gives %s", facts, goal);
  return follows(with(before, added), goal, EFFORT_QUICK);
}

Test(solver, a_failure_is_forgotten_after_any_fact_but_a_definition) {
  cr_expect_not(follows_on_asking_again("(< i j)", "(= n (+ i 1))", "(< j 5)"));
  cr_expect(follows_on_asking_again("(< i j)", "(= j 3)", "(< i 3)"));
  cr_expect(follows_on_asking_again("(< i j)", "(= n i)", "(< n j)"));
  cr_expect(follows_on_asking_again("(< i j)", "(= n (+ n i))", "(< 0 j)"));
  cr_expect(follows_on_asking_again("(< i j)", "c", "c"));
  cr_expect(follows_on_asking_again("(=> c1 c2)", "c1", "c2"));
  cr_expect(follows_on_asking_again("(< i2 j)", "(=> (< n i2) (= n i2))", "(<= i2 n)"));
}

Test(solver, datatypes) {
  proves("(and (= l (Cons i l2)) (= l (Cons j Nil)))", "(and (= i j) (is Nil l2))");
  proves("(not (is Nil l))", "(= l (Cons (field Cons 0 l) (field Cons 1 l)))");
  proves("(and (is Nil l) (not (is Cons l2)))", "(= l l2)");
  proves("(and (= (field point 0 d) (field point 0 d2)) (= (field point 1 d) (field point 1 d2)))",
         "(= d d2)");
  proves("(= l (Cons (+ i j) l2))", "(= l (Cons (+ j i) l2))");
  proves("(is Cons l)", "(< (rank (field Cons 1 l)) (rank l))");
  refuses("true", "(< (rank (field Cons 1 l)) (rank l))");
  refuses("(and (= (field Cons 0 l) (field Cons 0 l2)) (= (field Cons 1 l) (field Cons 1 l2)))", "(= l l2)");
}

Test(solver, linear_arithmetic) {
  proves("(= (% n 2) 0)", "(= (% (+ (+ n 1) 1) 2) 0)");
  proves("(and (< i j) (< j i2))", "(<= (+ i 2) i2)");
  proves("(and (<= i j) (<= j i))", "(= i j)");
  proves("(<= 0 n)", "(and (<= 0 (/ n 2)) (<= (/ n 2) n))");
  proves("(= (+ (* 6 i) (* 10 j)) i2)", "(not (= i2 7))");
  proves("(and (< 0/1 p) (<= p 1/1))", "(and (< 0/1 (/ p 2/1)) (< (/ p 2/1) p))");
  proves("(< i 0)", "(< 0 (/ i -3))");
  refuses("(< 0/1 p)", "(<= 1/1 p)");
  refuses("(= (% n 2) 0)", "(= (% (+ n 1) 2) 0)");
  refuses("(= j 0)", "(= (/ i j) 0)");
  refuses("(= i (* 4611686018427387904 j))", "(= (* 4 i) 0)");
}

Test(solver, sequences_only_within_bounds) {
  proves("(and (<= 0 i) (< i (len s)))", "(= (at (update s i j) i) j)");
  proves("(= t (++ s [i]))", "(< (len s) (len t))");
  proves("(and (<= 0 i) (<= i (len s)))", "(= (len (slice s 0 i)) i)");
  refuses("(<= 0 i)", "(= (at (update s i j) i) j)");
  refuses("(<= 0 i)", "(= (len (slice s 0 i)) i)");
}

Test(solver, a_quantified_goal_is_tried_at_a_fresh_value) {
  proves("(= i j)", "(forall k (= (< k i) (< k j)))");
  proves("(exists k (= n (* 2 k)))", "(= (% n 2) 0)");
  refuses("(exists k (< k i))", "(forall k (< k i))");
}

Test(solver, definitions_respect_the_viewpoint) {
  proves("true", "(= (twice i) (* 2 i))");
  proves("true", "(= (size (Cons i (Cons j Nil))) 2)");
  proves("(= i 4)", "(= (half i) 2)");
  refuses("(= i 5)", "(= (half i) 2)");
  proves("true", "(< i (hidden i))");
  refuses("true", "(= (hidden i) (+ i 1))");
  solver_set_viewpoint(solver, (Viewpoint){1, NO_HORIZON});
  proves("true", "(= (hidden i) (+ i 1))");
  solver_set_viewpoint(solver, (Viewpoint){1, 0});
  refuses("true", "(< i (hidden i))");
  refuses("true", "(= (twice i) (* 2 i))");
}

Test(solver, a_fact_is_forgotten_with_its_branch) {
  Facts *before = with(NULL, "(< i j)");
  cr_expect(follows(with(before, "(< j i2)"), "(< i i2)", EFFORT_QUICK));
  cr_expect_not(follows(with(before, "(< i2 j)"), "(< i i2)", EFFORT_QUICK));
  cr_expect_not(follows(before, "(< j i2)", EFFORT_QUICK));
}

Test(solver, a_search_asks_z3_only_about_what_it_cannot_judge) {
  Facts *facts = with(NULL, "(and (and (not (= r null)) (=> c1 (= r r2))) (= (* i i) (size l)))");
  cr_expect_not(follows(facts, "(= r r2)", EFFORT_SEARCH));
  cr_expect_not(solver_statistics(solver).z3_started);
  cr_expect(follows(with(facts, "(or c1 (< (* j j) 0))"), "(= r r2)", EFFORT_SEARCH));
  cr_expect_eq(solver_statistics(solver).z3_queries, 1);
  cr_expect_not(follows(facts, "(= r r2)", EFFORT_FULL));
  cr_expect_eq(solver_statistics(solver).z3_queries, 2);
}

Test(solver, a_proof_serves_again_after_more_facts) {
  Facts *facts = with(NULL, "(< 0 i)");
  cr_expect(follows(facts, "(< 0 (* i i))", EFFORT_FULL));
  cr_expect(follows(with(facts, "c1"), "(< 0 (* i i))", EFFORT_QUICK));
  cr_expect_eq(solver_statistics(solver).z3_queries, 1);
}

Test(solver, the_relevant_fact_is_found_among_many) {
  Facts *facts = with(NULL, "(=> c1 (< i j))");
  for (int count = 0; count < 5000; count++)
    facts = with(facts, arena_format(logic_arena(logic), "(< %d (at s %d))", count, count));
  cr_expect(follows(with(facts, "c1"), "(<= i j)", EFFORT_QUICK));
}

Test(solver, a_long_row_of_branches_is_not_split_into_cases) {
  Term *start = vocabulary_read(vocabulary, "n");
  Term *value = start;
  for (int count = 0; count < 1000; count++) {
    Term *condition = vocabulary_read(vocabulary, arena_format(logic_arena(logic), "c%d", count));
    value = term_if(logic, condition, term_binary(logic, TERM_ADD, value, term_integer(logic, 2)), value);
  }
  const char *claims[] = {"(<= n i)", "(<= i (+ n 2000))", "(= (% i 2) 0)"};
  Facts *facts = facts_add(logic, with(NULL, "(= (% n 2) 0)"),
                           term_equal(logic, vocabulary_read(vocabulary, "i"), value));
  for (size_t index = 0; index < ARRAY_LENGTH(claims); index++)
    cr_expect(follows(facts, claims[index], EFFORT_FULL), "%s", claims[index]);
  cr_expect_not(solver_statistics(solver).z3_started);
}
