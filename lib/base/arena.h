// Region allocation. Everything that a phase makes lives in one arena and is freed with it.
#pragma once

#include <signal.h>
#include <stdarg.h>
#include <stddef.h>

typedef struct Arena Arena;

// Allocation never returns NULL. When the system has no memory left, this signal is raised so that the
// embedding program can say so and exit; if its handler returns, the process aborts.
#define SIGNAL_OUT_OF_MEMORY SIGUSR2
_Noreturn void out_of_memory(void);

Arena *arena_create(void);
void arena_destroy(Arena *arena);

// Ends the life of all that was allocated, but keeps memory for what comes next.
void arena_clear(Arena *arena);

// Zeroed memory, aligned for any type.
void *arena_allocate(Arena *arena, size_t size);
void *arena_copy(Arena *arena, const void *bytes, size_t size);

// NUL-terminated strings.
char *arena_string(Arena *arena, const char *bytes, size_t length);
char *arena_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_format_list(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#define ARENA_NEW(arena, type) ((type *)arena_allocate(arena, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_allocate(arena, sizeof(type) * (count)))
