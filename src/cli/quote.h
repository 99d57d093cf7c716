// Words of the commands that steelc suggests, as a shell would have to be given them.
#pragma once

#include "base/arena.h"

// The result is printable, even if the word is not.
const char *shell_quote(Arena *arena, const char *word);

// Also keeps a path that starts with a dash from being taken for an option.
const char *shell_quote_path(Arena *arena, const char *path);
