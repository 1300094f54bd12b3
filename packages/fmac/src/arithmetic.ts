/** A product of two q1.15 values loses its low 8 bits before it is added, which leaves q4.22. */
const PRODUCT_SHIFT = 8;
/** From the accumulator's 22 fraction bits to the output's 15. */
const OUTPUT_SHIFT = 7;
const ACCUMULATOR_BITS = 26;
/** A sum that starts here lies within the accumulator's range while its upper bits are 0. */
const BIAS = 1 << (ACCUMULATOR_BITS - 1);

export const MIN_SAMPLE = -0x8000;
export const MAX_SAMPLE = 0x7fff;

/** The bus clocks that one output takes: two for each product. */
export const cyclesPerOutput = (p: number, q: number): number => 2 * (p + q);

/** A filter as the multiplier sees it, with its samples laid out in a line, oldest first. */
export interface Operands {
  /** b0 to b(P-1), then a1 to aQ. */
  readonly coefficients: Int16Array;
  /** Output n is made from `x[n]` to `x[n + P - 1]`. */
  readonly x: Int16Array;
  /** Q earlier outputs, and then room for the new ones. */
  readonly y: Int16Array;
  p: number;
  q: number;
  r: number;
  clip: boolean;
}

/** What left its range. An index is that of the first such output, or -1. */
export interface Excursions {
  accumulatorWrapAt: number;
  outOfRangeAt: number;
  outOfRangeCount: number;
}

/** Computes `count` outputs, bit for bit as the FMAC does. */
export function computeOutputs(operands: Operands, count: number): Excursions {
  const { coefficients, x, y, p, q, r, clip } = operands;
  const excursions = { accumulatorWrapAt: -1, outOfRangeAt: -1, outOfRangeCount: 0 };
  for (let n = 0; n < count; n++) {
    let sum = BIAS;
    let allSums = 0;
    for (let k = 0, at = n + p - 1; k < p; k++, at--) {
      sum = (sum + (Math.imul(coefficients[k]!, x[at]!) >> PRODUCT_SHIFT)) | 0;
      allSums |= sum;
    }
    for (let k = p, at = n + q - 1; at >= n; k++, at--) {
      sum = (sum + (Math.imul(coefficients[k]!, y[at]!) >> PRODUCT_SHIFT)) | 0;
      allSums |= sum;
    }
    if (allSums >>> ACCUMULATOR_BITS !== 0 && excursions.accumulatorWrapAt < 0)
      excursions.accumulatorWrapAt = n;
    // The gain acts before the low bits are dropped, and nothing is rounded.
    let output = ((sum & (2 * BIAS - 1)) - BIAS) >> (OUTPUT_SHIFT - r);
    if (output < MIN_SAMPLE || output > MAX_SAMPLE) {
      if (excursions.outOfRangeCount++ === 0) excursions.outOfRangeAt = n;
      if (clip) output = output < 0 ? MIN_SAMPLE : MAX_SAMPLE;
    }
    y[n + q] = output;
  }
  return excursions;
}
