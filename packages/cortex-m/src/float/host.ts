/** What the host's doubles lose in an operation, computed without error, and rounding to integers. */
import { Rounding } from './status';

/** Veltkamp's constant, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** Knuth's TwoSum: `a + b - sum`, where `sum` is the rounded `a + b`. */
export function sumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** Dekker's product: `a * b - product`. It needs factors that are `isModerate`. */
export function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Zero, or so far from the ends of the range that no partial product overflows or underflows. */
export function isModerate(value: number): boolean {
  const magnitude = Math.abs(value);
  return (magnitude > 1e-135 && magnitude < 1e135) || magnitude === 0;
}

const double = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/**
 * `sum + error`, rounded to the neighbour whose last bit is 1 unless it is exact. A value rounded in
 * this way can be rounded again, to fewer bits, as if for the first time (Boldo and Melquiond).
 */
export function roundToOdd(sum: number, error: number): number {
  if (error === 0) return sum;
  double.setFloat64(0, sum, true);
  const low = double.getUint32(0, true);
  if (low & 1) return sum;
  const outward = error > 0 === sum > 0;
  double.setUint32(0, outward ? low + 1 : low - 1, true);
  if (!outward && low === 0) double.setUint32(4, double.getUint32(4, true) - 1, true);
  return double.getFloat64(0, true);
}

/** The integer that `rounding` picks. A zero keeps the sign of `value`. */
export function roundToInteger(value: number, rounding: Rounding): number {
  if (rounding === Rounding.Zero) return Math.trunc(value);
  if (rounding === Rounding.Up) return Math.ceil(value);
  if (rounding === Rounding.Down) return Math.floor(value);
  const inner = Math.trunc(value);
  const rest = Math.abs(value - inner);
  const outward = rest > 0.5 || (rest === 0.5 && (rounding === Rounding.Away || inner % 2 !== 0));
  return outward ? inner + Math.sign(value) : inner;
}
