// From a path on the command line to a verdict, and to a program that can run.
#include "cli/pipeline.h"

#include "cli/process.h"
#include "cli/quote.h"
#include "types/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

Pipeline *pipeline_create(Console *console, const Options *options, const char *path) {
  Arena *arena = arena_create();
  Pipeline *pipeline = ARENA_NEW(arena, Pipeline);
  *pipeline = (Pipeline){.console = console,
                         .options = options,
                         .path = path,
                         .shown = strcmp(path, "-") == 0 ? "<stdin>" : path,
                         .arena = arena,
                         .names.arena = arena,
                         .sources.arena = arena,
                         .diagnostics.arena = arena};
  return pipeline;
}

void pipeline_destroy(Pipeline *pipeline) {
  if (pipeline->solver)
    solver_destroy(pipeline->solver);
  if (pipeline->logic)
    logic_destroy(pipeline->logic);
  arena_destroy(pipeline->arena);
}

static bool has_errors(const Pipeline *pipeline) {
  return pipeline->refusal || diagnostics_count(&pipeline->diagnostics, SEVERITY_ERROR) > 0;
}

static bool load(Pipeline *pipeline) {
  Text bytes = {.arena = pipeline->arena};
  int error = strcmp(pipeline->path, "-") == 0 ? read_source_stream(&bytes, STDIN_FILENO)
                                               : read_source_file(&bytes, pipeline->path);
  if (error != 0) {
    pipeline->refusal =
        arena_format(pipeline->arena, "cannot read `%s`: %s", pipeline->shown, strerror(error));
    return false;
  }
  Loader loader = {.arena = pipeline->arena,
                   .names = &pipeline->names,
                   .sources = &pipeline->sources,
                   .diagnostics = &pipeline->diagnostics};
  bool is_loaded = load_program(&loader, pipeline->shown, text_string(&bytes), bytes.length);
  pipeline->modules = loader.modules;
  pipeline->imported_files = loader.imported_files;
  return is_loaded;
}

// True if proofs can be tried, though some bodies may have been rejected.
static bool run_front_end(Pipeline *pipeline) {
  double start = seconds_now();
  bool can_prove = load(pipeline) &&
                   check_types(pipeline->arena, &pipeline->names, pipeline->modules, &pipeline->diagnostics);
  pipeline->front_end_seconds = seconds_now() - start;
  if (!can_prove && !has_errors(pipeline))
    report_error(&pipeline->diagnostics, CODE_INTERNAL, (Span){0},
                 "the program was rejected without a reason");
  return can_prove;
}

bool pipeline_types(Pipeline *pipeline) {
  return run_front_end(pipeline) && !has_errors(pipeline);
}

static bool has_error(const Pipeline *pipeline, DiagnosticCode code) {
  FOR_EACH (diagnostic, pipeline->diagnostics.list)
    if (diagnostic->severity == SEVERITY_ERROR && diagnostic->code == code)
      return true;
  return false;
}

// An exhausted logic gives arbitrary terms, so no verdict may rest on it.
static bool is_exhausted(Pipeline *pipeline, Span span) {
  if (!logic_is_exhausted(pipeline->logic))
    return false;
  if (!has_error(pipeline, CODE_LIMIT))
    report_error(&pipeline->diagnostics, CODE_LIMIT, span,
                 "a type or an assertion here grows too large to check");
  return true;
}

static void prove_declarations(Pipeline *pipeline) {
  FOR_EACH (module, pipeline->modules) {
    FOR_EACH (declaration, module->declarations) {
      if (module->is_library || declaration->has_errors)
        continue;
      console_progress(pipeline->console, "checking `%s` in %s (%zu of %zu)", declaration->name, module->path,
                       declaration_index + 1, module->declarations.count);
      elaborate_declaration(pipeline->elaborator, declaration);
      pipeline->declarations_checked++;
      if (is_exhausted(pipeline, declaration->name_span))
        return;
    }
  }
}

static bool is_failed_proof(const Diagnostic *diagnostic) {
  DiagnosticCode code = diagnostic->code;
  return code == CODE_RESOURCE || code == CODE_UNPROVED || code == CODE_BUDGET || code == CODE_INVARIANT ||
         code == CODE_TERMINATION || code == CODE_LAW;
}

// The diagnostics from `first_proof` on came from proving. Some of their codes the front end uses too.
static void apply_policy(Pipeline *pipeline, size_t first_proof) {
  const Options *options = pipeline->options;
  size_t failed_proofs = 0;
  FOR_EACH (diagnostic, pipeline->diagnostics.list) {
    bool is_excusable = diagnostic_index >= first_proof && diagnostic->severity == SEVERITY_ERROR &&
                        is_failed_proof(diagnostic);
    bool is_denied = (options->deny_trusted && diagnostic->code == CODE_TRUSTED) ||
                     (options->deny_warnings && diagnostic->severity == SEVERITY_WARNING);
    failed_proofs += is_excusable;
    if (is_excusable && options->unchecked && !options->deny_warnings) {
      diagnostic->severity = SEVERITY_WARNING;
    } else if (is_denied) {
      diagnostic->severity = SEVERITY_ERROR;
      diagnostic_remark(diagnostic, "note", "this is an error because of `--deny-%s`",
                        diagnostic->code == CODE_TRUSTED ? "trusted" : "warnings");
    }
  }
  pipeline->has_only_failed_proofs =
      !options->unchecked && failed_proofs > 0 &&
      failed_proofs == diagnostics_count(&pipeline->diagnostics, SEVERITY_ERROR);
}

bool pipeline_verify(Pipeline *pipeline) {
  if (!run_front_end(pipeline))
    return false;
  double start = seconds_now();
  size_t first_proof = pipeline->diagnostics.list.count;
  pipeline->logic = logic_create();
  pipeline->solver = solver_create(pipeline->logic, pipeline->options->solver_budget);
  pipeline->elaborator = elaborator_create(pipeline->logic, pipeline->solver, pipeline->modules,
                                           &pipeline->diagnostics, pipeline->options->unchecked);
  prove_declarations(pipeline);
  apply_policy(pipeline, first_proof);
  pipeline->proof_seconds = seconds_now() - start;
  return !has_errors(pipeline);
}

Declaration *pipeline_find(const Pipeline *pipeline, DeclarationKind kind, const char *name) {
  const char *dot = strrchr(name, '.');
  const char *qualifier = dot ? arena_string(pipeline->arena, name, dot - name) : NULL;
  FOR_EACH (module, pipeline->modules) {
    if (qualifier ? strcmp(module->name, qualifier) != 0 : module != VECTOR_LAST(pipeline->modules))
      continue;
    FOR_EACH (declaration, module->declarations)
      if (declaration->kind == kind && strcmp(declaration->name, dot ? dot + 1 : name) == 0)
        return declaration;
  }
  return NULL;
}

// Nobody could give `main` arguments or prove a precondition of it.
static const char *fault_of_main(const Declaration *main) {
  const Signature *signature = main->signature;
  if (signature->kind != FUNCTION_PLAIN)
    return "must be a plain `fn`";
  if (signature->parameters.count > 0 || main->generics.count > 0)
    return "cannot have parameters";
  FOR_EACH (clause, signature->clauses)
    if ((clause.kind == CLAUSE_REQUIRES || clause.kind == CLAUSE_PRESERVES) && clause.expr->kind != EXPR_EMP)
      return "cannot have a precondition, because nothing would prove it";
  return NULL;
}

static Declaration *find_main(Pipeline *pipeline) {
  Declaration *main = pipeline_find(pipeline, DECLARATION_FUNCTION, "main");
  if (!main) {
    report_error(&pipeline->diagnostics, CODE_NAME, (Span){0}, "%s has no `fn main()` to run",
                 pipeline->shown);
    return NULL;
  }
  const char *fault = fault_of_main(main);
  if (fault)
    report_error(&pipeline->diagnostics, CODE_TYPE, main->name_span, "to be run, `main` %s", fault);
  return fault ? NULL : main;
}

static void refuse_foreign_code(Pipeline *pipeline) {
  FOR_EACH (module, pipeline->modules)
    FOR_EACH (declaration, module->declarations)
      if (declaration->library && !pipeline->refusal)
        pipeline->refusal = arena_format(
            pipeline->arena,
            "%s declares the `extern` function `%s`; pass `--allow-ffi` to let the program call C",
            sources_locate(pipeline->arena, &pipeline->sources, declaration->name_span), declaration->name);
}

Program *pipeline_program(Pipeline *pipeline) {
  Declaration *main = pipeline_verify(pipeline) ? find_main(pipeline) : NULL;
  if (!main)
    return NULL;
  if (!pipeline->options->allow_ffi)
    refuse_foreign_code(pipeline);
  if (pipeline->refusal)
    return NULL;
  double start = seconds_now();
  Program *program = elaborate_program(pipeline->elaborator, main);
  pipeline->proof_seconds += seconds_now() - start;
  if (is_exhausted(pipeline, main->name_span) || has_errors(pipeline))
    return NULL;
  process_begin_running();
  return program;
}

typedef struct {
  uint64_t keys[4]; // Severity, module, offset, and the order of reporting.
  Diagnostic *diagnostic;
} RankedDiagnostic;

static int compare_ranks(const void *left, const void *right) {
  const RankedDiagnostic *first = left;
  const RankedDiagnostic *second = right;
  for (size_t i = 0; i < ARRAY_LENGTH(first->keys); i++)
    if (first->keys[i] != second->keys[i])
      return first->keys[i] < second->keys[i] ? -1 : 1;
  return 0;
}

static bool is_repeat(const Diagnostic *earlier, const Diagnostic *later) {
  return earlier->code == later->code && earlier->span.file == later->span.file &&
         earlier->span.start == later->span.start && strcmp(earlier->message, later->message) == 0;
}

void pipeline_sort_diagnostics(Pipeline *pipeline) {
  size_t *module_of_file = ARENA_ARRAY(pipeline->arena, size_t, pipeline->sources.list.count + 1);
  FOR_EACH (module, pipeline->modules)
    module_of_file[module->file] = module_index;
  size_t count = pipeline->diagnostics.list.count;
  RankedDiagnostic *ranked = ARENA_ARRAY(pipeline->arena, RankedDiagnostic, count + 1);
  FOR_EACH (diagnostic, pipeline->diagnostics.list) {
    Span span = diagnostic->span;
    ranked[diagnostic_index] = (RankedDiagnostic){
        {diagnostic->severity, module_of_file[span.file], span.start, diagnostic_index}, diagnostic};
  }
  qsort(ranked, count, sizeof *ranked, compare_ranks);
  pipeline->diagnostics.list.count = 0;
  for (size_t i = 0; i < count; i++)
    if (i == 0 || !is_repeat(ranked[i - 1].diagnostic, ranked[i].diagnostic))
      VECTOR_PUSH(pipeline->arena, pipeline->diagnostics.list, ranked[i].diagnostic);
}

static void show_statistics(const Pipeline *pipeline) {
  SolverStatistics solver = pipeline->solver ? solver_statistics(pipeline->solver) : (SolverStatistics){0};
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  Console *console = pipeline->console;
  console_line(console, "declarations checked: %zu", pipeline->declarations_checked);
  console_line(console, "pure goals: %" PRIu64, solver.goals);
  console_line(console, "Z3 queries: %" PRIu64 "%s", solver.z3_queries,
               solver.z3_started ? "" : " (not started)");
  console_line(console, "front end: %.1f ms", pipeline->front_end_seconds * 1e3);
  console_line(console, "proofs: %.1f ms", pipeline->proof_seconds * 1e3);
  console_line(console, "peak memory: %ld MiB", usage.ru_maxrss >> 10);
}

static void suggest_unchecked(const Pipeline *pipeline) {
  const Declaration *main = pipeline_find(pipeline, DECLARATION_FUNCTION, "main");
  if (!main || fault_of_main(main))
    return;
  const char *command = pipeline->options->command == COMMAND_RUN ? "run" : "explore";
  console_summary(pipeline->console,
                  "To tell a wrong program from a weak proof, try `steelc %s --unchecked %s`.", command,
                  shell_quote_path(pipeline->arena, pipeline->path));
}

ExitStatus pipeline_conclude(Pipeline *pipeline) {
  if (pipeline->has_only_failed_proofs)
    suggest_unchecked(pipeline);
  if (pipeline->options->stats && !pipeline->refusal)
    show_statistics(pipeline);
  if (has_error(pipeline, CODE_INTERNAL))
    return STATUS_BUG;
  if (pipeline->refusal)
    return console_refuse(pipeline->console, "%s", pipeline->refusal);
  return has_errors(pipeline) ? STATUS_REJECTED : STATUS_SUCCESS;
}

ExitStatus pipeline_report(Pipeline *pipeline) {
  pipeline_sort_diagnostics(pipeline);
  // The notes list what is trusted, which is the business of `check`: a run tests it instead.
  bool shows_notes = pipeline->options->command == COMMAND_CHECK && !pipeline->options->quiet;
  FOR_EACH (diagnostic, pipeline->diagnostics.list)
    if (!pipeline->refusal && (diagnostic->severity != SEVERITY_NOTE || shows_notes))
      console_diagnostic(pipeline->console, &pipeline->sources, diagnostic);
  return pipeline_conclude(pipeline);
}
