// The schedule reader takes any bytes, and what it accepts is written back to the same schedule.
#include "schedule/schedule.h"

#include <stdlib.h>
#include <string.h>

#define HEADER "steelc schedule 1\nsource 0123456789abcdef0123456789abcdef\n"

static void read_and_write_back(Arena *arena, const char *bytes, size_t length) {
  Schedule first = {.arena = arena};
  if (schedule_read(&first, bytes, length).message)
    return;
  Text once = {.arena = arena};
  schedule_write(&first, &once);
  Schedule second = {.arena = arena};
  if (schedule_read(&second, once.bytes, once.length).message)
    abort();
  Text twice = {.arena = arena};
  schedule_write(&second, &twice);
  if (strcmp(text_string(&once), text_string(&twice)) != 0 ||
      schedule_steps(&first) != schedule_steps(&second))
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Arena *arena = arena_create();
  read_and_write_back(arena, size > 0 ? (const char *)data : "", size);
  // Few inputs would get past the header by chance.
  Text headed = {.arena = arena};
  text_append(&headed, HEADER);
  text_append_bytes(&headed, size > 0 ? (const char *)data : "", size);
  read_and_write_back(arena, headed.bytes, headed.length);
  arena_destroy(arena);
  return 0;
}
