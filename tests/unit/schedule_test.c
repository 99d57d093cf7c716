// The stored form of schedules.
#include "schedule/schedule.h"

#include <criterion/criterion.h>
#include <string.h>

#define HEADER "steelc schedule 1\nsource 0123456789abcdef0123456789abcdef\n"
#define STORED HEADER "max-steps 9\nthread 0 steps 2\nthread 3 steps 7\nsamples 011\nend limit\n"

static Schedule schedule;

static void set_up(void) {
  schedule.arena = arena_create();
}

static void clean_up(void) {
  arena_destroy(schedule.arena);
}

TestSuite(schedule, .init = set_up, .fini = clean_up);

static ScheduleError read_bytes(const char *bytes, size_t length) {
  schedule = (Schedule){.arena = schedule.arena};
  return schedule_read(&schedule, bytes, length);
}

Test(schedule, version_1_reads_and_writes_back) {
  cr_assert_null(read_bytes(STORED, strlen(STORED)).message);
  cr_expect(schedule.max_steps == 9 && schedule.end == SCHEDULE_REACHES_LIMIT);
  cr_expect(schedule.turns.count == 2 && schedule.turns.items[1].thread == 3 &&
            schedule_steps(&schedule) == 9);
  cr_expect(schedule.samples.count == 3 && !schedule.samples.items[0] && schedule.samples.items[2]);
  Text text = {.arena = schedule.arena};
  schedule_write(&schedule, &text);
  cr_expect_str_eq(text_string(&text), STORED);
}

Test(schedule, survives_a_windows_checkout) {
  const char *text =
      "\xef\xbb\xbfsteelc schedule 1\r\nsource 0123456789abcdef0123456789abcdef\r\nend deadlock";
  cr_expect_null(read_bytes(text, strlen(text)).message);
}

Test(schedule, a_file_that_was_cut_short_is_refused) {
  for (size_t length = 0; length + 1 < strlen(STORED); length++)
    cr_assert_not_null(read_bytes(STORED, length).message, "at %zu", length);
}

Test(schedule, faults_are_located) {
  static const struct {
    const char *text;
    size_t line;
    const char *message;
  } faults[] = {
      {"fn main() {}", 1, "not a schedule"},
      {"steelc schedule 2\n", 1, "version 2"},
      {"steelc schedule 1\nsource 12\n", 2, "hash"},
      {HEADER "thread 0 steps 0\nend limit\n", 3, "at least 1"},
      {HEADER "thread 0 steps 18446744073709551616\nend limit\n", 3, "COUNT"},
      {HEADER "samples 012\nend limit\n", 3, "only `0` and `1`"},
      {HEADER "end failure\nthread 0 steps 1\n", 4, "nothing after"},
  };
  for (size_t index = 0; index < ARRAY_LENGTH(faults); index++) {
    ScheduleError error = read_bytes(faults[index].text, strlen(faults[index].text));
    cr_expect(error.message && strstr(error.message, faults[index].message), "%s", faults[index].text);
    cr_expect_eq(error.line, faults[index].line, "%s", faults[index].text);
  }
}
