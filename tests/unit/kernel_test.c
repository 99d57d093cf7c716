// Hands the kernel trees that are built by hand. Each ill-formed one differs from an accepted one in a single
// place, so the refusal is known to be for that place.
#include "ctree/kernel.h"

#include <criterion/criterion.h>
#include <string.h>

typedef struct {
  Logic *logic;
  Arena *arena;
  Solver *solver;
  uint32_t holding_count;
  Procedure procedure;
  Term *a; // Two parameters of type `ref<int>`.
  Term *b;
  Holding *cell_a; // `a |-> 1` and `b |-> 2`, once the entry has been separated.
  Holding *cell_b;
} Bench;

static Bench bench;

#define LIST(type, element, ...)                                                                             \
  ((type){arena_copy(bench.arena, (element *[]){__VA_ARGS__}, sizeof((element *[]){__VA_ARGS__})),           \
          sizeof((element *[]){__VA_ARGS__}) / sizeof(element *), 0})
#define OWNED(...) LIST(Holdings, Holding, __VA_ARGS__)
#define NODES(...) LIST(Ctrees, Ctree, __VA_ARGS__)
#define VALUES(...) LIST(Terms, Term, __VA_ARGS__)
#define NOTHING ((Holdings){0})

static Term *number(long value) {
  return term_integer(bench.logic, value);
}

static Term *share_holding(Term *address, long numerator, unsigned long denominator, Term *value) {
  return term_points_to(bench.logic, address, term_fraction(bench.logic, numerator, denominator), value);
}

static Term *cell(Term *address, long value) {
  return share_holding(address, 1, 1, number(value));
}

static Term *both(Term *left, Term *right) {
  return term_star(bench.logic, TERMS(left, right));
}

static Holding *holding(Term *assertion) {
  Holding *made = ARENA_NEW(bench.arena, Holding);
  *made = (Holding){.id = bench.holding_count++, .assertion = assertion};
  return made;
}

static Variable *variable(Type *type) {
  return variable_create(bench.logic, "x", type, VARIABLE_CONCRETE);
}

static Ctree *node(Ctree shape) {
  return arena_copy(bench.arena, &shape, sizeof shape);
}

static Ctree *sub(Step shape) {
  shape.guard = shape.guard ? shape.guard : term_boolean(bench.logic, true);
  return node(
      (Ctree){.kind = CTREE_SUB, .steps = LIST(Steps, Step, arena_copy(bench.arena, &shape, sizeof shape))});
}

static Ctree *bind(Ctrees children) {
  return node((Ctree){.kind = CTREE_BIND, .children = children});
}

static Ctree *frame(Holdings footprint, Ctree *body) {
  return node((Ctree){.kind = CTREE_FRAME, .inputs = footprint, .children = NODES(body)});
}

static Ctree *store(Term *address, long value, Holding *before, Holding *after) {
  return node((Ctree){.kind = CTREE_ACT,
                      .action = ACTION_WRITE,
                      .terms = VALUES(address, number(value)),
                      .inputs = OWNED(before),
                      .outputs = OWNED(after)});
}

static Ctree *drop(Holding *dropped) {
  return sub((Step){.kind = STEP_DROP, .inputs = OWNED(dropped)});
}

static Ctree *leave_with(Holding *postcondition) {
  return node(
      (Ctree){.kind = CTREE_RETURN, .terms = VALUES(term_unit(bench.logic)), .inputs = OWNED(postcondition)});
}

static Ctree *leave_with_both(Holding *left, Holding *right) {
  Holding *joined = holding(bench.procedure.contract.postcondition);
  return bind(
      NODES(sub((Step){.kind = STEP_STAR_INTRO, .inputs = OWNED(left, right), .outputs = OWNED(joined)}),
            leave_with(joined)));
}

static void set_up(void) {
  bench = (Bench){.logic = logic_create()};
  bench.arena = logic_arena(bench.logic);
  bench.solver = solver_create(bench.logic, 0);
  Type *reference = type_address(bench.logic, TYPE_REF, type_basic(bench.logic, TYPE_INT), false);
  Variables parameters = LIST(Variables, Variable, variable(reference), variable(reference));
  bench.a = parameters.items[0]->term;
  bench.b = parameters.items[1]->term;
  bench.procedure.contract = (Contract){.effect = EFFECT_ANY,
                                        .parameters = parameters,
                                        .precondition = both(cell(bench.a, 1), cell(bench.b, 2)),
                                        .result = variable(type_unit(bench.logic)),
                                        .postcondition = term_emp(bench.logic)};
  bench.procedure.entry = holding(NULL);
  bench.cell_a = holding(NULL);
  bench.cell_b = holding(NULL);
}

static void tear_down(void) {
  solver_destroy(bench.solver);
  logic_destroy(bench.logic);
}

TestSuite(kernel, .init = set_up, .fini = tear_down);

static void promise(Term *postcondition) {
  bench.procedure.contract.postcondition = postcondition;
}

static const char *refusal_of(Ctrees nodes) {
  Step separate = {.kind = STEP_STAR_ELIM,
                   .inputs = OWNED(bench.procedure.entry),
                   .outputs = OWNED(bench.cell_a, bench.cell_b)};
  bench.procedure.body = bind(NODES(sub(separate), bind(nodes)));
  return kernel_validate(bench.logic, bench.solver, &bench.procedure, NULL).reason;
}

static void expect_accepted(Ctrees nodes) {
  const char *reason = refusal_of(nodes);
  cr_expect_null(reason, "refused: %s", reason);
}

static void expect_refused(Ctrees nodes, const char *words) {
  const char *reason = refusal_of(nodes);
  cr_assert_not_null(reason, "accepted, though %s", words);
  cr_expect_not_null(strstr(reason, words), "refused for another reason: %s", reason);
}

static Ctrees drop_both_and_leave(void) {
  return NODES(drop(bench.cell_a), drop(bench.cell_b), leave_with(NULL));
}

static Ctrees parallel_stores(Term *second_address, Holding *second_footprint) {
  Holding *left = holding(NULL);
  Holding *right = holding(NULL);
  promise(both(cell(bench.a, 5), cell(second_address, 6)));
  Ctree *par = node((Ctree){
      .kind = CTREE_PAR,
      .children = NODES(frame(OWNED(bench.cell_a), store(bench.a, 5, bench.cell_a, left)),
                        frame(OWNED(second_footprint), store(second_address, 6, second_footprint, right)))});
  return NODES(par, leave_with_both(left, right));
}

Test(kernel, par_composes_disjoint_footprints) {
  expect_accepted(parallel_stores(bench.b, bench.cell_b));
}

Test(kernel, par_with_overlapping_footprints_is_refused) {
  expect_refused(parallel_stores(bench.a, bench.cell_a), "not owned");
}

Test(kernel, par_in_an_atomic_function_is_refused) {
  bench.procedure.contract.effect = EFFECT_ATOMIC;
  expect_refused(parallel_stores(bench.b, bench.cell_b), "ghost or atomic");
}

Test(kernel, a_thread_does_not_learn_from_its_sibling) {
  Term *never = term_boolean(bench.logic, false);
  Ctree *assume = sub((Step){.kind = STEP_ASSUME,
                             .term = term_unary(bench.logic, TERM_PURE, never),
                             .outputs = OWNED(holding(NULL))});
  Ctree *rely = sub((Step){.kind = STEP_GOAL, .term = never});
  Ctree *par =
      node((Ctree){.kind = CTREE_PAR,
                   .children = NODES(frame(OWNED(bench.cell_a), assume), frame(OWNED(bench.cell_b), rely))});
  expect_refused(NODES(par, bind(drop_both_and_leave())), "does not follow");
}

// The first thread samples a boolean, which the second thread, or else the code after both, gives a name.
static Ctrees name_a_sample(bool is_in_sibling) {
  Variable *sampled = variable(type_basic(bench.logic, TYPE_BOOL));
  Ctree *sample = node((Ctree){.kind = CTREE_ACT, .action = ACTION_SAMPLE, .result = sampled});
  Ctree *name =
      node((Ctree){.kind = CTREE_RET, .result = variable(sampled->type), .terms = VALUES(sampled->term)});
  Ctree *skip = bind((Ctrees){0});
  Ctree *par =
      node((Ctree){.kind = CTREE_PAR,
                   .children = NODES(frame(NOTHING, sample), frame(NOTHING, is_in_sibling ? name : skip))});
  return NODES(frame(NOTHING, par), is_in_sibling ? skip : name, bind(drop_both_and_leave()));
}

Test(kernel, variable_of_a_thread_is_in_scope_after_the_par) {
  expect_accepted(name_a_sample(false));
}

Test(kernel, variable_of_a_thread_is_not_in_scope_in_its_sibling) {
  expect_refused(name_a_sample(true), "before it is bound");
}

Test(kernel, postcondition_cannot_name_a_variable_of_the_body) {
  Variable *local = variable(type_basic(bench.logic, TYPE_INT));
  promise(term_unary(bench.logic, TERM_PURE, term_equal(bench.logic, local->term, number(9))));
  Ctree *define = node((Ctree){.kind = CTREE_RET, .result = local, .terms = VALUES(number(9))});
  expect_refused(NODES(define, bind(drop_both_and_leave())), "before it is bound");
}

Test(kernel, frame_gives_back_what_it_frames) {
  Holding *written = holding(NULL);
  promise(both(cell(bench.a, 5), cell(bench.b, 2)));
  expect_accepted(NODES(frame(OWNED(bench.cell_a), store(bench.a, 5, bench.cell_a, written)),
                        leave_with_both(written, bench.cell_b)));
}

Test(kernel, frame_that_loses_a_cell_is_refused) {
  Holding *written = holding(NULL);
  promise(both(cell(bench.a, 5), cell(bench.b, 2)));
  Ctree *swallows_b = frame(OWNED(bench.cell_a, bench.cell_b), store(bench.a, 5, bench.cell_a, written));
  expect_refused(NODES(swallows_b, leave_with_both(written, bench.cell_b)), "neither used nor framed");
}

Test(kernel, framed_cell_cannot_be_touched) {
  expect_refused(NODES(frame(OWNED(bench.cell_a), drop(bench.cell_b)), drop(bench.cell_a), leave_with(NULL)),
                 "not owned");
}

Test(kernel, return_cannot_cross_a_frame) {
  expect_refused(NODES(frame(NOTHING, leave_with(NULL))), "crosses");
}

Test(kernel, leave_restores_the_frame_before_a_return) {
  expect_accepted(NODES(
      frame(NOTHING, node((Ctree){.kind = CTREE_LEAVE, .children = NODES(bind(drop_both_and_leave()))}))));
}

Test(kernel, postcondition_has_to_be_what_is_owned) {
  promise(cell(bench.a, 7));
  expect_refused(NODES(drop(bench.cell_b), leave_with(bench.cell_a)), "not the assertion");
}

Test(kernel, procedure_cannot_fall_off_its_end) {
  expect_refused(NODES(drop(bench.cell_a), drop(bench.cell_b)), "falls off");
}

static Ctrees split_and_return(long numerator, Term *claimed_rest) {
  Holding *part = holding(NULL);
  Holding *rest = holding(claimed_rest);
  promise(both(share_holding(bench.a, numerator, 4, number(1)), claimed_rest));
  Step split = {.kind = STEP_SPLIT,
                .term = term_fraction(bench.logic, numerator, 4),
                .inputs = OWNED(bench.cell_a),
                .outputs = OWNED(part, rest)};
  return NODES(drop(bench.cell_b), sub(split), leave_with_both(part, rest));
}

Test(kernel, shares_that_add_up_are_accepted) {
  expect_accepted(split_and_return(1, share_holding(bench.a, 3, 4, number(1))));
}

Test(kernel, shares_that_do_not_add_up_are_refused) {
  expect_refused(split_and_return(2, share_holding(bench.a, 3, 4, number(1))),
                 "not the assertion that follows");
}

Test(kernel, share_larger_than_the_whole_is_refused) {
  expect_refused(split_and_return(5, share_holding(bench.a, -1, 4, number(1))), "not part of");
}

Test(kernel, holding_cannot_be_used_twice) {
  promise(both(cell(bench.a, 1), cell(bench.a, 1)));
  expect_refused(NODES(drop(bench.cell_b), leave_with_both(bench.cell_a, bench.cell_a)), "not owned");
}

Test(kernel, rewrite_cannot_change_a_value) {
  Holding *forged = holding(cell(bench.a, 2));
  promise(forged->assertion);
  Ctree *rewrite = sub((Step){.kind = STEP_REWRITE, .inputs = OWNED(bench.cell_a), .outputs = OWNED(forged)});
  expect_refused(NODES(drop(bench.cell_b), rewrite, leave_with(forged)), "changes an assertion");
}

Test(kernel, absurd_needs_a_contradiction) {
  expect_refused(NODES(sub((Step){.kind = STEP_ABSURD, .outputs = OWNED(holding(cell(bench.a, 3)))})),
                 "not impossible");
}

static Ctrees assert_first_cell(long value) {
  Derivation derivation = {.conclusion = bench.cell_a};
  Step step = {.kind = STEP_ASSERT,
               .term = cell(bench.a, value),
               .sides = arena_copy(bench.arena, &derivation, sizeof derivation)};
  return NODES(sub(step), bind(drop_both_and_leave()));
}

Test(kernel, assertion_takes_nothing) {
  expect_accepted(assert_first_cell(1));
}

Test(kernel, assertion_has_to_be_concluded) {
  expect_refused(assert_first_cell(2), "not the assertion that is needed");
}

Test(kernel, unproved_goal_is_refused_even_if_true) {
  expect_refused(
      NODES(sub((Step){.kind = STEP_GOAL, .term = term_boolean(bench.logic, true), .is_unproved = true})),
      "left unproved");
}

static Ctrees compare_then_claim_distinct(Holding *second) {
  Term *differ = term_not(bench.logic, term_equal(bench.logic, bench.a, bench.b));
  return NODES(sub((Step){.kind = STEP_COMPARE, .inputs = OWNED(bench.cell_a, second)}),
               sub((Step){.kind = STEP_GOAL, .term = differ}), bind(drop_both_and_leave()));
}

Test(kernel, whole_cells_are_distinct) {
  expect_accepted(compare_then_claim_distinct(bench.cell_b));
}

Test(kernel, cell_cannot_be_compared_with_itself) {
  expect_refused(compare_then_claim_distinct(bench.cell_a), "two owned cells");
}

static Ctrees pack_and_open_as(Variable *witness) {
  Variable *bound = variable(witness->type);
  Term *exists = term_quantify(bench.logic, TERM_EXISTS, LIST(Variables, Variable, bound),
                               share_holding(bench.a, 1, 1, bound->term));
  Holding *packed = holding(exists);
  Holding *opened = holding(NULL);
  return NODES(
      sub((Step){.kind = STEP_EXISTS_INTRO,
                 .term = number(1),
                 .inputs = OWNED(bench.cell_a),
                 .outputs = OWNED(packed)}),
      sub((Step){
          .kind = STEP_EXISTS_ELIM, .variable = witness, .inputs = OWNED(packed), .outputs = OWNED(opened)}),
      drop(opened), drop(bench.cell_b), leave_with(NULL));
}

Test(kernel, existential_opens_as_a_new_variable) {
  expect_accepted(pack_and_open_as(variable(type_basic(bench.logic, TYPE_INT))));
}

Test(kernel, existential_cannot_open_as_a_known_variable) {
  Variable *known = variable(type_basic(bench.logic, TYPE_INT));
  Ctree *define = node((Ctree){.kind = CTREE_RET, .result = known, .terms = VALUES(number(9))});
  expect_refused(NODES(define, bind(pack_and_open_as(known))), "not new");
}

Test(kernel, variable_cannot_be_used_before_it_is_bound) {
  Term *early = variable(type_basic(bench.logic, TYPE_BOOL))->term;
  expect_refused(
      NODES(sub((Step){.kind = STEP_GOAL,
                       .term = term_or(bench.logic, early, term_equal(bench.logic, bench.a, bench.b))})),
      "before it is bound");
}

static Ctrees drop_in_one_arm_then(Term *condition, Term *guard) {
  Ctree *branch = node((Ctree){.kind = CTREE_BRANCH,
                               .terms = VALUES(condition),
                               .children = NODES(drop(bench.cell_a), bind((Ctrees){0}))});
  Holding *moved = holding(cell(bench.a, 1));
  Ctree *use = sub(
      (Step){.kind = STEP_REWRITE, .guard = guard, .inputs = OWNED(bench.cell_a), .outputs = OWNED(moved)});
  return NODES(branch, use, drop(moved), drop(bench.cell_b), leave_with(NULL));
}

static Term *new_flag(void) {
  Variable *flag = variable(type_basic(bench.logic, TYPE_BOOL));
  VECTOR_PUSH(bench.arena, bench.procedure.contract.parameters, flag);
  return flag->term;
}

Test(kernel, what_one_arm_keeps_is_owned_in_its_case) {
  Term *flag = new_flag();
  expect_accepted(drop_in_one_arm_then(flag, term_not(bench.logic, flag)));
}

Test(kernel, what_one_arm_keeps_is_not_owned_in_every_case) {
  expect_refused(drop_in_one_arm_then(new_flag(), NULL), "not owned");
}

static Ctrees loop_storing(long value) {
  Holding *head = holding(NULL);
  Holding *written = holding(NULL);
  Ctree *loop = node((Ctree){.kind = CTREE_LOOP,
                             .assertion = cell(bench.a, 1),
                             .inputs = OWNED(bench.cell_a),
                             .outputs = OWNED(head)});
  Ctree *again = node((Ctree){.kind = CTREE_CONTINUE, .target = loop, .inputs = OWNED(written)});
  loop->children = NODES(bind(NODES(store(bench.a, value, head, written), again)));
  return NODES(drop(bench.cell_b), loop);
}

Test(kernel, loop_keeps_its_invariant) {
  expect_accepted(loop_storing(1));
}

Test(kernel, loop_that_breaks_its_invariant_is_refused) {
  expect_refused(loop_storing(2), "not the assertion");
}

static Ctree *ghost_act(ActionKind action, Term *operand, Holdings inputs, Holdings outputs) {
  return node((Ctree){.kind = CTREE_ACT,
                      .is_ghost = true,
                      .action = action,
                      .terms = VALUES(operand),
                      .inputs = inputs,
                      .outputs = outputs});
}

// Puts `a |-> 1` in an invariant, opens that `openings` times over, and stores 1 `stores` times.
static Ctrees use_invariant(int openings, int stores, bool closes) {
  Holding *invariant = holding(NULL);
  Ctree *create = ghost_act(ACTION_NEW_INVARIANT, cell(bench.a, 1), OWNED(bench.cell_a), OWNED(invariant));
  create->result = variable(type_basic(bench.logic, TYPE_INAME));
  Ctrees inside = {0};
  Holding *lent = NULL;
  for (int opening = 0; opening < openings; opening++) {
    lent = holding(NULL);
    VECTOR_PUSH(bench.arena, inside,
                frame(NOTHING, ghost_act(ACTION_OPEN, create->result->term, OWNED(invariant), OWNED(lent))));
  }
  for (int count = 0; count < stores; count++) {
    Holding *written = holding(NULL);
    VECTOR_PUSH(bench.arena, inside, store(bench.a, 1, lent, written));
    lent = written;
  }
  VECTOR_PUSH(bench.arena, inside,
              closes ? ghost_act(ACTION_CLOSE, create->result->term, OWNED(lent), NOTHING) : drop(lent));
  return NODES(drop(bench.cell_b), create,
               node((Ctree){.kind = CTREE_ATOMIC, .children = NODES(bind(inside))}), leave_with(NULL));
}

Test(kernel, invariant_is_lent_to_one_step) {
  expect_accepted(use_invariant(1, 1, true));
}

Test(kernel, invariant_is_not_lent_to_two_steps) {
  expect_refused(use_invariant(1, 2, true), "second of an atomic block");
}

Test(kernel, invariant_is_not_opened_twice) {
  expect_refused(use_invariant(2, 0, true), "may be open");
}

Test(kernel, invariant_has_to_be_closed) {
  expect_refused(use_invariant(1, 1, false), "other invariants open");
}

Test(kernel, ghost_procedure_takes_no_concrete_step) {
  bench.procedure.contract.effect = EFFECT_GHOST;
  expect_refused(NODES(frame(OWNED(bench.cell_a), store(bench.a, 5, bench.cell_a, holding(NULL)))),
                 "ghost code");
}
