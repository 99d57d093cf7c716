// For each theory, goals that must be proved and near misses that must not.
#include "base/text.h"
#include "logic/smt.h"
#include "support/prefix_terms.h"

#include <criterion/criterion.h>

enum {
  BUDGET = 2000000,
  RANDOM_CLAIMS = 200,
};

static Logic *logic;
static Smt *smt;
static Vocabulary *words;
static Viewpoint viewpoint;
static Facts *facts;

static void set_up(void) {
  logic = logic_create();
  smt = smt_create(logic);
  words = vocabulary_create(logic);
  viewpoint = (Viewpoint){.module = 1, .horizon = NO_HORIZON};
  facts = NULL;
}

static void tear_down(void) {
  smt_destroy(smt);
  logic_destroy(logic);
}

TestSuite(smt, .init = set_up, .fini = tear_down);

static Term *term(const char *text) {
  return vocabulary_read(words, text);
}

static void given(const char *fact) {
  facts = facts_add(logic, facts, term(fact));
}

static Verdict verdict_on(const char *goal) {
  return smt_prove(smt, viewpoint, facts, term(goal), BUDGET);
}

#define PROVES(goal) cr_expect_eq(verdict_on(goal), VERDICT_PROVED, "not proved: %s", goal)
#define DOUBTS(goal) cr_expect_eq(verdict_on(goal), VERDICT_UNPROVED, "not plainly unproved: %s", goal)

Test(smt, arithmetic) {
  PROVES("(=> (and (= i -7) (= j -2)) (and (= (/ i j) 4) (= (% i j) 1)))");
  PROVES("(=> (< 0 j) (< (% i j) j))");
  DOUBTS("(=> (= j 0) (= (/ i j) 0))");
  DOUBTS("(=> (= j 0) (= (% i j) i))");
  PROVES("(=> (= j k) (= (/ i j) (/ i k)))");
  PROVES("(=> (< 0/1 p) (< (/ p 2/1) p))");
  given("(= (* 2 n) (* i (+ i 1)))");
  PROVES("(= (* 2 (+ (+ n i) 1)) (* (+ i 1) (+ (+ i 1) 1)))");
  DOUBTS("(= (* 2 (+ n i)) (* (+ i 1) (+ (+ i 1) 1)))");
  PROVES("(=> (and (<= 0 j) (< j k) (<= 0 i) (< i n2)) (< (+ (* i k) j) (* n2 k)))");
}

Test(smt, repeated_squaring_is_not_multiplied_out) {
  given("(= i0 3)");
  for (int index = 0; index < 40; index++)
    given(arena_format(logic_arena(logic), "(= i%d (* i%d i%d))", index + 1, index, index));
  PROVES("(= i3 6561)");
  cr_expect_neq(verdict_on("(< i40 0)"), VERDICT_PROVED);
}

Test(smt, indices_into_a_ring) {
  given("(< 1 n)");
  PROVES("(= (% (+ i n) n) (% i n))");
  PROVES("(= (% (+ i 1) n) (% (+ (% i n) 1) n))");
  PROVES("(not (= (% (+ i 1) n) (% i n)))");
  DOUBTS("(= (% (+ i 1) n) (+ (% i n) 1))");
}

Test(smt, a_hard_goal_runs_out_of_budget_and_leaves_the_solver_usable) {
  given("(and (< 0 i) (< 0 j) (< 0 k))");
  cr_expect_eq(verdict_on("(not (= (* i i) (* 2 (* j j))))"), VERDICT_OUT_OF_BUDGET);
  for (uint64_t budget = 1; budget <= 10000; budget *= 10) {
    Term *goal = term("(not (= (+ (* i (* i i)) (* j (* j j))) (* k (* k k))))");
    cr_expect_eq(smt_prove(smt, viewpoint, facts, goal, budget), VERDICT_OUT_OF_BUDGET);
    cr_expect_null(
        smt_counterexample(smt, logic_arena(logic), viewpoint, facts, goal, TERMS(term("i")), budget)[0]);
  }
  PROVES("(< 2 (+ i (+ j k)))");
  DOUBTS("(< 3 (+ i (+ j k)))");
}

Test(smt, facts_and_their_axioms_end_with_their_scope) {
  given("(< 0 i)");
  Facts *common = facts;
  given("(= (len (++ s t)) (- 0 i))");
  PROVES("false");
  facts = common;
  DOUBTS("false");
  PROVES("(< 0 (+ i (len s)))");
  given("(= (len s) i)");
  PROVES("(not (= s []))");
  facts = NULL;
  DOUBTS("(< 0 i)");
}

Test(smt, datatypes) {
  PROVES("(not (= l (Cons i l)))");
  PROVES("(=> (is Cons l) (= l (Cons (field Cons 0 l) (field Cons 1 l))))");
  DOUBTS("(= l (Cons (field Cons 0 l) (field Cons 1 l)))");
  PROVES("(=> (= l (Cons i (Cons j l2))) (and (<= 0 (rank l2)) (< (rank l2) (rank l))))");
  DOUBTS("(< (rank (field Cons 1 l)) (rank l))");
  PROVES("(=> (< 0 (len (field Rose 1 T))) (< (rank (at (field Rose 1 T) 0)) (rank T)))");
  DOUBTS("(< (rank (at (field Rose 1 T) 0)) (rank T))");
  PROVES("(=> (is Nest D) (< (rank (field Nest 0 D)) (rank D)))");
  DOUBTS("(= D D2)");
  PROVES("(=> (= o (Some (++ s (++ t u)))) (= o (Some (++ (++ s t) u))))");
  DOUBTS("(=> (= o (Some (++ s t))) (= o (Some (++ t s))))");
}

Test(smt, strings) {
  PROVES("(=> (= w 'ab') (not (= w 'ac')))");
  PROVES("(=> (= w 'a') (= (++ w 'b') 'ab'))");
  PROVES("(= (++ w (++ w2 w3)) (++ (++ w w2) w3))");
  PROVES("(=> (= w2 '') (= (++ w w2) w))");
  PROVES("(=> (and (= w 'ab') (= w2 (++ w w3)) (not (contains w3 'c'))) (not (contains w2 'c')))");
  DOUBTS("(=> (= w 'ab') (not (contains (++ w w3) 'c')))");
  PROVES("(and (contains (++ (++ w w2) w3) w2) (contains w ''))");
  PROVES("(=> (= w 'a') (not (contains w 'bc')))");
  DOUBTS("(=> (contains (++ w w2) w3) (or (contains w w3) (contains w2 w3)))");
  DOUBTS("(= (++ w w2) (++ w2 w))");
}

Test(smt, arrays) {
  given("(and (<= 0 i) (<= i j) (<= j (len a)))");
  PROVES("(= (len (slice a i j)) (- j i))");
  PROVES("(=> (= n (len a)) (= (slice a 0 n) a))");
  PROVES("(=> (and (<= 0 k) (<= k (- j i))) (= (slice (slice a i j) k (- j i)) (slice a (+ i k) j)))");
  DOUBTS("(= (slice a i i) (slice a j j))");
  DOUBTS("(=> (= (len a) (len b)) (= a b))");
  DOUBTS("(= (len (slice a j i)) (- i j))");
}

Test(smt, sequences) {
  DOUBTS("(= (len (slice s i j)) (- j i))");
  DOUBTS("(= (at (update s i 1) i) 1)");
  given("(and (<= 0 i) (< i j) (<= j (len s)))");
  PROVES("(= (++ (slice s 0 i) (slice s i (len s))) s)");
  PROVES("(= (++ (slice s 0 i) [(at s i)]) (slice s 0 (+ i 1)))");
  PROVES("(= (update s i (at s i)) s)");
  PROVES("(= (slice (slice s i (len s)) 0 (- j i)) (slice s i j))");
  PROVES("(= (slice (++ s t) 0 (len s)) s)");
  PROVES("(= (at (repeat j 7) i) 7)");
  PROVES("(=> (= (++ s t) (++ s u)) (= t u))");
  PROVES("(=> (< i 3) (< 0 (at [1 2 3] i)))");
  PROVES("(=> (= S [s]) (= S [(++ (slice s 0 i) (slice s i (len s)))]))");
  DOUBTS("(=> (< i 4) (< 0 (at [1 2 3] i)))");
  DOUBTS("(= (++ (slice s 0 i) (slice s j (len s))) s)");
  DOUBTS("(= (update s i 0) s)");
  DOUBTS("(=> (= s (++ (slice s 0 i) (slice s i (len s)))) (= (at s k) 0))");
}

Test(smt, prefixes) {
  PROVES("(=> (= t (++ s u)) (is_prefix s t))");
  PROVES("(=> (and (is_prefix s t) (is_prefix t u)) (is_prefix s u))");
  PROVES("(=> (and (is_prefix s t) (is_prefix t s)) (= s t))");
  PROVES("(=> (is_prefix s t) (= (slice t 0 (len s)) s))");
  PROVES("(=> (is_prefix s t) (is_prefix s (++ t [i])))");
  PROVES("(=> (is_prefix [7] t) (= (at t 0) 7))");
  DOUBTS("(=> (is_prefix s t) (is_prefix t s))");
  DOUBTS("(=> (is_prefix s t) (is_prefix (++ s [i]) (++ t [i])))");
}

Test(smt, counts) {
  given("(and (<= 0 i) (< i j) (< j (len s)))");
  PROVES("(forall k (= (count (update (update s i (at s j)) j (at s i)) k) (count s k)))");
  DOUBTS("(forall k (= (count (update s i (at s j)) k) (count s k)))");
  PROVES("(= (count s k) (+ (count (slice s 0 i) k) (count (slice s i (len s)) k)))");
  PROVES("(= (count s k) (count (++ (slice s (+ i 1) (len s)) (++ [(at s i)] (slice s 0 i))) k))");
  PROVES("(=> (= n 2) (= (count [1 n 2] 2) 2))");
  given("(forall k (= (count s k) (count t k)))");
  given("(forall k (=> (and (<= 0 k) (< k (len s))) (< (at s k) n)))");
  PROVES("(forall k (=> (and (<= 0 k) (< k (len t))) (< (at t k) n)))");
  PROVES("(= (count t n) 0)");
  DOUBTS("(= (at s 0) (at t 0))");
}

Test(smt, counts_in_slices) {
  given("(and (<= 0 i) (<= i j) (< j n) (<= n (len s)))");
  PROVES("(= (count (slice s i n) k) (+ (count (slice s i j) k) (count (slice s j n) k)))");
  PROVES("(= (count (slice s i (+ j 1)) k) (count (++ (slice s i j) [(at s j)]) k))");
  PROVES("(= (count (slice (update s j 5) 0 (+ j 1)) 5) (+ (count (slice s 0 j) 5) 1))");
  PROVES("(=> (= (count s k) 0) (= (count (slice s i j) k) 0))");
  PROVES("(< 0 (count (slice s i n) (at s j)))");
  DOUBTS("(< 0 (count (slice s i j) (at s j)))");
  PROVES("(=> (and (< i j) (= (at s i) (at s j))) (<= 2 (count s (at s i))))");
  DOUBTS("(=> (= (at s i) (at s j)) (<= 2 (count s (at s i))))");
  PROVES("(=> (forall k (= (at s k) 1)) (= (count s 1) (len s)))");
}

Test(smt, quantifiers_follow_indices_through_slices_and_concatenation) {
  given("(and (<= 0 n) (<= n (len s)))");
  given("(forall k (=> (and (<= 0 k) (< k n)) (= (at (slice s 0 n) k) 7)))");
  DOUBTS("(forall k (=> (and (<= 0 k) (< k (len s))) (= (at s k) 7)))");
  given("(forall k (=> (and (<= 0 k) (< k (- (len s) n))) (= (at (slice s n (len s)) k) 7)))");
  PROVES("(forall k (=> (and (<= 0 k) (< k (len s))) (= (at s k) 7)))");
  PROVES("(forall k (=> (and (<= 0 k) (< k (* 2 (len s)))) (= (at (++ s s) k) 7)))");
  DOUBTS("(= (at s (len s)) 7)");
}

Test(smt, quantifiers_with_offsets_and_witnesses) {
  given("(forall k (=> (and (<= 0 k) (< (+ k 1) (len s))) (<= (at s k) (at s (+ k 1)))))");
  PROVES("(=> (< 3 (len s)) (<= (at s 0) (at s 3)))");
  DOUBTS("(=> (< 3 (len s)) (< (at s 0) (at s 3)))");
  given("(forall k (< 0 (apply g (+ k n))))");
  PROVES("(< 0 (apply g 5))");
  PROVES("(=> (= (at t j) 3) (exists k (= (at t k) 3)))");
  PROVES("(exists k (< n k))");
  PROVES("(=> (= (% n 2) 0) (exists k (= n (* 2 k))))");
  DOUBTS("(exists k (= n (* 2 k)))");
}

Test(smt, sets) {
  PROVES("(= (union A B) (union B A))");
  PROVES("(= (difference A (difference A B)) (intersection A B))");
  PROVES("(=> (not (contains A i)) (= (remove (insert A i) i) A))");
  DOUBTS("(= (remove (insert A i) i) A)");
  PROVES("(=> (and (is_subset A B) (is_subset B C)) (is_subset A C))");
  PROVES("(=> (contains A i) (< 0 (len A)))");
  PROVES("(=> (and (contains A i) (contains A (+ i 1))) (< 1 (len A)))");
  DOUBTS("(=> (and (contains A i) (contains A j)) (< 1 (len A)))");
  PROVES("(=> (< i j) (= (len (insert (insert no_set i) j)) 2))");
  DOUBTS("(= (len (insert (insert no_set i) j)) 2)");
  PROVES("(=> (= (intersection A B) no_set) (= (len (union A B)) (+ (len A) (len B))))");
  DOUBTS("(= (len (union A B)) (+ (len A) (len B)))");
  PROVES("(=> (and (is_subset A B) (= (len A) (len B))) (= A B))");
  PROVES("(=> (forall k (not (contains A k))) (= (len A) 0))");
}

Test(smt, maps) {
  PROVES("(=> (and (contains M j) (< i j)) (= (at (update M i 1) j) (at M j)))");
  DOUBTS("(=> (contains M j) (= (at (update M i 1) j) (at M j)))");
  PROVES("(=> (< i j) (= (update (update M i 1) j 2) (update (update M j 2) i 1)))");
  PROVES("(=> (not (contains M i)) (= (remove (update M i 1) i) M))");
  PROVES("(=> (= (len M) 0) (= M no_map))");
  PROVES("(=> (= M (update no_map i j)) (= (len M) 1))");
  DOUBTS("(=> (= (keys M) (keys N)) (= M N))");
}

static void define_recursive_functions(void) {
  vocabulary_define(words, "power i n k", "(<= 0 n)", NULL, "(if (= n 0) 1 (* i (power i (- n 1))))");
  vocabulary_define(words, "onto l l2 l3", NULL, NULL,
                    "(if (is Nil l) l2 (onto (field Cons 1 l) (Cons (field Cons 0 l) l2)))");
  vocabulary_define(words, "size l n", NULL, "(<= 0 n)", "(if (is Nil l) 0 (+ 1 (size (field Cons 1 l))))");
  vocabulary_define(words, "total s n", NULL, NULL,
                    "(if (= (len s) 0) 0 (+ (total (slice s 0 (- (len s) 1))) (at s (- (len s) 1))))");
}

Test(smt, recursive_functions) {
  define_recursive_functions();
  PROVES("(= (power 2 100) (* (power 2 50) 1125899906842624))");
  DOUBTS("(= (power 2 100) (power 2 99))");
  PROVES("(= (onto (Cons i (Cons j (Cons k Nil))) Nil) (Cons k (Cons j (Cons i Nil))))");
  PROVES("(=> (= l (Cons i (Cons j (Cons k (Cons n Nil))))) (= (size (onto l Nil)) 4))");
  PROVES("(=> (= n 5) (= (power 2 n) 32))");
  PROVES("(=> (is Cons l) (< 0 (size l)))");
  DOUBTS("(< (size l) 3)");
  DOUBTS("(=> (< n 0) (= (power 2 n) (* 2 (power 2 (- n 1)))))");
  PROVES(
      "(=> (and (<= 0 i) (< i (len s))) (= (total (slice s 0 (+ i 1))) (+ (total (slice s 0 i)) (at s i))))");
  PROVES("(= (total [1 2 3]) 6)");
  vocabulary_define(words, "down n l", NULL, NULL, "(if (<= n 0) Nil (Cons n (down (- n 1))))");
  PROVES("(=> (= l5 (down 300)) (= (size (onto l5 Nil)) 300))");
  DOUBTS("(=> (= l5 (down 300)) (= (size (onto l5 Nil)) 301))");
  DOUBTS("(= (size (onto l5 Nil)) 300)");
  PROVES("(or c (forall l (< (size l) (size (Cons 1 l)))))");
}

Test(smt, definitions_are_known_only_as_the_viewpoint_says) {
  Function *half = vocabulary_define(words, "half i n", "(<= 0 i)", "(<= n i)", "(/ i 2)");
  half->is_abstract = true;
  DOUBTS("(<= (half j) j)");
  DOUBTS("(= (half j) (/ j 2))");
  given("(= (half 4) k)");
  PROVES("(= k 2)");
  viewpoint.module = 2;
  DOUBTS("(= k 2)");
  PROVES("(<= k 4)");
  viewpoint = (Viewpoint){.module = 1, .horizon = half->component};
  DOUBTS("(<= k 4)");
}

Test(smt, definitions_under_quantifiers) {
  vocabulary_define(words, "good s i c", NULL, NULL, "(< 0 (at s i))");
  vocabulary_define(words, "fine s i c", "(<= 0 i)", NULL, "(< 0 (at s i))");
  given("(forall k (good s k))");
  given("(forall k (fine t k))");
  PROVES("(< 0 (at s j))");
  PROVES("(< 0 (at t 3))");
  DOUBTS("(< 0 (at t j))");
}

Test(smt, funs_and_slprops) {
  vocabulary_define(words, "owns r H", NULL, NULL, "(|-> r 1/1 0)");
  DOUBTS("(= (owns r) (|-> r 1/1 0))");
  PROVES("(=> (= g (fun i (+ i n))) (= (apply g 1) (+ n 1)))");
  PROVES("(=> (= j k) (= (fun i (+ i j)) (fun i (+ i k))))");
  DOUBTS("(= (fun i (+ i j)) (fun i (+ i k)))");
  PROVES("(=> (= r r2) (= (exists i (|-> r p i)) (exists i (|-> r2 p i))))");
  DOUBTS("(= (exists i (|-> r p i)) (forall i (|-> r p i)))");
}

Test(smt, pcm_laws) {
  DOUBTS("(= (op x one) x)");
  DOUBTS("(composable one one)");
  given("(composable x y)");
  PROVES("(and (composable one y) (= (op one x) x) (= (op x y) (op y x)))");
  PROVES("(and (included x x) (included one x) (included y (op x y)))");
  DOUBTS("(included (op x y) y)");
  PROVES("(=> (composable (op x y) z) (and (composable x z) (= (op (op x y) z) (op (op z x) y))))");
  PROVES("(=> (and (included x2 y2) (included y2 z2)) (included x2 z2))");
  DOUBTS("(=> (and (included x2 y2) (included y2 x2)) (= x2 y2))");
  DOUBTS("(=> (composable y z) (composable (op x y) z))");
}

Test(smt, a_datatype_with_an_instance) {
  Pcm pcm = {
      vocabulary_define(words, "zero e", NULL, NULL, "(Tally 0 0)"),
      vocabulary_define(words, "fit e e2 c", NULL, NULL,
                        "(and (<= 0 (field Tally 0 e)) (<= 0 (field Tally 0 e2))"
                        " (<= 0 (field Tally 1 e)) (<= 0 (field Tally 1 e2)))"),
      vocabulary_define(
          words, "add e e2 e3", NULL, NULL,
          "(Tally (+ (field Tally 0 e) (field Tally 0 e2)) (+ (field Tally 1 e) (field Tally 1 e2)))"),
  };
  term("e")->type->datatype->pcm = &pcm;
  PROVES("(=> (and (<= 0 i) (<= i j)) (included (Tally i 1) (Tally j 3)))");
  DOUBTS("(=> (<= 0 i) (included (Tally i 1) (Tally j 3)))");
  PROVES("(=> (included (Tally i 1) (Tally j 3)) (<= i j))");
  PROVES("(forall e (=> (composable e (Tally i 0)) (composable e (Tally (+ i 1) 0))))");
  pcm.one->is_abstract = pcm.composable->is_abstract = pcm.op->is_abstract = true;
  viewpoint.module = 2;
  PROVES("(=> (composable e e2) (= (op e e2) (op e2 e)))");
  DOUBTS("(composable (Tally 1 1) (Tally 1 1))");
  viewpoint.horizon = pcm.op->component;
  DOUBTS("(=> (composable e e2) (composable e2 e))");
}

Test(smt, protocols) {
  vocabulary_state(words, "Down n i", true, "(= i n)", "(if (< 1 n) (Down (- n 1)) finished)");
  PROVES("(if (done P) (not (or (sending P) (receiving P))) (not (= (sending P) (receiving P))))");
  PROVES("(=> (and (done P) (done Q)) (= P Q))");
  PROVES("(=> (= Q (dual P)) (and (= P (dual Q)) (= (step P i) (dual (step Q i))) (= (sending P) (receiving "
         "Q))))");
  PROVES("(=> (= Q (dual P)) (and (= (accepts P i) (accepts Q i)) (= (payload P i) (payload Q i))))");
  given("(= P (dual (Down 2)))");
  PROVES("(and (receiving P) (accepts P 2) (not (accepts P 3)) (done (step (step P 2) 1)))");
  DOUBTS("(done (step P 2))");
  DOUBTS("(=> (= (Down j) (Down k)) (< j k))");
}

// Every operation is met at once, in and out of its domain, with values that tie the theories together.
Test(smt, the_axioms_are_not_contradictory) {
  define_recursive_functions();
  static const char *const uses[] = {
      "(= (slice s 5 2) (update [] 3 4))",
      "(= (slice (++ t [1 2]) -1 9) (repeat -1 0))",
      "(= (count (slice (update (++ u u) 0 1) 1 k) 1) (count (slice (slice u i k) 1 2) 1))",
      "(= (count (update (++ u u) i j) (at [] 0)) (count (slice u i j) k))",
      "(is_prefix (repeat n n) (slice (repeat 3 n) 1 2))",
      "(= (slice a 3 1) (slice b 0 -1))",
      "(= (len (slice (slice a 0 0) 0 0)) (len (intersection A (difference B A))))",
      "(is_subset (remove (union A B) i) (keys (update (remove M i) j (at no_map 0))))",
      "(not (= (at (remove M i) i) (at M i)))",
      "(= (power 2 -1) (/ (size l) 0))",
      "(= (field Cons 1 Nil) (Cons (rank l) l))",
      "(= T (at (field Rose 1 T) 0))",
      "(= (step (dual P) i) P)",
      "(= (op x (op y x)) one)",
  };
  for (size_t index = 0; index < ARRAY_LENGTH(uses); index++) {
    given(uses[index]);
    cr_expect_neq(verdict_on("false"), VERDICT_PROVED, "contradictory after %s", uses[index]);
  }
}

// In a production, `#` and a letter stand for a term of that letter's type. The first two of each are leaves.
static const char *const integers[] = {
    "i",         "j",        "k",          "(len #s)",  "(at #s #i)", "(count #s #i)",
    "(+ #i #i)", "(len #A)", "(at #M #i)", "(% #i #i)", "(* #i #i)",  NULL};
static const char *const sequences[] = {
    "s", "t", "[#i #i]", "(slice #s #i #i)", "(++ #s #s)", "(update #s #i #i)", "(repeat #i #i)", NULL};
static const char *const sets[] = {"A",
                                   "no_set",
                                   "(insert #A #i)",
                                   "(remove #A #i)",
                                   "(union #A #A)",
                                   "(intersection #A #A)",
                                   "(difference #A #A)",
                                   "(keys #M)",
                                   NULL};
static const char *const maps[] = {"M", "no_map", "(update #M #i #i)", "(remove #M #i)", NULL};
static const char *const claims[] = {"(= #i #i)",         "(< #i #i)", "(= #s #s)",
                                     "(is_prefix #s #s)", "(= #A #A)", "(is_subset #A #A)",
                                     "(contains #A #i)",  "(= #M #M)", NULL};

static void generate(Text *text, const char *const *productions, unsigned depth, uint64_t *seed) {
  size_t count = 2;
  while (depth > 0 && productions[count])
    count++;
  *seed = *seed * 6364136223846793005u + 1442695040888963407u;
  for (const char *next = productions[(*seed >> 33) % count]; *next; next++) {
    if (*next != '#') {
      text_append_bytes(text, next, 1);
      continue;
    }
    next++;
    generate(text,
             *next == 'i'   ? integers
             : *next == 's' ? sequences
             : *next == 'A' ? sets
                            : maps,
             depth - 1, seed);
  }
}

// The facts only give values to variables, so no claim can be both proved and refuted; and where the
// simplifier can compute one, Z3 must not prove the opposite.
Test(smt, random_claims_agree_with_their_values) {
  static const char *const values[][2] = {{"i", "0"},
                                          {"j", "1"},
                                          {"k", "2"},
                                          {"s", "[1 0 1]"},
                                          {"t", "[1]"},
                                          {"A", "(insert (insert no_set 0) 2)"},
                                          {"M", "(update no_map 1 2)"}};
  Substitution substitution = {0};
  for (size_t index = 0; index < ARRAY_LENGTH(values); index++) {
    facts = facts_add(logic, facts, term_equal(logic, term(values[index][0]), term(values[index][1])));
    substitution_add(logic, &substitution, term(values[index][0])->variable, term(values[index][1]));
  }
  uint64_t seed = 1;
  size_t computed = 0;
  size_t agreed = 0;
  for (size_t round = 0; round < RANDOM_CLAIMS; round++) {
    Text text = {.arena = logic_arena(logic)};
    generate(&text, claims, 3, &seed);
    Term *claim = term(text_string(&text));
    Term *value = term_substitute(logic, claim, &substitution);
    bool is_proved = smt_prove(smt, viewpoint, facts, claim, BUDGET) == VERDICT_PROVED;
    bool is_refuted = smt_prove(smt, viewpoint, facts, term_not(logic, claim), BUDGET) == VERDICT_PROVED;
    cr_expect(!(is_proved && (is_refuted || term_is_false(value))) && !(is_refuted && term_is_true(value)),
              "%s", text_string(&text));
    computed += value->kind == TERM_BOOLEAN;
    agreed += value->kind == TERM_BOOLEAN && (is_proved || is_refuted);
  }
  cr_expect_gt(computed, RANDOM_CLAIMS / 8);
  cr_expect_gt(agreed, computed * 9 / 10);
}

Test(smt, counterexamples) {
  given("(and (< 1 i) (= (+ p p) 1/1) (= l (Cons i Nil)) (= r null) (= (len s) 2) (= o (Some s)) c)");
  given("(forall k (=> (and (<= 0 k) (< k (len s))) (= (at s k) (- 0 k))))");
  Terms shown = TERMS(term("i"), term("p"), term("l"), term("r"), term("o"), term("c"), term("g"), term("x"));
  const char **values =
      smt_counterexample(smt, logic_arena(logic), viewpoint, facts, term("(< 5 i)"), shown, BUDGET);
  const char *expected[] = {"2", "1/2", "Cons(2, Nil)", "null", "Some([0, -1])", "true"};
  for (size_t index = 0; index < ARRAY_LENGTH(expected); index++)
    cr_expect_str_eq(values[index] ? values[index] : "nothing", expected[index]);
  cr_expect_null(values[6]);
  cr_expect_null(values[7]);
}
