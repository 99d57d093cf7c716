// Near misses by edit distance, where swapping two neighbours counts as one edit.
#include "cli/nearest.h"

#include "base/least.h"

#include <string.h>

enum {
  LONGEST_WORD = 48,
  SHORTEST_PREFIX = 3
};

static size_t edit_distance(const char *from, size_t rows, const char *to, size_t columns) {
  size_t table[LONGEST_WORD + 1][LONGEST_WORD + 1];
  for (size_t i = 0; i <= rows; i++) {
    for (size_t j = 0; j <= columns; j++) {
      if (i == 0 || j == 0) {
        table[i][j] = i + j;
        continue;
      }
      size_t best = table[i - 1][j - 1] + (from[i - 1] != to[j - 1]);
      best = least(best, least(table[i - 1][j], table[i][j - 1]) + 1);
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
        best = least(best, table[i - 2][j - 2] + 1);
      table[i][j] = best;
    }
  }
  return table[rows][columns];
}

void nearest_consider(Nearest *nearest, const char *candidate) {
  const char *typed = nearest->typed + strspn(nearest->typed, "-");
  const char *word = candidate + strspn(candidate, "-");
  size_t length = strlen(typed);
  if (length > LONGEST_WORD || strlen(word) > LONGEST_WORD)
    return;
  size_t distance = edit_distance(typed, length, word, strlen(word));
  if (distance > 1 && length >= SHORTEST_PREFIX && strncmp(typed, word, length) == 0)
    distance = 1;
  if (distance <= (length + 1) / 3 && (!nearest->best || distance < nearest->distance)) {
    nearest->best = candidate;
    nearest->distance = distance;
  }
}

const char *nearest_hint(Arena *arena, const Nearest *nearest) {
  return nearest->best ? arena_format(arena, "; did you mean `%s`?", nearest->best) : "";
}
