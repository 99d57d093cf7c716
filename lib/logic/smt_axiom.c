// Reads the theories' tables. An axiom is asserted at a type when the operations that trigger it come into
// use there.
//
// Beside the operations of a theory, axioms may use numerals, `not`, `and`, `or`, `=>`, `if`, `=`, `+` and
// `-`; chains of `<` or of `<=`; `(within i s)` for `0 <= i < len(s)`; `(same a b)` for an equality that may
// need extensionality; `emp`; and `empty_keys`, the empty set of a map's keys. An operation is looked up in
// the theory of its first argument, and then in that of the axiom.
#include "logic/smt_context.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *start;
  size_t length;
} Word;

typedef struct {
  Z3_ast formula;
  Type *type; // NULL for what no operation needs to know the type of.
} Typed;

typedef struct {
  Smt *smt;
  Type *type;
  const char *cursor;
  Typed letters['z' - 'a' + 1];
  Formulas variables;
} Reader;

static const Theory *theory_of(Type *type) {
  switch (type->kind) {
  case TYPE_SEQ:
    return &sequence_theory;
  case TYPE_ARRAY:
    return &array_theory;
  case TYPE_SET:
    return &set_theory;
  case TYPE_MAP:
    return &map_theory;
  case TYPE_PROT:
    return &protocol_theory;
  default:
    return &pcm_theory;
  }
}

static bool word_is(Word word, const char *text) {
  return strncmp(text, word.start, word.length) == 0 && text[word.length] == '\0';
}

static Word next_word(const char **cursor) {
  *cursor += strspn(*cursor, " ()");
  Word word = {*cursor, strcspn(*cursor, " ()")};
  *cursor += word.length;
  return word;
}

static const Operation *find_operation(Type *type, Word name) {
  const Theory *theory = theory_of(type);
  for (size_t index = 0; index < theory->operation_count; index++)
    if (word_is(name, theory->operations[index].name))
      return &theory->operations[index];
  return NULL;
}

static Type *type_of_letter(Smt *smt, Type *own, char letter) {
  switch (letter) {
  case 's':
  case 't':
  case 'u':
    return own;
  case 'x':
  case 'y':
    return own->arguments.items[0];
  case 'v':
    return own->arguments.items[1];
  case 'B':
    return type_basic(smt->logic, TYPE_BOOL);
  case 'P':
    return type_basic(smt->logic, TYPE_SLPROP);
  case 'K':
    return type_apply(smt->logic, TYPE_SET, TYPES(own->arguments.items[0]));
  default:
    return type_basic(smt->logic, TYPE_INT);
  }
}

static void bring_into_use(Smt *smt, Type *type, const Operation *operation);

static Z3_func_decl operation_symbol(Smt *smt, Type *type, const Operation *operation) {
  Types parameters = {0};
  for (const char *letter = operation->parameters; *letter; letter++)
    VECTOR_PUSH(smt->arena, parameters, type_of_letter(smt, type, *letter));
  Type *result = type_of_letter(smt, type, operation->result);
  if (type->kind != TYPE_DATA || !type->datatype->pcm)
    return smt_symbol(smt, operation, 0, TYPES(type), parameters, result);
  Function *function = smt_instance_function(type->datatype->pcm, operation->name);
  return smt_symbol(smt, function, 0, type->arguments, parameters, result);
}

static Typed apply_operation(Smt *smt, Type *type, const Operation *operation, Formulas arguments) {
  if (!operation)
    return (Typed){smt_checked(smt, NULL), NULL};
  bring_into_use(smt, type, operation);
  Z3_func_decl symbol = operation_symbol(smt, type, operation);
  if (!map_get(&smt->operations, pointer_key(symbol)))
    map_put(smt->arena, &smt->operations, pointer_key(symbol),
            arena_copy(smt->arena, &(TypedOperation){operation->name, type}, sizeof(TypedOperation)));
  return (Typed){smt_apply(smt, symbol, arguments), type_of_letter(smt, type, operation->result)};
}

Z3_ast smt_operation(Smt *smt, Type *type, const char *name, Formulas arguments) {
  type = smt_representation(smt, type);
  return apply_operation(smt, type, find_operation(type, (Word){name, strlen(name)}), arguments).formula;
}

Z3_ast smt_mention(Smt *smt, Type *type, const char *name, Formulas arguments) {
  type = smt_representation(smt, type);
  const Operation *operation = find_operation(type, (Word){name, strlen(name)});
  return smt_apply(smt, operation ? operation_symbol(smt, type, operation) : NULL, arguments);
}

static Typed read_atom(Reader *reader, Word word) {
  Smt *smt = reader->smt;
  if (isdigit((unsigned char)word.start[0]))
    return (Typed){smt_integer(smt, strtol(word.start, NULL, 10)), NULL};
  if (word_is(word, "emp"))
    return (Typed){smt_translate(smt, term_emp(smt->logic)), NULL};
  if (word_is(word, "empty_keys"))
    return (Typed){smt_operation(smt, type_of_letter(smt, reader->type, 'K'), "empty", (Formulas){0}), NULL};
  if (word.length > 1)
    return apply_operation(smt, reader->type, find_operation(reader->type, word), (Formulas){0});
  Typed *variable = &reader->letters[word.start[0] - 'a'];
  if (!variable->type) {
    variable->type = type_of_letter(smt, reader->type, word.start[0]);
    Z3_func_decl symbol = smt_symbol(smt, smt, (size_t)word.start[0], (Types){0}, (Types){0}, variable->type);
    variable->formula = smt_apply(smt, symbol, (Formulas){0});
    VECTOR_PUSH(smt->arena, reader->variables, variable->formula);
  }
  return *variable;
}

static Z3_ast chain(Smt *smt, Operator comparison, Formulas operands) {
  Formulas links = {0};
  for (size_t index = 1; index < operands.count; index++)
    VECTOR_PUSH(smt->arena, links,
                smt_operate(smt, comparison, FORMULAS(operands.items[index - 1], operands.items[index])));
  return smt_operate(smt, OPERATOR_AND, links);
}

static Typed combine(Reader *reader, Word head, Formulas operands, Type *first_type) {
  static const struct {
    const char *name;
    Operator operation;
  } operators[] = {{"not", OPERATOR_NOT},    {"and", OPERATOR_AND},   {"or", OPERATOR_OR},
                   {"=>", OPERATOR_IMPLIES}, {"if", OPERATOR_IF},     {"=", OPERATOR_EQUAL},
                   {"+", OPERATOR_ADD},      {"-", OPERATOR_SUBTRACT}};
  Smt *smt = reader->smt;
  for (size_t index = 0; index < ARRAY_LENGTH(operators); index++)
    if (word_is(head, operators[index].name))
      return (Typed){smt_operate(smt, operators[index].operation, operands), NULL};
  if (head.start[0] == '<')
    return (Typed){chain(smt, word_is(head, "<") ? OPERATOR_LESS : OPERATOR_LESS_EQUAL, operands), NULL};
  if (word_is(head, "same"))
    return (Typed){smt_same(smt, first_type, operands.items[0], operands.items[1]), NULL};
  if (word_is(head, "within")) {
    Z3_ast index = operands.items[0];
    Z3_ast length = smt_operation(smt, reader->type, "len", FORMULAS(operands.items[1]));
    return (Typed){SMT(AND, SMT(LESS_EQUAL, smt_integer(smt, 0), index), SMT(LESS, index, length)), NULL};
  }
  Type *type = first_type && find_operation(first_type, head) ? first_type : reader->type;
  return apply_operation(smt, type, find_operation(type, head), operands);
}

static char peek(Reader *reader) {
  reader->cursor += strspn(reader->cursor, " ");
  return *reader->cursor;
}

static Typed read_expression(Reader *reader) {
  bool is_list = peek(reader) == '(';
  Word head = next_word(&reader->cursor);
  if (!is_list)
    return read_atom(reader, head);
  Typed first = read_expression(reader);
  Formulas operands = {0};
  VECTOR_PUSH(reader->smt->arena, operands, first.formula);
  while (peek(reader) != ')')
    VECTOR_PUSH(reader->smt->arena, operands, read_expression(reader).formula);
  reader->cursor++;
  return combine(reader, head, operands, first.type);
}

static void assert_axiom(Smt *smt, Type *type, const Axiom *axiom, const char *triggers) {
  Reader reader = {.smt = smt, .type = type, .cursor = triggers};
  Universal universal = {.weight = axiom->weight ? axiom->weight : WEIGHT_LIGHT, .name = triggers};
  do {
    Formulas trigger = {0};
    while (peek(&reader) != '|' && peek(&reader) != '\0')
      VECTOR_PUSH(smt->arena, trigger, read_expression(&reader).formula);
    VECTOR_PUSH(smt->arena, universal.triggers, trigger);
  } while (*reader.cursor++ == '|');
  reader.cursor = axiom->body;
  universal.body = read_expression(&reader).formula;
  universal.variables = reader.variables;
  smt_assert(smt, smt_universal(smt, universal));
}

// The theory's operations that are named before any `|`, as a set of bits.
static uint32_t operations_named(Type *type, const char *text) {
  uint32_t named = 0;
  for (Word word = next_word(&text); word.length > 0 && !word_is(word, "|"); word = next_word(&text)) {
    const Operation *operation = word.length > 1 ? find_operation(type, word) : NULL;
    if (operation)
      named |= UINT32_C(1) << (operation - theory_of(type)->operations);
  }
  return named;
}

static uint32_t operations_in_use(Smt *smt, Type *type) {
  const Theory *theory = theory_of(type);
  uint32_t in_use = 0;
  for (size_t index = 0; index < theory->operation_count; index++)
    in_use |= (uint32_t)smt_is_marked(smt, &theory->operations[index], type->id) << index;
  return in_use;
}

static uint32_t operations_needed(Type *type, const Axiom *axiom, const char *triggers) {
  return operations_named(type, triggers) | (axiom->needs ? operations_named(type, axiom->needs) : 0);
}

static void bring_into_use(Smt *smt, Type *type, const Operation *operation) {
  if (!smt_mark(smt, operation, type->id))
    return;
  const Theory *theory = theory_of(type);
  if (smt_mark(smt, &smt->scope.theories, type->id))
    smt_defer(smt, &smt->scope.theories, (struct Deferred){.term = smt_placeholder(smt, 0, type)});
  uint32_t newest = UINT32_C(1) << (operation - theory->operations);
  uint32_t in_use = operations_in_use(smt, type);
  for (const Axiom *axiom = theory->axioms; axiom < theory->axioms + theory->axiom_count; axiom++) {
    uint32_t needed = axiom->triggers ? operations_needed(type, axiom, axiom->triggers) : 0;
    if ((needed & newest) && !(needed & ~in_use))
      assert_axiom(smt, type, axiom, axiom->triggers);
  }
}

bool smt_add_later_triggers(Smt *smt) {
  bool has_added = false;
  for (Deferred *item = smt->scope.theories; item; item = item->earlier) {
    Type *type = item->term->type;
    const Theory *theory = theory_of(type);
    uint32_t in_use = operations_in_use(smt, type);
    for (const Axiom *axiom = theory->axioms; axiom < theory->axioms + theory->axiom_count; axiom++)
      if (axiom->later_triggers && !(operations_needed(type, axiom, axiom->later_triggers) & ~in_use)) {
        assert_axiom(smt, type, axiom, axiom->later_triggers);
        has_added = true;
      }
  }
  smt_describe_pending(smt);
  return has_added;
}
