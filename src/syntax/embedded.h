// Files that are part of the binary. The Makefile generates the tables with scripts/embed.sh.
#pragma once

#include <stddef.h>

typedef struct {
  const char *name; // Without its folder and extension. NULL ends a table.
  const char *text; // NUL-terminated.
  size_t length;
} EmbeddedFile;

// stdlib/*.stl, the prelude included.
extern const EmbeddedFile standard_modules[];

// src/report/explanations/*.txt, one for each error code.
extern const EmbeddedFile explanations[];
