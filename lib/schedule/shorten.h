// Makes a failing schedule easier to read: fewer steps, and fewer changes of thread.
#pragma once

#include "schedule/runner.h"

// Replaces the choices of a schedule that was recorded from `failed` by ones that end in the same way: in a
// deadlock, or in the same kind of failure at the same place. The work is bounded, and the same on every
// machine. A schedule that ends at a limit is left as it is, and so is one whose program calls foreign
// functions.
void schedule_shorten(const Executable *executable, Schedule *schedule, const Machine *failed);
