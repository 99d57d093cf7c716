// The command line of the property tests. See docs/testing.md.
#include "fuzz/campaign.h"
#include "fuzz/shrink.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
  STATUS_FOUND = 1,
  STATUS_MISUSED = 2
};

static int misuse(const char *problem) {
  fprintf(stderr,
          "properties: %s\n"
          "usage: properties seeds SOURCE FIRST LAST\n"
          "       properties timed SOURCE FIRST SECONDS\n"
          "       properties show|shrink SOURCE SEED\n"
          "SOURCE is `generated`, `mutated` or `terms`.\n",
          problem);
  return STATUS_MISUSED;
}

static bool read_number(const char *word, uint64_t *number) {
  char *end = NULL;
  errno = 0;
  *number = strtoull(word, &end, 10);
  return isdigit((unsigned char)*word) && *end == '\0' && errno == 0;
}

static int run_campaign(Campaign campaign) {
  Tally tally = campaign_run(campaign, stdout);
  printf("%s, from seed %llu:\n", source_name(campaign.source), (unsigned long long)campaign.first_seed);
  tally_write(&tally, stdout);
  return tally_faults(&tally) > 0 ? STATUS_FOUND : EXIT_SUCCESS;
}

static int dispatch(Arena *arena, int count, char **arguments) {
  uint64_t seed = 0;
  uint64_t bound = 0;
  if (count < 4 || !read_number(arguments[3], &seed) || (count > 4 && !read_number(arguments[4], &bound)))
    return misuse("a command needs a source and whole numbers");
  SubjectSource source = 0;
  while (source < SOURCE_COUNT && strcmp(arguments[2], source_name(source)) != 0)
    source++;
  if (source == SOURCE_COUNT)
    return misuse("there is no such source");
  Corpus corpus = corpus_load(arena);
  if (source == SOURCE_MUTATED && corpus.count == 0)
    return misuse("there are no programs to mutate; run this at the top of the repository");
  if (count == 5 && strcmp(arguments[1], "seeds") == 0 && seed <= bound)
    return run_campaign((Campaign){source, seed, bound, 0});
  if (count == 5 && strcmp(arguments[1], "timed") == 0 && bound > 0)
    return run_campaign((Campaign){source, seed, UINT64_MAX, bound});
  bool shrinks = strcmp(arguments[1], "shrink") == 0;
  if (count != 4 || (!shrinks && strcmp(arguments[1], "show") != 0))
    return misuse("there is no such command, or its range is empty");
  Subject subject = subject_of_seed(arena, source, corpus, seed);
  fputs(shrinks ? shrink_subject(arena, subject) : subject.text, stdout);
  return EXIT_SUCCESS;
}

int main(int count, char **arguments) {
  Arena *arena = arena_create();
  int status = dispatch(arena, count, arguments);
  arena_destroy(arena);
  return status;
}
