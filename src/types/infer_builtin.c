// The types of the built-in functions and actions.
#include "types/inference.h"

// The type of a parameter or result. Most rules are about one subject, from which an overload gives the key
// and the element.
typedef enum {
  SLOT_NONE,
  SLOT_SUBJECT,
  SLOT_KEY,
  SLOT_ELEMENT,
  SLOT_KEY_SET,
  SLOT_TEST,   // (element) -> bool
  SLOT_CHANGE, // (element) -> element
  SLOT_UNIT,
  SLOT_BOOL,
  SLOT_INT,
  SLOT_PERM,
  SLOT_INAME,
  SLOT_SLPROP,
} Slot;

enum {
  MAXIMUM_SLOTS = 4
};

struct BuiltinRule {
  Overload overload;
  Slot result;
  Slot parameters[MAXIMUM_SLOTS];
};

#define RULE(name, overload, result, ...)                                                                    \
  [BUILTIN_##name] = {OVERLOAD_##overload, SLOT_##result, {__VA_ARGS__}}

static const BuiltinRule rules[] = {
    RULE(LEN, MEASURED, INT, SLOT_SUBJECT),
    RULE(UPDATE, UPDATED, SUBJECT, SLOT_SUBJECT, SLOT_KEY, SLOT_ELEMENT),
    RULE(IS_PREFIX, SEQ, BOOL, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(REPEAT, SEQ, SUBJECT, SLOT_INT, SLOT_ELEMENT),
    RULE(COUNT, SEQ, INT, SLOT_SUBJECT, SLOT_ELEMENT),
    RULE(EMPTY_SET, SET, SUBJECT, SLOT_NONE),
    RULE(EMPTY_MAP, MAP, SUBJECT, SLOT_NONE),
    RULE(CONTAINS, SEARCHED, BOOL, SLOT_SUBJECT, SLOT_KEY),
    RULE(INSERT, SET, SUBJECT, SLOT_SUBJECT, SLOT_KEY),
    RULE(REMOVE, KEYED, SUBJECT, SLOT_SUBJECT, SLOT_KEY),
    RULE(UNION, SET, SUBJECT, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(INTERSECTION, SET, SUBJECT, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(DIFFERENCE, SET, SUBJECT, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(IS_SUBSET, SET, BOOL, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(KEYS, MAP, KEY_SET, SLOT_SUBJECT),
    RULE(TO_PERM, NONE, PERM, SLOT_INT),
    RULE(ONE, NONE, SUBJECT, SLOT_NONE),
    RULE(COMPOSABLE, NONE, BOOL, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(OP, NONE, SUBJECT, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(INCLUDED, NONE, BOOL, SLOT_SUBJECT, SLOT_SUBJECT),
    RULE(DONE, PROT, BOOL, SLOT_SUBJECT),
    RULE(SENDING, PROT, BOOL, SLOT_SUBJECT),
    RULE(RECEIVING, PROT, BOOL, SLOT_SUBJECT),
    RULE(ACCEPTS, PROT, BOOL, SLOT_SUBJECT, SLOT_ELEMENT),
    RULE(STEP, PROT, SUBJECT, SLOT_SUBJECT, SLOT_ELEMENT),
    RULE(DUAL, PROT, SUBJECT, SLOT_SUBJECT),
    RULE(PAYLOAD, PROT, SLPROP, SLOT_SUBJECT, SLOT_ELEMENT),
    RULE(INV, NONE, SLPROP, SLOT_INAME, SLOT_SLPROP),
    RULE(OBSERVED, MONOTONIC, SLPROP, SLOT_SUBJECT, SLOT_TEST),
    RULE(ALLOCATED, ARRAY, SLPROP, SLOT_SUBJECT),
    RULE(OLD, NONE, SUBJECT, SLOT_SUBJECT),
    RULE(ALLOC, REF, SUBJECT, SLOT_ELEMENT),
    RULE(ALLOC_MONO, MONOTONIC, SUBJECT, SLOT_ELEMENT),
    RULE(ALLOC_CELL, CONCRETE_CELL, SUBJECT, SLOT_ELEMENT),
    RULE(ALLOC_ARRAY, ARRAY, SUBJECT, SLOT_INT, SLOT_ELEMENT),
    RULE(GHOST_ALLOC, GHOST_REF, SUBJECT, SLOT_ELEMENT),
    RULE(GHOST_ALLOC_MONO, MONOTONIC, SUBJECT, SLOT_ELEMENT),
    RULE(GHOST_ALLOC_CELL, GHOST_CELL, SUBJECT, SLOT_ELEMENT),
    RULE(EXCHANGE, EXCHANGED, ELEMENT, SLOT_SUBJECT, SLOT_ELEMENT),
    RULE(CAS, EXCHANGED, BOOL, SLOT_SUBJECT, SLOT_ELEMENT, SLOT_ELEMENT),
    RULE(FAA, EXCHANGED, INT, SLOT_SUBJECT, SLOT_INT),
    RULE(FREE, FREED, UNIT, SLOT_SUBJECT),
    RULE(GHOST_READ, READ, ELEMENT, SLOT_SUBJECT),
    RULE(SAMPLE, NONE, BOOL, SLOT_NONE),
    RULE(PRINT, NONE, UNIT, SLOT_NONE),
    RULE(WITNESS, MONOTONIC, UNIT, SLOT_SUBJECT, SLOT_TEST),
    RULE(RECALL, MONOTONIC, UNIT, SLOT_SUBJECT, SLOT_TEST),
    RULE(CELL_MODIFY, CELL, UNIT, SLOT_SUBJECT, SLOT_ELEMENT, SLOT_ELEMENT, SLOT_CHANGE),
    RULE(CELL_UPDATE, GHOST_CELL, UNIT, SLOT_SUBJECT, SLOT_ELEMENT, SLOT_ELEMENT),
    RULE(CELL_SPLIT, CELL, UNIT, SLOT_SUBJECT, SLOT_ELEMENT, SLOT_ELEMENT),
    RULE(CELL_JOIN, CELL, UNIT, SLOT_SUBJECT, SLOT_ELEMENT, SLOT_ELEMENT),
    RULE(ARRAY_SPLIT, ARRAY, UNIT, SLOT_SUBJECT, SLOT_INT),
    RULE(ARRAY_JOIN, ARRAY, UNIT, SLOT_SUBJECT, SLOT_INT),
    RULE(NEW_INVARIANT, NONE, INAME, SLOT_SLPROP),
};

const char *builtin_spelling(Builtin builtin) {
#define SPELL_BUILTIN(name, spelling) spelling,
  static const char *const spellings[] = {BUILTINS(SPELL_BUILTIN)};
#undef SPELL_BUILTIN
  _Static_assert(ARRAY_LENGTH(spellings) == ARRAY_LENGTH(rules), "every built-in has a rule");
  return spellings[builtin];
}

void declare_builtins(Checker *checker) {
  for (size_t i = 0; i < ARRAY_LENGTH(rules); i++)
    map_put(checker->arena, &checker->builtins, pointer_key(intern(checker->names, builtin_spelling(i))),
            &rules[i]);
}

void consider_builtins(Suggestion *suggestion) {
  for (size_t i = 0; i < ARRAY_LENGTH(rules); i++)
    consider_name(suggestion, builtin_spelling(i));
}

static SourceType *slot_type(Checker *checker, Slot slot, const Constraint *use) {
  static const SourceTypeKind basic_kinds[] = {[SLOT_BOOL] = SOURCE_BOOL,
                                               [SLOT_INT] = SOURCE_INT,
                                               [SLOT_PERM] = SOURCE_PERM,
                                               [SLOT_INAME] = SOURCE_INAME,
                                               [SLOT_SLPROP] = SOURCE_SLPROP};
  switch (slot) {
  case SLOT_SUBJECT:
    return use->subject;
  case SLOT_KEY:
    return use->key;
  case SLOT_ELEMENT:
    return use->element;
  case SLOT_KEY_SET:
    return compound_type(checker, SOURCE_SET, SOURCE_TYPES(use->key));
  case SLOT_TEST:
    return compound_type(checker, SOURCE_FUNCTION,
                         SOURCE_TYPES(use->element, basic_type(checker, SOURCE_BOOL)));
  case SLOT_CHANGE:
    return compound_type(checker, SOURCE_FUNCTION, SOURCE_TYPES(use->element, use->element));
  case SLOT_UNIT:
    return checker->unit;
  default:
    return basic_type(checker, basic_kinds[slot]);
  }
}

static bool takes_preorder(Builtin builtin) {
  return builtin == BUILTIN_ALLOC_MONO || builtin == BUILTIN_GHOST_ALLOC_MONO;
}

static bool check_arity(Inference *inference, const Expr *call, const BuiltinRule *rule, const char *name) {
  FOR_EACH (label, call->labels)
    if (label) {
      REJECT(inference->checker, CODE_TYPE, call->span, "%s takes its arguments by position, not by name",
             name);
      return false;
    }
  size_t arity = takes_preorder(call->builtin);
  for (size_t i = 0; i < MAXIMUM_SLOTS; i++)
    arity += rule->parameters[i] != SLOT_NONE;
  if (call->builtin == BUILTIN_PRINT || call->operands.count == arity)
    return true;
  REJECT(inference->checker, CODE_TYPE, call->span, "%s takes %zu argument%s, not %zu", name, arity,
         plural(arity), call->operands.count);
  return false;
}

// Removes the first operand, and returns the address type that it names.
static SourceType *take_preorder(Inference *inference, Expr *call) {
  Checker *checker = inference->checker;
  Expr *order = operand_of(call, 0);
  call->operands = (Exprs){call->operands.items + 1, call->operands.count - 1, 0};
  Path path;
  bool is_path = is_global_path(inference, order, &path);
  Entity *entity = is_path ? find_entity(checker, SPACE_VALUES, path) : NULL;
  if (entity && entity->declaration->kind == DECLARATION_PREORDER) {
    SourceType *type = declared_type(checker, SOURCE_MREF, entity->declaration,
                                     fresh_arguments(inference, entity->declaration));
    type->is_ghost_address = call->builtin == BUILTIN_GHOST_ALLOC_MONO;
    return type;
  }
  if (is_path && !entity)
    reject_unknown_value(inference, path, "preorder");
  else
    REJECT(checker, CODE_TYPE, order->span, "expected the name of a `preorder`");
  return basic_type(checker, SOURCE_ERROR);
}

static void check_operands(Inference *inference, Expr *call, const BuiltinRule *rule, const Constraint *use) {
  FOR_EACH (operand, call->operands) {
    if (call->builtin == BUILTIN_PRINT)
      infer_expr(inference, operand, NULL);
    else
      check_expr(inference, operand, slot_type(inference->checker, rule->parameters[operand_index], use));
    VECTOR_PUSH(inference->arena, call->positions, operand_index);
  }
  SourceType *integer = basic_type(inference->checker, SOURCE_INT);
  if (call->builtin == BUILTIN_FAA && !unify_types(inference, use->element, integer, call->span))
    REJECT(inference->checker, CODE_TYPE, use->span, "`faa` adds to an `int`, but this holds `%s`",
           show_type(inference->checker, use->element));
}

SourceType *infer_builtin(Inference *inference, Expr *call, const BuiltinRule *rule, SourceType *hint) {
  Checker *checker = inference->checker;
  call->kind = EXPR_CALL_BUILTIN;
  call->builtin = (Builtin)(rule - rules);
  call->callee = NULL;
  const char *name = arena_format(inference->arena, "`%s`", builtin_spelling(call->builtin));
  if (!check_arity(inference, call, rule, name))
    return abandon_call(inference, call);
  bool is_given = rule->parameters[0] == SLOT_SUBJECT;
  Constraint use = {.overload = rule->overload,
                    .operation = name,
                    .span = is_given ? operand_of(call, 0)->span : call->span,
                    .subject = takes_preorder(call->builtin) ? take_preorder(inference, call)
                                                             : fresh_unknown(inference),
                    .key = fresh_unknown(inference),
                    .element = fresh_unknown(inference)};
  if (rule->overload != OVERLOAD_NONE) {
    if (!is_given && !takes_preorder(call->builtin))
      assume_usual_kind(inference, rule->overload, use.subject, call->span);
    require_overload(inference, use);
  }
  SourceType *result = slot_type(checker, rule->result, &use);
  if (rule->result == SLOT_SUBJECT && (!is_given || rule->overload == OVERLOAD_NONE))
    anticipate_result(inference, result, hint, call->span);
  check_operands(inference, call, rule, &use);
  return result;
}
