// The shape of the trees that the parser builds, its messages, its recovery and its limits.
#include "support/parsed.h"
#include "support/scratch.h"
#include "syntax/input_limits.h"

#include <criterion/criterion.h>
#include <string.h>

static Arena *arena;
static Parsed *parsed;

static void set_up(void) {
  arena = arena_create();
}

static void tear_down(void) {
  if (parsed)
    parsed_destroy(parsed);
  arena_destroy(arena);
}

TestSuite(parse, .init = set_up, .fini = tear_down);

static const char *report_of(const char *text) {
  if (parsed)
    parsed_destroy(parsed);
  parsed = parse_text(text);
  return parsed_report(parsed);
}

static Declaration *declaration_f(const char *text) {
  const char *report = report_of(text);
  cr_assert_str_empty(report, "%s", report);
  return parsed_declaration(parsed, "f");
}

static Expr *body_of(const char *statements) {
  return declaration_f(arena_format(arena, "fn f() { %s }", statements))->body;
}

static const char *source_of(Span span) {
  return arena_string(arena, sources_get(&parsed->sources, span.file)->text + span.start,
                      span.end - span.start);
}

// The source of an expression, with braces round each part that has operands.
static const char *grouped(const Expr *expr) {
  if (expr->operands.count == 0)
    return source_of(expr->span);
  Text text = {.arena = arena};
  FOR_EACH (operand, expr->operands)
    text_format(&text, "%s%s", operand_index > 0 ? " " : "{", grouped(operand));
  return arena_format(arena, "%s}", text_string(&text));
}

Test(parse, operators_group_by_precedence) {
  static const char *const cases[][2] = {
      {"a + b * c - d", "{{a {b c}} d}"},
      {"a -* b -* c ** d", "{a {b {c d}}}"},
      {"a ** b ==> c ==> d || e && f", "{a {b {c {d {e f}}}}}"},
      {"not a == b && c", "{{{a b}} c}"},
      {"r |->[p] v + 1 ** q", "{{r {v 1} p} q}"},
      {"!r.x + -a[i]", "{{{r}} {{a i}}}"},
      {"a ** exists x :: b ** c", "{a {{b c}}}"},
      {"(a + b) * c", "{{a b} c}"},
  };
  for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
    cr_expect_str_eq(grouped(body_of(cases[i][0])->operands.items[0]), cases[i][1]);
}

Test(parse, only_a_last_braced_form_is_the_value) {
  Expr *body = body_of("if a { b } match c { _ => d }");
  cr_expect_eq(body->statements.count, 1);
  cr_expect_eq(body->operands.items[0]->kind, EXPR_MATCH);
  body = body_of("if a { b };");
  cr_expect(body->statements.count == 1 && body->operands.count == 0);
  cr_expect_eq(body_of("{ a } - b")->operands.items[0]->kind, EXPR_NEGATE);
}

Test(parse, components_chain_and_do_not_wrap) {
  Expr *outer = body_of("t.0.1")->operands.items[0];
  cr_expect(outer->index == 1 && outer->operands.items[0]->index == 0 && !outer->name);
  cr_expect_eq(body_of("t.18446744073709551616")->operands.items[0]->index, UINT32_MAX);
}

Test(parse, labels_line_up_with_operands) {
  Expr *update = body_of("p.(x: 1, y: 2,)")->operands.items[0];
  cr_assert(update->operands.count == 3 && update->labels.count == 3);
  cr_expect_null(update->labels.items[0]);
  cr_expect_str_eq(update->labels.items[2], "y");
}

Test(parse, type_arguments_may_close_against_an_equals_sign) {
  Statement *let = body_of("let s: seq<seq<int>>= a >= b;")->statements.items[0];
  cr_expect_str_eq(source_of(let->annotation->span), "seq<seq<int>>");
  cr_expect_eq(let->value->operation, OPERATOR_GREATER_EQUAL);
}

Test(parse, send_and_recv_are_keywords_only_where_a_step_starts) {
  ProtocolSteps steps =
      declaration_f("protocol f() of int { recv send; send (recv) where recv > send; m.g(); }")->steps;
  cr_expect(steps.items[0]->kind == PROTOCOL_RECV && steps.items[1]->kind == PROTOCOL_SEND);
  cr_expect_eq(steps.items[2]->value->callee->kind, EXPR_FIELD);
  cr_expect_eq(body_of("let recv = 1; send(c, recv);")->statements.items[1]->value->kind, EXPR_CALL);
}

Test(parse, declarations_keep_their_modifiers_and_spans) {
  Declaration *f =
      declaration_f("const c: int = 1;\n\nghost fn f<M: pcm>(ghost a: int, ?b: M): ghost int opens i {} ");
  cr_expect_str_eq(source_of(f->span), "ghost fn f<M: pcm>(ghost a: int, ?b: M): ghost int opens i {}");
  cr_expect(f->signature->kind == FUNCTION_GHOST && f->signature->has_ghost_result &&
            f->generics.items[0]->is_pcm);
  cr_expect(f->signature->parameters.items[0]->is_ghost && f->signature->parameters.items[1]->is_implicit);
  cr_expect_eq(declaration_f("abstract persistent pred f() = emp;")->visibility, VISIBILITY_ABSTRACT);
  cr_expect_str_eq(declaration_f("extern \"libc.so.6\" action f();")->library, "libc.so.6");
}

Test(parse, a_mistake_gets_one_message_that_leads_to_the_repair) {
  static const char *const cases[][2] = {
      {"fn f() { g(1; }", "1:13: error[syntax]: expected `,` or `)`, found `;`"},
      {"fn f() { let x = ; }", "expected an expression, found `;`"},
      {"fn f() {\n  let x = 1\n  g(x);\n}", "2:12: error[syntax]: expected `;` before `g`"},
      {"fn f(x) {}", "expected `:`, found `)`"},
      {"fn f(x: ) {}", "expected a type, found `)`"},
      {"fn f() { match x { + } }", "expected a pattern or `}`"},
      {"fn f() {\n  if a {\n}\nfn g() {}", "4:1: error[syntax]: expected `}` before this declaration"},
      {"fn f() {\n", "this is still open"},
      {"fn f() -> int { 1 }", "follows a colon"},
      {"fn f() { *r }", "`!r`"},
      {"fn f() { x += 1; }", "no `+=`"},
      {"fn f() { if a = b {} }", "equality is `==`"},
      {"fn f() { a < b < c }", "do not chain"},
      {"fn f() { if a and b {} }", "`&&`"},
      {"fn f() { var x = 1; }", "`let mut`"},
      {"fn f() { let frame = 1; }", "`frame` is a keyword"},
      {"fn f() { assert a |->[1, 2]; }", "put a space"},
      {"fn f() requires a; {}", "not followed by `;`"},
      {"fn f() int { 1 }", "follows a colon"},
      {"fn f() { requires a }", "before the `{`"},
      {"pred p() = r |->[0.5] 1;", "`1/2`"},
      {"lemma f() {}", "`ghost fn`"},
      {"fn f(r: ref<int>) { par(r := 1, ()); }", "`{ r := value; }`"},
      {"import \"a\\u{0}b\";", "cannot contain"},
  };
  for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
    const char *report = report_of(cases[i][0]);
    cr_expect(strstr(report, cases[i][1]) && parsed->diagnostics.list.count == 1, "%s\n%s", cases[i][0],
              report);
  }
}

Test(parse, parsing_goes_on_at_the_next_declaration) {
  const char *report =
      report_of("fn a() { ( }\npred b() = emp\nprivate pure fn c() {}\nfn d() {\n  ) fn e() {}\n"
                "struct s {}\nfn g() {\nghost fn h() {}");
  cr_expect_eq(parsed->diagnostics.list.count, 4, "%s", report);
  cr_expect(parsed_declaration(parsed, "c") && parsed_declaration(parsed, "s") &&
            parsed_declaration(parsed, "h"));
}

Test(parse, errors_in_one_file_are_capped) {
  report_of(repeated(arena, "fn a(\n", 1000));
  cr_expect_eq(parsed->diagnostics.list.count, MAXIMUM_SYNTAX_ERRORS);
}

Test(parse, every_kind_of_nesting_is_accepted_up_to_the_limit_and_refused_past_it) {
  // Before, what opens a level, the middle, what closes a level, after.
  static const char *const shapes[][5] = {
      {"const c: int = ", "(", "1", ")", ";"},
      {"const c: int = ", "", "1", " + 1", ";"},
      {"const c: int = ", "!", "r", "", ";"},
      {"const c: int = ", "", "f", "()", ";"},
      {"const c: bool = ", "a ==> ", "a", "", ";"},
      {"fn f() { ", "if a { 1 } else ", "{ 2 }", "", " }"},
      {"fn f() { ", "while a { ", "", "}", " }"},
      {"fn f() { let ", "A(", "x", ")", " = 1; }"},
      {"type t = ", "seq<", "int", ">", ";"},
      {"type t = ", "() -> ", "int", "", ";"},
      {"type t = ", "fn(x: ", "int", ")", ";"},
      {"protocol p() of int { ", "if a {} else ", "{}", "", " }"},
  };
  static const size_t depths[] = {MAXIMUM_NESTING - 10, MAXIMUM_NESTING + 1, 100000};
  for (size_t i = 0; i < ARRAY_LENGTH(shapes); i++) {
    for (size_t j = 0; j < ARRAY_LENGTH(depths); j++) {
      const char *const *shape = shapes[i];
      report_of(arena_format(arena, "%s%s%s%s%s", shape[0], repeated(arena, shape[1], depths[j]), shape[2],
                             repeated(arena, shape[3], depths[j]), shape[4]));
      cr_assert_eq(parsed->diagnostics.list.count, j > 0, "shape %zu at depth %zu", i, depths[j]);
      cr_expect(j == 0 || parsed->diagnostics.list.items[0]->code == CODE_LIMIT);
    }
  }
}

Test(parse, length_is_not_depth) {
  cr_expect_eq(body_of(repeated(arena, "let x = 1; ", 20000))->statements.count, 20000);
}
