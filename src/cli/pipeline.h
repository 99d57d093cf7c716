// The passes that the subcommands share, for one file and its imports.
//
// Each stage does those before it, and returns whether work can go on. If not, `pipeline_report` says why:
//
//   Pipeline *pipeline = pipeline_create(console, options, path);
//   Program *program = pipeline_program(pipeline);
//   ExitStatus status = pipeline_report(pipeline);
//   if (program) ...
//   pipeline_destroy(pipeline);
#pragma once

#include "cli/console.h"
#include "elab/elaborate.h"

typedef struct {
  Console *console;
  const Options *options;
  const char *path;  // As it was given, so "-" for standard input.
  const char *shown; // As it is in messages.
  Arena *arena;
  Interner names;
  Sources sources; // The text of every module, the library's included.
  Diagnostics diagnostics;
  Modules modules;
  FilePaths imported_files;
  const char *refusal; // Why the file cannot be read or may not run, which is STATUS_USAGE; or NULL.

  // NULL until there is something to prove.
  Logic *logic;
  Solver *solver;
  Elaborator *elaborator;

  size_t declarations_checked;
  bool has_only_failed_proofs; // It is rejected, and --unchecked would let it run.
  double front_end_seconds;
  double proof_seconds;
} Pipeline;

Pipeline *pipeline_create(Console *console, const Options *options, const char *path);
void pipeline_destroy(Pipeline *pipeline);

// Loads and type-checks. True if there was no error at all. Call only one of the three stages.
bool pipeline_types(Pipeline *pipeline);

// Also proves every declaration outside the library, and applies --deny-trusted and --deny-warnings. Under
// --unchecked, failed proofs become warnings.
bool pipeline_verify(Pipeline *pipeline);

// Also finds `fn main()` and elaborates what it reaches. NULL if the program must not run, which includes
// declaring an `extern` without --allow-ffi.
Program *pipeline_program(Pipeline *pipeline);

// Shows the diagnostics, errors first and otherwise in source order, then --stats. Returns the verdict, which
// is STATUS_SUCCESS just when the stage succeeded.
ExitStatus pipeline_report(Pipeline *pipeline);

// The parts of `pipeline_report`, for when the diagnostics go elsewhere.
void pipeline_sort_diagnostics(Pipeline *pipeline);
ExitStatus pipeline_conclude(Pipeline *pipeline);

// A declaration of the file itself or, as `module.name`, of a module that was loaded with it; else NULL.
Declaration *pipeline_find(const Pipeline *pipeline, DeclarationKind kind, const char *name);
