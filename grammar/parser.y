/* The syntax of Steel source files: LALR(1), with no conflicts. Actions only call the constructors of
 * syntax/construct.h. syntax/parse.c pushes the tokens, and starts again at the next declaration after an error. */

%require "3.7"
%define api.pure full
%define api.push-pull push
%define api.token.prefix {TOKEN_}
%define api.token.raw
%define api.value.type union
%define api.location.type {Span}
%define parse.lac full
%define parse.error custom
%locations
%parse-param {Builder *builder} {struct Rejection *rejection}
%expect 0

%code requires {
#include "syntax/construct.h"

struct Rejection;
}

%code {
#include "syntax/expectation.h"
#include "syntax/input_limits.h"

// A level of nesting takes fewer than this many entries of the stack.
#define YYMAXDEPTH (10 * MAXIMUM_NESTING)
#define YYLLOC_DEFAULT(whole, parts, count) ((whole) = span_of_rule(parts, count))
#define PUSH(list, item) VECTOR_PUSH(builder->arena, list, item)

// The parts count from 1, and part 0 is what came before the rule. Empty parts at the front are left out.
static Span span_of_rule(const Span *parts, int count) {
  if (count == 0)
    return (Span){parts[0].file, parts[0].end, parts[0].end};
  int first = 1;
  while (first < count && parts[first].start == parts[first].end)
    first++;
  return span_join(parts[first], parts[count]);
}

// With custom reports, this is called only when the stack is full.
static void yyerror(const Span *span, Builder *builder, Rejection *rejection, const char *message) {
  (void)rejection;
  (void)message;
  builder->too_deep = *span;
}
}

%token END 0 "the end of the file"
%token INVALID "an invalid token"
%token <Lexeme> NAME "a name" BINDER "a binder" INT "an integer" STRING "a string"

/* The keywords, from ABSTRACT to WITH_INVARIANT. */
%token ABSTRACT "abstract" ACTION "action" APPLY "apply" AS "as" ASSERT "assert" ASSUME "assume"
%token ATOMIC "atomic" BREAK "break" CONST "const" CONTINUE "continue" DECREASES "decreases" DO "do"
%token DROP "drop" ELSE "else" EMP "emp" ENSURES "ensures" ENUM "enum" EXISTS "exists" EXTERN "extern"
%token FALSE "false" FN "fn" FOLD "fold" FOR "for" FORALL "forall" FRAME "frame" FUN "fun" GHOST "ghost"
%token IF "if" IMPORT "import" IN "in" INVARIANT "invariant" LET "let" MATCH "match" MUT "mut" NOT "not"
%token NULL "null" OF "of" OPENS "opens" PAR "par" PCM "pcm" PERSISTENT "persistent" PRED "pred"
%token PREORDER "preorder" PRESERVES "preserves" PRIVATE "private" PROTOCOL "protocol" PROVE "prove"
%token PURE "pure" REQUIRES "requires" RETURN "return" SPAWN "spawn" STRUCT "struct" TRUE "true"
%token TRUSTED "trusted" TYPE "type" UNFOLD "unfold" WHERE "where" WHILE "while" WITH "with"
%token WITH_INVARIANT "with_invariant"

/* Keywords only at the start of a protocol step, and names elsewhere. */
%token SEND "send" RECV "recv"

/* The signs. The binary operators come first, from WAND to REMAINDER. */
%token WAND "-*" STAR "**" IMPLIES "==>" OR "||" AND "&&" EQUAL "==" NOT_EQUAL "!=" LESS "<"
%token LESS_EQUAL "<=" GREATER ">" GREATER_EQUAL ">=" POINTS_TO "|->" POINTS_TO_SHARE "|->[" CONCAT "++"
%token PLUS "+" MINUS "-" TIMES "*" DIVIDE "/" REMAINDER "%" BANG "!" ASSIGN "=" STORE ":=" ARROW "->"
%token FAT_ARROW "=>" SUCH_THAT "::" RANGE ".." DOT "." COLON ":" COMMA "," SEMICOLON ";" UNDERSCORE "_"
%token OPEN_PARENTHESIS "(" CLOSE_PARENTHESIS ")" OPEN_BRACKET "[" CLOSE_BRACKET "]" OPEN_BRACE "{"
%token CLOSE_BRACE "}"

%precedence BODY
%right "-*"
%left "**"
%right "==>"
%left "||"
%left "&&"
%precedence "not"
%nonassoc "==" "!=" "<" "<=" ">" ">=" "|->" "|->["
%left "++"
%left "+" "-"
%left "*" "/" "%"
%precedence PREFIX

%type <const char *> alias
%type <Visibility> visibility
%type <Declaration *> declaration head member
%type <Declarations> members
%type <FunctionKind> effect closure_effect
%type <Generics> generics generic_list
%type <Generic *> generic
%type <Locals> params param_list binders
%type <Local *> param binder
%type <Signature *> parameters result signature closure_signature
%type <Variants> variants
%type <Variant *> variant
%type <Clauses> contract clauses loop_contract
%type <Clause> clause loop_clause
%type <TypeSyntax *> full_type type annotation
%type <TypeSyntaxes> types
%type <Path> qualified
%type <ProtocolSteps> steps step_list
%type <ProtocolStep *> step step_if step_arms
%type <ProtocolStepKind> direction
%type <Statement *> statement let
%type <StatementKind> proof_keyword
%type <Pattern *> pattern
%type <Patterns> patterns
%type <Expr *> refinement payload block statements braced if arms expr plain prefixed postfix literal
%type <Exprs> exprs expr_list
%type <Arguments> args arg_list

%%

file: %empty | file item ;

item
  : "import" NAME alias ";"   { add_import(builder, span_join(@1, @2), &$2, NULL, $3); }
  | "import" STRING alias ";" { add_import(builder, span_join(@1, @2), NULL, &$2, $3); }
  | visibility declaration    { add_declaration(builder, @$, $1, $2); }
  ;
alias
  : %empty    { $$ = NULL; }
  | "as" NAME { $$ = $2.text; }
  ;
visibility
  : %empty     { $$ = VISIBILITY_PUBLIC; }
  | "private"  { $$ = VISIBILITY_PRIVATE; }
  | "abstract" { $$ = VISIBILITY_ABSTRACT; }
  ;

declaration
  : "const" NAME ":" type "=" expr ";"               { $$ = make_const(builder, @2, $2, $4, $6); }
  | "type" head "=" full_type ";"                    { $$ = define_alias($2, $4); }
  | "struct" head "{" params "}"                     { $$ = define_struct($2, $4); }
  | "enum" head "{" variants comma "}"               { $$ = define_enum($2, $4); }
  | "pred" head parameters "=" expr ";"              { $$ = define_predicate($2, $3, $5, false); }
  | "persistent" "pred" head parameters "=" expr ";" { $$ = define_predicate($3, $4, $6, true); }
  | "preorder" head parameters "=" expr ";"          { $$ = define_preorder($2, $3, $5); }
  | "pcm" head "{" members "}"                       { $$ = define_pcm($2, $4); }
  | "protocol" head parameters "of" type result steps { $$ = define_protocol($2, with_result($3, $6), $5, $7); }
  | effect head signature block                      { $$ = define_function($2, $1, $3, $4); }
  | "trusted" "action" head signature block          { $$ = define_trusted($3, $4, $5); }
  | "extern" STRING "action" NAME signature ";"      { $$ = make_extern(builder, @4, $4, @2, $2, $5); }
  ;
head: NAME generics { $$ = make_declaration(builder, @1, $1, $2); } ;
effect
  : closure_effect
  | "pure" "fn" { $$ = FUNCTION_PURE; }
  | "action"    { $$ = FUNCTION_ACTION; }
  ;
closure_effect
  : "fn"          { $$ = FUNCTION_PLAIN; }
  | "ghost" "fn"  { $$ = FUNCTION_GHOST; }
  | "atomic" "fn" { $$ = FUNCTION_ATOMIC; }
  ;
generics
  : %empty               { $$ = (Generics){0}; }
  | "<" generic_list ">" { $$ = $2; }
  ;
generic_list
  : generic                  { $$ = (Generics){0}; PUSH($$, $1); }
  | generic_list "," generic { $$ = $1; PUSH($$, $3); }
  ;
generic
  : NAME           { $$ = make_generic(builder, @1, $1, false); }
  | NAME ":" "pcm" { $$ = make_generic(builder, @1, $1, true); }
  ;
variants
  : variant              { $$ = (Variants){0}; PUSH($$, $1); }
  | variants "," variant { $$ = $1; PUSH($$, $3); }
  ;
variant
  : NAME               { $$ = make_variant(builder, @1, $1, (TypeSyntaxes){0}); }
  | NAME "(" types ")" { $$ = make_variant(builder, @1, $1, $3); }
  ;
members
  : %empty         { $$ = (Declarations){0}; }
  | members member { $$ = $1; PUSH($$, $2); }
  ;
member
  : NAME "=" expr ";"                 { $$ = make_member(builder, @$, $1, (Locals){0}, $3); }
  | NAME "(" binders ")" "=" expr ";" { $$ = make_member(builder, @$, $1, $3, $6); }
  ;
comma: %empty | "," ;

/* Signatures and types */

signature: parameters result contract { $$ = with_contract(with_result($1, $2), @$, $3); } ;
closure_signature: closure_effect signature { $$ = with_kind($2, @$, $1); } ;
parameters: "(" params ")" { $$ = make_signature(builder, @$, $2); } ;
params
  : %empty { $$ = (Locals){0}; }
  | param_list comma
  ;
param_list
  : param                { $$ = (Locals){0}; PUSH($$, $1); }
  | param_list "," param { $$ = $1; PUSH($$, $3); }
  ;
param
  : NAME ":" full_type         { $$ = make_local(builder, @1, $1, $3); }
  | "ghost" NAME ":" full_type { $$ = make_ghost_local(builder, @2, $2, $4); }
  | BINDER ":" type            { $$ = make_implicit_local(builder, @1, $1, $3); }
  ;
result
  : %empty           { $$ = NULL; }
  | ":" type         { $$ = make_result(builder, $2, false); }
  | ":" "ghost" type { $$ = make_result(builder, $3, true); }
  ;
contract
  : %empty { $$ = (Clauses){0}; }
  | clauses
  ;
clauses
  : clause         { $$ = (Clauses){0}; PUSH($$, $1); }
  | clauses clause { $$ = $1; PUSH($$, $2); }
  ;
clause
  : "requires" expr  { $$ = (Clause){CLAUSE_REQUIRES, @$, $2}; }
  | "ensures" expr   { $$ = (Clause){CLAUSE_ENSURES, @$, $2}; }
  | "preserves" expr { $$ = (Clause){CLAUSE_PRESERVES, @$, $2}; }
  | "opens" expr     { $$ = (Clause){CLAUSE_OPENS, @$, $2}; }
  | "decreases" expr { $$ = (Clause){CLAUSE_DECREASES, @$, $2}; }
  ;

full_type
  : type
  | closure_signature { $$ = make_closure_type(builder, @$, $1); }
  ;
type
  : qualified               { $$ = make_named_type(builder, @$, $1, (TypeSyntaxes){0}); }
  | qualified "<" types ">" { $$ = make_named_type(builder, @$, $1, $3); }
  | "(" ")"                 { $$ = make_tuple_type(builder, @$, (TypeSyntaxes){0}); }
  | "(" types ")"           { $$ = make_tuple_type(builder, @$, $2); }
  | "(" ")" "->" type       { $$ = make_function_type(builder, @$, (TypeSyntaxes){0}, $4); }
  | "(" types ")" "->" type { $$ = make_function_type(builder, @$, $2, $5); }
  ;
qualified
  : NAME          { $$ = (Path){NULL, $1.text, @$}; }
  | NAME "." NAME { $$ = (Path){$1.text, $3.text, @$}; }
  ;
types
  : type           { $$ = (TypeSyntaxes){0}; PUSH($$, $1); }
  | types "," type { $$ = $1; PUSH($$, $3); }
  ;

/* Protocols */

steps: "{" step_list "}" { $$ = $2; } ;
step_list
  : %empty         { $$ = (ProtocolSteps){0}; }
  | step_list step { $$ = $1; PUSH($$, $2); }
  ;
step
  : direction pattern refinement payload ";" { $$ = make_step(builder, @$, $1, $2, $3, $4); }
  | "let" pattern "=" expr ";"               { $$ = make_step(builder, @$, PROTOCOL_LET, $2, $4, NULL); }
  | qualified "(" args ")" ";"               { $$ = make_call_step(builder, span_join(@1, @4), $1, $3); }
  | "return" expr ";"                        { $$ = make_step(builder, @$, PROTOCOL_RETURN, NULL, $2, NULL); }
  | step_if
  | "match" expr "{" step_arms "}"           { $$ = finish_match_step(builder, @$, $4, $2); }
  | "do" steps "while" expr ";"              { $$ = make_do_step(builder, @$, $2, $4); }
  ;
direction
  : "send" { $$ = PROTOCOL_SEND; }
  | "recv" { $$ = PROTOCOL_RECV; }
  ;
step_if
  : "if" expr steps                { $$ = make_if_step(builder, @$, $2, $3, (ProtocolSteps){0}); }
  | "if" expr steps "else" steps   { $$ = make_if_step(builder, @$, $2, $3, $5); }
  | "if" expr steps "else" step_if { $$ = make_if_step(builder, @$, $2, $3, single_step(builder, $5)); }
  ;
step_arms
  : %empty                             { $$ = make_step(builder, @$, PROTOCOL_MATCH, NULL, NULL, NULL); }
  | step_arms pattern "=>" steps comma { $$ = add_step_arm(builder, $1, $2, $4); }
  ;
refinement
  : %empty       { $$ = NULL; }
  | "where" expr { $$ = $2; }
  ;
payload
  : %empty      { $$ = NULL; }
  | "with" expr { $$ = $2; }
  ;

/* Statements. A braced form at the start of a statement ends that statement; when it is the last thing in its
 * block, it is the block's value. */

block
  : "{" statements "}"       { $$ = finish_expr(builder, @$, $2); }
  | "{" statements plain "}" { $$ = finish_expr(builder, @$, add_value(builder, $2, $3)); }
  ;
statements
  : %empty               { $$ = make_expr(builder, @$, EXPR_BLOCK, NULL, NULL, NULL); }
  | statements ";"       { $$ = add_statement(builder, $1, NULL); }
  | statements statement { $$ = add_statement(builder, $1, $2); }
  | statements braced    { $$ = add_value(builder, $1, $2); }
  ;
statement
  : let pattern annotation "=" expr ";"            { $$ = finish_let($1, @$, STATEMENT_LET, $2, $3, $5); }
  | let pattern annotation "=" "spawn" postfix ";" { $$ = finish_let($1, @$, STATEMENT_SPAWN, $2, $3, $6); }
  | plain ";"                        { $$ = make_statement(builder, @$, STATEMENT_EXPR, NULL, $1); }
  | plain "=" expr ";"               { $$ = make_statement(builder, @$, STATEMENT_ASSIGN, $1, $3); }
  | plain ":=" expr ";"              { $$ = make_statement(builder, @$, STATEMENT_STORE, $1, $3); }
  | "while" expr loop_contract block { $$ = make_while(builder, @$, $2, $3, $4); }
  | "for" NAME "in" expr ".." expr loop_contract block
      { $$ = make_for(builder, @$, make_local(builder, @2, $2, NULL), $4, $6, $7, $8); }
  | "return" ";"                     { $$ = make_statement(builder, @$, STATEMENT_RETURN, NULL, NULL); }
  | "return" expr ";"                { $$ = make_statement(builder, @$, STATEMENT_RETURN, NULL, $2); }
  | "break" ";"                      { $$ = make_statement(builder, @$, STATEMENT_BREAK, NULL, NULL); }
  | "continue" ";"                   { $$ = make_statement(builder, @$, STATEMENT_CONTINUE, NULL, NULL); }
  | proof_keyword expr ";"           { $$ = make_statement(builder, @$, $1, NULL, $2); }
  | "prove" expr payload block       { $$ = make_prove(builder, @$, $2, $3, $4); }
  ;
proof_keyword
  : "assert" { $$ = STATEMENT_ASSERT; }
  | "assume" { $$ = STATEMENT_ASSUME; }
  | "drop"   { $$ = STATEMENT_DROP; }
  | "fold"   { $$ = STATEMENT_FOLD; }
  | "unfold" { $$ = STATEMENT_UNFOLD; }
  | "apply"  { $$ = STATEMENT_APPLY; }
  ;
let
  : "let"               { $$ = make_let(builder, false, false); }
  | "let" "mut"         { $$ = make_let(builder, false, true); }
  | "ghost" "let"       { $$ = make_let(builder, true, false); }
  | "ghost" "let" "mut" { $$ = make_let(builder, true, true); }
  ;
annotation
  : %empty        { $$ = NULL; }
  | ":" full_type { $$ = $2; }
  ;
loop_contract
  : %empty                    { $$ = (Clauses){0}; }
  | loop_contract loop_clause { $$ = $1; PUSH($$, $2); }
  ;
loop_clause
  : "invariant" expr { $$ = (Clause){CLAUSE_INVARIANT, @$, $2}; }
  | "decreases" expr { $$ = (Clause){CLAUSE_DECREASES, @$, $2}; }
  ;

pattern
  : "_"                        { $$ = make_wildcard_pattern(builder, @$); }
  | literal                    { $$ = make_literal_pattern(builder, $1); }
  | "-" INT                    { $$ = make_negative_pattern(builder, @$, make_integer(builder, @2, $2)); }
  | qualified                  { $$ = make_constructor_pattern(builder, @$, $1, (Patterns){0}); }
  | qualified "(" patterns ")" { $$ = make_constructor_pattern(builder, @$, $1, $3); }
  | "(" ")"                    { $$ = make_tuple_pattern(builder, @$, (Patterns){0}); }
  | "(" patterns ")"           { $$ = make_tuple_pattern(builder, @$, $2); }
  ;
patterns
  : pattern              { $$ = (Patterns){0}; PUSH($$, $1); }
  | patterns "," pattern { $$ = $1; PUSH($$, $3); }
  ;

braced
  : block
  | if
  | "match" expr "{" arms "}"                    { $$ = finish_match(builder, @$, $4, $2); }
  | "match" expr "{" arms pattern "=>" plain "}" { $$ = finish_match(builder, @$, add_arm(builder, $4, $5, $7), $2); }
  | "with_invariant" "(" expr ")" block          { $$ = make_expr(builder, @$, EXPR_WITH_INVARIANT, $3, $5, NULL); }
  | "frame" expr block                           { $$ = make_expr(builder, @$, EXPR_FRAME, $2, $3, NULL); }
  | "do" clauses block                           { $$ = make_do(builder, @$, $2, $3); }
  ;
if
  : "if" expr block              { $$ = make_expr(builder, @$, EXPR_IF, $2, $3, NULL); }
  | "if" expr block "else" block { $$ = make_expr(builder, @$, EXPR_IF, $2, $3, $5); }
  | "if" expr block "else" if    { $$ = make_expr(builder, @$, EXPR_IF, $2, $3, $5); }
  ;
arms
  : %empty                         { $$ = make_match(builder); }
  | arms pattern "=>" plain ","    { $$ = add_arm(builder, $1, $2, $4); }
  | arms pattern "=>" braced comma { $$ = add_arm(builder, $1, $2, $4); }
  ;

/* Terms and assertions share one syntax. `plain` is an `expr` that does not start with a braced form. */

expr
  : prefixed
  | braced
  | expr "-*" expr    { $$ = make_binary(builder, @$, OPERATOR_WAND, $1, $3); }
  | expr "**" expr    { $$ = make_binary(builder, @$, OPERATOR_STAR, $1, $3); }
  | expr "==>" expr   { $$ = make_binary(builder, @$, OPERATOR_IMPLIES, $1, $3); }
  | expr "||" expr    { $$ = make_binary(builder, @$, OPERATOR_OR, $1, $3); }
  | expr "&&" expr    { $$ = make_binary(builder, @$, OPERATOR_AND, $1, $3); }
  | expr "==" expr    { $$ = make_binary(builder, @$, OPERATOR_EQUAL, $1, $3); }
  | expr "!=" expr    { $$ = make_binary(builder, @$, OPERATOR_NOT_EQUAL, $1, $3); }
  | expr "<" expr     { $$ = make_binary(builder, @$, OPERATOR_LESS, $1, $3); }
  | expr "<=" expr    { $$ = make_binary(builder, @$, OPERATOR_LESS_EQUAL, $1, $3); }
  | expr ">" expr     { $$ = make_binary(builder, @$, OPERATOR_GREATER, $1, $3); }
  | expr ">=" expr    { $$ = make_binary(builder, @$, OPERATOR_GREATER_EQUAL, $1, $3); }
  | expr "++" expr    { $$ = make_binary(builder, @$, OPERATOR_CONCAT, $1, $3); }
  | expr "+" expr     { $$ = make_binary(builder, @$, OPERATOR_ADD, $1, $3); }
  | expr "-" expr     { $$ = make_binary(builder, @$, OPERATOR_SUBTRACT, $1, $3); }
  | expr "*" expr     { $$ = make_binary(builder, @$, OPERATOR_MULTIPLY, $1, $3); }
  | expr "/" expr     { $$ = make_binary(builder, @$, OPERATOR_DIVIDE, $1, $3); }
  | expr "%" expr     { $$ = make_binary(builder, @$, OPERATOR_REMAINDER, $1, $3); }
  | expr "|->" expr  { $$ = make_expr(builder, @$, EXPR_POINTS_TO, $1, $3, NULL); }
  | expr "|->[" expr "]" expr %prec "|->" { $$ = make_expr(builder, @$, EXPR_POINTS_TO, $1, $5, $3); }
  ;
plain
  : prefixed
  | plain "-*" expr   { $$ = make_binary(builder, @$, OPERATOR_WAND, $1, $3); }
  | plain "**" expr   { $$ = make_binary(builder, @$, OPERATOR_STAR, $1, $3); }
  | plain "==>" expr  { $$ = make_binary(builder, @$, OPERATOR_IMPLIES, $1, $3); }
  | plain "||" expr   { $$ = make_binary(builder, @$, OPERATOR_OR, $1, $3); }
  | plain "&&" expr   { $$ = make_binary(builder, @$, OPERATOR_AND, $1, $3); }
  | plain "==" expr   { $$ = make_binary(builder, @$, OPERATOR_EQUAL, $1, $3); }
  | plain "!=" expr   { $$ = make_binary(builder, @$, OPERATOR_NOT_EQUAL, $1, $3); }
  | plain "<" expr    { $$ = make_binary(builder, @$, OPERATOR_LESS, $1, $3); }
  | plain "<=" expr   { $$ = make_binary(builder, @$, OPERATOR_LESS_EQUAL, $1, $3); }
  | plain ">" expr    { $$ = make_binary(builder, @$, OPERATOR_GREATER, $1, $3); }
  | plain ">=" expr   { $$ = make_binary(builder, @$, OPERATOR_GREATER_EQUAL, $1, $3); }
  | plain "++" expr   { $$ = make_binary(builder, @$, OPERATOR_CONCAT, $1, $3); }
  | plain "+" expr    { $$ = make_binary(builder, @$, OPERATOR_ADD, $1, $3); }
  | plain "-" expr    { $$ = make_binary(builder, @$, OPERATOR_SUBTRACT, $1, $3); }
  | plain "*" expr    { $$ = make_binary(builder, @$, OPERATOR_MULTIPLY, $1, $3); }
  | plain "/" expr    { $$ = make_binary(builder, @$, OPERATOR_DIVIDE, $1, $3); }
  | plain "%" expr    { $$ = make_binary(builder, @$, OPERATOR_REMAINDER, $1, $3); }
  | plain "|->" expr  { $$ = make_expr(builder, @$, EXPR_POINTS_TO, $1, $3, NULL); }
  | plain "|->[" expr "]" expr %prec "|->" { $$ = make_expr(builder, @$, EXPR_POINTS_TO, $1, $5, $3); }
  ;
prefixed
  : postfix
  | "not" expr                                { $$ = make_expr(builder, @$, EXPR_NOT, $2, NULL, NULL); }
  | "-" expr %prec PREFIX                     { $$ = make_expr(builder, @$, EXPR_NEGATE, $2, NULL, NULL); }
  | "!" expr %prec PREFIX                     { $$ = make_expr(builder, @$, EXPR_READ, $2, NULL, NULL); }
  | "exists" binders "::" expr %prec BODY     { $$ = make_binding(builder, @$, EXPR_EXISTS, $2, $4); }
  | "forall" binders "::" expr %prec BODY     { $$ = make_binding(builder, @$, EXPR_FORALL, $2, $4); }
  | "fun" "(" binders ")" "=>" expr %prec BODY { $$ = make_binding(builder, @$, EXPR_FUN, $3, $6); }
  | "fun" "(" ")" "=>" expr %prec BODY        { $$ = make_binding(builder, @$, EXPR_FUN, (Locals){0}, $5); }
  | closure_signature block                   { $$ = make_closure(builder, @$, $1, $2); }
  ;
literal
  : INT     { $$ = make_integer(builder, @$, $1); }
  | STRING  { $$ = make_string(builder, @$, $1); }
  | "true"  { $$ = make_boolean(builder, @$, true); }
  | "false" { $$ = make_boolean(builder, @$, false); }
  ;
postfix
  : literal
  | "null"                         { $$ = make_expr(builder, @$, EXPR_NULL, NULL, NULL, NULL); }
  | "emp"                          { $$ = make_expr(builder, @$, EXPR_EMP, NULL, NULL, NULL); }
  | "_"                            { $$ = make_expr(builder, @$, EXPR_WILDCARD, NULL, NULL, NULL); }
  | NAME                           { $$ = make_name(builder, @$, EXPR_NAME, $1.text); }
  | BINDER                         { $$ = make_name(builder, @$, EXPR_BINDER, $1.text); }
  | "(" ")"                        { $$ = make_list(builder, @$, EXPR_TUPLE, (Exprs){0}); }
  | "(" exprs ")"                  { $$ = make_list(builder, @$, EXPR_TUPLE, $2); }
  | "[" "]"                        { $$ = make_list(builder, @$, EXPR_SEQUENCE, (Exprs){0}); }
  | "[" exprs "]"                  { $$ = make_list(builder, @$, EXPR_SEQUENCE, $2); }
  | "par" "(" exprs ")"            { $$ = make_list(builder, @$, EXPR_PAR, $3); }
  | "pure" "(" expr ")"            { $$ = make_expr(builder, @$, EXPR_PURE, $3, NULL, NULL); }
  | postfix "(" args ")"           { $$ = make_call(builder, @$, $1, $3); }
  | postfix "[" expr "]"           { $$ = make_expr(builder, @$, EXPR_INDEX, $1, $3, NULL); }
  | postfix "[" expr ".." expr "]" { $$ = make_expr(builder, @$, EXPR_SLICE, $1, $3, $5); }
  | postfix "." NAME               { $$ = make_field(builder, @$, $1, $3.text); }
  | postfix "." INT                { $$ = make_component(builder, @$, $1, $3); }
  | postfix "." "(" args ")"       { $$ = make_update(builder, @$, $1, $4); }
  ;
exprs: expr_list comma ;
expr_list
  : expr               { $$ = (Exprs){0}; PUSH($$, $1); }
  | expr_list "," expr { $$ = $1; PUSH($$, $3); }
  ;
args
  : %empty { $$ = (Arguments){0}; }
  | arg_list comma
  ;
arg_list
  : expr                       { $$ = add_argument(builder, (Arguments){0}, NULL, $1); }
  | NAME ":" expr              { $$ = add_argument(builder, (Arguments){0}, $1.text, $3); }
  | arg_list "," expr          { $$ = add_argument(builder, $1, NULL, $3); }
  | arg_list "," NAME ":" expr { $$ = add_argument(builder, $1, $3.text, $5); }
  ;
binders
  : binder             { $$ = (Locals){0}; PUSH($$, $1); }
  | binders "," binder { $$ = $1; PUSH($$, $3); }
  ;
binder
  : NAME          { $$ = make_local(builder, @1, $1, NULL); }
  | NAME ":" type { $$ = make_local(builder, @1, $1, $3); }
  ;

%%

const char *token_spelling(TokenKind kind) {
  return yysymbol_name((yysymbol_kind_t)kind);
}

static TokenSet expected_in(const yypcontext_t *context) {
  yysymbol_kind_t symbols[YYNTOKENS];
  int count = yypcontext_expected_tokens(context, symbols, YYNTOKENS);
  TokenSet expected = {0};
  for (int i = 0; i < count; i++)
    expected.has[symbols[i]] = true;
  return expected;
}

TokenSet parser_expected_tokens(yypstate *state) {
  return expected_in(&(yypcontext_t){.yyps = state});
}

static int yyreport_syntax_error(const yypcontext_t *context, Builder *builder, Rejection *rejection) {
  (void)builder;
  rejection->expected = expected_in(context);
  return 0;
}
