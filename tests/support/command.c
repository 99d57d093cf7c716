// Runs the steelc binary as a user would.
#include "support/command.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
  HANG_SECONDS = 120,
  STATUS_NOT_STARTED = 127
};

bool has_address_sanitizer(void) {
#if defined(__SANITIZE_ADDRESS__)
  return true;
#elif defined(__has_feature)
  return __has_feature(address_sanitizer);
#else
  return false;
#endif
}

static void redirect(int descriptor, const char *path, int mode) {
  int opened = open(path, mode | O_NOCTTY);
  if (opened < 0 || dup2(opened, descriptor) < 0)
    _exit(STATUS_NOT_STARTED);
  close(opened);
}

static _Noreturn void become_steelc(Scratch scratch, Invocation invocation) {
  redirect(STDIN_FILENO, scratch_path(scratch, "stdin"), O_RDONLY);
  redirect(STDOUT_FILENO, scratch_path(scratch, "stdout"), O_WRONLY);
  redirect(STDERR_FILENO, invocation.terminal ? invocation.terminal : scratch_path(scratch, "stderr"),
           O_WRONLY);
  if (invocation.output > 0)
    dup2(invocation.output, STDOUT_FILENO);
  rlim_t memory = (rlim_t)invocation.memory_megabytes << 20;
  if (memory > 0 && !has_address_sanitizer())
    setrlimit(RLIMIT_AS, &(struct rlimit){memory, memory});
  // A shell's background jobs ignore this signal.
  signal(SIGINT, SIG_DFL);
  alarm(HANG_SECONDS);
  const char *binary = getenv("STEELC");
  Words words = {0};
  VECTOR_PUSH(scratch.arena, words, binary ? binary : "build/steelc");
  FOR_EACH (argument, invocation.arguments)
    VECTOR_PUSH(scratch.arena, words, argument);
  VECTOR_PUSH(scratch.arena, words, NULL);
  execv(words.items[0], (char *const *)words.items);
  _exit(STATUS_NOT_STARTED);
}

pid_t steelc_start(Scratch scratch, Invocation invocation) {
  scratch_write(scratch, "stdin", invocation.input ? invocation.input : "");
  scratch_write(scratch, "stdout", "");
  scratch_write(scratch, "stderr", "");
  pid_t process = fork();
  cr_assert_geq(process, 0);
  if (process == 0)
    become_steelc(scratch, invocation);
  return process;
}

Ending steelc_finish(Scratch scratch, pid_t process) {
  int status = 0;
  cr_assert_eq(waitpid(process, &status, 0), process);
  return (Ending){.status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
                  .out = read_whole_file(scratch.arena, scratch_path(scratch, "stdout")),
                  .err = read_whole_file(scratch.arena, scratch_path(scratch, "stderr"))};
}

Ending steelc_invoke(Scratch scratch, Invocation invocation) {
  return steelc_finish(scratch, steelc_start(scratch, invocation));
}

void await_text(Scratch scratch, const char *name, const char *text) {
  enum {
    LOOKS_A_SECOND = 20
  };
  for (int look = 0; look < HANG_SECONDS * LOOKS_A_SECOND; look++) {
    if (strstr(read_whole_file(scratch.arena, scratch_path(scratch, name)), text))
      return;
    usleep(1000000 / LOOKS_A_SECOND);
  }
  cr_assert_fail("%s never held `%s`", name, text);
}

void expect_ending(Ending ending, int status, const char *message) {
  cr_expect(ending.status == status && strstr(ending.err, message),
            "wanted exit %d with `%s`, got exit %d:\n%.2000s", status, message, ending.status, ending.err);
}

Words split_words(Arena *arena, const char *text, const char *separators) {
  Words words = {0};
  for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
    size_t length = strcspn(text, separators);
    VECTOR_PUSH(arena, words, arena_string(arena, text, length));
    text += length;
  }
  return words;
}

Words files_matching(Arena *arena, const char *pattern) {
  glob_t found;
  cr_assert_eq(glob(pattern, 0, NULL, &found), 0, "nothing matches %s", pattern);
  Words paths = {0};
  for (size_t index = 0; index < found.gl_pathc; index++)
    VECTOR_PUSH(arena, paths, arena_format(arena, "%s", found.gl_pathv[index]));
  globfree(&found);
  return paths;
}
