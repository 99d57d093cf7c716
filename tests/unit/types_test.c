// The type checker: the typed form that it produces, and how it reports. The rules themselves are tested by
// the programs in tests/programs/types.
#include "types/check.h"

#include "support/doubling.h"
#include "support/parsed.h"
#include "types/source_type.h"

#include <criterion/criterion.h>
#include <string.h>

static Parsed *parsed;
static bool is_usable;

static void release(void) {
  if (parsed)
    parsed_destroy(parsed);
  parsed = NULL;
}

TestSuite(types, .fini = release);

static void check(const char *text) {
  release();
  parsed = parse_text(text);
  cr_assert(parsed->is_loaded, "%s", parsed_report(parsed));
  is_usable = check_types(parsed->arena, &parsed->names, parsed->modules, &parsed->diagnostics);
}

static void accept(const char *text) {
  check(text);
  cr_assert(is_usable && parsed->diagnostics.list.count == 0, "%s", parsed_report(parsed));
}

// There is exactly one error, and its report has `phrase` in it.
static void reject(const char *text, DiagnosticCode code, const char *phrase) {
  check(text);
  const char *shown = parsed_report(parsed);
  cr_assert_eq(parsed->diagnostics.list.count, 1, "%s\n%s", text, shown);
  cr_expect_eq(parsed->diagnostics.list.items[0]->code, code, "%s", shown);
  cr_expect_not_null(strstr(shown, phrase), "no \"%s\" in\n%s", phrase, shown);
}

static Declaration *declared(const char *name) {
  return parsed_declaration(parsed, name);
}

static Statement *statement(const char *function, size_t index) {
  return declared(function)->body->statements.items[index];
}

static Expr *clause(const char *function, size_t index) {
  return declared(function)->signature->clauses.items[index].expr;
}

static Expr *operand(const Expr *expr, size_t index) {
  return expr->operands.items[index];
}

static SourceTypeKind kind(SourceType *type) {
  return source_type_resolve(type)->kind;
}

Test(types, literals_are_integers_unless_a_share_is_expected) {
  accept("fn f(r: ref<int>) { let a = 1/2; let b = 1/2; assert r |->[b] a; }");
  cr_expect_eq(kind(statement("f", 0)->value->type), SOURCE_INT);
  cr_expect_eq(kind(operand(statement("f", 1)->value, 0)->type), SOURCE_PERM);
}

Test(types, an_unconstrained_type_is_unit) {
  accept("fn f() { let nothing = None; }");
  SourceType *element = source_type_resolve(statement("f", 0)->value->type_arguments.items[0]);
  cr_expect(element->kind == SOURCE_TUPLE && element->arguments.count == 0);
}

Test(types, connectives_are_boolean_unless_they_own_or_bind) {
  accept("fn f(r: ref<int>, o: option<int>, b: bool)"
         " requires b && r |-> 1"
         " requires forall n: int :: if b { n > 0 }"
         " requires b ==> o == Some(?n) {}");
  cr_expect_eq(clause("f", 0)->operation, OPERATOR_STAR);
  cr_expect_eq(operand(clause("f", 0), 0)->kind, EXPR_PURE);
  cr_expect_eq(clause("f", 1)->kind, EXPR_PURE);
  cr_expect_eq(operand(clause("f", 2), 1)->kind, EXPR_PURE);
  cr_expect_eq(declared("f")->signature->implicits.count, 0);
}

Test(types, positions_index_the_parameters_and_then_the_implicits) {
  accept("fn f(?a: int, r: ref<int>) requires r |->[?p] ?v ** (emp || r |-> ?w) {}"
         "fn g(r: ref<int>) { f(v: 1, r, a: 2); }");
  cr_expect_eq(declared("f")->signature->implicits.count, 2);
  const Expr *call = statement("g", 0)->value;
  cr_expect_arr_eq(call->positions.items, ((uint32_t[]){3, 1, 0}), 3 * sizeof(uint32_t));
  cr_expect(operand(call, 0)->is_ghost && !operand(call, 1)->is_ghost && !call->is_ghost);
}

Test(types, a_closure_is_fitted_even_to_its_own_type) {
  accept("type task = fn(); fn f(t: task): task { f(t); t }");
  cr_expect_eq(operand(statement("f", 0)->value, 0)->kind, EXPR_FIT);
  cr_expect_eq(operand(declared("f")->body, 0)->kind, EXPR_FIT);
}

Test(types, a_copy_fits_the_closures_that_it_keeps) {
  accept("struct s { n: int, run: fn() requires n > 0 } fn f(a: s) { let b = a.(n: 2); }");
  const Expr *construction = operand(statement("f", 0)->value, 0);
  cr_assert_eq(construction->kind, EXPR_CONSTRUCT);
  cr_expect_eq(operand(construction, 1)->kind, EXPR_FIT);
}

Test(types, what_depends_on_a_ghost_is_erased_with_its_reads) {
  accept("fn f(r: ref<int>, g: gref<int>, ghost limit: int) {"
         " if !r < limit { let n = 1; g := n; }"
         " if !r < 0 { g := 1; }; }");
  const Expr *erased = statement("f", 0)->value;
  cr_expect(statement("f", 0)->is_ghost && operand(operand(erased, 0), 0)->is_ghost);
  cr_expect(operand(erased, 1)->statements.items[0]->pattern->local->is_ghost);
  const Expr *kept = statement("f", 1)->value;
  cr_expect(!kept->is_ghost && operand(kept, 1)->statements.items[0]->is_ghost);
}

Test(types, ghost_results_are_inferred_through_recursion) {
  accept("pure fn a(n: int, p: perm): bool decreases n { n > 0 && b(n - 1, p) }"
         "pure fn b(n: int, p: perm): bool decreases n { p < 1 || a(n - 1, p) }"
         "pure fn c(n: int, p: perm): bool { n > 0 }");
  cr_expect(declared("a")->signature->has_ghost_result && declared("b")->signature->has_ghost_result);
  cr_expect_not(declared("c")->signature->has_ghost_result);
}

Test(types, only_code_has_effects) {
  accept("fn f(r: ref<int>) { let a = { let b = 1; b + 1 }; let c = 1 + !r; assert !r > 0; }");
  cr_expect_not(statement("f", 0)->value->has_effects);
  cr_expect(statement("f", 1)->value->has_effects);
  cr_expect_not(statement("f", 2)->value->has_effects);
}

Test(types, a_loop_lists_the_outer_variables_that_it_assigns) {
  accept("fn f() { let mut a = 0; let mut b = 0; let mut c = 0;"
         " while { b = 1; true } { let mut d = 0; for i in 0..1 { a = 1; d = 1; a = 2; } } }");
  const Statement *outer = statement("f", 3);
  cr_assert_eq(outer->assigned.count, 2);
  cr_expect_str_eq(outer->assigned.items[0]->name, "b");
  cr_expect_str_eq(outer->assigned.items[1]->name, "a");
  cr_expect_eq(outer->body->statements.items[1]->assigned.count, 2);
}

Test(types, components_follow_mentions) {
  accept("pure fn top(): int { count(1) + size(Nil) }"
         "pure fn count(n: int): int decreases n { if n > 0 { count(n - 1) } else { 0 } }"
         "pure fn size(xs: list<int>): int { match xs { Nil => 0, Cons(_, rest) => size(rest) } }");
  cr_expect_gt(declared("top")->component, declared("count")->component);
  cr_expect_gt(declared("top")->component, declared("size")->component);
  cr_expect(declared("count")->is_recursive && declared("count")->needs_measure);
  cr_expect(declared("size")->is_recursive && !declared("size")->needs_measure);
  cr_expect_not(declared("top")->is_recursive);
}

Test(types, only_an_error_in_a_body_leaves_the_rest_usable) {
  check("fn bad() { 1 + true; } fn good() { bad(); }");
  cr_expect(is_usable && declared("bad")->has_errors && !declared("good")->has_errors);
  check("fn bad() requires 1 {}");
  cr_expect_not(is_usable);
  check("pure fn bad(): int { bad() }");
  cr_expect_not(is_usable);
}

Test(types, habits_from_other_languages_get_the_repair) {
  reject("fn f(b: bool): bool { !b }", CODE_TYPE, "negation is `not`");
  reject("fn f(r: ref<int>) { r = 1; }", CODE_TYPE, "write `r := ...`");
  reject("fn f() { let mut n = 0; n := 1; }", CODE_TYPE, "assigned with `=`");
  reject("fn f(r: ref<int>): int { r + 1 }", CODE_TYPE, "read the reference with `!`");
  reject("fn f(p: slprop, q: slprop) requires p * q {}", CODE_TYPE, "is `**`");
  reject("fn f(): string { \"a\" + \"b\" }", CODE_TYPE, "joined by `++`");
  reject("fn f(): int { 1; }", CODE_TYPE, "no `;` after it");
  reject("fn f(l: lock) { acquire(l); } fn g() { lock.new_lock(emp); }", CODE_NAME, "add `import lock;`");
}

Test(types, near_misses_get_a_suggestion) {
  reject("fn f(total: int): int { totla + totla }", CODE_NAME, "did you mean `total`?");
  reject("fn f() { aloc(1); }", CODE_NAME, "did you mean `alloc`?");
  reject("fn f(o: Option<int>) {}", CODE_NAME, "did you mean `option`?");
  reject("struct s { value: int } fn f(x: s): int { x.valeu }", CODE_TYPE, "did you mean `value`?");
}

Test(types, an_unknown_name_causes_no_further_errors) {
  reject("fn f(): int { let (a, b) = missing(fun(x) => x.y); !a + b[0].c(len(b)) }", CODE_NAME, "`missing`");
  reject("fn f(r: ref<int>) requires missing(r, ?v) ** v.x > 0 ensures r |-> v {}", CODE_NAME, "`missing`");
}

static void reject_doubling(const char *first, const char *step, const char *last) {
  Arena *arena = arena_create();
  reject(doubling_text(arena, first, step, last), CODE_LIMIT, "too large");
  arena_destroy(arena);
}

Test(types, types_that_double_reach_a_limit) {
  reject_doubling("fn f() { let a0 = 1;", "let a@ = (a#, a#);", "}");
  reject_doubling("type t0 = int;", "type t@ = (t#, t#);", "");
  reject_doubling("type t0<T> = (T, T);", "type t@<T> = t#<t#<T>>;", "");
  reject_doubling("type t0 = fn();", "type t@ = fn(a: t#, b: t#);", "");
  reject_doubling("struct t0 { n: int }", "struct t@ { a: t#, b: t# }", "");
  reject_doubling("struct t0<T> { n: T }", "struct t@<T> { a: t#<(T, T)> }", "");
  reject_doubling("fn f() { let mut a0 = None;",
                  "let mut a@ = None; match a@ { Some(v) => { a# = Some((v, v)); } }", "}");
}
