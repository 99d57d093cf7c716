// Makes the input of a finding smaller.
#pragma once

#include "fuzz/trial.h"

// Removes lines, blocks and the brackets around blocks for as long as the same finding is made. Removing code
// can make a correct program wrong, so the result for a rejected one has to be read with care.
const char *shrink_subject(Arena *arena, Subject subject);
