// Parsing the command line.
#include "cli/options.h"
#include "cli/quote.h"
#include "support/command.h"
#include "support/fixture.h"

#include <string.h>

SCRATCH_SUITE(options);

static Options options;

static const char *parse(const char *line) {
  Words words = split_words(scratch.arena, arena_format(scratch.arena, "steelc %s", line), " ");
  return parse_options(scratch.arena, words.count, words.items, &options);
}

Test(options, they_may_stand_anywhere) {
  cr_assert_null(parse("--monitor off run a.stl --seeds=3..18446744073709551615 --scheduler pct --trace"));
  cr_expect(options.command == COMMAND_RUN && options.monitor == MONITOR_OFF &&
            options.scheduler == SCHEDULER_PCT);
  cr_expect(options.seeds.first == 3 && options.seeds.last == UINT64_MAX && options.trace);
  cr_expect(options.given[OPTION_SEEDS] && !options.given[OPTION_SEED]);
  cr_expect_str_eq(options.operands.items[0], "a.stl");
}

Test(options, the_monitor_is_on_by_default) {
  cr_assert_null(parse("run -"));
  cr_expect_eq(options.monitor, MONITOR_FRAME);
}

Test(options, two_dashes_end_them) {
  cr_assert_null(parse("check -- --quiet -h"));
  cr_expect(options.operands.count == 2 && !options.quiet && !options.help);
}

Test(options, help_needs_no_operands) {
  static const char *const lines[] = {"tree --help", "tree -h", "help tree", "--help tree"};
  for (size_t i = 0; i < ARRAY_LENGTH(lines); i++)
    cr_expect(!parse(lines[i]) && options.help && options.command == COMMAND_TREE, "%s", lines[i]);
}

Test(options, wrong_usage_is_explained) {
  static const char *const cases[][2] = {
      {"", "no command"},
      {"chekc a", "did you mean `check`?"},
      {"a.stl", "`steelc check a.stl`"},
      {"check", "needs FILE"},
      {"protocol a", "needs NAME FILE"},
      {"run a b", "`b` is one too many"},
      {"run --sede 1 a", "did you mean `--seed`?"},
      {"run -seed 1 a", "did you mean `--seed`?"},
      {"check --colour=never a", "did you mean `--color`?"},
      {"run --unch a", "did you mean `--unchecked`?"},
      {"check --seed 1 a", "not an option of `check`, but of `run`"},
      {"run a --seed", "needs a value"},
      {"run --replay --trace a", "needs a value"},
      {"run --seed -1 a", "whole number"},
      {"run --seed 1x a", "whole number"},
      {"run --seed 18446744073709551616 a", "whole number"},
      {"run --max-steps 0 a", "positive"},
      {"run --seeds 5..4 a", "from low to high"},
      {"run --seeds 5 a", "from low to high"},
      {"run --seed 1 --seeds 1..2 a", "cannot be used with"},
      {"run --trace=no a", "takes no value"},
      {"check --format dot a", "text|json|sarif"},
      {"check --format text|json a", "text|json|sarif"},
      {"tree --format sarif a", "text|json|dot"},
      {"check --watch -", "cannot watch"},
      {"check - -", "only once"},
  };
  for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
    const char *problem = parse(cases[i][0]);
    cr_expect(problem && strstr(problem, cases[i][1]), "%s: %s", cases[i][0], problem ? problem : "accepted");
  }
  cr_expect_str_eq(parse("run --zebra a"), "unknown option `--zebra`");
}

Test(options, words_are_quoted_for_the_shell_only_when_they_need_it) {
  cr_expect_str_eq(shell_quote(scratch.arena, "dir/a-1.stl"), "dir/a-1.stl");
  cr_expect_str_eq(shell_quote(scratch.arena, "it's $x"), "'it'\\''s $x'");
  cr_expect_str_eq(shell_quote(scratch.arena, ""), "''");
  cr_expect_str_eq(shell_quote(scratch.arena, "caf\xc3\xa9"), "'caf\xc3\xa9'");
  cr_expect_str_eq(shell_quote(scratch.arena, "caf\xe9's\t1"), "$'caf\\351\\047s\\0111'");
  cr_expect_str_eq(shell_quote_path(scratch.arena, "-x.stl"), "./-x.stl");
}
