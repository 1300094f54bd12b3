import { Mcu } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { initialSemihostingState, semihost } from '../src/semihosting';

const BLOCK = 0x20000000;
const TEXT = 0x20000100;

function setUp() {
  const { memory } = new Mcu(stm32g474);
  const seen = { output: '', exits: [], diagnostics: [] };
  const host = {
    state: initialSemihostingState(),
    memory,
    scheduler: { seconds: 5000.125 },
    diagnostics: { report: (code, _, message) => seen.diagnostics.push(`${code}: ${message}`) },
    print: (bytes) => (seen.output += Buffer.from(bytes)),
    exit: (status) => seen.exits.push(status),
  };
  const call = (operation, ...words) => {
    memory.write(BLOCK, Uint32Array.from(words));
    return semihost(host, operation, BLOCK);
  };
  const put = (text) => (memory.write(TEXT, Buffer.from(`${text}\0`)), TEXT);
  const open = (name, mode) => call(0x01, put(name), mode, name.length);
  return { host, memory, seen, call, put, open };
}

test('the console takes a character, a string, and writes to stdout and stderr', () => {
  const { host, seen, call, put, open } = setUp();
  semihost(host, 0x03, put('ab'));
  semihost(host, 0x04, put('cd'));
  expect(call(0x05, open(':tt', 4), put('efg'), 2)).toBe(0);
  expect(call(0x05, open(':tt', 8), put('h'), 1)).toBe(0);
  expect(seen.output).toBe('acdefh');
});

test('standard input is at its end', () => {
  const { call, open } = setUp();
  expect(call(0x06, open(':tt', 0), TEXT, 10)).toBe(10);
});

test('the clock is the simulated one', () => {
  const { memory, call } = setUp();
  expect([call(0x10), call(0x11)]).toEqual([500012, 5000]);
  const ticksPerSecond = call(0x31);
  call(0x30);
  expect(Number(Buffer.from(memory.read(BLOCK, 8)).readBigUInt64LE())).toBe(
    5000.125 * ticksPerSecond,
  );
});

test('an application exit has its status, and any other reason is a failure', () => {
  const { host, seen, call } = setUp();
  semihost(host, 0x18, 0x20026);
  semihost(host, 0x18, 0x20023);
  call(0x20, 0x20026, 42);
  call(0x20, 0x20023, 0);
  expect(seen.exits).toEqual([0, 1, 42, 1]);
});

test("the host's files and commands are refused, with EACCES and a diagnostic", () => {
  const { seen, call, put, open } = setUp();
  expect([open('log.txt', 4), open('log.txt', 0), call(0x13)]).toEqual([-1, -1, 13]);
  for (const operation of [0x0d, 0x0e, 0x0f, 0x12]) expect(call(operation, put('x'), 1)).toBe(-1);
  expect(seen.diagnostics).toHaveLength(6);
  expect(seen.diagnostics[0]).toMatch(/^semihosting-refused: .* to open "log.txt"/);
});

test('a length that runs out of memory fails, and prints nothing', () => {
  const { seen, call, open } = setUp();
  expect(call(0x05, open(':tt', 4), TEXT, 0xfffffff0)).toBe(-1);
  expect(seen.output).toBe('');
  expect(seen.diagnostics).toEqual([expect.stringMatching(/^semihosting-pointer: .*0x20020000/)]);
});

test('any call with any arguments gives a 32-bit result', () => {
  const { call } = setUp();
  const word = fc.oneof(fc.nat(5), fc.constant(TEXT), fc.integer());
  const check = (operation, words) => {
    const result = call(operation, ...words);
    return result === (result | 0);
  };
  fc.assert(fc.property(fc.nat(0x32), fc.tuple(word, word, word), check), { numRuns: 2000 });
});
