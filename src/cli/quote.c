// Single quotes keep any byte, but a message spells out those that cannot be printed. Only `$'...'` can take
// them spelled out.
#include "cli/quote.h"

#include "report/render.h"

#include <string.h>

static bool is_plain(char byte) {
  return byte != '\0' &&
         strchr("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:,@", byte);
}

static bool is_printable(Arena *arena, const char *word) {
  Text printed = {.arena = arena};
  append_printable(&printed, word);
  return strcmp(text_string(&printed), word) == 0;
}

const char *shell_quote(Arena *arena, const char *word) {
  bool has_escapes = !is_printable(arena, word);
  bool needs_quotes = *word == '\0';
  Text text = {.arena = arena};
  text_append(&text, has_escapes ? "$'" : "'");
  for (const char *at = word; *at; at++) {
    needs_quotes |= !is_plain(*at);
    if (has_escapes && !is_plain(*at))
      text_format(&text, "\\%03o", (unsigned char)*at);
    else if (*at == '\'')
      text_append(&text, "'\\''");
    else
      text_append_bytes(&text, at, 1);
  }
  text_append(&text, "'");
  return needs_quotes ? text_string(&text) : word;
}

const char *shell_quote_path(Arena *arena, const char *path) {
  return shell_quote(arena, path[0] == '-' && path[1] != '\0' ? arena_format(arena, "./%s", path) : path);
}
