// Terms in environments, evaluated through the same compiled code as everything else.
#include "run/assertion.h"

#include "run/survey.h"

Hole *hole_create(void) {
  return collector_allocate(sizeof(Hole));
}

Hole *hole_solved(Value value) {
  Hole *hole = hole_create();
  *hole = (Hole){.value = value, .is_solved = VALUE_TRUE};
  return hole;
}

static void bind(Phrase *phrase, const Variable *variable, Hole *hole) {
  struct Binding *binding = collector_allocate(sizeof *binding);
  *binding = (struct Binding){variable, hole, phrase->bindings};
  phrase->bindings = binding;
}

Hole *phrase_lookup(Phrase phrase, const Variable *variable) {
  for (Binding *binding = phrase.bindings; binding; binding = binding->next)
    if (binding->variable == variable)
      return binding->hole;
  return hole_solved(VALUE_UNKNOWN);
}

bool phrase_evaluate(Runner *runner, Phrase phrase, Value *value) {
  if (phrase.term->kind == TERM_VARIABLE) {
    const Hole *hole = phrase_lookup(phrase, phrase.term->variable);
    *value = hole->value;
    return hole_is_solved(hole);
  }
  Code *code = image_term(runner->machine.image, phrase.term, phrase.instance);
  Value few[8];
  Values captures = {few, 0, ARRAY_LENGTH(few)};
  FOR_EACH (variable, code->captures) {
    const Hole *hole = phrase_lookup(phrase, variable);
    if (!hole_is_solved(hole))
      return false;
    values_push(&captures, hole->value);
  }
  if (!term_is_suspended(phrase.term)) {
    *value = runner_evaluate(runner, code, captures.items, captures.count);
    return true;
  }
  Closure *closure = closure_create(code, captures.count);
  FOR_EACH (capture, captures)
    closure->captures[capture_index] = capture;
  *value = value_of_object(closure);
  return true;
}

Phrase phrase_of_closure(Value value) {
  const Closure *closure = (const Closure *)claim_as(value, OPAQUE_CLOSURE);
  if (!closure)
    return (Phrase){0};
  Phrase phrase = {.term = closure->code->body, .instance = closure->code->instance};
  FOR_EACH (variable, closure->code->captures)
    bind(&phrase, variable, hole_solved(closure->captures[variable_index]));
  return phrase;
}

Phrase phrase_open(Runner *runner, Phrase quantifier, Hole *witness) {
  const Opened *opened = image_open(runner->machine.image, quantifier.term);
  bind(&quantifier, opened->variable, witness);
  quantifier.term = opened->body;
  return quantifier;
}

bool phrase_is_reference(Phrase phrase) {
  TermKind kind = phrase.term->kind;
  return kind == TERM_CALL || kind == TERM_APPLY || kind == TERM_PAYLOAD || !term_is_suspended(phrase.term);
}

static Phrase with_arguments(Phrase body, Variables parameters, Phrase call, size_t first,
                             ArgumentSource *source) {
  FOR_EACH (parameter, parameters)
    bind(&body, parameter, source->hole_for(source, phrase_operand(call, first + parameter_index)));
  return body;
}

static Phrase expand_payload(Runner *runner, Phrase payload, Value protocol, ArgumentSource *source) {
  if (!value_is_object(protocol))
    return (Phrase){.term = value_is_unknown(protocol) ? NULL : term_emp(runner->machine.image->logic)};
  const Record *record = value_object(protocol);
  Phrase body = {.term = record->state->payload};
  FOR_EACH (parameter, record->state->parameters)
    bind(&body, parameter, hole_solved(record->fields[parameter_index]));
  bind(&body, record->state->message, source->hole_for(source, phrase_operand(payload, 1)));
  return body;
}

bool phrase_expand(Runner *runner, Phrase *phrase, ArgumentSource *source) {
  Term *term = phrase->term;
  if (term->kind == TERM_CALL && term_is_suspended(term)) {
    const Function *predicate = term->function;
    Instance *instance = image_instance(runner->machine.image, predicate->type_parameters,
                                        term->type_arguments, phrase->instance);
    *phrase = with_arguments((Phrase){.term = predicate->body, .instance = instance}, predicate->parameters,
                             *phrase, 0, source);
    return true;
  }
  Value head;
  if (!phrase_evaluate(runner, term_is_suspended(term) ? phrase_operand(*phrase, 0) : *phrase, &head))
    return false;
  if (term->kind == TERM_PAYLOAD)
    *phrase = expand_payload(runner, *phrase, head, source);
  else if (term->kind == TERM_APPLY && claim_as(head, OPAQUE_CLOSURE))
    *phrase = with_arguments(phrase_of_closure(head), ((const Closure *)value_object(head))->code->parameters,
                             *phrase, 1, source);
  else
    *phrase = phrase_of_closure(head);
  return true;
}
