// The rules for the steps of a `Sub`, as step.h states them.
#pragma once

#include "ctree/context.h"

bool apply_step(Kernel *kernel, Context *context, Step *step);
bool apply_steps(Kernel *kernel, Context *context, Steps steps);

// Whether the last step is one that the kernel accepts only if `assertion` holds there. Nothing later in a
// tree need depend on an assertion, so whoever asks for one has to see that it is stated.
bool steps_conclude(Steps steps, Term *assertion);

// What `predicate(arguments)` stands for, or NULL if it is no call or its definition cannot be used here.
Term *predicate_body(Logic *logic, Viewpoint viewpoint, Term *assertion);

// Whether shares of this address split and gather, as all but those of PCM cells do.
bool is_fractional(Term *address);

// An application or `payload` with another first operand, computed as far as that allows.
Term *with_head(Logic *logic, Term *application, Term *head);
