// Chooses triggers for the program's quantifiers. No choice can make a proof wrong.
//
// The candidates are the smallest applications of uninterpreted symbols in which bound variables stand under
// no arithmetic or logic: `s[i]`, `contains(s, x)`, calls. Each one that has all the variables is a trigger;
// failing that, several make one up together. Fields and equalities serve only when nothing else does.
#include "logic/smt_context.h"

enum {
  MOST_VARIABLES = 64,
  MOST_TRIGGERS = 6,
};

typedef uint64_t VariableSet;

typedef struct {
  Z3_ast formula;
  VariableSet variables; // Those of the quantifier at hand.
  bool has_outer;        // Mentions a variable of an enclosing quantifier.
  bool has_inner;        // Mentions a variable of a quantifier within.
  bool is_plain;         // Can be part of a pattern, once its closed parts have names.
  bool is_covered;       // It, or a part with the same variables, is a candidate.
} Node;
typedef VECTOR(const Node *) Nodes;

typedef struct {
  Smt *smt;
  Formulas variables;
  Map nodes;
  Nodes candidates;
  Nodes fallbacks;
  Nodes offsets; // Sums that are arguments of uninterpreted symbols.
  Nodes equations;
} Search;

static Z3_decl_kind kind_of(Z3_context z3, Z3_ast formula) {
  if (Z3_get_ast_kind(z3, formula) != Z3_APP_AST)
    return Z3_OP_INTERNAL;
  return Z3_get_decl_kind(z3, Z3_get_app_decl(z3, Z3_to_app(z3, formula)));
}

static Formulas arguments_of(Smt *smt, Z3_ast formula) {
  Formulas arguments = {0};
  if (Z3_get_ast_kind(smt->z3, formula) == Z3_QUANTIFIER_AST)
    VECTOR_PUSH(smt->arena, arguments, Z3_get_quantifier_body(smt->z3, formula));
  if (Z3_get_ast_kind(smt->z3, formula) != Z3_APP_AST)
    return arguments;
  Z3_app application = Z3_to_app(smt->z3, formula);
  for (unsigned index = 0; index < Z3_get_app_num_args(smt->z3, application); index++)
    VECTOR_PUSH(smt->arena, arguments, Z3_get_app_arg(smt->z3, application, index));
  return arguments;
}

static bool is_closed(const Node *node) {
  return !node->variables && !node->has_outer && !node->has_inner;
}

static void classify_leaf(Search *search, Node *node) {
  FOR_EACH (variable, search->variables)
    if (variable == node->formula)
      node->variables = (VariableSet)1 << variable_index;
  node->has_outer = !node->variables && map_get(&search->smt->bound_formulas, pointer_key(node->formula));
  node->has_inner = Z3_get_ast_kind(search->smt->z3, node->formula) == Z3_VAR_AST;
  node->is_plain = !node->has_inner;
}

static const Node *visit(Search *search, Z3_ast formula);

static void classify_application(Search *search, Node *node, Formulas arguments) {
  Smt *smt = search->smt;
  Z3_decl_kind kind = kind_of(smt->z3, node->formula);
  bool is_uninterpreted = kind == Z3_OP_UNINTERPRETED;
  node->is_plain = is_uninterpreted || kind == Z3_OP_DT_ACCESSOR || kind == Z3_OP_DT_CONSTRUCTOR;
  FOR_EACH (argument, arguments) {
    const Node *child = visit(search, argument);
    node->variables |= child->variables;
    node->has_outer |= child->has_outer;
    node->has_inner |= child->has_inner;
    node->is_plain &= child->is_plain || is_closed(child);
    Z3_decl_kind child_kind = kind_of(smt->z3, argument);
    if (is_uninterpreted && child->variables && !child->has_inner &&
        (child_kind == Z3_OP_ADD || child_kind == Z3_OP_SUB))
      VECTOR_PUSH(smt->arena, search->offsets, child);
  }
  FOR_EACH (argument, arguments) {
    const Node *child = visit(search, argument);
    node->is_covered |= child->is_covered && child->variables == node->variables;
  }
  if (kind == Z3_OP_EQ && node->variables && !node->has_inner)
    VECTOR_PUSH(smt->arena, search->equations, node);
  if (!node->is_plain || !node->variables || node->is_covered)
    return;
  Z3_func_decl symbol = Z3_get_app_decl(smt->z3, Z3_to_app(smt->z3, node->formula));
  node->is_covered = is_uninterpreted && !map_get(&smt->equalities, pointer_key(symbol));
  if (node->is_covered)
    VECTOR_PUSH(smt->arena, search->candidates, node);
  else
    VECTOR_PUSH(smt->arena, search->fallbacks, node);
}

static const Node *visit(Search *search, Z3_ast formula) {
  Node *node = map_get(&search->nodes, pointer_key(formula));
  if (node)
    return node;
  node = ARENA_NEW(search->smt->arena, Node);
  node->formula = formula;
  Formulas arguments = arguments_of(search->smt, formula);
  if (arguments.count == 0)
    classify_leaf(search, node);
  else
    classify_application(search, node, arguments);
  map_put(search->smt->arena, &search->nodes, pointer_key(formula), node);
  return node;
}

// Z3 simplifies formulas but not patterns, so a compound closed part goes by a name.
static Z3_ast pattern_for(Search *search, Z3_ast formula) {
  Smt *smt = search->smt;
  Formulas arguments = arguments_of(smt, formula);
  if (smt->has_failed || arguments.count == 0)
    return formula;
  if (is_closed(visit(search, formula))) {
    Z3_ast name = map_get(&smt->names, pointer_key(formula));
    if (!name) {
      name = smt_checked(smt, Z3_mk_const(smt->z3, smt_fresh_name(smt), Z3_get_sort(smt->z3, formula)));
      map_put(smt->arena, &smt->names, pointer_key(formula), name);
    }
    smt_assert(smt, SMT(EQUAL, name, formula));
    return name;
  }
  FOR_EACH (argument, arguments)
    arguments.items[argument_index] = pattern_for(search, argument);
  return smt_apply(smt, Z3_get_app_decl(smt->z3, Z3_to_app(smt->z3, formula)), arguments);
}

// A trigger that starts from one candidate, and takes what it still needs from the later ones.
static Formulas complete_trigger(Search *search, Nodes candidates, size_t first, VariableSet all) {
  Nodes chosen = {0};
  VariableSet covered = 0;
  for (size_t index = first; index < candidates.count; index++)
    if (candidates.items[index]->variables & ~covered) {
      covered |= candidates.items[index]->variables;
      VECTOR_PUSH(search->smt->arena, chosen, candidates.items[index]);
    }
  Formulas trigger = {0};
  if (covered == all)
    FOR_EACH (node, chosen)
      VECTOR_PUSH(search->smt->arena, trigger, pattern_for(search, node->formula));
  return trigger;
}

static Triggers triggers_from(Search *search, Nodes candidates) {
  VariableSet all = ~(VariableSet)0 >> (MOST_VARIABLES - search->variables.count);
  bool has_single = false;
  FOR_EACH (candidate, candidates)
    has_single |= candidate->variables == all;
  Triggers triggers = {0};
  FOR_EACH (candidate, candidates) {
    if (triggers.count == MOST_TRIGGERS || (has_single && candidate->variables != all))
      continue;
    Formulas trigger = complete_trigger(search, candidates, candidate_index, all);
    if (trigger.count > 0)
      VECTOR_PUSH(search->smt->arena, triggers, trigger);
  }
  return triggers;
}

static bool is_searchable(const Smt *smt, const Universal *universal) {
  return !smt->has_failed && universal->variables.count > 0 && universal->variables.count <= MOST_VARIABLES;
}

void smt_choose_triggers(Smt *smt, Universal *universal, Formulas hints) {
  if (!is_searchable(smt, universal))
    return;
  Search search = {.smt = smt, .variables = universal->variables};
  // Z3 drops a variable that the body lacks, and with it every pattern that has the variable.
  VariableSet used = visit(&search, universal->body)->variables;
  Formulas variables = {0};
  FOR_EACH (variable, universal->variables)
    if (used >> variable_index & 1)
      VECTOR_PUSH(smt->arena, variables, variable);
  if (variables.count < universal->variables.count) {
    universal->variables = variables;
    smt_choose_triggers(smt, universal, (Formulas){0});
    return;
  }
  FOR_EACH (hint, hints)
    visit(&search, hint);
  universal->triggers = triggers_from(&search, search.candidates);
  if (universal->triggers.count > 0)
    return;
  FOR_EACH (fallback, search.fallbacks)
    VECTOR_PUSH(smt->arena, search.candidates, fallback);
  universal->triggers = triggers_from(&search, search.candidates);
}

// 1 or -1 if `sum` is `variable` or its negation plus something without bound variables of this quantifier,
// and otherwise 0.
static int sign_in(Search *search, Z3_ast sum, Z3_ast variable) {
  if (sum == variable)
    return 1;
  Z3_decl_kind kind = kind_of(search->smt->z3, sum);
  if (kind != Z3_OP_ADD && kind != Z3_OP_SUB)
    return 0;
  int sign = 0;
  size_t occurrences = 0;
  Formulas arguments = arguments_of(search->smt, sum);
  FOR_EACH (argument, arguments)
    if (visit(search, argument)->variables && occurrences++ == 0)
      sign = sign_in(search, argument, variable) * (kind == Z3_OP_SUB && argument_index > 0 ? -1 : 1);
  return occurrences == 1 ? sign : 0;
}

static Z3_ast substitute(Smt *smt, Z3_ast formula, Formulas from, Formulas to) {
  if (smt->has_failed)
    return NULL;
  return smt_checked(smt, Z3_substitute(smt->z3, formula, (unsigned)from.count, from.items, to.items));
}

// As `variable` ranges over all numbers so does `sum`, which can therefore take its place.
static Z3_ast shift(Smt *smt, Z3_ast body, Z3_ast variable, Z3_ast sum, int sign) {
  Z3_ast zero = smt_checked(smt, Z3_mk_int(smt->z3, 0, Z3_get_sort(smt->z3, variable)));
  Z3_ast offset = substitute(smt, sum, FORMULAS(variable), FORMULAS(zero));
  Z3_ast former = sign > 0 ? SMT(SUBTRACT, variable, offset) : SMT(SUBTRACT, offset, variable);
  return substitute(smt, body, FORMULAS(sum, variable), FORMULAS(variable, former));
}

bool smt_shift_variables(Smt *smt, Universal *universal) {
  bool has_shifted = false;
  FOR_EACH (variable, universal->variables) {
    if (!is_searchable(smt, universal))
      return false;
    Search search = {.smt = smt, .variables = universal->variables};
    visit(&search, universal->body);
    FOR_EACH (offset, search.offsets) {
      int sign = sign_in(&search, offset->formula, variable);
      if (sign == 0)
        continue;
      universal->body = shift(smt, universal->body, variable, offset->formula, sign);
      universal->triggers = (Triggers){0};
      has_shifted = true;
      break;
    }
  }
  return has_shifted;
}

static Z3_ast select_field(Smt *smt, Z3_ast construction, size_t field, Z3_ast value) {
  Z3_sort sort = Z3_get_sort(smt->z3, construction);
  Z3_func_decl constructor = Z3_get_app_decl(smt->z3, Z3_to_app(smt->z3, construction));
  for (unsigned index = 0; index < Z3_get_datatype_sort_num_constructors(smt->z3, sort); index++)
    if (Z3_get_datatype_sort_constructor(smt->z3, sort, index) == constructor)
      return smt_apply(smt, Z3_get_datatype_sort_constructor_accessor(smt->z3, sort, index, (unsigned)field),
                       FORMULAS(value));
  return smt_checked(smt, NULL);
}

// What the argument at `position` of `formula` should be, for `formula` to be `value`. NULL if there is no
// telling.
static Z3_ast invert(Smt *smt, Z3_ast formula, size_t position, Z3_ast value) {
  Z3_decl_kind kind = kind_of(smt->z3, formula);
  Formulas arguments = arguments_of(smt, formula);
  if (kind == Z3_OP_DT_CONSTRUCTOR)
    return select_field(smt, formula, position, value);
  if (kind == Z3_OP_ITE)
    return position > 0 ? value : NULL;
  if (arguments.count != 2 || (kind != Z3_OP_ADD && kind != Z3_OP_SUB && kind != Z3_OP_MUL))
    return NULL;
  Z3_ast other = arguments.items[1 - position];
  if (kind == Z3_OP_MUL)
    return SMT(DIVIDE, value, other);
  if (kind == Z3_OP_ADD)
    return SMT(SUBTRACT, value, other);
  return position == 0 ? SMT(ADD, value, other) : SMT(SUBTRACT, other, value);
}

// A guess at the variable at `index` that makes `formula` equal to `value`, or NULL. It follows one path
// only.
static Z3_ast solve(Search *search, size_t index, Z3_ast formula, Z3_ast value) {
  if (!value || formula == search->variables.items[index])
    return value && !(visit(search, value)->variables >> index & 1) ? value : NULL;
  Formulas arguments = arguments_of(search->smt, formula);
  for (size_t position = arguments.count; position-- > 0;)
    if (visit(search, arguments.items[position])->variables >> index & 1)
      return solve(search, index, arguments.items[position], invert(search->smt, formula, position, value));
  return NULL;
}

static Z3_ast solution_for(Smt *smt, const Universal *universal, size_t index) {
  Search search = {.smt = smt, .variables = universal->variables};
  visit(&search, universal->body);
  FOR_EACH (equation, search.equations) {
    Formulas sides = arguments_of(smt, equation->formula);
    for (size_t side = 0; side < 2; side++) {
      Z3_ast solution = solve(&search, index, sides.items[side], sides.items[1 - side]);
      if (solution)
        return solution;
    }
  }
  return NULL;
}

bool smt_solve_variables(Smt *smt, Universal *universal) {
  bool has_solved = false;
  FOR_EACH (variable, universal->variables) {
    Z3_ast solution = is_searchable(smt, universal) ? solution_for(smt, universal, variable_index) : NULL;
    if (!solution)
      continue;
    universal->body = substitute(smt, universal->body, FORMULAS(variable), FORMULAS(solution));
    universal->triggers = (Triggers){0};
    has_solved = true;
  }
  return has_solved;
}
