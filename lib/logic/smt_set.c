// The theories of finite sets and finite maps. A map is its set of keys, with a value at each of them.
#include "logic/smt_context.h"

static const Operation set_operations[] = {
    {"len", "s", 'i'},
    {"contains", "sx", 'B'},
    {"empty", "", 's'},
    {"insert", "sx", 's'},
    {"remove", "sx", 's'},
    {"union", "st", 's'},
    {"intersection", "st", 's'},
    {"difference", "st", 's'},
    {"is_subset", "st", 'B'},
    {"equal", "st", 'B'},
    {"mismatch", "st", 'x'}, // An element of just one of
                             // two sets, if there is one.
    {"excess", "st", 'x'},   // An element of the first set that the second lacks, if there is one.
    {"member", "s", 'x'},    // An element, if there is one.
};

static const Axiom set_axioms[] = {
    {.triggers = "(equal s t)",
     .body = "(if (equal s t) (= s t) (not (= (contains s (mismatch s t)) (contains t (mismatch s t)))))"},
    {.triggers = "(contains empty x)", .body = "(not (contains empty x))"},
    {.triggers = "(insert s x)", .body = "(contains (insert s x) x)"},
    {.triggers = "(contains (insert s x) y)",
     .later_triggers = "(insert s x) (contains s y)",
     .body = "(= (contains (insert s x) y) (or (= x y) (contains s y)))"},
    {.triggers = "(remove s x)", .body = "(not (contains (remove s x) x))"},
    {.triggers = "(contains (remove s x) y)",
     .later_triggers = "(remove s x) (contains s y)",
     .body = "(= (contains (remove s x) y) (and (not (= x y)) (contains s y)))"},
    {.triggers = "(contains (union s t) x)",
     .later_triggers = "(union s t) (contains s x) | (union s t) (contains t x)",
     .body = "(= (contains (union s t) x) (or (contains s x) (contains t x)))"},
    {.triggers = "(contains (intersection s t) x)",
     .later_triggers = "(intersection s t) (contains s x) | (intersection s t) (contains t x)",
     .body = "(= (contains (intersection s t) x) (and (contains s x) (contains t x)))"},
    {.triggers = "(contains (difference s t) x)",
     .later_triggers = "(difference s t) (contains s x) | (difference s t) (contains t x)",
     .body = "(= (contains (difference s t) x) (and (contains s x) (not (contains t x))))"},
    {.triggers = "(is_subset s t)",
     .body = "(or (is_subset s t) (and (contains s (excess s t)) (not (contains t (excess s t)))))"},
    {.triggers = "(is_subset s t) (contains s x) | (is_subset s t) (contains t x)",
     .body = "(=> (and (is_subset s t) (contains s x)) (contains t x))"},

    {.triggers = "(len s)",
     .body = "(and (<= 0 (len s)) (if (= (len s) 0) (= s empty) (contains s (member s))))",
     .weight = WEIGHT_MEDIUM},
    {.triggers = "empty", .body = "(= (len empty) 0)", .needs = "len"},
    {.triggers = "(len s) (contains s x)",
     .body = "(=> (and (= (len s) 1) (contains s x)) (= x (member s)))"},
    {.triggers = "(insert s x)",
     .body = "(= (len (insert s x)) (+ (len s) (if (contains s x) 0 1)))",
     .needs = "len"},
    {.triggers = "(remove s x)",
     .body = "(= (len (remove s x)) (- (len s) (if (contains s x) 1 0)))",
     .needs = "len"},
    {.triggers = "(union s t) | (intersection s t)",
     .body = "(= (+ (len (union s t)) (len (intersection s t))) (+ (len s) (len t)))",
     .needs = "len"},
    {.triggers = "(intersection s t)", .body = "(<= (len (intersection s t)) (len s))", .needs = "len"},
    {.triggers = "(intersection s t)", .body = "(<= (len (intersection s t)) (len t))", .needs = "len"},
    {.triggers = "(difference s t)",
     .body = "(and (= (+ (len (difference s t)) (len (intersection s t))) (len s))"
             " (=> (is_subset t s) (= (intersection s t) t)))",
     .needs = "len"},
    {.triggers = "(is_subset s t)",
     .body = "(=> (is_subset s t) (or (< (len s) (len t)) (= s t)))",
     .needs = "len"},
};

const Theory set_theory = THEORY(set_operations, set_axioms);

static const Operation map_operations[] = {
    {"keys", "s", 'K'},    {"at", "sx", 'v'},    {"empty", "", 's'},      {"update", "sxv", 's'},
    {"remove", "sx", 's'}, {"equal", "st", 'B'}, {"mismatch", "st", 'x'}, // A key at which two maps differ,
                                                                          // if there is one.
};

static const Axiom map_axioms[] = {
    {.triggers = "(equal s t)",
     .body =
         "(if (equal s t) (= s t) (and (not (= s t)) (if (contains (keys s) (mismatch s t))"
         " (not (and (contains (keys t) (mismatch s t)) (same (at s (mismatch s t)) (at t (mismatch s t)))))"
         " (contains (keys t) (mismatch s t)))))"},
    {.triggers = "(update s x v)",
     .body = "(and (= (keys (update s x v)) (insert (keys s) x)) (= (at (update s x v) x) v))"},
    {.triggers = "(at (update s x v) y)",
     .later_triggers = "(update s x v) (at s y)",
     .body = "(=> (contains (keys s) y) (or (= x y) (= (at (update s x v) y) (at s y))))"},
    {.triggers = "(remove s x)", .body = "(= (keys (remove s x)) (remove (keys s) x))"},
    {.triggers = "(at (remove s x) y)",
     .later_triggers = "(remove s x) (at s y)",
     .body = "(=> (contains (keys s) y) (or (= x y) (= (at (remove s x) y) (at s y))))"},
    {.triggers = "empty", .body = "(= (keys empty) empty_keys)"},
};

const Theory map_theory = THEORY(map_operations, map_axioms);
