// The ends of regions and blocks.
#include "ctree/region.h"

bool enter_frame(Kernel *kernel, Context *context, Holdings footprint, Region *region) {
  *region = (Region){.kind = CTREE_FRAME};
  return context_enter_frame(kernel, context, footprint, &region->outer);
}

Region enter_atomic(Context *context) {
  Region region = {.kind = CTREE_ATOMIC, .outer = *context};
  if (context->allowance == ALLOWANCE_ANY)
    context->allowance = ALLOWANCE_ONE;
  return region;
}

bool leave_region(Kernel *kernel, Context *context, const Region *region) {
  if (context->is_dead)
    return true;
  if (region->kind == CTREE_FRAME) {
    context_leave_frame(kernel, context, &region->outer);
    return true;
  }
  if (context->open != region->outer.open)
    return refuse(kernel, "an atomic block ends with other invariants open than it began with");
  if (region->kind == CTREE_PAR)
    context_join_thread(kernel, context, &region->outer, &region->thread);
  if (region->outer.allowance == ALLOWANCE_ANY)
    context->allowance = ALLOWANCE_ANY;
  return true;
}

Term *took_exit(Logic *logic, const Ctree *block, size_t exit) {
  return term_equal(logic, block->result->term, term_integer(logic, (long)exit));
}

bool join_exits(Kernel *kernel, const Ctree *block, Contexts exits, Context *joined) {
  *joined = (Context){.is_dead = true};
  for (size_t exit = exits.count; exit-- > 0;) {
    Context rest = *joined;
    if (!context_join(kernel, took_exit(kernel->logic, block, exit), &exits.items[exit], &rest, joined))
      return false;
  }
  return true;
}
