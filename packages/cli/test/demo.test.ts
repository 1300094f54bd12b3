import { readdirSync, readFileSync } from 'node:fs';
import { testPattern } from '@mcu/hal';
import { decode } from 'fast-png';
import { expect, it } from 'vitest';
import { runMcu, scratchFolder } from './run-mcu';

it('the demo captures, hashes, filters and survives a reset', async () => {
  const path = scratchFolder();
  const { status, stdout } = await runMcu('demo', '--json', '--output', path('out'));
  const result = JSON.parse(stdout);
  expect([status, result.capture.bytes, result.diagnostics.map(({ code }) => code)]).toEqual([
    0,
    640 * 480 * 2,
    ['wwdg-timeout'],
  ]);
  expect(readdirSync(path('out'))).toEqual([
    'filter.svg',
    'picture.png',
    'sound-in.wav',
    'sound-out.wav',
  ]);
  // A Hamming window's stop band lies at least 53 dB down.
  expect(result.filter.whistleDropDb).toBeGreaterThan(53);
  expect(result.watchdog).toMatchObject({ cause: 'wwdg', refreshesInRam: 3 });

  // RGB565 keeps the top five bits of every colour.
  const picture = decode(readFileSync(path('out/picture.png')));
  const { data } = testPattern('card', 640, 480);
  expect(
    picture.data.every((value, index) => Math.abs(value - data[index + Math.floor(index / 3)]) < 8),
  ).toBe(true);
});
