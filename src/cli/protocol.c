// `steelc protocol NAME FILE`: the state machine of a protocol.
//
// Only the protocol itself has to verify, so that it can be looked at while the code that follows it fails.
#include "cli/commands.h"
#include "cli/nearest.h"
#include "cli/pipeline.h"
#include "lower/lower.h"
#include "report/protocol_diagram.h"

#include <string.h>

static const char *why_no_protocol(const Pipeline *pipeline, const char *name) {
  Nearest nearest = {.typed = name};
  FOR_EACH (declaration, VECTOR_LAST(pipeline->modules)->declarations)
    if (declaration->kind == DECLARATION_PROTOCOL)
      nearest_consider(&nearest, declaration->name);
  const char *hint = nearest_hint(pipeline->arena, &nearest);
  return arena_format(pipeline->arena, "%s has no protocol `%s`%s", pipeline->shown, name, hint);
}

static const Function *lower_protocol(Pipeline *pipeline, const char *name) {
  Declaration *declaration = pipeline_find(pipeline, DECLARATION_PROTOCOL, name);
  if (!declaration) {
    pipeline->refusal = why_no_protocol(pipeline, name);
    return NULL;
  }
  pipeline->logic = logic_create();
  pipeline->solver = solver_create(pipeline->logic, pipeline->options->solver_budget);
  Lowering *lowering = lowering_create(pipeline->logic, pipeline->modules, &pipeline->diagnostics);
  if (logic_is_exhausted(pipeline->logic))
    report_error(&pipeline->diagnostics, CODE_LIMIT, declaration->name_span,
                 "a type or an assertion in this program grows too large to check");
  else
    verify_logic_declaration(lowering, pipeline->solver, declaration);
  pipeline->declarations_checked++;
  return lower_function(lowering, declaration);
}

ExitStatus protocol_command(Console *console, const Options *options) {
  Pipeline *pipeline = pipeline_create(console, options, options->operands.items[1]);
  const Function *protocol =
      pipeline_types(pipeline) ? lower_protocol(pipeline, options->operands.items[0]) : NULL;
  ExitStatus status = pipeline_report(pipeline);
  if (status == STATUS_SUCCESS) {
    const char *diagram =
        options->format == FORMAT_DOT
            ? protocol_diagram_dot(pipeline->arena, pipeline->logic, &pipeline->sources, protocol)
            : protocol_diagram_text(pipeline->arena, pipeline->logic, &pipeline->sources, protocol);
    output_write(diagram, strlen(diagram));
  }
  pipeline_destroy(pipeline);
  return status;
}
