// The stored form is a line for each item. The line that says how the run ends comes last, so that a file
// which was cut short is never taken for a shorter schedule.
#include "schedule/schedule.h"

#include <inttypes.h>
#include <string.h>

#define SAMPLES_PER_LINE 64

static const char *const end_lines[] = {
    [SCHEDULE_FAILS] = "end failure",
    [SCHEDULE_DEADLOCKS] = "end deadlock",
    [SCHEDULE_REACHES_LIMIT] = "end limit",
};

static uint64_t saturating_sum(uint64_t left, uint64_t right) {
  return left + right < left ? UINT64_MAX : left + right;
}

void schedule_add_turn(Schedule *schedule, Turn turn) {
  if (schedule->turns.count > 0 && VECTOR_LAST(schedule->turns).thread == turn.thread)
    VECTOR_LAST(schedule->turns).steps = saturating_sum(VECTOR_LAST(schedule->turns).steps, turn.steps);
  else
    VECTOR_PUSH(schedule->arena, schedule->turns, turn);
}

uint64_t schedule_steps(const Schedule *schedule) {
  uint64_t steps = 0;
  FOR_EACH (turn, schedule->turns)
    steps = saturating_sum(steps, turn.steps);
  return steps;
}

void schedule_write(const Schedule *schedule, Text *text) {
  text_format(text, "steelc schedule %d\nsource %s\n", SCHEDULE_VERSION, schedule->source_hash);
  if (schedule->max_steps > 0)
    text_format(text, "max-steps %" PRIu64 "\n", schedule->max_steps);
  FOR_EACH (turn, schedule->turns)
    text_format(text, "thread %" PRIu64 " steps %" PRIu64 "\n", turn.thread, turn.steps);
  FOR_EACH (sample, schedule->samples) {
    if (sample_index % SAMPLES_PER_LINE == 0)
      text_append(text, "samples ");
    text_append(text, sample ? "1" : "0");
    if ((sample_index + 1) % SAMPLES_PER_LINE == 0 || sample_index + 1 == schedule->samples.count)
      text_append(text, "\n");
  }
  text_format(text, "%s\n", end_lines[schedule->end]);
}

typedef struct {
  const char *at;
  const char *end;
  size_t line;
} Reader;

static bool take(Reader *reader, const char *expected) {
  size_t length = strlen(expected);
  if ((size_t)(reader->end - reader->at) < length || memcmp(reader->at, expected, length) != 0)
    return false;
  reader->at += length;
  return true;
}

static bool take_line_end(Reader *reader) {
  if (reader->at < reader->end && !take(reader, "\n") && !take(reader, "\r\n"))
    return false;
  reader->line++;
  return true;
}

static bool is_at_any(const Reader *reader, const char *characters) {
  return reader->at < reader->end && *reader->at != '\0' && strchr(characters, *reader->at);
}

static bool take_number(Reader *reader, uint64_t *number) {
  const char *start = reader->at;
  for (*number = 0; is_at_any(reader, "0123456789"); reader->at++)
    if (__builtin_mul_overflow(*number, 10, number) ||
        __builtin_add_overflow(*number, *reader->at - '0', number))
      return false;
  return reader->at > start;
}

static bool take_hash(Reader *reader, char *hash) {
  for (size_t digit = 0; digit < SOURCE_HASH_DIGITS; digit++) {
    if (!is_at_any(reader, "0123456789abcdef"))
      return false;
    hash[digit] = *reader->at++;
  }
  return true;
}

// These return NULL, or what is wrong.

static const char *read_header(Reader *reader, Schedule *schedule) {
  uint64_t version;
  take(reader, "\xef\xbb\xbf");
  if (!take(reader, "steelc schedule ") || !take_number(reader, &version))
    return "this is not a schedule, which starts with `steelc schedule`";
  if (version != SCHEDULE_VERSION)
    return arena_format(schedule->arena,
                        "this schedule is of version %" PRIu64 ", and this steelc reads version %d", version,
                        SCHEDULE_VERSION);
  if (!take_line_end(reader) || !take(reader, "source ") || !take_hash(reader, schedule->source_hash) ||
      !take_line_end(reader))
    return "expected `source` and the hash of the program";
  if (take(reader, "max-steps ") && !(take_number(reader, &schedule->max_steps) && take_line_end(reader)))
    return "expected a number after `max-steps`";
  return NULL;
}

static const char *read_choices(Reader *reader, Schedule *schedule) {
  while (take(reader, "thread ")) {
    Turn turn;
    if (!take_number(reader, &turn.thread) || !take(reader, " steps ") || !take_number(reader, &turn.steps) ||
        turn.steps == 0 || !take_line_end(reader))
      return "expected `thread ID steps COUNT`, with a count of at least 1";
    schedule_add_turn(schedule, turn);
  }
  while (take(reader, "samples ")) {
    while (is_at_any(reader, "01"))
      VECTOR_PUSH(schedule->arena, schedule->samples, *reader->at++ == '1');
    if (!take_line_end(reader))
      return "expected only `0` and `1` after `samples`";
  }
  return NULL;
}

static const char *read_end(Reader *reader, Schedule *schedule) {
  if (reader->at == reader->end)
    return "the schedule is cut short: it has no `end` line";
  for (size_t end = 0; end < ARRAY_LENGTH(end_lines); end++) {
    if (take(reader, end_lines[end])) {
      schedule->end = (ScheduleEnd)end;
      while (reader->at < reader->end)
        if (!take_line_end(reader))
          return "expected nothing after the `end` line";
      return NULL;
    }
  }
  return "expected `thread`, `samples`, or `end` and one of `failure`, `deadlock` and `limit`";
}

ScheduleError schedule_read(Schedule *schedule, const char *bytes, size_t length) {
  Reader reader = {bytes, bytes + length, 1};
  const char *message = read_header(&reader, schedule);
  if (!message)
    message = read_choices(&reader, schedule);
  if (!message)
    message = read_end(&reader, schedule);
  return (ScheduleError){message, reader.line};
}
