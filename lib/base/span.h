// A place in the source. The library only carries spans; the embedding program gives them meaning.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Byte offsets, `end` exclusive, into the decoded text of source number `file`. File 0 is "nowhere".
typedef struct {
  uint32_t file;
  uint32_t start;
  uint32_t end;
} Span;

static inline Span span_join(Span first, Span last) {
  return (Span){first.file, first.start, last.end};
}

static inline bool span_equal(Span left, Span right) {
  return left.file == right.file && left.start == right.start && left.end == right.end;
}

static inline bool span_contains(Span outer, Span inner) {
  return outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end;
}
