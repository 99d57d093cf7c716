// The theories of finite sequences and of arrays. A string is the sequence of its bytes.
//
// A law about an element is triggered at first from a compound sequence to its parts, which comes to an end.
// Its later triggers go from a part to the compound, for the sake of what a quantifier says about the latter.
#include "logic/smt_context.h"

// Of a longer string, Z3 learns only its length and that it differs from the other long ones.
enum {
  LONGEST_SPELLED_STRING = 200
};

static const Operation sequence_operations[] = {
    {"len", "s", 'i'},
    {"at", "si", 'x'},
    {"slice", "sij", 's'},
    {"concat", "st", 's'},
    {"update", "six", 's'},
    {"repeat", "ix", 's'},
    {"is_prefix", "st", 'B'},
    {"count", "sx", 'i'},
    {"equal", "st", 'B'},
    {"contains", "st", 'B'}, // Of strings: the second is a part of the first.
    {"empty", "", 's'},
    {"mismatch", "st", 'i'},  // The first index at which two
                              // sequences differ, if there is
                              // one.
    {"position", "sx", 'i'},  // The first index of an element, if it occurs.
    {"second", "sx", 'i'},    // Its next index, if there is one.
    {"other", "sx", 'i'},     // The first index of anything else, if there is one.
    {"is_asked", "sx", 'B'},  // Always true; said of the counts that are written without bound variables.
    {"before", "six", 'i'},   // How often an element occurs before an index.
    {"is_counted", "s", 'B'}, // Always true; said of the sequences whose elements the program counts.
};

static const Axiom sequence_axioms[] = {
    {.triggers = "(len s)", .body = "(and (<= 0 (len s)) (= (= (len s) 0) (= s empty)))"},
    {.triggers = "empty", .body = "(= (len empty) 0)"},
    {.triggers = "(equal s t)",
     .body = "(if (equal s t) (= s t) (and (not (= s t)) (=> (= (len s) (len t))"
             " (and (within (mismatch s t) s) (not (same (at s (mismatch s t)) (at t (mismatch s t))))))))"},

    {.triggers = "(slice s i j)",
     .body = "(and (=> (<= 0 i j (len s)) (= (len (slice s i j)) (- j i)))"
             " (=> (and (= i 0) (= j (len s))) (= (slice s i j) s)))"},
    {.triggers = "(at (slice s i j) k)",
     .body =
         "(=> (and (<= 0 i) (<= j (len s)) (<= 0 k) (< k (- j i))) (= (at (slice s i j) k) (at s (+ i k))))",
     .weight = WEIGHT_OFFSET},
    {.later_triggers = "(slice s i j) (at s k)",
     .body = "(=> (and (<= 0 i k) (< k j) (<= j (len s))) (= (at (slice s i j) (- k i)) (at s k)))",
     .weight = WEIGHT_HEAVY},

    {.triggers = "(concat s t)",
     .body = "(and (= (len (concat s t)) (+ (len s) (len t)))"
             " (=> (= (len s) 0) (= (concat s t) t)) (=> (= (len t) 0) (= (concat s t) s)))"},
    {.triggers = "(at (concat s t) i)",
     .later_triggers = "(concat s t) (at s i)",
     .body = "(=> (within i s) (= (at (concat s t) i) (at s i)))"},
    {.triggers = "(at (concat s t) i)",
     .body = "(=> (within (- i (len s)) t) (= (at (concat s t) i) (at t (- i (len s)))))",
     .weight = WEIGHT_OFFSET},
    {.later_triggers = "(concat s t) (at t i)",
     .body = "(=> (within i t) (= (at (concat s t) (+ i (len s))) (at t i)))",
     .weight = WEIGHT_HEAVY},

    {.triggers = "(update s i x)",
     .body = "(and (= (len (update s i x)) (len s)) (=> (within i s) (= (at (update s i x) i) x)))"},
    {.triggers = "(at (update s i x) j)",
     .later_triggers = "(update s i x) (at s j)",
     .body = "(=> (and (within i s) (within j s)) (or (= i j) (= (at (update s i x) j) (at s j))))"},

    {.triggers = "(repeat i x)", .body = "(=> (<= 0 i) (= (len (repeat i x)) i))"},
    {.triggers = "(at (repeat i x) j)", .body = "(=> (and (<= 0 j) (< j i)) (= (at (repeat i x) j) x))"},

    {.triggers = "(is_prefix s t)",
     .body = "(if (is_prefix s t) (and (<= (len s) (len t)) (=> (= (len s) (len t)) (= s t)))"
             " (or (< (len t) (len s))"
             " (and (within (mismatch s t) s) (not (same (at s (mismatch s t)) (at t (mismatch s t)))))))"},
    {.triggers = "(is_prefix s t) (at s i) | (is_prefix s t) (at t i)",
     .body = "(=> (and (is_prefix s t) (within i s)) (= (at s i) (at t i)))"},

    {.triggers = "(contains s t)", .body = "(=> (= (len t) 1) (= (contains s t) (< 0 (count s (at t 0)))))"},
    {.triggers = "(contains s t)",
     .body = "(if (contains s t) (<= (len t) (len s)) (and (not (= s t)) (< 0 (len t))))"},
    {.triggers = "(contains (concat s t) u)",
     .body = "(=> (or (contains s u) (contains t u)) (contains (concat s t) u))"},

    {.triggers = "(count s x)", .body = "(<= 0 (count s x) (len s))"},
    {.triggers = "(count s x) (is_counted s)",
     .body = "(=> (< 0 (count s x)) (and (within (position s x) s) (= (at s (position s x)) x)))",
     .weight = WEIGHT_MEDIUM},
    {.triggers = "(at s i) (is_counted s)", .body = "(=> (within i s) (< 0 (count s (at s i))))"},
    {.later_triggers = "(is_asked s x)",
     .body =
         "(and (=> (< 1 (count s x)) (and (< (position s x) (second s x) (len s)) (= (at s (second s x)) x)))"
         " (=> (< (count s x) (len s)) (and (within (other s x) s) (not (= (at s (other s x)) x)))))"},
    {.later_triggers = "(is_asked s x) (at s i)",
     .body = "(=> (within i s)"
             " (if (= (at s i) x) (or (= i (position s x)) (< 1 (count s x))) (< (count s x) (len s))))"},
    {.triggers = "(count (update s i y) x)",
     .later_triggers = "(update s i y) (count s x)",
     .body = "(=> (within i s) (= (+ (count (update s i y) x) (if (= (at s i) x) 1 0))"
             " (+ (count s x) (if (= y x) 1 0))))"},
    {.triggers = "(count (concat s t) x)",
     .later_triggers = "(concat s t) (count s x) | (concat s t) (count t x)",
     .body = "(= (count (concat s t) x) (+ (count s x) (count t x)))"},
    {.triggers = "(count (slice s i j) x)",
     .later_triggers = "(slice s i j) (count s x)",
     .body = "(=> (<= 0 i j (len s)) (= (count (slice s i j) x) (- (before s j x) (before s i x))))"},
    {.triggers = "(before s i x)",
     .body = "(=> (<= 0 i (len s))"
             " (and (<= 0 (before s i x) i) (<= 0 (- (count s x) (before s i x)) (- (len s) i))"
             " (=> (= i 1) (= (before s i x) (if (= (at s 0) x) 1 0)))"
             " (=> (= (+ i 1) (len s)) (= (- (count s x) (before s i x)) (if (= (at s i) x) 1 0)))))",
     .weight = WEIGHT_MEDIUM},
    {.later_triggers = "(before s i x) (before s j x)",
     .body = "(=> (and (<= 0 i) (< i j) (<= j (len s))) (and (<= (before s i x) (before s j x))"
             " (=> (= (+ i 1) j) (= (- (before s j x) (before s i x)) (if (= (at s i) x) 1 0)))))",
     .weight = WEIGHT_MEDIUM},
    {.later_triggers = "(before (slice s i j) k x)",
     .body = "(=> (and (<= 0 i) (<= j (len s)) (<= 0 k (- j i)))"
             " (= (before (slice s i j) k x) (- (before s (+ i k) x) (before s i x))))",
     .weight = WEIGHT_HEAVY},
    {.later_triggers = "(before (concat s t) i x)",
     .body = "(=> (<= 0 i (len (concat s t))) (= (before (concat s t) i x)"
             " (if (<= i (len s)) (before s i x) (+ (count s x) (before t (- i (len s)) x)))))",
     .weight = WEIGHT_HEAVY},
    {.later_triggers = "(before (update s i y) j x)",
     .body = "(=> (and (within i s) (<= 0 j (len s))) (= (- (before (update s i y) j x) (before s j x))"
             " (if (< i j) (- (if (= y x) 1 0) (if (= (at s i) x) 1 0)) 0)))"},
    {.triggers = "(count (repeat i y) x)",
     .body = "(=> (<= 0 i) (= (count (repeat i y) x) (if (= y x) i 0)))"},
};

const Theory sequence_theory = THEORY(sequence_operations, sequence_axioms);

// Blocks are numbered, and `view` is the array with a given block, offset and length.
static const Operation array_operations[] = {
    {"len", "s", 'i'}, {"slice", "sij", 's'}, {"block", "s", 'i'}, {"offset", "s", 'i'}, {"view", "ijk", 's'},
};

static const Axiom array_axioms[] = {
    {.triggers = "(len s)", .body = "(<= 0 (len s))"},
    {.triggers = "(slice s i j)",
     .body = "(=> (<= 0 i j (len s)) (and (= s (view (block s) (offset s) (len s)))"
             " (= (slice s i j) (view (block s) (+ (offset s) i) (- j i)))"
             " (= (block (slice s i j)) (block s)) (= (offset (slice s i j)) (+ (offset s) i))"
             " (= (len (slice s i j)) (- j i))))"},
};

const Theory array_theory = THEORY(array_operations, array_axioms);

// Going from elements to counts and back is costly, so it is done only at the sequences that are named.
Z3_ast smt_count(Smt *smt, Term *count) {
  Term *sequence = term_operand(count, 0);
  Type *type = sequence->type;
  bool is_open = smt_is_open(smt, sequence);
  Term *named = is_open ? smt_placeholder(smt, 0, type) : sequence;
  if (smt_mark(smt, &sequence_theory, named->id)) {
    Z3_ast formula = smt_translate(smt, named);
    Z3_ast length = smt_operation(smt, type, "len", FORMULAS(formula));
    smt_assert_for_all(smt, is_open ? FORMULAS(formula) : (Formulas){0}, length, WEIGHT_LIGHT,
                       smt_operation(smt, type, "is_counted", FORMULAS(formula)));
  }
  Formulas operands = smt_translate_all(smt, count->operands);
  if (!smt_is_open(smt, count))
    smt_assert(smt, smt_operation(smt, type, "is_asked", operands));
  return smt_operation(smt, type, "count", operands);
}

// The length and the elements of `sequence`.
static Z3_ast contents(Smt *smt, Type *type, Z3_ast sequence, Formulas elements) {
  Formulas parts = {0};
  Z3_ast length = smt_operation(smt, type, "len", FORMULAS(sequence));
  VECTOR_PUSH(smt->arena, parts, SMT(EQUAL, length, smt_integer(smt, (long)elements.count)));
  FOR_EACH (element, elements) {
    Z3_ast index = smt_integer(smt, (long)element_index);
    VECTOR_PUSH(smt->arena, parts,
                SMT(EQUAL, smt_operation(smt, type, "at", FORMULAS(sequence, index)), element));
  }
  return smt_operate(smt, OPERATOR_AND, parts);
}

// Asserts, for each index and each element that Z3 meets, what a literal has there and how often.
static void describe_uses(Smt *smt, Type *type, Z3_ast sequence, Formulas elements) {
  Formulas variables = {0};
  Z3_ast index = smt_fresh_constant(smt, type_basic(smt->logic, TYPE_INT));
  Z3_ast value = smt_fresh_constant(smt, type->arguments.items[0]);
  Z3_ast zero = smt_integer(smt, 0);
  Formulas cases = {0};
  Formulas occurrences = {0};
  VECTOR_PUSH(smt->arena, cases, SMT(LESS, index, zero));
  VECTOR_PUSH(smt->arena, cases, SMT(LESS_EQUAL, smt_integer(smt, (long)elements.count), index));
  FOR_EACH (element, elements) {
    VECTOR_PUSH(smt->arena, variables, element);
    VECTOR_PUSH(smt->arena, cases, SMT(EQUAL, index, smt_integer(smt, (long)element_index)));
    VECTOR_PUSH(smt->arena, occurrences, SMT(IF, SMT(EQUAL, element, value), smt_integer(smt, 1), zero));
  }
  VECTOR_PUSH(smt->arena, variables, index);
  Z3_ast element = smt_operation(smt, type, "at", FORMULAS(sequence, index));
  smt_assert_for_all(smt, variables, element, WEIGHT_LIGHT, smt_operate(smt, OPERATOR_OR, cases));
  VECTOR_LAST(variables) = value;
  Z3_ast count = smt_mention(smt, type, "count", FORMULAS(sequence, value));
  smt_assert_for_all(smt, variables, count, WEIGHT_LIGHT,
                     SMT(EQUAL, count, smt_operate(smt, OPERATOR_ADD, occurrences)));
}

// There is one symbol for the literals of each length.
Z3_ast smt_sequence_literal(Smt *smt, Term *literal) {
  Type *type = literal->type;
  if (literal->operands.count == 0)
    return smt_operation(smt, type, "empty", (Formulas){0});
  Types parameters = {0};
  FOR_EACH (element, literal->operands)
    VECTOR_PUSH(smt->arena, parameters, element->type);
  Z3_func_decl symbol = smt_symbol(smt, NULL, TERM_SEQUENCE, (Types){0}, parameters, type);
  Formulas elements = smt_translate_all(smt, literal->operands);
  if (smt_mark(smt, symbol, 0)) {
    Formulas variables = {0};
    FOR_EACH (parameter, parameters)
      VECTOR_PUSH(smt->arena, variables, smt_fresh_constant(smt, parameter));
    Z3_ast general = smt_apply(smt, symbol, variables);
    smt_assert_for_all(smt, variables, general, WEIGHT_LIGHT, contents(smt, type, general, variables));
    describe_uses(smt, type, general, variables);
  }
  return smt_apply(smt, symbol, elements);
}

Z3_ast smt_string_literal(Smt *smt, Term *literal) {
  Type *integer = type_basic(smt->logic, TYPE_INT);
  Type *type = smt_representation(smt, literal->type);
  if (literal->string.length <= LONGEST_SPELLED_STRING) {
    Terms bytes = {0};
    for (size_t index = 0; index < literal->string.length; index++)
      VECTOR_PUSH(smt->arena, bytes, term_integer(smt->logic, (unsigned char)literal->string.bytes[index]));
    return smt_translate(smt, term_sequence(smt->logic, integer, bytes));
  }
  Z3_ast string = smt_opaque(smt, literal, 0, (Types){0}, (Terms){0}, type);
  Z3_func_decl identity = smt_symbol(smt, NULL, TERM_STRING, (Types){0}, TYPES(type), integer);
  Z3_ast length = smt_operation(smt, type, "len", FORMULAS(string));
  smt_assert(smt, SMT(EQUAL, length, smt_integer(smt, (long)literal->string.length)));
  smt_assert(smt, SMT(EQUAL, smt_apply(smt, identity, FORMULAS(string)), smt_integer(smt, literal->id)));
  return string;
}
