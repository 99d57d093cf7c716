// The vocabulary of the logic's tests, and the reader of their s-expressions.
#include "support/term_reader.h"

#include "logic/tables.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

static const struct {
  const char *name;
  TermKind kind;
} operations[] = {
    {"not", TERM_NOT},
    {"and", TERM_AND},
    {"or", TERM_OR},
    {"=>", TERM_IMPLIES},
    {"=", TERM_EQUAL},
    {"<", TERM_LESS},
    {"<=", TERM_LESS_EQUAL},
    {"if", TERM_IF},
    {"+", TERM_ADD},
    {"-", TERM_SUBTRACT},
    {"*", TERM_MULTIPLY},
    {"/", TERM_DIVIDE},
    {"%", TERM_REMAINDER},
    {"perm", TERM_TO_PERM},
    {"rank", TERM_RANK},
    {"seq", TERM_SEQUENCE},
    {"len", TERM_LENGTH},
    {"at", TERM_INDEX},
    {"slice", TERM_SLICE},
    {"++", TERM_CONCAT},
    {"update", TERM_UPDATE},
    {"prefix", TERM_IS_PREFIX},
    {"repeat", TERM_REPEAT},
    {"contains", TERM_CONTAINS},
    {"apply", TERM_APPLY},
    {"dual", TERM_DUAL},
    {"done", TERM_DONE},
    {"sending", TERM_SENDING},
    {"receiving", TERM_RECEIVING},
    {"accepts", TERM_ACCEPTS},
    {"step", TERM_STEP},
    {"payload", TERM_PAYLOAD},
    {"pure", TERM_PURE},
    {"|->", TERM_POINTS_TO},
    {"**", TERM_STAR},
    {"-*", TERM_WAND},
    {"||", TERM_DISJUNCTION},
};

Term *vocabulary_find(const Vocabulary *vocabulary, const char *name) {
  FOR_EACH (entry, vocabulary->entries)
    if (strcmp(entry.name, name) == 0)
      return entry.term;
  return NULL;
}

static Term *read_atom(Vocabulary *vocabulary, const char *word) {
  if (word[0] == '"')
    return term_string(vocabulary->logic, word + 1, strlen(word) - 2);
  if (!isdigit((unsigned char)word[word[0] == '-']))
    return vocabulary_find(vocabulary, word);
  mpq_t value;
  mpq_init(value);
  mpq_set_str(value, word, 10);
  mpq_canonicalize(value);
  Type *type = type_basic(vocabulary->logic, strchr(word, '/') ? TYPE_PERM : TYPE_INT);
  Term *number = term_number(vocabulary->logic, type, value);
  mpq_clear(value);
  return number;
}

static Term *apply_word(Vocabulary *vocabulary, const char *word, Terms operands) {
  Logic *logic = vocabulary->logic;
  Variables bound = {(Variable *[]){vocabulary_find(vocabulary, "k")->variable}, 1, 0};
  if (strcmp(word, "fun") == 0)
    return term_lambda(logic, bound, operands.items[0]);
  if (strcmp(word, "forall") == 0 || strcmp(word, "exists") == 0)
    return term_quantify(logic, word[0] == 'f' ? TERM_FORALL : TERM_EXISTS, bound, operands.items[0]);
  Term *sample = vocabulary_find(vocabulary, word);
  struct Term shape = sample ? *sample : (Term){0};
  for (size_t index = 0; index < ARRAY_LENGTH(operations); index++)
    if (strcmp(operations[index].name, word) == 0)
      shape = (Term){.kind = operations[index].kind,
                     .type = term_make(logic, operations[index].kind, operands)->type};
  assert(shape.type);
  shape.operands = operands;
  return vocabulary->is_literal ? term_intern(logic, &shape) : term_build(logic, &shape);
}

static Term *read_next(Vocabulary *vocabulary, const char **text) {
  Arena *arena = logic_arena(vocabulary->logic);
  *text += strspn(*text, " ");
  bool is_list = **text == '(';
  *text += is_list;
  const char *word = arena_string(arena, *text, strcspn(*text, " ()"));
  *text += strlen(word);
  if (!is_list)
    return read_atom(vocabulary, word);
  Terms operands = {0};
  while (**text != ')')
    VECTOR_PUSH(arena, operands, read_next(vocabulary, text));
  ++*text;
  return apply_word(vocabulary, word, operands);
}

Term *read_term(Vocabulary *vocabulary, const char *text) {
  Term *term = read_next(vocabulary, &text);
  assert(term && *text == '\0');
  return term;
}

static Term *define(Vocabulary *vocabulary, const char *name, Term *term) {
  VECTOR_PUSH(logic_arena(vocabulary->logic), vocabulary->entries, ((VocabularyEntry){name, term}));
  return term;
}

static void define_variables(Vocabulary *vocabulary, const char *names, Type *type) {
  while (*names) {
    const char *name = arena_string(logic_arena(vocabulary->logic), names, strcspn(names, " "));
    define(vocabulary, name, variable_create(vocabulary->logic, name, type, VARIABLE_CONCRETE)->term);
    names += strlen(name) + (names[strlen(name)] == ' ');
  }
}

static Type *create_datatype(Logic *logic, const char *name, DatatypeKind kind) {
  Datatype *datatype = ARENA_NEW(logic_arena(logic), Datatype);
  *datatype = (Datatype){.name = name, .kind = kind};
  return type_data(logic, datatype, (Types){0});
}

// `field_words` name the fields in tests. A struct's field is that word without its dot.
static Constructor *define_constructor(Vocabulary *vocabulary, Type *type, const char *name, Types fields,
                                       const char *const *field_words) {
  Logic *logic = vocabulary->logic;
  Arena *arena = logic_arena(logic);
  Constructor *constructor = ARENA_NEW(arena, Constructor);
  *constructor = (Constructor){name, type->datatype, (uint32_t)type->datatype->constructors.count, {0}};
  VECTOR_PUSH(arena, type->datatype->constructors, constructor);
  Terms samples = {0};
  FOR_EACH (field, fields) {
    const char *word = field_words[field_index];
    VECTOR_PUSH(arena, constructor->fields,
                ((Field){.name = word[0] == '.' ? word + 1 : NULL, .type = field}));
    VECTOR_PUSH(arena, samples, term_constant(logic, TERM_ARBITRARY, field));
    define(vocabulary, word,
           term_field(logic, constructor, field_index, term_constant(logic, TERM_ARBITRARY, type)));
  }
  define(vocabulary, name, term_construct(logic, type, constructor, samples));
  return constructor;
}

static void define_datatypes(Vocabulary *vocabulary, Type *integer) {
  Logic *logic = vocabulary->logic;
  Type *list = create_datatype(logic, "list", DATATYPE_ENUM);
  Type *point = create_datatype(logic, "point", DATATYPE_STRUCT);
  define_variables(vocabulary, "xs ys", list);
  define_variables(vocabulary, "u v", point);
  Constructor *nil = define_constructor(vocabulary, list, "Nil", (Types){0}, NULL);
  Constructor *cons =
      define_constructor(vocabulary, list, "Cons", TYPES(integer, list), (const char *[]){"head", "tail"});
  define_constructor(vocabulary, point, "point", TYPES(integer, integer), (const char *[]){".x", ".y"});
  define(vocabulary, "nil?", term_is(logic, nil, vocabulary_find(vocabulary, "xs")));
  define(vocabulary, "cons?", term_is(logic, cons, vocabulary_find(vocabulary, "xs")));
}

static Function *define_function(Vocabulary *vocabulary, const char *name, const char *parameter,
                                 const char *result, const char *body) {
  Logic *logic = vocabulary->logic;
  Function *function = ARENA_NEW(logic_arena(logic), Function);
  *function =
      (Function){.name = name, .result = vocabulary_find(vocabulary, result)->variable, .component = 1};
  Term *argument = vocabulary_find(vocabulary, parameter);
  VECTOR_PUSH(logic_arena(logic), function->parameters, argument->variable);
  define(vocabulary, name, term_call(logic, function, (Types){0}, TERMS(argument)));
  function->body = read_term(vocabulary, body);
  return function;
}

static void define_functions(Vocabulary *vocabulary) {
  define_function(vocabulary, "twice", "_x", "_y", "(+ _x _x)");
  define_function(vocabulary, "half", "_x", "_y", "(/ _x 2)")->precondition =
      read_term(vocabulary, "(= (% _x 2) 0)");
  define_function(vocabulary, "size", "_xs", "_y", "(if (nil? _xs) 0 (+ 1 (size (tail _xs))))")
      ->is_recursive = true;
  define_function(vocabulary, "owns", "_r", "_P", "(exists (|-> _r 1/1 k))");
  Function *hidden = define_function(vocabulary, "hidden", "_x", "_y", "(+ _x 1)");
  hidden->module = 1;
  hidden->is_abstract = true;
  hidden->postcondition = read_term(vocabulary, "(< _x _y)");
}

static void define_protocol(Vocabulary *vocabulary) {
  Logic *logic = vocabulary->logic;
  ProtocolState *state = ARENA_NEW(logic_arena(logic), ProtocolState);
  Term *bound = vocabulary_find(vocabulary, "_x");
  *state = (ProtocolState){.protocol = "count_down", .is_send = true, .is_start = true};
  state->message = vocabulary_find(vocabulary, "_y")->variable;
  VECTOR_PUSH(logic_arena(logic), state->parameters, bound->variable);
  Term *start = define(vocabulary, "count-down", term_state(logic, state, (Types){0}, TERMS(bound)));
  define(vocabulary, "finished", term_constant(logic, TERM_FINISHED, start->type));
  define_variables(vocabulary, "w", start->type);
  state->accepts = read_term(vocabulary, "(< _y _x)");
  state->payload = term_emp(logic);
  state->next = read_term(vocabulary, "(if (= _y 0) finished (count-down _y))");
}

Vocabulary vocabulary_create(void) {
  Logic *logic = logic_create();
  Vocabulary vocabulary = {.logic = logic};
  Type *integer = type_basic(logic, TYPE_INT);
  Type *reference = type_address(logic, TYPE_REF, integer, false);
  define_variables(&vocabulary, "x y z n k _x _y", integer);
  define_variables(&vocabulary, "a b c", type_basic(logic, TYPE_BOOL));
  define_variables(&vocabulary, "r q _r", reference);
  define_variables(&vocabulary, "p", type_basic(logic, TYPE_PERM));
  define_variables(&vocabulary, "s t", type_apply(logic, TYPE_SEQ, TYPES(integer)));
  define_variables(&vocabulary, "P Q _P", type_basic(logic, TYPE_SLPROP));
  define_variables(&vocabulary, "h", type_apply(logic, TYPE_FUNCTION, TYPES(integer, integer)));
  define(&vocabulary, "true", term_boolean(logic, true));
  define(&vocabulary, "false", term_boolean(logic, false));
  define(&vocabulary, "null", term_constant(logic, TERM_NULL, reference));
  define(&vocabulary, "emp", term_emp(logic));
  define(&vocabulary, "empty", term_sequence(logic, integer, (Terms){0}));
  define_datatypes(&vocabulary, integer);
  define_variables(&vocabulary, "_xs", vocabulary_find(&vocabulary, "xs")->type);
  define_functions(&vocabulary);
  define_protocol(&vocabulary);
  return vocabulary;
}
