// Finds the source of the conjunct that failed, and what its names stood for. The prover works on terms in
// which those have been replaced and simplified away, so the replacement is done again on what was written.
// Witnesses are found by name, which is a guess; it is believed only if it gives the term that failed.
#include "elab/explain.h"

#include <string.h>

enum {
  MOST_INFORMATIVE_CASE_SPLITS = 2
};

Term *innermost_predicate(const Report *report) {
  Nesting *nesting = report->failure.nesting;
  while (nesting && !nesting->predicate)
    nesting = nesting->outer;
  return nesting ? nesting->predicate : NULL;
}

Term *declared_conjunct(const Report *report) {
  Term *written = report->need.written;
  bool has_position =
      written && written->kind == TERM_STAR && report->failure.position < written->operands.count;
  return has_position ? term_operand(written, report->failure.position) : written;
}

static bool is_among(Variables variables, const Variable *sought) {
  FOR_EACH (variable, variables)
    if (variable == sought)
      return true;
  return false;
}

// Assertions that differ only in their names are one term, so failing the name, a type that fits will do.
static Term *witness_named(const Report *report, const Variable *variable) {
  Term *of_same_type = NULL;
  for (Nesting *nesting = report->failure.nesting; nesting && !nesting->predicate; nesting = nesting->outer)
    for (size_t index = nesting->unknowns.count; index-- > 0;) {
      const Variable *unknown = nesting->unknowns.items[index]->variable;
      if (unknown->type != variable->type)
        continue;
      if (variable->name && unknown->name && strcmp(unknown->name, variable->name) == 0)
        return nesting->witnesses.items[index];
      if (!of_same_type && nesting->unknowns.count == 1)
        of_same_type = nesting->witnesses.items[index];
    }
  return of_same_type;
}

// Replaces those variables of `term` that are not among `known`, which are existentials as they were written.
static Term *with_witnesses(const Report *report, Term *term, Variables known) {
  Body *body = report->body;
  Substitution witnesses = {0};
  Variables variables = term_variables(body->arena, term);
  FOR_EACH (variable, variables) {
    if (is_among(known, variable) || variables_are_bound(&body->kernel, variable->term))
      continue;
    Term *witness = witness_named(report, variable);
    if (!witness)
      return NULL;
    substitution_add(body->logic, &witnesses, variable, witness);
  }
  return term_substitute(body->logic, term, &witnesses);
}

// Substitution keeps a variable whose type changes, so each that the arguments do not cover gets a new one.
static Term *at_arguments(Body *body, Term *written, const Substitution *arguments) {
  Substitution complete = {.type_parameters = arguments->type_parameters,
                           .type_arguments = arguments->type_arguments};
  Variables variables = term_variables(body->arena, written);
  FOR_EACH (variable, variables) {
    Term *value = map_get(&arguments->values, variable->id);
    Type *type =
        type_substitute(body->logic, variable->type, complete.type_parameters, complete.type_arguments);
    if (!value && type != variable->type)
      value = new_variable(body, variable->name, type, true)->term;
    if (value)
      substitution_add(body->logic, &complete, variable, value);
  }
  return term_substitute(body->logic, written, &complete);
}

static Term *instance_in_predicate(const Report *report, Term *written, Term *predicate) {
  Body *body = report->body;
  const Function *function = predicate->function;
  Substitution arguments = {.type_parameters = function->type_parameters,
                            .type_arguments = predicate->type_arguments};
  FOR_EACH (parameter, function->parameters)
    substitution_add(body->logic, &arguments, parameter, term_operand(predicate, parameter_index));
  return with_witnesses(report, at_arguments(body, written, &arguments),
                        term_variables(body->arena, predicate));
}

Term *instance_of(const Report *report, Term *written) {
  Body *body = report->body;
  Term *predicate = innermost_predicate(report);
  if (predicate)
    return instance_in_predicate(report, written, predicate);
  Term *instance = resolve(&body->kernel, written);
  if (report->need.arguments)
    instance = at_arguments(body, instance, report->need.arguments);
  Variables sought = report->goal.variables;
  instance = with_witnesses(report, instance, sought);
  if (!instance || sought.count != report->failure.witnesses.count)
    return sought.count == 0 ? instance : NULL;
  return term_replace(body->logic, instance, sought, report->failure.witnesses);
}

static bool is_what_failed(const Report *report, const Written *written) {
  Term *stated = report->failure.stated;
  Term *term = written->term;
  if (stated->kind == TERM_PURE)
    return instance_of(report, term) == (term->type->kind == TYPE_BOOL ? term_operand(stated, 0) : stated);
  // Only the subject is compared, since a `_` has no name to find its witness by.
  if (term->kind != stated->kind || term->operands.count == 0 || term_operand(term, 0)->loose_bound > 0)
    return instance_of(report, term) == stated;
  return (term->kind != TERM_CALL || term->function == stated->function) &&
         instance_of(report, term_operand(term, 0)) == term_operand(stated, 0);
}

// Whether the conditional that an outline is of has been decided against the arm.
static bool is_dead_arm(const Report *report, const Outline *outline, size_t arm) {
  const Written *written = written_at(report->body->scope.lowering, outline->span);
  if (!written || written->term->kind != TERM_IF)
    return false;
  Term *condition = instance_of(report, term_operand(written->term, 0));
  return condition && (arm == 0 ? term_is_false(condition) : term_is_true(condition));
}

static const Written *search_outline(const Report *report, const Outline *outline) {
  if (!outline)
    return NULL;
  FOR_EACH (child, outline->children) {
    const Written *found = is_dead_arm(report, outline, child_index) ? NULL : search_outline(report, child);
    if (found)
      return found;
  }
  const Written *written = written_at(report->body->scope.lowering, outline->span);
  return written && is_what_failed(report, written) ? written : NULL;
}

// The first operand of a `&&` that does not follow.
static const Written *failed_operand(const Report *report, const Written *conjunct) {
  WrittenList operands = written_conjuncts(report->body->scope.lowering, conjunct->expr);
  FOR_EACH (operand, operands) {
    Term *instance = operand->term->type->kind == TYPE_BOOL ? instance_of(report, operand->term) : NULL;
    if (!instance)
      break;
    if (operand_index + 1 == operands.count || !holds_in_case(report, instance, EFFORT_FULL))
      return operand;
  }
  return conjunct;
}

// Whether it comes from inside something that the failed search had unfolded.
static bool was_uncovered(const Report *report, Term *address) {
  Variables variables = term_variables(report->body->arena, address);
  FOR_EACH (variable, variables)
    if (variable->origin == ORIGIN_WITNESS && span_equal(variable->span, report->need.span))
      return true;
  return false;
}

// Whether something that is owned is at, or is about, an address that the predicate is about.
static bool has_material(const Report *report, Term *predicate) {
  Body *body = report->body;
  OwnedList linear = context_linear(body->arena, context_of(body));
  bool has_address = false;
  FOR_EACH (address, predicate->operands) {
    if (!type_is_address(address->type) || address->kind == TERM_NULL || address->kind == TERM_ARBITRARY)
      continue;
    has_address = true;
    if (was_uncovered(report, address))
      return true;
    FOR_EACH (owned, linear) {
      Term *atom = owned->holding->assertion;
      FOR_EACH (operand, atom->operands)
        if (operand == address && (operand_index == 0 || atom->kind != TERM_POINTS_TO))
          return true;
    }
  }
  return !has_address;
}

static bool is_witness(Nesting *nesting, Term *value) {
  for (; nesting; nesting = nesting->outer)
    FOR_EACH (witness, nesting->witnesses)
      if (witness == value)
        return true;
  return false;
}

// With nothing to match against, a constant among the witnesses is only the search's guess.
static Term *without_guesses(Body *body, Nesting *folded) {
  Terms operands = {0};
  FOR_EACH (operand, folded->predicate->operands)
    VECTOR_PUSH(body->arena, operands,
                !operand->has_variables && is_witness(folded, operand)
                    ? term_constant(body->logic, TERM_ARBITRARY, operand->type)
                    : operand);
  return term_rebuild(body->logic, folded->predicate, operands);
}

void blame_predicate(Report *report) {
  Failure *failure = &report->failure;
  if (failure->kind != FAILURE_MISSING && failure->kind != FAILURE_FACT && failure->kind != FAILURE_VALUE)
    return;
  Nesting *culprit = NULL;
  Term *inner_guard = failure->guard;
  size_t case_splits = 0;
  for (Nesting *nesting = failure->nesting; nesting; nesting = nesting->outer) {
    if (!nesting->predicate || !nesting->predicate->function->is_recursive)
      continue;
    case_splits += nesting->guard != inner_guard;
    inner_guard = nesting->guard;
    // What is owned as it stands is folded afresh only when another part of the goal has taken it.
    Term *owning = case_of_owning(report->body, nesting->predicate);
    bool is_absent =
        failure->kind != FAILURE_VALUE &&
        ((owning && term_is_true(owning)) || (case_splits > 0 && !has_material(report, nesting->predicate)));
    if (is_absent || (case_splits > MOST_INFORMATIVE_CASE_SPLITS && failure->kind != FAILURE_FACT)) {
      culprit = nesting;
      report->needs_induction = !is_absent;
    }
  }
  if (!culprit)
    return;
  *failure = (Failure){.kind = report->needs_induction ? failure->kind : FAILURE_MISSING,
                       .needed = case_of_owning(report->body, culprit->predicate)
                                     ? culprit->predicate
                                     : without_guesses(report->body, culprit),
                       .stated = culprit->predicate,
                       .guard = culprit->guard,
                       .facts = failure->facts,
                       .predicate = failure->predicate == culprit->predicate ? NULL : failure->predicate,
                       .position = failure->position,
                       .witnesses = failure->witnesses,
                       .nesting = culprit->outer};
}

void find_conjunct(Report *report) {
  const Failure *failure = &report->failure;
  report->conjunct_span = failure->conjunct;
  if (!failure->stated || failure->kind == FAILURE_LIMIT)
    return;
  // The prover loses its place in an outline where substitution has folded a conditional away.
  const Written *conjunct = written_at(report->body->scope.lowering, failure->conjunct);
  Term *predicate = innermost_predicate(report);
  if (!conjunct || conjunct->term->kind == TERM_IF || !is_what_failed(report, conjunct))
    conjunct = search_outline(report, predicate ? predicate->function->outline : report->goal.outline);
  if (!conjunct)
    return;
  report->conjunct = failure->kind == FAILURE_FACT ? failed_operand(report, conjunct) : conjunct;
  report->conjunct_span = report->conjunct->expr->span;
}
