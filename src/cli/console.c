// Standard output and standard error, with colour and progress on a terminal.
#include "cli/console.h"

#include "report/render.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define FIRST_PROGRESS_SECONDS 0.5
#define PROGRESS_INTERVAL_SECONDS 0.1

double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

const char *plural(uint64_t count) {
  return count == 1 ? "" : "s";
}

Console console_create(const Options *options) {
  const char *terminal = getenv("TERM");
  const char *no_color = getenv("NO_COLOR");
  bool is_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
  bool suits_color = is_terminal && !(no_color && *no_color);
  return (Console){.has_color = options->color == COLOR_AUTO ? suits_color : options->color == COLOR_ALWAYS,
                   .is_quiet = options->quiet,
                   .has_progress = is_terminal && !options->quiet,
                   .next_progress = seconds_now() + FIRST_PROGRESS_SECONDS};
}

// Leaves with `_exit`, since `exit` would try to flush the output again.
static _Noreturn void abandon_output(void) {
  if (errno == EPIPE)
    _exit(STATUS_CLOSED_PIPE);
  fprintf(stderr, "steelc: error: cannot write to standard output: %s\n", strerror(errno));
  _exit(STATUS_USAGE);
}

void output_write(const char *bytes, size_t length) {
  if (length > 0 && (fwrite(bytes, 1, length, stdout) != length || ferror(stdout)))
    abandon_output();
}

// An interruption takes the same lock before it flushes, so it cannot come between a line and its end.
void output_line(const char *bytes, size_t length) {
  flockfile(stdout);
  output_write(bytes, length);
  output_write("\n", 1);
  funlockfile(stdout);
}

void output_flush(void) {
  if (fflush(stdout) != 0 || ferror(stdout))
    abandon_output();
}

int output_silence(void) {
  output_flush();
  int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  int sink = open("/dev/null", O_WRONLY);
  if (sink >= 0 && sink != STDOUT_FILENO) {
    dup2(sink, STDOUT_FILENO);
    close(sink);
  }
  return output;
}

// A standard output that was closed is closed again.
void output_restore(int output) {
  output_flush();
  if (output < 0) {
    close(STDOUT_FILENO);
    return;
  }
  dup2(output, STDOUT_FILENO);
  close(output);
}

void console_erase_progress(Console *console) {
  if (console->is_progress_shown)
    fputs("\r\033[K", stderr);
  console->is_progress_shown = false;
}

static void write_message(Console *console, const Text *text) {
  console_erase_progress(console);
  output_flush();
  // Nobody reads a trace any more once its pipe is closed. Other failures leave nowhere to be reported.
  if (fputs(text_string(text), stderr) == EOF && errno == EPIPE)
    _exit(STATUS_CLOSED_PIPE);
}

void console_diagnostic(Console *console, const Sources *sources, const Diagnostic *diagnostic) {
  Text text = {.arena = arena_create()};
  render_diagnostic(&text, sources, diagnostic, console->has_color);
  write_message(console, &text);
  arena_destroy(text.arena);
}

static __attribute__((format(printf, 3, 0))) void write_line(Console *console, const char *opening,
                                                             const char *format, va_list arguments) {
  Text text = {.arena = arena_create()};
  text_append(&text, opening);
  append_printable(&text, arena_format_list(text.arena, format, arguments));
  text_append(&text, "\n");
  write_message(console, &text);
  arena_destroy(text.arena);
}

void console_line(Console *console, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_line(console, "", format, arguments);
  va_end(arguments);
}

void console_summary(Console *console, const char *format, ...) {
  if (console->is_quiet)
    return;
  va_list arguments;
  va_start(arguments, format);
  write_line(console, "", format, arguments);
  va_end(arguments);
}

ExitStatus console_refuse(Console *console, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_line(console, console->has_color ? "steelc: \033[1;31merror\033[0m: " : "steelc: error: ", format,
             arguments);
  va_end(arguments);
  return STATUS_USAGE;
}

void console_progress(Console *console, const char *format, ...) {
  if (!console->has_progress || seconds_now() < console->next_progress)
    return;
  console->next_progress = seconds_now() + PROGRESS_INTERVAL_SECONDS;
  Text text = {.arena = arena_create()};
  va_list arguments;
  va_start(arguments, format);
  append_printable(&text, arena_format_list(text.arena, format, arguments));
  va_end(arguments);
  // Wrapping is off while it is written, because only one row can be erased.
  fprintf(stderr, "\r\033[K\033[?7l%s\033[?7h", text_string(&text));
  console->is_progress_shown = true;
  arena_destroy(text.arena);
}
