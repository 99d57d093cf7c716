// What is written in types: the shape of every declaration, before any expression is looked at.
#pragma once

#include "types/checker.h"

// Gives types to the aliases, fields, variants, parameters and results of the current module, and ties each
// PCM instance to its datatype.
void resolve_shapes(Checker *checker);

// The meaning of an annotation in the current declaration. A closure type's contract is not looked at.
SourceType *resolve_annotation(Checker *checker, TypeSyntax *syntax);

// Gives an id and a type to each parameter and to the result.
void resolve_signature(Checker *checker, Signature *signature);

// Gives a local its id and its type.
void declare_local(Checker *checker, Local *local, SourceType *type);

// The index of a struct's field, or -1.
long find_field(const Checker *checker, const Declaration *structure, const char *name);
