// The stated limits on source files. Each is far above real use, and passing one is `error[limit]`.
#pragma once

enum {
  MAXIMUM_FILE_MEGABYTES = 8,
  MAXIMUM_FILE_BYTES = MAXIMUM_FILE_MEGABYTES << 20,

  // The height of the syntax tree. Each bracket, operator of a chain and `else if` is one level.
  MAXIMUM_NESTING = 5000,

  MAXIMUM_IMPORT_DEPTH = 200,

  // After this many in one file the parser stops, since the file is probably not Steel at all.
  MAXIMUM_SYNTAX_ERRORS = 20,
};
