/* Marsaglia's xorshift: the same numbers on every run. */
#pragma once
#include <stdint.h>

static inline uint32_t random32(void) {
  static volatile uint32_t state = 2463534242;
  uint32_t x = state;
  x ^= x << 13;
  x ^= x >> 17;
  x ^= x << 5;
  return state = x;
}

static inline uint64_t random64(void) {
  uint64_t high = random32();
  return high << 32 | random32();
}
