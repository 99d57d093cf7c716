// The steps that a protocol has still to take, as a hash-consed list. Private to this folder.
//
// Equal lists are the same pointer, and a list holds nothing for a block that is over or for a tail call. So
// a loop that comes round has the very list that it started with, and is in the same state.
#pragma once

#include "base/intern.h"
#include "lower/lowering.h"

// A protocol that is running. Its type arguments are over the generics of the outermost one in the list.
typedef struct {
  const Declaration *protocol;
  Types type_arguments;
} Activation;

typedef enum {
  RESUME_STEP, // Take `step`.
  RESUME_LOOP, // The body of the `do` at `step` is over: test its condition.
  RESUME_CALL, // The protocol called at `step` is over: bind its result.
} Resumption;

// A variable that is in scope and that some step to come uses.
typedef struct {
  const Local *local;
  const Activation *activation;
} LiveVariable;

// NULL is the end of the protocol.
typedef struct Continuation {
  Resumption resumption;
  const ProtocolStep *step;
  const Activation *activation;
  struct Continuation *next;
  const Activation *outermost;
  Trie *live;           // From a local's id to its LiveVariable.
  ProtocolState *state; // Of a message step, once it has one.
} Continuation;

typedef struct {
  Lowering *lowering;
  Interner keys;
  Map entries; // From an interned key to its Activation or Continuation.
} Continuations;

const Activation *activate_protocol(Continuations *table, const Declaration *protocol, Types type_arguments);

Continuation *continue_with(Continuations *table, Resumption resumption, const ProtocolStep *step,
                            const Activation *activation, Continuation *next);

Continuation *continue_with_block(Continuations *table, ProtocolSteps block, const Activation *activation,
                                  Continuation *next);

// What is left once the innermost protocol has returned: a RESUME_CALL, or NULL.
Continuation *after_return(Continuation *continuation);
