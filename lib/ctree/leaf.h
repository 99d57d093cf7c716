// The rules for the nodes without children, and for entering a loop or a procedure. Each checks the node
// against the context before it, and turns that into the context after it.
#pragma once

#include "ctree/context.h"

// The procedure whose body is being checked.
typedef struct {
  const Procedure *procedure;
  Terms created; // The invariants that it has made so far, which it may open without listing them.
} Activation;

Terms resolve_all(Kernel *kernel, Terms terms);

// `assertion` with `values` for `variables`, resolved. The values are resolved already.
Term *instantiate(Kernel *kernel, Term *assertion, Variables variables, Terms values);

// The postcondition of the running procedure, for a resolved result.
Term *postcondition_at(Kernel *kernel, const Activation *activation, Term *result);

// A call's contract, and the substitution of its type arguments and of the resolved `arguments`.
const Contract *call_contract(const Ctree *call);
Substitution call_substitution(Kernel *kernel, const Ctree *call, Terms arguments);
Term *instantiate_call(Kernel *kernel, const Ctree *call, const Substitution *substitution, Term *part);

// The two conditions for opening an invariant: that it is not open, and that the procedure may open it.
Term *is_closed(Kernel *kernel, const Context *context, Term *name);
Term *is_listed(Kernel *kernel, const Activation *activation, Term *name);

// What a Prove node proves.
Term *proved_assertion(Kernel *kernel, const Ctree *prove);

// For Ret, Act, Sub, Call, Return, Continue and Unreachable.
bool apply_leaf(Kernel *kernel, Context *context, Activation *activation, const Ctree *node);

// Trades the invariant at the first values for the invariant at any values.
bool enter_loop(Kernel *kernel, Context *context, const Ctree *loop);

// Binds the parameters, and holds the precondition.
bool enter_procedure(Kernel *kernel, Context *context, const Procedure *procedure);
