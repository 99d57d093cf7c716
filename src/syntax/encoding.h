// From the bytes of a file, as an editor saved it, to the text that the lexer reads.
#pragma once

#include "base/text.h"

// Appends the text as UTF-8 with "\n" line ends and no byte-order mark. Invalid UTF-8 is kept, since it does
// no harm in a comment. Returns NULL, or else why the bytes are not text, and then appends nothing.
const char *decode_source(Text *text, const char *bytes, size_t length);
