// Structural termination: whether every cycle of calls passes on ever smaller parts of a parameter.
#pragma once

#include "types/checker.h"

// What an argument is known to be, in terms of the caller's parameters.
typedef struct {
  bool is_known;
  bool is_smaller; // A proper part of the parameter, rather than perhaps the whole.
  size_t parameter;
} Origin;

// Functions are numbered from 0.
typedef struct {
  size_t caller;
  size_t callee;
  Origin *arguments; // By the callee's parameters.
  size_t argument_count;
  Span span;
} RecursiveCall;
typedef VECTOR(RecursiveCall) RecursiveCalls;

// A call on a cycle along which nothing is known to get smaller, or NULL if there is none.
const RecursiveCall *find_endless_call(Arena *arena, size_t function_count, RecursiveCalls calls);
