// Advice for syntax errors that come from the habits of other languages.
#include "syntax/expectation.h"

#include <string.h>

// Stands for any token in a Habit.
#define ANY TOKEN_YYEMPTY

typedef struct {
  TokenKind previous;
  TokenKind found;
  TokenKind expected; // One of the tokens that the parser could have taken.
  const char *help;
} Habit;

// The first that matches is used.
static const Habit habits[] = {
    {ANY, TOKEN_TIMES, TOKEN_BANG, "read a reference with `!r`, and write it with `r := value`"},
    {TOKEN_CLOSE_PARENTHESIS, TOKEN_ARROW, TOKEN_COLON,
     "the result type follows a colon, as in `fn f(): int`"},
    {TOKEN_NAME, TOKEN_ARROW, TOKEN_POINTS_TO,
     "points-to is `|->`, implication is `==>`, and a field is `(!r).name`"},
    {ANY, TOKEN_ARROW, TOKEN_FAT_ARROW, "write `=>` here"},
    {TOKEN_NAME, TOKEN_ARROW, TOKEN_LESS,
     "a function type has its parameters in parentheses: `(int) -> int`"},
    {ANY, TOKEN_ARROW, TOKEN_IMPLIES, "implication is `==>`"},
    {ANY, TOKEN_FAT_ARROW, TOKEN_IMPLIES, "implication is `==>`"},
    {TOKEN_PLUS, TOKEN_ASSIGN, ANY, "there is no `+=`; write `x = x + 1`, or `r := !r + 1` for a reference"},
    {TOKEN_MINUS, TOKEN_ASSIGN, ANY, "there is no `-=`; write `x = x - 1`, or `r := !r - 1` for a reference"},
    {TOKEN_TIMES, TOKEN_ASSIGN, ANY, "there is no `*=`; write `x = x * 2`, or `r := !r * 2` for a reference"},
    {TOKEN_CONCAT, TOKEN_SEMICOLON, ANY, "`++` joins sequences; to count, write `x = x + 1`"},
    {TOKEN_RANGE, TOKEN_ASSIGN, ANY, "a range leaves out its end; write `a..b + 1` to include `b`"},
    {TOKEN_RANGE, TOKEN_CLOSE_BRACKET, ANY, "a slice has both bounds, as in `s[i..len(s)]`"},
    {TOKEN_OPEN_BRACKET, TOKEN_RANGE, ANY, "a slice has both bounds, as in `s[0..j]`"},
    {ANY, TOKEN_ASSIGN, TOKEN_EQUAL, "equality is `==`"},
    {ANY, TOKEN_STORE, TOKEN_ASSIGN, "a definition uses `=`; `:=` writes to a reference"},
    {ANY, TOKEN_STORE, TOKEN_COMMA, "a write is a statement, so here it needs a block: `{ r := value; }`"},
    {TOKEN_NAME, TOKEN_SUCH_THAT, TOKEN_DOT, "a module's names follow a dot, and constructors stand alone"},
    {ANY, TOKEN_SEMICOLON, TOKEN_INVARIANT, "a loop's clauses are not followed by `;`"},
    {ANY, TOKEN_SEMICOLON, TOKEN_REQUIRES,
     "a contract's clauses are not followed by `;`, and a body comes after them"},
    {ANY, TOKEN_COMMA, TOKEN_REQUIRES, "join assertions with `**`, or start another clause"},
    {TOKEN_CLOSE_BRACE, TOKEN_SEMICOLON, TOKEN_STRUCT, "no `;` follows the `}` of a declaration"},
    {ANY, TOKEN_LET, TOKEN_STRUCT, "outside a function, write `const name: int = ...;`"},
    {TOKEN_FN, TOKEN_NAME, TOKEN_OPEN_PARENTHESIS,
     "functions are declared at the top level; inside one, write `let f = fn(...) { ... };`"},
    {TOKEN_FOR, TOKEN_OPEN_PARENTHESIS, ANY, "a counting loop is `for i in 0..n { ... }`"},
    {ANY, TOKEN_SPAWN, ANY, "a thread is started by `let t = spawn f(x);`"},
    {ANY, TOKEN_MUT, TOKEN_BINDER, "a parameter cannot be assigned; copy it with `let mut`"},
    {TOKEN_FAT_ARROW, TOKEN_RETURN, ANY, "an arm that jumps needs braces: `=> { return ...; }`"},
    {TOKEN_NAME, TOKEN_OPEN_BRACE, TOKEN_SEMICOLON, "a struct is built like a call: `point(x: 1, y: 2)`"},
    {TOKEN_CLOSE_PARENTHESIS, TOKEN_NAME, TOKEN_COLON,
     "the result type follows a colon, as in `fn f(): int`"},
    {TOKEN_CLOSE_PARENTHESIS, TOKEN_OPEN_BRACE, TOKEN_ASSIGN,
     "a predicate is defined as `pred p(...) = ...;`"},
    {ANY, TOKEN_ASSIGN, TOKEN_REQUIRES, "a function's body is a block: `{ ... }`"},
    {TOKEN_NAME, TOKEN_SEMICOLON, TOKEN_ASSIGN, "a variable gets a value where it is declared"},
    {TOKEN_COLON, TOKEN_OPEN_BRACKET, ANY,
     "the type of sequences is `seq<T>`, and that of arrays `array<T>`"},
    {TOKEN_LESS_EQUAL, TOKEN_FAT_ARROW, ANY, "two booleans are equivalent when they are `==`"},
    {TOKEN_OPEN_BRACE, TOKEN_REQUIRES, TOKEN_BREAK, "a contract goes before the `{` of the body"},
    {TOKEN_OPEN_BRACE, TOKEN_ENSURES, TOKEN_BREAK, "a contract goes before the `{` of the body"},
    {ANY, TOKEN_INVARIANT, TOKEN_BREAK, "a loop's invariant goes before the `{` of its body"},
    {ANY, TOKEN_MUT, TOKEN_UNDERSCORE, "`mut` follows `let`, and applies to the whole pattern"},
    {ANY, TOKEN_EQUAL, TOKEN_PLUS, "comparisons do not chain; join them with `&&`, or add parentheses"},
    {ANY, TOKEN_LESS, TOKEN_PLUS, "comparisons do not chain; join them with `&&`"},
    {ANY, TOKEN_LESS_EQUAL, TOKEN_PLUS, "comparisons do not chain; join them with `&&`"},
    {ANY, TOKEN_GREATER_EQUAL, TOKEN_PLUS, "comparisons do not chain; join them with `&&`"},
    {ANY, TOKEN_GREATER, TOKEN_PLUS,
     "comparisons do not chain, and the type arguments of a call are inferred"},
};

typedef struct {
  const char *words; // Each with a space on both sides.
  const char *help;
} ForeignWords;

static const ForeignWords foreign_words[] = {
    {" def func function method proc procedure void ", "a function is declared with `fn`"},
    {" lemma ", "a lemma is a `ghost fn`"},
    {" predicate ", "a predicate is declared with `pred`"},
    {" class record ", "a record is declared with `struct`"},
    {" data datatype ", "a datatype is declared with `enum`"},
    {" pub public export ", "declarations are public unless they are marked `private`"},
    {" use include require open ", "a module is imported with `import lock;` or `import \"file.stl\";`"},
    {" var val auto int bool ", "a variable is declared with `let`, or `let mut` if it changes"},
    {" and ", "conjunction is `&&`"},
    {" or ", "disjunction is `||`"},
    {" elif elsif ", "write `else if`"},
    {" then ", "branches go in braces: `if c { a } else { b }`"},
    {" loop ", "an endless loop is `while true { ... }`"},
    {" switch ", "write `match`"},
    {" returns ", "the result type follows a colon, as in `fn f(): int`, and is named `result`"},
    {" new ", "`alloc(v)` makes a reference"},
};

static const char *foreign_word_help(Arena *arena, Token token) {
  if (token.kind != TOKEN_NAME)
    return NULL;
  const char *word = arena_format(arena, " %s ", token.lexeme.text);
  for (size_t i = 0; i < ARRAY_LENGTH(foreign_words); i++)
    if (strstr(foreign_words[i].words, word))
      return foreign_words[i].help;
  return NULL;
}

static bool matches(const Habit *habit, const Rejection *rejection) {
  return habit->found == rejection_token(rejection, 0).kind &&
         (habit->previous == ANY || habit->previous == rejection_token(rejection, 1).kind) &&
         (habit->expected == ANY || rejection->expected.has[habit->expected]);
}

// `a |->[1, 2]` was meant as `a |-> [1, 2]`.
static bool is_sequence_taken_for_share(const Rejection *rejection) {
  TokenKind found = rejection_token(rejection, 0).kind;
  if (rejection_token(rejection, 1).kind == TOKEN_POINTS_TO_SHARE)
    return found == TOKEN_CLOSE_BRACKET;
  if (rejection_token(rejection, 2).kind == TOKEN_POINTS_TO_SHARE)
    return found == TOKEN_COMMA;
  return rejection_token(rejection, 3).kind == TOKEN_POINTS_TO_SHARE && rejection->expected.has[TOKEN_EMP];
}

// Whether what follows a keyword would suit a variable of that name.
static bool is_keyword_used_as_name(const Rejection *rejection) {
  Lexer ahead = rejection->lexer;
  TokenKind next = lexer_next(&ahead).kind;
  return token_is_keyword(rejection_token(rejection, 0).kind) && rejection->expected.has[TOKEN_NAME] &&
         next >= TOKEN_WAND && next != TOKEN_OPEN_BRACE;
}

const char *habit_help(const Rejection *rejection) {
  Arena *arena = rejection->lexer.arena;
  Token found = rejection_token(rejection, 0);
  if (is_sequence_taken_for_share(rejection))
    return "`|->[` starts a share; put a space before a sequence, as in `a |-> [1, 2]`";
  for (size_t i = 0; i < ARRAY_LENGTH(habits); i++)
    if (matches(&habits[i], rejection))
      return habits[i].help;
  if (is_keyword_used_as_name(rejection))
    return arena_format(arena, "`%s` is a keyword, so it cannot be a name", token_spelling(found.kind));
  if (rejection->expected.has[TOKEN_SUCH_THAT] || rejection_token(rejection, 3).kind == TOKEN_EXISTS)
    return "a quantifier is written `exists x: int :: ...`";
  const char *help = foreign_word_help(arena, found);
  bool follows_expression = rejection->expected.has[TOKEN_PLUS];
  return help || !follows_expression ? help : foreign_word_help(arena, rejection_token(rejection, 1));
}
