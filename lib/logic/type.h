// The types of the logic. Every type is inhabited. Tuples are datatypes, and `()` is the empty tuple.
#pragma once

#include "logic/logic.h"

typedef enum {
  TYPE_BOOL,
  TYPE_INT,
  TYPE_PERM, // The rationals.
  TYPE_STRING,
  TYPE_INAME,
  TYPE_SLPROP,
  TYPE_CLOSURE,   // Code with a contract. The logic sees one opaque type; calls carry the contract.
  TYPE_PARAMETER, // `parameter`
  TYPE_DATA,      // `datatype`, applied to the arguments
  TYPE_SEQ,       // <element>
  TYPE_SET,       // <element>, finite
  TYPE_MAP,       // <key, value>, finite
  TYPE_FUNCTION,  // <parameters..., result>, pure and total
  TYPE_PROT,      // <message>
  TYPE_REF,       // <contents>, under the fractional PCM
  TYPE_MREF,      // <contents, the type arguments of `preorder`...>
  TYPE_CELL,      // <contents>, a type with a PCM
  TYPE_ARRAY,     // <element>: a run of cells, given by a block, an offset and a length
} TypeKind;

struct Type {
  TypeKind kind;
  uint32_t id;
  uint32_t size;         // Nodes as a tree, saturating.
  bool is_ghost_address; // `gref`, `gmref` or `gcell`
  bool has_parameters;
  union {
    TypeParameter *parameter;
    Datatype *datatype;
    Function *preorder;
  };
  Types arguments;
};

// For the kinds up to TYPE_CLOSURE.
Type *type_basic(Logic *logic, TypeKind kind);
Type *type_parameter(Logic *logic, TypeParameter *parameter);
Type *type_data(Logic *logic, Datatype *datatype, Types arguments);
Type *type_tuple(Logic *logic, Types components);
Type *type_unit(Logic *logic);

// For sequences, sets, maps, functions, protocols and arrays. Constructors copy their vectors.
Type *type_apply(Logic *logic, TypeKind kind, Types arguments);

// For TYPE_REF and TYPE_CELL, and for TYPE_MREF over a preorder.
Type *type_address(Logic *logic, TypeKind kind, Type *contents, bool is_ghost);
Type *type_monotonic(Logic *logic, Function *preorder, Types preorder_arguments, bool is_ghost);

bool type_is_address(Type *type);

// The type of `v` in `address |-> v`: a sequence for an array.
Type *type_contents(Logic *logic, Type *address);

// The type of a field of `constructor` in the datatype instance `data`.
Type *type_of_field(Logic *logic, Type *data, const Constructor *constructor, size_t field);

Type *type_substitute(Logic *logic, Type *type, TypeParameters parameters, Types arguments);

// Whether values of the type carry no run-time information: `perm`, `iname`, `slprop`, `prot`, ghost
// addresses and functions into `slprop`.
bool type_is_ghost(Type *type);

// In source syntax.
const char *type_show(Arena *arena, Type *type);
