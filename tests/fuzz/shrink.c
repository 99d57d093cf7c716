// Greedy removal of lines. Brackets say where a block ends.
#include "fuzz/shrink.h"

#include "base/text.h"
#include "base/vector.h"

#include <string.h>

enum {
  SIGNIFICANT_LETTERS = 24
};

typedef VECTOR(const char *) Lines;

typedef struct {
  size_t first;
  size_t last;
  size_t inner_first; // The lines from here to `inner_last` stay.
  size_t inner_last;
} Cut;

typedef struct {
  Arena *arena;
  Subject subject;
  Trial original;
  Lines lines;
} Shrinker;

// Names, numbers and places change as the input shrinks, so only the first plain words have to agree.
static bool is_same_finding(const Trial *first, const Trial *second) {
  size_t length = strcspn(first->detail, "`0123456789");
  return first->finding == second->finding &&
         strncmp(first->detail, second->detail,
                 length < SIGNIFICANT_LETTERS ? length : SIGNIFICANT_LETTERS) == 0;
}

static bool try_cut(Shrinker *shrinker, Cut cut) {
  Lines kept = {0};
  Text text = {.arena = shrinker->arena};
  FOR_EACH (line, shrinker->lines) {
    if (line_index >= cut.first && line_index <= cut.last &&
        (line_index < cut.inner_first || line_index > cut.inner_last))
      continue;
    VECTOR_PUSH(shrinker->arena, kept, line);
    text_format(&text, "%s\n", line);
  }
  Subject smaller = shrinker->subject;
  smaller.text = text_string(&text);
  Trial trial = try_subject(smaller);
  if (!is_same_finding(&shrinker->original, &trial))
    return false;
  shrinker->subject = smaller;
  shrinker->lines = kept;
  return true;
}

static int nesting_change(const char *line) {
  int change = 0;
  for (; *line; line++)
    change += (*line == '{' || *line == '(') - (*line == '}' || *line == ')');
  return change;
}

static bool continues_heading(const char *line) {
  line += strspn(line, " ");
  return *line == '{' || strncmp(line, "requires", strlen("requires")) == 0 ||
         strncmp(line, "ensures", strlen("ensures")) == 0 ||
         strncmp(line, "preserves", strlen("preserves")) == 0 ||
         strncmp(line, "invariant", strlen("invariant")) == 0;
}

static bool try_cuts_at(Shrinker *shrinker, size_t first) {
  const char **lines = shrinker->lines.items;
  size_t count = shrinker->lines.count;
  size_t opening = first;
  while (!continues_heading(lines[first]) && opening + 1 < count && continues_heading(lines[opening + 1]))
    opening++;
  size_t last = first;
  for (int depth = nesting_change(lines[first]); (depth > 0 || last < opening) && last + 1 < count;)
    depth += nesting_change(lines[++last]);
  return try_cut(shrinker, (Cut){first, last, 1, 0}) ||
         (last > opening + 1 && try_cut(shrinker, (Cut){first, last, opening + 1, last - 1}));
}

const char *shrink_subject(Arena *arena, Subject subject) {
  Shrinker shrinker = {.arena = arena, .subject = subject, .original = try_subject(subject)};
  for (const char *line = subject.text, *end; (end = strchr(line, '\n')); line = end + 1)
    if (strncmp(line + strspn(line, " "), "//", 2) != 0)
      VECTOR_PUSH(arena, shrinker.lines, arena_string(arena, line, end - line));
  // From the end, so that a use goes before its declaration is tried.
  for (bool has_shrunk = shrinker.original.finding != FINDING_NONE; has_shrunk;) {
    has_shrunk = false;
    for (size_t first = shrinker.lines.count; first-- > 0;)
      has_shrunk |= try_cuts_at(&shrinker, first);
  }
  return shrinker.subject.text;
}
