// Ghost code runs under the monitor, so like concrete code it has to be computable. A quantifier is, when
// each of its variables is confined to a range of integers or to a set. Assertions and lemmas need no value.
#include <string.h>

#include "types/rules.h"
#include "types/usage.h"
#include "types/walk.h"

// The monitor looks no deeper than this for the bounds of a variable.
enum {
  BOUND_SEARCH_DEPTH = 12
};

typedef struct {
  const Expr *lower;
  const Expr *upper;
  bool is_late;
} Inequality;

// What a counterexample to `forall`, or a witness of `exists`, has to satisfy.
typedef struct {
  Checker *checker;
  Locals hidden; // The variable in question, and those that are bound inside it.
  VECTOR(Inequality) inequalities;
  bool is_in_table;
  // A bound is computed before the variable has a value. So once a condition on the variable has gone by,
  // other than a first bound, it must not need that condition in order to be defined.
  bool is_late;
  bool may_be_undefined;
} Confinement;

typedef struct {
  Walker walker;
  Locals sought;
  bool is_found;
} LocalSearch;

static void seek_locals(Walker *walker, Expr *expr) {
  LocalSearch *search = (LocalSearch *)walker;
  FOR_EACH (local, search->sought)
    search->is_found |= expr->local == local;
  walk_expr_parts(walker, expr);
}

static bool is_visible(const Confinement *confinement, const Expr *expr) {
  LocalSearch search = {.walker = {.checker = confinement->checker, .expr = seek_locals},
                        .sought = confinement->hidden};
  walk_expr(&search.walker, (Expr *)expr);
  return !search.is_found;
}

static bool has_precondition(const Expr *call) {
  const Declaration *function = application_of(call).declaration;
  if (function)
    FOR_EACH (clause, function->signature->clauses)
      if (clause.kind == CLAUSE_REQUIRES)
        return true;
  return call->kind == EXPR_CALL_BUILTIN &&
         (call->builtin == BUILTIN_UPDATE || call->builtin == BUILTIN_REPEAT);
}

static bool is_total(const Expr *expr) {
  if (expr->kind == EXPR_BINARY && expr->operation >= OPERATOR_DIVIDE) {
    const Expr *divisor = operand_of(expr, 1);
    if (divisor->kind != EXPR_INTEGER || strspn(divisor->text, "0") == strlen(divisor->text))
      return false;
  }
  FOR_EACH (operand, expr->operands)
    if (!is_total(operand))
      return false;
  return expr->kind != EXPR_INDEX && expr->kind != EXPR_SLICE && expr->kind != EXPR_MATCH &&
         expr->statements.count == 0 && !has_precondition(expr) && (!expr->callee || is_total(expr->callee));
}

static void note_inequality(Confinement *confinement, const Expr *lower, const Expr *upper) {
  const Local *variable = confinement->hidden.items[0];
  bool is_bound = (lower->local == variable && is_visible(confinement, upper)) ||
                  (upper->local == variable && is_visible(confinement, lower));
  Inequality inequality = {lower, upper, confinement->is_late};
  confinement->is_late |= !is_bound || confinement->inequalities.count > 0;
  VECTOR_PUSH(confinement->checker->arena, confinement->inequalities, inequality);
}

static void note_condition(Confinement *confinement, const Expr *expr, bool truth) {
  if (!confinement->is_in_table && expr->kind == EXPR_CALL_BUILTIN && expr->builtin == BUILTIN_CONTAINS &&
      truth && kind_of(operand_of(expr, 0)->type) != SOURCE_STRING &&
      operand_of(expr, 1)->local == confinement->hidden.items[0] &&
      is_visible(confinement, operand_of(expr, 0))) {
    confinement->is_in_table = true;
    confinement->may_be_undefined = confinement->is_late && !is_total(operand_of(expr, 0));
  }
  confinement->is_late = true;
}

static void assume(Confinement *confinement, const Expr *expr, bool truth, size_t depth);

static void assume_binary(Confinement *confinement, const Expr *expr, bool truth, size_t depth) {
  Operator operation = expr->operation;
  if (operation == (truth ? OPERATOR_AND : OPERATOR_OR) || (operation == OPERATOR_IMPLIES && !truth)) {
    assume(confinement, operand_of(expr, 0), truth || operation == OPERATOR_IMPLIES, depth + 1);
    assume(confinement, operand_of(expr, 1), truth, depth + 1);
  } else if (operation >= OPERATOR_LESS && operation <= OPERATOR_GREATER_EQUAL) {
    bool is_rising = truth == (operation == OPERATOR_LESS || operation == OPERATOR_LESS_EQUAL);
    note_inequality(confinement, operand_of(expr, !is_rising), operand_of(expr, is_rising));
  } else {
    note_condition(confinement, expr, truth);
  }
}

static void assume(Confinement *confinement, const Expr *expr, bool truth, size_t depth) {
  if (is_visible(confinement, expr))
    return;
  if (depth > BOUND_SEARCH_DEPTH) {
    confinement->is_late = true;
  } else if (expr->kind == EXPR_NOT) {
    assume(confinement, operand_of(expr, 0), !truth, depth + 1);
  } else if (expr->kind == EXPR_BINARY) {
    assume_binary(confinement, expr, truth, depth);
  } else if (expr->kind == (truth ? EXPR_EXISTS : EXPR_FORALL)) {
    FOR_EACH (binder, expr->binders)
      VECTOR_PUSH(confinement->checker->arena, confinement->hidden, binder);
    assume(confinement, operand_of(expr, 0), truth, depth + expr->binders.count);
  } else {
    note_condition(confinement, expr, truth);
  }
}

// A bound may be found by way of other hidden variables; each inequality is followed once.
static bool has_bound(Confinement *confinement, const Local *variable, bool is_upper, bool *is_followed) {
  FOR_EACH (inequality, confinement->inequalities) {
    const Expr *bound = is_upper ? inequality.upper : inequality.lower;
    if ((is_upper ? inequality.lower : inequality.upper)->local != variable || is_followed[inequality_index])
      continue;
    is_followed[inequality_index] = true;
    if (is_visible(confinement, bound)) {
      confinement->may_be_undefined |= inequality.is_late && !is_total(bound);
      return true;
    }
    if (bound->local && has_bound(confinement, bound->local, is_upper, is_followed))
      return true;
  }
  return false;
}

static bool is_bounded(Checker *checker, const Expr *quantifier) {
  FOR_EACH (variable, quantifier->binders) {
    size_t inner_count = quantifier->binders.count - variable_index;
    Confinement confinement = {.checker = checker,
                               .hidden = {quantifier->binders.items + variable_index, inner_count, 0}};
    assume(&confinement, operand_of(quantifier, 0), quantifier->kind == EXPR_EXISTS, inner_count - 1);
    size_t count = confinement.inequalities.count + 1;
    if (!confinement.is_in_table &&
        !(kind_of(variable->type) == SOURCE_INT &&
          has_bound(&confinement, variable, false, ARENA_ARRAY(checker->arena, bool, count)) &&
          has_bound(&confinement, variable, true, ARENA_ARRAY(checker->arena, bool, count))))
      return false;
    if (confinement.may_be_undefined)
      return false;
  }
  return true;
}

typedef struct {
  Walker walker;
  bool passes_on; // The declaration may be uncomputable itself, and is then checked where it is used.
  bool has_changed;
} Computation;

// `cause` is the function that `expr` would run, or NULL if `expr` is itself a quantifier or `included`.
static void note_uncomputable(Computation *computation, const Expr *expr, const Declaration *cause) {
  Checker *checker = computation->walker.checker;
  if (computation->passes_on) {
    computation->has_changed |= !checker->current->is_uncomputable;
    checker->current->is_uncomputable = true;
    return;
  }
  Diagnostic *error;
  if (cause) {
    error = REJECT(checker, CODE_GHOST, expr->span, "`%s` cannot be computed", cause->name);
    diagnostic_label(error, cause->name_span, "uses `included` or an unbounded quantifier");
  } else if (expr->kind == EXPR_CALL_BUILTIN) {
    error = REJECT(checker, CODE_GHOST, expr->span, "`included` cannot be computed");
  } else {
    error = REJECT(checker, CODE_GHOST, expr->span, "an unbounded quantifier cannot be computed");
    diagnostic_remark(error, "help", "bound each variable, as in `forall i :: 0 <= i && i < n ==> ...`");
  }
  diagnostic_remark(error, "note", "it may appear in assertions, and in lemmas whose contracts own nothing");
}

static bool is_silent_lemma(const Signature *signature) {
  return has_pure_contract(signature) && is_unit_type(signature->result->type);
}

typedef struct {
  Walker walker;
  Span inside;
  bool is_found;
} EscapeSearch;

static void seek_escape(Walker *walker, Statement *statement) {
  EscapeSearch *search = (EscapeSearch *)walker;
  bool leaves =
      statement->kind == STATEMENT_RETURN ||
      (statement->kind == STATEMENT_ASSIGN && statement->target->local->span.start < search->inside.start);
  search->is_found |= leaves && statement->value && kind_of(statement->value->type) != SOURCE_SLPROP;
  walk_statement_parts(walker, statement);
}

// In pure code, a block that makes an assertion can also assign or return a value, which has to be computed.
static bool is_only_assertion(Checker *checker, Expr *expr) {
  if (kind_of(expr->type) != SOURCE_SLPROP || expr->has_effects)
    return false;
  EscapeSearch search = {.walker = {.checker = checker, .statement = seek_escape}, .inside = expr->span};
  walk_expr(&search.walker, expr);
  return !search.is_found;
}

static void compute_expr(Walker *walker, Expr *expr) {
  Computation *computation = (Computation *)walker;
  Checker *checker = walker->checker;
  bool is_builtin = expr->kind == EXPR_CALL_BUILTIN;
  if (is_only_assertion(checker, expr) || (expr->kind == EXPR_CLOSURE && is_silent_lemma(expr->signature)))
    return;
  if (is_builtin && (expr->builtin == BUILTIN_WITNESS || expr->builtin == BUILTIN_RECALL) &&
      !operand_of(expr, 1)->has_effects) {
    walk_expr(walker, operand_of(expr, 0)); // The other is the argument of `observed`.
    return;
  }
  if ((expr->kind == EXPR_FORALL || expr->kind == EXPR_EXISTS) && !is_bounded(checker, expr)) {
    note_uncomputable(computation, expr, NULL);
    return;
  }
  if (is_builtin && expr->builtin == BUILTIN_INCLUDED)
    note_uncomputable(computation, expr, NULL);
  Reach reach = reach_of(checker, expr, false);
  FOR_EACH (use, reach.generics)
    computation->has_changed |= note_usage(checker, use.type, use.members);
  FOR_EACH (function, reach.functions)
    if (summary_of(checker, function.declaration)->is_uncomputable) {
      note_uncomputable(computation, expr, function.declaration);
      break;
    }
  walk_expr_parts(walker, expr);
}

static void compute_statement(Walker *walker, Statement *statement) {
  if (statement->kind == STATEMENT_PROVE && !proves_wand(statement))
    return;
  Statement without_clauses = *statement;
  without_clauses.clauses = (Clauses){0};
  walk_statement_parts(walker, &without_clauses);
}

static void compute_step(Walker *walker, ProtocolStep *step) {
  if (step->kind != PROTOCOL_SEND && step->kind != PROTOCOL_RECV)
    walk_step_parts(walker, step);
}

static void skip_signature(Walker *walker, Signature *signature) {
  (void)walker;
  (void)signature;
}

bool check_computability(Checker *checker) {
  Declaration *declaration = checker->current->declaration;
  if (!declaration->signature || is_silent_lemma(declaration->signature))
    return false;
  Computation computation = {.walker = {.checker = checker,
                                        .expr = compute_expr,
                                        .statement = compute_statement,
                                        .signature = skip_signature,
                                        .step = compute_step},
                             .passes_on =
                                 declaration->kind != DECLARATION_PROTOCOL &&
                                 (!is_procedure(declaration) || has_pure_contract(declaration->signature))};
  walk_declaration(&computation.walker, declaration);
  return computation.has_changed;
}
