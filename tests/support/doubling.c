// Writes the levels out one after another.
#include "support/doubling.h"

#include "base/text.h"

enum {
  LEVELS = 40
};

const char *doubling_text(Arena *arena, const char *first, const char *step, const char *last) {
  Text text = {.arena = arena};
  text_append(&text, first);
  for (int level = 1; level <= LEVELS; level++)
    for (const char *next = step; *next; next++)
      if (*next == '@' || *next == '#')
        text_format(&text, "%d", *next == '@' ? level : level - 1);
      else
        text_append_bytes(&text, next, 1);
  text_append(&text, last);
  return text_string(&text);
}
