// Drawing a protocol's state machine.
#pragma once

#include "logic/term.h"
#include "syntax/source.h"

// `protocol` is the function of a protocol declaration. States are numbered from 1, breadth first.
const char *protocol_diagram_text(Arena *arena, Logic *logic, const Sources *sources,
                                  const Function *protocol);

// For Graphviz. Each state is a box with its step, and each edge has its condition and what it assigns.
const char *protocol_diagram_dot(Arena *arena, Logic *logic, const Sources *sources,
                                 const Function *protocol);
