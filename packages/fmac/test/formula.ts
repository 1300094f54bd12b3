import { readFileSync } from 'node:fs';
import fc from 'fast-check';

/** The manual's equation in BigInt. There is no implied history of x: N samples give N - P + 1 outputs. */
export function formula({ b, a = [], gain = 0, clip = false, history = [] }, samples) {
  const y = [...a].map(() => 0n).concat([...history].map(BigInt));
  const outputs = [];
  let saturated = false;
  let outOfRange = 0;
  for (let n = b.length - 1; n < samples.length; n++) {
    const products = [
      ...[...b].map((value, k) => BigInt(value) * BigInt(samples[n - k])),
      ...[...a].map((value, k) => BigInt(value) * y.at(-1 - k)),
    ];
    let sum = 0n;
    for (const product of products) {
      const exact = sum + (product >> 8n);
      sum = BigInt.asIntN(26, exact);
      saturated ||= sum !== exact;
    }
    const wide = (sum << BigInt(gain)) >> 7n;
    const clipped = wide > 32767n ? 32767n : wide < -32768n ? -32768n : wide;
    if (clipped !== wide) outOfRange++;
    y.push(clip ? clipped : BigInt.asIntN(16, wide));
    outputs.push(Number(y.at(-1)));
  }
  return { outputs, saturated, outOfRange };
}

/** One output for each sample, from rest. */
export function fromRest(filter, samples) {
  return formula(filter, [...Array(filter.b.length - 1).fill(0), ...samples]).outputs;
}

export const sample = fc.oneof(
  { weight: 6, arbitrary: fc.noBias(fc.integer({ min: -32768, max: 32767 })) },
  fc.constantFrom(-32768, 32767, -1, 0),
);

export const samples = (minLength, maxLength) =>
  fc.array(sample, { minLength, maxLength, size: 'max' });

/** Asymmetric coefficients, at sizes from those that never overflow to those that nearly always do. */
export const anyFilter = (maxP = 24, maxQ = 12) =>
  fc
    .record({
      b: samples(2, maxP),
      a: fc.oneof(fc.constant([]), samples(1, maxQ)),
      gain: fc.noBias(fc.integer({ min: 0, max: 7 })),
      clip: fc.boolean(),
      shrink: fc.constantFrom(0, 0, 3, 6, 9),
    })
    .map(({ b, a, shrink, ...rest }) => ({
      b: b.map((value) => value >> shrink),
      a: a.map((value) => value >> shrink),
      ...rest,
    }));

/** Repeatable full-scale noise. */
export function noise(length, seed = 1) {
  return Int16Array.from(
    { length },
    () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >> 16,
  );
}

export const referenceDir = process.env.MCU_REFERENCE_DIR;

/** ST's example data: `fir` or `iir`. */
export function vector(kind) {
  return JSON.parse(readFileSync(`${referenceDir}/vectors/fmac-${kind}.json`, 'utf8'));
}
