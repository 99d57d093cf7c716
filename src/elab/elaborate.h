// From typed modules to validated trees.
#pragma once

#include "ctree/ctree.h"
#include "logic/solver.h"
#include "report/diagnostic.h"
#include "syntax/ast.h"

typedef struct Elaborator Elaborator;

// `check_types` has accepted the modules. Everything is allocated in the logic's arena.
// With `keeps_going`, a failed proof still gives a tree, in which the monitor tests what was not proved.
Elaborator *elaborator_create(Logic *logic, Solver *solver, Modules modules, Diagnostics *diagnostics,
                              bool keeps_going);

// Proves one declaration of any kind, once, and has the kernel validate its tree if it has one. Reports
// failures, leaks, and a CODE_TRUSTED note for each `assume`, `trusted action` and `extern`. A tree that the
// kernel refuses is CODE_INTERNAL. Returns the procedure of a function that is not pure, and otherwise NULL.
Procedure *elaborate_declaration(Elaborator *elaborator, Declaration *declaration);

// Elaborates whatever else `main` reaches, which is library code.
Program *elaborate_program(Elaborator *elaborator, Declaration *main);
