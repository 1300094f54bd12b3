import { readFileSync } from 'node:fs';
import { devices } from '@mcu/hal';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runMcu, scratchFolder } from './run-mcu';

const run = (line, ...more) => runMcu('watchdog', ...line.split(' ').filter(Boolean), ...more);
const json = async (line) => {
  const { status, stdout } = await run(`${line} --json`);
  return { status, ...JSON.parse(stdout) };
};

it('turns a wanted window into register values, draws it and confirms it', async () => {
  const { status, stdout, stderr } = await run('--pclk 100MHz --min 5ms --max 20ms');
  expect([status, stderr]).toEqual([0, '']);
  // A step of 8 x 4096 cycles is 327.68 us: 20 ms needs 62 of them, and 15 fit in 5 ms.
  expect(stdout).toContain('CR = 0xFE, CFR = 0x186F');
  expect(stdout).toMatch(/Guaranteed +4\.915 ms to 20\.32 ms/);
  expect(stdout).toContain(`|${'x'.repeat(14)}?${'='.repeat(47)}?|`);
  expect(stdout).toContain('Confirmed by simulation');
});

it('turns register values into the window: the values of ST’s F4 example', async () => {
  const result = await json('--device f439 --pclk 42MHz --prescaler 8 --counter 127 --window 0x50');
  expect(result).toMatchObject({ status: 0, confirmed: true, registers: { CR: 0xff, CFR: 0x1d0 } });
  expect(result.opening.maxSeconds).toBeCloseTo(36.67e-3, 5);
  expect(result.timeout.maxSeconds).toBeCloseTo(49.93e-3, 5);
  expect(result.edges.map(({ accepted }) => accepted)).toEqual([
    false,
    true,
    true,
    true,
    true,
    false,
  ]);
});

it.each(devices)('confirms windows on the $name, the narrowest included', async ({ name }) => {
  for (const window of [
    '--min 1ms --max 20ms --early-wakeup',
    '--pclk 32.768kHz --max 20s',
    '--counter 0x41 --window 0x40',
    '--counter 0x7f --window 0x40 --prescaler 8',
  ]) {
    const result = await json(`--device ${name} ${window}`);
    expect(result).toMatchObject({ status: 0, confirmed: true, diagnostics: [] });
    expect(result.feeding.margins.refreshes).toBe(1000);
  }
});

it('says that a counter of 0x40 guarantees nothing, and claims no confirmation', async () => {
  const { stdout } = await run('--counter 64');
  expect(stdout).toMatch(/Guaranteed +none/);
  expect(stdout).not.toContain('Confirmed');
  expect((await json('--counter 64')).confirmed).toBeUndefined();
});

it('simulates a period for as long as it is told, and gives the margins', async () => {
  const { status, stdout } = await run(
    '--pclk 100MHz --min 15ms --max 25ms --refresh 20ms --time 10min',
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /no reset in 30,000 refreshes\.\nClosest: 5\.\d+ ms after.*, 5\.\d+ ms before/,
  );
});

it.each([
  ['4ms', '915.2 us too early', 'wwdg-early-refresh'],
  ['25ms', '4.356 ms too late', 'wwdg-timeout'],
])('fails with status 1 for a period of %s, and says by how much', async (period, miss, code) => {
  const { status, stdout, stderr } = await run(
    `--pclk 100MHz --min 5ms --max 20ms --refresh ${period}`,
  );
  expect(status).toBe(1);
  expect(stdout).toContain(miss);
  expect(stderr).toContain(`[${code}]`);
  expect(stderr).toContain(miss);
});

it('warns of a period that survives only by its phase', async () => {
  const { status, stdout } = await run('--pclk 100MHz --counter 0x49 --refresh 400us --time 400us');
  expect(status).toBe(0);
  expect(stdout).toContain('outside the guaranteed window');
});

it('simulates any clock exactly, on any chip', async () => {
  const clock = fc.oneof(
    fc.integer({ min: 1000, max: 100e6 }),
    fc.integer({ min: 100e6, max: 550e6 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...devices), clock, async ({ name, maxClockHz }, hz) => {
      fc.pre(hz <= maxClockHz);
      const line = `--device ${name} --pclk ${hz} --counter 0x41 --refresh ${1e4 / hz}s`;
      const { confirmed, feeding } = await json(line);
      expect(confirmed).toBe(true);
      expect(feeding.resetAtSeconds * hz).toBeCloseTo(2 * 4096, -1);
    }),
    { numRuns: 25 },
  );
});

it('warns of a clock that is above the bus’s limit', async () => {
  const { status, stderr } = await run('--pclk 144MHz --max 10ms');
  expect([status, stderr]).toEqual([0, expect.stringContaining('above the 137.5 MHz')]);
});

it('traces the refreshes', async () => {
  const file = scratchFolder()('watchdog.txt');
  await run('--max 20ms --refresh 10ms --time 30ms --trace', file);
  expect(readFileSync(file, 'utf8').match(/WWDG1\W+CR\b/g)).toHaveLength(4);
});

it.each([
  ['--pclk 100MHz --min 5ms --max 2s', 'nearest possible window is 5 ms to 330.3 ms'],
  ['--pclk 100MHz --max 10us', 'nearest possible window is 0 s to 40.96 us'],
  ['--min 20ms --max 5ms', 'close earlier'],
  ['', 'Give a window'],
  ['--min 5ms', 'Give a window'],
  ['--max 20', 'with its unit'],
  ['--max 20ms --counter 100', 'cannot be used with'],
  ['--counter 63', 'from 64 to 127'],
  ['--device f417 --counter 100 --prescaler 16', '1, 2, 4, 8, not 16'],
  ['--pclk 100 --max 20ms', 'no clock of 100 Hz'],
  ['--pclk 9000MHz --max 1ms', 'no clock of 9000 MHz'],
  ['--max 20ms --refresh 0', '--refresh must be'],
  ['--max 20ms --refresh 10ms --time 1ms', 'shorter than one period'],
  ['--max 20ms --time 1000d', 'at most 100 days'],
])('refuses "%s" in one line, with status 2', async (line, message) => {
  const { status, stdout, stderr } = await run(line);
  expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
  expect(stderr).toContain(message);
});
