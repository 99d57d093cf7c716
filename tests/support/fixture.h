// A suite in which each test has its own `scratch`. Use it once in a file.
#pragma once

#include "support/scratch.h"

#include <criterion/criterion.h>

#define SCRATCH_SUITE(name)                                                                                  \
  static Scratch scratch;                                                                                    \
  static void make_scratch(void) {                                                                           \
    scratch = scratch_create();                                                                              \
  }                                                                                                          \
  static void remove_scratch(void) {                                                                         \
    scratch_destroy(scratch);                                                                                \
  }                                                                                                          \
  TestSuite(name, .init = make_scratch, .fini = remove_scratch)
