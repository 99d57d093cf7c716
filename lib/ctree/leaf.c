// An Act or Call has exactly its contract for indices: it starts owning its inputs and nothing else, so
// whatever else the thread owns has to be framed around it.
#include "ctree/leaf.h"

#include "ctree/action.h"
#include "ctree/entailment.h"

static Term *always(const Kernel *kernel) {
  return term_boolean(kernel->logic, true);
}

static bool check_terms(Kernel *kernel, Terms terms) {
  FOR_EACH (term, terms)
    if (!check_scope(kernel, term))
      return false;
  return true;
}

Terms resolve_all(Kernel *kernel, Terms terms) {
  Terms resolved = {0};
  FOR_EACH (term, terms)
    VECTOR_PUSH(kernel->arena, resolved, resolve(kernel, term));
  return resolved;
}

static bool fits_variables(Kernel *kernel, Variables variables, Terms values) {
  if (variables.count != values.count)
    return refuse(kernel, "the number of values is wrong");
  FOR_EACH (variable, variables)
    if (variable->type != values.items[variable_index]->type)
      return refuse(kernel, "a value has the wrong type");
  return true;
}

Term *instantiate(Kernel *kernel, Term *assertion, Variables variables, Terms values) {
  return term_replace(kernel->logic, resolve(kernel, assertion), variables, values);
}

Term *postcondition_at(Kernel *kernel, const Activation *activation, Term *result) {
  Contract contract = activation->procedure->contract;
  return instantiate(kernel, contract.postcondition, (Variables){&contract.result, 1, 0}, TERMS(result));
}

static bool take_inputs(Kernel *kernel, Context *context, Holdings inputs, Terms assertions) {
  if (inputs.count != assertions.count)
    return refuse(kernel, "a node has the wrong number of inputs");
  FOR_EACH (assertion, assertions)
    if (!consume(kernel, context, always(kernel), inputs.items[assertion_index], assertion))
      return false;
  return context->linear_count == 0 || refuse(kernel, "something is owned that is neither used nor framed");
}

static bool give_outputs(Kernel *kernel, Context *context, Holdings outputs, Terms assertions) {
  if (outputs.count != assertions.count)
    return refuse(kernel, "a node has the wrong number of outputs");
  FOR_EACH (assertion, assertions)
    if (!produce(kernel, context, always(kernel), outputs.items[assertion_index], assertion))
      return false;
  return true;
}

static bool spend_step(Kernel *kernel, Context *context, const Ctree *node) {
  if (context->allowance == ALLOWANCE_NONE || node->is_ghost)
    return refuse(kernel, "a concrete step is in ghost code, or is the second of an atomic block");
  if (context->allowance == ALLOWANCE_ONE)
    context->allowance = ALLOWANCE_NONE;
  return true;
}

static Term *differs(Logic *logic, Term *left, Term *right) {
  return term_not(logic, term_equal(logic, left, right));
}

Term *is_closed(Kernel *kernel, const Context *context, Term *name) {
  Term *closed = always(kernel);
  for (OpenInvariant *open = context->open; open; open = open->outer)
    closed = term_and(kernel->logic, closed, differs(kernel->logic, name, open->name));
  return closed;
}

Term *is_listed(Kernel *kernel, const Activation *activation, Term *name) {
  Logic *logic = kernel->logic;
  const Contract *contract = &activation->procedure->contract;
  Term *listed = term_boolean(logic, contract->effect == EFFECT_ANY);
  FOR_EACH (opened, contract->opens)
    listed = term_or(logic, listed, term_equal(logic, name, resolve(kernel, opened)));
  FOR_EACH (created, activation->created)
    listed = term_or(logic, listed, term_equal(logic, name, created));
  return listed;
}

static bool may_open(Kernel *kernel, const Context *context, const Activation *activation, Term *name) {
  return require(kernel, context, always(kernel), is_closed(kernel, context, name),
                 "an invariant may be open") &&
         require(kernel, context, always(kernel), is_listed(kernel, activation, name),
                 "an invariant is not listed");
}

static void name_invariant(Kernel *kernel, Context *context, Activation *activation, Term *name) {
  OwnedList others = context_others(kernel->arena, context);
  FOR_EACH (owned, others)
    if (owned->holding->assertion->kind == TERM_INVARIANT)
      learn(kernel, context, always(kernel),
            differs(kernel->logic, name, term_operand(owned->holding->assertion, 0)));
  learn(kernel, context, always(kernel), is_closed(kernel, context, name));
  VECTOR_PUSH(kernel->arena, activation->created, name);
}

// The part of an action's rule that concerns the istore.
static bool apply_to_istore(Kernel *kernel, Context *context, Activation *activation, const Ctree *node,
                            Terms operands, ActionContract *contract) {
  if (node->action == ACTION_NEW_INVARIANT)
    name_invariant(kernel, context, activation, node->result->term);
  if (node->action == ACTION_OPEN) {
    if (context->allowance > ALLOWANCE_ONE)
      return refuse(kernel, "an invariant is opened outside an atomic block");
    if (!may_open(kernel, context, activation, operands.items[0]))
      return false;
    struct OpenInvariant open = {context->open, operands.items[0], contract->given.items[0]};
    context->open = arena_copy(kernel->arena, &open, sizeof open);
  }
  if (node->action == ACTION_CLOSE) {
    if (!context->open || context->open->name != operands.items[0])
      return refuse(kernel, "the invariant that is closed is not the one opened last");
    VECTOR_PUSH(kernel->arena, contract->taken, context->open->assertion);
    context->open = context->open->outer;
  }
  return true;
}

static bool apply_act(Kernel *kernel, Context *context, Activation *activation, const Ctree *node) {
  Terms operands = resolve_all(kernel, node->terms);
  ActionContract contract = action_contract(kernel->logic, node, operands);
  if (!contract.is_well_formed)
    return refuse(kernel, "an action has the wrong operands or inputs");
  if ((contract.is_concrete && !spend_step(kernel, context, node)) ||
      !require(kernel, context, always(kernel), contract.condition,
               "the condition of an action does not hold") ||
      !require(kernel, context, always(kernel), contract.stability, "a witnessed predicate is not stable") ||
      !apply_to_istore(kernel, context, activation, node, operands, &contract))
    return false;
  Context taken = *context;
  if (!take_inputs(kernel, contract.keeps_inputs ? &taken : context, node->inputs, contract.taken))
    return false;
  if (node->result && !(contract.value ? define_variable(kernel, context, node->result, contract.value)
                                       : bind_variable(kernel, node->result)))
    return false;
  learn(kernel, context, always(kernel), contract.fact);
  return give_outputs(kernel, context, node->outputs, contract.given);
}

const Contract *call_contract(const Ctree *call) {
  return call->procedure ? &call->procedure->contract : call->contract;
}

Substitution call_substitution(Kernel *kernel, const Ctree *call, Terms arguments) {
  Substitution substitution = {0};
  if (call->procedure) {
    substitution.type_parameters = call->procedure->type_parameters;
    substitution.type_arguments = call->type_arguments;
  }
  const Contract *contract = call_contract(call);
  FOR_EACH (parameter, contract->parameters)
    substitution_add(kernel->logic, &substitution, parameter, arguments.items[parameter_index]);
  if (call->result)
    substitution_add(kernel->logic, &substitution, contract->result, call->result->term);
  return substitution;
}

// A closure's contract mentions the variables around it. A declared procedure's has only its own, which a
// recursive call must not confuse with the running ones.
Term *instantiate_call(Kernel *kernel, const Ctree *call, const Substitution *substitution, Term *part) {
  return term_substitute(kernel->logic, call->procedure ? part : resolve(kernel, part), substitution);
}

static Type *callee_type(Kernel *kernel, const Ctree *call, Type *type) {
  return call->procedure
             ? type_substitute(kernel->logic, type, call->procedure->type_parameters, call->type_arguments)
             : type;
}

static bool call_is_well_typed(Kernel *kernel, const Ctree *call) {
  const Contract *contract = call_contract(call);
  if (!contract || !call->result || contract->parameters.count != call->terms.count ||
      (call->procedure ? call->procedure->type_parameters.count != call->type_arguments.count
                       : !check_scope(kernel, call->closure)))
    return false;
  FOR_EACH (parameter, contract->parameters)
    if (callee_type(kernel, call, parameter->type) != call->terms.items[parameter_index]->type)
      return false;
  return callee_type(kernel, call, contract->result->type) == call->result->type;
}

static bool spend_call(Kernel *kernel, Context *context, const Ctree *call) {
  Effect effect = call_contract(call)->effect;
  if (effect == EFFECT_ANY && context->allowance != ALLOWANCE_ANY)
    return refuse(kernel, "a call is not atomic");
  return effect == EFFECT_GHOST || spend_step(kernel, context, call);
}

static bool end_procedure(Kernel *kernel, Context *context) {
  context->is_dead = true;
  return !context->open || refuse(kernel, "a procedure ends with an invariant open");
}

static bool apply_call(Kernel *kernel, Context *context, const Activation *activation, const Ctree *call) {
  if (!call_is_well_typed(kernel, call))
    return refuse(kernel, "a call has the wrong arguments");
  const Contract *contract = call_contract(call);
  Substitution substitution = call_substitution(kernel, call, resolve_all(kernel, call->terms));
  FOR_EACH (opened, contract->opens)
    if (!may_open(kernel, context, activation, instantiate_call(kernel, call, &substitution, opened)))
      return false;
  Term *precondition = instantiate_call(kernel, call, &substitution, contract->precondition);
  Term *postcondition = instantiate_call(kernel, call, &substitution, contract->postcondition);
  if (!spend_call(kernel, context, call) ||
      !take_inputs(kernel, context, call->inputs, TERMS(precondition)) ||
      !bind_variable(kernel, call->result))
    return false;
  if (!call->is_tail)
    return give_outputs(kernel, context, call->outputs, TERMS(postcondition));
  if (call->result->type != activation->procedure->contract.result->type)
    return refuse(kernel, "a tail call has the wrong result");
  Term *same = term_congruence(kernel->logic, postcondition,
                               postcondition_at(kernel, activation, call->result->term), NULL);
  return require(kernel, context, always(kernel), same, "a tail call has another postcondition") &&
         end_procedure(kernel, context);
}

static bool apply_return(Kernel *kernel, Context *context, const Activation *activation, const Ctree *node) {
  Variable *result = activation->procedure->contract.result;
  if (!fits_variables(kernel, (Variables){&result, 1, 0}, node->terms))
    return false;
  Term *postcondition = postcondition_at(kernel, activation, resolve(kernel, node->terms.items[0]));
  return take_inputs(kernel, context, node->inputs, TERMS(postcondition)) && end_procedure(kernel, context);
}

static bool take_loop_invariant(Kernel *kernel, Context *context, const Ctree *loop, const Ctree *node) {
  if (!fits_variables(kernel, loop->variables, node->terms))
    return false;
  Term *invariant = instantiate(kernel, loop->assertion, loop->variables, resolve_all(kernel, node->terms));
  return take_inputs(kernel, context, node->inputs, TERMS(invariant));
}

static bool bind_all(Kernel *kernel, Variables variables) {
  FOR_EACH (variable, variables)
    if (!bind_variable(kernel, variable))
      return false;
  return true;
}

bool enter_loop(Kernel *kernel, Context *context, const Ctree *loop) {
  if (!loop->is_ghost && context->allowance != ALLOWANCE_ANY)
    return refuse(kernel, "a loop is not atomic");
  return check_terms(kernel, loop->terms) && take_loop_invariant(kernel, context, loop, loop) &&
         bind_all(kernel, loop->variables) && check_scope(kernel, loop->assertion) &&
         give_outputs(kernel, context, loop->outputs, TERMS(resolve(kernel, loop->assertion)));
}

bool enter_procedure(Kernel *kernel, Context *context, const Procedure *procedure) {
  const Contract *contract = &procedure->contract;
  if (!bind_all(kernel, contract->parameters) || !check_terms(kernel, contract->opens))
    return false;
  return produce(kernel, context, always(kernel), procedure->entry, resolve(kernel, contract->precondition));
}

Term *proved_assertion(Kernel *kernel, const Ctree *prove) {
  const Contract *contract = &prove->procedure->contract;
  Term *body = resolve(kernel, contract->postcondition);
  // What is true of each value, and owns nothing, is true of all of them at once.
  if (!prove->is_wand && body->kind == TERM_PURE)
    return term_unary(kernel->logic, TERM_PURE,
                      term_quantify(kernel->logic, TERM_FORALL, contract->parameters, term_operand(body, 0)));
  if (prove->is_wand)
    body = term_binary(kernel->logic, TERM_WAND, resolve(kernel, contract->precondition), body);
  return term_quantify(kernel->logic, TERM_FORALL, contract->parameters, body);
}

bool apply_leaf(Kernel *kernel, Context *context, Activation *activation, const Ctree *node) {
  kernel->span = node->span;
  if (!check_terms(kernel, node->terms))
    return false;
  switch (node->kind) {
  case CTREE_RET:
    if (!node->result || node->terms.count != 1)
      return refuse(kernel, "a Ret does not bind one value");
    return define_variable(kernel, context, node->result, resolve(kernel, node->terms.items[0]));
  case CTREE_ACT:
    return apply_act(kernel, context, activation, node);
  case CTREE_SUB:
    return apply_steps(kernel, context, node->steps);
  case CTREE_CALL:
    return apply_call(kernel, context, activation, node);
  case CTREE_RETURN:
    return apply_return(kernel, context, activation, node);
  case CTREE_CONTINUE:
    context->is_dead = true;
    return take_loop_invariant(kernel, context, node->target, node);
  case CTREE_UNREACHABLE:
    context->is_dead = true;
    return require(kernel, context, always(kernel), term_boolean(kernel->logic, false),
                   "a point is reachable");
  default:
    return refuse(kernel, "a node is not a leaf");
  }
}
