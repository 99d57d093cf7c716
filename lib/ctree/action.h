// The contracts of the primitive actions on memory.
#pragma once

#include "ctree/ctree.h"

typedef struct {
  bool is_well_formed; // The operands and inputs have the action's shapes; if not, nothing else is set.
  bool is_concrete;
  bool keeps_inputs;
  Terms taken;        // What each input has to be.
  Term *condition;    // What else has to hold.
  const char *demand; // The condition in words: "the index to be in bounds".
  bool is_evolves;    // The condition is that a write respects its cell's preorder.
  Term *stability;    // Of a witnessed predicate; `true` for other actions.
  Terms given;
  Term *value; // The result, or NULL if it is a new value.
  Term *fact;
} ActionContract;

// The contract of an Act node, at its resolved operands and at the shares and values that its inputs hold.
// Opening, closing and naming invariants have further rules, which depend on the context.
ActionContract action_contract(Logic *logic, const Ctree *node, Terms operands);
