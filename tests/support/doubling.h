// Short programs that are huge when written out.
#pragma once

#include "base/arena.h"

// `first`, then `step` for each of 40 levels, then `last`. In `step`, `@` stands for the number of the level
// and `#` for that of the one below it.
const char *doubling_text(Arena *arena, const char *first, const char *step, const char *last);
