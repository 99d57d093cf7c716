// Explains a cell or predicate that is not owned: where it went, or where it is instead, and how to get it.
#include "elab/explain.h"

#include "lower/protocol_report.h"
#include "prover/derivation.h"

// A goal that took something on the way here.
typedef struct {
  const Use *use;
  const Need *need;
  bool is_by_sibling; // In an earlier operand of the same `par`.
} Loss;

static bool gives_back_at_once(const Need *need) {
  return need->kind == NEED_ACTION && need->action != ACTION_FREE && need->action != ACTION_NEW_INVARIANT &&
         need->action != ACTION_ARRAY_SPLIT && need->action != ACTION_ARRAY_JOIN;
}

static Loss find_loss(Body *body, Term *needed) {
  for (size_t index = body->prover.uses.count; index-- > 0;) {
    const Use *use = &body->prover.uses.items[index];
    const Need *need = use->goal > 0 ? &body->needs_met.items[use->goal - 1] : NULL;
    bool is_by_sibling = body->siblings.first <= index && index < body->siblings.end;
    // `finish` is the end of a `spawn`, where the thread hands over what the call that it ran had taken.
    if (!need || use->is_elsewhere || calls_library(need, "finish") ||
        !includes_subject(body, use->holding->assertion, needed))
      continue;
    bool is_around = need->kind == NEED_LOOP_START && body->routine->enclosure;
    if (is_by_sibling || !(gives_back_at_once(need) || is_around))
      return (Loss){use, need, is_by_sibling};
  }
  return (Loss){0};
}

// The first use of that goal which is about the subject shows it as it was owned before.
static Term *as_taken(Body *body, Loss loss, Term *needed) {
  const Use *first = loss.use;
  for (const Use *use = first; use-- > body->prover.uses.items && use->goal == loss.use->goal;)
    if (have_same_subject(needed, use->holding->assertion))
      first = use;
  return first->holding->assertion;
}

static const char *fate_of(const Report *report, Loss loss) {
  const Need *need = loss.need;
  if (need->kind == NEED_ACTION && need->action == ACTION_FREE)
    return "freed here";
  if (need->kind == NEED_ACTION)
    return need->action == ACTION_NEW_INVARIANT ? "given to the invariant here"
           : need->action == ACTION_ARRAY_SPLIT ? "split into slices here"
                                                : "joined here";
  if (need->kind == NEED_CLOSE)
    return "given back to the invariant here";
  if (need->kind == NEED_DROP)
    return "dropped here";
  if (calls_library(need, "release"))
    return "released here";
  if (calls_library(need, "new_lock"))
    return "given to the lock here";
  if (calls_library(need, "send") &&
      !is_library_predicate(report->body, loss.use->holding->assertion, "sender"))
    return "sent away here";
  if (need->callee)
    return arena_format(report->body->arena, "given to `%s` here", need->callee->name);
  return need->kind == NEED_LOOP_START ? "given to the loop here" : "given up here";
}

static void mark_loss(Report *report, Loss loss) {
  Diagnostic *error = report->error;
  if (loss.is_by_sibling)
    diagnostic_label(error, loss.need->span, "takes `%s`",
                     say_aside(report->glossary, as_taken(report->body, loss, report->failure.needed)));
  else if (span_equal(loss.need->span, error->span))
    diagnostic_remark(error, "note", "it was %s, just before", fate_of(report, loss));
  else
    diagnostic_label(error, loss.need->span, "%s", fate_of(report, loss));
}

static bool is_sought(const Report *report, size_t operand) {
  Term *goal = report->goal.assertion;
  if (report->need.kind != NEED_ACTION || goal->kind != TERM_POINTS_TO)
    return false;
  FOR_EACH (variable, report->goal.variables)
    if (variable->term == term_operand(goal, operand))
      return true;
  return false;
}

// An action takes a cell whatever it holds, and a read whatever share there is, so the guesses are left out.
static Term *as_needed(const Report *report) {
  Body *body = report->body;
  Term *needed = report->failure.needed;
  if (needed->kind != TERM_POINTS_TO)
    return simplify_in_case(&body->prover, report->failure.guard, needed);
  if (is_sought(report, 1) || term_operand(needed, 1)->kind == TERM_ARBITRARY)
    needed = term_points_to(body->logic, term_operand(needed, 0), whole_share(&body->prover),
                            term_operand(needed, 2));
  return is_sought(report, 2) ? without_value(body, needed) : needed;
}

// A cell goes by its address.
static const char *say_subject(const Report *report) {
  Term *needed = report->failure.needed;
  return say(report->glossary, needed->kind == TERM_POINTS_TO ? term_operand(needed, 0) : needed);
}

static bool suggest_keeper(Report *report) {
  Body *body = report->body;
  Term *keeper = find_keeper(body, report->failure.needed);
  if (!keeper)
    return false;
  const char *subject = say_subject(report);
  const char *name = keeper->operands.count > 0 ? say_aside(report->glossary, term_operand(keeper, 0)) : "";
  if (is_library_predicate(body, keeper, "protects"))
    set_help(report,
             "the lock `%s` protects `%s`, which is owned only between `acquire(%s)` and `release(%s)`", name,
             subject, name, name);
  else if (is_library_predicate(body, keeper, "joinable"))
    set_help(report, "a thread has `%s` until `join(%s)`", subject, name);
  else if (keeper->kind == TERM_INVARIANT)
    set_help(report, "the invariant `%s` holds `%s`, and lends it only inside `with_invariant(%s) { ... }`",
             name, subject, name);
  else if (keeper->kind == TERM_WAND || keeper->kind == TERM_FORALL)
    set_help(report, "`%s` is in a wand, and comes back when that is used with `apply`", subject);
  else
    set_help(report, "`%s` is in the keeping of `%s`, and has to be taken from there first", subject,
             say_aside(report->glossary, keeper));
  return true;
}

static bool has_subject(Body *body, const Context *context, Term *needed) {
  OwnedList linear = context_linear(body->arena, context);
  FOR_EACH (owned, linear)
    if (includes_subject(body, owned->holding->assertion, needed))
      return true;
  return false;
}

// Returns whether it is owned outside some block around here, which was not given it.
static bool suggest_letting_in(Report *report) {
  Body *body = report->body;
  const Routine *routine = body->routine;
  Term *needed = report->failure.needed;
  const Enclosure *inner = NULL;
  const Enclosure *enclosure = routine->enclosure;
  for (; enclosure; inner = enclosure, enclosure = enclosure->outer)
    if (!enclosure->loop && enclosure->region.kind == CTREE_FRAME &&
        has_subject(body, &enclosure->region.outer, needed))
      break;
  if (!enclosure && (routine->kind == ROUTINE_FUNCTION || !has_subject(body, routine->outside, needed)))
    return false;
  const char *atom = say(report->glossary, without_value(body, as_needed(report)));
  if (!enclosure && routine->kind == ROUTINE_PROOF)
    set_help(report, "a `prove` block has only what its `with` lists: add `with %s`", atom);
  else if (!enclosure)
    set_help(report, "a closure has only what its own contract gives it: add `requires %s` there", atom);
  else if (inner && inner->loop)
    set_help(report, "a loop's body has only what its invariant lists: add `invariant %s` to the loop", atom);
  else if (enclosure->set_aside)
    set_help(report, "the `frame` around this holds `%s` back until its end", say_subject(report));
  else
    set_help(report, "a `do` block has only what it requires: add `requires %s` to it", atom);
  return true;
}

static void suggest_after_loss(Report *report, const Need *taker) {
  if (taker->kind == NEED_CALL && taker->callee && !taker->callee->module->is_library)
    set_help(report, "`%s` does not give it back; if it should, say so with `ensures` or `preserves`",
             taker->callee->name);
  else if (taker->kind == NEED_ACTION && taker->action == ACTION_ARRAY_SPLIT)
    set_help(report, "use the slices, or put them together with `array_join`");
}

static bool has_unknown_assertion(Term *atom) {
  FOR_EACH (operand, atom->operands)
    if (operand->kind == TERM_ARBITRARY && operand->type->kind == TYPE_SLPROP)
      return true;
  return false;
}

static void suggest_contract(Report *report) {
  Body *body = report->body;
  Term *needed = report->failure.needed;
  Term *subject = needed->operands.count > 0 ? term_operand(needed, 0) : needed;
  if (needed->kind == TERM_POINTS_TO &&
      holds_in_case(report,
                    term_equal(body->logic, subject, term_constant(body->logic, TERM_NULL, subject->type)),
                    EFFORT_QUICK)) {
    if (term_is_true(report->failure.guard))
      set_help(report, "the address is `null` here, and there is no cell at `null`");
    else
      set_help(report,
               "`%s` may be `null`, where there is no cell: test for that, or rule it out in the contract",
               say_subject(report));
    return;
  }
  if (needed->kind == TERM_OBSERVED) {
    set_help(report, "`observed` comes from a `witness` of the same predicate, or from a `requires`");
    return;
  }
  if (needed->kind == TERM_ALLOCATED && subject->kind == TERM_SLICE) {
    set_help(report, "only a whole array can be freed: put its slices together with `array_join`");
    return;
  }
  if (has_subject(body, context_of(body), needed))
    return;
  Term *predicate = report->failure.predicate;
  bool suggests_predicate =
      predicate && needed->kind == TERM_POINTS_TO && is_about_parameters(report, predicate);
  Term *atom = suggests_predicate ? predicate : without_value(body, as_needed(report));
  bool is_kept =
      report->need.kind == NEED_ACTION && gives_back_at_once(&report->need) && !term_is_persistent(atom);
  if (subject->loose_bound == 0 && is_about_parameters(report, subject) && report->need.kind != NEED_CLOSE)
    set_help(report, "a function owns only what it is given: add `%s %s` to `%s`%s",
             is_kept ? "preserves" : "requires", say_aside(report->glossary, atom), body->declaration->name,
             has_unknown_assertion(atom) ? ", with what it stands for in place of `_`" : "");
  else if (subject->kind == TERM_VARIABLE && subject->variable->origin == ORIGIN_RESULT) {
    const Need *source = need_met_at(body, subject->variable->span);
    if (source && source->callee && !source->callee->module->is_library)
      set_help(report, "to hand it over with its result, `%s` has to list it in its `ensures`",
               source->callee->name);
  }
}

static void begin_error(Report *report, const char *subject, const char *problem) {
  const char *needed = say(report->glossary, as_needed(report));
  report->error = report_error(report->body->diagnostics, CODE_RESOURCE, report->need.span,
                               "%s needs `%s`, %s", subject, needed, problem);
  diagnostic_caret(report->error, "needs `%s`", needed);
}

static void explain_race(Report *report, Loss loss, const char *taken) {
  Term *needed = report->failure.needed;
  begin_error(report, "this branch",
              arena_format(report->body->arena, "but the branch before it took %s", taken));
  mark_loss(report, loss);
  if (needed->kind == TERM_POINTS_TO)
    set_help(report, "share `%s` through a lock or an invariant; `steelc explain resource` shows how",
             say_subject(report));
  else
    set_help(report, "only one branch can own it: give each its own, or share it through a lock");
}

static bool explain_empty_share(Report *report) {
  Logic *logic = report->body->logic;
  Term *needed = report->failure.needed;
  if (needed->kind != TERM_POINTS_TO || is_sought(report, 1) ||
      term_operand(needed, 1)->kind == TERM_ARBITRARY)
    return false;
  Term *is_positive = term_binary(logic, TERM_LESS, term_fraction(logic, 0, 1), term_operand(needed, 1));
  if (!(report->failure.held || term_is_false(is_positive)) ||
      holds_in_case(report, is_positive, EFFORT_FULL))
    return false;
  begin_error(report, report->need.subject,
              term_is_false(is_positive) ? "but a share has to be more than 0"
                                         : "but that share is not known to be more than 0");
  suggest_knowledge(report, is_positive);
  return true;
}

static void explain_share(Report *report) {
  Body *body = report->body;
  Loss loss = find_loss(body, report->failure.needed);
  if (loss.is_by_sibling) {
    explain_race(report, loss, arena_format(body->arena, "a share of `%s`", say_subject(report)));
    return;
  }
  begin_error(
      report, report->need.subject,
      arena_format(body->arena, "but only `%s` is owned", say(report->glossary, report->failure.held)));
  if (loss.use)
    diagnostic_label(report->error, loss.need->span, "a share is %s", fate_of(report, loss));
  if (report->need.kind == NEED_ACTION)
    set_help(report,
             "any share of a cell allows reading it, but only the whole allows writing or freeing it");
}

// Whether the assertion that is owned has an `exists` where the one that is needed has an implicit argument.
static bool lacks_exists(const Report *report, Term *needed, Term *held) {
  bool has_open_argument = false;
  FOR_EACH (witness, report->failure.witnesses)
    has_open_argument |= witness->kind == TERM_ARBITRARY && witness->type->kind != TYPE_SLPROP;
  return has_open_argument && held->kind == TERM_EXISTS && needed->kind != TERM_EXISTS &&
         held->type->kind == TYPE_SLPROP;
}

static void explain_other_arguments(Report *report) {
  const Failure *failure = &report->failure;
  Body *body = report->body;
  Term *held = simplify_in_case(&body->prover, failure->guard, failure->held);
  begin_error(report, report->need.subject,
              arena_format(body->arena, "but `%s` is owned", say(report->glossary, held)));
  FOR_EACH (operand, failure->needed->operands)
    if (lacks_exists(report, operand, term_operand(failure->held, operand_index)))
      set_help(report, OUTWARD_BINDING_HELP);
  FOR_EACH (operand, failure->needed->operands)
    if (operand->type->kind == TYPE_PROT && !report->speaks_of_protocol &&
        operand->type == term_operand(failure->held, operand_index)->type)
      report->speaks_of_protocol = explain_protocol_mismatch(
          report->glossary, body->elaborator->solver, facts_of_case(report), report->need.subject, operand,
          term_operand(failure->held, operand_index), report->error);
}

static void explain_absence(Report *report) {
  Body *body = report->body;
  const char *subject = report->need.subject;
  Term *owning = case_of_owning(body, report->failure.needed);
  if (owning && holds_in_case(report, owning, EFFORT_QUICK)) {
    begin_error(report, subject, "but another part of the same assertion takes it too");
    set_help(report, "the two sides of a `**` cannot own the same thing");
    return;
  }
  if (!owning && body->routine->kind == ROUTINE_FIT) {
    begin_error(report, subject, "but is not given that");
    return;
  }
  Loss loss = find_loss(body, report->failure.needed);
  if (loss.is_by_sibling) {
    explain_race(report, loss,
                 report->failure.needed->kind == TERM_POINTS_TO
                     ? arena_format(body->arena, "`%s`", say_subject(report))
                     : "it");
    return;
  }
  Term *keeper = find_keeper(body, report->failure.needed);
  bool is_outside = !owning && (!keeper || term_is_persistent(keeper)) && suggest_letting_in(report);
  if (owning)
    begin_error(report, subject,
                arena_format(body->arena, "which is owned only when `%s`", say(report->glossary, owning)));
  else
    begin_error(report, subject,
                loss.use && !is_outside ? "which is no longer owned" : "which is not owned here");
  if (loss.use && !is_outside)
    mark_loss(report, loss);
  bool is_freed = loss.use && loss.need->kind == NEED_ACTION && loss.need->action == ACTION_FREE;
  if (owning || is_outside || is_freed || suggest_keeper(report))
    return;
  if (loss.use)
    suggest_after_loss(report, loss.need);
  else
    suggest_contract(report);
}

// What is needed may be an implicit predicate for which nothing was found, applied to something.
static bool explain_undetermined(Report *report) {
  Term *needed = report->failure.needed;
  if (needed->kind != TERM_APPLY || term_operand(needed, 0)->kind != TERM_ARBITRARY ||
      report->need.kind != NEED_CALL)
    return false;
  FOR_EACH (witness, report->failure.witnesses) {
    const char *name = report->goal.variables.items[witness_index]->name;
    if (witness != term_operand(needed, 0) || !name)
      continue;
    report->error =
        report_error(report->body->diagnostics, CODE_RESOURCE, report->need.span,
                     "%s needs a predicate for its implicit argument `%s`, and nothing here says which",
                     report->need.subject, name);
    set_help(report, "pass it by name, as `%s: fun(x) => ...`", name);
    return true;
  }
  return false;
}

void explain_resource(Report *report) {
  if (explain_undetermined(report) || explain_empty_share(report))
    return;
  if (report->failure.kind == FAILURE_SHARE)
    explain_share(report);
  else if (report->failure.held)
    explain_other_arguments(report);
  else
    explain_absence(report);
}
