// Diagnostics as text for people.
#pragma once

#include "base/text.h"
#include "report/diagnostic.h"
#include "syntax/source.h"

// Appends whole lines: `FILE:LINE:COL: error[CODE]: message`, the marked source lines, and the remarks.
void render_diagnostic(Text *text, const Sources *sources, const Diagnostic *diagnostic, bool has_color);

// Appends text that came from the user on one line, with control characters and invalid bytes spelled out.
void append_printable(Text *text, const char *string);

const char *severity_name(Severity severity);
