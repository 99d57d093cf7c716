// Terms to instructions. A term is a graph, so each subterm has one slot, and is computed at most once. Where
// an earlier evaluation may or may not have happened, the slot is tested, and a subroutine fills it in.
#include "run/compiler.h"
#include "run/survey.h"

// A term this small is computed again rather than through a subroutine.
enum {
  SMALL_TERM_SIZE = 7
};

typedef struct {
  Operand home;      // NO_OPERAND until it is first computed.
  Operand available; // Holds its value while `stretch` is open.
  Stretch *stretch;  // Or NULL.
  Label subroutine;  // Or 0.
  Operand link;      // Of the subroutine.
  bool was_in_tail;
} Computed;

static Computed *computed(Compiler *compiler, Term *term, Mode mode) {
  Computed *entry = map_get(&compiler->terms[mode], term->id);
  if (!entry) {
    entry = ARENA_NEW(compiler->arena, Computed);
    entry->home = NO_OPERAND;
    map_put(compiler->arena, &compiler->terms[mode], term->id, entry);
  }
  return entry;
}

// A subroutine runs from many places, so it cannot rely on what happened before any one of them.
static const Computed *find_available(const Compiler *compiler, Term *term, Mode mode) {
  const Computed *entry = map_get(&compiler->terms[mode], term->id);
  bool is_available = entry && entry->stretch && entry->stretch->is_open &&
                      entry->stretch->subroutine == compiler->stretch->subroutine;
  return is_available ? entry : NULL;
}

static Operand make_available(Compiler *compiler, Computed *entry, Operand operand) {
  if (!entry->stretch || !entry->stretch->is_open ||
      compiler->stretch->subroutine == entry->stretch->subroutine) {
    entry->available = operand;
    entry->stretch = compiler->stretch;
  }
  return operand;
}

static Operand slot_for(Compiler *compiler, Mode mode) {
  return new_slot(compiler, mode == MODE_CONCRETE ? SLOT_CONCRETE : SLOT_GHOST);
}

static bool is_assertion_type(Type *type) {
  return type->kind == TYPE_FUNCTION ? is_assertion_type(VECTOR_LAST(type->arguments))
                                     : type->kind == TYPE_SLPROP;
}

// Sets `operand` for a term that needs no instruction.
static bool compile_leaf(Compiler *compiler, Term *term, Operand *operand) {
  Value value = VALUE_UNKNOWN;
  switch (term->kind) {
  case TERM_VARIABLE:
    *operand = variable_operand(compiler, term->variable);
    return true;
  case TERM_BOOLEAN:
    value = value_boolean(term->boolean);
    break;
  case TERM_NUMBER:
    value = value_of_number(term->number);
    break;
  case TERM_STRING:
    value = value_string(term->string.bytes, term->string.length);
    break;
  case TERM_NULL:
    value = VALUE_NULL;
    break;
  case TERM_FINISHED:
    value = VALUE_FINISHED;
    break;
  case TERM_EMPTY:
    value = term->type->kind == TYPE_SET ? VALUE_EMPTY_SET : VALUE_EMPTY_MAP;
    break;
  case TERM_CONSTRUCT:
    if (term->operands.count > 0)
      return false;
    value = value_construct(term->constructor, NULL);
    break;
  case TERM_BOUND:
  case TERM_ARBITRARY:
  case TERM_INCLUDED:
    break;
  default:
    return false;
  }
  *operand = constant_operand(compiler, value);
  return true;
}

// Whether it is quicker to evaluate the term than to jump over it. Concrete code may fail on a partial one.
static bool is_harmless(Compiler *compiler, Term *term, Mode mode) {
  return term->operands.count == 0 ? !term_is_costly(compiler->image, term)
                                   : mode != MODE_CONCRETE && term->size <= SMALL_TERM_SIZE &&
                                         !term_is_costly(compiler->image, term);
}

// `&&`, `||` and `==>`, in Kleene's logic. The right side runs only if the left does not decide.
static void compile_connective(Compiler *compiler, Term *term, Mode mode, Operand result) {
  Operand left = compile_term(compiler, term_operand(term, 0), mode);
  if (term->kind == TERM_IMPLIES) {
    Operand premise = left;
    left = slot_for(compiler, mode);
    emit_instruction(compiler, OP_NOT, left, premise, NO_OPERAND);
  }
  Opcode opcode = term->kind == TERM_AND ? OP_AND : OP_OR;
  Term *right = term_operand(term, 1);
  if (is_harmless(compiler, right, mode)) {
    emit_instruction(compiler, opcode, result, left, compile_term(compiler, right, mode));
    return;
  }
  Label decided = new_label(compiler);
  Label end = new_label(compiler);
  emit_jump(compiler, OP_JUMP_IF_SAME, decided, left,
            constant_operand(compiler, value_boolean(opcode == OP_OR)));
  enter_stretch(compiler);
  emit_instruction(compiler, opcode, result, left, compile_term(compiler, right, mode));
  leave_stretch(compiler);
  emit_goto(compiler, end);
  emit_label(compiler, decided);
  emit_move(compiler, result, left);
  emit_label(compiler, end);
}

static void compile_conditional(Compiler *compiler, Term *term, Mode mode, Operand result) {
  Operand condition = compile_term(compiler, term_operand(term, 0), mode);
  if (is_harmless(compiler, term_operand(term, 1), mode) &&
      is_harmless(compiler, term_operand(term, 2), mode)) {
    Operand then = compile_term(compiler, term_operand(term, 1), mode);
    Operand otherwise = compile_term(compiler, term_operand(term, 2), mode);
    emit_instruction(compiler, OP_SELECT, result, condition, then)->c = otherwise;
    return;
  }
  Label end = new_label(compiler);
  for (size_t arm = 1; arm <= 2; arm++) {
    Label next = new_label(compiler);
    emit_jump(compiler, OP_JUMP_UNLESS_SAME, next, condition,
              constant_operand(compiler, value_boolean(arm == 1)));
    enter_arm(compiler, term_operand(term, 0), arm == 1);
    emit_move(compiler, result, compile_term(compiler, term_operand(term, arm), mode));
    leave_stretch(compiler);
    emit_goto(compiler, end);
    emit_label(compiler, next);
  }
  emit_move(compiler, result, NO_OPERAND);
  emit_label(compiler, end);
}

static void compile_closure(Compiler *compiler, Term *term, Operand result) {
  Code *code = image_term(compiler->image, term, compiler->code->instance);
  Operands captures = {0};
  FOR_EACH (variable, code->captures)
    VECTOR_PUSH(compiler->arena, captures, variable_operand(compiler, variable));
  if (captures.count == 0)
    emit_move(compiler, result, constant_operand(compiler, value_of_object(closure_create(code, 0))));
  else
    emit_with_list(compiler, OP_CLOSURE, result, captures)->code = code;
}

// Whatever it emits gives `result` its value last, so a slot is never left half computed.
static void compile_by_kind(Compiler *compiler, Term *term, Mode mode, Operand result) {
  if (term_is_suspended(term))
    compile_closure(compiler, term, result);
  else if (term->kind == TERM_AND || term->kind == TERM_OR || term->kind == TERM_IMPLIES)
    compile_connective(compiler, term, mode, result);
  else if (term->kind == TERM_IF)
    compile_conditional(compiler, term, mode, result);
  else if (term->kind == TERM_FORALL || term->kind == TERM_EXISTS)
    compile_quantifier(compiler, term, mode, result);
  else if (term->kind == TERM_RANK && mode != MODE_EXACT)
    emit_move(compiler, result, NO_OPERAND);
  else
    compile_strict(compiler, term, mode, result);
}

static void compile_subroutine(Compiler *compiler, Term *term, Mode mode, Computed *entry) {
  Instructions interrupted = compiler->instructions;
  compiler->instructions = (Instructions){0};
  entry->subroutine = new_label(compiler);
  entry->link = new_slot(compiler, SLOT_GHOST);
  emit_label(compiler, entry->subroutine);
  enter_stretch(compiler);
  compiler->stretch->subroutine = entry->subroutine;
  compile_by_kind(compiler, term, mode, entry->home);
  emit_instruction(compiler, OP_RESUME, NO_OPERAND, entry->link, entry->home);
  leave_stretch(compiler);
  VECTOR_PUSH(compiler->arena, compiler->subroutines, compiler->instructions);
  compiler->instructions = interrupted;
}

static Operand compile_shared(Compiler *compiler, Term *term, Mode mode) {
  Computed *entry = computed(compiler, term, mode);
  bool is_first = entry->home == NO_OPERAND;
  if (is_first)
    entry->home = slot_for(compiler, mode);
  if (is_first || (term->size <= SMALL_TERM_SIZE && !term_is_costly(compiler->image, term))) {
    compile_by_kind(compiler, term, mode, entry->home);
  } else {
    if (!entry->subroutine)
      compile_subroutine(compiler, term, mode, entry);
    emit_instruction(compiler, OP_FORCE, entry->link, entry->home, NO_OPERAND)->label = entry->subroutine;
  }
  if (entry->home >= compiler->first_of_thread)
    return make_available(compiler, entry, entry->home);
  // A thread hands only its own slots back to its parent, which may go on to use this value.
  Operand own = slot_for(compiler, mode);
  emit_move(compiler, own, entry->home);
  return make_available(compiler, entry, own);
}

static Operand compile_within_budget(Compiler *compiler, Term *term, Mode mode) {
  Operand result = new_slot(compiler, SLOT_GHOST);
  Label end = new_label(compiler);
  Instruction *start = emit_instruction(compiler, OP_BUDGET, result, NO_OPERAND, NO_OPERAND);
  start->label = end;
  start->variant = mode == MODE_GOAL ? BUDGET_GOAL : mode == MODE_WITNESS ? BUDGET_WITNESS : BUDGET_EXACT;
  start->site->budget = compiler->image->budget_count++;
  enter_stretch(compiler);
  compiler->is_in_budget = true;
  emit_move(compiler, result, compile_shared(compiler, term, mode));
  compiler->is_in_budget = false;
  leave_stretch(compiler);
  emit_instruction(compiler, OP_BUDGET_END, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_label(compiler, end);
  return make_available(compiler, computed(compiler, term, mode), result);
}

Operand compile_term(Compiler *compiler, Term *term, Mode mode) {
  Image *image = compiler->image;
  if (mode == MODE_CONCRETE && type_is_ghost(term->type))
    mode = MODE_WITNESS;
  if ((mode != MODE_CONCRETE && image->level == MONITOR_OFF) ||
      (is_assertion_type(term->type) && !image->keeps_slprops))
    return NO_OPERAND;
  term = reduce_term(compiler, term);
  Operand leaf = NO_OPERAND;
  if (compile_leaf(compiler, term, &leaf))
    return leaf;
  bool needs_budget = mode != MODE_CONCRETE && term_is_costly(image, term);
  if (mode != MODE_CONCRETE && !needs_budget)
    mode = MODE_WITNESS;
  const Computed *entry = find_available(compiler, term, MODE_CONCRETE);
  if (!entry)
    entry = find_available(compiler, term, mode);
  if (!entry && mode == MODE_GOAL)
    entry = find_available(compiler, term, MODE_WITNESS);
  if (entry)
    return entry->available;
  return needs_budget && !compiler->is_in_budget ? compile_within_budget(compiler, term, mode)
                                                 : compile_shared(compiler, term, mode);
}

// A term in tail position, whose calls need no activation of their own.
static void compile_result(Compiler *compiler, Term *term) {
  term = reduce_term(compiler, term);
  Computed *entry = computed(compiler, term, MODE_CONCRETE);
  bool is_new = entry->home == NO_OPERAND && !entry->was_in_tail && !type_is_ghost(term->type);
  entry->was_in_tail = term->kind == TERM_IF;
  Operand result = NO_OPERAND;
  if (is_new && term->kind == TERM_IF) {
    Operand condition = compile_term(compiler, term_operand(term, 0), MODE_CONCRETE);
    for (size_t arm = 1; arm <= 2; arm++) {
      Label next = new_label(compiler);
      emit_jump(compiler, OP_JUMP_UNLESS_SAME, next, condition,
                constant_operand(compiler, value_boolean(arm == 1)));
      enter_stretch(compiler);
      compile_result(compiler, term_operand(term, arm));
      leave_stretch(compiler);
      emit_label(compiler, next);
    }
  } else if (is_new && term->kind == TERM_CALL) {
    result = new_slot(compiler, SLOT_CONCRETE);
    compile_strict(compiler, term, MODE_CONCRETE, result);
    VECTOR_LAST(compiler->instructions).variant = true;
  } else {
    result = compile_term(compiler, term, MODE_CONCRETE);
  }
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, result, NO_OPERAND);
}

// Outside its `requires` a function has no value, and might not end. A costly one is left to the budget.
static void test_precondition(Compiler *compiler, const Function *function) {
  Image *image = compiler->image;
  bool may_be_false = image->may_fail || (function->is_recursive && compiler_is_monitored(compiler));
  if (!function->precondition || !may_be_false || term_is_costly(image, function->precondition))
    return;
  Operand holds = compile_term(compiler, function->precondition, MODE_CONCRETE);
  Label body = new_label(compiler);
  emit_jump(compiler, OP_JUMP_UNLESS_SAME, body, holds, constant_operand(compiler, VALUE_FALSE));
  require_not_false(compiler, holds,
                    arena_format(image->arena, "the precondition of `%s` is false", function->name));
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, NO_OPERAND, NO_OPERAND);
  emit_label(compiler, body);
}

// In a program whose proofs failed, a function's `ensures` may be one of those.
static void compile_tested_result(Compiler *compiler, const Function *function) {
  Operand result = compile_term(compiler, function->body, MODE_CONCRETE);
  alias_variable(compiler, function->result, result);
  Operand holds = compile_term(compiler, function->postcondition, MODE_GOAL);
  require_not_false(
      compiler, holds,
      arena_format(compiler->image->arena, "the postcondition of `%s` is false", function->name));
  emit_instruction(compiler, OP_RETURN, NO_OPERAND, result, NO_OPERAND);
}

void compile_pure_body(Compiler *compiler) {
  const Code *code = compiler->code;
  bool is_recursive = code->function && code->function->is_recursive;
  emit_instruction(compiler, OP_SPEND, NO_OPERAND, NO_OPERAND, NO_OPERAND)->index =
      is_recursive ? WORK_OF_ROUND : WORK_OF_CALL;
  if (code->function)
    test_precondition(compiler, code->function);
  if (code->body && code->function && code->function->postcondition && compiler->image->program->is_unchecked)
    compile_tested_result(compiler, code->function);
  else if (code->body)
    compile_result(compiler, code->body);
  else
    emit_instruction(compiler, OP_RETURN, NO_OPERAND, NO_OPERAND, NO_OPERAND);
}
