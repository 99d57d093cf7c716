// A function elaborated from a string, for tests that look at its tree.
#pragma once

#include "elab/elaborate.h"
#include "support/parsed.h"

typedef struct {
  Parsed *parsed;
  Logic *logic;
  Solver *solver;
  Procedure *procedure;
} ElaboratedText;

// Elaborates the function `f` of the text, going on after failed proofs. Fails the test if it has a type
// error.
ElaboratedText elaborate_text(const char *text);
void elaborated_text_destroy(ElaboratedText *elaborated);

size_t count_nodes(const Ctree *tree, CtreeKind kind);

// Counts the steps that the monitor runs, so not those inside STEP_LEARN.
size_t count_steps(const Ctree *tree, StepKind kind);

// The first node of the kind, in the order of running, or NULL.
const Ctree *first_node(const Ctree *tree, CtreeKind kind);
