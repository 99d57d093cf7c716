// Standard output and standard error. Results go to the first, and everything else to the second.
#pragma once

#include "cli/options.h"
#include "report/diagnostic.h"
#include "syntax/source.h"

// An interface that scripts depend on.
typedef enum {
  STATUS_SUCCESS = 0,
  STATUS_REJECTED = 1,
  STATUS_USAGE = 2, // Also a file that cannot be read or written.
  STATUS_RUN_FAILED = 3,
  STATUS_NO_VERDICT = 4,
  STATUS_BUG = 70,
  STATUS_CLOSED_PIPE = 141, // What a shell reports for a process that SIGPIPE ended.
} ExitStatus;

typedef struct {
  bool has_color;
  bool is_quiet;
  bool has_progress;
  bool is_progress_shown;
  double next_progress; // On the clock of `seconds_now`.
} Console;

Console console_create(const Options *options);

// Buffered standard output. If it cannot be written these exit: silently when its reader has gone.
void output_write(const char *bytes, size_t length);
void output_line(const char *bytes, size_t length);
void output_flush(void);

// Discards all that is written to standard output, by foreign functions too, until the result is restored.
int output_silence(void);
void output_restore(int output);

// These write whole lines to standard error, after flushing the output and erasing any progress.
void console_diagnostic(Console *console, const Sources *sources, const Diagnostic *diagnostic);

// One line, without its "\n". Control characters in it are spelled out.
void console_line(Console *console, const char *format, ...) PRINTF_LIKE(2);

// Likewise, but left out under --quiet.
void console_summary(Console *console, const char *format, ...) PRINTF_LIKE(2);

// "steelc: error: ...", for what has no place in the source. Returns STATUS_USAGE.
ExitStatus console_refuse(Console *console, const char *format, ...) PRINTF_LIKE(2);

// A line that the next one replaces. Shown only on a terminal, once work has taken a while, and a few times a
// second at most. A call that shows nothing costs at most a reading of the clock.
void console_progress(Console *console, const char *format, ...) PRINTF_LIKE(2);
void console_erase_progress(Console *console);

// Monotonic.
double seconds_now(void);

// "s" unless the count is 1.
const char *plural(uint64_t count);
