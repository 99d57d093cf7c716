// The names that modules declare and import.
#pragma once

#include "types/checker.h"

typedef enum {
  SPACE_TYPES,  // Structs, enums, aliases and preorders.
  SPACE_VALUES, // Functions, constants, predicates, preorders, protocols and the constructors of enums.
} Space;

typedef struct Entity {
  const char *name;
  Span span;
  Declaration *declaration;
  uint32_t variant;     // Of an enum, as a value.
  struct Entity *rival; // What another import offers under the same bare name.
} Entity;

// Enters the names of the current module and of its imports, and reports those that are declared twice.
void declare_names(Checker *checker);

// The module that `name.` refers to, or NULL.
Module *find_module(Checker *checker, const char *name);

// What a path names in the current module, or NULL. Reports nothing.
Entity *peek_entity(Checker *checker, Space space, Path path);

// The same, but reports a name that two imports offer, and returns NULL for it.
Entity *find_entity(Checker *checker, Space space, Path path);

// A type that `module` declares, whatever its visibility, or NULL.
Declaration *own_type(Checker *checker, Module *module, const char *name);

// Whether the current module may see the fields, constructors or body of a declaration.
bool sees_definition(const Checker *checker, const Declaration *declaration);

// The search for the name that a misspelt one was meant to be.
typedef struct {
  const char *written;
  const char *best; // Or NULL.
  size_t distance;
} Suggestion;

void consider_name(Suggestion *suggestion, const char *candidate);
void remark_suggestion(Diagnostic *error, const Suggestion *suggestion);

// Whether a search is worth its time. Each looks at every name, so a file full of errors gets only a few.
bool may_suggest(Checker *checker);

// Reports that a path names nothing, and why. `suggestion` has considered the candidates outside modules.
void reject_unknown_name(Checker *checker, Space space, Path path, const char *noun, Suggestion suggestion);
