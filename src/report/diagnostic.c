// Building diagnostics.
#include "report/diagnostic.h"

// Formats the variadic arguments that follow `format` into a new string.
#define FORMAT_INTO(target, arena, format)                                                                   \
  do {                                                                                                       \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    (target) = arena_format_list(arena, format, arguments);                                                  \
    va_end(arguments);                                                                                       \
  } while (0)

static Diagnostic *append(Diagnostics *diagnostics, Severity severity, DiagnosticCode code, Span span) {
  Diagnostic *diagnostic = ARENA_NEW(diagnostics->arena, Diagnostic);
  *diagnostic = (Diagnostic){.severity = severity, .code = code, .span = span, .arena = diagnostics->arena};
  VECTOR_PUSH(diagnostics->arena, diagnostics->list, diagnostic);
  return diagnostic;
}

Diagnostic *report_error(Diagnostics *diagnostics, DiagnosticCode code, Span span, const char *format, ...) {
  Diagnostic *diagnostic = append(diagnostics, SEVERITY_ERROR, code, span);
  FORMAT_INTO(diagnostic->message, diagnostic->arena, format);
  return diagnostic;
}

Diagnostic *report(Diagnostics *diagnostics, Severity severity, DiagnosticCode code, Span span,
                   const char *format, ...) {
  Diagnostic *diagnostic = append(diagnostics, severity, code, span);
  FORMAT_INTO(diagnostic->message, diagnostic->arena, format);
  return diagnostic;
}

void diagnostic_caret(Diagnostic *diagnostic, const char *format, ...) {
  FORMAT_INTO(diagnostic->caret_text, diagnostic->arena, format);
}

void diagnostic_label(Diagnostic *diagnostic, Span span, const char *format, ...) {
  Label label = {.span = span};
  FORMAT_INTO(label.text, diagnostic->arena, format);
  VECTOR_PUSH(diagnostic->arena, diagnostic->labels, label);
}

void diagnostic_remark(Diagnostic *diagnostic, const char *heading, const char *format, ...) {
  Remark remark = {.heading = heading};
  FORMAT_INTO(remark.text, diagnostic->arena, format);
  VECTOR_PUSH(diagnostic->arena, diagnostic->remarks, remark);
}

size_t diagnostics_count(const Diagnostics *diagnostics, Severity severity) {
  size_t count = 0;
  FOR_EACH (diagnostic, diagnostics->list)
    count += diagnostic->severity == severity;
  return count;
}

const char *diagnostic_code_name(DiagnosticCode code) {
#define SPELL_CODE(name, spelling) spelling,
  static const char *const names[] = {DIAGNOSTIC_CODES(SPELL_CODE)};
#undef SPELL_CODE
  return names[code];
}
