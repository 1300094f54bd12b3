/* newlib at work: formatting, parsing, the heap, sorting, libm, and libgcc's 64-bit arithmetic. */
#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "random.h"

static void formatting(void) {
  printf("%d %5u %-6x| %08o %c %.3s %+ld\n", -42, 42u, 0xbeefu, 64u, 'q', "truncated", 7l);
  printf("%f %e %g %.17g %10.3f\n", 1.0 / 3, 6.02214076e23, 1e-5, 0.1, -2.7185);
  printf("%f %f %g %g\n", INFINITY, -0.0, 4.9e-324, 1.7976931348623157e308);
  int number;
  double real;
  char word[8];
  int matched = sscanf("-0x1f 2.5e-3 firmware", "%i %lf %7s", &number, &real, word);
  printf("%d: %d %.17g %s %.17g\n", matched, number, real, word, strtod("2.2250738585072011e-308", 0));
}

static int by_value(const void *a, const void *b) {
  int32_t x = *(const int32_t *)a, y = *(const int32_t *)b;
  return (x > y) - (x < y);
}

static void heap_and_strings(void) {
  int32_t *values = NULL;
  for (int count = 1; count <= 300; count++) {
    values = realloc(values, count * sizeof *values);
    values[count - 1] = random32();
  }
  qsort(values, 300, sizeof *values, by_value);
  printf("sorted %" PRId32 " %" PRId32 " %" PRId32 "\n", values[0], values[150], values[299]);

  /* Every alignment, for the word-at-a-time routines. */
  char *bytes = (char *)values;
  uint32_t sum = 0;
  for (int from = 0; from < 8; from++) {
    for (int to = 0; to < 8; to++) {
      size_t length = random32() % 150;
      memmove(bytes + 40 + to, bytes + from, length);
      memcpy(bytes + 400 + to, bytes + 800 + from, length);
      bytes[400 + to + length] = 0;
      sum = sum * 31 + strlen(bytes + 400 + to) + (strcmp(bytes + 400 + to, bytes + 800 + from) > 0);
      sum += memchr(bytes + from, 0x80, 300) != NULL;
    }
  }
  for (int index = 0; index < 300; index++) sum = sum * 33 + values[index];
  printf("strings %08" PRIx32 "\n", sum);
  free(values);
}

static void mathematics(void) {
  static double (*const doubles[])(double) = {sin, cos, tan, exp, log, sqrt, cbrt, atan, tanh, erf, lgamma, floor, round, rint};
  static float (*const floats[])(float) = {sinf, cosf, tanf, expf, logf, sqrtf, cbrtf, asinf, sinhf, ceilf, roundf, truncf};
  for (int round = 0; round < 8; round++) {
    double x = ldexp((int32_t)random32(), -36 + 2 * round);
    for (size_t n = 0; n < sizeof doubles / sizeof *doubles; n++) printf("%.17g ", doubles[n](x));
    for (size_t n = 0; n < sizeof floats / sizeof *floats; n++) printf("%.9g ", floats[n](x));
    printf("%.17g %.17g %.9g %ld\n", pow(fabs(x), 1.7), fmod(x, 0.37), fmaf(x, x, -1), lrint(x));
  }
}

static void wide_integers(void) {
  for (int round = 0; round < 24; round++) {
    uint64_t a = random64(), b = (random64() >> (round * 5 % 63)) | 1;
    int shift = random32() % 64;
    printf("%llx %llu %llu %lld %lld ", a * b, a / b, a % b, (int64_t)a / (int64_t)b, (int64_t)a % (int64_t)b);
    printf("%llx %llx %d %d ", a << shift, (int64_t)a >> shift, __builtin_clzll(b), __builtin_popcountll(a));
    printf("%.17g %.9g %lld\n", (double)a, (float)(int64_t)b, (int64_t)((double)(int64_t)a / 3));
  }
}

static jmp_buf escape;

static int descend(int depth) {
  if (depth == 20) longjmp(escape, depth);
  return depth > 20 ? 0 : descend(depth + 1) + 1;
}

int main(void) {
  formatting();
  heap_and_strings();
  mathematics();
  wide_integers();
  switch (setjmp(escape)) {
    case 0:
      return descend(0);
    case 20:
      puts("done");
  }
  return 42;
}
