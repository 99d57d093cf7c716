// The simplifier's dispatch, and its rules for equality, datatypes, functions, PCMs and protocols.
// Every rule is valid in the total semantics of term.h, and keeps the three promises made there.
#include "logic/simplify.h"

enum {
  MAX_PUSHED_ARMS = 16,   // An operation is pushed into a conditional with at most this many arms.
  MAX_COMPARED_SIZE = 256 // Larger values are not compared part by part, which is exponential in a DAG.
};

static bool is_value_form(Term *term) {
  switch (term->kind) {
  case TERM_CONSTRUCT:
  case TERM_LAMBDA:
  case TERM_STATE:
  case TERM_FINISHED:
    return true;
  case TERM_DUAL:
    return term_operand(term, 0)->kind == TERM_STATE;
  default:
    return term_is_literal(term);
  }
}

static bool has_value_arms(Term *term, int *arms_left) {
  if (term->kind != TERM_IF)
    return is_value_form(term);
  return --*arms_left > 0 && has_value_arms(term_operand(term, 1), arms_left) &&
         has_value_arms(term_operand(term, 2), arms_left);
}

static Term *with_first_operand(Logic *logic, Term *shape, Term *first) {
  Term *operands[shape->operands.count];
  FOR_EACH (operand, shape->operands)
    operands[operand_index] = operand_index == 0 ? first : operand;
  return term_rebuild(logic, shape, (Terms){operands, shape->operands.count, 0});
}

// `f(if c { a } else { b })` is `if c { f(a) } else { f(b) }`, which pays when `f` computes on every arm.
static Term *push_into_arms(Logic *logic, Term *shape) {
  Term *conditional = term_operand(shape, 0);
  int arms_left = MAX_PUSHED_ARMS;
  if (conditional->kind != TERM_IF || !has_value_arms(conditional, &arms_left))
    return NULL;
  Term *then = with_first_operand(logic, shape, term_operand(conditional, 1));
  Term *otherwise = with_first_operand(logic, shape, term_operand(conditional, 2));
  return term_if(logic, term_operand(conditional, 0), then, otherwise);
}

// For two constructor applications, or two sequence literals.
static Term *equal_parts(Logic *logic, Term *left, Term *right) {
  if (left->operands.count != right->operands.count ||
      (left->kind == TERM_CONSTRUCT && left->constructor != right->constructor))
    return term_boolean(logic, false);
  if (left->size > MAX_COMPARED_SIZE && right->size > MAX_COMPARED_SIZE && left->depth > 2 &&
      right->depth > 2)
    return NULL;
  Term *all = term_boolean(logic, true);
  FOR_EACH (part, left->operands)
    all = term_and(logic, all, term_equal(logic, part, term_operand(right, part_index)));
  return all;
}

static bool is_fieldless(Term *term) {
  return term->kind == TERM_CONSTRUCT && term->operands.count == 0;
}

static Term *simplify_equal(Logic *logic, Term *shape) {
  Term *left = term_operand(shape, 0);
  Term *right = term_operand(shape, 1);
  if (left == right || (term_is_literal(left) && term_is_literal(right)))
    return term_boolean(logic, left == right);
  if (left->kind == right->kind && (left->kind == TERM_CONSTRUCT || left->kind == TERM_SEQUENCE))
    return left->operands.count <= MAX_COMPARED_SIZE ? equal_parts(logic, left, right) : NULL;
  if (term_is_literal(left) || is_fieldless(left))
    return term_equal(logic, right, left);
  if (is_fieldless(right))
    return term_is(logic, right->constructor, left);
  if (right->kind == TERM_BOOLEAN)
    return right->boolean ? left : term_not(logic, left);
  if (left->type->kind == TYPE_BOOL)
    return are_complementary(left, right) ? term_boolean(logic, false) : NULL;
  if (left->kind == TERM_IF && term_is_literal(right))
    return push_into_arms(logic, shape);
  if (left->type->kind == TYPE_INT || left->type->kind == TYPE_PERM)
    return simplify_number(logic, shape);
  return NULL;
}

// `point(x: p.x, y: p.y)` is `p`. Some field must be concrete, or a ghost `p` would become concrete code.
static Term *contract_struct(Term *shape) {
  Constructor *constructor = shape->constructor;
  if (constructor->datatype->constructors.count != 1)
    return NULL;
  Term *whole = NULL;
  bool is_concrete = false;
  FOR_EACH (field, shape->operands) {
    if (field->kind != TERM_FIELD || field->constructor != constructor || field->index != field_index ||
        (whole && whole != term_operand(field, 0)))
      return NULL;
    whole = term_operand(field, 0);
    is_concrete |= !constructor->fields.items[field_index].is_ghost && !type_is_ghost(field->type);
  }
  return is_concrete && whole->type == shape->type ? whole : NULL;
}

static Term *simplify_is(Logic *logic, Term *shape) {
  Term *value = term_operand(shape, 0);
  if (shape->constructor->datatype->constructors.count == 1)
    return term_boolean(logic, true);
  if (value->kind == TERM_CONSTRUCT)
    return term_boolean(logic, value->constructor == shape->constructor);
  return push_into_arms(logic, shape);
}

static Term *simplify_field(Logic *logic, Term *shape) {
  Term *value = term_operand(shape, 0);
  if (value->kind == TERM_CONSTRUCT && value->constructor == shape->constructor)
    return term_operand(value, shape->index);
  return push_into_arms(logic, shape);
}

static Term *simplify_apply(Logic *logic, Term *shape) {
  Term *function = term_operand(shape, 0);
  if (function->kind == TERM_LAMBDA)
    return term_beta(logic, function, (Terms){shape->operands.items + 1, shape->operands.count - 1, 0});
  return push_into_arms(logic, shape);
}

static Term *simplify_call(Logic *logic, Term *shape) {
  Function *function = shape->function;
  if (!function->is_inline || !function->body)
    return NULL;
  return term_instantiate(logic, term_intern(logic, shape), function->body);
}

// Every type is inhabited, so a quantifier whose variable is unused says what its body does.
static Term *simplify_quantifier(Logic *logic, Term *shape) {
  if (shape->type->kind != TYPE_BOOL || (term_operand(shape, 0)->loose_mask & 1))
    return NULL;
  return term_beta(logic, shape, TERMS(term_constant(logic, TERM_ARBITRARY, shape->bound_type)));
}

static Term *resolve_pcm_operation(Logic *logic, Term *shape) {
  Type *carrier = shape->kind == TERM_ONE ? shape->type : term_operand(shape, 0)->type;
  const Pcm *pcm = carrier->kind == TYPE_DATA ? carrier->datatype->pcm : NULL;
  if (!pcm)
    return NULL;
  Function *function = shape->kind == TERM_ONE  ? pcm->one
                       : shape->kind == TERM_OP ? pcm->op
                                                : pcm->composable;
  return term_call(logic, function, carrier->arguments, shape->operands);
}

static Term *on_finished(Logic *logic, Term *shape) {
  switch (shape->kind) {
  case TERM_DUAL:
  case TERM_STEP:
    return term_operand(shape, 0);
  case TERM_PAYLOAD:
    return term_emp(logic);
  default:
    return term_boolean(logic, shape->kind == TERM_DONE);
  }
}

static Term *on_dual(Logic *logic, Term *shape) {
  Term *original = term_operand(term_operand(shape, 0), 0);
  switch (shape->kind) {
  case TERM_DUAL:
    return original;
  case TERM_SENDING:
    return term_unary(logic, TERM_RECEIVING, original);
  case TERM_RECEIVING:
    return term_unary(logic, TERM_SENDING, original);
  case TERM_STEP:
    return term_unary(logic, TERM_DUAL, with_first_operand(logic, shape, original));
  default:
    return with_first_operand(logic, shape, original);
  }
}

static Term *on_state(Logic *logic, Term *shape) {
  ProtocolState *state = term_operand(shape, 0)->state;
  Term *part = NULL;
  switch (shape->kind) {
  case TERM_DONE:
    return term_boolean(logic, false);
  case TERM_SENDING:
  case TERM_RECEIVING:
    return term_boolean(logic, state->is_send == (shape->kind == TERM_SENDING));
  case TERM_ACCEPTS:
    part = state->accepts;
    break;
  case TERM_STEP:
    part = state->next;
    break;
  case TERM_PAYLOAD:
    part = state->payload;
    break;
  default:
    break;
  }
  // A part is also missing while the state is being declared.
  return part ? term_instantiate_state(logic, term_operand(shape, 0), term_operand(shape, 1), part) : NULL;
}

static Term *simplify_protocol(Logic *logic, Term *shape) {
  switch (term_operand(shape, 0)->kind) {
  case TERM_FINISHED:
    return on_finished(logic, shape);
  case TERM_DUAL:
    return on_dual(logic, shape);
  case TERM_STATE:
    return on_state(logic, shape);
  default:
    return push_into_arms(logic, shape);
  }
}

static Term *simplify(Logic *logic, Term *shape) {
  switch (shape->kind) {
  case TERM_NOT:
  case TERM_AND:
  case TERM_OR:
  case TERM_IMPLIES:
    return simplify_connective(logic, shape);
  case TERM_IF:
    return simplify_if(logic, shape);
  case TERM_EQUAL:
    return simplify_equal(logic, shape);
  case TERM_LESS:
  case TERM_LESS_EQUAL:
  case TERM_ADD:
  case TERM_SUBTRACT:
  case TERM_MULTIPLY:
  case TERM_DIVIDE:
  case TERM_REMAINDER:
  case TERM_TO_PERM:
    return simplify_number(logic, shape);
  case TERM_CONSTRUCT:
    return contract_struct(shape);
  case TERM_IS:
    return simplify_is(logic, shape);
  case TERM_FIELD:
    return simplify_field(logic, shape);
  case TERM_CALL:
    return simplify_call(logic, shape);
  case TERM_APPLY:
    return simplify_apply(logic, shape);
  case TERM_FORALL:
  case TERM_EXISTS:
    return simplify_quantifier(logic, shape);
  case TERM_ONE:
  case TERM_COMPOSABLE:
  case TERM_OP:
    return resolve_pcm_operation(logic, shape);
  case TERM_DUAL:
  case TERM_DONE:
  case TERM_SENDING:
  case TERM_RECEIVING:
  case TERM_ACCEPTS:
  case TERM_STEP:
  case TERM_PAYLOAD:
    return simplify_protocol(logic, shape);
  default:
    return simplify_collection(logic, shape);
  }
}

Term *term_build(Logic *logic, Term *shape) {
  Term *simpler = simplify(logic, shape);
  return simpler ? simpler : term_intern(logic, shape);
}
