// Building source types, taking them apart, and showing them.
//
// An `abstract` alias is a solved unknown whose `declaration` is the alias. So `source_type_resolve` looks
// through it, while `visible_type` stops at it outside its module.
#pragma once

#include "types/checker.h"

#define SOURCE_TYPES(...)                                                                                    \
  ((SourceTypes){(SourceType *[]){__VA_ARGS__},                                                              \
                 sizeof((SourceType *[]){__VA_ARGS__}) / sizeof(SourceType *), 0})

// For the kinds without arguments, SOURCE_ERROR included.
SourceType *basic_type(Checker *checker, SourceTypeKind kind);

// These copy `arguments`.
SourceType *compound_type(Checker *checker, SourceTypeKind kind, SourceTypes arguments);
SourceType *declared_type(Checker *checker, SourceTypeKind kind, Declaration *declaration,
                          SourceTypes arguments);
SourceType *closure_type(Checker *checker, Signature *signature, Declaration *home, SourceTypes arguments);

// The generics of a declaration, as types.
SourceTypes generic_types(Checker *checker, const Declaration *declaration);

// Replaces the generics of `declaration` by `arguments`.
SourceType *instantiate_type(Checker *checker, SourceType *type, const Declaration *declaration,
                             SourceTypes arguments);

// A type written in the definition of `whole`, which is a datatype, a monotonic address or a closure type.
SourceType *part_type(Checker *checker, SourceType *whole, SourceType *part);

// What a cell holds, or the element of an array.
SourceType *contents_type(Checker *checker, SourceType *address);

SourceType *visible_type(const Checker *checker, SourceType *type);

static inline SourceTypeKind kind_of(SourceType *type) {
  return source_type_resolve(type)->kind;
}

static inline SourceType *argument_of(SourceType *type, size_t index) {
  return source_type_resolve(type)->arguments.items[index];
}

bool is_unit_type(SourceType *type);
bool is_address_type(SourceType *type);
bool is_closure_of_kind(SourceType *type, FunctionKind kind);

// Whether its values carry no run-time information. A `ghost fn` is among them.
bool is_ghost_type(SourceType *type);

// Whether it is within MAXIMUM_TYPE_SIZE and MAXIMUM_TYPE_DEPTH. Takes bounded time.
bool is_within_limits(SourceType *type);
void reject_large_type(Checker *checker, Span span);

// In source syntax, shortened when it is long.
const char *show_type(const Checker *checker, SourceType *type);
const char *function_keyword(FunctionKind kind);
