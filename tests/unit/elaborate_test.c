// The shape of the trees that source constructs become.
#include "support/elaborated.h"

#include <criterion/criterion.h>

static ElaboratedText subject;

static void tear_down(void) {
  elaborated_text_destroy(&subject);
}

TestSuite(elaborate, .fini = tear_down);

static const Ctree *tree_of(const char *text) {
  subject = elaborate_text(text);
  cr_assert_eq(diagnostics_count(&subject.parsed->diagnostics, SEVERITY_ERROR), 0, "%s",
               parsed_report(subject.parsed));
  return subject.procedure->body;
}

static const char *footprint_of(const Ctree *frame) {
  cr_assert_eq(frame->kind, CTREE_FRAME);
  cr_assert_eq(frame->inputs.count, 1);
  return term_show(subject.parsed->arena, frame->inputs.items[0]->assertion);
}

Test(elaborate, an_action_is_framed_down_to_its_cell) {
  const Ctree *frame = first_node(tree_of("fn f(a: ref<int>, b: ref<int>) requires a |-> 1 ** b |-> 2 "
                                          "ensures a |-> 1 ** b |-> 3 { b := 3; }"),
                                  CTREE_FRAME);
  cr_expect_str_eq(footprint_of(frame), "b |-> 2");
  cr_expect_eq(frame->children.items[0]->kind, CTREE_ACT);
}

Test(elaborate, each_operand_of_par_gets_what_it_uses) {
  const Ctree *par = first_node(
      tree_of("fn f(a: ref<int>, b: ref<int>, c: ref<int>) requires a |-> 1 ** b |-> 2 ** c |-> 3\n"
              "  ensures a |-> _ ** b |-> _ ** c |-> _ { par({ b := 0; }, { a := 0; }); }"),
      CTREE_PAR);
  cr_expect_str_eq(footprint_of(par->children.items[0]), "b |-> 2");
  cr_expect_str_eq(footprint_of(par->children.items[1]), "a |-> 1");
}

Test(elaborate, readers_of_one_cell_get_halves_from_left_to_right) {
  const Ctree *par =
      first_node(tree_of("fn f(r: ref<int>) preserves r |-> 1 { par(!r, !r, !r); }"), CTREE_PAR);
  cr_expect_str_eq(footprint_of(par->children.items[0]), "r |->[1/2] 1");
  cr_expect_str_eq(footprint_of(par->children.items[1]), "r |->[1/4] 1");
  cr_expect_str_eq(footprint_of(par->children.items[2]), "r |->[1/4] 1");
}

Test(elaborate, spawn_is_par_of_the_call_and_the_rest) {
  const Ctree *par =
      first_node(tree_of("import thread; fn g() {} fn f() { let t = spawn g(); print(1); }"), CTREE_PAR);
  cr_assert(par->is_spawn);
  cr_expect_str_eq(first_node(par->children.items[0], CTREE_CALL)->procedure->name, "g");
  cr_expect_eq(first_node(par->children.items[1], CTREE_ACT)->action, ACTION_PRINT);
}

Test(elaborate, a_last_call_with_the_same_postcondition_is_a_tail_call) {
  cr_expect(first_node(tree_of("fn f(r: ref<int>) preserves r |-> _ { if sample() { f(r); } }"), CTREE_CALL)
                ->is_tail);
}

Test(elaborate, a_last_call_with_more_to_prove_is_not) {
  const Ctree *tree =
      tree_of("fn f(n: int): int ensures result >= n { if sample() { f(n + 1) } else { n } }");
  cr_expect_not(first_node(tree, CTREE_CALL)->is_tail);
}

Test(elaborate, a_return_leaves_each_region_around_it) {
  const Ctree *tree = tree_of(
      "fn f(i: iname) requires inv(i, emp) { while true invariant emp { with_invariant(i) { return; } } }");
  cr_expect_eq(count_nodes(tree, CTREE_LEAVE), 2);
}

Test(elaborate, ghost_steps_are_marked_for_erasure) {
  const Ctree *tree = tree_of("fn f(g: gref<int>) preserves g |-> _ { if !g > 0 { g := 0; } print(1); }");
  cr_expect(first_node(tree, CTREE_ACT)->is_ghost);
  cr_expect(first_node(tree, CTREE_BRANCH)->is_ghost);
  cr_expect_not(first_node(tree, CTREE_RETURN)->is_ghost);
}

Test(elaborate, a_closure_is_wrapped_only_if_its_contract_differs) {
  const Ctree *tree =
      tree_of("fn take(g: fn(n: int) requires n > 0) {}\n"
              "fn f(same: fn(k: int) requires k > 0, weaker: fn(k: int)) { take(same); take(weaker); }");
  cr_expect_eq(count_nodes(tree, CTREE_CLOSURE), 1);
}

Test(elaborate, a_trusted_action_has_no_proof) {
  const Ctree *tree = tree_of("trusted action f(r: ref<int>) { r := 1; }");
  cr_expect_eq(count_nodes(tree, CTREE_ACT), 1);
  cr_expect_eq(count_nodes(tree, CTREE_SUB) + count_nodes(tree, CTREE_FRAME), 0);
}

Test(elaborate, dropping_a_whole_cell_is_a_warning) {
  tree_of("fn f() { let r = alloc(1); let g = ghost_alloc(1); let s = alloc(2); drop s |-> _; }");
  cr_assert_eq(subject.parsed->diagnostics.list.count, 1, "%s", parsed_report(subject.parsed));
  cr_expect_eq(subject.parsed->diagnostics.list.items[0]->code, CODE_LEAK);
}
