// Explaining a failed goal about a protocol.
//
// The goal's protocol is first traced to a state, using the facts. Where it depends on something that the
// facts leave open, the report follows a case in which the goal fails, and says which case that is.
#include "lower/protocol_report.h"

#include "base/text.h"
#include "lower/counterexample.h"
#include "lower/lowering.h"

#include <string.h>

enum {
  TRACING_FUEL = 200
};

typedef struct {
  Glossary *glossary;
  Logic *logic;
  Solver *solver;
  Facts *facts; // With the conditions of the case that is followed.
  Term *goal;
  Term *assumed; // Those conditions.
  size_t fuel;
  Diagnostic *diagnostic;
} Inquiry;

static bool proves(const Inquiry *inquiry, Facts *facts, Term *goal) {
  return solver_prove(inquiry->solver, facts, goal, EFFORT_FULL) == VERDICT_PROVED;
}

// Whether the condition holds in the case that is followed, which this may narrow.
static bool decide(Inquiry *inquiry, Term *condition) {
  Logic *logic = inquiry->logic;
  Term *negation = term_not(logic, condition);
  if (proves(inquiry, inquiry->facts, condition))
    return true;
  if (proves(inquiry, inquiry->facts, negation))
    return false;
  bool holds = !proves(inquiry, facts_add(logic, inquiry->facts, condition), inquiry->goal);
  inquiry->facts = facts_add(logic, inquiry->facts, holds ? condition : negation);
  inquiry->assumed = term_and(logic, inquiry->assumed, holds ? condition : negation);
  return holds;
}

static bool is_explicit(Term *protocol) {
  TermKind kind = protocol->kind;
  return kind == TERM_STATE || kind == TERM_FINISHED || kind == TERM_IF || kind == TERM_DUAL ||
         kind == TERM_STEP;
}

// What some fact says that an opaque protocol is, or NULL.
static Term *find_equal(const Inquiry *inquiry, Term *protocol) {
  for (Facts *facts = inquiry->facts; facts; facts = facts->earlier) {
    Term *fact = facts->fact;
    while (fact->kind == TERM_IMPLIES)
      fact = term_operand(fact, 1);
    for (size_t side = 0; fact->kind == TERM_EQUAL && side < 2; side++) {
      Term *other = term_operand(fact, 1 - side);
      if (term_operand(fact, side) == protocol && is_explicit(other) && proves(inquiry, inquiry->facts, fact))
        return other;
    }
  }
  return NULL;
}

// A state, the dual of one or the finished protocol, if the facts say which; and otherwise what is known.
static Term *trace_protocol(Inquiry *inquiry, Term *protocol) {
  if (inquiry->fuel == 0 || protocol->kind == TERM_STATE || protocol->kind == TERM_FINISHED)
    return protocol;
  inquiry->fuel--;
  if (protocol->kind == TERM_IF)
    return trace_protocol(inquiry,
                          term_operand(protocol, decide(inquiry, term_operand(protocol, 0)) ? 1 : 2));
  Term *known = NULL;
  if (protocol->kind == TERM_DUAL)
    return term_unary(inquiry->logic, TERM_DUAL, trace_protocol(inquiry, term_operand(protocol, 0)));
  if (protocol->kind == TERM_STEP) {
    Term *before = trace_protocol(inquiry, term_operand(protocol, 0));
    known = term_binary(inquiry->logic, TERM_STEP, before, term_operand(protocol, 1));
  } else {
    known = find_equal(inquiry, protocol);
  }
  return known && known != protocol ? trace_protocol(inquiry, known) : protocol;
}

static void set_message(Diagnostic *diagnostic, const char *format, ...) PRINTF_LIKE(2);
static void set_message(Diagnostic *diagnostic, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  diagnostic->message = arena_format_list(diagnostic->arena, format, arguments);
  va_end(arguments);
}

static const char *show(const Inquiry *inquiry, Term *term) {
  return say(inquiry->glossary, term);
}

// For a part of the protocol's declaration, which has names of its own.
static const char *show_declared(const Inquiry *inquiry, Term *term) {
  return term_show(inquiry->diagnostic->arena, term);
}

// A part of a state's declaration, at the arguments of the TERM_STATE `position` and at `message`.
static Term *at_position(Logic *logic, Term *position, Term *message, Term *part) {
  ProtocolState *state = position->state;
  Substitution substitution = {.type_parameters = state->type_parameters,
                               .type_arguments = position->type_arguments};
  FOR_EACH (parameter, state->parameters)
    substitution_add(logic, &substitution, parameter, term_operand(position, parameter_index));
  substitution_add(logic, &substitution, state->message, message);
  return term_substitute(logic, part, &substitution);
}

static void explain_finished(const Inquiry *inquiry) {
  set_message(inquiry->diagnostic, "the protocol has finished, so no message is left to send or receive");
  diagnostic_caret(inquiry->diagnostic, "needs another step");
}

static void explain_direction(const Inquiry *inquiry, TermKind wanted, const ProtocolState *state,
                              bool is_dual) {
  Diagnostic *diagnostic = inquiry->diagnostic;
  const char *verb = state->is_send != is_dual ? "send" : "receive";
  const char *example = show_declared(inquiry, state->example);
  if (wanted == TERM_DONE) {
    set_message(diagnostic, "protocol `%s` has not finished: its next step is to %s `%s`", state->protocol,
                verb, example);
    diagnostic_caret(diagnostic, "needs the protocol to be over");
  } else {
    set_message(diagnostic, "the next step of protocol `%s` is to %s `%s`, not to %s", state->protocol, verb,
                example, wanted == TERM_SENDING ? "send" : "receive");
    diagnostic_caret(diagnostic, "goes the wrong way");
  }
  diagnostic_label(diagnostic, state->span, "the step that `%s` expects", state->protocol);
}

// Says what the protocol's own variables are, for those that the failing clause mentions.
static void explain_variables(const Inquiry *inquiry, Term *position, Term *clause) {
  Text text = {.arena = inquiry->diagnostic->arena};
  FOR_EACH (parameter, position->state->parameters) {
    if (!term_mentions(clause, parameter))
      continue;
    const char *value = show(inquiry, term_operand(position, parameter_index));
    if (strcmp(value, parameter->name) != 0)
      text_format(&text, "%s`%s` is `%s`", text.length ? ", " : "", parameter->name, value);
  }
  if (text.length)
    diagnostic_remark(inquiry->diagnostic, "in the protocol", "%s", text_string(&text));
}

// The first conjunct of a state's `accepts` that cannot be proved of the message, or else the last.
static Term *failing_clause(const Inquiry *inquiry, Term *position, Term *message, Term *clauses) {
  if (clauses->kind != TERM_AND)
    return clauses;
  Term *first = at_position(inquiry->logic, position, message, term_operand(clauses, 0));
  size_t side = proves(inquiry, inquiry->facts, first) ? 1 : 0;
  return failing_clause(inquiry, position, message, term_operand(clauses, side));
}

static void explain_message(const Inquiry *inquiry, Term *position, Term *message) {
  Logic *logic = inquiry->logic;
  Diagnostic *diagnostic = inquiry->diagnostic;
  const ProtocolState *state = position->state;
  const char *sent = show(inquiry, message);
  diagnostic_caret(diagnostic, "the message is `%s`", sent);
  if (!proves(inquiry, inquiry->facts, at_position(logic, position, message, state->matches))) {
    set_message(diagnostic, "protocol `%s` expects a message of the form `%s` here, but this is `%s`",
                state->protocol, show_declared(inquiry, state->example), sent);
    diagnostic_label(diagnostic, state->span, "the step that `%s` expects", state->protocol);
    return;
  }
  Term *clause = failing_clause(inquiry, position, message, state->accepts);
  Term *instance = at_position(logic, position, message, clause);
  Term *written =
      term_replace(logic, clause, (Variables){&position->state->message, 1, 0}, TERMS(state->example));
  const Lowering *lowering = glossary_lowering(inquiry->glossary);
  const Written *source = written_at(lowering, state->where_span);
  bool is_whole = source && written_conjuncts(lowering, source->expr).count == 1;
  set_message(diagnostic, "protocol `%s` %s `%s` here: it needs `%s`", state->protocol,
              term_is_false(instance) ? "does not accept" : "may not accept", sent,
              is_whole ? say_written(inquiry->glossary, source) : show_declared(inquiry, written));
  diagnostic_label(diagnostic, state->where_span, "this `where` clause fails");
  explain_variables(inquiry, position, clause);
  explain_counterexample(inquiry->glossary, inquiry->solver, inquiry->facts, instance, diagnostic);
}

static Inquiry begin_inquiry(Glossary *glossary, Solver *solver, Facts *facts, Term *goal,
                             Diagnostic *diagnostic) {
  Logic *logic = glossary_lowering(glossary)->logic;
  return (Inquiry){glossary, logic, solver, facts, goal, term_boolean(logic, true), TRACING_FUEL, diagnostic};
}

// Where a protocol stands: at a TERM_STATE or TERM_FINISHED, unless the facts do not tell.
typedef struct {
  Term *position;
  bool is_dual;
} Standing;

static Standing find_standing(Inquiry *inquiry, Term *protocol) {
  protocol = trace_protocol(inquiry, protocol);
  bool is_dual = protocol->kind == TERM_DUAL;
  return (Standing){is_dual ? term_operand(protocol, 0) : protocol, is_dual};
}

static bool is_known(Standing standing) {
  return standing.position->kind == TERM_STATE || standing.position->kind == TERM_FINISHED;
}

static void end_inquiry(const Inquiry *inquiry, Standing standing) {
  if (!term_is_true(inquiry->assumed))
    diagnostic_remark(inquiry->diagnostic, "when", "%s", show(inquiry, inquiry->assumed));
  if (standing.is_dual)
    diagnostic_remark(inquiry->diagnostic, "note",
                      "this end follows the dual of `%s`, where `send` and `recv` change places",
                      standing.position->state->protocol);
}

bool explain_protocol_goal(Glossary *glossary, Solver *solver, Facts *facts, TermKind kind, Terms operands,
                           Diagnostic *diagnostic) {
  Term *goal = term_make(glossary_lowering(glossary)->logic, kind, operands);
  Inquiry inquiry = begin_inquiry(glossary, solver, facts, goal, diagnostic);
  Standing standing = find_standing(&inquiry, operands.items[0]);
  if (!is_known(standing))
    return false;
  if (standing.position->kind == TERM_FINISHED)
    explain_finished(&inquiry);
  else if (kind == TERM_ACCEPTS)
    explain_message(&inquiry, standing.position, operands.items[1]);
  else
    explain_direction(&inquiry, kind, standing.position->state, standing.is_dual);
  end_inquiry(&inquiry, standing);
  return true;
}

static const char *describe_standing(const Inquiry *inquiry, Standing standing) {
  if (standing.position->kind == TERM_FINISHED)
    return "finished";
  const ProtocolState *state = standing.position->state;
  return arena_format(inquiry->diagnostic->arena, "about to %s `%s`",
                      state->is_send != standing.is_dual ? "send" : "receive",
                      show_declared(inquiry, state->example));
}

bool explain_protocol_mismatch(Glossary *glossary, Solver *solver, Facts *facts, const char *subject,
                               Term *needed, Term *held, Diagnostic *diagnostic) {
  Term *goal = term_equal(glossary_lowering(glossary)->logic, needed, held);
  Inquiry inquiry = begin_inquiry(glossary, solver, facts, goal, diagnostic);
  Standing wanted = find_standing(&inquiry, needed);
  Standing actual = find_standing(&inquiry, held);
  if (!is_known(wanted) || !is_known(actual) ||
      (wanted.position->state == actual.position->state && wanted.is_dual == actual.is_dual))
    return false;
  set_message(diagnostic, "%s needs the protocol to be %s, but it is %s", subject,
              describe_standing(&inquiry, wanted), describe_standing(&inquiry, actual));
  if (wanted.position->kind == TERM_STATE && wanted.position->state != actual.position->state)
    diagnostic_label(diagnostic, wanted.position->state->span, "the step that is needed");
  if (actual.position->kind == TERM_STATE)
    diagnostic_label(diagnostic, actual.position->state->span, "the step that it is at");
  end_inquiry(&inquiry, actual);
  return true;
}

void explain_payload(Glossary *glossary, Solver *solver, Facts *facts, Term *protocol,
                     Diagnostic *diagnostic) {
  Term *never = term_boolean(glossary_lowering(glossary)->logic, false);
  Inquiry inquiry = begin_inquiry(glossary, solver, facts, never, diagnostic);
  Term *position = find_standing(&inquiry, protocol).position;
  if (position->kind == TERM_STATE && term_is_true(inquiry.assumed))
    diagnostic_label(diagnostic, position->state->span, "`%s` sends ownership along with this message",
                     position->state->protocol);
}
