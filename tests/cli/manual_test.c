// That what describes steelc agrees with it: explanations, help, the man page and the editors' grammars.
#include "cli/options.h"
#include "support/command.h"
#include "support/fixture.h"
#include "syntax/lexer.h"

#include <jansson.h>
#include <string.h>

SCRATCH_SUITE(manual);

// Runs the indented program that follows `heading`, with the command that the heading goes on to name.
static Ending try_example(const char *explanation, const char *heading) {
  const char *at = strstr(explanation, heading);
  cr_assert_not_null(at, "no `%s` in:\n%s", heading, explanation);
  at += strlen(heading);
  Words arguments = split_words(scratch.arena, arena_string(scratch.arena, at, strcspn(at, "`")), " ");
  VECTOR_PUSH(scratch.arena, arguments, "-");
  const char *start = strchr(at, '\n');
  const char *end = strstr(start, "\nThis ");
  const char *program = end ? arena_string(scratch.arena, start, end - start) : start;
  return steelc_invoke(scratch, (Invocation){.arguments = arguments, .input = program});
}

Test(manual, each_code_has_an_example_that_fails_with_it_and_a_repair_that_passes) {
  for (DiagnosticCode code = 0; code < CODE_INTERNAL; code++) {
    const char *name = diagnostic_code_name(code);
    const char *explanation = STEELC(scratch, "explain", name).out;
    Ending failing = try_example(explanation, "This fails under `steelc ");
    const char *first_error = strstr(failing.err, "error[");
    const char *wanted = arena_format(scratch.arena, "error[%s]", name);
    cr_expect(failing.status > 0 && first_error && first_error == strstr(failing.err, wanted), "%s:\n%s",
              name, failing.err);
    Ending repaired = try_example(explanation, "This passes `steelc ");
    cr_expect(repaired.status == 0 && !strstr(repaired.err, "warning["), "%s, repaired:\n%s", name,
              repaired.err);
  }
}

Test(manual, explain_lists_and_suggests_codes) {
  cr_expect(strstr(STEELC(scratch, "explain").out, "internal     A bug in steelc."));
  cr_expect(strstr(STEELC(scratch, "explain", "error[Leak]").out, "leak: "));
  expect_ending(STEELC(scratch, "explain", "resuorce"), 2, "did you mean `resource`?");
}

static bool has_word(Words words, const char *wanted) {
  FOR_EACH (word, words)
    if (strcmp(word, wanted) == 0)
      return true;
  return false;
}

// The word that follows each occurrence of `opening`.
static Words words_after(const char *text, const char *opening) {
  Words found = {0};
  for (const char *at = strstr(text, opening); at; at = strstr(at, opening)) {
    at += strlen(opening);
    VECTOR_PUSH(scratch.arena, found, arena_string(scratch.arena, at, strcspn(at, " \n")));
  }
  return found;
}

Test(manual, the_man_page_has_just_the_commands_and_flags_that_help_has) {
  const char *page = read_whole_file(scratch.arena, "man/steelc.1");
  Words documented = words_after(page, "\n.It Fl -");
  Words offered = {0};
  for (Command command = 0; command < COMMAND_NONE; command++) {
    cr_expect(has_word(words_after(page, "\n.It Cm "), command_word(command)), "no `%s`",
              command_word(command));
    Words flags = words_after(STEELC(scratch, command_word(command), "--help").out, "\n  --");
    cr_expect(has_word(flags, "help"));
    FOR_EACH (flag, flags) {
      cr_expect(has_word(documented, flag), "the man page lacks --%s", flag);
      VECTOR_PUSH(scratch.arena, offered, flag);
    }
  }
  FOR_EACH (flag, documented)
    cr_expect(has_word(offered, flag), "there is no --%s", flag);
}

Test(manual, the_man_page_has_every_code) {
  const char *section = strstr(read_whole_file(scratch.arena, "man/steelc.1"), ".Sh DIAGNOSTICS");
  Words words = split_words(scratch.arena, section, " \n");
  for (DiagnosticCode code = 0; code <= CODE_INTERNAL; code++)
    cr_expect(has_word(words, diagnostic_code_name(code)), "no `%s`", diagnostic_code_name(code));
}

Test(manual, the_editor_grammars_know_every_keyword) {
  static const char *const paths[] = {"grammar/steel.tmLanguage.json", "grammar/vim/syntax/steel.vim"};
  for (size_t i = 0; i < ARRAY_LENGTH(paths); i++) {
    Words words = split_words(scratch.arena, read_whole_file(scratch.arena, paths[i]), " \n|()<\\");
    for (TokenKind kind = TOKEN_ABSTRACT; kind <= TOKEN_RECV; kind++)
      cr_expect(has_word(words, token_spelling(kind)), "%s lacks `%s`", paths[i], token_spelling(kind));
  }
  json_t *grammar = json_load_file(paths[0], 0, NULL);
  cr_expect(json_is_array(json_object_get(grammar, "patterns")));
  json_decref(grammar);
}
