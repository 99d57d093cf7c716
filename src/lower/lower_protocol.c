// Protocols as state machines (paper §5.4).
//
// There is one state for each continuation that starts with a message, and its parameters are the variables
// that the continuation uses. From a state, the steps up to the next message are run on symbolic values,
// which gives a tree of conditionals with states at its leaves.
#include "lower/context.h"
#include "lower/continuation.h"

// Limits on the states of one protocol, and on the steps between messages: in all, and nested.
enum {
  STATE_LIMIT = 10000,
  STEP_LIMIT = 1000000,
  BRANCH_LIMIT = 1000
};

struct ProtocolTables {
  Continuations continuations;
  VECTOR(Continuation *) states; // In order of creation, which is the order in which they are filled in.
  size_t connected;
  size_t finished;
  const Declaration *current; // The protocol that a limit is blamed on.
  size_t first_state;         // The first that it made.
  size_t steps;
  bool has_given_up; // A limit was reported, so nothing that follows matters.
};

// A symbolic run. It is passed by value, so each branch goes on with its own.
typedef struct {
  ProtocolTables *tables;
  Trie *locals;
  Types outermost_arguments; // The type arguments of the outermost protocol.
  const Activation *outermost;
  Type *type; // Of the states.
  size_t depth;
} Run;

static Term *run_from(Run run, Continuation *here);

static ProtocolTables *protocol_tables(Lowering *lowering) {
  if (!lowering->protocols) {
    lowering->protocols = ARENA_NEW(lowering->arena, ProtocolTables);
    lowering->protocols->continuations = (Continuations){.lowering = lowering, .keys.arena = lowering->arena};
  }
  return lowering->protocols;
}

// A scope whose types are over the generics of the outermost protocol.
static Scope activation_scope(Lowering *lowering, const Activation *activation) {
  Scope scope = empty_scope(lowering);
  scope.type_parameters = lower_generics(lowering, activation->protocol);
  scope.type_arguments = activation->type_arguments;
  return scope;
}

static Context run_context(const Run *run, const Activation *activation) {
  Lowering *lowering = run->tables->continuations.lowering;
  TypeParameters outer = lower_generics(lowering, run->outermost->protocol);
  Scope scope = activation_scope(lowering, activation);
  scope.locals = run->locals;
  scope.type_arguments = (Types){0};
  FOR_EACH (argument, activation->type_arguments)
    VECTOR_PUSH(lowering->arena, scope.type_arguments,
                type_substitute(lowering->logic, argument, outer, run->outermost_arguments));
  return context_create(&scope, activation->protocol->span);
}

static const Activation *outermost_activation(ProtocolTables *tables, const Declaration *protocol) {
  Lowering *lowering = tables->continuations.lowering;
  Types identity = parameters_as_types(lowering->logic, lower_generics(lowering, protocol));
  return activate_protocol(&tables->continuations, protocol, identity);
}

static Term *finished(const Run *run) {
  return term_constant(run->tables->continuations.lowering->logic, TERM_FINISHED, run->type);
}

static Term *give_up(const Run *run, const char *excess) {
  const Declaration *protocol = run->tables->current;
  if (!run->tables->has_given_up)
    report_error(run->tables->continuations.lowering->diagnostics, CODE_LIMIT, protocol->name_span,
                 "protocol `%s` has %s", protocol->name, excess);
  run->tables->has_given_up = true;
  return finished(run);
}

static void create_state(ProtocolTables *tables, Continuation *continuation, TrieEntries live) {
  Lowering *lowering = tables->continuations.lowering;
  const ProtocolStep *step = continuation->step;
  ProtocolState *state = ARENA_NEW(lowering->arena, ProtocolState);
  *state = (ProtocolState){
      .protocol = continuation->activation->protocol->name,
      .span = step->span,
      .where_span = step->value ? step->value->span : (Span){0},
      .id = (uint32_t)tables->states.count,
      .is_send = step->kind == PROTOCOL_SEND,
      .type_parameters = lower_generics(lowering, continuation->outermost->protocol),
  };
  FOR_EACH (entry, live) {
    const LiveVariable *variable = entry.value;
    Scope scope = activation_scope(lowering, variable->activation);
    VECTOR_PUSH(lowering->arena, state->parameters, lower_variable(&scope, variable->local, true));
  }
  Scope scope = activation_scope(lowering, continuation->activation);
  const char *name = step->pattern->kind == PATTERN_VARIABLE ? step->pattern->local->name : "message";
  Type *type = lower_type(&scope, continuation->activation->protocol->type);
  state->message = variable_create(lowering->logic, name, type, VARIABLE_GHOST);
  state->message->span = step->pattern->span;
  continuation->state = state;
  VECTOR_PUSH(lowering->arena, tables->states, continuation);
}

static Term *run_message(Run run, Continuation *continuation) {
  ProtocolTables *tables = run.tables;
  Lowering *lowering = tables->continuations.lowering;
  TrieEntries live = trie_entries(lowering->arena, continuation->live);
  if (!continuation->state && tables->states.count - tables->first_state >= STATE_LIMIT)
    return give_up(&run, arena_format(lowering->arena, "more than %d states", STATE_LIMIT));
  if (!continuation->state)
    create_state(tables, continuation, live);
  Terms arguments = {0};
  FOR_EACH (entry, live)
    VECTOR_PUSH(lowering->arena, arguments, trie_get(run.locals, entry.key));
  return term_state(lowering->logic, continuation->state, run.outermost_arguments, arguments);
}

// Takes the first of `continuations` whose condition holds, and the last if none does.
static Term *run_choice(Run run, Terms conditions, Continuation *const *continuations) {
  Logic *logic = run.tables->continuations.lowering->logic;
  if (++run.depth > BRANCH_LIMIT)
    return give_up(&run, "too many decisions between two messages");
  Terms outcomes = {0};
  for (size_t index = 0; index < conditions.count; index++)
    VECTOR_PUSH(logic_arena(logic), outcomes, run_from(run, continuations[index]));
  Term *tree = outcomes.count ? VECTOR_LAST(outcomes) : finished(&run);
  for (size_t index = outcomes.count; index-- > 1;)
    tree = term_if(logic, conditions.items[index - 1], outcomes.items[index - 1], tree);
  return tree;
}

static Term *run_branch(Run run, Context *context, Continuation *here) {
  Continuations *table = &run.tables->continuations;
  const ProtocolStep *step = here->step;
  Term *value = lower_expr(context, step->value);
  Terms conditions = TERMS(value, term_boolean(context->logic, true));
  if (step->kind == PROTOCOL_MATCH)
    conditions = lower_arm_conditions(context, step->patterns, value, step->span);
  VECTOR(Continuation *) arms = {0};
  if (step->kind == PROTOCOL_DO)
    VECTOR_PUSH(context->arena, arms,
                continue_with_block(table, step->blocks.items[0], here->activation, here));
  else
    FOR_EACH (block, step->blocks)
      VECTOR_PUSH(context->arena, arms, continue_with_block(table, block, here->activation, here->next));
  VECTOR_PUSH(context->arena, arms, here->next);
  run.locals = context->scope.locals;
  return run_choice(run, conditions, arms.items);
}

// Whether all that follows a call is to return what it returns.
static bool is_tail_call(const Continuation *here) {
  const Continuation *next = here->next;
  if (!next || next->resumption == RESUME_CALL)
    return true;
  const Pattern *pattern = here->step->pattern;
  const Expr *returned = next->step->kind == PROTOCOL_RETURN ? next->step->value : NULL;
  return returned && returned->kind == EXPR_LOCAL && pattern && pattern->kind == PATTERN_VARIABLE &&
         returned->local == pattern->local;
}

// Only tail calls recur, so a protocol is in a continuation at most once and its locals cannot clash.
static Continuation *enter_call(Run *run, Context *context, Continuation *here) {
  Continuations *table = &run->tables->continuations;
  Expr *call = here->step->value;
  const Declaration *callee = call->declaration;
  Terms arguments = lower_arguments(context, call);
  FOR_EACH (parameter, callee->signature->parameters)
    scope_bind(&context->scope, parameter, arguments.items[parameter_index]);
  Continuation *rest = is_tail_call(here)
                           ? after_return(here->next)
                           : continue_with(table, RESUME_CALL, here->step, here->activation, here->next);
  for (const Continuation *pending = rest; pending; pending = pending->next)
    if (pending->activation->protocol == callee) {
      report_once(&context->scope, CODE_TERMINATION, call->span,
                  "a protocol can recur only as its last step");
      return NULL;
    }
  if (!rest) {
    run->outermost = outermost_activation(run->tables, callee);
    run->outermost_arguments = lower_types(&context->scope, call->type_arguments);
    return continue_with_block(table, callee->steps, run->outermost, NULL);
  }
  Scope scope = activation_scope(table->lowering, here->activation);
  const Activation *activation = activate_protocol(table, callee, lower_types(&scope, call->type_arguments));
  return continue_with_block(table, callee->steps, activation, rest);
}

// A tail call can leave a result that its caller never declared, so the pattern's own type decides.
static void bind_result(Context *context, Pattern *pattern, Term *result) {
  if (!pattern)
    return;
  Type *type = lower_type(&context->scope, pattern->type);
  if (type == type_unit(context->logic))
    result = term_unit(context->logic);
  else if (!result || result->type != type)
    result = term_constant(context->logic, TERM_ARBITRARY, type);
  lower_pattern(&context->scope, pattern, result);
}

static Term *run_from(Run run, Continuation *here) {
  Term *result = NULL;
  while (here) {
    if (run.tables->has_given_up || ++run.tables->steps > STEP_LIMIT)
      return give_up(&run, "too many paths between its messages");
    const ProtocolStep *step = here->step;
    if (step->kind == PROTOCOL_SEND || step->kind == PROTOCOL_RECV)
      return run_message(run, here);
    Context context = run_context(&run, here->activation);
    Continuation *next = here->next;
    if (here->resumption == RESUME_CALL) {
      bind_result(&context, step->pattern, result);
    } else if (step->kind == PROTOCOL_CALL) {
      next = enter_call(&run, &context, here);
    } else if (step->kind == PROTOCOL_LET) {
      lower_pattern(&context.scope, step->pattern, lower_expr(&context, step->value));
    } else if (step->kind == PROTOCOL_DO && here->resumption == RESUME_STEP) {
      Continuations *table = &run.tables->continuations;
      Continuation *test = continue_with(table, RESUME_LOOP, step, here->activation, next);
      next = continue_with_block(table, step->blocks.items[0], here->activation, test);
    } else if (step->kind != PROTOCOL_RETURN) {
      return run_branch(run, &context, here);
    }
    result = step->kind == PROTOCOL_RETURN ? lower_expr(&context, step->value) : NULL;
    run.locals = context.scope.locals;
    here = next;
  }
  return finished(&run);
}

// Marks the state that is just `protocol(parameters...)`, so that it can be shown as that.
static void mark_start(const Declaration *declaration, const Function *function) {
  Term *start = function->body;
  if (start->kind != TERM_STATE || start->state->start_of ||
      start->operands.count != function->parameters.count)
    return;
  FOR_EACH (parameter, function->parameters)
    if (term_operand(start, parameter_index) != parameter->term)
      return;
  start->state->start_of = declaration->name;
}

void start_protocol(Lowering *lowering, const Declaration *declaration) {
  Definition *definition = find_definition(lowering, declaration);
  Function *function = &definition->function;
  if (function->body)
    return;
  Scope scope = definition_scope(lowering, declaration);
  if (definition->has_begun) {
    report_once(&scope, CODE_POSITIVITY, declaration->name_span,
                "this protocol's first step depends on itself");
    return;
  }
  definition->has_begun = true;
  ProtocolTables *tables = protocol_tables(lowering);
  tables->current = declaration;
  const Activation *activation = outermost_activation(tables, declaration);
  Run run = {tables, scope.locals, activation->type_arguments, activation, function->result->type, 0};
  function->body =
      run_from(run, continue_with_block(&tables->continuations, declaration->steps, activation, NULL));
  function->is_inline = !function->is_abstract;
  mark_start(declaration, function);
}

// The run that stands at a state, with the state's parameters for its variables.
static Run run_at(ProtocolTables *tables, const Continuation *here) {
  Lowering *lowering = tables->continuations.lowering;
  Run run = {.tables = tables, .outermost = here->outermost};
  run.outermost_arguments = here->outermost->type_arguments;
  run.type = type_apply(lowering->logic, TYPE_PROT, TYPES(here->state->message->type));
  TrieEntries live = trie_entries(lowering->arena, here->live);
  FOR_EACH (entry, live)
    run.locals =
        trie_put(lowering->arena, run.locals, entry.key, here->state->parameters.items[entry_index]->term);
  return run;
}

static Term *pattern_example(Logic *logic, const Pattern *pattern, Type *type) {
  if (pattern->kind == PATTERN_LITERAL)
    return lower_literal(logic, pattern->literal, type);
  if (pattern->kind == PATTERN_WILDCARD || pattern->kind == PATTERN_VARIABLE) {
    const char *name = pattern->kind == PATTERN_VARIABLE ? pattern->local->name : NULL;
    return variable_create(logic, name, type, VARIABLE_GHOST)->term;
  }
  Constructor *constructor =
      type->datatype->constructors.items[pattern->kind == PATTERN_TUPLE ? 0 : pattern->variant];
  Terms fields = {0};
  FOR_EACH (part, pattern->parts)
    VECTOR_PUSH(logic_arena(logic), fields,
                pattern_example(logic, part, type_of_field(logic, type, constructor, part_index)));
  return term_construct(logic, type, constructor, fields);
}

void connect_protocol_states(Lowering *lowering) {
  ProtocolTables *tables = lowering->protocols;
  while (tables && tables->connected < tables->states.count) {
    Continuation *here = tables->states.items[tables->connected++];
    ProtocolState *state = here->state;
    Run run = run_at(tables, here);
    Context context = run_context(&run, here->activation);
    Term *matches = lower_pattern(&context.scope, here->step->pattern, state->message->term);
    Expr *where = here->step->value;
    state->accepts = where ? term_and(lowering->logic, matches, lower_expr(&context, where)) : matches;
    state->matches = matches;
    state->example = here->step->pattern->kind == PATTERN_VARIABLE
                         ? state->message->term
                         : pattern_example(lowering->logic, here->step->pattern, state->message->type);
    run.locals = context.scope.locals;
    state->next = run_from(run, here->next);
  }
}

void finish_protocol_states(Lowering *lowering) {
  ProtocolTables *tables = lowering->protocols;
  if (!tables)
    return;
  while (tables->finished < tables->states.count) {
    Continuation *here = tables->states.items[tables->finished++];
    Run run = run_at(tables, here);
    Context context = run_context(&run, here->activation);
    lower_pattern(&context.scope, here->step->pattern, here->state->message->term);
    Expr *payload = here->step->payload;
    here->state->payload = payload ? lower_enclosed(&context, payload, NULL) : term_emp(lowering->logic);
  }
  tables->first_state = tables->states.count;
  tables->steps = 0;
}
