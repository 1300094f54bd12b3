import { Mcu, SimulationError } from '@mcu/core';
import { stm32f417, stm32f439, stm32h735 } from '@mcu/core/devices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hash, HashDataType, HashDriver } from '../src';
import {
  algorithmsOf,
  CHIPS,
  codes,
  expected,
  hex,
  laidOut,
  MODES,
  runJob,
  sample,
  setUp,
} from './bench';

const message = sample(1001);
const driverOf = (device) => new HashDriver(new Mcu(device, [hash]));

test.each(CHIPS)(
  'digest works on a $name in its reset state, repeatedly, and after a reset',
  (device) => {
    const driver = driverOf(device);
    expect(driver.digest('sha1', message)).toStrictEqual(
      Uint8Array.from(Buffer.from(expected('sha1', message), 'hex')),
    );
    for (const mode of MODES) {
      expect(hex(driver.digest('md5', message, { mode }))).toBe(expected('md5', message));
      driver.mcu.reset();
    }
    expect(codes(driver.mcu)).toEqual([]);
  },
);

test.each(MODES)('an empty key and an empty message have an HMAC in %s mode', (mode) => {
  const nothing = new Uint8Array(0);
  expect(hex(driverOf(stm32f439).hmac('sha256', nothing, nothing, { mode }))).toBe(
    expected('sha256', nothing, nothing),
  );
});

test.each([stm32f417, stm32h735])(
  'a key and a message can be longer than a DMA transfer on the $name',
  (device) => {
    const [key, long] = [sample(262_141), sample(2 * 262_080)];
    expect(hex(driverOf(device).hmac('md5', key, long))).toBe(expected('md5', long, key));
  },
);

test("any typed array is taken, at any place in the chip's RAM", () => {
  const driver = driverOf(stm32f439);
  const ram = driver.mcu.memory.alloc(Uint8Array, 1001);
  ram.set(message);
  for (const view of [
    ram.subarray(1),
    new DataView(message.buffer, 3, 70),
    new Float64Array([1, 2]),
  ]) {
    expect(hex(driver.digest('sha256', view))).toBe(expected('sha256', view));
  }
});

test('streams of any pieces share the processor, in any order', () => {
  const stream = fc.record({
    algorithm: fc.nat(),
    mode: fc.constantFrom(...MODES),
    keyLength: fc.option(fc.nat(150), { nil: undefined }),
  });
  const length = fc.oneof(fc.nat(5), fc.integer({ min: 58, max: 70 }), fc.nat(400));
  const pieces = fc.array(fc.tuple(fc.nat(), length), { maxLength: 20, size: 'max' });
  fc.assert(
    fc.property(
      fc.constantFrom(...CHIPS),
      fc.array(stream, { minLength: 1, maxLength: 3 }),
      pieces,
      (device, specs, updates) => {
        const driver = driverOf(device);
        const jobs = specs.map(({ algorithm, mode, keyLength }) => {
          const name = algorithmsOf(device)[algorithm % algorithmsOf(device).length];
          const key = keyLength === undefined ? undefined : sample(keyLength);
          return {
            name,
            key,
            sent: [],
            stream: key
              ? driver.createHmac(name, key, { mode })
              : driver.createHash(name, { mode }),
          };
        });
        for (const [which, size] of updates) {
          const job = jobs[which % jobs.length];
          const piece = sample(size);
          job.stream.update(piece);
          job.sent.push(sample(size));
          piece.fill(0);
        }
        for (const { name, key, sent, stream } of jobs) {
          expect(hex(stream.digest())).toBe(expected(name, Buffer.concat(sent), key));
          expect(hex(stream.digest(message))).toBe(
            expected(name, Buffer.concat([...sent, message]), key),
          );
        }
        expect(codes(driver.mcu)).toEqual([]);
      },
    ),
    { numRuns: 60 },
  );
});

test.each([
  ['dma', { kind: 'dma-bus-error', nth: 60 }],
  ['dma', { kind: 'dma-stall', nth: 60 }],
  ['dma', { kind: 'lost-interrupt' }],
  ['dma', { kind: 'stuck-busy', nth: 3 }],
  ['interrupt', { kind: 'stuck-busy', nth: 3 }],
  ['interrupt', { kind: 'lost-interrupt', nth: 3 }],
  ['polling', { kind: 'stuck-busy', nth: 3 }],
  ['polling', { kind: 'stopped-clock', target: 'HASH' }],
])('in %s mode %j makes an update throw, and it can be made again', (mode, spec) => {
  const driver = driverOf(stm32f439);
  const stream = driver.createHash('sha1', { mode }).update(message);
  const fault = driver.mcu.inject(spec);
  expect(() => stream.update(message)).toThrow(SimulationError);
  fault.clear();
  expect(hex(stream.update(message).digest())).toBe(
    expected('sha1', Buffer.concat([message, message])),
  );
});

test("the one-call forms leave ST's calls their DMA stream, handler and data type", () => {
  const bench = setUp(stm32f439, { init: { DataType: HashDataType.WORD } });
  expect(() => bench.driver.digest('md5', message, { mode: 'dma' })).toThrow(/in use/);
  for (const mode of [undefined, 'interrupt']) {
    expect(hex(bench.driver.digest('md5', message, { mode }))).toBe(expected('md5', message));
  }
  for (const mode of MODES) {
    expect(runJob(bench, mode, 'md5', laidOut(message, HashDataType.WORD), 1001)).toBe(
      expected('md5', message),
    );
  }
});

test.each(['startIT', 'startDMA'])('they refuse to break into a job begun by %s', (method) => {
  const { driver } = setUp();
  driver[method]('md5', message, 1001, new Uint8Array(16));
  expect(() => driver.digest('md5', message)).toThrow(/HASH is being fed/);
});
