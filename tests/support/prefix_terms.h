// Terms in prefix notation, for tests of the solver: `(=> (< i j) (forall k (<= (at s k) 3)))`.
//
// The first letter of a variable gives its type:
//   i j k n  int         p q  perm         w  string           s t u  seq<int>       S  seq<seq<int>>
//   a b  array<int>      A B C  set<int>   M N  map<int, int>  g  (int) -> int       r  ref<int>
//   l  list<int>         T  rose           o  option<seq<int>> D  nest<int>          e  tally
//   x y z  a PCM parameter                 P Q  prot<int>      H  slprop             c  bool
// with the datatypes
//   list<T> { Nil, Cons(T, list<T>) }      option<T> { None, Some(T) }     rose { Rose(int, seq<rose>) }
//   nest<T> { Flat(T), Nest(nest<(T, T)>) }                                tally { Tally(int, int) }
// and the struct point { x: int, y: int }, whose letter is d.
// `(is Cons l)` tests for a constructor, and `(field Cons 1 l)` selects.
#pragma once

#include "logic/term.h"

typedef struct Vocabulary Vocabulary;

Vocabulary *vocabulary_create(Logic *logic);
Term *vocabulary_read(Vocabulary *vocabulary, const char *text);

// Leaves operations, tests and fields as they are written, not simplified.
Term *vocabulary_read_literally(Vocabulary *vocabulary, const char *text);

// Declares a function of module 1, in a component of its own. `heading` is its name, its parameters and last
// a variable for its result; `requires` and `ensures` may be NULL.
Function *vocabulary_define(Vocabulary *vocabulary, const char *heading, const char *requires,
                            const char *ensures, const char *body);

// Declares a state of `prot<int>`. `heading` is its name, its parameters and last its message.
void vocabulary_state(Vocabulary *vocabulary, const char *heading, bool is_send, const char *accepts,
                      const char *next);

// Declares `twice`; `half`, which requires an even number; the recursive `size` of a list; `hidden`, which is
// abstract and ensures a larger result; the predicate `owns`; and `count_down`, a protocol that sends ever
// smaller numbers until it sends 0.
void vocabulary_define_samples(Vocabulary *vocabulary);
