// Lowering: the shapes of terms and contracts, the obligations that are left, and protocol states.
#include "lower/lower.h"
#include "lower/protocol_report.h"
#include "report/protocol_diagram.h"
#include "support/doubling.h"
#include "support/parsed.h"
#include "types/check.h"

#include <criterion/criterion.h>
#include <string.h>

static Parsed *parsed;
static Logic *logic;
static Solver *solver;
static Lowering *lowering;

static void tear_down(void) {
  solver_destroy(solver);
  logic_destroy(logic);
  parsed_destroy(parsed);
}

TestSuite(lower, .fini = tear_down);

static void load(const char *text) {
  parsed = parse_text(text);
  logic = logic_create();
  solver = solver_create(logic, 0);
  cr_assert(parsed->is_loaded &&
                check_types(parsed->arena, &parsed->names, parsed->modules, &parsed->diagnostics),
            "%s", parsed_report(parsed));
  lowering = lowering_create(logic, parsed->modules, &parsed->diagnostics);
}

static Function *function(const char *name) {
  return lower_function(lowering, parsed_declaration(parsed, name));
}

static Contract contract(const char *name) {
  return lower_procedure(lowering, parsed_declaration(parsed, name), NULL, NULL)->contract;
}

#define assert_shown(term, expected) cr_assert_str_eq(term_show(parsed->arena, term), expected)
#define assert_contains(text, part) cr_assert(strstr(text, part), "no `%s` in:\n%s", part, text)

Test(lower, stars_are_flat_and_outlined) {
  load("pred p(a: ref<int>, b: ref<int>) = a |-> 1 ** (b |-> 2 ** (a != b));");
  cr_assert_eq(function("p")->body->kind, TERM_STAR);
  cr_assert_eq(function("p")->body->operands.count, 3);
  cr_assert_eq(function("p")->outline->children.count, 3);
}

Test(lower, a_wildcard_is_bound_around_its_own_atom) {
  load("fn f(a: ref<int>, b: ref<int>) requires a |-> _ ** b |-> _\n"
       "  ensures (exists n: int :: a |-> n) ** b |-> _ {}");
  cr_assert_eq(contract("f").precondition, contract("f").postcondition);
  cr_assert_eq(contract("f").parameters.count, 2);
}

Test(lower, only_a_wildcard_that_old_reads_is_a_parameter) {
  load(
      "fn f(a: ref<int>, b: ref<int>) preserves a |-> _ ** b |-> _ requires !b > 0 ensures !a == old(!a) {}");
  cr_assert_eq(contract("f").parameters.count, 3);
  cr_assert_eq(contract("f").parameters.items[2]->kind, VARIABLE_GHOST);
  cr_assert_eq(contract("f").precondition->kind, TERM_EXISTS);
}

Test(lower, a_framing_error_is_reported_once) {
  load("fn f(a: ref<int>) requires !a > 0 {}");
  for (int round = 0; round < 3; round++) {
    Scope scope = {.lowering = lowering, .diagnostics = &parsed->diagnostics};
    lower_contract(&scope, parsed_declaration(parsed, "f")->signature);
  }
  cr_assert_eq(parsed->diagnostics.list.count, 1);
  cr_assert_eq(parsed->diagnostics.list.items[0]->code, CODE_FRAMING);
}

Test(lower, an_early_return_guards_what_follows) {
  load("pure fn f(a: int, b: int): int { if b == 0 { return 7; } let q = a / b; q }");
  assert_shown(function("f")->body, "if b == 0 { 7 } else { a / b }");
}

Test(lower, obligations_come_in_order_with_their_hypotheses) {
  load("fn f(s: seq<int>, d: int) requires d > 0 ** s[10 / d] == 1 ** 4 / 2 == 2 {}");
  Obligations obligations;
  lower_procedure(lowering, parsed_declaration(parsed, "f"), NULL, &obligations);
  cr_assert_eq(obligations.count, 2);
  assert_shown(obligations.items[0].goal, "d != 0");
  assert_shown(obligations.items[0].hypothesis, "d > 0");
  cr_assert_str_eq(obligations.items[1].purpose, "this lookup");
  cr_assert_not(obligations.items[1].has_binders);
}

Test(lower, a_match_that_covers_every_shape_needs_no_proof) {
  load("pure fn f(a: option<bool>, b: list<int>): int {\n"
       "  match (a, b) { (Some(true), _) => 1, (_, Nil) => 2, (Some(false), Cons(_, _)) => 3, (None, _) => 4 "
       "}\n"
       "}");
  verify_logic_declaration(lowering, solver, parsed_declaration(parsed, "f"));
  cr_assert_eq(solver_statistics(solver).goals, 0);
}

Test(lower, what_is_inline) {
  load("const SMALL: int = 3; const COMPUTED: int = max(1, 2);\n"
       "pure fn owns(r: ref<int>): slprop { r |-> 1 }\n"
       "abstract pure fn hidden(r: ref<int>): slprop { r |-> 1 }\n"
       "abstract pred fact(n: int) = n > 0;");
  cr_assert(function("SMALL")->is_inline && function("owns")->is_inline);
  cr_assert_not(function("COMPUTED")->is_inline || function("hidden")->is_inline);
  cr_assert_not(function("fact")->is_inline || function("fact")->is_persistent);
}

Test(lower, a_broken_law_is_named_with_a_counterexample) {
  load("preorder near(a: int, b: int) = a <= b && b <= a + 1;");
  verify_logic_declaration(lowering, solver, parsed_declaration(parsed, "near"));
  assert_contains(parsed_report(parsed), "transitive");
  assert_contains(parsed_report(parsed), "a = ");
}

Test(lower, a_state_has_exactly_the_live_variables) {
  load("protocol p(early: int, late: int) of int { send x where x == early; send y; send z where z == x + "
       "late; }");
  ProtocolState *first = function("p")->body->state;
  cr_assert_str_eq(first->start_of, "p");
  ProtocolState *second = first->next->state;
  cr_assert_eq(second->parameters.count, 2);
  cr_assert_str_eq(second->parameters.items[0]->name, "late");
  cr_assert_str_eq(second->parameters.items[1]->name, "x");
}

Test(lower, too_many_states_is_a_limit) {
  Arena *arena = arena_create();
  Text text = {.arena = arena};
  text_append(&text, "protocol p0() of int { send x; }\n");
  for (int level = 1; level <= 40; level++)
    text_format(&text, "protocol p%d() of int { p%d(); p%d(); send x; }\n", level, level - 1, level - 1);
  load(text_string(&text));
  arena_destroy(arena);
  cr_assert_eq(parsed->diagnostics.list.count, 1, "%s", parsed_report(parsed));
  cr_assert_eq(parsed->diagnostics.list.items[0]->code, CODE_LIMIT);
}

static void verify_doubling(const char *first, const char *step, const char *last) {
  Arena *arena = arena_create();
  load(doubling_text(arena, first, step, last));
  arena_destroy(arena);
  verify_logic_declaration(lowering, solver, parsed_declaration(parsed, "f"));
  cr_assert_eq(parsed->diagnostics.list.count, 0, "%s", parsed_report(parsed));
}

Test(lower, an_assertion_that_doubles_is_a_small_condition) {
  verify_doubling("pure fn f(x: int) requires x > 1 { assert { let a0 = x > 0 ** x > 1;",
                  "let a@ = a# ** a#;", "a40 }; }");
}

// The padding keeps the simplifier from seeing that the two halves share a part.
Test(lower, a_shared_conjunct_is_proved_once) {
  verify_doubling("pure fn f(x: int) requires x == 0 { let a0 = x < 1;"
                  "let pad = fun(a: bool, n: int) => a && x < n + 1 && x < n + 2 && x < n + 3 && x < n + 4 &&"
                  "  x < n + 5 && x < n + 6 && x < n + 7 && x < n + 8 && x < n + 9 && x < n + 10 &&"
                  "  x < n + 11 && x < n + 12 && x < n + 13 && x < n + 14;",
                  "let a@ = pad(a#, @00) && pad(a#, @50);", "assert a40; }");
}

static const char SHOP[] = "enum order { Ask(string), Price(int), Stop }\n"
                           "protocol shop(budget: int) of order {\n"
                           "  send m where m != Ask(\"a\\\"&\");\n"
                           "  if m != Stop { recv Price(p) where p <= budget; shop(budget - p); }\n"
                           "}\n";

Test(lower, a_protocol_is_drawn) {
  load(SHOP);
  const char *text = protocol_diagram_text(parsed->arena, logic, &parsed->sources, function("shop"));
  assert_contains(text,
                  "s2(budget): recv Price(p) where p <= budget  // test.stl:4:18\n  -> s1(budget - p)\n");
  assert_contains(text, "  -> done if m == Stop\n");
  const char *dot = protocol_diagram_dot(parsed->arena, logic, &parsed->sources, function("shop"));
  assert_contains(dot, "s2 -> s1 [label=\" budget = budget - p \\l\"]");
  assert_contains(dot, "Ask(\\\"a\\\\\\\"&amp;\\\")");
}

// What is said when `kind` fails of the seller's end, after `Ask`, about the message `Price(11)` or `Stop`.
static const char *explain_to_seller(TermKind kind, size_t variant) {
  Term *start = term_call(logic, function("shop"), (Types){0}, TERMS(term_integer(logic, 10)));
  Type *order = start->type->arguments.items[0];
  Constructor **constructors = order->datatype->constructors.items;
  Term *ask = term_construct(logic, order, constructors[0], TERMS(term_string(logic, "x", 1)));
  Terms fields = {(Term *[]){term_integer(logic, 11)}, variant == 1, 0};
  Term *protocol = term_unary(logic, TERM_DUAL, term_binary(logic, TERM_STEP, start, ask));
  Term *message = term_construct(logic, order, constructors[variant], fields);
  Terms operands = {(Term *[]){protocol, message}, kind == TERM_ACCEPTS ? 2 : 1, 0};
  Glossary *glossary = glossary_create(&(Scope){.lowering = lowering}, NULL, (Terms){0});
  parsed->diagnostics.list.count = 0;
  Diagnostic *diagnostic = report_error(&parsed->diagnostics, CODE_UNPROVED, (Span){0}, "unexplained");
  cr_assert(explain_protocol_goal(glossary, solver, NULL, kind, operands, diagnostic));
  return parsed_report(parsed);
}

Test(lower, a_failed_goal_is_explained_by_the_protocol) {
  load(SHOP);
  assert_contains(explain_to_seller(TERM_ACCEPTS, 1),
                  "does not accept `Price(11)` here: it needs `p <= budget`");
  assert_contains(explain_to_seller(TERM_ACCEPTS, 1), "`budget` is `10`");
  assert_contains(explain_to_seller(TERM_ACCEPTS, 2), "of the form `Price(p)` here, but this is `Stop`");
  assert_contains(explain_to_seller(TERM_RECEIVING, 2), "is to send `Price(p)`, not to receive");
  assert_contains(explain_to_seller(TERM_DONE, 2), "has not finished");
  assert_contains(explain_to_seller(TERM_DONE, 2), "the dual of `shop`");
}
