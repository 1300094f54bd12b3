import { HalStatus, McuError } from '@mcu/core';
import { stm32f439, stm32h735 } from '@mcu/core/devices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HASH_CONTEXT_BYTES, HashDataType, HashDriver, hashRegisters, HashState } from '../src';
import {
  ALGORITHMS,
  chipAndAlgorithm,
  CHIPS,
  codes,
  digestIn,
  expected,
  featuresOf,
  hex,
  laidOut,
  MODES,
  sample,
  setUp,
} from './bench';

const { CR, DIN, SR } = hashRegisters;
const dataType = fc.constantFrom(...Object.values(HashDataType));
const keyLength = fc.option(
  fc.oneof(fc.integer({ min: 60, max: 70 }), fc.integer({ min: 1, max: 400 })),
  { nil: 0, freq: 2 },
);
const dmaInit = fc.constantFrom(
  {},
  { FIFOMode: true, FIFOThreshold: 8 },
  { FIFOMode: true, FIFOThreshold: 16, MemBurst: 4, PeriphBurst: 4 },
);

/** ST's method for one of a message's pieces. */
function methodFor(mode, isHmac, isFirst, isLast) {
  if (mode !== 'dma') {
    return (
      (isHmac ? 'hmacStart' : isLast ? 'start' : 'accumulate') + (mode === 'interrupt' ? 'IT' : '')
    );
  }
  if (!isHmac) return 'startDMA';
  if (isFirst) return isLast ? 'hmacStartDMA' : 'hmacStep12DMA';
  return isLast ? 'hmacStep23DMA' : 'hmacStep2DMA';
}

test("any job, split anywhere and suspended at any moment for another hash, gives node:crypto's digest", () => {
  const suspensions = new Map();
  const job = fc.record({
    chip: chipAndAlgorithm,
    mode: fc.constantFrom(...MODES),
    dataType,
    dmaInit,
    keyLength,
    splits: fc.array(fc.integer({ min: 1, max: 80 }), { maxLength: 3 }),
    lastLength: fc.integer({ min: 1, max: 900 }),
    moments: fc.array(
      fc.oneof(fc.integer({ min: 2, max: 150 }), fc.integer({ min: 2, max: 1500 })),
      { maxLength: 12, size: 'max' },
    ),
    slowBus: fc.boolean(),
  });
  fc.assert(
    fc.property(
      job,
      ({
        chip: [device, algorithm],
        mode,
        dataType,
        dmaInit,
        keyLength,
        splits,
        lastLength,
        moments,
        slowBus,
      }) => {
        const key = keyLength ? sample(keyLength) : undefined;
        const init = {
          DataType: dataType,
          KeySize: keyLength,
          pKey: key && laidOut(key, dataType),
        };
        const { mcu, driver, settle } = setUp(device, { init, dmaInit });
        if (slowBus && device === stm32h735) mcu.rcc.configure({ cpuHz: 400e6, hclkHz: 200e6 });
        const canSplit = mode === 'dma' ? featuresOf(device).multipleDma : !key;
        const sizes = [...(canSplit ? splits.map((words) => 4 * words) : []), lastLength];
        const output = new Uint8Array(expected(algorithm, '').length / 2);
        const context = new Uint8Array(HASH_CONTEXT_BYTES);
        const waits = [...moments];

        const sysTick = (offset, value) => mcu.bus.write32(0xe000e010 + offset, value);
        mcu.nvic.setHandler('SysTick', () => {
          sysTick(0, 0);
          driver.swFeedProcessSuspend();
        });
        const callAndSuspend = (call) => {
          const cycles = waits.shift();
          if (cycles && mode !== 'dma') {
            [cycles, 0, 7].forEach((value, step) => sysTick([4, 8, 0][step], value));
          }
          expect(call()).toBe(HalStatus.OK);
          if (cycles && mode === 'dma') {
            mcu.advance({ cycles });
            driver.dmaFeedProcessSuspend();
          }
          settle();
        };

        sizes.forEach((size, index) => {
          const isLast = index === sizes.length - 1;
          const input = laidOut(sample(size), dataType);
          const call = () =>
            driver[methodFor(mode, key, index === 0, isLast)](algorithm, input, size, output);
          if (mode === 'dma' && !key) driver.setMultipleDma(!isLast);
          for (callAndSuspend(call); driver.state === HashState.SUSPENDED; callAndSuspend(call)) {
            const where = `${mode} ${driver.phase}`;
            suspensions.set(where, (suspensions.get(where) ?? 0) + 1);
            driver.contextSaving(context);
            expect(hex(new HashDriver(mcu).hmac('md5', context, input))).toBe(
              expected('md5', input, context),
            );
            driver.contextRestoring(context);
          }
        });
        if (mode === 'dma') expect(driver.finish(output, 10)).toBe(HalStatus.OK);
        expect(hex(output)).toBe(expected(algorithm, Buffer.concat(sizes.map(sample)), key));
        expect([codes(mcu), driver.errorCode]).toEqual([[], 0]);
      },
    ),
    { numRuns: 300 },
  );
  // Each of the three modes was suspended in a plain hash and in each step of an HMAC.
  expect(suspensions.size).toBe(12);
});

const dmaJob = fc.record({
  chip: chipAndAlgorithm,
  dataType,
  dmaInit,
  keyLength,
  length: fc.integer({ min: 1, max: 6000 }),
  steps: fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 4 }),
});

function startDmaJob({ chip: [device, algorithm], dataType, dmaInit, keyLength, length }, options) {
  const init = { DataType: dataType, KeySize: keyLength, pKey: sample(keyLength + 3) };
  const bench = setUp(device, { options, init, dmaInit });
  if (device === stm32h735) bench.mcu.rcc.configure({ cpuHz: 400e6, hclkHz: 200e6 });
  bench.driver[keyLength ? 'hmacStartDMA' : 'startDMA'](algorithm, sample(length + 3), length);
  return bench;
}

const same = (a, b) => expect(Buffer.compare(a.mcu.snapshot(), b.mcu.snapshot())).toBe(0);

test('with and without bursts, all state is the same at every moment', () => {
  fc.assert(
    fc.property(dmaJob, (job) => {
      const benches = [true, false].map((bursts) => startDmaJob(job, { bursts }));
      for (const cycles of job.steps) {
        for (const { mcu } of benches) mcu.advance({ cycles });
        same(...benches);
      }
      for (const { settle } of benches) settle();
      same(...benches);
    }),
    { numRuns: 40 },
  );
});

test('a snapshot in mid-transfer runs on identically on a fresh chip', () => {
  fc.assert(
    fc.property(dmaJob, (job) => {
      const first = startDmaJob({ ...job, keyLength: 0, dataType: HashDataType.BYTE }, {});
      const second = setUp(job.chip[0]);
      first.mcu.nvic.primask = true;
      first.mcu.advance({ cycles: job.steps[0] });
      second.mcu.restore(first.mcu.snapshot());
      for (const { mcu } of [first, second]) mcu.advance({ cycles: 40_000 });
      same(first, second);
      const digest = expected(job.chip[1], sample(job.length + 3).subarray(0, job.length));
      expect(digestIn(second.registers, digest.length / 8)).toBe(digest);
    }),
    { numRuns: 20 },
  );
});

test('a snapshot does not hold an injected fault, so a stuck calculation ends', () => {
  const [stuck, fresh] = [setUp(), setUp()];
  stuck.mcu.inject({ kind: 'stuck-busy' });
  stuck.registers.set(CR.INIT, true);
  for (let word = 0; word < 17; word++) stuck.registers.write(DIN, word);
  fresh.mcu.restore(stuck.mcu.snapshot());
  expect([stuck, fresh].map(({ registers }) => registers.waitFor(SR.BUSY, false, 1))).toEqual([
    false,
    true,
  ]);
});

function survives(device, actions) {
  const bench = setUp(device, {
    init: { pKey: sample(70), KeySize: 70 },
    options: { waitLimit: { ms: 5 } },
  });
  for (const action of actions) {
    try {
      action(bench);
    } catch (error) {
      if (!(error instanceof McuError)) throw error;
    }
  }
  bench.mcu.reset();
  expect(hex(bench.driver.digest('sha1', sample(99)))).toBe(expected('sha1', sample(99)));
}

const register = fc.constantFrom(...Object.values(hashRegisters));
const advance = fc.nat(300).map(
  (cycles) =>
    ({ mcu }) =>
      mcu.advance({ cycles }),
);
const access = fc
  .tuple(
    register,
    fc.oneof(fc.constant(0), fc.nat(53)),
    fc.integer(),
    fc.integer({ min: 0, max: 20 }),
  )
  .map(([target, index, value, times]) => ({ registers }) => {
    registers.read(target, index % target.count);
    for (let count = 0; count < times; count++) {
      registers.write(target, value, index % target.count);
    }
  });
const methods = Object.entries(Object.getOwnPropertyDescriptors(HashDriver.prototype))
  .filter(([name, { value }]) => value && name !== 'constructor')
  .map(([name]) => name);
const buffer = fc.oneof(
  { weight: 9, arbitrary: fc.nat(600).map((extra) => sample(228 + extra)) },
  fc.constantFrom(null, sample(3), 'text'),
);
const size = fc.oneof(
  { weight: 9, arbitrary: fc.nat(57).map((words) => 4 * words) },
  fc.constantFrom(1, 67, -1, NaN, 2 ** 40),
);
const call = fc
  .tuple(fc.constantFrom(...methods), fc.constantFrom(...ALGORITHMS), buffer, size, buffer)
  .map(([name, algorithm, input, length, output]) => ({ driver }) => {
    if (/^(context|finish)/.test(name)) driver[name](input, 1);
    else if (name === 'hmac') driver.hmac(algorithm, input, output);
    else driver[name](algorithm, input, length, output, 1);
  });

test.each([
  ['register writes', fc.oneof(access, advance)],
  ['driver calls', fc.oneof({ weight: 4, arbitrary: call }, advance)],
  ['register writes among driver calls', fc.oneof(access, call, advance)],
])('random %s never crash or hang, and a reset brings the chip back', (_, action) => {
  fc.assert(
    fc.property(
      fc.constantFrom(...CHIPS),
      fc.array(action, { maxLength: 40, size: 'max' }),
      survives,
    ),
    { numRuns: 40 },
  );
});

test('a DMA job takes the time of loading and of calculating each block', () => {
  const { mcu, driver, settle } = setUp(stm32f439);
  const cyclesFor = (blocks) => {
    const start = mcu.cycles;
    driver.startDMA('sha256', sample(64 * blocks), 64 * blocks);
    settle();
    driver.finish(new Uint8Array(32));
    return mcu.cycles - start;
  };
  expect(cyclesFor(1100) - cyclesFor(100)).toBe(1000 * (16 * 4 + 50));
});
