// Shows a deadlock group by group. Threads that poll different locks have exponentially many states together,
// but few apart, and searching them apart is exact if no group writes a cell that another one uses.
#pragma once

#include "search/explore.h"

typedef struct GroupSearch GroupSearch;

// For a program whose ownership is proved, so that ghost cells cannot matter.
GroupSearch *group_search_create(const Executable *executable);
void group_search_destroy(GroupSearch *search);

// Whether the machine is shown to be in a deadlock within `work`. If so, `*path` is set as for `explore`, and
// lasts as long as the search. Call it once.
bool group_search_finds_deadlock(GroupSearch *search, const Machine *machine, SearchOptions options,
                                 uint64_t work, Moves *path);
