// A protocol's states and transitions, as text and for Graphviz.
#include "report/protocol_diagram.h"

#include "report/render.h"

#include <ctype.h>
#include <string.h>

typedef struct {
  Term *condition;
  Term *target;  // A TERM_STATE, or the finished protocol.
  size_t number; // Of the target state, or 0.
} Transition;
typedef VECTOR(Transition) Transitions;

typedef struct {
  ProtocolState *state;
  size_t number;
  Transitions transitions;
} Node;

typedef struct {
  Arena *arena;
  Logic *logic;
  const Sources *sources;
  Transitions entries;
  VECTOR(Node *) nodes;
  Map by_state;
} Diagram;

static size_t number_of(Diagram *diagram, ProtocolState *state) {
  Node *node = map_get(&diagram->by_state, state->id);
  if (!node) {
    node = ARENA_NEW(diagram->arena, Node);
    *node = (Node){.state = state, .number = diagram->nodes.count + 1};
    VECTOR_PUSH(diagram->arena, diagram->nodes, node);
    map_put(diagram->arena, &diagram->by_state, state->id, node);
  }
  return node->number;
}

// Leaves out each `x != A` of a condition that the test `x == B` makes redundant.
static Term *without_exclusions(Logic *logic, Term *condition, Term *test) {
  if (condition->kind == TERM_AND)
    return term_and(logic, without_exclusions(logic, term_operand(condition, 0), test),
                    without_exclusions(logic, term_operand(condition, 1), test));
  Term *excluded = condition->kind == TERM_NOT ? term_operand(condition, 0) : NULL;
  bool is_redundant = excluded && excluded->kind == TERM_IS && test->kind == TERM_IS && excluded != test &&
                      term_operand(excluded, 0) == term_operand(test, 0);
  return is_redundant ? term_boolean(logic, true) : condition;
}

static void add_transitions(Diagram *diagram, Transitions *transitions, Term *condition, Term *tree) {
  Logic *logic = diagram->logic;
  if (tree->kind == TERM_IF) {
    Term *test = term_operand(tree, 0);
    add_transitions(diagram, transitions, term_and(logic, without_exclusions(logic, condition, test), test),
                    term_operand(tree, 1));
    add_transitions(diagram, transitions, term_and(logic, condition, term_not(logic, test)),
                    term_operand(tree, 2));
    return;
  }
  size_t number = tree->kind == TERM_STATE ? number_of(diagram, tree->state) : 0;
  VECTOR_PUSH(diagram->arena, *transitions, ((Transition){condition, tree, number}));
}

static Diagram create_diagram(Arena *arena, Logic *logic, const Sources *sources, const Function *protocol) {
  Diagram diagram = {.arena = arena, .logic = logic, .sources = sources};
  add_transitions(&diagram, &diagram.entries, term_boolean(logic, true), protocol->body);
  FOR_EACH (node, diagram.nodes) {
    ProtocolState *state = node->state;
    // With the step's own pattern for the message, what follows is in the names that the pattern gives.
    Term *next = term_replace(logic, state->next, (Variables){&state->message, 1, 0}, TERMS(state->example));
    add_transitions(&diagram, &node->transitions, term_boolean(logic, true), next);
  }
  return diagram;
}

// The step as it was written, on one line and without its semicolon.
static const char *step_text(const Diagram *diagram, Span span) {
  const char *source = sources_get(diagram->sources, span.file)->text;
  Text text = {.arena = diagram->arena};
  uint32_t end = span.end > span.start && source[span.end - 1] == ';' ? span.end - 1 : span.end;
  for (uint32_t offset = span.start; offset < end; offset++) {
    if (source[offset] != '\n') {
      text_append_bytes(&text, source + offset, 1);
      continue;
    }
    text_append(&text, " ");
    while (offset + 1 < end && isspace((unsigned char)source[offset + 1]))
      offset++;
  }
  return text_string(&text);
}

// `name(a, b)`. A state without arguments is just its name.
static const char *applied(Arena *arena, const char *name, Terms arguments, bool is_state) {
  Text text = {.arena = arena};
  text_append(&text, name);
  if (is_state && arguments.count == 0)
    return text_string(&text);
  text_append(&text, "(");
  FOR_EACH (argument, arguments)
    text_format(&text, "%s%s", argument_index ? ", " : "", term_show(arena, argument));
  text_append(&text, ")");
  return text_string(&text);
}

static const char *heading(Arena *arena, const char *name, Variables parameters, bool is_state) {
  Terms terms = {0};
  FOR_EACH (parameter, parameters)
    VECTOR_PUSH(arena, terms, parameter->term);
  return applied(arena, name, terms, is_state);
}

static const char *state_name(Arena *arena, size_t number) {
  return number ? arena_format(arena, "s%zu", number) : "done";
}

static void append_transitions(Text *text, Transitions transitions) {
  Arena *arena = text->arena;
  FOR_EACH (transition, transitions) {
    text_append(text, "  -> ");
    append_printable(text,
                     applied(arena, state_name(arena, transition.number), transition.target->operands, true));
    if (!term_is_true(transition.condition)) {
      text_append(text, " if ");
      append_printable(text, term_show(arena, transition.condition));
    }
    text_append(text, "\n");
  }
}

const char *protocol_diagram_text(Arena *arena, Logic *logic, const Sources *sources,
                                  const Function *protocol) {
  Diagram diagram = create_diagram(arena, logic, sources, protocol);
  Text text = {.arena = arena};
  text_format(&text, "protocol %s of %s\n", heading(arena, protocol->name, protocol->parameters, false),
              type_show(arena, protocol->result->type->arguments.items[0]));
  append_transitions(&text, diagram.entries);
  FOR_EACH (node, diagram.nodes) {
    text_format(&text,
                "%s: ", heading(arena, state_name(arena, node->number), node->state->parameters, true));
    append_printable(&text, step_text(&diagram, node->state->span));
    text_append(&text, "  // ");
    append_printable(&text, sources_locate(arena, sources, node->state->span));
    text_append(&text, "\n");
    append_transitions(&text, node->transitions);
  }
  return text_string(&text);
}

// One line of a quoted label. Graphviz also reads `&` as the start of an entity.
static void append_label_line(Text *text, const char *line) {
  Text printable = {.arena = text->arena};
  append_printable(&printable, line);
  for (const char *next = text_string(&printable); *next; next++) {
    if (*next == '"' || *next == '\\')
      text_append(text, "\\");
    text_append_bytes(text, next, 1);
    if (*next == '&')
      text_append(text, "amp;");
  }
  text_append(text, "\\l");
}

static void append_edge(Text *text, const char *from, Transition transition) {
  Arena *arena = text->arena;
  text_format(text, "  %s -> %s [label=\"", from, state_name(arena, transition.number));
  if (!term_is_true(transition.condition))
    append_label_line(text, arena_format(arena, " if %s ", term_show(arena, transition.condition)));
  FOR_EACH (argument, transition.target->operands) {
    const char *name = transition.target->state->parameters.items[argument_index]->name;
    const char *value = term_show(arena, argument);
    if (strcmp(name, value) != 0)
      append_label_line(text, arena_format(arena, " %s = %s ", name, value));
  }
  text_append(text, "\"];\n");
}

static bool append_edges(Text *text, const char *from, Transitions transitions) {
  bool finishes = false;
  FOR_EACH (transition, transitions) {
    append_edge(text, from, transition);
    finishes = finishes || transition.number == 0;
  }
  return finishes;
}

const char *protocol_diagram_dot(Arena *arena, Logic *logic, const Sources *sources,
                                 const Function *protocol) {
  Diagram diagram = create_diagram(arena, logic, sources, protocol);
  Text text = {.arena = arena};
  text_append(&text, "digraph protocol {\n"
                     "  node [shape=box, style=\"rounded,filled\", fontname=monospace, fontsize=11];\n"
                     "  edge [fontname=monospace, fontsize=10];\n"
                     "  start [shape=plaintext, style=\"\", label=\"");
  append_label_line(&text, heading(arena, protocol->name, protocol->parameters, false));
  text_append(&text, "\"];\n");
  bool finishes = append_edges(&text, "start", diagram.entries);
  FOR_EACH (node, diagram.nodes) {
    const char *name = state_name(arena, node->number);
    text_format(&text, "  %s [fillcolor=%s, label=\"", name, node->state->is_send ? "lightblue" : "wheat");
    append_label_line(&text, step_text(&diagram, node->state->span));
    text_append(&text, "\"];\n");
    finishes = append_edges(&text, name, node->transitions) || finishes;
  }
  if (finishes)
    text_append(&text, "  done [shape=doublecircle, style=\"\"];\n");
  text_append(&text, "}\n");
  return text_string(&text);
}
