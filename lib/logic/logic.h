// The tables that make types, terms and lists of facts unique, and the names that the logic's headers share.
// Types, terms and facts are immutable and hash-consed: within one Logic, equal means `==`.
#pragma once

#include "base/span.h"
#include "base/vector.h"

typedef struct Logic Logic;
typedef const struct Type Type;
typedef const struct Term Term;
typedef struct Variable Variable;
typedef struct TypeParameter TypeParameter;
typedef struct Datatype Datatype;
typedef struct Constructor Constructor;
typedef struct Function Function;
typedef struct ProtocolState ProtocolState;

typedef VECTOR(Type *) Types;
typedef VECTOR(Term *) Terms;
typedef VECTOR(Variable *) Variables;
typedef VECTOR(TypeParameter *) TypeParameters;

Logic *logic_create(void);
void logic_destroy(Logic *logic);

// Lives as long as the logic. Declarations and trees are allocated here too.
Arena *logic_arena(Logic *logic);

// True once a type or term passed the limits on size and depth. From then on constructors may give
// arbitrary results of the right type, and the solver proves nothing, so the caller must report a limit.
bool logic_is_exhausted(const Logic *logic);
