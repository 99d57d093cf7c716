// Schedules on disk, tied to the source that they were saved from.
#include "cli/execution.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_STATIC_LINKING_ONLY
#include <xxhash.h>

#define SCHEDULE_SIZE_LIMIT ((size_t)1 << 30)
#define READ_SIZE ((size_t)64 << 10)

// Of the decoded text of every module, the library's too, and not of paths: a schedule survives being sent to
// another machine with its program.
static void hash_sources(const Sources *sources, char *digits) {
  XXH3_state_t state;
  XXH3_128bits_reset(&state);
  // No text has a NUL in it, so the final ones keep the texts apart.
  FOR_EACH (source, sources->list)
    XXH3_128bits_update(&state, source->text, (size_t)source->length + 1);
  XXH128_hash_t hash = XXH3_128bits_digest(&state);
  snprintf(digits, SOURCE_HASH_DIGITS + 1, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
}

// Returns 0 or an `errno`. Stops early at bytes that no schedule has.
static int read_schedule_bytes(const char *path, Text *bytes) {
  FILE *file = fopen(path, "rb");
  if (!file)
    return errno;
  char *piece = arena_allocate(bytes->arena, READ_SIZE);
  size_t length;
  do {
    length = fread(piece, 1, READ_SIZE, file);
    text_append_bytes(bytes, piece, length);
  } while (length == READ_SIZE && !memchr(piece, '\0', length) && bytes->length <= SCHEDULE_SIZE_LIMIT);
  int error = ferror(file) ? errno : bytes->length > SCHEDULE_SIZE_LIMIT ? EFBIG : 0;
  fclose(file);
  return error;
}

const char *load_schedule(const Execution *execution, const char *path, Schedule *schedule) {
  Arena *arena = execution->arena;
  Text bytes = {.arena = arena};
  int error = read_schedule_bytes(strcmp(path, "-") == 0 ? "/dev/stdin" : path, &bytes);
  if (error != 0)
    return arena_format(arena, "cannot read the schedule `%s`: %s", path, strerror(error));
  ScheduleError fault = schedule_read(schedule, text_string(&bytes), bytes.length);
  if (fault.message)
    return arena_format(arena, "%s:%zu: %s", path, fault.line, fault.message);
  char hash[SOURCE_HASH_DIGITS + 1];
  hash_sources(execution->sources, hash);
  if (strcmp(hash, schedule->source_hash) != 0)
    return arena_format(
        arena,
        "the schedule `%s` was saved from other source: the program, a file that it imports or "
        "steelc's library has changed since",
        path);
  return NULL;
}

static const char *cannot_save(Arena *arena, const char *path, const char *reason) {
  return arena_format(arena, "cannot save a schedule as `%s`: %s", path, reason);
}

static bool is_same_file(const struct stat *left, const struct stat *right) {
  return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

const char *check_schedule_path(const Execution *execution, const char *path) {
  Arena *arena = execution->arena;
  struct stat target;
  if (path[0] == '\0' || strcmp(path, "-") == 0)
    return cannot_save(arena, path, "it needs the name of a file");
  if (stat(path, &target) == 0) {
    if (!S_ISREG(target.st_mode))
      return cannot_save(arena, path, "that is not a regular file");
    FOR_EACH (source, execution->sources->list) {
      struct stat status;
      if (!source->is_embedded && stat(source->path, &status) == 0 && is_same_file(&status, &target))
        return cannot_save(arena, path, "that is part of the program");
    }
  }
  if (access(dirname(arena_format(arena, "%s", path)), W_OK | X_OK) != 0)
    return cannot_save(arena, path, strerror(errno));
  return NULL;
}

// Returns 0 or an `errno`, and closes the file.
static int write_durably(int descriptor, const Text *text) {
  mode_t mask = umask(0);
  umask(mask);
  int error = fchmod(descriptor, 0666 & ~mask) == 0 ? 0 : errno;
  for (size_t done = 0; done < text->length && error == 0;) {
    ssize_t written = write(descriptor, text->bytes + done, text->length - done);
    if (written >= 0)
      done += (size_t)written;
    else if (errno != EINTR)
      error = errno;
  }
  if (error == 0 && fsync(descriptor) != 0)
    error = errno;
  return close(descriptor) != 0 && error == 0 ? errno : error;
}

const char *save_schedule(const Execution *execution, const char *path, Schedule *schedule) {
  Arena *arena = execution->arena;
  hash_sources(execution->sources, schedule->source_hash);
  Text text = {.arena = arena};
  schedule_write(schedule, &text);
  if (text.length > SCHEDULE_SIZE_LIMIT)
    return cannot_save(arena, path, "it would be larger than 1 GiB");
  // Renaming over a symbolic link would replace the link, and not the file that it names.
  char *resolved = realpath(path, NULL);
  const char *target = resolved ? arena_format(arena, "%s", resolved) : path;
  free(resolved);
  char *temporary = arena_format(arena, "%s.XXXXXX", target);
  int descriptor = mkstemp(temporary);
  if (descriptor < 0)
    return cannot_save(arena, path, strerror(errno));
  int error = write_durably(descriptor, &text);
  if (error == 0 && rename(temporary, target) != 0)
    error = errno;
  if (error == 0)
    return NULL;
  unlink(temporary);
  return cannot_save(arena, path, strerror(error));
}
