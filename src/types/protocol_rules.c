// A protocol has to reach its next message in finitely many steps, with finitely many steps to come. So its
// recursion is in tail position and after a message, and what decides its steps does not depend on it.
#include "types/mentions.h"
#include "types/rules.h"

// What holds on every path that reaches a point.
typedef struct {
  bool is_reached;
  bool has_message;       // Since the start of the protocol.
  bool has_round_message; // Since the start of the innermost `do` body.
} Paths;

typedef struct {
  Checker *checker;
  bool returns_silently; // Some path returns with no message.
} Guardedness;

static Paths check_steps(Guardedness *guardedness, ProtocolSteps steps, Paths paths, bool is_tail);

static void check_independent(Checker *checker, Expr *expr) {
  const Expr *mention = find_recursive_mention(checker, expr);
  if (!mention)
    return;
  Diagnostic *error =
      REJECT(checker, CODE_POSITIVITY, mention->span, "the steps of `%s` cannot depend on `%s` itself",
             checker->current->declaration->name, checker->current->declaration->name);
  diagnostic_remark(error, "note", "a protocol may recur only as a last step, or inside a `with` clause");
}

static Paths check_call(Checker *checker, const ProtocolStep *step, Paths paths, bool is_tail) {
  const Declaration *callee = step->value->declaration;
  FOR_EACH (argument, step->value->operands)
    check_independent(checker, argument);
  bool is_recursive = is_on_current_cycle(checker, callee);
  if (is_recursive && (!is_tail || step->pattern))
    REJECT(checker, CODE_TERMINATION, step->span, "the recursive call of `%s` has to be the last step",
           callee->name);
  else if (is_recursive && paths.is_reached && !paths.has_message)
    REJECT(checker, CODE_TERMINATION, step->span, "`%s` can come round again without a message",
           callee->name);
  if (is_recursive || summary_of(checker, callee)->always_communicates)
    paths.has_message = paths.has_round_message = true;
  return paths;
}

static Paths check_branches(Guardedness *guardedness, const ProtocolStep *step, Paths before, bool is_tail) {
  Paths joined = {.has_message = true, .has_round_message = true};
  FOR_EACH (block, step->blocks) {
    Paths after = check_steps(guardedness, block, before, is_tail);
    joined.is_reached |= after.is_reached;
    joined.has_message &= !after.is_reached || after.has_message;
    joined.has_round_message &= !after.is_reached || after.has_round_message;
  }
  return joined;
}

static Paths check_loop(Guardedness *guardedness, const ProtocolStep *loop, Paths paths) {
  paths.has_round_message = false;
  paths = check_steps(guardedness, loop->blocks.items[0], paths, false);
  if (paths.is_reached && !paths.has_round_message)
    REJECT(guardedness->checker, CODE_TERMINATION, loop->span,
           "this `do` can come round again without a message");
  paths.has_message = paths.has_round_message = true;
  return paths;
}

static Paths check_steps(Guardedness *guardedness, ProtocolSteps steps, Paths paths, bool is_tail) {
  FOR_EACH (step, steps) {
    bool is_last = is_tail && step_index + 1 == steps.count;
    if (step->kind != PROTOCOL_CALL)
      check_independent(guardedness->checker, step->value);
    if (step->kind == PROTOCOL_SEND || step->kind == PROTOCOL_RECV) {
      paths.has_message = paths.has_round_message = true;
    } else if (step->kind == PROTOCOL_CALL) {
      paths = check_call(guardedness->checker, step, paths, is_last);
    } else if (step->kind == PROTOCOL_RETURN) {
      guardedness->returns_silently |= paths.is_reached && !paths.has_message;
      paths.is_reached = false;
    } else if (step->kind == PROTOCOL_DO) {
      paths = check_loop(guardedness, step, paths);
    } else if (step->kind != PROTOCOL_LET) {
      paths = check_branches(guardedness, step, paths, is_last);
    }
  }
  return paths;
}

void check_protocol(Checker *checker) {
  Guardedness guardedness = {.checker = checker};
  Paths end =
      check_steps(&guardedness, checker->current->declaration->steps, (Paths){.is_reached = true}, true);
  checker->current->always_communicates =
      !guardedness.returns_silently && (!end.is_reached || end.has_message);
}
