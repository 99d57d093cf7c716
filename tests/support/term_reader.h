// Terms for tests, written as s-expressions over a fixed vocabulary:
//   x y z n: int    a b c: bool    r q: ref<int>    p: perm    s t: seq<int>    xs ys: list    u v: point
//   P Q: slprop     w: prot<int>   h: (int) -> int  k: the variable that `forall`, `exists` and `fun` bind
//   enum list { Nil, Cons(int, list) }, with `nil?`, `cons?`, `head` and `tail`
//   struct point { x: int, y: int }, with `.x` and `.y`
//   (twice x) = x + x;  (half x) = x / 2, which requires x % 2 == 0;  (size xs), recursive
//   (hidden x) = x + 1, abstract in module 1, which ensures result > x;  (owns r), a predicate
//   (count-down n), a protocol that sends some m < n and goes on as (count-down m), or ends if m == 0
// A literal with a slash is a `perm`.
#pragma once

#include "logic/solver.h"

typedef struct {
  const char *name;
  Term *term; // A variable or constant, or a sample of a constructor, test, field, call or state.
} VocabularyEntry;

typedef struct {
  Logic *logic;
  VECTOR(VocabularyEntry) entries;
  bool is_literal; // Operations are read as they are written, not simplified.
} Vocabulary;

Vocabulary vocabulary_create(void);
Term *vocabulary_find(const Vocabulary *vocabulary, const char *name);
Term *read_term(Vocabulary *vocabulary, const char *text);
