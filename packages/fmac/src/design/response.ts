import { UsageError } from '@mcu/core';
import { evaluate } from './polynomial';

/** H(z) = B(z) / A(z) as design tools give it: `a[0]` is 1, and the rest of `a` is subtracted. */
export interface TransferFunction {
  readonly b: readonly number[];
  readonly a: readonly number[];
}

/** The gain of a design and of its quantised form, from DC to half the sample rate. */
export interface FrequencyResponse {
  /** As fractions of the sample rate, from 0 to 0.5. */
  readonly frequencies: number[];
  /** Limited to 300 dB either way, so that a zero or a pole on the unit circle stays a number. */
  readonly designedDb: number[];
  readonly quantisedDb: number[];
  /** The largest difference between the two, phase included, relative to the design's peak. */
  readonly errorDb: number;
}

/** A filter before and after quantising. */
export interface TransferFunctionPair {
  readonly designed: TransferFunction;
  readonly quantised: TransferFunction;
}

const LIMIT_DB = 300;
const MAX_POINTS = 1 << 16;

/** The response of what `quantiseFilter` or `quantiseSections` returns, at evenly spaced frequencies. */
export function frequencyResponse(
  filter: TransferFunctionPair | readonly TransferFunctionPair[],
  points = 513,
): FrequencyResponse {
  if (!Number.isInteger(points) || points < 2 || points > MAX_POINTS) {
    throw new UsageError(
      'bad-size',
      `A frequency response has 2 to ${MAX_POINTS} points, not ${points}.`,
    );
  }
  const sections = [filter].flat();
  if (!sections.every((section) => section?.designed && section.quantised)) {
    throw new UsageError(
      'bad-filter',
      'frequencyResponse() takes what quantiseFilter() or quantiseSections() returns.',
    );
  }
  const designed = sections.map((section) => section.designed);
  const quantised = sections.map((section) => section.quantised);
  const frequencies = evenFrequencies(points);
  const decibels = (cascade: TransferFunction[]) =>
    frequencies.map((frequency) => toDb(Math.hypot(...responseAt(cascade, frequency))));
  return {
    frequencies,
    designedDb: decibels(designed),
    quantisedDb: decibels(quantised),
    errorDb: errorDb(designed, quantised),
  };
}

/** A cascade's highest gain. */
export function peakGain(cascade: readonly TransferFunction[]): number {
  return highest((frequency) => Math.hypot(...responseAt(cascade, frequency)));
}

export function errorDb(
  designed: readonly TransferFunction[],
  quantised: readonly TransferFunction[],
): number {
  const error = highest((frequency) => {
    const [wanted, got] = [responseAt(designed, frequency), responseAt(quantised, frequency)];
    return Math.hypot(wanted[0] - got[0], wanted[1] - got[1]);
  });
  return toDb(error && error / peakGain(designed));
}

/** Searches an even grid, and a logarithmic one for the narrow filters that lie near DC. */
function highest(valueAt: (frequency: number) => number): number {
  const nearDc = Array.from({ length: 512 }, (_, index) => 0.05 * 10 ** (-index / 128));
  return Math.max(0, ...[...evenFrequencies(1025), ...nearDc].map(valueAt).filter(Number.isFinite));
}

function evenFrequencies(points: number): number[] {
  return Array.from({ length: points }, (_, index) => index / (2 * (points - 1)));
}

/** Nearer to 0 than this, a denominator is rounding noise about a pole on the unit circle. */
const POLE = 1e-14;

function responseAt(
  cascade: readonly TransferFunction[],
  frequency: number,
): [re: number, im: number] {
  let [re, im] = [1, 0];
  for (const { b, a } of cascade) {
    const [bRe, bIm] = evaluate(b, frequency);
    const [aRe, aIm] = evaluate(a, frequency);
    const norm = aRe * aRe + aIm * aIm;
    if (norm < POLE * POLE) return [Infinity, 0];
    const [hRe, hIm] = [(bRe * aRe + bIm * aIm) / norm, (bIm * aRe - bRe * aIm) / norm];
    [re, im] = [re * hRe - im * hIm, re * hIm + im * hRe];
  }
  return [re, im];
}

function toDb(gain: number): number {
  return Math.max(-LIMIT_DB, Math.min(LIMIT_DB, 20 * Math.log10(gain)));
}
