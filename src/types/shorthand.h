// Typed expressions that stand for longer ones. Each function rewrites its expression in place, or leaves it
// alone if it has another form.
#pragma once

#include "types/checker.h"

// Where nothing can be found by matching, `e == Some(_)` and `e != Some(_)` test the shape of `e`, as `match`
// does. The shape is made of constructors, tuples and at least one `_`.
void rewrite_shape_test(Checker *checker, Expr *expr);

// A thread runs a call with a contract. So a spawned `print`, or `free` of a `ref`, becomes the call of a
// closure that does it.
void rewrite_spawned_action(Checker *checker, Expr *action);
