// Parsing the command line, and the help text, both from the tables in options.h.
#include "cli/options.h"

#include "cli/nearest.h"
#include "cli/quote.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
  TAKES_SWITCH,
  TAKES_NUMBER,
  TAKES_POSITIVE,
  TAKES_RANGE,
  TAKES_TEXT,
  TAKES_CHOICE,
} ValueKind;

typedef struct {
  const char *flag;
  const char *shown_value;
  const char *help;
  size_t offset;
  ValueKind kind;
  unsigned commands;
} OptionRow;

typedef struct {
  const char *word;
  const char *operands;
  size_t fewest;
  size_t most;
  const char *summary;
} CommandRow;

#define OPTION_ROW(name, field, flag, kind, value, commands, help)                                           \
  {flag, value, help, offsetof(Options, field), TAKES_##kind, commands},
static const OptionRow option_rows[] = {OPTIONS(OPTION_ROW)};

#define COMMAND_ROW(name, ...) {__VA_ARGS__},
static const CommandRow command_rows[] = {COMMANDS(COMMAND_ROW)};

// The words of every choice. An option allows those that its shown value lists.
static const struct {
  const char *word;
  unsigned value;
} choices[] = {
    {"text", FORMAT_TEXT},          {"json", FORMAT_JSON},
    {"sarif", FORMAT_SARIF},        {"dot", FORMAT_DOT},
    {"auto", COLOR_AUTO},           {"always", COLOR_ALWAYS},
    {"never", COLOR_NEVER},         {"frame", MONITOR_FRAME},
    {"full", MONITOR_FULL},         {"off", MONITOR_OFF},
    {"tape", SCHEDULER_TAPE},       {"pct", SCHEDULER_PCT},
    {"uniform", SCHEDULER_UNIFORM},
};
_Static_assert(sizeof(Format) == sizeof(unsigned), "a choice is stored as an unsigned");

static const Option conflicts[][2] = {
    {OPTION_SEED, OPTION_SEEDS}, {OPTION_SEED, OPTION_REPLAY}, {OPTION_SEEDS, OPTION_REPLAY}};

const char *command_word(Command command) {
  return command == COMMAND_NONE ? "" : command_rows[command].word;
}

static bool applies(const OptionRow *row, Command command) {
  return (row->commands & 1U << command) != 0;
}

// Returns what follows the digits, or NULL if there are none or too many.
static const char *scan_number(const char *text, uint64_t *number) {
  if (*text < '0' || *text > '9')
    return NULL;
  char *end = NULL;
  errno = 0;
  *number = strtoumax(text, &end, 10);
  return errno == 0 ? end : NULL;
}

static bool parse_number(const char *text, uint64_t *number) {
  const char *rest = scan_number(text, number);
  return rest && *rest == '\0';
}

static bool parse_range(const char *text, SeedRange *range) {
  const char *rest = scan_number(text, &range->first);
  return rest && strncmp(rest, "..", 2) == 0 && parse_number(rest + 2, &range->last) &&
         range->first <= range->last;
}

static bool parse_choice(Arena *arena, const OptionRow *row, const char *text, void *field) {
  if (!strstr(arena_format(arena, "|%s|", row->shown_value), arena_format(arena, "|%s|", text)))
    return false;
  for (size_t i = 0; i < ARRAY_LENGTH(choices); i++) {
    if (strcmp(choices[i].word, text) == 0) {
      memcpy(field, &choices[i].value, sizeof choices[i].value);
      return true;
    }
  }
  return false;
}

// Returns NULL, or a description of the values that the option takes.
static const char *store_value(Arena *arena, const OptionRow *row, const char *text, Options *options) {
  void *field = (char *)options + row->offset;
  switch (row->kind) {
  case TAKES_SWITCH:
    *(bool *)field = true;
    return text ? "no value" : NULL;
  case TAKES_NUMBER:
    return parse_number(text, field) ? NULL : "a whole number below 2^64";
  case TAKES_POSITIVE:
    return parse_number(text, field) && *(uint64_t *)field > 0 ? NULL : "a positive whole number below 2^64";
  case TAKES_RANGE:
    return parse_range(text, field) ? NULL : "a range from low to high, such as 0..999";
  case TAKES_TEXT:
    *(const char **)field = text;
    return *text ? NULL : "a name";
  case TAKES_CHOICE:
    return parse_choice(arena, row, text, field) ? NULL : row->shown_value;
  }
  return NULL;
}

// Prefers a row that applies to the command.
static const OptionRow *find_option(const char *flag, Command command) {
  const OptionRow *found = NULL;
  for (const OptionRow *row = option_rows; row < option_rows + OPTION_COUNT; row++)
    if (strcmp(row->flag, flag) == 0 && (!found || applies(row, command)))
      found = row;
  return found;
}

static const char *with_suggestion(Arena *arena, const char *what, const Nearest *nearest) {
  return arena_format(arena, "unknown %s `%s`%s", what, nearest->typed, nearest_hint(arena, nearest));
}

static const char *unknown_option(Arena *arena, const char *flag, Command command) {
  Nearest nearest = {.typed = flag};
  for (const OptionRow *row = option_rows; row < option_rows + OPTION_COUNT; row++)
    if (command == COMMAND_NONE || applies(row, command))
      nearest_consider(&nearest, row->flag);
  return with_suggestion(arena, "option", &nearest);
}

static const char *misplaced_option(Arena *arena, const char *flag, Command command) {
  Text places = {.arena = arena};
  for (Command other = 0; other < COMMAND_NONE; other++)
    if (applies(find_option(flag, other), other))
      text_format(&places, "%s`%s`", places.length > 0 ? ", " : "", command_word(other));
  if (command == COMMAND_NONE)
    return arena_format(arena, "`%s` needs a command: %s", flag, text_string(&places));
  return arena_format(arena, "`%s` is not an option of `%s`, but of %s", flag, command_word(command),
                      text_string(&places));
}

static const char *choose_command(Arena *arena, const char *word, Options *options) {
  Nearest nearest = {.typed = word};
  for (Command command = 0; command < COMMAND_NONE; command++) {
    if (strcmp(command_word(command), word) == 0) {
      options->command = command;
      return NULL;
    }
    nearest_consider(&nearest, command_word(command));
  }
  if (strstr(word, ".stl"))
    return arena_format(arena, "a command comes before the file, as in `steelc check %s`",
                        shell_quote(arena, word));
  return with_suggestion(arena, "command", &nearest);
}

typedef struct {
  const char *flag;
  const char *value; // Or NULL.
} Setting;
typedef VECTOR(Setting) Settings;

// Options may come before the command, so they are set aside until it is known.
static Settings separate_arguments(Arena *arena, size_t count, const char *const *arguments,
                                   FilePaths *words) {
  Settings settings = {0};
  bool has_options = true;
  for (size_t i = 1; i < count; i++) {
    const char *argument = strcmp(arguments[i], "-h") == 0 && has_options ? "--help" : arguments[i];
    if (!has_options || argument[0] != '-' || argument[1] == '\0') {
      VECTOR_PUSH(arena, *words, argument);
    } else if (strcmp(argument, "--") == 0) {
      has_options = false;
    } else {
      size_t length = strcspn(argument, "=");
      Setting setting = {arena_string(arena, argument, length),
                         argument[length] ? argument + length + 1 : NULL};
      const OptionRow *row = find_option(setting.flag, COMMAND_NONE);
      bool takes_next = row && row->kind != TAKES_SWITCH && !setting.value;
      if (takes_next && i + 1 < count && strncmp(arguments[i + 1], "--", 2) != 0)
        setting.value = arguments[++i];
      VECTOR_PUSH(arena, settings, setting);
    }
  }
  return settings;
}

static const char *apply_setting(Arena *arena, Setting setting, Options *options) {
  const OptionRow *row = find_option(setting.flag, options->command);
  if (!row)
    return unknown_option(arena, setting.flag, options->command);
  if (!applies(row, options->command))
    return misplaced_option(arena, setting.flag, options->command);
  if (row->kind != TAKES_SWITCH && !setting.value)
    return arena_format(arena, "`%s` needs a value: %s", row->flag, row->shown_value);
  options->given[row - option_rows] = true;
  const char *wanted = store_value(arena, row, setting.value, options);
  return wanted ? arena_format(arena, "`%s` takes %s, not `%s`", row->flag, wanted, setting.value) : NULL;
}

static const char *check_combination(Arena *arena, const Options *options) {
  if (options->command == COMMAND_NONE)
    return "no command given";
  const CommandRow *command = &command_rows[options->command];
  if (options->operands.count < command->fewest)
    return arena_format(arena, "`%s` needs %s", command->word, command->operands);
  if (options->operands.count > command->most)
    return arena_format(arena, "`%s` takes only %s, so `%s` is one too many", command->word,
                        command->operands, options->operands.items[command->most]);
  for (size_t i = 0; i < ARRAY_LENGTH(conflicts); i++)
    if (options->given[conflicts[i][0]] && options->given[conflicts[i][1]])
      return arena_format(arena, "`%s` cannot be used with `%s`", option_rows[conflicts[i][0]].flag,
                          option_rows[conflicts[i][1]].flag);
  size_t standard_inputs = options->replay && strcmp(options->replay, "-") == 0;
  FOR_EACH (operand, options->operands)
    standard_inputs += strcmp(operand, "-") == 0;
  if (standard_inputs > 0 && options->watch)
    return "`--watch` needs files, and cannot watch standard input";
  return standard_inputs > 1 ? "standard input can be read only once" : NULL;
}

const char *parse_options(Arena *arena, size_t count, const char *const *arguments, Options *options) {
  *options = (Options){
      .program = count > 0 ? arguments[0] : "steelc", .command = COMMAND_NONE, .monitor = MONITOR_FRAME};
  FilePaths words = {0};
  Settings settings = separate_arguments(arena, count, arguments, &words);
  const char *problem = NULL;
  FOR_EACH (word, words) {
    if (word_index == 0 && strcmp(word, "help") == 0)
      options->help = true;
    else if (options->command != COMMAND_NONE)
      VECTOR_PUSH(arena, options->operands, word);
    else if (!problem)
      problem = choose_command(arena, word, options);
  }
  FOR_EACH (setting, settings)
    if (!problem)
      problem = apply_setting(arena, setting, options);
  return problem || options->help || options->version ? problem : check_combination(arena, options);
}

void append_help(Text *text, Command command) {
  if (command == COMMAND_NONE) {
    text_append(text,
                "steelc checks and runs Steel, a concurrent language with separation-logic contracts.\n\n"
                "Usage: steelc COMMAND [OPTIONS] ...\n\nCommands:\n");
    for (const CommandRow *row = command_rows; row < command_rows + COMMAND_NONE; row++)
      text_format(text, "  %-20s%s\n", arena_format(text->arena, "%s %s", row->word, row->operands),
                  row->summary);
  } else {
    const CommandRow *row = &command_rows[command];
    text_format(text, "%s.\n\nUsage: steelc %s [OPTIONS] %s\n", row->summary, row->word, row->operands);
  }
  text_append(text, "\nOptions:\n");
  for (const OptionRow *row = option_rows; row < option_rows + OPTION_COUNT; row++)
    if (applies(row, command))
      text_format(text, "  %-30s%s\n", arena_format(text->arena, "%s %s", row->flag, row->shown_value),
                  row->help);
  if (command == COMMAND_NONE)
    text_append(text,
                "\n`steelc COMMAND --help` lists the options of a command. A FILE of `-` is standard input.\n"
                "Exit status: 0 success, 1 rejected, 2 wrong usage or unreadable file, 3 a run failed,\n"
                "4 a limit left no verdict, 70 a bug in steelc.\n");
}
