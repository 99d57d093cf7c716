// One input, held against every property that applies to it. See docs/testing.md.
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  SUBJECT_PROGRAM,
  SUBJECT_TERMS, // Closed terms in prefix notation, one a line.
} SubjectKind;

typedef struct {
  SubjectKind kind;
  const char *text;
  const char *origin; // For people: the fault, or the file that was mutated; or NULL.
  bool is_well_typed; // By construction.
  bool is_correct;    // Likewise.
  uint64_t seed;      // For schedules and corruptions.
} Subject;

typedef enum {
  FINDING_NONE,
  FINDING_UNSOUND,
  FINDING_LEVELS,
  FINDING_TERMS,
  FINDING_INTERNAL,
  FINDING_CORRUPTION,
  FINDING_GENERATOR,
  FINDING_INCOMPLETE,
  FINDING_COUNT,
} Finding;

const char *finding_name(Finding finding);

// What was really tested, so that a campaign that tests nothing does not pass.
typedef enum {
  COUNT_SUBJECTS,
  COUNT_CORRECT,
  COUNT_ACCEPTED,
  COUNT_EXPLORED,
  COUNT_UNPROVED,
  COUNT_SHOWN_WRONG,
  COUNT_RUNS_COMPARED,
  COUNT_CORRUPTIONS,
  COUNT_TERMS,
  COUNT_TERMS_CONFIRMED,
  COUNT_GIVEN_UP,
  COUNT_KINDS,
} Count;

const char *count_name(Count count);

typedef struct {
  Finding finding; // The first one.
  char detail[2048];
  bool has_begun_running;
  uint64_t counts[COUNT_KINDS];
} Trial;

// Works in a child process, so a crash or a hang is a finding too.
Trial try_subject(Subject subject);

void trial_find(Trial *trial, Finding finding, const char *format, ...) __attribute__((format(printf, 3, 4)));
