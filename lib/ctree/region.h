// The nodes that surround their body with something to undo at its end: Frame, Atomic and a spawning Par.
// The end is reached by falling off the body, or by a Leave.
#pragma once

#include "ctree/context.h"

typedef struct {
  CtreeKind kind;
  Context outer;  // The frame; or the context before the Atomic; or the one that the thread was forked from.
  Context thread; // Of a Par: where the other thread ends.
} Region;

bool enter_frame(Kernel *kernel, Context *context, Holdings footprint, Region *region);
Region enter_atomic(Context *context);
bool leave_region(Kernel *kernel, Context *context, const Region *region);

// Joins the contexts at the Breaks of a block, in the order of their exits.
typedef VECTOR(Context) Contexts;
Term *took_exit(Logic *logic, const Ctree *block, size_t exit);
bool join_exits(Kernel *kernel, const Ctree *block, Contexts exits, Context *joined);
