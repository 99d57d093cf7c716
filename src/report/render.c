// Diagnostics as text. Each source line that has marks is shown once, with all of its marks below it.
#include "report/render.h"

#include "syntax/unicode.h"

#include <string.h>

enum {
  TAB_WIDTH = 4,
  LONGEST_LINE = 200,  // In bytes. Of a longer line, only this much is shown,
  LEADING_CONTEXT = 60 // starting this far before its first mark.
};

#define BOLD "\033[1m"
#define RED "\033[1;31m"
#define YELLOW "\033[1;33m"
#define BLUE "\033[1;34m"
#define CYAN "\033[1;36m"
#define PLAIN "\033[0m"

typedef struct {
  Span span;
  const char *text; // Or NULL.
  bool is_primary;
  bool is_shown;
  size_t from; // The terminal columns that it covers, once its line is laid out.
  size_t to;
} Mark;
typedef VECTOR(Mark *) Marks;

typedef struct {
  Text *text;
  const Sources *sources;
  bool has_color;
  const char *primary_color;
} Renderer;

const char *severity_name(Severity severity) {
  static const char *const names[] = {
      [SEVERITY_ERROR] = "error", [SEVERITY_WARNING] = "warning", [SEVERITY_NOTE] = "note"};
  return names[severity];
}

// Returns the terminal columns that it takes.
static size_t append_character(Text *text, Character character) {
  size_t before = text->length;
  if (!character.is_valid) {
    text_format(text, "<%02X>", character.code);
  } else if (character.code == '\t') {
    text_format(text, "%*s", TAB_WIDTH, "");
  } else if (unicode_is_control(character.code)) {
    text_format(text, "<U+%04X>", character.code);
  } else {
    unicode_append(text, character.code);
    return unicode_width(character.code);
  }
  return text->length - before;
}

static void append_printable_bytes(Text *text, const char *bytes, size_t length) {
  for (size_t at = 0; at < length;) {
    Character character = unicode_decode(bytes + at, length - at);
    append_character(text, character);
    at += character.length;
  }
}

void append_printable(Text *text, const char *string) {
  append_printable_bytes(text, string, strlen(string));
}

static void set_color(const Renderer *renderer, const char *color) {
  if (renderer->has_color)
    text_append(renderer->text, color);
}

static void append_colored(const Renderer *renderer, const char *color, const char *string) {
  set_color(renderer, color);
  append_printable(renderer->text, string);
  set_color(renderer, PLAIN);
}

static const char *mark_color(const Renderer *renderer, const Mark *mark) {
  return mark->is_primary ? renderer->primary_color : BLUE;
}

// Line 0 leaves the number out.
static void append_gutter(const Renderer *renderer, uint32_t line, uint32_t numbered_line) {
  const char *number = arena_format(renderer->text->arena, "%5u", numbered_line);
  set_color(renderer, BLUE);
  text_format(renderer->text, "%*s |", (int)strlen(number), line == 0 ? "" : number);
  set_color(renderer, PLAIN);
  text_append(renderer->text, " ");
}

static uint32_t character_start(const Source *source, uint32_t offset, uint32_t earliest) {
  while (offset > earliest && (source->text[offset] & 0xC0) == 0x80)
    offset--;
  return offset;
}

// The part of its line that is shown for a mark.
static Span visible_part(const Source *source, Span line, const Mark *mark) {
  if (line.end - line.start <= LONGEST_LINE)
    return line;
  if (mark->span.start > line.start + LEADING_CONTEXT)
    line.start = character_start(source, mark->span.start - LEADING_CONTEXT, line.start);
  if (line.end - line.start > LONGEST_LINE)
    line.end = character_start(source, line.start + LONGEST_LINE, line.start);
  return line;
}

// Appends the visible part of a line, and finds the columns of its marks.
static void append_source_line(Text *text, const Source *source, Span line, Span part, Marks marks) {
  const char *opening = part.start > line.start ? "..." : "";
  text_append(text, opening);
  size_t column = strlen(opening);
  FOR_EACH (mark, marks)
    mark->from = mark->to = column;
  for (uint32_t at = part.start; at < part.end;) {
    Character character = unicode_decode(source->text + at, part.end - at);
    column += append_character(text, character);
    FOR_EACH (mark, marks) {
      if (at < mark->span.start)
        mark->from = column;
      if (at < mark->span.end)
        mark->to = column;
    }
    at += character.length;
  }
  FOR_EACH (mark, marks)
    if (mark->to <= mark->from)
      mark->to = mark->from + 1;
  text_append(text, part.end < line.end ? "...\n" : "\n");
}

// Where marks overlap, the one that starts last wins, and then the first, which is the primary one.
static const Mark *mark_at(Marks marks, size_t column) {
  const Mark *found = NULL;
  FOR_EACH (mark, marks)
    if (mark->from <= column && column < mark->to && (!found || mark->from > found->from))
      found = mark;
  return found;
}

// Returns the mark that the row ends with.
static const Mark *append_underlines(const Renderer *renderer, Marks marks) {
  size_t width = 0;
  FOR_EACH (mark, marks)
    width = mark->to > width ? mark->to : width;
  const Mark *current = NULL;
  for (size_t column = 0; column < width; column++) {
    const Mark *mark = mark_at(marks, column);
    if (mark != current)
      set_color(renderer, mark ? mark_color(renderer, mark) : PLAIN);
    current = mark;
    if (mark)
      text_append(renderer->text, mark->is_primary ? "^" : "-");
    else
      text_append(renderer->text, " ");
  }
  set_color(renderer, PLAIN);
  return current;
}

static void append_marks(const Renderer *renderer, uint32_t line, Marks marks) {
  append_gutter(renderer, 0, line);
  const Mark *last = append_underlines(renderer, marks);
  if (last && last->text) {
    text_append(renderer->text, " ");
    append_colored(renderer, mark_color(renderer, last), last->text);
  }
  text_append(renderer->text, "\n");
  FOR_EACH (mark, marks) {
    if (mark == last || !mark->text)
      continue;
    append_gutter(renderer, 0, line);
    text_format(renderer->text, "%*s", (int)mark->from, "");
    append_colored(renderer, mark_color(renderer, mark), mark->text);
    text_append(renderer->text, "\n");
  }
}

// Shows the line of `first`, with every mark that starts in view.
static void append_excerpt(const Renderer *renderer, const Source *source, const Mark *first, Marks all) {
  uint32_t number = source_line(source, first->span.start);
  Span line = source_line_span(source, number);
  Span part = visible_part(source, line, first);
  Marks marks = {0};
  FOR_EACH (mark, all) {
    bool is_in_view =
        mark->span.file == part.file && part.start <= mark->span.start && mark->span.start <= part.end;
    if (is_in_view && !mark->is_shown) {
      mark->is_shown = true;
      VECTOR_PUSH(renderer->text->arena, marks, mark);
    }
  }
  append_gutter(renderer, number, number);
  append_source_line(renderer->text, source, line, part, marks);
  append_marks(renderer, number, marks);
}

// Lines after the first are indented.
static void append_remark(const Renderer *renderer, const char *heading, const char *body) {
  text_append(renderer->text, "  ");
  append_colored(renderer, BOLD, heading);
  text_append(renderer->text, body[0] == '\n' ? ":" : ": ");
  for (;;) {
    size_t length = strcspn(body, "\n");
    append_printable_bytes(renderer->text, body, length);
    text_append(renderer->text, "\n");
    if (body[length] == '\0' || body[length + 1] == '\0')
      return;
    text_append(renderer->text, "    ");
    body += length + 1;
  }
}

static void append_excerpts(const Renderer *renderer, const Diagnostic *diagnostic) {
  Arena *arena = renderer->text->arena;
  Marks marks = {0};
  Mark primary = {.span = diagnostic->span, .text = diagnostic->caret_text, .is_primary = true};
  VECTOR_PUSH(arena, marks, &primary);
  FOR_EACH (label, diagnostic->labels)
    VECTOR_PUSH(arena, marks,
                arena_copy(arena, &(Mark){.span = label.span, .text = label.text}, sizeof(Mark)));
  uint32_t file = diagnostic->span.file;
  FOR_EACH (mark, marks) {
    const Source *source = sources_get(renderer->sources, mark->span.file);
    if (!source || source->length == 0 || mark->span.start > source->length) {
      if (mark->text)
        append_remark(renderer, "note", mark->text);
    } else if (!mark->is_shown) {
      if (source->file != file)
        append_remark(renderer, "in", sources_locate(arena, renderer->sources, mark->span));
      file = source->file;
      append_excerpt(renderer, source, mark, marks);
    }
  }
}

void render_diagnostic(Text *text, const Sources *sources, const Diagnostic *diagnostic, bool has_color) {
  static const char *const colors[] = {
      [SEVERITY_ERROR] = RED, [SEVERITY_WARNING] = YELLOW, [SEVERITY_NOTE] = CYAN};
  Renderer renderer = {text, sources, has_color, colors[diagnostic->severity]};
  const char *place = sources_locate(text->arena, sources, diagnostic->span);
  if (place) {
    append_colored(&renderer, BOLD, place);
    text_append(text, ": ");
  }
  const char *code = diagnostic_code_name(diagnostic->code);
  append_colored(&renderer, renderer.primary_color,
                 arena_format(text->arena, "%s[%s]", severity_name(diagnostic->severity), code));
  text_append(text, ": ");
  append_colored(&renderer, BOLD, diagnostic->message);
  text_append(text, "\n");
  append_excerpts(&renderer, diagnostic);
  FOR_EACH (remark, diagnostic->remarks)
    append_remark(&renderer, remark.heading, remark.text);
}
