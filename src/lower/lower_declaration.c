// Pure functions, constants, predicates and preorders as the logic's functions.
//
// Bodies are lowered in the order of the graph of mentions, so that whatever is inlined or read through has
// its body before it is used.
#include "lower/context.h"

#include <stdlib.h>

// The largest bodies that are inlined, in nodes. Without a bound, each level of calls could double a term.
enum {
  INLINE_CONSTANT_SIZE = 64,
  INLINE_FUNCTION_SIZE = 10000
};

Terms variables_as_terms(Arena *arena, Variables variables) {
  Terms terms = {0};
  FOR_EACH (variable, variables)
    VECTOR_PUSH(arena, terms, variable->term);
  return terms;
}

Term *instantiate_part(Logic *logic, const Function *function, Types type_arguments, Terms arguments,
                       Term *part) {
  Substitution substitution = {.type_parameters = function->type_parameters,
                               .type_arguments = type_arguments};
  FOR_EACH (argument, arguments) {
    bool is_result = argument_index == function->parameters.count;
    Variable *variable = is_result ? function->result : function->parameters.items[argument_index];
    substitution_add(logic, &substitution, variable, argument);
  }
  return term_substitute(logic, part, &substitution);
}

static Variable *lower_result(const Scope *scope, const Declaration *declaration) {
  Logic *logic = scope->lowering->logic;
  const Signature *signature = declaration->signature;
  switch (declaration->kind) {
  case DECLARATION_PREDICATE:
    return variable_create(logic, "result", type_basic(logic, TYPE_SLPROP), VARIABLE_GHOST);
  case DECLARATION_PREORDER:
    return variable_create(logic, "result", type_basic(logic, TYPE_BOOL), VARIABLE_GHOST);
  case DECLARATION_PROTOCOL: {
    Type *type = type_apply(logic, TYPE_PROT, TYPES(lower_type(scope, declaration->type)));
    return variable_create(logic, "result", type, VARIABLE_GHOST);
  }
  default:
    return lower_variable(scope, signature->result, signature->has_ghost_result);
  }
}

Definition *find_definition(Lowering *lowering, const Declaration *declaration) {
  Definition *definition = map_get(&lowering->definitions, pointer_key(declaration));
  if (definition)
    return definition;
  definition = ARENA_NEW(lowering->arena, Definition);
  map_put(lowering->arena, &lowering->definitions, pointer_key(declaration), definition);
  Function *function = &definition->function;
  *function = (Function){
      .name = declaration->name,
      .span = declaration->name_span,
      .module = declaration->span.file,
      .type_parameters = lower_generics(lowering, declaration),
      .component = declaration->component,
      // A protocol's recursion is in its states, and its function only names the first of them.
      .is_recursive = declaration->is_recursive && declaration->kind != DECLARATION_PROTOCOL,
      .is_abstract = declaration->visibility == VISIBILITY_ABSTRACT,
      .is_persistent = declaration->is_persistent,
  };
  Scope scope = empty_scope(lowering);
  FOR_EACH (parameter, declaration->signature->parameters)
    VECTOR_PUSH(lowering->arena, function->parameters, lower_variable(&scope, parameter, false));
  function->result = lower_result(&scope, declaration);
  return definition;
}

Scope definition_scope(Lowering *lowering, const Declaration *declaration) {
  const Function *function = &find_definition(lowering, declaration)->function;
  Scope scope = empty_scope(lowering);
  FOR_EACH (parameter, declaration->signature->parameters)
    scope_bind(&scope, parameter, function->parameters.items[parameter_index]->term);
  return scope;
}

// Whether values of the type hold assertions or protocols, which proofs can only use by their shape.
static bool has_shape(Arena *arena, Type *type, Map *seen) {
  if (type->kind == TYPE_SLPROP || type->kind == TYPE_PROT)
    return true;
  if (type_is_address(type) || map_get(seen, pointer_key(type)))
    return false;
  map_put(arena, seen, pointer_key(type), type);
  FOR_EACH (argument, type->arguments)
    if (has_shape(arena, argument, seen))
      return true;
  if (type->kind == TYPE_DATA)
    FOR_EACH (constructor, type->datatype->constructors)
      FOR_EACH (field, constructor->fields)
        if (has_shape(arena, field.type, seen))
          return true;
  return false;
}

static bool is_literal(Term *term) {
  switch (term->kind) {
  case TERM_BOOLEAN:
  case TERM_NUMBER:
  case TERM_STRING:
  case TERM_NULL:
  case TERM_EMPTY:
    return true;
  case TERM_CONSTRUCT:
  case TERM_SEQUENCE:
    FOR_EACH (operand, term->operands)
      if (!is_literal(operand))
        return false;
    return true;
  default:
    return false;
  }
}

static bool should_inline(Arena *arena, const Declaration *declaration, const Function *function) {
  if (function->is_abstract || function->is_recursive || function->precondition)
    return false;
  if (declaration->kind == DECLARATION_CONST && function->body->size <= INLINE_CONSTANT_SIZE &&
      is_literal(function->body))
    return true;
  return function->body->size <= INLINE_FUNCTION_SIZE && has_shape(arena, function->result->type, &(Map){0});
}

static void define_clauses(Context *context, Definition *definition, const Signature *signature) {
  Terms required = {0};
  Terms ensured = {0};
  scope_bind(&context->scope, signature->result, definition->function.result->term);
  FOR_EACH (clause, signature->clauses) {
    if (clause.kind == CLAUSE_DECREASES)
      definition->measure = lower_expr(context, clause.expr);
    else if (clause.kind == CLAUSE_ENSURES)
      VECTOR_PUSH(context->arena, ensured, lower_condition(context, clause.expr));
    else
      VECTOR_PUSH(context->arena, required, lower_condition(context, clause.expr));
  }
  definition->function.precondition = required.count ? conjoin_balanced(context->logic, required) : NULL;
  definition->function.postcondition = ensured.count ? conjoin_balanced(context->logic, ensured) : NULL;
}

static void define_function(Lowering *lowering, const Declaration *declaration) {
  Definition *definition = find_definition(lowering, declaration);
  Function *function = &definition->function;
  Scope scope = definition_scope(lowering, declaration);
  Context context = context_create(&scope, declaration->span);
  if (declaration->kind == DECLARATION_PREDICATE) {
    function->body = lower_enclosed(&context, declaration->body, &function->outline);
    if (!function->is_abstract && !function->is_recursive && term_is_persistent(function->body))
      function->is_persistent = true;
  } else if (declaration->kind == DECLARATION_PREORDER) {
    function->body = lower_expr(&context, declaration->body);
  } else {
    define_clauses(&context, definition, declaration->signature);
    function->body = lower_function_body(&context, declaration->body);
    function->is_inline = should_inline(lowering->arena, declaration, function);
  }
}

static void define_component(Lowering *lowering, Declarations members) {
  FOR_EACH (member, members)
    if (member->kind == DECLARATION_PROTOCOL)
      start_protocol(lowering, member);
  connect_protocol_states(lowering);
  FOR_EACH (member, members)
    if (member->kind != DECLARATION_PROTOCOL)
      define_function(lowering, member);
  finish_protocol_states(lowering);
}

static int compare_by_component(const void *left_item, const void *right_item) {
  const Declaration *left = *(Declaration *const *)left_item;
  const Declaration *right = *(Declaration *const *)right_item;
  if (left->component != right->component)
    return left->component < right->component ? -1 : 1;
  return (left->span.start > right->span.start) - (left->span.start < right->span.start);
}

static void define_in_order(Lowering *lowering, Declarations definitions) {
  if (definitions.count == 0)
    return;
  qsort(definitions.items, definitions.count, sizeof(Declaration *), compare_by_component);
  size_t start = 0;
  for (size_t end = 1; end <= definitions.count; end++) {
    if (end < definitions.count && definitions.items[end]->component == definitions.items[start]->component)
      continue;
    define_component(lowering, (Declarations){definitions.items + start, end - start, 0});
    start = end;
  }
}

static void define_module(Lowering *lowering, const Module *module) {
  Declarations definitions = {0};
  FOR_EACH (declaration, module->declarations) {
    DeclarationKind kind = declaration->kind;
    if (kind == DECLARATION_STRUCT || kind == DECLARATION_ENUM) {
      define_datatype(lowering, declaration);
    } else if (kind == DECLARATION_PCM) {
      FOR_EACH (member, declaration->members)
        VECTOR_PUSH(lowering->arena, definitions, member);
    } else if (kind == DECLARATION_FUNCTION ? declaration->signature->kind == FUNCTION_PURE
                                            : kind != DECLARATION_ALIAS) {
      VECTOR_PUSH(lowering->arena, definitions, declaration);
    }
  }
  define_in_order(lowering, definitions);
}

Lowering *lowering_create(Logic *logic, Modules modules, Diagnostics *diagnostics) {
  Arena *arena = logic_arena(logic);
  Lowering *lowering = ARENA_NEW(arena, Lowering);
  *lowering = (Lowering){.logic = logic, .arena = arena, .diagnostics = diagnostics, .modules = modules};
  FOR_EACH (module, modules)
    define_module(lowering, module);
  return lowering;
}

Function *lower_function(Lowering *lowering, const Declaration *declaration) {
  return &find_definition(lowering, declaration)->function;
}
