// Small changes to the tokens of existing programs, most of which leave them well-formed.
#pragma once

#include "base/vector.h"

#include <stdint.h>

typedef struct {
  const char *path;
  const char *text;
} Specimen;
typedef VECTOR(Specimen) Corpus;

// The programs in samples/ and tests/programs/, but for those that read other files or call C.
Corpus corpus_load(Arena *arena);

// A seed keeps its file when others are added to the corpus, unless it moves to one of those.
Specimen corpus_pick(Corpus corpus, uint64_t seed);

// Makes one change, or sometimes two.
const char *mutate_text(Arena *arena, const char *text, uint64_t seed);
