// Trials of a range of seeds, and their tally.
#pragma once

#include "fuzz/mutator.h"
#include "fuzz/trial.h"

#include <stdio.h>

typedef enum {
  SOURCE_GENERATED,
  SOURCE_MUTATED,
  SOURCE_TERMS,
  SOURCE_COUNT,
} SubjectSource;

const char *source_name(SubjectSource source);

// Only SOURCE_MUTATED looks at the corpus.
Subject subject_of_seed(Arena *arena, SubjectSource source, Corpus corpus, uint64_t seed);

typedef struct {
  uint64_t counts[COUNT_KINDS];
  uint64_t findings[FINDING_COUNT];
} Tally;

typedef struct {
  SubjectSource source;
  uint64_t first_seed;
  uint64_t last_seed;
  uint64_t seconds; // After which it stops early, unless this is 0.
} Campaign;

// Writes a line to `log` for each finding.
Tally campaign_run(Campaign campaign, FILE *log);

void tally_write(const Tally *tally, FILE *log);

// Findings other than incompleteness, which is only counted.
uint64_t tally_faults(const Tally *tally);
