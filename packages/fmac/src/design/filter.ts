import { UsageError } from '@mcu/core';
import { cyclesPerOutput } from '../arithmetic';
import { FmacFunction, type FmacFilterConfig } from '../driver/types';
import { MAX_FIR_P, MAX_IIR_P, MAX_Q, MAX_R, MEMORY_WORDS, MIN_P } from '../registers';

/** A filter in the FMAC's own terms: y[n] = 2^gain * (sum of b[k] x[n-k] + sum of a[k] y[n-1-k]). */
export interface FmacFilter {
  /** b0 to b(P-1), in q1.15. */
  readonly b: Int16Array;
  /** a1 to aQ, in q1.15. They are added. Empty or absent for a FIR. */
  readonly a?: Int16Array;
  /** R, from 0 to 7. */
  readonly gain: number;
}

/** Where a filter's buffers lie in the FMAC's memory, under the names of FMAC_FilterConfigTypeDef. */
export interface FmacLayout {
  readonly CoeffBaseAddress: number;
  readonly CoeffBufferSize: number;
  readonly InputBaseAddress: number;
  readonly InputBufferSize: number;
  readonly OutputBaseAddress: number;
  readonly OutputBufferSize: number;
}

/** The manual asks for base + size < 256, which leaves the last word unused. */
const USABLE_WORDS = MEMORY_WORDS - 1;
/** The slots beyond the filter's own in each ring, where there is room: enough for the highest threshold. */
const HEADROOM = 8;
/** What a DMA controller takes to move one sample in and one out. */
const DMA_CYCLES = 8;

export function layOut(p: number, q: number): FmacLayout {
  const spare = USABLE_WORDS - 2 * (p + q);
  const inputSize = p + Math.min(HEADROOM, Math.floor(spare / 2));
  return {
    CoeffBaseAddress: 0,
    CoeffBufferSize: p + q,
    InputBaseAddress: p + q,
    InputBufferSize: inputSize,
    OutputBaseAddress: p + q + inputSize,
    OutputBufferSize: q + Math.min(HEADROOM, Math.ceil(spare / 2)),
  };
}

/** The bus clocks for each sample, with one DMA controller on both sides. Without a spare slot, the unit waits for it. */
export function cyclesPerSample(p: number, q: number): number {
  const cycles = cyclesPerOutput(p, q);
  return layOut(p, q).InputBufferSize > p ? Math.max(cycles, DMA_CYCLES) : cycles + DMA_CYCLES;
}

/**
 * A filter that outruns its DMA, with taps of zero added until the DMA can catch up with it. The
 * results stay the same, and the model can then work in bursts, which is some 40 times as fast.
 */
export function pacedForDma(filter: FmacFilter): FmacFilter {
  checkFilter(filter);
  const q = filter.a?.length ?? 0;
  let { b } = filter;
  while (cyclesPerOutput(b.length, q) <= DMA_CYCLES) b = Int16Array.of(...b, 0);
  return { ...filter, b };
}

/** What `filterConfig` needs for a filter, with its buffers laid out. Add the access modes and `Clip`. */
export function fmacFilterConfig(filter: FmacFilter): FmacFilterConfig & FmacLayout {
  checkFilter(filter);
  const { b, a, gain } = filter;
  const q = a?.length ?? 0;
  return {
    ...layOut(b.length, q),
    pCoeffB: b.slice(),
    pCoeffA: q > 0 ? a!.slice() : null,
    Filter: q > 0 ? FmacFunction.IIR_DIRECT_FORM_1 : FmacFunction.CONVO_FIR,
    P: b.length,
    Q: q,
    R: gain,
  };
}

export function checkFilter(filter: FmacFilter): void {
  if (
    !(filter?.b instanceof Int16Array) ||
    !(filter.a === undefined || filter.a instanceof Int16Array)
  ) {
    throw new UsageError(
      'bad-filter',
      'The FMAC takes b and a as Int16Arrays of q1.15 values. Pass a floating-point design through quantiseFilter() first.',
    );
  }
  const { b, a, gain } = filter;
  if (b.length < MIN_P) {
    throw new UsageError('bad-filter', `The FMAC needs at least ${MIN_P} values in b. Add a zero.`);
  }
  checkLengths(b.length, a?.length ?? 0);
  if (!Number.isInteger(gain) || gain < 0 || gain > MAX_R) {
    throw new UsageError(
      'bad-filter',
      `The gain R is a whole number from 0 to ${MAX_R}, not ${gain}.`,
    );
  }
}

export function checkLengths(p: number, q: number): void {
  if (q === 0 && p > MAX_FIR_P) {
    throw new UsageError(
      'filter-too-large',
      `The filter has ${p} taps, and the FMAC takes at most ${MAX_FIR_P}. Design a shorter one, or an IIR.`,
    );
  }
  if (q > 0 && (p > MAX_IIR_P || q > MAX_Q)) {
    throw new UsageError(
      'filter-too-large',
      `The filter has ${p} feed-forward and ${q} feedback taps, and the FMAC takes at most ${MAX_IIR_P} and ${MAX_Q}. Use second-order sections.`,
    );
  }
}
