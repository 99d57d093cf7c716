// Trees as an indented outline, as JSON and as a Graphviz drawing.
#include "report/json.h"
#include "report/render.h"
#include "report/tree_view.h"

typedef VECTOR(const char *) Lines;

static const char *node_title(Arena *arena, const Sources *sources, const NodeView *node) {
  Text text = {.arena = arena};
  text_format(&text, "%s%s%s%s", node->kind, node->is_ghost ? " ghost" : "", *node->detail ? " " : "",
              node->detail);
  const Source *source = sources_get(sources, node->span.file);
  if (source)
    text_format(&text, "  (line %u)", source_line(source, node->span.start));
  return text_string(&text);
}

// What stands between a node's title and its children.
static Lines node_lines(Arena *arena, const NodeView *node) {
  Lines lines = {0};
  if (node->precondition)
    VECTOR_PUSH(arena, lines, arena_format(arena, "pre:   %s", node->precondition));
  if (node->postcondition)
    VECTOR_PUSH(arena, lines, arena_format(arena, "post:  %s", node->postcondition));
  if (node->frame)
    VECTOR_PUSH(arena, lines, arena_format(arena, "frame: %s", node->frame));
  FOR_EACH (step, node->steps) {
    const char *guard = step.guard ? arena_format(arena, "  (if %s)", step.guard) : "";
    VECTOR_PUSH(arena, lines,
                arena_format(arena, "step:  %*s%s%s%s%s", 2 * (int)step.depth, "", step.rule,
                             *step.detail ? " " : "", step.detail, guard));
  }
  return lines;
}

static Lines contract_lines(Arena *arena, const TreeView *tree) {
  Lines lines = {0};
  VECTOR_PUSH(arena, lines, arena_format(arena, "requires %s", tree->precondition));
  VECTOR_PUSH(arena, lines, arena_format(arena, "ensures %s", tree->postcondition));
  return lines;
}

static void append_line(Text *text, const char *margin, const char *rail, const char *line) {
  text_format(text, "%s%s", margin, rail);
  append_printable(text, line);
  text_append(text, "\n");
}

// `margin` is what stands to the left of the node's own branch.
static void append_outline(Text *text, const Sources *sources, const NodeView *node, const char *margin,
                           bool is_last) {
  append_line(text, margin, is_last ? "`- " : "|- ", node_title(text->arena, sources, node));
  const char *inner = arena_format(text->arena, "%s%s", margin, is_last ? "   " : "|  ");
  Lines lines = node_lines(text->arena, node);
  FOR_EACH (line, lines)
    append_line(text, inner, node->children.count > 0 ? "| " : "  ", line);
  FOR_EACH (child, node->children)
    append_outline(text, sources, child, inner, child_index + 1 == node->children.count);
}

void append_trees_as_text(Text *text, const Sources *sources, TreeViews trees) {
  FOR_EACH (tree, trees) {
    append_line(text, tree_index > 0 ? "\n" : "", "", tree.heading);
    Lines lines = contract_lines(text->arena, &tree);
    FOR_EACH (line, lines)
      append_line(text, "", tree.body ? "| " : "  ", line);
    if (tree.body)
      append_outline(text, sources, tree.body, "", true);
  }
}

static json_t *json_from_node(const Sources *sources, const NodeView *node) {
  if (!node)
    return json_null();
  json_t *steps = json_array();
  FOR_EACH (step, node->steps)
    json_array_append_new(steps,
                          json_pack("{ss so so si}", "rule", step.rule, "detail", json_from_text(step.detail),
                                    "guard", json_from_text(step.guard), "depth", (int)step.depth));
  json_t *children = json_array();
  FOR_EACH (child, node->children)
    json_array_append_new(children, json_from_node(sources, child));
  return json_pack("{ss so sb so so so so so so}", "kind", node->kind, "detail", json_from_text(node->detail),
                   "ghost", node->is_ghost, "span", json_from_span(sources, node->span), "pre",
                   json_from_text(node->precondition), "post", json_from_text(node->postcondition), "frame",
                   json_from_text(node->frame), "steps", steps, "children", children);
}

void append_trees_as_json(Text *text, const Sources *sources, TreeViews trees) {
  json_t *functions = json_array();
  FOR_EACH (tree, trees)
    json_array_append_new(functions, json_pack("{so so sb so so so}", "name", json_from_text(tree.name),
                                               "span", json_from_span(sources, tree.span), "trusted",
                                               tree.is_trusted, "requires", json_from_text(tree.precondition),
                                               "ensures", json_from_text(tree.postcondition), "body",
                                               json_from_node(sources, tree.body)));
  append_json_line(text, json_pack("{si so}", "version", JSON_FORMAT_VERSION, "functions", functions));
}

// Graphviz reads entities in a label, and backslash escapes of its own.
static void append_label_line(Text *text, const char *line) {
  Text printable = {.arena = text->arena};
  append_printable(&printable, line);
  for (const char *at = text_string(&printable); *at; at++) {
    if (*at == '"' || *at == '\\')
      text_append(text, "\\");
    if (*at == '&')
      text_append(text, "&amp;");
    else
      text_append_bytes(text, at, 1);
  }
  text_append(text, "\\l");
}

// Returns the number of the new box.
static size_t append_box(Text *text, size_t *boxes, const char *style, const char *title, Lines lines) {
  text_format(text, "  n%zu [style=%s, label=\"", *boxes, style);
  append_label_line(text, title);
  FOR_EACH (line, lines)
    append_label_line(text, line);
  text_append(text, "\"];\n");
  return (*boxes)++;
}

static void append_drawing(Text *text, const Sources *sources, const NodeView *node, size_t parent,
                           size_t *boxes) {
  size_t box = append_box(text, boxes, node->is_ghost ? "dashed" : "solid",
                          node_title(text->arena, sources, node), node_lines(text->arena, node));
  text_format(text, "  n%zu -> n%zu;\n", parent, box);
  FOR_EACH (child, node->children)
    append_drawing(text, sources, child, box, boxes);
}

void append_trees_as_dot(Text *text, const Sources *sources, TreeViews trees) {
  text_append(text, "digraph trees {\n  rankdir=LR;\n  ordering=out;\n"
                    "  node [shape=box, fontname=monospace, fontsize=10];\n");
  size_t boxes = 0;
  FOR_EACH (tree, trees) {
    size_t box = append_box(text, &boxes, "filled", tree.heading, contract_lines(text->arena, &tree));
    if (tree.body)
      append_drawing(text, sources, tree.body, box, &boxes);
  }
  text_append(text, "}\n");
}
