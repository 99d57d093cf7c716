// The steps that the prover finds, where a verdict alone would not show a wasteful or runaway search.
#include "support/elaborated.h"

#include "base/text.h"

#include <criterion/criterion.h>

#define LIST                                                                                                 \
  "struct node { next: ref<node> }\n"                                                                        \
  "pred nodes(p: ref<node>) = p != null ==> (p |-> ?n ** nodes(n.next));\n"

static ElaboratedText subject;

static void tear_down(void) {
  elaborated_text_destroy(&subject);
}

TestSuite(prover, .fini = tear_down);

static const Ctree *proved(const char *text) {
  subject = elaborate_text(text);
  cr_assert_eq(subject.parsed->diagnostics.list.count, 0, "%s", parsed_report(subject.parsed));
  return subject.procedure->body;
}

static const Ctree *refused(const char *text, DiagnosticCode code) {
  subject = elaborate_text(text);
  cr_assert_eq(subject.parsed->diagnostics.list.count, 1, "%s", parsed_report(subject.parsed));
  cr_assert_eq(subject.parsed->diagnostics.list.items[0]->code, code, "%s", parsed_report(subject.parsed));
  return subject.procedure->body;
}

Test(prover, leaves_a_predicate_folded_that_nothing_needs) {
  const Ctree *tree =
      proved(LIST "fn f(p: ref<node>, r: ref<int>) preserves nodes(p) ** r |-> _ { r := 1; }");
  cr_expect_eq(count_steps(tree, STEP_UNFOLD), 0);
  cr_expect_eq(count_steps(tree, STEP_FOLD), 0);
}

Test(prover, unfolds_only_the_predicate_that_has_the_cell) {
  const Ctree *tree = proved(
      LIST
      "fn f(p: ref<node>, q: ref<node>) preserves nodes(p) ** nodes(q) requires q != null { let n = !q; }");
  cr_expect_eq(count_steps(tree, STEP_UNFOLD), 1);
  cr_expect_eq(count_steps(tree, STEP_FOLD), 1);
}

Test(prover, gives_up_on_a_predicate_that_never_bottoms_out) {
  refused("pred endless(n: int) = n > 0 ==> endless(n + 1);\nfn f(n: int) ensures endless(n) {}",
          CODE_RESOURCE);
  cr_expect_lt(solver_statistics(subject.solver).goals, 500);
}

Test(prover, splits_a_share_and_gathers_it_again) {
  const Ctree *tree =
      proved("fn g(r: ref<int>) preserves r |->[1/3] ?v {}\nfn f(r: ref<int>) preserves r |-> ?v { g(r); }");
  cr_expect_eq(count_steps(tree, STEP_SPLIT), 1);
  cr_expect_eq(count_steps(tree, STEP_GATHER), 1);
}

Test(prover, takes_all_of_a_share_that_nothing_else_wants) {
  const Ctree *tree =
      proved("fn g(r: ref<int>) preserves r |->[?p] ?v {}\nfn f(r: ref<int>) preserves r |-> ?v { g(r); }");
  cr_expect_eq(count_steps(tree, STEP_SPLIT), 0);
}

Test(prover, joins_a_row_of_branches_one_merge_each) {
  enum {
    BRANCHES = 40
  };
  Arena *arena = arena_create();
  Text text = {.arena = arena};
  text_append(&text, "fn f(r: ref<int>) preserves r |-> _ {\n");
  for (int branch = 0; branch < BRANCHES; branch++)
    text_format(&text, "if sample() { r := %d; }\n", branch);
  text_append(&text, "print(!r); }");
  const Ctree *tree = proved(text_string(&text));
  arena_destroy(arena);
  cr_expect_eq(count_nodes(tree, CTREE_BRANCH), BRANCHES);
  cr_expect_eq(count_steps(tree, STEP_CASE_INTRO), BRANCHES);
}

Test(prover, chooses_sides_of_a_lock_invariant_without_z3) {
  const Ctree *tree = proved("fn f(r: ref<bool>, i: iname, p: slprop): bool\n"
                             "  requires inv(i, (r |-> false ** p) || r |-> true) ensures result ==> p\n"
                             "{ with_invariant(i) { cas(r, false, true) } }");
  cr_expect_eq(count_steps(tree, STEP_OR_INTRO), 1);
  cr_expect_not(solver_statistics(subject.solver).z3_started);
}

Test(prover, leaves_a_wrong_value_to_the_monitor_as_a_goal) {
  const Ctree *tree = refused("fn f(r: ref<int>) requires r |-> _ ensures r |-> 1 {}", CODE_UNPROVED);
  cr_expect_eq(count_steps(tree, STEP_GOAL), 1);
  cr_expect_eq(count_steps(tree, STEP_ATTEMPT), 0);
}

Test(prover, leaves_a_missing_cell_to_the_monitor_as_an_attempt) {
  cr_expect_eq(count_steps(refused("fn f(r: ref<int>) { r := 1; }", CODE_RESOURCE), STEP_ATTEMPT), 1);
}
