// Diagnostics for programs to read: JSON, one object each, and SARIF 2.1.0.
#pragma once

#include "base/text.h"
#include "report/diagnostic.h"
#include "syntax/source.h"

#include <jansson.h>

// Fields may be added within a version, but none changes its meaning.
#define JSON_FORMAT_VERSION 1

// Functions that return JSON return a new reference.

// Any bytes as a string, with U+FFFD for those that are not UTF-8. NULL gives `null`.
json_t *json_from_text(const char *string);

// `file`, `line`, `column`, `end_line` and `end_column`, the end exclusive; each is `null` for nowhere.
json_t *json_from_span(const Sources *sources, Span span);

json_t *json_from_diagnostic(const Sources *sources, const Diagnostic *diagnostic);

// Appends the value and a line end, and gives up the reference.
void append_json_line(Text *text, json_t *value);

// A log with one run, to which the results for any number of files are added.
json_t *sarif_create(void);
void sarif_add_result(json_t *log, const Sources *sources, const Diagnostic *diagnostic);

// Records that something could not be checked at all.
void sarif_add_failure(json_t *log, const char *message);
