// Inference for contracts, and for the constructs that have one: functions, closures and `do` blocks.
#include "types/inference.h"
#include "types/shapes.h"

static const char *clause_keyword(ClauseKind kind) {
  static const char *const keywords[] = {
      [CLAUSE_REQUIRES] = "requires", [CLAUSE_ENSURES] = "ensures",     [CLAUSE_PRESERVES] = "preserves",
      [CLAUSE_OPENS] = "opens",       [CLAUSE_DECREASES] = "decreases", [CLAUSE_INVARIANT] = "invariant",
  };
  return keywords[kind];
}

// Returns why a signature cannot have such a clause, or NULL if it can.
static const char *clause_objection(const Signature *signature, ClauseKind kind) {
  FunctionKind effect = signature->kind;
  if (kind == CLAUSE_PRESERVES && effect == FUNCTION_PURE)
    return "a `pure fn` owns nothing";
  if (kind == CLAUSE_OPENS && (effect == FUNCTION_PURE || effect == FUNCTION_ACTION))
    return "neither a `pure fn` nor an `action` can open an invariant";
  return NULL;
}

static void check_clause_kinds(Inference *inference, const Signature *signature) {
  Checker *checker = inference->checker;
  FOR_EACH (clause, signature->clauses) {
    const char *objection = clause_objection(signature, clause.kind);
    bool is_action = clause.kind == CLAUSE_OPENS && signature->kind == FUNCTION_ACTION;
    if (objection)
      REJECT(checker, is_action ? CODE_ATOMIC : CODE_TYPE, clause.span, "`%s` has no meaning here: %s",
             clause_keyword(clause.kind), objection);
  }
}

void infer_annotation_contract(Inference *inference, TypeSyntax *annotation) {
  if (annotation && annotation->kind == TYPE_SYNTAX_CLOSURE && annotation->signature->result)
    infer_contract(inference, annotation->signature);
}

static void bind_parameters(Inference *inference, const Signature *signature) {
  FOR_EACH (parameter, signature->parameters)
    if (parameter->is_implicit)
      bind_local(inference, parameter);
  FOR_EACH (parameter, signature->parameters)
    if (!parameter->is_implicit) {
      infer_annotation_contract(inference, parameter->annotation);
      bind_local(inference, parameter);
    }
}

static void add_implicits(Inference *inference, Signature *signature, Locals implicits, Map *names) {
  FOR_EACH (implicit, implicits) {
    Local *earlier = map_get(names, pointer_key(implicit->name));
    if (earlier && !is_rejected(inference->checker->current)) {
      Diagnostic *error = REJECT(inference->checker, CODE_NAME, implicit->span, "`%s` is a parameter already",
                                 implicit->name);
      diagnostic_label(error, earlier->span, "declared here");
      diagnostic_remark(error, "help", "write `%s` for the same value", implicit->name);
    }
    map_put(inference->arena, names, pointer_key(implicit->name), implicit);
    VECTOR_PUSH(inference->arena, signature->implicits, implicit);
  }
}

static Locals check_clause(Inference *inference, const Signature *signature, Expr *expr) {
  if (signature->kind != FUNCTION_PURE)
    return check_assertion(inference, expr);
  check_proposition(inference, expr);
  return (Locals){0};
}

// `opens (i, j)` becomes `opens i opens j`.
static void check_opens(Inference *inference, Signature *signature) {
  Clauses clauses = {0};
  FOR_EACH (clause, signature->clauses) {
    if (clause.kind == CLAUSE_OPENS && clause.expr->kind == EXPR_TUPLE) {
      FOR_EACH (name, clause.expr->operands)
        VECTOR_PUSH(inference->arena, clauses, ((Clause){CLAUSE_OPENS, clause.span, name}));
    } else {
      VECTOR_PUSH(inference->arena, clauses, clause);
    }
  }
  signature->clauses = clauses;
  FOR_EACH (clause, clauses)
    if (clause.kind == CLAUSE_OPENS)
      check_term(inference, clause.expr, basic_type(inference->checker, SOURCE_INAME));
}

void check_measure(Inference *inference, Clauses clauses) {
  bool is_first = true;
  FOR_EACH (clause, clauses) {
    if (clause.kind != CLAUSE_DECREASES)
      continue;
    if (!is_first)
      REJECT(inference->checker, CODE_TYPE, clause.span,
             "write one `decreases`, with a tuple for several measures");
    is_first = false;
    check_term(inference, clause.expr, NULL);
  }
}

void infer_contract(Inference *inference, Signature *signature) {
  size_t scope = open_scope(inference);
  check_clause_kinds(inference, signature);
  bind_parameters(inference, signature);
  Map names = {0};
  FOR_EACH (parameter, signature->parameters)
    map_put(inference->arena, &names, pointer_key(parameter->name), parameter);
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_REQUIRES || clause.kind == CLAUSE_PRESERVES)
      add_implicits(inference, signature, check_clause(inference, signature, clause.expr), &names);
  check_opens(inference, signature);
  check_measure(inference, signature->clauses);
  bind_local(inference, signature->result);
  FOR_EACH (clause, signature->clauses)
    if (clause.kind == CLAUSE_ENSURES)
      check_clause(inference, signature, clause.expr);
  close_scope(inference, scope, signature->span);
}

static Diagnostic *check_body(Inference *inference, const Signature *signature, Expr *body) {
  size_t scope = open_scope(inference);
  for (size_t i = 0; i < parameter_count(signature); i++)
    bind_local(inference, parameter_at(signature, i));
  Diagnostic *error = check_expr(inference, body, signature->result->type);
  close_scope(inference, scope, body->span);
  return error;
}

void infer_function_body(Inference *inference, Signature *signature, Expr *body) {
  SourceType *outer_return = inference->return_type;
  bool had_break = inference->has_break;
  inference->return_type = signature->result->type;
  Diagnostic *error = check_body(inference, signature, body);
  if (error && signature->result_annotation)
    diagnostic_label(error, signature->result->span, "the declared result");
  else if (error && is_unit_type(signature->result->type))
    diagnostic_remark(error, "help",
                      "add `;` to drop this value, or declare the result type after the parameters");
  inference->return_type = outer_return;
  inference->has_break = had_break;
}

SourceType *infer_closure(Inference *inference, Expr *expr) {
  Checker *checker = inference->checker;
  Declaration *home = checker->current->declaration;
  resolve_signature(checker, expr->signature);
  infer_contract(inference, expr->signature);
  infer_function_body(inference, expr->signature, operand_of(expr, 0));
  return closure_type(checker, expr->signature, home, generic_types(checker, home));
}

SourceType *infer_do(Inference *inference, Expr *expr, SourceType *hint) {
  Signature *signature = expr->signature;
  resolve_signature(inference->checker, signature);
  signature->result->type = hint ? hint : fresh_unknown(inference);
  infer_contract(inference, signature);
  check_body(inference, signature, operand_of(expr, 0));
  return signature->result->type;
}
