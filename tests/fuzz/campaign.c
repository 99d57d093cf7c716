// From seeds to subjects, and from trials to a tally.
#include "fuzz/campaign.h"

#include "fuzz/closed_terms.h"
#include "fuzz/generator.h"

#include <inttypes.h>
#include <time.h>

enum {
  GENERATED_MUTANT_PERIOD = 4
};

const char *source_name(SubjectSource source) {
  static const char *const names[SOURCE_COUNT] = {"generated", "mutated", "terms"};
  return names[source];
}

Subject subject_of_seed(Arena *arena, SubjectSource source, Corpus corpus, uint64_t seed) {
  if (source == SOURCE_TERMS)
    return (Subject){.kind = SUBJECT_TERMS, .text = generate_terms(arena, seed), .seed = seed};
  if (source == SOURCE_MUTATED) {
    Specimen original = seed % GENERATED_MUTANT_PERIOD == 0
                            ? (Specimen){"a generated program", generate_program(arena, seed).text}
                            : corpus_pick(corpus, seed);
    return (Subject){.text = mutate_text(arena, original.text, seed), .origin = original.path, .seed = seed};
  }
  Generated program = generate_program(arena, seed);
  return (Subject){.text = program.text,
                   .origin = program.fault,
                   .is_well_typed = true,
                   .is_correct = !program.fault,
                   .seed = seed};
}

static void try_seed(Tally *tally, SubjectSource source, Corpus corpus, uint64_t seed, FILE *log) {
  Arena *arena = arena_create();
  Subject subject = subject_of_seed(arena, source, corpus, seed);
  Trial trial = try_subject(subject);
  for (Count count = 0; count < COUNT_KINDS; count++)
    tally->counts[count] += trial.counts[count];
  tally->findings[trial.finding]++;
  if (trial.finding != FINDING_NONE)
    fprintf(log, "%s %" PRIu64 " (%s): %s: %s\n", source_name(source), seed,
            subject.origin ? subject.origin : "no fault", finding_name(trial.finding), trial.detail);
  arena_destroy(arena);
}

Tally campaign_run(Campaign campaign, FILE *log) {
  Arena *arena = arena_create();
  Corpus corpus = campaign.source == SOURCE_MUTATED ? corpus_load(arena) : (Corpus){0};
  Tally tally = {0};
  time_t start = time(NULL);
  for (uint64_t seed = campaign.first_seed;; seed++) {
    try_seed(&tally, campaign.source, corpus, seed, log);
    if (seed >= campaign.last_seed ||
        (campaign.seconds > 0 && (uint64_t)(time(NULL) - start) >= campaign.seconds))
      break;
  }
  arena_destroy(arena);
  return tally;
}

void tally_write(const Tally *tally, FILE *log) {
  for (Count count = 0; count < COUNT_KINDS; count++)
    if (tally->counts[count] > 0)
      fprintf(log, "%8" PRIu64 " %s\n", tally->counts[count], count_name(count));
  for (Finding finding = FINDING_NONE + 1; finding < FINDING_COUNT; finding++)
    if (tally->findings[finding] > 0)
      fprintf(log, "%8" PRIu64 " findings of %s\n", tally->findings[finding], finding_name(finding));
}

uint64_t tally_faults(const Tally *tally) {
  return tally->counts[COUNT_SUBJECTS] - tally->findings[FINDING_NONE] - tally->findings[FINDING_INCOMPLETE];
}
