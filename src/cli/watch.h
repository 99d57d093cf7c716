// Waiting for files to change. Start a list as `Watch watch = {.arena = arena};`.
#pragma once

#include "base/vector.h"

#include <sys/stat.h>

typedef struct {
  const char *path;
  struct stat status; // Zero if there was no such file.
} WatchedFile;

typedef struct {
  Arena *arena;
  VECTOR(WatchedFile) files;
} Watch;

// Notes the file as it is now. It need not exist.
void watch_add(Watch *watch, const char *path);

// Returns once a file has been written, replaced, made or removed, and its editor has had time to finish.
void watch_wait(const Watch *watch);

// Makes a file count as changed if it was written at or after `since`, when it may have been read half-way.
void watch_distrust_since(Watch *watch, struct timespec since);
