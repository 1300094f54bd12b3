/* Signal processing as firmware does it: the DSP extension, atomics, and code that runs from RAM. */
#include <arm_acle.h>
#include <stdio.h>
#include <string.h>

#include "cortex.h"
#include "random.h"

#define SAMPLES 512
#define TAPS 16

static int16_t samples[SAMPLES + TAPS], taps[TAPS];

/* Every other pair is unaligned. */
static int32_t pair_at(const int16_t *place) {
  int32_t pair;
  memcpy(&pair, place, sizeof pair);
  return pair;
}

static void report(const char *name, uint32_t sum) {
  printf("%s %08lx saturated %d\n", name, sum, __saturation_occurred());
  __set_saturation_occurred(0);
}

static uint32_t fir_q15(void) {
  uint32_t sum = 0;
  for (int n = 0; n < SAMPLES; n++) {
    int64_t wide = 0;
    int32_t narrow = 0;
    for (int k = 0; k < TAPS; k += 2) {
      wide = __smlald(pair_at(samples + n + k), pair_at(taps + k), wide);
      narrow = __smladx(pair_at(samples + n + k), pair_at(taps + k), narrow);
    }
    sum = sum * 31 + __ssat((int32_t)(wide >> 15), 16) + narrow;
  }
  return sum;
}

static uint32_t butterflies(void) {
  uint32_t sum = 0;
  for (int n = 0; n < SAMPLES; n += 2) {
    int32_t a = pair_at(samples + n), b = pair_at(samples + SAMPLES - n), twiddle = pair_at(taps + n % 14);
    int32_t difference = __qsub16(a, b);
    sum = sum * 31 + __shadd16(a, b) + __smusd(difference, twiddle) + __smuadx(difference, twiddle);
    sum += __qasx(a, b) ^ __shsax(a, b) ^ __smlawb(a, b, twiddle);
  }
  return sum;
}

static uint32_t pixels(void) {
  uint32_t sum = 0;
  for (int n = 0; n < SAMPLES; n++) {
    uint32_t a = random32(), b = random32();
    __usub8(a, b);
    uint32_t brighter = __sel(a, b);
    sum = __usada8(a, b, sum * 31) + (brighter ^ __uqadd8(a, b) ^ __uhadd8(a, b) ^ __uxtab16(a, b));
  }
  return sum;
}

static uint32_t integrator_q31(void) {
  int32_t level = 0;
  uint32_t sum = 0;
  for (int n = 0; n < SAMPLES; n++) {
    level = __qadd(level, __qdbl(__smlabb(samples[n], taps[n % TAPS], 0)));
    sum = sum * 31 + (int32_t)(((int64_t)level * 0x5a827999) >> 32) + __usat(level >> 20, 10);
  }
  return sum;
}

static void biquad(void) {
  float first = 0, second = 0, energy = 0;
  for (int n = 0; n < SAMPLES; n++) {
    float in = samples[n] / 32768.0f, out = 0.0675f * in + first;
    first = 0.135f * in + 1.143f * out + second;
    second = 0.0675f * in - 0.4128f * out;
    energy += out * out;
  }
  printf("biquad %.9g flags %02x\n", energy, __builtin_arm_get_fpscr() & 0x9f);
}

static void atomics(void) {
  static uint32_t word = 5, expected = 12;
  static uint8_t byte = 250;
  __atomic_fetch_add(&word, 7, __ATOMIC_SEQ_CST);
  __atomic_fetch_add(&byte, 7, __ATOMIC_SEQ_CST);
  int swapped = __atomic_compare_exchange_n(&word, &expected, 99, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  printf("atomics %lu %u %d\n", word, byte, swapped);
}

/* Each version runs often enough to be translated before it is overwritten. */
static void rewritten_code(void) {
  static volatile uint16_t code[2];
  uint32_t total = 0;
  for (int step = 1; step < 6; step++) {
    code[0] = 0x3000 | step; /* adds r0, #step */
    code[1] = 0x4770;        /* bx lr */
    BARRIER();
    for (int call = 0; call < 2000; call++) total = ((uint32_t(*)(uint32_t))((uint32_t)code | 1))(total);
  }
  printf("rewritten %lu\n", total);
}

int main(void) {
  for (int n = 0; n < SAMPLES + TAPS; n++) samples[n] = n % 9 ? (int16_t)random32() : -32768;
  for (int k = 0; k < TAPS; k++) taps[k] = k % 5 ? (int16_t)random32() : -32768;
  report("fir", fir_q15());
  report("butterflies", butterflies());
  report("pixels", pixels());
  report("integrator", integrator_q31());
  biquad();
  atomics();
  rewritten_code();
  puts("done");
  return 0;
}
