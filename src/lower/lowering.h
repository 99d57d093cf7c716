// The tables of a lowering, and what its files share about declarations. Private to this folder.
#pragma once

#include "lower/lower.h"

typedef struct ProtocolTables ProtocolTables;

struct Lowering {
  Logic *logic;
  Arena *arena;
  Diagnostics *diagnostics;
  Map type_parameters; // By Generic.
  Map types;           // By SourceType, before any type arguments are applied.
  Map datatypes;       // By Declaration, as are the next two.
  Map definitions;
  Map procedures;
  ProtocolTables *protocols;

  // For messages.
  Modules modules;
  Map locals;      // From the id of each that has been bound.
  Map written;     // By span; see written.h.
  Map field_names; // What a pattern last called a Field.
};

// A pure function, constant, predicate, preorder or protocol.
typedef struct {
  Function function;
  Term *measure;  // Its `decreases`, over its parameters, or NULL.
  bool has_begun; // Lowering of its body has started.
} Definition;

// Made on first need, with its parameters and result but nothing more.
Definition *find_definition(Lowering *lowering, const Declaration *declaration);

// Made on first need, with constructors whose fields `define_datatype` fills in.
Datatype *find_datatype(Lowering *lowering, const Declaration *declaration);
void define_datatype(Lowering *lowering, const Declaration *declaration);

Scope empty_scope(Lowering *lowering);

// The scope of a definition's body: each parameter stands for its variable.
Scope definition_scope(Lowering *lowering, const Declaration *declaration);

// A fresh variable for a local. It is ghost if `is_ghost`, or if the local or its type is.
Variable *lower_variable(const Scope *scope, const Local *local, bool is_ghost);

Types lower_types(const Scope *scope, SourceTypes types);

// Each type parameter as a type.
Types parameters_as_types(Logic *logic, TypeParameters parameters);
Terms variables_as_terms(Arena *arena, Variables variables);

// A part of a function's declaration, at the given arguments. One more argument stands for the result.
Term *instantiate_part(Logic *logic, const Function *function, Types type_arguments, Terms arguments,
                       Term *part);

// An expression may be lowered many times, but its fault is reported once. Returns NULL after the first.
Diagnostic *report_once(const Scope *scope, DiagnosticCode code, Span span, const char *message);

// Gives a protocol's function its body, if it has none yet. The states that this names are queued.
void start_protocol(Lowering *lowering, const Declaration *declaration);

// Gives each queued state `accepts` and `next`, and likewise every state that those reach.
void connect_protocol_states(Lowering *lowering);

// Gives each connected state its payload, which may mention the protocol itself.
void finish_protocol_states(Lowering *lowering);

// Appends the obligations of a protocol's own expressions to those of the scope of its body.
void collect_protocol_obligations(Scope *scope, const Declaration *declaration);

const Foreign *lower_foreign(Lowering *lowering, const Declaration *declaration);

// Reports a failed proof if a limit or the budget was the cause, and otherwise returns NULL.
Diagnostic *report_no_verdict(Logic *logic, Verdict verdict, Span span, const char *purpose,
                              Diagnostics *diagnostics);

// Each returns whether every law holds, and reports the first that does not.
bool verify_preorder_laws(Lowering *lowering, Solver *solver, const Declaration *preorder);
bool verify_pcm_laws(Lowering *lowering, Solver *solver, const Declaration *instance);
