// Types as the type checker sees them. Unlike the logic's, a closure type has its contract.
#pragma once

#include "syntax/ast.h"

typedef enum {
  SOURCE_BOOL,
  SOURCE_INT, // Also the `i8` to `u64` of an `extern`, whose annotations say which.
  SOURCE_PERM,
  SOURCE_STRING,
  SOURCE_INAME,
  SOURCE_SLPROP,
  SOURCE_GENERIC,  // `generic`
  SOURCE_TUPLE,    // <components...>
  SOURCE_DATA,     // The struct or enum `declaration`, <arguments...>
  SOURCE_SEQ,      // <element>
  SOURCE_SET,      // <element>
  SOURCE_MAP,      // <key, value>
  SOURCE_FUNCTION, // <parameters..., result>
  SOURCE_PROT,     // <message>
  SOURCE_REF,      // <contents>, `is_ghost_address`
  SOURCE_MREF,     // The preorder `declaration`, <its type arguments...>, `is_ghost_address`
  SOURCE_CELL,     // <contents>, `is_ghost_address`
  SOURCE_ARRAY,    // <element>
  SOURCE_CLOSURE,  // `signature`, written in `declaration`, with <arguments...> for that one's generics
  SOURCE_UNKNOWN,  // Being inferred; see `source_type_resolve`.
  SOURCE_ERROR,    // Of something that has been reported already.
} SourceTypeKind;

// Two closure types are the same when their signatures are, up to the names of their own parameters.
//
// A contract may name locals from around its signature. Where those are the parameters of a function being
// called, or earlier fields of a struct, the type means nothing apart from that call or struct value. It is
// then only ever the type of: the EXPR_FIT for that argument or field; the EXPR_FIELD that reads the field;
// and an immutable `let` of such a read. Everywhere else the locals are immutable and in scope.
struct SourceType {
  SourceTypeKind kind;
  bool is_ghost_address;
  bool is_number; // Of an unknown that can only be `int` or `perm`.
  SourceTypes arguments;
  Generic *generic;
  Declaration *declaration;
  Signature *signature;
  SourceType *solution; // Of an unknown, or NULL.
};

// Follows solved unknowns. In a declaration without errors, the result is never unknown or an error.
static inline SourceType *source_type_resolve(SourceType *type) {
  while (type->kind == SOURCE_UNKNOWN && type->solution)
    type = type->solution;
  return type;
}
