// Programs that run away, or that are very large, under a cap on memory.
#include "support/command.h"
#include "support/fixture.h"

#include <string.h>

SCRATCH_SUITE(runaway);

static Ending run_capped(const char *text, size_t megabytes) {
  return steelc_invoke(
      scratch, (Invocation){.arguments = WORDS("run", "-"), .input = text, .memory_megabytes = megabytes});
}

static void expect_limit(const char *text, const char *message) {
  Ending ending = run_capped(text, 2048);
  expect_ending(ending, 4, message);
  expect_ending(ending, 4, " run --seed 0 -\n");
}

Test(runaway, recursion_in_pure_and_ghost_code_meets_the_limit) {
  expect_limit("pure fn depth(n: int): int decreases n { if n <= 0 { 0 } else { 1 + depth(n - 1) } }\n"
               "fn main() { print(depth(100_000_000)); }",
               "nested more than");
  expect_limit("ghost fn sink(r: gref<int>, n: int) preserves r |-> _ decreases n {\n"
               "  if n > 0 { sink(r, n - 1); r := n; }\n"
               "}\n"
               "fn main() { sink(ghost_alloc(0), 100_000_000); }",
               "nested more than");
}

Test(runaway, huge_values_are_refused) {
  expect_limit("fn main() { let mut n = 3; while n != 0 { n = n * n; } }", "too large a value");
  expect_limit("fn main() { free(alloc_array(1_000_000_000_000_000_000_000, 0)); }", "an array cannot have");
}

Test(runaway, a_long_list_is_built_compared_printed_and_freed) {
  Ending ending = run_capped(
      "struct node { next: ref<node> }\n"
      "pred nodes(p: ref<node>) = p != null ==> (p |-> ?n ** nodes(n.next));\n"
      "fn ones(n: int): list<int> { if n <= 0 { Nil } else { Cons(1, ones(n - 1)) } }\n"
      "fn link(n: int): ref<node> ensures nodes(result) {\n"
      "  if n <= 0 { null } else { let rest = link(n - 1); alloc(node(next: rest)) }\n"
      "}\n"
      "fn dispose(p: ref<node>) requires nodes(p) { if p != null { dispose((!p).next); free(p); } }\n"
      "fn main() {\n"
      "  let list = ones(1_000_000);\n"
      "  print(list == ones(1_000_000), list);\n"
      "  dispose(link(1_000_000));\n"
      "}",
      2048);
  cr_expect_eq(ending.status, 0, "%s", ending.err);
  cr_expect_eq(strlen(ending.out), strlen("true Nil\n") + 1000000 * strlen("Cons(1, )"));
}

Test(runaway, a_predicate_that_doubles_is_counted_as_unevaluated) {
  const char *source =
      after_doubling_predicates(scratch.arena, "fn main() { assume exists r: ref<int> :: p40(r); }");
  Invocation invocation = {
      .arguments = WORDS("run", "--stats", "-"), .input = source, .memory_megabytes = 2048};
  expect_ending(steelc_invoke(scratch, invocation), 0, "could not evaluate: 1");
}

static Ending explore(const char *text) {
  return steelc_invoke(scratch, (Invocation){.arguments = WORDS("explore", "-"), .input = text});
}

Test(runaway, a_search_refuses_endless_forking_but_not_a_deep_chain) {
  expect_ending(explore("fn more() { free(alloc(0)); par(more(), ()); }\n"
                        "fn chain(n: int) { if n > 0 { par(chain(n - 1), ()); } else { more(); } }\n"
                        "fn main() { chain(2000); }"),
                4, "forks deep");
  expect_ending(explore("fn chain(n: int) { if n > 0 { par(chain(n - 1), ()); } }\n"
                        "fn main() { chain(5000); }"),
                0, "complete");
}
