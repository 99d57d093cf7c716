// What each error code means. The texts are explanations/CODE.txt, embedded in the binary.
#pragma once

#include "report/diagnostic.h"

// A summary line, some paragraphs, then the examples, indented, each under the command that shows it.
const char *explanation_text(DiagnosticCode code);
const char *explanation_summary(Arena *arena, DiagnosticCode code);
