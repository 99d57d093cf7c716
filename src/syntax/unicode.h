// UTF-8, and how characters look on a terminal.
#pragma once

#include "base/text.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint32_t code; // The byte itself when it is not valid.
  uint32_t length;
  bool is_valid;
} Character;

// The first character of `available > 0` bytes. A byte that starts no valid sequence stands alone.
Character unicode_decode(const char *bytes, size_t available);
void unicode_append(Text *text, uint32_t code);

// Whether `code` is a character at all: in range, and not a surrogate.
bool unicode_is_scalar(uint32_t code);

// Whether printing it could move the cursor or reorder text, instead of showing something.
bool unicode_is_control(uint32_t code);

// The terminal columns that it takes: 0, 1 or 2. This does not depend on the locale.
unsigned unicode_width(uint32_t code);
