// Terms in source syntax, with only the parentheses that the grammar needs. The output is bounded, so showing
// a term takes little time however large it is as a tree.
#include "base/text.h"
#include "logic/tables.h"

#include <string.h>

enum {
  MAX_SHOWN_LENGTH = 400,
  MAX_SHOWN_DEPTH = 100,
  MAX_SHOWN_DIGITS = 100,
  MAX_SEARCHED_SIZE = 2000, // A larger existential keeps its binder rather than being searched for a `_`.
};

// How tightly a form binds, loosest first, as in the grammar.
typedef enum {
  LEVEL_BINDER,
  LEVEL_WAND,
  LEVEL_STAR,
  LEVEL_IMPLIES,
  LEVEL_OR,
  LEVEL_AND,
  LEVEL_NOT,
  LEVEL_COMPARISON,
  LEVEL_CONCAT,
  LEVEL_SUM,
  LEVEL_PRODUCT,
  LEVEL_PREFIX,
  LEVEL_POSTFIX,
} Level;

// An infix operator has a level. A built-in function has none, and is shown as a call.
static const struct {
  const char *spelling;
  Level level;
} notations[TERM_OBSERVED + 1] = {
    [TERM_AND] = {"&&", LEVEL_AND},
    [TERM_OR] = {"||", LEVEL_OR},
    [TERM_IMPLIES] = {"==>", LEVEL_IMPLIES},
    [TERM_ADD] = {"+", LEVEL_SUM},
    [TERM_SUBTRACT] = {"-", LEVEL_SUM},
    [TERM_MULTIPLY] = {"*", LEVEL_PRODUCT},
    [TERM_DIVIDE] = {"/", LEVEL_PRODUCT},
    [TERM_REMAINDER] = {"%", LEVEL_PRODUCT},
    [TERM_CONCAT] = {"++", LEVEL_CONCAT},
    [TERM_STAR] = {"**", LEVEL_STAR},
    [TERM_WAND] = {"-*", LEVEL_WAND},
    [TERM_CONJUNCTION] = {"&&", LEVEL_AND},
    [TERM_DISJUNCTION] = {"||", LEVEL_OR},
    [TERM_TO_PERM] = {.spelling = "to_perm"},
    [TERM_RANK] = {.spelling = "size"},
    [TERM_LENGTH] = {.spelling = "len"},
    [TERM_UPDATE] = {.spelling = "update"},
    [TERM_IS_PREFIX] = {.spelling = "is_prefix"},
    [TERM_REPEAT] = {.spelling = "repeat"},
    [TERM_COUNT] = {.spelling = "count"},
    [TERM_CONTAINS] = {.spelling = "contains"},
    [TERM_INSERT] = {.spelling = "insert"},
    [TERM_REMOVE] = {.spelling = "remove"},
    [TERM_UNION] = {.spelling = "union"},
    [TERM_INTERSECTION] = {.spelling = "intersection"},
    [TERM_DIFFERENCE] = {.spelling = "difference"},
    [TERM_IS_SUBSET] = {.spelling = "is_subset"},
    [TERM_KEYS] = {.spelling = "keys"},
    [TERM_ONE] = {.spelling = "one"},
    [TERM_COMPOSABLE] = {.spelling = "composable"},
    [TERM_OP] = {.spelling = "op"},
    [TERM_INCLUDED] = {.spelling = "included"},
    [TERM_DUAL] = {.spelling = "dual"},
    [TERM_DONE] = {.spelling = "done"},
    [TERM_SENDING] = {.spelling = "sending"},
    [TERM_RECEIVING] = {.spelling = "receiving"},
    [TERM_ACCEPTS] = {.spelling = "accepts"},
    [TERM_STEP] = {.spelling = "step"},
    [TERM_PAYLOAD] = {.spelling = "payload"},
    [TERM_ALLOCATED] = {.spelling = "allocated"},
    [TERM_INVARIANT] = {.spelling = "inv"},
    [TERM_OBSERVED] = {.spelling = "observed"},
};

typedef struct {
  Text text;
  Variables free_variables;
  Namer *namer;                     // Or NULL.
  VECTOR(const char *) bound_names; // Innermost last.
  int depth;
} Printer;

static void show(Printer *printer, Term *term, Level needed);
static const char *word_of(const Printer *printer, Term *term);

static bool is_full(const Printer *printer) {
  return printer->text.length > MAX_SHOWN_LENGTH;
}

static void put(Printer *printer, const char *string) {
  if (!is_full(printer))
    text_append(&printer->text, string);
}

static void show_list(Printer *printer, const char *open, Terms terms, const char *close) {
  put(printer, open);
  FOR_EACH (term, terms) {
    put(printer, term_index > 0 ? ", " : "");
    show(printer, term, LEVEL_BINDER);
  }
  put(printer, close);
}

static void show_call(Printer *printer, const char *name, Terms arguments) {
  put(printer, name);
  show_list(printer, "(", arguments, ")");
}

static void show_number(Printer *printer, mpq_srcptr number) {
  char digits[MAX_SHOWN_DIGITS + 1];
  int length = gmp_snprintf(digits, sizeof(digits), "%Qd", number);
  put(printer, digits);
  put(printer, length > MAX_SHOWN_DIGITS ? "..." : "");
}

static void show_string(Printer *printer, Term *string) {
  put(printer, "\"");
  for (size_t index = 0; index < string->string.length; index++) {
    unsigned char byte = (unsigned char)string->string.bytes[index];
    bool continues_character = (byte & 0xc0) == 0x80;
    if (is_full(printer) && (index == 0 || !continues_character))
      break;
    if (byte == '\n' || byte == '\t')
      text_append(&printer->text, byte == '\n' ? "\\n" : "\\t");
    else if (byte < ' ' || byte == 0x7f)
      text_format(&printer->text, "\\u{%x}", byte);
    else
      text_format(&printer->text, "%s%c", byte == '"' || byte == '\\' ? "\\" : "", byte);
  }
  put(printer, "\"");
}

static void show_construct(Printer *printer, Term *term) {
  Constructor *constructor = term->constructor;
  DatatypeKind kind = constructor->datatype->kind;
  put(printer, kind == DATATYPE_TUPLE ? "" : constructor->name);
  if (kind == DATATYPE_ENUM && term->operands.count == 0)
    return;
  put(printer, "(");
  FOR_EACH (field, constructor->fields) {
    put(printer, field_index > 0 ? ", " : "");
    put(printer, field.name ? field.name : "");
    put(printer, field.name ? ": " : "");
    show(printer, term_operand(term, field_index), LEVEL_BINDER);
  }
  put(printer, ")");
}

// Source takes an enum apart only by patterns, so its fields are shown as `xs.Cons.0`.
static void show_field(Printer *printer, Term *term) {
  Constructor *constructor = term->constructor;
  const char *name = constructor->fields.items[term->index].name;
  show(printer, term_operand(term, 0), LEVEL_POSTFIX);
  if (constructor->datatype->kind == DATATYPE_ENUM) {
    put(printer, ".");
    put(printer, constructor->name);
  }
  put(printer, ".");
  put(printer, name ? name : arena_format(printer->text.arena, "%u", term->index));
}

static void show_test(Printer *printer, Term *test, bool holds) {
  show(printer, term_operand(test, 0), LEVEL_CONCAT);
  put(printer, holds ? " == " : " != ");
  put(printer, test->constructor->name);
  FOR_EACH (field, test->constructor->fields) {
    (void)field;
    put(printer, field_index == 0 ? "(_" : ", _");
  }
  put(printer, test->constructor->fields.count > 0 ? ")" : "");
}

static bool is_comparison(Term *term) {
  return term->kind == TERM_EQUAL || term->kind == TERM_LESS || term->kind == TERM_LESS_EQUAL ||
         term->kind == TERM_IS;
}

static void show_comparison(Printer *printer, Term *term, bool holds) {
  if (term->kind == TERM_IS) {
    show_test(printer, term, holds);
    return;
  }
  bool is_mirrored = term->kind != TERM_EQUAL && term_is_literal(term_operand(term, 0));
  bool is_strict = (term->kind == TERM_LESS) == holds;
  show(printer, term_operand(term, is_mirrored), LEVEL_CONCAT);
  if (term->kind == TERM_EQUAL)
    put(printer, holds ? " == " : " != ");
  else if (holds != is_mirrored)
    put(printer, is_strict ? " < " : " <= ");
  else
    put(printer, is_strict ? " > " : " >= ");
  show(printer, term_operand(term, !is_mirrored), LEVEL_CONCAT);
}

static void show_infix(Printer *printer, TermKind kind, Terms operands) {
  Level level = notations[kind].level;
  size_t loose_side = kind == TERM_IMPLIES || kind == TERM_WAND ? 1 : 0;
  FOR_EACH (operand, operands) {
    if (operand_index > 0) {
      put(printer, " ");
      put(printer, notations[kind].spelling);
      put(printer, " ");
    }
    Level needed = operand_index == loose_side ? level : level + 1;
    // The grammar needs no parentheses in `(c ==> A) ** B`, but a reader does.
    if (kind == TERM_STAR)
      needed = LEVEL_OR;
    show(printer, operand, needed);
  }
}

static bool is_implication(Term *conditional) {
  return term_is_emp(term_operand(conditional, 2));
}

static void show_conditional(Printer *printer, Term *term) {
  Term *otherwise = term_operand(term, 2);
  if (is_implication(term)) {
    show_infix(printer, TERM_IMPLIES, (Terms){term->operands.items, 2, 0});
    return;
  }
  bool is_chain = otherwise->kind == TERM_IF && !is_implication(otherwise);
  show_list(printer, "if ", TERMS(term_operand(term, 0)), " ");
  show_list(printer, "{ ", TERMS(term_operand(term, 1)), " } else ");
  show_list(printer, is_chain ? "" : "{ ", TERMS(otherwise), is_chain ? "" : " }");
}

static void show_points_to(Printer *printer, Term *term) {
  Term *share = term_operand(term, 1);
  show(printer, term_operand(term, 0), LEVEL_CONCAT);
  if (share->kind == TERM_NUMBER && mpq_cmp_ui(share->number, 1, 1) == 0)
    put(printer, " |-> ");
  else
    show_list(printer, " |->[", TERMS(share), "] ");
  if (printer->namer && printer->namer->hides_value(printer->namer, term))
    put(printer, "_");
  else
    show(printer, term_operand(term, 2), LEVEL_CONCAT);
}

static void show_state(Printer *printer, Term *term) {
  ProtocolState *state = term->state;
  if (state->start_of) {
    show_call(printer, state->start_of, term->operands);
    return;
  }
  put(printer, "<");
  put(printer, state->protocol);
  put(printer, state->is_send ? " at send " : " at recv ");
  put(printer, term_show(printer->text.arena, state->example ? state->example : state->message->term));
  const char *separator = " with ";
  FOR_EACH (parameter, state->parameters) {
    const char *name = parameter->name ? parameter->name : "_";
    Term *argument = term_operand(term, parameter_index);
    const char *word = word_of(printer, argument);
    if (word && strcmp(word, name) == 0)
      continue;
    put(printer, separator);
    put(printer, name);
    show_list(printer, " = ", TERMS(argument), "");
    separator = ", ";
  }
  put(printer, ">");
}

static size_t count_uses(Term *term, uint32_t index) {
  size_t uses = term->kind == TERM_BOUND && term->index == index;
  if (term->loose_bound > index)
    FOR_EACH (operand, term->operands)
      uses += count_uses(operand, index + term_binder_count(term));
  return uses;
}

static bool is_value_of_cell(Term *term, uint32_t index) {
  if (term->kind == TERM_POINTS_TO)
    return term_operand(term, 2)->kind == TERM_BOUND && term_operand(term, 2)->index == index;
  if (term->kind == TERM_STAR || term->kind == TERM_EXISTS)
    FOR_EACH (operand, term->operands)
      if (is_value_of_cell(operand, index + term_binder_count(term)))
        return true;
  return false;
}

// Whether it is an existential that source would write as `r |-> _`.
static bool is_wildcard(Term *term) {
  return term->kind == TERM_EXISTS && term->size <= MAX_SEARCHED_SIZE &&
         is_value_of_cell(term_operand(term, 0), 0) && count_uses(term_operand(term, 0), 0) == 1;
}

static bool is_name_taken(const Printer *printer, const char *name) {
  FOR_EACH (bound, printer->bound_names)
    if (strcmp(bound, name) == 0)
      return true;
  FOR_EACH (variable, printer->free_variables)
    if (strcmp(word_of(printer, variable->term), name) == 0)
      return true;
  return false;
}

// Names the next bound variable after the first of the comma-separated `hints`, and gives the other hints.
static const char *show_bound_name(Printer *printer, const char *hints) {
  Arena *arena = printer->text.arena;
  size_t length = hints ? strcspn(hints, ",") : 0;
  bool is_anonymous = length == 0 || hints[0] == '!' || (length == 1 && hints[0] == '_');
  const char *name = is_anonymous ? "x" : arena_string(arena, hints, length);
  while (!is_full(printer) && is_name_taken(printer, name))
    name = arena_format(arena, "%s'", name);
  VECTOR_PUSH(arena, printer->bound_names, name);
  put(printer, name);
  return hints && hints[length] ? hints + length + 1 : NULL;
}

static void show_quantifier(Printer *printer, Term *term) {
  TermKind kind = term->kind;
  if (is_wildcard(term)) {
    VECTOR_PUSH(printer->text.arena, printer->bound_names, "_");
    show(printer, term_operand(term, 0), LEVEL_BINDER);
    return;
  }
  const char *separator = kind == TERM_FORALL ? "forall " : "exists ";
  for (; term->kind == kind && !is_full(printer) && !is_wildcard(term); term = term_operand(term, 0)) {
    put(printer, separator);
    show_bound_name(printer, term->bound_name);
    put(printer, ": ");
    put(printer, type_show(printer->text.arena, term->bound_type));
    separator = ", ";
  }
  show_list(printer, " :: ", TERMS(term), "");
}

static void show_lambda(Printer *printer, Term *term) {
  const char *hints = term->bound_name;
  put(printer, "fun(");
  for (uint32_t index = 0; index < term_binder_count(term); index++) {
    put(printer, index > 0 ? ", " : "");
    hints = show_bound_name(printer, hints);
  }
  show_list(printer, ") => ", term->operands, "");
}

static Level level_of(Term *term) {
  switch (term->kind) {
  case TERM_NUMBER:
    if (mpz_cmp_ui(mpq_denref(term->number), 1) != 0)
      return LEVEL_PRODUCT;
    return mpq_sgn(term->number) < 0 ? LEVEL_PREFIX : LEVEL_POSTFIX;
  case TERM_NOT:
    return is_comparison(term_operand(term, 0)) ? LEVEL_COMPARISON : LEVEL_NOT;
  case TERM_IF:
    return is_implication(term) ? LEVEL_IMPLIES : LEVEL_NOT;
  case TERM_PURE:
    return level_of(term_operand(term, 0));
  case TERM_EXISTS:
  case TERM_FORALL:
  case TERM_LAMBDA:
    return is_wildcard(term) ? level_of(term_operand(term, 0)) : LEVEL_BINDER;
  default:
    if (is_comparison(term) || term->kind == TERM_POINTS_TO)
      return LEVEL_COMPARISON;
    return notations[term->kind].level != LEVEL_BINDER ? notations[term->kind].level : LEVEL_POSTFIX;
  }
}

// The text of a leaf that is a single word, or NULL.
static const char *word_of(const Printer *printer, Term *term) {
  size_t binders = printer->bound_names.count;
  const char *name =
      printer->namer && term->loose_bound == 0 ? printer->namer->name(printer->namer, term) : NULL;
  if (name)
    return name;
  switch (term->kind) {
  case TERM_VARIABLE:
    return term->variable->name ? term->variable->name : "_";
  case TERM_BOUND:
    return term->index < binders ? printer->bound_names.items[binders - 1 - term->index] : "_";
  case TERM_FIELD:
    return term->alias;
  case TERM_BOOLEAN:
    return term->boolean ? "true" : "false";
  case TERM_NULL:
    return "null";
  case TERM_ARBITRARY:
    return "_";
  case TERM_FINISHED:
    return "<finished>";
  case TERM_EMPTY:
    return term->type->kind == TYPE_SET ? "empty_set()" : "empty_map()";
  default:
    return term_is_emp(term) ? "emp" : NULL;
  }
}

static void show_postfix(Printer *printer, Term *term) {
  Terms rest = {term->operands.items + 1, term->operands.count - 1, 0};
  show(printer, term_operand(term, 0), LEVEL_POSTFIX);
  if (term->kind == TERM_SLICE) {
    show_list(printer, "[", TERMS(rest.items[0]), "..");
    show_list(printer, "", TERMS(rest.items[1]), "]");
  } else {
    show_list(printer, term->kind == TERM_INDEX ? "[" : "(", rest, term->kind == TERM_INDEX ? "]" : ")");
  }
}

static void show_negation(Printer *printer, Term *operand) {
  if (is_comparison(operand)) {
    show_comparison(printer, operand, false);
    return;
  }
  put(printer, "not ");
  show(printer, operand, LEVEL_NOT);
}

static void show_form(Printer *printer, Term *term) {
  switch (term->kind) {
  case TERM_NUMBER:
    show_number(printer, term->number);
    break;
  case TERM_STRING:
    show_string(printer, term);
    break;
  case TERM_NOT:
    show_negation(printer, term_operand(term, 0));
    break;
  case TERM_IF:
    show_conditional(printer, term);
    break;
  case TERM_CONSTRUCT:
    show_construct(printer, term);
    break;
  case TERM_FIELD:
    show_field(printer, term);
    break;
  case TERM_SEQUENCE:
    show_list(printer, "[", term->operands, "]");
    break;
  case TERM_INDEX:
  case TERM_SLICE:
  case TERM_APPLY:
    show_postfix(printer, term);
    break;
  case TERM_CALL:
    show_call(printer, term->function->name, term->operands);
    break;
  case TERM_LAMBDA:
    show_lambda(printer, term);
    break;
  case TERM_FORALL:
  case TERM_EXISTS:
    show_quantifier(printer, term);
    break;
  case TERM_STATE:
    show_state(printer, term);
    break;
  case TERM_PURE:
    show(printer, term_operand(term, 0), LEVEL_BINDER);
    break;
  case TERM_POINTS_TO:
    show_points_to(printer, term);
    break;
  default:
    if (is_comparison(term))
      show_comparison(printer, term, true);
    else if (notations[term->kind].level != LEVEL_BINDER)
      show_infix(printer, term->kind, term->operands);
    else
      show_call(printer, notations[term->kind].spelling, term->operands);
  }
}

static void show(Printer *printer, Term *term, Level needed) {
  const char *word = word_of(printer, term);
  if (word && word[0] == '!' && needed > LEVEL_PREFIX) {
    put(printer, arena_format(printer->text.arena, "(%s)", word));
    return;
  }
  if (word || is_full(printer) || printer->depth >= MAX_SHOWN_DEPTH) {
    put(printer, word ? word : "...");
    return;
  }
  bool is_enclosed = level_of(term) < needed;
  size_t binders = printer->bound_names.count;
  printer->depth++;
  put(printer, is_enclosed ? "(" : "");
  show_form(printer, term);
  put(printer, is_enclosed ? ")" : "");
  printer->depth--;
  printer->bound_names.count = binders;
}

const char *term_show(Arena *arena, Term *term) {
  return term_show_named(arena, term, NULL);
}

const char *term_show_named(Arena *arena, Term *term, Namer *namer) {
  Printer printer = {.text = {.arena = arena}, .free_variables = term_variables(arena, term), .namer = namer};
  show(&printer, term, LEVEL_BINDER);
  text_append(&printer.text, is_full(&printer) ? "..." : "");
  return text_string(&printer.text);
}

void term_set_alias(Term *term, const char *name) {
  Term *root = term;
  while (root->kind == TERM_FIELD)
    root = term_operand(root, 0);
  if (root != term && root->kind == TERM_VARIABLE)
    ((struct Term *)term)->alias = name;
  else if (term->kind == TERM_VARIABLE && !term->variable->name)
    term->variable->name = name;
}
