import { leaseDma, Mcu, SimulationError } from '@mcu/core';
import { stm32g474, stm32h735 } from '@mcu/core/devices';
import { describeFmacFilter, fmac, FmacDriver } from '@mcu/fmac';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Datapath } from '../src/model/datapath';
import { anyFilter, fromRest, noise, samples } from './formula';
import { configOf, ok, rig } from './rig';

const typed = ({ b, a = [], gain = 0 }) => ({ b: Int16Array.from(b), a: Int16Array.from(a), gain });
const biquad = { b: [2000, 4100, 1900], a: [18000, -7000], gain: 1, clip: true };

describe.each([stm32g474, stm32h735])('the one-call form on the $name', (device) => {
  const fresh = () => new FmacDriver(new Mcu(device, [fmac]));

  it('runs any cascade from rest, whole or in pieces', () => {
    const driver = fresh();
    fc.assert(
      fc.property(
        fc.array(anyFilter(), { minLength: 1, maxLength: 3 }),
        samples(0, 90),
        fc.integer({ min: 1, max: 60 }),
        fc.boolean(),
        (filters, signal, piece, clip) => {
          const expected = filters.reduce(
            (input, filter) => fromRest({ ...filter, clip }, input),
            signal,
          );
          expect([...driver.filter(filters.map(typed), Int16Array.from(signal), { clip })]).toEqual(
            expected,
          );
          const stream = driver.createFilter(filters.map(typed), { clip });
          const pieces = [];
          for (let at = 0; at < signal.length; at += piece) {
            pieces.push(...stream.filter(Int16Array.from(signal.slice(at, at + piece))));
          }
          expect(pieces).toEqual(expected);
        },
      ),
      { numRuns: 20 },
    );
  });

  it('carries the history of a cascade across DMA transfers of 65535 samples', () => {
    const signal = noise(65535 + 500);
    const output = fresh().filter([typed(biquad), typed(biquad)], signal);
    expect(output).toEqual(Int16Array.from(fromRest(biquad, fromRest(biquad, signal))));
  });

  it.each([
    [3, 2],
    [5, 0],
    [126, 0],
    [127, 0],
    [64, 63],
  ])('takes the estimated time with P = %i and Q = %i, and leaves no diagnostic', (p, q) => {
    const filter = {
      b: noise(p).map((value) => value >> 6),
      a: noise(q, 5).map((value) => value >> 8),
      clip: true,
    };
    const cyclesFor = (length) => {
      const driver = fresh();
      expect([...driver.filter(typed(filter), noise(length)).subarray(0, 200)]).toEqual(
        fromRest(filter, noise(200)),
      );
      expect(driver.mcu.diagnostics).toEqual([]);
      return driver.mcu.cycles;
    };
    const ratio =
      (cyclesFor(2000) - cyclesFor(1000)) /
      1000 /
      describeFmacFilter(typed(filter)).cyclesPerSample;
    expect(ratio).toBeGreaterThan(0.98);
    expect(ratio).toBeLessThan(1.005);
  });

  it.each([
    [{ kind: 'dma-bus-error', nth: 30 }, /HAL_FMAC_ERROR_DMA/],
    [{ kind: 'dma-stall', nth: 30 }, /did not finish/],
    [{ kind: 'stopped-clock', target: 'FMAC', after: { cycles: 1500 } }, /did not finish/],
    [{ kind: 'stuck-busy', nth: 1 }, /HAL_FMAC_Init/],
    [{ kind: 'stuck-busy', nth: 2 }, /HAL_FMAC_FilterConfig/],
    [{ kind: 'stuck-busy', nth: 5 }, /HAL_FMAC_FilterStop/],
  ])('throws on %j, cleans up, and keeps the history', (spec, message) => {
    const driver = fresh();
    const signal = noise(600);
    const stream = driver.createFilter(typed(biquad));
    const first = stream.filter(signal.subarray(0, 100));
    const fault = driver.mcu.inject(spec);
    expect(() => stream.filter(signal.subarray(100))).toThrow(message);
    fault.clear();
    driver.mcu.advance({ us: 10 });
    expect([...first, ...stream.filter(signal.subarray(100))]).toEqual(fromRest(biquad, signal));
    const next = (mcu) => leaseDma(mcu, { Request: 'FMAC_READ' }).driver.instance;
    expect(next(driver.mcu)).toBe(next(fresh().mcu));
  });

  it.each([
    [2, 0],
    [2, 1],
    [4, 0],
    [64, 0],
    [127, 0],
  ])('moves nearly all samples in bursts with P = %i and Q = %i', (p, q) => {
    const single = vi.spyOn(Datapath.prototype, 'step');
    fresh().filter({ b: noise(p), a: noise(q), gain: 0 }, noise(5000));
    expect(single.mock.calls.length).toBeLessThan(250);
    single.mockRestore();
  });

  it('works again after a reset has cut it short', () => {
    const driver = fresh();
    const { mcu } = driver;
    let output;
    mcu.nvic.setHandler('SysTick', () => mcu.nvic.systemReset());
    mcu.run(() => {
      if (mcu.resets.length === 0) {
        mcu.bus.write32(0xe000e014, 2000);
        mcu.bus.write32(0xe000e010, 7);
      }
      output = driver.filter(typed(biquad), noise(500));
    });
    expect(mcu.resets).toHaveLength(1);
    expect([...output]).toEqual(fromRest(biquad, noise(500)));
  });
});

it('the one-call form does not take the FMAC from a running filter', () => {
  const { driver } = rig();
  ok(driver.filterConfig(configOf(biquad)));
  ok(driver.filterStart());
  expect(() => driver.filter(typed(biquad), noise(4))).toThrow(SimulationError);
  expect(driver.handle.isStarted()).toBe(true);
});

it.each([
  [/quantiseFilter/, { b: [0.5, 0.5] }, noise(4)],
  [/at least 2/, typed({ b: [1] }), noise(4)],
  [/at most 127/, typed({ b: noise(128) }), noise(4)],
  [/from 0 to 7, not 8/, typed({ b: [1, 1], gain: 8 }), noise(4)],
  [/at least one section/, [], noise(4)],
  [/must be an Int16Array/, typed(biquad), new Float32Array(4)],
])('the one-call form refuses with %s', (message, filter, signal) => {
  expect(() => rig().driver.filter(filter, signal)).toThrow(message);
});
