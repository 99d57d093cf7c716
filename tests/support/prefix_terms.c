// A reader for the notation in the header. It trusts its input, and aborts on an unknown word.
#include "support/prefix_terms.h"

#include "base/intern.h"
#include "logic/tables.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct Vocabulary {
  Logic *logic;
  Arena *arena;
  Interner words;
  Type *types[128]; // By first letter.
  Map variables;    // This and the next four are by word.
  Map functions;
  Map states;
  Map constructors;
  Map constructed_types;
  uint32_t declarations;
  const char *cursor;
  bool is_literal;
};

static const char *const operation_names[] = {
    [TERM_NOT] = "not",
    [TERM_AND] = "and",
    [TERM_OR] = "or",
    [TERM_IMPLIES] = "=>",
    [TERM_EQUAL] = "=",
    [TERM_LESS] = "<",
    [TERM_LESS_EQUAL] = "<=",
    [TERM_IF] = "if",
    [TERM_ADD] = "+",
    [TERM_SUBTRACT] = "-",
    [TERM_MULTIPLY] = "*",
    [TERM_DIVIDE] = "/",
    [TERM_REMAINDER] = "%",
    [TERM_TO_PERM] = "to_perm",
    [TERM_RANK] = "rank",
    [TERM_LENGTH] = "len",
    [TERM_INDEX] = "at",
    [TERM_SLICE] = "slice",
    [TERM_CONCAT] = "++",
    [TERM_UPDATE] = "update",
    [TERM_IS_PREFIX] = "is_prefix",
    [TERM_REPEAT] = "repeat",
    [TERM_COUNT] = "count",
    [TERM_CONTAINS] = "contains",
    [TERM_INSERT] = "insert",
    [TERM_REMOVE] = "remove",
    [TERM_UNION] = "union",
    [TERM_INTERSECTION] = "intersection",
    [TERM_DIFFERENCE] = "difference",
    [TERM_IS_SUBSET] = "is_subset",
    [TERM_KEYS] = "keys",
    [TERM_APPLY] = "apply",
    [TERM_COMPOSABLE] = "composable",
    [TERM_OP] = "op",
    [TERM_INCLUDED] = "included",
    [TERM_DUAL] = "dual",
    [TERM_DONE] = "done",
    [TERM_SENDING] = "sending",
    [TERM_RECEIVING] = "receiving",
    [TERM_ACCEPTS] = "accepts",
    [TERM_STEP] = "step",
    [TERM_PAYLOAD] = "payload",
    [TERM_PURE] = "pure",
    [TERM_POINTS_TO] = "|->",
    [TERM_STAR] = "**",
    [TERM_WAND] = "-*",
    [TERM_DISJUNCTION] = "||",
};

static const struct {
  const char *name;
  TermKind kind;
  char type;
} constants[] = {{"no_set", TERM_EMPTY, 'A'},
                 {"no_map", TERM_EMPTY, 'M'},
                 {"one", TERM_ONE, 'x'},
                 {"finished", TERM_FINISHED, 'P'},
                 {"null", TERM_NULL, 'r'}};

static void name_type(Vocabulary *vocabulary, const char *letters, Type *type) {
  for (; *letters; letters++)
    vocabulary->types[(size_t)*letters] = type;
}

static Datatype *add_datatype(Vocabulary *vocabulary, const char *name, TypeParameter *parameter) {
  Datatype *datatype = ARENA_NEW(vocabulary->arena, Datatype);
  *datatype = (Datatype){.name = name, .kind = DATATYPE_ENUM};
  if (parameter)
    VECTOR_PUSH(vocabulary->arena, datatype->parameters, parameter);
  return datatype;
}

static void add_constructor(Vocabulary *vocabulary, char letter, const char *name, Types fields) {
  Type *instance = vocabulary->types[(size_t)letter];
  Datatype *datatype = instance->datatype;
  Constructor *constructor = ARENA_NEW(vocabulary->arena, Constructor);
  *constructor =
      (Constructor){.name = name, .datatype = datatype, .index = (uint32_t)datatype->constructors.count};
  FOR_EACH (type, fields)
    VECTOR_PUSH(vocabulary->arena, constructor->fields, (Field){.type = type});
  VECTOR_PUSH(vocabulary->arena, datatype->constructors, constructor);
  uint64_t key = pointer_key(intern(&vocabulary->words, name));
  map_put(vocabulary->arena, &vocabulary->constructors, key, constructor);
  map_put(vocabulary->arena, &vocabulary->constructed_types, key, instance);
}

static TypeParameter *add_parameter(Vocabulary *vocabulary, bool is_pcm) {
  return arena_copy(vocabulary->arena, &(TypeParameter){"T", is_pcm}, sizeof(TypeParameter));
}

static void add_datatypes(Vocabulary *vocabulary) {
  Logic *logic = vocabulary->logic;
  Type *integer = vocabulary->types['i'];
  TypeParameter *parameter = add_parameter(vocabulary, false);
  Type *any = type_parameter(logic, parameter);
  Datatype *list = add_datatype(vocabulary, "list", parameter);
  name_type(vocabulary, "l", type_data(logic, list, TYPES(integer)));
  add_constructor(vocabulary, 'l', "Nil", (Types){0});
  add_constructor(vocabulary, 'l', "Cons", TYPES(any, type_data(logic, list, TYPES(any))));
  name_type(vocabulary, "o",
            type_data(logic, add_datatype(vocabulary, "option", parameter), TYPES(vocabulary->types['s'])));
  add_constructor(vocabulary, 'o', "None", (Types){0});
  add_constructor(vocabulary, 'o', "Some", TYPES(any));
  name_type(vocabulary, "T", type_data(logic, add_datatype(vocabulary, "rose", NULL), (Types){0}));
  add_constructor(vocabulary, 'T', "Rose",
                  TYPES(integer, type_apply(logic, TYPE_SEQ, TYPES(vocabulary->types['T']))));
  Datatype *nest = add_datatype(vocabulary, "nest", parameter);
  name_type(vocabulary, "D", type_data(logic, nest, TYPES(integer)));
  add_constructor(vocabulary, 'D', "Flat", TYPES(any));
  add_constructor(vocabulary, 'D', "Nest",
                  TYPES(type_data(logic, nest, TYPES(type_tuple(logic, TYPES(any, any))))));
  name_type(vocabulary, "e", type_data(logic, add_datatype(vocabulary, "tally", NULL), (Types){0}));
  add_constructor(vocabulary, 'e', "Tally", TYPES(integer, integer));
  Datatype *point = add_datatype(vocabulary, "point", NULL);
  point->kind = DATATYPE_STRUCT;
  name_type(vocabulary, "d", type_data(logic, point, (Types){0}));
  add_constructor(vocabulary, 'd', "point", TYPES(integer, integer));
  point->constructors.items[0]->fields.items[0].name = "x";
  point->constructors.items[0]->fields.items[1].name = "y";
}

Vocabulary *vocabulary_create(Logic *logic) {
  Arena *arena = logic_arena(logic);
  Vocabulary *vocabulary = ARENA_NEW(arena, Vocabulary);
  *vocabulary = (Vocabulary){.logic = logic, .arena = arena, .words = {.arena = arena}};
  Type *integer = type_basic(logic, TYPE_INT);
  name_type(vocabulary, "ijkn", integer);
  name_type(vocabulary, "pq", type_basic(logic, TYPE_PERM));
  name_type(vocabulary, "w", type_basic(logic, TYPE_STRING));
  name_type(vocabulary, "H", type_basic(logic, TYPE_SLPROP));
  name_type(vocabulary, "c", type_basic(logic, TYPE_BOOL));
  name_type(vocabulary, "stu", type_apply(logic, TYPE_SEQ, TYPES(integer)));
  name_type(vocabulary, "S", type_apply(logic, TYPE_SEQ, TYPES(vocabulary->types['s'])));
  name_type(vocabulary, "ab", type_apply(logic, TYPE_ARRAY, TYPES(integer)));
  name_type(vocabulary, "ABC", type_apply(logic, TYPE_SET, TYPES(integer)));
  name_type(vocabulary, "MN", type_apply(logic, TYPE_MAP, TYPES(integer, integer)));
  name_type(vocabulary, "g", type_apply(logic, TYPE_FUNCTION, TYPES(integer, integer)));
  name_type(vocabulary, "PQ", type_apply(logic, TYPE_PROT, TYPES(integer)));
  name_type(vocabulary, "r", type_address(logic, TYPE_REF, integer, false));
  name_type(vocabulary, "xyz", type_parameter(logic, add_parameter(vocabulary, true)));
  add_datatypes(vocabulary);
  return vocabulary;
}

static char peek(Vocabulary *vocabulary) {
  vocabulary->cursor += strspn(vocabulary->cursor, " ");
  return *vocabulary->cursor;
}

static const char *read_word(Vocabulary *vocabulary) {
  peek(vocabulary);
  size_t length = strcspn(vocabulary->cursor, " ()[]");
  vocabulary->cursor += length;
  return intern_bytes(&vocabulary->words, vocabulary->cursor - length, length);
}

static Variable *variable_named(Vocabulary *vocabulary, const char *word) {
  Variable *variable = map_get(&vocabulary->variables, pointer_key(word));
  if (!variable) {
    if (!vocabulary->types[(size_t)word[0]])
      abort();
    variable = variable_create(vocabulary->logic, word, vocabulary->types[(size_t)word[0]], VARIABLE_GHOST);
    map_put(vocabulary->arena, &vocabulary->variables, pointer_key(word), variable);
  }
  return variable;
}

// `shape` lacks only its operands and its type, which is that of its `simplified` form.
static Term *as_read(Vocabulary *vocabulary, struct Term shape, Terms operands, Term *simplified) {
  shape.type = simplified->type;
  shape.operands = operands;
  return vocabulary->is_literal ? term_intern(vocabulary->logic, &shape) : simplified;
}

static Term *read_number(Logic *logic, const char *word) {
  mpq_t value;
  mpq_init(value);
  mpq_set_str(value, word, 10);
  mpq_canonicalize(value);
  Term *number = term_number(logic, type_basic(logic, strchr(word, '/') ? TYPE_PERM : TYPE_INT), value);
  mpq_clear(value);
  return number;
}

// NULL if `word` was not declared.
static Term *apply_declared(Vocabulary *vocabulary, const char *word, Terms operands) {
  uint64_t key = pointer_key(word);
  if (map_get(&vocabulary->functions, key))
    return term_call(vocabulary->logic, map_get(&vocabulary->functions, key), (Types){0}, operands);
  if (map_get(&vocabulary->states, key))
    return term_state(vocabulary->logic, map_get(&vocabulary->states, key), (Types){0}, operands);
  Constructor *constructor = map_get(&vocabulary->constructors, key);
  if (!constructor)
    return NULL;
  Type *type = map_get(&vocabulary->constructed_types, key);
  return as_read(vocabulary, (Term){.kind = TERM_CONSTRUCT, .constructor = constructor}, operands,
                 term_construct(vocabulary->logic, type, constructor, operands));
}

static Term *read_atom(Vocabulary *vocabulary) {
  Logic *logic = vocabulary->logic;
  const char *word = read_word(vocabulary);
  if (isdigit((unsigned char)word[0]) || word[0] == '-')
    return read_number(logic, word);
  if (strcmp(word, "emp") == 0)
    return term_emp(logic);
  if (word[0] == '\'')
    return term_string(logic, word + 1, strlen(word) - 2);
  if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0)
    return term_boolean(logic, word[0] == 't');
  for (size_t index = 0; index < ARRAY_LENGTH(constants); index++)
    if (strcmp(word, constants[index].name) == 0)
      return term_constant(logic, constants[index].kind, vocabulary->types[(size_t)constants[index].type]);
  Term *declared = apply_declared(vocabulary, word, (Terms){0});
  return declared ? declared : variable_named(vocabulary, word)->term;
}

static Term *read_term(Vocabulary *vocabulary);

static Terms read_operands(Vocabulary *vocabulary) {
  Terms operands = {0};
  while (peek(vocabulary) != ')' && peek(vocabulary) != ']')
    VECTOR_PUSH(vocabulary->arena, operands, read_term(vocabulary));
  vocabulary->cursor++;
  return operands;
}

static Term *apply_operation(Vocabulary *vocabulary, const char *word, Terms operands) {
  for (TermKind kind = 0; kind < ARRAY_LENGTH(operation_names); kind++) {
    if (!operation_names[kind] || strcmp(word, operation_names[kind]) != 0)
      continue;
    if ((kind != TERM_AND && kind != TERM_OR) || operands.count == 2)
      return as_read(vocabulary, (Term){.kind = kind}, operands,
                     term_make(vocabulary->logic, kind, operands));
    Term *chain = operands.items[0];
    for (size_t index = 1; index < operands.count; index++)
      chain = term_binary(vocabulary->logic, kind, chain, operands.items[index]);
    return chain;
  }
  abort();
}

static Term *read_list(Vocabulary *vocabulary) {
  Logic *logic = vocabulary->logic;
  const char *head = read_word(vocabulary);
  if (strcmp(head, "forall") == 0 || strcmp(head, "exists") == 0 || strcmp(head, "fun") == 0) {
    Variable *variable = variable_named(vocabulary, read_word(vocabulary));
    Variables bound = {.items = &variable, .count = 1};
    Term *body = read_operands(vocabulary).items[0];
    if (strcmp(head, "fun") == 0)
      return term_lambda(logic, bound, body);
    return term_quantify(logic, head[0] == 'f' ? TERM_FORALL : TERM_EXISTS, bound, body);
  }
  if (strcmp(head, "is") == 0 || strcmp(head, "field") == 0) {
    Constructor *constructor = map_get(&vocabulary->constructors, pointer_key(read_word(vocabulary)));
    struct Term shape = {.kind = head[0] == 'i' ? TERM_IS : TERM_FIELD, .constructor = constructor};
    if (shape.kind == TERM_FIELD)
      shape.index = (uint32_t)strtoul(read_word(vocabulary), NULL, 10);
    Term *value = read_operands(vocabulary).items[0];
    return as_read(vocabulary, shape, TERMS(value),
                   shape.kind == TERM_IS ? term_is(logic, constructor, value)
                                         : term_field(logic, constructor, shape.index, value));
  }
  Terms operands = read_operands(vocabulary);
  Term *declared = apply_declared(vocabulary, head, operands);
  return declared ? declared : apply_operation(vocabulary, head, operands);
}

static Term *read_term(Vocabulary *vocabulary) {
  char first = peek(vocabulary);
  if (first != '(' && first != '[')
    return read_atom(vocabulary);
  vocabulary->cursor++;
  if (first == '(')
    return read_list(vocabulary);
  Terms elements = read_operands(vocabulary);
  return term_sequence(vocabulary->logic, elements.count ? elements.items[0]->type : vocabulary->types['i'],
                       elements);
}

Term *vocabulary_read(Vocabulary *vocabulary, const char *text) {
  vocabulary->cursor = text;
  return text ? read_term(vocabulary) : NULL;
}

Term *vocabulary_read_literally(Vocabulary *vocabulary, const char *text) {
  vocabulary->is_literal = true;
  Term *term = vocabulary_read(vocabulary, text);
  vocabulary->is_literal = false;
  return term;
}

// Returns the name. The last variable goes to `last`.
static const char *read_heading(Vocabulary *vocabulary, const char *heading, Variables *parameters,
                                Variable **last) {
  vocabulary->cursor = heading;
  const char *name = read_word(vocabulary);
  while (peek(vocabulary))
    VECTOR_PUSH(vocabulary->arena, *parameters, variable_named(vocabulary, read_word(vocabulary)));
  *last = parameters->items[--parameters->count];
  return name;
}

Function *vocabulary_define(Vocabulary *vocabulary, const char *heading, const char *requires,
                            const char *ensures, const char *body) {
  Function *function = ARENA_NEW(vocabulary->arena, Function);
  function->name = read_heading(vocabulary, heading, &function->parameters, &function->result);
  function->module = 1;
  function->component = vocabulary->declarations++;
  function->is_recursive = strstr(body, function->name) != NULL;
  map_put(vocabulary->arena, &vocabulary->functions, pointer_key(function->name), function);
  function->precondition = vocabulary_read(vocabulary, requires);
  function->postcondition = vocabulary_read(vocabulary, ensures);
  function->body = vocabulary_read(vocabulary, body);
  return function;
}

void vocabulary_state(Vocabulary *vocabulary, const char *heading, bool is_send, const char *accepts,
                      const char *next) {
  ProtocolState *state = ARENA_NEW(vocabulary->arena, ProtocolState);
  state->protocol = read_heading(vocabulary, heading, &state->parameters, &state->message);
  state->id = vocabulary->declarations++;
  state->is_send = is_send;
  state->start_of = state->protocol;
  map_put(vocabulary->arena, &vocabulary->states, pointer_key(state->protocol), state);
  state->accepts = vocabulary_read(vocabulary, accepts);
  state->payload = term_emp(vocabulary->logic);
  state->next = vocabulary_read(vocabulary, next);
}

void vocabulary_define_samples(Vocabulary *vocabulary) {
  vocabulary_define(vocabulary, "twice i0 j0", NULL, NULL, "(+ i0 i0)");
  vocabulary_define(vocabulary, "half i0 j0", "(= (% i0 2) 0)", NULL, "(/ i0 2)");
  vocabulary_define(vocabulary, "size l0 j0", NULL, NULL,
                    "(if (is Nil l0) 0 (+ 1 (size (field Cons 1 l0))))");
  vocabulary_define(vocabulary, "hidden i0 j0", NULL, "(< i0 j0)", "(+ i0 1)")->is_abstract = true;
  vocabulary_define(vocabulary, "owns r0 H0", NULL, NULL, "(exists k (|-> r0 1/1 k))");
  vocabulary_state(vocabulary, "count_down i0 j0", true, "(< j0 i0)",
                   "(if (= j0 0) finished (count_down j0))");
}
