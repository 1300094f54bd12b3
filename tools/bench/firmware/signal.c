/* Single-precision signal processing: libm, filters, an FFT, and a linear system. */
#include <math.h>

#include "bench.h"

#define POINTS 256
#define ORDER 12
#define TURN 6.2831853f

typedef struct {
  float b0, b1, b2, a1, a2, z1, z2;
} Biquad;

static float real[POINTS], imaginary[POINTS], matrix[ORDER][ORDER + 1];

static float filter(Biquad *stage, float x) {
  float y = stage->b0 * x + stage->z1;
  stage->z1 = stage->b1 * x - stage->a1 * y + stage->z2;
  stage->z2 = stage->b2 * x - stage->a2 * y;
  return y;
}

static void transform(void) {
  for (int half = POINTS / 2; half > 0; half /= 2) {
    for (int offset = 0; offset < half; offset++) {
      float c = cosf(TURN * offset / (2 * half)), s = -sinf(TURN * offset / (2 * half));
      for (int a = offset, b = offset + half; b < POINTS; a += 2 * half, b += 2 * half) {
        float re = real[a] - real[b], im = imaginary[a] - imaginary[b];
        real[a] += real[b], imaginary[a] += imaginary[b];
        real[b] = re * c - im * s, imaginary[b] = re * s + im * c;
      }
    }
  }
}

static float solve(void) {
  for (int row = 0; row < ORDER; row++) {
    for (int column = 0; column <= ORDER; column++)
      matrix[row][column] = real[row * ORDER + column] + (row == column ? 500 : 0);
  }
  for (int pivot = 0; pivot < ORDER; pivot++) {
    for (int row = 0; row < ORDER; row++) {
      float factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
      for (int column = pivot; column <= ORDER; column++)
        matrix[row][column] -= factor * matrix[pivot][column];
    }
  }
  return matrix[0][ORDER] / matrix[0][0];
}

uint32_t workload(void) {
  Biquad stages[] = {{0.07f, 0.13f, 0.07f, -1.14f, 0.41f, 0, 0}, {0.8f, -1.6f, 0.8f, -1.56f, 0.64f, 0, 0}};
  uint32_t random = 1, sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (int index = 0; index < POINTS; index++) {
      float x = sinf(0.01f * (round % 50) * index) + (int16_t)next_random(&random) / 65536.0f;
      for (unsigned stage = 0; stage < COUNT(stages); stage++) x = filter(&stages[stage], x);
      real[index] = x * expf(-0.002f * index), imaginary[index] = 0;
    }
    transform();
    float loudest = 0, phase = 0;
    for (int index = 0; index < POINTS; index++) {
      float level = sqrtf(real[index] * real[index] + imaginary[index] * imaginary[index]);
      if (level > loudest) loudest = level, phase = atan2f(imaginary[index], real[index]);
    }
    sum = mix(sum, (int32_t)(1e5f * (log10f(loudest) + phase + solve())));
  }
  return sum;
}
