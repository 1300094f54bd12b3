import { stm32g474, stm32h735 } from '@mcu/core/devices';
import { FmacAccess, FmacState, FmacThreshold } from '@mcu/fmac';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anyFilter, formula, noise, referenceDir, samples, vector } from './formula';
import { configOf, exchange, ok, rig } from './rig';

const { DMA, IT } = FmacAccess;
const pairs = Object.keys(FmacAccess).flatMap((input) =>
  Object.keys(FmacAccess).map((output) => [input, output]),
);
const fir = { b: [9000, -4000, 2500, 700, -30] };
const byDma = { InputAccess: DMA, OutputAccess: DMA };

describe.each([stm32g474, stm32h735])('on the $name', (device) => {
  it.skipIf(!referenceDir).each(pairs)(
    "input %s and output %s give ST's expected outputs",
    (input, output) => {
      for (const kind of ['fir', 'iir']) {
        const data = vector(kind);
        const bench = rig({ device });
        const config = configOf(data, {
          InputAccess: FmacAccess[input],
          OutputAccess: FmacAccess[output],
          InputBufferSize: 121,
          OutputBaseAddress: 140,
          OutputBufferSize: 115,
        });
        ok(bench.driver.filterConfig(config));
        ok(
          bench.driver.filterPreload(
            Int16Array.from(data.preloadInput),
            undefined,
            Int16Array.from(data.preloadOutput),
          ),
        );
        expect(exchange(bench, config, data.input, data.expected.length)).toEqual(data.expected);
        expect(bench.calls).not.toContain('error');
        expect(bench.mcu.diagnostics).toEqual([]);
      }
    },
  );

  it.each(pairs)(
    'input %s and output %s equal the equation, for any layout, thresholds and chunks',
    (input, output) => {
      const side = fc.record({
        threshold: fc.constantFrom(1, 2, 4, 8),
        spare: fc.nat(12),
        chunk: fc.integer({ min: 1, max: 40 }),
      });
      const order = fc.shuffledSubarray(['Input', 'Coeff', 'Output'], { minLength: 3 });
      fc.assert(
        fc.property(
          anyFilter(),
          samples(30, 70),
          samples(12, 12),
          side,
          side,
          order,
          fc.boolean(),
          (filter, signal, past, inSide, outSide, names, loadsByDma) => {
            const [p, q] = [filter.b.length, filter.a.length];
            const config = configOf(filter, {
              InputAccess: FmacAccess[input],
              OutputAccess: FmacAccess[output],
            });
            for (const [name, { threshold, spare }, needed] of [
              ['Input', inSide, p - 1],
              ['Output', outSide, q],
            ]) {
              const usable = config[`${name}Access`] === DMA ? 1 : threshold;
              config[`${name}Threshold`] = FmacThreshold[usable];
              config[`${name}BufferSize`] = needed + usable + spare;
            }
            names.reduce(
              (base, name) => (config[`${name}BaseAddress`] = base) + config[`${name}BufferSize`],
              inSide.chunk,
            );
            const history = past.slice(0, q);
            const preload = [Int16Array.from(signal), p - 1, Int16Array.from(history), q];
            const bench = rig({ device });
            ok(
              loadsByDma ? bench.driver.filterConfigDMA(config) : bench.driver.filterConfig(config),
            );
            bench.settle();
            ok(
              loadsByDma
                ? bench.driver.filterPreloadDMA(...preload)
                : bench.driver.filterPreload(...preload),
            );
            bench.settle();
            expect(bench.calls).toEqual(loadsByDma ? ['filterConfig', 'filterPreload'] : []);
            const { outputs } = formula({ ...filter, history }, signal);
            // An input threshold holds back as many samples as it is high, so more must follow.
            const rest = [...signal.slice(p - 1), ...Array(8).fill(0)];
            expect(
              exchange(bench, config, rest, outputs.length, [inSide.chunk, outSide.chunk]),
            ).toEqual(outputs);
            expect(bench.calls).not.toContain('error');
          },
        ),
        { numRuns: 8, endOnFailure: true },
      );
    },
  );

  it('circular DMA calls back at each half, and filters what the callbacks refill', () => {
    const { driver, mcu, on, calls } = rig({
      device,
      dmaIn: { Mode: 'circular' },
      dmaOut: { Mode: 'circular' },
    });
    const filter = { b: [...noise(40)].map((value) => value >> 5) };
    const signal = noise(640);
    const [input, output] = [signal.slice(0, 128), new Int16Array(128)];
    const results = [];
    let sent = input.length;
    on.halfGetData = () => input.set(signal.subarray(sent, (sent += 64)), 0);
    on.getData = () => input.set(signal.subarray(sent, (sent += 64)), 64);
    on.halfOutputDataReady = () => results.push(...output.subarray(0, 64));
    on.outputDataReady = () => results.push(...output.subarray(64));
    ok(driver.filterConfig(configOf(filter, byDma)));
    ok(driver.filterStart(output));
    ok(driver.appendFilterData(input));
    mcu.waitUntil('four laps', () => results.length >= 512);
    ok(driver.filterStop());
    expect(results).toEqual(formula(filter, signal).outputs.slice(0, 512));
    expect(calls.slice(0, 5)).toEqual([
      'halfGetData',
      'halfOutputDataReady',
      'getData',
      'outputDataReady',
      'halfGetData',
    ]);
  });

  it.each([
    ['with DMA in flight', { cycles: 600 }],
    ['after a clean run', { ms: 5 }],
  ])('Start, Stop, Start works %s', (_, duration) => {
    const bench = rig({ device });
    const { driver, mcu } = bench;
    const signal = noise(400);
    const { outputs } = formula(fir, signal);
    const config = configOf(fir, byDma);
    const first = new Int16Array(outputs.length);
    ok(driver.filterConfig(config));
    ok(driver.filterStart(first));
    ok(driver.appendFilterData(signal));
    mcu.advance(duration);
    expect(driver.readState).toBe('ms' in duration ? FmacState.READY : FmacState.BUSY_RD);
    ok(driver.filterStop());
    expect([...first.subarray(0, 10)]).toEqual(outputs.slice(0, 10));
    expect(exchange(bench, config, signal, outputs.length)).toEqual(outputs);
    expect(mcu.diagnostics).toEqual([]);
  });

  it('a callback can stop the filter with DMA in flight, and start it again', () => {
    const { driver, on, settle } = rig({ device });
    const signal = noise(400);
    const output = new Int16Array(396);
    const begin = () => [driver.filterStart(output), driver.appendFilterData(signal)].forEach(ok);
    on.halfOutputDataReady = () => {
      delete on.halfOutputDataReady;
      ok(driver.filterStop());
      output.fill(0);
      begin();
    };
    ok(driver.filterConfig(configOf(fir, byDma)));
    begin();
    settle();
    expect([...output]).toEqual(formula(fir, signal).outputs);
  });
});

it('Stop writes back how much the interrupts have moved', () => {
  const { driver, mcu, settle } = rig();
  const [inSize, outSize] = [{ value: 100 }, { value: 100 }];
  ok(driver.filterConfig(configOf(fir, { InputAccess: IT, OutputAccess: IT })));
  mcu.nvic.primask = true;
  ok(driver.filterStart(new Int16Array(100), outSize));
  ok(driver.appendFilterData(noise(100), inSize));
  const stopped = mcu.inject({ kind: 'stopped-clock', target: 'FMAC' });
  mcu.nvic.primask = false;
  settle();
  mcu.nvic.primask = true;
  stopped.clear();
  ok(driver.filterStop());
  expect([inSize.value, outSize.value]).toEqual([configOf(fir).InputBufferSize, 0]);
});
