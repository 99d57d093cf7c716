// The steps of a Sub, as instructions that regroup claims. Most only build a claim or take one apart, so
// link.c can cancel them in pairs.
#include "run/compiler.h"

static Operand take(Compiler *compiler, const Step *step, size_t position) {
  return take_holding(compiler, step->inputs.items[position]);
}

static Operand output(Compiler *compiler, const Step *step, size_t position) {
  return bind_holding_slot(compiler, step->outputs.items[position]);
}

static void emit_claim(Compiler *compiler, Operand result, OpaqueKind kind, Operands parts) {
  if (result != NO_OPERAND)
    emit_with_list(compiler, OP_CLAIM, result, parts)->variant = kind;
}

static void emit_part(Compiler *compiler, Operand result, Operand claim, OpaqueKind kind, size_t index) {
  if (result == NO_OPERAND)
    return;
  bool is_value = (kind == CLAIM_EXISTS || kind == CLAIM_DISJUNCTION) && index == CHOICE_MADE;
  Instruction *part = emit_instruction(compiler, OP_PART, result, claim,
                                       constant_operand(compiler, is_value ? VALUE_UNKNOWN : CLAIM_UNKNOWN));
  part->variant = kind;
  part->index = index;
}

static void emit_select(Compiler *compiler, Operand result, Operand condition, Operand then,
                        Operand otherwise) {
  if (result == NO_OPERAND)
    return;
  Instruction *select = emit_instruction(compiler, OP_SELECT, result, condition, then);
  select->c = otherwise;
  select->variant = true;
}

static bool is_scattered(const Compiler *compiler, Term *assertion) {
  const Image *image = compiler->image;
  return image->level == MONITOR_FRAME && !image->program->reorders_stars && assertion &&
         (assertion->kind == TERM_STAR || assertion->kind == TERM_EXISTS);
}

static Operand new_part(Compiler *compiler, Operand claim, OpaqueKind kind, size_t index) {
  Operand part = new_slot(compiler, kind == CLAIM_EXISTS && index == CHOICE_MADE ? SLOT_GHOST : SLOT_CLAIM);
  emit_part(compiler, part, claim, kind, index);
  return part;
}

void scatter_claim(Compiler *compiler, Term *assertion, Operand claim, Operands *pieces) {
  if (!is_scattered(compiler, assertion)) {
    VECTOR_PUSH(compiler->arena, *pieces, claim);
  } else if (assertion->kind == TERM_EXISTS) {
    VECTOR_PUSH(compiler->arena, *pieces, new_part(compiler, claim, CLAIM_EXISTS, CHOICE_MADE));
    scatter_claim(compiler, term_operand(assertion, 0), new_part(compiler, claim, CLAIM_EXISTS, CHOICE_BODY),
                  pieces);
  } else {
    FOR_EACH (conjunct, assertion->operands)
      scatter_claim(compiler, conjunct, new_part(compiler, claim, CLAIM_STAR, conjunct_index), pieces);
  }
}

static Operand next_piece(Operands *pieces) {
  pieces->count--;
  return *pieces->items++;
}

Operand gather_pieces(Compiler *compiler, Term *assertion, Operands *pieces) {
  if (!is_scattered(compiler, assertion))
    return next_piece(pieces);
  Operands parts = {0};
  if (assertion->kind == TERM_EXISTS)
    VECTOR_PUSH(compiler->arena, parts, next_piece(pieces));
  FOR_EACH (operand, assertion->operands) {
    Operand part = gather_pieces(compiler, operand, pieces);
    VECTOR_PUSH(compiler->arena, parts, operand->kind == TERM_PURE ? NO_OPERAND : part);
  }
  Operand claim = new_slot(compiler, SLOT_CLAIM);
  emit_claim(compiler, claim, assertion->kind == TERM_EXISTS ? CLAIM_EXISTS : CLAIM_STAR, parts);
  return claim;
}

static void compile_goal(Compiler *compiler, const Step *step) {
  if (!step->term || term_is_true(reduce_term(compiler, step->term)))
    return;
  Operand holds = compile_term(compiler, step->term, step->is_unproved ? MODE_EXACT : MODE_GOAL);
  Operands shown = {0};
  Variables variables = step->is_unproved ? term_variables(compiler->arena, step->term) : (Variables){0};
  for (size_t index = 0; index < variables.count && index < SHOWN_VARIABLE_LIMIT; index++)
    VECTOR_PUSH(compiler->arena, shown, variable_operand(compiler, variables.items[index]));
  Instruction *goal = emit_with_list(compiler, OP_GOAL, NO_OPERAND, shown);
  goal->a = holds;
  goal->step = step;
}

// A dropped claim stays in its cell's ledger. It has to last until here only if something may look for it.
static void compile_drop(Compiler *compiler, const Step *step) {
  const Image *image = compiler->image;
  Operand claim = take(compiler, step, 0);
  bool matters = image->has_pcm_cells || image->may_fail || image->level == MONITOR_FULL;
  if (matters && claim >= 0 && !compiler->is_in_side)
    emit_instruction(compiler, OP_DROP, NO_OPERAND, claim, NO_OPERAND);
}

static Operands take_all(Compiler *compiler, const Step *step) {
  Operands claims = {0};
  FOR_EACH (input, step->inputs)
    VECTOR_PUSH(compiler->arena, claims, take_holding(compiler, input));
  return claims;
}

static void compile_star_intro(Compiler *compiler, const Step *step) {
  Operands parts = take_all(compiler, step);
  bool is_empty = true;
  FOR_EACH (part, parts)
    is_empty &= part == NO_OPERAND;
  if (is_empty)
    emit_move(compiler, output(compiler, step, 0), NO_OPERAND);
  else
    emit_claim(compiler, output(compiler, step, 0), CLAIM_STAR, parts);
}

static void compile_star_elim(Compiler *compiler, const Step *step) {
  Operand star = take(compiler, step, 0);
  if (compiler->image->program->reorders_stars) {
    Operand assertion = compile_term(compiler, step->inputs.items[0]->assertion, MODE_WITNESS);
    Operand arranged = new_slot(compiler, SLOT_CLAIM);
    emit_instruction(compiler, OP_ARRANGE, arranged, star, assertion);
    star = arranged;
  }
  for (size_t index = 0; index < step->outputs.count; index++)
    emit_part(compiler, output(compiler, step, index), star, CLAIM_STAR, index);
}

// Uses up the first input where `condition` holds, and the second elsewhere.
static Operand take_either(Compiler *compiler, const Step *step, Operand condition) {
  const Holding *left = step->inputs.items[0];
  const Holding *right = step->inputs.items[1];
  Operand first = holding_operand(compiler, left);
  Operand second = holding_operand(compiler, right);
  Operand chosen = new_slot(compiler, SLOT_CLAIM);
  emit_select(compiler, chosen, condition, first, second);
  if (first >= 0 && !left->is_persistent)
    emit_select(compiler, first, condition, NO_OPERAND, first);
  if (second >= 0 && !right->is_persistent)
    emit_select(compiler, second, condition, second, NO_OPERAND);
  return chosen;
}

static void give_either(Compiler *compiler, const Step *step, Operand condition, Operand claim) {
  emit_select(compiler, output(compiler, step, 0), condition, claim, NO_OPERAND);
  emit_select(compiler, output(compiler, step, 1), condition, NO_OPERAND, claim);
}

static void compile_or_elim(Compiler *compiler, const Step *step) {
  Operand either = take(compiler, step, 0);
  Operand is_left = bind_variable_slot(compiler, step->variable);
  Operand body = new_slot(compiler, SLOT_CLAIM);
  emit_part(compiler, is_left, either, CLAIM_DISJUNCTION, CHOICE_MADE);
  emit_part(compiler, body, either, CLAIM_DISJUNCTION, CHOICE_BODY);
  give_either(compiler, step, is_left, body);
}

typedef struct {
  const Holding *holding;
  Operand original;
} Shadow;
typedef VECTOR(Shadow) Shadows;

// Gives the holding a copy for a side to use up.
static void shadow_holding(Compiler *compiler, const Holding *holding, Map *seen, Shadows *shadows) {
  if (!holding || holding->is_persistent || map_get(seen, pointer_key(holding)))
    return;
  map_put(compiler->arena, seen, pointer_key(holding), holding);
  const Operand *original = map_get(&compiler->holdings, pointer_key(holding));
  if (!original)
    return;
  VECTOR_PUSH(compiler->arena, *shadows, ((Shadow){holding, *original}));
  emit_move(compiler, bind_holding_slot(compiler, holding), *original);
}

static void shadow_inputs(Compiler *compiler, const Derivation *side, Map *seen, Shadows *shadows) {
  shadow_holding(compiler, side->conclusion, seen, shadows);
  FOR_EACH (step, side->steps)
    FOR_EACH (input, step->inputs)
      shadow_holding(compiler, input, seen, shadows);
}

// Runs a derivation on copies of the holdings, and returns the claim of its conclusion.
static Operand compile_side(Compiler *compiler, const Derivation *side) {
  Map seen = {0};
  Shadows shadows = {0};
  bool was_in_side = compiler->is_in_side;
  shadow_inputs(compiler, side, &seen, &shadows);
  compiler->is_in_side = true;
  compile_steps(compiler, side->steps);
  Operand conclusion = holding_operand(compiler, side->conclusion);
  compiler->is_in_side = was_in_side;
  FOR_EACH (shadow, shadows)
    alias_holding(compiler, shadow.holding, shadow.original);
  return conclusion;
}

static void compile_and_intro(Compiler *compiler, const Step *step) {
  Operand left = compile_side(compiler, &step->sides[0]);
  Operand right = compile_side(compiler, &step->sides[1]);
  Operand footprint = new_slot(compiler, SLOT_CLAIM);
  emit_claim(compiler, footprint, CLAIM_STAR, take_all(compiler, step));
  emit_claim(compiler, output(compiler, step, 0), CLAIM_CONJUNCTION, OPERANDS(footprint, left, right));
}

// The node of a body serves as that of its predicate, unless parts have to be told apart by their arguments.
static void compile_fold(Compiler *compiler, const Step *step) {
  Operands parts = take_all(compiler, step);
  if (!compiler->image->program->reorders_stars) {
    emit_move(compiler, output(compiler, step, 0), parts.items[0]);
    return;
  }
  Term *call = step->outputs.items[0]->assertion;
  VECTOR_PUSH(compiler->arena, parts, constant_operand(compiler, predicate_mark(call->function)));
  FOR_EACH (argument, call->operands)
    VECTOR_PUSH(compiler->arena, parts, compile_term(compiler, argument, MODE_WITNESS));
  emit_claim(compiler, output(compiler, step, 0), CLAIM_PREDICATE, parts);
}

static void compile_unfold(Compiler *compiler, const Step *step) {
  Operand folded = take(compiler, step, 0);
  if (compiler->image->program->reorders_stars)
    emit_part(compiler, output(compiler, step, 0), folded, CLAIM_PREDICATE, PREDICATE_BODY);
  else
    emit_move(compiler, output(compiler, step, 0), folded);
}

static void compile_search(Compiler *compiler, const Step *step) {
  Operand assertion = compile_term(compiler, step->term, MODE_EXACT);
  Operands bag = take_all(compiler, step);
  Operand found = output(compiler, step, 0);
  Operand rest = step->kind == STEP_ATTEMPT ? output(compiler, step, 1) : NO_OPERAND;
  Instruction *search =
      emit_with_list(compiler, step->kind == STEP_ATTEMPT ? OP_ATTEMPT : OP_ASSUME, found, bag);
  search->a = assertion;
  search->second = rest;
  search->step = step;
  search->variant = compiler->is_in_side;
}

static bool evaluates_term(StepKind kind) {
  return kind == STEP_EXISTS_INTRO || kind == STEP_CASE_INTRO || kind == STEP_CASE_ELIM ||
         kind == STEP_OR_INTRO || kind == STEP_FORALL_ELIM || kind == STEP_SPLIT;
}

static void compile_step(Compiler *compiler, const Step *step) {
  Operand term = evaluates_term(step->kind) ? compile_term(compiler, step->term, MODE_WITNESS) : NO_OPERAND;
  Operand claim = NO_OPERAND;
  Operand other = NO_OPERAND;
  switch (step->kind) {
  case STEP_GOAL:
    compile_goal(compiler, step);
    break;
  case STEP_ABSURD:
    emit_move(compiler, output(compiler, step, 0), constant_operand(compiler, CLAIM_UNKNOWN));
    emit_instruction(compiler, OP_GOAL, NO_OPERAND, constant_operand(compiler, VALUE_FALSE), NO_OPERAND)
        ->step = step;
    break;
  case STEP_REWRITE:
    compile_goal(compiler, step);
    claim = take(compiler, step, 0);
    emit_move(compiler, output(compiler, step, 0), claim);
    break;
  case STEP_DROP:
    compile_drop(compiler, step);
    break;
  case STEP_STAR_INTRO:
    compile_star_intro(compiler, step);
    break;
  case STEP_STAR_ELIM:
    compile_star_elim(compiler, step);
    break;
  case STEP_EXISTS_INTRO:
    claim = take(compiler, step, 0);
    emit_claim(compiler, output(compiler, step, 0), CLAIM_EXISTS, OPERANDS(term, claim));
    break;
  case STEP_EXISTS_ELIM:
    claim = take(compiler, step, 0);
    emit_part(compiler, bind_variable_slot(compiler, step->variable), claim, CLAIM_EXISTS, CHOICE_MADE);
    emit_part(compiler, output(compiler, step, 0), claim, CLAIM_EXISTS, CHOICE_BODY);
    break;
  case STEP_CASE_INTRO:
    claim = take_either(compiler, step, term);
    emit_move(compiler, output(compiler, step, 0), claim);
    break;
  case STEP_CASE_ELIM:
    give_either(compiler, step, term, take(compiler, step, 0));
    break;
  case STEP_OR_INTRO:
    claim = take_either(compiler, step, term);
    emit_claim(compiler, output(compiler, step, 0), CLAIM_DISJUNCTION, OPERANDS(term, claim));
    break;
  case STEP_OR_ELIM:
    compile_or_elim(compiler, step);
    break;
  case STEP_AND_INTRO:
    compile_and_intro(compiler, step);
    break;
  case STEP_AND_ELIM:
    claim = take(compiler, step, 0);
    emit_part(compiler, output(compiler, step, 0), claim, CLAIM_CONJUNCTION, step->side == 0 ? 1 : 2);
    break;
  case STEP_FORALL_ELIM:
    claim = take(compiler, step, 0);
    other = output(compiler, step, 0);
    emit_instruction(compiler, OP_INSTANTIATE, NO_OPERAND, claim, term)->second = other;
    break;
  case STEP_FOLD:
    compile_fold(compiler, step);
    break;
  case STEP_UNFOLD:
    compile_unfold(compiler, step);
    break;
  case STEP_SPLIT:
    claim = take(compiler, step, 0);
    other = output(compiler, step, 1);
    emit_instruction(compiler, OP_SPLIT, output(compiler, step, 0), claim, term)->second = other;
    break;
  case STEP_GATHER:
    claim = take(compiler, step, 0);
    other = take(compiler, step, 1);
    emit_instruction(compiler, OP_GATHER, output(compiler, step, 0), claim, other);
    break;
  case STEP_ASSERT:
    compile_side(compiler, &step->sides[0]);
    break;
  case STEP_ASSUME:
  case STEP_ATTEMPT:
    compile_search(compiler, step);
    break;
  case STEP_COMPARE:
  case STEP_LEARN:
  case STEP_CHOOSE:
    break;
  }
}

void confirm_holdings(Compiler *compiler, Holdings holdings) {
  bool is_full = compiler->image->level == MONITOR_FULL;
  // An `inv` that was not proved is believed, so opening it may give other cells than the proof expects.
  if (!is_full && !(compiler_is_monitored(compiler) && compiler->image->may_fail))
    return;
  FOR_EACH (holding, holdings) {
    if (!holding || !holding->assertion || holding->assertion->kind != TERM_POINTS_TO)
      continue;
    Operands expected = {0};
    FOR_EACH (part, holding->assertion->operands)
      if (is_full || part_index != POINTS_TO_VALUE || part->type->kind == TYPE_INT ||
          part->type->kind == TYPE_BOOL)
        VECTOR_PUSH(compiler->arena, expected, compile_term(compiler, part, MODE_GOAL));
    emit_with_list(compiler, OP_CONFIRM, NO_OPERAND, expected)->a = holding_operand(compiler, holding);
  }
}

static void note_claims(Compiler *compiler, Holdings holdings, bool are_inputs, Operands *claims) {
  FOR_EACH (holding, holdings) {
    Operand claim = holding_operand(compiler, holding);
    if (claim >= 0 && !(are_inputs && holding->is_persistent))
      VECTOR_PUSH(compiler->arena, *claims, claim);
  }
}

static bool has_effect(const Step *step) {
  bool is_trivial_goal = step->kind == STEP_GOAL && term_is_true(step->term);
  return step->kind != STEP_COMPARE && step->kind != STEP_LEARN && !is_trivial_goal &&
         !term_is_false(step->guard);
}

static void compile_confirmed_step(Compiler *compiler, const Step *step) {
  if (step->span.file != 0)
    compiler->span = step->span;
  compile_step(compiler, step);
  confirm_holdings(compiler, step->outputs);
}

// Steps that share a guard. If that is unknown, the monitor loses track of all that they touch.
static void compile_guarded(Compiler *compiler, Steps steps) {
  Term *guard = steps.items[0]->guard;
  Label end = new_label(compiler);
  emit_jump(compiler, OP_GUARD, end, compile_term(compiler, guard, MODE_WITNESS), NO_OPERAND);
  size_t position = compiler->instructions.count - 1;
  Operands touched = {0};
  enter_arm(compiler, guard, true);
  FOR_EACH (step, steps) {
    if (!has_effect(step))
      continue;
    compile_confirmed_step(compiler, step);
    note_claims(compiler, step->inputs, true, &touched);
    note_claims(compiler, step->outputs, false, &touched);
  }
  leave_stretch(compiler);
  compiler->instructions.items[position].list = touched.items;
  compiler->instructions.items[position].count = touched.count;
  emit_label(compiler, end);
}

void compile_steps(Compiler *compiler, Steps steps) {
  Span span = compiler->span;
  size_t start = 0;
  while (start < steps.count) {
    const Step *first = steps.items[start];
    size_t end = start + 1;
    Term *guard = reduce_term(compiler, first->guard);
    if (has_effect(first) && term_is_true(guard)) {
      compile_confirmed_step(compiler, first);
    } else if (has_effect(first) && !term_is_false(guard)) {
      while (end < steps.count && (steps.items[end]->guard == first->guard || !has_effect(steps.items[end])))
        end++;
      compile_guarded(compiler, (Steps){steps.items + start, end - start, 0});
    }
    start = end;
  }
  compiler->span = span;
}
