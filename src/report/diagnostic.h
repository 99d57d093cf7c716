// Diagnostics as data. Passes append them and go on; only the command line decides how they are shown.
#pragma once

#include "base/span.h"
#include "base/vector.h"

// The spellings are an interface that scripts depend on.
// clang-format off
#define DIAGNOSTIC_CODES(X) \
  X(SYNTAX, "syntax") X(IMPORT, "import") X(NAME, "name") X(TYPE, "type") X(GHOST, "ghost") \
  X(ATOMIC, "atomic") X(INVARIANT, "invariant") X(RESOURCE, "resource") X(UNPROVED, "unproved") \
  X(FRAMING, "framing") X(TERMINATION, "termination") X(POSITIVITY, "positivity") X(STORABLE, "storable") \
  X(LAW, "law") X(BUDGET, "budget") X(LIMIT, "limit") X(TRUSTED, "trusted") X(LEAK, "leak") \
  X(FRAME, "frame") X(OWNERSHIP, "ownership") X(ASSERTION, "assertion") X(EVOLVES, "evolves") \
  X(DEADLOCK, "deadlock") X(INTERNAL, "internal")
// clang-format on

typedef enum {
#define DECLARE_CODE(name, spelling) CODE_##name,
  DIAGNOSTIC_CODES(DECLARE_CODE)
#undef DECLARE_CODE
} DiagnosticCode;

typedef enum {
  SEVERITY_ERROR,
  SEVERITY_WARNING,
  SEVERITY_NOTE
} Severity;

typedef struct {
  Span span;
  const char *text;
} Label;

// A closing line such as "owned here: emp" or "help: ...".
typedef struct {
  const char *heading;
  const char *text;
} Remark;

typedef struct {
  Severity severity;
  DiagnosticCode code;
  Span span;
  const char *message;
  const char *caret_text; // Shown beside the caret, or NULL.
  VECTOR(Label) labels;
  VECTOR(Remark) remarks;
  Arena *arena;
} Diagnostic;

// Start a list as `Diagnostics diagnostics = {.arena = arena};`.
typedef struct {
  Arena *arena;
  VECTOR(Diagnostic *) list;
} Diagnostics;

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

// Messages start in lower case, have no full stop, and quote source text in backticks.
Diagnostic *report_error(Diagnostics *diagnostics, DiagnosticCode code, Span span, const char *format, ...)
    PRINTF_LIKE(4);
Diagnostic *report(Diagnostics *diagnostics, Severity severity, DiagnosticCode code, Span span,
                   const char *format, ...) PRINTF_LIKE(5);
void diagnostic_caret(Diagnostic *diagnostic, const char *format, ...) PRINTF_LIKE(2);
void diagnostic_label(Diagnostic *diagnostic, Span span, const char *format, ...) PRINTF_LIKE(3);
void diagnostic_remark(Diagnostic *diagnostic, const char *heading, const char *format, ...) PRINTF_LIKE(3);

size_t diagnostics_count(const Diagnostics *diagnostics, Severity severity);
const char *diagnostic_code_name(DiagnosticCode code);
