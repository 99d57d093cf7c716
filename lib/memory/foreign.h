// Calls of C functions, through libffi.
#pragma once

#include "ctree/ctree.h"
#include "memory/value.h"

typedef struct ForeignLinker ForeignLinker;

ForeignLinker *foreign_linker_create(void);
void foreign_linker_destroy(ForeignLinker *linker);

// Loads the library, which runs its initialisers, and finds the function. Returns NULL, or why that failed.
// Messages last as long as the linker.
const char *foreign_link(ForeignLinker *linker, const Foreign *foreign);

// Links the function if need be, and calls it. A `ref` argument is its contents and an array a sequence; each
// is replaced by what the function left in its copy. Returns NULL, or why the call or its result is
// impossible.
const char *foreign_call(ForeignLinker *linker, const Foreign *foreign, Value *arguments, Value *result);

// The name of the function that has been called and has not returned, or NULL, as when `linker` is. A signal
// handler may ask.
const char *foreign_running(const ForeignLinker *linker);
