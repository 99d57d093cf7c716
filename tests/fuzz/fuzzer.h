// What the libFuzzer targets share.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Unlike `assert`, this cannot be compiled out.
#define REQUIRE(property) ((property) ? (void)0 : (fprintf(stderr, "broken: %s\n", #property), abort()))
