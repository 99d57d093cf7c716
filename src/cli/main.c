// steelc: checks and runs Steel programs.
#include "cli/commands.h"
#include "report/version.h"

static ExitStatus describe_program(Console *console, const Options *options) {
  (void)console;
  Text text = {.arena = arena_create()};
  if (options->help)
    append_help(&text, options->command);
  else
    text_append(&text, "steelc " STEELC_VERSION "\n");
  output_write(text.bytes, text.length);
  arena_destroy(text.arena);
  return STATUS_SUCCESS;
}

int main(int count, char **arguments) {
  static CommandFunction *const commands[] = {
      [COMMAND_CHECK] = check_command,       [COMMAND_RUN] = run_command,
      [COMMAND_EXPLORE] = explore_command,   [COMMAND_TREE] = tree_command,
      [COMMAND_PROTOCOL] = protocol_command, [COMMAND_EXPLAIN] = explain_command,
  };
  Arena *arena = arena_create();
  Options options;
  const char *problem = parse_options(arena, count, (const char *const *)arguments, &options);
  Console console = console_create(&options);
  ExitStatus status = STATUS_USAGE;
  if (problem) {
    const char *word = command_word(options.command);
    console_refuse(&console, "%s", problem);
    console_line(&console, "Try `steelc %s%s--help`.", word, *word ? " " : "");
  } else {
    bool is_question = options.help || options.version;
    status = process_run(is_question ? describe_program : commands[options.command], &console, &options);
  }
  arena_destroy(arena);
  return (int)status;
}
