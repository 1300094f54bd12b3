import { Mcu, UsageError } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import {
  describeFmacFilter,
  fmac,
  FmacDriver,
  frequencyResponse,
  quantiseFilter,
  quantiseSections,
} from '@mcu/fmac';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formula } from './formula';

// The designs, and the figures that they are held to, are SciPy 1.17's.
/** butter(2, 0.2) */
const biquad = { b: [0.06745527, 0.13491055, 0.06745527], a: [1, -1.1429805, 0.4128016] };
/** butter(6, 0.02, output='sos') */
const narrow = [
  [8.53159526e-10, 1.70631905e-9, 8.53159526e-10, 1, -1.88191355, 0.885634416],
  [1, 2, 1, 1, -1.91119707, 0.914975835],
  [1, 2, 1, 1, -1.96413357, 0.968017003],
];
/** The denominator of butter(4, 0.03). */
const touchy = [1, -3.7537627566711866, 5.291152584163472, -3.3189386047505214, 0.7816187402790018];

const run = (filter, samples) => new FmacDriver(new Mcu(stm32g474, [fmac])).filter(filter, samples);

describe('quantiseFilter', () => {
  it('negates the feedback, and scales both b and a by 2^-R', () => {
    const filter = quantiseFilter(biquad);
    expect([[...filter.b], [...filter.a], filter.gain]).toEqual([
      [1105, 2210, 1105],
      [18727, -6763],
      1,
    ]);
    expect(filter.coefficientError).toBeCloseTo(18727 / 16384 - 1.1429805, 12);
    expect(filter.poleRadius).toBeCloseTo(0.642496, 4);
  });

  it("gives lfilter's step response on the chip", () => {
    const expected = [674.6, 2794.7, 5614, 7961.3, 9480.3, 10247.6, 10497.5, 10466.5];
    const output = run(quantiseFilter(biquad), new Int16Array(8).fill(10000));
    expect(Math.max(...expected.map((value, n) => Math.abs(value - output[n])))).toBeLessThan(4);
  });

  it('divides by a0', () => {
    const scaled = {
      b: biquad.b.map((value) => -4 * value),
      a: biquad.a.map((value) => -4 * value),
    };
    expect(quantiseFilter(scaled)).toEqual(quantiseFilter(biquad));
  });

  it.each([
    [{ b: [0.5] }, [16384, 0], [], 0],
    [{ b: [-1, 0.25] }, [-32768, 8192], [], 0],
    [{ b: [1, 0] }, [16384, 0], [], 1],
    [{ b: [100, 1] }, [25600, 256], [], 7],
    [{ b: [1, 1], a: [4, 0, 0] }, [8192, 8192], [], 0],
    [{ b: [0.5], a: [1, 0, 0.25] }, [16384, 0, 0], [0, -8192], 0],
  ])('picks the lowest gain and pads b for %j', (design, b, a, gain) => {
    expect(quantiseFilter(design)).toMatchObject({
      b: Int16Array.from(b),
      a: Int16Array.from(a),
      gain,
    });
  });

  it('keeps any FIR within half a step, in a layout that fits, with an accumulator that cannot wrap', () => {
    const taps = fc.array(
      fc.integer({ min: -3000, max: 3000 }).map((value) => value / 1000),
      { minLength: 1, maxLength: 126, size: 'max' },
    );
    fc.assert(
      fc.property(taps, (rest) => {
        const b = [0.3, ...rest];
        const filter = quantiseFilter({ b });
        const step = 2 ** (filter.gain - 15);
        expect(b.every((value, k) => Math.abs(value - filter.b[k] * step) <= step / 2)).toBe(true);
        expect(filter.layout.OutputBaseAddress + filter.layout.OutputBufferSize).toBeLessThan(256);
        const worstInput = [...filter.b].reverse().map((value) => (value < 0 ? -32768 : 32767));
        expect(formula(filter, worstInput).saturated).toBe(false);
      }),
      { numRuns: 30 },
    );
  });

  it("keeps a controller's integrator exactly at z = 1", () => {
    // Rounded one by one, these would add up to one step more than 1.
    const above = quantiseFilter({
      b: [0.5],
      a: [1, ...[10922.6, 10922.7, 10922.7].map((steps) => -steps / 32768)],
    });
    expect([...above.a]).toEqual([10922, 10923, 10923]);
    expect(quantiseFilter({ b: [0.1], a: [1, -2, 1] }).poleRadius).toBeCloseTo(1, 4);
  });

  it.each([
    [
      'unstable-filter',
      /design is unstable.*their signs/,
      { b: biquad.b, a: [1, 1.1429805, -0.4128016] },
    ],
    ['unstable-filter', /Rounding.*to 1\.035.*second-order sections/, { b: [0.01], a: touchy }],
    ['unstable-filter', /Rounding.*0\.99999 to 1\b/, { b: [0.01], a: [1, -0.99999] }],
    ['filter-too-fine', /rounds to 0/, { b: [1e-6, 1e-6] }],
    ['filter-too-large', /128 taps/, { b: Array(128).fill(0.001) }],
    ['filter-too-large', /65 feed-forward/, { b: Array(65).fill(0.001), a: [1, 0.5] }],
    ['filter-too-large', /1000000000 taps/, { b: { length: 1e9 } }],
    ['coefficient-too-large', /8848 does not fit/, { b: [2212, 8848] }],
    ['bad-filter', /a0/, { b: [1], a: [0, 1] }],
    ['bad-filter', /b\[1\] is NaN/, { b: [1, NaN] }],
    ['bad-filter', /Every value of b is 0/, { b: [0, 0] }],
    ['bad-filter', /b must be a list/, {}],
  ])('refuses with %s: %s', (code, message, design) => {
    expect(() => quantiseFilter(design)).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
  });

  it('gives a filter or a UsageError for any numbers', () => {
    const list = fc.array(fc.oneof(fc.double(), fc.double({ min: -2, max: 2 })), { maxLength: 5 });
    fc.assert(
      fc.property(list, list, (b, a) => {
        try {
          expect(quantiseFilter({ b, a }).poleRadius).toBeLessThan(1.0001);
        } catch (error) {
          if (!(error instanceof UsageError)) throw error;
        }
      }),
    );
  });
});

describe('quantiseSections', () => {
  it("spreads the gain that SciPy puts in one section, and keeps sosfreqz's response", () => {
    const filters = quantiseSections(narrow);
    const { designedDb, quantisedDb } = frequencyResponse(filters, 65);
    for (const [point, db] of [
      [1, -0.218585],
      [2, -23.30348],
      [4, -59.53267],
    ]) {
      expect(designedDb[point]).toBeCloseTo(db, 3);
      expect(Math.abs(quantisedDb[point] - db)).toBeLessThan(0.5);
    }
    const settled = run(filters, new Int16Array(1500).fill(20000)).at(-1);
    expect(Math.abs(settled / 20000 - 1)).toBeLessThan(0.05);
  });

  it('takes rows or one flat list', () => {
    expect(quantiseSections(narrow.flat())).toEqual(quantiseSections(narrow));
  });

  it.each([
    [/Section 2 has 1 values/, [...narrow[1], 1]],
    [/Section 2: The design is unstable/, [biquad.b.concat(biquad.a), [1, 0, 0, 1, 0, 2]]],
    [/at most 64 sections/, Array(65).fill(narrow[1])],
  ])('refuses with %s', (message, sos) => {
    expect(() => quantiseSections(sos)).toThrow(message);
  });
});

describe('frequencyResponse', () => {
  it("gives freqz's gains, and the error of quantising", () => {
    const { frequencies, designedDb, errorDb } = frequencyResponse(quantiseFilter(biquad), 5);
    expect(frequencies).toEqual([0, 0.125, 0.25, 0.375, 0.5]);
    expect(designedDb.slice(1, 4)).toEqual(
      [-5.612386, -19.577096, -34.841411].map((db) => expect.closeTo(db, 4)),
    );
    expect(errorDb).toBeLessThan(-60);
  });

  it('measures the error against the peak: a quarter step lost from a gain of 100.25 steps', () => {
    expect(quantiseFilter({ b: [100.25 / 32768] }).responseErrorDb).toBeCloseTo(
      20 * Math.log10(0.25 / 100.25),
      6,
    );
  });

  it("describes coefficients that are in the FMAC's terms already", () => {
    const filter = describeFmacFilter({
      b: Int16Array.of(4096, 4096),
      a: Int16Array.of(8192),
      gain: 1,
    });
    expect(filter.quantised).toEqual({ b: [0.25, 0.25], a: [1, -0.5] });
    expect(frequencyResponse(filter, 2).quantisedDb).toEqual([0, -300]);
  });
});
