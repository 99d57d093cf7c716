// First-order matching that can also run constructors, sums and concatenations backwards.
#include "prover/unify.h"

enum {
  DEEPEST_UNIFICATION = 64,
  DEEPEST_DEFAULT = 3,
  LARGEST_CHOICE = 400,
};

typedef struct {
  Prover *prover;
  Logic *logic;
  Solution **solution;
  bool is_bold;
  unsigned depth;
} Unifier;

Term *new_unknown(Prover *prover, const char *name, Type *type) {
  return variable_create(prover->logic, name, type, VARIABLE_UNKNOWN)->term;
}

bool is_unknown(Term *term) {
  return term->kind == TERM_VARIABLE && term->has_unknowns;
}

static void collect_solved(Prover *prover, Solution *solution, Term *term, Map *seen, Substitution *solved) {
  if (!term->has_unknowns || map_get(seen, term->id))
    return;
  map_put(prover->arena, seen, term->id, term);
  Term *value = is_unknown(term) ? trie_get(solution, term->variable->id) : NULL;
  if (value)
    substitution_add(prover->logic, solved, term->variable, apply_solution(prover, solution, value));
  FOR_EACH (operand, term->operands)
    collect_solved(prover, solution, operand, seen, solved);
}

Term *apply_solution(Prover *prover, Solution *solution, Term *term) {
  if (!term->has_unknowns || !solution)
    return term;
  if (is_unknown(term)) {
    Term *value = trie_get(solution, term->variable->id);
    return value ? apply_solution(prover, solution, value) : term;
  }
  Map seen = {0};
  Substitution solved = {0};
  collect_solved(prover, solution, term, &seen, &solved);
  return solved.values.count > 0 ? term_substitute(prover->logic, term, &solved) : term;
}

bool have_same_head(Term *left, Term *right) {
  if (left->kind != right->kind || left->type != right->type || left->operands.count != right->operands.count)
    return false;
  FOR_EACH (operand, left->operands)
    if (operand->type != term_operand(right, operand_index)->type)
      return false;
  switch (left->kind) {
  case TERM_CONSTRUCT:
  case TERM_IS:
  case TERM_FIELD:
    return left->constructor == right->constructor && left->index == right->index;
  case TERM_CALL:
    return left->function == right->function;
  case TERM_STATE:
    return left->state == right->state;
  case TERM_EXISTS:
  case TERM_FORALL:
    return left->bound_type == right->bound_type;
  default:
    return left->operands.count > 0 || left == right;
  }
}

static bool is_rigid(Term *term) {
  return term->kind == TERM_CONSTRUCT || term->kind >= TERM_PURE ||
         (term->type->kind == TYPE_SLPROP &&
          (term->kind == TERM_CALL || term->kind == TERM_EXISTS || term->kind == TERM_FORALL));
}

static bool is_settled(Term *term) {
  return !term->has_unknowns && term->loose_bound == 0;
}

Term *agreement(Prover *prover, Term *left, Term *right, unsigned *evidence) {
  Logic *logic = prover->logic;
  if (is_settled(left) && is_settled(right)) {
    ++*evidence;
    return term_congruence(logic, left, right, NULL);
  }
  if (!have_same_head(left, right))
    return term_boolean(logic, !is_rigid(left) || !is_rigid(right));
  bool is_injective = (is_rigid(left) && left->kind != TERM_STAR && left->kind != TERM_PURE) ||
                      left->kind == TERM_LAMBDA || left->type->kind == TYPE_SLPROP;
  Term *agrees = truth(prover);
  if (is_injective && left->kind != TERM_STAR)
    FOR_EACH (operand, left->operands)
      agrees =
          term_and(logic, agrees, agreement(prover, operand, term_operand(right, operand_index), evidence));
  return agrees;
}

static bool match(Unifier unifier, Term *pattern, Term *term);

static bool assign(Unifier unifier, Term *unknown, Term *value) {
  if (value->loose_bound > 0 || (value->has_unknowns && term_mentions(value, unknown->variable)))
    return false;
  *unifier.solution = trie_put(unifier.prover->arena, *unifier.solution, unknown->variable->id, value);
  return true;
}

static bool match_operands(Unifier unifier, Term *pattern, Term *term) {
  bool grew = false;
  FOR_EACH (operand, pattern->operands)
    grew |= match(unifier, operand, term_operand(term, operand_index));
  return grew;
}

// Pairs each conjunct with one that agrees with it evidently if there is one, and otherwise possibly.
static bool match_conjuncts(Unifier unifier, Term *pattern, Term *term) {
  size_t count = pattern->operands.count;
  bool *is_paired = ARENA_ARRAY(unifier.prover->arena, bool, 2 * count);
  bool grew = false;
  for (int wants_evident = 1; wants_evident >= 0; wants_evident--)
    FOR_EACH (conjunct, pattern->operands)
      for (size_t other = 0; other < count && !is_paired[conjunct_index]; other++) {
        unsigned evidence = 0;
        Term *agrees = agreement(unifier.prover, conjunct, term_operand(term, other), &evidence);
        if (is_paired[count + other] ||
            (wants_evident ? !term_is_true(agrees) || evidence == 0 : term_is_false(agrees)))
          continue;
        is_paired[conjunct_index] = true;
        is_paired[count + other] = true;
        grew |= match(unifier, conjunct, term_operand(term, other));
      }
  return grew;
}

static bool match_arithmetic(Unifier unifier, Term *pattern, Term *term) {
  Logic *logic = unifier.logic;
  Term *left = term_operand(pattern, 0);
  Term *right = term_operand(pattern, 1);
  if (left->has_unknowns == right->has_unknowns)
    return left == right && pattern->kind == TERM_ADD &&
           match(unifier, left,
                 term_binary(logic, TERM_DIVIDE, term,
                             term->type->kind == TYPE_INT ? term_integer(logic, 2)
                                                          : term_fraction(logic, 2, 1)));
  Term *open = left->has_unknowns ? left : right;
  Term *known = left->has_unknowns ? right : left;
  switch (pattern->kind) {
  case TERM_ADD:
    return match(unifier, open, term_binary(logic, TERM_SUBTRACT, term, known));
  case TERM_SUBTRACT:
    return match(unifier, open,
                 term_binary(logic, open == left ? TERM_ADD : TERM_SUBTRACT, open == left ? term : known,
                             open == left ? known : term));
  case TERM_MULTIPLY:
    return unifier.is_bold && match(unifier, open, term_binary(logic, TERM_DIVIDE, term, known));
  default:
    return unifier.is_bold && open == left &&
           match(unifier, open, term_binary(logic, TERM_MULTIPLY, term, known));
  }
}

static Term *known_length(Unifier unifier, Term *sequence) {
  Term *length = term_unary(unifier.logic, TERM_LENGTH, sequence);
  return length->has_unknowns ? NULL : length;
}

static bool match_concatenation(Unifier unifier, Term *pattern, Term *term) {
  Logic *logic = unifier.logic;
  if (pattern->type->kind != TYPE_SEQ)
    return false;
  Term *length = term_unary(logic, TERM_LENGTH, term);
  Term *middle = known_length(unifier, term_operand(pattern, 0));
  Term *last_length = known_length(unifier, term_operand(pattern, 1));
  if (!middle && !last_length)
    return false;
  if (!middle)
    middle = term_binary(logic, TERM_SUBTRACT, length, last_length);
  bool grew = match(unifier, term_operand(pattern, 0),
                    term_make(logic, TERM_SLICE, TERMS(term, term_integer(logic, 0), middle)));
  return match(unifier, term_operand(pattern, 1),
               term_make(logic, TERM_SLICE, TERMS(term, middle, length))) ||
         grew;
}

// Finds an arm of the pattern that is built like the term, and matches those two.
static bool match_arms(Unifier unifier, Term *pattern, Term *term) {
  if (pattern->kind == TERM_IF)
    return match_arms(unifier, term_operand(pattern, 1), term) ||
           match_arms(unifier, term_operand(pattern, 2), term);
  if (pattern->kind == TERM_DUAL && term->kind == TERM_DUAL)
    return match_arms(unifier, term_operand(pattern, 0), term_operand(term, 0));
  unifier.is_bold = true;
  return (pattern->kind == TERM_STATE || pattern->kind == TERM_CONSTRUCT) && have_same_head(pattern, term) &&
         match_operands(unifier, pattern, term);
}

// Matches each arm of the term apart. An unknown that both give a value gets a conditional.
static bool match_either_arm(Unifier unifier, Term *pattern, Term *term) {
  Prover *prover = unifier.prover;
  Solution *before = *unifier.solution;
  match(unifier, pattern, term_operand(term, 1));
  Solution *then = *unifier.solution;
  *unifier.solution = before;
  match(unifier, pattern, term_operand(term, 2));
  Solution *otherwise = *unifier.solution;
  TrieEntries entries = trie_difference(prover->arena, then, before);
  FOR_EACH (entry, entries) {
    Term *value = apply_solution(prover, then, entry.value);
    Term *other = trie_get(otherwise, entry.key);
    if (other)
      value = term_if(unifier.logic, term_operand(term, 0), value, apply_solution(prover, otherwise, other));
    *unifier.solution = trie_put(prover->arena, *unifier.solution, entry.key, value);
  }
  return *unifier.solution != before;
}

// Whether the term is the very same choice at some values of the unknowns.
static bool match_same_choice(Unifier unifier, Term *pattern, Term *term) {
  Solution *before = *unifier.solution;
  unifier.is_bold = true;
  if (term->kind == TERM_IF && match_operands(unifier, pattern, term) &&
      apply_solution(unifier.prover, *unifier.solution, pattern) == term)
    return true;
  *unifier.solution = before;
  return false;
}

// A protocol that starts with a branch is such a pattern when its arguments are unknown.
static bool match_unknown_choice(Unifier unifier, Term *pattern, Term *term) {
  bool is_small = pattern->size <= LARGEST_CHOICE && term->size <= LARGEST_CHOICE;
  if (is_small && (match_same_choice(unifier, pattern, term) ||
                   (term->kind == TERM_IF ? match_either_arm : match_arms)(unifier, pattern, term)))
    return true;
  Term *then = term_operand(pattern, 1);
  return !then->has_unknowns && unifier.is_bold &&
         match(unifier, term_operand(pattern, 0), term_equal(unifier.logic, term, then));
}

static bool match_conditional(Unifier unifier, Term *pattern, Term *term) {
  if (term_operand(pattern, 0)->has_unknowns)
    return match_unknown_choice(unifier, pattern, term);
  bool grew = false;
  for (size_t arm = 1; arm <= 2 && unifier.is_bold; arm++)
    grew |= match(unifier, term_operand(pattern, arm), term);
  return grew;
}

static Term *constructed_of_unknowns(Unifier unifier, Type *type, Constructor *constructor) {
  Terms fields = {0};
  FOR_EACH (field, constructor->fields)
    VECTOR_PUSH(unifier.prover->arena, fields,
                new_unknown(unifier.prover, field.name,
                            type_of_field(unifier.logic, type, constructor, field_index)));
  return term_construct(unifier.logic, type, constructor, fields);
}

static bool match_parts(Unifier unifier, Term *pattern, Term *term) {
  Logic *logic = unifier.logic;
  bool grew = false;
  FOR_EACH (part, pattern->operands)
    grew |= match(unifier, part,
                  pattern->kind == TERM_CONSTRUCT
                      ? term_field(logic, pattern->constructor, part_index, term)
                      : term_binary(logic, TERM_INDEX, term, term_integer(logic, (long)part_index)));
  return grew;
}

// Solves `pattern == term` by undoing the pattern's outermost operation.
static bool invert(Unifier unifier, Term *pattern, Term *term) {
  switch (pattern->kind) {
  case TERM_CONSTRUCT:
  case TERM_SEQUENCE:
    return term->kind != TERM_CONSTRUCT && match_parts(unifier, pattern, term);
  case TERM_ADD:
  case TERM_SUBTRACT:
  case TERM_MULTIPLY:
  case TERM_DIVIDE:
    return match_arithmetic(unifier, pattern, term);
  case TERM_NOT:
  case TERM_DUAL:
    return match(unifier, term_operand(pattern, 0), term_unary(unifier.logic, pattern->kind, term));
  case TERM_CONCAT:
    return match_concatenation(unifier, pattern, term);
  case TERM_IF:
    return match_conditional(unifier, pattern, term);
  case TERM_FIELD: {
    Term *record = term_operand(pattern, 0);
    return unifier.is_bold && is_unknown(record) &&
           assign(unifier, record, constructed_of_unknowns(unifier, record->type, pattern->constructor)) &&
           match(unifier, pattern, term);
  }
  case TERM_CALL: {
    Term *body = pattern->function->is_recursive ? NULL : visible_body(unifier.prover, pattern);
    return body && pattern->type->kind != TYPE_SLPROP && match(unifier, body, term);
  }
  default:
    return false;
  }
}

// Matching the operands of `?a + b` with those of `c + d` is a guess, unless `b` is `d`.
static bool known_operands_agree(Term *pattern, Term *term) {
  bool has_known = false;
  FOR_EACH (operand, pattern->operands) {
    if (!operand->has_unknowns && operand != term_operand(term, operand_index))
      return false;
    has_known |= !operand->has_unknowns;
  }
  return has_known;
}

static bool matches_by_operands(Term *pattern, Term *term) {
  return is_rigid(pattern) || pattern->type->kind == TYPE_SLPROP || term->loose_bound > 0 ||
         pattern->kind == TERM_LAMBDA || pattern->kind == TERM_STATE || pattern->kind == TERM_SEQUENCE ||
         (pattern->kind != TERM_CALL && known_operands_agree(pattern, term));
}

static bool match(Unifier unifier, Term *pattern, Term *term) {
  if (!pattern->has_unknowns || pattern->type != term->type || unifier.depth++ > DEEPEST_UNIFICATION)
    return false;
  pattern = apply_solution(unifier.prover, *unifier.solution, pattern);
  term = apply_solution(unifier.prover, *unifier.solution, term);
  if (!pattern->has_unknowns)
    return false;
  if (is_unknown(pattern))
    return assign(unifier, pattern, term);
  bool is_same = have_same_head(pattern, term);
  if (is_same && pattern->kind == TERM_STAR)
    return match_conjuncts(unifier, pattern, term);
  if (is_same && matches_by_operands(pattern, term))
    return match_operands(unifier, pattern, term);
  // Equal results need not come from equal arguments.
  if (is_same && pattern->kind == TERM_CALL)
    return unifier.is_bold && match_operands(unifier, pattern, term);
  if (term->kind == TERM_IF && pattern->type->kind == TYPE_SLPROP && pattern->kind != TERM_IF)
    return match(unifier, pattern, term_operand(term, 1)) || match(unifier, pattern, term_operand(term, 2));
  if (is_settled(term) && pattern->loose_bound == 0 && invert(unifier, pattern, term))
    return true;
  return is_same && unifier.is_bold && match_operands(unifier, pattern, term);
}

bool unify(Prover *prover, Solution **solution, Term *pattern, Term *term, bool is_bold) {
  return match((Unifier){prover, prover->logic, solution, is_bold, 0}, pattern, term);
}

static bool satisfy_constructor(Unifier unifier, Term *test, bool is_wanted) {
  Term *subject = term_operand(test, 0);
  Datatype *datatype = test->constructor->datatype;
  if (!is_unknown(subject) || (!is_wanted && datatype->constructors.count > 2 && !unifier.is_bold))
    return false;
  Constructor *other =
      datatype->constructors.items[(test->constructor->index + 1) % datatype->constructors.count];
  return assign(unifier, subject,
                constructed_of_unknowns(unifier, subject->type, is_wanted ? test->constructor : other));
}

// Picks the value at the edge of `low + gap <= high`.
static bool satisfy_bound(Unifier unifier, Term *low, Term *high, bool is_strict) {
  if (!unifier.is_bold || low->has_unknowns == high->has_unknowns ||
      (is_strict && low->type->kind != TYPE_INT))
    return false;
  Logic *logic = unifier.logic;
  Term *known = low->has_unknowns ? high : low;
  if (is_strict)
    known = term_binary(logic, TERM_ADD, known, term_integer(logic, low->has_unknowns ? -1 : 1));
  return match(unifier, low->has_unknowns ? low : high, known);
}

bool satisfy(Prover *prover, Solution **solution, Term *fact, bool is_bold) {
  Unifier unifier = {prover, prover->logic, solution, is_bold, 0};
  bool is_wanted = fact->kind != TERM_NOT;
  Term *atom = is_wanted ? fact : term_operand(fact, 0);
  if (is_unknown(atom))
    return assign(unifier, atom, term_boolean(prover->logic, is_wanted));
  if (atom->kind == TERM_IS)
    return satisfy_constructor(unifier, atom, is_wanted);
  if (atom->kind == TERM_LESS || atom->kind == TERM_LESS_EQUAL)
    return satisfy_bound(unifier, term_operand(atom, !is_wanted), term_operand(atom, is_wanted),
                         (atom->kind == TERM_LESS) == is_wanted);
  if (atom->kind != TERM_EQUAL || !is_wanted)
    return false;
  Term *left = term_operand(atom, 0);
  Term *right = term_operand(atom, 1);
  if (is_unknown(right) && !is_unknown(left))
    return match(unifier, right, left) || match(unifier, left, right);
  return match(unifier, left, right) || match(unifier, right, left);
}

static Term *default_within(Prover *prover, Type *type, unsigned depth) {
  Logic *logic = prover->logic;
  switch (type->kind) {
  case TYPE_BOOL:
    return term_boolean(logic, false);
  case TYPE_INT:
    return term_integer(logic, 0);
  case TYPE_PERM:
    return whole_share(prover);
  case TYPE_STRING:
    return term_string(logic, "", 0);
  case TYPE_SLPROP:
    return term_emp(logic);
  case TYPE_SEQ:
    return term_sequence(logic, type->arguments.items[0], (Terms){0});
  case TYPE_SET:
  case TYPE_MAP:
    return term_constant(logic, TERM_EMPTY, type);
  case TYPE_REF:
    return term_constant(logic, TERM_NULL, type);
  default:
    break;
  }
  if (type->kind != TYPE_DATA || depth == 0)
    return term_constant(logic, TERM_ARBITRARY, type);
  Constructor *simplest = type->datatype->constructors.items[0];
  FOR_EACH (constructor, type->datatype->constructors)
    if (constructor->fields.count < simplest->fields.count)
      simplest = constructor;
  Terms fields = {0};
  for (size_t index = 0; index < simplest->fields.count; index++)
    VECTOR_PUSH(prover->arena, fields,
                default_within(prover, type_of_field(logic, type, simplest, index), depth - 1));
  return term_construct(logic, type, simplest, fields);
}

Term *default_value(Prover *prover, Type *type) {
  return default_within(prover, type, DEEPEST_DEFAULT);
}
