// How the process starts and ends: a large stack, interruption, exhausted memory and crashes.
#pragma once

#include "cli/console.h"

typedef ExitStatus CommandFunction(Console *console, const Options *options);

// Runs a command on a thread whose stack suits the passes, which recurse as deep as the input is nested.
// SIGPIPE is ignored from here on, so writes have to be checked. On SIGINT, SIGTERM or SIGHUP the output is
// flushed and the process ends by that signal; a child made by `fork` just ends.
ExitStatus process_run(CommandFunction *command, Console *console, const Options *options);

// From here on, running out of memory is a run's limit (exit 4) rather than the checker's (exit 1).
void process_begin_running(void);

// The command that ends that report, or NULL for none. The string has to last until it is replaced.
void process_set_repeat(const char *command);
