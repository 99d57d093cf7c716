// The syntax tree. The parser builds it; the type checker then rewrites and annotates it in place, filling
// in what is marked "typed". Names are interned. Depth is limited, so passes may recurse.
#pragma once

#include "base/span.h"
#include "base/vector.h"
#include "syntax/builtin.h"

typedef struct Expr Expr;
typedef struct Statement Statement;
typedef struct Pattern Pattern;
typedef struct TypeSyntax TypeSyntax;
typedef struct Declaration Declaration;
typedef struct Module Module;
typedef struct Signature Signature;
typedef struct ProtocolStep ProtocolStep;
typedef struct SourceType SourceType; // See types/source_type.h.

typedef VECTOR(Expr *) Exprs;
typedef VECTOR(const char *) ArgumentLabels;
typedef VECTOR(Pattern *) Patterns;
typedef VECTOR(TypeSyntax *) TypeSyntaxes;
typedef VECTOR(SourceType *) SourceTypes;
typedef VECTOR(Declaration *) Declarations;
typedef VECTOR(ProtocolStep *) ProtocolSteps;

// `name`, or `qualifier.name`.
typedef struct {
  const char *qualifier;
  const char *name;
  Span span;
} Path;

typedef enum {
  TYPE_SYNTAX_NAMED,    // path<arguments>
  TYPE_SYNTAX_TUPLE,    // (arguments), never of one
  TYPE_SYNTAX_FUNCTION, // (arguments but the last) -> the last
  TYPE_SYNTAX_CLOSURE,  // signature
} TypeSyntaxKind;

struct TypeSyntax {
  TypeSyntaxKind kind;
  Span span;
  uint32_t depth;
  Path path;
  TypeSyntaxes arguments;
  Signature *signature;
};

// A parameter, struct field, binder or variable: anything that a bare name can stand for in an expression.
typedef struct {
  const char *name;
  Span span;
  TypeSyntax *annotation; // Or NULL.
  bool is_mutable;
  bool is_implicit; // Written `?x`.
  bool is_ghost;    // As written; typed: also whenever its value is ghost.
  uint32_t id;      // Typed: unique in the program.
  SourceType *type; // Typed.
} Local;
typedef VECTOR(Local *) Locals;

typedef enum {
  CLAUSE_REQUIRES,
  CLAUSE_ENSURES,
  CLAUSE_PRESERVES,
  CLAUSE_OPENS,
  CLAUSE_DECREASES,
  CLAUSE_INVARIANT,
} ClauseKind;

typedef struct {
  ClauseKind kind;
  Span span;
  Expr *expr;
} Clause;
typedef VECTOR(Clause) Clauses;

typedef enum {
  FUNCTION_PURE,
  FUNCTION_GHOST,
  FUNCTION_ATOMIC,
  FUNCTION_ACTION,
  FUNCTION_PLAIN,
} FunctionKind;

// Of a declaration, a closure, a closure type or a `do` block.
struct Signature {
  FunctionKind kind;
  Span span;
  Locals parameters;             // As written, those declared `?x: T` included.
  TypeSyntax *result_annotation; // Or NULL.
  bool has_ghost_result;         // As written; typed: also as inferred for a `pure fn`.
  Clauses clauses;
  Locals implicits; // Typed: each `?x` of `requires` and `preserves` that is a parameter, in order.
  Local *result;    // Typed: never NULL.
};

typedef enum {
  PATTERN_WILDCARD,
  PATTERN_LITERAL,     // `literal`: an integer, perhaps negated, a string or a boolean
  PATTERN_TUPLE,       // parts, never one
  PATTERN_CONSTRUCTOR, // path(parts), or a bare path; typed: variant `variant` of `declaration`
  PATTERN_VARIABLE,    // Typed only, from a bare path that is no constructor: `local`
} PatternKind;

struct Pattern {
  PatternKind kind;
  Span span;
  uint32_t depth;
  Path path;
  bool has_parentheses;
  Expr *literal;
  Patterns parts;
  Local *local;
  Declaration *declaration;
  uint32_t variant;
  SourceType *type; // Typed.
};

typedef enum {
  OPERATOR_WAND,
  OPERATOR_STAR,
  OPERATOR_IMPLIES,
  OPERATOR_OR,
  OPERATOR_AND,
  OPERATOR_EQUAL,
  OPERATOR_NOT_EQUAL,
  OPERATOR_LESS,
  OPERATOR_LESS_EQUAL,
  OPERATOR_GREATER,
  OPERATOR_GREATER_EQUAL,
  OPERATOR_CONCAT,
  OPERATOR_ADD,
  OPERATOR_SUBTRACT,
  OPERATOR_MULTIPLY,
  OPERATOR_DIVIDE,
  OPERATOR_REMAINDER,
} Operator;

// What follows each kind is its `operands`, then any other fields that it uses.
typedef enum {
  EXPR_INTEGER,  // `text`: digits in `base`, without separators or prefix. Typed: an `int` or a `perm`.
  EXPR_STRING,   // `text`, `text_length`: with escapes decoded
  EXPR_BOOLEAN,  // `boolean`
  EXPR_NULL,     //
  EXPR_EMP,      //
  EXPR_BINDER,   // `?name`; typed: `local`
  EXPR_WILDCARD, //
  EXPR_TUPLE,    // components, never one
  EXPR_SEQUENCE, // elements
  EXPR_PAR,      // branches
  EXPR_PURE,     // boolean. Typed: also inserted wherever a `bool` is used as an `slprop`.
  EXPR_INDEX,    // sequence, array or map; index
  EXPR_SLICE,    // sequence or array, from, to
  EXPR_FIELD,    // value; `name`, or NULL and `index` for a tuple. Typed: `index` for both.
  EXPR_UPDATE,   // value, new fields...; `labels` (NULL for the value). Typed: `positions`.
  EXPR_NOT,      // operand
  EXPR_NEGATE,   // operand
  EXPR_READ,     // address
  EXPR_BINARY, // left, right; `operation`. Typed as an `slprop`, `||`, `**` and `-*` have two slprops, `==>`
               // a boolean and an slprop, and `&&` two slprops (with a `bool` on one side it becomes `**`).
  EXPR_POINTS_TO, // address, value, and the share if one is written
  EXPR_EXISTS,    // body; `binders`. Typed: a `bool` when the body is one and binds no `?x` or `_`.
  EXPR_FORALL,    // likewise
  EXPR_FUN,       // body; `binders`
  EXPR_CLOSURE,   // body; `signature`
  EXPR_BLOCK, // the value, if there is one; `statements`. A last braced form is the value, not a statement.
  EXPR_IF,    // condition, then, and else if there is one
  EXPR_MATCH, // subject, the body of each arm...; `patterns`, one an arm
  EXPR_WITH_INVARIANT, // name, body
  EXPR_FRAME,          // assertion, body
  EXPR_DO,             // body; `signature`, which has only clauses

  // Made by the parser, and gone after type checking.
  EXPR_NAME, // `name`
  EXPR_CALL, // arguments; `callee`, `labels` (NULL for a positional argument)

  // Made by the type checker. In the calls and EXPR_CONSTRUCT, operands stay in source order, and
  // `positions` gives the index of each among the fields, or among `parameters` followed by `implicits`.
  EXPR_LOCAL,        // `local`
  EXPR_GLOBAL,       // `declaration`, `type_arguments`: a `pure fn`, `pred` or function used as a value
  EXPR_CONSTRUCT,    // fields; `declaration`, and `index` of the variant (0 for a struct)
  EXPR_CALL_GLOBAL,  // arguments; `declaration`, `type_arguments`. A `const` is a call without arguments.
  EXPR_CALL_BUILTIN, // arguments, positional; `builtin`
  EXPR_CALL_VALUE,   // arguments; `callee`, a pure function value or a closure
  EXPR_FIT,          // a closure or function, used at the closure type `type`: its contract has to follow
} ExprKind;

struct Expr {
  ExprKind kind;
  Span span;
  uint32_t depth;
  Exprs operands;
  const char *name;
  const char *text;
  size_t text_length;
  int base;
  bool boolean;
  uint32_t index;
  Operator operation;
  Expr *callee;
  ArgumentLabels labels;
  Locals binders;
  Patterns patterns;
  VECTOR(Statement *) statements;
  Signature *signature;

  // Typed.
  SourceType *type;
  Local *local;
  Declaration *declaration;
  Builtin builtin;
  SourceTypes type_arguments;
  VECTOR(uint32_t) positions;
  bool is_ghost;    // Erased, with all that is below it: it is ghost code, or stands in a ghost position.
                    // The call of a concrete function with a ghost result is not.
  bool has_effects; // In code, it is more than a term: below it is an action, a call that is not pure, a
                    // closure, EXPR_FIT, `par`, `do`, `frame`, `with_invariant`, or a statement other than a
                    // `let`. Always false in an assertion, a `fun`, a `pure fn` and a protocol.
};

typedef enum {
  STATEMENT_LET,      // let `pattern`: `annotation` = `value`; `is_mutable`, `is_ghost`
  STATEMENT_SPAWN,    // let `pattern`: `annotation` = spawn `value`
  STATEMENT_EXPR,     // `value`
  STATEMENT_ASSIGN,   // `target` = `value`. Typed: the target is an EXPR_LOCAL.
  STATEMENT_STORE,    // `target` := `value`. Typed: the target is an address, or an EXPR_INDEX of an array.
  STATEMENT_WHILE,    // while `value` `clauses` `body`
  STATEMENT_FOR,      // for `local` in `value`..`target` `clauses` `body`
  STATEMENT_RETURN,   // `value`, or NULL
  STATEMENT_BREAK,    //
  STATEMENT_CONTINUE, //
  STATEMENT_ASSERT,   // `value`. Typed: an slprop, as in the rest.
  STATEMENT_ASSUME,   //
  STATEMENT_DROP,     //
  STATEMENT_FOLD,     //
  STATEMENT_UNFOLD,   //
  STATEMENT_APPLY,    //
  STATEMENT_PROVE, // prove `value` with `target` (or NULL) `body`. The body sees the binders of a `forall`.
} StatementKind;

struct Statement {
  StatementKind kind;
  Span span;
  Pattern *pattern;
  TypeSyntax *annotation;
  Local *local;
  Expr *target;
  Expr *value;
  Expr *body;
  Clauses clauses;
  bool is_mutable;
  bool is_ghost;   // As written; typed: also whenever the whole statement is erased.
  Locals assigned; // Typed, of a loop: the variables from outside it that it assigns, at any depth.
};

typedef enum {
  PROTOCOL_SEND,   // `pattern` where `value` with `payload`; either may be NULL
  PROTOCOL_RECV,   //
  PROTOCOL_LET,    // let `pattern` = `value`. Typed: PROTOCOL_CALL if the value is a call of a protocol.
  PROTOCOL_CALL,   // `value`, a call, with its result bound to `pattern` if that is not NULL
  PROTOCOL_RETURN, // `value`
  PROTOCOL_IF,     // if `value` `blocks[0]` else `blocks[1]`, which may be empty
  PROTOCOL_MATCH,  // match `value`, with one of `blocks` for each of `patterns`
  PROTOCOL_DO,     // do `blocks[0]` while `value`
} ProtocolStepKind;

struct ProtocolStep {
  ProtocolStepKind kind;
  Span span;
  uint32_t depth;
  Pattern *pattern;
  Expr *value;
  Expr *payload;
  Patterns patterns;
  VECTOR(ProtocolSteps) blocks;
};

typedef struct {
  const char *name;
  Span span;
  bool is_pcm;
} Generic;
typedef VECTOR(Generic *) Generics;

typedef struct {
  const char *name;
  Span span;
  TypeSyntaxes annotations;
  SourceTypes types; // Typed.
} Variant;
typedef VECTOR(Variant *) Variants;

typedef enum {
  DECLARATION_CONST,     // `signature` (only a result), `body`
  DECLARATION_ALIAS,     // `annotation`
  DECLARATION_STRUCT,    // `fields`
  DECLARATION_ENUM,      // `variants`
  DECLARATION_PREDICATE, // `signature` (only parameters), `body`, `is_persistent`
  DECLARATION_PREORDER,  // `signature` (only parameters), `body`
  DECLARATION_PCM,       // `members`: pure functions named as written, whose parameters may lack annotations.
                         // Typed: exactly `one`, `composable` and `op` in that order, generic as this is.
  DECLARATION_PROTOCOL,  // `signature` (parameters and result), `annotation` (the message), `steps`
  DECLARATION_FUNCTION,  // `signature`, `body`, `is_trusted`; for an `extern`, `library` and no body
} DeclarationKind;

typedef enum {
  VISIBILITY_PUBLIC,
  VISIBILITY_PRIVATE,
  VISIBILITY_ABSTRACT
} Visibility;

struct Declaration {
  DeclarationKind kind;
  const char *name;
  Span span;
  Span name_span;
  Module *module;
  Visibility visibility;
  Generics generics;
  Signature *signature;
  Expr *body;
  TypeSyntax *annotation;
  Locals fields;
  Variants variants;
  Declarations members;
  ProtocolSteps steps;
  const char *library;
  bool is_persistent;
  bool is_trusted;

  // Typed.
  SourceType *type;   // What `annotation` means.
  Declaration *pcm;   // Of a struct or enum, its instance; of an instance, the struct or enum.
  uint32_t component; // In the graph of mentions: a declaration mentions only components up to its own.
  bool is_recursive;  // It is on a cycle of that graph.
  bool needs_measure; // Pure or ghost, recursive, and not structurally: every member of its component has
                      // `decreases`, which has to be proved to fall at each call within the component.
  bool has_errors;    // Its body was rejected, so it is not to be elaborated.
};

typedef struct {
  Span span;
  const char *name;  // A standard module, or else
  const char *path;  // a file, as written.
  const char *alias; // Or NULL.
  Module *module;    // Set by the loader; NULL if that failed.
} Import;

struct Module {
  const char *name; // The standard module's name, or the file's without its folder and extension.
  const char *path; // As it is shown to the user.
  const char *text; // What its spans are offsets into.
  uint32_t file;    // The `file` of its spans, which also identifies the module.
  bool is_library;  // Embedded in the binary, and so already verified.
  bool is_prelude;  // Imported by every other module, below all of their imports.
  VECTOR(Import *) imports;
  Declarations declarations;
};

// Each module comes after those that it imports. The first is the prelude, the last the file asked for.
typedef VECTOR(Module *) Modules;
