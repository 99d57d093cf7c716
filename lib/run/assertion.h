// Assertions at run time. An slprop value is a term with the values of its variables, and is looked at one
// connective at a time. Some of those values may still be sought. All of this is in collected memory, and
// evaluates within a budget that the caller has begun.
#pragma once

#include "run/runner.h"

// The value of a variable, once it is known.
typedef struct {
  Value value;
  Value is_solved; // VALUE_TRUE, or zero. A Value, so that one trail can undo every kind of change.
  Value fields;    // If only its constructor is known: a Shape, as an object. Otherwise zero.
} Hole;

typedef const struct Binding {
  const Variable *variable;
  Hole *hole;
  const struct Binding *next;
} Binding;

// A term where its variables mean something.
typedef struct {
  Term *term;
  Binding *bindings;
  Instance *instance;
} Phrase;

Hole *hole_create(void);
Hole *hole_solved(Value value);

static inline bool hole_is_solved(const Hole *hole) {
  return value_is_true(hole->is_solved);
}

static inline Phrase phrase_operand(Phrase phrase, size_t index) {
  phrase.term = term_operand(phrase.term, index);
  return phrase;
}

// A variable that is not bound is solved, and unknown.
Hole *phrase_lookup(Phrase phrase, const Variable *variable);

// False if it mentions a variable that is still sought.
bool phrase_evaluate(Runner *runner, Phrase phrase, Value *value);

// The body of a closure, with its parameters unbound. The term is NULL if the value is unknown.
Phrase phrase_of_closure(Value value);

// The body of a quantifier.
Phrase phrase_open(Runner *runner, Phrase quantifier, Hole *witness);

// Stands for an argument, whose value may come later.
typedef struct ArgumentSource {
  Hole *(*hole_for)(struct ArgumentSource *source, Phrase argument);
} ArgumentSource;

// Whether the slprop only names another: a variable, a predicate, an application, a payload.
bool phrase_is_reference(Phrase phrase);

// Replaces a reference by what it names, whose term is NULL if that is unknown. False if it has to wait for a
// variable.
bool phrase_expand(Runner *runner, Phrase *phrase, ArgumentSource *source);
