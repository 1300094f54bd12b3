/* Loops over bytes and words: compression, checksums, a cipher's rounds, fixed point, long numbers. */
#include <string.h>

#include "bench.h"

#define SIZE 2048

static uint8_t text[SIZE], packed[2 * SIZE];

static unsigned compress(void) {
  static uint16_t last_seen[256];
  unsigned size = 0;
  memset(last_seen, 0, sizeof last_seen);
  for (unsigned at = 0; at < SIZE - 2;) {
    uint16_t *slot = &last_seen[(text[at] * 31 + text[at + 1] * 7 + text[at + 2]) & 255];
    unsigned from = *slot, length = 0;
    while (from < at && at + length < SIZE && length < 60 && text[from + length] == text[at + length])
      length++;
    *slot = at;
    if (length < 3) {
      packed[size++] = text[at++];
    } else {
      packed[size++] = 128 + length, packed[size++] = from, packed[size++] = from >> 8;
      at += length;
    }
  }
  return size;
}

static uint32_t crc32(const uint8_t *bytes, unsigned size) {
  uint32_t crc = ~0u;
  while (size--) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
  }
  return ~crc;
}

static void stir(uint32_t *words) {
  static const uint8_t turns[] = {16, 12, 8, 7};
  for (int round = 0; round < 80; round++) {
    uint32_t *a = &words[round & 3], *b = &words[4 + (round >> 2 & 3)];
    for (int step = 0; step < 4; step++) {
      *a += *b;
      *b = (*b ^ *a) << turns[step] | (*b ^ *a) >> (32 - turns[step]);
    }
  }
}

static int32_t convolve(void) {
  static const int16_t taps[] = {-310, 522, 1900, 4100, 6400, 7700, 6400, 4100, 1900, 522, -310};
  int32_t peak = 0;
  for (unsigned at = 0; at < SIZE / 4; at++) {
    int32_t total = 0;
    for (unsigned tap = 0; tap < COUNT(taps); tap++) total += taps[tap] * (text[at + tap] - 100);
    if (total > peak) peak = total;
  }
  return peak;
}

static uint32_t power(uint64_t base, uint32_t exponent, uint32_t modulus) {
  uint64_t result = 1;
  for (; exponent; exponent >>= 1, base = base * base % modulus) {
    if (exponent & 1) result = result * base % modulus;
  }
  return result;
}

uint32_t workload(void) {
  static const char *const words[] = {"clock ", "reset ", "the ", "interrupt ", "of ", "bus "};
  uint32_t random = 1, state[8] = {1};
  for (int round = 0; round < ROUNDS; round++) {
    for (unsigned at = 0; at < SIZE - 16;) {
      const char *word = words[next_random(&random) % COUNT(words)];
      memcpy(text + at, word, strlen(word));
      at += strlen(word);
    }
    state[0] ^= crc32(packed, compress());
    state[1] ^= convolve();
    for (int count = 0; count < 4; count++) {
      stir(state);
      state[2] ^= power(state[3], state[4], state[5] | 1);
    }
  }
  return state[0];
}
