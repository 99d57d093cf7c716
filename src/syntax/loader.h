// Reads and parses a file, the prelude, and everything that they import.
#pragma once

#include "base/intern.h"
#include "base/text.h"
#include "report/diagnostic.h"
#include "syntax/ast.h"
#include "syntax/source.h"

typedef VECTOR(const char *) FilePaths;

// The caller sets the first four fields, and zeroes the rest.
typedef struct {
  Arena *arena;
  Interner *names;
  Sources *sources;
  Diagnostics *diagnostics;

  Modules modules;
  FilePaths imported_files; // Every file that an import named, whether or not it could be read.
  Map by_identity;          // From an interned real path or standard name to its Module.
  Modules unfinished;       // The chain of imports that is being loaded.
} Loader;

// Loads the program whose root file, shown as `path`, has these undecoded bytes. Its imports are relative to
// the folder of `path`. Returns false after reporting errors; `modules` must not be type-checked then.
bool load_program(Loader *loader, const char *path, const char *bytes, size_t length);

// Append the bytes of a file, stopping once they are more than MAXIMUM_FILE_BYTES. They return 0 or an
// `errno`.
int read_source_file(Text *bytes, const char *path);
int read_source_stream(Text *bytes, int descriptor);
