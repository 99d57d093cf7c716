// Polls by path. Unlike notification, that survives editors that save by renaming, and works on shared
// folders.
#include "cli/watch.h"

#include <string.h>
#include <time.h>

static struct stat status_of(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 ? status : (struct stat){0};
}

void watch_add(Watch *watch, const char *path) {
  WatchedFile file = {arena_string(watch->arena, path, strlen(path)), status_of(path)};
  VECTOR_PUSH(watch->arena, watch->files, file);
}

static bool is_before(struct timespec left, struct timespec right) {
  return left.tv_sec != right.tv_sec ? left.tv_sec < right.tv_sec : left.tv_nsec < right.tv_nsec;
}

void watch_distrust_since(Watch *watch, struct timespec since) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  for (size_t i = 0; i < watch->files.count; i++) {
    struct stat *status = &watch->files.items[i].status;
    // A time in the future comes from another machine's clock, and would never be passed.
    if (!is_before(status->st_ctim, since) && !is_before(now, status->st_ctim))
      *status = (struct stat){0};
  }
}

static bool has_changed(const Watch *watch) {
  FOR_EACH (file, watch->files) {
    struct stat now = status_of(file.path);
    if (now.st_ino != file.status.st_ino || now.st_size != file.status.st_size ||
        is_before(now.st_ctim, file.status.st_ctim) || is_before(file.status.st_ctim, now.st_ctim))
      return true;
  }
  return false;
}

void watch_wait(const Watch *watch) {
  static const struct timespec interval = {.tv_nsec = 100000000};
  while (!has_changed(watch))
    nanosleep(&interval, NULL);
  nanosleep(&interval, NULL);
}
