// What the parts of the prover share: making steps, and asking the solver.
#pragma once

#include "ctree/entailment.h"
#include "prover/prover.h"

// A step under `guard` with new outputs, not yet applied.
Step *new_step(Prover *prover, StepKind kind, Term *guard, Holdings inputs, size_t output_count);
#define HOLDINGS(...)                                                                                        \
  ((Holdings){(Holding *[]){__VA_ARGS__}, sizeof((Holding *[]){__VA_ARGS__}) / sizeof(Holding *), 0})
#define NO_HOLDINGS ((Holdings){0})

// Applies the step to the context, and drops what is left of an input only in impossible cases.
void emit(Prover *prover, Step *step);

// Emits a step whose one output is `assertion`, and returns that output, or NULL if it is pure.
Holding *introduce(Prover *prover, Step *step, Term *assertion);

// `from` as `to`, where the two are known to be congruent.
Holding *rewrite(Prover *prover, Term *guard, Holding *from, Term *to);

// Sets a holding aside, where `guard` holds, so that the rest of a goal cannot take it too.
Holding *reserve(Prover *prover, Term *guard, Holding *holding);
bool is_reserved(const Prover *prover, const Holding *holding);

// The same holding under a simpler guard, if that evidently makes no difference.
Holding *widen_guard(Prover *prover, Holding *holding, Term *guard);

// The term with the conditionals that are evidently decided in this case replaced by their live arms.
Term *simplify_in_case(Prover *prover, Term *guard, Term *term);

// These move the steps since the checkpoint into one STEP_LEARN or STEP_ASSERT, which keeps only their facts.
void wrap_as_lesson(Prover *prover, const Checkpoint *checkpoint);
void wrap_as_assertion(Prover *prover, const Checkpoint *checkpoint, Holding *conclusion, Term *assertion);

// Cuts off the steps from position `first` on.
Steps cut_steps(Prover *prover, size_t first);

bool is_impossible(Prover *prover, Term *guard, Effort effort);
bool is_borrowed(const Prover *prover, const Holding *holding);
Term *truth(const Prover *prover);
Term *whole_share(const Prover *prover);
Term *visible_body(const Prover *prover, Term *assertion);

static inline Owned *find_owned(const Prover *prover, const Holding *holding) {
  return context_find(&prover->path.context, holding);
}

static inline bool is_higher_order(Type *type) {
  return type->kind == TYPE_SLPROP || type->kind == TYPE_FUNCTION;
}

static inline Term *address_of(Term *cell) {
  return term_operand(cell, 0);
}

static inline bool is_fractional_cell(Term *atom) {
  return atom->kind == TERM_POINTS_TO && is_fractional(address_of(atom));
}

static inline Term *share_of(Term *cell) {
  return term_operand(cell, 1);
}

static inline Term *value_of(Term *cell) {
  return term_operand(cell, 2);
}
