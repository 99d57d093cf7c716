// The laws of preorders and of partial commutative monoids (paper §4.1).
#include "lower/counterexample.h"
#include "lower/lowering.h"

typedef struct {
  const char *claim;     // Completes "cannot prove that ...".
  const char *statement; // The law in source syntax.
  Span span;
  Term *hypothesis;
  Term *conclusion;
  size_t variables; // How many of `a`, `b` and `c` it is about.
} Law;

// Three arbitrary values, and the type arguments at which a generic declaration is itself.
typedef struct {
  Logic *logic;
  Types type_arguments;
  Term *values[3];
} Subjects;

static Subjects create_subjects(Logic *logic, const Function *binary) {
  Subjects subjects = {.logic = logic, .type_arguments = parameters_as_types(logic, binary->type_parameters)};
  const char *names[] = {"a", "b", "c"};
  for (size_t index = 0; index < ARRAY_LENGTH(names); index++)
    subjects.values[index] =
        variable_create(logic, names[index], binary->parameters.items[0]->type, VARIABLE_GHOST)->term;
  return subjects;
}

static Term *apply(const Subjects *subjects, Function *function, Term *left, Term *right) {
  return term_call(subjects->logic, function, subjects->type_arguments, TERMS(left, right));
}

static bool verify_law(Lowering *lowering, Solver *solver, Subjects *subjects, const char *owner, Law law) {
  Logic *logic = lowering->logic;
  Facts *facts = facts_add(logic, NULL, law.hypothesis);
  Verdict verdict = solver_prove(solver, facts, law.conclusion, EFFORT_FULL);
  if (verdict == VERDICT_PROVED)
    return true;
  const char *purpose = arena_format(lowering->arena, "the law of `%s` that %s", owner, law.claim);
  if (report_no_verdict(logic, verdict, law.span, purpose, lowering->diagnostics))
    return false;
  Diagnostic *diagnostic =
      report_error(lowering->diagnostics, CODE_LAW, law.span, "cannot prove %s", purpose);
  diagnostic_remark(diagnostic, "the law", "%s", law.statement);
  Scope scope = empty_scope(lowering);
  explain_values(glossary_create(&scope, NULL, (Terms){0}), solver, facts, law.conclusion,
                 (Terms){subjects->values, law.variables, 0}, diagnostic);
  return false;
}

bool verify_preorder_laws(Lowering *lowering, Solver *solver, const Declaration *preorder) {
  Logic *logic = lowering->logic;
  Function *order = lower_function(lowering, preorder);
  Subjects subjects = create_subjects(logic, order);
  Term *a = subjects.values[0];
  Term *b = subjects.values[1];
  Term *c = subjects.values[2];
  const char *name = preorder->name;
  Law reflexive = {"it is reflexive",
                   arena_format(lowering->arena, "%s(a, a)", name),
                   preorder->name_span,
                   term_boolean(logic, true),
                   apply(&subjects, order, a, a),
                   1};
  Term *first_step = apply(&subjects, order, a, b);
  Term *both_steps = term_and(logic, first_step, apply(&subjects, order, b, c));
  const char *statement =
      arena_format(lowering->arena, "%s(a, b) && %s(b, c) ==> %s(a, c)", name, name, name);
  Law transitive = {
      "it is transitive", statement, preorder->name_span, both_steps, apply(&subjects, order, a, c), 3};
  return verify_law(lowering, solver, &subjects, name, reflexive) &&
         verify_law(lowering, solver, &subjects, name, transitive);
}

bool verify_pcm_laws(Lowering *lowering, Solver *solver, const Declaration *instance) {
  Logic *logic = lowering->logic;
  const Pcm *pcm = find_datatype(lowering, instance->pcm)->pcm;
  Subjects subjects = create_subjects(logic, pcm->op);
  Term *a = subjects.values[0];
  Term *b = subjects.values[1];
  Term *c = subjects.values[2];
  Term *one = term_call(logic, pcm->one, subjects.type_arguments, (Terms){0});
  Term *a_b = apply(&subjects, pcm->op, a, b);
  Term *b_c = apply(&subjects, pcm->op, b, c);
  Term *a_with_b = apply(&subjects, pcm->composable, a, b);
  Term *b_with_c = apply(&subjects, pcm->composable, b, c);
  Term *to_the_right = term_and(logic, b_with_c, apply(&subjects, pcm->composable, a, b_c));
  Term *to_the_left = term_and(logic, a_with_b, apply(&subjects, pcm->composable, a_b, c));
  Term *grouped_left = apply(&subjects, pcm->op, a_b, c);
  // With symmetry and commutativity, one direction of associativity gives the other.
  Law laws[6];
  laws[0] = (Law){"`composable` is symmetric",
                  "composable(a, b) ==> composable(b, a)",
                  pcm->composable->span,
                  a_with_b,
                  apply(&subjects, pcm->composable, b, a),
                  2};
  laws[1] = (Law){"whatever composes with anything composes with `one`",
                  "composable(a, b) ==> composable(a, one())",
                  pcm->one->span,
                  a_with_b,
                  apply(&subjects, pcm->composable, a, one),
                  2};
  laws[2] = (Law){"`one` is a unit",
                  "composable(a, b) ==> op(a, one()) == a",
                  pcm->one->span,
                  a_with_b,
                  term_equal(logic, apply(&subjects, pcm->op, a, one), a),
                  2};
  laws[3] = (Law){"`op` is commutative",
                  "composable(a, b) ==> op(a, b) == op(b, a)",
                  pcm->op->span,
                  a_with_b,
                  term_equal(logic, a_b, apply(&subjects, pcm->op, b, a)),
                  2};
  laws[4] =
      (Law){"regrouping keeps `op` defined",
            "composable(b, c) && composable(a, op(b, c)) ==> composable(a, b) && composable(op(a, b), c)",
            pcm->composable->span,
            to_the_right,
            to_the_left,
            3};
  laws[5] = (Law){"`op` is associative",
                  "composable(b, c) && composable(a, op(b, c)) ==> op(op(a, b), c) == op(a, op(b, c))",
                  pcm->op->span,
                  term_and(logic, to_the_right, to_the_left),
                  term_equal(logic, grouped_left, apply(&subjects, pcm->op, a, b_c)),
                  3};
  for (size_t index = 0; index < ARRAY_LENGTH(laws); index++)
    if (!verify_law(lowering, solver, &subjects, instance->name, laws[index]))
      return false;
  return true;
}
