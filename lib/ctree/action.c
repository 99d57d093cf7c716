// The table of section 4 of the language, as terms. Each contract here is frame-preserving for the PCM of the
// address's type: fractions for `ref` and arrays, fractional histories for `mref`, the user's for `cell`.
#include "ctree/action.h"

typedef struct {
  Logic *logic;
  const Ctree *node;
  Terms operands;
  Term *address; // The first operand, where that is an address.
  Term *share;   // Of the first input, where that is a points-to.
  Term *current;
  ActionContract contract;
} Builder;

static Term *operand(const Builder *builder, size_t index) {
  return builder->operands.items[index];
}

static Term *input(const Builder *builder, size_t index, TermKind kind) {
  const Holding *holding = index < builder->node->inputs.count ? builder->node->inputs.items[index] : NULL;
  return holding && holding->assertion && holding->assertion->kind == kind ? holding->assertion : NULL;
}

static void takes(Builder *builder, Term *assertion) {
  VECTOR_PUSH(logic_arena(builder->logic), builder->contract.taken, assertion);
}

static void gives(Builder *builder, Term *assertion) {
  VECTOR_PUSH(logic_arena(builder->logic), builder->contract.given, assertion);
}

static void demands(Builder *builder, Term *condition, const char *words) {
  builder->contract.condition = condition;
  builder->contract.demand = words;
}

static Term *whole(const Builder *builder, Term *address, Term *value) {
  return term_points_to(builder->logic, address, term_fraction(builder->logic, 1, 1), value);
}

static void keeps_cell(Builder *builder) {
  builder->contract.keeps_inputs = true;
  takes(builder, term_points_to(builder->logic, builder->address, builder->share, builder->current));
}

static void replaces(Builder *builder, Term *before, Term *after) {
  takes(builder, whole(builder, builder->address, before));
  gives(builder, whole(builder, builder->address, after));
}

static TypeKind address_kind(const Builder *builder) {
  return builder->address->type->kind;
}

static Term *composable(const Builder *builder, Term *left, Term *right) {
  return term_binary(builder->logic, TERM_COMPOSABLE, left, right);
}

static Term *one(const Builder *builder, Type *type) {
  return term_constant(builder->logic, TERM_ONE, type);
}

static Term *new_variable(const Builder *builder, const char *name, Type *type) {
  return variable_create(builder->logic, name, type, VARIABLE_GHOST)->term;
}

static Term *for_all(const Builder *builder, Term *variable, Term *body) {
  Variable *bound = variable->variable;
  return term_quantify(builder->logic, TERM_FORALL, (Variables){&bound, 1, 0}, body);
}

// `conclusion`, for every `frame` that composes with `value`.
static Term *in_every_frame(const Builder *builder, Term *frame, Term *value, Term *conclusion) {
  return for_all(builder, frame, term_implies(builder->logic, composable(builder, frame, value), conclusion));
}

static Term *evolves(const Builder *builder, Term *before, Term *after) {
  Type *type = builder->address->type;
  Types arguments = {type->arguments.items + 1, type->arguments.count - 1, 0};
  return term_call(builder->logic, type->preorder, arguments, TERMS(before, after));
}

static Term *between(const Builder *builder, Term *index, TermKind upper_bound) {
  Logic *logic = builder->logic;
  return term_and(logic, term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), index),
                  term_binary(logic, upper_bound, index, term_unary(logic, TERM_LENGTH, builder->address)));
}

static bool contract_alloc(Builder *builder) {
  const Variable *result = builder->node->result;
  Term *value = operand(builder, 0);
  if (!result || !type_is_address(result->type) || result->type->kind == TYPE_ARRAY ||
      type_contents(builder->logic, result->type) != value->type)
    return false;
  builder->contract.is_concrete = !result->type->is_ghost_address;
  if (result->type->kind == TYPE_CELL)
    demands(builder, composable(builder, value, one(builder, value->type)),
            "the first value of a cell to be valid");
  gives(builder, whole(builder, result->term, value));
  return true;
}

static bool contract_read(Builder *builder) {
  const Variable *result = builder->node->result;
  if (!result || result->type != builder->current->type)
    return false;
  keeps_cell(builder);
  builder->contract.is_concrete &= !builder->node->is_ghost;
  if (address_kind(builder) == TYPE_CELL)
    builder->contract.fact = term_binary(builder->logic, TERM_INCLUDED, builder->current, result->term);
  else
    builder->contract.value = builder->current;
  return address_kind(builder) != TYPE_ARRAY;
}

// A write of `written` to a `ref` or `mref`, which happens where `happens` holds.
static bool contract_store(Builder *builder, Term *happens, Term *written) {
  if (written->type != builder->current->type)
    return false;
  replaces(builder, builder->current, term_if(builder->logic, happens, written, builder->current));
  builder->contract.is_evolves = address_kind(builder) == TYPE_MREF;
  if (builder->contract.is_evolves)
    demands(builder, term_implies(builder->logic, happens, evolves(builder, builder->current, written)),
            "to respect the preorder");
  return address_kind(builder) == TYPE_REF || address_kind(builder) == TYPE_MREF;
}

static bool contract_write(Builder *builder) {
  Logic *logic = builder->logic;
  Term *written = operand(builder, 1);
  if (address_kind(builder) != TYPE_CELL || written->type != builder->current->type)
    return contract_store(builder, term_boolean(logic, true), written);
  Term *frame = new_variable(builder, "frame", written->type);
  Term *absorbed = term_equal(logic, term_binary(logic, TERM_OP, frame, written), written);
  demands(builder,
          in_every_frame(builder, frame, builder->current,
                         term_and(logic, composable(builder, frame, written), absorbed)),
          "to preserve whatever others may know of the cell");
  replaces(builder, builder->current, written);
  return true;
}

static bool contract_exchange(Builder *builder) {
  builder->contract.value = builder->current;
  return contract_store(builder, term_boolean(builder->logic, true), operand(builder, 1));
}

static bool contract_cas(Builder *builder) {
  if (operand(builder, 1)->type != builder->current->type)
    return false;
  builder->contract.value = term_equal(builder->logic, builder->current, operand(builder, 1));
  return contract_store(builder, builder->contract.value, operand(builder, 2));
}

static bool contract_faa(Builder *builder) {
  if (builder->current->type->kind != TYPE_INT || operand(builder, 1)->type->kind != TYPE_INT)
    return false;
  builder->contract.value = builder->current;
  Term *sum = term_binary(builder->logic, TERM_ADD, builder->current, operand(builder, 1));
  return contract_store(builder, term_boolean(builder->logic, true), sum);
}

static bool contract_free(Builder *builder) {
  takes(builder, whole(builder, builder->address, builder->current));
  if (address_kind(builder) == TYPE_ARRAY)
    takes(builder, term_unary(builder->logic, TERM_ALLOCATED, builder->address));
  if (address_kind(builder) == TYPE_CELL) {
    Term *frame = new_variable(builder, "frame", builder->current->type);
    Term *is_empty = term_equal(builder->logic, frame, one(builder, frame->type));
    demands(builder, in_every_frame(builder, frame, builder->current, is_empty),
            "nobody else to know anything of the freed cell");
  }
  return address_kind(builder) != TYPE_MREF;
}

static bool contract_input_or_output(Builder *builder) {
  builder->contract.is_concrete = true;
  return true;
}

static Term *observes(const Builder *builder, Term *value) {
  return term_binary(builder->logic, TERM_APPLY, operand(builder, 1), value);
}

static bool is_observation(const Builder *builder) {
  Type *boolean = type_basic(builder->logic, TYPE_BOOL);
  return address_kind(builder) == TYPE_MREF &&
         operand(builder, 1)->type ==
             type_apply(builder->logic, TYPE_FUNCTION, TYPES(builder->current->type, boolean));
}

static bool contract_witness(Builder *builder) {
  Logic *logic = builder->logic;
  if (!is_observation(builder))
    return false;
  keeps_cell(builder);
  demands(builder, observes(builder, builder->current), "the witnessed predicate to hold now");
  Term *earlier = new_variable(builder, "earlier", builder->current->type);
  Term *later = new_variable(builder, "later", builder->current->type);
  Term *premise = term_and(logic, observes(builder, earlier), evolves(builder, earlier, later));
  builder->contract.stability = for_all(
      builder, earlier, for_all(builder, later, term_implies(logic, premise, observes(builder, later))));
  gives(builder, term_binary(logic, TERM_OBSERVED, builder->address, operand(builder, 1)));
  return true;
}

static bool contract_recall(Builder *builder) {
  if (!is_observation(builder))
    return false;
  keeps_cell(builder);
  takes(builder, term_binary(builder->logic, TERM_OBSERVED, builder->address, operand(builder, 1)));
  builder->contract.fact = observes(builder, builder->current);
  return true;
}

static bool has_cell_operands(const Builder *builder) {
  return address_kind(builder) == TYPE_CELL && operand(builder, 1)->type == builder->current->type &&
         operand(builder, 2)->type == builder->current->type;
}

static bool contract_cell_modify(Builder *builder) {
  Logic *logic = builder->logic;
  Term *before = operand(builder, 1);
  Term *after = operand(builder, 2);
  if (!has_cell_operands(builder) ||
      operand(builder, 3)->type != type_apply(logic, TYPE_FUNCTION, TYPES(after->type, after->type)))
    return false;
  Term *frame = new_variable(builder, "frame", before->type);
  Term *stored =
      term_binary(logic, TERM_APPLY, operand(builder, 3), term_binary(logic, TERM_OP, before, frame));
  Term *agrees = term_equal(logic, stored, term_binary(logic, TERM_OP, after, frame));
  demands(builder,
          in_every_frame(builder, frame, before, term_and(logic, composable(builder, frame, after), agrees)),
          "to preserve whatever others may know of the cell");
  replaces(builder, before, after);
  return true;
}

static bool contract_cell_update(Builder *builder) {
  if (!has_cell_operands(builder) || !builder->address->type->is_ghost_address)
    return false;
  Term *frame = new_variable(builder, "frame", builder->current->type);
  demands(
      builder,
      in_every_frame(builder, frame, operand(builder, 1), composable(builder, frame, operand(builder, 2))),
      "to preserve whatever others may know of the cell");
  replaces(builder, operand(builder, 1), operand(builder, 2));
  return true;
}

static bool contract_cell_split(Builder *builder) {
  if (!has_cell_operands(builder))
    return false;
  demands(builder, composable(builder, operand(builder, 1), operand(builder, 2)), "the two parts to compose");
  replaces(builder, term_binary(builder->logic, TERM_OP, operand(builder, 1), operand(builder, 2)),
           operand(builder, 1));
  gives(builder, whole(builder, builder->address, operand(builder, 2)));
  return true;
}

static bool contract_cell_join(Builder *builder) {
  if (!has_cell_operands(builder))
    return false;
  replaces(builder, operand(builder, 1),
           term_binary(builder->logic, TERM_OP, operand(builder, 1), operand(builder, 2)));
  takes(builder, whole(builder, builder->address, operand(builder, 2)));
  builder->contract.fact = composable(builder, operand(builder, 1), operand(builder, 2));
  return true;
}

static bool contract_alloc_array(Builder *builder) {
  Logic *logic = builder->logic;
  const Variable *result = builder->node->result;
  Term *length = operand(builder, 0);
  if (!result || length->type->kind != TYPE_INT ||
      result->type != type_apply(logic, TYPE_ARRAY, TYPES(operand(builder, 1)->type)))
    return false;
  builder->contract.is_concrete = true;
  demands(builder, term_binary(logic, TERM_LESS_EQUAL, term_integer(logic, 0), length),
          "the length not to be negative");
  gives(builder, whole(builder, result->term, term_binary(logic, TERM_REPEAT, length, operand(builder, 1))));
  gives(builder, term_unary(logic, TERM_ALLOCATED, result->term));
  builder->contract.fact = term_equal(logic, term_unary(logic, TERM_LENGTH, result->term), length);
  return true;
}

static bool demands_position(Builder *builder, TermKind upper_bound) {
  if (address_kind(builder) != TYPE_ARRAY || operand(builder, 1)->type->kind != TYPE_INT)
    return false;
  demands(builder, between(builder, operand(builder, 1), upper_bound), "the index to be in bounds");
  return true;
}

static bool contract_array_read(Builder *builder) {
  if (!demands_position(builder, TERM_LESS))
    return false;
  keeps_cell(builder);
  builder->contract.is_concrete = !builder->node->is_ghost;
  builder->contract.value = term_binary(builder->logic, TERM_INDEX, builder->current, operand(builder, 1));
  return true;
}

static bool contract_array_write(Builder *builder) {
  if (!demands_position(builder, TERM_LESS) ||
      operand(builder, 2)->type != builder->address->type->arguments.items[0])
    return false;
  replaces(builder, builder->current,
           term_make(builder->logic, TERM_UPDATE,
                     TERMS(builder->current, operand(builder, 1), operand(builder, 2))));
  return true;
}

// The part of an array or of its contents before or from the second operand.
static Term *half(const Builder *builder, Term *sliced, bool is_second) {
  Logic *logic = builder->logic;
  Term *from = is_second ? operand(builder, 1) : term_integer(logic, 0);
  Term *to = is_second ? term_unary(logic, TERM_LENGTH, builder->address) : operand(builder, 1);
  return term_make(logic, TERM_SLICE, TERMS(sliced, from, to));
}

static Term *half_holding(const Builder *builder, bool is_second, Term *contents) {
  return term_points_to(builder->logic, half(builder, builder->address, is_second), builder->share, contents);
}

static bool contract_array_split(Builder *builder) {
  if (!demands_position(builder, TERM_LESS_EQUAL))
    return false;
  takes(builder, term_points_to(builder->logic, builder->address, builder->share, builder->current));
  gives(builder, half_holding(builder, false, half(builder, builder->current, false)));
  gives(builder, half_holding(builder, true, half(builder, builder->current, true)));
  return true;
}

static bool contract_array_join(Builder *builder) {
  Term *second = input(builder, 1, TERM_POINTS_TO);
  if (!second || term_operand(second, 2)->type != builder->current->type ||
      !demands_position(builder, TERM_LESS_EQUAL))
    return false;
  takes(builder, half_holding(builder, false, builder->current));
  takes(builder, half_holding(builder, true, term_operand(second, 2)));
  Term *contents = term_binary(builder->logic, TERM_CONCAT, builder->current, term_operand(second, 2));
  gives(builder, term_points_to(builder->logic, builder->address, builder->share, contents));
  return true;
}

static bool contract_new_invariant(Builder *builder) {
  const Variable *result = builder->node->result;
  if (!result || result->type->kind != TYPE_INAME || operand(builder, 0)->type->kind != TYPE_SLPROP)
    return false;
  takes(builder, operand(builder, 0));
  gives(builder, term_binary(builder->logic, TERM_INVARIANT, result->term, operand(builder, 0)));
  return true;
}

static bool contract_open(Builder *builder) {
  Term *invariant = input(builder, 0, TERM_INVARIANT);
  if (!invariant || term_operand(invariant, 0) != operand(builder, 0))
    return false;
  builder->contract.keeps_inputs = true;
  takes(builder, invariant);
  gives(builder, term_operand(invariant, 1));
  return true;
}

// What it takes is whatever was lent, which only the context knows.
static bool contract_close(Builder *builder) {
  return operand(builder, 0)->type->kind == TYPE_INAME;
}

static bool contract_apply(Builder *builder) {
  Term *wand = input(builder, 0, TERM_WAND);
  if (!wand)
    return false;
  takes(builder, wand);
  takes(builder, term_operand(wand, 0));
  gives(builder, term_operand(wand, 1));
  return true;
}

typedef enum {
  ON_NO_CELL,
  ON_CELL,       // Concrete unless the address is a ghost one.
  ON_CELL_GHOST, // Only rearranges what is known of the cell.
} Subject;

enum {
  ANY_OPERANDS = -1
};

static const struct {
  const char *name;
  bool (*build)(Builder *builder);
  int operands;
  Subject subject;
} ACTIONS[] = {
    [ACTION_ALLOC] = {"alloc", contract_alloc, 1, ON_NO_CELL},
    [ACTION_READ] = {"read", contract_read, 1, ON_CELL},
    [ACTION_WRITE] = {"write", contract_write, 2, ON_CELL},
    [ACTION_EXCHANGE] = {"exchange", contract_exchange, 2, ON_CELL},
    [ACTION_CAS] = {"cas", contract_cas, 3, ON_CELL},
    [ACTION_FAA] = {"faa", contract_faa, 2, ON_CELL},
    [ACTION_FREE] = {"free", contract_free, 1, ON_CELL},
    [ACTION_SAMPLE] = {"sample", contract_input_or_output, 0, ON_NO_CELL},
    [ACTION_PRINT] = {"print", contract_input_or_output, ANY_OPERANDS, ON_NO_CELL},
    [ACTION_WITNESS] = {"witness", contract_witness, 2, ON_CELL_GHOST},
    [ACTION_RECALL] = {"recall", contract_recall, 2, ON_CELL_GHOST},
    [ACTION_CELL_MODIFY] = {"cell_modify", contract_cell_modify, 4, ON_CELL},
    [ACTION_CELL_UPDATE] = {"cell_update", contract_cell_update, 3, ON_CELL_GHOST},
    [ACTION_CELL_SPLIT] = {"cell_split", contract_cell_split, 3, ON_CELL_GHOST},
    [ACTION_CELL_JOIN] = {"cell_join", contract_cell_join, 3, ON_CELL_GHOST},
    [ACTION_ALLOC_ARRAY] = {"alloc_array", contract_alloc_array, 2, ON_NO_CELL},
    [ACTION_ARRAY_READ] = {"array_read", contract_array_read, 2, ON_CELL},
    [ACTION_ARRAY_WRITE] = {"array_write", contract_array_write, 3, ON_CELL},
    [ACTION_ARRAY_SPLIT] = {"array_split", contract_array_split, 2, ON_CELL_GHOST},
    [ACTION_ARRAY_JOIN] = {"array_join", contract_array_join, 2, ON_CELL_GHOST},
    [ACTION_NEW_INVARIANT] = {"new_invariant", contract_new_invariant, 1, ON_NO_CELL},
    [ACTION_OPEN] = {"open_invariant", contract_open, 1, ON_NO_CELL},
    [ACTION_CLOSE] = {"close_invariant", contract_close, 1, ON_NO_CELL},
    [ACTION_APPLY] = {"apply", contract_apply, 0, ON_NO_CELL},
};

const char *action_name(ActionKind action) {
  return ACTIONS[action].name;
}

static bool find_cell(Builder *builder) {
  Term *cell = input(builder, 0, TERM_POINTS_TO);
  if (!cell || term_operand(cell, 0)->type != operand(builder, 0)->type)
    return false;
  builder->address = operand(builder, 0);
  builder->share = term_operand(cell, 1);
  builder->current = term_operand(cell, 2);
  builder->contract.is_concrete =
      ACTIONS[builder->node->action].subject == ON_CELL && !builder->address->type->is_ghost_address;
  return true;
}

ActionContract action_contract(Logic *logic, const Ctree *node, Terms operands) {
  Term *truth = term_boolean(logic, true);
  Builder builder = {.logic = logic,
                     .node = node,
                     .operands = operands,
                     .contract = {.condition = truth, .stability = truth, .fact = truth}};
  int expected = ACTIONS[node->action].operands;
  if ((expected != ANY_OPERANDS && (size_t)expected != operands.count) ||
      (ACTIONS[node->action].subject != ON_NO_CELL && !find_cell(&builder)) ||
      !ACTIONS[node->action].build(&builder))
    return (ActionContract){0};
  builder.contract.is_well_formed = true;
  return builder.contract;
}
