// Types in source syntax.
#include "base/text.h"
#include "logic/declaration.h"
#include "logic/type.h"

enum {
  MAX_SHOWN_LENGTH = 200
};

static const char *const type_names[] = {
    [TYPE_BOOL] = "bool",   [TYPE_INT] = "int",       [TYPE_PERM] = "perm",   [TYPE_STRING] = "string",
    [TYPE_INAME] = "iname", [TYPE_SLPROP] = "slprop", [TYPE_CLOSURE] = "fn",  [TYPE_SEQ] = "seq",
    [TYPE_SET] = "set",     [TYPE_MAP] = "map",       [TYPE_PROT] = "prot",   [TYPE_REF] = "ref",
    [TYPE_MREF] = "mref",   [TYPE_CELL] = "cell",     [TYPE_ARRAY] = "array",
};

static void show_type(Text *text, Type *type);

static void show_types(Text *text, const char *open, Types types, const char *close) {
  text_append(text, open);
  FOR_EACH (type, types) {
    text_append(text, type_index > 0 ? ", " : "");
    if (text->length > MAX_SHOWN_LENGTH) {
      text_append(text, "...");
      break;
    }
    show_type(text, type);
  }
  text_append(text, close);
}

static void show_application(Text *text, const char *name, Types arguments) {
  text_append(text, name);
  if (arguments.count > 0)
    show_types(text, "<", arguments, ">");
}

static void show_type(Text *text, Type *type) {
  Types arguments = type->arguments;
  text_append(text, type->is_ghost_address ? "g" : "");
  if (type->kind == TYPE_PARAMETER) {
    text_append(text, type->parameter->name);
  } else if (type->kind == TYPE_DATA && type->datatype->kind == DATATYPE_TUPLE) {
    show_types(text, "(", arguments, ")");
  } else if (type->kind == TYPE_DATA) {
    show_application(text, type->datatype->name, arguments);
  } else if (type->kind == TYPE_FUNCTION) {
    show_types(text, "(", (Types){arguments.items, arguments.count - 1, 0}, ") -> ");
    show_types(text, "", (Types){&VECTOR_LAST(arguments), 1, 0}, "");
  } else if (type->kind == TYPE_MREF) {
    text_append(text, "mref<");
    show_application(text, type->preorder->name, (Types){arguments.items + 1, arguments.count - 1, 0});
    text_append(text, ">");
  } else {
    show_application(text, type_names[type->kind], arguments);
  }
}

const char *type_show(Arena *arena, Type *type) {
  Text text = {.arena = arena};
  show_type(&text, type);
  return text_string(&text);
}
