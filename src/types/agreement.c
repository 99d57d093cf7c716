// When two closure types are the same: their signatures are, up to the names of the locals that they bind.
#include "base/trie.h"
#include "types/inference.h"

#include <string.h>

enum {
  MAXIMUM_COMPARISON_STEPS = 1000000
};

// The two closure types whose signatures are being compared, which say what their generics stand for.
typedef struct {
  SourceType *first;
  SourceType *second;
} Sides;

// The locals that are bound by the signatures around the parts being compared. A function can be used as a
// value in its own body, so one local may be bound on one side and free on the other.
typedef struct {
  Trie *partners; // From the id of a local on the first side to the Local on the second.
  Trie *paired;   // The same from the second side.
} Pairing;

typedef struct {
  Checker *checker;
  Pairing pairing;
  bool is_refitted; // These closures are fitted to each other, so the locals from around them may differ.
  size_t steps;
  size_t depth;
} Comparison;

static bool same_closures(Comparison *comparison, Sides sides);
static bool same_exprs(Comparison *comparison, Sides sides, const Expr *first, const Expr *second);

// Whether a signature is sure to mean the same on both sides.
static bool is_settled(const Comparison *comparison, const SourceType *closure) {
  const TypeSyntax *aliased = closure->declaration->annotation;
  return !comparison->pairing.partners || (aliased && aliased->signature == closure->signature);
}

static bool same_types(Comparison *comparison, SourceType *first, SourceType *second) {
  first = source_type_resolve(first);
  second = source_type_resolve(second);
  if (first->kind != second->kind || ++comparison->steps > MAXIMUM_COMPARISON_STEPS)
    return false;
  if (first->kind == SOURCE_CLOSURE &&
      (first->signature != second->signature || !is_settled(comparison, first)))
    return same_closures(comparison, (Sides){first, second});
  if (first->is_ghost_address != second->is_ghost_address || first->generic != second->generic ||
      first->declaration != second->declaration || first->arguments.count != second->arguments.count)
    return false;
  // What a type variable stands for is passed on as it is.
  bool was_refitted = comparison->is_refitted;
  comparison->is_refitted = false;
  bool is_same = true;
  FOR_EACH (argument, first->arguments)
    is_same = is_same && same_types(comparison, argument, second->arguments.items[argument_index]);
  comparison->is_refitted = was_refitted;
  return is_same;
}

static bool same_parts(Comparison *comparison, Sides sides, SourceType *first, SourceType *second) {
  return same_types(comparison, part_type(comparison->checker, sides.first, first),
                    part_type(comparison->checker, sides.second, second));
}

static void pair_locals(Comparison *comparison, const Local *first, const Local *second) {
  Pairing *pairing = &comparison->pairing;
  pairing->partners = trie_put(comparison->checker->arena, pairing->partners, first->id, second);
  pairing->paired = trie_put(comparison->checker->arena, pairing->paired, second->id, first);
}

static bool same_binding(Comparison *comparison, Sides sides, const Local *first, const Local *second) {
  pair_locals(comparison, first, second);
  return same_parts(comparison, sides, first->type, second->type);
}

static bool same_use(Comparison *comparison, const Local *first, const Local *second) {
  const Local *partner = trie_get(comparison->pairing.partners, first->id);
  const Local *other_partner = trie_get(comparison->pairing.paired, second->id);
  return partner || other_partner ? partner == second && other_partner == first
                                  : first == second || comparison->is_refitted;
}

static bool same_patterns(Comparison *comparison, Sides sides, const Pattern *first, const Pattern *second) {
  if (!first || !second)
    return first == second;
  if (first->kind != second->kind || first->variant != second->variant ||
      first->parts.count != second->parts.count)
    return false;
  if (first->kind == PATTERN_VARIABLE)
    return same_binding(comparison, sides, first->local, second->local);
  FOR_EACH (part, first->parts)
    if (!same_patterns(comparison, sides, part, second->parts.items[part_index]))
      return false;
  return same_exprs(comparison, sides, first->literal, second->literal);
}

// Only `let` and assignment can stand in a contract.
static bool same_statements(Comparison *comparison, Sides sides, const Statement *first,
                            const Statement *second) {
  return first->kind == second->kind && same_exprs(comparison, sides, first->value, second->value) &&
         same_exprs(comparison, sides, first->target, second->target) &&
         same_patterns(comparison, sides, first->pattern, second->pattern);
}

static bool same_heads(const Expr *first, const Expr *second) {
  return first->kind == second->kind && first->operation == second->operation &&
         first->boolean == second->boolean && first->index == second->index &&
         first->builtin == second->builtin && first->base == second->base &&
         first->declaration == second->declaration && first->text_length == second->text_length &&
         (first->text_length == 0 || memcmp(first->text, second->text, first->text_length) == 0) &&
         first->operands.count == second->operands.count && first->binders.count == second->binders.count &&
         first->statements.count == second->statements.count;
}

static bool same_operands(Comparison *comparison, Sides sides, const Expr *first, const Expr *second) {
  bool is_same = true;
  // A share is written before the value, which may use its binders.
  if (first->kind == EXPR_POINTS_TO && first->operands.count == 3)
    return same_exprs(comparison, sides, operand_of(first, 0), operand_of(second, 0)) &&
           same_exprs(comparison, sides, operand_of(first, 2), operand_of(second, 2)) &&
           same_exprs(comparison, sides, operand_of(first, 1), operand_of(second, 1));
  FOR_EACH (position, first->positions)
    is_same = is_same && position == second->positions.items[position_index];
  FOR_EACH (pattern, first->patterns)
    is_same = is_same && same_patterns(comparison, sides, pattern, second->patterns.items[pattern_index]);
  FOR_EACH (operand, first->operands)
    is_same = is_same && same_exprs(comparison, sides, operand, operand_of(second, operand_index));
  return is_same;
}

static bool same_exprs(Comparison *comparison, Sides sides, const Expr *first, const Expr *second) {
  if (!first || !second)
    return first == second;
  if (!same_heads(first, second))
    return false;
  if (first->kind == EXPR_LOCAL)
    return same_use(comparison, first->local, second->local);
  if (first->kind == EXPR_BINDER)
    return same_binding(comparison, sides, first->local, second->local);
  bool is_same = same_parts(comparison, sides, first->type, second->type);
  FOR_EACH (argument, first->type_arguments)
    is_same =
        is_same && same_parts(comparison, sides, argument, second->type_arguments.items[argument_index]);
  FOR_EACH (binder, first->binders)
    is_same = is_same && same_binding(comparison, sides, binder, second->binders.items[binder_index]);
  FOR_EACH (statement, first->statements)
    is_same =
        is_same && same_statements(comparison, sides, statement, second->statements.items[statement_index]);
  return is_same && same_exprs(comparison, sides, first->callee, second->callee) &&
         same_operands(comparison, sides, first, second);
}

// Fitting a closure also fits the parameters that both sides declare as closures, and passes the rest on.
static bool same_slots(Comparison *comparison, Sides sides, const Local *first, const Local *second) {
  bool was_refitted = comparison->is_refitted;
  comparison->is_refitted &=
      kind_of(first->type) == SOURCE_CLOSURE && kind_of(second->type) == SOURCE_CLOSURE;
  bool is_same = same_binding(comparison, sides, first, second);
  comparison->is_refitted = was_refitted;
  return is_same;
}

static bool same_results(Comparison *comparison, Sides sides) {
  bool was_refitted = comparison->is_refitted;
  comparison->is_refitted = false;
  bool is_same =
      same_binding(comparison, sides, sides.first->signature->result, sides.second->signature->result);
  comparison->is_refitted = was_refitted;
  return is_same;
}

static bool same_signatures(Comparison *comparison, Sides sides) {
  const Signature *first = sides.first->signature;
  const Signature *second = sides.second->signature;
  if (first->kind != second->kind || first->result->is_ghost != second->result->is_ghost ||
      first->parameters.count != second->parameters.count || first->clauses.count != second->clauses.count)
    return false;
  for (size_t i = 0; i < first->parameters.count; i++)
    pair_locals(comparison, first->parameters.items[i], second->parameters.items[i]);
  bool is_same = same_results(comparison, sides);
  FOR_EACH (parameter, first->parameters) {
    const Local *other = second->parameters.items[parameter_index];
    is_same = is_same && parameter->is_implicit == other->is_implicit &&
              parameter->is_ghost == other->is_ghost && same_slots(comparison, sides, parameter, other);
  }
  for (size_t i = 0; i < first->implicits.count && i < second->implicits.count; i++)
    pair_locals(comparison, first->implicits.items[i], second->implicits.items[i]);
  FOR_EACH (clause, first->clauses) {
    Clause other = second->clauses.items[clause_index];
    is_same = is_same && clause.kind == other.kind && same_exprs(comparison, sides, clause.expr, other.expr);
  }
  return is_same;
}

static bool same_closures(Comparison *comparison, Sides sides) {
  Pairing outer = comparison->pairing;
  bool is_same = ++comparison->depth <= MAXIMUM_TYPE_DEPTH && same_signatures(comparison, sides);
  comparison->pairing = outer;
  comparison->depth--;
  return is_same;
}

// The explicit parameters of a fitted closure correspond in order, and their types have to be the same.
static bool same_parameters(Comparison *comparison, Sides sides) {
  Locals others = sides.second->signature->parameters;
  size_t next = 0;
  FOR_EACH (parameter, sides.first->signature->parameters) {
    if (parameter->is_implicit)
      continue;
    while (others.items[next]->is_implicit)
      next++;
    if (!same_slots(comparison, sides, parameter, others.items[next++]))
      return false;
  }
  return same_results(comparison, sides);
}

void check_agreement(Checker *checker, Agreement agreement) {
  Comparison comparison = {.checker = checker, .is_refitted = agreement.parameters_only};
  Sides sides = {agreement.first, agreement.second};
  if (agreement.parameters_only ? same_parameters(&comparison, sides)
                                : same_types(&comparison, sides.first, sides.second))
    return;
  Diagnostic *error = REJECT(checker, CODE_TYPE, agreement.span, "%s have different contracts",
                             agreement.parameters_only ? "the closures that these closures take or return"
                                                       : "these two closure types");
  diagnostic_label(error, sides.first->signature->span, "one is this");
  diagnostic_label(error, sides.second->signature->span, "the other is this");
  diagnostic_remark(error, "help",
                    "inside another type, and across branches, closure types must match exactly; "
                    "a `let` annotated with one type fits any closure to it");
}
