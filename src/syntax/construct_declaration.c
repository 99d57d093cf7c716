// The constructors of declarations, signatures, types and protocol steps.
#include "syntax/construct.h"

#include <string.h>

// The system would read a name with a NUL in it as a shorter one.
static const char *file_name(Builder *builder, Span span, Lexeme string) {
  if (strlen(string.text) == string.length)
    return string.text;
  report_error(builder->diagnostics, CODE_SYNTAX, span, "a file name cannot contain `\\u{0}`");
  return NULL;
}

void add_import(Builder *builder, Span span, const Lexeme *name, const Lexeme *path, const char *alias) {
  Import *import = ARENA_NEW(builder->arena, Import);
  *import = (Import){.span = span, .alias = alias};
  if (name)
    import->name = name->text;
  else
    import->path = file_name(builder, span, *path);
  if (import->name || import->path)
    VECTOR_PUSH(builder->arena, builder->module->imports, import);
  builder->settled = span.end;
}

void add_declaration(Builder *builder, Span span, Visibility visibility, Declaration *declaration) {
  declaration->span = span;
  declaration->visibility = visibility;
  VECTOR_PUSH(builder->arena, builder->module->declarations, declaration);
  builder->settled = span.end;
}

Declaration *make_declaration(Builder *builder, Span name_span, Lexeme name, Generics generics) {
  Declaration *declaration = ARENA_NEW(builder->arena, Declaration);
  *declaration = (Declaration){
      .name = name.text, .name_span = name_span, .module = builder->module, .generics = generics};
  return declaration;
}

static Declaration *define(Declaration *declaration, DeclarationKind kind, Signature *signature, Expr *body) {
  declaration->kind = kind;
  declaration->signature = signature;
  declaration->body = body;
  return declaration;
}

Declaration *make_const(Builder *builder, Span name_span, Lexeme name, TypeSyntax *type, Expr *body) {
  Declaration *declaration = make_declaration(builder, name_span, name, (Generics){0});
  return define(declaration, DECLARATION_CONST, make_result(builder, type, false), body);
}

Declaration *make_extern(Builder *builder, Span name_span, Lexeme name, Span library_span, Lexeme library,
                         Signature *signature) {
  Declaration *declaration = make_declaration(builder, name_span, name, (Generics){0});
  declaration->library = file_name(builder, library_span, library);
  return define_trusted(declaration, signature, NULL);
}

Declaration *make_member(Builder *builder, Span span, Lexeme name, Locals parameters, Expr *body) {
  Span name_span = {span.file, span.start, span.start + name.length};
  Declaration *member = make_declaration(builder, name_span, name, (Generics){0});
  member->span = span;
  return define_function(member, FUNCTION_PURE, make_signature(builder, name_span, parameters), body);
}

Declaration *define_alias(Declaration *declaration, TypeSyntax *type) {
  declaration->annotation = type;
  return define(declaration, DECLARATION_ALIAS, NULL, NULL);
}

Declaration *define_struct(Declaration *declaration, Locals fields) {
  declaration->fields = fields;
  return define(declaration, DECLARATION_STRUCT, NULL, NULL);
}

Declaration *define_enum(Declaration *declaration, Variants variants) {
  declaration->variants = variants;
  return define(declaration, DECLARATION_ENUM, NULL, NULL);
}

Declaration *define_predicate(Declaration *declaration, Signature *signature, Expr *body,
                              bool is_persistent) {
  declaration->is_persistent = is_persistent;
  return define(declaration, DECLARATION_PREDICATE, signature, body);
}

Declaration *define_preorder(Declaration *declaration, Signature *signature, Expr *body) {
  return define(declaration, DECLARATION_PREORDER, signature, body);
}

Declaration *define_pcm(Declaration *declaration, Declarations members) {
  declaration->members = members;
  return define(declaration, DECLARATION_PCM, NULL, NULL);
}

Declaration *define_protocol(Declaration *declaration, Signature *signature, TypeSyntax *message,
                             ProtocolSteps steps) {
  declaration->annotation = message;
  declaration->steps = steps;
  return define(declaration, DECLARATION_PROTOCOL, signature, NULL);
}

Declaration *define_function(Declaration *declaration, FunctionKind kind, Signature *signature, Expr *body) {
  signature->kind = kind;
  return define(declaration, DECLARATION_FUNCTION, signature, body);
}

Declaration *define_trusted(Declaration *declaration, Signature *signature, Expr *body) {
  declaration->is_trusted = true;
  return define_function(declaration, FUNCTION_ACTION, signature, body);
}

Generic *make_generic(Builder *builder, Span span, Lexeme name, bool is_pcm) {
  Generic *generic = ARENA_NEW(builder->arena, Generic);
  *generic = (Generic){.name = name.text, .span = span, .is_pcm = is_pcm};
  return generic;
}

Variant *make_variant(Builder *builder, Span span, Lexeme name, TypeSyntaxes annotations) {
  Variant *variant = ARENA_NEW(builder->arena, Variant);
  *variant = (Variant){.name = name.text, .span = span, .annotations = annotations};
  return variant;
}

Signature *make_signature(Builder *builder, Span span, Locals parameters) {
  Signature *signature = ARENA_NEW(builder->arena, Signature);
  *signature = (Signature){.kind = FUNCTION_PURE, .span = span, .parameters = parameters};
  return signature;
}

Signature *make_result(Builder *builder, TypeSyntax *type, bool is_ghost) {
  Signature *result = make_signature(builder, type->span, (Locals){0});
  result->result_annotation = type;
  result->has_ghost_result = is_ghost;
  return result;
}

Signature *with_result(Signature *signature, const Signature *result) {
  if (result) {
    signature->result_annotation = result->result_annotation;
    signature->has_ghost_result = result->has_ghost_result;
  }
  return signature;
}

Signature *with_contract(Signature *signature, Span span, Clauses clauses) {
  signature->span = span;
  signature->clauses = clauses;
  return signature;
}

Signature *with_kind(Signature *signature, Span span, FunctionKind kind) {
  signature->span = span;
  signature->kind = kind;
  return signature;
}

Local *make_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation) {
  Local *local = ARENA_NEW(builder->arena, Local);
  *local = (Local){.name = name.text, .span = span, .annotation = annotation};
  return local;
}

Local *make_ghost_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation) {
  Local *local = make_local(builder, span, name, annotation);
  local->is_ghost = true;
  return local;
}

Local *make_implicit_local(Builder *builder, Span span, Lexeme name, TypeSyntax *annotation) {
  Local *local = make_local(builder, span, name, annotation);
  local->is_implicit = true;
  return local;
}

static TypeSyntax *make_type(Builder *builder, TypeSyntax fields) {
  uint32_t depth = signature_depth(fields.signature);
  FOR_EACH (argument, fields.arguments)
    depth = deeper(depth, argument->depth);
  fields.depth = depth_above(builder, fields.span, depth);
  return arena_copy(builder->arena, &fields, sizeof fields);
}

TypeSyntax *make_named_type(Builder *builder, Span span, Path path, TypeSyntaxes arguments) {
  return make_type(
      builder, (TypeSyntax){.kind = TYPE_SYNTAX_NAMED, .span = span, .path = path, .arguments = arguments});
}

TypeSyntax *make_tuple_type(Builder *builder, Span span, TypeSyntaxes components) {
  if (components.count != 1)
    return make_type(builder, (TypeSyntax){.kind = TYPE_SYNTAX_TUPLE, .span = span, .arguments = components});
  TypeSyntax *inner = components.items[0];
  inner->depth = depth_above(builder, span, inner->depth);
  return inner;
}

TypeSyntax *make_function_type(Builder *builder, Span span, TypeSyntaxes parameters, TypeSyntax *result) {
  VECTOR_PUSH(builder->arena, parameters, result);
  return make_type(builder,
                   (TypeSyntax){.kind = TYPE_SYNTAX_FUNCTION, .span = span, .arguments = parameters});
}

TypeSyntax *make_closure_type(Builder *builder, Span span, Signature *signature) {
  return make_type(builder, (TypeSyntax){.kind = TYPE_SYNTAX_CLOSURE, .span = span, .signature = signature});
}

static ProtocolStep *finish_step(Builder *builder, ProtocolStep *step) {
  uint32_t depth =
      deeper(pattern_depth(step->pattern), deeper(expr_depth(step->value), expr_depth(step->payload)));
  FOR_EACH (pattern, step->patterns)
    depth = deeper(depth, pattern->depth);
  FOR_EACH (block, step->blocks)
    FOR_EACH (inner, block)
      depth = deeper(depth, inner->depth);
  step->depth = depth_above(builder, step->span, depth);
  return step;
}

ProtocolStep *make_step(Builder *builder, Span span, ProtocolStepKind kind, Pattern *pattern, Expr *value,
                        Expr *payload) {
  ProtocolStep *step = ARENA_NEW(builder->arena, ProtocolStep);
  *step = (ProtocolStep){.kind = kind, .span = span, .pattern = pattern, .value = value, .payload = payload};
  return finish_step(builder, step);
}

ProtocolStep *make_call_step(Builder *builder, Span span, Path path, Arguments arguments) {
  Expr *callee = make_name(builder, path.span, EXPR_NAME, path.qualifier ? path.qualifier : path.name);
  if (path.qualifier)
    callee = make_field(builder, path.span, callee, path.name);
  return make_step(builder, span, PROTOCOL_CALL, NULL, make_call(builder, span, callee, arguments), NULL);
}

ProtocolStep *make_if_step(Builder *builder, Span span, Expr *condition, ProtocolSteps then,
                           ProtocolSteps otherwise) {
  ProtocolStep *step = make_step(builder, span, PROTOCOL_IF, NULL, condition, NULL);
  VECTOR_PUSH(builder->arena, step->blocks, then);
  VECTOR_PUSH(builder->arena, step->blocks, otherwise);
  return finish_step(builder, step);
}

ProtocolStep *make_do_step(Builder *builder, Span span, ProtocolSteps body, Expr *condition) {
  ProtocolStep *step = make_step(builder, span, PROTOCOL_DO, NULL, condition, NULL);
  VECTOR_PUSH(builder->arena, step->blocks, body);
  return finish_step(builder, step);
}

ProtocolStep *add_step_arm(Builder *builder, ProtocolStep *match, Pattern *pattern, ProtocolSteps steps) {
  VECTOR_PUSH(builder->arena, match->patterns, pattern);
  VECTOR_PUSH(builder->arena, match->blocks, steps);
  return match;
}

ProtocolStep *finish_match_step(Builder *builder, Span span, ProtocolStep *match, Expr *subject) {
  match->span = span;
  match->value = subject;
  return finish_step(builder, match);
}

ProtocolSteps single_step(Builder *builder, ProtocolStep *step) {
  ProtocolSteps steps = {0};
  VECTOR_PUSH(builder->arena, steps, step);
  return steps;
}
