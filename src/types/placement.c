// What may stand where. Terms and assertions share their syntax with code, so this pass says which is which,
// keeps steps out of the first two, and keeps jumps and assignments inside the constructs that confine them.
#include "types/rules.h"
#include "types/shorthand.h"
#include "types/usage.h"
#include "types/walk.h"

typedef enum {
  MODE_CODE,
  MODE_PURE,
  MODE_ASSERTION,
} Mode;

typedef struct Loop {
  Statement *statement;
  struct Loop *outer;
  size_t variable_count; // The mutable variables that were declared before it.
  Map is_assigned;
} Loop;

// A construct that code inside cannot reach out of.
typedef struct {
  const char *name; // NULL where there is none.
  size_t variable_count;
} Barrier;

typedef struct {
  Mode mode;
  const char *name; // Of the term or assertion, for messages.
  bool allows_names;
  bool allows_wildcards;
  bool is_tested; // In a condition, where a value found by matching would mean nothing.
  bool allows_old;
  bool only_lemmas;               // In the block of a `prove forall`.
  const char *without_invariants; // What the code is, if it may open none.
  DiagnosticCode invariant_code;
  Loop *loop;
  bool has_loop_target;
  Barrier for_loop_jumps;
  Barrier for_returns;
  Barrier for_assignments;
  Barrier for_reads;
} Place;

typedef struct {
  Walker walker;
  Place place;
  size_t variable_count; // The mutable ones so far.
  Map numbers;           // From the id of one of those to how many there were before it.
  size_t effect_count;
} Placement;

#define MISPLACED(placement, code, span, ...) REJECT((placement)->walker.checker, code, span, __VA_ARGS__)

static bool is_proposition(const Expr *expr) {
  if (kind_of(expr->type) != SOURCE_SLPROP || expr->kind == EXPR_PURE || expr->kind == EXPR_EMP)
    return true;
  bool is_connective = (expr->kind == EXPR_BINARY && expr->operation != OPERATOR_WAND) ||
                       expr->kind == EXPR_IF || expr->kind == EXPR_MATCH || expr->kind == EXPR_BLOCK ||
                       expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL;
  FOR_EACH (operand, expr->operands)
    is_connective = is_connective && is_proposition(operand);
  return is_connective;
}

bool has_pure_contract(const Signature *signature) {
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_OPENS || !is_proposition(clause.expr))
      return false;
  return signature->kind == FUNCTION_GHOST;
}

bool proves_wand(const Statement *prove) {
  const Expr *goal = prove->value;
  while (goal->kind == EXPR_FORALL)
    goal = operand_of(goal, 0);
  return goal->kind == EXPR_BINARY && goal->operation == OPERATOR_WAND;
}

static Barrier barrier(const Placement *placement, const char *name) {
  return (Barrier){name, placement->variable_count};
}

static void confine_jumps(Placement *placement, const char *name) {
  placement->place.for_loop_jumps = placement->place.for_returns = barrier(placement, name);
  placement->place.has_loop_target = false;
}

static void confine(Placement *placement, const char *name) {
  confine_jumps(placement, name);
  placement->place.for_assignments = barrier(placement, name);
}

static void enter_logic(Placement *placement, Mode mode, const char *name) {
  confine(placement, name);
  placement->place.mode = mode;
  placement->place.name = name;
}

static void place_root(Placement *placement, Expr *expr, Mode mode, const char *name, bool allows_names) {
  Place outer = placement->place;
  enter_logic(placement, mode, name);
  placement->place.allows_names = allows_names;
  placement->place.allows_wildcards = placement->place.is_tested = false;
  walk_expr(&placement->walker, expr);
  placement->place = outer;
}

static void place_assertion(Placement *placement, Expr *assertion) {
  place_root(placement, assertion, MODE_ASSERTION, "an assertion", true);
}

static bool is_measure_type(SourceType *type) {
  type = source_type_resolve(type);
  if (type->kind != SOURCE_TUPLE)
    return type->kind == SOURCE_INT || type->kind == SOURCE_DATA;
  FOR_EACH (component, type->arguments)
    if (!is_measure_type(component))
      return false;
  return true;
}

static void place_clauses(Placement *placement, Clauses clauses, bool is_pure) {
  Checker *checker = placement->walker.checker;
  bool allowed_old = placement->place.allows_old;
  FOR_EACH (clause, clauses) {
    placement->place.allows_old = clause.kind == CLAUSE_ENSURES && !is_pure;
    if (is_pure)
      place_root(placement, clause.expr, MODE_PURE, "the contract of a `pure fn`", false);
    else
      place_root(placement, clause.expr, MODE_ASSERTION, "an assertion",
                 clause.kind != CLAUSE_OPENS && clause.kind != CLAUSE_DECREASES);
    if (clause.kind == CLAUSE_DECREASES && !is_measure_type(clause.expr->type))
      REJECT(checker, CODE_TYPE, clause.expr->span,
             "a measure is an `int`, a datatype or a tuple of those, not `%s`",
             show_type(checker, clause.expr->type));
  }
  placement->place.allows_old = allowed_old;
}

static void place_signature(Walker *walker, Signature *signature) {
  Placement *placement = (Placement *)walker;
  FOR_EACH (parameter, signature->parameters)
    walk_annotation(walker, parameter->annotation);
  place_clauses(placement, signature->clauses, signature->kind == FUNCTION_PURE);
}

// The contract of a closure type has to mean the same wherever the closure is called.
static void place_closure_type(Walker *walker, Signature *signature) {
  Placement *placement = (Placement *)walker;
  Barrier outer = placement->place.for_reads;
  placement->place.for_reads = barrier(placement, "a closure's contract");
  place_signature(walker, signature);
  placement->place.for_reads = outer;
}

static void note_local(Walker *walker, Local *local, LocalRole role) {
  (void)role;
  Placement *placement = (Placement *)walker;
  if (!local->is_mutable)
    return;
  size_t *number = ARENA_NEW(walker->checker->arena, size_t);
  *number = placement->variable_count++;
  map_put(walker->checker->arena, &placement->numbers, local->id, number);
}

static bool is_declared_before(const Placement *placement, const Local *local, size_t variable_count) {
  const size_t *number = map_get(&placement->numbers, local->id);
  return number && *number < variable_count;
}

static void place_function_body(Placement *placement, const Signature *signature, Expr *body) {
  Place *place = &placement->place;
  *place = (Place){.for_reads = place->for_reads};
  if (signature->kind == FUNCTION_PURE) {
    place->mode = MODE_PURE;
    place->name = "a pure function";
  } else if (signature->kind == FUNCTION_ACTION) {
    place->without_invariants = "an `action`";
    place->invariant_code = CODE_ATOMIC;
  }
  walk_expr(&placement->walker, body);
}

static void check_capture(Placement *placement, const Expr *use) {
  Barrier closure = placement->place.for_reads;
  if (!is_declared_before(placement, use->local, closure.variable_count))
    return;
  Diagnostic *error =
      MISPLACED(placement, CODE_TYPE, use->span, "%s cannot capture the `let mut` variable `%s`",
                closure.name, use->local->name);
  diagnostic_label(error, use->local->span, "declared here");
  diagnostic_remark(error, "help", "copy it with a plain `let`, or keep it in a reference");
}

static void check_binder(Placement *placement, const Expr *expr) {
  const Place *place = &placement->place;
  if (expr->kind == EXPR_BINDER ? place->allows_names : place->allows_wildcards)
    return;
  const char *shown =
      expr->kind == EXPR_BINDER ? arena_format(placement->walker.checker->arena, "?%s", expr->name) : "_";
  if (place->is_tested) {
    Diagnostic *error =
        MISPLACED(placement, CODE_TYPE, expr->span, "`%s` cannot be found by matching here", shown);
    diagnostic_remark(error, "help", "to test the shape of a value, use `match`");
  } else if (expr->kind == EXPR_BINDER && place->mode == MODE_ASSERTION) {
    Diagnostic *error =
        MISPLACED(placement, CODE_TYPE, expr->span,
                  "`%s` binds outward, but this is not inside a contract, `assert` or `pred`", shown);
    diagnostic_remark(error, "help", "write `_`, or `exists %s :: ...`", expr->name);
  } else {
    MISPLACED(placement, CODE_TYPE, expr->span, "`%s` has a meaning only in an assertion", shown);
  }
}

static bool is_heap_read(const Expr *expr) {
  return is_action(expr) && (expr->kind != EXPR_CALL_BUILTIN || expr->builtin == BUILTIN_GHOST_READ);
}

// What the expression is called in a message, if it is itself more than a term; and otherwise NULL.
static const char *effect_name(Checker *checker, const Expr *expr) {
  static const char *const names[] = {
      [EXPR_PAR] = "`par`",     [EXPR_CLOSURE] = "a closure", [EXPR_WITH_INVARIANT] = "`with_invariant`",
      [EXPR_FRAME] = "`frame`", [EXPR_DO] = "`do`",           [EXPR_FIT] = "a closure"};
  if (is_heap_read(expr))
    return "a read";
  if (is_action(expr))
    return arena_format(checker->arena, "the action `%s`", builtin_spelling(expr->builtin));
  if ((expr->kind == EXPR_CALL_GLOBAL || expr->kind == EXPR_GLOBAL) && is_procedure(expr->declaration))
    return arena_format(checker->arena, "the `%s` `%s`", function_keyword(expr->declaration->signature->kind),
                        expr->declaration->name);
  return called_procedure(expr) ? "a call of a closure" : names[expr->kind];
}

static void check_read_in_logic(Placement *placement, const Expr *read) {
  if (placement->place.mode == MODE_PURE) {
    MISPLACED(placement, CODE_FRAMING, read->span, "%s owns nothing, so it cannot read the heap",
              placement->place.name);
  } else if (kind_of(operand_of(read, 0)->type) == SOURCE_CELL) {
    Diagnostic *error = MISPLACED(placement, CODE_FRAMING, read->span,
                                  "an assertion cannot read a `cell`, since others may change it");
    diagnostic_remark(error, "help", "`c |-> ?v` names the part that is known");
  }
}

static void reject_effect(Placement *placement, const Expr *expr, const char *name) {
  const Declaration *current = placement->walker.checker->current->declaration;
  bool is_circular = expr->declaration == current && current->signature->kind == FUNCTION_GHOST;
  Diagnostic *error = MISPLACED(placement, is_circular ? CODE_TERMINATION : CODE_GHOST, expr->span,
                                "%s cannot stand in %s", name, placement->place.name);
  if (expr->kind == EXPR_CALL_GLOBAL)
    diagnostic_remark(error, "help", "only a `pure fn` or a `pred` can be called here");
}

static void reject_in_forall(Placement *placement, Span span, const char *name) {
  Diagnostic *error =
      MISPLACED(placement, CODE_GHOST, span, "%s cannot stand in the block of `prove forall`", name);
  diagnostic_remark(error, "note",
                    "the block is about every value at once, so it may only assert, fold, unfold and call "
                    "lemmas that own nothing");
}

static bool opens_invariant(const Expr *expr) {
  const Signature *callee = called_procedure(expr);
  if (callee)
    FOR_EACH (clause, callee->clauses)
      if (clause.kind == CLAUSE_OPENS)
        return true;
  return expr->kind == EXPR_WITH_INVARIANT;
}

// Returns false if what is below should not be looked at.
static bool check_effect(Placement *placement, const Expr *expr) {
  const Place *place = &placement->place;
  const char *name = effect_name(placement->walker.checker, expr);
  if (!name)
    return true;
  if (place->mode != MODE_CODE && is_heap_read(expr)) {
    check_read_in_logic(placement, expr);
    return true;
  }
  if (place->mode != MODE_CODE) {
    reject_effect(placement, expr, name);
    return false;
  }
  placement->effect_count++;
  const Signature *callee = called_procedure(expr);
  if (place->only_lemmas &&
      (callee ? !has_pure_contract(callee) : is_action(expr) || expr->kind == EXPR_WITH_INVARIANT))
    reject_in_forall(placement, expr->span, name);
  else if (place->without_invariants && opens_invariant(expr))
    MISPLACED(placement, place->invariant_code, expr->span, "%s cannot open an invariant",
              place->without_invariants);
  return true;
}

// Whether an expression in code or in a term is an assertion as a whole, rather than a way to compute one.
static bool starts_assertion(const Place *place, const Expr *expr) {
  if (place->mode == MODE_ASSERTION || kind_of(expr->type) != SOURCE_SLPROP)
    return false;
  switch (expr->kind) {
  case EXPR_IF:
  case EXPR_MATCH:
    return place->mode == MODE_CODE;
  case EXPR_CALL_GLOBAL:
  case EXPR_CALL_VALUE:
    return !called_procedure(expr);
  case EXPR_CALL_BUILTIN:
    return !is_action(expr);
  default:
    return expr->kind == EXPR_PURE || expr->kind == EXPR_BINARY || expr->kind == EXPR_POINTS_TO ||
           expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL;
  }
}

static bool is_tested_operand(const Expr *expr, size_t index) {
  bool is_binary = expr->kind == EXPR_BINARY;
  return expr->kind == EXPR_NOT || (is_binary && expr->operation == OPERATOR_NOT_EQUAL) ||
         (index == 0 && (expr->kind == EXPR_IF || expr->kind == EXPR_MATCH ||
                         (is_binary && expr->operation == OPERATOR_IMPLIES)));
}

static bool has_branches(const Expr *expr) {
  bool splits =
      expr->kind == EXPR_BINARY && expr->operation != OPERATOR_STAR && expr->operation != OPERATOR_AND;
  return kind_of(expr->type) == SOURCE_SLPROP &&
         (splits || expr->kind == EXPR_IF || expr->kind == EXPR_MATCH || expr->kind == EXPR_EXISTS ||
          expr->kind == EXPR_FORALL);
}

static void forbid_binders(Place *place) {
  place->allows_names = place->allows_wildcards = false;
  place->is_tested = place->mode == MODE_ASSERTION;
}

static bool applies_predicate(const Place *place, const Expr *expr) {
  return place->mode == MODE_ASSERTION && kind_of(expr->type) == SOURCE_SLPROP &&
         (expr->kind == EXPR_CALL_GLOBAL || expr->kind == EXPR_CALL_BUILTIN);
}

// Sets the place of an operand, starting from that of the expression.
static void enter_operand(Placement *placement, const Expr *expr, size_t index) {
  Place *place = &placement->place;
  if (is_tested_operand(expr, index))
    forbid_binders(place);
  else if (has_branches(expr) && place->mode == MODE_ASSERTION)
    place->allows_names = true;
  if (expr->kind == EXPR_FUN) {
    enter_logic(placement, place->mode == MODE_CODE ? MODE_PURE : place->mode, "a `fun`");
    place->allows_wildcards = false;
  } else if (expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL) {
    enter_logic(placement, place->mode == MODE_CODE ? MODE_PURE : place->mode, "a quantifier");
  } else if (expr->kind == EXPR_PAR) {
    confine(placement, "a parallel branch");
  } else if (expr->kind == EXPR_DO) {
    confine_jumps(placement, "a `do` block");
  } else if (applies_predicate(place, expr)) {
    // Positivity allows anything inside `inv`, so nothing may be carried out of it.
    confine(placement, "an argument of a predicate");
  }
}

static void place_parts(Placement *placement, Expr *expr) {
  Walker *walker = &placement->walker;
  if (expr->kind == EXPR_CLOSURE) {
    placement->place.for_reads = barrier(placement, "a closure");
    place_signature(walker, expr->signature);
    place_function_body(placement, expr->signature, operand_of(expr, 0));
    return;
  }
  if (expr->kind == EXPR_DO)
    place_signature(walker, expr->signature);
  walk_expr(walker, expr->callee);
  FOR_EACH (statement, expr->statements)
    walk_statement(walker, statement);
  FOR_EACH (operand, expr->operands) {
    Place whole = placement->place;
    enter_operand(placement, expr, operand_index);
    if (expr->kind == EXPR_FRAME && operand_index == 0)
      place_assertion(placement, operand);
    else
      walk_expr(walker, operand);
    placement->place = whole;
  }
}

static void place_expr(Walker *walker, Expr *expr) {
  Placement *placement = (Placement *)walker;
  Place outer = placement->place;
  size_t effect_count = placement->effect_count;
  bool is_inequation = expr->kind == EXPR_BINARY && expr->operation == OPERATOR_NOT_EQUAL;
  if (outer.mode != MODE_CODE && (is_inequation || !outer.allows_wildcards))
    rewrite_shape_test(walker->checker, expr);
  if (expr->kind == EXPR_LOCAL)
    check_capture(placement, expr);
  if (expr->kind == EXPR_BINDER || expr->kind == EXPR_WILDCARD)
    check_binder(placement, expr);
  if (expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_OLD && !outer.allows_old)
    MISPLACED(placement, CODE_TYPE, expr->span,
              "`old` has a meaning only in the `ensures` of something that owns state");
  if (starts_assertion(&outer, expr))
    enter_logic(placement, MODE_ASSERTION, "an assertion");
  if (placement->place.mode == MODE_ASSERTION && kind_of(expr->type) == SOURCE_SLPROP)
    placement->place.allows_wildcards = true;
  if (check_effect(placement, expr))
    place_parts(placement, expr);
  expr->has_effects = placement->effect_count > effect_count;
  placement->place = outer;
}

static void check_assignment(Placement *placement, const Statement *assignment) {
  Local *variable = assignment->target->local;
  Barrier confinement = placement->place.for_assignments;
  if (is_declared_before(placement, variable, confinement.variable_count)) {
    Diagnostic *error =
        MISPLACED(placement, CODE_TYPE, assignment->target->span,
                  "%s cannot assign to `%s`, which is declared outside it", confinement.name, variable->name);
    diagnostic_label(error, variable->span, "declared here");
  }
  Arena *arena = placement->walker.checker->arena;
  for (Loop *loop = placement->place.loop;
       loop && is_declared_before(placement, variable, loop->variable_count) &&
       !map_get(&loop->is_assigned, variable->id);
       loop = loop->outer) {
    map_put(arena, &loop->is_assigned, variable->id, variable);
    VECTOR_PUSH(arena, loop->statement->assigned, variable);
  }
}

static void check_jump(Placement *placement, const Statement *jump) {
  const Place *place = &placement->place;
  bool is_return = jump->kind == STATEMENT_RETURN;
  const char *keyword = is_return ? "return" : jump->kind == STATEMENT_BREAK ? "break" : "continue";
  if (!is_return && place->has_loop_target)
    return;
  Barrier confinement = is_return ? place->for_returns : place->for_loop_jumps;
  if (!is_return && !place->loop)
    MISPLACED(placement, CODE_TYPE, jump->span, "`%s` is outside any loop", keyword);
  else if (confinement.name)
    MISPLACED(placement, CODE_TYPE, jump->span, "`%s` cannot leave %s", keyword, confinement.name);
}

static void place_loop(Placement *placement, Statement *statement) {
  Walker *walker = &placement->walker;
  Place *place = &placement->place;
  Loop loop = {.statement = statement, .outer = place->loop, .variable_count = placement->variable_count};
  if (statement->kind == STATEMENT_WHILE) {
    place->loop = &loop;
    place->has_loop_target = false;
    place->for_loop_jumps = barrier(placement, "the condition of a loop");
  }
  walk_expr(walker, statement->value);
  walk_expr(walker, statement->target);
  place_clauses(placement, statement->clauses, false);
  place->loop = &loop;
  place->has_loop_target = true;
  walk_expr(walker, statement->body);
}

static void place_proof(Placement *placement, Statement *prove) {
  place_assertion(placement, prove->value);
  place_assertion(placement, prove->target);
  confine(placement, "a `prove` block");
  placement->place.only_lemmas = !proves_wand(prove);
  placement->place.without_invariants = "a `prove` block";
  placement->place.invariant_code = CODE_INVARIANT;
  walk_expr(&placement->walker, prove->body);
}

static bool check_statement_kind(Placement *placement, const Statement *statement) {
  const Place *place = &placement->place;
  StatementKind kind = statement->kind;
  bool is_loop = kind == STATEMENT_WHILE || kind == STATEMENT_FOR;
  bool is_jump = kind == STATEMENT_RETURN || kind == STATEMENT_BREAK || kind == STATEMENT_CONTINUE;
  if (place->mode == MODE_CODE) {
    placement->effect_count += kind != STATEMENT_LET;
    if (place->only_lemmas && (kind == STATEMENT_STORE || kind == STATEMENT_APPLY || kind == STATEMENT_DROP))
      reject_in_forall(placement, statement->span,
                       kind == STATEMENT_STORE  ? "a write"
                       : kind == STATEMENT_DROP ? "`drop`"
                                                : "`apply`");
    return true;
  }
  if (kind == STATEMENT_LET || kind == STATEMENT_ASSIGN || kind == STATEMENT_EXPR || is_jump ||
      (kind == STATEMENT_ASSERT && place->mode == MODE_PURE))
    return true;
  bool is_step = kind == STATEMENT_STORE || kind == STATEMENT_SPAWN;
  Diagnostic *error =
      MISPLACED(placement, is_step ? CODE_GHOST : CODE_TYPE, statement->span, "%s cannot stand in %s",
                is_loop                   ? "a loop"
                : kind == STATEMENT_STORE ? "a write"
                                          : "this statement",
                place->name);
  if (is_loop)
    diagnostic_remark(error, "help", "use a recursive `pure fn`");
  return false;
}

static void place_statement(Walker *walker, Statement *statement) {
  Placement *placement = (Placement *)walker;
  if (!check_statement_kind(placement, statement))
    return;
  Place outer = placement->place;
  forbid_binders(&placement->place);
  switch (statement->kind) {
  case STATEMENT_WHILE:
  case STATEMENT_FOR:
    place_loop(placement, statement);
    break;
  case STATEMENT_PROVE:
    place_proof(placement, statement);
    break;
  case STATEMENT_ASSERT:
  case STATEMENT_ASSUME:
  case STATEMENT_DROP:
  case STATEMENT_FOLD:
  case STATEMENT_UNFOLD:
  case STATEMENT_APPLY:
    place_root(placement, statement->value, MODE_ASSERTION, "an assertion", outer.mode == MODE_CODE);
    break;
  case STATEMENT_RETURN:
  case STATEMENT_BREAK:
  case STATEMENT_CONTINUE:
    check_jump(placement, statement);
    walk_statement_parts(walker, statement);
    break;
  case STATEMENT_ASSIGN:
    check_assignment(placement, statement);
    walk_statement_parts(walker, statement);
    break;
  default:
    walk_statement_parts(walker, statement);
  }
  placement->place = outer;
}

static void place_step(Walker *walker, ProtocolStep *step) {
  Placement *placement = (Placement *)walker;
  place_root(placement, step->value, MODE_PURE, "a protocol", false);
  place_assertion(placement, step->payload);
  FOR_EACH (block, step->blocks)
    walk_steps(walker, block);
}

void check_placement(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  Placement placement = {.walker = {.checker = checker,
                                    .expr = place_expr,
                                    .statement = place_statement,
                                    .signature = place_closure_type,
                                    .step = place_step,
                                    .local = note_local}};
  walk_heading(&placement.walker, declaration);
  walk_steps(&placement.walker, declaration->steps);
  if (declaration->kind == DECLARATION_PREDICATE)
    place_assertion(&placement, declaration->body);
  else if (declaration->body)
    place_function_body(&placement, declaration->signature, declaration->body);
}
