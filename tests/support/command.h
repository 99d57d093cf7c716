// Runs the steelc binary as a user would: $STEELC, or else build/steelc. Tests start at the top of the
// checkout.
#pragma once

#include "base/vector.h"
#include "support/scratch.h"

#include <sys/types.h>

typedef VECTOR(const char *) Words;

#define WORDS(...)                                                                                           \
  ((Words){(const char *[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *), 0})

// All but `arguments` may be left out.
typedef struct {
  Words arguments;
  const char *input;
  int output;           // A descriptor to use as standard output, instead of capturing it.
  const char *terminal; // A device to use as standard error, instead of capturing it.
  size_t
      memory_megabytes; // A cap on the address space. Ignored under AddressSanitizer, which needs terabytes.
} Invocation;

typedef struct {
  int status; // The exit status, or minus the signal that ended it. A hang ends as -SIGALRM.
  const char *out;
  const char *err;
} Ending;

// Standard output and error are the files "stdout" and "stderr" in the scratch folder, so one runs at a time.
pid_t steelc_start(Scratch scratch, Invocation invocation);
Ending steelc_finish(Scratch scratch, pid_t process);
Ending steelc_invoke(Scratch scratch, Invocation invocation);

#define STEELC(scratch, ...) steelc_invoke(scratch, (Invocation){.arguments = WORDS(__VA_ARGS__)})

// Waits until a file of the scratch folder holds `text`, and fails the test if it never does.
void await_text(Scratch scratch, const char *name, const char *text);

// Fails the test, and goes on, unless the status is this and standard error holds `message`.
void expect_ending(Ending ending, int status, const char *message);

// The non-empty parts between any of the separators.
Words split_words(Arena *arena, const char *text, const char *separators);

// Sorted. Fails the test if there are none.
Words files_matching(Arena *arena, const char *pattern);

bool has_address_sanitizer(void);
