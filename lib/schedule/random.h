// The seeded generator: SplitMix64, in whole-number arithmetic only, so a seed means the same on every
// machine. Changing it, or what is drawn from it, changes the schedule of every seed.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t state;
} Random;

#define RANDOM_STRIDE 0x9e3779b97f4a7c15

// The generator as it will be after `count` numbers.
static inline Random random_skip(Random random, uint64_t count) {
  return (Random){random.state + count * RANDOM_STRIDE};
}

static inline uint64_t random_next(Random *random) {
  uint64_t bits = random->state += RANDOM_STRIDE;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

// One seed gives a generator for each purpose, so that drawing from one does not disturb another.
typedef enum {
  STREAM_SCHEDULE,
  STREAM_SAMPLES,
} RandomStream;

static inline Random random_start(uint64_t seed, RandomStream stream) {
  Random mixer = {seed};
  Random mixed = {random_next(&mixer) + stream};
  return (Random){random_next(&mixed)};
}

// From 0 to `bound - 1`, for a `bound` of at most 2^32.
static inline uint64_t random_below(Random *random, uint64_t bound) {
  return (random_next(random) >> 32) * bound >> 32;
}

static inline bool random_coin(Random *random) {
  return random_next(random) >> 63;
}
